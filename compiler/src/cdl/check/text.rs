//! The rules on what the text of a composite block may hold.

use std::path::Path;

use cutset_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::Edition;
use crate::cdl::annotation::{as_number, as_text, as_truth, cdl_entries, modifiers, named};
use crate::cdl::kinds::*;
use crate::cdl::uses::{Role, uses};
use crate::cdl::{fault, warning};
use crate::flat::Type;
use crate::modelica::classes::{Base, Class, Found};
use crate::modelica::syntax::ast::*;
use crate::modelica::{Flattener, Result};

const FUNCTIONS: &[&str] =
    &["abs", "sign", "sqrt", "div", "mod", "rem", "ceil", "floor", "integer", "min", "max", "sum", "fill"];
const NEWER_FUNCTIONS: &[&str] = &["cat", "size"];

/// Checks a block and every composite block that it declares, however deep.
pub fn check_classes<'a>(front: &mut Flattener<'a>, top: &'a Class<'a>, edition: Edition) -> Result<Vec<Diagnostic>> {
    if !is_block(top) {
        let kind = top.definition.kind.keyword();
        return Err(fault(top.definition.span, format!("{} is a {kind}, not a block", top.full_name)));
    }
    let mut checker = Checker { front, edition, class: top, pending: vec![top], findings: Vec::new() };
    let mut seen = FxHashSet::default();
    while let Some(class) = checker.pending.pop() {
        if !is_elementary(class) && seen.insert(class.definition.span) {
            checker.class = class;
            checker.block()?;
        }
    }
    checker.findings.sort_by_key(|finding| finding.labels.first().map(|label| label.span));
    Ok(checker.findings)
}

struct Checker<'f, 'a> {
    front: &'f mut Flattener<'a>,
    edition: Edition,
    class: &'a Class<'a>,
    pending: Vec<&'a Class<'a>>,
    findings: Vec<Diagnostic>,
}

impl<'a> Checker<'_, 'a> {
    fn breach(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.findings.push(fault(span, message).help(help));
    }

    fn forbid(&mut self, span: Span, what: &str) {
        let help = "a composite block holds only parameters, constants, connectors, blocks and connections";
        self.breach(span, format!("CDL does not allow {what}"), help);
    }

    fn since_2021(&mut self, span: Span, what: &str) {
        if self.edition == Edition::Of2021 {
            self.breach(span, format!("the 2021 edition of CDL does not allow {what}"), "the current edition has it");
        }
    }

    fn resolve(&mut self, name: &Name<'a>) -> Option<&'a Class<'a>> {
        self.front.resolve_class(scope_of(self.class), name).map_err(|error| self.findings.push(error)).ok()
    }

    fn block(&mut self) -> Result<()> {
        let ClassDefinition { name, kind, span, .. } = *self.class.definition;
        if kind != ClassKind::Block {
            self.breach(span, format!("{name} is a {}, but CDL has only blocks", kind.keyword()), "write `block`");
        }
        self.storage();
        if is_extension(self.front, self.class)? {
            self.since_2021(span, "extension blocks");
            return Ok(());
        }
        match &self.class.definition.body {
            ClassBody::Long(composition) => self.composition(composition)?,
            ClassBody::Short { base, arguments, .. } => self.extends(base, arguments)?,
            _ => {}
        }
        for call in uses(self.class.definition).iter().filter(|it| it.role == Role::Function) {
            let name = call.parts.join(".");
            if NEWER_FUNCTIONS.contains(&name.as_str()) {
                self.since_2021(call.span, &format!("the function `{name}`"));
            } else if !FUNCTIONS.contains(&name.as_str()) {
                let help = format!("its functions are {}", [FUNCTIONS, NEWER_FUNCTIONS].concat().join(", "));
                self.breach(call.span, format!("CDL does not allow the function `{name}` in a declaration"), &help);
            }
        }
        Ok(())
    }

    /// `A.B.C` belongs in the file `A/B/C.mo`.
    fn storage(&mut self) {
        let ClassDefinition { name, span, .. } = *self.class.definition;
        let Some(file) = self.front.model.sources.file(span) else { return };
        let path = Path::new(file.name());
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mo")) {
            return;
        }
        let mut place = path.canonicalize().unwrap_or_else(|_| path.into()).with_extension("");
        // A library's folder may have a version after its name.
        let is_in_place = self.class.full_name.rsplit('.').enumerate().all(|(level, part)| {
            let own = place.file_name().and_then(|own| own.to_str()).unwrap_or_default();
            let agrees = own == part || level > 0 && own.split([' ', '-']).next() == Some(part);
            place.pop();
            agrees
        });
        if !is_in_place {
            let wanted = self.class.full_name.replace('.', "/");
            let help = "each composite block has a file of its own name, and each package a folder";
            self.breach(span, format!("the block {name} must be stored as {wanted}.mo, not in {}", file.name()), help);
        }
    }

    fn composition(&mut self, composition: &'a Composition<'a>) -> Result<()> {
        let mut has_base = false;
        for (element, protected) in composition.elements() {
            self.prefixes(element);
            match element.kind {
                ElementKind::Extends(extends) => {
                    if std::mem::replace(&mut has_base, true) {
                        self.breach(element.span, "CDL allows only a single `extends`", "use instances of the others");
                    }
                    self.extends(&extends.base, extends.arguments)?;
                }
                ElementKind::Components(clause) => {
                    for declaration in clause.declarations {
                        self.component(element, clause, declaration, protected)?;
                    }
                }
                ElementKind::Outline(outline) => {
                    let nested = self.front.arena.element(outline)?.class();
                    if let Some(nested) = nested.filter(|it| !matches!(it.body, ClassBody::Enumeration(_))) {
                        self.forbid(nested.span, &format!("a {} defined inside a block", nested.kind.keyword()));
                    }
                }
                _ => {}
            }
        }
        if let Some(external) = composition.external {
            self.forbid(external.span, "`external`");
        }
        for section in composition.sections {
            match *section {
                Section::Algorithm { initial: true, span, .. } => self.forbid(span, "an `initial algorithm` section"),
                Section::Algorithm { span, .. } => self.forbid(span, "an `algorithm` section"),
                Section::Equations { initial: true, span, .. } => self.forbid(span, "an `initial equation` section"),
                Section::Equations { equations, .. } => equations.iter().for_each(|it| self.equation(it)),
                Section::Elements { .. } => {}
            }
        }
        Ok(())
    }

    fn equation(&mut self, equation: &Equation) {
        let what = match equation.kind {
            EquationKind::Connect(_) => return,
            EquationKind::Equality(..) => "an equation other than `connect`",
            EquationKind::Call(_) => "a call in the equation section",
            EquationKind::If(..) => "`if` in the equation section",
            EquationKind::When(_) => "`when` in the equation section",
            EquationKind::For(..) => "`for` in the equation section",
        };
        self.forbid(equation.span, what);
    }

    fn prefixes(&mut self, element: &'a Element<'a>) {
        let (prefixes, span) = (element.prefixes, element.span);
        if prefixes.inner || prefixes.outer {
            self.forbid(span, if prefixes.inner { "`inner`" } else { "`outer`" });
        }
        if prefixes.redeclare || prefixes.replaceable {
            self.since_2021(span, if prefixes.redeclare { "`redeclare`" } else { "`replaceable`" });
        }
        if let Some(constraint) = element.constraint {
            self.since_2021(constraint.class.span, "`constrainedby`");
        }
    }

    fn extends(&mut self, base: &Name<'a>, arguments: &'a [Argument<'a>]) -> Result<()> {
        self.since_2021(base.span, "`extends`");
        let Some(class) = self.resolve(base) else { return Ok(()) };
        if !is_composite(self.front, class)? {
            let message = format!("CDL allows `extends` only of a composite block, which {base} is not");
            self.breach(base.span, message, "use an instance of it");
        } else if !class.full_name.split('.').any(|part| part == "Icons")
            || !self.front.layout(class)?.members.is_empty()
        {
            // How a library stores its icons is no fault of the sequence that wears one.
            self.pending.push(class);
        }
        self.modifiers(class, arguments)
    }

    fn component(
        &mut self,
        element: &'a Element<'a>,
        clause: &'a Components<'a>,
        declaration: &'a Declaration<'a>,
        protected: bool,
    ) -> Result<()> {
        let Declaration { name, span, modification, .. } = *declaration;
        self.dimensions(clause, declaration)?;
        let entries = cdl_entries(self.front.arena, element, declaration)?;
        if marks_extension(&entries) {
            self.since_2021(span, "extension blocks");
            return Ok(());
        }
        let Some(class) = self.resolve(&clause.class) else { return Ok(()) };
        let (layout, prefixes) = (self.front.layout(class)?, clause.prefixes);
        let port = Port::of(layout).filter(|_| is_elementary(class));
        if prefixes.variability <= Variability::Parameter {
            let is_basic =
                class.parent.is_none() && matches!(class.full_name, "Real" | "Integer" | "Boolean" | "String");
            if !is_basic && !matches!(layout.base, Base::Number(Type::Enumeration(_))) {
                let help = "use Real, Integer, Boolean, String or an enumeration, with a `unit` if it has one";
                self.breach(clause.class.span, format!("CDL does not allow the type {} of {name}", clause.class), help);
            }
        } else if port.is_some() {
            if protected {
                self.breach(span, format!("the connector {name} must be public"), "move it before `protected`");
            }
            self.unassigned(name, &modification);
        } else if layout.is_connector {
            let message = format!("CDL does not allow the connector type {} of {name}", clause.class);
            self.breach(clause.class.span, message, "use one of CDL.Interfaces");
        } else if is_block(class) {
            self.pending.push(class);
        } else {
            self.forbid(span, &format!("the variable {name}, which is no parameter, constant or connector"));
        }
        if prefixes.coupling != Coupling::Potential || prefixes.variability == Variability::Discrete {
            self.forbid(element.span, "`flow`, `stream` or `discrete`");
        }
        if let Some(default) = named(&entries, "default") {
            self.default(name, port, default);
        }
        self.modifiers(class, modification.arguments)
    }

    fn dimensions(&mut self, clause: &'a Components<'a>, declaration: &'a Declaration<'a>) -> Result<()> {
        if clause.dimensions.len() + declaration.dimensions.len() > 2 {
            let message = format!("{} has more than two dimensions", declaration.name);
            self.breach(declaration.span, message, "CDL has scalars, vectors and matrices");
        }
        for dimension in clause.dimensions.iter().chain(declaration.dimensions) {
            let ExprKind::Reference(reference) = dimension.kind else { continue };
            let parts: Vec<&str> = reference.parts.iter().map(|part| part.name).collect();
            let Some(first) = self.front.lookup(scope_of(self.class), parts[0])? else { continue };
            if let Ok(Found::Class(_)) = self.front.descend(first, &parts[1..], dimension.span) {
                self.breach(
                    dimension.span,
                    format!("CDL does not allow {reference} as an array index"),
                    "indices are Integers",
                );
            }
        }
        Ok(())
    }

    fn unassigned(&mut self, name: &str, modification: &Modification) {
        if let Some(value) = modification.value {
            let message = format!("CDL does not allow assigning a value to the connector {name}");
            self.breach(value.span, message, "signals pass only through `connect`");
        }
    }

    fn default(&mut self, name: &str, port: Option<Port>, default: &Modifier) {
        let Some(Port { value_type, is_input: true }) = port else {
            return self.breach(
                default.name.span,
                format!("{name} is no input, so it cannot have a default"),
                "remove it",
            );
        };
        let fits = default.modification.value.is_some_and(|value| match (value_type, value.kind) {
            (Type::Boolean, _) => as_truth(value).is_some(),
            (Type::Real, _) => as_number(value).is_some(),
            (Type::Integer, ExprKind::Real(_)) => false,
            (Type::Integer, _) => as_number(value).is_some_and(|number| number.fract() == 0.0),
            (Type::Enumeration(_), kind) => matches!(kind, ExprKind::Reference(_)),
        });
        if !fits {
            let message =
                format!("the default of {name} must be a value of the type {}", self.front.type_name(value_type));
            self.breach(default.name.span, message, "a default has the type of its connector");
        }
    }

    /// The modifiers of a use of `class`.
    fn modifiers(&mut self, class: &'a Class<'a>, arguments: &'a [Argument<'a>]) -> Result<()> {
        for argument in arguments {
            match *argument {
                Argument::Modifier(_) => {}
                Argument::RemoveElement(_, span) => self.forbid(span, "`break`"),
                Argument::RemoveConnection(ends) => self.forbid(ends[0].span(), "`break`"),
                Argument::Redeclaration(element) => {
                    self.since_2021(element.span, "`redeclare`");
                    if let ElementKind::Components(clause) = element.kind {
                        clause.declarations.iter().try_for_each(|it| self.component(element, clause, it, false))?;
                    }
                }
            }
        }
        modifiers(arguments).try_for_each(|modifier| self.modifier(class, modifier.name.parts, modifier))
    }

    /// `path` is what is left of the modifier's dotted name.
    fn modifier(&mut self, class: &'a Class<'a>, path: &[&'a str], modifier: &'a Modifier<'a>) -> Result<()> {
        let layout = self.front.layout(class)?;
        if layout.base != Base::Structure {
            self.attribute(path[0], modifier);
        }
        let Some(member) = layout.find(path[0]).map(|index| &layout.members[index]) else { return Ok(()) };
        let Ok(inner) = class_of(self.front, member) else { return Ok(()) };
        if path.len() > 1 {
            return self.modifier(inner, &path[1..], modifier);
        }
        if self.front.layout(inner)?.is_connector {
            self.unassigned(member.name, &modifier.modification);
        }
        self.modifiers(inner, modifier.modification.arguments)
    }

    /// These change no computation, and the standard's own sequences have them, so they are no breaches.
    fn attribute(&mut self, name: &str, modifier: &Modifier) {
        let quantity = modifier.modification.value.and_then(as_text).filter(|_| name == "quantity");
        let message = match quantity {
            Some(quantity) if !quantity.is_empty() && !crate::cdl::cxf::QUANTITIES.contains(&quantity.as_str()) => {
                format!("\"{quantity}\" is none of the quantities that CDL lists")
            }
            _ if matches!(name, "start" | "fixed" | "stateSelect") => {
                format!("the attribute `{name}` is no part of CDL, so other tools may ignore it")
            }
            _ => return,
        };
        self.findings.push(warning(modifier.name.span, message));
    }
}
