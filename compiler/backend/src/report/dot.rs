//! The dependencies between blocks, for Graphviz.

use std::collections::BTreeSet;

use cutset_flat::ids::EntityRef;
use cutset_flat::{Role, VarId};
use cutset_source::shortened;

use super::analysis::Analysis;
use super::steps::{Kind, Step};
use super::summary::loop_title;
use crate::structure::diagnosis::names;

impl Analysis {
    /// Blocks are boxes, and states and inputs ellipses. A dashed arrow integrates a derivative.
    pub fn dot(&self) -> String {
        let (model, determiners) = (&self.model, self.determiners());
        let is_source = |var: VarId| self.is_state[var] || model[var].role == Role::Input;
        let node = |var: VarId| match determiners[var] {
            Some(step) => Some(format!("block{}", step + 1)),
            None => is_source(var).then(|| format!("known{}", var.index())),
        };
        let mut lines = vec![
            "rankdir=LR".to_string(),
            "node [shape=box, style=\"filled,rounded\", fontname=\"Helvetica\", color=\"#8592a0\"]".to_string(),
            "edge [color=\"#8592a0\"]".to_string(),
        ];
        let mut sources = BTreeSet::new();
        let is_shown = |step: &Step| step.kind != Kind::Alias || self.subject.is_some();
        for (step, number) in self.steps.iter().zip(1..).filter(|(step, _)| is_shown(step)) {
            let (label, colour) = match step.kind {
                Kind::Assignment | Kind::Alias => (shortened(self.line_text(&step.lines[0])), "#ffffff"),
                kind => {
                    let label = format!("{}\n{}", loop_title(model, step), names(model, step.unknowns()));
                    (label, if kind == Kind::Linear { "#d9f0ec" } else { "#fde3d0" })
                }
            };
            let own = format!("block{number}");
            lines.push(format!("{own} [label={}, fillcolor=\"{colour}\"]", quoted(&label)));
            sources.extend(step.holds().filter(|&var| determiners[var].is_none() && is_source(var)));
            let needs: BTreeSet<String> = step.holds().filter_map(node).filter(|other| *other != own).collect();
            lines.extend(needs.into_iter().map(|other| format!("{other} -> {own}")));
        }
        let is_integrated = |var: VarId| model[var].derivative().is_some_and(|rate| determiners[rate].is_some());
        sources.extend(model.variables.keys().filter(|&var| self.is_state[var] && is_integrated(var)));
        for &var in &sources {
            let (own, label) = (format!("known{}", var.index()), quoted(&model.name(var)));
            lines.push(format!("{own} [label={label}, shape=ellipse, fillcolor=\"#dde8fb\"]"));
            let rate = model[var].derivative().filter(|rate| determiners[*rate].is_some() || sources.contains(rate));
            lines.extend(rate.and_then(node).map(|rate| format!("{rate} -> {own} [style=dashed, constraint=false]")));
        }
        format!("digraph {} {{\n  {};\n}}\n", quoted(model.title()), lines.join(";\n  "))
    }
}

/// Graphviz reads backslash escapes and HTML entities in a quoted label.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n"))
}
