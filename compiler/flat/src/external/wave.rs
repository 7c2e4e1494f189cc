//! Where a sine wave next passes a level: the commonest condition on time that is not a straight line.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::expr::{ExprId, Exprs, Memo, Node, Unary};
use crate::symbolic::{mentions_time, split};

/// The equation `sin(frequency*time + phase) = level`.
#[derive(Clone, Copy)]
pub struct Wave<T> {
    pub frequency: T,
    pub phase: T,
    pub level: T,
}

impl Wave<ExprId> {
    /// Writes `gap = 0` in that form, if it has it.
    pub fn of(e: &mut Exprs, gap: ExprId) -> Option<Self> {
        let (mut waves, mut of_time) = (Vec::new(), Memo::default());
        Memo::default().walk(e, gap, |id| {
            if let Node::Unary(op @ (Unary::Sin | Unary::Cos), angle) = e[id] {
                waves.extend(mentions_time(e, &mut of_time, angle).then_some((id, op, angle)));
            }
            true
        });
        let [(wave, op, angle)] = waves[..] else { return None };
        let height = e.placeholder();
        let mut flattened = Memo::default();
        flattened.set(wave, height);
        let gap = flattened.rewrite(e, gap, |_, id| id);
        let (outer, inner) =
            (split(e, &mut Memo::default(), gap, height)?, split(e, &mut Memo::default(), angle, ExprId::TIME)?);
        let (quotient, lead) =
            (e.div(outer.offset, outer.slope), e.number(if op == Unary::Cos { FRAC_PI_2 } else { 0.0 }));
        let is_plain = !mentions_time(e, &mut of_time, gap);
        is_plain.then(|| Wave { frequency: inner.slope, phase: e.add(inner.offset, lead), level: e.neg(quotient) })
    }
}

impl Wave<f64> {
    /// Two times that should enclose the next root after `now`, with room for rounding.
    pub fn next_root(self, now: f64) -> Option<[f64; 2]> {
        let Wave { frequency, phase, level } = self;
        let (angle, root) = (frequency * now + phase, level.asin());
        let blur = 8.0 * f64::EPSILON * (angle.abs() + phase.abs() + TAU) / (1.0 - level * level).sqrt();
        let ahead = |root: f64| ((root - angle) * frequency.signum() - blur).rem_euclid(TAU) + blur;
        let turn = ahead(root).min(ahead(PI - root));
        let ends = [turn - blur, turn + blur].map(|turn| now + turn / frequency.abs());
        ends[1].is_finite().then_some(ends)
    }
}
