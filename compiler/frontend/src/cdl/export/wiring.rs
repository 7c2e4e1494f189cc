//! The connections of a specialised block: those that the front end has made, so that none is to a removed component.

use super::specialise::{Block, described, not_cdl};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::describe::kinds::is_elementary;
use crate::modelica::evaluate::terminals::End;
use crate::modelica::syntax::ast::{Equation, EquationKind, Reference, Section};

impl<'a> Block<'_, '_, 'a> {
    pub fn connections(&mut self) -> Result<()> {
        for part in self.shared.front.resolver().layout(self.instance.class)?.parts {
            for section in part.class.sections() {
                match *section {
                    Section::Elements { .. } => {}
                    Section::Equations { initial: false, equations, .. } => {
                        self.equations_in(equations, Scope::of(part.class, self.instance), false)?;
                    }
                    Section::Equations { span, .. } | Section::Algorithm { span, .. } => {
                        return Err(not_cdl(span, "this section is not one of connections"));
                    }
                }
            }
        }
        Ok(())
    }

    fn equations_in(&mut self, equations: &'a [Equation<'a>], scope: Scope<'a>, in_loop: bool) -> Result<()> {
        for equation in equations {
            match equation.kind {
                EquationKind::Connect(ends) => self.connection(equation, ends, scope, in_loop)?,
                EquationKind::For(_, body) => self.equations_in(body, scope, true)?,
                EquationKind::If(branches, otherwise) => {
                    let mut bodies = branches.iter().map(|branch| branch.body).chain([otherwise]);
                    bodies.try_for_each(|body| self.equations_in(body, scope, in_loop))?;
                }
                _ => return Err(not_cdl(equation.span, "this equation is no connection")),
            }
        }
        Ok(())
    }

    fn connection(
        &mut self,
        equation: &'a Equation<'a>,
        ends: &'a [Reference<'a>; 2],
        scope: Scope<'a>,
        in_loop: bool,
    ) -> Result<()> {
        let links =
            self.shared.links.remove(&(self.instance.flat.unwrap_or_default(), equation.span)).unwrap_or_default();
        let is_changed = |end: &Reference| self.renamed.contains(end.parts[0].name);
        let stays_whole =
            links.len() > 1 && !in_loop && !self.shared.evaluation.flatten_arrays && !ends.iter().any(is_changed);
        let mut pairs = Vec::new();
        if stays_whole {
            pairs.push(self.substituted(scope, equation.span, |it| {
                format!("{}, {}", it.reference(&ends[0]), it.reference(&ends[1]))
            })?);
        }
        for link in links.iter().filter(|_| !stays_whole) {
            let names = self.end_name(link.ends[0]).zip(self.end_name(link.ends[1]));
            let (from, to) = names.ok_or_else(|| not_cdl(equation.span, "this connection is not one of signals"))?;
            pairs.push(format!("{from}, {to}"));
        }
        let description = described(&equation.description);
        self.equations.extend(pairs.iter().map(|pair| format!("  connect({pair}){description};\n")));
        Ok(())
    }

    fn end_name(&self, End { var, is_own }: End) -> Option<String> {
        let (front, flattens) = (&*self.shared.front, self.shared.evaluation.flatten_arrays);
        let owner = front.component_of(var)?.owner;
        if is_own {
            return self.own_name(var, flattens);
        }
        let name = self
            .own_name(var, flattens && (is_elementary(owner.class) || self.shared.specialised.contains(&owner.flat)));
        Some(format!("{}.{}", self.element_names.get(&owner.flat)?, name?))
    }
}
