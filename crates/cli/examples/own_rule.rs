//! A routing rule of one's own, against least-loaded on the same calls. `cargo run --release --example own_rule`

use lossnet::{
    Call, Case, Contrast, ContrastOptions, Error, Own, Report, RoutingRule, SimulateOptions, Stamped,
};

/// A link costs more the fewer idle circuits it has. A call takes its cheapest route, unless that is an alternative that
/// costs over the limit.
#[derive(Clone)]
struct Cheapest {
    limit: f64,
}

impl RoutingRule for Cheapest {
    fn route(&mut self, call: &mut Call<'_>) -> Option<usize> {
        let cost = |route| {
            let links = call.network().route(call.demand(), route);
            links.iter().map(|&link| 1.0 / f64::from(call.idle(link))).sum::<f64>()
        };
        let fitting = (0..call.route_count()).filter(|&route| call.spare(route).is_some());
        let affordable = fitting
            .map(|route| (route, cost(route)))
            .filter(|&(route, cost)| route == 0 || cost < self.limit);
        affordable.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(route, _)| route)
    }
}

fn contrast(calls: u64) -> Result<Stamped<Contrast>, Error> {
    let own = Own::default().routing("cheapest", Cheapest { limit: 0.25 });
    let options = ContrastOptions::default().simulation(SimulateOptions::default().calls(calls));
    Case::example("six-node-moderate")?.contrast_with(&own, &options)
}

fn main() -> Result<(), Error> {
    let contrast = contrast(10_000_000)?;
    print!("{}", contrast.to_table());
    contrast.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}

#[test]
fn the_rule_beats_least_loaded() {
    let contrast = contrast(2_000_000).unwrap();
    assert!(
        contrast.to_table().contains("The least blocking was under cheapest routing"),
        "{}",
        contrast.to_table()
    );
    assert!(contrast.to_csv().lines().nth(2).unwrap().starts_with("cheapest,"));
}
