//! Messages outlive the version that wrote them. These fixtures must never change.

use payhook_event::{Amount, Event, EventType, Reason};

const VERSION_1: &str = include_str!("../../fixtures/message-v1.json");
const LATER: &str = include_str!("../../fixtures/message-later.json");

#[test]
fn a_version_1_message_is_read_whole_and_written_back_the_same() {
    let event = Event::from_json(VERSION_1).unwrap();
    assert_eq!(event.event_type, EventType::RefundFailed);
    assert_eq!(event.time.unwrap().as_millisecond(), 1_772_356_502_120);
    assert_eq!(event.data.amount, Some(Amount { minor: 1250, currency: "USD".into() }));
    assert_eq!(event.data.payment_id.as_deref(), Some("payment-3"));
    assert_eq!(event.to_json().unwrap(), VERSION_1.trim_end());
}

#[test]
fn a_message_with_unknown_members_and_an_unknown_type_is_read_as_other() {
    let event = Event::from_json(LATER).unwrap();
    assert_eq!((event.event_type, event.subject.as_deref()), (EventType::Other, Some("mandate-4")));
    assert_eq!(event.data.amount, Some(Amount { minor: 900, currency: "EUR".into() }));
    assert_eq!(event.data.reason, Reason::new(Some("by_payer".into()), None));
}

#[test]
fn both_fit_the_schema_and_a_message_without_an_id_does_not() {
    let fits = |text: &str| payhook_suite::schema().is_valid(&serde_json::from_str(text).unwrap());
    assert!(fits(VERSION_1) && fits(LATER));
    assert!(!fits(&VERSION_1.replacen(r#""id""#, r#""di""#, 1)));
}
