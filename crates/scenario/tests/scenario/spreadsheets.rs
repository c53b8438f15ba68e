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
fn a_matrix_header_may_differ_from_its_rows_in_case() {
    assert_eq!(read(b",OSLO,bergen\nOslo,-,5\nBergen,5,-", None).unwrap(), "Oslo-Bergen:5 Oslo-Bergen=1");
}
