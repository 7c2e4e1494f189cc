//! Places for blocks, and routes for connections, that have no graphical annotations.

use rustc_hash::FxHashMap;

use super::canvas::Transform;
use super::diagram::Connection;
use super::icon::Placed;
use crate::cdl::graphics::Point;

const COLUMN: f64 = 70.0;
const ROW: f64 = 45.0;
const MOST_COLUMNS: usize = 40;

/// Puts what has no placement into columns by its distance from the inputs, below what has one.
pub fn lay_out(placed: &mut [Placed], positions: &FxHashMap<&str, usize>, connections: &[Connection]) {
    let flow = |(_, [a, b]): &Connection| {
        let (first, second) = (*positions.get(a.parts[0].name)?, *positions.get(b.parts[0].name)?);
        Some(if placed[first].end(a)?.2 { (first, second) } else { (second, first) })
    };
    let flows: Vec<(usize, usize)> = connections.iter().filter_map(flow).collect();
    let mut columns: Vec<usize> = placed.iter().map(|it| usize::from(it.part.port.is_none())).collect();
    for _ in 0..MOST_COLUMNS.min(placed.len()) {
        flows
            .iter()
            .filter(|(from, to)| from != to)
            .for_each(|&(from, to)| columns[to] = columns[to].max(columns[from] + 1));
    }
    // A loop pushes its blocks ever further, so the columns in use are numbered anew.
    let is_output = |it: &Placed| it.part.port.is_some_and(|port| !port.is_input);
    columns.iter_mut().zip(&*placed).filter(|it| is_output(it.1)).for_each(|it| *it.0 = usize::MAX);
    let mut used = columns.clone();
    used.sort_unstable();
    used.dedup();
    let lowest = placed.iter().filter_map(|it| Some(it.transform?.apply(it.icon.extent[0])[1])).fold(0.0, f64::min);
    let mut rows = vec![0.0; used.len()];
    for (item, column) in placed.iter_mut().zip(columns).filter(|it| it.0.transform.is_none()) {
        let column = used.partition_point(|&other| other < column);
        rows[column] += 1.0;
        let (x, y) = (COLUMN * column as f64, lowest - ROW * rows[column]);
        item.transform = Some(Transform::fitting(item.icon.extent, [[x - 10.0, y - 10.0], [x + 10.0, y + 10.0]]));
    }
}

/// Level and upright stretches only. Different heights turn at different places, so that few lines coincide.
pub fn route(from: Point, to: Point) -> Vec<Point> {
    let turn = to[0] - 6.0 - (to[1] * 0.37).abs() % 14.0;
    if (0.0..COLUMN).contains(&(turn - from[0])) {
        return vec![from, [turn, from[1]], [turn, to[1]], to];
    }
    // A line that passes other columns runs between two rows.
    let (leaves, lane) = (from[0] + 8.0, from[1] - 18.0 - (from[0] * 0.13).abs() % 8.0);
    vec![from, [leaves, from[1]], [leaves, lane], [turn, lane], [turn, to[1]], to]
}
