//! What the language forbids in a connection that can still be made.

use cutset_source::Span;

use super::Connector;
use crate::modelica::classes::Component;
use crate::modelica::evaluate::terminals::End;
use crate::modelica::syntax::ast::{Causality, Variability};

impl<'a> Connector<'_, 'a> {
    /// The members of one name in two connectors of different classes.
    pub fn check_counterparts(&mut self, members: [&Component<'a>; 2], span: Span) {
        let differ = |test: fn(&Component) -> bool| test(members[0]) != test(members[1]);
        let what = if differ(|it| it.prefixes.variability == Variability::Constant) {
            "a constant"
        } else if differ(|it| it.prefixes.variability == Variability::Parameter) {
            "a parameter"
        } else if differ(|it| it.prefixes.causality != Causality::Unstated)
            && differ(|it| it.own_causality() != Causality::Unstated)
        {
            "an input or an output"
        } else {
            return;
        };
        let [a, b] = members.map(|member| self.name_of(member));
        self.breach(
            span,
            format!("{a} and {b} are connected, but only one of them is {what}"),
            "declare the two alike",
        );
    }

    /// An input of a submodel that has a value already, at one end of a connection.
    pub fn check_bound_input(&mut self, input: End, other: End, span: Span) {
        let is_on_bus = self.component_of(other.var).is_none_or(|it| it.owner.class.definition.prefixes.expandable);
        if is_on_bus && !self.foreign.owns(other.var) {
            let [input, signal] = [input, other].map(|end| self.model.name(end.var));
            let message = format!("{signal} takes its value from {input}, which is an input");
            self.breach(span, message, "connect an output to this member of the expandable connector");
        }
    }
}
