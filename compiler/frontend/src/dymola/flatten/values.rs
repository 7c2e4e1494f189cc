//! Parameter values and start values. The outermost model that gives one has the last word.

use cutset_flat::{Equation, ExprId, Firmness, InstanceId, Origin, VarId};
use cutset_source::{Diagnostic, Span, counted, fault, listing};
use rustc_hash::FxHashSet;

use super::expression::Purpose;
use super::tree::{Child, UnitId};
use super::{Fallible, Flattener};
use crate::dymola::class::Class;
use crate::dymola::syntax::ast::{Expression, Kind, Mark, Reference};
use crate::part::Argument;

/// A value in a unit's text: that of its variable at an index, or an argument of its submodel at an index.
#[derive(Clone, Copy)]
pub enum Written {
    Declared(UnitId, usize),
    Argument(UnitId, usize, usize),
}

/// Values that wait for the Modelica parts, with their variables.
#[derive(Default)]
pub struct Postponed {
    values: Vec<(VarId, Written)>,
    variables: FxHashSet<VarId>,
    /// The value of an input in a parameter list is an equation, so it may be any expression.
    inputs: Vec<(VarId, Written)>,
}

impl Written {
    fn unit(self) -> UnitId {
        let (Written::Declared(unit, _) | Written::Argument(unit, ..)) = self;
        unit
    }

    fn within(self, class: &Class) -> &Expression {
        match self {
            Written::Declared(_, index) => class.variables[index].value.as_ref().expect("it is declared with a value"),
            Written::Argument(_, index, position) => &class.definition.submodels[index].arguments[position].value,
        }
    }
}

impl Flattener<'_> {
    pub(super) fn give_values(&mut self) -> Fallible<Postponed> {
        let mut postponed = Postponed::default();
        let mut given = Vec::new();
        for unit in self.units.keys() {
            self.check_externals(unit)?;
            let class = self.class(unit);
            for (index, declaration) in class.variables.iter().enumerate() {
                let var = self.units[unit].variable(index);
                if declaration.value.is_some() {
                    self.give_or_postpone(var, Written::Declared(unit, index), &mut postponed)?;
                }
            }
            self.check_parameters(unit, &postponed)?;
            for (index, submodel) in class.definition.submodels.iter().enumerate() {
                let Child::Unit(child) = self.child(unit, index) else { continue };
                given.clear();
                for (position, argument) in submodel.arguments.iter().enumerate() {
                    let (var, kind) = self.target(child, argument.name.as_deref(), argument.value.span, &mut given)?;
                    let written = Written::Argument(unit, index, position);
                    match kind {
                        Some(Kind::Input) => postponed.inputs.push((var, written)),
                        _ => self.give_or_postpone(var, written, &mut postponed)?,
                    }
                }
            }
        }
        Ok(postponed)
    }

    pub(super) fn give_postponed_values(&mut self, postponed: Postponed) -> Fallible {
        for (var, written) in postponed.inputs {
            let (unit, class) = (written.unit(), self.class(written.unit()));
            let value = self.scalar(written.within(&class), self.context(unit, Purpose::Equation))?;
            self.set_input(var, value, self.origin(unit, written.within(&class).span));
        }
        postponed.values.into_iter().try_for_each(|(var, written)| self.give(var, written))
    }

    /// The values that a host in another language gives.
    pub(super) fn take_arguments(&mut self, arguments: &[Argument]) -> Fallible {
        let mut given = Vec::new();
        for Argument { name, value, span } in arguments {
            let name = name.as_ref().map(|name| {
                let names = name.split('.').map(|name| self.model.symbols.intern(name)).collect();
                Reference { names, last: Mark::Any, span: *span }
            });
            let (var, kind) = self.target(UnitId::ROOT, name.as_ref(), *span, &mut given)?;
            let value = self.as_scalar(value, *span, self.context(UnitId::ROOT, Purpose::Equation))?;
            match kind {
                Some(Kind::Input) => self.set_input(var, value, self.origin(UnitId::ROOT, *span)),
                _ => *self.value_slot(var) = Some(value),
            }
        }
        Ok(())
    }

    fn set_input(&mut self, var: VarId, value: ExprId, origin: Origin) {
        if self.defaults.overruled.insert(var) {
            let input = self.model.exprs.var(var);
            self.model.equations.push(Equation::new(input, value, origin));
        }
    }

    /// The variable that the next value of a parameter list is for. `given` has those before it, and which had names.
    fn target(
        &mut self,
        unit: UnitId,
        name: Option<&Reference>,
        span: Span,
        given: &mut Vec<(VarId, bool)>,
    ) -> Fallible<(VarId, Option<Kind>)> {
        let (var, kind) = match name {
            Some(name) => self.variable(Child::Unit(unit), name)?,
            None if given.last().is_some_and(|&(_, was_named)| was_named) => {
                return Err(Diagnostic::error("a value without a name follows one with a name")
                    .at(span, "name this one too, or put it first"));
            }
            None => (self.parameter_at(unit, given.len(), span)?, Some(Kind::Parameter)),
        };
        let problem = match kind {
            Some(Kind::Constant) => "is a constant, so it cannot be given another value",
            None => "belongs to another model, so it cannot be given a value here",
            _ if given.iter().any(|&(earlier, _)| earlier == var) => "is given two values",
            _ => {
                given.push((var, name.is_some()));
                return Ok((var, kind));
            }
        };
        Err(fault(name.map_or(span, |name| name.span), format!("`{}` {problem}", self.model.name(var))))
    }

    fn parameter_at(&self, unit: UnitId, position: usize, span: Span) -> Fallible<VarId> {
        let class = &self.units[unit].class;
        class.parameters.get(position).map(|&index| self.units[unit].variable(index)).ok_or_else(|| {
            let names = listing(class.parameters.iter().map(|&index| self.text(class.variables[index].name.symbol)));
            let (title, count) = (self.title(self.units[unit].instance), counted(position, "parameter"));
            Diagnostic::error(format!("too many values for {title}"))
                .at(span, format!("it has {count}{}{names}", if position > 0 { ": " } else { "" }))
        })
    }

    fn give_or_postpone(&mut self, var: VarId, written: Written, postponed: &mut Postponed) -> Fallible {
        if postponed.variables.contains(&var) {
            return Ok(());
        }
        let outcome = self.give(var, written);
        if std::mem::take(&mut self.needs_part) {
            postponed.values.push((var, written));
            postponed.variables.insert(var);
            return Ok(());
        }
        outcome
    }

    fn give(&mut self, var: VarId, written: Written) -> Fallible {
        if self.value_slot(var).is_some() {
            return Ok(());
        }
        let what = if self.model[var].is_parameter() { "a parameter's value" } else { "a start value" };
        let context = self.context(written.unit(), Purpose::Fixed(what));
        *self.value_slot(var) = Some(self.scalar(written.within(&self.class(written.unit())), context)?);
        if matches!(written, Written::Argument(..)) {
            self.model[var].firmness = Firmness::Modified;
        }
        Ok(())
    }

    fn value_slot(&mut self, var: VarId) -> &mut Option<ExprId> {
        let variable = &mut self.model[var];
        if variable.is_parameter() { &mut variable.binding } else { &mut variable.start }
    }

    /// The top model's parameters may still get their values from the command line or a design question.
    fn check_parameters(&self, unit: UnitId, postponed: &Postponed) -> Fallible {
        let (class, instance) = (&self.units[unit].class, self.units[unit].instance);
        let mut lacking = Vec::new();
        for var in class.parameters.iter().map(|&index| self.units[unit].variable(index)) {
            let has_value = self.model[var].binding.is_some() || postponed.variables.contains(&var);
            if !has_value && instance != InstanceId::TOP && self.model.setting(var)?.is_none() {
                lacking.push(var);
            }
        }
        let Some(&first) = lacking.first() else { return Ok(()) };
        let names = listing(lacking.iter().map(|&var| format!("`{}`", self.model.name(var))));
        let (name, submodel) = (self.text(self.model[first].name), &self.model.instances[instance]);
        let noun = if lacking.len() == 1 { "parameter" } else { "parameters" };
        Err(Diagnostic::error(format!("no value for the {noun} {names}"))
            .at(submodel.span, "this submodel is given none")
            .at(self.model[first].origin.span, "declared here without one")
            .help(format!("write `{}({name} = …)`, or give it one where it is declared", self.text(submodel.name))))
    }

    fn check_externals(&self, unit: UnitId) -> Fallible {
        let mut externals = self.units[unit].class.definition.variables.iter().filter(|v| v.kind == Kind::External);
        let Some(lone) = externals.find(|external| self.offered(unit, external.name.symbol).is_none()) else {
            return Ok(());
        };
        let (name, instance) = (self.text(lone.name.symbol), self.units[unit].instance);
        let offered = self.outwards(unit).skip(1).flat_map(|outer| self.units[outer].class.internals.symbols());
        Err(Diagnostic::error(format!("no model around {} offers `{name}`", self.title(instance)))
            .at(lone.name.span, "asked for here")
            .at(self.model.instances[instance].span, format!("write `internal {name}` in a model around this one"))
            .suggest(name, offered.map(|known| self.text(known))))
    }
}
