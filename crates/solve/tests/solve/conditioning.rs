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
    for &policy in crate::CLASSICAL.iter().filter(|&&policy| policy != Policy::Fixed) {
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
