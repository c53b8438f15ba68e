use lossnet_model::{Silent, erlang_b};
use lossnet_solve::{Method, Options};

use crate::{assert_close, link, network, solve};

fn exactly(options: &mut Options) {
    options.method = Method::Exact;
}

#[test]
fn single_link_matches_erlang_b() {
    for (capacity, load) in [(0, 1.0), (1, 2.0), (100, 20.0), (100_000, 99_500.0)] {
        let solution = solve(&link(capacity, load), exactly);
        assert_close(solution.blocking, erlang_b(capacity, load), 1e-8);
        assert_eq!(solution.states, Some(u64::from(capacity) + 1));
    }
}

#[test]
fn an_overflow_system_without_product_form_blocks_as_one_group() {
    let groups = network(
        "routing: {policy: sequential}
links: [{name: a, capacity: 60}, {name: b, capacity: 25}, {name: c, capacity: 15}]
demands: [{name: calls, load: 90, routes: [{links: [a]}, {links: [b]}, {links: [c]}]}]",
    );
    let solution = solve(&groups, exactly);
    assert_close(solution.blocking, erlang_b(100, 90.0), 1e-8);
    assert_close(solution.links[0].blocking, erlang_b(60, 90.0), 1e-8);
}

/// A class that reserves leaves only the chain, even if it has no calls.
const NO_PRODUCT_FORM: &str = "classes: [{name: a}, {name: b, reservation: 1}]\n";

#[test]
fn a_large_chain_is_refused_with_its_size() {
    let mut options = Options::default();
    exactly(&mut options);
    let refusal =
        |text: &str| lossnet_solve::solve(&network(text), &options, &Silent).unwrap_err().to_string();
    assert!(
        refusal(&format!("{NO_PRODUCT_FORM}links: [{{name: a, capacity: 1999, load: 1}}, {{name: b, capacity: 1999, load: 1}}]"))
            .contains("has 4,000,000 states")
    );
    assert!(
        refusal(&format!(
            "{NO_PRODUCT_FORM}routing: {{policy: fixed}}\ncomplete: {{nodes: 5, capacity: 19, load: 1}}"
        ))
        .contains("has about 1.0e13 states")
    );
    assert!(refusal("mesh36").contains("has over "));
    let tangled = "routing: {policy: fixed, paths: 1}\ntotal_load: 50\nlinks: [{from: 1, to: 2, capacity: 300}, \
        {from: 1, to: 3, capacity: 300}, {from: 1, to: 4, capacity: 300}, {from: 1, to: 5, capacity: 300}, {from: 1, to: 6, capacity: 300}]";
    assert!(refusal(tangled).contains("too many links share routes for the product form"));
}
