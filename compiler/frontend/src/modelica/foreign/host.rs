//! DYMOLA parts and functions in a Modelica model.

use cutset_flat::{DefaultValue, Equation, ExprId, FlatModel, Language, Origin, Port, PortId, Provenance, VarId};
use cutset_source::{Span, fault};

use crate::modelica::Result;
use crate::modelica::behaviour::End;
use crate::modelica::classes::{Layer, Layers, Member, Scope};
use crate::modelica::evaluate::{Indices, Selection, Target, Value};
use crate::modelica::flattener::Flattener;
use crate::modelica::instances::{Body, Component, Declared, Instance, element_name};
use crate::modelica::syntax::ast::{self, Call, ReferencePart};
use crate::part::{self, Argument, Causality, Guest, PartOrder};

impl<'a> Flattener<'a> {
    fn with_dymola<T>(
        &mut self,
        work: impl FnOnce(&mut dyn Guest, &mut FlatModel) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let dymola = self.foreign.dymola.get_or_insert_with(|| (self.invite)(Language::Dymola, &self.library));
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
        let (class, beside) = (declared.class.parts.join("."), self.place(declared.scope.class.home).clone());
        let (mut indices, mut name, mut parts) = (Indices::new(&dims), String::new(), Vec::new());
        for _ in 0..dims.iter().product() {
            let mut arguments = Vec::new();
            // If the class is simply misspelt, that is the fault to report, not one in its modifiers.
            let converted = self.foreign_arguments(self.split(declared.layers, &indices, &dims), "", &mut arguments);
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
        let mut component = Component::foreign(member, owner, self.layout(owner.class)?);
        (component.dims, component.body) = (self.keep_all(&dims), Body::Foreign(self.foreign.parts.len()));
        parts.into_iter().for_each(|part| self.adopt(part));
        Ok(Some(self.keep(component)))
    }

    fn adopt(&mut self, part: part::Part) {
        for cut in part.cuts.iter().filter(|cut| cut.causality != Causality::Physical) {
            if let [Port::Across(var)] = cut.across[..] {
                let has_default =
                    self.model.defaults.iter().rev().take(part.variables.len()).any(|default| default.var == var);
                let causality =
                    if cut.causality == Causality::Input { ast::Causality::Input } else { ast::Causality::Output };
                self.wiring.add_signal(var, causality, false, has_default);
            }
        }
        self.foreign.ports.push(vec![None; part.cuts.len()]);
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
                self.narrow(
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

    pub(super) fn exported(&mut self, value: &Value<'a>, span: Span) -> Result<part::Value> {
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
        let (function, beside) = (call.function.to_string(), self.place(scope.class.home).clone());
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

    /// Connects a cut. Across variables pair with potentials, and through variables with flows, in their order.
    pub fn join_by_position(&mut self, targets: [&Target<'a>; 2], is_own: [bool; 2], origin: Origin) -> Result<()> {
        let (first, second) =
            (self.ports_of(targets[0], is_own[0], origin)?, self.ports_of(targets[1], is_own[1], origin)?);
        let [a, b] = [&first, &second].map(|ports| (ports[0].len(), ports[1].len()));
        if a != b {
            let why =
                format!("one has {} across and {} through variables, and the other {} and {}", a.0, a.1, b.0, b.1);
            return Err(self.unlike(targets, &why, origin));
        }
        for (&a, &b) in first.iter().flatten().zip(second.iter().flatten()) {
            self.wiring.connections.join(a, b, origin);
        }
        Ok(())
    }

    fn ports_of(&mut self, target: &Target<'a>, is_own: bool, origin: Origin) -> Result<[Vec<PortId>; 2]> {
        if let Target::Cut(part, cut) = *target {
            let own = &self.foreign.parts[part].cuts[cut];
            let add = || {
                [&own.across, &own.through]
                    .map(|list| list.iter().map(|&port| self.wiring.connections.port(port)).collect())
            };
            return Ok(self.foreign.ports[part][cut].get_or_insert_with(add).clone());
        }
        let mut ports = [Vec::new(), Vec::new()];
        for var in self.variables_of(&Selection::of(target.clone()), origin.span)? {
            self.refuse_stream(var, origin.span)?;
            if !self.model[var].is_parameter() {
                self.wiring.terminals[var].mentioned = true;
                ports[usize::from(self.wiring.terminals[var].is_flow)].push(self.wiring.port(End { var, is_own }));
            }
        }
        Ok(ports)
    }

    /// A cut has no way to say what a flow carries.
    pub(super) fn refuse_stream(&self, var: VarId, span: Span) -> Result<()> {
        match self.wiring.terminals[var].is_stream {
            true => Err(crate::modelica::flattener::unsupported(span, "a stream connector as a cut of DYMOLA")
                .help("connect the fluid parts inside a Modelica model, which offers signals or heat ports")),
            false => Ok(()),
        }
    }

    /// Nothing flows through a cut that is not connected, unless the same variable flows through one that is.
    pub fn finish_cuts(&mut self) {
        let first = std::mem::replace(&mut self.foreign.finished, self.foreign.parts.len());
        for (part, ports) in self.foreign.parts.iter().zip(&self.foreign.ports).skip(first) {
            let flows = |connected: bool| {
                let cuts = part.cuts.iter().zip(ports).filter(move |(_, ports)| ports.is_some() == connected);
                cuts.flat_map(|(cut, _)| {
                    cut.through.iter().filter_map(|port| {
                        if let Port::Through { var, .. } = *port { Some((var, cut.span)) } else { None }
                    })
                })
            };
            let mut zeroed: Vec<VarId> = Vec::new();
            for (var, span) in flows(false) {
                if !zeroed.contains(&var) {
                    zeroed.push(var);
                    let origin = Origin { span, instance: part.instance };
                    if flows(true).any(|flow| flow.0 == var) {
                        self.model.defaults.push(DefaultValue {
                            var,
                            value: ExprId::ZERO,
                            origin,
                            only_if_needed: true,
                        });
                    } else {
                        let zero = Equation::new(self.model.exprs.var(var), ExprId::ZERO, origin);
                        self.model.equations.push(Equation { provenance: Provenance::Connection, ..zero });
                    }
                }
            }
        }
    }
}
