//! What instances do: their equation and algorithm sections as flat equations.

mod algorithm;
mod equations;
mod when;

use std::ops::{Deref, DerefMut};

use cutset_flat::ExprId;

use crate::modelica::Result;
use crate::modelica::classes::{Base, Instance, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::Section;

pub struct Behaviour<'b, 'a> {
    pub evaluator: &'b mut Evaluator<'a>,
}

impl<'a> Behaviour<'_, 'a> {
    pub fn add(&mut self, instance: &'a Instance<'a>) -> Result<()> {
        // A string's value is worked out when it is used, but a setting of one that nothing uses is no mistake.
        for component in instance.components().filter(|it| it.layout.base == Base::String) {
            if !self.model.settings.is_empty() {
                self.computed_value(component)?;
            }
        }
        for part in self.resolver().layout(instance.class)?.parts {
            let scope = Scope::of(part.class, instance);
            for section in part.class.sections() {
                let (Section::Equations { initial, .. } | Section::Algorithm { initial, .. }) = *section else {
                    continue;
                };
                let mut rows = Vec::new();
                self.context.events = !initial;
                self.context.guards = if initial { vec![ExprId::INITIAL] } else { Vec::new() };
                match *section {
                    Section::Equations { equations, .. } => self.equations(equations, scope, &mut rows)?,
                    Section::Algorithm { statements, span, .. } => {
                        self.algorithm(statements, scope, initial, span, &mut rows)?
                    }
                    Section::Elements { .. } => {}
                }
                if initial { &mut self.model.initial_equations } else { &mut self.model.equations }.append(&mut rows);
            }
        }
        self.context.guards.clear();
        Ok(())
    }
}

impl<'a> Deref for Behaviour<'_, 'a> {
    type Target = Evaluator<'a>;

    fn deref(&self) -> &Evaluator<'a> {
        self.evaluator
    }
}

impl<'a> DerefMut for Behaviour<'_, 'a> {
    fn deref_mut(&mut self) -> &mut Evaluator<'a> {
        self.evaluator
    }
}
