//! The JSON parser and both canonical forms, held against serde_json.

#![no_main]

use payhook_verify::json::{Document, JsonError};
use serde_json::Value;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let parsed = Document::parse(bytes);
    let Ok(text) = str::from_utf8(bytes) else { return assert!(parsed.is_err()) };
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let is_json = serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    let document = match parsed {
        Ok(document) => document,
        Err(error) => return assert!(!is_json || error == JsonError::TooDeep),
    };
    assert!(is_json);

    let content = document.root().content_form();
    let reread = Document::parse(content.as_bytes()).unwrap();
    assert_eq!(reread.root().content_form(), content);
    assert_eq!(reread.root().python_form(), document.root().python_form());

    let Ok(python) = document.root().python_form() else { return };
    assert!(python.is_ascii());
    assert_eq!(Document::parse(python.as_bytes()).unwrap().root().python_form().unwrap(), python);
    // serde_json refuses lone surrogates, and reads -0 as a float where Python has an integer.
    if let (Ok(before), false) = (serde_json::from_str::<Value>(text), text.contains("-0")) {
        assert_eq!(serde_json::from_str::<Value>(&python).unwrap(), before);
    }
});
