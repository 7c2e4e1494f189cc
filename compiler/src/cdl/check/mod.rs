//! Conformance to the CDL subset of Modelica.
//!
//! The text of every composite block is checked, also of those that the parameters leave out. Connections are checked
//! on the instances, for the parameters' present values.

mod connections;
mod loops;
mod text;

use cutset_source::{Diagnostic, Severity, Sources, listing};
use rustc_hash::FxHashSet;

use super::kinds::{is_composite, is_fixed};
use super::points::point_lists;
use super::with_class;
use crate::Request;
use crate::modelica::classes::{Class, Layer};
use crate::modelica::{Flattener, Result};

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
    let made = with_class(request, sources, |front, class| {
        let mut findings = text::check_classes(front, class, edition)?;
        let layout = front.layout(class)?;
        if !layout.is_partial
            && let Err(error) = check_instances(front, class, &mut findings)
        {
            findings.push(error);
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
        let lacks_value = layout.members.iter().any(|member| {
            is_fixed(member)
                && Layer::value_among(member.layers).is_none()
                && !request.settings.iter().any(|it| it.name == member.name)
        });
        Ok(Conformance { name: class.full_name.into(), findings, is_open: layout.is_partial || lacks_value })
    })?;
    Ok(made.value)
}

fn check_instances<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>, findings: &mut Vec<Diagnostic>) -> Result<()> {
    front.assumed = Some(Vec::new());
    let top = front.top_instance(class)?;
    let wired = front.wire(top)?;
    if is_composite(front, class)? {
        findings.extend(point_lists(front, top, false).err());
        let has_its_sources = connections::check_sources(front, findings)?;
        connections::check_attributes(front, findings)?;
        if has_its_sources {
            front.complete(top, wired)?;
            findings.extend(loops::algebraic_loops(front));
        }
    }
    if let Some(assumed) = front.assumed.take().filter(|assumed| !assumed.is_empty()) {
        let values = listing(assumed.iter().map(|&(var, value)| format!("{}={value}", front.model.name(var))));
        findings.push(
            Diagnostic::warning(format!("some parameters have no value, so connections are checked for {values}"))
                .help("check another configuration with --set NAME=VALUE"),
        );
    }
    Ok(())
}
