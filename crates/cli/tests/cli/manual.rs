//! The manual's commands, run as a reader would run them.
//!
//! In a page, a block fenced as `yaml NAME` or `csv NAME` is a file to save. Each line of an `sh` block is a command.
//! A `text` block quotes the commands before it, and may leave parts out with `…`.

use std::fs;

use crate::{folder_with, run};

/// The ways in which a page starts lossnet.
const PROGRAMS: [&str; 2] = ["lossnet ", "cargo run --release -- "];

/// Line breaks and the widths of columns do not count.
fn words(text: &str) -> String {
    Vec::from_iter(text.split_whitespace().filter(|word| !word.starts_with('─'))).join(" ")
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
                // That script is what runs this test.
                for line in lines.filter(|line| *line != "scripts/test") {
                    let arguments =
                        PROGRAMS.iter().find_map(|program| line.strip_prefix(program)).expect(line);
                    let done = run(folder.path(), arguments);
                    assert_eq!(done.code, Some(0), "{line}: {}", done.stderr);
                    printed += &(done.stdout + &done.stderr);
                    counts[0] += 1;
                }
            }
            ["text"] => {
                for quoted in body.split('…').map(words) {
                    assert!(words(&printed).contains(&quoted), "`{quoted}` is not in:\n{printed}");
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
    for page in ["README.md", "docs/tutorial.md", "docs/guides/importing.md", "docs/guides/planning.md"] {
        let [commands, quotations] = follow(page);
        assert!(commands >= 5 && quotations >= 1, "{page}");
    }
}
