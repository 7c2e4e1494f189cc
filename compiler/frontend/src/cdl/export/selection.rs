//! Which classes an export writes.

use std::collections::VecDeque;

use cutset_source::warning;
use rustc_hash::FxHashSet;

use super::Unit;
use crate::cdl::parts::{Part, parts_of};
use crate::cdl::uses::{Role, Use, uses};
use crate::library::give_its_folder;
use crate::modelica::classes::{Class, Found};
use crate::modelica::describe::annotation::{as_truth, cdl_entries, value_of};
use crate::modelica::describe::kinds::{is_block, is_elementary, scope_of};
use crate::modelica::syntax::ast::ClassKind;
use crate::modelica::{Flattener, Result};

/// What naming a class asks for: itself, a package's contents, or the controllers that a plant model marks.
pub fn roots<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>) -> Result<Vec<Unit<'a>>> {
    let marked = if class.definition.kind == ClassKind::Model { marked_in(front, class)? } else { Vec::new() };
    Ok(if marked.is_empty() { with_contents(front, class) } else { marked })
}

/// The specification's mark is `export=true`, and modelica-json's `isControls=true`.
fn marked_in<'a>(front: &mut Flattener<'a>, plant: &'a Class<'a>) -> Result<Vec<Unit<'a>>> {
    let (mut pending, mut seen, mut marked) = (vec![plant], FxHashSet::default(), Vec::new());
    while let Some(model) = pending.pop() {
        // Equipment that the front end cannot lay out hides no controller that it could export.
        for Part { member, class, .. } in parts_of(front, model).unwrap_or_default() {
            let entries = cdl_entries(front.arena, member.element, member.declaration)?;
            let is_marked =
                ["export", "isControls"].iter().any(|it| value_of(&entries, it).and_then(as_truth) == Some(true));
            match class.filter(|class| is_block(class) && seen.insert((class.full_name, is_marked))) {
                Some(class) if is_marked => marked.push(Unit::of(class)),
                Some(class) if class.definition.kind == ClassKind::Model => pending.push(class),
                _ => {}
            }
        }
    }
    Ok(marked)
}

/// A class and, if it is a package, every class in it.
fn with_contents<'a>(front: &mut Flattener<'a>, top: &'a Class<'a>) -> Vec<Unit<'a>> {
    let mut classes = vec![top];
    for next in 0.. {
        let Some(&package) = classes.get(next) else { break };
        if package.definition.kind != ClassKind::Package || package.composition().is_none() {
            continue;
        }
        for name in front.resolver().names_in(package) {
            let name = front.arena.keep_text(&name);
            match front.resolver().class_in(package, name) {
                Ok(class) => classes.extend(class.filter(|it| it.full_name.starts_with(package.full_name))),
                Err(error) => front.model.warnings.push(warning(
                    error.labels.first().map_or(package.definition.span, |it| it.span),
                    format!("{name} is left out: {}", error.message),
                )),
            }
        }
    }
    classes
        .into_iter()
        .filter(|class| front.model.sources.file(class.definition.span).is_some())
        .map(Unit::of)
        .collect()
}

pub fn with_dependencies<'a>(front: &mut Flattener<'a>, roots: Vec<Unit<'a>>) -> Result<Vec<Unit<'a>>> {
    let mut seen: FxHashSet<String> = roots.iter().map(|unit| unit.full_name.clone()).collect();
    let (mut pending, mut done) = (VecDeque::from(roots), Vec::new());
    while let Some(unit) = pending.pop_front() {
        for name in uses(unit.definition) {
            if seen.contains(&name.parts.join(".")) && !unit.is_original() {
                continue;
            }
            match holder(front, unit.scope, &name) {
                Some(class) if is_provided(class) || front.model.sources.file(class.definition.span).is_none() => {}
                Some(class) => pending.extend(seen.insert(class.full_name.into()).then(|| Unit::of(class))),
                None if name.role == Role::Type && name.parts[0] != "Modelica" => {
                    let missing =
                        warning(name.span, format!("{} was not found, so it is not exported", name.parts.join(".")));
                    front.model.warnings.push(missing.help(give_its_folder()));
                }
                None => {}
            }
        }
        done.push(unit);
    }
    Ok(done)
}

/// Whoever reads the export has these already.
fn is_provided(class: &Class) -> bool {
    let is_predefined =
        matches!(class.full_name, "Real" | "Integer" | "Boolean" | "String" | "StateSelect" | "AssertionLevel");
    is_predefined || is_elementary(class) || class.full_name.starts_with("Modelica.")
}

/// The class that a name stands for, or that has the constant or the literal which it stands for.
fn holder<'a>(front: &mut Flattener<'a>, scope: &'a Class<'a>, name: &Use<'a>) -> Option<&'a Class<'a>> {
    let mut class = match front.resolver().lookup(scope_of(scope), name.parts[0]).ok()?? {
        Found::Class(class) => class,
        Found::Member(owner, _) => return Some(owner.class).filter(|it| it.definition.kind == ClassKind::Package),
    };
    for (position, &part) in name.parts.iter().enumerate().skip(1) {
        match front.resolver().descend(Found::Class(class), &[part], name.span) {
            Ok(Found::Class(inner)) => class = inner,
            Err(_) if name.role != Role::Value || position + 1 < name.parts.len() => return None,
            _ => break,
        }
    }
    Some(class)
}
