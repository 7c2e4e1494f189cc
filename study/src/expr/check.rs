//! Gives an expression its type and variation. The type that is wanted flows down into it, as in CSE.

use cutset_source::choice::DEFINE;
use cutset_source::{Diagnostic, Limit, Limits};

use super::node::{Node, Op, Operation};
use super::operators::{self, Family};
use super::{Checked, Scope, Shared, Type, Value, Variation, system};
use crate::syntax::{Expr, Form, FunctionDefinition, Place, Probe, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    /// Integers become floats before any arithmetic.
    Float,
    Int,
    /// Either; integers stay integers.
    Number,
    Text,
    /// A string, for which a bare word may stand.
    Name,
    /// As [`Want::Float`], or a string.
    FloatOrText,
    /// As [`Want::Float`], or a name.
    FloatOrName,
    /// As [`Want::Number`], or a name.
    NumberOrName,
}

impl Want {
    /// What is wanted of a number on the way to such a value.
    pub(super) fn of_operands(self) -> Want {
        if matches!(self, Want::Float | Want::FloatOrText | Want::FloatOrName) { Want::Float } else { Want::Number }
    }
}

impl From<Type> for Want {
    fn from(value_type: Type) -> Want {
        match value_type {
            Type::Int => Want::Int,
            Type::Float => Want::Float,
            Type::Text => Want::Text,
        }
    }
}

pub struct Checker<'a> {
    pub(super) scope: &'a mut dyn Scope,
    /// Inside a user's function: its number and its definition.
    pub(super) inside: Option<(usize, &'a FunctionDefinition)>,
}

impl<'a> Checker<'a> {
    pub fn new(scope: &'a mut dyn Scope) -> Self {
        Checker { scope, inside: None }
    }

    /// An expression of exactly the wanted type.
    pub fn convert(&mut self, expr: &Expr, want: Want) -> Checked {
        let node = self.check(expr, want)?;
        match (want, node.value_type) {
            (Want::Float | Want::FloatOrText | Want::FloatOrName, Type::Int) => Ok(to_float(node)),
            (Want::Int, Type::Float) => match node.as_constant() {
                Some(value) if f32::from(value.int()) == value.float() => {
                    Ok(Node::constant(Value::Int(value.int()), node.place))
                }
                _ => Err(expr
                    .place
                    .error("an integer is needed here, and this is a float")
                    .help("fix(x) truncates x")
                    .into()),
            },
            _ => Ok(node),
        }
    }

    pub fn constant(&mut self, expr: &Expr, want: Want) -> Checked<Value> {
        fixed(&self.convert(expr, want)?)
    }

    /// An expression of the wanted kind. A number may still be of either type.
    pub(super) fn check(&mut self, expr: &Expr, want: Want) -> Checked {
        let shared = self.scope.shared();
        let limits = shared.limits;
        expr.place.within(&limits, Limit::Depth, shared.depth, "levels in this expression")?;
        shared.depth += 1;
        let node = self.form(expr, want);
        self.scope.shared().depth -= 1;
        let node = node?;
        expr.place.within(&limits, Limit::Depth, node.depth, "levels in this expression")?;
        expr.place.within(&limits, Limit::Terms, node.operations, "operations in this expression")?;
        let fault = match (want, node.value_type) {
            (Want::Float | Want::Int | Want::Number, Type::Text) => {
                expr.place.error("a number is needed here, not a string")
            }
            (Want::Text, Type::Int | Type::Float) => expr.place.error("a string is needed here, not a number"),
            (Want::Name, Type::Int | Type::Float) => expr.place.error("a name is needed here, not a number"),
            _ => return Ok(node),
        };
        Err(fault.into())
    }

    fn form(&mut self, expr: &Expr, want: Want) -> Checked {
        let place = expr.place;
        match &expr.form {
            Form::Literal(value) => Ok(Node::constant(value.clone(), place)),
            Form::Word(word) => self.word(word, want),
            Form::Date(month, day) => {
                let operands = vec![Node::constant(Value::Int(*month as i16), place), self.convert(day, Want::Int)?];
                Ok(apply(operators::DATE, operands, Type::Int, place))
            }
            Form::Unary("!", operand) => {
                Ok(apply(operators::NOT, vec![self.check(operand, Want::Number)?], Type::Int, place))
            }
            Form::Unary("~", operand) => {
                Ok(apply(operators::COMPLEMENT, vec![self.convert(operand, Want::Int)?], Type::Int, place))
            }
            Form::Unary(sign, operand) => {
                let operand = self.check(operand, want.of_operands())?;
                let value_type = operand.value_type;
                Ok(if *sign == "+" { operand } else { apply(operators::NEGATE, vec![operand], value_type, place) })
            }
            Form::Binary(symbol, operands) => self.binary(symbol, operands, want.of_operands(), place),
            Form::Conditional(parts) => {
                let condition = self.check(&parts[0], want.of_operands())?;
                let (branches, value_type) = self.alike(&parts[1..], want)?;
                Ok(Node::new(Op::Select, std::iter::once(condition).chain(branches).collect(), value_type, place))
            }
            Form::Call(call) => self.call(call, want),
            Form::Probe(probe) => {
                let (key, path) = self.address(probe)?;
                self.scope.probe(&probe.class, key, &path)
            }
        }
    }

    /// Which object a probe picks, and the dotted name of what it reads.
    pub fn address(&mut self, probe: &Probe) -> Checked<(Option<Node>, Word)> {
        let key = probe.object.as_ref().map(|key| self.check(key, Want::NumberOrName)).transpose()?;
        let mut names = Vec::new();
        for (name, subscripts) in &probe.path {
            let subscripts = subscripts.iter().map(|subscript| Ok(self.constant(subscript, Want::Int)?.to_string()));
            let subscripts = subscripts.collect::<Checked<Vec<_>>>()?.join(",");
            names.push(if subscripts.is_empty() { name.to_string() } else { format!("{name}[{subscripts}]") });
        }
        let place = probe.path.last().map_or(probe.class.place, |(name, _)| name.place);
        Ok((key, Word { text: names.join(".").into(), place }))
    }

    fn word(&mut self, word: &Word, want: Want) -> Checked {
        let parameters = self.inside.map_or(&[][..], |(_, function)| &function.parameters);
        if let Some(index) = parameters.iter().position(|(name, _)| word.is(&name.text)) {
            return Ok(Node::new(Op::Parameter(index), Vec::new(), parameters[index].1, word.place));
        }
        if let Some(variable) = word.text.strip_prefix('$').and_then(system::variable) {
            return Ok(variable.node(word.place));
        }
        let name = || Node::constant(Value::Text(word.text.clone()), word.place);
        let fault = match want {
            Want::FloatOrName if !word.text.starts_with('$') => return Ok(name()),
            Want::Name | Want::NumberOrName => return Ok(name()),
            _ if word.text.starts_with('$') => {
                let names = system::VARIABLES.iter().map(|variable| format!("${}", variable.name));
                word.place.error(format!("there is no system variable `{word}`")).suggest(&word.text, names)
            }
            Want::Text => word.place.error(format!("`{word}` is not defined")).help("a string needs quotes"),
            _ => word
                .place
                .error(format!("`{word}` is not defined"))
                .help(format!("a macro needs a #define or {DEFINE} before its use")),
        };
        Err(fault.into())
    }

    fn binary(&mut self, symbol: &str, operands: &[Expr; 2], want: Want, place: Place) -> Checked {
        let left = self.check(&operands[0], want)?;
        let Some((family, operation)) = operators::binary(symbol) else {
            let right = apply(operators::TRUTH, vec![self.check(&operands[1], want)?], Type::Int, place);
            let settled = Node::constant((symbol == "||").into(), place);
            let branches = if symbol == "||" { vec![left, settled, right] } else { vec![left, right, settled] };
            return Ok(Node::new(Op::Select, branches, Type::Int, place));
        };
        let right_want = match family {
            Family::Integer => Want::Number,
            Family::FeetAndInches => Want::Float,
            _ => want,
        };
        let operands = vec![left, self.check(&operands[1], right_want)?];
        let has_float = operands.iter().any(|operand| operand.value_type == Type::Float);
        match family {
            Family::Integer if has_float => Err(place
                .error(format!("`{symbol}` takes integers, and this is a float"))
                .note("where a float is wanted, `+ - * /` give floats even of integers")
                .help("put fix(…) around the operand")
                .into()),
            Family::Integer | Family::Comparison => Ok(apply(operation, operands, Type::Int, place)),
            Family::Arithmetic if !has_float && want != Want::Float => Ok(apply(operation, operands, Type::Int, place)),
            _ => Ok(apply(operation, operands.into_iter().map(to_float).collect(), Type::Float, place)),
        }
    }

    /// Values of which any may be the result, brought to one type.
    pub(super) fn alike<'e>(
        &mut self,
        values: impl IntoIterator<Item = &'e Expr>,
        want: Want,
    ) -> Checked<(Vec<Node>, Type)> {
        let nodes = values.into_iter().map(|value| self.check(value, want)).collect::<Checked<Vec<_>>>()?;
        let is_text = |node: &Node| node.value_type == Type::Text;
        if let Some(odd) = nodes.iter().find(|node| is_text(node) != is_text(&nodes[0])) {
            return Err(odd.place.error("numbers and strings are mixed among these values").into());
        }
        if nodes.iter().any(|node| node.value_type == Type::Float) {
            return Ok((nodes.into_iter().map(to_float).collect(), Type::Float));
        }
        let value_type = nodes.first().map_or(Type::Int, |first| first.value_type);
        Ok((nodes, value_type))
    }
}

pub fn fixed(node: &Node) -> Checked<Value> {
    if node.variation != Variation::CONSTANT {
        return Err(node.place.error(format!("this must be constant, and its variation is {}", node.variation)).into());
    }
    Ok(node.fixed()?)
}

pub fn apply(operation: Operation, operands: Vec<Node>, value_type: Type, place: Place) -> Node {
    Node::new(Op::Apply(operation), operands, value_type, place)
}

fn to_float(node: Node) -> Node {
    let place = node.place;
    if node.value_type == Type::Int { apply(operators::TO_FLOAT, vec![node], Type::Float, place) } else { node }
}

/// Judges the condition of a directive.
pub fn is_true(condition: &Expr, directive: Place, limits: Limits) -> Result<bool, Diagnostic> {
    let value = Checker::new(&mut Shared::new(limits)).constant(condition, Want::Int);
    Ok(value.map_err(|refusal| refusal.or_at(directive))?.is_true())
}
