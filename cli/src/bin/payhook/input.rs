//! Files, as people save them.

use std::{
    fs,
    io::{self, IsTerminal, Read},
    path::Path,
};

use anyhow::{Context, Result};

use crate::terminal::note;

/// The exact bytes of a file, or of standard input for `-`.
pub(crate) fn bytes(path: &Path) -> Result<Vec<u8>> {
    if path != "-" {
        return fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    }
    if io::stdin().is_terminal() {
        note("Reading from the terminal; end with Ctrl-D on a line of its own.");
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
    Ok(bytes)
}

/// The text of a file, without the white space around it.
pub(crate) fn text(path: &Path) -> Result<String> {
    let text = decode(&bytes(path)?);
    let text = text
        .with_context(|| format!("{} is not UTF-8 or UTF-16; save it as UTF-8", path.display()))?;
    Ok(text.trim().into())
}

/// UTF-8 or UTF-16, with or without a byte-order mark. Every file that we read begins in ASCII,
/// so a zero among the first two bytes shows UTF-16 and its order.
pub(crate) fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
        (pairs, []) => String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit))).ok(),
        _ => None,
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, ..] => utf16(u16::from_be_bytes)?,
        _ => str::from_utf8(bytes).ok()?.into(),
    };
    (!text.contains('\0')).then(|| text.trim_start_matches('\u{feff}').into())
}
