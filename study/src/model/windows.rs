//! Windows and their shades.

use std::convert::identity;

use cutset_compiler::flat::{ExprId, Type};
use cutset_source::Diagnostic;

use super::envelope::{Envelope, U_FACTOR};
use super::zones::{Room, label};
use crate::expr::Interval;
use crate::parts::assembly::{Assembly, Piece};
use crate::plan::{Item, Plan, ZoneResult};
use crate::units::SQUARE_FOOT;

pub fn window_area(window: &Item) -> f64 {
    window.fixed("wnHeight") * window.fixed("wnWidth") * window.fixed("wnMult")
}

impl Envelope<'_> {
    pub(super) fn add_window(
        &self,
        window: &Item,
        surface: &Item,
        plane: Piece,
        room: &mut Room,
        assembly: &mut Assembly,
    ) -> Result<(), Diagnostic> {
        let (name, place, area) = (label(window), window.object.place, window_area(window) * SQUARE_FOOT);
        let glass = self.items.referred(window, "wnGT");
        let live = |rest: &str| window.live(&format!("wn{rest}")).or_else(|| glass?.live(&format!("gt{rest}")));
        let number =
            |rest: &str| live(rest).and_then(|live| live.node.as_constant()).map_or(1.0, |value| value.decimal());

        let films = [window.fixed("wnInH"), window.number("wnExH").unwrap_or(self.outer_film(surface))];
        let resistance: f64 = films.into_iter().chain([number("U")]).map(f64::recip).sum();
        let conductor = assembly.add("Thermal.conductor", &name, place, &[("G", area * U_FACTOR / resistance)])?;
        assembly.join((conductor, "A"), (self.outdoors, "heat"))?;
        assembly.join((conductor, "B"), (room.zone, "heat"))?;
        room.flows.push((ZoneResult::Conduction, assembly.get(conductor, "Q")));

        let mut parameters = vec![("aperture", area * number("SHGC") * number("FMult"))];
        if let Some(glass) = glass {
            parameters.extend([
                ("c0", 0.0),
                ("inward", glass.fixed("gtDMSHGC")),
                ("outward", glass.fixed("gtDMRBSol")),
            ]);
            parameters.extend(["c1", "c2", "c3", "c4"].into_iter().zip(glass.numbers("gtPySHGC")));
        }
        let glazing = assembly.add("Building.glazing", &format!("{name}.glazing"), place, &parameters)?;
        assembly.pass(plane, glazing, &["cosine", "direct", "scattered"]);
        let open = assembly.signal_or(live("SMSO"), 1.0, identity);
        let closed = live("SMSC").map_or(open, |closed| assembly.signal(closed, Type::Real, identity));
        assembly.set(glazing, &[("open", open), ("closed", closed), ("shading", self.shading[&surface.object.owner])]);
        room.terms.extend(["transmitted", "escaping"].map(|name| (name, assembly.get(glazing, name))));
        Ok(())
    }
}

/// Without znSC, shades are closed after an hour with cooling.
pub fn shading(zone: &Item, plan: &Plan, assembly: &mut Assembly) -> ExprId {
    match (zone.live("znSC"), plan.cooling_measure(zone.id)) {
        (None, Some(number)) => assembly.feed(Type::Real, zone.object.place, move |state| {
            Ok((state.results.prior[Interval::Hour as usize][number] < -1.0).into())
        }),
        (given, _) => assembly.signal_or(given, 0.0, identity),
    }
}
