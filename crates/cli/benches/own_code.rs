//! The speed of users' own code, over that of the same rule built into the general engine. `cargo bench --bench own_code`

use std::time::Instant;

use lossnet::model::DemandId;
use lossnet::{
    Arrival, Call, CallSource, Case, Engine, Error, Own, Random, RoutingRule, SimulateOptions,
    SlotAssignment, SlotSet,
};

const CALLS: u64 = 5_000_000;
const REPEATS: usize = 5;

#[derive(Clone)]
struct LeastLoaded;

impl RoutingRule for LeastLoaded {
    fn route(&mut self, call: &mut Call<'_>) -> Option<usize> {
        // Of equals, `max_by_key` takes the last.
        let alternatives =
            || (1..call.route_count()).rev().filter_map(|route| Some((route, call.spare(route)?)));
        call.spare(0).map(|_| 0).or_else(|| Some(alternatives().max_by_key(|&(_, spare)| spare)?.0))
    }
}

#[derive(Clone)]
struct Sequential;

impl RoutingRule for Sequential {
    fn route(&mut self, call: &mut Call<'_>) -> Option<usize> {
        (0..call.route_count()).find(|&route| call.spare(route).is_some())
    }
}

#[derive(Clone)]
struct FirstFit;

impl SlotAssignment for FirstFit {
    fn first_slot(&mut self, _: &mut Call<'_>, _: usize, places: SlotSet<'_>) -> u32 {
        places.first().unwrap_or(0)
    }
}

#[derive(Clone)]
struct Poisson {
    demands: usize,
    load: f64,
}

impl CallSource for Poisson {
    fn next_call(&mut self, random: &mut Random<'_>) -> Arrival {
        Arrival::new(DemandId::new(random.below(self.demands)), random.exponential() / self.load)
    }
}

fn main() -> Result<(), Error> {
    let (own, optical) = (Own::default, Case::example("nsfnet-elastic")?);
    let even = Case::parse("complete: {nodes: 6, capacity: 100, load: 90}\nrouting: {reservation: 4}")?;
    let cases = [
        (
            "Least-loaded, 6 nodes",
            Case::example("six-node-moderate")?,
            own().routing("own", LeastLoaded),
            Engine::Calendar,
        ),
        (
            "Least-loaded, 36 nodes",
            Case::example("mesh36")?,
            own().routing("own", LeastLoaded),
            Engine::Calendar,
        ),
        ("Sequential, optical", optical.clone(), own().routing("own", Sequential), Engine::Auto),
        ("First-fit, optical", optical, own().assignment("own", FirstFit), Engine::Auto),
        (
            "Poisson calls, 6 nodes",
            even,
            own().source("own", Poisson { demands: 15, load: 1350.0 }),
            Engine::Calendar,
        ),
    ];
    println!("| Your own | Speed over the built-in |\n| --- | --- |");
    for (name, case, own, engine) in cases {
        let options = SimulateOptions::default().calls(CALLS).engine(engine);
        let mut least = [f64::INFINITY; 2];
        for _ in 0..REPEATS {
            for (least, own) in least.iter_mut().zip([&Own::default(), &own]) {
                let start = Instant::now();
                let run = case.simulate_with(own, &options)?;
                *least = least.min(start.elapsed().as_secs_f64() / (run.calls + run.warmup_calls) as f64);
            }
        }
        println!("| {name} | {:.2} |", least[0] / least[1]);
    }
    Ok(())
}
