"""What is kept of a refused request, and the bounds on what strangers can make us write."""

import json
import time
from dataclasses import replace

import pytest

from harness.fault_proxy import DYNAMODB, Fault
from harness.gateway import Webhook
from harness.senders import Optum, Talus

KIB = 1024


def test_a_rejected_request_is_kept_whole_for_seven_days(stack):
    forged = replace(Talus().sign(b"\xff\x00 any bytes \r\n"), query="a=1&b=%20")
    answer = stack.serve(Talus()).post(forged)

    (item,) = stack.rejected()
    assert item["pk"] == f"talus#rejected#{answer.log['rejected_id']}"
    assert (item["v"], item["cause"]) == (1, "signature_mismatch")
    assert (item["body"], item["query"], item["source_ip"]) == (
        forged.body,
        forged.query,
        forged.source_ip,
    )
    assert forged.headers["X-Talus-Signature"] in json.dumps(item["headers"])
    assert item["received"] / 1000 == pytest.approx(time.time(), abs=300)
    assert item["expires_at"] == pytest.approx(time.time() + 7 * 86400, abs=300)


def test_a_forgery_neither_blocks_nor_overwrites_the_event_it_imitates(stack):
    sender = Talus()
    receiver = stack.serve(sender)
    signers = (Talus(), sender, Talus(), sender)
    outcomes = [receiver.post(signer.webhook("pay-1")).log["outcome"] for signer in signers]
    assert outcomes == ["rejected", "accepted", "rejected", "duplicate"]
    assert stack.relay()["published"] == 0
    assert (len(stack.records()), len(stack.rejected()), stack.sends()) == (1, 2, 1)


def test_a_strangers_request_is_kept_only_up_to_64_kib(stack):
    receiver = stack.serve(Talus())
    small = Webhook(b"x" * 60 * KIB)
    too_large = [
        Webhook(b"x" * (64 * KIB + 1)),
        small.with_headers({"X-Padding": "x" * 8 * KIB}),
        replace(small, query="x" * 8 * KIB),
    ]
    assert receiver.post(small).metrics == {"Rejected": 1}
    for webhook in too_large:
        assert receiver.post(webhook).metrics == {"Rejected": 1, "NotKept": 1}
    assert [item["body"] for item in stack.rejected()] == [small.body]


def test_a_flood_is_kept_only_up_to_the_rate_and_does_not_crowd_out_the_authentic(stack):
    burst, per_second, units = 512, 20, 61
    sender = Talus()
    receiver = stack.serve(sender)
    began = time.monotonic()
    answers = [receiver.post(Webhook(b"x" * 60 * KIB)) for _ in range(40)]
    allowance = burst + per_second * (time.monotonic() - began)

    kept = len(stack.rejected())
    assert {answer.status for answer in answers} == {401}
    assert burst // (units + 2) <= kept <= allowance / units
    assert sum("NotKept" in answer.metrics for answer in answers) == len(answers) - kept

    authentic = sender.sign(b"x" * 200 * KIB)
    assert receiver.post(authentic).verdict == (200, "unreadable")
    assert authentic.body in [item["body"] for item in stack.rejected()]
    time.sleep(0.3)
    assert receiver.post(Webhook(b"{}")).metrics == {"Rejected": 1}


@pytest.mark.parametrize("fault", [Fault.ERROR, Fault.HANG])
def test_failing_to_keep_a_request_never_changes_a_401(stack, fault):
    receiver = stack.serve(Talus())
    stack.proxy.inject(DYNAMODB, fault)
    answer = receiver.post(Talus().webhook())
    assert (answer.status, answer.metrics) == (401, {"Rejected": 1, "NotKept": 1})


@pytest.mark.parametrize(("scheme", "status"), [(Talus, 503), (Optum, 400)])
def test_an_unreadable_body_gets_no_200_unless_it_is_kept(stack, scheme, status):
    sender = scheme()
    receiver = stack.serve(sender)
    stack.proxy.inject(DYNAMODB, Fault.ERROR)
    assert receiver.post(sender.sign(b"not JSON")).status == status
