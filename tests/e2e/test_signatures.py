"""Each scheme against its provider's own way of signing."""

import base64
import hmac
import json
import time
from dataclasses import replace

import jwt
import pytest

from harness.gateway import Webhook, http_api_event, rest_api_event
from harness.senders import (
    Adyen,
    DollarPe,
    Optum,
    Paynetics,
    Procountor,
    StandardWebhooks,
    Stripe,
    Talus,
)


def statuses(receiver, cases):
    """Posts {name: (webhook, status)}, and names the cases that got another status."""
    got = {name: receiver.post(webhook).status for name, (webhook, _) in cases.items()}
    assert got == {name: status for name, (_, status) in cases.items()}


@pytest.mark.parametrize("scheme", [DollarPe, Talus, Procountor, Stripe, Adyen, StandardWebhooks])
def test_an_altered_body_is_refused(stack, scheme):
    sender = scheme()
    genuine = sender.webhook("pay-1")
    answer = stack.serve(sender).post(
        replace(genuine, body=genuine.body.replace(b"pay-1", b"pay-2"))
    )
    assert (answer.status, answer.log["cause"]) == (401, "signature_mismatch")
    assert stack.sends() == 0


def test_a_request_without_a_signature_is_refused(stack, sender):
    unsigned = Webhook(sender.body().replace(b"hmacSignature", b"other"))
    assert stack.serve(sender).post(unsigned).verdict == (401, "rejected")
    assert (stack.sends(), stack.records()) == (0, [])


@pytest.mark.parametrize("scheme", [DollarPe, Stripe, StandardWebhooks])
def test_a_timestamp_must_lie_within_the_tolerance_either_way(stack, scheme):
    sender = scheme()
    receiver = stack.serve(sender)
    for age, cause in ((240, None), (-240, None), (360, "stale"), (-360, "stale")):
        answer = receiver.post(sender.sign(sender.body(), age))
        assert (answer.status, answer.log.get("cause")) == (401 if cause else 200, cause), age
    lenient = stack.serve(sender, tolerance_seconds=3600)
    assert lenient.post(sender.sign(sender.body(), 1800)).status == 200


ADYEN_VECTOR = {
    "pspReference": "7914073381342284",
    "merchantAccountCode": "TestMerchant",
    "merchantReference": "TestPayment-1407325143704",
    "amount": {"value": 1130, "currency": "EUR"},
    "eventCode": "AUTHORISATION",
    "success": "true",
    "additionalData": {"hmacSignature": "coqCmt/IZ4E3CzPvMY8zTjQVL5hYJUiBRg8UU+iCWo0="},
}
PUBLISHED_VECTORS = {
    "dollarpe": (
        {
            "credentials": [
                {
                    "api_key": "3f1b2c4d-5e6f-4a7b-8c9d-0e1f2a3b4c5d",
                    "api_secret": "test-secret-do-not-use",
                }
            ],
        },
        Webhook(
            b"{}",
            {
                "X-TIMESTAMP": "1735689600",
                "X-SIGNATURE": "6sCtVSRQjU9+2/af8gdwUAvY1l6Ii6ENcbRfanPkhY0=",
            },
        ),
    ),
    "standard-webhooks": (
        {"secrets": ["whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"]},
        Webhook(
            b'{"test": 2432232314}',
            {
                "webhook-id": "msg_p5jXN8AQM9LWM0D4loKWxJek",
                "webhook-timestamp": "1614265330",
                "webhook-signature": "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=",
            },
        ),
    ),
    "adyen": (
        {"secrets": ["44782DEF547AAA06C910C43932B1EB0C71FC68D9D0C057550C48EC2ACF6BA056"]},
        Webhook(json.dumps(Adyen().batch(ADYEN_VECTOR)).encode()),
    ),
}


@pytest.mark.parametrize("provider", PUBLISHED_VECTORS)
def test_the_published_vector_is_accepted(stack, provider):
    settings, webhook = PUBLISHED_VECTORS[provider]
    # A vector with a timestamp is years old.
    tolerance = {} if provider == "adyen" else {"tolerance_seconds": 50 * 365 * 86400}
    stack.configure(provider, settings | tolerance)
    receiver = stack.start(provider)
    altered = replace(webhook, body=webhook.body.replace(b"{}", b'{"a":0}').replace(b"14", b"15"))
    assert receiver.post(altered).log["cause"] == "signature_mismatch"
    assert receiver.post(webhook).verdict == (200, "accepted")


def test_dollarpe_lets_nothing_unsigned_through(stack):
    sender = DollarPe()
    receiver = stack.serve(sender)
    # CPython keeps the last of two members, so the signature does not cover the first.
    body = b'{"event":"REFUNDED",' + sender.body()[1:]
    assert receiver.post(sender.sign(body)).status == 200
    assert "REFUNDED" not in stack.messages()[0].text
    assert receiver.post(sender.webhook(note="1e400")).status == 401


def test_optum_takes_only_a_live_es256_token_of_our_merchant(stack):
    sender = Optum()
    body, now = sender.body(), int(time.time())
    claims = {"sub": sender.merchant_id, "exp": now + 300}

    def bearer(key, algorithm):
        return Webhook(body, {"Authorization": f"Bearer {jwt.encode(claims, key, algorithm)}"})

    cases = {
        "issued in ten seconds": (sender.sign(body, -10), 200),
        "issued in an hour": (sender.sign(body, -3600), 401),
        "expired within the leeway": (sender.sign(body, 300, exp=now - 5), 200),
        "expired": (sender.sign(body, 300, exp=now - 120), 401),
        "never expiring": (sender.sign(body, exp=None), 401),
        "valid in an hour": (sender.sign(body, nbf=now + 3600), 401),
        "with an audience": (sender.sign(body, aud="merchants"), 200),
        "another merchant": (sender.sign(body, sub="someone-else"), 401),
        "no merchant": (sender.sign(body, sub=None), 401),
        "unsigned": (bearer(None, "none"), 401),
        "HS256": (bearer("".join(sender.secret.splitlines()[1:-1]), "HS256"), 401),
    }
    statuses(stack.serve(sender), cases)


def test_one_optum_token_may_come_with_many_events(stack):
    sender = Optum()
    receiver, token = stack.serve(sender), sender.webhook()
    for key in ("pay-1", "pay-2"):
        assert receiver.post(replace(token, body=sender.body(key))).verdict == (200, "accepted")


@pytest.mark.parametrize("gateway_event", [http_api_event, rest_api_event])
@pytest.mark.parametrize("scheme", [Paynetics, Procountor])
def test_a_token_works_in_its_header_or_in_the_url(stack, scheme, gateway_event):
    token = "a token/of+ours&0123456789abcdef"
    stack.configure(scheme.name, {"tokens": [token], "token_header": "X-Ours"})
    receiver, body = stack.start(scheme.name), scheme().body()
    cases = [
        (Webhook(body, {"x-ours": token}), 200),
        (Webhook(body, query="a=1&token=a%20token%2Fof%2Bours%260123456789abcdef"), 200),
        (Webhook(body, {"x-webhook-token": token}), 401),
        (Webhook(body, {"x-ours": token[:-1]}), 401),
        (Webhook(body, {"x-ours": ""}, query="token="), 401),
    ]
    for webhook, status in cases:
        assert receiver.invoke(gateway_event(scheme.name, webhook)).status == status, webhook


@pytest.mark.parametrize(
    ("scheme", "settings", "digest"),
    [(Talus, {}, "sha256"), (Procountor, {}, "sha512"), (Procountor, {"hash": "SHA256"}, "sha256")],
)
def test_an_undocumented_signature_header_is_found_and_can_be_pinned(
    stack, scheme, settings, digest
):
    sender = scheme()
    body = sender.body()
    mac = hmac.digest(sender.secret.encode(), body, digest)
    decoy = {"X-Decoy": "0" * len(mac.hex())}
    receiver = stack.serve(sender, **settings)
    for value in (
        mac.hex(),
        mac.hex().upper(),
        base64.b64encode(mac).decode(),
        f"{digest}={mac.hex()}",
    ):
        answer = receiver.post(Webhook(body, {**decoy, "X-Anything": value}))
        assert (answer.status, answer.log.get("signature_header")) == (200, "x-anything"), value

    cases = {
        "pinned": (Webhook(body, {"x-pinned": mac.hex()}), 200),
        "elsewhere": (Webhook(body, {"x-anything": mac.hex()}), 401),
        "cut short": (Webhook(body, {"x-pinned": mac.hex()[:32]}), 401),
    }
    statuses(stack.serve(sender, signature_header="X-Pinned", **settings), cases)


def test_any_stripe_v1_signature_may_match_and_v0_never(stack):
    sender = Stripe()
    genuine = sender.webhook()
    stamp, signature = genuine.headers["Stripe-Signature"].split(",")
    wrong = "v1=" + "0" * 64
    headers = {
        f"{stamp},{wrong},{signature},v0=00": 200,
        f"{stamp},{signature},{wrong}": 200,
        f"{stamp},{wrong},{signature.replace('v1', 'v0')}": 401,
        f"t={int(stamp[2:]) + 1},{signature}": 401,
        signature: 401,
    }
    cases = {h: (genuine.with_headers({"Stripe-Signature": h}), s) for h, s in headers.items()}
    statuses(stack.serve(sender), cases)


def test_standard_webhooks_takes_svix_headers_and_several_signatures(stack):
    sender = StandardWebhooks()
    body = sender.body()
    one, wrong = (signer.sign(body, message_id="msg_1") for signer in (sender, StandardWebhooks()))
    both = f"{wrong.headers['webhook-signature']} v1a,AAAA {one.headers['webhook-signature']}"
    cases = {
        "several": (one.with_headers({"webhook-signature": both}), 200),
        "svix": (sender.sign(body, message_id="msg_2", prefix="svix"), 200),
        "a retry": (sender.sign(sender.body(), message_id="msg_2"), 200),
        "another id": (one.with_headers({"webhook-id": "msg_3"}), 401),
    }
    statuses(stack.serve(sender), cases)
    assert stack.sends() == 2


def test_every_field_that_adyen_signs_is_held_to_the_signature(stack):
    sender = Adyen()
    item = sender.item("pay-1", originalReference="pay-0", merchantReference="a:b\\c é")
    changes = [
        {"pspReference": "pay-2"},
        {"originalReference": "pay-2"},
        {"merchantAccountCode": "OtherShop"},
        {"merchantReference": "a:b"},
        {"amount": {"currency": "EUR", "value": 4201}},
        {"amount": {"currency": "USD", "value": 4200}},
        {"eventCode": "REFUND"},
        {"success": "false"},
    ]
    cases = {
        str(change): (
            Webhook(json.dumps(sender.batch(item | change)).encode()),
            401 if change else 200,
        )
        for change in [{}, *changes]
    }
    statuses(stack.serve(sender), cases)


def test_adyens_basic_authentication_is_required_beside_the_signature(stack):
    sender = Adyen()

    def login(signer, pair):
        return signer.webhook().with_headers(
            {"Authorization": f"Basic {base64.b64encode(pair).decode()}"}
        )

    password = "a:long-password-0123456789"
    right = f"shop:{password}".encode()
    cases = {
        "both": (login(sender, right), 200),
        "no login": (sender.webhook(), 401),
        "a wrong password": (login(sender, right[:-1]), 401),
        "a forged signature": (login(Adyen(), right), 401),
    }
    statuses(stack.serve(sender, basic_auth=[{"username": "shop", "password": password}]), cases)


def test_no_item_of_an_adyen_request_is_dropped_or_passed_unverified(stack):
    sender = Adyen()
    receiver = stack.serve(sender)

    def post(*items):
        return receiver.post(Webhook(json.dumps(sender.batch(*items)).encode())).status

    assert post() == 401
    assert post(sender.item("pay-1"), Adyen().item("forged")) == 401
    assert not any("forged" in message.text for message in stack.messages())
    assert post(sender.item("pay-1"), sender.item("pay-2"), sender.item("pay-3")) == 200
    assert sorted(event["subject"] for event in stack.events()) == ["pay-1", "pay-2", "pay-3"]


def test_allowed_ips_hold_the_gateways_source_address_beside_the_signature(stack, sender):
    receiver = stack.serve(sender, allowed_ips=["198.51.100.0/24", "192.0.2.9", "2001:db8::/32"])
    genuine = sender.webhook().with_headers({"X-Forwarded-For": "192.0.2.9"})
    addresses = {
        "198.51.100.200": 200,
        "192.0.2.9": 200,
        "2001:db8::7": 200,
        "192.0.2.10": 401,
        "": 401,
        "junk": 401,
    }
    for gateway_event in (http_api_event, rest_api_event):
        for address, status in addresses.items():
            answer = receiver.invoke(
                gateway_event(sender.name, replace(genuine, source_ip=address))
            )
            assert (answer.status, answer.log.get("cause")) == (
                status,
                "address_not_allowed" if status == 401 else None,
            ), address
    assert receiver.post(replace(type(sender)().webhook(), source_ip="192.0.2.9")).status == 401


def test_allowed_ips_alone_are_enough_for_paynetics(stack):
    stack.configure("paynetics", {"allowed_ips": ["192.0.2.0/24"]})
    body = Paynetics().body()
    cases = {
        ip: (Webhook(body, source_ip=ip), s) for ip, s in (("192.0.2.9", 200), ("203.0.113.7", 401))
    }
    statuses(stack.start("paynetics"), cases)
