//! How each measure is taken. Energies and means are integrated as states of the model, so they are as exact as it is.

use std::rc::Rc;

use cutset_compiler::flat::{ExprId, Type, VarId, Variability};
use cutset_source::Diagnostic;

use super::objects::ModelObjects;
use super::zones::{Building, Room, START_TEMPERATURE};
use crate::deck::Id;
use crate::expr::Live;
use crate::parts::assembly::Assembly;
use crate::plan::{Items, Measure, Rule, ZoneResult};
use crate::syntax::Place;
use crate::units::{BTU, DEGREE_F, FAHRENHEIT_ZERO, HOUR, kelvin};

pub struct Tally {
    /// Their sum is the measure's value in a subhour.
    pub terms: Vec<Term>,
    /// What `prior` gives before the first interval has ended.
    pub initial: f64,
}

pub enum Term {
    /// The variable at the subhour's end.
    Sample(VarId),
    /// What the variable has gained in the subhour, times a factor.
    Change(VarId, f64),
    /// The product of these members, times the subhour's length.
    Rate(Vec<Rc<Live>>),
}

pub fn tally(
    measure: &Measure,
    items: &Items,
    building: &Building,
    objects: &ModelObjects,
    assembly: &mut Assembly,
) -> Result<Tally, Diagnostic> {
    let (terms, initial) = match measure {
        Measure::Zone(id, result, rule) if result.is_temperature() => {
            let value = temperature(&building.rooms[id], *result, assembly);
            (vec![take(value, *rule, items[*id].object.place, assembly)], START_TEMPERATURE)
        }
        Measure::Zone(id, result, _) => (energy(&building.rooms[id], *result, items[*id].object.place, assembly), 0.0),
        Measure::Meter(id, end_use) => (meter(*id, end_use, items, building, assembly), 0.0),
        Measure::Variable(id, name, rule) => {
            let var = assembly.find(objects.piece(*id, building), name)?;
            let start = assembly.flat[var]
                .binding
                .or(assembly.flat[var].start)
                .and_then(|start| assembly.flat.exprs.as_number(start));
            let value = assembly.flat.exprs.var(var);
            (vec![take(value, *rule, name.place, assembly)], start.unwrap_or(0.0))
        }
    };
    Ok(Tally { terms, initial })
}

fn take(value: ExprId, rule: Rule, place: Place, assembly: &mut Assembly) -> Term {
    if rule != Rule::Last {
        return integral(value, 1.0 / HOUR, HOUR, place, assembly);
    }
    let var = assembly.declare(
        &format!("probe{}", assembly.flat.variables.len()),
        Type::Real,
        Variability::Continuous,
        place,
    );
    assembly.equate(var, value, place);
    Term::Sample(var)
}

/// `nominal` is the size below which its error is held in absolute terms.
fn integral(rate: ExprId, factor: f64, nominal: f64, place: Place, assembly: &mut Assembly) -> Term {
    let var = assembly.declare(
        &format!("total{}", assembly.flat.variables.len()),
        Type::Real,
        Variability::Continuous,
        place,
    );
    (assembly.flat[var].start, assembly.flat[var].fixed) = (Some(ExprId::ZERO), true);
    assembly.flat[var].nominal = Some(assembly.number(nominal));
    let derivative = assembly.flat.derivative_of(var);
    assembly.equate(derivative, rate, place);
    Term::Change(var, factor)
}

/// In Btu. It need be no more exact than the heat in the room's air.
fn heat(power: ExprId, room: &Room, place: Place, assembly: &mut Assembly) -> Term {
    integral(power, 1.0 / BTU, room.capacity * kelvin(START_TEMPERATURE), place, assembly)
}

/// In °F.
fn temperature(room: &Room, result: ZoneResult, assembly: &mut Assembly) -> ExprId {
    let area: f64 = room.faces.iter().map(|(area, _)| area).sum();
    let weighted = if result == ZoneResult::Radiant && area > 0.0 {
        room.faces.clone()
    } else {
        vec![(area.max(1.0), assembly.get(room.zone, "T"))]
    };
    let total: f64 = weighted.iter().map(|(weight, _)| weight).sum();
    let mut terms: Vec<ExprId> =
        weighted.iter().map(|&(weight, value)| assembly.scaled(value, weight / total / DEGREE_F)).collect();
    terms.push(assembly.number(-FAHRENHEIT_ZERO));
    assembly.flat.exprs.sum(&terms)
}

fn energy(room: &Room, result: ZoneResult, place: Place, assembly: &mut Assembly) -> Vec<Term> {
    use ZoneResult::*;
    // Heating and cooling are counted again as mechanical heat.
    let counts =
        |kind: ZoneResult| kind == result || result == Balance && !matches!(kind, LatentGains | Heating | Cooling);
    let flows: Vec<ExprId> = room.flows.iter().filter(|(kind, _)| counts(*kind)).map(|&(_, flow)| flow).collect();
    let stored = counts(Mass).then(|| Term::Change(assembly.var(room.zone, "T"), -room.capacity / BTU));
    let rate = assembly.flat.exprs.sum(&flows);
    stored.into_iter().chain((!flows.is_empty()).then(|| heat(rate, room, place, assembly))).collect()
}

fn meter(meter: Id, wanted: &str, items: &Items, building: &Building, assembly: &mut Assembly) -> Vec<Term> {
    let counts =
        |end_use: &str| wanted == end_use || wanted == "Tot" || wanted == "allEU" && !["BT", "PV"].contains(&end_use);
    let gains =
        items.of("GAIN").filter(|gain| gain.reference("gnMeter") == Some(meter) && counts(gain.text("gnEndUse")));
    let mut terms: Vec<Term> =
        gains.map(|gain| Term::Rate([gain.list("gnPower"), gain.list("gnDlFrPow")].concat())).collect();
    for terminal in
        items.of("TERMINAL").filter(|terminal| terminal.reference("tuhcMtr") == Some(meter) && counts("Htg"))
    {
        let power = assembly.get(building.conditioners[&(terminal.id, false)], "Q");
        terms.push(heat(power, &building.rooms[&terminal.object.owner], terminal.object.place, assembly));
    }
    terms
}

impl Term {
    pub fn variable(&self) -> Option<VarId> {
        match *self {
            Term::Sample(var) | Term::Change(var, _) => Some(var),
            Term::Rate(_) => None,
        }
    }
}
