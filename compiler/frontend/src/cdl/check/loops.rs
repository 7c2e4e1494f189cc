//! Algebraic loops. Which outputs depend directly on which inputs is read off the blocks' own equations.

use std::collections::VecDeque;

use cutset_flat::graph::{Rows, strong_components};
use cutset_flat::ids::EntityRef;
use cutset_flat::{ExprId, FlatModel, InstanceId, Node, Provenance, VarId};
use cutset_source::Diagnostic;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::modelica::Flattener;
use crate::modelica::describe::kinds::is_elementary;
use crate::modelica::syntax::ast::Causality;

pub fn algebraic_loops(front: &Flattener) -> Vec<Diagnostic> {
    let (model, count) = (&front.model, front.model.variables.len());
    let mut needs: Vec<Option<Vec<u32>>> = vec![None; count];
    for equation in model.equations.iter().filter(|equation| equation.provenance != Provenance::Connection) {
        let is_own_input = |var: VarId| {
            front.terminals.of[var].causality == Causality::Input
                && model[var].origin.instance == equation.origin.instance
        };
        let ways = [(equation.left, equation.right), (equation.right, equation.left)];
        let solved = ways.into_iter().find_map(|(target, value)| {
            model.exprs.as_var(target).filter(|&var| !is_own_input(var)).map(|var| (var, value))
        });
        if let Some((var, value)) = solved {
            needs[var.index()].get_or_insert_default().extend(present_values(model, value));
        }
    }

    // Connected variables take their value from the one among them that an equation gives.
    let mut sets = UnionFind::<usize>::new(count);
    for link in &front.wiring.links {
        sets.union(link.ends[0].var.index(), link.ends[1].var.index());
    }
    let sources: FxHashMap<usize, u32> =
        (0..count).filter(|&var| needs[var].is_some()).map(|var| (sets.find_mut(var), var as u32)).collect();
    let mut edges = Rows::default();
    for (var, needs) in needs.iter().enumerate() {
        edges.push(needs.clone().unwrap_or_else(|| sources.get(&sets.find_mut(var)).copied().into_iter().collect()));
    }
    let components = strong_components(&edges, 0..count);
    let cycles = components.iter().filter(|members| members.len() > 1).filter_map(|members| {
        let input = members.iter().copied().find(|&var| needs[var as usize].is_none())?;
        Some(shortest_cycle(&edges, members, input))
    });
    cycles.map(|cycle| report(front, &cycle)).collect()
}

/// The variables whose present values an expression reads. `pre` and `der` are variables of their own.
fn present_values(model: &FlatModel, root: ExprId) -> Vec<u32> {
    let (mut pending, mut seen, mut found) = (vec![root], FxHashSet::default(), Vec::new());
    while let Some(id) = pending.pop() {
        match model.exprs[id] {
            Node::Var(var) => found.push(var.index() as u32),
            Node::Delay(..) => {}
            _ => pending.extend(model.exprs.operands(id).iter().filter(|&&operand| seen.insert(operand))),
        }
    }
    found
}

/// In the direction in which the signal flows. `members` is sorted and strongly connected.
fn shortest_cycle(edges: &Rows, members: &[u32], start: u32) -> Vec<VarId> {
    let (mut needed_by, mut queue) = (FxHashMap::default(), VecDeque::from([start]));
    while let Some(var) = queue.pop_front() {
        for &next in edges[var as usize].iter().filter(|next| members.binary_search(next).is_ok()) {
            needed_by.entry(next).or_insert_with(|| {
                queue.push_back(next);
                var
            });
        }
    }
    let flow = std::iter::successors(Some(start), |var| needed_by.get(var).copied().filter(|&next| next != start));
    flow.map(|var| VarId::new(var as usize)).collect()
}

fn report(front: &Flattener, cycle: &[VarId]) -> Diagnostic {
    let model = &front.model;
    let elementary: FxHashSet<InstanceId> =
        front.instances.all.iter().filter(|it| is_elementary(it.class)).filter_map(|it| it.flat).collect();
    let is_inner = |instance: InstanceId| model.instances[instance].parent.is_some_and(|it| elementary.contains(&it));
    let is_shown = |&&var: &&VarId| front.terminals.of[var].in_connector && !is_inner(model[var].origin.instance);
    let names: Vec<String> = cycle.iter().filter(is_shown).map(|&var| model.name(var)).collect();
    let path = names.iter().chain(names.first()).cloned().collect::<Vec<_>>().join(" → ");
    let on_cycle = |var: VarId| cycle.contains(&var);
    let links = front.wiring.links.iter().filter(|link| {
        let into_block =
            link.ends.iter().any(|end| on_cycle(end.var) && front.terminals.of[end.var].causality == Causality::Input);
        into_block && !elementary.contains(&link.origin.instance)
    });
    let error = Diagnostic::error(format!("these connections form an algebraic loop: {path}"));
    let help = "break it with a block whose output does not depend directly on its input, such as Logical.Pre, \
                Discrete.UnitDelay or an integrator";
    links.take(4).fold(error, |error, link| error.at(link.origin.span, "")).help(help)
}
