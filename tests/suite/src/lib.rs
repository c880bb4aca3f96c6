//! What the suite's tests share: a world in memory, and each provider's side of a webhook.

mod function;
mod memory;
mod sender;

pub use function::Function;
pub use memory::{Call, Memory, Message, Phase, Step};
pub use sender::{Sender, provider};

/// When every test begins: 2026-03-01T12:00:00Z.
pub const START: jiff::Timestamp = jiff::Timestamp::constant(1_772_366_400, 0);
