//! From text to definitions.

pub mod ast;
mod cuts;
mod declaration;
mod error;
mod expression;
mod split;

use std::rc::Rc;

use cutset_flat::Symbols;
use cutset_source::{Diagnostic, Limit, SourceFile, Span};
use pest::Parser as _;

use self::ast::{Definition, Mark, Name, Reference, Submodel, TypeOf};
use self::cuts::CutStatement;
pub use self::error::misspelt_keyword;
use self::split::Statements;

#[derive(pest_derive::Parser)]
#[grammar = "dymola/syntax/grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The file as a definition that holds only definitions and functions.
pub fn parse(file: &SourceFile, symbols: &mut Symbols) -> Result<Definition, Diagnostic> {
    let mut parser = Parser { file, symbols, offset: 0, current: Draft::default(), enclosing: Vec::new() };
    let mut statements = Statements::new(file);
    while let Some(statement) = statements.next()? {
        parser.offset = statement.words.start;
        let pairs = Grammar::parse(Rule::statement, statements.blanked(&statement))
            .map_err(|error| error::syntax_error(&error, file, &statement))?;
        for pair in pairs {
            parser.statement(pair, file.span(statement.words.clone()))?;
        }
    }
    if parser.enclosing.is_empty() {
        return Ok(parser.current.definition);
    }
    let Name { symbol, span } = parser.current.definition.name;
    Err(Diagnostic::error(format!("syntax error: model `{}` has no `end`", &parser.symbols[symbol]))
        .at(span, "expected `end` for this model before the end of the file"))
}

/// A definition whose `end` has not been reached.
#[derive(Default)]
struct Draft {
    definition: Definition,
    cuts: Vec<CutStatement>,
}

struct Parser<'a> {
    file: &'a SourceFile,
    symbols: &'a mut Symbols,
    /// Where in the file the statement at hand begins.
    offset: usize,
    current: Draft,
    enclosing: Vec<Draft>,
}

impl Parser<'_> {
    fn statement(&mut self, statement: Pair, span: Span) -> Result<(), Diagnostic> {
        let mut is_initial = false;
        for pair in statement.into_inner() {
            match pair.as_rule() {
                Rule::EOI => {}
                Rule::model_head => self.begin_model(pair)?,
                Rule::model_end => self.end_model(pair, span)?,
                Rule::function => self.function(pair)?,
                _ if self.enclosing.is_empty() => {
                    return Err(Diagnostic::error("syntax error: this statement is outside any model")
                        .at(span, "expected `model`, `model type` or `function`"));
                }
                Rule::submodels => self.submodels(pair)?,
                Rule::variables => self.variables(pair)?,
                Rule::attributes | Rule::experiment => self.assignments(pair)?,
                Rule::cuts | Rule::nodes => self.cuts(pair),
                Rule::paths => self.paths(pair),
                Rule::connect => self.connection(pair),
                Rule::initial => is_initial = true,
                _ => self.equation(pair, is_initial, span)?,
            }
        }
        Ok(())
    }

    fn begin_model(&mut self, head: Pair) -> Result<(), Diagnostic> {
        let mut definition = Definition::default();
        for pair in head.into_inner() {
            definition.is_type |= pair.as_rule() == Rule::type_word;
            if pair.as_rule() == Rule::name {
                definition.name = self.name(&pair);
                definition.description = self.description_after(definition.name.span);
            }
        }
        let depth = self.enclosing.len() + 1;
        self.file.limits.check_at(Limit::Nesting, depth, "models inside one another", definition.name.span)?;
        self.enclosing.push(std::mem::replace(&mut self.current, Draft { definition, cuts: Vec::new() }));
        Ok(())
    }

    fn end_model(&mut self, end: Pair, span: Span) -> Result<(), Diagnostic> {
        let Some(outer) = self.enclosing.pop() else {
            return Err(Diagnostic::error("syntax error: unexpected `end`").at(span, "no model is open here"));
        };
        let definition = std::mem::replace(&mut self.current, outer).finish(self.symbols)?;
        let Definition { name, description, is_type, .. } = definition;
        let expected = &self.symbols[name.symbol];
        if let Some(other) = only(end, Rule::name).find(|given| given.as_str() != expected) {
            return Err(Diagnostic::error(format!("syntax error: this `end` closes model `{expected}`"))
                .at(self.span(&other), format!("expected `{expected}` or nothing")));
        }
        let outer = &mut self.current.definition;
        if !is_type && !self.enclosing.is_empty() {
            let of = TypeOf::Nested(outer.definitions.len() as u32);
            outer.submodels.push(Submodel { name, of, arguments: Box::default(), description });
        }
        outer.definitions.push(Rc::new(definition));
        Ok(())
    }

    /// Without the blanks and comments that a rule takes in after its last word.
    fn span(&self, pair: &Pair) -> Span {
        let mut last = pair.clone();
        while let Some(inner) = last.clone().into_inner().next_back() {
            last = inner;
        }
        self.file.span(self.offset + pair.as_span().start()..self.offset + last.as_span().end())
    }

    fn word_span(&self, word: &Pair) -> Span {
        let span = word.as_span();
        self.file.span(self.offset + span.start()..self.offset + span.end())
    }

    fn name(&mut self, word: &Pair) -> Name {
        Name { symbol: self.symbols.intern(word.as_str()), span: self.word_span(word) }
    }

    fn reference(&mut self, word: &Pair) -> Reference {
        let text = word.as_str();
        let before_last = text.trim_end_matches(|c| c != ':' && c != '.');
        let marks = [("::", Mark::Submodel), (":", Mark::Cut), ("..", Mark::Path)];
        let last = marks.iter().find(|(mark, _)| before_last.ends_with(mark)).map_or(Mark::Any, |&(_, last)| last);
        let names = text.split([':', '.']).filter(|name| !name.is_empty()).map(|name| match name.contains(' ') {
            true => self.symbols.intern(&name.replace(' ', "")),
            false => self.symbols.intern(name),
        });
        Reference { names: names.collect(), last, span: self.word_span(word) }
    }
}

/// The parts of a pair that match one rule.
fn only(pair: Pair, rule: Rule) -> impl Iterator<Item = Pair> {
    pair.into_inner().filter(move |inner| inner.as_rule() == rule)
}

/// The first part of a pair that matches a rule, where the grammar demands one.
fn part<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    only(pair.clone(), rule).next().expect("the grammar demands this part")
}
