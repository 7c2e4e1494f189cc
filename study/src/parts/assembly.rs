//! A flat model under construction. The deck is the host of its parts, as one language is of the other's.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use cutset_compiler::flat::ids::EntityRef;
use cutset_compiler::flat::{
    Connections, Equation, ExprId, FlatModel, InstanceId, Language, Origin, Port, PortId, Provenance, Role, Type,
    VarId, Variability, Variable,
};
use cutset_compiler::library::Place as Folder;
use cutset_compiler::part::{Argument, Causality, Guest, Part, PartOrder, Value};
use cutset_source::Diagnostic;

use super::types::{Search, by_name, no_such_type};
use crate::expr::Live;
use crate::state::State;
use crate::syntax::{Place, Word};

type Source = dyn Fn(&State) -> Result<f64, Diagnostic>;

/// An input of the model, which the deck holds at a value through each subhour.
pub struct Feed {
    pub var: VarId,
    pub value: Box<Source>,
}

/// One of the assembly's parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Piece(usize);

/// A cut of a piece, or one of its variables taken as a signal.
#[derive(Clone)]
pub struct Terminal {
    piece: Piece,
    pub name: String,
    pub causality: Causality,
    pub across: Vec<Port>,
    pub through: Vec<Port>,
}

pub struct Assembly {
    pub flat: FlatModel,
    guests: Vec<Box<dyn Guest>>,
    parts: Vec<(Part, Place)>,
    connections: Connections,
    ports: HashMap<(Piece, String), Vec<PortId>>,
    /// The variables that a connection or a member has reached.
    reached: HashSet<VarId>,
    feeds: Vec<Feed>,
}

fn origin(place: Place) -> Origin {
    Origin { span: place.outermost(), instance: InstanceId::TOP }
}

fn variable_of(port: &Port) -> Option<VarId> {
    match *port {
        Port::Across(var) | Port::Through { var, .. } => Some(var),
        Port::Junction | Port::Sink => None,
    }
}

impl Assembly {
    pub fn new(search: &Search) -> Assembly {
        let mut flat = FlatModel::new(search.sources.clone());
        let name = flat.symbols.intern("deck");
        flat.add_instance(None, name, name, Default::default());
        let guests = [Language::Dymola, Language::Modelica]
            .into_iter()
            .map(|language| cutset_compiler::guest(language, &search.library))
            .collect();
        let (parts, connections, ports, reached, feeds) = Default::default();
        Assembly { flat, guests, parts, connections, ports, reached, feeds }
    }

    /// `None` if neither language has the class.
    pub fn instantiate(
        &mut self,
        class: &str,
        beside: &Folder,
        name: &str,
        place: Place,
        arguments: &[Argument],
    ) -> Result<Option<Piece>, Diagnostic> {
        let order = PartOrder { class, beside, name: self.flat.symbols.intern(name), origin: origin(place), arguments };
        for guest in &mut self.guests {
            if let Some(part) = guest.instantiate(&mut self.flat, &order)? {
                self.parts.push((part, place));
                return Ok(Some(Piece(self.parts.len() - 1)));
            }
        }
        Ok(None)
    }

    /// A part from the built-in library, whatever the deck's folder holds.
    pub fn add(
        &mut self,
        class: &str,
        name: &str,
        place: Place,
        parameters: &[(&str, f64)],
    ) -> Result<Piece, Diagnostic> {
        let argument = |&(name, value): &(&str, f64)| Argument {
            name: Some(name.into()),
            value: Value::Scalar(self.flat.exprs.number(value)),
            span: place.outermost(),
        };
        let arguments: Vec<_> = parameters.iter().map(argument).collect();
        self.instantiate(class, &Folder::built_in(), name, place, &arguments)?
            .ok_or_else(|| no_such_type(&Word { text: class.into(), place }))
    }

    pub fn part(&self, piece: Piece) -> &Part {
        &self.parts[piece.0].0
    }

    pub fn local_name(&self, piece: Piece, var: VarId) -> String {
        self.flat.name(var)[self.flat.path(self.part(piece).instance).len() + 1..].into()
    }

    /// If the variable is a signal of the piece.
    pub fn causality(&self, piece: Piece, var: VarId) -> Option<Causality> {
        let signals = self.part(piece).cuts.iter().filter(|cut| cut.causality != Causality::Physical);
        signals.into_iter().find(|cut| cut.across == [Port::Across(var)]).map(|cut| cut.causality)
    }

    /// By the name that a deck gives it.
    pub fn find(&self, piece: Piece, name: &Word) -> Result<VarId, Diagnostic> {
        let part = self.part(piece);
        let declared = part.variables.clone().map(VarId::new).filter(|&var| self.flat[var].is_declared());
        by_name(declared, &name.text, |&var| self.local_name(piece, var)).ok_or_else(|| {
            let class = &self.flat.symbols[self.flat.instances[part.instance].class];
            let known = part.member_names(&self.flat).chain(part.cuts.iter().map(|cut| cut.name.clone()));
            name.place.error(format!("{class} has no `{name}`")).suggest(&name.text, known)
        })
    }

    /// Of a built-in part, whose variables are known.
    pub fn var(&self, piece: Piece, name: &str) -> VarId {
        self.part(piece).member(&self.flat, name).unwrap_or_else(|| unreachable!("the built-in part has `{name}`"))
    }

    pub fn get(&mut self, piece: Piece, name: &str) -> ExprId {
        let var = self.var(piece, name);
        self.flat.exprs.var(var)
    }

    pub fn number(&mut self, value: f64) -> ExprId {
        self.flat.exprs.number(value)
    }

    pub fn scaled(&mut self, value: ExprId, factor: f64) -> ExprId {
        let factor = self.number(factor);
        self.flat.exprs.mul(factor, value)
    }

    pub fn equate(&mut self, var: VarId, value: ExprId, place: Place) {
        self.reached.insert(var);
        let equation = Equation::new(self.flat.exprs.var(var), value, origin(place));
        self.flat.equations.push(Equation { form: self.flat.form_for(var), ..equation });
    }

    pub fn set(&mut self, piece: Piece, inputs: &[(&str, ExprId)]) {
        for &(name, value) in inputs {
            self.equate(self.var(piece, name), value, self.parts[piece.0].1);
        }
    }

    /// Gives inputs of `to` the values of the variables of `from` that have the same names.
    pub fn pass(&mut self, from: Piece, to: Piece, names: &[&str]) {
        let inputs: Vec<_> = names.iter().map(|&name| (name, self.get(from, name))).collect();
        self.set(to, &inputs);
    }

    pub fn declare(&mut self, name: &str, value_type: Type, variability: Variability, place: Place) -> VarId {
        let name = self.flat.symbols.intern(name);
        self.flat.declare(Variable::new(name, origin(place), value_type, variability))
    }

    pub fn feed(
        &mut self,
        value_type: Type,
        place: Place,
        value: impl Fn(&State) -> Result<f64, Diagnostic> + 'static,
    ) -> ExprId {
        let var = self.declare(&format!("input{}", self.feeds.len() + 1), value_type, Variability::Discrete, place);
        self.flat[var].role = Role::Input;
        self.feeds.push(Feed { var, value: Box::new(value) });
        self.flat.exprs.var(var)
    }

    /// A member's value, converted to the model's units.
    pub fn signal(&mut self, live: &Rc<Live>, value_type: Type, convert: fn(f64) -> f64) -> ExprId {
        match live.node.as_constant() {
            Some(value) => self.number(convert(value.decimal())),
            None => {
                let live = live.clone();
                self.feed(value_type, live.node.place, move |state| live.number(state).map(convert))
            }
        }
    }

    /// The same for a member that may have no value. `default` is in the model's units.
    pub fn signal_or(&mut self, live: Option<&Rc<Live>>, default: f64, convert: fn(f64) -> f64) -> ExprId {
        match live {
            Some(live) => self.signal(live, Type::Real, convert),
            None => self.number(default),
        }
    }

    pub fn cuts(&self, piece: Piece) -> impl Iterator<Item = Terminal> + Clone {
        self.part(piece).cuts.iter().map(move |cut| Terminal {
            piece,
            name: cut.name.clone(),
            causality: cut.causality,
            across: cut.across.clone(),
            through: cut.through.clone(),
        })
    }

    pub fn terminal(&self, piece: Piece, name: &Word) -> Result<Terminal, Diagnostic> {
        by_name(self.cuts(piece), &name.text, |cut| cut.name.clone()).map(Ok).unwrap_or_else(|| {
            let across = vec![Port::Across(self.find(piece, name)?)];
            Ok(Terminal { piece, name: name.to_string(), causality: Causality::Output, across, through: Vec::new() })
        })
    }

    /// Cuts of built-in parts.
    pub fn join(&mut self, a: (Piece, &str), b: (Piece, &str)) -> Result<(), Diagnostic> {
        let place = self.parts[a.0.0.max(b.0.0)].1;
        let [a, b] = [a, b].map(|(piece, name)| self.terminal(piece, &Word { text: name.into(), place }));
        self.connect(&a?, &b?, place)
    }

    pub fn connect(&mut self, a: &Terminal, b: &Terminal, place: Place) -> Result<(), Diagnostic> {
        let mismatch =
            |reason: String| Err(place.error(format!("`{}` and `{}` cannot be connected: {reason}", a.name, b.name)));
        let [shape_a, shape_b] = [a, b].map(|cut| (cut.across.len(), cut.through.len()));
        if shape_a != shape_b {
            return mismatch(format!("they have {shape_a:?} and {shape_b:?} across and through variables"));
        }
        if a.causality == b.causality && a.causality != Causality::Physical {
            return mismatch(format!(
                "both are {}",
                if a.causality == Causality::Input { "inputs" } else { "outputs" }
            ));
        }
        let (to, from) = if b.causality == Causality::Input { (b, a) } else { (a, b) };
        if let ([Port::Across(to_var)], [Port::Across(from_var)], Causality::Input) =
            (&to.across[..], &from.across[..], to.causality)
        {
            // A Real input takes a Boolean as 0 or 1.
            if ![Type::Real, self.flat[*from_var].value_type].contains(&self.flat[*to_var].value_type) {
                return mismatch("their types differ".into());
            }
            if self.reached.contains(to_var) {
                return mismatch(format!("`{}` already has a value", to.name));
            }
            let value = self.flat.exprs.var(*from_var);
            self.equate(*to_var, value, place);
            return Ok(());
        }
        for (a, b) in self.port_ids(a).into_iter().zip(self.port_ids(b)) {
            self.connections.join(a, b, origin(place));
        }
        Ok(())
    }

    fn port_ids(&mut self, cut: &Terminal) -> Vec<PortId> {
        let ports = cut.across.iter().chain(&cut.through);
        self.reached.extend(ports.clone().filter_map(variable_of));
        self.ports
            .entry((cut.piece, cut.name.clone()))
            .or_insert_with(|| ports.map(|&port| self.connections.port(port)).collect())
            .clone()
    }

    /// Nothing flows through a cut that is not connected, and every input needs a value.
    pub fn finish<T>(mut self, wanted: Vec<T>) -> Result<Model<T>, Diagnostic> {
        self.flat.defaults.retain(|default| !self.reached.contains(&default.var));
        self.reached.extend(self.flat.defaults.iter().map(|default| default.var));
        for (part, place) in &self.parts {
            for cut in &part.cuts {
                for flow in cut.through.iter().filter_map(variable_of).filter(|&flow| self.reached.insert(flow)) {
                    let equation = Equation::new(self.flat.exprs.var(flow), ExprId::ZERO, origin(*place));
                    self.flat.equations.push(Equation { provenance: Provenance::Default, ..equation });
                }
                if cut.causality == Causality::Input
                    && cut.across.iter().filter_map(variable_of).any(|var| !self.reached.contains(&var))
                {
                    let fault = place.error(format!(
                        "the input `{}` of {} has no value",
                        cut.name,
                        self.flat.path(part.instance)
                    ));
                    return Err(fault.help(format!("write `{0} = …` or `$CONNECT {0} = @…`", cut.name)));
                }
            }
        }
        self.connections.finish(&mut self.flat);
        Ok(Model { flat: (!self.parts.is_empty()).then_some(self.flat), feeds: self.feeds, wanted })
    }
}

pub struct Model<T> {
    /// `None` if the deck has neither zones nor models.
    pub flat: Option<FlatModel>,
    pub feeds: Vec<Feed>,
    pub wanted: Vec<T>,
}
