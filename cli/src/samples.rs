//! Providers' sample bodies.

use payhook_ingest::Registration;
use payhook_verify::json::Document;

/// The name and body of each of a provider's samples, in its own order.
pub fn of(provider: &Registration) -> Vec<(String, String)> {
    let Ok(samples) = Document::parse(provider.samples.as_bytes()) else { return Vec::new() };
    let members = samples.root().members();
    members.map(|(name, body)| (name.text().unwrap_or_default(), body.raw().into())).collect()
}
