//! Mutated files either give an error fit to print, or a scenario that survives being written.
//! Set `PROPTEST_CASES` for a longer run.

use lossnet_model::words::is_control;
use lossnet_scenario::{Error, ImportOptions, Scenario, Source};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{build, import, importing, spreadsheets};

const MATRIX: &str = "Title\n,A,B,C\nA,-,1,2\nB,1,-,3\nC,2,3,-\n";
const PIECES: &[&str] = &[
    "",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ";",
    "\t",
    "\n",
    "\"",
    "'",
    ":",
    " ",
    "-",
    "#",
    "0",
    "1",
    ".",
    "e9",
    "1e999",
    "4294967296",
    "é",
    "\u{1b}",
    "\u{85}",
    "\u{feff}",
    "*a",
    "&a ",
    "<<: ",
    "null",
    "A",
    "META",
    "\\",
    "~",
    "? ",
    "---\n",
];

fn holds(read: Result<Scenario, Error>) -> Result<(), TestCaseError> {
    match read.and_then(|scenario| Ok((scenario.build()?, scenario.to_yaml()))) {
        Ok((network, yaml)) => prop_assert_eq!(format!("{network:?}"), format!("{:?}", build(&yaml)?)),
        Err(error) => prop_assert!(!error.to_string().chars().any(is_control)),
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_mutation_panics_or_changes_on_being_written(
        edits in prop::collection::vec((any::<Index>(), 0..6usize, select(PIECES)), 1..5),
    ) {
        let mutated = |text: &str| {
            let mut bytes = text.as_bytes().to_vec();
            for (at, removed, piece) in &edits {
                let at = at.index(bytes.len() + 1);
                bytes.splice(at..(at + removed).min(bytes.len()), piece.bytes());
            }
            bytes
        };
        let options = ImportOptions::default();
        for text in [importing::SNDLIB, importing::NODE_LINK, spreadsheets::CLEAN, MATRIX, "0,1\n1,0"] {
            holds(import(&mutated(text), None, &options))?;
            holds(import(MATRIX.as_bytes(), Some(&mutated(text)), &options))?;
        }
        let yaml = mutated(lossnet_examples::text("multirate").unwrap());
        holds(Source::from_bytes(&yaml, "net.yaml").and_then(|source| Scenario::from_source(&source, None)))?;
    }
}
