//! References such as `a[2].b.c[:]`: first to what they name, and then to values.

use std::rc::Rc;

use cutset_flat::ids::EntityRef;
use cutset_flat::{ExprId, Type, VarId};
use cutset_source::{Span, fault};
use smallvec::{SmallVec, smallvec};

use super::subscript::Deferred;
use super::{Dims, Record, Value, size_text};
use crate::modelica::Result;
use crate::modelica::classes::{Base, Body, Class, Component, Found, Instance, Scope};
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::{ClassKind, Expr, Reference, ReferencePart, Variability};

#[derive(Clone)]
pub enum Target<'a> {
    Variable(VarId),
    /// A constant, or a parameter that asks to be evaluated.
    Evaluated(VarId),
    Instance(&'a Instance<'a>),
    Value(Value<'a>),
    Class(&'a Class<'a>),
    /// A part in another language, and one of its cuts.
    Part(usize),
    Cut(usize, usize),
}

/// An array of what a reference names.
#[derive(Clone, Default)]
pub struct Selection<'a> {
    pub dims: Dims,
    pub targets: SmallVec<[Target<'a>; 1]>,
    pub(super) deferred: Vec<Deferred>,
}

impl<'a> Selection<'a> {
    pub fn of(target: Target<'a>) -> Self {
        Selection { targets: smallvec![target], ..Selection::default() }
    }

    pub fn array(dims: &[usize], targets: Vec<Target<'a>>) -> Self {
        Selection { dims: dims.into(), targets: targets.into(), deferred: Vec::new() }
    }

    /// Where a subscript stands that only the run knows.
    pub fn run_time_subscript(&self) -> Option<Span> {
        self.deferred.first().map(|subscript| subscript.span)
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn reference_value(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Value<'a>> {
        let selection = self.present(reference, scope)?;
        if reference.parts.len() > 1 {
            self.terminals.mention(&selection);
        }
        self.selection_value(&selection, reference.span())
    }

    /// What a reference names, which must not be a conditional component that is absent.
    pub fn present(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Selection<'a>> {
        self.select(reference, scope)?.ok_or_else(|| {
            fault(reference.span(), format!("`{reference}` is not there, because its condition is false"))
        })
    }

    pub fn selection_value(&mut self, selection: &Selection<'a>, span: Span) -> Result<Value<'a>> {
        let value = match &selection.targets[..] {
            [only] if selection.dims.is_empty() => self.target_value(only, span)?,
            targets => {
                let entries = targets.iter().map(|target| self.target_value(target, span)).collect::<Result<_>>()?;
                self.stack(&selection.dims, entries, span)?
            }
        };
        self.apply_deferred(value, &selection.deferred)
    }

    fn target_value(&mut self, target: &Target<'a>, span: Span) -> Result<Value<'a>> {
        match *target {
            Target::Variable(var) => Ok(self.variable_value(var)),
            Target::Evaluated(var) => {
                let expr = self.model.exprs.var(var);
                let number = self.try_constant(expr)?.filter(|value| value.is_finite());
                Ok(Value::Scalar(number.map_or(expr, |it| self.model.exprs.number(it)), self.model[var].value_type))
            }
            Target::Value(ref value) => Ok(value.clone()),
            Target::Instance(instance) => {
                let mut fields = Vec::new();
                for index in 0..self.resolver().layout(instance.class)?.members.len() {
                    if let Some(component) = self.component(instance, index)? {
                        let selection = self.whole(component)?;
                        fields.push((component.member.name, self.selection_value(&selection, span)?));
                    }
                }
                Ok(Value::Record(Rc::new(Record { class: instance.class, fields })))
            }
            Target::Class(class) if class.definition.kind == ClassKind::Function => {
                Ok(Value::Function(Rc::new((class, Vec::new()))))
            }
            Target::Class(class) => {
                Err(fault(span, format!("{} is a class, where a value is needed", class.full_name)))
            }
            Target::Cut(part, cut) => self.signal_of_cut(part, cut, span).map(|var| self.variable_value(var)),
            Target::Part(_) => Err(fault(span, "this is a submodel, where a value is needed")),
        }
    }

    /// In an algorithm section, a variable that the section assigns has the value that it was last given.
    fn variable_value(&mut self, var: VarId) -> Value<'a> {
        match self.context.frames.last().and_then(|frame| frame.value_of(var)) {
            Some(value) => value.clone(),
            None => Value::Scalar(self.model.exprs.var(var), self.model[var].value_type),
        }
    }

    /// `None` if it passes through a conditional component that is absent.
    pub fn select(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Option<Selection<'a>>> {
        let (first, mut rest) = (&reference.parts[0], &reference.parts[1..]);
        let iterators = &self.context.iterators[self.context.first_iterator..];
        if let Some((_, value)) = iterators.iter().rev().find(|it| it.0 == first.name && !reference.global) {
            return self
                .value_path(&value.clone(), reference.parts, scope)
                .map(|it| Some(Selection::of(Target::Value(it))));
        }
        let found = match reference.global {
            true => self.resolver().lookup_global(first.name, scope.class.home)?,
            false => self.resolver().lookup(scope, first.name)?,
        };
        let mut found = match found {
            Some(found) => found,
            None if reference.identifier() == Some("time") => return self.time(first.span).map(Some),
            None => {
                let mut scopes = std::iter::successors(Some(scope), |scope| scope.class.parent);
                return match scopes.find_map(|scope| self.resolver().imported_literal(scope.class, first.name)) {
                    Some((id, position)) if rest.is_empty() => {
                        let literal =
                            Value::Scalar(self.model.exprs.number(position as f64 + 1.0), Type::Enumeration(id));
                        Ok(Some(Selection::of(Target::Value(literal))))
                    }
                    _ => Err(self.resolver().not_found(scope, first.name, !rest.is_empty(), first.span)),
                };
            }
        };
        loop {
            let (class, next) = match (found, rest.first()) {
                (Found::Class(class), Some(next)) => (class, next),
                (Found::Class(class), None) => return Ok(Some(Selection::of(Target::Class(class)))),
                (Found::Member(instance, index), _) => {
                    let parts = &reference.parts[reference.parts.len() - rest.len() - 1..];
                    return self.select_member(instance, index, parts, scope);
                }
            };
            if class.definition.kind != ClassKind::Package
                && let Base::Number(Type::Enumeration(id)) = self.resolver().layout(class)?.base
            {
                let literals = &self.model.enumerations[id].literals;
                let position = literals.iter().position(|literal| literal == next.name).filter(|_| rest.len() == 1);
                let missing = || {
                    fault(next.span, format!("{} has no literal `{}`", class.full_name, next.name))
                        .suggest(next.name, literals)
                };
                let ordinal = self.model.exprs.number(position.ok_or_else(missing)? as f64 + 1.0);
                return Ok(Some(Selection::of(Target::Value(Value::Scalar(ordinal, Type::Enumeration(id))))));
            }
            (found, rest) = (self.resolver().descend(found, &[next.name], next.span)?, &rest[1..]);
        }
    }

    fn time(&self, span: Span) -> Result<Selection<'a>> {
        match self.context.frames.last().and_then(|frame| frame.instance) {
            Some(_) => Err(fault(span, "a function cannot read `time`").help("pass it as an argument")),
            None => Ok(Selection::of(Target::Value(Value::real(ExprId::TIME)))),
        }
    }

    /// `parts` starts with the member's own.
    fn select_member(
        &mut self,
        instance: &'a Instance<'a>,
        index: usize,
        parts: &'a [ReferencePart<'a>],
        scope: Scope<'a>,
    ) -> Result<Option<Selection<'a>>> {
        if instance.flat.is_none()
            && let Some(value) = self.local(instance, index)?
        {
            return self.value_path(&value, parts, scope).map(|it| Some(Selection::of(Target::Value(it))));
        }
        let Some(component) = self.component(instance, index)? else { return Ok(None) };
        if let Body::Computed(_) = component.body {
            // One field of a constant record may be given in terms of another.
            if let (Some(record), [_, rest @ ..]) = (self.record_under_construction(component), parts)
                && !rest.is_empty()
            {
                return self.select_in(&Target::Instance(record), rest, scope);
            }
            let value = self.computed_value(component)?;
            return self.value_path(&value, parts, scope).map(|it| Some(Selection::of(Target::Value(it))));
        }
        let picked = self.pick(component.dims, parts[0].subscripts, scope)?;
        let targets = picked.positions.iter().map(|&position| element(component, position)).collect();
        self.select_within(Selection { dims: picked.dims, targets, deferred: picked.deferred }, &parts[1..], scope)
    }

    pub fn subscripted_selection(
        &mut self,
        whole: &Selection<'a>,
        subscripts: &'a [Expr<'a>],
        scope: Scope<'a>,
    ) -> Result<Selection<'a>> {
        let picked = self.pick(&whole.dims, subscripts, scope)?;
        let targets = picked.positions.iter().map(|&position| whole.targets[position].clone()).collect();
        Ok(Selection { dims: picked.dims, targets, deferred: picked.deferred })
    }

    /// Follows further parts of a reference in each of a selection's targets.
    pub fn select_within(
        &mut self,
        outer: Selection<'a>,
        parts: &'a [ReferencePart<'a>],
        scope: Scope<'a>,
    ) -> Result<Option<Selection<'a>>> {
        let Some(part) = parts.first() else { return Ok(Some(outer)) };
        let Selection { mut dims, targets, mut deferred } = outer;
        let (rank, mut all) = (dims.len(), SmallVec::new());
        for (position, target) in targets.iter().enumerate() {
            let Some(inner) = self.select_in(target, parts, scope)? else { return Ok(None) };
            if position == 0 {
                dims.extend_from_slice(&inner.dims);
                deferred.extend(inner.deferred.into_iter().map(|it| Deferred { axis: it.axis + rank, ..it }));
            } else if dims[rank..] != inner.dims[..] {
                let (first, other) = (size_text(&dims[rank..]), size_text(&inner.dims));
                return Err(fault(
                    part.span,
                    format!("`{}` is {first} in one element and {other} in another", part.name),
                ));
            }
            all.extend(inner.targets);
        }
        Ok(Some(Selection { dims, targets: all, deferred }))
    }

    fn select_in(
        &mut self,
        target: &Target<'a>,
        parts: &'a [ReferencePart<'a>],
        scope: Scope<'a>,
    ) -> Result<Option<Selection<'a>>> {
        let part = &parts[0];
        let instance = match *target {
            Target::Instance(instance) => instance,
            Target::Part(index) => return self.select_in_part(index, parts, scope).map(Some),
            _ => return Err(fault(part.span, format!("a variable has no members, so it has no `{}`", part.name))),
        };
        let layout = self.resolver().layout(instance.class)?;
        if let Some(index) = layout.find_sized(part.name) {
            if layout.members[index].protected {
                self.resolver().reaches_protected(part.name, instance.class, part.span);
            }
            return self.select_member(instance, index, parts, scope);
        }
        if layout.is_expandable
            && let Some(signal) = self.select_on_bus(instance, part, scope)?
        {
            return self.select_within(signal, &parts[1..], scope);
        }
        let mut found = Found::Class(instance.class);
        for (position, part) in parts.iter().enumerate() {
            let owner = match found {
                Found::Class(class) if position > 0 => self.classes.own_instance(class),
                _ => instance,
            };
            found = match self.resolver().member_of(owner, part.name)? {
                Some(Found::Member(owner, index)) => {
                    return self.select_member(owner, index, &parts[position..], scope);
                }
                Some(Found::Class(class)) => {
                    self.resolver().check_class_in_component(owner.class, class, part.span);
                    Found::Class(class)
                }
                None => return Err(self.resolver().no_such_member(owner, part.name, part.span)),
            };
        }
        Ok(match found {
            Found::Class(class) => Some(Selection::of(Target::Class(class))),
            Found::Member(..) => None,
        })
    }

    /// Applies the subscripts of the first part, and then the other parts.
    fn value_path(&mut self, value: &Value<'a>, parts: &'a [ReferencePart<'a>], scope: Scope<'a>) -> Result<Value<'a>> {
        let value = self.subscripted(value, parts[0].subscripts, scope)?;
        let Some(next) = parts.get(1) else { return Ok(value) };
        let entries = value.elements().iter().map(|element| {
            let field = self.field(element, next.name, next.span)?;
            self.value_path(&field, &parts[1..], scope)
        });
        let entries = entries.collect::<Result<_>>()?;
        self.stack(value.dims(), entries, next.span)
    }

    pub fn whole(&mut self, component: &'a Component<'a>) -> Result<Selection<'a>> {
        if let Body::Computed(_) = component.body {
            return Ok(Selection::of(Target::Value(self.computed_value(component)?)));
        }
        let targets = (0..component.dims.iter().product()).map(|position| element(component, position)).collect();
        Ok(Selection { dims: component.dims.into(), targets, deferred: Vec::new() })
    }

    /// The size of what a reference names, without touching its elements where that can be avoided.
    pub(super) fn reference_dims(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Dims> {
        let iterators = &self.context.iterators[self.context.first_iterator..];
        if let Some(name) = reference.identifier().filter(|&name| iterators.iter().all(|it| it.0 != name))
            && let Some(Found::Member(instance, index)) = self.resolver().lookup(scope, name)?
        {
            let under_way = self.instances.sizing.iter().find(|it| std::ptr::eq(it.0, instance) && it.1 == index);
            if let Some((_, _, dims)) = under_way.filter(|it| !it.2.is_empty()) {
                return Ok(dims.clone());
            }
            if instance.flat.is_some()
                && let Some(component) = self.component(instance, index)?
                && !matches!(component.body, Body::Computed(_))
            {
                return Ok(component.dims.into());
            }
        }
        let selection = self.present(reference, scope)?;
        match selection.targets.first() {
            Some(Target::Variable(_) | Target::Evaluated(_) | Target::Instance(_)) if selection.deferred.is_empty() => {
                Ok(selection.dims)
            }
            _ => Ok(self.selection_value(&selection, reference.span())?.dims().into()),
        }
    }
}

fn element<'a>(component: &Component<'a>, position: usize) -> Target<'a> {
    match component.body {
        Body::Instances(instances) => Target::Instance(&instances[position]),
        Body::Foreign(first) => Target::Part(first + position),
        Body::Variables(first) => {
            let var = VarId::new(first.index() + position);
            match component.prefixes.variability {
                Variability::Constant => Target::Evaluated(var),
                Variability::Parameter if component.member.evaluate => Target::Evaluated(var),
                _ => Target::Variable(var),
            }
        }
        Body::Computed(_) => Target::Class(component.class),
    }
}
