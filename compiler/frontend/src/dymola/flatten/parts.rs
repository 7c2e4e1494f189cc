//! Submodels that are Modelica or CDL classes.

use cutset_flat::ids::id;
use cutset_flat::{FlatModel, Language, Origin, Port, VarId};
use cutset_source::choice::LIBRARY;
use cutset_source::{Diagnostic, Span, closest, fault, listing};

use super::expression::Purpose;
use super::joints::{Cut, JointId, Shape};
use super::tree::UnitId;
use super::{Fallible, Flattener};
use crate::dymola::FrontEnd;
use crate::dymola::builtin::TIME;
use crate::dymola::catalog::Sort;
use crate::dymola::syntax::ast::{self, Expression, Name, Op, TypeOf};
use crate::part::{self, Argument, Causality, Guest, Part, PartOrder, Value};

id!(pub PartId);

pub struct Hosted {
    owner: UnitId,
    /// Among its owner's submodels.
    index: usize,
    /// With a joint for each of its cuts.
    pub built: Option<(Part, Vec<JointId>)>,
}

impl Hosted {
    pub fn new(owner: UnitId, index: usize) -> Self {
        Hosted { owner, index, built: None }
    }
}

impl Flattener<'_> {
    pub(super) fn with_modelica<T>(
        &mut self,
        ask: impl FnOnce(&mut dyn Guest, &mut FlatModel) -> Fallible<Option<T>>,
    ) -> Fallible<Option<T>> {
        let FrontEnd { modelica, invite, catalog, .. } = &mut *self.front;
        ask(modelica.get_or_insert_with(|| invite(Language::Modelica, &catalog.library)).as_mut(), self.model)
    }

    pub(super) fn build_parts(&mut self) -> Fallible {
        for id in self.parts.keys() {
            let (owner, class) = (self.parts[id].owner, self.class(self.parts[id].owner));
            let submodel = &class.definition.submodels[self.parts[id].index];
            let TypeOf::Named(of_type) = submodel.of else { unreachable!("a nested model is its own type") };
            let arguments = submodel.arguments.iter().map(|argument| self.part_argument(argument, owner));
            let arguments = arguments.collect::<Fallible<Vec<_>>>()?;
            let (name, beside) =
                (self.text(of_type.symbol).to_string(), self.front.catalog.scopes[class.scope].folder.clone());
            let origin = self.origin(owner, submodel.name.span);
            let order =
                PartOrder { class: &name, beside: &beside, name: submodel.name.symbol, origin, arguments: &arguments };
            let Some(part) = self.with_modelica(|guest, model| guest.instantiate(model, &order))? else {
                return Err(self.unknown_type(of_type, owner));
            };
            self.describe(part.instance, submodel.description);
            let joints = part.cuts.iter().map(|cut| self.part_joint(cut, &part)).collect();
            self.parts[id].built = Some((part, joints));
        }
        Ok(())
    }

    fn part_argument(&mut self, argument: &ast::Argument, owner: UnitId) -> Fallible<Argument> {
        let value = match self.value(&argument.value, self.context(owner, Purpose::Fixed("a parameter's value"))) {
            Ok(value) => value,
            Err(error) => self.bare_literal(&argument.value, owner).ok_or(error)?,
        };
        let name = argument.name.as_ref().map(|name| self.dotted(&name.names));
        Ok(Argument {
            name,
            value,
            span: argument.name.as_ref().map_or(argument.value.span, |name| name.span.to(argument.value.span)),
        })
    }

    /// A lone name that is no variable, nor a misspelling of one, is taken for an enumeration literal.
    fn bare_literal(&self, value: &Expression, owner: UnitId) -> Option<Value> {
        let [Op::Name(reference)] = &*value.code else { return None };
        let &[symbol] = reference.names.as_slice() else { return None };
        let (name, class) = (self.text(symbol), &self.units[owner].class);
        let variables = class.variable_names.symbols().map(|known| self.text(known));
        let is_misspelt = name.len() > 3 && closest(name, variables).is_some();
        let is_variable = name == TIME || self.variable_in(owner, symbol).is_some();
        (!is_variable && !is_misspelt).then(|| Value::Literal(name.into()))
    }

    fn part_joint(&mut self, cut: &part::Cut, part: &Part) -> JointId {
        let (name, origin) = (self.model.symbols.intern(&cut.name), Origin { span: cut.span, instance: part.instance });
        let shape = match (cut.causality, cut.across.as_slice()) {
            (Causality::Input | Causality::Output, &[Port::Across(var)]) if cut.through.is_empty() => {
                let first =
                    self.signals.add(var, cut.causality, self.joints.joints.next_key(), &mut self.joints.connections);
                Shape::Ports { first, across: 1, through: 0 }
            }
            _ => self.joints.ports(&cut.across, &cut.through),
        };
        self.joints.add(shape, name, origin)
    }

    fn unknown_type(&mut self, of_type: Name, owner: UnitId) -> Diagnostic {
        let (name, scope) = (self.text(of_type.symbol).to_string(), self.units[owner].class.scope);
        let error = Diagnostic::error(format!("there is no model type `{name}`")).at(of_type.span, "not found");
        let known = self.front.catalog.alternatives(scope, Sort::Type, &name, &self.model.symbols);
        let error = error.suggest(&name, known);
        let last = name.rsplit('.').next().unwrap_or(&name);
        match (self.front.catalog.built_in_namesakes(last, self.model).as_slice(), name.split_once('.')) {
            _ if !error.notes.is_empty() => error,
            ([], None) => error.help(format!("define it with `model type {name}`, or name its library, as in `Parts.{name}`")),
            ([], Some((library, _))) => error.help(format!(
                "`{library}` is looked for beside this file, in each {LIBRARY} DIR, in MODELICAPATH and in the built-in library"
            )),
            (namesakes, _) => error.help(format!("the built-in library has {}", listing(namesakes))),
        }
    }

    fn built(&self, part: PartId, span: Span) -> Fallible<&(Part, Vec<JointId>)> {
        self.parts[part].built.as_ref().ok_or_else(|| {
            fault(span, "this value is needed before its submodel has been built")
                .help("a Modelica submodel can take values only from those declared before it")
        })
    }

    pub(super) fn member(&mut self, part: PartId, name: &str, span: Span) -> Fallible<VarId> {
        self.needs_part = self.parts[part].built.is_none();
        let (part, _) = self.built(part, span)?;
        part.member(self.model, name).ok_or_else(|| {
            let error = Diagnostic::error(format!("{} has no variable `{name}`", self.title(part.instance)));
            match part.member_names(self.model).find(|member| is_element(member, name)) {
                Some(element) => error.at(span, format!("this is an array: name one element, such as `{element}`")),
                None => error.at(span, "not declared").suggest(name, part.member_names(self.model)),
            }
        })
    }

    /// A connector, or an array of connectors as a hierarchical cut.
    pub(super) fn part_cut(&self, part: PartId, name: &str, span: Span) -> Fallible<Cut> {
        let (part, joints) = self.built(part, span)?;
        let named = part.cuts.iter().zip(joints).filter(|(cut, _)| cut.name == name || is_element(&cut.name, name));
        let cuts: Vec<Cut> = named.map(|(_, &joint)| Cut::Joint(joint)).collect();
        if cuts.is_empty() {
            return Err(Diagnostic::error(format!("{} has no connector `{name}`", self.title(part.instance)))
                .at(span, "not declared")
                .suggest(name, part.cuts.iter().map(|cut| &cut.name))
                .note(self.connectors(part)));
        }
        Ok(Cut::of(cuts))
    }

    pub(super) fn bare_part(&mut self, part: PartId, selector: Option<Name>, span: Span) -> Fallible<Cut> {
        let Some(selector) = selector else {
            let (part, _) = self.built(part, span)?;
            return Err(Diagnostic::error(format!("{} has no main cut", self.title(part.instance)))
                .at(span, "name one of its connectors")
                .help(self.connectors(part)));
        };
        self.selector_matched = true;
        self.part_cut(part, self.text(selector.symbol), span)
    }

    fn connectors(&self, part: &Part) -> String {
        let own = self.text(self.model.instances[part.instance].name);
        match part.cuts.as_slice() {
            [] => format!("`{own}` has no connectors"),
            cuts => format!("it has {}", listing(cuts.iter().map(|cut| format!("`{own}:{}`", cut.name)))),
        }
    }

    /// Withdraws the defaults that connections reach, collects the flows that none does, and refuses a loose input.
    pub(super) fn review_part_cuts(&mut self, loose_flows: &mut Vec<(VarId, Origin)>) -> Fallible {
        for (part, joints) in self.parts.values().filter_map(|hosted| hosted.built.as_ref()) {
            let declared = self.model.instances[part.instance].span;
            let mut loose_inputs = Vec::new();
            for (cut, joint) in part.cuts.iter().zip(joints) {
                for &port in cut.across.iter().chain(&cut.through) {
                    let (Port::Across(var) | Port::Through { var, .. }) = port else { continue };
                    let has_value = self.defaults.is_given(var) || self.defaults.named_outside.contains(&var);
                    match port {
                        _ if self.joints.joints[*joint].is_reached => self.defaults.withdraw(var),
                        _ if self.exposed.contains(joint) => {}
                        Port::Through { .. } => {
                            loose_flows.push((var, Origin { span: declared, instance: part.instance }))
                        }
                        _ if cut.causality == Causality::Input && !has_value => loose_inputs.push((var, cut)),
                        _ => {}
                    }
                }
            }
            if let Some(&(_, first)) = loose_inputs.first() {
                let names = listing(loose_inputs.iter().map(|&(var, _)| format!("`{}`", self.model.name(var))));
                let (own, input) = (self.text(self.model.instances[part.instance].name), &first.name);
                return Err(Diagnostic::error(format!("unconnected input: nothing gives a value to {names}"))
                    .at(declared, "in this submodel")
                    .help(format!("connect `{own}:{input}`, or write an equation `{own}.{input} = …`")));
            }
        }
        Ok(())
    }
}

fn is_element(member: &str, array: &str) -> bool {
    member.strip_prefix(array).is_some_and(|rest| rest.starts_with('['))
}
