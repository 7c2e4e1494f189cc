//! A figure as a static drawing: its panels one above the other, over one axis of time.

use cutset_source::choice::VARIABLE;

use super::axis::Axis;
use super::{Band, COLOURS, Curve, Figure, Recorder, Tone, View, extent, unit_label};
use crate::{Kind, escape_markup};

const WIDTH: f64 = 900.0;
const LEFT: f64 = 84.0;
const PLOT_WIDTH: f64 = WIDTH - LEFT - 40.0;
const LINE: f64 = 18.0;
/// The width of an average letter, since nothing here can measure text.
const LETTER: f64 = 7.4;
const LONGEST_LABEL: usize = 100;
const MOST_VIEWS: usize = 12;
const MOST_POINTS: usize = 6000;
const BOUND_STYLE: &str = r##"stroke="#8a939c" stroke-width="1" stroke-dasharray="4 3""##;

struct Drawing<'a> {
    figure: &'a Figure,
    time: Axis,
    body: String,
    /// How far down the drawing has got.
    y: f64,
}

impl Figure {
    pub fn svg(&self) -> String {
        let (time, time_title) =
            Axis::of_time(self.span(), self.calendar.as_ref(), if self.calendar.is_some() { 8 } else { 12 });
        let mut drawing = Drawing { figure: self, time, body: String::new(), y: 12.0 };
        drawing.line_of_text(&self.title, r#"font-size="16" font-weight="600""#);
        drawing.line_of_text(&self.subtitle, r##"fill="#5c6670""##);
        let views = &self.views[..self.views.len().min(MOST_VIEWS)];
        views.iter().for_each(|view| drawing.view(view));
        drawing.time_labels(&time_title);
        let shown: usize = views.iter().flat_map(|view| &view.panels).map(Vec::len).sum();
        let (shown, all) = match self.views.len() {
            1 => (shown, self.curves.iter().filter(|curve| !curve.column.constant).count() + self.left_out),
            all => (views.len(), all),
        };
        if shown < all {
            drawing.line_of_text(
                &format!("{shown} of {all} variables; {VARIABLE} chooses others"),
                r##"fill="#5c6670" font-size="11""##,
            );
        }
        let (height, title, body) = (drawing.y + 14.0, escape_markup(&self.title), drawing.body);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="system-ui, sans-serif" font-size="12" fill="#1d242b">
<title>{title}</title>
<rect width="100%" height="100%" fill="#fff"/>
{body}</svg>
"##
        )
    }
}

impl Drawing<'_> {
    fn text(&mut self, x: f64, y: f64, text: &str, style: &str) {
        self.body += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escape_markup(&shortened(text)));
    }

    fn line_of_text(&mut self, text: &str, style: &str) {
        if !text.is_empty() {
            self.y += LINE;
            self.text(LEFT, self.y, text, style);
        }
    }

    fn x(&self, time: f64) -> f64 {
        LEFT + PLOT_WIDTH * self.time.share(time)
    }

    fn view(&mut self, view: &View) {
        if !view.title.is_empty() {
            self.y += 10.0;
            let style = format!(r#"font-weight="600" fill="{}""#, view.tone.colour());
            self.line_of_text(&format!("{}: {}", view.title, view.status), &style);
        }
        let height = match (self.figure.views.len(), view.panels.len()) {
            (1, 1) => 340.0,
            (1, 2) => 220.0,
            _ => 160.0,
        };
        for panel in &view.panels {
            let curves: Vec<&Curve> = panel.iter().map(|&index| &self.figure.curves[index]).collect();
            self.legend(&curves);
            self.panel(&curves, &view.bands, if curves[0].column.kind == Kind::Boolean { 50.0 } else { height });
        }
    }

    fn legend(&mut self, curves: &[&Curve]) {
        let mut x = LEFT;
        self.y += LINE + 4.0;
        for (index, curve) in curves.iter().enumerate() {
            let width = 38.0 + LETTER * shortened(&curve.column.name).chars().count() as f64;
            if x > LEFT && x + width > WIDTH {
                (x, self.y) = (LEFT, self.y + LINE);
            }
            self.body += &format!("<path d=\"M{x:.1} {}h16\" {}/>\n", self.y - 4.0, stroke(curve, index));
            self.text(x + 21.0, self.y, &curve.column.name, "");
            x += width;
        }
        self.y += 7.0;
    }

    fn panel(&mut self, curves: &[&Curve], bands: &[Band], height: f64) {
        let shown = curves.iter().flat_map(|curve| curve.range().map(|value| curve.shown_in().1.apply(value)));
        let mut axis = Axis::of_values(extent(shown), (height / 26.0) as usize + 1);
        if curves.iter().all(|curve| curve.column.kind == Kind::Boolean) {
            axis = Axis { range: [-0.2, 1.2], ticks: vec![(0.0, "false".into()), (1.0, "true".into())] };
        }
        let (top, bottom) = (self.y, self.y + height);
        let y = |value: f64| bottom - height * axis.share(value);
        for band in merged(bands, &self.time).iter().filter(|band| band.tone != Tone::Good) {
            let (x, width) = (self.x(band.start), (self.x(band.end) - self.x(band.start)).max(1.5));
            let colour = band.tone.colour();
            self.body += &format!(
                "<rect x=\"{x:.1}\" y=\"{top}\" width=\"{width:.1}\" height=\"{height}\" fill=\"{colour}\" opacity=\"0.22\"/>\n"
            );
        }
        let across = axis.ticks.iter().map(|(value, _)| format!("M{LEFT} {:.1}h{PLOT_WIDTH}", y(*value)));
        let down = self.time.ticks.iter().map(|(time, _)| format!("M{:.1} {top}v{height}", self.x(*time)));
        self.body +=
            &format!("<path d=\"{}\" stroke=\"#1d242b\" opacity=\"0.1\"/>\n", across.chain(down).collect::<String>());
        self.body += &format!("<path d=\"M{LEFT} {top}v{height}h{PLOT_WIDTH}\" fill=\"none\" stroke=\"#8a939c\"/>\n");
        for (value, label) in &axis.ticks {
            self.text(LEFT - 6.0, y(*value) + 4.0, label, r##"text-anchor="end" fill="#5c6670" font-size="11""##);
        }
        let unit = unit_label(curves[0].shown_in().0);
        if !unit.is_empty() {
            self.text(LEFT - 6.0, top - 7.0, &unit, r#"text-anchor="end" font-weight="600""#);
        }
        for (index, curve) in curves.iter().enumerate().rev() {
            let path = self.path(curve, y);
            self.body += &format!(
                "<path d=\"{path}\" fill=\"none\" stroke-linejoin=\"round\" stroke-linecap=\"round\" {}/>\n",
                stroke(curve, index)
            );
        }
        self.y = bottom;
    }

    fn path(&self, curve: &Curve, y: impl Fn(f64) -> f64) -> String {
        let mut recorder = Recorder::holding(1, MOST_POINTS);
        curve.times.iter().zip(&*curve.values).for_each(|(&time, &value)| recorder.row(time, [value]));
        let (kept, conversion) = (recorder.finish(), curve.shown_in().1);
        let (mut path, mut is_drawing) = (String::new(), false);
        for (&time, &value) in kept.times.iter().zip(&*kept.columns[0]) {
            let (x, y) = (self.x(time), y(conversion.apply(value)));
            match (y.is_finite(), is_drawing) {
                (false, _) => {}
                // A step of no length makes a lone sample visible.
                (true, false) => path += &format!("M{x:.1} {y:.1}h0"),
                (true, true) if curve.column.kind == Kind::Real => path += &format!("L{x:.1} {y:.1}"),
                (true, true) => path += &format!("H{x:.1}V{y:.1}"),
            }
            is_drawing = y.is_finite();
        }
        path
    }

    fn time_labels(&mut self, title: &str) {
        self.y += 16.0;
        for (time, label) in self.time.ticks.clone() {
            self.text(self.x(time), self.y, &label, r##"text-anchor="middle" fill="#5c6670" font-size="11""##);
        }
        self.y += LINE;
        self.text(LEFT + PLOT_WIDTH / 2.0, self.y, title, r#"text-anchor="middle""#);
    }
}

fn stroke(curve: &Curve, index: usize) -> String {
    if curve.is_bound {
        BOUND_STYLE.into()
    } else {
        format!(r#"stroke="{}" stroke-width="1.5""#, COLOURS[index % COLOURS.len()])
    }
}

fn shortened(text: &str) -> String {
    let mut letters = text.chars();
    let start: String = letters.by_ref().take(LONGEST_LABEL).collect();
    if letters.next().is_some() { start + "…" } else { start }
}

/// Joins bands of one kind that are too near to tell apart, and orders them so that the worst are painted last.
pub(super) fn merged(bands: &[Band], time: &Axis) -> Vec<Band> {
    let mut bands = bands.to_vec();
    bands.sort_by_key(|band| (band.tone, band.label));
    bands.dedup_by(|later, earlier| {
        let joins = later.label == earlier.label && time.share(later.start) - time.share(earlier.end) < 1e-3;
        earlier.end = if joins { later.end } else { earlier.end };
        joins
    });
    bands
}
