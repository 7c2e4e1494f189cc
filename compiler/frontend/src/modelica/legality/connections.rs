//! Connectors and what may be connected (chapters 9 and 15).

use cutset_source::counted;

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Component, Instance, Layer, Scope};
use crate::modelica::legality::first_element;
use crate::modelica::legality::inheritance::is_operator_record;
use crate::modelica::syntax::ast::{Causality, ClassKind, Coupling, Variability};

/// The scalars of a connector that vary and have no direction.
#[derive(Clone, Copy, Default)]
struct Census {
    potentials: usize,
    flows: usize,
    streams: usize,
}

impl<'a> Checker<'_, 'a> {
    /// Checks the first instance of a class: its variables if it is a connector, and its connectors if it is a block.
    pub(super) fn check_connector(&mut self, instance: &'a Instance<'a>) -> Result<()> {
        let (class, layout) = (instance.class, self.resolver().layout(instance.class)?);
        if class.definition.kind == ClassKind::Block {
            return instance.components().try_for_each(|component| self.check_port_of_block(component));
        } else if layout.is_expandable {
            self.check_bus(instance)?;
        }
        // A connector that is a flow as a whole is balanced by the one around it.
        if !layout.is_connector || layout.is_expandable || instance.prefixes.coupling != Coupling::Potential {
            return Ok(());
        }
        instance.components().try_for_each(|component| self.check_summable(component))?;
        let (name, span, Census { potentials, flows, streams }) =
            (class.full_name, class.definition.span, self.census(instance)?);
        let has_own_stream = instance.components().any(|it| it.member.clause.prefixes.coupling == Coupling::Stream);
        if has_own_stream && streams > 0 && flows != 1 {
            let message = format!("{name} has a stream and {}", counted(flows, "flow variable"));
            self.breach(span, message, "give it exactly one, which carries the streams");
        } else if potentials != flows {
            let (potentials, flows) = (counted(potentials, "potential variable"), counted(flows, "flow variable"));
            let message = format!("the connector {name} is not balanced: it has {potentials} and {flows}");
            self.breach(span, message, "give each potential a flow, or make it an input or an output");
        }
        Ok(())
    }

    fn census(&mut self, connector: &'a Instance<'a>) -> Result<Census> {
        let mut census = Census::default();
        connector.components().try_for_each(|component| self.count(component, 1, &mut census))?;
        Ok(census)
    }

    fn count(&mut self, component: &'a Component<'a>, around: usize, census: &mut Census) -> Result<()> {
        let (prefixes, copies) = (component.prefixes, around * component.dims.iter().product::<usize>());
        if prefixes.variability <= Variability::Parameter
            || prefixes.causality != Causality::Unstated && prefixes.coupling == Coupling::Potential
            || component.layout.is_expandable
        {
            return Ok(());
        }
        // An overdetermined type counts by its residue.
        if let Some(constraint) = self.resolver().equality_constraint(component.class)? {
            let residue = self
                .resolver()
                .layout(constraint)?
                .members
                .iter()
                .find(|it| it.clause.prefixes.causality == Causality::Output);
            let size = residue.and_then(|it| it.declaration.dimensions.iter().chain(it.clause.dimensions).next());
            let size = size.map_or(Ok(1), |size| self.dimension(size, Scope { class: constraint, instance: None }))?;
            let own = &component.dims[..component.dims.len().saturating_sub(component.layout.dimensions.len())];
            census.potentials += size * around * own.iter().product::<usize>();
            return Ok(());
        }
        if let Base::Number(_) = component.layout.base {
            *match prefixes.coupling {
                Coupling::Potential => &mut census.potentials,
                Coupling::Flow => &mut census.flows,
                Coupling::Stream => &mut census.streams,
            } += copies;
        }
        let mut members = first_element(component).into_iter().flat_map(Instance::components);
        members.try_for_each(|member| self.count(member, copies, census))
    }

    fn check_port_of_block(&mut self, port: &'a Component<'a>) -> Result<()> {
        let mut census = Census::default();
        if port.layout.is_connector && !port.member.protected {
            self.count(port, 1, &mut census)?;
        }
        if census.potentials + census.flows > 0 {
            let message = format!("`{}` has variables that are neither inputs nor outputs", port.member.name);
            let block = port.owner.class.full_name;
            self.breach(port.member.declaration.span, message, &format!("make {block} a model, and not a block"));
        }
        Ok(())
    }

    /// The flows of a connection are summed to zero, which an operator record must say how to do.
    fn check_summable(&mut self, flow: &'a Component<'a>) -> Result<()> {
        if flow.prefixes.coupling != Coupling::Flow || !is_operator_record(flow.class) {
            return Ok(());
        }
        for symbol in ["+", "-", "0"] {
            if self.operator_functions(flow.class, symbol)?.is_empty() {
                let message =
                    format!("`{}` is a flow, but {} has no '{symbol}'", flow.member.name, flow.class.full_name);
                self.breach(flow.member.declaration.span, message, "define the operators '+', '-' and '0'");
            }
        }
        Ok(())
    }

    fn check_bus(&mut self, bus: &'a Instance<'a>) -> Result<()> {
        for member in self.resolver().layout(bus.class)?.members {
            let (name, span, prefixes) = (member.name, member.declaration.span, member.clause.prefixes);
            if prefixes.coupling == Coupling::Flow {
                let message = format!("`{name}` is a flow, which an expandable connector cannot have");
                self.breach(span, message, "put it in a plain connector, and that in this one");
            } else if prefixes.variability > Variability::Parameter
                && let Some(value) = Layer::value_among(member.layers)
            {
                let message = format!("`{name}` is in an expandable connector, so it cannot be given a value");
                self.breach(value.span, message, "connect it to a source");
            }
        }
        Ok(())
    }
}
