use std::time::Duration;

use jiff::Timestamp;

use crate::Rejection;

/// Requires a timestamp in epoch seconds to lie within the tolerance of `now`, either way.
///
/// Schemes call this after the signature has held, so that "stale" is never said of a forgery.
pub(crate) fn check(timestamp: &str, now: Timestamp, tolerance: Duration) -> Result<(), Rejection> {
    let seconds: i64 = timestamp
        .parse()
        .map_err(|_| Rejection::Malformed("the timestamp is not in epoch seconds".into()))?;
    let age = now.as_second().saturating_sub(seconds);
    let tolerance = tolerance.as_secs();
    if age.unsigned_abs() > tolerance {
        return Err(Rejection::Stale { age, tolerance });
    }
    Ok(())
}
