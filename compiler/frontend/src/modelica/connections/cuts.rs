//! Connecting the cuts of DYMOLA parts.

use cutset_flat::{DefaultValue, Equation, ExprId, Origin, Port, PortId, Provenance, VarId};
use cutset_source::Span;

use super::Connector;
use crate::modelica::Result;
use crate::modelica::evaluate::terminals::End;
use crate::modelica::evaluate::{Evaluator, Selection, Target};

impl<'a> Connector<'_, 'a> {
    /// Connects a cut. Across variables pair with potentials, and through variables with flows, in their order.
    pub fn join_by_position(&mut self, targets: [&Target<'a>; 2], is_own: [bool; 2], origin: Origin) -> Result<()> {
        let (first, second) =
            (self.ports_of(targets[0], is_own[0], origin)?, self.ports_of(targets[1], is_own[1], origin)?);
        let [a, b] = [&first, &second].map(|ports| (ports[0].len(), ports[1].len()));
        if a != b {
            let why =
                format!("one has {} across and {} through variables, and the other {} and {}", a.0, a.1, b.0, b.1);
            return Err(self.unlike(targets, &why, origin));
        }
        for (&a, &b) in first.iter().flatten().zip(second.iter().flatten()) {
            self.wiring.connections.join(a, b, origin);
        }
        Ok(())
    }

    fn ports_of(&mut self, target: &Target<'a>, is_own: bool, origin: Origin) -> Result<[Vec<PortId>; 2]> {
        if let Target::Cut(part, cut) = *target {
            let own = &self.evaluator.foreign.parts[part].cuts[cut];
            let add = || {
                [&own.across, &own.through]
                    .map(|list| list.iter().map(|&port| self.wiring.connections.port(port)).collect())
            };
            return Ok(self.wiring.cut_ports.entry((part, cut)).or_insert_with(add).clone());
        }
        let mut ports = [Vec::new(), Vec::new()];
        for var in self.variables_of(&Selection::of(target.clone()), origin.span)? {
            self.refuse_stream(var, origin.span)?;
            if !self.model[var].is_parameter() {
                self.terminals.of[var].mentioned = true;
                ports[usize::from(self.terminals.of[var].is_flow)].push(self.port(End { var, is_own }));
            }
        }
        Ok(ports)
    }

    /// A cut has no way to say what a flow carries.
    pub fn refuse_stream(&self, var: VarId, span: Span) -> Result<()> {
        match self.terminals.of[var].is_stream {
            true => Err(crate::modelica::common::unsupported(span, "a stream connector as a cut of DYMOLA")
                .help("connect the fluid parts inside a Modelica model, which offers signals or heat ports")),
            false => Ok(()),
        }
    }

    /// Nothing flows through a cut that is not connected, unless the same variable flows through one that is.
    pub fn finish_cuts(&mut self) {
        let first = std::mem::replace(&mut self.wiring.finished_parts, self.evaluator.foreign.parts.len());
        let (ports, Evaluator { foreign, model, .. }) = (&self.wiring.cut_ports, &mut *self.evaluator);
        for (index, part) in foreign.parts.iter().enumerate().skip(first) {
            let flows = |connected: bool| {
                let cuts =
                    part.cuts.iter().zip(0..).filter(move |&(_, cut)| ports.contains_key(&(index, cut)) == connected);
                cuts.flat_map(|(cut, _)| {
                    cut.through.iter().filter_map(|port| {
                        if let Port::Through { var, .. } = *port { Some((var, cut.span)) } else { None }
                    })
                })
            };
            let mut zeroed: Vec<VarId> = Vec::new();
            for (var, span) in flows(false) {
                if !zeroed.contains(&var) {
                    zeroed.push(var);
                    let origin = Origin { span, instance: part.instance };
                    if flows(true).any(|flow| flow.0 == var) {
                        model.defaults.push(DefaultValue { var, value: ExprId::ZERO, origin, only_if_needed: true });
                    } else {
                        let zero = Equation::new(model.exprs.var(var), ExprId::ZERO, origin);
                        model.equations.push(Equation { provenance: Provenance::Connection, ..zero });
                    }
                }
            }
        }
    }
}
