//! What names mean: formulas, definitions, built-in values, twins and properties.

use std::collections::HashSet;
use std::rc::Rc;

use cutset_results::rounded;
use cutset_source::{Diagnostic, fault, listing};

use super::value::{Matches, Measure, those_that_bind};
use super::{Binder, Binding, Bound, Failure, Kind, Signal, Value};
use crate::rule::same_name;
use crate::signal::{Binary, Lack, Node, Running, Unary};
use crate::syntax::{Expr, Function, Name};
use crate::twins::{Property, Reach, TwinId, Wanted, is_model_id};

impl<'a> Binder<'a> {
    pub(super) fn name(&mut self, name: &'a Name, wanted: Wanted) -> Bound<Value<'a>> {
        if same_name(&name.text, "this") || name.text == self.twins[self.this].id && wanted == Wanted::Equipment {
            return self.equipment().map(Value::Twin);
        }
        if let Some((_, value)) = self.scope.iter().rev().find(|(own, _)| same_name(own, &name.text)) {
            return value.clone();
        }
        let definition = self.set.definition(&name.text);
        let is_global =
            |&index: &usize| index < self.visible_definitions && self.set.definitions[index].parameters.is_empty();
        if let Some(index) = definition.filter(is_global) {
            return self.global(index);
        }
        if let Some(signal) = self.built_in(name)? {
            return Ok(signal.into());
        }
        if let Some(value) = self.seek(self.equipment()?, name, name.to_string(), wanted, Reach::Around) {
            return Ok(value);
        }
        let is_later = definition.is_some_and(|index| index >= self.visible_definitions);
        if !name.bracketed && (is_later || self.upcoming.iter().any(|later| same_name(&later.name, &name.text))) {
            let error = fault(name.span, format!("`{name}` is used before it is defined"));
            return Err(error.note("a formula builds only on those before it").into());
        }
        let known =
            self.scope.iter().map(|(own, _)| *own).chain(self.set.definitions.iter().map(|own| own.name.as_str()));
        let error = self.unmatched(self.this, name).suggest(&name.text, known);
        Err(self.unbound(name.to_string(), error))
    }

    fn global(&mut self, index: usize) -> Bound<Value<'a>> {
        if let Some(known) = self.globals.get(&(index, self.this)) {
            return known.clone();
        }
        let value = self.expand(index, Vec::new());
        self.globals.insert((index, self.this), value.clone());
        value
    }

    /// The value of a definition, which sees its arguments and nothing else of its caller.
    pub(super) fn expand(&mut self, index: usize, arguments: Vec<Bound<Value<'a>>>) -> Bound<Value<'a>> {
        let definition = &self.set.definitions[index];
        let scope = definition.parameters.iter().map(String::as_str).zip(arguments).collect();
        let caller = (std::mem::replace(&mut self.scope, scope), self.visible_definitions, self.tolerance.take());
        self.visible_definitions = index;
        let value = self.declare_all(&definition.formulas);
        (self.scope, self.visible_definitions, self.tolerance) = caller;
        value
    }

    fn built_in(&mut self, name: &Name) -> Bound<Option<Signal<'a>>> {
        let capitals = name.text.to_uppercase();
        // Words such as `total` and `area` may well name points, unless they are written in capitals.
        let is_common_word = matches!(capitals.as_str(), "TOTAL" | "AREA" | "OVER" | "CYCLES");
        if (name.bracketed || is_common_word) && capitals != name.text {
            return Ok(None);
        }
        Ok(Some(match capitals.as_str() {
            "TRUE" => self.constant(Kind::Boolean, 1.0),
            "FALSE" => self.constant(Kind::Boolean, 0.0),
            "NULL" => self.constant(Kind::Number, Lack::Missing.nan()),
            "PI" => self.constant(Kind::Number, std::f64::consts::PI),
            "NOW" => Signal::of(Kind::Instant, self.program.add(Node::Wall)),
            "TIME" if self.rule.is_none() && !self.is_trial => {
                Signal::measured(self.program.add(Node::Time), Measure::named("s"))
            }
            "DELTA_TIME_S" => {
                let time = self.program.add(Node::Time);
                let step = self.program.running(Running::Change, time);
                Signal::measured(self.program.with_constant(Binary::Fallback, step, 0.0), Measure::named("s"))
            }
            other => return self.rule_variable(other, name.span),
        }))
    }

    pub(super) fn member(&mut self, owner: &'a Expr, name: &'a Name, wanted: Wanted) -> Bound<Value<'a>> {
        let owners = self.bind_as(owner, Wanted::Equipment)?;
        self.spend(owners.members().len(), name.span)?;
        let members = those_that_bind(owners.members().iter().map(|owner| self.member_of(owner, name, wanted)))?;
        // Two owners may lead to one twin, which must not count twice.
        let mut seen = HashSet::new();
        let is_new = |member: &&Value| !matches!(member, Value::Twin(twin) if !seen.insert(*twin));
        let distinct = members.iter().flat_map(Value::members).filter(is_new).cloned().collect();
        Ok(Value::one_or_array(distinct, owners.origin().or_else(|| members.iter().find_map(Value::origin))))
    }

    fn member_of(&mut self, owner: &Value<'a>, name: &'a Name, wanted: Wanted) -> Bound<Value<'a>> {
        let lacks = |what: &str| fault(name.span, format!("{what} has no `{name}`"));
        match *owner {
            Value::Twin(twin) => {
                let label = format!("{}.{name}", self.twins[twin].id);
                let found =
                    self.field(twin, name).or_else(|| self.seek(twin, name, label.clone(), wanted, Reach::Within));
                found.ok_or_else(|| {
                    let properties = self.twins[twin].properties.iter().map(|(own, _)| own);
                    let error = self.unmatched(twin, name).suggest(&name.text, properties);
                    self.unbound(label, error)
                })
            }
            Value::Record(fields) => match lookup(fields, &name.text) {
                Some(property) => Ok(self.property(property)),
                None => Err(self.unbound(name.to_string(), lacks("this group of properties"))),
            },
            Value::Signal(Signal { kind: Kind::Instant, node, .. }) => {
                match Function::named(&name.text).map(|entry| entry.function) {
                    Some(Function::Date(part)) => {
                        Ok(Signal::of(Kind::Number, self.program.unary(Unary::Date(part), node)).into())
                    }
                    _ => Err(lacks("a time").help("it has Hour, Minute, Day, DayOfWeek, Month and Year").into()),
                }
            }
            _ => Err(lacks("a number or a text").into()),
        }
    }

    /// What every twin has, unless it has a property of that name.
    fn field(&mut self, id: TwinId, name: &Name) -> Option<Value<'a>> {
        let twin = &self.twins[id];
        let text = match name.text.to_lowercase().as_str() {
            _ if lookup(&twin.properties, &name.text).is_some() => return None,
            "parent" => return twin.parent.map(Value::Twin),
            "id" => &twin.id,
            "name" => &twin.name,
            "model" | "modelid" => twin.models.first()?,
            "unit" | "units" => &twin.point.as_ref()?.unit,
            _ => return None,
        };
        Some(self.text(text).into())
    }

    /// A property or the twins of this name. An exact name beats a property that differs in case, and that beats tags.
    fn seek(&mut self, from: TwinId, name: &'a Name, label: String, wanted: Wanted, reach: Reach) -> Option<Value<'a>> {
        let twins = self.twins;
        let other = if wanted == Wanted::Points { Wanted::Equipment } else { Wanted::Points };
        let [first, second] = [wanted, other].map(|wanted| move || twins.find(from, &name.text, wanted, reach));
        // A model id names one kind of thing, so the twins' own models outrank any likeness of tags.
        let found = if is_model_id(&name.text) {
            first().into_iter().chain(second()).min_by_key(|(_, fit)| *fit)
        } else {
            first().or_else(second)
        };
        let is_named = |(found, _): &(Vec<TwinId>, _)| found.iter().any(|&twin| twins[twin].name == name.text);
        if let Some(property) =
            lookup(&twins[from].properties, &name.text).filter(|_| !found.as_ref().is_some_and(is_named))
        {
            self.explain(label, format!("the property {}", shown(property)), true);
            return Some(self.property(property));
        }
        let elements = elements(&twins[from].properties, &name.text);
        if !elements.is_empty() && !found.as_ref().is_some_and(is_named) {
            self.explain(label, format!("the properties {}", listing(elements.iter().map(|&it| shown(it)))), true);
            return Some(Value::array(elements.into_iter().map(|element| self.property(element)).collect(), None));
        }
        let (found, fit) = found?;
        if let Some(&twin) =
            found.iter().find(|&&twin| twins.is_unasked_setpoint(twin, &name.text, fit)).filter(|_| found.len() == 1)
        {
            let warning = Diagnostic::warning(format!("{name} is bound to the set point `{}`", twins[twin].id));
            self.warnings
                .push(warning.at(name.span, "nothing else has these tags").help("add `setpoint` if that is meant"));
        }
        let described = found.iter().map(|&twin| match &twins[twin].point {
            Some(point) if point.column.is_none() => format!("`{}` (not in the table)", twins[twin].id),
            Some(point) if !point.unit.is_empty() => format!("`{}` in {}", twins[twin].id, point.unit),
            _ => format!("`{}`", twins[twin].id),
        });
        self.explain(label, format!("{}, {}", listing(described), fit.description()), true);
        let values = found.iter().copied().map(Value::Twin).collect();
        Some(Value::one_or_array(values, Some(Rc::new(Matches { name, twins: found }))))
    }

    fn property(&mut self, property: &'a Property) -> Value<'a> {
        match property {
            Property::Number(value, unit) => {
                Signal::measured(self.program.constant(*value), Measure::named(unit)).into()
            }
            Property::Boolean(value) => self.constant(Kind::Boolean, (*value).into()).into(),
            Property::Text(text) => self.text(text).into(),
            Property::List(items) => Value::array(items.iter().map(|item| self.property(item)).collect(), None),
            Property::Record(fields) => Value::Record(fields),
        }
    }

    fn unmatched(&self, from: TwinId, name: &Name) -> Diagnostic {
        let shown = if name.bracketed { name.to_string() } else { format!("`{name}`") };
        let error = fault(name.span, format!("{shown} matches nothing on `{}`", self.twins[from].id));
        match self.twins.nearest_points(from, &name.text) {
            near if near.is_empty() => error,
            near => error.note(format!("nearest: {}", listing(near.iter().map(|id| format!("`{id}`"))))),
        }
    }

    fn unbound(&mut self, label: String, error: Diagnostic) -> Failure {
        let hints: String =
            error.notes.iter().filter_map(|note| note.split_once(' ')).map(|(_, hint)| format!("; {hint}")).collect();
        self.explain(label, format!("nothing has this id, model, tags or ending{hints}"), false);
        Failure::Unbound(error.into())
    }

    pub(super) fn explain(&mut self, name: String, meaning: String, is_bound: bool) {
        let binding = Binding { name, meaning, is_bound };
        if self.explained.insert(binding.clone()) {
            self.bindings.push(binding);
        }
    }
}

fn lookup<'p>(properties: &'p [(String, Property)], name: &str) -> Option<&'p Property> {
    let exact = properties.iter().find(|(own, _)| own == name);
    exact.or_else(|| properties.iter().find(|(own, _)| same_name(own, name))).map(|(_, property)| property)
}

/// A model's array `k` has the properties `k[1]`, `k[2]` and so on.
fn elements<'p>(properties: &'p [(String, Property)], array: &str) -> Vec<&'p Property> {
    let is_element = |own: &str| own.strip_prefix(array).is_some_and(|rest| rest.starts_with('['));
    properties.iter().filter(|(own, _)| is_element(own)).map(|(_, property)| property).collect()
}

fn shown(property: &Property) -> String {
    match property {
        Property::Number(value, unit) => format!("{} {unit}", rounded(*value, 12)).trim_end().into(),
        Property::Boolean(value) => value.to_string(),
        Property::Text(text) => format!("\"{text}\""),
        Property::List(items) => format!("list of {}", listing(items.iter().map(shown))),
        Property::Record(fields) => format!("group of {}", listing(fields.iter().map(|(name, _)| name))),
    }
}
