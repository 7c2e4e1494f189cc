//! DYMOLA parts and functions in a Modelica model.

use cutset_flat::ids::EntityRef;
use cutset_flat::{ExprId, FlatModel, Language, Origin, Port, Type, VarId};
use cutset_source::{Span, fault};

use crate::modelica::Result;
use crate::modelica::classes::{Body, Component, Instance, Layer, Layers, Member, Scope};
use crate::modelica::evaluate::instances::{Declared, element_name};
use crate::modelica::evaluate::{Evaluator, Indices, Selection, Target, Text, Value};
use crate::modelica::syntax::ast::{self, Call, ReferencePart};
use crate::part::{self, Argument, Causality, Guest, Part, PartOrder};

#[derive(Default)]
pub struct ForeignParts {
    dymola: Option<Box<dyn Guest>>,
    pub parts: Vec<Part>,
    /// What a DYMOLA host has given as parameter values.
    pub arguments: Vec<part::Value>,
}

impl ForeignParts {
    pub fn owns(&self, var: VarId) -> bool {
        let later = self.parts.partition_point(|part| part.variables.end <= var.index());
        self.parts.get(later).is_some_and(|part| part.variables.contains(&var.index()))
    }
}

impl<'a> Evaluator<'a> {
    fn with_dymola<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Guest, &mut FlatModel) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let dymola = self.foreign.dymola.get_or_insert_with(|| (self.invite)(Language::Dymola, &self.classes.library));
        work(dymola.as_mut(), &mut self.model)
    }

    /// A component whose class no Modelica library has, if it is a DYMOLA model type.
    pub fn foreign_component(
        &mut self,
        owner: &'a Instance<'a>,
        member: &'a Member<'a>,
        index: usize,
        declared: &Declared<'a>,
    ) -> Result<Option<&'a Component<'a>>> {
        if owner.flat.is_none() || !owner.prefix.is_empty() {
            return Ok(None);
        }
        let Ok(dims) = self.sizes(owner, member, index, declared) else { return Ok(None) };
        let (class, beside) = (declared.class.parts.join("."), self.classes.place(declared.scope.class.home).clone());
        let (mut indices, mut name, mut parts) = (Indices::new(&dims), String::new(), Vec::new());
        for _ in 0..dims.iter().product() {
            let mut arguments = Vec::new();
            // If the class is simply misspelt, that is the fault to report, not one in its modifiers.
            let converted =
                self.foreign_arguments(self.classes.split(declared.layers, &indices, &dims), "", &mut arguments);
            element_name(&mut name, "", member.name, &indices);
            indices.advance(&dims);
            let (name, origin) = (self.model.symbols.intern(&name), owner.origin(member.declaration.span));
            let order = PartOrder { class: &class, beside: &beside, name, origin, arguments: &arguments };
            let Some(part) = self.with_dymola(|dymola, model| dymola.instantiate(model, &order))? else {
                return Ok(None);
            };
            converted?;
            self.model.instances[part.instance].description = member.description;
            parts.push(part);
        }
        let mut component = Component::foreign(member, owner, self.resolver().layout(owner.class)?);
        (component.dims, component.body) = (self.arena.keep_all(&dims), Body::Foreign(self.foreign.parts.len()));
        parts.into_iter().for_each(|part| self.adopt(part));
        Ok(Some(self.arena.keep(component)))
    }

    fn adopt(&mut self, part: part::Part) {
        for cut in part.cuts.iter().filter(|cut| cut.causality != Causality::Physical) {
            if let [Port::Across(var)] = cut.across[..] {
                let has_default =
                    self.model.defaults.iter().rev().take(part.variables.len()).any(|default| default.var == var);
                let causality =
                    if cut.causality == Causality::Input { ast::Causality::Input } else { ast::Causality::Output };
                self.terminals.add_signal(var, causality, false, has_default);
            }
        }
        self.foreign.parts.push(part);
    }

    /// Modifiers as dotted names with values. A `start` is the value of its variable, as DYMOLA has it.
    fn foreign_arguments(&mut self, layers: &[Layer<'a>], path: &str, out: &mut Vec<Argument>) -> Result<()> {
        let mut names: Vec<&str> = layers.iter().flat_map(Layer::names).map(|name| name.0).collect();
        names.sort_unstable();
        names.dedup();
        for name in names.into_iter().filter(|&name| path.is_empty() || name != "fixed") {
            let mut inner = Layers::new();
            for layer in layers {
                self.classes.narrow(
                    &Layer { binding: layer.binding.filter(|_| !layer.path.is_empty()), ..*layer },
                    name,
                    &mut inner,
                );
            }
            let path = match (path, name) {
                ("", _) => name.to_string(),
                (_, "start") => path.to_string(),
                _ => format!("{path}.{name}"),
            };
            if let Some(layer) = Layer::value_among(&inner) {
                let value = self.layer_value(&layer, false)?;
                out.push(Argument {
                    name: Some(path.clone()),
                    value: self.exported(&value, layer.span)?,
                    span: layer.span,
                });
            }
            self.foreign_arguments(&inner, &path, out)?;
        }
        Ok(())
    }

    pub fn exported(&mut self, value: &Value<'a>, span: Span) -> Result<part::Value> {
        match *value {
            Value::Scalar(expr, _) => self.bind_parameters_in(expr).map(|()| part::Value::Scalar(expr)),
            Value::Text(_) => self.constant_text(value, span).map(part::Value::Text),
            Value::Array(_) => {
                let rows = (0..value.dims()[0]).map(|row| self.exported(&value.slice(1, row), span));
                rows.collect::<Result<_>>().map(part::Value::Array)
            }
            _ => Err(fault(span, format!("a DYMOLA model cannot take {}", self.describe(value)))),
        }
    }

    fn bind_parameters_in(&mut self, root: ExprId) -> Result<()> {
        let (mut pending, mut seen) = (vec![root], rustc_hash::FxHashSet::default());
        while let Some(expr) = pending.pop() {
            if !seen.insert(expr) {
                continue;
            }
            pending.extend_from_slice(&self.model.exprs.operands(expr));
            if let Some(var) = self.model.exprs.as_var(expr).filter(|&var| self.model[var].is_parameter()) {
                self.component_of(var).map(|component| self.bind(component)).transpose()?;
                pending.extend(self.model[var].binding);
            }
        }
        Ok(())
    }

    /// Calls a function that no Modelica library has, if a DYMOLA file defines it.
    pub fn foreign_call(
        &mut self,
        call: &'a Call<'a>,
        scope: Scope<'a>,
    ) -> Result<Option<smallvec::SmallVec<[Value<'a>; 1]>>> {
        let Ok(given) = self.arguments(call, scope) else { return Ok(None) };
        let named = given.named.iter().map(|(name, value)| (Some(name.to_string()), value));
        let arguments = given
            .positional
            .iter()
            .map(|value| (None, value))
            .chain(named)
            .map(|(name, value)| Ok(Argument { name, value: self.exported(value, call.span)?, span: call.span }));
        let Ok(arguments) = arguments.collect::<Result<Vec<_>>>() else { return Ok(None) };
        let (function, beside) = (call.function.to_string(), self.classes.place(scope.class.home).clone());
        let origin = Origin { span: call.span, instance: self.context.instance };
        let order = part::Call { function: &function, beside: &beside, origin, arguments: &arguments };
        let results = self.with_dymola(|dymola, model| dymola.call(model, &order))?;
        results.map(|results| results.iter().map(|result| self.imported_value(result, call.span)).collect()).transpose()
    }

    /// A cut or a variable of a part.
    pub fn select_in_part(
        &mut self,
        index: usize,
        parts: &'a [ReferencePart<'a>],
        scope: Scope<'a>,
    ) -> Result<Selection<'a>> {
        let (mut name, span) = (String::new(), parts[0].span);
        for part in parts {
            let indices =
                part.subscripts.iter().map(|it| self.dimension(it, scope).map(|index| index.saturating_sub(1)));
            let (indices, prefix) = (
                indices.collect::<Result<Vec<_>>>()?,
                if name.is_empty() { String::new() } else { format!("{name}.") },
            );
            element_name(&mut name, &prefix, part.name, &indices);
        }
        let part = &self.foreign.parts[index];
        let cut = part.cuts.iter().position(|cut| cut.name == name);
        let target = match cut.map(|cut| (cut, &part.cuts[cut])) {
            Some((_, cut)) if cut.causality != Causality::Physical && matches!(cut.across[..], [Port::Across(_)]) => {
                cut.across
                    .iter()
                    .find_map(|port| if let Port::Across(var) = *port { Some(Target::Variable(var)) } else { None })
            }
            Some((cut, _)) => Some(Target::Cut(index, cut)),
            None => part.member(&self.model, &name).map(Target::Variable),
        };
        target.map(Selection::of).ok_or_else(|| {
            let known = part.cuts.iter().map(|cut| cut.name.clone()).chain(part.member_names(&self.model));
            fault(span, format!("{} has no cut or variable `{name}`", self.model.path(part.instance)))
                .suggest(&name, known)
        })
    }

    /// The variable that a cut stands for in an expression: the one of its name, or else its only one.
    pub fn signal_of_cut(&self, part: usize, cut: usize, span: Span) -> Result<VarId> {
        let (owner, own) = (&self.foreign.parts[part], &self.foreign.parts[part].cuts[cut]);
        match (owner.member(&self.model, &own.name), &own.across[..], &own.through[..]) {
            (Some(var), ..) | (_, &[Port::Across(var)], []) => Ok(var),
            _ => Err(fault(span, format!("{} is a cut, where a value is needed", self.cut_name(part, cut)))),
        }
    }

    pub fn cut_name(&self, part: usize, cut: usize) -> String {
        let part = &self.foreign.parts[part];
        format!("{}.{}", self.model.path(part.instance), part.cuts[cut].name)
    }

    pub fn foreign_argument(&mut self, position: usize, span: Span) -> Result<Value<'a>> {
        self.imported_value(&self.foreign.arguments[position], span)
    }

    pub fn imported_value(&self, value: &part::Value, span: Span) -> Result<Value<'a>> {
        match value {
            part::Value::Scalar(expr) => Ok(Value::real(*expr)),
            part::Value::Literal(text) | part::Value::Text(text) => Ok(Text::literal(text)),
            part::Value::Array(items) => self.stack(
                &[items.len()],
                items.iter().map(|item| self.imported_value(item, span)).collect::<Result<_>>()?,
                span,
            ),
        }
    }

    /// DYMOLA has only numbers, and names of literals, so the declaration says what one means.
    pub fn foreign_scalar(&mut self, value: &Value<'a>, wanted: Type) -> Option<ExprId> {
        let highest = match wanted {
            Type::Enumeration(id) => self.model.enumerations[id].literals.len() as f64,
            _ => 1.0,
        };
        match (value, wanted) {
            (&Value::Scalar(expr, _), _) => {
                let fits = self.model.exprs.as_number(expr).is_none_or(|number| match wanted {
                    Type::Real => true,
                    Type::Integer => number.fract() == 0.0,
                    Type::Boolean => number == 0.0 || number == 1.0,
                    Type::Enumeration(_) => number.fract() == 0.0 && (1.0..=highest).contains(&number),
                });
                fits.then_some(expr)
            }
            (Value::Text(_), Type::Enumeration(id)) => {
                let text = self.constant_text(value, Span::NONE).ok()?;
                let position =
                    self.model.enumerations[id].literals.iter().position(|it| text.rsplit('.').next() == Some(it))?;
                Some(self.model.exprs.number(position as f64 + 1.0))
            }
            _ => None,
        }
    }
}
