//! What a terminal shows. The Python tests run the command on a real one.

use console::{measure_text_width, strip_ansi_codes};
use lossnet_report::{Report, Screen, Stored};

use crate::{folder_with, run};

const TOWNS: &str = "links:
  - {from: Palo-Alto, to: San-Diego, capacity: 9, load: 7}
  - {from: San-Diego, to: 東京都千代田区, capacity: 9, load: 6}
  - {from: Palo-Alto, to: 東京都千代田区, capacity: 9, load: 8}";

fn result(line: &str) -> Stored {
    let folder = folder_with(&[("towns.yaml", TOWNS)]);
    Stored::parse(run(folder.path(), &format!("{line} --format json")).stdout).unwrap()
}

fn screen(width: usize, height: Option<usize>) -> Screen {
    Screen { width: Some(width), height, colour: true }
}

#[test]
fn a_result_and_its_warnings_keep_to_the_screen() {
    for line in [
        "solve mesh36",
        "solve six-node-moderate",
        "simulate nsfnet-elastic --calls 1e5",
        "compare six-node-moderate --calls 1e6",
        "compare towns.yaml --calls 1e5",
        "sensitivity multirate",
        "bounds six-node-heavy",
        "tune six-node-moderate --calls 1e5",
        "design triangle --target 0.1 --max-calls 1e5",
    ] {
        let result = result(line);
        for (width, height) in [(80, 23), (60, 40), (132, 50)] {
            let screen = screen(width, Some(height));
            let warnings =
                result.open_warnings().into_iter().map(|text| screen.message("warning", &text) + "\n");
            let shown = result.to_screen(&screen) + &warnings.collect::<String>();
            assert!(shown.lines().count() <= height, "{shown}");
            assert!(shown.lines().all(|line| measure_text_width(line) <= width), "{shown}");
        }
    }
}

#[test]
fn a_screen_shows_the_worst_demands_and_says_how_to_see_the_rest() {
    let result = result("solve mesh36");
    let mut demands = result.to_result::<lossnet::Solution>().unwrap().result.demands;
    demands.sort_by(|a, b| b.blocking.total_cmp(&a.blocking));
    let shown = result.to_screen(&Screen { colour: false, ..screen(80, Some(23)) });
    let names = shown.lines().skip_while(|line| !line.starts_with("network")).skip(1).take(3);
    assert!(
        names
            .map(|line| line.split(' ').next().unwrap())
            .eq(demands[..3].iter().map(|own| own.demand.title()))
    );
    assert!(
        shown.contains("of 630 demands") && shown.contains("--all") && !shown.contains('\u{1b}'),
        "{shown}"
    );
}

#[test]
fn a_result_that_fits_differs_from_the_piped_one_only_in_colour() {
    let result = result("compare towns.yaml --calls 1e5");
    let shown = result.to_screen(&screen(200, Some(60)));
    assert!(shown.contains('\u{1b}') && strip_ansi_codes(&shown) == result.to_table(), "{shown}");
}

#[test]
fn a_narrow_screen_that_shows_all_loses_no_word() {
    let result = result("compare multirate --calls 1e5");
    let (whole, narrow) = (result.to_table(), result.to_screen(&screen(50, None)));
    assert!(narrow.lines().all(|line| measure_text_width(line) <= 50), "{narrow}");
    let count =
        |text: &str, word| strip_ansi_codes(text).split_whitespace().filter(|own| *own == word).count();
    for word in whole.split_whitespace().filter(|word| !word.starts_with('─')) {
        assert!(count(&narrow, word) >= count(&whole, word), "{word} in {narrow}");
    }
}

#[test]
fn people_can_tell_a_pair_s_ends_apart_and_programs_keep_their_names() {
    let folder = folder_with(&[("towns.yaml", TOWNS)]);
    for line in [
        "check --routes",
        "solve",
        "compare --calls 1e4",
        "sensitivity --link Palo-Alto-San-Diego --calls 1e4",
    ] {
        let done = run(folder.path(), &format!("{line} towns.yaml --out {}", &line[..4]));
        let page = std::fs::read_to_string(folder.path().join(&line[..4]).join("report.html")).unwrap();
        let page = &page[..page.find("Repeating this run").unwrap()];
        for text in [&(done.stdout + &done.stderr), page] {
            assert!(text.contains("Palo-Alto – San-Diego") && !text.contains("Alto-San"), "{text}");
        }
    }
    let routes = &run(folder.path(), "check towns.yaml --routes --format json").json()["routes"];
    assert_eq!(routes[0][0][0], "Palo-Alto-San-Diego");
}
