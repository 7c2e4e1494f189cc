//! The results that a run can keep. Only those that the deck reads are computed.

use std::collections::HashMap;

use crate::deck::Id;
use crate::state::Rule;
use crate::syntax::Word;

/// Temperatures are in °F. Energies are in Btu, and positive into the zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ZoneResult {
    Air,
    Radiant,
    /// Through windows, and through massless surfaces that do not border on a zone.
    Conduction,
    Infiltration,
    Solar,
    Gains,
    LatentGains,
    /// Out of surfaces with mass, and out of the zone's own capacity.
    Mass,
    /// Through massless surfaces from other zones.
    Interzone,
    Heating,
    Cooling,
    /// Heating, cooling, and the heat of any models in the zone.
    Mechanical,
    /// The sum of all sensible heat, which should be zero.
    Balance,
}

impl ZoneResult {
    /// As `@znRes` names them.
    pub const NAMED: [(&str, ZoneResult); 13] = [
        ("tAir", Self::Air),
        ("tRad", Self::Radiant),
        ("qCond", Self::Conduction),
        ("qsInfil", Self::Infiltration),
        ("qSlr", Self::Solar),
        ("qsIg", Self::Gains),
        ("qlIg", Self::LatentGains),
        ("qMass", Self::Mass),
        ("qsIz", Self::Interzone),
        ("qhMech", Self::Heating),
        ("qcMech", Self::Cooling),
        ("qsMech", Self::Mechanical),
        ("qsBal", Self::Balance),
    ];

    pub fn is_temperature(self) -> bool {
        matches!(self, Self::Air | Self::Radiant)
    }

    pub fn rule(self) -> Rule {
        if self.is_temperature() { Rule::Mean } else { Rule::Sum }
    }
}

#[derive(Clone, Debug)]
pub enum Measure {
    Zone(Id, ZoneResult, Rule),
    /// An end use, `Tot`, or `allEU`, which leaves out batteries and photovoltaics.
    Meter(Id, &'static str),
    /// Of an object of a `$CLASS`.
    Variable(Id, Word, Rule),
}

impl Measure {
    pub fn rule(&self) -> Rule {
        match self {
            Measure::Zone(.., rule) | Measure::Variable(.., rule) => *rule,
            Measure::Meter(..) => Rule::Sum,
        }
    }

    fn key(&self) -> (Id, String) {
        match self {
            Measure::Zone(id, result, rule) => (*id, format!("{result:?} {rule:?}")),
            Measure::Meter(id, end_use) => (*id, end_use.to_string()),
            Measure::Variable(id, name, rule) => (*id, format!("{name} {rule:?}")),
        }
    }
}

#[derive(Default)]
pub struct Measures {
    pub all: Vec<Measure>,
    numbers: HashMap<(Id, String), usize>,
}

impl Measures {
    pub fn number(&mut self, measure: Measure) -> usize {
        *self.numbers.entry(measure.key()).or_insert_with(|| {
            self.all.push(measure);
            self.all.len() - 1
        })
    }
}
