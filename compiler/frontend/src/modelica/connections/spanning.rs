//! Overdetermined connectors (section 9.4 of the specification), such as the reference angle of a quasi-static circuit.
//!
//! Their connections are equations only along a spanning tree. One that closes a loop is checked instead.

use cutset_flat::{Origin, Type};
use cutset_source::{Span, fault};
use petgraph::unionfind::UnionFind;

use super::Connector;
use super::connect::Side;
use crate::modelica::Result;
use crate::modelica::classes::{Class, Scope};
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::{Arguments, Target};
use crate::modelica::syntax::ast::{Call, EquationKind};

/// The node that every root hangs from.
const GROUND: usize = 0;

#[derive(Default)]
pub struct Spanning<'a> {
    /// What the components themselves tie together: their branches, and each root to the ground.
    required: Vec<([usize; 2], Span)>,
    /// Each with its priority, where the lowest wins.
    candidates: Vec<(f64, usize)>,
    links: Vec<Link<'a>>,
}

struct Link<'a> {
    ends: [Side<'a>; 2],
    constraint: &'a Class<'a>,
    origin: Origin,
}

pub fn shapes_graph(kind: &EquationKind) -> bool {
    matches!(kind, EquationKind::Call(call) if call.function.parts[0].name == "Connections")
}

impl<'a> Connector<'_, 'a> {
    /// Says whether the class is overdetermined, so that the connection has to wait.
    pub(super) fn defer_link(&mut self, class: &'a Class<'a>, ends: &[Side<'a>; 2], origin: Origin) -> Result<bool> {
        let Some(constraint) = self.resolver().equality_constraint(class)? else { return Ok(false) };
        if self.resolver().has_residue(constraint)? {
            return Err(unsupported(origin.span, "connectors with constraint equations, as MultiBody has them"));
        }
        self.wiring.spanning.links.push(Link { ends: ends.clone(), constraint, origin });
        Ok(true)
    }

    /// `Connections.branch`, `root` or `potentialRoot`.
    pub(super) fn shape_graph(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<()> {
        let Some(first) = self.graph_node(call, 0, scope)? else { return Ok(()) };
        let other = match call.function.parts.last().map(|part| part.name) {
            Some("branch") => self.graph_node(call, 1, scope)?.unwrap_or(GROUND),
            Some("root") => GROUND,
            Some("potentialRoot") => {
                let mut priority = 0.0;
                if let Some(given) = call.positional.get(1).or(call.named.first().map(|named| &named.1)) {
                    let value = self.scalar(given, Type::Integer, scope)?;
                    priority = self.constant(value, given.span, "the priority of a root")?;
                }
                self.wiring.spanning.candidates.push((priority, first));
                return Ok(());
            }
            _ => return Err(unsupported(call.span, call.function.to_string())),
        };
        self.wiring.spanning.required.push(([first, other], call.span));
        Ok(())
    }

    pub fn connect_along_tree(&mut self) -> Result<()> {
        let (graph, nodes) = (&mut self.wiring.spanning, &mut self.evaluator.terminals.nodes);
        let links = std::mem::take(&mut graph.links);
        let link_nodes: Vec<[usize; 2]> = links
            .iter()
            .map(|link| link.ends.each_ref().map(|end| nodes.node(&end.selection).unwrap_or(GROUND)))
            .collect();
        let mut tree = UnionFind::<usize>::new(nodes.count());
        if let Some(&(_, span)) = graph.required.iter().find(|([a, b], _)| !tree.union(*a, *b)) {
            return Err(fault(span, "this closes a loop of branches, or joins two roots by branches alone"));
        }
        let mut roots: Vec<usize> = graph.required.iter().filter(|it| it.0[1] == GROUND).map(|it| it.0[0]).collect();
        let in_tree: Vec<bool> = link_nodes.into_iter().map(|[a, b]| tree.union(a, b)).collect();
        graph.candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        roots.extend(graph.candidates.iter().map(|&(_, node)| node).filter(|&node| tree.union(node, GROUND)));
        nodes.roots = Some(roots);

        for (Link { ends: [a, b], constraint, origin }, is_in_tree) in links.into_iter().zip(in_tree) {
            if is_in_tree {
                match (&a.selection.targets[..], &b.selection.targets[..]) {
                    (&[Target::Instance(x)], &[Target::Instance(y)]) => {
                        self.join_members([x, y], [a.is_own, b.is_own], origin)?
                    }
                    _ => self.join_sides(&a, &b, origin)?,
                }
                continue;
            }
            let records =
                [a, b].iter().map(|end| self.selection_value(&end.selection, origin.span)).collect::<Result<_>>()?;
            self.context.instance = origin.instance;
            self.call_function(constraint, &Arguments::positional(records, origin.span))?;
        }
        Ok(())
    }
}
