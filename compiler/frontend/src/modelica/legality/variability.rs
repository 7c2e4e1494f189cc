//! How often a value may change (sections 3.5, 3.7, 3.8 and 4.5).
//!
//! A Real is discrete if any when-clause assigns it, which is known only once the model is flat. So the translation
//! notes the first expression at each place that needs a discrete one, and they are judged afterwards.

use cutset_flat::{Equation, ExprId, Form, Memo, Node, Role, Type, VarId, Variability};
use cutset_source::Span;
use rustc_hash::FxHashSet;

use crate::modelica::evaluate::{Pace, Value};
use crate::modelica::flattener::Flattener;
use crate::modelica::instances::Component;
use crate::modelica::syntax::ast::{self, Causality};

/// What needs an expression to change at events only.
#[derive(Clone, Copy)]
enum Need {
    Previous,
    Equality,
    DiscreteVariable,
}

#[derive(Default)]
pub struct Suspicions {
    list: Vec<(ExprId, Need, Span)>,
    places: FxHashSet<Span>,
    /// The variables that `der` was applied to after a when-clause had made them discrete.
    differentiated: FxHashSet<VarId>,
    /// The equations before this one have been looked at.
    next_equation: usize,
}

fn is_declared_discrete(component: &Component) -> bool {
    component.prefixes.variability == ast::Variability::Discrete
}

impl<'a> Flattener<'a> {
    fn suspect(&mut self, expr: ExprId, need: Need, span: Span) {
        // Without events, as in a when-clause, a function or an initial equation, everything is discrete.
        if self.context.events && self.pace(expr) == Pace::Continuous && self.legality.suspicions.places.insert(span) {
            self.legality.suspicions.list.push((expr, need, span));
        }
    }

    /// The operand of `pre`, `edge` or `change`.
    pub fn note_previous(&mut self, operand: ExprId, span: Span) {
        self.suspect(operand, Need::Previous, span);
    }

    /// The sides of `==` or `<>`.
    pub fn note_equality(&mut self, sides: [&Value<'a>; 2], span: Span) {
        let in_function = self.context.frames.last().is_some_and(|frame| frame.instance.is_some());
        for side in sides.into_iter().filter(|_| !in_function) {
            if let Value::Scalar(expr, Type::Real) = *side {
                self.suspect(expr, Need::Equality, span);
            }
        }
    }

    /// [`Flattener::stepwise`] for the value of a Boolean, Integer or enumeration variable.
    pub fn discrete_value(&mut self, value: ExprId, span: Span) -> ExprId {
        self.suspect(value, Need::DiscreteVariable, span);
        self.stepwise(value)
    }

    /// The operand of `der`, with the first element of its value.
    pub fn check_differentiable(&mut self, value: &Value<'a>, operand: &ast::Expr<'a>) {
        let (&Value::Scalar(expr, value_type), ast::ExprKind::Reference(name)) = (value, operand.kind) else { return };
        let is_discrete = |&var: &VarId| self.model[var].variability == Variability::Discrete;
        if value_type == Type::Integer {
            self.breach(operand.span, format!("`{name}` is an Integer, so it has no derivative"), "make it a Real");
        } else if let Some(var) = self.model.exprs.as_var(expr).filter(is_discrete) {
            self.legality.suspicions.differentiated.insert(var);
        }
    }

    /// `x = x + 1` in a when-equation is solved for `x`, which is hardly ever meant.
    pub fn check_reads_itself(&mut self, var: VarId, row: &Equation) {
        let span = row.origin.span;
        if !self.legality.suspicions.places.insert(span) {
            return;
        }
        let mut is_read = false;
        Memo::default().walk(&self.model.exprs, row.right, |id| {
            is_read |= id == row.left;
            true
        });
        if is_read {
            self.warn(span, |this| {
                let name = &this.model.symbols[this.model[var].name];
                format!("{name} is on both sides of this equation; for its value before the event, write `pre({name})`")
            });
        }
    }

    pub(super) fn check_variability(&mut self, first_component: usize) {
        let mut memo = Memo::default();
        for (expr, need, span) in std::mem::take(&mut self.legality.suspicions.list) {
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
        for position in first_component..self.tree.variables.len() {
            match self.tree.variables[position] {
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
        let first = std::mem::replace(&mut self.legality.suspicions.next_equation, self.model.equations.len());
        for position in first..self.model.equations.len() {
            if let Equation { form: Form::Assignment, left, origin, .. } = self.model.equations[position]
                && let Some(var) = self.model.exprs.as_var(left)
                && (self.model[var].derivative().is_some() || self.legality.suspicions.differentiated.contains(&var))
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
