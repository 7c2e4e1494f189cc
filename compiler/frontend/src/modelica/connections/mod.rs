//! Connections (chapter 9 of the specification). They are joined into sets by union-find, in nearly linear time, and
//! each set becomes equations once its root is complete.

mod bus;
mod connect;
mod cuts;
mod media;
mod rules;
mod signals;
mod spanning;

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

pub use connect::{any_equation, is_connect};
use cutset_flat::{Connections, Equation, Origin, Port, PortId, Provenance};
use rustc_hash::FxHashMap;
pub use signals::Link;
pub use spanning::shapes_graph;

use crate::modelica::Result;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::evaluate::terminals::End;

/// The connections so far.
#[derive(Default)]
pub struct Wiring<'a> {
    connections: Connections,
    /// Every connection of an input or an output.
    pub links: Vec<Link>,
    buses: bus::Buses<'a>,
    spanning: spanning::Spanning<'a>,
    /// The stream variables that have been joined since their sets were last formed.
    stream_ends: Vec<End>,
    /// For each connected cut of a DYMOLA part, the ports of its across and its through variables.
    cut_ports: FxHashMap<(usize, usize), [Vec<PortId>; 2]>,
    /// How many parts have had their open flows set to zero.
    finished_parts: usize,
}

pub struct Connector<'c, 'a> {
    pub evaluator: &'c mut Evaluator<'a>,
    pub wiring: &'c mut Wiring<'a>,
}

impl<'a> Connector<'_, 'a> {
    pub fn port(&mut self, End { var, is_own }: End) -> PortId {
        let terminal = &mut self.evaluator.terminals.of[var];
        terminal.connections = terminal.connections.saturating_add(1);
        let port = match (terminal.is_flow, terminal.is_stream) {
            (true, _) => Port::Through { var, negated: is_own },
            (_, true) => Port::Junction,
            _ => Port::Across(var),
        };
        if terminal.is_stream && terminal.ports[usize::from(is_own)].is_none() {
            self.wiring.stream_ends.push(End { var, is_own });
        }
        *terminal.ports[usize::from(is_own)].get_or_insert_with(|| self.wiring.connections.port(port))
    }

    /// Forms the sets, and gives each outside connector its equation.
    pub(super) fn mix_streams(&mut self) -> Result<()> {
        let mut ends: Vec<(PortId, End, Origin)> = Vec::new();
        for end in std::mem::take(&mut self.wiring.stream_ends) {
            let port = self.terminals.of[end.var].ports[usize::from(end.is_own)];
            ends.extend(port.and_then(|port| self.wiring.connections.set_of(port)).map(|(set, at)| (set, end, at)));
        }
        ends.sort_by_key(|&(set, ..)| set);
        for set in ends.chunk_by(|a, b| a.0 == b.0) {
            let members: Rc<[End]> = set.iter().map(|&(_, end, _)| end).collect();
            self.terminals.streams.sets.extend(set.iter().map(|&(_, end, origin)| (end, (members.clone(), origin))));
        }
        self.terminals.streams.settled = self.model.variables.next_key();
        for (_, end, origin) in ends.into_iter().filter(|(_, end, _)| end.is_own) {
            let (left, right) = (self.model.exprs.var(end.var), self.mix_at(end, origin.span)?);
            let equation = Equation::new(left, right, origin);
            self.model.equations.push(Equation { provenance: Provenance::Connection, ..equation });
        }
        Ok(())
    }
}

impl<'a> Deref for Connector<'_, 'a> {
    type Target = Evaluator<'a>;

    fn deref(&self) -> &Evaluator<'a> {
        self.evaluator
    }
}

impl<'a> DerefMut for Connector<'_, 'a> {
    fn deref_mut(&mut self) -> &mut Evaluator<'a> {
        self.evaluator
    }
}
