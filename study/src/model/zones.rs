//! Zones, with their gains, heating and cooling.

use std::collections::BTreeMap;
use std::convert::identity;

use cutset_compiler::flat::{ExprId, Type};
use cutset_source::Diagnostic;

use super::Size;
use super::envelope::Envelope;
use super::ladder::check_size;
use crate::deck::Id;
use crate::parts::assembly::{Assembly, Piece};
use crate::plan::{Binding, Item, Plan, ZoneResult};
use crate::syntax::Word;
use crate::units::{BTU, BTUH, DEGREE_F, FOOT, INCH_OF_MERCURY, kelvin};

/// In °F, of all air and mass.
pub const START_TEMPERATURE: f64 = 70.0;
/// In watts: a limit that is never reached.
const UNLIMITED: f64 = 1e12;
/// In J/K. A zone with no capacity of its own would have no temperature for a thermostat to act on.
const LEAST_CAPACITY: f64 = 10.0;

pub struct Room {
    pub zone: Piece,
    /// In J/K.
    pub capacity: f64,
    /// The area and the temperature of each opaque face.
    pub faces: Vec<(f64, ExprId)>,
    /// Terms of the zone part's inputs of these names.
    pub terms: Vec<(&'static str, ExprId)>,
    /// In watts.
    pub flows: Vec<(ZoneResult, ExprId)>,
}

#[derive(Default)]
pub struct Building {
    pub rooms: BTreeMap<Id, Room>,
    /// A TERMINAL's, and a ZONE's heater or (if true) cooler.
    pub conditioners: BTreeMap<(Id, bool), Piece>,
}

fn watts(btuh: f64) -> f64 {
    btuh * BTUH
}

/// A name for a part, by which the compiler's messages cite it.
pub fn label(item: &Item) -> String {
    format!("{}[{}]", item.object.class.name, item.object.name)
}

/// What a conditioner is asked to do, in SI units.
struct Duty {
    setpoint: ExprId,
    least: ExprId,
    most: ExprId,
    capacity: ExprId,
}

impl Building {
    pub fn new(plan: &Plan, assembly: &mut Assembly) -> Result<Building, Diagnostic> {
        let (items, mut building) = (&plan.items, Building::default());
        check_size(items, &plan.search.sources.limits)?;
        let mut envelope = Envelope::new(plan, assembly)?;
        for zone in items.of("ZONE") {
            building.rooms.insert(zone.id, room(zone, plan, envelope.outdoor_temperature, assembly)?);
        }
        for surface in items.of("SURFACE") {
            envelope.add_surface(surface, &mut building, assembly)?;
        }
        for gain in items.of("GAIN") {
            if let Some(room) = gain.parent("gnZone").and_then(|zone| building.rooms.get_mut(&zone)) {
                add_gain(gain, room, assembly)?;
            }
        }
        for zone in items.of("ZONE") {
            building.condition(zone, plan, assembly)?;
        }
        for room in building.rooms.values() {
            let area = assembly.number(room.faces.iter().map(|(area, _)| area).sum());
            assembly.set(room.zone, &[("area", area)]);
            for input in ["transmitted", "radiant", "absorbing", "escaping", "supplied"] {
                let terms: Vec<ExprId> =
                    room.terms.iter().filter(|(name, _)| *name == input).map(|&(_, term)| term).collect();
                let sum = assembly.flat.exprs.sum(&terms);
                assembly.set(room.zone, &[(input, sum)]);
            }
        }
        Ok(building)
    }

    pub fn room(&mut self, zone: Id) -> &mut Room {
        self.rooms.get_mut(&zone).unwrap_or_else(|| unreachable!("every zone has a room"))
    }

    /// Terminals act first, in their order, and ideal heating and cooling make up what is left.
    fn condition(&mut self, zone: &Item, plan: &Plan, assembly: &mut Assembly) -> Result<(), Diagnostic> {
        let mut duties = Vec::new();
        for terminal in plan.items.inside(zone, "TERMINAL") {
            let most = if terminal.is_given("tuTLh") { UNLIMITED } else { 0.0 };
            let [least, most, capacity] = [("tuQMnLh", 0.0), ("tuQMxLh", most), ("tuhcCaptRat", UNLIMITED)]
                .map(|(member, default)| assembly.signal_or(terminal.live(member), default, watts));
            duties.push((
                terminal,
                false,
                Duty { setpoint: assembly.signal_or(terminal.live("tuTLh"), 0.0, kelvin), least, most, capacity },
            ));
        }
        for (setpoint, limit, cools) in [("znTH", "znQMxH", false), ("znTC", "znQMxC", true)] {
            if zone.is_given(setpoint) && zone.number(limit) != Some(0.0) {
                let (setpoint, limit) = (
                    assembly.signal_or(zone.live(setpoint), 0.0, kelvin),
                    assembly.signal_or(zone.live(limit), 0.0, watts),
                );
                let (least, most) = if cools { (limit, ExprId::ZERO) } else { (ExprId::ZERO, limit) };
                duties.push((zone, cools, Duty { setpoint, least, most, capacity: assembly.number(UNLIMITED) }));
            }
        }
        let mut drift = assembly.get(self.room(zone.id).zone, "drift");
        for (item, cools, Duty { setpoint, least, most, capacity }) in duties {
            let room = self.room(zone.id);
            let name = format!("{}.{}", label(item), if cools { "cooler" } else { "heater" });
            let piece = assembly.add("Building.conditioner", &name, item.object.place, &[("C", room.capacity)])?;
            assembly.pass(room.zone, piece, &["T"]);
            assembly.set(
                piece,
                &[("drift", drift), ("setpoint", setpoint), ("least", least), ("most", most), ("capacity", capacity)],
            );
            if !(item.is("TERMINAL") && matches!(item.binding("command"), Some(Binding::Connection(..)))) {
                assembly.set(piece, &[("command", ExprId::ONE)]);
            }
            let heat = assembly.get(piece, "Q");
            room.terms.push(("supplied", heat));
            room.flows.extend([
                (if cools { ZoneResult::Cooling } else { ZoneResult::Heating }, heat),
                (ZoneResult::Mechanical, heat),
            ]);
            drift = assembly.get(piece, "passed");
            self.conditioners.insert((item.id, cools), piece);
        }
        Ok(())
    }

    pub fn size(&self, item: &Item, member: &Word, assembly: &Assembly) -> Size {
        let margin = if item.is("TERMINAL") { item.fixed("tuhcFxCap") } else { 1.0 };
        Size {
            var: assembly.var(self.conditioners[&(item.id, member.is("znQMxC"))], "Q"),
            is_parameter: false,
            factor: margin / BTUH,
        }
    }
}

fn room(zone: &Item, plan: &Plan, outdoors: ExprId, assembly: &mut Assembly) -> Result<Room, Diagnostic> {
    // Infiltrating air is taken to be dry and at 60 °F, at the site's pressure.
    const GAS_CONSTANT: f64 = 287.05;
    const SPECIFIC_HEAT: f64 = 1004.8;
    let air = SPECIFIC_HEAT * plan.climate.pressure * INCH_OF_MERCURY / (GAS_CONSTANT * kelvin(60.0));
    let capacity = (zone.fixed("znCAir") * BTU / DEGREE_F).max(LEAST_CAPACITY);
    let parameters = [
        ("C", capacity),
        ("volume", zone.fixed("znVol") * FOOT.powi(3)),
        ("airHeatCapacity", air),
        ("T", kelvin(START_TEMPERATURE)),
    ];
    let piece = assembly.add("Building.zone", &label(zone), zone.object.place, &parameters)?;
    let changes = assembly.signal_or(zone.live("infAC"), 0.0, identity);
    assembly.set(piece, &[("Tout", outdoors), ("airChanges", changes)]);
    let flows = vec![
        (ZoneResult::Infiltration, assembly.get(piece, "infiltration")),
        (ZoneResult::Solar, assembly.get(piece, "solar")),
    ];
    Ok(Room { zone: piece, capacity, faces: Vec::new(), terms: Vec::new(), flows })
}

fn add_gain(gain: &Item, room: &mut Room, assembly: &mut Assembly) -> Result<(), Diagnostic> {
    let piece = assembly.add("Building.gain", &label(gain), gain.object.place, &[])?;
    let members = [
        ("power", "gnPower"),
        ("dimming", "gnDlFrPow"),
        ("toZone", "gnFrZn"),
        ("radiantFraction", "gnFrRad"),
        ("latentFraction", "gnFrLat"),
    ];
    for (input, member) in members {
        if let Some(live) = gain.live(member) {
            let value = assembly.signal(live, Type::Real, if member == "gnPower" { watts } else { identity });
            assembly.set(piece, &[(input, value)]);
        }
    }
    room.terms.push(("radiant", assembly.get(piece, "radiant")));
    room.flows.extend([
        (ZoneResult::Gains, assembly.get(piece, "sensible")),
        (ZoneResult::LatentGains, assembly.get(piece, "latent")),
    ]);
    assembly.join((piece, "heat"), (room.zone, "heat"))
}
