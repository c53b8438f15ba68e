use lossnet_model::Silent;
use lossnet_study::paper::{Options, Quantity, Verdict, reproduce};

#[test]
fn tables_four_and_five_match_the_printed_digits() {
    let mut options = Options::default();
    options.tables = vec!["iv".into(), "5".into()];
    let found = reproduce(&options, &Silent).unwrap().result;
    let cells = found.tables.iter().flat_map(|table| &table.cells);
    let exact: Vec<_> =
        cells.filter(|cell| matches!(cell.quantity, Quantity::Approximated | Quantity::Iterations)).collect();
    assert_eq!(exact.len(), 36);
    exact.iter().for_each(|cell| assert_eq!(cell.verdict, Some(Verdict::Matches), "{cell:?}"));
}
