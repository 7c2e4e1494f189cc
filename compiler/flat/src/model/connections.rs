//! Connections, as every language reduces them: sets of across variables and signed sets of through variables.

use petgraph::unionfind::UnionFind;

use super::{Equation, ExprId, FlatModel, Form, Origin, Provenance, VarId};
use crate::ids::{EntityRef, PrimaryMap, id};

id!(
    /// One position of a cut or connector, seen from one side.
    pub PortId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    /// Equal to the others of its set.
    Across(VarId),
    /// Sums to zero with the others of its set.
    Through { var: VarId, negated: bool },
    /// Joins others and adds nothing itself.
    Junction,
    /// Absorbs any flow, so that its set has no sum.
    Sink,
}

#[derive(Default)]
pub struct Connections {
    ports: PrimaryMap<PortId, (Port, Option<Origin>)>,
    sets: UnionFind<u32>,
}

impl std::ops::Index<PortId> for Connections {
    type Output = Port;

    fn index(&self, port: PortId) -> &Port {
        &self.ports[port].0
    }
}

impl Connections {
    pub fn port(&mut self, port: Port) -> PortId {
        self.sets.new_set();
        self.ports.push((port, None))
    }

    pub fn join(&mut self, a: PortId, b: PortId, origin: Origin) {
        self.sets.union(a.index() as u32, b.index() as u32);
        for port in [a, b] {
            self.ports[port].1.get_or_insert(origin);
        }
    }

    pub fn is_joined(&self, port: PortId) -> bool {
        self.ports[port].1.is_some()
    }

    /// For a port that has been joined: the one that stands for its set, and where it was first joined.
    pub fn set_of(&self, port: PortId) -> Option<(PortId, Origin)> {
        Some((PortId::new(self.sets.find(port.index() as u32) as usize), self.ports[port].1?))
    }

    /// Adds the equations of every set. A port that was never joined gives none.
    pub fn finish(self, model: &mut FlatModel) {
        let labels = self.sets.into_labeling();
        let joined = self.ports.iter().filter_map(|(id, &(port, origin))| Some((labels[id.index()], port, origin?)));
        let mut members: Vec<(u32, Port, Origin)> = joined.collect();
        members.sort_by_key(|&(set, ..)| set);

        // A variable can stand in several cuts, so a ring of connections can state an equality twice.
        let mut equal = UnionFind::<u32>::new(model.variables.len());
        let (mut inflows, mut outflows): (Vec<ExprId>, Vec<ExprId>) = Default::default();
        for set in members.chunk_by(|a, b| a.0 == b.0) {
            let (mut last_across, mut absorbed) = (None::<VarId>, false);
            inflows.clear();
            outflows.clear();
            for &(_, port, origin) in set {
                match port {
                    Port::Across(var) => {
                        model[var].is_across = true;
                        let earlier = last_across.replace(var);
                        if let Some(earlier) = earlier.filter(|e| equal.union(e.index() as u32, var.index() as u32)) {
                            let (left, right) = (model.exprs.var(var), model.exprs.var(earlier));
                            let form =
                                if model.form_for(earlier) == Form::Real { Form::Real } else { model.form_for(var) };
                            model.equations.push(Equation { form, ..connection(left, right, origin) });
                        }
                    }
                    Port::Through { var, negated: false } => inflows.push(model.exprs.var(var)),
                    Port::Through { var, negated: true } => outflows.push(model.exprs.var(var)),
                    Port::Junction => {}
                    Port::Sink => absorbed = true,
                }
            }
            if !absorbed && inflows.len() + outflows.len() > 0 {
                if inflows.is_empty() {
                    std::mem::swap(&mut inflows, &mut outflows);
                }
                let (left, right) = (model.exprs.sum(&inflows), model.exprs.sum(&outflows));
                model.equations.push(connection(left, right, set[0].2));
            }
        }
    }
}

fn connection(left: ExprId, right: ExprId, origin: Origin) -> Equation {
    Equation { provenance: Provenance::Connection, ..Equation::new(left, right, origin) }
}
