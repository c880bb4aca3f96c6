use std::path::Path;

use anyhow::Result;
use payhook_ingest::{Registration, internal::Configured};

use crate::input;

/// A provider's valid settings, as JSON and as the function reads them.
pub(crate) struct ValidSettings {
    pub(crate) json: serde_json::Map<String, serde_json::Value>,
    pub(crate) configured: Configured,
}

impl ValidSettings {
    pub(crate) fn new(provider: &Registration, text: &[u8]) -> Result<Self> {
        let configured = Configured::new(provider, text)?;
        let json =
            serde_json::from_slice(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text))?;
        Ok(Self { json, configured })
    }

    pub(crate) fn from_file(provider: &Registration, path: &Path) -> Result<Self> {
        Self::new(provider, input::text(path)?.as_bytes())
    }
}
