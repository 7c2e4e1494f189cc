//! A function and those that it calls, as one program. Each is compiled once for each way in which it is called:
//! which inputs are given, and which functions are passed. Anything that cannot be compiled gives `None`.

use std::sync::Arc;

use cutset_flat::procedure::{Array, ArrayOp, Kind, Label, Module, Op, Operand, Phrase, Procedure, Register};
use cutset_flat::{Binary, Type};
use cutset_source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::modelica::classes::{Base, Binding, Class, Component, Instance, Layer, Scope};
use crate::modelica::common::{Lazy, address};
use crate::modelica::evaluate::external::is_replaced;
use crate::modelica::evaluate::{Evaluator, Value};
use crate::modelica::syntax::ast::{Causality, ExprKind, Section, Variability};

/// Passing a function to itself inside ever more functions would never end.
const DEEPEST_CALLS: usize = 64;

/// What an expression gives.
#[derive(Clone)]
pub enum Item<'a> {
    Number(Operand, Type),
    /// A record with its fields, or a function with the inputs that are already given.
    Bundle(&'a Class<'a>, Vec<(&'a str, Item<'a>)>),
    /// A string that is yet to be put together.
    Text(Vec<Phrase>),
    /// A string as the vector of its bytes.
    String(Operand),
}

pub type Given<'a> = [(usize, Item<'a>)];

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature<'a>(Vec<(&'a str, usize)>);

pub struct Unit<'a> {
    pub module: Arc<Module>,
    pub outputs: Vec<Item<'a>>,
    pub outside: Vec<OutsideCall<'a>>,
    /// It has a while-loop or a recursion.
    pub is_open_ended: bool,
    /// It takes values from an impure function, such as random numbers.
    pub reads_world: bool,
}

pub struct OutsideCall<'a> {
    pub function: &'a Class<'a>,
    pub arguments: Vec<(&'a str, Item<'a>)>,
    pub results: Vec<Operand>,
    pub span: Span,
}

pub struct Compiler<'f, 'a> {
    pub evaluator: &'f mut Evaluator<'a>,
    module: Module,
    /// One for each procedure.
    signatures: Vec<Signature<'a>>,
    refused: FxHashSet<Signature<'a>>,
    /// The procedures that are being compiled.
    open: Vec<usize>,
    pub outside: Vec<OutsideCall<'a>>,
    pub is_open_ended: bool,
    constants: FxHashMap<u64, Register>,
    /// The constant ones.
    arrays: FxHashMap<Register, Array>,
    /// Of the first procedure.
    outputs: Vec<Item<'a>>,
    pub body: Body<'a>,
}

/// The procedure that is being compiled.
pub struct Body<'a> {
    procedure: Procedure,
    pub instance: &'a Instance<'a>,
    locals: Vec<Lazy<Item<'a>>>,
    pub iterators: Vec<(&'a str, Item<'a>)>,
    /// The array and the axis that `end` is the size of.
    pub end: Option<(Operand, usize)>,
    /// For each loop around the text at hand, the jumps that leave it.
    pub breaks: Vec<Vec<usize>>,
    /// How many branches and loops lie around the text at hand.
    pub branches: usize,
    /// How many times the text at hand is compiled, for the loops around it that are unrolled.
    pub copies: usize,
    /// The latest position that something jumps to.
    landing: usize,
    pub span: Span,
}

impl<'a> Item<'a> {
    /// An item of a value's type and rank, in no register yet. Of a record, the fields that are no numbers are left out.
    pub fn of_shape(value: &Value<'a>) -> Option<Item<'a>> {
        let part = |(name, value): &(&'a str, Value<'a>)| Some((*name, Item::of_shape(value)?));
        let operand = Operand { register: 0, rank: value.dims().len().try_into().ok()? };
        match (value, value.elements().first()) {
            (Value::Record(record), _) => {
                Some(Item::Bundle(record.class, record.fields.iter().filter_map(part).collect()))
            }
            (Value::Function(closure), _) => {
                Some(Item::Bundle(closure.0, closure.1.iter().map(part).collect::<Option<_>>()?))
            }
            (_, Some(&Value::Scalar(_, value_type))) => Some(Item::Number(operand, value_type)),
            (_, None) => Some(Item::Number(operand, Type::Integer)),
            _ => None,
        }
    }

    fn holds(&self, operand: Operand) -> bool {
        match self {
            Item::Number(own, _) | Item::String(own) => *own == operand,
            Item::Bundle(_, parts) => parts.iter().any(|part| part.1.holds(operand)),
            Item::Text(_) => false,
        }
    }

    /// Visits its numbers and arrays. `None` if it holds text.
    pub fn for_each_operand(&mut self, visit: &mut impl FnMut(&mut Operand)) -> Option<()> {
        match self {
            Item::Number(operand, _) | Item::String(operand) => visit(operand),
            Item::Bundle(_, parts) => parts.iter_mut().try_for_each(|part| part.1.for_each_operand(visit))?,
            Item::Text(_) => return None,
        }
        Some(())
    }
}

impl<'a> Signature<'a> {
    pub fn new(function: &Class, given: &Given<'a>) -> Self {
        let mut signature = Signature(vec![("", address(function))]);
        for (index, item) in given {
            signature.0.push(("input", *index));
            signature.add(item);
        }
        signature
    }

    fn add(&mut self, item: &Item<'a>) {
        match item {
            Item::Number(operand, _) => self.0.push(("rank", operand.rank.into())),
            Item::Text(_) => self.0.push(("text", 0)),
            Item::String(_) => self.0.push(("string", 0)),
            Item::Bundle(class, parts) => {
                self.0.extend([("class", address(*class)), ("parts", parts.len())]);
                for (name, part) in parts {
                    self.0.push((name, usize::from(matches!(part, Item::Number(_, Type::Real)))));
                    self.add(part);
                }
            }
        }
    }
}

impl<'a> Body<'a> {
    fn new(instance: &'a Instance<'a>, members: usize) -> Self {
        let (procedure, locals) =
            (Procedure { name: instance.class.full_name.into(), ..Procedure::default() }, vec![Lazy::Pending; members]);
        let (iterators, breaks, span) = (Vec::new(), Vec::new(), instance.class.definition.span);
        Body { procedure, instance, locals, iterators, end: None, breaks, branches: 0, copies: 1, landing: 0, span }
    }
}

pub fn compile<'a>(evaluator: &mut Evaluator<'a>, function: &'a Class<'a>, given: &Given<'a>) -> Option<Unit<'a>> {
    let body = Body::new(evaluator.classes.own_instance(function), 0);
    let (module, signatures, refused, open, outside, constants, arrays, outputs) = Default::default();
    let mut compiler = Compiler {
        evaluator,
        module,
        signatures,
        refused,
        open,
        outside,
        is_open_ended: false,
        constants,
        arrays,
        outputs,
        body,
    };
    // The arguments are in no registers, and must not be taken for the constant in the first.
    compiler.constant(0.0);
    compiler.procedure(function, given)?;
    let Compiler { module, outside, is_open_ended, outputs, .. } = compiler;
    let reads_world = outside.iter().any(|call| call.function.definition.prefixes.impure && !call.results.is_empty());
    Some(Unit { module: Arc::new(module), outputs, outside, is_open_ended, reads_world })
}

impl<'a> Compiler<'_, 'a> {
    /// The position of a function's procedure.
    pub fn procedure(&mut self, function: &'a Class<'a>, given: &Given<'a>) -> Option<usize> {
        let mut signature = Signature::new(function, given);
        // A constant array is not passed but compiled in, which turns a loop over coefficients into a formula.
        for (_, item) in given {
            item.clone().for_each_operand(&mut |&mut Operand { register, .. }| {
                signature.0.push(("constant", self.constant_array(register).map_or(0, |_| register as usize)))
            });
        }
        if let Some(known) = self.signatures.iter().position(|other| *other == signature) {
            self.is_open_ended |= self.open.contains(&known);
            return Some(known);
        } else if self.refused.contains(&signature) || self.open.len() == DEEPEST_CALLS {
            return None;
        }
        let (position, outside) = (self.signatures.len(), self.outside.len());
        let body = Body::new(
            self.evaluator.classes.own_instance(function),
            self.evaluator.resolver().layout(function).ok()?.members.len(),
        );
        self.signatures.push(signature.clone());
        self.module.procedures.push(Procedure::default());
        self.open.push(position);
        let caller = std::mem::replace(&mut self.body, body);
        let outcome = self.fill_body(function, given);
        self.module.procedures[position] = std::mem::replace(&mut self.body, caller).procedure;
        self.open.pop();
        if outcome.is_none() {
            self.signatures.truncate(position);
            self.module.procedures.truncate(position);
            self.outside.truncate(outside);
            self.refused.insert(signature);
        }
        outcome.map(|()| position)
    }

    fn fill_body(&mut self, function: &'a Class<'a>, given: &Given<'a>) -> Option<()> {
        let layout = self.evaluator.resolver().layout(function).ok().filter(|layout| !layout.is_partial)?;
        for (index, item) in given {
            let (mut item, component) = (item.clone(), self.component(*index)?);
            item.for_each_operand(&mut |operand| {
                if self.constant_array(operand.register).is_none() {
                    operand.register = self.module.add_register(0.0);
                    self.body.procedure.inputs.push(*operand);
                }
            })?;
            self.body.locals[*index] = Lazy::Ready(match (item, component.layout.base) {
                (Item::Number(operand, _), Base::Number(declared)) => Item::Number(operand, declared),
                (bundle @ Item::Bundle(..), Base::Structure) => bundle,
                (Item::String(bytes) | Item::Number(bytes @ Operand { rank: 1, .. }, _), Base::String)
                    if component.declared_dimensions().is_empty() =>
                {
                    Item::String(bytes)
                }
                _ => return None,
            });
        }
        for index in 0..layout.members.len() {
            match (self.local(index)?, self.component(index)?) {
                (Item::Number(operand, _), component) if given.iter().any(|input| input.0 == index) => {
                    self.check_size(operand, component)?
                }
                (mut output, component) if component.prefixes.causality == Causality::Output => {
                    output.for_each_operand(&mut |operand| self.body.procedure.outputs.push(*operand))?;
                    self.outputs.extend((self.open.len() == 1).then_some(output));
                }
                _ => {}
            }
        }
        for part in layout.parts {
            let scope = Scope::of(part.class, self.body.instance);
            if is_replaced(part.class) {
                return None;
            } else if let Some(external) = part.class.composition().and_then(|it| it.external) {
                self.elementary(external, scope)?;
                break;
            } else if let Some(Section::Algorithm { statements, .. }) =
                part.class.sections().iter().find(|it| !matches!(it, Section::Elements { .. }))
            {
                self.statements(statements, scope)?;
                break;
            }
        }
        self.emit(Op::Return);
        Some(())
    }

    pub fn component(&mut self, index: usize) -> Option<&'a Component<'a>> {
        self.evaluator.component(self.body.instance, index).ok()?
    }

    /// A variable of the function. It gets its first value when first needed, which must not be in a branch.
    pub fn local(&mut self, index: usize) -> Option<Item<'a>> {
        match &self.body.locals[index] {
            Lazy::Ready(item) => return Some(item.clone()),
            Lazy::Pending if self.body.branches == 0 => self.body.locals[index] = Lazy::Busy,
            _ => return None,
        }
        let component = self.component(index)?;
        let is_constant = component.prefixes.variability == Variability::Constant
            && component.prefixes.causality == Causality::Unstated;
        let known = is_constant.then(|| self.evaluator.computed_value(component).ok()).flatten();
        let item = match known.and_then(|value| self.constant_item(&value)) {
            Some(item) => item,
            None => self.variable(component)?,
        };
        self.body.locals[index] = Lazy::Ready(item.clone());
        Some(item)
    }

    fn variable(&mut self, component: &'a Component<'a>) -> Option<Item<'a>> {
        let item = self.shape_of(component, 0).and_then(|shape| self.allocate(shape))?;
        let Item::Number(variable, value_type) = item else {
            let is_open = component.prefixes.causality == Causality::Input && component.layers.is_empty();
            return self.initialize(&item, component.layers).filter(|()| !is_open).map(|()| item);
        };
        match Layer::value_among(component.layers) {
            Some(Layer { binding: Some(Binding::Written(expr)), picks: None, scope, .. }) => {
                let value = self.number(expr, scope)?.0;
                self.assign(variable, value, true)?;
                self.check_size(variable, component)?;
            }
            None if component.prefixes.causality != Causality::Input => {
                let sizes = component.declared_dimensions().iter().map(|&(size, scope)| match size.kind {
                    ExprKind::Colon => Some(self.constant(0.0).register),
                    _ => self.dimension(size, scope),
                });
                let (sizes, first) = (sizes.collect::<Option<_>>()?, self.constant(value_type.least()));
                self.body.span = component.member.declaration.span;
                match variable.rank {
                    0 => self.emit(Op::Copy(variable.register, first.register)),
                    _ => self.emit_array(variable, Kind::Fill(first, sizes)),
                }
            }
            _ => return None,
        }
        Some(Item::Number(variable, value_type))
    }

    fn check_size(&mut self, array: Operand, component: &'a Component<'a>) -> Option<()> {
        let dimensions = Some(component.declared_dimensions()).filter(|it| it.len() == usize::from(array.rank))?;
        for (axis, &(size, scope)) in dimensions.iter().enumerate().filter(|it| !matches!(it.1.0.kind, ExprKind::Colon))
        {
            let (declared, actual) = (self.dimension(size, scope)?, self.size(array, axis).register);
            if declared == actual {
                continue;
            }
            self.body.span = size.span;
            let fits = self.jump(Op::Branch(Binary::Equal, declared, actual, true, 0));
            let lead = format!("dimension {} of {} is declared to be ", axis + 1, component.member.name);
            let [declared, actual] = [declared, actual].map(|it| Phrase::Number(it, Default::default()));
            self.emit(Op::Fail([Phrase::Text(lead), declared, Phrase::Text(", but is ".into()), actual].into()));
            self.land(&[fits]);
        }
        Some(())
    }

    pub fn constant(&mut self, value: f64) -> Operand {
        let register = *self.constants.entry(value.to_bits()).or_insert_with(|| self.module.add_register(value));
        Operand { register, rank: 0 }
    }

    pub fn as_constant(&self, operand: Operand) -> Option<f64> {
        let value = self.module.registers[operand.register as usize];
        (self.constants.get(&value.to_bits()) == Some(&operand.register)).then_some(value)
    }

    pub fn constant_array(&self, register: Register) -> Option<&Array> {
        self.arrays.get(&register)
    }

    /// A value that is made of numbers, and of no parameter.
    pub fn constant_item(&mut self, value: &Value<'a>) -> Option<Item<'a>> {
        let (mut item, mut registers) = (Item::of_shape(value)?, Vec::new());
        for leaf in super::leaves([value]) {
            let number = |element: &Value| match *element {
                Value::Scalar(expr, _) => self.evaluator.model.exprs.as_number(expr),
                _ => None,
            };
            let values: Vec<f64> = leaf.elements().iter().map(number).collect::<Option<_>>()?;
            registers.push(match leaf.dims() {
                [] => self.constant(values[0]).register,
                dims => {
                    let known = self.arrays.iter().find(|(_, array)| array.dims[..] == *dims && array.values == values);
                    known.map(|(&register, _)| register).unwrap_or_else(|| {
                        let array = Array { dims: dims.into(), values };
                        let register = self.module.add_array(array.clone());
                        self.arrays.insert(register, array);
                        register
                    })
                }
            });
        }
        let mut registers = registers.into_iter();
        item.for_each_operand(&mut |operand| operand.register = registers.next().unwrap_or(operand.register))?;
        Some(item)
    }

    /// Whether it is a variable of the function, and not a constant or the result of an operation.
    pub fn is_variable(&self, operand: Operand) -> bool {
        let holds = |local: &Lazy<Item>| matches!(local, Lazy::Ready(item) if item.holds(operand));
        self.body.locals.iter().any(holds)
    }

    pub fn temporary(&mut self, rank: u8) -> Operand {
        self.module.add_variable(&mut self.body.procedure, rank)
    }

    pub fn emit(&mut self, op: Op) {
        self.body.procedure.code.push(op);
        self.body.procedure.spans.push(self.body.span);
    }

    pub fn emit_array(&mut self, result: Operand, kind: Kind) {
        self.emit(Op::Array(Box::new(ArrayOp { result, kind })));
    }

    /// The result of an operation on numbers.
    pub fn compute(&mut self, op: impl FnOnce(Register) -> Op) -> Operand {
        let result = self.temporary(0);
        self.emit(op(result.register));
        result
    }

    pub fn compute_array(&mut self, rank: u8, kind: Kind) -> Operand {
        let result = self.temporary(rank);
        self.emit_array(result, kind);
        result
    }

    /// `axis` counts from 0.
    pub fn size(&mut self, array: Operand, axis: usize) -> Operand {
        if let Some(&size) = self.constant_array(array.register).and_then(|array| array.dims.get(axis)) {
            return self.constant(size as f64);
        }
        let axis = self.constant(axis as f64 + 1.0);
        self.compute(|to| Op::Size(to, array.register, axis.register))
    }

    pub fn assign(&mut self, target: Operand, value: Operand, resizes: bool) -> Option<()> {
        match (target.rank == value.rank).then_some(target.rank)? {
            _ if target == value => {}
            0 => self.emit(Op::Copy(target.register, value.register)),
            _ => self.emit_array(target, Kind::Assign(value, resizes)),
        }
        Some(())
    }

    /// Has the last operation give its result straight to `target`, if that result is `value`, which was made for it.
    pub fn redirect(&mut self, target: Operand, value: Operand) -> bool {
        let Body { procedure: Procedure { code, variables, .. }, landing, .. } = &mut self.body;
        let is_own = target.rank == 0 && variables.last() == Some(&value) && *landing < code.len();
        match code.last_mut().filter(|_| is_own) {
            Some(
                Op::Add(to, ..)
                | Op::Sub(to, ..)
                | Op::Mul(to, ..)
                | Op::Div(to, ..)
                | Op::Unary(to, ..)
                | Op::Binary(to, ..)
                | Op::Element(to, ..),
            ) if *to == value.register => {
                *to = target.register;
                true
            }
            _ => false,
        }
    }

    /// Compiles something that can be done without. If that fails, it leaves no code.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let Body { ref procedure, ref iterators, ref breaks, branches, copies, end, .. } = self.body;
        let (code, iterators, breaks) = (procedure.code.len(), iterators.len(), breaks.len());
        work(self).or_else(|| {
            let body = &mut self.body;
            body.procedure.code.truncate(code);
            body.procedure.spans.truncate(code);
            body.iterators.truncate(iterators);
            body.breaks.truncate(breaks);
            (body.branches, body.copies, body.end) = (branches, copies, end);
            None
        })
    }

    /// The position of the next operation, for a jump back to it.
    pub fn label(&mut self) -> Label {
        self.body.landing = self.body.procedure.code.len();
        self.body.landing as Label
    }

    /// Emits a jump whose end [`Compiler::land`] will give.
    pub fn jump(&mut self, op: Op) -> usize {
        self.emit(op);
        self.body.procedure.code.len() - 1
    }

    pub fn land(&mut self, jumps: &[usize]) {
        let here = self.label();
        for &jump in jumps {
            if let Op::Jump(label) | Op::Branch(.., label) = &mut self.body.procedure.code[jump] {
                *label = here;
            }
        }
    }
}
