//! Figures: curves over time, drawn as one static SVG or as one self-contained page.

mod axis;
mod html;
mod recorder;
mod svg;

use std::sync::Arc;

use crate::{Calendar, Column, Conversion};
pub use recorder::{Recorder, Recording};

const MOST_PANELS: usize = 8;
/// An overview that has this many goes no deeper into the model.
const ENOUGH_CURVES: usize = 6;
const FIRST_ELEMENTS: usize = 4;
const MOST_CURVES_IN_PANEL: usize = 6;
/// Curves share a panel while each fills this much of its height: those without a unit, and those of one unit.
const LEAST_SHARES: [f64; 2] = [0.2, 0.02];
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

impl View {
    /// What to show of a result at first: all of a small one, else the outermost variables that change.
    pub fn overview(curves: &[Curve]) -> View {
        let is_small = curves.len() <= MOST_PANELS;
        let changes = |curve: &Curve| curve.range()[0] < curve.range()[1];
        let is_minor = |curve: &Curve| curve.column.name.starts_with("der(") || !changes(curve);
        let depth = |index: usize| depth_of(&curves[index].column.name);
        let mut order: Vec<usize> = (0..curves.len()).filter(|&index| !curves[index].column.constant).collect();
        order.sort_by_cached_key(|&index| (is_minor(&curves[index]), depth(index)));
        let mut chosen: Vec<usize> = Vec::new();
        for index in order {
            if !is_small && chosen.len() >= ENOUGH_CURVES && depth(index) > depth(chosen[chosen.len() - 1]) {
                break;
            }
            let repeats = chosen.iter().any(|&other| Arc::ptr_eq(&curves[other].values, &curves[index].values));
            if is_small
                || chosen.is_empty()
                || (chosen.len() < 2 * MOST_PANELS && !repeats && !is_minor(&curves[index]))
            {
                chosen.push(index);
            }
        }
        if chosen.is_empty() {
            chosen.extend(0..curves.len().min(MOST_PANELS));
        }
        View { panels: View::panels_for(curves, &chosen), ..View::default() }
    }

    /// Puts curves of one unit, or without a unit but of one size, on one panel. What does not fit is left out.
    pub fn panels_for(curves: &[Curve], chosen: &[usize]) -> Vec<Vec<usize>> {
        let mut panels: Vec<Vec<usize>> = Vec::new();
        for &index in chosen {
            let (unit, _) = curves[index].shown_in();
            let fits = |panel: &&mut Vec<usize>| {
                let ranges: Vec<[f64; 2]> = panel.iter().chain([&index]).map(|&other| curves[other].range()).collect();
                let [low, high] = extent(ranges.iter().flatten().copied());
                let least_height = LEAST_SHARES[usize::from(!unit.is_empty())] * (high - low);
                let is_visible = |[least, greatest]: &[f64; 2]| {
                    greatest - least >= least_height || (least == greatest && !unit.is_empty())
                };
                let are_fractions = low > -0.1 && (0.5..1.1).contains(&high);
                let first = &curves[panel[0]];
                (first.shown_in().0, first.column.kind) == (unit, curves[index].column.kind)
                    && first.is_difference() == curves[index].is_difference()
                    && panel.len() < MOST_CURVES_IN_PANEL
                    && (ranges.iter().all(is_visible) || are_fractions)
            };
            match panels.iter_mut().find(fits) {
                Some(panel) => panel.push(index),
                None => panels.push(vec![index]),
            }
        }
        panels.truncate(MOST_PANELS);
        panels
    }
}

/// How far inside the model a name lies. All but the first elements of an array count as further in.
fn depth_of(name: &str) -> usize {
    let is_late = |subscript: &str| subscript.parse().is_ok_and(|index: usize| index > FIRST_ELEMENTS);
    name.matches('.').count() + usize::from(name.split(['[', ',', ']']).any(is_late))
}

/// A unit as people write it.
fn unit_label(unit: &str) -> String {
    if unit == "1" { String::new() } else { unit.replace("degC", "°C").replace("degF", "°F") }
}
