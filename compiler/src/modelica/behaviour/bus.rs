//! Expandable connectors. A bus holds whatever is connected to it, and buses that are connected hold the same.

use cutset_source::fault;
use rustc_hash::{FxHashMap, FxHashSet};

use super::connect::Side;
use crate::flat::{Origin, Role, Variable};
use crate::modelica::Result;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::{Indices, Selection, Target};
use crate::modelica::flattener::{Flattener, address};
use crate::modelica::instances::{Instance, element_name};
use crate::modelica::syntax::ast::{Causality, Reference, ReferencePart};

#[derive(Default)]
pub struct Buses<'a> {
    /// The members that connections have added, by the address of the bus. An element has a name of its own: `x[2]`.
    added: FxHashMap<usize, Vec<(&'a str, Selection<'a>)>>,
    pairs: Vec<([&'a Instance<'a>; 2], [bool; 2], Origin)>,
}

impl<'a> Buses<'a> {
    pub fn pair(&mut self, buses: [&'a Instance<'a>; 2], is_own: [bool; 2], origin: Origin) {
        self.pairs.push((buses, is_own, origin));
    }

    fn added_to(&self, bus: &Instance) -> &[(&'a str, Selection<'a>)] {
        self.added.get(&address(bus)).map_or(&[], Vec::as_slice)
    }

    fn find(&self, bus: &Instance, name: &str) -> Option<&Selection<'a>> {
        self.added_to(bus).iter().find(|member| member.0 == name).map(|member| &member.1)
    }
}

impl<'a> Flattener<'a> {
    /// A member that a connection has added.
    pub fn select_on_bus(
        &mut self,
        bus: &'a Instance<'a>,
        part: &'a ReferencePart<'a>,
        scope: Scope<'a>,
    ) -> Result<Option<Selection<'a>>> {
        if let Some(whole) = self.wiring.buses.find(bus, part.name).cloned() {
            return self.subscripted_selection(&whole, part.subscripts, scope).map(Some);
        }
        if part.subscripts.is_empty() {
            let element = |index: usize| {
                self.wiring.buses.find(bus, &format!("{}[{index}]", part.name))?.targets.first().cloned()
            };
            let elements: Vec<Target> = (1..).map_while(element).collect();
            return Ok((!elements.is_empty()).then(|| Selection::array(&[elements.len()], elements)));
        }
        let name = self.bus_member_name(part, scope)?;
        Ok(self.wiring.buses.find(bus, name).cloned())
    }

    fn bus_member_name(&mut self, part: &'a ReferencePart<'a>, scope: Scope<'a>) -> Result<&'a str> {
        let indices = part.subscripts.iter().map(|subscript| match self.dimension(subscript, scope)? {
            0 => Err(fault(subscript.span, "subscripts count from 1")),
            index => Ok(index - 1),
        });
        let (indices, mut name) = (indices.collect::<Result<Vec<_>>>()?, String::new());
        element_name(&mut name, "", part.name, &indices);
        Ok(self.keep_text(&name))
    }

    /// Connects to a member that a bus does not have yet. `None` if the reference names no such thing.
    pub(super) fn connect_to_bus(
        &mut self,
        member: &Reference<'a>,
        other: &Side<'a>,
        scope: Scope<'a>,
        origin: Origin,
    ) -> Result<Option<()>> {
        let [bus @ .., last] = member.parts else { return Ok(None) };
        let Some(Ok(Some(side))) = (!bus.is_empty()).then(|| self.side(&Reference { parts: bus, ..*member }, scope))
        else {
            return Ok(None);
        };
        let &[Target::Instance(bus)] = &side.selection.targets[..] else { return Ok(None) };
        let layout = self.layout(bus.class)?;
        if !layout.is_expandable || layout.find(last.name).is_some() || self.wiring.buses.find(bus, last.name).is_some()
        {
            return Ok(None);
        }
        let name = self.bus_member_name(last, scope)?;
        let selection = self.add_to_bus(bus, name, &other.selection, origin)?;
        self.join_sides(&Side { selection, ..side }, other, origin).map(Some)
    }

    fn add_to_bus(
        &mut self,
        bus: &'a Instance<'a>,
        name: &'a str,
        like: &Selection<'a>,
        origin: Origin,
    ) -> Result<Selection<'a>> {
        let (mut indices, mut text, mut targets) = (Indices::new(&like.dims), String::new(), Vec::new());
        for target in &like.targets {
            element_name(&mut text, bus.prefix, name, &indices);
            indices.advance(&like.dims);
            targets.push(match *target {
                Target::Variable(original) => {
                    let (name, like) = (self.model.symbols.intern(&text), &self.model[original]);
                    let mut variable =
                        Variable::new(name, bus.origin(origin.span), like.value_type, Default::default());
                    (variable.unit, variable.display_unit) = (like.unit, like.display_unit);
                    (variable.protected, variable.role) = (bus.protected, Role::Declared);
                    let var = self.model.declare(variable);
                    self.wiring.add_signal(var, Causality::Unstated, self.wiring.terminals[original].is_flow, true);
                    Target::Variable(var)
                }
                Target::Instance(original) => {
                    Target::Instance(self.instance_on_bus(bus, original.class, &text, origin.span)?)
                }
                _ => return Err(fault(origin.span, format!("{} cannot be put on a bus", self.target_name(target)))),
            });
        }
        let selection = Selection::array(&like.dims, targets);
        self.wiring.buses.added.entry(address(bus)).or_default().push((name, selection.clone()));
        Ok(selection)
    }

    /// What a bus holds so far: the declared members that something has used, and the added ones.
    fn bus_members(&mut self, bus: &'a Instance<'a>) -> Result<Vec<(&'a str, Selection<'a>)>> {
        let declared = bus.components().map(|component| Ok((component.member.name, self.whole(component)?)));
        let mut members = declared.collect::<Result<Vec<_>>>()?;
        members.extend_from_slice(self.wiring.buses.added_to(bus));
        Ok(members)
    }

    fn counterpart(
        &mut self,
        bus: &'a Instance<'a>,
        name: &'a str,
        like: &Selection<'a>,
        origin: Origin,
    ) -> Result<Option<Selection<'a>>> {
        if let Some(index) = self.layout(bus.class)?.find(name) {
            return self.component(bus, index)?.map(|component| self.whole(component)).transpose();
        }
        match self.wiring.buses.find(bus, name) {
            Some(member) => Ok(Some(member.clone())),
            None => self.add_to_bus(bus, name, like, origin).map(Some),
        }
    }

    /// Passes members across the connections between buses until each pair holds the same, and connects them.
    pub(super) fn connect_buses(&mut self) -> Result<()> {
        let mut joined: FxHashSet<(usize, &str)> = FxHashSet::default();
        loop {
            let joined_before = joined.len();
            for number in 0..self.wiring.buses.pairs.len() {
                let (buses, is_own, origin) = self.wiring.buses.pairs[number];
                for (from, to) in [(0, 1), (1, 0)] {
                    for (name, selection) in self.bus_members(buses[from])? {
                        self.step(origin.span)?;
                        if joined.insert((number, name))
                            && let Some(other) = self.counterpart(buses[to], name, &selection, origin)?
                        {
                            let own = Side { selection, is_own: is_own[from] };
                            self.join_sides(&own, &Side { selection: other, is_own: is_own[to] }, origin)?;
                        }
                    }
                }
            }
            if joined.len() == joined_before {
                self.wiring.buses.pairs.clear();
                return Ok(());
            }
        }
    }
}
