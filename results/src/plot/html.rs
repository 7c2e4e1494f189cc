//! A figure as one page that needs no network: its data, the viewer in `page/`, and uPlot.

use std::collections::HashMap;
use std::sync::Arc;

use base64::Engine;
use cutset_source::choice::VARIABLE;
use serde_json::{Value, json};

use super::axis::Axis;
use super::svg::merged;
use super::{COLOURS, Curve, Figure, View, extent, unit_label};
use crate::{Kind, escape_markup, script_data};

const STYLES: [&str; 2] = [include_str!("../../page/vendor/uplot/uPlot.min.css"), include_str!("../../page/page.css")];
const SCRIPTS: [&str; 5] = [
    include_str!("../../page/vendor/uplot/uPlot.iife.min.js"),
    include_str!("../../page/data.js"),
    include_str!("../../page/charts.js"),
    include_str!("../../page/tree.js"),
    include_str!("../../page/main.js"),
];
const UPLOT_LICENCE: &str = include_str!("../../page/vendor/uplot/LICENSE");
/// A figure with more values than this stores them in single precision, where that hides nothing.
const MOST_EXACT_VALUES: usize = 500_000;

/// The figure's lists of numbers, each stored once however many curves share it.
struct Arrays {
    encoded: Vec<Value>,
    places: HashMap<*const f64, usize>,
    may_round: bool,
}

impl Figure {
    pub fn html(&self) -> String {
        let (title, held) = (escape_markup(&self.title), self.curves.len());
        let subtitle = match self.left_out {
            0 => escape_markup(&self.subtitle),
            left_out => format!("The outermost {held} of {} variables; {VARIABLE} chooses others", held + left_out),
        };
        let (styles, scripts, index) = (STYLES.join("\n"), SCRIPTS.join("\n"), self.index());
        let data = script_data(&self.data());
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>{styles}</style>
</head>
<body>
<header>
<h1>{title}</h1><span id="subtitle">{subtitle}</span>
<select id="units" aria-label="Units"></select>
<button id="whole">Whole run</button><button id="clear">Clear</button>
</header>
<nav><input type="search" id="search" placeholder="Search names and descriptions" aria-label="Search"><div id="tree"></div></nav>
<main>
{index}<div id="notes"></div><div id="charts"></div>
<p id="hint">Tick variables to plot them. Drag across a chart to zoom, Ctrl and wheel to zoom, Shift and wheel to pan, double-click for the whole run.</p>
<noscript>The charts need JavaScript.</noscript>
</main>
<script type="application/json" id="figure">{data}</script>
<script>
/* uPlot: {UPLOT_LICENCE}*/
{scripts}
</script>
</body>
</html>
"#
        )
    }

    /// A line for each view that has a title, with its states along the axis of time.
    fn index(&self) -> String {
        let (time, time_title) = Axis::of_time(self.span(), self.calendar.as_ref(), 7);
        let (mut rows, mut group) = (String::new(), "");
        for (number, view) in self.views.iter().enumerate().filter(|(_, view)| !view.title.is_empty()) {
            if view.group != group {
                group = &view.group;
                rows += &format!("<tr><th colspan=\"3\">{}</th></tr>\n", escape_markup(group));
            }
            let (title, status, colour) = (escape_markup(&view.title), escape_markup(&view.status), view.tone.colour());
            rows += &format!(
                "<tr data-view=\"{number}\"><td><button>{title}</button></td><td style=\"color:{colour}\">{status}</td><td>{}</td></tr>\n",
                strip(view, &time)
            );
        }
        if rows.is_empty() {
            return rows;
        }
        let tick = |(at, label): &(f64, String)| {
            format!("<text x=\"{:.2}%\" y=\"12\">{label}</text>", 100.0 * time.share(*at))
        };
        let ticks: String = time.ticks.iter().map(tick).collect();
        format!(
            "<div id=\"index\"><table>\n<thead><tr><td></td><td>{time_title}</td><td><svg>{ticks}</svg></td></tr></thead>\n{rows}</table></div>\n"
        )
    }

    fn data(&self) -> Value {
        let may_round = self.curves.iter().map(|curve| curve.values.len()).sum::<usize>() > MOST_EXACT_VALUES;
        let mut arrays = Arrays { encoded: Vec::new(), places: HashMap::new(), may_round };
        let curves: Vec<Value> = self.curves.iter().map(|curve| curve_data(curve, &mut arrays)).collect();
        let view = |view: &View| {
            let shaded = view.bands.iter().filter(|band| band.tone != super::Tone::Good);
            let bands: Vec<Value> = shaded.map(|band| json!([band.start, band.end, band.tone.colour()])).collect();
            json!({"notes": view.notes, "panels": view.panels, "bands": bands})
        };
        json!({
            "span": self.span(),
            "shifts": self.calendar.as_ref().map(|calendar| &calendar.shifts),
            "resolution": self.resolution,
            "colours": COLOURS,
            "curves": curves,
            "views": self.views.iter().map(view).collect::<Vec<_>>(),
            "firstView": self.views.iter().position(|view| view.tone == super::Tone::Bad).unwrap_or(0),
            "arrays": arrays.encoded,
        })
    }
}

fn curve_data(curve: &Curve, arrays: &mut Arrays) -> Value {
    let (shown_unit, conversion) = curve.shown_in();
    json!({
        "name": curve.column.name,
        "description": curve.column.description,
        "unit": unit_label(&curve.column.unit),
        "display": [unit_label(shown_unit), conversion.factor, conversion.offset],
        "isDifference": curve.is_difference(),
        "isConstant": curve.column.constant,
        "isDiscrete": curve.column.kind != Kind::Real,
        "isBound": curve.is_bound,
        "times": arrays.place(&curve.times, false),
        "values": arrays.place(&curve.values, true),
    })
}

fn strip(view: &View, time: &Axis) -> String {
    let block = |band: &super::Band| {
        let (x, width) = (100.0 * time.share(band.start), 100.0 * (time.share(band.end) - time.share(band.start)));
        let (colour, label) = (band.tone.colour(), band.label);
        format!(
            "<rect x=\"{x:.2}%\" width=\"{:.2}%\" height=\"16\" fill=\"{colour}\"><title>{label}</title></rect>",
            width.max(0.2)
        )
    };
    format!("<svg>{}</svg>", merged(&view.bands, time).iter().map(block).collect::<String>())
}

impl Arrays {
    fn place(&mut self, numbers: &Arc<[f64]>, may_round: bool) -> usize {
        *self.places.entry(numbers.as_ptr()).or_insert_with(|| {
            let is_single = may_round && self.may_round && {
                let [least, greatest] = extent(numbers.iter().copied());
                let is_near = |number: f64| (f64::from(number as f32) - number).abs() <= 1e-5 * (greatest - least);
                numbers.iter().all(|&number| !number.is_finite() || is_near(number))
            };
            let bytes: Vec<u8> = match is_single {
                true => numbers.iter().flat_map(|&number| (number as f32).to_le_bytes()).collect(),
                false => numbers.iter().flat_map(|number| number.to_le_bytes()).collect(),
            };
            self.encoded.push(json!([if is_single { 4 } else { 8 }, base64::prelude::BASE64_STANDARD.encode(bytes)]));
            self.encoded.len() - 1
        })
    }
}
