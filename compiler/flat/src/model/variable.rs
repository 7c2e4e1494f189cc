//! Scalar variables and the instances that hold them.

use cutset_source::Span;
use serde::{Deserialize, Serialize};

use super::{ExprId, Symbol, VarId};
use crate::ids::id;

id!(pub InstanceId);
id!(pub EnumerationId);

impl InstanceId {
    pub const TOP: InstanceId = InstanceId::at(0);
}

/// A submodel: one use of a model type or class.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Instance {
    /// `None` for the top model.
    pub parent: Option<InstanceId>,
    /// Within its parent, with subscripts: `con[2]`.
    pub name: Symbol,
    /// The full name of its type.
    pub class: Symbol,
    pub description: Symbol,
    pub span: Span,
}

/// Where a variable or an equation was written, and for which instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    pub span: Span,
    pub instance: InstanceId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Type {
    #[default]
    Real,
    Integer,
    Boolean,
    /// Values are ordinals from 1.
    Enumeration(EnumerationId),
}

impl Type {
    /// The start value where none is given.
    pub fn least(self) -> f64 {
        if matches!(self, Type::Enumeration(_)) { 1.0 } else { 0.0 }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Enumeration {
    pub name: String,
    pub literals: Vec<String>,
}

/// How often a value can change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Variability {
    Constant,
    /// Once a run.
    Parameter,
    /// At events: every variable that is not Real, and a Real that a when-clause assigns.
    Discrete,
    #[default]
    Continuous,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    #[default]
    Declared,
    /// An input of the top model: known, from a table or else from its start value.
    Input,
    /// An output of the top model.
    Output,
    Derivative(VarId),
    /// `pre` of a variable.
    Previous(VarId),
    /// Made by the compiler, and never listed in results.
    Generated,
}

/// How firmly a start value is meant, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Firmness {
    /// A guess that a type supplies for all its instances.
    Inherited,
    /// The initial value where nothing else determines one, and otherwise a guess.
    #[default]
    Written,
    /// The same, from a modifier outside the variable's own submodel.
    Modified,
    /// The same, from the command line.
    Set,
    /// What an initial equation will give the variable anyway.
    Required,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum StateSelect {
    Never,
    Avoid,
    #[default]
    Default,
    Prefer,
    Always,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Variable {
    /// Within its instance, with subscripts. It may be dotted, as a connector's `p.v` is.
    pub name: Symbol,
    pub origin: Origin,
    pub value_type: Type,
    pub variability: Variability,
    pub role: Role,
    /// Left out of results unless it is asked for.
    pub protected: bool,
    /// A parameter's or a constant's value, in terms of others. The binding of any other variable is an equation.
    pub binding: Option<ExprId>,
    /// In terms of parameters. A parameter with no binding takes it as its value.
    pub start: Option<ExprId>,
    pub firmness: Firmness,
    /// The start value is an initial condition: of `pre` of the variable if that is discrete.
    pub fixed: bool,
    /// A parameter that the initial system determines (`fixed = false`). A binding is then one of its equations.
    pub free: bool,
    /// A parameter that users may not set (`final`).
    pub is_final: bool,
    /// A parameter whose value was used to build the model, so that another value needs another translation.
    pub shapes_model: bool,
    /// It is an across variable of some connection: a potential, which needs a reference.
    pub is_across: bool,
    /// An input of a submodel that nothing seems to set: the first suspect if an equation is missing.
    pub is_loose_input: bool,
    pub state_select: StateSelect,
    pub nominal: Option<ExprId>,
    pub min: Option<ExprId>,
    pub max: Option<ExprId>,
    pub unit: Symbol,
    pub display_unit: Symbol,
    pub description: Symbol,
    pub(super) derivative: Option<VarId>,
    pub(super) previous: Option<VarId>,
}

impl Variable {
    pub fn new(name: Symbol, origin: Origin, value_type: Type, variability: Variability) -> Self {
        let most = if value_type == Type::Real { Variability::Continuous } else { Variability::Discrete };
        Variable { name, origin, value_type, variability: variability.min(most), ..Variable::default() }
    }

    /// The variable that stands for its derivative, if one has been made.
    pub fn derivative(&self) -> Option<VarId> {
        self.derivative
    }

    /// The variable that stands for its `pre`, if one has been made.
    pub fn previous(&self) -> Option<VarId> {
        self.previous
    }

    /// Also true of a constant.
    pub fn is_parameter(&self) -> bool {
        self.variability <= Variability::Parameter
    }

    /// Whether the user declared it, as opposed to a derivative, a `pre` or a helper of the compiler.
    pub fn is_declared(&self) -> bool {
        matches!(self.role, Role::Declared | Role::Input | Role::Output)
    }
}
