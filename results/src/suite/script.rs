//! What a Dymola script says about a test: the call of `simulateModel`, and the variables of each `createPlot`.
//! The script is not run, and its other statements are passed over.

use cutset_source::{Diagnostic, Limit, SourceFile, Span, fault};

use super::tokens::{Token, evaluate, tokens};

/// The inputs of `simulateModel`, in the order in which they may be given without names.
const INPUTS: [&str; 7] =
    ["problem", "startTime", "stopTime", "numberOfIntervals", "outputInterval", "method", "tolerance"];

/// What is left open is for the model to say.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Experiment {
    pub start: Option<f64>,
    pub stop: Option<f64>,
    pub interval: Option<f64>,
    pub tolerance: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Script {
    pub experiment: Experiment,
    pub plotted: Vec<String>,
}

struct Call<'t> {
    span: Span,
    /// `None` if its bracket is not closed.
    arguments: Option<Vec<&'t [Token<'t>]>>,
}

impl Script {
    /// For each call of `simulateModel`: the model, if it is named as it should be, the place, and what is asked.
    pub fn runs(file: &SourceFile) -> Vec<(Option<String>, Span, Result<Script, Diagnostic>)> {
        let tokens = tokens(file.text());
        let plots: Result<Vec<_>, _> = calls(file, &tokens, "createPlot").iter().map(Call::curves).collect();
        let run = |call: Call| {
            let script = call
                .experiment(file)
                .and_then(|experiment| Ok(Script { experiment, plotted: plots.clone()?.concat() }));
            (call.model().ok(), call.span, script)
        };
        calls(file, &tokens, "simulateModel").into_iter().map(run).collect()
    }
}

fn calls<'t>(file: &SourceFile, mut rest: &'t [Token<'t>], function: &str) -> Vec<Call<'t>> {
    let mut calls = Vec::new();
    while let Some(name) = rest.split_off_first() {
        if name.text == function && rest.split_off_first().is_some_and(|next| next.text == "(") {
            calls.push(Call { span: file.span(name.bytes.clone()), arguments: arguments(&mut rest) });
        }
    }
    calls
}

/// Takes all up to the closing bracket.
fn arguments<'t>(rest: &mut &'t [Token<'t>]) -> Option<Vec<&'t [Token<'t>]>> {
    let (all, mut arguments, mut start, mut depth) = (std::mem::take(rest), Vec::new(), 0, 0);
    for (at, token) in all.iter().enumerate() {
        depth += token.nesting();
        if depth < 0 || depth == 0 && token.text == "," {
            arguments.push(&all[start..at]);
            start = at + 1;
        }
        if depth < 0 {
            *rest = &all[start..];
            return Some(arguments);
        }
    }
    None
}

impl<'t> Call<'t> {
    fn argument(&self, name: &str) -> Result<Option<&'t [Token<'t>]>, Diagnostic> {
        let all = self.arguments.as_ref().ok_or_else(|| fault(self.span, "the bracket of this call is not closed"))?;
        let is_named = |argument: &&[Token]| argument.get(1).is_some_and(|second| second.text == "=");
        let named = all.iter().copied().filter(is_named).find(|argument| argument[0].text == name);
        let position = INPUTS.iter().position(|input| *input == name);
        let unnamed = || all.get(position?).copied().filter(|argument| !is_named(argument));
        Ok(named.map(|argument| &argument[2..]).or_else(unnamed))
    }

    fn model(&self) -> Result<String, Diagnostic> {
        let name = if let Some([only]) = self.argument("problem")? { only.string() } else { None };
        name.map(|name| name.trim().to_string())
            .filter(|name| !name.is_empty() && !name.contains(['(', '/', '\\']))
            .ok_or_else(|| {
                fault(self.span, "cannot tell which model this simulates")
                    .help("give its name in quotes, without modifiers")
            })
    }

    fn experiment(&self, file: &SourceFile) -> Result<Experiment, Diagnostic> {
        self.model()?;
        let number = |name: &str| {
            let value = |tokens: &[Token]| {
                let place = tokens.first().map_or(self.span, |first| file.span(first.bytes.clone()));
                let unknown =
                    || fault(place, format!("cannot work out {name}")).help("write a number, or arithmetic on numbers");
                evaluate(tokens, file.limits[Limit::Nesting]).ok_or_else(unknown)
            };
            self.argument(name)?.map(value).transpose()
        };
        // Zero stands for "not given".
        let positive = |name| number(name).map(|value| value.filter(|&value| value != 0.0));
        let (start, stop) = (number("startTime")?, number("stopTime")?);
        let divided =
            positive("numberOfIntervals")?.zip(stop).map(|(count, stop)| (stop - start.unwrap_or(0.0)) / count);
        let interval = divided.filter(|&interval| interval != 0.0).or(positive("outputInterval")?);
        Ok(Experiment { start, stop, interval, tolerance: positive("tolerance")? })
    }

    /// The names that stand whole in the list `y`. One that the script computes is no part of a reference.
    fn curves(&self) -> Result<Vec<String>, Diagnostic> {
        let is_element = |three: &&[Token]| matches!(three[0].text, "{" | ",") && matches!(three[2].text, "}" | ",");
        let elements = self.argument("y")?.unwrap_or_default().windows(3).filter(is_element);
        Ok(elements.filter_map(|three| three[1].string()).filter(|name| !name.is_empty()).collect())
    }
}
