//! Interpolation along one axis, which tables of one and two dimensions share.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Smoothness {
    Linear,
    Akima,
    Constant,
    FritschButland,
    Steffen,
    ModifiedAkima,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Extrapolation {
    Hold,
    Linear,
    Periodic,
    Refused,
}

impl Smoothness {
    pub fn is_cubic(self) -> bool {
        !matches!(self, Smoothness::Linear | Smoothness::Constant)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Axis {
    /// At least one, and none smaller than the one before.
    pub nodes: Vec<f64>,
    /// The ends, and the other nodes at which anything may happen.
    pub bends: Arc<[f64]>,
    pub smoothness: Smoothness,
    pub extrapolation: Extrapolation,
}

/// The polynomial that holds around some point, in powers of the distance from `origin`.
pub struct Piece {
    pub origin: f64,
    pub nodes: [usize; 2],
    /// For each power, the weights of the values at the two nodes and then of the slopes there.
    pub weights: [[f64; 4]; 4],
}

impl Axis {
    pub fn new(nodes: Vec<f64>, smoothness: Smoothness, extrapolation: Extrapolation) -> Self {
        let smoothness = if smoothness.is_cubic() && nodes.len() < 3 { Smoothness::Linear } else { smoothness };
        Axis { bends: nodes[..].into(), nodes, smoothness, extrapolation }
    }

    /// Leaves out of the bends each node around which all the columns run straight on.
    pub fn find_bends<'v>(&mut self, columns: impl Iterator<Item = &'v Vec<f64>> + Clone) {
        let reach = if self.smoothness.is_cubic() { 3 } else { 1 };
        let is_straight = |values: &Vec<f64>, node: usize| {
            let secant = |at: usize| (values[at + 1] - values[at]) / (self.nodes[at + 1] - self.nodes[at]);
            let usual = if self.smoothness == Smoothness::Constant { 0.0 } else { secant(node) };
            (node - reach..node + reach).all(|at| secant(at) == usual)
        };
        let is_inside = |node: usize| node >= reach && node + reach < self.nodes.len();
        let bends = |&node: &usize| !is_inside(node) || !columns.clone().all(|values| is_straight(values, node));
        self.bends = (0..self.nodes.len()).filter(bends).map(|node| self.nodes[node]).collect();
    }

    pub fn ends(&self) -> (f64, f64) {
        (self.nodes[0], self.nodes[self.nodes.len() - 1])
    }

    /// How many coefficients its polynomials have.
    pub fn terms(&self) -> usize {
        match (self.smoothness, self.extrapolation) {
            (Smoothness::Constant, Extrapolation::Hold | Extrapolation::Periodic | Extrapolation::Refused) => 1,
            (Smoothness::Constant | Smoothness::Linear, _) => 2,
            _ => 4,
        }
    }

    /// The whole periods by which a point lies outside the nodes.
    pub fn wrap(&self, point: f64) -> f64 {
        let (first, last) = self.ends();
        if self.extrapolation != Extrapolation::Periodic || last == first {
            return 0.0;
        }
        let periods = (point - first) / (last - first);
        (last - first)
            * if point > last {
                periods.ceil() - 1.0
            } else if point < first {
                periods.floor()
            } else {
                0.0
            }
    }

    /// Whether a point is extrapolated along a straight line.
    pub fn extends_to(&self, point: f64) -> bool {
        self.extrapolation == Extrapolation::Linear
            && self.nodes.len() > 1
            && !(self.ends().0..=self.ends().1).contains(&point)
    }

    /// `is_extended` makes constant segments linear, as they are wherever a table is extrapolated along any axis.
    pub fn piece(&self, point: f64, is_extended: bool) -> Piece {
        let ((first, last), count, shift) = (self.ends(), self.nodes.len(), self.wrap(point));
        let point =
            if self.extrapolation == Extrapolation::Periodic { (point - shift).clamp(first, last) } else { point };
        let left = self.nodes.partition_point(|&node| node <= point).clamp(1, count.max(2) - 1) - 1;
        let nodes = [left, (left + 1).min(count - 1)];
        let width = self.nodes[nodes[1]] - self.nodes[left];
        let (side, is_outside) = (usize::from(point >= last), point < first || point > last);
        let mut weights = [[0.0; 4]; 4];
        weights[0][side] = 1.0;
        match self.smoothness {
            _ if width == 0.0 || is_outside && self.extrapolation == Extrapolation::Hold => {}
            Smoothness::Constant if !is_extended => {}
            Smoothness::Constant | Smoothness::Linear => weights[1] = [-1.0 / width, 1.0 / width, 0.0, 0.0],
            _ if is_outside || side == 1 => weights[1][2 + side] = 1.0,
            _ => {
                let (once, twice, thrice) = (width.recip(), width.powi(-2), width.powi(-3));
                weights[1][2] = 1.0;
                weights[2] = [-3.0 * twice, 3.0 * twice, -2.0 * once, -once];
                weights[3] = [2.0 * thrice, -2.0 * thrice, twice, twice];
            }
        }
        Piece { origin: self.nodes[nodes[side]] + shift, nodes, weights }
    }

    pub fn secants(&self, values: &[f64]) -> Vec<f64> {
        self.nodes.windows(2).zip(values.windows(2)).map(|(x, y)| (y[1] - y[0]) / (x[1] - x[0])).collect()
    }

    /// The slopes at the nodes of the cubic Hermite spline through these values.
    pub fn slopes(&self, values: &[f64]) -> Vec<f64> {
        if !self.smoothness.is_cubic() {
            return vec![0.0; values.len()];
        }
        let secants = continued(&self.secants(values));
        let slope = |(node, around): (usize, &[f64])| {
            let (before, after) = (around[1], around[2]);
            if matches!(self.smoothness, Smoothness::Akima | Smoothness::ModifiedAkima) {
                let share = akima_share(around, self.smoothness == Smoothness::ModifiedAkima);
                return (1.0 - share) * before + share * after;
            } else if node == 0 || node + 1 == values.len() {
                return if node == 0 { after } else { before };
            } else if before * after <= 0.0 {
                return 0.0;
            }
            let (behind, ahead) = (self.nodes[node] - self.nodes[node - 1], self.nodes[node + 1] - self.nodes[node]);
            if self.smoothness == Smoothness::FritschButland {
                // Fritsch and Butland, SIAM J. Scientific and Statistical Computing 5, 1984.
                return 3.0 * (behind + ahead) / ((behind + 2.0 * ahead) / before + (ahead + 2.0 * behind) / after);
            }
            // Steffen, Astronomy and Astrophysics 239, 1990.
            let parabola = (before * ahead + after * behind) / (behind + ahead);
            parabola.abs().min(2.0 * before.abs().min(after.abs())).copysign(before)
        };
        secants.windows(4).enumerate().map(slope).collect()
    }
}

/// Secants with two more at each end, as a parabola through the last three points has them.
pub fn continued(secants: &[f64]) -> Vec<f64> {
    let beyond = |end: f64, inner: f64| [2.0 * end - inner, 3.0 * end - 2.0 * inner];
    let last = secants.len() - 1;
    let before = beyond(secants[0], secants[1.min(last)]);
    [&[before[1], before[0]], secants, &beyond(secants[last], secants[last.saturating_sub(1)])].concat()
}

/// Of the four secants around a node, the weight of the third in its slope (Akima, Journal of the ACM 17, 1970).
/// The modified weights keep a flat stretch flat.
pub fn akima_share(around: &[f64], is_modified: bool) -> f64 {
    let change = |a: f64, b: f64| (a - b).abs() + if is_modified { 0.5 * (a + b).abs() } else { 0.0 };
    let (behind, ahead) = (change(around[0], around[1]), change(around[2], around[3]));
    if behind + ahead > 0.0 { behind / (behind + ahead) } else { 0.5 }
}
