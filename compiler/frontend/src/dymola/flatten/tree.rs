//! The tree of submodels, with their variables.

use std::rc::Rc;

use cutset_flat::ids::{EntityRef, id};
use cutset_flat::{Instance, InstanceId, Origin, Role, Symbol, Type, VarId, Variability, Variable};

use super::Flattener;
use super::parts::{Hosted, PartId};
use crate::dymola::class::Class;
use crate::dymola::syntax::ast::{Declaration, Kind};

id!(pub UnitId);

impl UnitId {
    /// The top model, or the part that a host has ordered.
    pub const ROOT: UnitId = UnitId::at(0);
}

/// An instance of a DYMOLA class. What it owns lies in runs that follow the class's own lists.
pub struct Unit {
    pub class: Rc<Class>,
    pub instance: InstanceId,
    pub parent: Option<UnitId>,
    first_variable: u32,
    first_child: u32,
    pub first_clause: u32,
}

impl Unit {
    pub fn variable(&self, index: usize) -> VarId {
        VarId::new(self.first_variable as usize + index)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Child {
    Unit(UnitId),
    /// Written in Modelica.
    Part(PartId),
}

impl Flattener<'_> {
    pub(super) fn add_unit(&mut self, class: Rc<Class>, instance: InstanceId, parent: Option<UnitId>) -> UnitId {
        let (first_variable, first_child) = (self.model.variables.len() as u32, self.children.len());
        let first_clause = self.joints.reserve_clauses(class.definition.clauses.len());
        let own = class.clone();
        let unit = Unit { class: own, instance, parent, first_variable, first_child: first_child as u32, first_clause };
        let unit = self.units.push(unit);
        self.describe(instance, class.definition.description);
        for declaration in &class.variables {
            self.model.declare(variable(declaration, instance));
        }
        self.children.resize(first_child + class.types.len(), Child::Unit(unit));
        for (index, (submodel, of_type)) in class.definition.submodels.iter().zip(&class.types).enumerate() {
            self.children[first_child + index] = match of_type {
                None => Child::Part(self.parts.push(Hosted::new(unit, index))),
                Some(of_type) => {
                    let name = submodel.name;
                    let inner = self.model.add_instance(Some(instance), name.symbol, of_type.name, name.span);
                    let child = self.add_unit(of_type.clone(), inner, Some(unit));
                    self.describe(inner, submodel.description);
                    Child::Unit(child)
                }
            };
        }
        unit
    }

    pub(super) fn describe(&mut self, instance: InstanceId, description: Symbol) {
        if description != Symbol::default() {
            self.model.instances[instance].description = description;
        }
    }

    pub(super) fn child(&self, unit: UnitId, index: usize) -> Child {
        self.children[self.units[unit].first_child as usize + index]
    }

    pub(super) fn class(&self, unit: UnitId) -> Rc<Class> {
        self.units[unit].class.clone()
    }

    /// A unit and those around it.
    pub(super) fn outwards(&self, unit: UnitId) -> impl Iterator<Item = UnitId> {
        std::iter::successors(Some(unit), |&inner| self.units[inner].parent)
    }

    /// An instance as messages name it.
    pub(super) fn title(&self, instance: InstanceId) -> String {
        let Instance { name, class, .. } = self.model.instances[instance];
        let (name, class) = (self.text(name), self.text(class));
        match instance {
            InstanceId::TOP => format!("model `{class}`"),
            _ if class.rsplit('.').next() == Some(name) => format!("submodel `{}`", self.model.path(instance)),
            _ => format!("submodel `{}` ({class})", self.model.path(instance)),
        }
    }
}

fn variable(declaration: &Declaration, instance: InstanceId) -> Variable {
    let variability = match declaration.kind {
        Kind::Constant => Variability::Constant,
        Kind::Parameter => Variability::Parameter,
        _ => Variability::Continuous,
    };
    let origin = Origin { span: declaration.name.span, instance };
    let mut variable = Variable::new(declaration.name.symbol, origin, Type::Real, variability);
    (variable.unit, variable.description) = (declaration.unit, declaration.description);
    variable.is_loose_input = declaration.kind == Kind::Input && instance != InstanceId::TOP;
    variable.role = match (instance, declaration.kind) {
        (InstanceId::TOP, Kind::Input) => Role::Input,
        (InstanceId::TOP, Kind::Output) => Role::Output,
        _ => Role::Declared,
    };
    variable
}
