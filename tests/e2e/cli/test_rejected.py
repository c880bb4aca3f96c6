import json
import os
import pty
import time
from dataclasses import replace

from harness.fault_proxy import DYNAMODB, SQS, Fault
from harness.gateway import Webhook
from harness.senders import Optum, Paynetics, Talus


def test_a_wrong_key_is_mended_and_exactly_the_genuine_events_come_back(stack, cli):
    optum, wrong, forger = Optum(), Optum(), Optum()
    cli("settings", "set", "optum", stdin=json.dumps(wrong.settings()).encode())
    receiver = stack.start("optum")
    # These tokens have all but used up their 60 s of leeway.
    expiry = int(time.time()) - 54
    genuine = [optum.sign(optum.body(f"paid-{n}"), age=355, exp=expiry) for n in range(3)]
    forged = [forger.webhook("forged"), optum.sign(optum.body("theirs"), sub="another-merchant")]
    assert [receiver.post(w).status for w in genuine + genuine[:1] + forged] == [401] * 6
    assert "Of 6 requests, 0 can" in cli("rejected", "retry", "--provider", "optum", "--yes").err

    cli("settings", "set", "optum", stdin=json.dumps(optum.settings()).encode())
    time.sleep(max(0, expiry + 62 - time.time()))
    late = stack.start("optum").post(optum.sign(optum.body("late"), age=355, exp=expiry))
    assert (late.status, late.log["cause"]) == (401, "stale")

    dry = cli("rejected", "retry", "--provider", "optum", "--dry-run")
    assert "Of 7 requests, 4 can" in dry.err
    assert stack.sends() == 0
    retried = cli("rejected", "retry", "--provider", "optum", "--yes", "--json").objects
    outcomes = sorted(line["outcome"] for line in retried)
    assert outcomes == ["accepted"] * 3 + ["duplicate"] + ["rejected"] * 3
    cli("rejected", "retry", "--provider", "optum", "--yes")

    assert sorted(event["subject"] for event in stack.events()) == ["paid-0", "paid-1", "paid-2"]
    assert stack.sends() == 3
    assert stack.unpublished() == []
    assert len(cli("rejected", "list", "--json").objects) == 3


def rejected_then_mended(stack):
    talus = Talus()
    answer = stack.serve(Talus()).post(talus.webhook("charge-1"))
    stack.configure("talus", talus.settings())
    return answer.log["rejected_id"]


def test_a_retry_asks_first(stack, cli):
    request = rejected_then_mended(stack)
    assert "--yes" in cli("rejected", "retry", request, code=1).cause
    for reply, code, sends in [(b"n\n", 1, 0), (b"y\n", 0, 1)]:
        keyboard, terminal = pty.openpty()
        process = cli.start("rejected", "retry", request, stdin=terminal)
        os.write(keyboard, reply)
        assert b"Deliver the events of 1 request? [y/N]" in process.communicate()[1]
        assert (process.returncode, stack.sends()) == (code, sends)
        os.close(keyboard)
        os.close(terminal)


def test_a_request_stays_until_its_event_is_durable_and_is_delivered_once(stack, cli):
    request = rejected_then_mended(stack)
    stack.proxy.inject(("PutItem", *SQS), Fault.ERROR)
    cli("rejected", "retry", request, "--yes", code=1)
    stack.proxy.heal()
    stack.proxy.inject(("DeleteItem",), Fault.ERROR)
    cli("rejected", "retry", request, "--yes", code=1)
    assert len(stack.rejected()) == 1
    stack.proxy.heal()
    assert cli("rejected", "retry", request, "-y", "--json").objects[0]["outcome"] == "duplicate"
    assert (stack.sends(), stack.rejected()) == (1, [])


def test_a_named_forgery_fails_and_stays(stack, cli):
    request = stack.serve(Talus()).post(Talus().webhook()).log["rejected_id"]
    assert "still cannot be verified" in cli("rejected", "retry", request, "--yes", code=1).cause
    assert (stack.sends(), len(stack.rejected())) == (0, 1)


def test_list_filters_and_names_the_cause(stack, cli):
    stack.serve(Talus()).post(Talus().webhook())
    stack.serve(Paynetics()).post(Webhook(b"{}"))
    listed = cli("rejected", "list", "--json").objects
    assert [(r["provider"], r["cause"], r["source_ip"]) for r in listed] == [
        ("paynetics", "missing_header", "203.0.113.7"),
        ("talus", "signature_mismatch", "203.0.113.7"),
    ]
    assert len(cli("rejected", "list", "--provider", "talus").out.splitlines()) == 2
    assert cli("rejected", "list", "--until", "1h").out == ""
    stack.proxy.inject(DYNAMODB, Fault.ERROR)
    assert "cannot read the table" in cli("rejected", "list", code=1).cause


def test_show_hides_credentials_and_keeps_control_characters_from_the_terminal(stack, cli):
    stranger = Paynetics()
    body = "\x1b[2J\x9b\u202e\r\x07 pay me".encode()
    webhook = stranger.sign(body).with_headers(
        {"x-anything": stranger.secret, "user-agent": "a\x1b]0;title\x07\nCause     fine"}
    )
    webhook = replace(webhook, query=f"token={stranger.secret}&{stranger.secret}")
    request = stack.serve(Paynetics()).post(webhook).log["rejected_id"]

    for_people = cli("rejected", "show", request)
    for_scripts = cli("rejected", "show", request, "--json")
    for run in (for_people, for_scripts):
        assert stranger.secret[:8] not in run.out + run.err
        assert run.out.replace("\n", "").isprintable()
    assert "\nCause     fine" not in for_people.out
    (shown,) = for_scripts.objects
    assert (shown["body"].encode(), shown["cause"]) == (body, "invalid_token")
    assert shown["query"] == "token=<hidden>&<hidden>"
    assert "no rejected request" in cli("rejected", "show", "0" * 32, code=1).cause
