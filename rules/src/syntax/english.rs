//! Formulas in plain English.

use cutset_results::rounded;

use super::{Aggregate, Expr, Form, Function, Name, Operator};
use crate::duration::TimeUnit;
use crate::words::words;

/// How tightly a phrase holds together. A looser one within a tighter one is put in brackets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grip {
    Clause,
    Logic,
    Comparison,
    Sum,
    Product,
    Power,
    Word,
}

impl Expr {
    pub fn english(&self) -> String {
        self.phrase().0
    }

    /// As a statement that is true or false.
    pub fn english_condition(&self) -> String {
        self.condition(Grip::Clause)
    }

    fn within(&self, grip: Grip) -> String {
        let (text, own) = self.phrase();
        if own < grip { format!("({text})") } else { text }
    }

    fn condition(&self, grip: Grip) -> String {
        match self.form {
            Form::Name(_) | Form::Member(..) => format!("{} is true", self.english()),
            _ => self.within(grip),
        }
    }

    fn phrase(&self) -> (String, Grip) {
        match &self.form {
            Form::Number(value) => (rounded(*value, 15), Grip::Word),
            Form::Text(text) => (format!("\"{text}\""), Grip::Word),
            Form::Name(name) => (name_in_english(name), Grip::Word),
            Form::Array(items) => (list(items), Grip::Word),
            Form::Tagged(value, unit) => {
                let plural = if matches!(value.form, Form::Number(1.0)) { "" } else { "s" };
                let unit = TimeUnit::named(unit).map_or(unit.clone(), |unit| format!("{}{plural}", unit.word()));
                (format!("{} {unit}", value.within(Grip::Word)), Grip::Word)
            }
            Form::Member(owner, name) => {
                (format!("the {} of {}", name_in_english(name), owner.within(Grip::Word)), Grip::Word)
            }
            Form::Negative(value) => (format!("minus {}", value.within(Grip::Word)), Grip::Word),
            Form::Not(value) => match value.form {
                Form::Name(_) | Form::Member(..) => (format!("{} is false", value.english()), Grip::Comparison),
                _ => (format!("it is not so that {}", value.within(Grip::Comparison)), Grip::Comparison),
            },
            Form::Infix(operator, sides) => infix(*operator, &sides[0], &sides[1]),
            Form::Call(name, arguments) => call(name, arguments),
        }
    }
}

fn name_in_english(name: &Name) -> String {
    match name.text.to_lowercase().as_str() {
        "this" => "this equipment".into(),
        "now" => "the current time".into(),
        _ => match name.text.split_once(';') {
            Some((model, _)) => words(model.rsplit(':').next().unwrap_or(model)).join(" "),
            None => name.text.clone(),
        },
    }
}

fn infix(operator: Operator, left: &Expr, right: &Expr) -> (String, Grip) {
    let (words, grip, tighter) = match operator {
        Operator::And | Operator::Or => {
            let side = |side: &Expr| match side.form {
                Form::Infix(inner, _) if inner == operator => side.english(),
                _ => side.condition(Grip::Comparison),
            };
            let word = if operator == Operator::And { "and" } else { "or" };
            return (format!("{} {word} {}", side(left), side(right)), Grip::Logic);
        }
        Operator::ElementOf => ("is one of", Grip::Comparison, Grip::Sum),
        Operator::Equal => ("equals", Grip::Comparison, Grip::Sum),
        Operator::Unequal => ("differs from", Grip::Comparison, Grip::Sum),
        Operator::Less => ("is less than", Grip::Comparison, Grip::Sum),
        Operator::AtMost => ("is at most", Grip::Comparison, Grip::Sum),
        Operator::Greater => ("is greater than", Grip::Comparison, Grip::Sum),
        Operator::AtLeast => ("is at least", Grip::Comparison, Grip::Sum),
        Operator::Is => ("is a kind of", Grip::Comparison, Grip::Sum),
        Operator::Intersection => ("that are also in", Grip::Comparison, Grip::Sum),
        Operator::Union => ("together with", Grip::Comparison, Grip::Sum),
        Operator::Plus => ("plus", Grip::Sum, Grip::Product),
        Operator::Minus => ("minus", Grip::Sum, Grip::Product),
        Operator::Times => ("times", Grip::Product, Grip::Power),
        Operator::Over => ("divided by", Grip::Product, Grip::Power),
        Operator::Raised => ("to the power of", Grip::Power, Grip::Word),
    };
    (format!("{} {words} {}", left.within(grip), right.within(tighter)), grip)
}

fn call(name: &Name, arguments: &[Expr]) -> (String, Grip) {
    let Some(entry) = Function::named(&name.text) else {
        return (format!("{} of {}", name.text, list(arguments)), Grip::Power);
    };
    let is_period = |expr: &Expr| matches!(&expr.form, Form::Tagged(_, unit) if TimeUnit::named(unit).is_some());
    let is_windowed = match entry.function {
        Function::Aggregate(_) => arguments.get(1).is_some_and(is_period),
        Function::Window(_) => arguments.len() > 1,
        _ => false,
    };
    let template = match entry.function {
        Function::Aggregate(Aggregate::Count) if is_windowed => "the number of times it became true that {0}",
        Function::Aggregate(Aggregate::Any) if is_windowed => "{0} at some time",
        Function::Aggregate(Aggregate::All) if is_windowed => "{0} at all times",
        _ => entry.english,
    };
    let takes_condition = ["that {", "which {", "case {", "if {", "{0} at "].iter().any(|cue| template.contains(cue));
    let argument = |index: usize| match arguments.get(index) {
        Some(first) if index == 0 && takes_condition => first.condition(Grip::Comparison),
        other => other.map(|argument| argument.within(Grip::Power)).unwrap_or_default(),
    };
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_string();
    for (slot, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
        let is_list = slot == "*" && !is_windowed && arguments.len() > 1;
        text += &if is_list { list(arguments) } else { argument(slot.parse().unwrap_or(0)) };
        text += rest;
    }
    match (is_windowed, arguments.len()) {
        (true, 2) => text += &format!(" over the last {}", argument(1)),
        (true, _) => text += &format!(" over the {} up to the start of {} from now", argument(1), argument(2)),
        (false, 2) if matches!(entry.function, Function::Timer | Function::DeltaTime) => {
            text += &format!(", in units of {}", argument(1));
        }
        _ => {}
    }
    (text, if template.contains(", o") || template.contains(", c") { Grip::Clause } else { Grip::Power })
}

fn list(items: &[Expr]) -> String {
    let phrases: Vec<String> = items.iter().map(|item| item.within(Grip::Sum)).collect();
    match phrases.split_last() {
        None => "nothing".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("({} and {last})", others.join(", ")),
    }
}
