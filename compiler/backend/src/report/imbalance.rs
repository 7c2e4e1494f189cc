//! The report on a model that cannot be sorted: its under- and over-determined parts, in full.

use std::fmt;

use cutset_flat::{Equation, FlatModel, Origin};
use cutset_source::{TextTable, counted, shortened};
use serde_json::{Value, json};

use super::analysis::{place, source};
use super::text::write_indented;
use super::wording::{Wording, drop_serial_numbers};
use crate::structure::Goal;
use crate::structure::diagnosis::{Imbalance, Region, submodel_name};

pub struct ImbalanceReport {
    model: FlatModel,
    imbalance: Imbalance,
}

impl ImbalanceReport {
    /// `None` if the model's fault is not one of too few or too many equations.
    pub fn new(mut model: FlatModel, goal: &Goal) -> Option<ImbalanceReport> {
        let mut imbalance = Imbalance::of(&mut model, goal)?;
        let mut wording = Wording::of_flat(&mut model);
        for equation in imbalance.under.equations.iter_mut().chain(&mut imbalance.over.equations) {
            *equation = wording.equation(&mut model, *equation);
        }
        drop_serial_numbers(&mut model);
        Some(ImbalanceReport { model, imbalance })
    }

    pub fn json(&self) -> String {
        let model = &self.model;
        let equation = |equation: &Equation| {
            let submodel = model.path(equation.origin.instance);
            json!({ "text": model.equation_text(equation), "source": source(model, equation), "submodel": submodel })
        };
        let region = |Region { variables, equations }: &Region| {
            let variables: Value = variables.iter().map(|&var| model.name(var)).collect();
            json!({ "variables": variables, "equations": equations.iter().map(equation).collect::<Value>() })
        };
        let Imbalance { under, over } = &self.imbalance;
        format!(
            "{:#}\n",
            json!({ "model": model.title(), "underdetermined": region(under), "overdetermined": region(over) })
        )
    }

    /// The rows of each submodel stand together, and the submodels in the order of their likeliest culprits.
    fn table(&self, heading: &str, rows: Vec<(Origin, String)>) -> TextTable {
        let mut first = rustc_hash::FxHashMap::default();
        let ranked =
            rows.into_iter().enumerate().map(|(rank, row)| (*first.entry(row.0.instance).or_insert(rank), row));
        let mut ranked: Vec<(usize, (Origin, String))> = ranked.collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        let mut table = TextTable::new(&["submodel", heading, "source"]);
        for group in ranked.chunk_by(|a, b| a.0 == b.0) {
            let mut submodel = submodel_name(&self.model, group[0].1.0.instance);
            for (_, (origin, text)) in group {
                table.row([std::mem::take(&mut submodel), text.clone(), place(&self.model, origin.span)]);
            }
        }
        table
    }
}

impl fmt::Display for ImbalanceReport {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let model = &self.model;
        writeln!(out, "{} cannot be sorted. The likeliest culprits come first.", model.title())?;
        for (title, region) in [("Under-determined", &self.imbalance.under), ("Over-determined", &self.imbalance.over)]
        {
            let Region { variables, equations } = region;
            if variables.len() == equations.len() {
                continue;
            }
            writeln!(
                out,
                "\n{title}: {} for {}",
                counted(equations.len(), "equation"),
                counted(variables.len(), "variable")
            )?;
            let variables = variables.iter().map(|&var| (model[var].origin, model.name(var)));
            let equations = equations.iter().map(|each| (each.origin, shortened(model.equation_text(each))));
            for (heading, rows) in [("variable", variables.collect::<Vec<_>>()), ("equation", equations.collect())] {
                if !rows.is_empty() {
                    writeln!(out)?;
                    write_indented(out, &self.table(heading, rows))?;
                }
            }
        }
        Ok(())
    }
}
