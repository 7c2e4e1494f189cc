//! Compiling the built-in functions.

use cutset_flat::procedure::{Kind, Op, Operand, Phrase};
use cutset_flat::{Binary, Format, Type, Unary};

use super::compiler::{Compiler, Item};
use super::expression::Number;
use crate::modelica::classes::Scope;
use crate::modelica::evaluate::builtin::reduction;
use crate::modelica::evaluate::constant::LARGEST_INTEGER;
use crate::modelica::evaluate::external::elementary_function;
use crate::modelica::evaluate::value::common_type;
use crate::modelica::syntax::ast::{Call, Expr, ExprKind, Operator};

impl<'a> Compiler<'_, 'a> {
    pub fn built_in(&mut self, name: &str, call: &'a Call<'a>, scope: Scope<'a>) -> Option<Vec<Item<'a>>> {
        let (operand, value_type) = match (name, call.positional, call.iterators, call.named) {
            ("assert", [condition, message], [], []) => {
                let holds = self.jumps_if(condition, true, scope)?;
                let message = self.message(message, scope);
                self.body.span = call.span;
                self.emit(Op::Fail(message.into()));
                self.land(&holds);
                return Some(Vec::new());
            }
            ("noEvent" | "pure", [value], [], []) | ("smooth", [_, value], [], []) => self.number(value, scope)?,
            ("array", [item], iterators @ [_, ..], []) => self.comprehension(item, iterators, scope)?,
            ("sum" | "product" | "min" | "max", [item], iterators @ [_, ..], []) => {
                let (op, neutral) = reduction(name);
                let (neutral, mut value_type) = (self.constant(neutral), Type::Integer);
                let total = self.compute(|to| Op::Copy(to, neutral.register));
                self.for_each(iterators, scope, &mut |this| {
                    let term = this.number(item, scope).filter(|term| term.0.rank == 0)?;
                    value_type = term.1;
                    this.emit(Op::Binary(total.register, op, total.register, term.0.register));
                    Some(())
                })?;
                (total, value_type)
            }
            (_, arguments, [], []) => {
                let arguments: Vec<Number> =
                    arguments.iter().map(|it| self.number(it, scope)).collect::<Option<_>>()?;
                self.body.span = call.span;
                self.numeric(name, &arguments).or_else(|| self.of_arrays(name, &arguments))?
            }
            _ => return None,
        };
        Some(vec![Item::Number(operand, value_type)])
    }

    /// A part that cannot be compiled is left out, since the message is seldom needed.
    fn message(&mut self, message: &'a Expr<'a>, scope: Scope<'a>) -> Vec<Phrase> {
        match message.kind {
            ExprKind::Chain(first, rest) if rest.iter().all(|it| it.0 == Operator::Add) => [first]
                .into_iter()
                .chain(rest.iter().map(|it| &it.1))
                .flat_map(|part| self.message(part, scope))
                .collect(),
            _ => self
                .attempt(|this| this.item(message, scope)?.phrases())
                .unwrap_or_else(|| vec![Phrase::Text("…".into())]),
        }
    }

    fn numeric(&mut self, name: &str, arguments: &[Number]) -> Option<Number> {
        Some(match (name, arguments) {
            ("integer", &[(x, _)]) => (self.unary(Unary::Floor, x), Type::Integer),
            ("sign", &[(x, _)]) => (self.unary(Unary::Sign, x), Type::Integer),
            ("abs", &[(x, value_type)]) => (self.unary(Unary::Abs, x), value_type),
            (_, &[(x, _)]) => (self.unary(elementary_function(name)?, x), Type::Real),
            (_, &[(x, _), (y, _)]) if x.rank != y.rank && x.rank.min(y.rank) > 0 => return None,
            ("atan2", &[(x, _), (y, _)]) => (self.binary(Binary::Atan2, x, y), Type::Real),
            ("min" | "max", &[(x, x_type), (y, y_type)]) => {
                (self.binary(reduction(name).0, x, y), common_type(x_type, y_type)?)
            }
            ("div" | "mod" | "rem", &[(x, x_type), (y, y_type)]) => {
                let value_type = common_type(x_type, y_type)?;
                if value_type == Type::Integer && x.rank == 0 {
                    self.require_exact(x);
                }
                let quotient = self.binary(Binary::Div, x, y);
                let whole = if name == "mod" { self.unary(Unary::Floor, quotient) } else { self.truncated(quotient) };
                let multiple = (name != "div").then(|| self.binary(Binary::Mul, whole, y));
                (multiple.map_or(whole, |multiple| self.binary(Binary::Sub, x, multiple)), value_type)
            }
            _ => return None,
        })
    }

    fn truncated(&mut self, x: Operand) -> Operand {
        let (sign, size) = (self.unary(Unary::Sign, x), self.unary(Unary::Abs, x));
        let size = self.unary(Unary::Floor, size);
        self.binary(Binary::Mul, sign, size)
    }

    fn require_exact(&mut self, integer: Operand) {
        let (size, most) = (self.unary(Unary::Abs, integer), self.constant(LARGEST_INTEGER));
        let is_exact = self.jump(Op::Branch(Binary::LessEqual, size.register, most.register, true, 0));
        let [lead, end] = ["the Integer ", " is too large to be exact"].map(|text| Phrase::Text(text.into()));
        self.emit(Op::Fail([lead, Phrase::Number(integer.register, Format::default()), end].into()));
        self.land(&[is_exact]);
    }

    fn of_arrays(&mut self, name: &str, arguments: &[Number]) -> Option<Number> {
        Some(match (name, arguments) {
            ("size", &[(array, _), (axis, _)]) if array.rank > 0 && axis.rank == 0 => match self.as_constant(axis) {
                Some(axis @ 1.0..) => (self.size(array, axis as usize - 1), Type::Integer),
                _ => (self.compute(|to| Op::Size(to, array.register, axis.register)), Type::Integer),
            },
            ("size", &[(array, _)]) => {
                let sizes = (0..array.rank.into()).map(|axis| self.size(array, axis)).collect();
                (self.compute_array(1, Kind::Stack(sizes)), Type::Integer)
            }
            ("ndims", &[(array, _)]) => (self.constant(array.rank.into()), Type::Integer),
            ("sum" | "product" | "min" | "max", &[(array, value_type)]) => {
                let (op, neutral) = reduction(name);
                (self.compute_array(0, Kind::Reduce(op, neutral, array)), value_type)
            }
            ("zeros" | "ones", sizes) => {
                let element = self.constant((name == "ones").into());
                (self.fill(element, sizes)?, Type::Integer)
            }
            ("fill", [(element, value_type), sizes @ ..]) => (self.fill(*element, sizes)?, *value_type),
            ("transpose", &[(array, value_type)]) if array.rank > 1 => {
                (self.compute_array(array.rank, Kind::Transpose(array)), value_type)
            }
            ("cat", [(axis, _), first, rest @ ..]) if rest.iter().all(|other| other.0.rank == first.0.rank) => {
                let axis = self.as_constant(*axis).filter(|axis| (1.0..=first.0.rank.into()).contains(axis))?;
                let value_type = rest.iter().try_fold(first.1, |so_far, other| common_type(so_far, other.1))?;
                let parts = arguments[1..].iter().map(|part| part.0).collect();
                (self.compute_array(first.0.rank, Kind::Join(axis as usize - 1, parts)), value_type)
            }
            ("identity", &[size]) => {
                let one = self.constant(1.0);
                (self.fill(one, &[size]).and_then(|ones| self.diagonal(ones))?, Type::Integer)
            }
            ("diagonal", &[(vector, value_type)]) if vector.rank == 1 => (self.diagonal(vector)?, value_type),
            ("linspace", &[(from, _), (to, _), (count, _)]) if [from, to, count].iter().all(|it| it.rank == 0) => {
                let ([zero, one], points) = ([0.0, 1.0].map(|it| self.constant(it)), self.empty_vector());
                let (length, last) = (self.binary(Binary::Sub, to, from), self.binary(Binary::Sub, count, one));
                self.count_through([zero, one, last], &mut |this, index| {
                    let fraction = this.binary(Binary::Div, index, last);
                    let distance = this.binary(Binary::Mul, length, fraction);
                    let point = this.binary(Binary::Add, from, distance);
                    this.emit_array(points, Kind::Push(point));
                    Some(())
                })?;
                (points, Type::Real)
            }
            _ => return None,
        })
    }

    fn fill(&mut self, element: Operand, sizes: &[Number]) -> Option<Operand> {
        let rank = element.rank.checked_add(sizes.len().try_into().ok()?).filter(|&rank| rank > element.rank)?;
        let sizes = sizes.iter().map(|size| (size.0.rank == 0).then_some(size.0.register)).collect::<Option<_>>()?;
        Some(self.compute_array(rank, Kind::Fill(element, sizes)))
    }

    fn diagonal(&mut self, vector: Operand) -> Option<Operand> {
        let ([zero, one], size) = ([0.0, 1.0].map(|it| self.constant(it)), self.size(vector, 0));
        let matrix = self.compute_array(2, Kind::Fill(zero, vec![size.register; 2]));
        self.count_through([one, one, size], &mut |this, index| {
            let entry = this.compute(|to| Op::Element(to, vector.register, index.register));
            this.emit_array(matrix, Kind::Write(vec![Some(index); 2], entry));
            Some(())
        })?;
        Some(matrix)
    }
}
