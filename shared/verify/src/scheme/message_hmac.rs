use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};
use sha2::{Digest, Sha256};

use crate::{
    Hash, Rejection, Request, Scheme, Secret, SignError, Signer, Timestamp, Verified, freshness,
    mac,
};

/// Three headers, `<prefix>-id`, `<prefix>-timestamp` and `<prefix>-signature`. The last lists
/// signatures of the form `v1,<base64 HMAC-SHA256 of "id.timestamp.body">`, and any may match.
#[derive(Debug)]
pub struct MessageHmac {
    secrets: Vec<Secret>,
    prefixes: &'static [&'static str],
    tolerance: Duration,
}

impl MessageHmac {
    /// Accepts headers with any one of the prefixes, and timestamps within `tolerance` of now.
    pub fn new(
        secrets: Vec<Secret>,
        prefixes: &'static [&'static str],
        tolerance: Duration,
    ) -> Self {
        Self { secrets, prefixes, tolerance }
    }

    /// The names of the id, timestamp and signature headers that the request uses.
    fn headers(&self, request: &Request) -> [String; 3] {
        let used = |prefix: &&&str| request.header(&format!("{prefix}-signature")).is_some();
        let prefix = self.prefixes.iter().find(used).or(self.prefixes.first()).unwrap_or(&"");
        ["id", "timestamp", "signature"].map(|name| format!("{prefix}-{name}"))
    }
}

fn message<'m>(id: &'m str, timestamp: &'m str, body: &'m [u8]) -> [&'m [u8]; 5] {
    [id.as_bytes(), b".", timestamp.as_bytes(), b".", body]
}

impl Scheme for MessageHmac {
    fn verify<'r>(&self, request: &'r Request, now: Timestamp) -> Result<Verified<'r>, Rejection> {
        let [id, timestamp, signature] = self.headers(request);
        let listed = request.required_header(&signature)?.split(' ');
        let (id, timestamp) = (request.required_header(&id)?, request.required_header(&timestamp)?);
        // Only full stops part the three, so such an id may have swallowed the start of a body.
        if id.split_once('.').is_some_and(|(_, rest)| rest.contains('{')) {
            return Err(Rejection::Malformed("the message id holds a part of a body".into()));
        }
        let signatures: Vec<_> =
            listed.filter_map(|entry| STANDARD.decode(entry.strip_prefix("v1,")?).ok()).collect();
        if signatures.is_empty() {
            return Err(Rejection::Malformed(format!(
                "the {signature} header has no v1 signature"
            )));
        }
        if !mac::any_signed(&self.secrets, &message(id, timestamp, &request.body), &signatures) {
            return Err(Rejection::Mismatch);
        }
        freshness::check(timestamp, now, self.tolerance)?;
        let message_id = Some(id).filter(|id| !id.is_empty());
        Ok(Verified { message_id, ..Verified::new(&request.body) })
    }

    /// The id comes from the body, so that signing a body again makes a retry of one message.
    fn sign(&self, request: &mut Request, signer: &Signer) -> Result<(), SignError> {
        let secret = self.secrets.first().ok_or(SignError::NoCredential)?;
        let id = format!("msg_{:.32}", hex::encode(Sha256::digest(&request.body)));
        let timestamp = signer.now.as_second().to_string();
        let signature = Hash::Sha256.mac(secret, &message(&id, &timestamp, &request.body));
        let values = [id, timestamp, format!("v1,{}", STANDARD.encode(signature))];
        for (name, value) in self.headers(request).iter().zip(values) {
            request.set_header(name, value);
        }
        Ok(())
    }
}
