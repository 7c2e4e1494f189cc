//! Where `break` and `return` may stand (section 11.2), and what a loop may run over (section 8.3.2).

use super::Checker;
use crate::modelica::classes::Class;
use crate::modelica::syntax::ast::{ClassKind, Section, Statement, StatementKind};

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_statements(&mut self, class: &'a Class<'a>) {
        for section in class.sections() {
            if let Section::Algorithm { statements, .. } = *section {
                self.check_jumps(statements, class.definition.kind == ClassKind::Function, false);
            }
        }
    }

    fn check_jumps(&mut self, statements: &[Statement<'a>], in_function: bool, in_loop: bool) {
        for statement in statements {
            match statement.kind {
                StatementKind::Break if !in_loop => {
                    self.breach(statement.span, "`break` can stand only in a loop", "put what follows under an `if`");
                }
                StatementKind::Return if !in_function => {
                    let message = "`return` can stand only in a function";
                    self.breach(statement.span, message, "put what follows under an `if`");
                }
                StatementKind::If(branches, otherwise) => {
                    let bodies = branches.iter().map(|branch| branch.body).chain([otherwise]);
                    bodies.for_each(|body| self.check_jumps(body, in_function, in_loop));
                }
                StatementKind::When(branches) => {
                    branches.iter().for_each(|branch| self.check_jumps(branch.body, in_function, in_loop));
                }
                StatementKind::For(_, body) | StatementKind::While(_, body) => {
                    self.check_jumps(body, in_function, true)
                }
                _ => {}
            }
        }
    }
}
