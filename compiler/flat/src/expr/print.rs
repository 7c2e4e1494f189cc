//! Expressions as text.

use super::{Binary, ExprId, Exprs, Node, Unary};
use crate::format::number_text;

/// An inlined function shares so much that its text can be astronomically long.
const LONGEST_TEXT: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Conditional,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    Atom,
}

enum Piece<'a> {
    Text(&'a str),
    /// In brackets unless it binds at least this tightly.
    Expr(ExprId, Precedence),
}

/// How to write a node in place of its own operation.
pub enum Spelling {
    Name(String),
    As(ExprId),
}

impl Exprs {
    pub fn text(&self, expr: ExprId, spell: &dyn Fn(ExprId) -> Option<Spelling>) -> String {
        self.text_binding(expr, Precedence::Conditional, spell)
    }

    /// For the left side of an equation.
    pub(crate) fn side_text(&self, expr: ExprId, spell: &dyn Fn(ExprId) -> Option<Spelling>) -> String {
        self.text_binding(expr, Precedence::Sum, spell)
    }

    fn text_binding(&self, expr: ExprId, needed: Precedence, spell: &dyn Fn(ExprId) -> Option<Spelling>) -> String {
        let mut out = String::new();
        let mut pending = vec![Piece::Expr(expr, needed)];
        while let Some(piece) = pending.pop() {
            match piece {
                _ if out.len() > LONGEST_TEXT => return out + "…",
                Piece::Text(text) => out.push_str(text),
                Piece::Expr(id, needed) => match spell(id) {
                    Some(Spelling::Name(name)) => out += &name,
                    Some(Spelling::As(meant)) => pending.push(Piece::Expr(meant, needed)),
                    None if self.precedence(id) < needed => {
                        pending.extend([Piece::Text(")"), Piece::Expr(id, Precedence::Conditional), Piece::Text("(")]);
                    }
                    None => pending.extend(self.pieces(id, &mut out).into_iter().rev()),
                },
            }
        }
        out
    }

    fn precedence(&self, id: ExprId) -> Precedence {
        match self[id] {
            Node::Number(bits) if f64::from_bits(bits) < 0.0 => Precedence::Sum,
            Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub, ..) => Precedence::Sum,
            Node::Unary(Unary::Not, _) => Precedence::Not,
            Node::Binary(Binary::Mul | Binary::Div, ..) => Precedence::Product,
            Node::Binary(Binary::Pow, ..) => Precedence::Power,
            Node::Binary(Binary::And, ..) => Precedence::And,
            Node::Binary(Binary::Or, ..) => Precedence::Or,
            Node::Binary(op, ..) if op.is_stepwise() => Precedence::Relation,
            Node::Select(..) => Precedence::Conditional,
            Node::Held(inner) => self.precedence(inner),
            _ => Precedence::Atom,
        }
    }

    /// Writes a leaf to `out`, or returns the pieces of any other node.
    fn pieces(&self, id: ExprId, out: &mut String) -> Vec<Piece<'_>> {
        use Piece::*;
        use Precedence::*;
        let call = |name| {
            let mut pieces = vec![Text(name), Text("(")];
            for (index, &operand) in self.operands(id).iter().enumerate() {
                pieces.extend([Text(if index > 0 { ", " } else { "" }), Expr(operand, Conditional)]);
            }
            pieces.push(Text(")"));
            pieces
        };
        let mut leaf = |text: &str| {
            out.push_str(text);
            Vec::new()
        };
        match self[id] {
            Node::Number(bits) => leaf(&number_text(f64::from_bits(bits))),
            Node::Time => leaf("time"),
            Node::Initial => leaf("initial()"),
            Node::Terminal => leaf("terminal()"),
            Node::Var(_) | Node::Placeholder(_) => leaf("_"),
            Node::Unary(Unary::Neg, a) => vec![Text("-"), Expr(a, Product)],
            Node::Unary(Unary::Not, a) => vec![Text("not "), Expr(a, Relation)],
            Node::Unary(op, _) => call(op.name()),
            Node::Binary(op, a, b) => {
                let (left, space, right) = match self.precedence(id) {
                    Or => (Or, " ", And),
                    And => (And, " ", Not),
                    Relation => (Sum, " ", Sum),
                    Sum => (Sum, " ", Product),
                    Product => (Product, "", Power),
                    Power => (Atom, "", Atom),
                    _ => return call(op.name()),
                };
                vec![Expr(a, left), Text(space), Text(op.name()), Text(space), Expr(b, right)]
            }
            Node::Select(condition, a, b) => {
                vec![
                    Text("if "),
                    Expr(condition, Or),
                    Text(" then "),
                    Expr(a, Or),
                    Text(" else "),
                    Expr(b, Conditional),
                ]
            }
            Node::Held(inner) => vec![Expr(inner, Conditional)],
            Node::Sample(..) => call("sample"),
            Node::Delay(..) => call("delay"),
            Node::Call(routine, _) => call(self.routine(routine).name()),
            Node::Output(call, index) => match self[call] {
                Node::Call(routine, _) if self.routine(routine).output_count() > 1 => {
                    leaf(&format!("output({}, ", index + 1));
                    vec![Expr(call, Conditional), Text(")")]
                }
                _ => vec![Expr(call, Atom)],
            },
        }
    }
}
