//! One module for each command.

pub(crate) mod events;
pub(crate) mod rejected;
mod replay;
mod retry;
mod rotation;
pub(crate) mod send;
pub(crate) mod settings;
pub(crate) mod status;
pub(crate) mod verify;
