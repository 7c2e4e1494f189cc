//! How a model in one language holds a part, or calls a function, that is written in the other.
//!
//! The host asks a front end of the other language, the guest, for a name that it has not found itself. The guest adds
//! the part's variables and equations to the flat model, those of its inner connections too, and hands back its cuts.
//! The host connects these, gives the flows of an unconnected cut the value zero, and reports an unconnected input.

use std::ops::Range;

use cutset_flat::ids::EntityRef;
use cutset_flat::{ExprId, FlatModel, InstanceId, Language, Origin, Port, Symbol, VarId};
use cutset_source::{Diagnostic, Limit, Limits, Span};

use crate::library::{Library, Place};

/// Refuses a translation that has done too many operations. Each variable earns some, so size alone is no obstacle.
#[inline]
pub fn check_work(operations: usize, variables: usize, limits: &Limits, span: Span) -> Result<(), Diagnostic> {
    let unearned = operations.saturating_sub(variables.saturating_mul(100));
    limits.check_at(Limit::Steps, unearned, "operations to translate", span)
}

/// Refuses a submodel that lies within too many others. This also ends a cycle of types through both languages.
pub fn check_hierarchy(around: usize, limits: &Limits, span: Span) -> Result<(), Diagnostic> {
    limits.check_at(Limit::Nesting, around, "submodels inside one another", span)
}

/// Both methods give `None` if the language has nothing of that name.
pub trait Guest {
    fn instantiate(&mut self, model: &mut FlatModel, order: &PartOrder) -> Result<Option<Part>, Diagnostic>;

    /// The results of a function, in the order declared.
    fn call(&mut self, model: &mut FlatModel, call: &Call) -> Result<Option<Vec<Value>>, Diagnostic>;
}

/// Makes a new front end. A host makes one when it first needs it and keeps it, so no front end is ever re-entered.
pub type Invite = fn(Language, &Library) -> Box<dyn Guest>;

/// A value that passes between the languages. The receiver reads it as the type that it has declared.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Real, Integer, Boolean (0 or 1) or an ordinal. Every parameter in it already has its binding.
    Scalar(ExprId),
    Array(Vec<Value>),
    /// An enumeration literal as written, such as `CDL.Types.SimpleController.PI`. Its last name is what counts.
    Literal(String),
    Text(String),
}

/// A parameter value or an argument. Those without a name follow the order of declaration.
#[derive(Clone, Debug)]
pub struct Argument {
    /// It may be dotted, to reach into the part.
    pub name: Option<String>,
    pub value: Value,
    pub span: Span,
}

pub struct PartOrder<'a> {
    /// The dotted name of a class or a type.
    pub class: &'a str,
    /// The folder of the file that asks, where the search starts.
    pub beside: &'a Place,
    /// The guest adds the instance `name` to `origin.instance`, as declared at `origin.span`.
    pub name: Symbol,
    pub origin: Origin,
    pub arguments: &'a [Argument],
}

impl PartOrder<'_> {
    /// A guest calls this first.
    pub fn check_depth(&self, model: &FlatModel) -> Result<(), Diagnostic> {
        let around = std::iter::successors(Some(self.origin.instance), |&inner| model.instances[inner].parent);
        check_hierarchy(around.count(), &model.sources.limits, self.origin.span)
            .map_err(|error| error.note(format!("does {} contain itself?", self.class)))
    }
}

pub struct Call<'a> {
    pub function: &'a str,
    pub beside: &'a Place,
    pub origin: Origin,
    pub arguments: &'a [Argument],
}

pub struct Part {
    pub instance: InstanceId,
    /// The indices of the flat variables that were added while it was built.
    pub variables: Range<usize>,
    pub cuts: Vec<Cut>,
}

/// A public connector or cut, seen from outside its part. Cuts match by position.
pub struct Cut {
    /// Each element of an array of connectors is a cut of its own: `u[2]`.
    pub name: String,
    pub span: Span,
    pub causality: Causality,
    /// Each is `Across`, or `Junction` for a position that takes no part.
    pub across: Vec<Port>,
    /// Each is `Through`, positive into the part unless negated, or `Sink`.
    pub through: Vec<Port>,
}

/// A signal is a cut of one across variable. A DYMOLA part offers each `input` and `output` as one, under its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Causality {
    Input,
    Output,
    Physical,
}

impl Part {
    /// The variable of a dotted name within the part, with its subscripts: `con.y[2]`.
    pub fn member(&self, model: &FlatModel, name: &str) -> Option<VarId> {
        let whole = format!("{}.{name}", model.path(self.instance));
        self.variables.clone().map(VarId::new).find(|&var| model.has_name(var, &whole))
    }

    /// Every name that [`Part::member`] knows.
    pub fn member_names<'a>(&self, model: &'a FlatModel) -> impl Iterator<Item = String> + 'a {
        let prefix = format!("{}.", model.path(self.instance));
        let declared = self.variables.clone().map(VarId::new).filter(|&var| model[var].is_declared());
        declared.filter_map(move |var| model.name(var).strip_prefix(&prefix).map(String::from))
    }
}
