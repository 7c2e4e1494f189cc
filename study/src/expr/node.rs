//! Checked expressions and their evaluation.

use std::cell::RefCell;
use std::rc::Rc;

use cutset_source::Diagnostic;
use smallvec::SmallVec;

use super::{Interval, Type, Value, Variation};
use crate::state::State;
use crate::syntax::Place;

pub type Operation = fn(&[Value]) -> Result<Value, String>;
type Evaluated = Result<Value, Diagnostic>;
type Reader = dyn Fn(&State, &[Value]) -> Evaluated;

pub enum Op {
    Constant(Value),
    /// Of the user's function that is being evaluated.
    Parameter(usize),
    /// Reads the run, given the values of the operands.
    Read(Box<Reader>),
    Member(Rc<Live>),
    Apply(Operation),
    Call(Rc<Node>),
    /// The operands are an index that counts from `first`, the values, and then any default.
    Choose {
        first: i16,
        has_default: bool,
    },
    /// The operands are pairs of a condition and a value, and then any default.
    Select,
}

pub struct Node {
    op: Op,
    operands: Vec<Node>,
    pub place: Place,
    pub value_type: Type,
    pub variation: Variation,
    /// Levels and operations, with those of the functions called.
    pub depth: usize,
    pub operations: usize,
}

impl Node {
    pub(super) fn new(op: Op, operands: Vec<Node>, value_type: Type, place: Place) -> Node {
        let (mut variation, mut depth, mut operations) = match &op {
            Op::Call(body) => (body.variation, body.depth, body.operations),
            Op::Member(member) => {
                (member.node.variation, member.node.depth, if member.is_kept() { 0 } else { member.node.operations })
            }
            _ => (Variation::CONSTANT, 0, 0),
        };
        for operand in &operands {
            variation = variation.with(operand.variation);
            depth = depth.max(operand.depth);
            operations = operations.saturating_add(operand.operations);
        }
        Node { op, operands, place, value_type, variation, depth: depth + 1, operations: operations.saturating_add(1) }
            .folded()
    }

    /// What fails here is left as it is, since it may lie in a branch that is never chosen.
    fn folded(self) -> Node {
        let pure = match &self.op {
            Op::Constant(_) | Op::Parameter(_) | Op::Read(_) => false,
            _ => self.variation == Variation::CONSTANT,
        };
        if pure
            && self.operands.iter().all(|operand| operand.as_constant().is_some())
            && let Ok(value) = self.fixed()
        {
            return Node::constant(value, self.place);
        }
        self
    }

    pub fn constant(value: Value, place: Place) -> Node {
        let value_type = value.value_type();
        Node::new(Op::Constant(value), Vec::new(), value_type, place)
    }

    pub fn read(
        value_type: Type,
        variation: Variation,
        place: Place,
        read: impl Fn(&State) -> Evaluated + 'static,
    ) -> Node {
        Node::new(Op::Read(Box::new(move |state, _| read(state))), Vec::new(), value_type, place).varying(variation)
    }

    pub fn member(member: Rc<Live>, place: Place) -> Node {
        let value_type = member.node.value_type;
        Node::new(Op::Member(member), Vec::new(), value_type, place)
    }

    /// The option that `key` picks: by its number from 1, or by its name.
    pub fn pick(key: Node, names: Vec<Rc<str>>, options: Vec<Node>) -> Node {
        let (place, value_type) = (key.place, options.first().map_or(Type::Float, |first| first.value_type));
        let number = move |_: &State, key: &[Value]| {
            let index = names.iter().position(|name| name.eq_ignore_ascii_case(key[0].text().trim()));
            let index = index.ok_or_else(|| place.error(format!("there is no object named {} to probe", key[0])))?;
            Ok(Value::from(index as i32 + 1))
        };
        let by_name = key.value_type == Type::Text;
        let index = if by_name { Node::new(Op::Read(Box::new(number)), vec![key], Type::Int, place) } else { key };
        let operands = std::iter::once(index).chain(options).collect();
        Node::new(Op::Choose { first: 1, has_default: false }, operands, value_type, place)
    }

    pub fn varying(self, variation: Variation) -> Node {
        Node { variation: self.variation.with(variation), ..self }
    }

    pub fn as_constant(&self) -> Option<&Value> {
        match &self.op {
            Op::Constant(value) if self.variation == Variation::CONSTANT => Some(value),
            _ => None,
        }
    }

    /// The value of an expression that does not vary.
    pub fn fixed(&self) -> Evaluated {
        self.evaluate(None, &[])
    }

    fn evaluate(&self, state: Option<&State>, arguments: &[Value]) -> Evaluated {
        let value_of = |operand: &Node| operand.evaluate(state, arguments);
        let values = || self.operands.iter().map(value_of).collect::<Result<SmallVec<[Value; 4]>, _>>();
        let too_early = || self.place.error("this is not known before the run");
        match &self.op {
            Op::Constant(value) => Ok(value.clone()),
            Op::Parameter(index) => arguments.get(*index).cloned().ok_or_else(too_early),
            Op::Read(read) => read(state.ok_or_else(too_early)?, &values()?),
            Op::Member(member) => state.map_or_else(|| member.node.fixed(), |state| member.value(state)),
            Op::Call(body) => body.evaluate(state, &values()?),
            Op::Apply(operation) => match operation(&values()?) {
                Ok(Value::Float(value)) if !value.is_finite() => Err(self.place.error("this overflows a 32-bit float")),
                result => result.map_err(|message| self.place.error(message)),
            },
            Op::Choose { first, has_default } => {
                let index = value_of(&self.operands[0])?.int();
                let (listed, default) =
                    self.operands[1..].split_at(self.operands.len() - 1 - usize::from(*has_default));
                let chosen = usize::try_from(i32::from(index) - i32::from(*first)).ok().and_then(|at| listed.get(at));
                value_of(chosen.or(default.first()).ok_or_else(|| {
                    let last = listed.len() as i32 + i32::from(*first) - 1;
                    self.place.error(format!("the index {index} is outside {first} to {last}, and there is no default"))
                })?)
            }
            Op::Select => {
                for branch in self.operands.chunks(2) {
                    if branch.len() == 1 || value_of(&branch[0])?.is_true() {
                        return value_of(&branch[branch.len() - 1]);
                    }
                }
                Err(self.place.error("no condition of this select is true, and it has no default"))
            }
        }
    }
}

/// A member's expression, which is evaluated at most once in each interval of its variation.
pub struct Live {
    pub node: Node,
    interval: Interval,
    /// With the step at which its interval began.
    last: RefCell<Option<(u64, Value)>>,
}

impl Live {
    pub fn new(node: Node) -> Rc<Live> {
        Rc::new(Live { interval: node.variation.interval(), node, last: RefCell::new(None) })
    }

    /// A result changes within its interval, at the end.
    fn is_kept(&self) -> bool {
        !self.node.variation.is_result() && self.node.variation != Variation::CONSTANT
    }

    pub fn value(&self, state: &State) -> Evaluated {
        let began = state.clock.began(self.interval);
        if let Some((when, value)) = &*self.last.borrow()
            && *when == began
        {
            return Ok(value.clone());
        }
        let value = self.node.evaluate(Some(state), &[])?;
        if self.is_kept() {
            self.last.replace(Some((began, value.clone())));
        }
        Ok(value)
    }

    pub fn number(&self, state: &State) -> Result<f64, Diagnostic> {
        Ok(self.value(state)?.float().into())
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::state::{Clock, Phase};

    #[test]
    fn an_expression_is_evaluated_only_as_often_as_it_changes() {
        for (variation, expected) in
            [(Variation::MONTHLY, 2), (Variation::DAILY, 3), (Variation::HOURLY, 72), (Variation::SUBHOURLY, 288)]
        {
            let count = Rc::new(Cell::new(0));
            let counter = count.clone();
            let live = Live::new(Node::read(Type::Int, variation, Place::default(), move |_| {
                Ok(counter.replace(counter.get() + 1).into())
            }));
            let mut state = State::default();
            state.clock = Clock::new(Rc::default(), 4);
            state.clock.begin(Phase::Main, 30..33);
            loop {
                live.value(&state).unwrap();
                live.value(&state).unwrap();
                if !state.clock.advance() {
                    break;
                }
            }
            assert_eq!(count.get(), expected, "{variation}");
        }
    }
}
