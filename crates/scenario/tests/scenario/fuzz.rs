//! Mutated files either give an error fit to print, or a scenario that survives being written.
//! Set `PROPTEST_CASES` for a longer run.

use lossnet_model::words::is_control;
use lossnet_scenario::{Error, ImportOptions, Scenario, Source};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{build, graphs, import, importing, spreadsheets, workbooks};

const MATRIX: &str = "Title\n,A,B,C\nA,-,1,2\nB,1,-,3\nC,2,3,-\n";
const TEXTS: &[&str] = &[
    importing::SNDLIB,
    importing::NODE_LINK,
    spreadsheets::CLEAN,
    graphs::GML,
    graphs::GRAPHML,
    graphs::SNDLIB_XML,
    graphs::NET2PLAN,
    crate::optical_files::GNPY,
    MATRIX,
    "0,1\n1,0",
    ",A,B,Total\nA,0,1,1\nB,1,0,1\nTotal,1,1,2",
    "# ring\n3\n3\n1 2 10\n2 3 20\n1 3 30",
    "A B {'capacity': 3}\nB C {}",
    "# Group Trunks (E1) Calls AHT (s)\nEast 1 1,100.5 0:03:00",
    "Date,Hour,Group,Trunks,Carried calls,AHT (mm:ss)\n3/2/26,9,N,9,10,3:00:00\n,10,N,9,20,2:00:00\nTotal,,,9,30",
    "Site,9:00-9:30,9:30-10:00\nNorth,1,2\n* a note",
    "Start,End,Erlangs\n23:00,23:59,1\n0:00,1:00,2",
    "from,to,start,end,outcome\nA,B,2026-03-02 10:00:01,2026-03-02 10:09:00,ok\nB,A,2026-03-03 10:01:00,,blocked",
    "Start (s),Duration (min)\n10,1\n90000,2",
    ",load,load\nto,B,C\nfrom,,\nA,1,2\nB,,3",
    ",Traffic,\nWard,Arrivals per day,Service rate (per week)\nICU,2,1",
];
const PIECES: &[&str] = &[
    "<",
    ">",
    "\\ud842",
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
        let mutated = |bytes: &[u8]| {
            let mut bytes = bytes.to_vec();
            for (at, removed, piece) in &edits {
                let at = at.index(bytes.len() + 1);
                bytes.splice(at..(at + removed).min(bytes.len()), piece.bytes());
            }
            bytes
        };
        let options = ImportOptions::default();
        let mut by_position = ImportOptions::default();
        by_position.columns = ["from", "to", "capacity"].map(String::from).into();
        for bytes in TEXTS.iter().map(|text| mutated(text.as_bytes())) {
            holds(import(&bytes, None, &options))?;
            holds(import(&bytes, None, &by_position))?;
            holds(import(MATRIX.as_bytes(), Some(&bytes), &options))?;
        }
        for book in workbooks::BOOKS.map(mutated).into_iter().chain([workbooks::with_sheet(|xml| mutated(xml.as_bytes()))]) {
            holds(import(&book, None, &options))?;
        }
        let json = r#"{"name": "\ud842\udfb7", "complete": {"nodes": 2, "capacity": 1, "load": 1}, "routing": null}"#;
        for text in [lossnet_examples::text("multirate").unwrap(), json, crate::spectrum::ELASTIC] {
            let source = Source::from_bytes(&mutated(text.as_bytes()), "net.yaml");
            holds(source.and_then(|source| Scenario::from_source(&source, None)))?;
        }
    }
}
