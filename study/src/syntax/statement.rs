//! Statements. Semicolons are optional, so a statement is known by its first word and by whether `=` follows.

use std::collections::HashSet;
use std::rc::Rc;

use cutset_source::Limits;

use super::ast::*;
use super::parser::{Parsed, Parser};
use super::token::{Kind, Token, Word};
use super::{CSE_CLASSES, Type};
use crate::calendar::MONTHS;
use crate::messages::Messages;

const COMMANDS: [&str; 9] = ["ALTER", "DELETE", "DEFTYPE", "END", "RUN", "CLEAR", "$CLASS", "$CONNECT", "$DESIGN"];
const MARKS: [(&str, Mark); 4] =
    [("AUTOSIZE", Mark::Autosize), ("UNSET", Mark::Unset), ("REQUIRE", Mark::Require), ("FREEZE", Mark::Freeze)];
const CLAUSES: [(&str, Clause); 3] = [("LIKE", Clause::Like), ("COPY", Clause::Copy), ("USETYPE", Clause::UseType)];
const TYPES: [(&str, Type); 4] =
    [("INTEGER", Type::Int), ("FLOAT", Type::Float), ("STRING", Type::Text), ("DOY", Type::Int)];

fn lookup<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, meaning)| meaning)
}

fn is_among(words: &[&str], word: &str) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether the language itself gives the word a meaning, so that it cannot name a function or a class.
pub fn is_keyword(word: &str) -> bool {
    ClassNames::default().begins_statement(word)
        || lookup(&CLAUSES, word).is_some()
        || is_among(&["default", "function", "variable"], word)
        || is_among(&MONTHS, word)
}

/// CSE's classes, and those that `$CLASS` has added.
#[derive(Default)]
pub struct ClassNames(HashSet<String>);

impl ClassNames {
    fn contains(&self, word: &str) -> bool {
        CSE_CLASSES.iter().any(|(name, _)| name.eq_ignore_ascii_case(word)) || self.is_added(word)
    }

    fn is_added(&self, word: &str) -> bool {
        self.0.contains(&word.to_ascii_uppercase())
    }

    /// The class in `ENDclass`.
    fn ended_by<'a>(&self, word: &'a str) -> Option<&'a str> {
        word.split_at_checked(3)
            .filter(|(end, class)| end.eq_ignore_ascii_case("end") && self.contains(class))
            .map(|(_, class)| class)
    }

    pub fn begins_statement(&self, word: &str) -> bool {
        is_among(&COMMANDS, word)
            || lookup(&MARKS, word).is_some()
            || lookup(&TYPES, word).is_some()
            || self.contains(word)
            || self.ended_by(word).is_some()
    }
}

/// Every statement that is well formed. After a fault, parsing goes on at the next statement.
pub fn parse(tokens: &[Token], limits: Limits, messages: &mut Messages) -> Vec<Statement> {
    let mut parser = Parser::new(tokens, limits);
    let mut statements = Vec::new();
    while parser.peek(0).is_some() && !messages.is_full() {
        let start = parser.at;
        if parser.accept(";") {
            continue;
        }
        match messages.keep(parser.statement()) {
            Some(statement) => statements.push(statement),
            None => {
                parser.at = parser.at.max(start + 1);
                parser.skip_to_statement();
            }
        }
    }
    statements
}

impl Parser<'_> {
    fn at_statement(&self) -> bool {
        let word = self.peek(0).and_then(Token::word);
        word.is_some_and(|word| self.sees(1, "=") || self.classes.begins_statement(&word.text))
    }

    fn skip_to_statement(&mut self) {
        while self.peek(0).is_some() && !self.sees(0, ";") && !self.at_statement() {
            // The class in a probe begins no statement.
            self.at += if self.sees(0, "@") { 2 } else { 1 };
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let expected = "a class, a member or a command";
        if ["=", ".", "["].iter().any(|symbol| self.sees(1, symbol)) {
            return Ok(Statement::Assign {
                member: self.assigned(expected)?,
                values: self.list(Self::expression)?.into(),
            });
        }
        let first = self.word(expected)?;
        if let Some(mark) = lookup(&MARKS, &first.text) {
            return Ok(Statement::Mark(mark, self.word("the name of a member")?));
        }
        if let Some(result) = lookup(&TYPES, &first.text) {
            return self.function(result);
        }
        if self.classes.contains(&first.text) {
            return self.begin(first, false);
        }
        if let Some(class) = self.classes.ended_by(&first.text) {
            let class = Some(Word { text: class.into(), place: first.place });
            return Ok(Statement::End { class, name: self.optional_name()?, place: first.place });
        }
        Ok(match first.text.to_ascii_uppercase().as_str() {
            "DEFTYPE" => self.class().and_then(|class| self.begin(class, true))?,
            "ALTER" => Statement::Alter { class: self.class()?, name: self.name()? },
            "DELETE" => Statement::Delete { class: self.class()?, name: self.name()? },
            "END" => Statement::End { class: None, name: self.optional_name()?, place: first.place },
            "RUN" => Statement::Run(first.place),
            "CLEAR" => Statement::Clear,
            "$CLASS" => self.class_definition()?,
            "$CONNECT" => Statement::Connect { cut: self.assigned("the name of a cut")?, to: self.probe()?.into() },
            "$DESIGN" => Statement::Design {
                variable: self.assigned("the name of a variable")?,
                value: self.expression()?.into(),
            },
            _ => {
                let fault = first.place.error(format!("`{first}` is not a class or a command, and no `=` follows it"));
                let known =
                    CSE_CLASSES.iter().map(|(name, _)| *name).chain(COMMANDS).chain(MARKS.map(|(name, _)| name));
                return Err(fault.suggest(&first.text, known));
            }
        })
    }

    /// A dotted name with any whole-number subscripts, and the `=` after it.
    fn assigned(&mut self, expected: &str) -> Parsed<Word> {
        let first = self.word(expected)?;
        let mut text = first.to_string();
        while !self.accept("=") {
            match self.peek(0).map(|token| &token.kind) {
                Some(Kind::Symbol(symbol @ ("." | "[" | "," | "]"))) => text += symbol,
                Some(Kind::Word(word)) if text.ends_with('.') => text += word,
                Some(Kind::Int(index)) if text.ends_with(['[', ',']) => text += &index.to_string(),
                _ => return Err(self.unexpected("`=`")),
            }
            self.at += 1;
        }
        Ok(Word { text: text.into(), ..first })
    }

    fn class(&mut self) -> Parsed<Word> {
        let class = self.word("the name of a class")?;
        if self.classes.contains(&class.text) {
            return Ok(class);
        }
        let fault = class.place.error(format!("there is no class `{class}`"));
        Err(fault.suggest(&class.text, CSE_CLASSES.map(|(name, _)| name)))
    }

    /// Where a name must stand, a class of the deck's own is one too, as in `Pump pump`.
    fn name(&mut self) -> Parsed<Expr> {
        if self.peek(0).and_then(Token::word).is_some_and(|word| self.classes.is_added(&word.text)) {
            return self.operand();
        }
        self.optional_name()?.ok_or_else(|| self.unexpected("the name of an object (a reserved word needs quotes)"))
    }

    fn optional_name(&mut self) -> Parsed<Option<Expr>> {
        let named = self.peek(0).is_some_and(|next| match &next.kind {
            Kind::Word(word) => !self.at_statement() && lookup(&CLAUSES, word).is_none(),
            kind => matches!(kind, Kind::Text(_) | Kind::Symbol("(")),
        });
        named.then(|| self.operand()).transpose()
    }

    fn begin(&mut self, class: Word, is_type: bool) -> Parsed<Statement> {
        let name =
            if is_type || self.classes.is_added(&class.text) { Some(self.name()?) } else { self.optional_name()? };
        let clause = CLAUSES.into_iter().find(|(word, _)| self.accept(word));
        let from = clause.map(|(_, clause)| self.name().map(|name| (clause, name))).transpose()?;
        Ok(Statement::Begin { class, name, from, is_type })
    }

    fn function(&mut self, result: Type) -> Parsed<Statement> {
        if self.sees(0, "VARIABLE") {
            return Err(self.place().error("VARIABLE is reserved, and a deck has no variables").help("use #define"));
        }
        self.expect("FUNCTION")?;
        let name = self.word("the function's name")?;
        self.expect("(")?;
        let parameters = if self.sees(0, ")") { Vec::new() } else { self.list(Self::parameter)? };
        self.expect(")")?;
        self.expect("=")?;
        Ok(Statement::Function(Rc::new(FunctionDefinition { name, result, parameters, body: self.expression()? })))
    }

    fn parameter(&mut self) -> Parsed<(Word, Type)> {
        let declared = TYPES.into_iter().find(|(word, _)| self.accept(word));
        let (_, declared) = declared.ok_or_else(|| self.unexpected("INTEGER, FLOAT, STRING or DOY"))?;
        Ok((self.word("the parameter's name")?, declared))
    }

    fn class_definition(&mut self) -> Parsed<Statement> {
        let name = self.word("a name for the class")?;
        self.expect("=")?;
        if is_keyword(&name.text) {
            return Err(name.place.error(format!("`{name}` is a reserved word, and cannot name a new class")));
        }
        self.classes.0.insert(name.text.to_ascii_uppercase());
        let model_type = self.expression()?;
        let owner = self.accept("IN").then(|| self.class()).transpose()?;
        let cut = (owner.is_some() && self.accept("AT")).then(|| self.word("the name of a cut")).transpose()?;
        Ok(Statement::Class(ClassDefinition { name, model_type, owner, cut }))
    }
}
