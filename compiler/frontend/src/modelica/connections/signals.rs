//! Every input needs exactly one source.

use cutset_flat::{Origin, PortId, Role, VarId, Variable};
use cutset_source::{Diagnostic, listing};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Connector;
use crate::modelica::Result;
use crate::modelica::classes::Instance;
use crate::modelica::evaluate::terminals::End;
use crate::modelica::syntax::ast::Causality;

#[derive(Clone, Copy)]
pub struct Link {
    pub ends: [End; 2],
    pub origin: Origin,
}

impl Connector<'_, '_> {
    fn set_of(&self, end: End) -> Option<PortId> {
        let port = self.terminals.of[end.var].ports[usize::from(end.is_own)]?;
        Some(self.wiring.connections.set_of(port)?.0)
    }

    fn is_source(&self, end: End) -> bool {
        let terminal = self.terminals.of[end.var];
        match (terminal.causality, end.is_own) {
            (Causality::Output, false) => true,
            (Causality::Input, true) => !terminal.hidden,
            _ => false,
        }
    }

    /// An input of a submodel that no equation or modifier could determine.
    fn waits(&self, end: End) -> bool {
        let terminal = self.terminals.of[end.var];
        terminal.causality == Causality::Input && !end.is_own && !terminal.mentioned && !terminal.is_bound
    }

    pub fn lacks_equations(&self) -> bool {
        let is_unknown =
            |it: &&Variable| !it.is_parameter() && matches!(it.role, Role::Declared | Role::Output | Role::Generated);
        self.model.equations.len() + self.model.defaults.len() + 2 * self.model.transports.len()
            < self.model.variables.values().filter(is_unknown).count()
    }

    /// Fails if a signal has two sources, and gives the message about any inputs that have none.
    pub fn check_signals(&mut self, root: &Instance) -> Result<Option<Diagnostic>> {
        let first_variable = self.instances.first_variable;
        let links = &self.wiring.links[self.wiring.links.partition_point(|link| link.ends[0].var < first_variable)..];
        let ends = || links.iter().flat_map(|link| link.ends.map(|end| (end, link.origin)));
        let mut sources: FxHashMap<Option<PortId>, (End, Origin)> = FxHashMap::default();
        let mut fed: FxHashSet<Option<PortId>> = FxHashSet::default();
        for (end, origin) in ends().filter(|&(end, _)| !self.waits(end)) {
            let set = self.set_of(end);
            fed.insert(set);
            let first = self.is_source(end).then(|| *sources.entry(set).or_insert((end, origin)));
            if let Some(first) = first.filter(|first| first.0 != end) {
                let driven = ends().map(|it| it.0).filter(|&it| self.set_of(it) == set && !self.is_source(it));
                return Err(self.doubly_driven(driven.collect(), [first, (end, origin)]));
            }
        }
        let is_open = |&var: &VarId| {
            let end = End { var, is_own: false };
            Some(self.model[var].origin.instance) != root.flat
                && self.waits(end)
                && self.set_of(end).is_none_or(|set| !fed.contains(&Some(set)))
        };
        let open: Vec<VarId> = self.terminals.inputs.iter().copied().filter(is_open).collect();
        self.terminals.inputs.clear();
        Ok((!open.is_empty()).then(|| self.unconnected(&open)))
    }

    fn doubly_driven(&self, driven: Vec<End>, sources: [(End, Origin); 2]) -> Diagnostic {
        let [first, second] = sources.map(|(end, _)| self.model.name(end.var));
        let mut names: Vec<String> = driven.iter().map(|end| self.model.name(end.var)).collect();
        names.sort();
        names.dedup();
        let message = match names.len() {
            0 => format!("{first} and {second} are connected, but both are sources of a signal"),
            1 => format!("{} is driven twice: by {first} and by {second}", names[0]),
            _ => format!("{} are driven twice: by {first} and by {second}", listing(names)),
        };
        Diagnostic::error(message)
            .at(sources[1].1.span, format!("{second} is connected here"))
            .at(sources[0].1.span, format!("{first} is connected here"))
            .help("a signal has one source: remove a connection, or combine the two in a block")
    }

    fn unconnected(&self, inputs: &[VarId]) -> Diagnostic {
        let names = listing(inputs.iter().map(|&var| self.model.name(var)));
        let message = match inputs.len() {
            1 => format!("the input {names} is not connected to an output"),
            _ => format!("the inputs {names} are not connected to outputs"),
        };
        let mut owners: Vec<_> = inputs.iter().map(|&var| self.model[var].origin.instance).collect();
        owners.dedup();
        let error = owners.into_iter().take(3).fold(Diagnostic::error(message), |error, owner| {
            error.at(self.model.instances[owner].span, format!("{} is declared here", self.model.path(owner)))
        });
        error.help("connect each to one output, or give it a value in a modifier")
    }
}
