"""Settings: closed unless valid, forgiving of how they were pasted, refreshed when they change."""

import json
import time

import pytest
from jwt.algorithms import ECAlgorithm

from harness.fault_proxy import SECRETS, Fault
from harness.senders import Adyen, DollarPe, Optum, Paynetics, Procountor, Stripe, Talus

# A failed verification refreshes the settings at most once in two seconds.
REFRESH_PAUSE = 2.1


def test_missing_or_invalid_settings_get_503_and_the_request_is_kept(stack, sender):
    invalid = [
        None,
        {},
        "not JSON",
        sender.settings() | {sender.credentials_key: []},
        sender.settings(alowed_ips=["192.0.2.0/24"]),
        sender.settings(allowed_ips=["192.0.2.0/33"]),
    ]
    for settings in invalid:
        if settings is not None:
            stack.configure(sender.name, settings)
        answer = stack.start(sender.name).post(sender.webhook())
        assert (answer.verdict, answer.log["cause"]) == ((503, "unavailable"), "no_settings"), (
            settings
        )
    assert stack.sends() == 0
    assert [item["cause"] for item in stack.rejected()] == ["no_settings"] * len(invalid)


@pytest.mark.parametrize("scheme", [DollarPe, Paynetics, Talus, Procountor, Stripe, Adyen])
@pytest.mark.parametrize("stored", ["", " \n"])
def test_an_empty_secret_is_no_open_door(stack, scheme, stored):
    stack.configure(scheme.name, scheme(stored).settings())
    assert stack.start(scheme.name).post(scheme("").webhook()).status == 503


@pytest.mark.parametrize(
    ("sender", "settings"),
    [
        (Paynetics("x" * 23), {}),
        (Optum(), {"merchant_ids": []}),
        (Optum(), {"public_keys": ["not a key"]}),
        (Procountor(), {"hash": "MD5"}),
    ],
    ids=["a short token", "no merchant", "no key", "a weak hash"],
)
def test_weak_settings_are_an_error(stack, sender, settings):
    stack.configure(sender.name, sender.settings() | settings)
    assert stack.start(sender.name).post(sender.webhook()).status == 503


def test_settings_work_as_people_paste_and_save_them(stack, sender):
    webhook = sender.webhook()
    sender.secret = f" {sender.secret}\n"
    saved = json.dumps(sender.settings(), indent=2).replace("\n", "\r\n")
    stack.configure(sender.name, f"\ufeff{saved}\r\n")
    assert stack.start(sender.name).post(webhook).status == 200


@pytest.mark.parametrize(
    "paste",
    [
        lambda sender: sender.secret.replace("\n", "\r\n"),
        lambda sender: sender.secret.replace("\n", "\\n"),
        lambda sender: sender.secret.replace("\n", " "),
        lambda sender: "".join(sender.secret.splitlines()[1:-1]),
        lambda sender: ECAlgorithm.to_jwk(sender.key.public_key()),
    ],
    ids=["CRLF", "literal backslash n", "spaces", "bare DER", "JWK"],
)
def test_a_public_key_works_in_each_form(stack, paste):
    sender = Optum()
    assert stack.serve(sender, public_keys=[paste(sender)]).post(sender.webhook()).status == 200


def test_two_credentials_work_side_by_side(stack, sender):
    successor = type(sender)()
    receiver = stack.serve(
        sender, **{sender.credentials_key: [sender.credential(), successor.credential()]}
    )
    assert [receiver.post(s.webhook()).status for s in (sender, successor)] == [200, 200]


def test_settings_are_fetched_during_init_and_then_cached(stack):
    sender = Talus()
    receiver = stack.serve(sender)
    assert [receiver.post(sender.webhook()).status for _ in range(5)] == [200] * 5
    (fetch,) = stack.proxy.calls_to(*SECRETS)
    assert fetch.parameters["SecretId"] == stack.resources.secret_prefix + "talus"


@pytest.mark.parametrize("configured", [True, False], ids=["rotated", "first"])
def test_a_new_secret_works_within_seconds(stack, configured):
    old, new = Talus(), Talus()
    receiver = stack.serve(old) if configured else stack.start("talus")
    assert receiver.post(new.webhook()).status == (401 if configured else 503)
    stack.configure("talus", new.settings())
    time.sleep(REFRESH_PAUSE)
    assert receiver.post(new.webhook()).status == 200
    assert receiver.post(old.webhook()).status == 401


@pytest.mark.parametrize("trouble", ["outage", "invalid edit"])
def test_when_a_refresh_fails_the_last_good_settings_serve_and_no_one_gets_401(stack, trouble):
    old, new = Optum(), Optum()
    receiver = stack.serve(old)
    if trouble == "outage":
        stack.proxy.inject(SECRETS, Fault.ERROR)
    else:
        stack.configure("optum", '{"public_keys": [')
    time.sleep(REFRESH_PAUSE)

    assert [receiver.post(s.webhook()).status for s in (new, new)] == [503, 503]
    served = receiver.post(old.webhook())
    assert served.metrics == {"Accepted": 1, "StaleSettings": 1}

    stack.proxy.heal()
    stack.configure("optum", new.settings())
    time.sleep(REFRESH_PAUSE)
    assert receiver.post(new.webhook()).metrics == {"Accepted": 1}


def test_a_refresh_that_hangs_gives_503_in_time_and_the_cached_settings_still_serve(stack):
    sender = Optum()
    receiver = stack.serve(sender)
    stack.proxy.inject(SECRETS, Fault.HANG)
    time.sleep(REFRESH_PAUSE)
    unknown = receiver.post(Optum().webhook())
    assert unknown.status == 503
    assert unknown.invocation.seconds_to_answer < 5
    assert receiver.post(sender.webhook()).verdict == (200, "accepted")
