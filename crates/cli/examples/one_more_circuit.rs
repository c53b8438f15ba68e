//! Where does one more circuit help most? `cargo run --release --example one_more_circuit`

use lossnet::model::{Silent, Variation};
use lossnet::solve::Solver;
use lossnet::{Case, Error, SolveOptions};

fn main() -> Result<(), Error> {
    let case = Case::example("six-node-heavy")?;
    let network = case.network();
    // One solver starts each network from the solution before.
    let mut solver = Solver::new(SolveOptions::default());
    let before = solver.solve(network, &Silent)?;
    before.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

    let mut savings = Vec::new();
    for link in network.link_ids() {
        let larger = network.varied(&Variation::default().capacity(link, network.link(link).capacity + 1))?;
        let after = solver.solve(&larger, &Silent)?;
        savings.push(((before.blocking - after.blocking) * network.total_load(), network.link_label(link)));
    }
    savings.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (erlangs, link) in savings {
        println!("{link}: saves {erlangs:.3} erlangs, by reduced load");
    }
    Ok(())
}
