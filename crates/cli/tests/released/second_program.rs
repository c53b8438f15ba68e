//! A program written against the second release's crate `lossnet`. It must compile and pass as it stands.

use lossnet::model::{DemandId, LinkId, Variation};
use lossnet::sim::{Dice, Experiment, Tally};
use lossnet::{
    Accuracy, Assignment, Case, CompareOptions, ContrastOptions, DesignOptions, Engine, Error, Estimator,
    Holding, Interval, Loads, MaxLoadOptions, Method, Overrides, Per, Policy, RegimeOptions, Report,
    Resolution, SensitivityOptions, SimulateOptions, SolveOptions, Stored, WarningCode, erlang_b,
};

use crate::SECOND;

const LINK: &str = "links: [{from: A, to: B, capacity: 10, load: 8}]";

fn short() -> SimulateOptions {
    SimulateOptions::default().calls(200_000).confidence(0.9999)
}

#[test]
fn cases_are_solved_simulated_and_compared() -> Result<(), Error> {
    let triangle = Case::example("triangle")?.with(&Overrides::default().policy(Policy::Sequential))?;
    let exact = triangle.solve(&SolveOptions::default().method(Method::Exact))?.blocking;
    for engine in [Engine::Calendar, Engine::Uniformised, Engine::Lanes] {
        let run = triangle.simulate(&short().engine(engine).estimator(Estimator::Plain))?;
        let Interval { low, high, .. } = run.interval();
        assert!(low < exact && exact < high);
    }
    let lognormal = triangle.solve_for("lognormal:2".parse::<Holding>().unwrap(), &Default::default())?;
    assert!(lognormal.typed_warnings.iter().any(|warning| warning.code == WarningCode::HoldingTimes));
    let comparison = Case::parse(LINK)?.compare(&CompareOptions::default().simulation(short()))?;
    assert_eq!(comparison.approximations[0].assessment.accuracy, Accuracy::Accurate);

    let light = Case::parse(LINK)?.with(&Overrides::default().load_factor(0.125))?;
    let rare = light.simulate(&short().rare(1e-9))?;
    assert_eq!(rare.demands[0].resolution, Some(Resolution::Resolved));
    assert_eq!(triangle.regimes(&RegimeOptions::default().precision(0.3))?.regimes.len(), 1);
    Ok(())
}

#[test]
fn plans_and_studies_are_made_and_stored() -> Result<(), Box<dyn std::error::Error>> {
    let link = Case::parse(LINK)?;
    let design = link.design(&DesignOptions::default().target(0.01).per(Per::Demand))?;
    assert!(design.confirmed && design.size.circuits == 15);
    let most = link.max_load(&MaxLoadOptions::default().target(erlang_b(10, 4.0)))?;
    assert!((most.load_factor - 0.5).abs() < 0.01);
    assert_eq!(link.sensitivity(&SensitivityOptions::default())?.links.len(), 1);
    assert!(Case::load(SECOND.path("designed.yaml"))?.solve(&Default::default())?.blocking < 0.1);

    let optical = Case::load(SECOND.path("optical.yaml"))?;
    let rules = ContrastOptions::default().assignment([Assignment::FirstFit, Assignment::RandomFit]);
    assert_eq!(optical.contrast(&rules.simulation(short()))?.variants.len(), 2);

    let (folder, loads) = (tempfile::tempdir()?, Loads::new(vec![1.0, 1.2])?);
    let sweep =
        link.study().with(|options| options.load(loads).refine(false)).kept_in(folder.path()).run()?;
    assert_eq!(Stored::open(folder.path())?.to_table(), sweep.to_table());
    Ok(())
}

#[test]
fn a_network_is_varied_and_a_running_one_copied() -> Result<(), Box<dyn std::error::Error>> {
    let network = Case::parse(LINK)?.network().varied(&Variation::default().capacity(LinkId::new(0), 3))?;
    let experiment = Experiment::new(&network, &SimulateOptions::default())?;
    let (mut dice, mut tally) = (Dice::new(1, 0), Tally::new(&network));
    let mut state = experiment.empty(&mut dice);
    assert!(state.advance_until(1000, &mut dice, &mut tally, |state| state.idle(LinkId::new(0)) == 0));
    state.clone().advance(1000, &mut dice, &mut tally);
    assert!(tally.blocked(DemandId::new(0)) > 500 && tally.offered(DemandId::new(0)) > 1000);
    Ok(())
}
