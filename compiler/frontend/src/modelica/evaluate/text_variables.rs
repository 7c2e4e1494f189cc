//! String variables of a model. The flat model has none, so each stands for the text that its equation gives it, or
//! within an algorithm section for the text that it was last assigned.

use cutset_source::Span;

use super::{Text, Value};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Component, Found, Scope};
use crate::modelica::common::address;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{EquationKind, Expr, ExprKind, Reference, Section};

impl<'a> Evaluator<'a> {
    /// The String variable that an assignment in an algorithm section changes, if it changes one.
    pub fn assigned_text(&mut self, target: &Reference<'a>, scope: Scope<'a>) -> Result<Option<&'a Component<'a>>> {
        let [only] = target.parts else { return Ok(None) };
        let Some(Found::Member(instance, index)) = self.resolver().lookup(scope, only.name)? else { return Ok(None) };
        Ok(self.component(instance, index)?.filter(|it| it.layout.base == Base::String && instance.flat.is_some()))
    }

    /// Its local in the algorithm section at hand.
    pub(super) fn local_of_text(&mut self, target: &Reference<'a>, scope: Scope<'a>) -> Result<Option<usize>> {
        if self.frame().texts.is_empty() {
            return Ok(None);
        }
        Ok(self.assigned_text(target, scope)?.and_then(|text| self.frame().texts.get(&address(text)).copied()))
    }

    /// What an algorithm section finds in a String variable that it assigns.
    pub fn text_on_entry(&mut self, component: &'a Component<'a>, is_initial: bool) -> Result<Value<'a>> {
        let start =
            self.afresh(component.owner, component.member.declaration.span, |this| this.first_value(component))?;
        if is_initial { Ok(start) } else { self.unknown_text(&start, component) }
    }

    fn unknown_text(&mut self, shape: &Value<'a>, component: &Component<'a>) -> Result<Value<'a>> {
        let unknown = Text::unknown(self.name_of(component));
        shape.map(|_| Ok(unknown.clone()))
    }

    /// The value of a String variable that has no binding.
    pub(super) fn text_variable(&mut self, component: &'a Component<'a>) -> Result<Value<'a>> {
        let name = component.member.name;
        let is_it = |side: &Expr| matches!(side.kind, ExprKind::Reference(it) if it.identifier() == Some(name));
        let (mut is_assigned, mut on_left, mut on_right) = (false, None, None);
        for part in self.resolver().layout(component.owner.class)?.parts {
            let scope = Scope::of(part.class, component.owner);
            for section in part.class.sections() {
                match *section {
                    Section::Algorithm { statements, .. } => {
                        self.for_each_assigned(statements, false, &mut |_, target, _| {
                            is_assigned |= target.parts[0].name == name;
                            Ok(())
                        })?
                    }
                    Section::Equations { equations, .. } => {
                        for equation in equations {
                            let EquationKind::Equality(left, right) = equation.kind else { continue };
                            on_left = on_left.or(is_it(left).then_some((right, scope, equation.span)));
                            on_right = on_right.or(is_it(right).then_some((left, scope, equation.span)));
                        }
                    }
                    Section::Elements { .. } => {}
                }
            }
        }
        let start = self.first_value(component)?;
        match on_left.or(on_right) {
            _ if is_assigned => self.unknown_text(&start, component),
            Some((other_side, scope, span)) => {
                self.constants.text_equations.insert(span);
                self.with_events(true, |this| this.evaluate(other_side, scope))
            }
            None => Ok(start),
        }
    }

    /// Whether the equation at this place has given a String variable its value.
    pub fn defines_text(&self, span: Span) -> bool {
        self.constants.text_equations.contains(&span)
    }
}
