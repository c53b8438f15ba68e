//! Workbooks. The three files in `workbooks/` hold the same sheets: an empty one, `Links` and `Calls`.

use std::io::{Cursor, Read, Write};

use lossnet_scenario::{ImportOptions, Scenario, limits};
use zip::write::SimpleFileOptions;

use crate::{import, options, says, summary};

pub(crate) const BOOKS: [&[u8]; 3] = [
    include_bytes!("workbooks/plan.xlsx"),
    include_bytes!("workbooks/plan.xls"),
    include_bytes!("workbooks/plan.ods"),
];

fn read(network: &[u8], traffic: Option<&[u8]>, options: &ImportOptions) -> Result<String, String> {
    let scenario = import(network, traffic, options).map_err(|error| error.to_string())?;
    Ok(summary(&scenario.build().unwrap()))
}

#[test]
fn repeated_cells_of_an_ods_file_are_counted_before_they_are_written_out() {
    let book = |rows: u32, cell: &str| {
        let repeated = format!(r#"table:number-columns-repeated="1000" {cell}"#);
        let last = format!(r#"table:number-rows-repeated="{rows}""#);
        read(
            &ods(&[&["name", "capacity", "load"], &["g", "5", "2"], &[&repeated]], &last),
            None,
            &options(|_| {}),
        )
    };
    // Office programs pad a sheet with empty cells to its full size.
    assert_eq!(book(1_000_000, "").unwrap(), book(1, "").unwrap());
    let long = format!(r#"office:string-value="{}""#, "x".repeat(3000));
    for (rows, cell) in [(90_000, r#"office:value="7""#), (5000, &long)] {
        assert!(book(rows, cell).unwrap_err().contains("over the limit of 10000000 cells or 200 MB"));
    }
}

#[test]
fn each_kind_of_workbook_reads_as_its_csv_would() {
    let sheet = |name: &'static str| options(|options| options.sheet = Some(name.into()));
    for book in BOOKS {
        let scenario = import(book, None, &options(|_| {})).unwrap();
        assert_eq!(summary(&scenario.build().unwrap()), "Ash-7:60 Ash-7=1.234");
        assert!(says(&scenario, "the sheet `Calls`"));
        assert_eq!(read(book, None, &sheet("2")).as_deref(), Ok("Ash-7:60 Ash-7=1.234"));

        let both =
            import(book, None, &options(|options| options.traffic_sheet = Some("calls".into()))).unwrap();
        assert_eq!(summary(&both.build().unwrap()), "Ash-7:60 Ash-7=5");
        assert!(!says(&both, "the sheet `Calls`"));
        assert_eq!(
            read(b"from,to,trunks\nAsh,7,9", Some(book), &sheet("Calls")).as_deref(),
            Ok("Ash-7:9 Ash-7=5")
        );
        assert!(read(book, None, &sheet("Lniks")).unwrap_err().contains("did you mean `Links`"));
    }
}

#[test]
fn a_scenario_can_name_a_workbooks_sheets() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("plan.xlsx"), BOOKS[0]).unwrap();
    std::fs::write(folder.path().join("net.yaml"), "links: plan.xlsx\ndemands: plan.xlsx#Calls").unwrap();
    let network = Scenario::load(folder.path().join("net.yaml")).unwrap().build().unwrap();
    assert_eq!(summary(&network), "Ash-7:60 Ash-7=1.234 Ash-7=5");
    assert!(
        Scenario::load(folder.path().join("plan.xlsx")).unwrap_err().to_string().contains("is a workbook")
    );
}

/// An xlsx file of these sheets, each with its state, its rows of cells between commas, and its merged cells.
/// A cell `=F` is a formula with no value, `=F=V` one with a value, and `@D` so many days as a date and time.
pub(crate) fn xlsx(sheets: &[(&str, &str, &str)], settings: &str) -> Vec<u8> {
    let cell = |(text, column): (&str, char), row: usize| match text.split('=').collect::<Vec<_>>()[..] {
        [""] => String::new(),
        ["", formula] => format!(r#"<c r="{column}{row}"><f>{formula}</f><v/></c>"#),
        ["", formula, value] => format!(r#"<c r="{column}{row}"><f>{formula}</f><v>{value}</v></c>"#),
        _ if text.starts_with('@') => format!(r#"<c r="{column}{row}" s="1"><v>{}</v></c>"#, &text[1..]),
        _ if text.parse::<f64>().is_ok() => format!(r#"<c r="{column}{row}"><v>{text}</v></c>"#),
        _ => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let (mut listed, mut related, mut files) = (String::new(), String::new(), Vec::new());
    let relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    for ((state, text, merged), n) in sheets.iter().zip(1..) {
        listed += &format!(r#"<sheet name="S{n}" sheetId="{n}" state="{state}" r:id="r{n}"/>"#);
        related +=
            &format!(r#"<Relationship Id="r{n}" Type="{relation}/worksheet" Target="worksheets/{n}.xml"/>"#);
        let row = |(line, row): (&str, usize)| {
            format!(
                r#"<row r="{row}">{}</row>"#,
                String::from_iter(line.split(',').zip('A'..).map(|at| cell(at, row)))
            )
        };
        let rows = String::from_iter(text.lines().zip(1..).map(row));
        let merged = String::from_iter(
            merged.split_whitespace().map(|cells| format!(r#"<mergeCell ref="{cells}"/>"#)),
        );
        let xml =
            format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>");
        files.push((format!("xl/worksheets/{n}.xml"), xml));
    }
    let root = format!(r#"<Relationship Id="r" Type="{relation}/officeDocument" Target="xl/workbook.xml"/>"#);
    let others = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{relation}"><sheets>{listed}</sheets>{settings}</workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>")),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#.into(),
        ),
    ];
    zipped(files.into_iter().chain(others.map(|(name, text)| (name.into(), text))))
}

fn zipped(files: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut book = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        book.start_file(name, SimpleFileOptions::default()).unwrap();
        book.write_all(text.as_bytes()).unwrap();
    }
    book.finish().unwrap().into_inner()
}

/// An ods file with one sheet of these rows. A cell is its attributes in XML, or else a word.
fn ods(rows: &[&[&str]], attributes_of_last: &str) -> Vec<u8> {
    let cell = |text: &&str| match text.contains('=') {
        true => format!("<table:table-cell {text}/>"),
        false => format!(r#"<table:table-cell office:string-value="{text}"/>"#),
    };
    let row = |(cells, number): (&&[&str], usize)| {
        let attributes = if number == rows.len() { attributes_of_last } else { "" };
        format!(
            "<table:table-row {attributes}>{}</table:table-row>",
            String::from_iter(cells.iter().map(cell))
        )
    };
    let rows = String::from_iter(rows.iter().zip(1..).map(row));
    let content = format!(
        r#"<office:document-content><table:table table:name="a">{rows}</table:table></office:document-content>"#
    );
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    let files = [("mimetype", kind), ("META-INF/manifest.xml", "<manifest/>"), ("content.xml", &content)];
    zipped(files.map(|(name, text)| (name.into(), text.into())))
}

const GROUP: &str = "Name,Circuits,Erlangs\nNorth,30,20";

#[test]
fn the_sheet_that_is_read_is_the_first_visible_one_with_data() {
    let found =
        |first: (&str, &str, &str)| read(&xlsx(&[first, ("visible", GROUP, "")], ""), None, &options(|_| {}));
    for first in [
        ("hidden", "Name,Circuits,Erlangs\nOld,1,1", ""),
        ("veryHidden", "Name,Circuits,Erlangs\nOld,1,1", ""),
        ("visible", "Trunk plan\nAuthor,Planning\nStatus,Draft\nApproved by,Board", "A1:B1"),
        ("visible", "Owner,Planning\nVersion,2\nYear,2026", ""),
        ("visible", "Sheet,Holds,Kept by\nS2,The groups,Planning", ""),
    ] {
        assert_eq!(found(first).as_deref(), Ok("North:30 North=20"), "{first:?}");
    }
    for data in ["A,B\nB,C", "A,B,7", ",A,B\nA,,4\nB", "0,4\n4,0"] {
        assert!(!found(("visible", data, "")).unwrap().contains("North"), "{data}");
    }
    assert!(found(("visible", "Name,Circuits,Erlangs\nEast,many,1", "")).unwrap_err().contains("S1:2"));
    let unseen =
        import(&xlsx(&[("visible", "Cover", ""), ("hidden", GROUP, "")], ""), None, &options(|_| {}));
    assert!(says(&unseen.unwrap(), "this sheet is hidden"));
}

#[test]
fn a_formula_that_was_never_calculated_is_refused_where_it_is_read() {
    let found = |text, settings| read(&xlsx(&[("visible", text, "")], settings), None, &options(|_| {}));
    let uncalculated = r#"<calcPr fullCalcOnLoad="1"/>"#;
    for (text, settings) in [
        ("Name,Circuits,Erlangs\nNorth,30,=4*5", ""),
        ("Name,Circuits,Erlangs\nNorth,30,=4*5=0", uncalculated),
        ("Name,Circuits,Erlangs\n=D9,30,20", ""),
        (",A,B\nA,,=2*2\nB", ""),
    ] {
        assert!(found(text, settings).unwrap_err().contains("net.csv:2"), "{text}");
        assert!(found(text, settings).unwrap_err().contains("a formula with no saved value; open"), "{text}");
    }
    let harmless = "Name,Circuits,Erlangs,Share\nNorth,30,=4*5=20,=C2/B2\nTotal,=B2,=C2";
    assert_eq!(found(harmless, uncalculated).as_deref(), Ok("North:30 North=20"));
    let book = ods(&[&["Name", "Circuits", "Erlangs"], &["North", "30", r#"table:formula="of:=4*5""#]], "");
    assert!(read(&book, None, &options(|_| {})).unwrap_err().contains("no saved value"));
}

#[test]
fn merged_cells_each_have_the_value() {
    let text = "Plan\nFrom,To,Circuits\nA,B,10\n,C";
    let spans = |text| format!(r#"office:string-value="{text}" table:number-rows-spanned="2""#);
    for book in [
        xlsx(&[("visible", text, "A1:C1 A3:A4 C3:C4")], ""),
        ods(&[&["Plan"], &["From", "To", "Circuits"], &[&spans("A"), "B", &spans("10")], &["", "C"]], ""),
    ] {
        let scenario = import(&book, None, &options(|_| {})).unwrap();
        assert!(summary(&scenario.build().unwrap()).starts_with("A-B:10 A-C:10 "));
        assert!(says(&scenario, "taken for each of them, on these lines: 3"));
    }
}

#[test]
fn a_matrixs_rows_may_end_in_blanks() {
    let book = xlsx(&[("visible", ",A,B,C,D\nA,,5\nB,5,,6\nC,,6,,7\nD,,,7", "")], "");
    assert!(read(&book, None, &options(|_| {})).unwrap().starts_with("A-B:5 B-C:6 C-D:7 "));
}

/// The xlsx file with the XML of its `Links` sheet changed.
pub(crate) fn with_sheet(change: impl Fn(&str) -> Vec<u8>) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(BOOKS[0])).unwrap();
    let mut changed = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let (mut entry, mut text) = (archive.by_index(index).unwrap(), String::new());
        entry.read_to_string(&mut text).unwrap();
        let name = entry.name().unwrap().to_string();
        changed.start_file(&name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        changed.write_all(&if name.ends_with("sheet2.xml") { change(&text) } else { text.into() }).unwrap();
    }
    changed.finish().unwrap().into_inner()
}

#[test]
fn what_a_workbook_unpacks_to_is_limited() {
    let padded = with_sheet(|_| vec![b' '; limits::UNPACKED_BYTES as usize]);
    let far_cells: String =
        (9..999).map(|row| format!("<row r=\"{row}\"><c r=\"XFD{row}\"><v>1</v></c></row>")).collect();
    let sparse = with_sheet(|xml| xml.replace("</sheetData>", &(far_cells.clone() + "</sheetData>")).into());
    for (book, expected) in [
        (&padded[..], "unpacks to more"),
        (&sparse, "limit of 10000000 cells"),
        (&BOOKS[0][..900], "cannot be read as"),
    ] {
        let message = read(book, None, &options(|_| {})).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}
