//! Figures: curves over time, drawn as one static SVG or as one self-contained page.

mod axis;
mod html;
mod overview;
mod recorder;
mod svg;

use std::sync::Arc;

pub(crate) use overview::depth_of;
pub(crate) use recorder::MOST_COLUMNS;
pub use recorder::{Recorder, Recording};

use crate::{Calendar, Column, Conversion};

/// Told apart also with the common kinds of colour blindness.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

#[derive(Clone, Debug, Default)]
pub struct Figure {
    pub title: String,
    pub subtitle: String,
    pub calendar: Option<Calendar>,
    /// The seconds within which only the extremes were kept; 0 if every row was.
    pub resolution: f64,
    pub curves: Vec<Curve>,
    /// The number of variables for which there was no room.
    pub left_out: usize,
    pub views: Vec<View>,
}

#[derive(Clone, Debug)]
pub struct Curve {
    pub column: Column,
    pub times: Arc<[f64]>,
    /// NaN breaks the line.
    pub values: Arc<[f64]>,
    /// An edge of a tolerance band, which is drawn faintly.
    pub is_bound: bool,
}

/// A choice of curves, with what there is to say about them. Those with a title are listed at the top of a page.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub group: String,
    pub title: String,
    pub status: String,
    pub tone: Tone,
    pub notes: Vec<String>,
    /// Each panel holds indices of curves.
    pub panels: Vec<Vec<usize>>,
    pub bands: Vec<Band>,
}

/// A stretch of time in some state.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub start: f64,
    pub end: f64,
    pub tone: Tone,
    pub label: &'static str,
}

/// In the order in which they paint over each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    Good,
    #[default]
    Neutral,
    Doubtful,
    Bad,
}

impl Tone {
    fn colour(self) -> &'static str {
        ["#4c9f70", "#9aa3ad", "#e0a526", "#d1382c"][self as usize]
    }
}

impl Curve {
    /// The unit that it is shown in, and the way there.
    fn shown_in(&self) -> (&str, Conversion) {
        let Column { unit, display_unit, .. } = &self.column;
        Conversion::between(unit, display_unit)
            .map_or((unit, Conversion::IDENTITY), |conversion| (display_unit, conversion))
    }

    /// Whether it is a difference of temperatures, which no scale with an offset suits. No air or water is below 100 K.
    fn is_difference(&self) -> bool {
        self.column.unit == "K" && self.shown_in().0 == "K" && self.range()[0] < 100.0
    }

    /// The least and the greatest finite value.
    fn range(&self) -> [f64; 2] {
        extent(self.values.iter().copied())
    }
}

pub(crate) fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let finite = values.filter(|value| value.is_finite());
    finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, greatest], value| [least.min(value), greatest.max(value)])
}

impl Figure {
    /// The first and the last time.
    fn span(&self) -> [f64; 2] {
        let ends =
            self.curves.iter().flat_map(|curve| curve.times.first().into_iter().chain(curve.times.last())).copied();
        let bands = self.views.iter().flat_map(|view| &view.bands).flat_map(|band| [band.start, band.end]);
        match extent(ends.chain(bands)) {
            [start, stop] if start < stop => [start, stop],
            [start, _] if start.is_finite() => [start, start + 1.0],
            _ => [0.0, 1.0],
        }
    }
}

/// A unit as people write it.
fn unit_label(unit: &str) -> String {
    if unit == "1" { String::new() } else { unit.replace("degC", "°C").replace("degF", "°F") }
}
