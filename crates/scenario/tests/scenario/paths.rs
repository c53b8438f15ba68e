use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{build, routes};

type Edge = (usize, usize, u32, bool);
/// Length, hops, then each hop's node and link: the documented order.
type Ranked = (u32, usize, Vec<(usize, usize)>);

fn all_paths(
    edges: &[Edge],
    rank: &[usize],
    visited: &mut Vec<usize>,
    so_far: Ranked,
    found: &mut Vec<Ranked>,
) {
    let here = visited[visited.len() - 1];
    if here == 1 {
        return found.push(so_far);
    }
    for (link, &(a, b, length, directed)) in edges.iter().enumerate() {
        let next = if a == here {
            b
        } else if b == here && !directed {
            a
        } else {
            continue;
        };
        if !visited.contains(&next) {
            visited.push(next);
            let hop = (rank.iter().position(|&node| node == next).unwrap(), link);
            all_paths(
                edges,
                rank,
                visited,
                (so_far.0 + length, so_far.1 + 1, [&so_far.2[..], &[hop]].concat()),
                found,
            );
            visited.pop();
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn shortest_paths_are_the_first_of_all_loopless_paths(
        edges in prop::collection::vec((0..7usize, 1..7usize, 0..4u32, prop::bool::weighted(0.2)), 1..16),
        count in 1..8usize,
        max_hops in prop::option::of(1..5usize),
        by_hops in any::<bool>(),
        tie_seed in 0..9u32,
    ) {
        let edges: Vec<Edge> = edges.into_iter().map(|(a, step, length, directed)| (a, (a + step) % 7, length, directed)).collect();
        let limit = max_hops.map_or(String::new(), |hops| format!(", max_hops: {hops}"));
        let order = if by_hops { "hops" } else { "length" };
        let mut yaml = format!("routing: {{paths: {count}{limit}, order: {order}}}\nnodes: [0, 1]\ndemands: [{{from: 0, to: 1, load: 1}}]\nlinks:\n");
        for (index, (a, b, length, directed)) in edges.iter().enumerate() {
            yaml += &format!("- {{name: {index}, from: {a}, to: {b}, length: 0.{length}, directed: {directed}, capacity: 1}}\n");
        }
        let rank: Vec<_> = edges.iter().flat_map(|edge| [edge.0, edge.1]).collect();
        let mut found = Vec::new();
        all_paths(&edges, &rank, &mut vec![0], (0, 0, Vec::new()), &mut found);
        found.retain(|path| max_hops.is_none_or(|hops| path.1 <= hops));
        let cost = |path: &Ranked| if by_hops { (path.1, path.0 as usize) } else { (path.0 as usize, path.1) };
        found.sort_by_key(|path| (cost(path), path.2.clone()));
        let spelled = |path: &Ranked| path.2.iter().map(|hop| hop.1.to_string()).collect::<Vec<_>>().join(" ");
        prop_assert_eq!(routes(&build(&yaml).unwrap(), 0), found.iter().take(count).map(spelled).collect::<Vec<_>>());

        let is_tied = found.windows(2).take(count).any(|pair| cost(&pair[0]) == cost(&pair[1]));
        prop_assert_eq!(lossnet_scenario::Scenario::parse(&yaml, "").unwrap().tied_demands().unwrap(), usize::from(is_tied));
        // Another order of ties gives other true paths, of the same ranks.
        let shuffled = routes(&build(&yaml.replace("order:", &format!("tie_seed: {tie_seed}, order:"))).unwrap(), 0);
        let costs = shuffled.iter().map(|route| found.iter().find(|path| spelled(path) == *route).map(cost));
        prop_assert!(costs.eq(found.iter().take(count).map(|path| Some(cost(path)))));
        prop_assert_eq!(std::collections::HashSet::<&String>::from_iter(&shuffled).len(), shuffled.len());
    }
}

fn ring(nodes: u32, rest: &str) -> Result<lossnet_model::Network, lossnet_scenario::Error> {
    let links =
        (0..nodes).map(|node| format!("- {{from: {node}, to: {}, capacity: 1}}\n", (node + 1) % nodes));
    crate::build(&format!("{rest}\nlinks:\n{}", String::from_iter(links)))
}

#[test]
fn only_the_paths_that_are_kept_count_and_routes_over_the_limit_are_refused() {
    let kept = ring(150, "total_load: 1\nrouting: {paths: 100, max_alternatives: 1}").unwrap();
    assert!(
        kept.demand_ids().all(|demand| kept.routes(demand).map(|route| route.len()).sum::<usize>() == 150)
    );
    let demands = "- {from: 0, to: 500, load: 1}\n".repeat(50_001);
    let error = ring(1000, &format!("demands:\n{demands}")).unwrap_err().to_string();
    assert!(error.contains("the routes hold over 50000000 links"), "{error}");
}
