//! What records, connectors, packages, operators and functions may hold (sections 4.7 and 12.2).

use super::Checker;
use crate::modelica::Result;
use crate::modelica::classes::{Base, Class, Member};
use crate::modelica::syntax::ast::{Causality, ClassKind, Coupling, Section, Variability};

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_specialized(&mut self, class: &'a Class<'a>) -> Result<()> {
        let kind = class.definition.kind;
        if matches!(kind, ClassKind::Class | ClassKind::Model | ClassKind::Block) {
            return Ok(());
        }
        let layout = self.resolver().layout(class)?;
        for member in layout.members {
            if let Some((problem, remedy)) = self.misfit(class, member)? {
                let message = format!("`{}` {problem}, which a {} does not allow", member.name, kind.keyword());
                self.breach(member.declaration.span, message, remedy);
            }
        }
        let mut has_algorithm = false;
        for section in layout.parts.iter().flat_map(|part| part.class.sections()) {
            match *section {
                Section::Algorithm { initial: false, .. } if kind == ClassKind::Function && !has_algorithm => {
                    has_algorithm = true
                }
                Section::Algorithm { initial: false, span, .. } if kind == ClassKind::Function => {
                    let message = format!("{} has a second algorithm section, which is not run", class.full_name);
                    self.breach(span, message, "join the two");
                }
                Section::Algorithm { span, .. } if kind == ClassKind::Function => {
                    self.breach(span, "a function cannot have an initial algorithm", "remove `initial`");
                }
                Section::Equations { span, equations: [_, ..], .. }
                | Section::Algorithm { span, statements: [_, ..], .. } => {
                    let message = format!("a {} cannot have this section", kind.keyword());
                    self.breach(span, message, "move it to a model");
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// What is wrong with a member of such a class, and the remedy.
    fn misfit(&mut self, class: &'a Class<'a>, member: &Member<'a>) -> Result<Option<(&'static str, &'static str)>> {
        use ClassKind::*;
        let (element, prefixes) = (member.element.prefixes, member.clause.prefixes);
        let made = self.made(self.classes.own_instance(class), member.name)?;
        let is_causal = made.map_or(prefixes, |it| it.prefixes).causality != Causality::Unstated;
        let is_submodel = made.is_some_and(|it| {
            it.layout.base == Base::Structure && matches!(it.class.definition.kind, Model | Block | Connector)
        });
        Ok(Some(match class.definition.kind {
            Record | Connector | Function if element.inner || element.outer => {
                ("is `inner` or `outer`", "remove the prefix")
            }
            Record | Connector if member.protected => ("is protected", "make it public, and `final` if need be"),
            Record if prefixes.causality != Causality::Unstated => ("is an input or an output", "remove the prefix"),
            Record if prefixes.coupling != Coupling::Potential => ("is a flow or a stream", "use a connector"),
            Package if prefixes.variability != Variability::Constant => ("is not constant", "declare it `constant`"),
            Operator => ("is a component", "move it into the function that uses it"),
            Function if is_submodel => ("is a model, a block or a connector", "use a record"),
            Function if member.protected && is_causal => ("is a protected input or output", "make it public"),
            Function if !member.protected && !is_causal && made.is_some() => {
                ("is public but neither an input nor an output", "move it below `protected`")
            }
            _ => return Ok(None),
        }))
    }
}
