//! How often a value may change (sections 3.5, 3.7, 3.8 and 4.5).

use cutset_flat::{Equation, ExprId, Form, Memo, Node, Role, VarId, Variability};

use super::Checker;
use crate::modelica::classes::Component;
use crate::modelica::evaluate::suspicions::Need;
use crate::modelica::syntax::ast::{self, Causality};

fn is_declared_discrete(component: &Component) -> bool {
    component.prefixes.variability == ast::Variability::Discrete
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_variability(&mut self, first_component: usize) {
        let mut memo = Memo::default();
        for (expr, need, span) in std::mem::take(&mut self.suspicions.list) {
            let Some(cause) = self.continuous_cause(expr, &mut memo).map(|cause| self.model.text(cause)) else {
                continue;
            };
            let (message, remedy) = match need {
                Need::Previous => (
                    format!("{cause} changes continuously, so its `pre` exists only in a when-clause"),
                    "assign it in a when-clause, or use a state or `delay` as its memory",
                ),
                Need::Equality => (
                    format!(
                        "`==` and `<>` cannot compare Reals here: {cause} changes continuously, and may step over the value"
                    ),
                    "use `>=` or `<=`, whose crossing is an event",
                ),
                Need::DiscreteVariable => (
                    format!("this value must change at events only, but it follows {cause} without causing any"),
                    "move the relation or the rounding out of the function or the `noEvent`",
                ),
            };
            self.breach(span, message, remedy);
        }
        self.check_assigned_states();
        let mut seen = Memo::default();
        for position in first_component..self.instances.variables.len() {
            match self.instances.variables[position] {
                it if it.prefixes.variability == ast::Variability::Constant => self.check_constant(it, &mut seen),
                it if is_declared_discrete(it) => self.check_discrete(it),
                _ => {}
            }
        }
    }

    /// A variable, or time, by which an expression changes between events.
    fn continuous_cause(&self, root: ExprId, memo: &mut Memo<Option<ExprId>>) -> Option<ExprId> {
        let exprs = &self.model.exprs;
        memo.start(root);
        while let Some(id) = memo.next(exprs) {
            let cause = match exprs[id] {
                Node::Time => Some(id),
                Node::Var(var) if self.model[var].variability == Variability::Continuous => {
                    Some(id).filter(|_| !self.component_of(var).is_some_and(is_declared_discrete))
                }
                Node::Held(_) => None,
                _ => exprs.operands(id).iter().find_map(|&operand| memo[operand]),
            };
            memo.set(id, cause);
        }
        memo[root]
    }

    fn check_assigned_states(&mut self) {
        let count = self.model.equations.len();
        for position in std::mem::replace(&mut self.suspicions.next_equation, count)..count {
            if let Equation { form: Form::Assignment, left, origin, .. } = self.model.equations[position]
                && let Some(var) = self.model.exprs.as_var(left)
                && (self.model[var].derivative().is_some() || self.suspicions.differentiated.contains(&var))
            {
                let (name, local) = (self.model.name(var), &self.model.symbols[self.model[var].name]);
                let remedy = format!("to make a state jump, write `reinit({local}, …)` here");
                self.breach(origin.span, format!("a when-clause assigns {name}, so it has no derivative"), &remedy);
            }
        }
    }

    fn check_discrete(&mut self, component: &Component<'a>) {
        let is_unassigned = |&var: &VarId| {
            self.model[var].variability == Variability::Continuous && self.model[var].role != Role::Input
        };
        let is_given = component.prefixes.causality == Causality::Input || component.owner.in_connector;
        if let Some(var) = component.variables().find(is_unassigned).filter(|_| !is_given) {
            let message = format!("{} is `discrete`, but no when-clause assigns it", self.model.name(var));
            self.breach(component.member.declaration.span, message, "remove `discrete`");
        }
    }

    fn check_constant(&mut self, component: &Component<'a>, seen: &mut Memo<()>) {
        let (model, mut parameter) = (&self.model, None);
        for value in component.variables().filter_map(|var| model[var].binding) {
            seen.walk(&model.exprs, value, |id| {
                let is_parameter = |&var: &VarId| model[var].variability == Variability::Parameter;
                parameter = parameter.or(model.exprs.as_var(id).filter(is_parameter));
                true
            });
        }
        if let Some(parameter) = parameter {
            let (name, parameter) = (self.name_of(component), self.model.name(parameter));
            let message = format!("{name} is a constant, but its value depends on the parameter {parameter}");
            self.breach(component.member.declaration.span, message, "make it a `final parameter`");
        }
    }
}
