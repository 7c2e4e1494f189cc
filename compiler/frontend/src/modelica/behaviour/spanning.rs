//! Overdetermined connectors (section 9.4 of the specification), such as the reference angle of a quasi-static circuit.
//!
//! Their connections are equations only along a spanning tree. One that closes a loop is checked instead.

use cutset_flat::{Origin, Type, VarId};
use cutset_source::{Span, fault};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::connect::Side;
use crate::modelica::Result;
use crate::modelica::classes::{Class, Scope};
use crate::modelica::evaluate::{Arguments, Outputs, Selection, Target, Value};
use crate::modelica::flattener::{Flattener, address, unsupported};
use crate::modelica::syntax::ast::{Call, Causality, EquationKind, Expr, ExprKind};

/// The node that every root hangs from.
const GROUND: usize = 0;

#[derive(Default)]
pub struct Spanning<'a> {
    nodes: FxHashMap<NodeKey, usize>,
    /// What the components themselves tie together: their branches, and each root to the ground.
    required: Vec<([usize; 2], Span)>,
    /// Each with its priority, where the lowest wins.
    candidates: Vec<(f64, usize)>,
    links: Vec<Link<'a>>,
    /// Known once all connections are.
    roots: Option<Vec<usize>>,
}

/// A record by its address, or an array of an overdetermined type by its first variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NodeKey {
    Record(usize),
    Variables(VarId),
}

struct Link<'a> {
    ends: [Side<'a>; 2],
    constraint: &'a Class<'a>,
    origin: Origin,
}

impl Spanning<'_> {
    fn node(&mut self, selection: &Selection) -> Option<usize> {
        let key = match *selection.targets.first()? {
            Target::Instance(record) => NodeKey::Record(address(record)),
            Target::Variable(var) => NodeKey::Variables(var),
            _ => return None,
        };
        let next = self.nodes.len() + 1;
        Some(*self.nodes.entry(key).or_insert(next))
    }
}

pub fn shapes_graph(kind: &EquationKind) -> bool {
    matches!(kind, EquationKind::Call(call) if call.function.parts[0].name == "Connections")
}

impl<'a> Flattener<'a> {
    /// The function that tells whether two values of this class agree, if it has one.
    pub fn equality_constraint(&mut self, class: &'a Class<'a>) -> Result<Option<&'a Class<'a>>> {
        if self.layout(class)?.parts.iter().all(|part| part.class.nested_names().next().is_none()) {
            return Ok(None);
        }
        self.nested_class(self.own_instance(class), "equalityConstraint")
    }

    /// Whether a constraint leaves equations in place of a connection that closes a loop, as MultiBody's does.
    pub fn has_residue(&mut self, constraint: &'a Class<'a>) -> Result<bool> {
        let mut outputs =
            self.layout(constraint)?.members.iter().filter(|it| it.clause.prefixes.causality == Causality::Output);
        let is_zero = |size: &Expr| matches!(size.kind, ExprKind::Integer(0.0));
        Ok(!outputs.all(|it| it.declaration.dimensions.iter().chain(it.clause.dimensions).any(is_zero)))
    }

    /// Says whether the class is overdetermined, so that the connection has to wait.
    pub(super) fn defer_link(&mut self, class: &'a Class<'a>, ends: &[Side<'a>; 2], origin: Origin) -> Result<bool> {
        let Some(constraint) = self.equality_constraint(class)? else { return Ok(false) };
        if self.has_residue(constraint)? {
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

    /// `Connections.isRoot`.
    pub fn ask_graph(&mut self, call: &'a Call<'a>, scope: Scope<'a>) -> Result<Outputs<'a>> {
        match call.function.parts.last().map(|part| part.name) {
            Some("isRoot") => {}
            Some("branch" | "root" | "potentialRoot") => {
                return Err(fault(call.span, format!("{} can stand only as an equation", call.function)));
            }
            _ => return Err(unsupported(call.span, format!("{} in an expression", call.function))),
        }
        let node = self.graph_node(call, 0, scope)?;
        let Some(roots) = &self.wiring.spanning.roots else {
            return Err(unsupported(call.span, "connections that depend on Connections.isRoot"));
        };
        let is_root = self.model.exprs.number(f64::from(node.is_some_and(|node| roots.contains(&node))));
        Ok([Value::boolean(is_root)].into())
    }

    /// `None` for an empty array, which a direct current has for its angle.
    fn graph_node(&mut self, call: &'a Call<'a>, position: usize, scope: Scope<'a>) -> Result<Option<usize>> {
        if let Some(ExprKind::Reference(reference)) = call.positional.get(position).map(|argument| &argument.kind) {
            let selection = self.present(reference, scope)?;
            let class = match selection.targets[..] {
                [] => return Ok(None),
                [Target::Instance(record)] => Some(record.class),
                [Target::Variable(var), ..] => self.component_of(var).map(|component| component.class),
                _ => None,
            };
            if class.map_or(Ok(None), |class| self.equality_constraint(class))?.is_some() {
                return Ok(self.wiring.spanning.node(&selection));
            }
        }
        Err(fault(
            call.span,
            format!("{} takes a part of a connector whose class has an equalityConstraint", call.function),
        ))
    }

    pub(super) fn connect_along_tree(&mut self) -> Result<()> {
        let graph = &mut self.wiring.spanning;
        let links = std::mem::take(&mut graph.links);
        let link_nodes: Vec<[usize; 2]> = links
            .iter()
            .map(|link| link.ends.each_ref().map(|end| graph.node(&end.selection).unwrap_or(GROUND)))
            .collect();
        let mut tree = UnionFind::<usize>::new(graph.nodes.len() + 1);
        if let Some(&(_, span)) = graph.required.iter().find(|([a, b], _)| !tree.union(*a, *b)) {
            return Err(fault(span, "this closes a loop of branches, or joins two roots by branches alone"));
        }
        let mut roots: Vec<usize> = graph.required.iter().filter(|it| it.0[1] == GROUND).map(|it| it.0[0]).collect();
        let in_tree: Vec<bool> = link_nodes.into_iter().map(|[a, b]| tree.union(a, b)).collect();
        graph.candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        roots.extend(graph.candidates.iter().map(|&(_, node)| node).filter(|&node| tree.union(node, GROUND)));
        graph.roots = Some(roots);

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
