//! Replays a call log on one trunk group. `cargo run --release --example call_log [LOG.csv CIRCUITS]`
//!
//! Under its header, each line of the log has a call's start and its duration, in seconds and in order.

use std::error::Error;
use std::sync::Arc;

use lossnet::model::DemandId;
use lossnet::{Arrival, CallSource, Case, Own, Random, Report, SimulateOptions, Simulation, Stamped};

/// On two circuits, the calls at 20, 30 and 420 are blocked.
const MADE_UP_LOG: &str =
    "start,duration\n0,120\n10,90\n20,60\n30,45\n200,30\n400,100\n410,80\n420,70\n600,20\n900,50";

/// Starts at a random call, and goes round and round. So the interval is for this log, and not for other days like it.
#[derive(Clone)]
struct Replay {
    calls: Arc<[Arrival]>,
    next: Option<usize>,
}

impl CallSource for Replay {
    fn next_call(&mut self, random: &mut Random<'_>) -> Arrival {
        let position = self.next.unwrap_or_else(|| random.below(self.calls.len()));
        self.next = Some((position + 1) % self.calls.len());
        self.calls[position]
    }
}

fn replay(log: &str, circuits: u32) -> Result<Stamped<Simulation>, Box<dyn Error>> {
    let mut rows = Vec::new();
    for line in log.lines().skip(1) {
        let (start, duration) = line.split_once(',').ok_or("a line needs a start and a duration")?;
        rows.push((start.parse::<f64>()?, duration.parse::<f64>()?));
    }
    let [(first, _), .., (last, _)] = rows[..] else { return Err("the log needs two calls or more".into()) };
    // The first call follows the last after the mean gap.
    let mut before = first - (last - first) / (rows.len() - 1) as f64;
    let call = |&(start, duration): &(f64, f64)| {
        Arrival::new(DemandId::new(0), start - std::mem::replace(&mut before, start)).lasting(duration)
    };
    let source = Replay { calls: rows.iter().map(call).collect(), next: None };

    let holding_time = rows.iter().map(|row| row.1).sum::<f64>() / rows.len() as f64;
    let group = Case::parse(&format!(
        "classes: [{{name: calls, holding_time: {holding_time}}}]\nlinks: [{{name: group, capacity: {circuits}, load: 1}}]"
    ))?;
    Ok(group.simulate_with(
        &Own::default().source("the log", source),
        &SimulateOptions::default().calls(1_000_000),
    )?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let run = match &Vec::from_iter(std::env::args().skip(1))[..] {
        [] => replay(MADE_UP_LOG, 2)?,
        [file, circuits] => replay(&std::fs::read_to_string(file)?, circuits.parse()?)?,
        _ => return Err("give a log and a number of circuits".into()),
    };
    print!("{}", run.to_table());
    run.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}

#[test]
fn three_of_the_ten_calls_are_blocked() {
    let run = replay(MADE_UP_LOG, 2).unwrap();
    assert!(run.low <= 0.3 && 0.3 <= run.high && run.high - run.low < 0.01, "{}", run.to_table());
}
