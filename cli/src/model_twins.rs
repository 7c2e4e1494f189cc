//! A flat model as the twin graph that rules bind to. Neither crate knows the other, so they meet here.

use std::collections::{HashMap, HashSet};

use cutset_compiler::flat::{FlatModel, InstanceId, Parameters, Type};
use cutset_results::Table;
use cutset_rules::{Property, TwinId, Twins};
use cutset_source::Diagnostic;

/// Instances are equipment, variables are points and parameters are properties.
pub fn twins_of(mut model: FlatModel, table: &Table) -> Result<Twins, Diagnostic> {
    let values = Parameters::new(&mut model)?.values;
    let title = model.title();
    let mut twins = Twins::new(title.rsplit('.').next().unwrap_or(title), title);
    let mut equipment = HashMap::from([(InstanceId::TOP, TwinId::ROOT)]);
    for (id, instance) in model.instances.iter() {
        if let Some(parent) = instance.parent {
            let twin =
                twins.add_instance(equipment[&parent], &model.symbols[instance.name], &model.symbols[instance.class]);
            equipment.insert(id, twin);
        }
    }
    let recorded: HashSet<&str> = table.columns.iter().map(|column| column.name.as_str()).collect();
    let mut points = HashMap::new();
    for var in model.declared() {
        let variable = &model[var];
        let (owner, name, unit) =
            (equipment[&variable.origin.instance], &model.symbols[variable.name], &model.symbols[variable.unit]);
        if variable.is_parameter() {
            // Only a run knows the value of a parameter that the initial system determines.
            let Some(value) = Some(values[var]).filter(|value| !value.is_nan() && !variable.free) else { continue };
            let is_boolean = variable.value_type == Type::Boolean;
            twins.add_property(
                owner,
                name,
                if is_boolean { Property::Boolean(value != 0.0) } else { Property::Number(value, unit.into()) },
            );
        } else if !variable.protected || recorded.contains(model.name(var).as_str()) {
            points.insert(var, twins.add_variable(owner, name, unit));
        }
    }
    let metadata = model.metadata.unwrap_or_default();
    for (var, annotation) in &metadata.variable_tags {
        points.get(var).into_iter().for_each(|&point| twins.annotate(point, annotation));
    }
    for (instance, annotation) in &metadata.instance_tags {
        twins.annotate(equipment[instance], annotation);
    }
    for (owner, name, value) in metadata.strings {
        twins.add_property(equipment[&owner], &name, Property::Text(value));
    }
    metadata.bases.iter().for_each(|(class, base)| twins.add_base(class, base));
    Ok(twins)
}
