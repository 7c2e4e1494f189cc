//! The flat model and how front ends fill it.

use std::ops::{Index, IndexMut};

use cutset_source::{Diagnostic, Sources, Span};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::*;
use crate::ids::PrimaryMap;
use crate::symbolic::chain_rule;

/// The model's default run, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Experiment {
    pub start: Option<f64>,
    pub stop: Option<f64>,
    pub interval: Option<f64>,
    pub tolerance: Option<f64>,
}

/// The language of the top model, whose spelling messages follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    #[default]
    Dymola,
    Modelica,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct FlatModel {
    pub sources: Sources,
    pub language: Language,
    pub symbols: Symbols,
    pub exprs: Exprs,
    /// The first is the top model.
    pub instances: PrimaryMap<InstanceId, Instance>,
    pub variables: PrimaryMap<VarId, Variable>,
    pub enumerations: PrimaryMap<EnumerationId, Enumeration>,
    pub equations: Vec<Equation>,
    pub initial_equations: Vec<Equation>,
    /// By the sides of an equation: other forms of it, which a function's inverse gives.
    #[serde(skip)]
    pub inverses: FxHashMap<[ExprId; 2], Vec<[ExprId; 2]>>,
    pub defaults: Vec<DefaultValue>,
    pub reinits: Vec<Reinit>,
    pub transports: Vec<Transport>,
    pub assertions: Vec<Assertion>,
    pub files: PrimaryMap<FileId, WrittenFile>,
    pub experiment: Experiment,
    /// Front ends fill it only if it is there.
    #[serde(skip)]
    pub metadata: Option<Metadata>,
    /// Values from the command line, which a front end consults through [`FlatModel::setting`].
    pub settings: Vec<Setting>,
    /// The names of parameters that a design calculation will change, so that translation must not evaluate them.
    pub open_parameters: Vec<String>,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
    /// What is illegal and yet runs, until [`FlatModel::settle_breaches`] makes warnings or an error of it.
    #[serde(skip)]
    pub breaches: Vec<Diagnostic>,
    pub is_strict: bool,
    pub bounds: Vec<Bounds>,
    /// The share of the actual expression in each homotopy: a parameter that is 1, if the model has any.
    pub homotopy_level: Option<VarId>,
    #[serde(skip)]
    time_derivatives: Memo<ExprId>,
}

impl Index<VarId> for FlatModel {
    type Output = Variable;

    #[inline]
    fn index(&self, var: VarId) -> &Variable {
        &self.variables[var]
    }
}

impl IndexMut<VarId> for FlatModel {
    fn index_mut(&mut self, var: VarId) -> &mut Variable {
        &mut self.variables[var]
    }
}

impl FlatModel {
    pub fn new(sources: Sources) -> Self {
        FlatModel { sources, ..FlatModel::default() }
    }

    /// The first instance added, with no parent, is the top model.
    pub fn add_instance(&mut self, parent: Option<InstanceId>, name: Symbol, class: Symbol, span: Span) -> InstanceId {
        self.instances.push(Instance { parent, name, class, description: Symbol::default(), span })
    }

    pub fn declare(&mut self, variable: Variable) -> VarId {
        self.variables.push(variable)
    }

    /// A helper variable of the compiler. `name` says what it is in reports.
    pub fn generate(&mut self, name: &str, origin: Origin, value_type: Type, variability: Variability) -> VarId {
        let variable = Variable::new(self.symbols.intern(name), origin, value_type, variability);
        self.declare(Variable { role: Role::Generated, protected: true, ..variable })
    }

    /// The variable that stands for the derivative of a continuous variable.
    pub fn derivative_of(&mut self, var: VarId) -> VarId {
        derivative_of(&mut self.variables, var)
    }

    /// The variable that stands for `pre(var)`.
    pub fn previous_of(&mut self, var: VarId) -> VarId {
        let Variable { name, origin, value_type, previous, .. } = self[var];
        previous.unwrap_or_else(|| {
            let variable = Variable::new(name, origin, value_type, Variability::Discrete);
            let previous = self.declare(Variable { role: Role::Previous(var), protected: true, ..variable });
            self[var].previous = Some(previous);
            previous
        })
    }

    /// The derivative of an expression with respect to time.
    pub fn der(&mut self, expr: ExprId) -> ExprId {
        let FlatModel { exprs, variables, time_derivatives: memo, .. } = self;
        let mut of_variable = |exprs: &mut Exprs, var: VarId| match variables[var].variability {
            Variability::Continuous => exprs.var(derivative_of(variables, var)),
            _ => ExprId::ZERO,
        };
        if let Some(var) = exprs.as_var(expr) {
            return of_variable(exprs, var);
        }
        let mut pending = vec![expr];
        while let Some(&id) = pending.last() {
            let derivative = match exprs[id] {
                _ if memo.get(id).is_some() => memo[id],
                Node::Time => ExprId::ONE,
                Node::Var(var) => of_variable(exprs, var),
                Node::Binary(Binary::WithRate, _, rate) => rate,
                node => {
                    // Going into a stepwise operation would make derivatives that no equation holds.
                    let depth = pending.len();
                    let operands = exprs.operands(id);
                    pending
                        .extend(operands.iter().filter(|&&operand| !node.is_stepwise() && memo.get(operand).is_none()));
                    if pending.len() > depth {
                        continue;
                    }
                    if node.is_stepwise() { ExprId::ZERO } else { chain_rule(exprs, id, |operand| memo[operand]) }
                }
            };
            memo.set(id, derivative);
            pending.pop();
        }
        memo[expr]
    }

    /// True in the event iteration in which `condition` becomes true: when a when-clause on it fires.
    /// During initialization only the condition `initial()` fires.
    pub fn rising_edge(&mut self, condition: ExprId, origin: Origin) -> ExprId {
        if condition == ExprId::INITIAL {
            return condition;
        }
        if self.exprs.as_number(condition).is_some() {
            return ExprId::ZERO;
        }
        let memory = self.generate("condition", origin, Type::Boolean, Variability::Discrete);
        let now = self.exprs.var(memory);
        self.equations.push(Equation {
            form: Form::Assignment,
            provenance: Provenance::Generated,
            ..Equation::new(now, condition, origin)
        });
        self.edge_of(memory)
    }

    /// True while a Boolean variable rises, except during initialization.
    pub fn edge_of(&mut self, memory: VarId) -> ExprId {
        let previous = self.previous_of(memory);
        let (now, before) = (self.exprs.var(memory), self.exprs.var(previous));
        let blocked = self.exprs.or(before, ExprId::INITIAL);
        let free = self.exprs.not(blocked);
        self.exprs.and(now, free)
    }

    /// A when-equation: `var` takes the value of the first branch `(fires, value)` that fires, and otherwise keeps its
    /// value. The values hold no [`Node::Held`], since relations inside a when-clause cause no events.
    pub fn assign_when(&mut self, var: VarId, branches: &[(ExprId, ExprId)], origin: Origin) {
        self[var].variability = Variability::Discrete;
        let previous = self.previous_of(var);
        let kept = self.exprs.var(previous);
        let value = branches.iter().rev().fold(kept, |rest, &(fires, value)| self.exprs.select(fires, value, rest));
        let target = self.exprs.var(var);
        self.equations.push(Equation { form: Form::Assignment, ..Equation::new(target, value, origin) });
    }

    /// `actual`, which initialization may reach by deforming `simplified` into it.
    pub fn homotopy(&mut self, actual: ExprId, simplified: ExprId) -> ExprId {
        if actual == simplified || self.exprs.as_number(actual).is_some() {
            return actual;
        }
        let level = self.homotopy_level.unwrap_or_else(|| {
            let level = self.generate("homotopy", Origin::default(), Type::Real, Variability::Parameter);
            self[level].binding = Some(ExprId::ONE);
            *self.homotopy_level.insert(level)
        });
        let e = &mut self.exprs;
        let level = e.var(level);
        let rest = e.sub(ExprId::ONE, level);
        let (near, far) = (e.mul(level, actual), e.mul(rest, simplified));
        let (blend, is_reached) = (e.add(near, far), e.binary(Binary::Equal, level, ExprId::ONE));
        e.select(is_reached, actual, blend)
    }

    /// The actual expression of a homotopy. Anything else is returned as it is.
    pub fn actual_of(&self, expr: ExprId) -> ExprId {
        let level = self.homotopy_level.and_then(|level| self.exprs.find_var(level));
        match self.exprs[expr] {
            Node::Select(condition, actual, _) if matches!(self.exprs[condition], Node::Binary(Binary::Equal, a, _) if Some(a) == level) => {
                actual
            }
            _ => expr,
        }
    }

    /// Every expression that the model states.
    pub fn expressions(&self) -> impl Iterator<Item = ExprId> {
        let equations = self.equations.iter().chain(&self.initial_equations).flat_map(|it| [it.left, it.right]);
        let attributes =
            self.variables.values().flat_map(|it| [it.binding, it.start, it.nominal, it.min, it.max]).flatten();
        let messages = self.assertions.iter().flat_map(|it| &it.message).filter_map(MessagePart::value);
        equations
            .chain(attributes)
            .chain(self.defaults.iter().map(|it| it.value))
            .chain(self.reinits.iter().flat_map(|it| [it.fires, it.value]))
            .chain(self.transports.iter().flat_map(|it| [it.inputs[0], it.inputs[1], it.position, it.is_forward]))
            .chain(self.assertions.iter().map(|it| it.condition))
            .chain(messages)
    }

    /// The form of an equation that sets `var` equal to something of its own type.
    pub fn form_for(&self, var: VarId) -> Form {
        if self[var].value_type == Type::Real { Form::Real } else { Form::Discrete }
    }
}

fn derivative_of(variables: &mut PrimaryMap<VarId, Variable>, var: VarId) -> VarId {
    let Variable { name, origin, protected, derivative, .. } = variables[var];
    derivative.unwrap_or_else(|| {
        let variable = Variable::new(name, origin, Type::Real, Variability::Continuous);
        let derivative = variables.push(Variable { role: Role::Derivative(var), protected, ..variable });
        variables[var].derivative = Some(derivative);
        derivative
    })
}
