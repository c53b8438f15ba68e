use lossnet_model::{Network, Silent};
use lossnet_scenario::Scenario;
use lossnet_solve::{Options, follow_folds, solve};

fn ten_nodes(routing: &str) -> Network {
    let yaml = format!("routing: {{{routing}}}\ncomplete: {{nodes: 10, capacity: 100, load: 100}}");
    Scenario::parse(&yaml, "test").unwrap().build().unwrap()
}

/// The network blocking of each fixed point that plain iteration finds, from congestion and from other starts.
fn fixed_points(network: &Network, load_factor: f64) -> Vec<f64> {
    let network = network.with_load_factor(load_factor).unwrap();
    let solution =
        solve(&network, &Options::default().critical_check(false).warm_start(0.9), &Silent).unwrap();
    let mut found: Vec<_> = solution.fixed_points.iter().map(|point| point.blocking).collect();
    found.sort_by(f64::total_cmp);
    found
}

#[test]
fn two_starts_end_apart_just_inside_the_bistable_range_and_together_just_outside() {
    for routing in ["policy: least-loaded", "policy: sequential"] {
        let network = ten_nodes(routing);
        let curve = follow_folds(&network, [0.7, 1.0], &Silent).unwrap();
        let [from, to] = curve.bistable.unwrap();
        let counts = [from - 0.001, from + 0.001, to - 0.001, to + 0.001]
            .map(|load| fixed_points(&network, load).len());
        assert_eq!(counts, [1, 2, 2, 1], "{routing}: {from} to {to}");

        for point in curve
            .points
            .iter()
            .step_by(5)
            .filter(|point| (point.load_factor - from).abs().min((point.load_factor - to).abs()) > 0.001)
        {
            let found = fixed_points(&network, point.load_factor);
            match point.stable {
                true => assert!(
                    found.iter().any(|blocking| (blocking / point.blocking - 1.0).abs() < 1e-3),
                    "{point:?}, {found:?}"
                ),
                false => {
                    assert!(found[0] < point.blocking && point.blocking < found[1], "{point:?}, {found:?}")
                }
            }
        }
        assert!(curve.points.iter().any(|point| !point.stable));
    }
}

#[test]
fn reservation_and_fixed_routing_leave_no_fold() {
    for routing in ["reservation: 10", "policy: fixed"] {
        let curve = follow_folds(&ten_nodes(routing), [0.6, 1.2], &Silent).unwrap();
        assert!(
            curve.bistable.is_none()
                && curve.points.len() > 40
                && curve.points.iter().all(|point| point.stable)
        );
    }
}
