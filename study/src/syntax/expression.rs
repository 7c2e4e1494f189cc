//! Expressions, by precedence climbing. One ends at the first token that cannot continue it.

use super::Value;
use super::ast::{Call, Expr, Form, Probe};
use super::parser::{Parsed, Parser};
use super::token::{Kind, Word};
use crate::calendar::MONTHS;

/// Loosest first.
const BINARY: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let condition = parser.binary(0)?;
            let place = parser.place();
            if !parser.accept("?") {
                return Ok(condition);
            }
            let yes = parser.expression()?;
            parser.expect(":")?;
            Ok(Expr { form: Form::Conditional(Box::new([condition, yes, parser.expression()?])), place })
        })
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let outer = self.depth;
        let parsed = self.descend().and_then(|()| parse(self));
        self.depth = outer;
        parsed
    }

    fn symbol(&self) -> Option<&'static str> {
        match self.peek(0)?.kind {
            Kind::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    fn binary(&mut self, loosest: usize) -> Parsed<Expr> {
        let mut left = self.unary()?;
        while let Some(symbol) = self.symbol()
            && let Some(level) = BINARY.iter().position(|level| level.contains(&symbol))
            && level >= loosest
        {
            // Each link of a chain makes the tree one level deeper.
            self.descend()?;
            let place = self.place();
            self.at += 1;
            let right = self.nested(|parser| parser.binary(level + 1))?;
            left = Expr { form: Form::Binary(symbol, Box::new([left, right])), place };
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let place = self.place();
        if let Some(symbol @ ("+" | "-" | "!" | "~")) = self.symbol() {
            self.at += 1;
            return Ok(Expr { form: Form::Unary(symbol, Box::new(self.nested(Self::unary)?)), place });
        }
        if let Some(month) = MONTHS.iter().position(|month| self.sees(0, month))
            && self.day_follows()
        {
            self.at += 1;
            return Ok(Expr { form: Form::Date(month, Box::new(self.nested(Self::unary)?)), place });
        }
        let feet = self.operand()?;
        let place = self.place();
        if !self.accept("'") {
            return Ok(feet);
        }
        Ok(Expr { form: Form::Binary("'", Box::new([feet, self.nested(Self::unary)?])), place })
    }

    /// A month's name alone is a choice, as in `hdMon = Jan`.
    fn day_follows(&self) -> bool {
        self.peek(1).is_some_and(|next| match &next.kind {
            Kind::Int(_) | Kind::Float(_) | Kind::Symbol("(" | "[" | "@" | "+" | "-") => true,
            Kind::Word(word) => !self.sees(2, "=") && !self.classes.begins_statement(word),
            _ => false,
        })
    }

    pub fn operand(&mut self) -> Parsed<Expr> {
        let place = self.place();
        let form = match self.peek(0).map(|token| &token.kind) {
            Some(Kind::Int(value)) => Form::Literal(Value::Int(*value)),
            Some(Kind::Float(value)) => Form::Literal(Value::Float(*value)),
            Some(Kind::Text(text)) => Form::Literal(Value::Text(text.clone())),
            Some(Kind::Word(_)) if self.sees(1, "(") => return Ok(Expr { form: Form::Call(self.call()?), place }),
            // A word before `=` begins the next statement, so a value is missing.
            Some(Kind::Word(text)) if !self.sees(1, "=") => Form::Word(Word { text: text.clone(), place }),
            Some(Kind::Symbol("@")) => return Ok(Expr { form: Form::Probe(self.probe()?), place }),
            Some(Kind::Symbol(open @ ("(" | "["))) => {
                self.at += 1;
                let inner = self.expression()?;
                self.expect(if *open == "(" { ")" } else { "]" })?;
                return Ok(inner);
            }
            _ => return Err(self.unexpected("a value")),
        };
        self.at += 1;
        Ok(Expr { form, place })
    }

    fn call(&mut self) -> Parsed<Call> {
        let mut call = Call { name: self.word("a function")?, arguments: Vec::new(), default: None };
        self.expect("(")?;
        let mut more = !self.sees(0, ")");
        while more {
            if self.accept("default") {
                call.default = Some(Box::new(self.expression()?));
                break;
            }
            call.arguments.push(self.expression()?);
            more = self.accept(",") || self.sees(0, "default");
        }
        if self.accept(")") { Ok(call) } else { Err(self.unexpected(if more { "`)`" } else { "`,` or `)`" })) }
    }

    pub fn probe(&mut self) -> Parsed<Probe> {
        self.expect("@")?;
        let mut probe = Probe { class: self.word("the name of a class")?, object: None, path: Vec::new() };
        if self.accept("[") {
            probe.object = Some(Box::new(self.expression()?));
            self.expect("]")?;
        }
        while probe.path.is_empty() || self.sees(0, ".") {
            self.expect(".")?;
            let (name, mut subscripts) = (self.word("the name of a member")?, Vec::new());
            while self.accept("[") {
                subscripts.extend(self.list(Self::expression)?);
                self.expect("]")?;
            }
            probe.path.push((name, subscripts));
        }
        Ok(probe)
    }
}
