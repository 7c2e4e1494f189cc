//! What expressions and connections both know of connectors: their variables, streams, buses and roots.

mod bus;
mod graph;
mod streams;

pub use bus::{BusMembers, Element};
use cutset_flat::ids::SecondaryMap;
use cutset_flat::{PortId, VarId};
pub use graph::Nodes;
pub use streams::Streams;

use super::{Evaluator, Selection, Target};
use crate::modelica::Result;
use crate::modelica::classes::{Body, Component, Instance, Scope};
use crate::modelica::syntax::ast::{Causality, Coupling, Reference};

/// What connections need to know of a variable.
#[derive(Clone, Copy, Default)]
pub struct Terminal {
    pub in_connector: bool,
    pub is_flow: bool,
    pub is_stream: bool,
    pub causality: Causality,
    /// It is protected in its own submodel.
    pub hidden: bool,
    /// A modifier gives it a value.
    pub is_bound: bool,
    /// Text outside its submodel refers to it, so an equation there may determine it.
    pub mentioned: bool,
    pub connections: u16,
    /// As seen from around its submodel, and from within.
    pub ports: [Option<PortId>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct End {
    pub var: VarId,
    /// It belongs to a connector of the model that has the connection, not to one of a submodel.
    pub is_own: bool,
}

#[derive(Default)]
pub struct Terminals<'a> {
    pub of: SecondaryMap<VarId, Terminal>,
    /// The flows and the inputs whose connections are still to be checked.
    pub flows: Vec<VarId>,
    pub inputs: Vec<VarId>,
    pub buses: BusMembers<'a>,
    pub nodes: Nodes,
    pub streams: Streams,
}

impl Terminals<'_> {
    pub fn declare(&mut self, var: VarId, component: &Component, is_bound: bool, is_parameter: bool) {
        let Component { owner, member, layout, prefixes, .. } = *component;
        let on_bus = owner.class.definition.prefixes.expandable;
        let terminal = Terminal {
            in_connector: owner.in_connector || layout.is_connector,
            is_flow: prefixes.coupling == Coupling::Flow,
            is_stream: prefixes.coupling == Coupling::Stream,
            causality: if on_bus || is_parameter { Causality::Unstated } else { prefixes.causality },
            hidden: owner.hidden || member.protected,
            is_bound,
            ..Terminal::default()
        };
        self.add_terminal(var, terminal);
    }

    pub fn add_terminal(&mut self, var: VarId, terminal: Terminal) {
        self.of[var] = terminal;
        if terminal.is_flow && terminal.in_connector {
            self.flows.push(var);
        }
        if terminal.causality == Causality::Input && !terminal.hidden && !terminal.is_bound {
            self.inputs.push(var);
        }
    }

    pub fn add_signal(&mut self, var: VarId, causality: Causality, is_flow: bool, is_optional: bool) {
        self.add_terminal(
            var,
            Terminal { in_connector: true, causality, is_flow, mentioned: is_optional, ..Terminal::default() },
        );
    }

    pub fn mention(&mut self, selection: &Selection) {
        for target in &selection.targets {
            match *target {
                Target::Variable(var) => self.of[var].mentioned = true,
                Target::Instance(instance) => self.mention_all(instance),
                _ => {}
            }
        }
    }

    fn mention_all(&mut self, instance: &Instance) {
        for component in instance.components() {
            component.variables().for_each(|var| self.of[var].mentioned = true);
            if let Body::Instances(children) = component.body {
                children.iter().for_each(|child| self.mention_all(child));
            }
        }
    }
}

impl<'a> Evaluator<'a> {
    /// How many connections a connector has.
    pub fn cardinality(&mut self, connector: &Reference<'a>, scope: Scope<'a>) -> Result<usize> {
        let Some(selection) = self.select(connector, scope)? else { return Ok(0) };
        let variables = self.variables_of(&selection, connector.span())?;
        Ok(variables.iter().map(|&var| self.terminals.of[var].connections).max().unwrap_or(0).into())
    }
}
