//! The normalized event that Payhook puts on its queue: a CloudEvents 1.0 JSON message.
//!
//! ```
//! use payhook_event::{Event, EventType};
//!
//! let message = r#"{
//!     "specversion": "1.0", "id": "5f0c", "source": "/payhook/acme", "type": "payment.succeeded",
//!     "datacontenttype": "application/json",
//!     "data": {
//!         "schema": 1, "provider": "acme", "received_at": "2026-03-01T09:15:03.004Z",
//!         "amount": {"minor": 4200, "currency": "USD"}, "payload": {"total": 42.00}
//!     }
//! }"#;
//! let event = Event::from_json(message)?;
//! assert_eq!(event.event_type, EventType::PaymentSucceeded);
//! assert_eq!(event.data.payload.get(), r#"{"total": 42.00}"#);
//! # Ok::<(), serde_json::Error>(())
//! ```

mod event;
mod time;
mod vocabulary;

pub use event::{Amount, Data, Event, Reason};
pub use jiff::Timestamp;
pub use time::format_time;
pub use vocabulary::EventType;
