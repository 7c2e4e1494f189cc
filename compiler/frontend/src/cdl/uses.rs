//! The names that the text of a class uses.

use cutset_source::Span;

use crate::modelica::describe::print::{Mention, Printer, Style};
use crate::modelica::syntax::ast::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Type,
    Function,
    Value,
}

pub struct Use<'a> {
    pub parts: Vec<&'a str>,
    pub role: Role,
    pub span: Span,
}

/// Those of its declarations. Nested classes, equations and annotations are left out.
pub fn uses<'a>(definition: &'a ClassDefinition<'a>) -> Vec<Use<'a>> {
    let mut found = Uses::default();
    match &definition.body {
        ClassBody::Long(composition) => composition.elements().for_each(|(element, _)| found.element(element)),
        ClassBody::Short { base, arguments, .. } => found.modified(base, arguments),
        _ => {}
    }
    found.0
}

#[derive(Default)]
struct Uses<'a>(Vec<Use<'a>>);

impl<'a> Uses<'a> {
    fn element(&mut self, element: &'a Element<'a>) {
        if let Some(constraint) = element.constraint {
            self.modified(&constraint.class, constraint.arguments);
        }
        match element.kind {
            ElementKind::Extends(extends) => self.modified(&extends.base, extends.arguments),
            ElementKind::Components(clause) => {
                self.modified(&clause.class, &[]);
                clause.dimensions.iter().for_each(|dimension| self.expression(dimension));
                for declaration in clause.declarations {
                    declaration.dimensions.iter().chain(declaration.condition).for_each(|it| self.expression(it));
                    self.modification(&declaration.modification);
                }
            }
            _ => {}
        }
    }

    fn modified(&mut self, class: &Name<'a>, arguments: &'a [Argument<'a>]) {
        self.0.push(Use { parts: class.parts.to_vec(), role: Role::Type, span: class.span });
        self.modification(&Modification { arguments, value: None });
    }

    fn modification(&mut self, modification: &Modification<'a>) {
        for argument in modification.arguments {
            match *argument {
                Argument::Modifier(modifier) => self.modification(&modifier.modification),
                Argument::Redeclaration(element) => self.element(element),
                _ => {}
            }
        }
        modification.value.into_iter().for_each(|value| self.expression(value));
    }

    fn expression(&mut self, expr: &'a Expr<'a>) {
        let mut note = |Mention { reference, is_call, .. }: Mention<'_, 'a>| {
            let (parts, span) = (reference.parts.iter().map(|part| part.name).collect(), reference.span());
            self.0.push(Use { parts, role: if is_call { Role::Function } else { Role::Value }, span });
            None
        };
        Printer::substituting(Style::Json, &mut note).expression(expr);
    }
}
