//! Compiling records, each field of which has a register of its own, and their operators.

use std::rc::Rc;

use cutset_flat::ExprId;
use cutset_flat::procedure::Operand;

use super::compiler::{Compiler, Item};
use crate::modelica::classes::{Base, Binding, Class, Component, Layer, Layers};
use crate::modelica::evaluate::{Arguments, Record, Value};
use crate::modelica::syntax::ast::{ClassKind, ExprKind};

/// A record that holds itself would have no end.
const DEEPEST_RECORD: usize = 8;

impl<'a> Item<'a> {
    /// A value of its type and rank, by which an operator is chosen.
    fn sample(&self) -> Option<Value<'a>> {
        match self {
            &Item::Number(Operand { rank, .. }, value_type) => {
                Some(Value::array(&vec![1; rank.into()], vec![Value::Scalar(ExprId::ZERO, value_type)]))
            }
            Item::Bundle(class, fields) => {
                let fields =
                    fields.iter().map(|(name, field)| Some((*name, field.sample()?))).collect::<Option<_>>()?;
                Some(Value::Record(Rc::new(Record { class, fields })))
            }
            Item::Text(_) | Item::String(_) => None,
        }
    }
}

impl<'a> Compiler<'_, 'a> {
    pub fn fields(&mut self, class: &'a Class<'a>) -> Option<Vec<&'a Component<'a>>> {
        let (instance, layout) =
            (self.evaluator.classes.own_instance(class), self.evaluator.resolver().layout(class).ok()?);
        (0..layout.members.len()).map(|index| self.evaluator.component(instance, index).ok()?).collect()
    }

    /// An item of a variable's type and rank, in no register yet. A record's fields must be scalars or records.
    pub fn shape_of(&mut self, component: &Component<'a>, depth: usize) -> Option<Item<'a>> {
        match (component.layout.base, component.declared_dimensions().len()) {
            (Base::Number(value_type), rank) if rank == 0 || depth == 0 => {
                Some(Item::Number(Operand { register: 0, rank: rank.try_into().ok()? }, value_type))
            }
            (Base::String, 0) if depth == 0 => Some(Item::String(Operand { register: 0, rank: 1 })),
            (Base::Structure, 0) if depth < DEEPEST_RECORD => self.shape_of_record(component.class, depth),
            _ => None,
        }
    }

    fn shape_of_record(&mut self, class: &'a Class<'a>, depth: usize) -> Option<Item<'a>> {
        let fields = self.fields(class).filter(|_| class.definition.kind != ClassKind::Function)?;
        let fields = fields.into_iter().map(|field| Some((field.member.name, self.shape_of(field, depth + 1)?)));
        Some(Item::Bundle(class, fields.collect::<Option<_>>()?))
    }

    /// A shape in new registers.
    pub fn allocate(&mut self, mut shape: Item<'a>) -> Option<Item<'a>> {
        shape.for_each_operand(&mut |operand| *operand = self.temporary(operand.rank))?;
        Some(shape)
    }

    /// Gives a record or a field of one its first value, by its modifiers.
    pub fn initialize(&mut self, variable: &Item<'a>, layers: &[Layer<'a>]) -> Option<()> {
        if let Some(layer) = Layer::value_among(layers) {
            // A default in the record's own text may depend on other fields, which are not in sight here.
            let (Some(Binding::Written(expr)), None, true) = (layer.binding, layer.picks, layers[0].binds()) else {
                return None;
            };
            let is_literal = matches!(
                expr.kind,
                ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Boolean(_) | ExprKind::String(_)
            );
            let is_own = layer.scope.instance.is_some_and(|instance| std::ptr::eq(instance, self.body.instance));
            let value = (is_literal || is_own).then(|| self.item(expr, layer.scope))??;
            return self.assign_item(variable, &value);
        }
        match *variable {
            Item::Bundle(class, ref parts) => {
                self.fields(class)?.into_iter().zip(parts).try_for_each(|(field, part)| {
                    let mut own = Layers::new();
                    layers.iter().for_each(|layer| self.evaluator.classes.narrow(layer, part.0, &mut own));
                    own.extend_from_slice(field.layers);
                    self.initialize(&part.1, &own)
                })
            }
            Item::Number(operand, value_type) => {
                let first = self.constant(value_type.least());
                self.assign(operand, first, true)
            }
            Item::String(_) => self.assign_item(variable, &Item::Text(Vec::new())),
            Item::Text(_) => None,
        }
    }

    pub fn assign_item(&mut self, target: &Item<'a>, value: &Item<'a>) -> Option<()> {
        match (target, value) {
            (&Item::Number(target, _), &Item::Number(value, _)) => self.assign(target, value, true),
            (&Item::String(target), text) => self.bytes(text).and_then(|bytes| self.assign(target, bytes, true)),
            (Item::Bundle(_, fields), Item::Bundle(_, given)) => fields
                .iter()
                .try_for_each(|(name, field)| self.assign_item(field, &given.iter().find(|other| other.0 == *name)?.1)),
            _ => None,
        }
    }

    /// A call of a record's constructor, be it its own or the plain one. That must be given every field.
    pub fn construct(
        &mut self,
        class: &'a Class<'a>,
        positional: Vec<Item<'a>>,
        named: Vec<(&'a str, Item<'a>)>,
    ) -> Option<Item<'a>> {
        if let Some(function) = self.operator(class, "constructor", &positional, &named) {
            return self.invoke(function, positional, named)?.into_iter().next();
        }
        let given = Item::Bundle(class, self.named(class, positional, named)?);
        let record = self.shape_of_record(class, 0).and_then(|shape| self.allocate(shape))?;
        self.assign_item(&record, &given).map(|()| record)
    }

    /// Applies an operand's own version of an operator, converting the other operand if need be.
    pub fn overloaded(&mut self, symbol: &str, mut operands: Vec<Item<'a>>) -> Option<Item<'a>> {
        let class_of = |operand: &Item<'a>| if let Item::Bundle(class, _) = *operand { Some(class) } else { None };
        let classes: Vec<&Class> = operands.iter().filter_map(class_of).collect();
        let mut function = classes.iter().find_map(|class| self.operator(class, symbol, &operands, &[]));
        if let (None, &[class]) = (function, &classes[..]) {
            let number = operands.iter_mut().find(|operand| matches!(operand, Item::Number(..)))?;
            let constructor = self.operator(class, "constructor", std::slice::from_ref(number), &[])?;
            *number = self.invoke(constructor, vec![number.clone()], Vec::new())?.into_iter().next()?;
            function = self.operator(class, symbol, &operands, &[]);
        }
        self.invoke(function?, operands, Vec::new())?.into_iter().next()
    }

    /// The first of a record's functions for an operator that takes these arguments.
    fn operator(
        &mut self,
        record: &'a Class<'a>,
        symbol: &str,
        positional: &[Item<'a>],
        named: &[(&'a str, Item<'a>)],
    ) -> Option<&'a Class<'a>> {
        let positional = positional.iter().map(Item::sample).collect::<Option<_>>()?;
        let named = named.iter().map(|(name, item)| Some((*name, item.sample()?))).collect::<Option<_>>()?;
        let arguments = Arguments { positional, named, span: self.body.span };
        self.evaluator.operator_functions(record, symbol).ok()?.into_iter().find(|&function| {
            // A constructor's own body builds the record in the plain way.
            let is_running = symbol == "constructor" && std::ptr::eq(self.body.instance.class, function);
            !is_running && self.evaluator.accepts(function, &arguments).unwrap_or(false)
        })
    }
}
