//! Which variables each equation holds.

use std::ops::Range;

use cutset_flat::ids::EntityRef;
use cutset_flat::{Binary, Equation, ExprId, FlatModel, Form, Memo, Node, Role, Type, Unary, VarId};

use crate::graph::Rows;

/// Equations, each with a row of variable indices in either table. Parameters are left out unless they are free.
#[derive(Clone, Default)]
pub struct Incidence {
    pub equations: Vec<Equation>,
    /// The variables that an equation could be solved for.
    pub solvable: Rows,
    /// The others that it reads: in a condition, say, or of another type.
    pub read: Rows,
    seen: Memo<()>,
}

impl Incidence {
    pub fn new(model: &FlatModel, equations: impl IntoIterator<Item = Equation>) -> Self {
        let mut incidence = Incidence::default();
        incidence.extend(model, equations);
        incidence
    }

    pub fn len(&self) -> usize {
        self.equations.len()
    }

    pub fn is_empty(&self) -> bool {
        self.equations.is_empty()
    }

    /// Every variable of an equation.
    pub fn variables(&self, row: usize) -> impl Iterator<Item = VarId> {
        self.solvable[row].iter().chain(&self.read[row]).map(|&column| VarId::new(column as usize))
    }

    /// Appends a row of another incidence.
    pub fn copy_row(&mut self, other: &Incidence, row: usize) {
        self.equations.push(other.equations[row]);
        self.solvable.push(other.solvable[row].iter().copied());
        self.read.push(other.read[row].iter().copied());
    }

    /// Appends equations, and returns their rows.
    pub fn extend(&mut self, model: &FlatModel, equations: impl IntoIterator<Item = Equation>) -> Range<usize> {
        let first = self.len();
        let (mut solvable, mut read, mut sealed) = (Vec::new(), Vec::new(), Vec::<ExprId>::new());
        let mut sides = Vec::new();
        let exprs = &model.exprs;
        let column = |var: VarId| (!model[var].is_parameter() || model[var].free).then_some(var.index() as u32);
        for equation in equations {
            self.seen.clear();
            // `x = pre(x)` is what initialization leaves of a when-equation, and that may determine either side.
            let is_open = |side| equation.form != Form::Assignment || side == equation.left || is_previous(model, side);
            sides.extend([equation.right, equation.left]);
            while let Some(side) = sides.pop() {
                if !is_open(side) {
                    sealed.push(side);
                    continue;
                }
                self.seen.walk(exprs, side, |id| match exprs[id] {
                    Node::Var(var) => {
                        let is_real = model[var].value_type == Type::Real;
                        let suits = equation.form == Form::Assignment || is_real == (equation.form == Form::Real);
                        if suits { &mut solvable } else { &mut read }.extend(column(var));
                        false
                    }
                    // A declared rate matters only to the equation's derivative.
                    Node::Binary(Binary::WithRate, value, _) => {
                        sides.push(value);
                        false
                    }
                    node => {
                        let passes = can_be_solved_through(node, equation.form);
                        if !passes {
                            sealed.extend(exprs.operands(id).iter());
                        }
                        passes
                    }
                });
            }
            for id in sealed.drain(..) {
                self.seen.walk(exprs, id, |id| {
                    read.extend(exprs.as_var(id).and_then(column));
                    true
                });
            }
            self.equations.push(equation);
            self.solvable.push(solvable.drain(..));
            self.read.push(read.drain(..));
        }
        first..self.len()
    }
}

fn is_previous(model: &FlatModel, id: ExprId) -> bool {
    model.exprs.as_var(id).is_some_and(|var| matches!(model[var].role, Role::Previous(_)))
}

/// A select's condition needs no care here: it is stepwise itself, or a variable that is not Real.
fn can_be_solved_through(node: Node, form: Form) -> bool {
    match (form, node) {
        (Form::Real, _) => !node.is_stepwise(),
        (_, Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub | Binary::Mul, ..)) => true,
        _ => false,
    }
}
