//! The rules on what the text of a composite block may hold.

use std::path::Path;

use cutset_source::{Diagnostic, Span, fault};
use rustc_hash::FxHashSet;

use super::Edition;
use crate::cdl::uses::{Role, uses};
use crate::modelica::classes::Class;
use crate::modelica::describe::kinds::*;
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

pub struct Checker<'f, 'a> {
    pub front: &'f mut Flattener<'a>,
    edition: Edition,
    pub class: &'a Class<'a>,
    pub pending: Vec<&'a Class<'a>>,
    pub findings: Vec<Diagnostic>,
}

impl<'a> Checker<'_, 'a> {
    pub fn breach(&mut self, span: Span, message: impl Into<String>, help: &str) {
        self.findings.push(fault(span, message).help(help));
    }

    pub fn forbid(&mut self, span: Span, what: &str) {
        let help = "a composite block holds only parameters, constants, connectors, blocks and connections";
        self.breach(span, format!("CDL does not allow {what}"), help);
    }

    pub fn since_2021(&mut self, span: Span, what: &str) {
        if self.edition == Edition::Of2021 {
            self.breach(span, format!("the 2021 edition of CDL does not allow {what}"), "the current edition has it");
        }
    }

    pub fn resolve(&mut self, name: &Name<'a>) -> Option<&'a Class<'a>> {
        self.front.resolver().resolve_class(scope_of(self.class), name).map_err(|error| self.findings.push(error)).ok()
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
            || !self.front.resolver().layout(class)?.members.is_empty()
        {
            // How a library stores its icons is no fault of the sequence that wears one.
            self.pending.push(class);
        }
        self.modifiers(class, arguments)
    }
}
