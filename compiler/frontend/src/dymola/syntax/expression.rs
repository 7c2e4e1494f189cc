//! Expressions and lists of them, turned into postfix code.

use cutset_flat::{Binary, Unary};
use cutset_source::{Diagnostic, Span, fault};
use smallvec::SmallVec;

use super::ast::{Argument, CallSite, Expression, Op};
use super::{Pair, Parser, Rule, only, part};
use crate::dymola::builtin::Builtin;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Sign,
    Power,
}

/// Where each expression of a list ends in the code, and its place in the text.
type Pieces = SmallVec<[(usize, Span); 2]>;

impl Parser<'_> {
    pub(super) fn expression(&mut self, pair: Pair) -> Result<Expression, Diagnostic> {
        let (span, mut code) = (self.span(&pair), Vec::new());
        self.emit(pair, false, &mut code)?;
        Ok(Expression { code: code.into(), span })
    }

    pub(super) fn parameter_list(&mut self, list: Pair) -> Result<Box<[Argument]>, Diagnostic> {
        let mut arguments = Vec::new();
        for pair in list.into_inner() {
            let mut code = Vec::new();
            let (name, pieces) = self.argument(pair, true, &mut code)?;
            let (mut code, mut taken) = (code.into_iter(), 0);
            for (end, span) in pieces {
                let value = Expression { code: code.by_ref().take(end - taken).collect(), span };
                arguments.push(Argument { name: name.as_ref().map(|name| Box::new(self.reference(name))), value });
                taken = end;
            }
        }
        Ok(arguments.into())
    }

    pub(super) fn call(&mut self, function: &Pair, list: Pair, code: &mut Vec<Op>) -> Result<(), Diagnostic> {
        let takes_one = Builtin::named(function.as_str()).is_some_and(|builtin| *builtin.arity().end() == 1);
        let spaces_separate = !takes_one && only(list.clone(), Rule::comma).next().is_none();
        let mut arguments = Vec::new();
        for pair in list.into_inner() {
            let (name, pieces) = self.argument(pair, spaces_separate, code)?;
            let name = name.map(|name| self.symbols.intern(name.as_str()));
            arguments.extend(pieces.into_iter().map(|(_, span)| (name, span)));
        }
        code.push(Op::Call(Box::new(CallSite { function: self.name(function), arguments })));
        Ok(())
    }

    /// One item of a list in brackets, with its name. Punctuation gives no pieces.
    fn argument<'p>(
        &mut self,
        pair: Pair<'p>,
        spaces_separate: bool,
        code: &mut Vec<Op>,
    ) -> Result<(Option<Pair<'p>>, Pieces), Diagnostic> {
        match pair.as_rule() {
            Rule::expression => Ok((None, self.emit(pair, spaces_separate, code)?)),
            Rule::named_value => {
                let (name, span) = (part(&pair, Rule::reference), self.span(&pair));
                match only(pair.clone(), Rule::braced).next() {
                    Some(braced) => self.array(braced, code)?,
                    None => drop(self.emit(part(&pair, Rule::expression), false, code)?),
                }
                Ok((Some(name), Pieces::from_slice(&[(code.len(), span)])))
            }
            _ => Ok((None, Pieces::new())),
        }
    }

    /// Operator precedence by the shunting-yard method. Where spaces separate, `a -b` is two expressions.
    fn emit(&mut self, expression: Pair, spaces_separate: bool, code: &mut Vec<Op>) -> Result<Pieces, Diagnostic> {
        let mut pieces = Pieces::new();
        let mut waiting: Vec<(Precedence, Op)> = Vec::new();
        let mut span = None::<Span>;
        let mut pairs = expression.into_inner();
        while let Some(pair) = pairs.next() {
            let mut rule = pair.as_rule();
            if rule == Rule::infix && spaces_separate && self.is_loose_sign(&pair) {
                code.extend(waiting.drain(..).rev().map(|(_, op)| op));
                pieces.push((code.len(), span.take().unwrap_or_default()));
                rule = Rule::prefix;
            }
            let mut here = self.span(&pair);
            match (rule, pair.as_str()) {
                (Rule::prefix, "+") => {}
                (Rule::prefix, "-") => waiting.push((Precedence::Sign, Op::Unary(Unary::Neg))),
                (Rule::prefix, _) => waiting.push((Precedence::Not, Op::Unary(Unary::Not))),
                (Rule::infix, word) => {
                    let (precedence, op) = infix(word);
                    while let Some((earlier, op)) = waiting.pop_if(|(earlier, _)| *earlier >= precedence) {
                        if (earlier, precedence) == (Precedence::Relation, Precedence::Relation) {
                            return Err(Diagnostic::error("syntax error: two relations in a row")
                                .at(here, "expected `and` or `or` between two whole relations"));
                        }
                        code.push(op);
                    }
                    waiting.push((precedence, Op::Binary(op)));
                }
                (Rule::reference, _) if pairs.peek().is_some_and(|next| next.as_rule() == Rule::arguments) => {
                    let list = pairs.next().expect("it has just been seen");
                    here = here.to(self.span(&list));
                    self.call(&pair, list, code)?;
                }
                _ => self.primary(pair, code)?,
            }
            span = Some(span.map_or(here, |start| start.to(here)));
        }
        code.extend(waiting.into_iter().rev().map(|(_, op)| op));
        pieces.push((code.len(), span.unwrap_or_default()));
        Ok(pieces)
    }

    fn primary(&mut self, pair: Pair, code: &mut Vec<Op>) -> Result<(), Diagnostic> {
        match pair.as_rule() {
            Rule::reference => code.push(Op::Name(Box::new(self.reference(&pair)))),
            Rule::text => code.push(Op::Text(self.symbols.intern(pair.as_str().trim_matches('"')))),
            Rule::number => match pair.as_str().parse::<f64>() {
                Ok(number) if number.is_finite() => code.push(Op::Number(number)),
                _ => return Err(fault(self.word_span(&pair), "this number is too large")),
            },
            Rule::prime => match code.last_mut() {
                Some(Op::Derivative(order)) => *order += 1,
                _ => code.push(Op::Derivative(1)),
            },
            Rule::array => self.array(pair, code)?,
            // Brackets hold one expression, and a conditional two more for each choice.
            _ => {
                let mut count = 0;
                for inner in only(pair, Rule::expression) {
                    self.emit(inner, false, code)?;
                    count += 1;
                }
                code.extend(std::iter::repeat_n(Op::Select, count / 2));
            }
        }
        Ok(())
    }

    /// With semicolons, it is an array of its rows.
    fn array(&mut self, array: Pair, code: &mut Vec<Op>) -> Result<(), Diagnostic> {
        let (mut elements, mut rows) = (0, 0);
        for pair in array.into_inner() {
            match pair.as_rule() {
                Rule::expression => elements += self.emit(pair, true, code)?.len(),
                Rule::braced => {
                    self.array(pair, code)?;
                    elements += 1;
                }
                Rule::semicolon | Rule::close_square if elements > 0 && (rows > 0 || pair.as_str() == ";") => {
                    code.push(Op::Array(std::mem::take(&mut elements)));
                    rows += 1;
                }
                _ => {}
            }
        }
        code.push(Op::Array(elements + rows));
        Ok(())
    }

    /// A sign with a space before it and none after it.
    fn is_loose_sign(&self, operator: &Pair) -> bool {
        let (before, after) = self.file.text().split_at(self.offset + operator.as_span().start());
        matches!(operator.as_str(), "+" | "-")
            && before.ends_with(char::is_whitespace)
            && !after[1..].starts_with(char::is_whitespace)
    }
}

/// Every operator groups from the left, powers too, as in Algol 60.
fn infix(word: &str) -> (Precedence, Binary) {
    match word {
        "or" => (Precedence::Or, Binary::Or),
        "and" => (Precedence::And, Binary::And),
        "<" => (Precedence::Relation, Binary::Less),
        "<=" => (Precedence::Relation, Binary::LessEqual),
        ">" => (Precedence::Relation, Binary::Greater),
        ">=" => (Precedence::Relation, Binary::GreaterEqual),
        "==" => (Precedence::Relation, Binary::Equal),
        "<>" => (Precedence::Relation, Binary::NotEqual),
        "+" => (Precedence::Sum, Binary::Add),
        "-" => (Precedence::Sum, Binary::Sub),
        "*" => (Precedence::Product, Binary::Mul),
        "/" => (Precedence::Product, Binary::Div),
        _ => (Precedence::Power, Binary::Pow),
    }
}
