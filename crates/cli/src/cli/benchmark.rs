//! `lossnet benchmark`: scores methods, or writes out its points for a method in any language.

use std::path::Path;

use lossnet_study::{BenchmarkOptions, Error, benchmark, benchmark_points};

use super::args::BenchmarkArgs;
use super::console::{tell, watched};
use super::files::{Existing, write};
use super::output::Output;

const TABLE: &str = "predictions.csv";

pub(super) fn run(arguments: BenchmarkArgs, mut output: Output) -> Result<bool, Error> {
    let options = arguments.flags.options()?;
    if let Some(folder) = arguments.write {
        return write_points(&folder, &options).map(|()| true);
    }
    output.open(arguments.out)?;
    output.show(&watched(|observer| benchmark(&[], &options, observer))?)
}

fn write_points(folder: &Path, options: &BenchmarkOptions) -> Result<(), Error> {
    let (points, existing) = (benchmark_points(options)?, Existing::Keep("choose another folder"));
    // No name in the benchmark needs quotes.
    let mut table = String::from("point,name,from,to,class,load,blocking\n");
    for point in &points {
        let network = point.scenario.build()?;
        for label in network.demand_ids().map(|demand| network.demand_label(demand)) {
            let names =
                [label.name, label.from, label.to, label.class].map(Option::unwrap_or_default).join(",");
            table += &format!("{},{names},{},\n", point.name, label.load);
        }
    }
    // This comes first, since it is the one that a user may have filled in.
    write(&folder.join(TABLE), table.as_bytes(), existing)?;
    for point in &points {
        write(&folder.join(format!("{}.yaml", point.name)), point.scenario.to_yaml().as_bytes(), existing)?;
    }
    let table = folder.join(TABLE);
    tell(
        "note",
        &format!(
            "wrote {} scenarios; fill in the blocking in {}, and give it to --against",
            points.len(),
            table.display()
        ),
    );
    Ok(())
}
