//! P-256 keys, read in the forms in which people paste them.

use std::fmt;

use aws_lc_rs::{
    encoding::AsDer,
    signature::{
        ECDSA_P256_SHA256_FIXED, ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair,
        ParsedPublicKey,
    },
};
use base64::{Engine, engine::general_purpose::*};
use jsonwebtoken::{DecodingKey, EncodingKey};

use crate::json::Document;

/// Why a key cannot be used. The messages quote nothing from it.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// Not a public key in any known form.
    #[error("is not a P-256 public key; give it as PEM (BEGIN PUBLIC KEY), base64 DER or a JWK")]
    NotPublicKey,
    /// The secret half, where the public one belongs.
    #[error("is a private key; give the public half")]
    Private,
    /// A certificate, where its key belongs.
    #[error("is a certificate; take its key with `openssl x509 -pubkey -noout`")]
    Certificate,
    /// Not a private key in any known form.
    #[error("is not a P-256 private key in PEM")]
    NotPrivateKey,
}

/// A key that verifies ES256 signatures.
#[derive(Clone, Debug)]
pub struct PublicKey(pub(crate) DecodingKey);

impl PublicKey {
    /// Reads PEM (with line breaks of any kind, a literal `\n` or spaces), base64 DER or a JWK.
    pub fn parse(text: &str) -> Result<Self, KeyError> {
        let bytes = if text.contains("PRIVATE KEY") {
            return Err(KeyError::Private);
        } else if text.contains("BEGIN CERTIFICATE") {
            return Err(KeyError::Certificate);
        } else if text.trim_start().starts_with('{') {
            jwk_point(text)?
        } else {
            pem_content(text).ok_or(KeyError::NotPublicKey)?
        };
        // A bad key must fail here, as our fault, and not later as the sender's.
        ParsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, &bytes).or(Err(KeyError::NotPublicKey))?;
        Ok(Self(DecodingKey::from_ec_der(&bytes)))
    }
}

/// A key that makes ES256 signatures, for test senders.
pub struct PrivateKey {
    pkcs8: Vec<u8>,
    spki: Vec<u8>,
}

impl PrivateKey {
    /// A new random key.
    pub fn generate() -> Result<Self, KeyError> {
        let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING);
        pair.ok().and_then(Self::from_pair).ok_or(KeyError::NotPrivateKey)
    }

    /// Reads PEM, in PKCS #8 or SEC 1.
    pub fn parse(text: &str) -> Result<Self, KeyError> {
        let der = pem_content(text).ok_or(KeyError::NotPrivateKey)?;
        let pair = EcdsaKeyPair::from_private_key_der(&ECDSA_P256_SHA256_FIXED_SIGNING, &der);
        pair.ok().and_then(Self::from_pair).ok_or(KeyError::NotPrivateKey)
    }

    /// The key as PEM.
    pub fn to_pem(&self) -> String {
        pem("PRIVATE KEY", &self.pkcs8)
    }

    /// The public half as PEM.
    pub fn public_pem(&self) -> String {
        pem("PUBLIC KEY", &self.spki)
    }

    pub(crate) fn encoding_key(&self) -> EncodingKey {
        EncodingKey::from_ec_der(&self.pkcs8)
    }

    fn from_pair(pair: EcdsaKeyPair) -> Option<Self> {
        let pkcs8 = pair.to_pkcs8v1().ok()?.as_ref().to_vec();
        let spki = pair.public_key().as_der().ok()?.as_ref().to_vec();
        Some(Self { pkcs8, spki })
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey").finish_non_exhaustive()
    }
}

/// The uncompressed point of a JWK.
fn jwk_point(text: &str) -> Result<Vec<u8>, KeyError> {
    let document = Document::parse_object(text.as_bytes()).or(Err(KeyError::NotPublicKey))?;
    let jwk = document.root();
    if jwk.get("d").is_present() {
        return Err(KeyError::Private);
    }
    let coordinate =
        |name| URL_SAFE_NO_PAD.decode(jwk.get(name).text()?.trim_end_matches('=')).ok();
    match (jwk.get("crv").text().as_deref(), coordinate("x"), coordinate("y")) {
        (Some("P-256"), Some(x), Some(y)) => Ok([vec![4], x, y].concat()),
        _ => Err(KeyError::NotPublicKey),
    }
}

/// The bytes of the one key in PEM text, or of bare base64.
fn pem_content(text: &str) -> Option<Vec<u8>> {
    let sections: Vec<&str> = text.split("-----").collect();
    let mut keys = sections.windows(2).filter_map(|pair| match pair {
        [label, content] if label.starts_with("BEGIN") && label.ends_with("KEY") => Some(*content),
        _ => None,
    });
    let content = keys.next().unwrap_or(text).replace("\\n", "").replace("\\r", "");
    if keys.next().is_some() {
        return None;
    }
    let base64: String = content.split_whitespace().collect();
    STANDARD_NO_PAD.decode(base64.trim_end_matches('=')).ok()
}

fn pem(label: &str, der: &[u8]) -> String {
    let lines: String = der.chunks(48).map(|line| STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN {label}-----\n{lines}-----END {label}-----\n")
}
