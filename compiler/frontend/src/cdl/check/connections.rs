//! The rule that each input has one source.

use cutset_flat::InstanceId;
use cutset_flat::ids::EntityRef;
use cutset_source::{Diagnostic, fault};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::modelica::classes::{Body, Instance};
use crate::modelica::connections::Link;
use crate::modelica::describe::kinds::{Port, is_composite};
use crate::modelica::evaluate::terminals::End;
use crate::modelica::syntax::ast::Causality;
use crate::modelica::{Flattener, Result};

/// The instances that are block diagrams. What lies inside any other block is its own affair.
pub fn diagrams<'a>(front: &Flattener<'a>) -> Result<Vec<&'a Instance<'a>>> {
    let (mut found, mut ids) = (Vec::new(), FxHashSet::default());
    for &instance in &front.instances.all {
        if instance.parent.is_none_or(|parent| ids.contains(&parent.flat)) && is_composite(front, instance.class)? {
            ids.insert(instance.flat);
            found.push(instance);
        }
    }
    Ok(found)
}

pub fn links_in(front: &Flattener, diagrams: &[&Instance]) -> Vec<Link> {
    let ids: FxHashSet<InstanceId> = diagrams.iter().filter_map(|instance| instance.flat).collect();
    front.wiring.links.iter().copied().filter(|link| ids.contains(&link.origin.instance)).collect()
}

/// Seen from inside its block, an input gives a signal and an output takes one.
fn gives(front: &Flattener, end: End) -> bool {
    (front.terminals.of[end.var].causality == Causality::Input) == end.is_own
}

/// Whether everything that takes a signal has exactly one source.
pub fn check_sources(front: &Flattener, findings: &mut Vec<Diagnostic>) -> Result<bool> {
    let (diagrams, before) = (diagrams(front)?, findings.len());
    let (links, name) = (links_in(front, &diagrams), |end: End| front.model.name(end.var));
    let node = |end: End| 2 * end.var.index() + usize::from(end.is_own);
    let mut sets = UnionFind::<usize>::new(2 * front.model.variables.len());
    let mut sources = FxHashMap::<usize, End>::default();
    for link in &links {
        let [a, b] =
            link.ends.map(|end| sources.get(&sets.find_mut(node(end))).copied().or(gives(front, end).then_some(end)));
        if let (Some(a), Some(b)) = (a, b)
            && a != b
        {
            let message = match link.ends.into_iter().find(|&end| !gives(front, end)) {
                Some(input) => format!("{} is connected to two outputs: {} and {}", name(input), name(a), name(b)),
                None => format!("{} and {} are connected, but both are sources of a signal", name(a), name(b)),
            };
            findings.push(fault(link.origin.span, message).help("each input is connected to exactly one output"));
        }
        sets.union(node(link.ends[0]), node(link.ends[1]));
        sources.extend(a.or(b).map(|source| (sets.find_mut(node(link.ends[0])), source)));
    }
    for diagram in diagrams {
        let blocks = diagram.components().flat_map(|component| match component.body {
            Body::Instances(elements) => elements.iter().map(|element| (element, component.member)).collect(),
            _ => Vec::new(),
        });
        let inner = blocks.flat_map(|(block, member)| block.components().map(move |port| (port, member, false)));
        for (port, member, is_own) in diagram.components().map(|port| (port, port.member, true)).chain(inner) {
            let is_open = |&end: &End| !gives(front, end) && !sources.contains_key(&sets.find(node(end)));
            let open = port.variables().map(|var| End { var, is_own }).find(is_open);
            if let Some(end) = open.filter(|_| Port::of(port.layout).is_some() && (is_own || !port.member.protected)) {
                let kind = if is_own { "output" } else { "input" };
                let error =
                    fault(member.declaration.span, format!("the {kind} {} is not connected to a source", name(end)));
                findings.push(error.help(format!("connect {} to exactly one output", port.member.name)));
            }
        }
    }
    Ok(findings.len() == before)
}
