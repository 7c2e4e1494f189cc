//! The objects of `$CLASS` classes, and their connections.

use std::collections::BTreeMap;

use cutset_compiler::flat::{ExprId, Firmness, Port, Type};
use cutset_source::{Diagnostic, listing};

use super::Size;
use super::members::instantiate;
use super::selection::Selection;
use super::zones::Building;
use crate::deck::Id;
use crate::parts::assembly::{Assembly, Piece, Terminal};
use crate::plan::{Binding, Item, Plan, ZoneResult};
use crate::state::State;
use crate::syntax::Word;
use crate::units::kelvin;

pub struct ModelObjects(BTreeMap<Id, Piece>);

/// The cut by which something flows between an object and its owner: the one named, or else the only one.
fn port(item: &Item, piece: Piece, named: Option<&Word>, assembly: &Assembly) -> Result<Terminal, Diagnostic> {
    let mut ports: Vec<Terminal> = assembly.cuts(piece).filter(|cut| !cut.through.is_empty()).collect();
    match named {
        Some(name) => assembly.terminal(piece, name),
        None if ports.len() == 1 => Ok(ports.remove(0)),
        None => {
            let names = if ports.is_empty() { "none".into() } else { listing(ports.iter().map(|port| &port.name)) };
            let fault = item
                .object
                .place
                .error(format!("{item} needs one cut with a flow to join an owner to what it owns, and has {names}"));
            Err(fault.help("name the cut with AT in its $CLASS, or leave out IN and use $CONNECT"))
        }
    }
}

impl ModelObjects {
    pub fn new(
        plan: &Plan,
        state: &State,
        selection: &Selection,
        building: &mut Building,
        assembly: &mut Assembly,
    ) -> Result<Self, Diagnostic> {
        let mut objects = ModelObjects(BTreeMap::new());
        for item in selection.models.iter().map(|&id| &plan.items[id]) {
            if let Some(model) = &item.object.class.model {
                objects.0.insert(item.id, instantiate(item, model, plan, state, selection, assembly)?);
            }
        }
        for (&id, &piece) in &objects.0 {
            let item = &plan.items[id];
            objects.join_owner(item, plan, building, assembly)?;
            for (name, other, cut) in selection.connections(item, &plan.items) {
                let (near, far) =
                    (assembly.terminal(piece, name)?, assembly.terminal(objects.piece(other, building), cut)?);
                objects.connect((&near, id), (&far, other), name, building, assembly)?;
            }
        }
        objects.command_building(plan, selection, building, assembly)?;
        Ok(objects)
    }

    pub fn piece(&self, id: Id, building: &Building) -> Piece {
        self.0.get(&id).copied().unwrap_or_else(|| building.rooms[&id].zone)
    }

    fn join_owner(
        &self,
        item: &Item,
        plan: &Plan,
        building: &mut Building,
        assembly: &mut Assembly,
    ) -> Result<(), Diagnostic> {
        if item.object.owner == Id::TOP {
            return Ok(());
        }
        let port_of = |item: &Item| {
            port(
                item,
                self.piece(item.id, building),
                item.object.class.model.as_ref().and_then(|model| model.cut.as_ref()),
                assembly,
            )
        };
        let (near, far) = (port_of(item)?, port_of(&plan.items[item.object.owner])?);
        self.connect(
            (&near, item.id),
            (&far, item.object.owner),
            &Word { text: item.object.name.clone(), place: item.object.place },
            building,
            assembly,
        )
    }

    /// What leaves a model for a zone counts as the zone's mechanical heat.
    fn connect(
        &self,
        near: (&Terminal, Id),
        far: (&Terminal, Id),
        at: &Word,
        building: &mut Building,
        assembly: &mut Assembly,
    ) -> Result<(), Diagnostic> {
        assembly.connect(near.0, far.0, at.place)?;
        if let (Some(room), &[Port::Through { var, negated }]) = (building.rooms.get_mut(&far.1), &near.0.through[..]) {
            // A mass that is joined straight to the air decides where both start.
            let air = assembly.var(room.zone, "T");
            assembly.flat[air].firmness = Firmness::Inherited;
            let flow = assembly.flat.exprs.var(var);
            room.flows.push((ZoneResult::Mechanical, assembly.scaled(flow, if negated { 1.0 } else { -1.0 })));
        }
        Ok(())
    }

    /// The commands of terminals, which are fully on in the design calculation, and the design temperatures of zones.
    fn command_building(
        &self,
        plan: &Plan,
        selection: &Selection,
        building: &Building,
        assembly: &mut Assembly,
    ) -> Result<(), Diagnostic> {
        for (&(id, _), &heater) in &building.conditioners {
            let item = &plan.items[id];
            match item.is("TERMINAL").then(|| item.binding("command")).flatten() {
                Some(Binding::Connection(..)) if selection.is_design => {
                    assembly.set(heater, &[("command", ExprId::ONE)])
                }
                Some(Binding::Connection(other, cut)) => {
                    let command = Word { text: "command".into(), place: item.at("command") };
                    let (near, far) =
                        (assembly.terminal(heater, &command)?, assembly.terminal(self.piece(*other, building), cut)?);
                    assembly.connect(&near, &far, command.place)?;
                }
                _ => {}
            }
        }
        for (&id, room) in building.rooms.iter().filter(|_| selection.is_design) {
            if let Some(live) = plan.items[id].design("tz") {
                let temperature = assembly.signal(live, Type::Real, kelvin);
                assembly.equate(assembly.var(room.zone, "T"), temperature, live.node.place);
            }
        }
        Ok(())
    }

    pub fn size(&self, item: &Item, member: &Word, assembly: &Assembly) -> Result<Size, Diagnostic> {
        Ok(Size { var: assembly.find(self.0[&item.id], member)?, is_parameter: true, factor: 1.0 })
    }
}
