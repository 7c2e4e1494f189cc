//! A construction as a chain of resistances and heat capacities, for each square foot.

use std::f64::consts::PI;

use cutset_source::{Diagnostic, Limit, Limits};

use crate::plan::{Item, Items};

/// A cell is at most this fraction of the depth that a daily swing reaches, which keeps the error in the swing below 1%.
const FINENESS: f64 = 0.15;
const HOURS_IN_DAY: f64 = 24.0;

/// From the inside out, in h·ft²·°F/Btu and Btu/ft²·°F.
pub struct Ladder {
    /// Each capacity with the resistance before it.
    pub rungs: Vec<(f64, f64)>,
    pub last_resistance: f64,
}

impl Ladder {
    pub fn of(surface: &Item, items: &Items) -> Ladder {
        let construction = items.referred(surface, "sfCon");
        let conductance = surface.number("sfU").or_else(|| construction?.number("conU"));
        let mut ladder = Ladder { rungs: Vec::new(), last_resistance: conductance.map_or(0.0, f64::recip) };
        let has_mass = !["QUICK", "MASSLESS"].contains(&surface.text("sfModel"));
        for layer in construction.into_iter().flat_map(|construction| items.inside(construction, "LAYER")) {
            let mixed = |property: fn(&Item) -> f64| {
                let [main, frame] =
                    ["lrMat", "lrFrmMat"].map(|member| items.referred(layer, member).map_or(0.0, property));
                main + layer.number("lrFrmFrac").unwrap_or(0.0) * (frame - main)
            };
            let capacity =
                if has_mass { mixed(|material| material.fixed("matDens") * material.fixed("matSpHt")) } else { 0.0 };
            ladder.add_layer(
                thickness(layer, items).unwrap_or_default(),
                mixed(|material| material.fixed("matCond")),
                capacity,
            );
        }
        ladder
    }

    fn add_layer(&mut self, thickness: f64, conductivity: f64, capacity: f64) {
        if capacity == 0.0 {
            self.last_resistance += thickness / conductivity;
            return;
        }
        for cell in cells(thickness, (conductivity / capacity * HOURS_IN_DAY / PI).sqrt()) {
            let half = cell / 2.0 / conductivity;
            self.rungs.push((self.last_resistance + half, cell * capacity));
            self.last_resistance = half;
        }
    }
}

/// A few lines can ask for millions of cells. They are counted first, since to build them takes far longer.
pub fn check_size(items: &Items, limits: &Limits) -> Result<(), Diagnostic> {
    let mut parts = 0;
    for surface in items.of("SURFACE") {
        // A mass and a conductor.
        parts += 2 * Ladder::of(surface, items).rungs.len();
        surface.object.place.within(limits, Limit::Instances, parts, "parts in the layers of the surfaces")?;
    }
    Ok(())
}

pub fn thickness(layer: &Item, items: &Items) -> Option<f64> {
    layer.number("lrThk").or_else(|| items.referred(layer, "lrMat")?.number("matThk"))
}

/// The thickness of each cell. Far from both faces only slow changes are left, so cells grow there.
fn cells(thickness: f64, depth: f64) -> Vec<f64> {
    let finest = (FINENESS * depth).max(1e-5 * thickness);
    if thickness <= 4.0 * depth {
        let count = (thickness / finest).ceil();
        return vec![thickness / count; count as usize];
    }
    let (mut half, mut reached) = (Vec::new(), 0.0);
    while reached < thickness / 2.0 {
        half.push(finest.max(FINENESS * reached / 2.0));
        reached += half[half.len() - 1];
    }
    half.iter().chain(half.iter().rev()).map(|cell| cell * thickness / 2.0 / reached).collect()
}
