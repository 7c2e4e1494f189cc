//! Finding out, after the fact, why a value is not finite or a system has no solution. Compiled code checks nothing.

use cutset_flat::{cite, names, *};
use cutset_solver::{NoSolution, Obstacle, null_space};
use cutset_source::choice::{GUESS, SET};
use cutset_source::{Diagnostic, Span, fault, listing, shortened};

use super::machine::{Machine, Stuck};
use super::systems::Unsolved;
use crate::code::{BlockRef, Sequence, Task};
use crate::plan::{Block, Watch};

impl Machine<'_> {
    /// "at Time = 3", "at the start", or nothing for a design calculation.
    pub fn moment(&self) -> String {
        match (self.executable.plan.goal.is_design, self.memory[self.executable.fixed.is_initial] != 0.0) {
            (true, _) => String::new(),
            (_, true) => " at the start".into(),
            _ => format!(" at {} = {}", self.model.time_name(), time_text(self.time())),
        }
    }

    /// A variable as users know it; a watch is known by its relation.
    pub fn describe(&self, var: VarId) -> String {
        let watch = self.executable.plan.lowered.watches.iter().find(|watch| watch.var == var);
        watch.map_or_else(|| self.model.name(var), |watch| format!("`{}`", shortened(self.model.text(watch.written))))
    }

    pub fn undefined_parameter(&mut self, parameter: VarId) -> Diagnostic {
        let (variable, name) = (&self.model[parameter], self.model.name(parameter));
        match variable.binding.or(variable.start) {
            Some(value) => self.blame(
                Diagnostic::error(format!("the parameter {name} cannot be computed")),
                variable.origin.span,
                value,
            ),
            None => Diagnostic::error(format!("{name} has no value"))
                .at(variable.origin.span, "declared here")
                .help(format!("give it one in the model, or with {SET} {name}=VALUE")),
        }
    }

    pub fn check_finite(&mut self, task: &Task) -> Result<(), Diagnostic> {
        let is_faulty =
            |&(var, slot): &(VarId, u32)| !self.memory[slot].is_finite() && self.model[var].role != Role::Generated;
        match task.block.filter(|_| task.writes.iter().any(is_faulty)) {
            Some(block) => Err(self.fault_in(block).unwrap_or_else(|| self.not_finite(task.writes[0].0))),
            None => Ok(()),
        }
    }

    /// Why a program has failed, or has given a result that is not finite.
    pub fn fault(&mut self, program: &Sequence, stuck: Option<Stuck>) -> Diagnostic {
        for &index in &program.blocks {
            let block = BlockRef { is_static: false, index };
            if let Some(stuck) = stuck.filter(|stuck| self.executable.systems[stuck.system].block == block) {
                return self.unsolved(stuck);
            }
            if let Some(fault) = self.fault_in(block) {
                return fault;
            }
        }
        let undefined = program.results.iter().copied().find(|&result| !self.value(result).is_finite());
        let culprit =
            undefined.map_or_else(|| Diagnostic::error("a value is too large"), |result| self.culprit(result));
        Diagnostic {
            message: format!("the model cannot be evaluated{}: {}", self.moment(), culprit.message),
            ..culprit
        }
    }

    /// Evaluates a block's assignments again, since compiled code need not have stored them.
    fn fault_in(&mut self, reference: BlockRef) -> Option<Diagnostic> {
        let block = self.executable.block(reference);
        let mut undefined = None;
        for (var, value) in block.explicit().into_iter().flatten() {
            let number = self.value(value);
            self.store(var, number);
            undefined = undefined.or((!number.is_finite()).then_some((var, value)));
        }
        match (block, undefined) {
            (Block::Assignment(assignment), Some((var, value))) => {
                let Equation { origin, left, .. } = assignment.equation;
                let headline = Diagnostic::error(format!("{} cannot be computed{}", self.describe(var), self.moment()));
                let mut message = match self.undefined_branch(value) {
                    Some(culprit) => self.blame(headline, origin.span, culprit),
                    None => headline.at(origin.span, "this has given a value that is not finite"),
                };
                if self.model.exprs.as_var(left) != Some(var) {
                    message = message.note(format!(
                        "the equation is solved as {} = {}",
                        self.model.name(var),
                        shortened(self.model.text(value))
                    ));
                }
                Some(message)
            }
            (Block::Simultaneous(_), _) if block.unknowns().any(|var| !self.current(var).is_finite()) => {
                Some(self.singular(reference, None))
            }
            _ => None,
        }
    }

    /// By the end of its event a when-equation only keeps the bad value, so the cause is in a branch that has fired.
    /// Any other value is its own cause.
    fn undefined_branch(&mut self, value: ExprId) -> Option<ExprId> {
        let (exprs, mut rest, mut branches) = (&self.model.exprs, value, Vec::new());
        while let Node::Select(_, branch, otherwise) = exprs[rest] {
            branches.push(branch);
            rest = otherwise;
        }
        let is_kept = exprs.as_var(rest).is_some_and(|var| matches!(self.model[var].role, Role::Previous(_)));
        if !is_kept || self.value(rest).is_finite() {
            return Some(value);
        }
        branches.into_iter().find(|&branch| !self.value(branch).is_finite())
    }

    fn store(&mut self, var: VarId, value: f64) {
        self.values[var] = value;
        if let Some(slot) = self.model.exprs.find_var(var).and_then(|cell| self.executable.code.slot(cell)) {
            self.memory[slot] = value;
        }
    }

    pub fn current(&mut self, var: VarId) -> f64 {
        match self.model.exprs.find_var(var) {
            Some(cell) => self.value(cell),
            None => self.values[var],
        }
    }

    fn not_finite(&self, var: VarId) -> Diagnostic {
        fault(self.model[var].origin.span, format!("{} is not finite{}", self.model.name(var), self.moment()))
    }

    pub fn undefined_relation(&mut self, watch: &Watch) -> Diagnostic {
        let exprs = &self.model.exprs;
        let undefined = exprs.operands(watch.relation).iter().copied().find(|&side| !self.value(side).is_finite());
        let headline = format!("{} cannot be evaluated{}", self.describe(watch.var), self.moment());
        self.blame(Diagnostic::error(headline), watch.origin.span, undefined.unwrap_or(watch.relation))
    }

    /// Adds to a message, at a place, why an expression is not finite.
    fn blame(&mut self, message: Diagnostic, place: Span, id: ExprId) -> Diagnostic {
        let culprit = self.culprit(id);
        let mut message = message.at(place, culprit.message);
        message.labels.extend(culprit.labels);
        message.notes.extend(culprit.notes);
        message
    }

    fn culprit(&mut self, id: ExprId) -> Diagnostic {
        self.value(id);
        let (model, watches) = (self.model, &self.executable.plan.lowered.watches);
        let meaning = |var| watches.iter().find(|watch| watch.var == var).map(|watch| watch.written);
        self.evaluator.culprit(&model.exprs, id, |id| model.text_naming(id, &meaning))
    }

    pub fn unsolved(&mut self, Stuck { system, reason }: Stuck) -> Diagnostic {
        let code = &self.executable.systems[system];
        let Unsolved::Newton(NoSolution { obstacle, equation, residual }) = reason else {
            let matrix: Vec<f64> = code.jacobian.iter().map(|&slot| self.memory[slot]).collect();
            return self.singular(code.block, null_space(&code.pattern, &matrix).map(|found| found.columns));
        };
        let block = self.executable.block(code.block);
        let Block::Simultaneous(system) = block else { return self.singular(code.block, None) };
        let (model, (worst, worst_equation)) = (self.model, system.residuals[equation]);
        let mut message =
            Diagnostic::error(format!("no solution was found for {}{}", names(model, block.unknowns()), self.moment()));
        message = if obstacle == Obstacle::Domain {
            let mut parts =
                system.inner.iter().map(|each| (each.value, each.equation)).chain(system.residuals.iter().copied());
            let (value, equation) =
                parts.find(|&(value, _)| !self.value(value).is_finite()).unwrap_or((worst, worst_equation));
            self.blame(message, equation.origin.span, value)
        } else {
            message.at(
                worst_equation.origin.span,
                format!("Newton's iteration leaves the sides {} apart", rounded_text(residual.abs())),
            )
        };
        message = cite(message, model, block.equations().copied().filter(|&other| other != worst_equation));
        let guesses: Vec<String> = system
            .tearing
            .iter()
            .map(|&var| format!("{} = {}", model.name(var), rounded_text(self.current(var))))
            .collect();
        message = message.note(format!("it began at {}", listing(guesses)));
        if let Obstacle::Bound(index) = obstacle {
            message = message.note(format!("{} is held at one of its bounds", model.name(system.tearing[index])));
        }
        let option = if self.executable.plan.goal.is_design { GUESS } else { SET };
        message.help(format!(
            "if there is a solution, give a start value nearer to it, as with {option} {}=VALUE",
            model.name(system.tearing[0])
        ))
    }

    /// `floating` are positions among the block's unknowns, if it is known which are undetermined.
    fn singular(&mut self, reference: BlockRef, floating: Option<Vec<usize>>) -> Diagnostic {
        let block = self.executable.block(reference);
        let is_floating = |position: &usize| floating.as_ref().is_none_or(|floating| floating.contains(position));
        let unknowns = block.unknowns().enumerate().filter(|(position, _)| is_floating(position)).map(|(_, var)| var);
        let headline = format!("these equations do not determine {}{}", names(self.model, unknowns), self.moment());
        cite(Diagnostic::error(headline), self.model, block.equations().copied())
            .note("with the present values their coefficients are dependent or not finite, as when open switches leave a node floating")
    }

    /// Discrete variables that keep changing within one instant.
    pub fn unsettled<'t>(&self, tasks: impl Iterator<Item = &'t Task>, why: &str) -> Diagnostic {
        let owner = |var: VarId| if let Role::Previous(of) = self.model[var].role { of } else { var };
        let mut restless: Vec<VarId> = tasks.map(|task| owner(task.writes[0].0)).collect();
        restless.retain(|&var| self.model[var].variability == Variability::Discrete);
        restless.sort_by_key(|&var| (!self.model[var].is_declared(), var));
        restless.dedup();
        let listed = listing(restless.iter().map(|&var| self.describe(var)));
        let is_steady = self.executable.plan.goal.steady && self.memory[self.executable.fixed.is_initial] != 0.0;
        let what = if is_steady { "there is no steady state" } else { "the event iteration does not settle" };
        let message = Diagnostic::error(format!("{what}{}: {listed} would change for ever", self.moment()));
        let message = restless
            .iter()
            .take(4)
            .fold(message, |message, &var| message.at(self.model[var].origin.span, self.describe(var)));
        if is_steady {
            message.note(why)
        } else {
            message.note(why).help("break the loop with a hysteresis, a delay or a state")
        }
    }
}
