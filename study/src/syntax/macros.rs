//! Macro definition and expansion.

use std::collections::HashMap;

use cutset_source::{Diagnostic, Limit, Limits, counted};

use super::token::{Kind, Place, Token, Word};

struct Macro {
    place: Place,
    parameters: Option<Vec<Word>>,
    body: Vec<Token>,
}

/// Tokens still to be scanned, last first, each with the number of files and macros that it lies inside.
type Pending = Vec<(Token, usize)>;

pub struct Macros {
    defined: HashMap<String, Macro>,
    limits: Limits,
    handled: usize,
}

impl Macros {
    pub fn new(limits: Limits) -> Self {
        Macros { defined: HashMap::new(), limits, handled: 0 }
    }

    pub fn is_defined(&self, name: &Word) -> bool {
        self.defined.contains_key(&name.text.to_ascii_lowercase())
    }

    pub fn forget(&mut self, name: &Word) {
        self.defined.remove(&name.text.to_ascii_lowercase());
    }

    pub fn clear(&mut self) {
        self.defined.clear();
    }

    /// Defines `name` from the tokens that follow it in the directive.
    pub fn define(&mut self, name: &Word, rest: &[Token]) -> Result<(), Diagnostic> {
        let (parameters, body) = match rest {
            [open, list @ ..] if open.is("(") && !open.spaced => {
                let close = list.iter().position(|token| token.is(")"));
                let close = close.ok_or_else(|| open.place.error("this list of parameters has no closing `)`"))?;
                (Some(parameter_names(&list[..close])?), &list[close + 1..])
            }
            _ => (None, rest),
        };
        let new = Macro { place: name.place, parameters, body: body.to_vec() };
        match self.defined.get(&name.text.to_ascii_lowercase()) {
            Some(old) if !old.matches(&new) => {
                let fault = name.place.error(format!("the macro `{name}` is already defined, differently"));
                Err(old.place.mark(fault, "first defined here").help("use #redefine to replace it"))
            }
            _ => {
                self.defined.insert(name.text.to_ascii_lowercase(), new);
                Ok(())
            }
        }
    }

    /// Counts work against the limit on tokens, and `depth` against that on nesting.
    pub fn charge(&mut self, tokens: usize, depth: usize, place: Place) -> Result<(), Diagnostic> {
        self.handled += tokens;
        place
            .within(&self.limits, Limit::Nesting, depth, "includes and macros inside one another")
            .map_err(|fault| fault.note("a file that includes itself, or a macro that uses itself, never ends"))?;
        place.within(&self.limits, Limit::Tokens, self.handled, "tokens in the expanded deck")
    }

    /// Replaces every macro in text that lies `depth` includes deep. A faulty call is added to `faults` and dropped;
    /// only a limit ends the expansion.
    pub fn expand(
        &mut self,
        text: Vec<Token>,
        depth: usize,
        faults: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Token>, Diagnostic> {
        let mut pending: Pending = text.into_iter().rev().map(|token| (token, depth)).collect();
        let mut expanded = Vec::new();
        while let Some((token, depth)) = pending.pop() {
            let found = token.word().and_then(|name| Some((self.defined.get(&name.text.to_ascii_lowercase())?, name)));
            let Some((called, name)) = found else {
                expanded.push(token);
                continue;
            };
            match called.take_arguments(&name, &mut pending) {
                Ok(arguments) => {
                    let (before, room) = (pending.len(), self.limits[Limit::Tokens].saturating_sub(self.handled));
                    let replacement = called.substitute(&name, &arguments).take(room.saturating_add(1));
                    pending.extend(replacement.map(|token| (token, depth + 1)));
                    pending[before..].reverse();
                    self.charge(pending.len() - before + 1, depth + 1, name.place)?;
                }
                Err(fault) => faults.push(fault),
            }
        }
        Ok(expanded)
    }
}

fn parameter_names(list: &[Token]) -> Result<Vec<Word>, Diagnostic> {
    let name = |pair: &[Token]| match pair {
        [_, separator] if !separator.is(",") => Err(separator.unexpected("`,` or `)`")),
        _ => pair[0].word().ok_or_else(|| pair[0].unexpected("the name of a parameter")),
    };
    list.chunks(2).map(name).collect()
}

impl Macro {
    fn matches(&self, other: &Macro) -> bool {
        let same = |a: &Token, b: &Token| a.word().map_or(a.kind == b.kind, |word| b.is(&word.text));
        self.parameters.as_ref().map(Vec::len) == other.parameters.as_ref().map(Vec::len)
            && self.body.len() == other.body.len()
            && self.body.iter().zip(&other.body).all(|(a, b)| same(a, b))
    }

    fn take_arguments(&self, name: &Word, pending: &mut Pending) -> Result<Vec<Vec<Token>>, Diagnostic> {
        let Some(parameters) = &self.parameters else { return Ok(Vec::new()) };
        if pending.pop_if(|(token, _)| token.is("(")).is_none() {
            return Err(name.place.error(format!("the macro `{name}` needs its arguments, in parentheses")));
        }
        let (mut arguments, mut current, mut open) = (Vec::new(), Vec::new(), 0);
        loop {
            let (token, _) = pending.pop().ok_or_else(|| name.place.error(format!("`{name}(` has no closing `)`")))?;
            match token.kind {
                Kind::Symbol(")") if open == 0 => break,
                Kind::Symbol(",") if open == 0 => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                Kind::Symbol("(") => open += 1,
                Kind::Symbol(")") => open -= 1,
                _ => {}
            }
            current.push(token);
        }
        if !(parameters.is_empty() && arguments.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if arguments.len() != parameters.len() {
            let message =
                format!("the macro `{name}` takes {}, not {}", counted(parameters.len(), "argument"), arguments.len());
            return Err(self.place.mark(name.place.error(message), "defined here"));
        }
        Ok(arguments)
    }

    fn substitute<'a>(&'a self, name: &Word, arguments: &'a [Vec<Token>]) -> impl Iterator<Item = Token> + 'a {
        let macro_use = Some(name.place.outermost());
        self.body.iter().flat_map(move |token| {
            match self.parameters.iter().flatten().position(|parameter| token.is(&parameter.text)) {
                Some(index) => arguments[index].clone(),
                None => vec![Token { place: Place { macro_use, ..token.place }, ..token.clone() }],
            }
        })
    }
}
