//! What is known of the connections so far: the ports of each variable, and the flows and inputs to be settled.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{Connections, Port, PortId, VarId};

use super::bus::Buses;
use super::signals::{End, Link};
use super::spanning::Spanning;
use super::streams::Streams;
use crate::modelica::evaluate::{Selection, Target};
use crate::modelica::instances::{Body, Component, Instance};
use crate::modelica::syntax::ast::{Causality, Coupling};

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
    pub(super) connections: u16,
    /// As seen from around its submodel, and from within.
    pub ports: [Option<PortId>; 2],
}

#[derive(Default)]
pub struct Wiring<'a> {
    pub terminals: SecondaryMap<VarId, Terminal>,
    pub(in crate::modelica) connections: Connections,
    pub(super) flows: Vec<VarId>,
    pub(in crate::modelica) inputs: Vec<VarId>,
    /// Every connection of an input or an output.
    pub links: Vec<Link>,
    pub(in crate::modelica) buses: Buses<'a>,
    pub(super) spanning: Spanning<'a>,
    pub(super) streams: Streams,
}

impl Wiring<'_> {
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
        self.terminals[var] = terminal;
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
                Target::Variable(var) => self.terminals[var].mentioned = true,
                Target::Instance(instance) => self.mention_all(instance),
                _ => {}
            }
        }
    }

    fn mention_all(&mut self, instance: &Instance) {
        for component in instance.components() {
            component.variables().for_each(|var| self.terminals[var].mentioned = true);
            if let Body::Instances(children) = component.body {
                children.iter().for_each(|child| self.mention_all(child));
            }
        }
    }

    pub fn port(&mut self, End { var, is_own }: End) -> PortId {
        let terminal = &mut self.terminals[var];
        terminal.connections = terminal.connections.saturating_add(1);
        let port = match (terminal.is_flow, terminal.is_stream) {
            (true, _) => Port::Through { var, negated: is_own },
            (_, true) => Port::Junction,
            _ => Port::Across(var),
        };
        if terminal.is_stream && terminal.ports[usize::from(is_own)].is_none() {
            self.streams.join(End { var, is_own });
        }
        *terminal.ports[usize::from(is_own)].get_or_insert_with(|| self.connections.port(port))
    }
}
