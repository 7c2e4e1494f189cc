//! The blocks and connectors of a diagram: how each looks, and where it lies.

use cutset_flat::Type;
use cutset_results::escape_markup;
use rustc_hash::FxHashSet;

use super::canvas::{Canvas, DEFAULT_EXTENT, Transform, extent_of};
use super::written;
use crate::cdl::graphics::{Point, Shape};
use crate::cdl::parts::{Part, parts_of};
use crate::modelica::classes::{Class, Layer};
use crate::modelica::describe::annotation::{description_of, inside, modifiers, named, value_of};
use crate::modelica::describe::kinds::Port;
use crate::modelica::describe::print::{self, Style};
use crate::modelica::syntax::ast::Reference;
use crate::modelica::{Flattener, Result};

/// A class as it is seen from outside.
pub struct Icon<'a> {
    pub extent: [Point; 2],
    shapes: Vec<Shape<'a>>,
    parts: Vec<Part<'a>>,
    /// Each connector, with where it lies on the icon.
    ports: Vec<(&'a str, Port, Transform)>,
}

pub struct Placed<'a> {
    pub part: Part<'a>,
    pub icon: Icon<'a>,
    /// From the icon to the diagram.
    pub transform: Option<Transform>,
}

/// The extent and the shapes of a class's `Icon` or `Diagram`, with those of its bases underneath.
pub fn layer<'a>(front: &mut Flattener<'a>, class: &'a Class<'a>, name: &str) -> Result<([Point; 2], Vec<Shape<'a>>)> {
    let (mut extent, mut shapes) = (DEFAULT_EXTENT, Vec::new());
    for part in front.resolver().layout(class)?.parts.iter().rev() {
        let entries = inside(front.arena, part.class.definition.annotations(), name)?;
        extent = named(&entries, "coordinateSystem").and_then(|it| extent_of(&Shape::of_entry(it))).unwrap_or(extent);
        shapes.extend(value_of(&entries, "graphics").map(Shape::all_in).unwrap_or_default());
    }
    Ok((extent, shapes))
}

fn placement<'a>(front: &Flattener<'a>, part: &Part<'a>, icon: [Point; 2], on_icon: bool) -> Result<Option<Transform>> {
    let entries = inside(
        front.arena,
        description_of(part.member.element, part.member.declaration).annotation.as_slice(),
        "Placement",
    )?;
    let entry = named(&entries, "iconTransformation").filter(|_| on_icon).or(named(&entries, "transformation"));
    Ok(entry
        .map(Shape::of_entry)
        .and_then(|shape| Some(Transform::fitting(icon, extent_of(&shape)?).then(&Transform::of_shape(&shape)))))
}

fn icon<'a>(front: &mut Flattener<'a>, class: Option<&'a Class<'a>>) -> Result<Icon<'a>> {
    let Some(class) = class else {
        return Ok(Icon { extent: DEFAULT_EXTENT, shapes: Vec::new(), parts: Vec::new(), ports: Vec::new() });
    };
    let ((extent, shapes), parts, mut ports) = (layer(front, class, "Icon")?, parts_of(front, class)?, Vec::new());
    for is_input in [true, false] {
        let side: Vec<_> = parts
            .iter()
            .filter(|it| !it.member.protected)
            .filter_map(|it| Some((it, it.port.filter(|port| port.is_input == is_input)?)))
            .collect();
        let (last, reach) = (side.len().saturating_sub(1) as f64, if side.len() == 2 { 60.0 } else { 80.0 });
        for (position, &(part, port)) in side.iter().enumerate() {
            let (x, y) =
                (if is_input { -120.0 } else { 120.0 }, reach * (last - 2.0 * position as f64) / last.max(1.0));
            let usual = Transform::fitting(DEFAULT_EXTENT, [[x - 20.0, y - 20.0], [x + 20.0, y + 20.0]])
                .then(&Transform::fitting(DEFAULT_EXTENT, extent));
            ports.push((part.member.name, port, placement(front, part, DEFAULT_EXTENT, true)?.unwrap_or(usual)));
        }
    }
    Ok(Icon { extent, shapes, parts, ports })
}

pub fn signal_colour(port: Port) -> &'static str {
    match port.value_type {
        Type::Real => "#00007f",
        Type::Boolean => "#ff00ff",
        Type::Integer => "#ff7f00",
        Type::Enumeration(_) => "#007f00",
    }
}

fn draw_port(canvas: &mut Canvas, port: Port, transform: &Transform) {
    let (colour, base) = (signal_colour(port), if port.is_input { 0.0 } else { -100.0 });
    let style = format!("stroke=\"{colour}\" fill=\"{}\"", if port.is_input { colour } else { "#fff" });
    canvas.path(&[[base, 50.0], [base + 100.0, 0.0], [base, -50.0]], true, transform, &style);
}

impl<'a> Placed<'a> {
    pub fn new(front: &mut Flattener<'a>, part: Part<'a>) -> Result<Self> {
        let icon = icon(front, part.class.filter(|_| part.port.is_none()))?;
        Ok(Placed { part, transform: placement(front, &part, icon.extent, false)?, icon })
    }

    /// Where a connection ends, at which kind of connector, and whether the signal comes from there.
    pub fn end(&self, reference: &Reference) -> Option<(Point, Port, bool)> {
        let transform = self.transform.unwrap_or(Transform::IDENTITY);
        if let Some(port) = self.part.port {
            return Some((transform.apply([0.0, 0.0]), port, port.is_input));
        }
        let name = reference.parts.get(1)?.name;
        let (_, port, on_icon) = self.icon.ports.iter().find(|it| it.0 == name)?;
        Some((on_icon.then(&transform).apply([0.0, 0.0]), *port, !port.is_input))
    }

    pub fn draw(&self, canvas: &mut Canvas, linked: &FxHashSet<&str>) {
        let (Part { member, class, port }, transform) = (self.part, self.transform.unwrap_or(Transform::IDENTITY));
        let target = class.map(|class| class.full_name).filter(|name| linked.contains(name));
        let (tag, address) =
            target.map_or(("g", String::new()), |name| ("a", format!(" href=\"#{}\"", escape_markup(name))));
        let hint = format!(
            "{}: {}\n{}",
            member.name,
            member.clause.class,
            description_of(member.element, member.declaration).joined()
        );
        let faint = if member.declaration.condition.is_some() { " opacity=\"0.65\"" } else { "" };
        canvas.svg += &format!("<{tag}{address}{faint}><title>{}</title>", escape_markup(hint.trim_end()));
        if let Some(port) = port {
            draw_port(canvas, port, &transform);
            let ([x, y], side) = (transform.apply([0.0, 0.0]), if port.is_input { -1.0 } else { 1.0 });
            let extent = [[x + 3.0 * side, y - 3.5], [x + 300.0 * side, y + 3.5]];
            canvas.text(member.name, extent, &Transform::IDENTITY, -side, signal_colour(port));
        } else {
            self.draw_block(canvas, &transform);
        }
        canvas.svg += &format!("</{tag}>\n");
    }

    fn draw_block(&self, canvas: &mut Canvas, transform: &Transform) {
        let (Icon { extent, shapes, ports, .. }, member) = (&self.icon, self.part.member);
        let usual = Transform::fitting(DEFAULT_EXTENT, *extent).then(transform);
        if shapes.is_empty() {
            canvas.rectangle(DEFAULT_EXTENT, &usual, "stroke=\"#444\" fill=\"#fff\"");
            let class = member.clause.class.parts.last().copied().unwrap_or_default();
            canvas.text(class, [[-92.0, -28.0], [92.0, 28.0]], &usual, 0.0, "#000");
        }
        for shape in shapes {
            canvas.shape(shape, transform, &|text| self.expanded(text));
        }
        let shows_name =
            |shape: &Shape| shape.at_rest("textString").is_some_and(|it| print::text(it, Style::Cdl).contains("%name"));
        if !shapes.iter().any(shows_name) {
            canvas.text(member.name, [[-250.0, 110.0], [250.0, 160.0]], &usual, 0.0, "#0000ff");
        }
        ports.iter().for_each(|(_, port, on_icon)| draw_port(canvas, *port, &on_icon.then(transform)));
    }

    /// Replaces `%name` by the block's name, and `%k` by what its parameter `k` is given.
    fn expanded(&self, text: &str) -> String {
        let (member, mut pieces) = (self.part.member, text.split('%'));
        let given: Vec<_> = modifiers(member.declaration.modification.arguments).collect();
        let start = pieces.next().unwrap_or_default().to_string();
        pieces.fold(start, |done, piece| {
            let (name, rest) =
                piece.split_at(piece.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(piece.len()));
            let default =
                || written(Layer::value_among(self.icon.parts.iter().find(|it| it.member.name == name)?.member.layers));
            let value = match value_of(&given, name).or_else(default) {
                _ if name == "name" => member.name.into(),
                Some(value) => print::text(value, Style::Cdl),
                None => name.into(),
            };
            done + &value + rest
        })
    }
}
