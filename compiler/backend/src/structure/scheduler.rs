//! Relations on time alone, and the expressions for when they next change.

use std::sync::Arc;

use cutset_flat::external::{Crossing, Wave};
use cutset_flat::ids::SecondaryMap;
use cutset_flat::symbolic::{Linear, split};
use cutset_flat::*;
use cutset_runtime::plan::{SIMULTANEOUS, Watch};

use super::lowering::rounding_of;
use super::timing::excess;

/// A condition on time that takes more operations than this is watched like any other.
const LARGEST_SCHEDULED: u32 = 100;

/// An expression with the definitions of its continuous variables put in.
#[derive(Clone, Copy, Default)]
struct Inlined {
    expr: ExprId,
    /// The operations that depend on time.
    size: u32,
}

pub(super) struct Scheduler {
    definitions: SecondaryMap<VarId, Option<ExprId>>,
    inlined: Memo<Option<Inlined>>,
    splits: Memo<Option<Linear>>,
}

impl Scheduler {
    /// `definitions` are those of the continuous variables.
    pub(super) fn new(definitions: SecondaryMap<VarId, Option<ExprId>>) -> Self {
        Scheduler { definitions, inlined: Memo::default(), splits: Memo::default() }
    }

    /// The expression in terms of time and of what is fixed between events, unless it depends on more.
    pub(super) fn in_terms_of_time(
        &mut self,
        e: &mut Exprs,
        continuous: &SecondaryMap<VarId, bool>,
        root: ExprId,
    ) -> Option<ExprId> {
        let memo = &mut self.inlined;
        memo.start(root);
        while let Some(id) = memo.next(e) {
            let inlined = match e[id] {
                Node::Time => Some(Inlined { expr: id, size: 1 }),
                Node::Var(var) if continuous[var] => {
                    match self.definitions[var].map(|value| (value, memo.get(value).copied())) {
                        Some((value, None)) => {
                            memo.start(value);
                            continue;
                        }
                        known => known.and_then(|(_, inlined)| inlined?),
                    }
                }
                _ => {
                    let size: Option<u32> = e.operands(id).iter().map(|&operand| Some(memo[operand]?.size)).sum();
                    let size =
                        size.filter(|&size| size == 0 || (size < LARGEST_SCHEDULED && is_defined_everywhere(e, id)));
                    size.map(|size| Inlined {
                        expr: e.rebuild(id, |operand| memo[operand].unwrap_or_default().expr),
                        size: size + u32::from(size > 0),
                    })
                }
            };
            memo.set(id, inlined);
        }
        memo[root].map(|inlined| inlined.expr)
    }

    pub(super) fn corners(
        &mut self,
        e: &mut Exprs,
        continuous: &SecondaryMap<VarId, bool>,
        roots: impl Iterator<Item = ExprId>,
    ) -> Vec<(ExprId, ExprId)> {
        let (mut seen, mut sides) = (Memo::default(), Vec::new());
        for root in roots {
            seen.walk(e, root, |id| {
                match e[id] {
                    Node::Unary(Unary::Abs, a) => sides.push((id, [a, ExprId::ZERO])),
                    Node::Binary(Binary::Min | Binary::Max, a, b) => sides.push((id, [a, b])),
                    _ => {}
                }
                !e[id].is_stepwise()
            });
        }
        let corner = |(id, [a, b]): (ExprId, [ExprId; 2])| {
            let gap = e.sub(a, b);
            let gap = self.in_terms_of_time(e, continuous, gap)?;
            let line = split(e, &mut self.splits, gap, ExprId::TIME).filter(|line| line.slope != ExprId::ZERO)?;
            let relation = e.binary(Binary::Greater, gap, ExprId::ZERO);
            let (side, _) = along_line(e, relation, relation, line);
            Some((id, along_line(e, relation, side, line).1))
        };
        sides.into_iter().filter_map(corner).collect()
    }

    /// The relation's value just after the present instant, and the time of its next change.
    pub(super) fn schedule(
        &mut self,
        model: &mut FlatModel,
        horizon: &mut Option<VarId>,
        watch: &Watch,
        relation: ExprId,
    ) -> (ExprId, ExprId) {
        let e = &mut model.exprs;
        let held = e.var(watch.var);
        let argument = match e[relation] {
            Node::Binary(op, a, b) => excess(e, op, a, b).0,
            _ => e.operands(relation)[0],
        };
        if let Some(line) = split(e, &mut self.splits, argument, ExprId::TIME) {
            return along_line(e, relation, held, line);
        }
        let stop =
            *horizon.get_or_insert_with(|| model.generate("stop", watch.origin, Type::Real, Variability::Discrete));
        let e = &mut model.exprs;
        let (crossing, inputs) = Crossing::new(e, relation);
        let routine = e.add_routine(Arc::new(crossing));
        let (size, share, least) = (e.unary(Unary::Abs, ExprId::TIME), e.number(SIMULTANEOUS), e.number(1e-20));
        let nudge = e.mul(share, size);
        let nudge = e.add(nudge, least);
        let just_after = e.add(ExprId::TIME, nudge);
        let mut later = Memo::default();
        later.set(ExprId::TIME, just_after);
        let value = later.rewrite(e, relation, |_, id| id);
        let is_inequality = matches!(e[relation], Node::Binary(..));
        let no_wave = Wave { frequency: ExprId::ZERO, phase: ExprId::ZERO, level: ExprId::ZERO };
        let Wave { frequency, phase, level } = Wave::of(e, argument).filter(|_| is_inequality).unwrap_or(no_wave);
        let arguments = [&[just_after, e.var(stop), held, frequency, phase, level][..], &inputs].concat();
        (value, e.call(routine, &arguments)[0])
    }
}

/// Outside a function's domain a run has to stop with a message, which the search for a crossing cannot give.
fn is_defined_everywhere(e: &Exprs, id: ExprId) -> bool {
    match e[id] {
        Node::Unary(op, _) => !matches!(op, Unary::Sqrt | Unary::Ln | Unary::Log10 | Unary::Asin | Unary::Acos),
        Node::Binary(Binary::Pow, _, exponent) => e.as_number(exponent).is_some_and(|number| number.fract() == 0.0),
        Node::Call(..) => false,
        _ => true,
    }
}

/// For a relation whose argument is linear in time, the instant of the change is a quotient.
fn along_line(e: &mut Exprs, relation: ExprId, held: ExprId, Linear { slope, offset }: Linear) -> (ExprId, ExprId) {
    let travelled = e.mul(slope, ExprId::TIME);
    let (now, rounding, least) = (e.add(travelled, offset), rounding_of(e, travelled, offset), e.number(1e-200));
    let (direction, distance) = (e.unary(Unary::Sign, slope), e.add(rounding, least));
    let nudge = e.mul(direction, distance);
    let just_after = e.add(now, nudge);
    let (rises, falls) = (e.binary(Binary::Greater, slope, ExprId::ZERO), e.binary(Binary::Less, slope, ExprId::ZERO));
    let (value, will_change, level) = match e[relation] {
        Node::Unary(op, _) => {
            let level = if op == Unary::Floor { e.add(held, rises) } else { e.sub(held, falls) };
            (e.unary(op, just_after), e.or(rises, falls), level)
        }
        node => {
            let is_strict = matches!(node, Node::Binary(Binary::Greater | Binary::Less, ..));
            let value =
                e.binary(if is_strict { Binary::Greater } else { Binary::GreaterEqual }, just_after, ExprId::ZERO);
            (value, e.select(held, falls, rises), ExprId::ZERO)
        }
    };
    let (way, never) = (e.sub(level, offset), e.number(f64::INFINITY));
    let instant = e.div(way, slope);
    (value, e.select(will_change, instant, never))
}
