//! Modelica's graphical primitives as SVG.

use std::fmt::Write;

use cutset_results::escape_markup;

use crate::cdl::graphics::{Point, Shape};
use crate::modelica::describe::annotation::{as_text, as_truth};

pub const DEFAULT_EXTENT: [Point; 2] = [[-100.0, -100.0], [100.0, 100.0]];
const PIXELS_PER_UNIT: f64 = 2.2;
const MARGIN: f64 = 10.0;
/// Of a letter, as a share of its height.
const LETTER_WIDTH: f64 = 0.56;

/// From one system of coordinates to another.
#[derive(Clone, Copy)]
pub struct Transform {
    axes: [Point; 2],
    origin: Point,
}

pub fn extent_of(shape: &Shape) -> Option<[Point; 2]> {
    shape.points("extent")?.try_into().ok()
}

impl Transform {
    pub const IDENTITY: Transform = Transform { axes: [[1.0, 0.0], [0.0, 1.0]], origin: [0.0, 0.0] };

    /// Takes one rectangle to another.
    pub fn fitting(from: [Point; 2], to: [Point; 2]) -> Transform {
        let scale = [0, 1].map(|axis| (to[1][axis] - to[0][axis]) / (from[1][axis] - from[0][axis]));
        let scale = scale.map(|it| if it.is_finite() { it } else { 1.0 });
        Transform {
            axes: [[scale[0], 0.0], [0.0, scale[1]]],
            origin: [0, 1].map(|axis| to[0][axis] - scale[axis] * from[0][axis]),
        }
    }

    /// What a shape's `rotation` and `origin` do.
    pub fn of_shape(shape: &Shape) -> Transform {
        let (sine, cosine) = shape.number("rotation").unwrap_or(0.0).to_radians().sin_cos();
        Transform { axes: [[cosine, sine], [-sine, cosine]], origin: shape.vector("origin").unwrap_or_default() }
    }

    pub fn apply(&self, [x, y]: Point) -> Point {
        [0, 1].map(|axis| self.origin[axis] + x * self.axes[0][axis] + y * self.axes[1][axis])
    }

    pub fn then(&self, outer: &Transform) -> Transform {
        let linear = Transform { origin: [0.0, 0.0], ..*outer };
        Transform { axes: self.axes.map(|axis| linear.apply(axis)), origin: outer.apply(self.origin) }
    }
}

/// Draws with the y axis upwards, and keeps the bounds of what it has drawn.
pub struct Canvas {
    pub svg: String,
    bounds: [Point; 2],
}

pub fn colour(shape: &Shape, name: &str) -> Option<String> {
    shape.vector(name).map(|[red, green, blue]| format!("#{:02x}{:02x}{:02x}", red as u8, green as u8, blue as u8))
}

fn short(number: f64) -> f64 {
    (number * 100.0).round() / 100.0 + 0.0
}

fn corners([[left, bottom], [right, top]]: [Point; 2]) -> Vec<Point> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

impl Canvas {
    pub fn new() -> Self {
        Canvas { svg: String::new(), bounds: [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]] }
    }

    fn include(&mut self, point: Point) {
        self.bounds =
            [[0, 1].map(|it| self.bounds[0][it].min(point[it])), [0, 1].map(|it| self.bounds[1][it].max(point[it]))];
    }

    /// `style` is the attributes that say how it looks.
    pub fn path(&mut self, points: &[Point], is_closed: bool, transform: &Transform, style: &str) {
        self.svg += "<path d=\"";
        for (position, &point) in points.iter().enumerate() {
            let [x, y] = transform.apply(point);
            self.include([x, y]);
            let _ = write!(self.svg, "{}{} {}", if position == 0 { 'M' } else { 'L' }, short(x), short(-y));
        }
        let _ = write!(self.svg, "{}\" {style}/>", if is_closed { "Z" } else { "" });
    }

    pub fn rectangle(&mut self, extent: [Point; 2], transform: &Transform, style: &str) {
        self.path(&corners(extent), true, transform, style);
    }

    /// Upright, and as large as fits its extent. `alignment` is -1, 0 or 1 for left, centre or right.
    pub fn text(&mut self, text: &str, extent: [Point; 2], transform: &Transform, alignment: f64, colour: &str) {
        let [a, b] = extent.map(|corner| transform.apply(corner));
        let (width, height, letters) =
            ((b[0] - a[0]).abs(), (b[1] - a[1]).abs(), text.lines().map(|it| it.chars().count()).max().unwrap_or(0));
        let (lines, em_width) = (text.lines().count() as f64, LETTER_WIDTH * letters as f64);
        let size = if width == 0.0 { height / lines } else { (height / lines).min(width / em_width) };
        if letters == 0 || size <= 0.0 {
            return;
        }
        let (x, middle) = ((a[0] + b[0] + alignment * (width - size * em_width)) / 2.0, (a[1] + b[1]) / 2.0);
        self.include([x - size * em_width / 2.0, middle - height / 2.0]);
        self.include([x + size * em_width / 2.0, middle + height / 2.0]);
        for (number, line) in text.lines().enumerate() {
            let (x, y, size) = (short(x), short(size * (number as f64 - (lines - 1.0) / 2.0) - middle), short(size));
            let _ = write!(
                self.svg,
                "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" fill=\"{colour}\">{}</text>",
                escape_markup(line)
            );
        }
    }

    /// `expand` fills in what a text has after `%`.
    pub fn shape(&mut self, shape: &Shape, outer: &Transform, expand: &dyn Fn(&str) -> String) -> Option<()> {
        if shape.at_rest("visible").is_some_and(|visible| as_truth(visible) != Some(true)) {
            return None;
        }
        let transform = Transform::of_shape(shape).then(outer);
        let line = colour(shape, "color").or(colour(shape, "lineColor")).unwrap_or("#000".into());
        let mut style = match shape.literal("pattern") {
            Some("None") => String::new(),
            None | Some("Solid") => format!("stroke=\"{line}\""),
            Some(_) => format!("stroke=\"{line}\" stroke-dasharray=\"4 3\""),
        };
        if shape.literal("fillPattern").is_some_and(|pattern| pattern != "None") {
            style += &format!(" fill=\"{}\"", colour(shape, "fillColor").unwrap_or("#000".into()));
        }
        match shape.name {
            "Line" | "Polygon" => self.path(&shape.points("points")?, shape.name == "Polygon", &transform, &style),
            "Rectangle" => self.rectangle(extent_of(shape)?, &transform, &style),
            "Ellipse" => {
                let transform = Transform::fitting([[-1.0, -1.0], [1.0, 1.0]], extent_of(shape)?).then(&transform);
                let (from, to) = (shape.number("startAngle").unwrap_or(0.0), shape.number("endAngle").unwrap_or(360.0));
                let on_rim = |step: u8| (from + (to - from) * f64::from(step) / 16.0).to_radians().sin_cos();
                self.path(&(0..=16).map(on_rim).map(|(y, x)| [x, y]).collect::<Vec<_>>(), true, &transform, &style);
            }
            "Text" => {
                let text = expand(&as_text(shape.at_rest("textString")?)?);
                let alignment = match shape.literal("horizontalAlignment") {
                    Some("Left") => -1.0,
                    Some("Right") => 1.0,
                    _ => 0.0,
                };
                self.text(&text, extent_of(shape)?, &transform, alignment, &colour(shape, "textColor").unwrap_or(line));
            }
            _ => {}
        }
        Some(())
    }

    /// `None` if nothing was drawn.
    pub fn finish(self, title: &str) -> Option<String> {
        let [[left, bottom], [right, top]] = self.bounds;
        let [x, y, width, height] =
            [left - MARGIN, -top - MARGIN, right - left + 2.0 * MARGIN, top - bottom + 2.0 * MARGIN].map(short);
        (width.is_finite() && height.is_finite()).then(|| {
            format!(
                "<svg role=\"img\" aria-label=\"{}\" viewBox=\"{x} {y} {width} {height}\" width=\"{}\" text-anchor=\"middle\">\n{}</svg>\n",
                escape_markup(title),
                (PIXELS_PER_UNIT * width).round(),
                self.svg
            )
        })
    }
}
