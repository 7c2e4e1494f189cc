//! The sorted equations in the user's terms: each block as a step, and after them the aliases.

use cutset_flat::*;
use cutset_runtime::plan::Block;
use rustc_hash::FxHashMap;

use super::wording::Wording;
use crate::structure::{Structure, Written};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Assignment,
    /// An assignment that the other equations no longer need.
    Alias,
    Linear,
    Nonlinear,
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Kind::Assignment => "assignment",
            Kind::Alias => "alias",
            Kind::Linear => "linear",
            Kind::Nonlinear => "nonlinear",
        }
    }

    pub fn is_loop(self) -> bool {
        matches!(self, Kind::Linear | Kind::Nonlinear)
    }
}

/// An equation with its unknown. One that is not solved for it is a residual, and its unknown a tearing variable.
pub(super) struct Line {
    pub equation: Equation,
    pub var: VarId,
    pub value: Option<ExprId>,
    /// Every variable and parameter that it holds, but for what it delays.
    pub holds: Vec<VarId>,
    /// Its place among the equations before sorting.
    pub position: usize,
}

pub(super) struct Step {
    pub kind: Kind,
    pub lines: Vec<Line>,
    /// Steps with the same number depend on each other through discrete values, and are repeated until those settle.
    pub cycle: Option<usize>,
}

impl Step {
    pub fn unknowns(&self) -> impl Iterator<Item = VarId> {
        self.lines.iter().map(|line| line.var)
    }

    pub fn tearing(&self) -> impl Iterator<Item = VarId> {
        self.lines.iter().filter(|line| line.value.is_none()).map(|line| line.var)
    }

    pub fn holds(&self) -> impl Iterator<Item = VarId> {
        self.lines.iter().flat_map(|line| &line.holds).copied()
    }
}

pub(super) fn steps(
    structure: &mut Structure,
    wording: &mut Wording,
    written: &Written,
    subject: Option<VarId>,
) -> Vec<Step> {
    let mut builder = Builder { wording, seen: Memo::default(), steps: Vec::new() };
    builder.add_blocks(structure);
    builder.add_aliases(structure, written, subject);
    builder.steps
}

struct Builder<'a> {
    wording: &'a mut Wording,
    seen: Memo<()>,
    steps: Vec<Step>,
}

impl Builder<'_> {
    fn add_blocks(&mut self, structure: &mut Structure) {
        let Structure { model, goal, system, dynamics, initialization, .. } = structure;
        let sorted = if goal.is_design { &initialization.sorted } else { &dynamics.sorted };
        let positions: FxHashMap<(ExprId, ExprId), usize> =
            system.equations.iter().map(|equation| (equation.left, equation.right)).zip(0..).collect();
        for (index, block) in sorted.blocks.iter().enumerate() {
            if block.unknowns().all(|var| self.wording.hides(model, var)) {
                continue;
            }
            let (kind, solved, torn) = match block {
                Block::Assignment(assignment) => (Kind::Assignment, std::slice::from_ref(assignment), Vec::new()),
                Block::Simultaneous(system) => {
                    let kind = if system.is_linear { Kind::Linear } else { Kind::Nonlinear };
                    let torn = system.residuals.iter().zip(&system.tearing);
                    (kind, &system.inner[..], torn.map(|(&(_, equation), &var)| (equation, var, None)).collect())
                }
            };
            let solved = solved.iter().map(|each| (each.equation, each.var, Some(each.value)));
            let lines = solved.chain(torn).map(|(equation, var, value)| {
                let position = positions.get(&(equation.left, equation.right)).copied().unwrap_or(usize::MAX);
                Line { position, ..self.line(model, equation, var, value) }
            });
            let lines = lines.collect();
            let cycle = sorted.cycles.partition_point(|cycle| cycle.end <= index);
            let cycle = sorted.cycles.get(cycle).filter(|range| range.contains(&index)).map(|_| cycle);
            self.steps.push(Step { kind, lines, cycle });
        }
    }

    /// The derivative of an alias gets a step only if it is the `subject`.
    fn add_aliases(&mut self, structure: &mut Structure, written: &Written, subject: Option<VarId>) {
        let Structure { model, system, .. } = structure;
        let derivative = subject.filter(|&var| matches!(model[var].role, Role::Derivative(_))).map(|var| (var, None));
        for (var, cause) in written.aliases.iter().copied().chain(derivative) {
            let (left, right) = (model.exprs.var(var), system.lowering.stand_in(model, var));
            if left != right {
                let equation =
                    Equation { left, right, ..cause.unwrap_or(Equation::new(left, right, model[var].origin)) };
                let line = self.line(model, equation, var, Some(right));
                self.steps.push(Step { kind: Kind::Alias, lines: vec![line], cycle: None });
            }
        }
    }

    fn line(&mut self, model: &mut FlatModel, equation: Equation, var: VarId, value: Option<ExprId>) -> Line {
        let equation = self.wording.equation(model, equation);
        let value = value.map(|value| self.wording.expr(model, value));
        let mut holds = Vec::new();
        self.seen.clear();
        for side in [equation.left, equation.right] {
            self.seen.walk(&model.exprs, side, |id| {
                holds.extend(model.exprs.as_var(id));
                !matches!(model.exprs[id], Node::Delay(..))
            });
        }
        Line { equation, var, value, holds, position: usize::MAX }
    }
}
