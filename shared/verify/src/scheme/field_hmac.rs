use base64::{Engine, engine::general_purpose::STANDARD};

use crate::{
    Hash, Rejection, Request, Scheme, Secret, SignError, Signer, Timestamp, Verified,
    json::{Document, Value},
    mac,
};

const MAX_ITEMS: usize = 100;
/// Each further item is delivered in a copy of the envelope, which anybody can fill.
const MAX_COPIED_BYTES: usize = 64 * 1024;

/// Where things lie in a body that carries its own signatures. A path is member names joined by
/// dots.
#[derive(Debug)]
pub struct Layout {
    /// The path of the array of items.
    pub items: &'static str,
    /// The path of the signature, from an item.
    pub signature: &'static str,
    /// The paths of the signed fields, from an item, in the order in which they are signed.
    pub fields: &'static [&'static str],
    /// The one signed field that may contain a colon. Were there two, text could be moved from
    /// field to field under one signature.
    pub free_text: &'static str,
}

/// Each item of the body carries the base64 HMAC-SHA256 of some of its fields, joined by colons.
/// The rest of the body is not signed.
///
/// Every item must verify. The verified content is one body for each: the envelope with that
/// item alone.
#[derive(Debug)]
pub struct FieldHmac {
    secrets: Vec<Secret>,
    layout: &'static Layout,
}

impl FieldHmac {
    /// Accepts items signed with any of the secrets.
    pub fn new(secrets: Vec<Secret>, layout: &'static Layout) -> Self {
        Self { secrets, layout }
    }

    fn items<'d>(&self, document: &'d Document<'d>) -> Result<Vec<Value<'d>>, String> {
        let items: Vec<_> = at(document.root(), self.layout.items)?.items().collect();
        if !(1..=MAX_ITEMS).contains(&items.len()) {
            return Err(format!("`{}` is not a list of 1 to {MAX_ITEMS} items", self.layout.items));
        }
        Ok(items)
    }

    fn message(&self, item: Value<'_>) -> Result<Vec<u8>, String> {
        let field = |&path: &&str| {
            let value = at(item, path)?;
            let bytes = value.bytes().unwrap_or_default();
            let ambiguous = path != self.layout.free_text && bytes.contains(&b':');
            if ambiguous || value.is_object() || value.is_array() {
                return Err(format!("`{path}` is not plain text without a colon"));
            }
            Ok(bytes.into_owned())
        };
        Ok(self.layout.fields.iter().map(field).collect::<Result<Vec<_>, _>>()?.join(&b':'))
    }

    fn verify_item(&self, item: Value<'_>) -> Result<(), Rejection> {
        let path = self.layout.signature;
        let signature = at(item, path).map_err(Rejection::Malformed)?.text();
        let signature = (signature.and_then(|text| STANDARD.decode(text).ok()))
            .ok_or_else(|| Rejection::Malformed(format!("`{path}` is missing or not base64")))?;
        let message = self.message(item).map_err(Rejection::Malformed)?;
        let signed = mac::any_signed(&self.secrets, &[&message], &[signature]);
        if signed { Ok(()) } else { Err(Rejection::Mismatch) }
    }
}

impl Scheme for FieldHmac {
    fn verify<'r>(&self, request: &'r Request, _: Timestamp) -> Result<Verified<'r>, Rejection> {
        let document = Document::parse_object(&request.body)?;
        let items = self.items(&document).map_err(Rejection::Malformed)?;
        items.iter().try_for_each(|&item| self.verify_item(item))?;
        let mut verified = Verified::new(&request.body);
        if let [first, .., last] = items.as_slice() {
            let all = first.span().start..last.span().end;
            if (request.body.len() - all.len()) * (items.len() - 1) > MAX_COPIED_BYTES {
                return Err(Rejection::Malformed("too much stands around the items".into()));
            }
            let alone = |item: &Value<'_>| document.splice(all.clone(), item.raw()).into_bytes();
            verified.bodies = items.iter().map(alone).map(Into::into).collect();
        }
        Ok(verified)
    }

    fn sign(&self, request: &mut Request, _: &Signer) -> Result<(), SignError> {
        let secret = self.secrets.first().ok_or(SignError::NoCredential)?;
        for index in 0.. {
            let document = Document::parse_object(&request.body)?;
            let items = self.items(&document).map_err(SignError::Unsuitable)?;
            let Some(&item) = items.get(index) else { break };
            let message = self.message(item).map_err(SignError::Unsuitable)?;
            let signature = STANDARD.encode(Hash::Sha256.mac(secret, &[&message]));
            let signature = format!("\"{signature}\"");
            request.body = set(&document, item, self.layout.signature, &signature).into_bytes();
        }
        Ok(())
    }
}

/// The value at a path. A name may not stand twice, even in another case: a consumer's parser could
/// take the one that was not verified.
fn at<'d>(value: Value<'d>, path: &str) -> Result<Value<'d>, String> {
    path.split('.').try_fold(value, |object, name| {
        let member = object.get(name);
        let is_rival = |(key, value): (Value<'_>, Value<'_>)| {
            key.bytes().is_some_and(|key| key.eq_ignore_ascii_case(name.as_bytes()))
                && value.span() != member.span()
        };
        if object.members().any(is_rival) {
            Err(format!("`{name}` stands twice, or in another case"))
        } else {
            Ok(member)
        }
    })
}

/// The document's text with `json` at `path` below `place`, and all else as it was.
fn set(document: &Document<'_>, place: Value<'_>, path: &str, json: &str) -> String {
    let nested =
        || path.rsplit('.').fold(json.to_owned(), |json, name| format!("{{\"{name}\":{json}}}"));
    let (name, rest) = path.split_once('.').map_or((path, None), |(name, rest)| (name, Some(rest)));
    let member = place.get(name);
    match (member.raw().is_empty(), rest) {
        (false, Some(rest)) => set(document, member, rest, json),
        (false, None) => document.splice(member.span(), json),
        (true, _) if place.members().next().is_none() => document.splice(place.span(), &nested()),
        (true, _) => {
            // The new object's opening brace becomes a comma, in place of the old closing one.
            let end = place.span().end;
            document.splice(end - 1..end, &nested().replacen('{', ",", 1))
        }
    }
}
