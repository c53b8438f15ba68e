use lossnet_model::{Policy, erlang_b};
use lossnet_solve::{Method, Options};

use crate::{assert_close, generated, link, network, solve};

fn conditioned(options: &mut Options) {
    options.method = Method::NodeConditioned;
}

#[test]
fn without_rerouting_there_is_nothing_to_add() {
    assert_close(solve(&link(30, 25.0), conditioned).blocking, erlang_b(30, 25.0), 1e-12);
}

#[test]
fn it_fades_in_overload() {
    let heavy = generated(14, 30, 1).with_reservation(3).unwrap().with_load_factor(1.5).unwrap();
    assert_close(solve(&heavy, conditioned).blocking, solve(&heavy, |_| {}).blocking, 0.01);
}

#[test]
fn every_policy_and_multirate_traffic_give_probabilities_and_say_that_they_are_unvalidated() {
    for &policy in Policy::ALL.iter().filter(|&&policy| policy != Policy::Fixed) {
        for base in [network("multirate"), generated(13, 8, 2)] {
            let solution = solve(&base.with_levels(&[2]).unwrap().with_policy(policy).unwrap(), conditioned);
            assert!(
                solution.blocking > 0.0
                    && solution.demands.iter().all(|demand| (0.0..=1.0).contains(&demand.blocking))
            );
            assert!(solution.warnings.iter().any(|warning| warning.contains("unvalidated")));
        }
    }
}

#[test]
fn plain_solve_warns_at_a_critical_load_and_names_the_pairs() {
    let moderate = solve(&network("six-node-moderate"), |_| {});
    assert!(moderate.critical_check.unwrap().critical && moderate.warnings[0].contains("2-4"));
    for quiet in [network("six-node-heavy"), network("six-node-light").with_load_factor(0.8).unwrap()] {
        assert!(solve(&quiet, |_| {}).warnings.is_empty());
    }
}
