//! Which curves a result shows at first, and which of them share a panel.

use std::sync::Arc;

use super::{Curve, View, extent};

const MOST_PANELS: usize = 8;
/// An overview that has this many goes no deeper into the model.
const ENOUGH_CURVES: usize = 6;
const FIRST_ELEMENTS: usize = 4;
const MOST_CURVES_IN_PANEL: usize = 6;
/// Curves share a panel while each fills this much of its height: those without a unit, and those of one unit.
const LEAST_SHARES: [f64; 2] = [0.2, 0.02];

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
pub(crate) fn depth_of(name: &str) -> usize {
    let is_late = |subscript: &str| subscript.parse().is_ok_and(|index: usize| index > FIRST_ELEMENTS);
    name.matches('.').count() + usize::from(name.split(['[', ',', ']']).any(is_late))
}
