//! How to repeat a result.

use serde::{Deserialize, Serialize};

/// What a result does not know about how to repeat it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    /// The command line that made it.
    pub command: Option<String>,
    /// Its scenario as self-contained YAML.
    pub scenario: Option<String>,
}
impl Provenance {
    /// Where a report folder keeps it.
    pub(crate) const FILE: &str = "provenance.json";
}
