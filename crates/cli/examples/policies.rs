//! Which routing policy loses fewest calls on a generated network? `cargo run --release --example policies`

use lossnet::{Case, ContrastOptions, Error, Generator, Kind, Overrides, Policy, Report, SimulateOptions};

fn main() -> Result<(), Error> {
    let recipe = Generator::default().kind(Kind::Asymmetric).nodes(8).capacity(50).load(42.0);
    let case = Case::generate(&recipe)?.with(&Overrides::default().reservation(3))?;

    let options = ContrastOptions::default()
        .policy([Policy::Fixed, Policy::Dar, Policy::LeastLoaded])
        .simulation(SimulateOptions::default().calls(5_000_000));
    let contrast = case.contrast(&options)?;
    print!("{}", contrast.to_table());
    contrast.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
