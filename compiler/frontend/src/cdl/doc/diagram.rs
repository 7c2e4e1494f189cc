//! A block diagram from its annotations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::canvas::{Canvas, Transform, colour};
use super::icon::{Placed, layer, signal_colour};
use super::layout::{lay_out, route};
use crate::cdl::graphics::Shape;
use crate::cdl::parts::Part;
use crate::modelica::classes::Class;
use crate::modelica::describe::kinds::{is_block, is_fixed};
use crate::modelica::syntax::ast::{Equation, EquationKind, Reference, Section};
use crate::modelica::{Flattener, Result};

pub type Connection<'a> = (&'a Equation<'a>, &'a [Reference<'a>; 2]);

pub fn diagram<'a>(
    front: &mut Flattener<'a>,
    class: &'a Class<'a>,
    parts: &[Part<'a>],
    linked: &FxHashSet<&str>,
) -> Result<Option<String>> {
    let mut placed = Vec::new();
    for &part in parts.iter().filter(|it| !is_fixed(it.member) && (it.port.is_some() || it.class.is_none_or(is_block)))
    {
        placed.push(Placed::new(front, part)?);
    }
    let mut connections = Vec::new();
    for section in front.resolver().layout(class)?.parts.iter().flat_map(|part| part.class.sections()) {
        if let Section::Equations { equations, .. } = *section {
            gather(equations, &mut connections);
        }
    }
    if connections.is_empty() && placed.iter().all(|it| it.part.port.is_some()) {
        return Ok(None);
    }
    let positions: FxHashMap<&str, usize> = placed.iter().map(|it| it.part.member.name).zip(0..).collect();
    lay_out(&mut placed, &positions, &connections);

    let mut canvas = Canvas::new();
    for shape in layer(front, class, "Diagram")?.1 {
        canvas.shape(&shape, &Transform::IDENTITY, &|text| text.into());
    }
    for (equation, ends) in connections {
        let ends = [&ends[0], &ends[1]].map(|end| placed[*positions.get(end.parts[0].name)?].end(end));
        let drawn = match &equation.description.annotation {
            Some(annotation) => {
                front.arena.annotation_entries(annotation, "Line")?.first().map(|it| Shape::of_entry(it))
            }
            None => None,
        };
        let usual = ends.iter().flatten().next().map_or("#000", |end| signal_colour(end.1));
        let style =
            format!("stroke=\"{}\"", drawn.as_ref().and_then(|line| colour(line, "color")).as_deref().unwrap_or(usual));
        match (drawn.and_then(|line| Some((line.points("points")?, Transform::of_shape(&line)))), ends) {
            (Some((points, transform)), _) => canvas.path(&points, false, &transform, &style),
            (None, [Some(a), Some(b)]) => {
                let (from, to) = if a.2 { (a.0, b.0) } else { (b.0, a.0) };
                canvas.path(&route(from, to), false, &Transform::IDENTITY, &style);
            }
            _ => {}
        }
        canvas.svg.push('\n');
    }
    placed.iter().for_each(|it| it.draw(&mut canvas, linked));
    Ok(canvas.finish(&format!("Block diagram of {}", class.definition.name)))
}

fn gather<'a>(equations: &'a [Equation<'a>], found: &mut Vec<Connection<'a>>) {
    for equation in equations {
        match equation.kind {
            EquationKind::Connect(ends) => found.push((equation, ends)),
            EquationKind::For(_, body) => gather(body, found),
            EquationKind::If(branches, otherwise) => {
                branches.iter().map(|it| it.body).chain([otherwise]).for_each(|it| gather(it, found))
            }
            _ => {}
        }
    }
}
