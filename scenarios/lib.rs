//! The example scenarios and studies of this folder, built into programs so that an installed
//! lossnet has them too.

macro_rules! files {
    ($($name:literal),+ $(,)?) => {
        &[$((concat!($name, ".yaml"), include_str!(concat!($name, ".yaml")))),+]
    };
}

/// Each example's path within the folder, and its text.
pub const FILES: &[(&str, &str)] = files![
    "six-node-light",
    "six-node-moderate",
    "six-node-heavy",
    "mesh36",
    "triangle",
    "multirate",
    "bistable",
    "tipping",
    "surge",
    "nsfnet-wavelengths",
    "nsfnet-elastic",
    "studies/six-node-reservation",
    "studies/six-node-policies",
    "studies/network-size",
    "studies/rare-to-overload",
];

/// The names of the example scenarios.
pub fn names() -> Vec<&'static str> {
    FILES
        .iter()
        .filter_map(|(path, _)| path.strip_suffix(".yaml"))
        .filter(|name| !name.contains('/'))
        .collect()
}

/// The text of the example called `name`, such as `six-node-moderate`.
pub fn text(name: &str) -> Option<&'static str> {
    FILES.iter().find(|(path, _)| path.strip_suffix(".yaml") == Some(name)).map(|(_, text)| *text)
}

/// The standing benchmark's networks and their true blocking, as JSON.
#[doc(hidden)]
pub const BENCHMARK: &str = include_str!("benchmark/truth.json");
