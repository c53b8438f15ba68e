//! Users' own rules, assignments and sources, against theory and against the built-in ones.

use lossnet_model::{DemandId, Network, Policy, Silent, erlang_b};
use lossnet_scenario::Scenario;
use lossnet_sim::{
    Arrival, Call, CallSource, Engine, Options, Own, Random, RoutingRule, Simulation, SlotAssignment,
    SlotSet, contrast_with, simulate, simulate_with,
};

const MESH: &str =
    "complete: {nodes: 4, capacity: 10, load: 8}\nrouting: {policy: sequential, reservation: 1}";
const OPTICAL: &str = "complete: {nodes: 4, capacity: 70, load: 14}\nrouting: {policy: sequential}
classes: [{name: a, bandwidth: 3}, {name: b, bandwidth: 5}]\ndemands: [{from: 1, to: 2, class: b, load: 4}]
spectrum: {assignment: first-fit}";

fn network(text: &str) -> Network {
    Scenario::parse(text, "test").unwrap().build().unwrap()
}

fn options() -> Options {
    Options::default().calls(300_000).confidence(0.9999)
}

fn run(text: &str, own: Own) -> Simulation {
    simulate_with(&network(text), &own, &options(), &Silent).unwrap()
}

fn refusal(text: &str, own: Own, options: Options) -> String {
    simulate_with(&network(text), &own, &options, &Silent).unwrap_err().to_string()
}

/// Any of the three, from a function and a count of the calls so far.
#[derive(Clone)]
struct Code<F>(F, u64);

impl<F: Fn(&mut Call<'_>) -> Option<usize> + Send + Sync> RoutingRule for Code<F> {
    fn route(&mut self, call: &mut Call<'_>) -> Option<usize> {
        self.0(call)
    }
}

impl<F: Fn(SlotSet<'_>) -> u32 + Send + Sync> SlotAssignment for Code<F> {
    fn first_slot(&mut self, call: &mut Call<'_>, route: usize, places: SlotSet<'_>) -> u32 {
        let (links, slot) = (call.network().route(call.demand(), route), places.first().unwrap());
        assert!(links.iter().all(|&link| call.idle_slots(link).unwrap().contains(slot)));
        assert_eq!(call.idle_slots(links[0]).unwrap().iter().count(), call.idle(links[0]) as usize);
        self.0(places)
    }
}

impl<F: Fn(&mut Random<'_>, u64) -> Arrival + Send + Sync> CallSource for Code<F> {
    fn next_call(&mut self, random: &mut Random<'_>) -> Arrival {
        self.1 += 1;
        self.0(random, self.1)
    }
}

fn rule(code: fn(&mut Call<'_>) -> Option<usize>) -> Own {
    Own::default().routing("mine", Code(code, 0))
}

fn assignment(code: fn(SlotSet<'_>) -> u32) -> Own {
    Own::default().assignment("mine", Code(code, 0))
}

fn source(code: fn(&mut Random<'_>, u64) -> Arrival) -> Own {
    Own::default().source("mine", Code(code, 0))
}

fn first_that_fits(call: &mut Call<'_>) -> Option<usize> {
    (0..call.route_count()).find(|&route| call.spare(route).is_some())
}

fn call_after(gap: f64) -> Arrival {
    Arrival::new(DemandId::new(0), gap)
}

fn holds(run: &Simulation, truth: f64) -> bool {
    run.low < truth && truth < run.high
}

#[test]
fn a_copy_of_a_built_in_rule_blocks_the_very_same_calls() {
    let retrying = format!("{MESH}\nclasses: [{{name: a, retry: {{probability: 0.5, delay: 1}}}}]");
    let failing =
        format!("{MESH}\ntimeline: {{end: 3, changes: [{{at: 1, link: {{from: 1, to: 2}}, capacity: 2}}]}}");
    let lowest = || assignment(|places| places.first().unwrap());
    for (text, own) in [
        (MESH, rule(first_that_fits)),
        (&retrying, rule(first_that_fits)),
        (&failing, rule(first_that_fits)),
        (OPTICAL, rule(first_that_fits)),
        (OPTICAL, lowest()),
    ] {
        let ours = run(text, own);
        let theirs = simulate(&network(text), &options().engine(ours.engine), &Silent).unwrap();
        assert_eq!((ours.blocked_calls, ours.spectrum), (theirs.blocked_calls, theirs.spectrum), "{text}");
        assert!(ours.blocked_calls > 100 && !ours.own.is_empty());
    }
}

#[test]
fn a_rule_that_refuses_calls_at_random_thins_a_poisson_stream() {
    let halved = rule(|call| call.spare(0).filter(|_| call.random().uniform() < 0.5).map(|_| 0));
    let run = run("links: [{name: g, capacity: 5, load: 8}]", halved);
    assert!(holds(&run, 0.5 + 0.5 * erlang_b(5, 4.0)));
}

#[test]
fn a_rule_may_take_any_route_whatever_the_scenarios_policy() {
    let fixed = run(&MESH.replace("sequential", "fixed"), rule(first_that_fits));
    assert_eq!(fixed.blocked_calls, run(MESH, rule(first_that_fits)).blocked_calls);
}

#[test]
fn last_fit_mirrors_first_fit() {
    let own = assignment(|places| places.last().unwrap());
    let contrast =
        contrast_with(&network(OPTICAL), &[(Policy::Sequential, 0)], &[], &own, &options(), &Silent).unwrap();
    let names = Vec::from_iter(contrast.variants.iter().map(|own| own.assignment_name().unwrap()));
    assert!(names == ["first-fit", "mine"] && !contrast.variants[1].significant);
}

#[test]
fn a_contrast_gives_every_rule_the_same_calls_of_a_source() {
    let own = source(|random, _| Arrival::new(DemandId::new(random.below(6)), random.exponential() / 48.0));
    let own = own.routing("copy", Code(first_that_fits, 0));
    let rules = [(Policy::Sequential, 1), (Policy::Fixed, 1)];
    let contrast = contrast_with(&network(MESH), &rules, &[], &own, &options(), &Silent).unwrap();
    let [_, fixed, copy] = &contrast.variants[..] else { panic!("there are three rules") };
    assert!(fixed.low < erlang_b(10, 8.0) && erlang_b(10, 8.0) < fixed.high);
    assert_eq!((copy.routing_name(), copy.difference), ("copy", 0.0));
}

// With one circuit and calls every T, a call is blocked if the one before it has not ended, which has the chance e^-T.
#[test]
fn a_source_that_is_not_poisson_gets_an_honest_interval_and_its_own_load() {
    let even = source(|random, _| call_after(0.5).lasting(random.exponential()));
    let run = run("links: [{name: g, capacity: 1, load: 77}]", even);
    assert!(holds(&run, f64::exp(-0.5)) && (run.demands[0].demand.load / 2.0 - 1.0).abs() < 0.01);
    assert!((run.links[0].utilisation / (2.0 * (1.0 - f64::exp(-0.5))) - 1.0).abs() < 0.05);
}

#[test]
fn the_numbers_do_not_depend_on_the_threads() {
    let on = |threads| {
        let own = rule(|call| Some(call.random().below(3)).filter(|&route| call.spare(route).is_some()));
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| run(MESH, own))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn faulty_code_gets_an_error_that_names_it() {
    let link = "links: [{name: g, capacity: 3, load: 1}]";
    let endless = Options::default().calls(1_000_000_000_000);
    for (text, own, words) in [
        (MESH, rule(|_| Some(0)), "the rule `mine` chose route 0 for a call of"),
        (MESH, rule(|_| Some(3)), "which has 3, numbered from 0"),
        (OPTICAL, assignment(|_| 0), "the assignment `mine` chose slot 0"),
        (OPTICAL, assignment(|_| u32::MAX), "where it does not fit"),
        (link, source(|_, _| call_after(1.0)), "gives every stream the same calls"),
        (link, source(|random, _| call_after(random.uniform() - 0.1)), "gave a gap of -"),
        (link, source(|random, _| call_after(0.0).lasting(random.exponential())), "lets no time pass"),
        (link, source(|random, _| call_after(random.uniform()).lasting(180.0)), "last 180"),
        (link, source(|random, _| Arrival::new(DemandId::new(1), random.uniform())), "a call of demand 1"),
        (
            link,
            source(|random, calls| call_after(if calls < 50_000 { random.uniform() } else { f64::NAN })),
            "a gap of NaN",
        ),
        (
            &link.replace("1}", "1, sources: 4}"),
            source(|random, _| call_after(random.uniform())),
            "decides when calls come",
        ),
    ] {
        let said = refusal(text, own, endless.clone());
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn what_cannot_run_users_code_refuses_it() {
    for options in
        [options().engine(Engine::Lanes), options().engine(Engine::Uniformised), options().rare(1e-6)]
    {
        assert!(refusal(MESH, rule(first_that_fits), options).contains("of your own"));
    }
}
