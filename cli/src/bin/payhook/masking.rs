//! Hides credentials. Any header may carry one, so what is not known to be harmless is hidden.

use aws_lc_rs::digest::{SHA256, digest};
use serde_json::Value;

const HIDDEN: &str = "<hidden>";

const HARMLESS_HEADERS: &[&str] = &[
    "accept",
    "accept-encoding",
    "connection",
    "content-encoding",
    "content-length",
    "content-type",
    "date",
    "host",
    "svix-id",
    "svix-timestamp",
    "user-agent",
    "webhook-id",
    "webhook-timestamp",
    "x-amzn-trace-id",
    "x-forwarded-for",
    "x-forwarded-port",
    "x-forwarded-proto",
    "x-timestamp",
];

pub(crate) fn header(name: &str, value: &str) -> String {
    if HARMLESS_HEADERS.iter().any(|harmless| harmless.eq_ignore_ascii_case(name)) {
        return value.into();
    }
    format!("<hidden, {} characters>", value.chars().count())
}

/// The names of a query's parameters, without their values.
pub(crate) fn query(query: &str) -> String {
    let parameter = |parameter: &str| match parameter.split_once('=') {
        // Anything longer may be a token that lacks its name and ends in padding.
        Some((name, _)) if name.len() <= 16 => format!("{name}={HIDDEN}"),
        _ => HIDDEN.into(),
    };
    Vec::from_iter(query.split_terminator('&').map(parameter)).join("&")
}

/// A setting with all its text hidden. `settings set` refuses this form, should it come back.
pub(crate) fn setting(value: &Value) -> Value {
    match value {
        Value::Array(entries) => entries.iter().map(setting).collect(),
        Value::Object(members) => {
            members.iter().map(|(name, value)| (name.clone(), setting(value))).collect()
        }
        _ => HIDDEN.into(),
    }
}

/// Names an entry of a list. It is too short to test guesses of a password against.
pub(crate) fn fingerprint(field: &str, entry: &Value) -> String {
    format!("{:.4}", hex::encode(digest(&SHA256, format!("{field}{entry}").as_bytes())))
}
