//! The structural report as text: the summary, and the sorted equations as the 1979 program printed them.

use std::fmt::{self, Formatter};

use cutset_flat::{Memo, VarId, rounded_text};
use cutset_source::{TextTable, counted};
use rustc_hash::FxHashSet;

use super::analysis::{Analysis, place, source};
use super::steps::{Kind, Step};
use super::summary::loop_title;

/// Sources stand in one column after the equations that are no longer than this.
const WIDEST_ALIGNED: usize = 76;

impl fmt::Display for Analysis {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if let Some(subject) = self.subject {
            return self.write_why(out, subject);
        }
        let summary = &self.summary;
        writeln!(out, "{}, sorted for {}\n", self.model.title(), summary.purpose())?;
        writeln!(out, "Size: {}", summary.sizes())?;
        writeln!(out, "Sorted: {} in {}", counted(summary.sorted, "equation"), counted(summary.blocks, "block"))?;
        if !summary.is_design {
            writeln!(out, "Index: {}", summary.index)?;
        }
        for section in summary.sections.iter().filter(|section| section.rows.is_empty()) {
            writeln!(out, "{}: none", section.title)?;
        }
        for section in summary.sections.iter().filter(|section| !section.rows.is_empty()) {
            let mut table = TextTable::new(section.headings);
            section.rows.iter().for_each(|(_, cells)| table.row(cells.iter().cloned()));
            writeln!(out, "\n{}: {}", section.title, section.rows.len())?;
            write_indented(out, &table)?;
        }
        let (sorted, aliases) = self.steps.split_at(summary.blocks);
        writeln!(out, "\nSorted equations")?;
        self.write_steps(out, sorted.iter().zip((1..).map(Some)))?;
        if !aliases.is_empty() {
            writeln!(out, "\nAliases")?;
            self.write_steps(out, aliases.iter().map(|step| (step, None)))?;
        }
        Ok(())
    }
}

impl Analysis {
    fn write_steps<'a>(
        &self,
        out: &mut Formatter,
        steps: impl Iterator<Item = (&'a Step, Option<usize>)>,
    ) -> fmt::Result {
        let mut rows: Vec<(Option<usize>, String, String)> = Vec::new();
        let mut steps = steps.peekable();
        let mut open_cycle = None;
        while let Some((step, mut number)) = steps.next() {
            if open_cycle != step.cycle && steps.peek().is_some_and(|(next, _)| next.cycle == step.cycle) {
                open_cycle = step.cycle;
                rows.extend(
                    step.cycle.map(|_| (None, "repeat at events, until nothing changes:".into(), String::new())),
                );
            }
            let indent = if step.cycle.is_some() && step.cycle == open_cycle { "  " } else { "" };
            if step.kind.is_loop() {
                rows.push((number.take(), format!("{indent}┌ {}", loop_title(&self.model, step)), String::new()));
            }
            for (line, left) in step.lines.iter().zip((0..step.lines.len()).rev()) {
                let bracket = match (step.kind.is_loop(), left) {
                    (false, _) => "",
                    (true, 0) => "└ ",
                    (true, _) => "│ ",
                };
                let text = format!("{indent}{bracket}{}", self.line_text(line));
                rows.push((number.take(), text, source(&self.model, &line.equation)));
            }
        }
        let lengths = rows.iter().filter(|(.., source)| !source.is_empty()).map(|(_, text, _)| text.chars().count());
        let width = lengths.filter(|&length| length <= WIDEST_ALIGNED).max().unwrap_or(0);
        let digits = rows.iter().filter_map(|row| row.0).max().map_or(0, |last| last.to_string().len() + 2);
        for (number, text, source) in rows {
            let number = number.map(|number| number.to_string()).unwrap_or_default();
            writeln!(out, "{}", format!("{number:>digits$}  {text:width$}  {source}").trim_end())?;
        }
        Ok(())
    }

    /// From the variable back to what is known.
    fn write_why(&self, out: &mut Formatter, subject: VarId) -> fmt::Result {
        let (model, determiners) = (&self.model, self.determiners());
        let name = model.name(subject);
        match determiners[subject] {
            Some(_) => writeln!(out, "{name} is determined by the first equation, which needs those below it:")?,
            None if self.is_state[subject] => writeln!(out, "{name} is a state, whose derivative is determined by:")?,
            None => writeln!(out, "{name} is known, so no equation determines it.")?,
        }
        let (aliases, sorted): (Vec<&Step>, Vec<&Step>) = self.steps.iter().partition(|step| step.kind == Kind::Alias);
        self.write_steps(out, aliases.into_iter().chain(sorted.into_iter().rev()).map(|step| (step, None)))?;

        let mut known: Vec<VarId> = self.steps.iter().flat_map(Step::holds).chain([subject]).collect();
        let mut listed = FxHashSet::default();
        known.retain(|&var| determiners[var].is_none() && listed.insert(var));
        let (mut seen, mut next) = (Memo::default(), 0);
        while let Some(&var) = known.get(next) {
            next += 1;
            model[var].binding.inspect(|&binding| {
                seen.walk(&model.exprs, binding, |id| {
                    known.extend(model.exprs.as_var(id).filter(|&var| listed.insert(var)));
                    true
                })
            });
        }
        known.sort_by_key(|&var| (model[var].is_parameter(), var));
        let mut table = TextTable::new(&["variable", "kind", "value", "source"]);
        for &var in &known {
            let number = rounded_text(self.values[var]);
            let value = match model[var].binding.filter(|&binding| model.exprs.as_number(binding).is_none()) {
                Some(binding) => format!("{} = {number}", model.text(binding)),
                None if model[var].is_parameter() && self.values[var].is_finite() => number,
                None => String::new(),
            };
            table.row([model.name(var), self.standing(var).into(), value, place(model, model[var].origin.span)]);
        }
        if !known.is_empty() {
            writeln!(out, "\nKnown")?;
        }
        write_indented(out, &table)
    }
}

pub(super) fn write_indented(out: &mut Formatter, table: &TextTable) -> fmt::Result {
    table.to_string().lines().try_for_each(|line| writeln!(out, "  {line}"))
}
