//! One test binary, because each would take seconds to link.

mod canonical;
mod conformance;
mod docs;
mod events;
mod formats;
mod identity;
mod limits;
mod properties;
mod schemes;
mod settings;
mod simulation;
