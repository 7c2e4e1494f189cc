//! The list of probes that `-p` prints.

use std::rc::Rc;

use super::measures::ZoneResult;
use super::probes::{INTERVAL_LETTERS, SITE, ZONE_SAMPLES, meter_results};
use crate::deck::{Class, Kind};
use crate::expr::Variation;
use crate::expr::system::{self, Reading};

const LEGEND: &str = "\
I marks a member that a deck can give, with its variability; R marks what only the run gives, with its variation.
A result that is known at the end of an interval can be reported. With `prior.` before it, it is that of the
interval before, and an input can use it. Intervals are Y (the run), M, D, H and S (the subhour).
";

fn line(name: &str, is_input: bool, value_type: impl ToString, variation: impl ToString) -> String {
    format!(
        "{name:>28}   {}   {:<17}{}\n",
        if is_input { "I  " } else { "  R" },
        value_type.to_string(),
        variation.to_string()
    )
}

fn readings(table: &[Reading]) -> String {
    table.iter().map(|reading| line(reading.name, false, reading.value_type, reading.variation)).collect()
}

fn results<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let intervals = INTERVAL_LETTERS.join("|");
    names.map(|name| line(&format!("{intervals}.{name}"), false, "float", "end of the interval")).collect()
}

pub fn list_probes(classes: &[Rc<Class>]) -> String {
    let mut text = LEGEND.to_string();
    for class in classes.iter().filter(|class| !class.is_refused()) {
        let name = class.name.to_lowercase();
        text += &match class.owners.first() {
            None => format!("\n@{name}.\n"),
            Some(owner) => format!("\n{:<40}owner: {}\n", format!("@{name}[1..]."), owner.to_lowercase()),
        };
        text += &line("name", true, "string", Variation::CONSTANT);
        for member in class.members.iter().filter(|member| !matches!(member.kind, Kind::Cut | Kind::Known)) {
            text += &line(&member.name, true, member.type_name(), member.variability);
        }
        for variable in class.model.iter().flat_map(|model| model.variables()) {
            let member = class.rules(&variable.name).filter(|_| variable.is_parameter || variable.is_input);
            let variation = member.as_ref().map_or(Variation::SUBHOURLY.at_end(), |member| member.variability);
            text += &line(&variable.name, member.is_some(), "float", variation);
        }
        match &*class.name {
            "TOP" => text.extend([readings(&system::VARIABLES), readings(&system::TOP)]),
            "ZONE" => text.extend(ZONE_SAMPLES.map(|(name, _, when)| line(name, false, "float", when.variation()))),
            "METER" => text += &results(meter_results()),
            _ => {}
        }
    }
    text += &format!("\n@znRes[1..].\n{}", results(ZoneResult::NAMED.iter().map(|(name, _)| *name)));
    text += &format!("\n@weather.\n{}\n@weatherFile.\n", readings(&system::WEATHER));
    text.extend(SITE.map(|(name, _)| line(name, false, "float", Variation::CONSTANT)));
    text
}
