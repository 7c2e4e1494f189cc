//! The inputs and outputs of Modelica parts. They have types, and every DYMOLA variable is Real.

use cutset_flat::{
    Binary, Connections, Equation, ExprId, Form, Node, Origin, Port, PortId, Provenance, Type, Unary, VarId,
    Variability,
};
use cutset_source::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::joints::JointId;
use super::{Fallible, Flattener};
use crate::part::Causality;

#[derive(Default)]
pub struct Signals {
    all: Vec<Signal>,
    outputs: FxHashSet<VarId>,
    /// The Boolean and Integer inputs that an equation sets.
    assigned: FxHashSet<VarId>,
}

#[derive(Clone, Copy)]
struct Signal {
    var: VarId,
    joint: JointId,
    /// A junction, which the variable joins once it is known what else is in the set.
    port: PortId,
}

impl Signals {
    pub fn add(&mut self, var: VarId, causality: Causality, joint: JointId, connections: &mut Connections) -> PortId {
        let port = connections.port(Port::Junction);
        self.all.push(Signal { var, joint, port });
        if causality == Causality::Output {
            self.outputs.insert(var);
        }
        port
    }
}

impl Flattener<'_> {
    pub(super) fn settle_signals(&mut self) -> Fallible {
        let mut connected: Vec<(PortId, Origin, Signal)> = Vec::new();
        for &signal in self.signals.all.iter().filter(|signal| self.joints.joints[signal.joint].is_reached) {
            connected.extend(self.joints.connections.set_of(signal.port).map(|(set, origin)| (set, origin, signal)));
        }
        // The signal that gives its type to each set: its output, or else an input that an equation gives a value.
        let mut sources: FxHashMap<PortId, (VarId, Origin)> = FxHashMap::default();
        for &(set, origin, Signal { var, .. }) in
            connected.iter().filter(|each| self.signals.outputs.contains(&each.2.var))
        {
            if let Some((other, other_origin)) = sources.insert(set, (var, origin)) {
                let (first, second) = (self.model.name(other), self.model.name(var));
                let error = Diagnostic::error(format!("the outputs `{first}` and `{second}` drive the same signal"))
                    .at(origin.span, format!("`{second}` is connected here"));
                let is_elsewhere = other_origin.span != origin.span;
                return Err(if is_elsewhere {
                    error.at(other_origin.span, format!("and `{first}` here"))
                } else {
                    error
                });
            }
        }
        for &(set, origin, Signal { var, .. }) in &connected {
            if self.signals.assigned.contains(&var) {
                sources.entry(set).or_insert((var, origin));
            }
        }
        for (set, origin, Signal { var, port, .. }) in connected {
            let joining = match sources.get(&set) {
                Some(&(source, _)) => self.check_types(source, var, origin).map(|()| var)?,
                None if self.model[var].value_type == Type::Real => var,
                None => self.real_stand_in(var, origin),
            };
            let own = self.joints.connections.port(Port::Across(joining));
            self.joints.connections.join(port, own, origin);
        }
        Ok(())
    }

    fn check_types(&self, source: VarId, input: VarId, origin: Origin) -> Fallible {
        let type_name = |var: VarId| match self.model[var].value_type {
            Type::Enumeration(id) => self.model.enumerations[id].name.clone(),
            other => format!("{other:?}"),
        };
        if type_name(source) == type_name(input) {
            return Ok(());
        }
        let [from, to] = [source, input].map(|var| format!("`{}` is {}", self.model.name(var), type_name(var)));
        Err(Diagnostic::error(format!("type mismatch: {from}, but {to}"))
            .at(origin.span, "they are connected here")
            .help("put a conversion block between them, or write an equation"))
    }

    /// A Real variable from which a Boolean or Integer input takes its value.
    fn real_stand_in(&mut self, input: VarId, origin: Origin) -> VarId {
        let stand_in = self.model.generate("signal", origin, Type::Real, Variability::Continuous);
        let (left, right) = (self.model.exprs.var(input), self.model.exprs.var(stand_in));
        let equation = self.with_signal_types(Equation::new(left, right, origin));
        self.model.equations.push(Equation { provenance: Provenance::Connection, ..equation });
        stand_in
    }

    /// An equation that sets a Boolean or Integer input is discrete, and rounds a Real value to that type.
    pub(super) fn with_signal_types(&mut self, equation: Equation) -> Equation {
        let is_input = |side| {
            let var = self.model.exprs.as_var(side).filter(|&var| !self.model[var].is_parameter());
            var.filter(|&var| self.model[var].value_type != Type::Real && !self.signals.outputs.contains(&var))
        };
        let (var, left, value) = match (is_input(equation.left), is_input(equation.right)) {
            (Some(var), _) => (var, equation.left, equation.right),
            (None, Some(var)) if self.is_whole(equation.left) => (var, equation.right, equation.left),
            _ => return equation,
        };
        self.signals.assigned.insert(var);
        if self.is_whole(value) {
            return Equation { left, right: value, form: Form::Discrete, ..equation };
        }
        let (is_boolean, exprs) = (self.model[var].value_type == Type::Boolean, &mut self.model.exprs);
        let half = exprs.number(0.5);
        let rounded = if is_boolean {
            exprs.binary(Binary::Greater, value, half)
        } else {
            let raised = exprs.add(value, half);
            exprs.unary(Unary::Floor, raised)
        };
        Equation { left, right: exprs.held(rounded), form: Form::Discrete, ..equation }
    }

    /// Whether a value is plainly Boolean or Integer.
    fn is_whole(&self, value: ExprId) -> bool {
        match self.model.exprs[value] {
            Node::Number(bits) => [0.0, 1.0].contains(&f64::from_bits(bits)),
            Node::Var(var) => self.model[var].value_type != Type::Real,
            Node::Held(_) | Node::Unary(Unary::Not, _) => true,
            Node::Binary(op, ..) => op.is_stepwise(),
            _ => false,
        }
    }
}
