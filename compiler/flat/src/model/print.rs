//! Expressions and whole models as text.

use std::fmt::{self, Write};

use super::*;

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

impl FlatModel {
    pub fn equation_text(&self, equation: &Equation) -> String {
        format!("{} = {}", self.text_binding(equation.left, Precedence::Sum), self.text(equation.right))
    }

    pub fn text(&self, expr: ExprId) -> String {
        self.text_binding(expr, Precedence::Conditional)
    }

    /// With an expression in place of each variable for which `meaning` gives one.
    pub fn text_naming(&self, expr: ExprId, meaning: &dyn Fn(VarId) -> Option<ExprId>) -> String {
        self.text_with(expr, Precedence::Conditional, meaning)
    }

    pub fn time_name(&self) -> &'static str {
        if self.language == Language::Dymola { "Time" } else { "time" }
    }

    fn text_binding(&self, expr: ExprId, needed: Precedence) -> String {
        self.text_with(expr, needed, &|_| None)
    }

    fn text_with(&self, expr: ExprId, needed: Precedence, meaning: &dyn Fn(VarId) -> Option<ExprId>) -> String {
        let mut out = String::new();
        let mut pending = vec![Piece::Expr(expr, needed)];
        while let Some(piece) = pending.pop() {
            match piece {
                _ if out.len() > LONGEST_TEXT => return out + "…",
                Piece::Text(text) => out.push_str(text),
                Piece::Expr(id, needed) if let Some(meant) = self.exprs.as_var(id).and_then(meaning) => {
                    pending.push(Piece::Expr(meant, needed))
                }
                Piece::Expr(id, needed) if self.precedence(id) < needed => {
                    pending.extend([Piece::Text(")"), Piece::Expr(id, Precedence::Conditional), Piece::Text("(")]);
                }
                Piece::Expr(id, _) => pending.extend(self.pieces(id, &mut out).into_iter().rev()),
            }
        }
        out
    }

    fn precedence(&self, id: ExprId) -> Precedence {
        match self.exprs[id] {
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
            for (index, &operand) in self.exprs.operands(id).iter().enumerate() {
                pieces.extend([Text(if index > 0 { ", " } else { "" }), Expr(operand, Conditional)]);
            }
            pieces.push(Text(")"));
            pieces
        };
        let mut leaf = |text: &str| {
            out.push_str(text);
            Vec::new()
        };
        match self.exprs[id] {
            Node::Number(bits) => leaf(&number_text(f64::from_bits(bits))),
            Node::Var(var) => leaf(&self.name(var)),
            Node::Time => leaf(self.time_name()),
            Node::Initial => leaf("initial()"),
            Node::Terminal => leaf("terminal()"),
            Node::Placeholder(_) => leaf("_"),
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
            Node::Call(routine, _) => call(self.exprs.routine(routine).name()),
            Node::Output(call, index) => match self.exprs[call] {
                Node::Call(routine, _) if self.exprs.routine(routine).output_count() > 1 => {
                    leaf(&format!("output({}, ", index + 1));
                    vec![Expr(call, Conditional), Text(")")]
                }
                _ => vec![Expr(call, Atom)],
            },
        }
    }

    fn declaration_text(&self, var: VarId) -> Result<String, fmt::Error> {
        let variable = &self[var];
        let keyword = match (variable.variability, variable.role) {
            (Variability::Constant, _) => "constant",
            (Variability::Parameter, _) => "parameter",
            (_, Role::Input) => "input",
            (_, Role::Output) => "output",
            (Variability::Discrete, _) => "discrete",
            (Variability::Continuous, _) => "local",
        };
        let mut line = format!("{keyword} {}", self.name(var));
        if let Some(value) = variable.binding.or(variable.start) {
            write!(line, " = {}", self.text(value))?;
        }
        if variable.free {
            line.push_str(" { free }");
        } else if variable.fixed && !variable.is_parameter() {
            line.push_str(" { fixed }");
        }
        Ok(line)
    }
}

/// The flat model as `cutset flatten` prints it.
impl fmt::Display for FlatModel {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "model {}", self.title())?;
        for var in self.declared() {
            writeln!(out, "  {}", self.declaration_text(var)?)?;
        }
        writeln!(out)?;
        for equation in &self.equations {
            writeln!(out, "  {}", self.equation_text(equation))?;
        }
        for default in &self.defaults {
            let remark = if default.only_if_needed { " { if otherwise undetermined }" } else { "" };
            writeln!(out, "  default {} = {}{remark}", self.name(default.var), self.text(default.value))?;
        }
        for equation in &self.initial_equations {
            writeln!(out, "  initial {}", self.equation_text(equation))?;
        }
        for Reinit { fires, state, value, .. } in &self.reinits {
            writeln!(out, "  if {} then reinit({}, {})", self.text(*fires), self.name(*state), self.text(*value))?;
        }
        for Transport { inputs, outputs, position, is_forward, .. } in &self.transports {
            let arguments = [inputs[0], inputs[1], *position, *is_forward].map(|expr| self.text(expr)).join(", ");
            writeln!(out, "  ({}) = spatialDistribution({arguments})", outputs.map(|var| self.name(var)).join(", "))?;
        }
        for assertion in &self.assertions {
            let keyword = match assertion.consequence {
                Consequence::Terminate => "terminate unless",
                Consequence::Write(..) => "write unless",
                Consequence::Print => "print unless",
                Consequence::Error | Consequence::Warning => "assert",
            };
            writeln!(out, "  {keyword} {}", self.text(assertion.condition))?;
        }
        writeln!(out, "end")
    }
}
