//! The structural report as one page that needs nothing else. `compiler/backend/page/data.js` describes its data.

use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::{FlatModel, Instance, Provenance, VarId, rounded_text};
use cutset_results::script_data;
use cutset_source::{Span, shortened_to};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::analysis::{Analysis, place};
use super::steps::{Line, Step};
use super::summary::Section;
use super::wording::declared_as;

const FRAME: &str = include_str!("../../page/frame.html");
const STYLE: &str = include_str!("../../page/page.css");
const SCRIPTS: [&str; 6] = [
    include_str!("../../page/data.js"),
    include_str!("../../page/elements.js"),
    include_str!("../../page/matrix.js"),
    include_str!("../../page/details.js"),
    include_str!("../../page/browse.js"),
    include_str!("../../page/main.js"),
];

/// Inlined functions can make an equation far longer than anyone reads.
const LONGEST_TEXT: usize = 1500;

impl Analysis {
    pub fn html(&self) -> String {
        let data = script_data(&self.page_data());
        let script = SCRIPTS.join("\n");
        FRAME.replace("/* style */", STYLE).replace("/* script */", &script).replace("/* data */", &data)
    }

    fn page_data(&self) -> Value {
        let (model, summary) = (&self.model, &self.summary);
        let lines = || self.steps.iter().flat_map(|step| &step.lines);
        let mut variables: Vec<VarId> =
            lines().flat_map(|line| line.holds.iter().copied().chain([line.var])).chain(self.subject).collect();
        variables.sort_by_cached_key(|&var| (declared_as(model, var), var));
        variables.dedup();
        let mut number = SecondaryMap::<VarId, Option<usize>>::new();
        variables.iter().enumerate().for_each(|(position, &var)| number[var] = Some(position));
        let mut places = Places::default();

        let row = |line: &Line| {
            let Line { equation, var, value, holds, position } = line;
            let text = |text: String| shortened_to(text, LONGEST_TEXT);
            let is_as_written = *value == Some(equation.right);
            json!([
                if is_as_written { String::new() } else { text(model.equation_text(equation)) },
                value.map(|value| text(model.text(value))),
                number[*var],
                holds.iter().map(|&var| number[var]).collect::<Value>(),
                u32::try_from(*position).ok(),
                equation.origin.instance.index(),
                places.number(model, equation.origin.span),
                remark(equation.provenance),
            ])
        };
        let rows: Value = lines().map(row).collect();
        let variable = |&var: &VarId| {
            let (variable, value) = (&model[var], self.values[var]);
            json!([
                model.name(var),
                variable.origin.instance.index(),
                self.standing(var),
                if variable.is_parameter() && !variable.free && value.is_finite() {
                    rounded_text(value)
                } else {
                    "".into()
                },
                &model.symbols[variable.unit],
                &model.symbols[variable.description],
                places.number(model, variable.origin.span),
                variable.derivative().and_then(|rate| number[rate]),
            ])
        };
        let variables: Value = variables.iter().map(variable).collect();
        let submodel = |Instance { parent, name, class, description, .. }: &Instance| {
            let [name, class, description] = [name, class, description].map(|&symbol| &model.symbols[symbol]);
            json!([name, class, description, parent.map(EntityRef::index)])
        };
        let section = |Section { title, headings, rows, .. }: &Section| {
            let rows = rows.iter().map(|(var, cells)| json!([var.and_then(|var| number[var]), cells]));
            json!({ "title": title, "headings": headings, "rows": rows.collect::<Value>() })
        };
        let block = |step: &Step| json!([step.kind.word(), step.lines.len(), step.cycle.is_some()]);
        let mut figures = vec![
            (summary.equations, "equations"),
            (summary.aliases, "aliases"),
            (summary.sorted, "sorted"),
            (summary.blocks, "blocks"),
        ];
        if !summary.is_design {
            figures.extend([(summary.states.len(), "states"), (summary.index, "index")]);
        }
        let mut data = json!({
            "title": model.title(),
            "subtitle": format!("Sorted for {}. {}.", summary.purpose(), summary.sizes()),
            "figures": figures,
            "subject": self.subject.and_then(|var| number[var]),
        });
        // Assigning moves the large parts in, where `json!` would copy them.
        data["sections"] = summary.sections.iter().map(section).collect();
        data["submodels"] = model.instances.values().map(submodel).collect();
        data["blocks"] = self.steps.iter().map(block).collect();
        (data["variables"], data["rows"], data["places"]) = (variables, rows, places.listed.into());
        data
    }
}

fn remark(provenance: Provenance) -> &'static str {
    match provenance {
        Provenance::Known => "known",
        Provenance::Steady => "steady state",
        Provenance::Start => "start value",
        Provenance::Default => "default",
        Provenance::Connection => "connection",
        Provenance::Initial | Provenance::Written | Provenance::Generated => "",
    }
}

/// Each place in the source once, however many submodels share it.
#[derive(Default)]
struct Places {
    numbers: FxHashMap<Span, usize>,
    listed: Vec<Value>,
}

impl Places {
    fn number(&mut self, model: &FlatModel, span: Span) -> usize {
        *self.numbers.entry(span).or_insert_with(|| {
            let excerpt = model.sources.file(span).map(|file| {
                let (text, bytes) = (file.text(), file.bytes(span));
                let start = text[..bytes.start].rfind('\n').map_or(0, |newline| newline + 1);
                let end = text[bytes.end..].find('\n').map_or(text.len(), |newline| bytes.end + newline);
                let lines = if end - start <= LONGEST_TEXT { start..end } else { bytes };
                shortened_to(text[lines].trim().to_string(), LONGEST_TEXT)
            });
            self.listed.push(json!([place(model, span), excerpt.unwrap_or_default()]));
            self.listed.len() - 1
        })
    }
}
