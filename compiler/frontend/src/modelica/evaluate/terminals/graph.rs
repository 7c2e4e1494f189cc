//! The nodes of the graph of overdetermined connectors, and which of them are roots.

use cutset_flat::VarId;
use cutset_source::fault;
use rustc_hash::FxHashMap;

use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::common::{address, unsupported};
use crate::modelica::evaluate::{Evaluator, Outputs, Selection, Target, Value};
use crate::modelica::syntax::ast::{Call, ExprKind};

#[derive(Default)]
pub struct Nodes {
    /// From 1 on, since 0 is the ground.
    numbers: FxHashMap<NodeKey, usize>,
    /// Known once all connections are.
    pub roots: Option<Vec<usize>>,
}

/// A record by its address, or an array of an overdetermined type by its first variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NodeKey {
    Record(usize),
    Variables(VarId),
}

impl Nodes {
    pub fn count(&self) -> usize {
        self.numbers.len() + 1
    }

    pub fn node(&mut self, selection: &Selection) -> Option<usize> {
        let key = match *selection.targets.first()? {
            Target::Instance(record) => NodeKey::Record(address(record)),
            Target::Variable(var) => NodeKey::Variables(var),
            _ => return None,
        };
        let next = self.numbers.len() + 1;
        Some(*self.numbers.entry(key).or_insert(next))
    }
}

impl<'a> Evaluator<'a> {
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
        let Some(roots) = &self.terminals.nodes.roots else {
            return Err(unsupported(call.span, "connections that depend on Connections.isRoot"));
        };
        let is_root = self.model.exprs.number(f64::from(node.is_some_and(|node| roots.contains(&node))));
        Ok([Value::boolean(is_root)].into())
    }

    /// `None` for an empty array, which a direct current has for its angle.
    pub fn graph_node(&mut self, call: &'a Call<'a>, position: usize, scope: Scope<'a>) -> Result<Option<usize>> {
        if let Some(ExprKind::Reference(reference)) = call.positional.get(position).map(|argument| &argument.kind) {
            let selection = self.present(reference, scope)?;
            let class = match selection.targets[..] {
                [] => return Ok(None),
                [Target::Instance(record)] => Some(record.class),
                [Target::Variable(var), ..] => self.component_of(var).map(|component| component.class),
                _ => None,
            };
            if class.map_or(Ok(None), |class| self.resolver().equality_constraint(class))?.is_some() {
                return Ok(self.terminals.nodes.node(&selection));
            }
        }
        Err(fault(
            call.span,
            format!("{} takes a part of a connector whose class has an equalityConstraint", call.function),
        ))
    }
}
