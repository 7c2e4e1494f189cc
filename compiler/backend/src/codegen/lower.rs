//! Cuts the expression graph into statements, and orders and lays them out so that equal ones form loops.
//!
//! A *cell* is an expression whose value is kept in a slot: a variable, a function of parameters, a result, or a
//! subexpression that is used twice. Whatever is used once becomes part of the statement that uses it.

use std::ops::Range;
use std::sync::Arc;

use cutset_flat::{Binary, ExprId, FlatModel, Memo, Node, Unary, Variability, variability};
use cutset_runtime::code::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A larger expression gets a cell. With three operands a node, a statement then stays within the registers.
const LARGEST_INLINED: u32 = 20;

/// `cell = value`, where the cell is a variable or a placeholder.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub cell: ExprId,
    pub value: ExprId,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    definition: Option<ExprId>,
    /// How many nodes need the value. Two or more, and it gets a cell.
    uses: u32,
    /// The nodes that it adds to a statement which uses it. Zero until it has been visited.
    size: u32,
    /// The length of the longest chain of statements that it waits for.
    level: u32,
    is_inlined: bool,
}

struct Draft {
    target: ExprId,
    /// `None` for a call.
    shape: Option<ShapeId>,
    inputs: Range<usize>,
    level: u32,
}

#[derive(Default)]
pub struct Lowerer {
    pub code: Code,
    /// Divide by a parameter by multiplying with its reciprocal. That is quicker, and may change the last bit.
    pub takes_reciprocals: bool,
    shapes: FxHashMap<Shape, ShapeId>,
    variabilities: Memo<Variability>,
    usage: Memo<Usage>,
    drafts: Vec<Draft>,
    inputs: Vec<ExprId>,
}

impl Lowerer {
    /// A kernel after which each of `results` is in its cell. Of the definitions, it computes those that they need.
    pub fn kernel(
        &mut self,
        model: &mut FlatModel,
        definitions: &[Definition],
        results: &[ExprId],
        urgency: Urgency,
    ) -> KernelId {
        self.usage.clear();
        for &Definition { cell, value } in definitions {
            self.usage.set(cell, Usage { definition: Some(value), ..Usage::default() });
        }
        results.iter().for_each(|&result| self.count_uses(model, result, 2));
        results.iter().for_each(|&result| self.draft_below(model, result));
        self.finish(model, urgency)
    }

    /// A kernel for `cell = value`, where the value may read the cell.
    pub fn update(&mut self, model: &mut FlatModel, Definition { cell, value }: Definition) -> KernelId {
        self.usage.clear();
        self.count_uses(model, value, 1);
        self.draft_below(model, value);
        self.draft(model, cell, value, u32::MAX);
        self.finish(model, Urgency::WhenHot)
    }

    /// The slot of a cell. Cells that are asked for one after the other lie side by side.
    pub fn slot(&mut self, model: &FlatModel, cell: ExprId) -> Slot {
        if let Some(slot) = self.code.slot_of[cell] {
            return slot;
        }
        let is_constant = self.is_constant(model, cell);
        let width = match model.exprs[cell] {
            Node::Output(call, index) if !is_constant => return self.slot(model, call) + index,
            Node::Call(routine, _) => model.exprs.routine(routine).output_count(),
            _ => 1,
        };
        if is_constant || model.exprs.as_var(cell).is_some() {
            self.code.preset.push(cell);
        }
        let slot = self.code.slot_count as Slot;
        self.code.slot_of[cell] = Some(slot);
        self.code.slot_count += width;
        slot
    }

    pub fn is_constant(&mut self, model: &FlatModel, id: ExprId) -> bool {
        variability(model, &mut self.variabilities, id) <= Variability::Parameter
    }

    fn usage_of(&self, id: ExprId) -> Usage {
        self.usage.get(id).copied().unwrap_or_default()
    }

    /// What has to be computed before a node.
    fn below(&mut self, model: &FlatModel, id: ExprId) -> SmallVec<[ExprId; 3]> {
        match self.usage_of(id).definition {
            Some(value) => SmallVec::from_slice(&[value]),
            None if self.is_constant(model, id) => SmallVec::new(),
            None => SmallVec::from_slice(&model.exprs.operands(id)),
        }
    }

    fn count_uses(&mut self, model: &FlatModel, root: ExprId, uses: u32) {
        let mut pending: SmallVec<[(ExprId, u32); 16]> = SmallVec::from_slice(&[(root, uses)]);
        while let Some((id, uses)) = pending.pop() {
            let usage = self.usage_of(id);
            self.usage.set(id, Usage { uses: usage.uses + uses, ..usage });
            if usage.uses == 0 {
                // A routine reads its arguments from cells.
                let uses = if matches!(model.exprs[id], Node::Call(..)) { 2 } else { 1 };
                pending.extend(self.below(model, id).into_iter().map(|operand| (operand, uses)));
            }
        }
    }

    fn draft_below(&mut self, model: &mut FlatModel, root: ExprId) {
        let mut pending: SmallVec<[ExprId; 16]> = SmallVec::from_slice(&[root]);
        while let Some(&id) = pending.last() {
            let usage = self.usage_of(id);
            if usage.size > 0 {
                pending.pop();
                continue;
            }
            let (below, depth) = (self.below(model, id), pending.len());
            pending.extend(below.iter().rev().copied().filter(|&operand| self.usage_of(operand).size == 0));
            if pending.len() > depth {
                continue;
            }
            let size = 1 + below.iter().map(|&operand| self.usage_of(operand).size).sum::<u32>();
            let level = below.iter().map(|&operand| self.usage_of(operand).level).max().unwrap_or(0);
            let visited = match model.exprs[id] {
                Node::Call(..) if !self.is_constant(model, id) => {
                    let first = self.inputs.len();
                    self.inputs.extend(below);
                    self.drafts.push(Draft { target: id, shape: None, inputs: first..self.inputs.len(), level });
                    Usage { size: 1, level: level + 1, ..usage }
                }
                node if below.is_empty() || matches!(node, Node::Output(..)) => Usage { size: 1, level, ..usage },
                _ if usage.uses == 1 && size <= LARGEST_INLINED => Usage { size, level, is_inlined: true, ..usage },
                _ => {
                    self.usage.set(id, Usage { is_inlined: true, ..usage });
                    self.draft(model, id, id, level);
                    Usage { size: 1, level: level + 1, ..usage }
                }
            };
            self.usage.set(id, visited);
        }
    }

    fn draft(&mut self, model: &mut FlatModel, target: ExprId, value: ExprId, level: u32) {
        let (mut shape, first) = (Shape::default(), self.inputs.len());
        self.trace(model, value, &mut shape);
        let shapes = &mut self.code.shapes;
        let shape = *self.shapes.entry(shape).or_insert_with_key(|shape| shapes.push(shape.clone()));
        self.drafts.push(Draft { target, shape: Some(shape), inputs: first..self.inputs.len(), level });
    }

    /// Adds the operations of an expression to a shape, and returns the register of its value.
    fn trace(&mut self, model: &mut FlatModel, id: ExprId, shape: &mut Shape) -> u8 {
        let push = |shape: &mut Shape, op: Op| {
            shape.ops.push(op);
            FIRST_RESULT + (shape.ops.len() - 1) as u8
        };
        let usage = self.usage_of(id);
        let op = match (model.exprs[id], usage.definition) {
            (_, Some(value)) if usage.is_inlined => return self.trace(model, value, shape),
            (Node::Unary(op, a), _) if usage.is_inlined => Op::Unary(op, self.trace(model, a, shape)),
            (Node::Binary(op, a, b), _) if usage.is_inlined => {
                let a = self.trace(model, a, shape);
                match model.exprs.as_number(b).filter(|_| op == Binary::Pow) {
                    _ if op == Binary::Div && self.takes_reciprocals && self.is_constant(model, b) => {
                        let reciprocal = model.exprs.div(ExprId::ONE, b);
                        Op::Binary(Binary::Mul, a, self.trace(model, reciprocal, shape))
                    }
                    Some(0.5) => Op::Unary(Unary::Sqrt, a),
                    Some(2.0) => Op::Binary(Binary::Mul, a, a),
                    Some(exponent @ (3.0 | 4.0)) => {
                        let square = push(shape, Op::Binary(Binary::Mul, a, a));
                        Op::Binary(Binary::Mul, square, if exponent == 3.0 { a } else { square })
                    }
                    _ => Op::Binary(op, a, self.trace(model, b, shape)),
                }
            }
            (Node::Select(condition, a, b), _) if usage.is_inlined => Op::Select(
                self.trace(model, condition, shape),
                self.trace(model, a, shape),
                self.trace(model, b, shape),
            ),
            _ => {
                let inputs = &self.inputs[self.inputs.len() - shape.inputs as usize..];
                return inputs.iter().position(|&input| input == id).map_or_else(
                    || {
                        self.inputs.push(id);
                        shape.inputs += 1;
                        shape.inputs - 1
                    },
                    |known| known as u8,
                );
            }
        };
        push(shape, op)
    }

    fn finish(&mut self, model: &FlatModel, urgency: Urgency) -> KernelId {
        let (mut drafts, mut inputs) = (std::mem::take(&mut self.drafts), std::mem::take(&mut self.inputs));
        // Statements of one level do not depend on each other, so those of one shape can stand together.
        drafts.sort_by_key(|draft| (draft.level, draft.shape));
        let first = self.code.statements.len();
        for group in drafts.chunk_by(|a, b| a.shape.is_some() && (a.level, a.shape) == (b.level, b.shape)) {
            group.iter().for_each(|draft| _ = self.slot(model, draft.target));
            for column in 0..group[0].inputs.len() {
                group.iter().for_each(|draft| _ = self.slot(model, inputs[draft.inputs.start + column]));
            }
            for draft in group {
                self.emit(model, draft, &inputs[draft.inputs.clone()]);
            }
        }
        drafts.clear();
        inputs.clear();
        (self.drafts, self.inputs) = (drafts, inputs);
        self.code.kernels.push(Kernel::new(first..self.code.statements.len(), urgency))
    }

    fn emit(&mut self, model: &FlatModel, draft: &Draft, inputs: &[ExprId]) {
        let target = self.slot(model, draft.target);
        let inputs: SmallVec<[Slot; 8]> = inputs.iter().map(|&input| self.slot(model, input)).collect();
        let code = &mut self.code;
        if let Some(shape) = draft.shape {
            code.statements.push(Statement::Compute { shape, slots: code.slots.len() as u32 });
            code.slots.push(target);
            code.slots.extend(inputs);
        } else if let Node::Call(routine, _) = model.exprs[draft.target] {
            let routine = model.exprs.routine(routine).clone();
            let outputs = target as usize..target as usize + routine.output_count();
            code.statements.push(Statement::Call(code.calls.len() as u32));
            code.calls.push(Arc::new(CallSite { routine, inputs: inputs.to_vec(), outputs }));
        }
    }
}
