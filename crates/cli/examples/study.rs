//! A study with progress, kept in a folder so that it resumes. `cargo run --release --example study`

use lossnet::{Error, Observer, Progress, Study};

struct Rounds;

impl Observer for Rounds {
    fn progress(&self, progress: Progress<'_>) {
        if progress.done == 1.0 {
            eprintln!("finished {}", progress.stage);
        }
    }
}

fn main() -> Result<(), Error> {
    let study = Study::open("six-node-moderate")?.with(|options| options.reservation([3, 6]));
    let sweep = study.kept_in("study").watched_by(Rounds).run()?;
    println!("{}\nThe report is study/report.html.", sweep.verdict);
    Ok(())
}
