//! A link's occupancy, and the trace of one network.

use lossnet_model::{LinkId, Silent, erlang_b};
use lossnet_sim::{Calls, Running, Trace, occupancy};

use super::{link, network};

fn blocking(running: &mut Running<'_>, time: f64) -> f64 {
    let Calls { offered, blocked, .. } = running.run_for(time, &Silent).unwrap();
    blocked as f64 / offered as f64
}

fn normalised(ratios: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut terms = vec![1.0];
    ratios.for_each(|ratio| terms.push(terms[terms.len() - 1] * ratio));
    terms.iter().map(|term| term / terms.iter().sum::<f64>()).collect()
}

#[test]
fn a_links_occupancy_is_erlangs_or_engsets_distribution() {
    let poisson = normalised((1..=6).map(|busy| 4.0 / f64::from(busy)));
    // Eight sources that offer four erlangs call, when idle, once in a holding time.
    let binomial = normalised((1..=6).map(|busy| f64::from(9 - busy) / f64::from(busy)));
    for (more, truth) in [("}]", &poisson), ("}]\nspectrum: {}", &poisson), (", sources: 8}]", &binomial)] {
        let network = network(&format!("links: [{{from: A, to: B, capacity: 6, load: 4{more}"));
        let [found] = &occupancy(&network, LinkId::new(0), 6_000_000, &Silent).unwrap()[..] else { panic!() };
        assert!(found.readings > 3000 && found.shares.len() == 7);
        for (share, truth) in found.shares.iter().zip(truth) {
            let deviation = (truth * (1.0 - truth) / found.readings as f64).sqrt();
            assert!((share - truth).abs() < 4.0 * deviation, "{more}: {share} against {truth}");
        }
    }
}

#[test]
fn two_regimes_have_an_occupancy_each() {
    let found = occupancy(&network("tipping"), LinkId::new(0), 2_000_000, &Silent).unwrap();
    let [quiet, congested] = &found[..] else { panic!("{} regimes", found.len()) };
    assert!(congested.shares[100] > 3.0 * quiet.shares[100] && quiet.shares[100] > 0.0);
}

#[test]
fn a_trace_has_erlangs_blocking_at_each_load_that_it_is_given() {
    let trace = Trace::new(&link(10, 5.0), [2.0]).unwrap();
    let mut running = trace.start(1);
    for factor in [1.0, 2.0, 1.0] {
        assert!(running.set_load_factor(factor));
        // Over 9,000 calls are blocked, so the noise is about 2%.
        assert!((blocking(&mut running, 1e5) / erlang_b(10, 5.0 * factor) - 1.0).abs() < 0.08);
    }
    assert!(!running.set_load_factor(1.5));
}

#[test]
fn a_tipped_mesh_stays_congested_at_the_load_at_which_it_was_quiet() {
    let trace = Trace::new(&network("complete: {nodes: 14, capacity: 100, load: 86}"), [0.7, 1.3]).unwrap();
    let mut running = trace.start(1);
    let mut at = |factor| {
        assert!(running.set_load_factor(factor));
        blocking(&mut running, 10.0);
        blocking(&mut running, 10.0)
    };
    let [before, _, after, relieved] = [1.0, 1.3, 1.0, 0.7].map(&mut at);
    assert!(before < 0.005 && after > 0.1 && relieved < 0.001, "{before} {after} {relieved}");
}

#[test]
fn a_priced_trace_keeps_to_the_load_that_its_prices_are_for() {
    let priced = network("complete: {nodes: 3, capacity: 5, load: 3}\nrouting: {policy: priced}");
    assert!(!Trace::new(&priced, [2.0]).unwrap().start(1).set_load_factor(2.0));
}
