//! Moving expressions into a graph of their own, and back.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::dependence;
use crate::expr::{ExprId, Exprs, Memo, Node};
use crate::ids::EntityRef;
use crate::symbolic::Domains;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Body {
    pub exprs: Exprs,
    /// Placeholders, the oldest first.
    pub inputs: Vec<ExprId>,
    pub outputs: Vec<ExprId>,
}

/// A body under construction.
pub(super) struct Extraction<'e> {
    source: &'e Exprs,
    pub body: Body,
    /// What each input stands for in the source.
    pub arguments: Vec<ExprId>,
    copies: FxHashMap<ExprId, ExprId>,
    varies: Memo<bool>,
    domains: Domains,
}

impl<'e> Extraction<'e> {
    /// What `roots` compute from `placeholders` will be copied. Whatever else they read stays outside and becomes an
    /// input: were it copied, each of a row of loops would hold all those before it.
    pub fn new(source: &'e Exprs, placeholders: &[ExprId], roots: &[ExprId]) -> Self {
        let (body, arguments, copies, domains) = Default::default();
        Extraction { source, body, arguments, copies, varies: dependence(source, placeholders, roots), domains }
    }

    /// Gives a placeholder of the source one in the body that is no input.
    pub fn bind(&mut self, placeholder: ExprId) -> ExprId {
        let own = self.body.exprs.placeholder();
        self.copies.insert(placeholder, own);
        own
    }

    /// Puts a value from outside in the place of a placeholder of the source.
    pub fn settle(&mut self, placeholder: ExprId, value: ExprId) {
        let copy = self.pass(value);
        self.copies.insert(placeholder, copy);
    }

    /// A value from outside.
    pub fn pass(&mut self, argument: ExprId) -> ExprId {
        if let Some(number) = self.source.as_number(argument) {
            return self.body.exprs.number(number);
        }
        *self.copies.entry(argument).or_insert_with(|| {
            self.arguments.push(argument);
            self.body.inputs.push(self.body.exprs.placeholder());
            self.body.inputs[self.body.inputs.len() - 1]
        })
    }

    /// Nodes keep their order, which is that of the statements that have made them.
    pub fn copy(&mut self, roots: &[ExprId]) -> Vec<ExprId> {
        let is_inside = |id: ExprId| {
            let is_computed = matches!(
                self.source[id],
                Node::Unary(..) | Node::Binary(..) | Node::Select(..) | Node::Call(..) | Node::Output(..)
            );
            is_computed && self.varies.get(id) == Some(&true)
        };
        let (mut seen, mut nodes) = (Memo::default(), Vec::new());
        roots.iter().for_each(|&root| seen.walk(self.source, root, |id| nodes.push_mut((id, is_inside(id))).1));
        nodes.sort_unstable();
        for (id, is_inside) in nodes {
            let copy = if is_inside {
                let copy = transplant(self.source, id, &mut self.body.exprs, |operand| self.copies[&operand]);
                self.domains.exposing(&mut self.body.exprs, copy)
            } else {
                self.pass(id)
            };
            self.copies.insert(id, copy);
        }
        roots.iter().map(|root| self.copies[root]).collect()
    }
}

fn transplant(source: &Exprs, id: ExprId, target: &mut Exprs, copy_of: impl Fn(ExprId) -> ExprId) -> ExprId {
    let operands: SmallVec<[ExprId; 3]> = source.operands(id).iter().map(|&operand| copy_of(operand)).collect();
    let node = match source[id] {
        Node::Call(routine, list) => Node::Call(target.add_routine(source.routine(routine).clone()), list),
        other => other,
    };
    target.assemble(node, &operands)
}

impl Body {
    /// The outputs, as expressions of another graph in which `arguments` are.
    pub(super) fn inline(&self, target: &mut Exprs, arguments: &[ExprId]) -> Vec<ExprId> {
        let mut copies = Memo::default();
        self.inputs.iter().zip(arguments).for_each(|(&input, &argument)| copies.set(input, argument));
        self.outputs.iter().for_each(|&output| copies.start(output));
        while let Some(id) = copies.next(&self.exprs) {
            let copy = transplant(&self.exprs, id, target, |operand| copies[operand]);
            copies.set(id, copy);
        }
        self.outputs.iter().map(|&output| copies[output]).collect()
    }

    pub fn position_of(&self, input: ExprId) -> Option<usize> {
        self.inputs.binary_search(&input).ok()
    }

    /// Numbers that are the same for two bodies only if they compute the same in the same way.
    pub(super) fn fingerprint(&self) -> impl Iterator<Item = u64> {
        let exprs = &self.exprs;
        let node = move |id: ExprId| {
            let (kind, detail) = match exprs[id] {
                Node::Number(bits) => (0, bits),
                Node::Unary(op, _) => (1, op as u64),
                Node::Binary(op, ..) => (2, op as u64),
                Node::Call(routine, _) => (3, Arc::as_ptr(exprs.routine(routine)).addr() as u64),
                Node::Output(_, index) => (4, index.into()),
                _ => (5, self.position_of(id).is_some().into()),
            };
            let operands = exprs.operands(id).to_vec();
            [kind, detail, operands.len() as u64].into_iter().chain(operands.into_iter().map(|it| it.index() as u64))
        };
        (0..exprs.node_count()).map(ExprId::new).flat_map(node).chain(self.outputs.iter().map(|it| it.index() as u64))
    }
}
