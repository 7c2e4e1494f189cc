//! Strongly connected components, by Tarjan's algorithm (SIAM J. Computing 1, 1972).
//! It takes linear time, and keeps its own stack.

use super::Rows;

const UNSEEN: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

/// The components that `roots` reach, each after all those that it has an edge to, with its nodes in rising order.
pub fn strong_components(edges: &Rows, roots: impl IntoIterator<Item = usize>) -> Rows {
    let mut components = Rows::default();
    // A node's position on `open`, which rises with the order of discovery.
    let mut position = vec![UNSEEN; edges.len()];
    let mut open: Vec<u32> = Vec::new();
    // A node, the number of its edges followed, and the lowest position that it reaches.
    let mut path: Vec<(usize, usize, u32)> = Vec::new();
    for root in roots {
        let mut entered = (position[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entered.take() {
                position[node] = open.len() as u32;
                open.push(node as u32);
                path.push((node, 0, position[node]));
            }
            let Some((node, followed, lowest)) = path.last_mut() else { break };
            if let Some(&next) = edges[*node].get(*followed) {
                *followed += 1;
                match position[next as usize] {
                    UNSEEN => entered = Some(next as usize),
                    other => *lowest = other.min(*lowest),
                }
                continue;
            }
            let (node, lowest) = (*node, *lowest);
            path.pop();
            if lowest == position[node] {
                open[lowest as usize..].sort_unstable();
                components.push(open.drain(lowest as usize..).inspect(|&member| position[member as usize] = FINISHED));
            } else if let Some((_, _, above)) = path.last_mut() {
                *above = lowest.min(*above);
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use petgraph::graph::DiGraph;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(2), ..Default::default() })]

        #[test]
        fn components_agree_with_petgraph_and_come_in_order(
            rows in prop::collection::vec(prop::collection::vec(0..10u32, 0..3), 10)
        ) {
            let edges: Rows = rows.into_iter().collect();
            let pairs = || edges.iter().enumerate().flat_map(|(from, row)| row.iter().map(move |&to| (from as u32, to)));
            let peer = DiGraph::<(), ()>::from_edges(pairs().chain([(9, 9)]));
            let components = strong_components(&edges, 0..10);
            let place = |node: u32| components.iter().position(|members| members.contains(&node)).unwrap();
            let expected = petgraph::algo::kosaraju_scc(&peer);
            prop_assert_eq!(components.len(), expected.len());
            for members in expected {
                prop_assert_eq!(components[place(members[0].index() as u32)].len(), members.len());
            }
            prop_assert!(pairs().all(|(from, to)| place(to) <= place(from)));
        }
    }

    #[test]
    fn a_chain_of_a_million_needs_no_stack() {
        let edges: Rows = (1..1_000_000).map(Some).chain([None]).collect();
        let components = strong_components(&edges, [0]);
        assert_eq!((components.len(), &components[0]), (1_000_000, &[999_999][..]));
    }
}
