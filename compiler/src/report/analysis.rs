//! A model's structure in the user's terms, which every format of `cutset analyze` is made from.

use cutset_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::summary::Summary;
use super::wording::{Wording, drop_serial_numbers};
use crate::flat::*;
use crate::ids::SecondaryMap;
use crate::structure::{Block, Goal, Structure, Values, Written, analyze};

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

pub struct Analysis {
    pub(super) model: FlatModel,
    pub(super) values: Values,
    pub(super) summary: Summary,
    /// In the order of evaluation.
    pub(super) steps: Vec<Step>,
    pub(super) is_state: SecondaryMap<VarId, bool>,
    /// The variable that the steps have been narrowed to.
    pub(super) subject: Option<VarId>,
    pub warnings: Vec<Diagnostic>,
}

impl Analysis {
    /// With `why`, only the steps that determine the variable of that name are kept.
    pub fn new(model: FlatModel, goal: &Goal, why: Option<&str>) -> Result<Analysis, Diagnostic> {
        let subject = why.map(|name| model.resolve(name, "--why")).transpose()?;
        let is_own = |variable: &&Variable| matches!(variable.role, Role::Declared | Role::Output | Role::Generated);
        let unknowns = model.variables.values().filter(is_own).filter(|variable| !variable.is_parameter()).count();
        let mut structure = analyze(model, goal)?;
        let warnings = std::mem::take(&mut structure.model.warnings);
        let written = structure.as_written();
        let mut wording = Wording::new(&mut structure);
        let mut builder = Builder { wording: &mut wording, seen: Memo::default(), steps: Vec::new() };
        builder.add_blocks(&mut structure);
        builder.add_aliases(&mut structure, &written, subject);
        let steps = builder.steps;
        drop_serial_numbers(&mut structure.model);
        let summary = Summary::new(&mut structure, &mut wording, written, unknowns, &steps);

        let Structure { model, parameters, dynamics, .. } = structure;
        let mut is_state = SecondaryMap::new();
        dynamics.states.all.iter().for_each(|&state| is_state[state] = true);
        let mut analysis = Analysis { model, values: parameters.values, summary, steps, is_state, subject, warnings };
        subject.inspect(|&var| analysis.narrow_to(var));
        Ok(analysis)
    }

    /// For each variable, the step that determines it.
    pub(super) fn determiners(&self) -> SecondaryMap<VarId, Option<usize>> {
        let mut found = SecondaryMap::new();
        for (index, step) in self.steps.iter().enumerate() {
            step.unknowns().for_each(|var| found[var] = Some(index));
        }
        found
    }

    /// A state is asked for by way of its derivative, also under the name of an alias.
    fn narrow_to(&mut self, subject: VarId) {
        let determiners = self.determiners();
        let alias = determiners[subject].map(|step| &self.steps[step]).filter(|step| step.kind == Kind::Alias);
        let rate = |var: VarId| self.model[var].derivative().filter(|_| self.is_state[var]);
        let mut pending: Vec<VarId> = alias.into_iter().flat_map(Step::holds).chain([subject]).collect();
        for position in 0..pending.len() {
            pending.extend(std::iter::successors(rate(pending[position]), |&var| rate(var)));
        }
        let mut is_needed = vec![false; self.steps.len()];
        while let Some(var) = pending.pop() {
            if let Some(step) = determiners[var].filter(|&step| !is_needed[step]) {
                is_needed[step] = true;
                pending.extend(self.steps[step].holds());
            }
        }
        let mut is_needed = is_needed.into_iter();
        self.steps.retain(|_| is_needed.next() == Some(true));
    }

    /// `x := value` where the equation has been solved, and otherwise the equation.
    pub(super) fn line_text(&self, line: &Line) -> String {
        match line.value {
            Some(value) => format!("{} := {}", self.model.name(line.var), self.model.text(value)),
            None => self.model.equation_text(&line.equation),
        }
    }

    /// Why a variable that no step determines is known.
    pub(super) fn standing(&self, var: VarId) -> &'static str {
        match self.model[var].role {
            _ if self.is_state[var] => "state",
            Role::Input => "input",
            Role::Derivative(_) => "slope of an input",
            Role::Previous(_) => "value before the event",
            _ if self.model[var].variability == Variability::Constant => "constant",
            _ if self.model[var].is_parameter() => "parameter",
            _ => "set by the run",
        }
    }
}

/// `file:line:column`, or the option that gave the equation.
pub(super) fn source(model: &FlatModel, equation: &Equation) -> String {
    match equation.provenance {
        Provenance::Known => "--known".into(),
        _ => place(model, equation.origin.span),
    }
}

pub(super) fn place(model: &FlatModel, span: Span) -> String {
    model.sources.locate(span).map(|location| location.to_string()).unwrap_or_default()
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
