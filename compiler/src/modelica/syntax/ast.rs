//! The syntax tree. It lives in an arena, borrows names and strings from the source, and keeps all but comments.

use std::fmt;

use cutset_source::Span;

use super::Outline;

/// One file.
#[derive(Clone, Copy, Debug)]
pub struct StoredDefinition<'a> {
    /// Has no parts for a bare `within;`.
    pub within: Option<Name<'a>>,
    pub classes: &'a [&'a Outline<'a>],
}

/// A dotted name without subscripts.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    /// Starts with a dot.
    pub global: bool,
    pub parts: &'a [&'a str],
    pub span: Span,
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", if self.global { "." } else { "" }, self.parts.join("."))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Description<'a> {
    /// The strings that `+` joins, without their quotes but with their escapes.
    pub text: &'a [&'a str],
    pub annotation: Option<Annotation<'a>>,
}

/// The unparsed, bracketed part of an annotation: see [`super::Arena::annotation`].
#[derive(Clone, Copy, Debug)]
pub struct Annotation<'a> {
    pub text: &'a str,
    pub span: Span,
    pub(super) file: &'a cutset_source::SourceFile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Model,
    Record,
    Block,
    Connector,
    Type,
    Package,
    Function,
    Operator,
}

impl ClassKind {
    pub fn keyword(self) -> &'static str {
        match self {
            ClassKind::Class => "class",
            ClassKind::Model => "model",
            ClassKind::Record => "record",
            ClassKind::Block => "block",
            ClassKind::Connector => "connector",
            ClassKind::Type => "type",
            ClassKind::Package => "package",
            ClassKind::Function => "function",
            ClassKind::Operator => "operator",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ClassPrefixes {
    pub encapsulated: bool,
    pub partial: bool,
    pub expandable: bool,
    /// `operator record` or `operator function`.
    pub operator: bool,
    pub pure: bool,
    pub impure: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct ClassDefinition<'a> {
    pub name: &'a str,
    pub kind: ClassKind,
    pub prefixes: ClassPrefixes,
    /// A long class's annotations are in its [`Composition`].
    pub description: Description<'a>,
    pub body: ClassBody<'a>,
    /// Of the name.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ClassBody<'a> {
    Long(Composition<'a>),
    /// `type A = input B[3](…)`
    Short {
        causality: Causality,
        base: Name<'a>,
        dimensions: &'a [Expr<'a>],
        arguments: &'a [Argument<'a>],
    },
    /// `None` for `enumeration(:)`.
    Enumeration(Option<&'a [Literal<'a>]>),
    /// `function g = der(f, x)`
    Derivative {
        function: Name<'a>,
        inputs: &'a [&'a str],
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Literal<'a> {
    pub name: &'a str,
    pub description: Description<'a>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Composition<'a> {
    /// The modifiers of `model extends M(…)`, if the class has that form.
    pub extends_inherited: Option<&'a [Argument<'a>]>,
    pub sections: &'a [Section<'a>],
    pub external: Option<&'a External<'a>>,
    pub annotations: &'a [Annotation<'a>],
}

impl<'a> Composition<'a> {
    /// Every element in the order written, and whether it is protected.
    pub fn elements(&self) -> impl Iterator<Item = (&'a Element<'a>, bool)> + use<'a> {
        self.sections.iter().flat_map(|section| {
            let (elements, protected) = match *section {
                Section::Elements { visibility, elements } => (elements, visibility == Visibility::Protected),
                _ => (&[][..], false),
            };
            elements.iter().map(move |element| (element, protected))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// Before any `public` or `protected`.
    Unstated,
    Public,
    Protected,
}

/// The spans are those of the sections' keywords.
#[derive(Clone, Copy, Debug)]
pub enum Section<'a> {
    Elements { visibility: Visibility, elements: &'a [Element<'a>] },
    Equations { initial: bool, equations: &'a [Equation<'a>], span: Span },
    Algorithm { initial: bool, statements: &'a [Statement<'a>], span: Span },
}

#[derive(Clone, Copy, Debug)]
pub struct External<'a> {
    pub language: Option<&'a str>,
    pub call: Option<ExternalCall<'a>>,
    pub annotation: Option<Annotation<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct ExternalCall<'a> {
    pub result: Option<Reference<'a>>,
    pub name: &'a str,
    pub arguments: &'a [Expr<'a>],
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ElementPrefixes {
    pub redeclare: bool,
    /// Only in a modification.
    pub each: bool,
    pub is_final: bool,
    pub inner: bool,
    pub outer: bool,
    pub replaceable: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub prefixes: ElementPrefixes,
    pub kind: ElementKind<'a>,
    pub constraint: Option<&'a Constraint<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ElementKind<'a> {
    Import(&'a Import<'a>),
    Extends(&'a Extends<'a>),
    Components(&'a Components<'a>),
    Class(&'a ClassDefinition<'a>),
    /// A class not parsed yet. [`super::Arena::element`] gives the element that this stands for, with its prefixes.
    Outline(&'a Outline<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Import<'a> {
    pub name: Name<'a>,
    pub kind: ImportKind<'a>,
    pub description: Description<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum ImportKind<'a> {
    Single,
    Renamed(&'a str),
    All,
    List(&'a [&'a str]),
}

#[derive(Clone, Copy, Debug)]
pub struct Extends<'a> {
    pub base: Name<'a>,
    pub arguments: &'a [Argument<'a>],
    pub annotation: Option<Annotation<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Constraint<'a> {
    pub class: Name<'a>,
    pub arguments: &'a [Argument<'a>],
    pub description: Description<'a>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coupling {
    #[default]
    Potential,
    Flow,
    Stream,
}

/// Ordered from the least changeable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variability {
    Constant,
    Parameter,
    Discrete,
    #[default]
    Unstated,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Causality {
    #[default]
    Unstated,
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TypePrefixes {
    pub coupling: Coupling,
    pub variability: Variability,
    pub causality: Causality,
}

/// `parameter Real[2] a, b[3]`
#[derive(Clone, Copy, Debug)]
pub struct Components<'a> {
    pub prefixes: TypePrefixes,
    pub class: Name<'a>,
    pub dimensions: &'a [Expr<'a>],
    pub declarations: &'a [Declaration<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub name: &'a str,
    pub dimensions: &'a [Expr<'a>],
    pub modification: Modification<'a>,
    pub condition: Option<&'a Expr<'a>>,
    pub description: Description<'a>,
    /// Of the name.
    pub span: Span,
}

/// `(arguments) = value`, either of which may be absent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Modification<'a> {
    pub arguments: &'a [Argument<'a>],
    pub value: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Argument<'a> {
    Modifier(&'a Modifier<'a>),
    /// Holds one class or one component.
    Redeclaration(&'a Element<'a>),
    /// `break name`
    RemoveElement(&'a str, Span),
    /// `break connect(a, b)`
    RemoveConnection(&'a [Reference<'a>; 2]),
}

#[derive(Clone, Copy, Debug)]
pub struct Modifier<'a> {
    pub each: bool,
    pub is_final: bool,
    pub name: Name<'a>,
    pub modification: Modification<'a>,
    pub text: &'a [&'a str],
}

/// A condition with what it guards, in an `if` or a `when`.
#[derive(Clone, Copy, Debug)]
pub struct Branch<'a, T> {
    pub condition: Expr<'a>,
    pub body: T,
}

#[derive(Clone, Copy, Debug)]
pub struct ForIndex<'a> {
    pub name: &'a str,
    pub range: Option<Expr<'a>>,
    /// Without a range: the first array that it subscripts, and in which dimension, counted from 0.
    pub implied_by: Option<(Reference<'a>, usize)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Equation<'a> {
    pub kind: EquationKind<'a>,
    pub description: Description<'a>,
    /// Without the description.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum EquationKind<'a> {
    Equality(&'a Expr<'a>, &'a Expr<'a>),
    Connect(&'a [Reference<'a>; 2]),
    Call(&'a Call<'a>),
    If(&'a [Branch<'a, &'a [Equation<'a>]>], &'a [Equation<'a>]),
    When(&'a [Branch<'a, &'a [Equation<'a>]>]),
    For(&'a [ForIndex<'a>], &'a [Equation<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub description: Description<'a>,
    /// Without the description.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'a> {
    /// The target is a reference or a tuple.
    Assign(&'a Expr<'a>, &'a Expr<'a>),
    Call(&'a Call<'a>),
    If(&'a [Branch<'a, &'a [Statement<'a>]>], &'a [Statement<'a>]),
    When(&'a [Branch<'a, &'a [Statement<'a>]>]),
    For(&'a [ForIndex<'a>], &'a [Statement<'a>]),
    While(&'a Expr<'a>, &'a [Statement<'a>]),
    Break,
    Return,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Integer(f64),
    Real(f64),
    Boolean(bool),
    /// Without its quotes, with its escapes.
    String(&'a str),
    Reference(Reference<'a>),
    Call(&'a Call<'a>),
    /// `function f(a = 1)`
    PartialCall(&'a Call<'a>),
    /// The operator is one of the four kinds of plus and minus.
    Signed(Operator, &'a Expr<'a>),
    Not(&'a Expr<'a>),
    /// Operators of one precedence, applied from the left. A sum of any length is therefore one level deep.
    Chain(&'a Expr<'a>, &'a [(Operator, Expr<'a>)]),
    Range {
        start: &'a Expr<'a>,
        step: Option<&'a Expr<'a>>,
        stop: &'a Expr<'a>,
    },
    If(&'a [Branch<'a, Expr<'a>>], &'a Expr<'a>),
    Array(&'a [Expr<'a>]),
    Comprehension(&'a Expr<'a>, &'a [ForIndex<'a>]),
    Matrix(&'a [&'a [Expr<'a>]]),
    Parenthesized(&'a Expr<'a>),
    /// `(a, , b)`
    Tuple(&'a [Option<Expr<'a>>]),
    /// `(expression)[i]`
    Subscripted(&'a Expr<'a>, &'a [Expr<'a>]),
    /// Only as a subscript.
    Colon,
    End,
    /// Only as the value of a modifier, which it removes.
    Break,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    AddEach,
    SubtractEach,
    MultiplyEach,
    DivideEach,
    PowerEach,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    Or,
    And,
    Relation,
    Sum,
    Product,
    Power,
}

impl Operator {
    const SYMBOLS: [(Operator, &'static str); 18] = [
        (Operator::Add, "+"),
        (Operator::Subtract, "-"),
        (Operator::Multiply, "*"),
        (Operator::Divide, "/"),
        (Operator::Power, "^"),
        (Operator::Or, "or"),
        (Operator::And, "and"),
        (Operator::Less, "<"),
        (Operator::LessOrEqual, "<="),
        (Operator::Greater, ">"),
        (Operator::GreaterOrEqual, ">="),
        (Operator::Equal, "=="),
        (Operator::NotEqual, "<>"),
        (Operator::AddEach, ".+"),
        (Operator::SubtractEach, ".-"),
        (Operator::MultiplyEach, ".*"),
        (Operator::DivideEach, "./"),
        (Operator::PowerEach, ".^"),
    ];

    pub fn precedence(self) -> Precedence {
        use Operator::*;
        match self {
            Or => Precedence::Or,
            And => Precedence::And,
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual => Precedence::Relation,
            Add | Subtract | AddEach | SubtractEach => Precedence::Sum,
            Multiply | Divide | MultiplyEach | DivideEach => Precedence::Product,
            Power | PowerEach => Precedence::Power,
        }
    }

    pub fn from_symbol(symbol: &str) -> Option<Operator> {
        Self::SYMBOLS.iter().find(|entry| entry.1 == symbol).map(|entry| entry.0)
    }

    pub fn symbol(self) -> &'static str {
        Self::SYMBOLS.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.1)
    }
}

/// `a.b[1].c`
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    /// Starts with a dot.
    pub global: bool,
    pub parts: &'a [ReferencePart<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct ReferencePart<'a> {
    pub name: &'a str,
    pub subscripts: &'a [Expr<'a>],
    pub span: Span,
}

impl<'a> Reference<'a> {
    pub fn span(&self) -> Span {
        self.parts[0].span.to(self.parts[self.parts.len() - 1].span)
    }

    /// The name, if this is one identifier and no more.
    pub fn identifier(&self) -> Option<&'a str> {
        match self.parts {
            [only] if only.subscripts.is_empty() && !self.global => Some(only.name),
            _ => None,
        }
    }
}

/// Writes the names without their subscripts.
impl fmt::Display for Reference<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (position, part) in self.parts.iter().enumerate() {
            write!(out, "{}{}", if position > 0 || self.global { "." } else { "" }, part.name)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub function: Reference<'a>,
    pub positional: &'a [Expr<'a>],
    pub named: &'a [(&'a str, Expr<'a>)],
    /// Of a reduction such as `sum(x[i] for i in 1:n)`.
    pub iterators: &'a [ForIndex<'a>],
    pub span: Span,
}
