//! Expandable connectors. A bus holds whatever is connected to it, and buses that are connected hold the same.
//!
//! Members are added one element at a time, so one connection may name `x[2]` and another all of `x`.

use cutset_flat::{Origin, Role, Variable};
use cutset_source::fault;
use rustc_hash::FxHashSet;

use super::Connector;
use super::connect::Side;
use crate::modelica::Result;
use crate::modelica::classes::{Instance, Scope};
use crate::modelica::evaluate::instances::element_name;
use crate::modelica::evaluate::terminals::Element;
use crate::modelica::evaluate::{Dims, Indices, Selection, Target, size_text};
use crate::modelica::syntax::ast::{Causality, ExprKind, Reference};

#[derive(Default)]
pub struct Buses<'a> {
    pairs: Vec<([&'a Instance<'a>; 2], [bool; 2], Origin)>,
    /// Connections that name members which only other connections can add.
    waiting: Vec<(&'a [Reference<'a>; 2], Scope<'a>, Origin)>,
}

/// How an argument of `connect` relates to buses.
enum Reach<'a> {
    /// It passes through a conditional component that is absent.
    Absent,
    Plain,
    /// It ends in a declared member of a bus, which comes into being when it is named.
    Declared,
    /// It ends in a member of these buses that connections add.
    Added(Side<'a>),
    /// It passes through such a member, which is not there yet.
    Unknown,
}

impl<'a> Buses<'a> {
    pub fn pair(&mut self, buses: [&'a Instance<'a>; 2], is_own: [bool; 2], origin: Origin) {
        self.pairs.push((buses, is_own, origin));
    }
}

impl<'a> Connector<'_, 'a> {
    fn reach(&mut self, reference: &Reference<'a>, scope: Scope<'a>) -> Result<Reach<'a>> {
        let mut reach = Reach::Plain;
        for length in 1..reference.parts.len() {
            let (prefix, next) =
                (Reference { parts: &reference.parts[..length], ..*reference }, &reference.parts[length]);
            // A fault is reported when the whole reference is resolved.
            let Ok(selection) = self.select(&prefix, scope) else { break };
            let Some(selection) = selection else { return Ok(Reach::Absent) };
            let Some(&Target::Instance(bus)) = selection.targets.first() else { break };
            let layout = self.resolver().layout(bus.class)?;
            if !layout.is_expandable {
                continue;
            } else if layout.find_sized(next.name).is_some() {
                reach = Reach::Declared;
            } else if length + 1 == reference.parts.len() {
                return Ok(self.side(&prefix, scope)?.map_or(Reach::Absent, Reach::Added));
            } else if self.terminals.buses.whole(bus, next.name).is_none() {
                return Ok(Reach::Unknown);
            }
        }
        Ok(reach)
    }

    /// Says whether it has dealt with the connection, which it leaves alone unless it names a member of a bus.
    pub(super) fn connect_on_bus(
        &mut self,
        ends: &'a [Reference<'a>; 2],
        scope: Scope<'a>,
        origin: Origin,
    ) -> Result<bool> {
        if !self.terminals.buses.are_present {
            return Ok(false);
        }
        let reaches = [self.reach(&ends[0], scope)?, self.reach(&ends[1], scope)?];
        match &reaches {
            [Reach::Plain, Reach::Plain] => return Ok(false),
            [Reach::Absent, _] | [_, Reach::Absent] => return Ok(true),
            _ => {}
        }
        // The end that is on no bus goes first: if it is absent, the member must not come into being.
        let first = usize::from(match &reaches {
            [_, Reach::Plain] | [Reach::Added(_), Reach::Declared] => true,
            [Reach::Added(own), Reach::Added(_)] => !self.holds(own, &ends[0], scope)?,
            _ => false,
        });
        let is_known = match (&reaches[first], &reaches[1 - first]) {
            (Reach::Unknown, _) | (_, Reach::Unknown) => false,
            (Reach::Added(buses), _) => self.holds(buses, &ends[first], scope)?,
            _ => true,
        };
        if !is_known {
            let is_void = matches!(reaches[first], Reach::Plain) && self.side(&ends[first], scope)?.is_none();
            self.wiring.buses.waiting.extend((!is_void).then_some((ends, scope, origin)));
            return Ok(true);
        }
        let Some(known) = self.side(&ends[first], scope)? else { return Ok(true) };
        let other = &ends[1 - first];
        let other = match &reaches[1 - first] {
            Reach::Added(buses) => Some(self.extend_buses(buses, other, &known.selection, scope, origin)?),
            _ => self.side(other, scope)?,
        };
        other.map_or(Ok(()), |other| self.join_sides(&known, &other, origin)).map(|()| true)
    }

    fn holds(&mut self, buses: &Side<'a>, member: &Reference<'a>, scope: Scope<'a>) -> Result<bool> {
        let (Some(&Target::Instance(bus)), [.., part]) = (buses.selection.targets.first(), member.parts) else {
            return Ok(false);
        };
        Ok(self.select_on_bus(bus, part, scope).is_ok_and(|found| found.is_some()))
    }

    /// The elements of the buses' member that match `like`, which are added where they are missing.
    fn extend_buses(
        &mut self,
        buses: &Side<'a>,
        member: &Reference<'a>,
        like: &Selection<'a>,
        scope: Scope<'a>,
        origin: Origin,
    ) -> Result<Side<'a>> {
        let part = &member.parts[member.parts.len() - 1];
        let misfit = || {
            let size = size_text(&like.dims);
            fault(origin.span, format!("size mismatch: `{member}` cannot be connected to {size}"))
        };
        let mut sizes = like.dims.strip_prefix(&buses.selection.dims[..]).ok_or_else(misfit)?.iter().copied();
        let mut axes: Vec<Vec<usize>> = Vec::new();
        for subscript in part.subscripts {
            if matches!(subscript.kind, ExprKind::Colon) {
                axes.push((0..sizes.next().ok_or_else(misfit)?).collect());
                continue;
            }
            let value = self.evaluate(subscript, scope)?;
            if !value.dims().is_empty() && sizes.next() != Some(value.elements().len()) {
                return Err(misfit());
            }
            let index = |element| match self.size(element, subscript.span)? {
                0 => Err(fault(subscript.span, "subscripts count from 1")),
                index => self.element_count(&[index], subscript.span).map(|index| index - 1),
            };
            axes.push(value.elements().iter().map(index).collect::<Result<_>>()?);
        }
        axes.extend(sizes.map(|size| (0..size).collect()));
        let dims: Dims = axes.iter().map(Vec::len).collect();
        let (count, mut position, mut targets) = (dims.iter().product::<usize>(), Indices::new(&dims), Vec::new());
        for (number, original) in like.targets.iter().enumerate() {
            let Target::Instance(bus) = buses.selection.targets[number / count] else { return Err(misfit()) };
            let indices = axes.iter().zip(position.iter()).map(|(axis, &at)| axis[at]).collect();
            position.advance(&dims);
            targets.push(self.added_element(bus, (part.name, indices), original, origin)?);
        }
        Ok(Side { selection: Selection::array(&like.dims, targets), is_own: buses.is_own })
    }

    fn added_element(
        &mut self,
        bus: &'a Instance<'a>,
        (name, indices): Element<'a>,
        like: &Target<'a>,
        origin: Origin,
    ) -> Result<Target<'a>> {
        self.spend(self.terminals.buses.added_to(bus).len() / 16, origin.span)?;
        if let Some(known) = self.terminals.buses.find(bus, name, &indices) {
            return Ok(known.clone());
        }
        let mut text = String::new();
        element_name(&mut text, bus.prefix, name, &indices);
        if self.terminals.buses.added_to(bus).iter().any(|((own, at), _)| *own == name && at.len() != indices.len()) {
            let path = self.member_path(bus, name);
            return Err(fault(origin.span, format!("size mismatch: another connection gives {path} other dimensions")));
        }
        let target = match *like {
            Target::Variable(original) => {
                let (name, like) = (self.model.symbols.intern(&text), &self.model[original]);
                let mut variable = Variable::new(name, bus.origin(origin.span), like.value_type, Default::default());
                (variable.unit, variable.display_unit) = (like.unit, like.display_unit);
                (variable.protected, variable.role) = (bus.protected, Role::Declared);
                let var = self.model.declare(variable);
                let is_flow = self.terminals.of[original].is_flow;
                self.terminals.add_signal(var, Causality::Unstated, is_flow, true);
                Target::Variable(var)
            }
            Target::Instance(original) => Target::Instance(self.instance_on_bus(bus, original, &text, origin.span)?),
            _ => return Err(fault(origin.span, format!("{} cannot be put on a bus", self.target_name(like)))),
        };
        self.terminals.buses.add(bus, (name, indices), target.clone());
        Ok(target)
    }

    /// What a bus holds so far: the declared members that something has used, and the added ones.
    fn bus_elements(&mut self, bus: &'a Instance<'a>) -> Result<Vec<(Element<'a>, Target<'a>)>> {
        let mut elements = Vec::new();
        for component in bus.components() {
            let whole = self.whole(component)?;
            let mut indices = Indices::new(&whole.dims);
            for target in whole.targets {
                elements.push(((component.member.name, indices[..].into()), target));
                indices.advance(&whole.dims);
            }
        }
        elements.extend_from_slice(self.terminals.buses.added_to(bus));
        Ok(elements)
    }

    fn counterpart(
        &mut self,
        bus: &'a Instance<'a>,
        (name, indices): Element<'a>,
        like: &Target<'a>,
        origin: Origin,
    ) -> Result<Option<Target<'a>>> {
        let Some(index) = self.resolver().layout(bus.class)?.find_sized(name) else {
            return self.added_element(bus, (name, indices), like, origin).map(Some);
        };
        let Some(component) = self.component(bus, index)? else { return Ok(None) };
        let whole = self.whole(component)?;
        if whole.dims.len() != indices.len() || indices.iter().zip(&whole.dims).any(|(index, size)| index >= size) {
            let (path, size, other) = (self.member_path(bus, name), size_text(&whole.dims), self.target_name(like));
            return Err(fault(origin.span, format!("size mismatch: {path} is {size}, so it has no place for {other}")));
        }
        let position = indices.iter().zip(&whole.dims).fold(0, |position, (index, size)| position * size + index);
        Ok(whole.targets.get(position).cloned())
    }

    /// Passes members across the connections between buses until each pair holds the same, and connects them.
    pub fn connect_buses(&mut self) -> Result<()> {
        let mut joined: FxHashSet<(usize, Element<'a>)> = FxHashSet::default();
        loop {
            let before = (joined.len(), self.wiring.buses.waiting.len());
            for number in 0..self.wiring.buses.pairs.len() {
                let (buses, is_own, origin) = self.wiring.buses.pairs[number];
                for (from, to) in [(0, 1), (1, 0)] {
                    for (element, target) in self.bus_elements(buses[from])? {
                        self.spend(1, origin.span)?;
                        if joined.insert((number, element.clone()))
                            && let Some(other) = self.counterpart(buses[to], element, &target, origin)?
                        {
                            self.join_targets([&target, &other], [is_own[from], is_own[to]], origin)?;
                        }
                    }
                }
            }
            if joined.len() == before.0 {
                for (ends, scope, origin) in std::mem::take(&mut self.wiring.buses.waiting) {
                    self.connect(ends, scope, origin)?;
                }
            }
            if (joined.len(), self.wiring.buses.waiting.len()) == before {
                break;
            }
        }
        self.wiring.buses.pairs.clear();
        // What still waits names something that no bus has, and resolving it says so.
        for (ends, scope, _) in std::mem::take(&mut self.wiring.buses.waiting) {
            ends.iter().try_for_each(|end| self.side(end, scope).map(drop))?;
        }
        Ok(())
    }
}
