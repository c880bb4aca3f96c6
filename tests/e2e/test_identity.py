"""Which deliveries are one event, and for how long."""

import json
import time

import pytest

from harness.senders import SENDERS, DollarPe, Optum, Paynetics, Talus


def test_one_id_from_every_provider_gives_distinct_events_and_groups(stack):
    senders = [scheme() for scheme in SENDERS.values()]
    for sender in senders:
        assert stack.serve(sender).post(sender.webhook("same")).verdict == (200, "accepted")
    messages = stack.messages()
    assert (
        len({m.event["id"] for m in messages})
        == len({m.group_id for m in messages})
        == len(senders)
    )


@pytest.mark.parametrize("separator", ["#", "|", ":", "\0", ""])
def test_identity_parts_do_not_run_together(stack, separator):
    sender = DollarPe()
    receiver = stack.serve(sender)
    for first, second in ((f"a{separator}b", "c"), ("a", f"b{separator}c")):
        document = sender.document(first) | {"event": second}
        assert receiver.post(sender.sign(json.dumps(document).encode())).verdict == (
            200,
            "accepted",
        )
    assert len(stack.events()) == 2


def test_without_identity_fields_the_content_is_the_identity(stack):
    sender = Talus()
    receiver = stack.serve(sender)
    deliveries = [
        (b'{"type":"charge.failed","n":{"a":18446744073709551617,"b":2}}', "accepted"),
        (b'{ "n": {"b": 2, "a": 18446744073709551617},\n "type": "charge.failed" }', "duplicate"),
        (b'{"type":"charge.failed","n":{"a":18446744073709551618,"b":2}}', "accepted"),
    ]
    for body, outcome in deliveries:
        assert receiver.post(sender.sign(body)).verdict == (200, outcome)


# DynamoDB may hold an item for days after it has expired.
@pytest.mark.parametrize(
    ("seconds", "outcome"),
    [(6 * 60, "duplicate"), (29 * 3600, "duplicate"), (31 * 86400, "accepted")],
)
def test_an_event_is_remembered_for_the_retention_period(stack, seconds, outcome):
    sender = Talus()
    webhook = sender.webhook()
    stack.serve(sender).post(webhook)
    (record,) = stack.records()
    stack.dynamodb.update_item(
        TableName=stack.table,
        Key={"pk": {"S": record["pk"]}},
        UpdateExpression="SET received = :received, expires_at = :expires",
        ExpressionAttributeValues={
            ":received": {"N": str(record["received"] - seconds * 1000)},
            ":expires": {"N": str(record["expires_at"] - seconds)},
        },
    )
    assert stack.start("talus").post(webhook).verdict == (200, outcome)
    assert stack.sends() == (1 if outcome == "duplicate" else 2)


def test_a_repeatable_event_is_a_duplicate_within_the_retry_horizon(stack):
    sender = Optum()
    body = b'{"name":"PAYMENT_METHOD_UPDATED","payload":{"paymentMethod":{"id":"pm-1"}}}'
    verdicts = [stack.serve(sender).post(sender.sign(body)).verdict for _ in range(2)]
    assert verdicts == [(200, "accepted"), (200, "duplicate")]
    assert stack.sends() == 1


def test_a_repeatable_event_is_news_again_one_window_after_its_first_receipt(stack):
    window, clock_slack = 2, 0.01
    sender = Paynetics()
    receiver = stack.serve(sender, repeat_window_seconds=window)
    lasting = sender.webhook()
    receiver.post(lasting)

    # The function reads its clock between `sent` and `answered`, however busy the machine is.
    firsts = []
    while len(firsts) < 3:
        sent = time.time()
        answer = receiver.post(sender.repeatable("m-1"))
        answered = time.time()
        if answer.verdict == (200, "accepted"):
            assert not firsts or answered - firsts[-1]["sent"] >= window - clock_slack
            firsts.append({"id": answer.log["event_id"], "sent": sent, "answered": answered})
        else:
            assert answer.verdict == (200, "duplicate")
            assert answer.log["event_id"] == firsts[-1]["id"]
            assert sent - firsts[-1]["answered"] <= window + clock_slack
        time.sleep(0.15)

    assert receiver.post(lasting).verdict == (200, "duplicate")
    assert {first["id"] for first in firsts} < {event["id"] for event in stack.events()}
    assert len(stack.events()) == len(stack.records()) == stack.sends() == 4
    assert all(record["expires_at"] > time.time() + 29 * 86400 for record in stack.records())
