//! Builds the trees of expressions, grouping operands by precedence.

use smallvec::SmallVec;

use super::ast::*;
use super::builder::{Builder, Built, Children, Pair};
use super::excerpt::Rule;

impl<'a> Builder<'a, '_> {
    pub fn boxed_expression(&self, pair: Pair) -> Built<&'a Expr<'a>> {
        Ok(self.arena.alloc(self.expression(pair)?))
    }

    /// Also builds what may stand in an expression's place: `:`, `break` or a partial call.
    pub fn expression(&self, pair: Pair) -> Built<Expr<'a>> {
        let (span, rule) = (self.span(&pair), pair.as_rule());
        let mut children = Children::of(pair);
        let kind = match rule {
            Rule::COLON => ExprKind::Colon,
            Rule::BREAK => ExprKind::Break,
            Rule::partial_call => {
                ExprKind::PartialCall(self.call(self.reference(children.expect_next())?, children.expect_next())?)
            }
            _ => match children.accept(Rule::if_expression).map(Children::of) {
                Some(mut parts) => {
                    let branches = self.branches(&mut parts, |value| self.expression(value))?;
                    parts.next();
                    ExprKind::If(branches, self.boxed_expression(parts.expect_next())?)
                }
                None => self.range(&mut children)?,
            },
        };
        Ok(Expr { kind, span })
    }

    fn range(&self, children: &mut Children) -> Built<ExprKind<'a>> {
        let first = self.chain(children, Precedence::Or)?;
        let mut bounds = SmallVec::<[&Expr; 2]>::new();
        while let Some(colon) = children.next() {
            if bounds.len() == 2 {
                return Err(self.error(&colon, "a range has at most a start, a step and a stop"));
            }
            bounds.push(self.arena.alloc(self.chain(children, Precedence::Or)?));
        }
        Ok(match bounds.pop() {
            Some(stop) => ExprKind::Range { start: self.arena.alloc(first), step: bounds.pop(), stop },
            None => first.kind,
        })
    }

    fn chain(&self, children: &mut Children, level: Precedence) -> Built<Expr<'a>> {
        let first = self.operand(children, level)?;
        let mut rest = Vec::new();
        while let Some(pair) = children.peek() {
            let Some(operator) = Operator::from_symbol(self.word(pair)).filter(|&it| it.precedence() == level) else {
                break;
            };
            if !rest.is_empty() && matches!(level, Precedence::Relation | Precedence::Power) {
                return Err(self.error(pair, &format!("a second `{}` in a row needs brackets", operator.symbol())));
            }
            children.next();
            rest.push((operator, self.operand(children, level)?));
        }
        let Some((_, last)) = rest.last() else { return Ok(first) };
        let span = first.span.to(last.span);
        Ok(Expr { kind: ExprKind::Chain(self.arena.alloc(first), self.arena.alloc_slice_copy(&rest)), span })
    }

    /// An operand of the operators of one level. As other tools do, it accepts a sign after an operator: `a * -b`.
    fn operand(&self, children: &mut Children, level: Precedence) -> Built<Expr<'a>> {
        let prefix = match level {
            Precedence::Or | Precedence::Relation => None,
            Precedence::And => children.accept(Rule::NOT),
            Precedence::Sum | Precedence::Product | Precedence::Power => children.accept(Rule::sign),
        };
        let operand = match level {
            Precedence::Or => self.chain(children, Precedence::And),
            Precedence::And => self.chain(children, Precedence::Relation),
            Precedence::Relation => self.chain(children, Precedence::Sum),
            Precedence::Sum => self.chain(children, Precedence::Product),
            Precedence::Product => self.chain(children, Precedence::Power),
            Precedence::Power => self.primary(children),
        }?;
        let Some(prefix) = prefix else { return Ok(operand) };
        let operand = &*self.arena.alloc(operand);
        let kind = match Operator::from_symbol(prefix.as_str()) {
            Some(sign) => ExprKind::Signed(sign, operand),
            None => ExprKind::Not(operand),
        };
        Ok(Expr { kind, span: self.span(&prefix).to(operand.span) })
    }

    pub fn primary(&self, children: &mut Children) -> Built<Expr<'a>> {
        let pair = children.expect_next();
        let mut span = self.span(&pair);
        let expressions = |pair: Pair| self.list(Children::of(pair), |item| self.expression(item));
        let kind = match pair.as_rule() {
            Rule::number => match self.word(&pair).parse::<f64>() {
                Ok(value) if value.is_finite() && self.word(&pair).bytes().all(|byte| byte.is_ascii_digit()) => {
                    ExprKind::Integer(value)
                }
                Ok(value) if value.is_finite() => ExprKind::Real(value),
                _ => return Err(self.error(&pair, "this number is too large")),
            },
            Rule::boolean => ExprKind::Boolean(self.word(&pair) == "true"),
            Rule::string => ExprKind::String(self.string(&pair)),
            Rule::END => ExprKind::End,
            Rule::reference | Rule::keyword_function => {
                let reference = self.reference(pair)?;
                match children.accept(Rule::arguments).map(|pair| self.call(reference, pair)).transpose()? {
                    Some(call) => {
                        span = call.span;
                        ExprKind::Call(call)
                    }
                    None => ExprKind::Reference(reference),
                }
            }
            Rule::tuple => {
                let kind = self.tuple(pair)?;
                match self.subscripts(children)? {
                    [] => kind,
                    subscripts => ExprKind::Subscripted(self.arena.alloc(Expr { kind, span }), subscripts),
                }
            }
            Rule::array => {
                let mut parts = Children::of(pair.clone());
                let items = std::iter::from_fn(|| parts.accept(Rule::expression));
                let items = self.list(items, |item| self.expression(item))?;
                match self.iterators(&mut parts, &pair)? {
                    [] => ExprKind::Array(items),
                    iterators => ExprKind::Comprehension(&items[0], iterators),
                }
            }
            Rule::matrix => ExprKind::Matrix(self.list(Children::of(pair), expressions)?),
            _ => return Err(self.error(&pair, "`not` needs brackets around it here")),
        };
        Ok(Expr { kind, span })
    }

    fn tuple(&self, pair: Pair) -> Built<ExprKind<'a>> {
        let mut children = Children::of(pair);
        let mut items = SmallVec::<[_; 2]>::new();
        loop {
            items.push(children.accept(Rule::expression).map(|item| self.expression(item)).transpose()?);
            if !children.has(Rule::gap) {
                break;
            }
        }
        Ok(match items[..] {
            [Some(only)] => ExprKind::Parenthesized(self.arena.alloc(only)),
            _ => ExprKind::Tuple(self.arena.alloc_slice_copy(&items)),
        })
    }

    pub fn subscripts(&self, children: &mut Children) -> Built<&'a [Expr<'a>]> {
        let Some(pair) = children.accept(Rule::subscripts) else { return Ok(&[]) };
        self.list(Children::of(pair), |subscript| self.expression(subscript))
    }

    pub fn reference(&self, pair: Pair) -> Built<Reference<'a>> {
        let part = |name: &Pair, subscripts| ReferencePart { name: self.word(name), subscripts, span: self.span(name) };
        if pair.as_rule() == Rule::keyword_function {
            return Ok(Reference { global: false, parts: self.arena.alloc([part(&pair, &[])]) });
        }
        let mut children = Children::of(pair);
        let global = children.has(Rule::root);
        let mut parts = SmallVec::<[_; 8]>::new();
        while let Some(name) = children.next() {
            parts.push(part(&name, self.subscripts(&mut children)?));
        }
        Ok(Reference { global, parts: self.arena.alloc_slice_copy(&parts) })
    }

    pub fn call(&self, function: Reference<'a>, arguments: Pair) -> Built<&'a Call<'a>> {
        let span = function.span().to(self.span(&arguments));
        let mut children = Children::of(arguments.clone());
        let (mut positional, mut named) = (Vec::new(), Vec::new());
        while children.peek().is_some_and(|next| next.as_rule() != Rule::iterators) {
            let argument = children.expect_next();
            if argument.as_rule() == Rule::named_argument {
                let mut parts = Children::of(argument);
                named.push((self.word(&parts.expect_next()), self.expression(parts.expect_next())?));
            } else if named.is_empty() {
                positional.push(self.expression(argument)?);
            } else {
                return Err(self.error(&argument, "an argument after a named one needs a name too"));
            }
        }
        Ok(self.arena.alloc(Call {
            function,
            positional: self.arena.alloc_slice_copy(&positional),
            named: self.arena.alloc_slice_copy(&named),
            iterators: self.iterators(&mut children, &arguments)?,
            span,
        }))
    }
}
