//! Conformance to the CDL subset of Modelica.
//!
//! The text of every composite block is checked, also of those that the parameters leave out. Connections are checked
//! on the instances, for the parameters' present values.

mod attributes;
mod connections;
mod declarations;
mod loops;
mod text;

use cutset_source::{Diagnostic, Severity, Sources, warning};
use rustc_hash::FxHashSet;

use super::assumed::assuming_values;
use super::points::point_lists;
use super::with_class;
use crate::modelica::classes::{Class, Layer, Member};
use crate::modelica::describe::kinds::{is_composite, is_fixed};
use crate::modelica::syntax::ast::ExprKind;
use crate::modelica::{Flattener, Result};
use crate::request::Request;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Edition {
    /// Has no inheritance, replaceable blocks, extension blocks, `cat` or `size`.
    Of2021,
    #[default]
    Current,
}

pub struct Conformance {
    pub name: String,
    /// Breaches and warnings.
    pub findings: Vec<Diagnostic>,
    /// It is a class for others to configure, not one that runs as it is: it is partial, or a parameter has no value.
    pub is_open: bool,
}

impl Conformance {
    pub fn breaches(&self) -> usize {
        self.findings.iter().filter(|finding| finding.severity == Severity::Error).count()
    }
}

pub fn check(request: &Request, sources: &Sources, edition: Edition) -> Result<Conformance> {
    let lacks_value = |member: &Member| {
        is_fixed(member)
            && Layer::value_among(member.layers).is_none()
            && !request.settings.iter().any(|it| it.name == member.name)
    };
    let made = with_class(request, sources, |front, class| {
        let mut findings = text::check_classes(front, class, edition)?;
        let layout = front.resolver().layout(class)?;
        let is_unsized = |member: &&Member| {
            let mut dimensions = member.clause.dimensions.iter().chain(member.declaration.dimensions);
            lacks_value(member) && dimensions.any(|it| matches!(it.kind, ExprKind::Colon))
        };
        if let Some(Member { name, declaration, .. }) = layout.members.iter().find(is_unsized) {
            let message = format!("{name} has no value to take its size from, so connections are not checked");
            findings.push(warning(declaration.span, message).help("check a block that gives it a value"));
        } else if !layout.is_partial {
            let check = |front: &mut _| check_instances(front, class, &mut findings);
            let checked = assuming_values(front, "connections are checked", check);
            findings.extend(checked.map_or_else(Some, |((), warning)| warning));
        }
        // A class with many instances breaks a rule once.
        let mut seen = FxHashSet::default();
        findings.retain(|it| {
            seen.insert((
                it.severity == Severity::Error,
                it.labels.iter().map(|label| label.span).collect::<Vec<_>>(),
                it.notes.clone(),
            ))
        });
        let is_open = layout.is_partial || layout.members.iter().any(lacks_value);
        Ok(Conformance { name: class.full_name.into(), findings, is_open })
    })?;
    Ok(made.value)
}

fn check_instances<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>, findings: &mut Vec<Diagnostic>) -> Result<()> {
    let top = front.top_instance(class)?;
    let wired = front.wire(top)?;
    if is_composite(front, class)? {
        findings.extend(point_lists(front, top, false).err());
        let has_its_sources = connections::check_sources(front, findings)?;
        attributes::check_attributes(front, findings)?;
        if has_its_sources {
            front.complete(top, wired)?;
            findings.extend(loops::algebraic_loops(front));
        }
    }
    Ok(())
}
