//! Stream variables (chapter 15 of the specification): what a flow carries, whichever way it goes.
//!
//! A connection says nothing about a stream variable of a submodel. It only decides what `inStream` stands for: the mix
//! of what the other connectors of the set deliver. A model's own connector gets that mix as an equation.

use std::rc::Rc;

use cutset_flat::{Binary, Equation, ExprId, Origin, Provenance, Type, VarId, Variability};
use cutset_source::{Span, fault};
use rustc_hash::FxHashMap;

use super::End;
use crate::modelica::Result;
use crate::modelica::common::unsupported;
use crate::modelica::evaluate::Evaluator;
use crate::modelica::syntax::ast::Coupling;

/// Below this share of the smallest nominal flow, a mix turns smoothly into the plain mean.
const STILL_SHARE: f64 = 1e-10;

#[derive(Default)]
pub struct Streams {
    /// The set of each end, with the place of a connection in it.
    pub sets: FxHashMap<End, (Rc<[End]>, Origin)>,
    /// What comes in at each end.
    mixes: FxHashMap<End, ExprId>,
    /// The variables before this one have all their connections.
    pub settled: VarId,
}

impl Evaluator<'_> {
    /// What the fluid would carry if it flowed into the component here.
    pub fn in_stream(&mut self, operand: ExprId, span: Span) -> Result<ExprId> {
        let var = self.stream_variable(operand, span)?;
        self.mix_at(End { var, is_own: false }, span)
    }

    /// What it does carry. Its product with the flow is continuous, so this causes no event.
    pub fn actual_stream(&mut self, operand: ExprId, span: Span) -> Result<ExprId> {
        let var = self.stream_variable(operand, span)?;
        let (flow, incoming) = (self.flow_of(var, span)?, self.in_stream(operand, span)?);
        if !self.may_deliver(End { var, is_own: false }, span)? {
            return Ok(incoming);
        } else if !self.may_deliver(End { var, is_own: true }, span)? {
            return Ok(operand);
        }
        let exprs = &mut self.model.exprs;
        let flow = exprs.var(flow);
        let enters = exprs.binary(Binary::Greater, flow, ExprId::ZERO);
        Ok(exprs.select(enters, incoming, operand))
    }

    fn stream_variable(&self, operand: ExprId, span: Span) -> Result<VarId> {
        match self.model.exprs.as_var(operand).filter(|&var| self.terminals.of[var].is_stream) {
            Some(var) if var < self.terminals.streams.settled => Ok(var),
            Some(_) => Err(unsupported(span, "a size or a connection that depends on a stream")),
            None => Err(fault(span, format!("{} is no stream variable", self.model.text(operand)))
                .help("name a variable that its connector declares as `stream`")),
        }
    }

    /// The one flow variable of a stream variable's connector.
    fn flow_of(&mut self, stream: VarId, span: Span) -> Result<VarId> {
        let owners = std::iter::successors(self.component_of(stream).map(|it| it.owner), |inner| inner.parent);
        for connector in owners.take_while(|instance| instance.in_connector) {
            let flows = connector.components().filter(|component| component.prefixes.coupling == Coupling::Flow);
            match flows.flat_map(|component| component.variables()).collect::<Vec<_>>()[..] {
                [] => continue,
                [flow] => return Ok(flow),
                _ => break,
            }
        }
        let name = self.model.name(stream);
        Err(fault(span, format!("the stream variable {name} needs exactly one flow variable in its connector"))
            .at(self.model[stream].origin.span, "declared here"))
    }

    /// An attribute of a flow, if parameters determine it.
    fn flow_attribute(&mut self, flow: VarId, name: &'static str) -> Result<Option<f64>> {
        if let Some(component) = self.component_of(flow) {
            self.apply_attribute(component, name)?;
        }
        let variable = &self.model[flow];
        let value = match name {
            "min" => variable.min,
            "max" => variable.max,
            _ => variable.nominal,
        };
        value.map_or(Ok(None), |value| self.try_constant(value))
    }

    /// Whether the bounds on its flow let an end deliver into its set.
    fn may_deliver(&mut self, end: End, span: Span) -> Result<bool> {
        let flow = self.flow_of(end.var, span)?;
        Ok(match end.is_own {
            true => self.flow_attribute(flow, "max")?.is_none_or(|max| max > 0.0),
            false => self.flow_attribute(flow, "min")?.is_none_or(|min| min < 0.0),
        })
    }

    /// The mix of what all the other ends of a set deliver.
    pub fn mix_at(&mut self, end: End, span: Span) -> Result<ExprId> {
        if let Some(&known) = self.terminals.streams.mixes.get(&end) {
            return Ok(known);
        }
        let set = self.terminals.streams.sets.get(&end).map(|set| set.0.clone()).unwrap_or_default();
        self.spend(8 * set.len(), span)?;
        let others: Vec<End> = set.iter().copied().filter(|&other| other != end).collect();
        let mut sources = Vec::new();
        for &other in &others {
            if others.len() == 1 || self.may_deliver(other, span)? {
                sources.push(other);
            }
        }
        let mix = match sources[..] {
            // Nothing can come in, so any value will do. An outside connector cannot be given its own.
            [] if end.is_own => self.delivered(others.first().copied().unwrap_or(end), span)?,
            [] => self.model.exprs.var(end.var),
            [only] => self.delivered(only, span)?,
            _ => self.weighted_mean(end, &sources, span)?,
        };
        self.terminals.streams.mixes.insert(end, mix);
        Ok(mix)
    }

    fn delivered(&mut self, end: End, span: Span) -> Result<ExprId> {
        match end.is_own {
            true => self.deeper(span, |this| this.mix_at(End { is_own: false, ..end }, span)),
            false => Ok(self.model.exprs.var(end.var)),
        }
    }

    /// Weights are the flows that enter the set. The blend towards equal weights is that of the specification.
    fn weighted_mean(&mut self, end: End, sources: &[End], span: Span) -> Result<ExprId> {
        let (mut inflows, mut values, mut smallest) = (Vec::new(), Vec::new(), f64::INFINITY);
        for &source in sources {
            let flow = self.flow_of(source.var, span)?;
            let nominal = self.flow_attribute(flow, "nominal")?.filter(|size| size.is_normal());
            smallest = smallest.min(nominal.map_or(1.0, f64::abs));
            values.push(self.delivered(source, span)?);
            let e = &mut self.model.exprs;
            let flow = e.var(flow);
            let entering = if source.is_own { flow } else { e.neg(flow) };
            inflows.push(e.binary(Binary::Max, entering, ExprId::ZERO));
        }
        let e = &mut self.model.exprs;
        let (total, still) = (e.sum(&inflows), e.number(STILL_SHARE * smallest));
        let ratio = e.div(total, still);
        let ratio = e.binary(Binary::Min, ratio, ExprId::ONE);
        let (three, twice, square) = (e.number(3.0), e.add(ratio, ratio), e.mul(ratio, ratio));
        let rise = e.sub(three, twice);
        let blend = e.mul(square, rise);
        let rest = e.sub(ExprId::ONE, blend);
        let floor = e.mul(rest, still);
        let (mut weights, mut carried) = (Vec::new(), Vec::new());
        for (inflow, value) in inflows.into_iter().zip(values) {
            let share = e.mul(blend, inflow);
            let weight = e.add(share, floor);
            weights.push(weight);
            carried.push(e.mul(weight, value));
        }
        let (carried, weights) = (e.sum(&carried), e.sum(&weights));
        let mean = e.div(carried, weights);

        // As a variable, the mix is computed once, and a loop can be torn at it.
        let stream = self.model[end.var].clone();
        let name = format!("inStream({})", &self.model.symbols[stream.name]);
        let mix = self.model.generate(&name, stream.origin, Type::Real, Variability::Continuous);
        (self.model[mix].start, self.model[mix].nominal) = (stream.start, stream.nominal);
        self.model[mix].firmness = cutset_flat::Firmness::Inherited;
        let origin = self.terminals.streams.sets.get(&end).map_or(stream.origin, |set| set.1);
        let equation = Equation::new(self.model.exprs.var(mix), mean, origin);
        self.model.equations.push(Equation { provenance: Provenance::Connection, ..equation });
        Ok(equation.left)
    }
}
