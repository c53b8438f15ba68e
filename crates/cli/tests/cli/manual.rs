//! The manual's commands, run as a reader would run them.
//!
//! In a page, a block fenced as `yaml NAME` or `csv NAME` is a file to save. Each line of an `sh` block is a command.
//! A `text` block quotes the commands before it, and may leave parts out with `…`. Its words must be printed as they stand. So
//! must its figures, unless the commands printed intervals: other random numbers must not fail the test.

use std::fs;

use crate::{folder_with, run};

/// The ways in which a page starts lossnet.
const PROGRAMS: [&str; 2] = ["lossnet ", "cargo run --release -- "];

/// Two runs differ by more than this many half-widths of a 95% interval about once in a thousand times.
const HALF_WIDTHS: f64 = 2.4;

/// A word or a figure, and the number of its line.
struct Token {
    text: String,
    line: usize,
}

impl Token {
    fn figure(&self) -> Option<f64> {
        self.text.parse().ok().filter(|figure: &f64| figure.is_finite())
    }
}

/// Line breaks, the widths of columns and the marks around a figure do not count.
fn tokens(text: &str) -> Vec<Token> {
    let words = text
        .lines()
        .enumerate()
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
    let token = |(line, word): (usize, &str)| Token {
        text: word.trim_matches(|c| "()%×.,:".contains(c)).into(),
        line,
    };
    words.filter(|(_, word)| !word.starts_with('─')).map(token).collect()
}

/// Whether `printed` has the quoted words in a row, with each figure within the noise of the printed one. That is the
/// noise of the interval on its line, or else of the widest, each as a share of its middle.
fn is_quoted(quoted: &str, printed: &str) -> bool {
    let (quoted, printed) = (tokens(quoted), tokens(printed));
    let interval = |three: &[Token]| {
        let (low, high) = three[0].figure().zip(three[2].figure()).filter(|_| three[1].text == "to")?;
        Some((three[0].line, ((high - low) / (high + low)).abs()))
    };
    let intervals: Vec<_> = printed.windows(3).filter_map(interval).collect();
    let agrees = |(quoted, printed): (&Token, &Token)| {
        let own = intervals.iter().find(|interval| interval.0 == printed.line).map(|interval| interval.1);
        let noise = own.or_else(|| intervals.iter().map(|interval| interval.1).reduce(f64::max));
        let last_digit =
            quoted.text.split_once('.').map_or(0.0, |(_, digits)| 0.1f64.powi(digits.len() as i32));
        match (quoted.figure(), printed.figure(), noise) {
            (Some(a), Some(b), Some(noise)) => (a - b).abs() <= HALF_WIDTHS * noise * b.abs() + last_digit,
            _ => quoted.text == printed.text,
        }
    };
    quoted.is_empty() || printed.windows(quoted.len()).any(|row| quoted.iter().zip(row).all(agrees))
}

#[test]
fn a_quoted_figure_may_differ_only_by_the_noise_of_its_run() {
    let printed = "Blocking is 7.880% (95% interval: 7.870 to 7.890%).";
    assert!(is_quoted("Blocking is 7.871% (95% interval: 7.862 to 7.880%)", printed));
    assert!(!is_quoted("Blocking is 7.840%", printed) && !is_quoted("Blocking was 7.880%", printed));
    assert!(!is_quoted("Blocking is 7.87%", "Blocking is 7.88%"));
}

/// Follows a page in an empty folder, and returns how many commands it ran and how many blocks quoted them.
fn follow(page: &str) -> [usize; 2] {
    let page = fs::read_to_string(format!("{}/../../{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let (folder, mut printed, mut counts) = (folder_with(&[]), String::new(), [0; 2]);
    for (fence, body) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match Vec::from_iter(fence.split_whitespace())[..] {
            [_, file] => fs::write(folder.path().join(file), body).unwrap(),
            ["sh"] => {
                printed.clear();
                let lines = body.lines().map(|line| line.split(" #").next().unwrap().trim());
                // That script is what runs this test, and the page is served until it is stopped.
                for line in lines.filter(|line| *line != "scripts/test" && !line.ends_with(" explore")) {
                    let arguments =
                        PROGRAMS.iter().find_map(|program| line.strip_prefix(program)).expect(line);
                    let done = run(folder.path(), arguments);
                    assert_eq!(done.code, Some(0), "{line}: {}", done.stderr);
                    printed += &(done.stdout + &done.stderr);
                    counts[0] += 1;
                }
            }
            ["text"] => {
                for quoted in body.split('…') {
                    assert!(is_quoted(quoted, &printed), "`{quoted}` is not in:\n{printed}");
                }
                counts[1] += 1;
            }
            _ => {}
        }
    }
    counts
}

#[test]
fn the_readme_the_tutorial_and_the_first_guides_print_what_they_quote() {
    for page in [
        "README.md",
        "docs/tutorial.md",
        "docs/guides/importing.md",
        "docs/guides/planning.md",
        "docs/guides/traffic.md",
        "docs/guides/time.md",
        "docs/guides/routing.md",
    ] {
        let [commands, quotations] = follow(page);
        assert!(commands >= 5 && quotations >= 1, "{page}");
    }
}
