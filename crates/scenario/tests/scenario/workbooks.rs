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
        let mut book = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        let word = |text| {
            format!(
                r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
            )
        };
        let content = format!(
            r#"<office:document-content><table:table table:name="a"><table:table-row>{}</table:table-row>
            <table:table-row>{}</table:table-row><table:table-row table:number-rows-repeated="{rows}">
            <table:table-cell table:number-columns-repeated="1000" {cell}/></table:table-row></table:table></office:document-content>"#,
            ["name", "capacity", "load"].map(word).concat(),
            ["g", "5", "2"].map(word).concat(),
        );
        let kind = "application/vnd.oasis.opendocument.spreadsheet";
        for (name, text) in
            [("mimetype", kind), ("META-INF/manifest.xml", "<manifest/>"), ("content.xml", &content)]
        {
            book.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            std::io::Write::write_all(&mut book, text.as_bytes()).unwrap();
        }
        read(&book.finish().unwrap().into_inner(), None, &options(|_| {}))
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
