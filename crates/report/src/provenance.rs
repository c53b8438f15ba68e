//! How to repeat a result.

/// What a result does not know about how to repeat it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Provenance {
    /// The command line that made it.
    pub command: Option<String>,
    /// Its scenario as self-contained YAML.
    pub scenario: Option<String>,
}
