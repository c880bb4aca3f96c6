//! What each provider's webhooks become.
//!
//! fixtures/events/<provider>.json has the normalized fields of each sample. They were written
//! from the providers' documents, never from our output, and the ids were computed in CPython as
//! docs/events.md shows, for receipt at `START`. An id that changes delivers old events again.

use payhook_suite::{Function, Memory, START, Sender, expected_events, provider};
use serde_json::{Value, json};

/// The normalized fields of the event, side by side.
fn normalized(sender: &Sender, body: &str) -> Value {
    let event: Value = serde_json::from_str(&sender.record(body).message).unwrap();
    let members = event.as_object().unwrap().iter().chain(event["data"].as_object().unwrap());
    let common = ["specversion", "source", "datacontenttype", "data"];
    let common_data = ["schema", "provider", "received_at", "payload"];
    (members.filter(|(name, _)| !common.iter().chain(&common_data).any(|known| known == name)))
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect()
}

/// Each case is a body and some of its normalized fields; `null` for one that must be left out.
#[track_caller]
fn check(sender: &Sender, cases: impl IntoIterator<Item = (Value, Value)>) {
    for (body, expected) in cases {
        let event = normalized(sender, &body.to_string());
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(&event[field], value, "`{field}` of {body}");
        }
    }
}

fn sender(name: &str) -> Sender {
    Sender::new(provider(name))
}

fn amount(minor: Option<i64>, currency: &str) -> Value {
    json!({"amount": minor.map(|minor| json!({"minor": minor, "currency": currency}))})
}

fn stripe(name: &str, object: Value) -> Value {
    json!({"id": "evt_1", "type": name, "data": {"object": object}})
}

fn stripe_update(name: &str, status: &str, before: Value) -> Value {
    let mut event = stripe(name, json!({"status": status}));
    event["data"]["previous_attributes"] = before;
    event
}

fn adyen(item: Value) -> Value {
    json!({"notificationItems": [{"NotificationRequestItem": item}]})
}

#[test]
fn every_documented_event_becomes_what_its_provider_says_it_means() {
    for (name, expected) in expected_events() {
        let sender = sender(&name);
        assert_eq!(sender.samples().len(), expected.len(), "{name}: samples and expectations");
        for (sample, expected) in expected {
            assert_eq!(normalized(&sender, &sender.sample(&sample)), expected, "{name} {sample}");
        }
    }
}

#[test]
fn an_unknown_type_with_no_other_fields_is_delivered_as_other() {
    for (name, body) in [
        ("adyen", adyen(json!({"eventCode": "NOVELTY"}))),
        ("dollarpe", json!({"type": "NOVELTY"})),
        ("optum", json!({"name": "NOVELTY"})),
        ("paynetics", json!({"action": "NOVELTY"})),
        ("procountor", json!({"eventType": "NOVELTY"})),
        ("standard-webhooks", json!({"type": "NOVELTY"})),
        ("stripe", json!({"type": "NOVELTY"})),
        ("talus", json!({"type": "NOVELTY"})),
    ] {
        let event = normalized(&sender(name), &body.to_string());
        assert_eq!(event, json!({"id": event["id"], "type": "other", "provider_type": "NOVELTY"}));
    }
}

#[test]
fn numbers_escapes_and_odd_characters_reach_the_queue_as_they_came() {
    let odd = r#"[7.0, 10.50, 18446744073709551617, "\u00e9", "a\/b", "🧾", "\ud800"]"#;
    for name in ["optum", "paynetics", "procountor", "standard-webhooks", "stripe", "talus"] {
        let message =
            sender(name).record(format!("{{\"odd\": {odd}, \"x\": \"\u{ffff}\"}}")).message;
        // SQS refuses a raw U+FFFF.
        assert!(message.contains(&format!(r#"{{"odd": {odd}, "x": "\uffff"}}"#)), "{message}");
    }
    // Only the canonical form is signed. This one is CPython's.
    let canonical =
        r#"{"odd":[7.0,10.5,18446744073709551617,"\u00e9","a/b","\ud83e\uddfe","\ud800"]}"#;
    assert!(sender("dollarpe").record(format!(r#"{{"odd": {odd}}}"#)).message.contains(canonical));
}

#[test]
fn dollarpe_keeps_what_it_can_read_of_an_odd_event() {
    let cases = [
        (
            json!({"type": "PAYIN", "event": "FAILED", "id": 7, "timestamp": 5, "metadata": []}),
            json!({"type": "payment.failed", "subject": "7", "time": null, "reason": null}),
        ),
        (
            json!({"type": "PAYOUT", "event": "REFUNDED", "id": "p", "timestamp": "2026-03-01T09:00"}),
            json!({"type": "payout.reversed", "payment_id": null, "time": null}),
        ),
        (json!({"type": "BANK", "event": "SUCCESS"}), json!({"type": "other"})),
    ];
    check(&sender("dollarpe"), cases);
}

#[test]
fn optum_falls_back_to_amount_and_finds_the_error_in_either_place() {
    let event = |name, payload| json!({"name": name, "payload": payload});
    let error = json!({"code": "declined", "description": "No funds."});
    let reason = json!({"reason": {"code": "declined", "message": "No funds."}});
    let cases = [
        (event("PAYMENT_SUCCEEDED", json!({"amount": 1500})), amount(Some(1500), "USD")),
        (
            event("PAYMENT_AUTHORIZED", json!({"amount": 1500, "authorizedAmount": null})),
            amount(Some(1500), "USD"),
        ),
        (event("PAYMENT_FAILED", json!({"amount": 15.5})), amount(None, "USD")),
        (event("PAYMENT_FAILED", json!({"error": error})), reason.clone()),
        (json!({"name": "PAYMENT_FAILED", "error": error}), reason),
        // Optum's own example of a success carries an error.
        (event("PAYMENT_SUCCEEDED", json!({"error": error})), json!({"reason": null})),
        (
            event("REFUND_SUCCESS", json!({"paymentMethod": {"id": "card"}})),
            json!({"type": "refund.succeeded", "subject": null, "payment_id": null}),
        ),
    ];
    check(&sender("optum"), cases);
}

#[test]
fn paynetics_has_amounts_only_in_the_unit_that_the_operator_names() {
    for (unit, value, currency, minor) in [
        (None, json!(1000), "EUR", None),
        (Some("major"), json!(19.99), "EUR", Some(1999)),
        (Some("major"), json!("1000"), "JPY", Some(1000)),
        (Some("major"), json!(0.001), "EUR", None),
        (Some("minor"), json!(1000), "EUR", Some(1000)),
        (Some("minor"), json!(19.99), "EUR", None),
    ] {
        let info = json!({"transaction_amount": value, "transaction_currency": currency});
        let bodies = [
            json!({"action": "TRANSACTION.NEW", "payload": {"amount": value, "currency": currency}}),
            json!({"action": "3d_authorization", "payload": {"transaction_info": info}}),
        ];
        let sender = sender("paynetics").with(json!({"amount_unit": unit}));
        check(&sender, bodies.map(|body| (body, amount(minor, currency))));
    }
}

#[test]
fn procountor_has_failed_only_when_there_are_errors() {
    let cases = [
        (json!([]), "payout.created"),
        (json!(null), "payout.created"),
        (json!([{}]), "payout.failed"),
        (json!({"message": "NO"}), "payout.failed"),
        (json!("NO"), "payout.failed"),
    ];
    let cases = cases.map(|(errors, expected)| {
        let (payload, meta) = (json!({"errors": errors}), json!({"timestamp": 1772356502120_i64}));
        let body =
            json!({"eventType": "INVOICE_PAYMENT_CREATED", "payload": payload, "meta": meta});
        (body, json!({"type": expected, "time": "2026-03-01T09:15:02.120Z"}))
    });
    check(&sender("procountor"), cases);
}

#[test]
fn stripes_amounts_become_iso_minor_units() {
    // In each row Stripe's amount stands for 5 of the major unit, or for what the comment says.
    let cases = [
        ("usd", 500, Some(500)),
        ("jpy", 5, Some(5)),
        ("clp", 5, Some(5)),
        ("mga", 5, Some(500)),
        ("isk", 500, Some(5)),
        ("ugx", 500, Some(5)),
        ("huf", 500, Some(500)),
        ("twd", 500, Some(500)),
        ("idr", 500, Some(500)),
        ("kwd", 5000, Some(5000)),
        ("isk", 550, None), // 5.50, which ISO 4217 cannot express
        ("usdc", 500, None),
    ];
    for name in ["payment_intent.succeeded", "refund.failed", "payout.paid"] {
        let cases = cases.map(|(currency, value, minor)| {
            let object = json!({"amount": value, "currency": currency});
            (stripe(name, object), amount(minor, &currency.to_uppercase()))
        });
        check(&sender("stripe"), cases);
    }
}

#[test]
fn a_change_that_stripe_reports_in_several_events_gets_our_type_once() {
    let with = |name, status| stripe(name, json!({"status": status}));
    let (pending, inquiry) = (json!({"status": "pending"}), "warning_needs_response");
    let stories = [
        (
            vec![
                with("payment_intent.created", "requires_payment_method"),
                with("charge.succeeded", "succeeded"),
                with("payment_intent.amount_capturable_updated", "requires_capture"),
                stripe(
                    "payment_intent.amount_capturable_updated",
                    json!({"status": "requires_capture", "amount_received": 100}),
                ),
                with("payment_intent.amount_capturable_updated", "succeeded"),
                with("charge.captured", "succeeded"),
                with("payment_intent.succeeded", "succeeded"),
                with("checkout.session.completed", "complete"),
                with("invoice.paid", "paid"),
            ],
            "payment.authorized payment.succeeded",
        ),
        (
            vec![with("charge.failed", "failed"), with("payment_intent.payment_failed", "")],
            "payment.failed",
        ),
        (
            vec![
                with("refund.created", "succeeded"),
                with("charge.refunded", "succeeded"),
                stripe_update("refund.updated", "succeeded", json!({"destination_details": {}})),
            ],
            "refund.succeeded",
        ),
        (
            vec![
                with("refund.created", "pending"),
                stripe_update("refund.updated", "succeeded", pending.clone()),
                stripe_update("charge.refund.updated", "succeeded", pending.clone()),
                stripe_update("refund.updated", "failed", json!({"status": "succeeded"})),
                with("refund.failed", "failed"),
            ],
            "refund.pending refund.succeeded refund.failed",
        ),
        (
            vec![
                stripe_update("refund.updated", "canceled", pending.clone()),
                with("refund.failed", "canceled"),
            ],
            "refund.failed",
        ),
        (
            vec![
                with("charge.dispute.created", inquiry),
                stripe_update(
                    "charge.dispute.updated",
                    "needs_response",
                    json!({"status": inquiry}),
                ),
                with("charge.dispute.funds_withdrawn", "needs_response"),
                stripe_update("charge.dispute.updated", "under_review", json!({"evidence": {}})),
                stripe_update("charge.dispute.updated", "won", json!({"status": "under_review"})),
                with("charge.dispute.closed", "won"),
            ],
            "dispute.created dispute.funds_withdrawn dispute.won",
        ),
        (
            vec![
                with("charge.dispute.created", inquiry),
                with("charge.dispute.closed", "warning_closed"),
            ],
            "",
        ),
        (
            vec![
                stripe_update("payout.updated", "paid", pending),
                with("payout.paid", "paid"),
                with("payout.reconciliation_completed", "paid"),
            ],
            "payout.updated payout.succeeded",
        ),
    ];
    let sender = sender("stripe");
    for (bodies, expected) in stories {
        let types = bodies.iter().map(|body| sender.record(body.to_string()).event_type);
        assert_eq!(Vec::from_iter(types.filter(|name| name != "other")).join(" "), expected);
    }
}

#[test]
fn stripe_reads_thin_events_and_refunds_of_bare_charges() {
    let cases = [
        (
            json!({"type": "v2.x", "created": "2026-03-01T09:15:02.120Z", "related_object": {"id": "a"}}),
            json!({"type": "other", "subject": "a", "time": "2026-03-01T09:15:02.120Z"}),
        ),
        (
            stripe("refund.failed", json!({"payment_intent": null, "charge": "ch_1"})),
            json!({"payment_id": "ch_1"}),
        ),
    ];
    check(&sender("stripe"), cases);
}

#[test]
fn adyens_amounts_become_iso_minor_units() {
    // In each row but the last, Adyen's value stands for 5 of the major unit.
    let cases = [
        ("EUR", 500, Some(500)),
        ("JPY", 5, Some(5)),
        ("UGX", 5, Some(5)),
        ("BHD", 5000, Some(5000)),
        ("CLP", 500, Some(5)),
        ("ISK", 500, Some(5)),
        ("CVE", 5, Some(500)),
        ("IDR", 5, Some(500)),
        ("CLP", 550, None),
    ];
    let cases = cases.map(|(currency, value, minor)| {
        (adyen(json!({"amount": {"value": value, "currency": currency}})), amount(minor, currency))
    });
    check(&sender("adyen"), cases);
}

#[test]
fn an_adyen_payment_succeeds_once_whichever_way_it_is_captured() {
    for (capture, code, success, value, expected) in [
        ("separate", "AUTHORISATION", "true", 500, "payment.authorized"),
        ("separate", "CAPTURE", "true", 500, "payment.succeeded"),
        ("immediate", "AUTHORISATION", "true", 500, "payment.succeeded"),
        ("immediate", "CAPTURE", "true", 500, "other"),
        ("immediate", "AUTHORISATION", "true", 0, "payment.authorized"),
        ("immediate", "AUTHORISATION", "false", 500, "payment.failed"),
        ("immediate", "CAPTURE", "false", 500, "payment.failed"),
        ("immediate", "AUTHORISATION", "", 500, "other"),
        ("separate", "CAPTURE", "yes", 500, "other"),
    ] {
        let body =
            adyen(json!({"eventCode": code, "success": success, "amount": {"value": value}}));
        check(
            &sender("adyen").with(json!({"capture": capture})),
            [(body, json!({"type": expected}))],
        );
    }
}

#[test]
fn whoever_edits_a_signed_adyen_item_can_change_only_its_time_and_reason() {
    let sender = sender("adyen");
    for (name, sample) in sender.samples() {
        let signed = String::from_utf8(sender.sign(sample, START).body).unwrap();
        let mut body: Value = serde_json::from_str(&signed).unwrap();
        let item = &mut body["notificationItems"][0]["NotificationRequestItem"];
        // Spellings that have the same signature.
        item["success"] = (item["success"] == "true").into();
        item["amount"]["value"] = item["amount"]["value"].to_string().into();
        item["originalReference"] = item["originalReference"].as_str().unwrap_or("").into();
        // The unsigned part.
        item["eventDate"] = "2030-01-01T00:00:00Z".into();
        item["reason"] = "edited".into();
        item["additionalData"]["chargebackReasonCode"] = "edited".into();
        item["additionalData"]["modification.action"] = "cancel".into();
        item["additionalData"]["disputeStatus"] = "Won".into();
        let edited = body.to_string().replace(r#""eventCode""#, r#""event\u0043ode""#);

        let [genuine, edited] = [signed, edited].map(|body| {
            // Signing again changes nothing, so the edited item carries the genuine signature.
            assert_eq!(sender.sign(&*body, START).body, body.as_bytes(), "{name}");
            let mut event = normalized(&sender, &body);
            (event["time"], event["reason"]) = Default::default();
            event
        });
        assert_eq!(edited, genuine, "{name}");
    }
}

#[tokio::test(start_paused = true)]
async fn each_adyen_item_becomes_an_event_of_its_own_and_the_answer_is_accepted() {
    let (sender, memory) = (sender("adyen"), Memory::new());
    memory.set_settings("adyen", sender.settings.as_str());
    let mut function = Function::new(&sender.provider, &memory);
    for references in [&["a", "b"][..], &["b", "c", "c"], &["a"]] {
        let item = |psp| json!({"pspReference": psp, "eventCode": "REFUND", "success": "true"});
        let items = references.iter().map(|psp| json!({"NotificationRequestItem": item(psp)}));
        let body = json!({"notificationItems": Vec::from_iter(items)}).to_string();
        let answer = function.post(sender.sign(body, START)).await;
        assert_eq!((answer.status, answer.body.as_str()), (200, "[accepted]"));
    }
    let delivered = memory.messages().into_iter().map(|message| {
        let event: Value = serde_json::from_str(&message.body).unwrap();
        let [item] = &event["data"]["payload"]["notificationItems"].as_array().unwrap()[..] else {
            panic!("not one item: {event}");
        };
        assert_eq!(item["NotificationRequestItem"]["pspReference"], event["subject"]);
        event["subject"].clone()
    });
    assert_eq!(Vec::from_iter(delivered), ["a", "b", "c"]);
}
