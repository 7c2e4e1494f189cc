//! Rules in plain English.

use cutset_results::rounded;

use super::{Formula, Rule, RuleSet, Sum, Template};
use crate::duration::Duration;

impl RuleSet {
    pub fn english(&self) -> String {
        let definitions = self.definitions.iter().map(|definition| {
            let steps: Vec<String> = definition.formulas.iter().map(Formula::english).collect();
            let of = if definition.parameters.is_empty() {
                "".into()
            } else {
                format!(" of {}", definition.parameters.join(" and "))
            };
            let (last, earlier) = (steps.len() - 1, definition.formulas.iter().zip(&steps));
            let helpers: String =
                earlier.take(last).map(|(own, step)| format!(", where {} is {step}", own.name)).collect();
            format!("Let {}{of} be {}{helpers}.\n", definition.name, steps[last])
        });
        let paragraphs = std::iter::once(definitions.collect()).chain(self.rules.iter().map(Rule::english));
        paragraphs.filter(|paragraph: &String| !paragraph.is_empty()).collect::<Vec<_>>().join("\n")
    }
}

impl Formula {
    pub fn english(&self) -> String {
        let (value, unit) =
            (self.expr.english(), if self.unit.is_empty() { "".into() } else { format!(", in {}", self.unit) });
        match self.sum {
            None => format!("{value}{unit}"),
            Some(Sum::OfRows) => format!("the running sum of {value}{unit}"),
            Some(Sum::OverTime(size)) => format!("the sum over time, in steps of {}, of {value}{unit}", Duration(size)),
        }
    }
}

impl Rule {
    fn english(&self) -> String {
        let mut lines =
            vec![if self.name == self.id { self.id.clone() } else { format!("{} ({})", self.name, self.id) }];
        lines.extend((!self.equipment.is_empty()).then(|| format!("Applies to each {}.", self.equipment)));
        lines.extend(self.filters.iter().map(|filter| format!("Applies only where {}.", filter.english_condition())));
        let is_result = |formula: &Formula| self.result().is_some_and(|result| std::ptr::eq(result, formula));
        let steps = self.formulas.iter().filter(|formula| !is_result(formula));
        lines.extend(steps.map(|formula| format!("Let {} be {}.", formula.name, formula.english())));
        lines.push(self.criterion());
        lines.extend(self.impacts.iter().map(|impact| format!("Its {} is {}.", impact.name, impact.english())));
        lines.join("\n  ") + "\n"
    }

    /// One sentence that says when the rule is faulted.
    pub(crate) fn criterion(&self) -> String {
        let Some(result) = self.result() else { return String::new() };
        let (window, value, condition) = (Duration(self.window), result.english(), result.expr.english_condition());
        let percent = |share: f64| format!("{} %", rounded(100.0 * share, 3));
        let during = |bound: &str, share: f64| match (self.window, share) {
            (0.0, _) => String::new(),
            (_, 1.0) => format!(", throughout the last {window},"),
            _ => format!(", for {bound} {} of the last {window},", percent(share)),
        };
        match self.template {
            Template::AnyFault { share, share_off } => {
                let clears = share_off.map(|off| format!(" It clears below {}.", percent(off))).unwrap_or_default();
                format!("There is a fault when{} {condition}.{clears}", during("at least", share))
            }
            Template::Hysteresis { limits, share } => {
                let sides = ["below", "above"].iter().zip(limits).filter(|(_, limit)| limit.is_finite());
                let sides: Vec<String> = sides.map(|(side, limit)| format!("{side} {}", rounded(limit, 15))).collect();
                format!("There is a fault when{} {value} is {}.", during("more than", share), sides.join(" or "))
            }
            Template::Frequency { count } => {
                format!(
                    "There is a fault when, more than {count} times in the last {window}, it came to be that {condition}."
                )
            }
            Template::Unchanging => format!("There is a fault when {value} has not changed for more than {window}."),
        }
    }
}
