//! The syntax tree. It lives in an arena, borrows names and strings from the source, and keeps all but comments.

mod behaviour;
mod expression;

use std::fmt;

pub use behaviour::*;
use cutset_source::{SourceFile, Span};
pub use expression::*;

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
    pub(super) file: &'a SourceFile,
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
