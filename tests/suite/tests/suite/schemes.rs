//! Each scheme, as its provider configures it, against signatures that were made outside our code.

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::{SignedDuration, Timestamp};
use payhook_ingest::internal::{
    Cause::{self, *},
    Configured, GatewayEvent,
};
use payhook_suite::{START, provider};
use payhook_verify::{Rejection, Request};
use serde_json::{Value, json};

const ACCEPTED: Option<Cause> = None;

fn configured(name: &str, settings: Value) -> Configured {
    Configured::new(provider(name), settings.to_string().as_bytes()).unwrap()
}

fn request(body: impl Into<Vec<u8>>, headers: &[(&str, &str)]) -> Request {
    let mut request = Request::new(body);
    headers.iter().for_each(|&(name, value)| request.set_header(name, value));
    request
}

fn cause(configured: &Configured, request: &Request, now: Timestamp) -> Option<Cause> {
    configured.admit(request, now).err().map(|refusal| refusal.cause())
}

fn after(time: Timestamp, seconds: i64) -> Timestamp {
    time + SignedDuration::from_secs(seconds)
}

/// A genuine request. `settings` makes settings of a list of secrets.
struct Vector {
    provider: &'static str,
    settings: fn(&[&str]) -> Value,
    secret: &'static str,
    request: Request,
    /// When it was signed, if the scheme signs that.
    time: Option<Timestamp>,
    /// Text in the body, and what a forger puts in its place.
    alteration: (&'static str, &'static str),
}

const WRONG_SECRET: &str = "00112233445566778899aabbccddeeff";
const STANDARD_SECRET: &str = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";
const ADYEN_KEY: &str = "44782DEF547AAA06C910C43932B1EB0C71FC68D9D0C057550C48EC2ACF6BA056";
/// `stripe.WebhookSignature.generate_signature_header(STRIPE_BODY, "whsec_example", START)`.
const STRIPE_V1: &str = "add2ac31d05e63edb5af97febc2af993042437a57174276f01e57167e5018b2f";
const STRIPE_BODY: &str = r#"{"id": "evt_1"}"#;

/// Adyen's published example.
fn adyen_published() -> Value {
    json!({
        "pspReference": "7914073381342284", "merchantAccountCode": "TestMerchant",
        "merchantReference": "TestPayment-1407325143704",
        "amount": {"value": 1130, "currency": "EUR"}, "eventCode": "AUTHORISATION",
        "success": "true",
        "additionalData": {"hmacSignature": "coqCmt/IZ4E3CzPvMY8zTjQVL5hYJUiBRg8UU+iCWo0="},
    })
}

/// Signed by Python's `Adyen.util.generate_notification_sig`, with the same key.
fn adyen_with_colons() -> Value {
    json!({
        "pspReference": "P2", "originalReference": "P1", "merchantAccountCode": "Shop",
        "merchantReference": "a:9:USD:b\\é", "amount": {"value": 500, "currency": "EUR"},
        "eventCode": "REFUND", "success": "true",
        "additionalData": {"hmacSignature": "P1K8yHo5DL+XEfQ1j4ODG4WizD2kaygivpm5DFIDhbw="},
    })
}

fn adyen(items: &[Value]) -> Request {
    let items = items.iter().map(|item| json!({"NotificationRequestItem": item}));
    Request::new(json!({"notificationItems": Vec::from_iter(items)}).to_string())
}

/// The standard's published example, with this prefix and this list of signatures.
fn standard(prefix: &str, signatures: &str) -> Request {
    let signatures = signatures.replace('*', "g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    let headers = [
        (&*format!("{prefix}-id"), "msg_p5jXN8AQM9LWM0D4loKWxJek"),
        (&format!("{prefix}-timestamp"), "1614265330"),
        (&format!("{prefix}-signature"), &signatures),
    ];
    request(r#"{"test": 2432232314}"#, &headers)
}

const STANDARD_TIME: Timestamp = Timestamp::constant(1_614_265_330, 0);

fn vectors() -> [Vector; 7] {
    let secrets: fn(&[&str]) -> Value = |secrets| json!({"secrets": secrets});
    fn credentials(key: &str, secrets: &[&str]) -> Value {
        let entries = secrets.iter().map(|secret| json!({"api_key": key, "api_secret": secret}));
        json!({"credentials": Vec::from_iter(entries)})
    }
    let dollarpe =
        |body, time, signature| request(body, &[("X-TIMESTAMP", time), ("X-SIGNATURE", signature)]);
    let vector = |provider, secret, request, time, alteration| Vector {
        provider,
        settings: secrets,
        secret,
        request,
        time,
        alteration,
    };
    [
        // DollarPe's published example.
        Vector {
            provider: "dollarpe",
            settings: |secrets| credentials("3f1b2c4d-5e6f-4a7b-8c9d-0e1f2a3b4c5d", secrets),
            secret: "test-secret-do-not-use",
            request: dollarpe("{}", "1735689600", "6sCtVSRQjU9+2/af8gdwUAvY1l6Ii6ENcbRfanPkhY0="),
            time: Some(Timestamp::constant(1_735_689_600, 0)),
            alteration: ("{}", r#"{"a":1}"#),
        },
        // CPython's `hmac`, over `json.dumps(json.loads(body), sort_keys=True, separators=…)`.
        Vector {
            provider: "dollarpe",
            settings: |secrets| credentials("key", secrets),
            secret: "secret",
            request: dollarpe(
                r#"{"b": 10.50, "a": "é\/"}"#,
                "1772366400",
                "fhn1vjhi2fDDNOTa1p01LHREWfiwN7QSDPuU9cdipZI=",
            ),
            time: Some(START),
            alteration: ("10.50", "10.51"),
        },
        // CPython's `hmac`, here and next. The same JSON, minified, is another message.
        vector(
            "talus",
            "secret",
            request(
                "{\n  \"id\": \"evt_1\"\n}\n",
                &[("X-Sig", "791f34feefe6ea261f569ec1d3a4dcabb609e7d2a0e65506ec5df3bd8b15b7a4")],
            ),
            None,
            ("{\n  \"id\": \"evt_1\"\n}\n", r#"{"id":"evt_1"}"#),
        ),
        vector(
            "procountor",
            "Jefe",
            request("{}", &[("Signature", JEFE_SHA512_OF_BRACES)]),
            None,
            ("{}", "{ }"),
        ),
        vector(
            "stripe",
            "whsec_example",
            request(STRIPE_BODY, &[("Stripe-Signature", &format!("t=1772366400,v1={STRIPE_V1}"))]),
            Some(START),
            ("evt_1", "evt_2"),
        ),
        vector("adyen", ADYEN_KEY, adyen(&[adyen_published()]), None, ("1130", "1131")),
        vector(
            "standard-webhooks",
            STANDARD_SECRET,
            standard("webhook", "v1,*"),
            Some(STANDARD_TIME),
            ("2432232314", "2432232315"),
        ),
    ]
}

const JEFE_SHA512_OF_BRACES: &str =
    "kaP5WhLTk1K/jdQ/R2p9iOEXGdyEuVa/0EvJ//j0TsslvKU/+KmCXQ0bljASx3XI9yAOzxTeOuXEr31xfBqTPA==";

impl Vector {
    fn cause(&self, secrets: &[&str], request: &Request, age: i64) -> Option<Cause> {
        let configured = configured(self.provider, (self.settings)(secrets));
        cause(&configured, request, after(self.time.unwrap_or(START), age))
    }
}

#[test]
fn a_genuine_request_is_accepted_under_its_secret_and_no_other() {
    for vector in vectors() {
        let pasted = format!(" {}\r\n", vector.secret);
        for (secrets, expected) in [
            (&[vector.secret][..], ACCEPTED),
            (&[WRONG_SECRET, vector.secret], ACCEPTED),
            (&[&pasted], ACCEPTED),
            (&[WRONG_SECRET], Some(SignatureMismatch)),
        ] {
            assert_eq!(vector.cause(secrets, &vector.request, 0), expected, "{}", vector.provider);
        }
    }
}

#[test]
fn an_altered_body_is_refused() {
    for vector in vectors() {
        let (mut altered, (old, new)) = (vector.request.clone(), vector.alteration);
        altered.body = str::from_utf8(&altered.body).unwrap().replace(old, new).into();
        let cause = vector.cause(&[vector.secret], &altered, 0);
        assert_eq!(cause, Some(SignatureMismatch), "{}", vector.provider);
    }
}

#[test]
fn a_request_with_any_header_missing_empty_or_cut_short_is_refused() {
    for vector in vectors() {
        for (index, (name, value)) in vector.request.headers.iter().enumerate() {
            let mut requests = [(); 3].map(|()| vector.request.clone());
            requests[0].headers.remove(index);
            requests[1].set_header(name, "");
            requests[2].set_header(name, &value[..value.len() - 4]);
            for request in requests {
                let cause = vector.cause(&[vector.secret], &request, 0);
                assert_ne!(cause, ACCEPTED, "{} {:?}", vector.provider, request.headers);
            }
        }
    }
}

#[test]
fn a_signed_timestamp_must_lie_within_the_tolerance_either_way_and_cannot_be_renewed() {
    for vector in vectors().into_iter().filter(|vector| vector.time.is_some()) {
        let (time, name) = (vector.time.unwrap(), vector.provider);
        for (age, expected) in
            [(300, ACCEPTED), (-300, ACCEPTED), (301, Some(Stale)), (-301, Some(Stale))]
        {
            assert_eq!(
                vector.cause(&[vector.secret], &vector.request, age),
                expected,
                "{name} {age}"
            );
        }
        let mut lenient = (vector.settings)(&[vector.secret]);
        lenient["tolerance_seconds"] = 3600.into();
        assert_eq!(cause(&configured(name, lenient), &vector.request, after(time, 3600)), ACCEPTED);

        let (mut renewed, seconds) = (vector.request.clone(), time.as_second());
        for (_, value) in &mut renewed.headers {
            *value = value.replace(&seconds.to_string(), &(seconds + 900).to_string());
        }
        assert_eq!(
            vector.cause(&[vector.secret], &renewed, 900),
            Some(SignatureMismatch),
            "{name}"
        );
    }
}

#[test]
fn a_body_in_base64_and_header_names_in_another_case_change_nothing() {
    for vector in vectors() {
        let Request { headers, body, .. } = &vector.request;
        let headers: Value =
            headers.iter().map(|(name, value)| (name.to_uppercase(), &**value)).collect();
        let event =
            json!({"headers": headers, "body": STANDARD.encode(body), "isBase64Encoded": true});
        let event: GatewayEvent = serde_json::from_str(&event.to_string()).unwrap();
        let cause = vector.cause(&[vector.secret], &event.into_request().1, 0);
        assert_eq!(cause, ACCEPTED, "{}", vector.provider);
    }
}

#[test]
fn a_byte_order_mark_is_verified_as_sent_and_then_dropped() {
    // CPython's `hmac`, over the body with its mark.
    let header = [("x-sig", "4972137e0aa7d6b05380bea1cfd39bf4497b5ffc4bb9bb006d7d9c5f2a3c0153")];
    let (talus, body) = (configured("talus", json!({"secrets": ["secret"]})), r#"{"id":"evt_1"}"#);
    let admitted = talus.admit(&request(format!("\u{feff}{body}"), &header), START).unwrap();
    assert!(admitted.records[0].message.contains(&format!(r#""payload":{body}"#)));
    assert_eq!(cause(&talus, &request(body, &header), START), Some(SignatureMismatch));
}

#[test]
fn a_body_hmac_is_found_in_any_header_and_encoding_unless_the_header_is_pinned() {
    // RFC 4231, test case 2.
    let body = "what do ya want for nothing?";
    let sha256 = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843";
    let sha512 = "164b7a7bfcf819e2e395fbe73b56e0a387bd64222e831fd610270cd7ea250554\
                  9758bf75c05a994a6d034f65f8f0e6fdcaeab1a34d4a6b4b636e070a38bce737";
    for (name, mut settings, digest, other_digest) in [
        ("talus", json!({"secrets": ["Jefe"]}), sha256, sha512),
        ("procountor", json!({"secrets": ["Jefe"]}), sha512, sha256),
        ("procountor", json!({"secrets": ["Jefe"], "hash": "SHA256"}), sha256, sha512),
    ] {
        let searching = configured(name, settings.clone());
        settings["signature_header"] = "X-Pinned".into();
        let pinned = configured(name, settings);
        let (base64, decoy) =
            (STANDARD.encode(hex::decode(digest).unwrap()), "0".repeat(digest.len()));
        for form in [
            digest,
            &digest.to_uppercase(),
            &base64,
            &base64.replace('+', "-").replace('/', "_").replace('=', ""),
            &format!("sha256={digest}"),
            &format!("HMAC {base64}"),
            &format!("{decoy},{digest}"),
        ] {
            let anywhere = request(body, &[("x-trace", &decoy), ("x-any", form)]);
            let verified = searching.verifier.verify(&anywhere, START).unwrap();
            assert_eq!(verified.signature_header(), Some("x-any"), "{form}");
            assert_eq!(cause(&pinned, &anywhere, START), Some(MissingHeader), "{form}");
            // Authentic, which is as far as this body can get.
            let in_place = request(body, &[("x-pinned", form)]);
            assert_eq!(cause(&pinned, &in_place, START), Some(NotJsonObject), "{form}");
        }
        let other_hash = request(body, &[("x-any", other_digest)]);
        assert_eq!(cause(&searching, &other_hash, START), Some(MissingHeader));
    }
}

#[test]
fn dollarpe_cannot_verify_a_body_that_has_no_canonical_form() {
    let [vector, ..] = vectors();
    for (body, expected) in [
        (" {\n}\n", ACCEPTED),
        ("{", Some(UnverifiableBody)),
        (r#"{"a": 1e400}"#, Some(UnverifiableBody)),
        (r#"{"a": NaN}"#, Some(UnverifiableBody)),
    ] {
        let mut request = vector.request.clone();
        request.body = body.into();
        assert_eq!(vector.cause(&[vector.secret], &request, 0), expected, "{body}");
    }
}

#[test]
fn any_of_stripes_v1_signatures_may_match_and_v0_never_counts() {
    let stripe = configured("stripe", json!({"secrets": ["whsec_example"]}));
    for (header, expected) in [
        ("t=T,v1=WRONG,v1=RIGHT,v0=WRONG", ACCEPTED),
        ("v1=RIGHT,v1=not-hex, t=T", ACCEPTED),
        ("t=T,v1=WRONG,v0=RIGHT", Some(SignatureMismatch)),
        ("t=T,v0=RIGHT", Some(MalformedSignature)),
        ("t=T,v1=", Some(SignatureMismatch)),
        ("t=1,t=T,v1=RIGHT", Some(SignatureMismatch)),
        ("v1=RIGHT", Some(MalformedSignature)),
    ] {
        let value = header.replace("RIGHT", STRIPE_V1).replace("WRONG", &"0".repeat(64));
        let request =
            request(STRIPE_BODY, &[("stripe-signature", &value.replace('T', "1772366400"))]);
        assert_eq!(cause(&stripe, &request, START), expected, "{header}");
    }
}

#[test]
fn standard_webhooks_takes_either_prefix_and_any_v1_signature() {
    // CPython's SHA-256 of the framed parts `standard-webhooks`, `parts` and the message's id.
    let id = "fa7b05aeae8d4e61a7a2df36210d75e427b47af5aaee087262f482699e4d7b53";
    for secret in [STANDARD_SECRET, STANDARD_SECRET.trim_start_matches("whsec_")] {
        let configured = configured("standard-webhooks", json!({"secrets": [secret]}));
        for (prefix, signatures, expected) in [
            ("webhook", "v1,*", Ok(id)),
            ("svix", "v1,*", Ok(id)),
            ("webhook", "v1,AAAA v1a,AAAA v1,* v1,!", Ok(id)),
            ("webhook", "v1,AAAA v2,* v1a,*", Err(SignatureMismatch)),
            ("webhook", "*", Err(MalformedSignature)),
            ("other", "v1,*", Err(MissingHeader)),
        ] {
            let admitted = configured.admit(&standard(prefix, signatures), STANDARD_TIME);
            let result = admitted.as_ref().map(|admitted| &*admitted.records[0].id);
            assert_eq!(
                result.map_err(|refusal| refusal.cause()),
                expected,
                "{prefix} {signatures}"
            );
        }
    }
}

#[test]
fn no_part_of_a_standard_webhooks_body_can_be_shifted_into_its_id() {
    // Python's `standardwebhooks.Webhook(STANDARD_SECRET).sign`, for the first and the last row.
    let shiftable = "v1,HdLX9nXVzq3+/Xdz47loADSgARDnQqh3+l0VATqv5Iw=";
    let configured = configured("standard-webhooks", json!({"secrets": [STANDARD_SECRET]}));
    for (id, body, signature, expected) in [
        ("msg_1", r#"{"a":"x.1772366400.{",":":":1}"}"#, shiftable, ACCEPTED),
        (r#"msg_1.1772366400.{"a":"x"#, r#"{",":":":1}"}"#, shiftable, Some(MalformedSignature)),
        ("a.b", "{}", "v1,ocCu+pdzc1ql0Om22KJxM/NeTYTXuHxh1aKTjLEAjLI=", ACCEPTED),
    ] {
        let headers =
            [("svix-id", id), ("svix-timestamp", "1772366400"), ("svix-signature", signature)];
        assert_eq!(cause(&configured, &request(body, &headers), START), expected, "{id}");
    }
}

#[test]
fn each_field_that_adyen_signs_is_held_to_its_place_in_the_signature() {
    let configured = configured("adyen", json!({"secrets": [ADYEN_KEY.to_lowercase()]}));
    let (altered, shifted) = (Some(SignatureMismatch), Some(MalformedSignature));
    let money = |value: Value, currency| json!({"value": value, "currency": currency});
    for (change, expected) in [
        (json!({}), ACCEPTED),
        (json!({"success": true, "amount": money("500".into(), "EUR"), "reason": "x"}), ACCEPTED),
        (json!({"pspReference": "P3"}), altered),
        (json!({"originalReference": null}), altered),
        (json!({"pspReference": "P1", "originalReference": "P2"}), altered),
        (json!({"merchantAccountCode": "Other"}), altered),
        (json!({"merchantReference": "a"}), altered),
        (json!({"amount": money(501.into(), "EUR")}), altered),
        (json!({"amount": money(500.into(), "USD")}), altered),
        (json!({"eventCode": "CAPTURE"}), altered),
        (json!({"success": "false"}), altered),
        // These join to the very text that was signed.
        (json!({"merchantAccountCode": "Shop:a", "merchantReference": "9:USD:b\\é"}), shifted),
        (
            json!({"originalReference": "P1:Shop", "merchantAccountCode": "a", "merchantReference": "9:USD:b\\é"}),
            shifted,
        ),
        (
            json!({"merchantReference": "a", "amount": money(9.into(), "USD"), "eventCode": "b\\é:500:EUR:REFUND"}),
            shifted,
        ),
        (json!({"success": ["true"]}), Some(MalformedSignature)),
        (json!({"additionalData": {}}), Some(MalformedSignature)),
    ] {
        let mut item = adyen_with_colons();
        item.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        assert_eq!(cause(&configured, &adyen(&[item]), START), expected, "{change}");
    }
}

#[test]
fn an_adyen_request_is_accepted_only_if_it_has_items_and_every_one_verifies() {
    let configured = configured("adyen", json!({"secrets": [ADYEN_KEY]}));
    let (one, other, mut forged) = (adyen_published(), adyen_with_colons(), adyen_published());
    forged["pspReference"] = "forged".into();
    for (items, expected) in [
        (vec![one.clone(), other.clone()], Ok(2)),
        (vec![one.clone(); 100], Ok(100)),
        (vec![one.clone(); 101], Err(MalformedSignature)),
        (vec![], Err(MalformedSignature)),
        (vec![one.clone(), forged.clone(), other], Err(SignatureMismatch)),
        (vec![forged, one.clone()], Err(SignatureMismatch)),
        (vec![one, Value::Null], Err(MalformedSignature)),
    ] {
        let result = configured.admit(&adyen(&items), START).map(|admitted| admitted.records.len());
        assert_eq!(result.map_err(|refusal| refusal.cause()), expected, "{} items", items.len());
    }
}

#[test]
fn adyens_basic_authentication_must_hold_beside_the_signature() {
    let logins = json!([
        {"username": "old", "password": "word"},
        {"username": "adyen", "password": "pass:word"},
    ]);
    // CPython's `base64.b64encode` of `adyen:pass:word`, and of `adyen:word`.
    let (right, wrong) = ("Basic YWR5ZW46cGFzczp3b3Jk", "Basic YWR5ZW46d29yZA==");
    for (key, authorization, expected) in [
        (ADYEN_KEY, Some(right), ACCEPTED),
        (ADYEN_KEY, Some(wrong), Some(InvalidToken)),
        (ADYEN_KEY, Some("Bearer YWR5ZW46cGFzczp3b3Jk"), Some(MalformedSignature)),
        (ADYEN_KEY, None, Some(MissingHeader)),
        (WRONG_SECRET, Some(right), Some(SignatureMismatch)),
    ] {
        let configured = configured("adyen", json!({"secrets": [key], "basic_auth": logins}));
        let mut request = adyen(&[adyen_published()]);
        request.headers.extend(authorization.map(|value| ("Authorization".into(), value.into())));
        assert_eq!(cause(&configured, &request, START), expected, "{authorization:?}");
    }
}

#[test]
fn a_token_is_taken_from_its_header_or_the_query_and_must_match_whole() {
    let token = "a+token/of-24-characters";
    for name in ["paynetics", "procountor"] {
        let configured = configured(name, json!({"tokens": [token], "token_header": "X-Ours"}));
        for (header, value, query, expected) in [
            ("x-ours", token, "", ACCEPTED),
            ("x-other", "", "a=1&token=a%2Btoken%2Fof-24-characters", ACCEPTED),
            ("x-other", "", "token=a+token/of-24-characters", ACCEPTED),
            ("x-webhook-token", token, "", Some(MissingHeader)),
            ("x-other", "", "mytoken=a+token/of-24-characters", Some(MissingHeader)),
            ("x-ours", &token[..23], "", Some(InvalidToken)),
            ("x-ours", &token.to_uppercase(), "", Some(InvalidToken)),
            ("x-ours", "", "token=", Some(InvalidToken)),
        ] {
            let mut request = request("{}", &[(header, value)]);
            request.query = query.into();
            assert_eq!(cause(&configured, &request, START), expected, "{header}: {value} ?{query}");
        }
    }
}

#[test]
fn procountor_with_both_a_secret_and_a_token_requires_both() {
    let both = configured("procountor", json!({"secrets": ["Jefe"], "tokens": [WRONG_SECRET]}));
    let headers = [("x-webhook-token", WRONG_SECRET), ("signature", JEFE_SHA512_OF_BRACES)];
    let causes = [&headers[..], &headers[..1], &headers[1..]]
        .map(|headers| cause(&both, &request("{}", headers), START));
    assert_eq!(causes, [ACCEPTED, Some(MissingHeader), Some(MissingHeader)]);
}

#[test]
fn addresses_alone_can_admit_paynetics() {
    let ranges = json!({"allowed_ips": ["192.0.2.0/25", "198.51.100.9", "2001:db8::/32"]});
    let paynetics = configured("paynetics", ranges);
    for (source, allowed) in [
        ("192.0.2.127", true),
        ("::ffff:198.51.100.9", true),
        ("2001:db8:1::1", true),
        ("192.0.2.128", false),
        ("198.51.100.10", false),
        ("unknown", false),
    ] {
        let mut request = request("{}", &[("x-forwarded-for", "192.0.2.1")]);
        request.source_ip = source.parse().ok();
        let expected = if allowed { ACCEPTED } else { Some(AddressNotAllowed) };
        assert_eq!(cause(&paynetics, &request, START), expected, "{source}");
    }
}

/// Keys and tokens made with PyJWT and `cryptography`. Unless its name says otherwise, a token is
/// ES256 under `public_key`, for `merchant-1`, issued at `START` and valid for five minutes.
fn jwt(name: &str) -> String {
    let fixture: Value = serde_json::from_str(include_str!("../../fixtures/jwt.json")).unwrap();
    fixture[name].as_str().unwrap().into()
}

fn optum(key: impl Into<Value>) -> Configured {
    configured("optum", json!({"public_keys": [key.into()], "merchant_ids": ["merchant-1"]}))
}

fn bearer(token: &str) -> Request {
    request("{}", &[("Authorization", &format!("Bearer {token}"))])
}

#[test]
fn a_jwt_must_be_es256_by_our_key_for_our_merchant_and_current() {
    let optum = optum(jwt("public_key"));
    for (token, age, expected) in [
        ("genuine", 0, ACCEPTED),
        ("with_audience", 0, ACCEPTED),
        ("without_iat", 0, ACCEPTED),
        ("genuine", -10, ACCEPTED),
        ("genuine", -60, ACCEPTED),
        ("genuine", -61, Some(WrongClaim)),
        ("genuine", -3600, Some(WrongClaim)),
        ("genuine", 360, ACCEPTED),
        ("genuine", 361, Some(Stale)),
        ("valid_in_an_hour", 0, Some(WrongClaim)),
        ("valid_in_an_hour", 3600, ACCEPTED),
        ("without_exp", 0, Some(WrongClaim)),
        ("exp_as_text", 0, Some(WrongClaim)),
        ("without_sub", 0, Some(WrongClaim)),
        ("other_merchant", 0, Some(WrongClaim)),
        ("other_key", 0, Some(SignatureMismatch)),
        ("altered_claims", 0, Some(SignatureMismatch)),
        ("der_signature", 0, Some(SignatureMismatch)),
        ("zero_signature", 0, Some(SignatureMismatch)),
        ("no_signature", 0, Some(SignatureMismatch)),
        ("alg_none", 0, Some(MalformedSignature)),
        ("alg_hs256_keyed_with_the_public_key", 0, Some(MalformedSignature)),
        ("alg_es384", 0, Some(MalformedSignature)),
        ("critical_extension", 0, Some(MalformedSignature)),
    ] {
        assert_eq!(
            cause(&optum, &bearer(&jwt(token)), after(START, age)),
            expected,
            "{token} {age}"
        );
    }
}

#[test]
fn the_es256_example_of_rfc_7515_has_a_good_signature_and_lacks_only_a_subject() {
    let optum = optum(json!({
        "kty": "EC", "crv": "P-256",
        "x": "f83OJ3D2xF1Bg8vub9tLe1gHMzV76e8Tus9uPHvRVEU",
        "y": "x_FEzRu9m36HLN_tue659LNpXW6pCyStikYjKIWI5a0",
    }));
    let token = "eyJhbGciOiJFUzI1NiJ9.eyJpc3MiOiJqb2UiLA0KICJleHAiOjEzMDA4MTkzODAsDQogImh0dHA6Ly9leGFt\
                 cGxlLmNvbS9pc19yb290Ijp0cnVlfQ.DtEhU3ljbEg8L38VWAfUAqOyKAM6-Xx-F4GawxaepmXFCgfTjDxw5djx\
                 La8ISlSApmWQxfKTUJqPP3-Kg6NU1Q";
    let rejection = |token: &str| optum.verifier.verify(&bearer(token), START).err();
    assert!(matches!(rejection(token), Some(Rejection::WrongClaim { claim: "sub", .. })));
    assert_eq!(rejection(&token.replace(".Dt", ".Et")), Some(Rejection::Mismatch));
}

#[test]
fn a_public_key_works_in_every_form_in_which_people_paste_it() {
    let pem = jwt("public_key");
    let bare: String = pem.lines().filter(|line| !line.starts_with("-----")).collect();
    let forms = ["\r\n", r"\n", r"\r\n", " ", ""].map(|line_break| pem.replace('\n', line_break));
    for key in forms.into_iter().chain([bare, jwt("jwk")]) {
        assert_eq!(cause(&optum(&*key), &bearer(&jwt("genuine")), START), ACCEPTED, "{key}");
    }
}

#[test]
fn nothing_unverified_can_stand_beside_an_adyen_item_under_its_name_or_be_multiplied() {
    let configured = configured("adyen", json!({"secrets": [ADYEN_KEY]}));
    let genuine = String::from_utf8(adyen(&vec![adyen_published(); 100]).body).unwrap();
    let filler = format!(r#""x":[{}0],"notificationItems""#, "0,".repeat(100_000));
    for (old, new, expected) in [
        (r#""amount""#, r#""note":1,"amount""#, ACCEPTED),
        (r#""amount""#, r#""amount":{"value":1},"amount""#, Some(MalformedSignature)),
        (r#""eventCode""#, r#""eventCode":"X","event\u0043ode""#, Some(MalformedSignature)),
        (r#""amount""#, r#""Success":"false","amount""#, Some(MalformedSignature)),
        (r#""amount""#, r#""OriginalReference":"1","amount""#, Some(MalformedSignature)),
        (
            r#""notificationItems""#,
            r#""notificationItems":[{}],"notificationItems""#,
            Some(MalformedSignature),
        ),
        (r#""notificationItems""#, &filler, Some(MalformedSignature)),
    ] {
        let request = Request::new(genuine.replacen(old, new, 1));
        assert_eq!(cause(&configured, &request, START), expected, "{new:.60}");
    }
}
