//! What a reader is told about a file.

use crate::draft::reading::Reading;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Network,
    Traffic,
}

/// What the user has said about where things are in a file.
pub(crate) struct Layout<'a> {
    pub(crate) role: Role,
    pub(crate) reading: &'a Reading,
    pub(crate) sheet: Option<&'a str>,
    /// Headers for a list's columns in turn; or just one, for a matrix's values.
    pub(crate) columns: &'a [String],
}
