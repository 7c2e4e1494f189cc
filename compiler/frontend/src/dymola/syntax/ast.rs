//! A file as it is written. Names are interned in the symbols of the flat model that is being built.

use std::rc::Rc;

use cutset_flat::{Binary, Symbol, Unary};
use cutset_source::Span;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, Default)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// `x`, `A::B.x`, `A:c` or `A..p`.
#[derive(Clone, Debug)]
pub struct Reference {
    pub names: SmallVec<[Symbol; 2]>,
    /// What the mark before the last name says that it is.
    pub last: Mark,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// A dot, or no mark.
    Any,
    Submodel,
    Cut,
    Path,
}

/// A model, a model type, or a whole file.
#[derive(Debug, Default)]
pub struct Definition {
    pub name: Name,
    pub is_type: bool,
    pub description: Symbol,
    pub definitions: Vec<Rc<Definition>>,
    pub functions: Vec<Function>,
    pub submodels: Vec<Submodel>,
    pub variables: Vec<Declaration>,
    pub attributes: Vec<Attribute>,
    pub experiment: Vec<(Reference, Expression)>,
    /// Every list of cut variables, wherever it stands, and one for each cut or node that has none.
    pub clauses: Vec<Clause>,
    pub cuts: Vec<CutDeclaration>,
    pub paths: Vec<PathDeclaration>,
    pub equations: Vec<Equation>,
    pub connections: Vec<Connection>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expression,
}

#[derive(Debug)]
pub struct Submodel {
    pub name: Name,
    pub of: TypeOf,
    pub arguments: Box<[Argument]>,
    pub description: Symbol,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeOf {
    /// The whole dotted name is one symbol.
    Named(Name),
    /// A nested model, by its place in `definitions`.
    Nested(u32),
}

#[derive(Debug)]
pub struct Argument {
    pub name: Option<Box<Reference>>,
    pub value: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Parameter,
    Constant,
    Local,
    Terminal,
    Input,
    Output,
    External,
    Internal,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    pub kind: Kind,
    pub value: Option<Expression>,
    pub unit: Symbol,
    pub description: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttributeKind {
    Default,
    Nominal,
    Minimum,
    Maximum,
}

#[derive(Debug)]
pub struct Attribute {
    pub kind: AttributeKind,
    pub target: Reference,
    pub value: Expression,
}

#[derive(Debug)]
pub struct Clause {
    /// The cut, node or path in whose declaration it stands.
    pub owner: Symbol,
    pub is_node: bool,
    /// `None` if it takes the shape of what is connected to it.
    pub variables: Option<CutVariables>,
    pub span: Span,
}

/// `None` is a dot.
#[derive(Debug, Default)]
pub struct CutVariables {
    pub across: Vec<Option<CutVariable>>,
    pub through: Vec<Option<CutVariable>>,
}

#[derive(Clone, Copy, Debug)]
pub struct CutVariable {
    pub name: Name,
    pub negated: bool,
}

impl Clause {
    pub fn names(&self) -> impl Iterator<Item = Name> {
        let lists = self.variables.iter().flat_map(|lists| lists.across.iter().chain(&lists.through));
        lists.flatten().map(|variable| variable.name)
    }
}

#[derive(Debug)]
pub enum CutForm {
    Dot,
    /// By its place in `clauses`.
    Clause(usize),
    Hierarchical(Vec<CutForm>),
    Named(Reference),
}

#[derive(Debug)]
pub struct CutDeclaration {
    pub name: Name,
    pub is_main: bool,
    pub is_node: bool,
    pub form: CutForm,
}

#[derive(Debug)]
pub struct PathDeclaration {
    pub name: Name,
    pub is_main: bool,
    pub form: PathForm,
}

#[derive(Debug)]
pub enum PathForm {
    Between(CutForm, CutForm),
    Named(Reference),
}

#[derive(Debug)]
pub struct Equation {
    /// Several for a procedure call.
    pub left: Box<[Expression]>,
    pub right: Expression,
    pub is_initial: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct Connection {
    pub selector: Option<Name>,
    pub chains: Box<[Chain]>,
}

/// Operands with the operator before each. The first has none.
pub type Chain = Box<[(Option<Operator>, Operand)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    At,
    To,
    From,
    Par,
    Loop,
    Branch,
    Join,
}

#[derive(Debug)]
pub struct Operand {
    pub reversed: bool,
    pub primary: Primary,
    pub span: Span,
}

#[derive(Debug)]
pub enum Primary {
    Dot,
    Named(Reference),
    Group(Box<[Chain]>),
}

/// In postfix order, so that nothing recurses over its length.
#[derive(Clone, Debug)]
pub struct Expression {
    pub code: Box<[Op]>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Op {
    Number(f64),
    Text(Symbol),
    Name(Box<Reference>),
    Unary(Unary),
    Binary(Binary),
    /// Condition, then, else.
    Select,
    /// As many primes.
    Derivative(u32),
    /// Of so many elements.
    Array(usize),
    Call(Box<CallSite>),
}

#[derive(Clone, Debug)]
pub struct CallSite {
    /// The whole dotted name is one symbol.
    pub function: Name,
    /// The name, if any, and the place of each argument.
    pub arguments: Vec<(Option<Symbol>, Span)>,
}
