use lossnet_scenario::ImportOptions;

use crate::{import, summary};

pub(crate) const CLEAN: &str = "from,to,capacity,load\nZürich,NO,36,27.5\n007,1.10,24,7\n";

fn read(network: &[u8], traffic: Option<&[u8]>) -> Result<String, String> {
    let scenario = import(network, traffic, &ImportOptions::default()).map_err(|error| error.to_string())?;
    Ok(summary(&scenario.build().unwrap()))
}

#[test]
fn files_as_people_save_them_read_like_the_clean_one() {
    let utf16 =
        |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
    let variants = [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}").into(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{CLEAN}")),
        utf16(u16::to_be_bytes, CLEAN),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace('ü', "u\u{308}").into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(',', "\t").into(),
        CLEAN.replace(',', " , ").into(),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace("27.5", "27,5")).into(),
        CLEAN.replace("from,to,capacity,load", " Source ,TARGET,# Trunks,Offered load (erlangs)").into(),
        format!("Trunk plan, spring\n,,,\n{}", CLEAN.replace('\n', ",\n\n,,,\n")).into(),
        CLEAN.replace("36", "36.0").into(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(
            read(bytes, None).unwrap(),
            "Zürich-NO:36 007-1.10:24 Zürich-NO=27.5 007-1.10=7",
            "variant {index}"
        );
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line() {
    for (text, expected) in [
        ("from;to;capacity\n\nA;B;1.000", "net.csv:3: link A-B: capacity is 1.000, where a mark may"),
        ("from,to,capacity\nA,B,\"1,000\"", "net.csv:2: link A-B: capacity is 1,000, where a mark may"),
        ("from;to;capacity;load\nA;B;9;2,5\nA;C;9;1.250", "net.csv:3: link A-C: load is 1.250, where"),
        ("from,to,capacity,load\nA,B,9,2,5", "net.csv:2: the row has more cells than the header"),
        ("from,to,trunks,capacity\nA,B,9,2", "net.csv:1: two columns give `capacity`"),
        ("from,to,capacity\nA,\"B,9\nA,C,9\n", "net.csv:2: a quotation mark"),
        (",A,B,C,D\nA,-,1,2,3\nB,-,4,5\nC,-,6\nD,-", "net.csv:3: the row has 3 values"),
        (",A,B\nA,-,1\nC,1,-", "row `C` is repeated or has no column"),
    ] {
        let message = read(text.as_bytes(), None).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn one_number_with_both_marks_settles_the_thousands_of_its_file() {
    for text in [
        "from,to,capacity,load\nA,B,\"1,200\",\"1,100.25\"",
        "from;to;capacity;load\nA;B;1.200;1.100,25",
        "from;to;capacity;load\nA;B;1\u{202f}200;1 100,25",
        "from;to;capacity;load\nA;B;1'200;1'100.25",
    ] {
        assert_eq!(read(text.as_bytes(), None).as_deref(), Ok("A-B:1200 A-B=1100.25"), "{text}");
    }
    assert!(read(b"from;to;capacity;load\nA;B;1,200;1,100.25\nA;C;9;2,5", None).is_err());
}

#[test]
fn every_layout_of_a_matrix_gives_the_same_network() {
    for capacity in [
        ",1,2,3\n1,0,10,20\n2,10,0,30\n3,20,30,0",
        "Trunks\nnode;1;2;3\n1;-;10;20\n2;;-;30\n3;;;-",
        ",1,2,3\n1,\n2,10\n3,20,30",
        "1,2,3\n1,,10,20\n2,10,,30\n3,20,30,",
        ",1,2,3\n3,20,30,x\n1,x,10,20\n2,10,x,30",
        "0,10,20\n10,0,30\n20,30,0",
        "0,10,20\n0,0,30\n0,0,0",
        "-\n10,-\n20,30,-",
        "# trunks, by site\n3\n0 10 20\n10 0 30\n20 30 0",
        "Inf,10,20\n10,NaN,30\n20,30,inf",
        "  1  2  3\n1 0 10 20\n2 10 0 30\n3 20 30 0",
        ",1\u{a0},2,3,Total\n\u{a0}1,0,10,20,30\n2,10,0,30,40\n3,20,30,0,50\nTotal,30,40,50,120",
        ",1,2,3\n1,0,10,20\n2,10,0,30\n3,20,30,0\nSum,30,40,50",
    ] {
        let network = read(capacity.as_bytes(), Some(b";1;2;3\n1;-;1,5;2\n2;0,5;-;0\n3;1;0;-"));
        assert_eq!(network.as_deref(), Ok("1-2:10 1-3:20 2-3:30 1-2=2 1-3=3"), "{capacity}");
    }
}

#[test]
fn a_node_called_e_is_no_unit_and_a_title_makes_no_pivot_table() {
    assert_eq!(read(b"Name,D,E\nD,0,5\nE,5,0", None).unwrap(), "D-E:5 D-E=1");
    assert!(read(b"Plan,spring\n,A,B\nA,-,1\nC,1,-", None).unwrap_err().contains("has no column"));
}

#[test]
fn a_matrix_header_may_differ_from_its_rows_in_case() {
    assert_eq!(read(b",OSLO,bergen\nOslo,-,5\nBergen,5,-", None).unwrap(), "Oslo-Bergen:5 Oslo-Bergen=1");
}

#[test]
fn what_stands_around_a_list_is_not_read_as_part_of_it() {
    const ROWS: &str = "North,30,20\nSouth,12,6.5";
    for text in [
        "HEAD\nROWS\nTotal,42,26.5\nSource: counters,,",
        "HEAD\nROWS\nTOTAL:,42,27\nAverage,21,13\nNote: measured in spring, by hand\n* provisional,see above",
        "HEAD\nNorth,30,20\nNorth total,30,20\nSouth,12,6.5\nSub-total,12,6.5\nAll,42,26.5",
        "HEAD\nROWS\nFigures are for March, 2026",
        "HEAD\n---,---,---\nROWS",
        "HEAD\nTotal,42,26.5\nROWS",
        "HEAD\nROWS\n,42,26.5",
        "HEAD\nNorth,30,20\nHEAD\nSouth,12,6.5",
        "\"A study, in\n# two or\nthree lines of March 3, 2026\",,\nHEAD\nROWS\n\"Checked,\nand \"\"signed\"\"\"",
        "#,Site,Circuits,Erlangs\n1,North,30,20\n2,South,12,6.5",
        "#,Site,Circuits,Erlangs\n1,North,30,20\n2,South,12,6.5\n,Total,42,26.5",
        ",Site,Circuits,Erlangs\n0,North,30,20\n1,South,12,6.5",
        "Trunk,Installed,Offered\ngroup,circuits,erlangs\nROWS",
        "Name,Circuits,Traffic,\n,,Offered,Carried\nNorth,30,20,19\nSouth,12,6.5,6",
        ",,Busy hour,Blocked\nName,Circuits,CCS,Erlangs\nNorth,30,720,1\nSouth,12,234,1",
        ",circuits,erlangs\n,sum,mean\nsite,,\nROWS",
        "Report,Spring\nHEAD\nROWS",
        "\"Trunk\ngroup\",Circuits,\"Traffic,\n(erlangs)\"\nROWS",
    ] {
        let text = text.replace("HEAD", "Name,Circuits,Erlangs").replace("ROWS", ROWS);
        assert_eq!(
            read(text.as_bytes(), None).as_deref(),
            Ok("North:30 South:12 North=20 South=6.5"),
            "{text}"
        );
    }
    for text in [
        "from,to,trunks\nA,B,10\nA,C,12\nSource: inventory",
        "from,to,trunks\nA,B,10\n,C,12\nA,Total,22\nGrand Total,,22",
        "A,B,10\nA,C,12\nSource: inventory, spring",
    ] {
        let found = crate::read(text, |options| {
            options.columns.extend(
                (!text.starts_with("from"))
                    .then(|| ["from", "to", "capacity"].map(String::from))
                    .into_iter()
                    .flatten(),
            )
        });
        assert!(
            found.as_ref().is_ok_and(|found| found.starts_with("A-B:10 A-C:12 A-B=")),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn a_row_that_only_looks_like_a_total_is_kept() {
    assert_eq!(
        read(b"Name,Circuits,Erlangs\nNorth,30,20\nTotal Oil,30,6", None).unwrap(),
        "North:30 Total Oil:30 North=20 Total Oil=6"
    );
    assert_eq!(read(b"Name,Circuits,Erlangs\nA;B,3,2", None).unwrap(), "A;B:3 A;B=2");
    assert!(read(b"from,to,trunks\nA,B,4\nMean,B,9", None).unwrap().starts_with("A-B:4 Mean"));
    assert!(
        read(b"from,to,trunks\nA,B,4\nB", None)
            .unwrap_err()
            .contains("net.csv:3: link: it has `from` but no `to`")
    );
}

#[test]
fn a_caption_above_a_header_is_part_of_it() {
    assert_eq!(read(b",,Carried\nName,Circuits,Erlangs\nG,1,0.5", None).unwrap(), "G:1 G=1");
    assert!(read(b",,Daily\nName,Circuits,Minutes\nG,1,5", None).unwrap_err().contains("--busy-hour"));
}

#[test]
fn captions_and_pivot_tables_give_the_matrix_that_they_show() {
    for text in [
        ",,To,,\n,,A,B,C\nFrom,A,,1,2\n,B,,,3\n,C,,,",
        "Erlangs\n,Destination\nOrigin,A,B,C\nA,,1,2\nB,,,3\nC,,,\nSource: a survey",
        "From,To,,\n,A,B,C\nA,,1,2\nB,,,3\nC,,,",
        ",,From,,\n,,A,B,C\nTo,A,,,\nTo,B,1,,\nTo,C,2,3,",
        "to,A,B,C\nfrom,,,\nA,,1,2\nB,,,3\nC,,,",
        ",load,load\nto,B,C\nfrom,,\nA,1.0,2.0\nB,,3.0",
        "from,A,B\nto,,\nB,1,\nC,2,3",
        "from,B,C,All\nA,1,2,3\nB,,3,3\nAll,1,5,6",
        "Sum of load,Column Labels,,\nRow Labels,B,C,Grand Total\nA,1,2,3\nB,,3,3\nGrand Total,1,5,6",
        ",A,B,C,Total,Average\nA,,1,2,3,1\nB,,,3,3,1\nC,,,,0,0\nTotal,0,1,5,6,2\n* rounded",
    ] {
        let ring = b"from,to,trunks,directed\nA,B,9,true\nA,C,9,true\nB,C,9,true";
        let found = read(ring, Some(text.as_bytes())).unwrap();
        let mut demands = Vec::from_iter(found.split(' ').skip(3));
        demands.sort();
        assert_eq!(demands, ["A-B=1", "A-C=2", "B-C=3"], "{text}");
    }
    assert_eq!(read(b"from,A,B\nA,,5\nC,6,7", None).unwrap(), "A-C:6 A-B:5 C-B:7 A-C=1 A-B=1 C-B=1");
    assert!(
        read(b"from,to,trunks\nA,B,9", Some(b"Minutes per day,A,B\nA,,5\nB,,"))
            .unwrap_err()
            .contains("--busy-hour")
    );
}
