//! Settings to start from, with their placeholders filled in.

use anyhow::{Context, Result};
use payhook_ingest::Registration;
use payhook_verify::PrivateKey;

/// Complete settings with invented credentials.
pub struct Invented {
    /// The settings, as JSON.
    pub settings: String,
    /// The sender's key, if the settings hold only a public one.
    pub private_key: Option<PrivateKey>,
}

/// Settings with the credentials that are ours to choose. The other placeholders remain.
pub fn start(provider: &Registration) -> Result<String> {
    fill(provider, |placeholder| match placeholder {
        "random" => random_hex::<32>(),
        _ => Ok(format!("<{placeholder}>")),
    })
}

/// Settings for a test, where we play the provider too.
pub fn invent(provider: &Registration) -> Result<Invented> {
    let mut private_key = None;
    let settings = fill(provider, |placeholder| {
        if placeholder.starts_with("public key") {
            return Ok(private_key.insert(PrivateKey::generate()?).public_pem());
        }
        // These digits are also valid where a key must be hex or base64.
        random_hex::<32>()
    })?;
    Ok(Invented { settings, private_key })
}

/// So many random bytes, in hex.
pub fn random_hex<const BYTES: usize>() -> Result<String> {
    let mut bytes = [0; BYTES];
    aws_lc_rs::rand::fill(&mut bytes).context("the system gave no random bytes")?;
    Ok(hex::encode(bytes))
}

fn fill(provider: &Registration, mut value: impl FnMut(&str) -> Result<String>) -> Result<String> {
    let (mut filled, mut rest) = (String::new(), provider.starter_settings);
    while let Some((before, opened)) = rest.split_once("\"<") {
        let (placeholder, after) =
            opened.split_once(">\"").context("a placeholder is not closed")?;
        filled += before;
        filled += &serde_json::to_string(&value(placeholder)?)?;
        rest = after;
    }
    Ok(filled + rest)
}
