//! Builds the trees of equations and statements.

use super::ast::*;
use super::builder::{Builder, Built, Children, Pair};
use super::excerpt::Rule;

impl<'a> Builder<'a, '_> {
    pub fn equation(&self, pair: Pair) -> Built<Equation<'a>> {
        let mut outer = Children::of(pair);
        let pair = outer.expect_next();
        let span = self.span(&pair);
        let block = |block: Pair| self.list(Children::of(block), |equation| self.equation(equation));
        let mut children = Children::of(pair.clone());
        let kind = match pair.as_rule() {
            Rule::connect => EquationKind::Connect(self.connected(pair)?),
            Rule::if_equation => EquationKind::If(
                self.branches(&mut children, block)?,
                if children.has(Rule::ELSE) { block(children.expect_next())? } else { &[] },
            ),
            Rule::when_equation => EquationKind::When(self.branches(&mut children, block)?),
            Rule::for_equation => {
                EquationKind::For(self.iterators(&mut children, &pair)?, block(children.expect_next())?)
            }
            _ => {
                let left = self.boxed_expression(children.expect_next())?;
                match (children.next(), left.kind) {
                    (Some(right), _) => EquationKind::Equality(left, self.boxed_expression(right)?),
                    (None, ExprKind::Call(call)) => EquationKind::Call(call),
                    (None, _) => return Err(self.error(&pair, "an equation needs `=` and a right side")),
                }
            }
        };
        Ok(Equation { kind, description: self.description(&mut outer), span })
    }

    pub fn connected(&self, connect: Pair) -> Built<&'a [Reference<'a>; 2]> {
        let mut children = Children::of(connect);
        Ok(self.arena.alloc([self.reference(children.expect_next())?, self.reference(children.expect_next())?]))
    }

    pub fn statement(&self, pair: Pair) -> Built<Statement<'a>> {
        let mut outer = Children::of(pair);
        let pair = outer.expect_next();
        let (span, rule) = (self.span(&pair), pair.as_rule());
        let block = |block: Pair| self.list(Children::of(block), |statement| self.statement(statement));
        let mut children = Children::of(pair.clone());
        let kind = match rule {
            Rule::BREAK => StatementKind::Break,
            Rule::RETURN => StatementKind::Return,
            Rule::if_statement => StatementKind::If(
                self.branches(&mut children, block)?,
                if children.has(Rule::ELSE) { block(children.expect_next())? } else { &[] },
            ),
            Rule::when_statement => StatementKind::When(self.branches(&mut children, block)?),
            Rule::for_statement => {
                StatementKind::For(self.iterators(&mut children, &pair)?, block(children.expect_next())?)
            }
            Rule::while_statement => {
                StatementKind::While(self.boxed_expression(children.expect_next())?, block(children.expect_next())?)
            }
            Rule::assignment => StatementKind::Assign(
                self.arena.alloc(self.primary(&mut children)?),
                self.boxed_expression(children.expect_next())?,
            ),
            _ => StatementKind::Call(self.call(self.reference(children.expect_next())?, children.expect_next())?),
        };
        Ok(Statement { kind, description: self.description(&mut outer), span })
    }

    pub fn branches<'t, T: Copy>(
        &self,
        children: &mut Children<'t>,
        body: impl Fn(Pair<'t>) -> Built<T>,
    ) -> Built<&'a [Branch<'a, T>]> {
        let mut branches = Vec::new();
        while let Some(condition) = children.accept(Rule::expression) {
            branches.push(Branch { condition: self.expression(condition)?, body: body(children.expect_next())? });
        }
        Ok(self.arena.alloc_slice_copy(&branches))
    }

    /// `whole` is the loop or the comprehension whose children these are.
    pub fn iterators(&self, children: &mut Children, whole: &Pair) -> Built<&'a [ForIndex<'a>]> {
        let Some(iterators) = children.accept(Rule::iterators) else { return Ok(&[]) };
        self.list(Children::of(iterators), |iterator| {
            let span = self.span(&iterator);
            let mut parts = Children::of(iterator);
            let name = self.word(&parts.expect_next());
            let range = parts.next().map(|range| self.expression(range)).transpose()?;
            let implied_by = if range.is_none() { self.subscripted_by(name, whole) } else { None };
            Ok(ForIndex { name, range, implied_by, span })
        })
    }

    fn subscripted_by(&self, index: &str, whole: &Pair) -> Option<(Reference<'a>, usize)> {
        let subscript = whole.clone().into_inner().flatten().filter(|pair| pair.as_rule() == Rule::reference).find_map(
            |reference| {
                let mut names = Vec::new();
                for child in Children::of(reference) {
                    match child.as_rule() {
                        Rule::identifier => names.push(ReferencePart {
                            name: self.word(&child),
                            subscripts: &[],
                            span: self.span(&child),
                        }),
                        _ => {
                            return Children::of(child)
                                .position(|it| it.as_str().trim() == index)
                                .map(|axis| (names, axis));
                        }
                    }
                }
                None
            },
        );
        subscript.map(|(names, axis)| (Reference { global: false, parts: self.arena.alloc_slice_copy(&names) }, axis))
    }
}
