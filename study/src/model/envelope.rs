//! Surfaces, and the weather outside them.

use std::collections::HashMap;
use std::convert::identity;

use cutset_compiler::flat::{ExprId, Type};
use cutset_source::Diagnostic;

use super::ground;
use super::ladder::Ladder;
use super::windows::{shading, window_area};
use super::zones::{Building, Room, START_TEMPERATURE, label};
use crate::calendar::YEAR;
use crate::deck::Id;
use crate::parts::assembly::{Assembly, Piece};
use crate::plan::{Item, Items, Plan, ZoneResult};
use crate::state::{Outdoors, State};
use crate::units::{BTU, BTUH, DEGREE_F, SQUARE_FOOT, kelvin};

/// Btuh/ft²·°F in W/m²·K.
pub const U_FACTOR: f64 = BTUH / SQUARE_FOOT / DEGREE_F;

pub struct Envelope<'a> {
    pub(super) items: &'a Items,
    pub outdoor_temperature: ExprId,
    pub(super) outdoors: Piece,
    sun: Piece,
    /// The inputs of every plane that come from the weather.
    sky: [(&'static str, ExprId); 2],
    /// For each zone, how far its shades are closed.
    pub(super) shading: HashMap<Id, ExprId>,
}

/// The defaults of sfTilt, sfInAbs and sfInH.
fn defaults(surface: &Item) -> (f64, f64, f64) {
    match surface.text("sfType") {
        "FLOOR" => (180.0, 0.8, 1.32),
        "WALL" => (90.0, 0.6, 1.5),
        _ => (0.0, 0.2, 1.32),
    }
}

pub fn tilt(surface: &Item) -> f64 {
    surface.number("sfTilt").unwrap_or(defaults(surface).0)
}

pub fn opaque_area(surface: &Item, items: &Items) -> f64 {
    surface.fixed("sfArea") - items.inside(surface, "WINDOW").map(window_area).sum::<f64>()
}

impl<'a> Envelope<'a> {
    pub fn new(plan: &'a Plan, assembly: &mut Assembly) -> Result<Self, Diagnostic> {
        let place = plan.items.top().at("wfName");
        let mut feed = |what: &'static str, read: fn(&State) -> f64| {
            let missing = move || place.error(format!("the weather file gives no {what}"));
            assembly.feed(Type::Real, place, move |state| {
                Some(read(state)).filter(|value| !value.is_nan()).ok_or_else(missing)
            })
        };
        fn irradiance(state: &State, quantity: fn(&Outdoors) -> f64) -> f64 {
            state.weather(quantity, 1.0) * BTUH / SQUARE_FOOT
        }
        // Held through a subhour, the value at its middle is also its mean.
        let outdoor_temperature =
            feed("temperature", |state| kelvin(state.weather(|air| air.dry_bulb, state.clock.hour_fraction(0.5))));
        let sky = [
            ("beam", feed("direct irradiance", |state| irradiance(state, |air| air.beam))),
            ("diffuse", feed("diffuse irradiance", |state| irradiance(state, |air| air.diffuse))),
        ];
        let day = feed("day", |state| f64::from(state.clock.hour.div_euclid(24).rem_euclid(YEAR) + 1));
        let hour = feed("hour", |state| f64::from(state.clock.hour.rem_euclid(24)) + state.clock.hour_fraction(0.5));

        let site = plan
            .climate
            .weather
            .as_ref()
            .map(|site| [("latitude", site.latitude), ("longitude", site.longitude), ("timeZone", site.time_zone)]);
        let sun = assembly.add("Building.sun", "sun", place, site.as_ref().map_or(&[], |site| site))?;
        assembly.set(sun, &[("day", day), ("hour", hour)]);
        let outdoors = assembly.add("Thermal.temperature", "outdoors", place, &[])?;
        assembly.set(outdoors, &[("T", outdoor_temperature)]);
        let shading = plan.items.of("ZONE").map(|zone| (zone.id, shading(zone, plan, assembly))).collect();
        Ok(Envelope { items: &plan.items, outdoor_temperature, outdoors, sun, sky, shading })
    }

    pub fn add_surface(
        &mut self,
        surface: &Item,
        building: &mut Building,
        assembly: &mut Assembly,
    ) -> Result<(), Diagnostic> {
        let is_outdoors = surface.text("sfExCnd") == "AMBIENT";
        let plane = is_outdoors.then(|| self.plane(surface, assembly)).transpose()?;
        for (window, plane) in self.items.inside(surface, "WINDOW").zip(plane.iter().cycle()) {
            self.add_window(window, surface, *plane, building.room(surface.object.owner), assembly)?;
        }
        let area = opaque_area(surface, self.items) * SQUARE_FOOT;
        if area > 1e-6 { self.add_opaque(surface, area, plane, building, assembly) } else { Ok(()) }
    }

    fn plane(&self, surface: &Item, assembly: &mut Assembly) -> Result<Piece, Diagnostic> {
        let top = self.items.top();
        let azimuth = surface.number("sfAzm").unwrap_or(0.0)
            + self.items[surface.object.owner].fixed("znAzm")
            + top.fixed("bldgAzm");
        let parameters = [
            ("tilt", tilt(surface)),
            ("azimuth", azimuth),
            ("anisotropic", (top.text("skyModel") == "ANISOTROPIC").into()),
        ];
        let plane =
            assembly.add("Building.plane", &format!("{}.plane", label(surface)), surface.object.place, &parameters)?;
        let reflectance = assembly.signal_or(surface.live("sfGrndRefl").or(top.live("grndRefl")), 0.0, identity);
        assembly.set(plane, &[self.sky[0], self.sky[1], ("reflectance", reflectance)]);
        assembly.pass(self.sun, plane, &["east", "north", "up", "extraterrestrial"]);
        Ok(plane)
    }

    pub(super) fn outer_film(&self, surface: &Item) -> f64 {
        match surface.text("sfExCnd") {
            "GROUND" => ground::outer_resistance(surface).recip(),
            "ADJZN" => surface.number("sfExH").unwrap_or(1.5),
            _ => surface.number("sfExH").unwrap_or(self.items.top().fixed("dflExH")),
        }
    }

    /// `area` is in m², and `plane` is the sun on the outside.
    fn add_opaque(
        &self,
        surface: &Item,
        area: f64,
        plane: Option<Piece>,
        building: &mut Building,
        assembly: &mut Assembly,
    ) -> Result<(), Diagnostic> {
        let (name, place, (_, absorptance, film)) = (label(surface), surface.object.place, defaults(surface));
        let (ladder, condition) = (Ladder::of(surface, self.items), surface.text("sfExCnd"));
        let kind = match condition {
            _ if !ladder.rungs.is_empty() => ZoneResult::Mass,
            "ADJZN" => ZoneResult::Interzone,
            _ => ZoneResult::Conduction,
        };
        let face = |assembly: &mut Assembly, side: &str, film: f64, member: &str| {
            let face = assembly.add(
                "Building.face",
                &format!("{name}.{side}"),
                place,
                &[("area", area), ("h", film * U_FACTOR)],
            )?;
            let absorptance = assembly.signal_or(surface.live(member), absorptance, identity);
            assembly.set(face, &[("absorptance", absorptance)]);
            Ok::<_, Diagnostic>(face)
        };
        let inner = face(assembly, "inside", surface.number("sfInH").unwrap_or(film), "sfInAbs")?;
        face_room(inner, area, kind, building.room(surface.object.owner), assembly)?;

        let mut last = (inner, "wall");
        let mut conduct = |assembly: &mut Assembly, number: usize, resistance: f64, to: (Piece, &'static str)| {
            let conductor = assembly.add(
                "Thermal.conductor",
                &format!("{name}.conductor{number}"),
                place,
                &[("G", area * U_FACTOR / resistance)],
            )?;
            assembly.join(std::mem::replace(&mut last, to), (conductor, "A"))?;
            assembly.join((conductor, "B"), to)
        };
        for (number, &(resistance, capacity)) in ladder.rungs.iter().enumerate() {
            let mass = assembly.add(
                "Thermal.mass",
                &format!("{name}.mass{number}"),
                place,
                &[("C", capacity * area / SQUARE_FOOT * BTU / DEGREE_F), ("T", kelvin(START_TEMPERATURE))],
            )?;
            conduct(assembly, number, resistance, (mass, "heat"))?;
        }
        if condition == "ADIABATIC" {
            return Ok(());
        }
        let outer = face(assembly, "outside", self.outer_film(surface), "sfExAbs")?;
        conduct(assembly, ladder.rungs.len(), ladder.last_resistance, (outer, "wall"))?;
        if let Some(neighbour) = surface.reference("sfAdjZn").filter(|_| condition == "ADJZN") {
            return face_room(outer, area, kind, building.room(neighbour), assembly);
        }
        let (beyond, sun) = match plane {
            Some(plane) => (self.outdoors, vec![assembly.get(plane, "direct"), assembly.get(plane, "scattered")]),
            None => {
                let beyond = assembly.add("Thermal.temperature", &format!("{name}.beyond"), place, &[])?;
                let temperature = match condition {
                    "GROUND" => ground::temperature(surface, assembly),
                    _ => assembly.signal_or(surface.live("sfExT"), 0.0, kelvin),
                };
                assembly.set(beyond, &[("T", temperature)]);
                (beyond, Vec::new())
            }
        };
        let sun = assembly.flat.exprs.sum(&sun);
        assembly.set(outer, &[("shortwave", sun), ("longwave", ExprId::ZERO)]);
        assembly.join((outer, "air"), (beyond, "heat"))
    }
}

fn face_room(
    face: Piece,
    area: f64,
    kind: ZoneResult,
    room: &mut Room,
    assembly: &mut Assembly,
) -> Result<(), Diagnostic> {
    assembly.pass(room.zone, face, &["shortwave", "longwave"]);
    let absorptance = assembly.get(face, "absorptance");
    room.terms.push(("absorbing", assembly.scaled(absorptance, area)));
    room.faces.push((area, assembly.get(face, "T")));
    room.flows.push((kind, assembly.get(face, "conducted")));
    assembly.join((face, "air"), (room.zone, "heat"))
}
