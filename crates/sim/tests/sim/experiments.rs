use lossnet_model::{DemandId, LinkId};
use lossnet_sim::{Dice, Engine, Experiment, Options, State, Tally};

use crate::network;

#[test]
fn a_copy_repeats_its_original_on_the_same_dice_and_not_on_others() {
    for (engine, policy) in
        [Engine::Uniformised, Engine::Calendar].into_iter().flat_map(|e| [(e, "dar"), (e, "least-loaded")])
    {
        let network = network(&format!(
            "routing: {{policy: {policy}}}\ncomplete: {{nodes: 5, capacity: 20, load: 17}}"
        ));
        let experiment = Experiment::new(&network, &Options::default().engine(engine)).unwrap();
        let mut dice = Dice::new(1, 0);
        let mut state = experiment.empty(&mut dice);
        state.advance(5000, &mut dice, &mut Tally::new(&network));

        let future = |mut state: State<'_>, mut dice: Dice| {
            let mut tally = Tally::new(&network);
            state.advance(5000, &mut dice, &mut tally);
            let blocked: Vec<_> = network.demand_ids().map(|demand| tally.blocked(demand)).collect();
            (blocked, network.link_ids().map(|link| state.idle(link)).collect::<Vec<_>>())
        };
        let (same, other) = (future(state.clone(), dice.clone()), future(state.clone(), Dice::new(1, 1)));
        assert!(same == future(state, dice) && same != other, "{engine}, {policy}");
    }
}

#[test]
fn the_calls_until_a_link_first_fills_are_those_of_the_birth_and_death_chain() {
    const RUNS: u32 = 4000;
    let (capacity, load) = (12, 5.0);
    // From n calls to n + 1 takes (1 + n × the step before) / load holding times, in each of which `load` calls come.
    let steps = (0..capacity).scan(0.0, |step, n| {
        *step = (1.0 + f64::from(n) * *step) / load;
        Some(*step)
    });
    let expected = load * steps.sum::<f64>();

    let network = network(&format!("complete: {{nodes: 2, capacity: {capacity}, load: {load}}}"));
    for engine in [Engine::Uniformised, Engine::Calendar] {
        let experiment = Experiment::new(&network, &Options::default().engine(engine)).unwrap();
        let mut tally = Tally::new(&network);
        for mut dice in (0..RUNS).map(|stream| Dice::new(1, stream)) {
            let is_full = |state: &State<'_>| state.idle(LinkId::new(0)) == 0;
            assert!(experiment.empty(&mut dice).advance_until(u64::MAX, &mut dice, &mut tally, is_full));
        }
        let mean = tally.offered(DemandId::new(0)) as f64 / f64::from(RUNS);
        // The count is nearly geometric, so its deviation is about its mean.
        assert!(
            (mean / expected - 1.0).abs() < 4.0 / f64::from(RUNS).sqrt(),
            "{engine}: {mean} for {expected}"
        );
        assert_eq!(tally.blocked(DemandId::new(0)), 0, "{engine}");
    }
}

#[test]
fn the_engine_that_is_named_beforehand_is_the_one_that_runs() {
    let text = "complete: {nodes: 4, capacity: 10, load: 7}";
    let network = lossnet_scenario::Scenario::parse(text, "").unwrap().build().unwrap();
    for (options, engine, reason) in [
        (Options::default().calls(10_000), Engine::Uniformised, "too short to pay for the lanes"),
        (Options::default().calls(5_000_000), Engine::Lanes, "long enough"),
        (Options::default().calls(10_000).engine(Engine::Calendar), Engine::Calendar, "asked for"),
        (
            Options::default().calls(10_000).holding(lossnet_sim::Holding::Deterministic),
            Engine::Calendar,
            "not exponential",
        ),
    ] {
        let choice = lossnet_sim::choose_engine(&network, &options).unwrap();
        assert!(choice.engine == engine && choice.reason.contains(reason), "{choice:?}");
        assert_eq!(lossnet_sim::simulate(&network, &options, &lossnet_model::Silent).unwrap().engine, engine);
    }
}
