//! What a model states: equations, and the actions that go beside them.

use serde::{Deserialize, Serialize};

use super::{ExprId, FileAction, FileId, MessagePart, Origin, VarId};

/// Where an equation comes from. Diagnoses suspect the earlier kinds first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Provenance {
    /// A value given on the command line.
    Known,
    /// A derivative set to zero, for a steady state.
    Steady,
    /// An initial equation.
    Initial,
    Written,
    /// A start value, taken as an initial condition.
    Start,
    Default,
    Connection,
    Generated,
}

/// Which unknown an equation may determine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Form {
    /// Any continuous one.
    Real,
    /// Its sides are Boolean, Integer or enumerations; it determines a variable of such a type.
    Discrete,
    /// The variable on its left, and at events only.
    Assignment,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Equation {
    pub left: ExprId,
    pub right: ExprId,
    pub form: Form,
    pub provenance: Provenance,
    pub origin: Origin,
}

impl Equation {
    /// A written equation between Real expressions.
    pub fn new(left: ExprId, right: ExprId, origin: Origin) -> Self {
        Equation { left, right, form: Form::Real, provenance: Provenance::Written, origin }
    }
}

/// The value of a variable that no connection reaches.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct DefaultValue {
    pub var: VarId,
    pub value: ExprId,
    pub origin: Origin,
    /// Used only if the equations leave the variable undetermined.
    pub only_if_needed: bool,
}

/// Gives a state a new value in an event where `fires` is true.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Reinit {
    pub fires: ExprId,
    pub state: VarId,
    pub value: ExprId,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Consequence {
    Error,
    Warning,
    /// Its message is shown, as that of `print`.
    Print,
    /// The run ends early, and successfully.
    Terminate,
    /// Its message goes to a file.
    Write(FileId, FileAction),
}

/// A condition that must hold. `terminate` in a when-clause is the assertion that the clause does not fire, and an
/// assertion in an initial section is `not initial() or condition`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Assertion {
    pub condition: ExprId,
    pub message: Vec<MessagePart>,
    pub consequence: Consequence,
    pub origin: Origin,
}

/// A quantity that is carried along a line of length one, as `spatialDistribution` describes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Transport {
    /// What comes in at either end, and the variables for what is there.
    pub inputs: [ExprId; 2],
    pub outputs: [VarId; 2],
    /// How far the contents have moved.
    pub position: ExprId,
    pub is_forward: ExprId,
    /// The profile at the start: places from 0 to 1, each with its value.
    pub profile: Vec<(f64, ExprId)>,
    pub origin: Origin,
}
