//! The outputs of a simulation as the columns of a result.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use cutset_flat::{FlatModel, Node, Type, Unary, VarId};
use cutset_results::{Alias, Column, Kind};
use cutset_runtime::Program;

pub fn columns(program: &Program) -> Vec<Column> {
    let model = &program.plan().model;
    let mut first_with = HashMap::new();
    let column = |(index, (&var, &expr)): (usize, (&VarId, &_))| {
        let (source, negated) =
            if let Node::Unary(Unary::Neg, opposite) = model.exprs[expr] { (opposite, true) } else { (expr, false) };
        let alias = match first_with.entry((source, model[var].is_parameter())) {
            Entry::Occupied(first) => Some(*first.get()),
            Entry::Vacant(place) => {
                place.insert(Alias { column: index, negated });
                None
            }
        };
        Column {
            alias: alias.map(|first| Alias { negated: first.negated != negated, ..first }),
            ..column_of(model, var)
        }
    };
    program.outputs.iter().zip(program.output_expressions()).enumerate().map(column).collect()
}

pub fn column_of(model: &FlatModel, var: VarId) -> Column {
    let variable = &model[var];
    Column {
        name: model.name(var),
        unit: model.symbols[variable.unit].into(),
        display_unit: model.symbols[variable.display_unit].into(),
        description: model.symbols[variable.description].into(),
        kind: match variable.value_type {
            Type::Real => Kind::Real,
            Type::Boolean => Kind::Boolean,
            Type::Integer | Type::Enumeration(_) => Kind::Integer,
        },
        constant: variable.is_parameter(),
        alias: None,
    }
}
