//! The cuts of a DYMOLA part, as a host in another language sees them.

use cutset_flat::ids::EntityRef;
use cutset_flat::{Port, PortId, Type, VarId, Variability};
use cutset_source::Span;
use rustc_hash::FxHashSet;

use super::joints::{Cut, JointId, Shape};
use super::tree::UnitId;
use super::{Fallible, Flattener};
use crate::dymola::syntax::ast::Kind;
use crate::part::{self, Causality};

impl Flattener<'_> {
    /// Each list of variables is offered once: under its own name if it has one, and else as `name[k]` of the first
    /// hierarchical cut or path that holds it. An input or output outside any cut is a signal.
    pub(super) fn export_cuts(&mut self) -> Fallible<Vec<part::Cut>> {
        let mut links: Vec<_> =
            self.outer_links(UnitId::ROOT)?.into_iter().map(|(name, link)| (name, link.joints())).collect();
        links.sort_by_key(|(_, joints)| joints.len() > 1);
        let mut cuts = Vec::new();
        for (name, joints) in links {
            for (index, &joint) in joints.iter().enumerate() {
                let own = self.text(name.symbol);
                let own = if joints.len() == 1 { own.to_string() } else { format!("{own}[{}]", index + 1) };
                if self.exposed.insert(joint) {
                    cuts.extend(self.export(joint, own, name.span)?);
                }
            }
        }
        let class = self.class(UnitId::ROOT);
        let in_cuts: FxHashSet<_> =
            class.definition.clauses.iter().flat_map(|c| c.names()).map(|name| name.symbol).collect();
        for (index, declaration) in class.variables.iter().enumerate() {
            let (var, name) = (self.units[UnitId::ROOT].variable(index), declaration.name);
            let is_free = !in_cuts.contains(&name.symbol) && class.cut_names.get(name.symbol).is_none();
            if is_free && matches!(declaration.kind, Kind::Input | Kind::Output) {
                let (across, causality) = (vec![Port::Across(var)], self.causality(var));
                let own = self.text(name.symbol).into();
                cuts.push(part::Cut { name: own, span: name.span, causality, across, through: Vec::new() });
            }
        }
        Ok(cuts)
    }

    /// A joint that is connected inside the part too is offered through variables of its own.
    fn export(&mut self, joint: JointId, name: String, span: Span) -> Fallible<Option<part::Cut>> {
        let joint = self.joints.root(joint);
        let Shape::Ports { first, across, through } = self.joints.joints[joint].shape else { return Ok(None) };
        let positions = (0..(across + through) as usize).map(|position| PortId::new(first.index() + position));
        let mut ports: Vec<Port> = positions.map(|port| self.joints.connections[port]).collect();
        let is_signal_of_part = through == 0 && ports == [Port::Junction];
        if self.joints.joints[joint].is_reached || is_signal_of_part {
            let origin = self.origin(UnitId::ROOT, span);
            let mut inner = Vec::new();
            for (position, port) in ports.iter_mut().enumerate() {
                let var = self.model.generate(&name, origin, Type::Real, Variability::Continuous);
                let seen = |negated| {
                    if position < across as usize { Port::Across(var) } else { Port::Through { var, negated } }
                };
                inner.push(seen(true));
                *port = seen(false);
            }
            let shape = self.joints.ports(&inner[..across as usize], &inner[across as usize..]);
            let own = self.joints.add(shape, self.joints.joints[joint].name, origin);
            self.at(&Cut::Joint(joint), &Cut::Joint(own), origin)?;
        }
        let through = ports.split_off(across as usize);
        let causality = match (ports.as_slice(), through.is_empty()) {
            (&[Port::Across(var)], true) => self.causality(var),
            _ => Causality::Physical,
        };
        Ok(Some(part::Cut { name, span, causality, across: ports, through }))
    }

    /// An input that has a default need not be connected, so it is not offered as one.
    fn causality(&self, var: VarId) -> Causality {
        let is_own = self.variable_in(UnitId::ROOT, self.model[var].name) == Some(var);
        match self.kind_in(UnitId::ROOT, self.model[var].name).filter(|_| is_own) {
            Some(Kind::Input) if !self.defaults.is_given(var) => Causality::Input,
            Some(Kind::Output) => Causality::Output,
            _ => Causality::Physical,
        }
    }
}
