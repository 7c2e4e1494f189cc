//! The result of a design calculation.

use cutset_flat::{Role, VarId, rounded_text};
use cutset_runtime::Solution;
use cutset_runtime::plan::Plan;
use cutset_source::TextTable;
use serde_json::{Map, Value, json};

use crate::translate::Designer;

/// `{"values": {NAME: number}}`, and if asked for `"sensitivities": {UNKNOWN: {KNOWN: number}}`.
pub fn solution_json(designer: &Designer, solution: &Solution) -> Value {
    let Plan { model, goal, .. } = designer.plan();
    let named = || designer.reported().iter().map(|&var| model.name(var));
    let mut whole =
        json!({ "values": named().zip(solution.values.iter().copied().map(Value::from)).collect::<Map<_, _>>() });
    if !solution.sensitivities.is_empty() {
        let by_knowns = |position: usize| -> Map<_, _> {
            goal.knowns
                .iter()
                .zip(&solution.sensitivities)
                .map(|(known, rates)| (model.name(known.var), rates[position].into()))
                .collect()
        };
        let unknowns =
            named().enumerate().filter(|&(position, _)| is_solved_for(designer, designer.reported()[position]));
        whole["sensitivities"] =
            unknowns.map(|(position, name)| (name, by_knowns(position).into())).collect::<Map<_, _>>().into();
    }
    whole
}

/// What was freed comes first, then what was given, and then the model's public variables.
pub fn solution_text(designer: &Designer, solution: &Solution) -> String {
    let Plan { model, goal, .. } = designer.plan();
    let is_shown = |var: VarId| !model[var].protected && is_solved_for(designer, var);
    let section = |var: VarId| match goal.named().position(|named| named == var) {
        Some(position) if position >= goal.knowns.len() => Some("solved for"),
        Some(_) => Some("known"),
        None => (is_shown(var) && !matches!(model[var].role, Role::Derivative(_))).then_some("variable"),
    };
    let by_known =
        goal.knowns.iter().zip(&solution.sensitivities).map(|(known, _)| format!(">per {}", model.name(known.var)));
    let headings = |title: &str| -> Vec<String> {
        [title, ">value", "unit"]
            .map(String::from)
            .into_iter()
            .chain(by_known.clone())
            .chain(["description".into()])
            .collect()
    };
    let table = |title: &str| {
        let mut table = TextTable::new(&headings(title));
        for (position, &var) in designer.reported().iter().enumerate().filter(|&(_, &var)| section(var) == Some(title))
        {
            let rate = |rates: &Vec<f64>| if title == "known" { String::new() } else { rounded_text(rates[position]) };
            let cells =
                [model.name(var), rounded_text(solution.values[position]), model.symbols[model[var].unit].into()];
            table.row(
                cells
                    .into_iter()
                    .chain(solution.sensitivities.iter().map(rate))
                    .chain([model.symbols[model[var].description].into()]),
            );
        }
        table.to_string()
    };
    let tables = ["solved for", "known", "variable"].map(table);
    tables.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
}

fn is_solved_for(designer: &Designer, var: VarId) -> bool {
    let Plan { model, goal, .. } = designer.plan();
    (!model[var].is_parameter() || model[var].free) && goal.knowns.iter().all(|known| known.var != var)
}
