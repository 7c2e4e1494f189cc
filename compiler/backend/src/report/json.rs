//! The structural report as JSON.

use cutset_flat::VarId;
use serde_json::{Map, Value, json};

use super::analysis::{Analysis, source};
use super::steps::{Kind, Line, Step};
use super::summary::Section;

impl Analysis {
    /// One block a line, so that a large report is never held as a tree.
    pub fn json(&self) -> String {
        let summary = &self.summary;
        let head = [
            ("model", json!(self.model.title())),
            ("purpose", json!(summary.purpose())),
            ("equations", json!(summary.equations)),
            ("unknowns", json!(summary.unknowns)),
            ("aliases", json!(summary.aliases)),
            ("states", self.names(summary.states.iter().copied())),
            ("index", json!(summary.index)),
        ];
        // The blocks tell all about the loops.
        let sections = summary.sections.iter().filter(|section| section.key != "loops");
        let entries = head.into_iter().chain(sections.map(|section| (section.key, records(section))));
        let entries: String = entries.map(|(key, value)| format!("  \"{key}\": {value},\n")).collect();
        let blocks: Vec<String> = self.steps.iter().map(|step| format!("\n    {}", self.block(step))).collect();
        format!("{{\n{entries}  \"blocks\": [{}\n  ]\n}}\n", blocks.join(","))
    }

    fn names(&self, variables: impl Iterator<Item = VarId>) -> Value {
        variables.map(|var| self.model.name(var)).collect()
    }

    fn block(&self, step: &Step) -> Value {
        let equation = |line: &Line| {
            let (text, source) = (self.model.equation_text(&line.equation), source(&self.model, &line.equation));
            let mut equation = json!({ "text": text, "source": source });
            if line.value.is_some() {
                equation["solved"] = self.line_text(line).into();
            }
            equation
        };
        let mut block = json!({
            "kind": if step.kind.is_loop() { step.kind } else { Kind::Assignment }.word(),
            "unknowns": self.names(step.unknowns()),
            "tearing": self.names(step.tearing()),
            "equations": step.lines.iter().map(equation).collect::<Value>(),
        });
        if step.kind == Kind::Alias {
            block["alias"] = true.into();
        }
        if let Some(cycle) = step.cycle {
            block["cycle"] = (cycle + 1).into();
        }
        block
    }
}

fn records(section: &Section) -> Value {
    let field = |(heading, cell): (&&str, &String)| match heading.strip_prefix('>') {
        Some(key) => (key.to_string(), json!(cell.parse::<u64>().ok())),
        None => (heading.to_string(), json!(cell)),
    };
    section.rows.iter().map(|(_, cells)| section.headings.iter().zip(cells).map(field).collect::<Map<_, _>>()).collect()
}
