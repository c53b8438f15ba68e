//! Writing files without ever losing one.

pub(crate) mod atomic;
pub(crate) mod folder;
