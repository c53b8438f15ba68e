//! A program written against the first release's crates. It must compile and pass as it stands.

use lossnet_model::{Builder, Demand, Link, Observer, Policy, Progress, Routes, Silent, erlang_b};
use lossnet_report::{Provenance, Report};
use lossnet_scenario::{Generator, ImportOptions, Overrides, Scenario, Source, import, parse_count};
use lossnet_sim::{Engine, Holding, Simulation, combine_streams, simulate, simulate_stream, stream_count};
use lossnet_solve::{Method, Solution, Solver, solve};
use lossnet_study::{
    Case, CompareOptions, Comparison, Error, Executor, Folder, Gap, Job, Local, Networks, Outcome, Point,
    Stamped, Study, Sweep, paper,
};

use crate::{stored, text};

struct Patient;

impl Observer for Patient {
    fn progress(&self, progress: Progress<'_>) {
        assert!(progress.done <= 1.0);
    }
}

/// Sends each job through JSON, as a cluster would.
struct Posted;

impl Executor for Posted {
    fn run(
        &self,
        jobs: &[Job],
        done: &(dyn Fn(usize, Outcome) -> Result<(), Error> + Sync),
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let posted = |job| serde_json::from_str::<Job>(&serde_json::to_string(job).unwrap()).unwrap();
        jobs.iter().enumerate().try_for_each(|(position, job)| done(position, posted(job).run(observer)?))
    }
}

#[test]
fn the_model_solver_and_simulator_are_used_directly() -> Result<(), Error> {
    let mut builder = Builder::new();
    let [a, b] = ["A", "B"].map(|name| builder.node(name));
    let link = builder.link(Link::new(10).between(a, b));
    builder
        .routing(Policy::Fixed, 0, &[])
        .demand(Demand::new(4.0).between(a, b), Routes::Listed(vec![vec![link]]));
    let network = builder.build()?.with_load_factor(2.0)?;
    let warnings: Vec<String> = network.warnings();
    assert!(warnings.is_empty());

    let mut options = lossnet_solve::Options::default();
    options.method = Method::Exact;
    assert!((solve(&network, &options, &Silent)?.blocking - erlang_b(10, 8.0)).abs() < 1e-6);
    assert!(Solver::new(Default::default()).solve(&network, &Patient)?.converged);

    let mut options = lossnet_sim::Options::default();
    (options.calls, options.engine) = (parse_count("1e5").ok(), Engine::Uniformised);
    let streams =
        (0..stream_count(&network, &options)?).map(|k| simulate_stream(&network, &options, k, &Silent));
    let combined = combine_streams(&network, &options, streams.collect::<Result<_, _>>()?)?;
    assert_eq!(combined, simulate(&network, &options, &Patient)?);
    assert!(
        Gap::between(erlang_b(10, 8.0), [combined.blocking, combined.low, combined.high]).error.abs() < 0.01
    );
    Ok(())
}

#[test]
fn cases_and_studies_run_and_report() -> Result<(), Error> {
    let mut options = ImportOptions::default();
    options.overrides.reservation = Some(1);
    let [links, traffic] = ["links.csv", "traffic.csv"].map(|name| Source::read(&stored(name)));
    let imported = import(&links?, Some(&traffic?), &options)?;
    assert_eq!(imported.build()?.links(), Scenario::load(stored("imported.yaml"))?.build()?.links());

    let mut overrides = Overrides::default();
    overrides.load_factor = Some(1.1);
    let case = Case::new(imported.with(&overrides))?;
    let warnings: Vec<String> =
        case.solve(&Default::default(), Holding::Deterministic, &Silent)?.result.warnings;
    assert!(warnings.iter().any(|warning| warning.contains("exponential")));

    let mut options = CompareOptions::default();
    (options.simulation.calls, options.criteria.threshold) = (Some(20_000), 0.1);
    let comparison = case.compare(&options, &Silent)?;
    assert_eq!(case.simulate_on(&Posted, &options.simulation, &Silent)?.result.calls, 20_000);
    assert_eq!(case.contrast(&[], &[0, 2], &options.simulation, &Silent)?.result.variants.len(), 2);
    let scratch = tempfile::tempdir().unwrap();
    let set_aside: Vec<String> =
        Folder::open(scratch.path())?.publish(&comparison.to_files(&Provenance::default()))?;
    assert!(set_aside.is_empty() && comparison.warnings() == comparison.result.warnings);

    let mut recipe = Generator::default();
    (recipe.nodes, recipe.capacity) = (3, 5);
    let mut study = Study::new(Networks::Generated(recipe));
    (study.options.load, study.options.comparison) = ("0.8,1".parse().ok(), options);
    let sweep = study.run(None, &Local, &Silent)?;
    assert_eq!(sweep, study.run(None, &Posted, &Silent)?);
    let point: &Point = &sweep.result.points[0];
    let [blocking, low, high]: [f64; 3] = point.demand_blocking[0];
    assert!(low <= blocking && blocking <= high);
    assert_eq!(lossnet::run(["lossnet", "--version"].map(Into::into)), 0);
    Ok(())
}

#[test]
fn stored_results_deserialise() {
    fn read<T: serde::de::DeserializeOwned>(name: &str) -> T {
        serde_json::from_str::<Stamped<T>>(&text(&format!("results/{name}.json"))).unwrap().result
    }
    assert_eq!(read::<Solution>("solve").warnings.len(), 1);
    assert_eq!(read::<Simulation>("simulate").calls, 20_000);
    assert_eq!(read::<Comparison>("compare").approximations.len(), 2);
    assert!(read::<Sweep>("sweep").converged());
    assert_eq!(read::<paper::Reproduction>("reproduce").tables[0].number, "V");
}
