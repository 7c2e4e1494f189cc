//! When things change: which variables vary between events, and how each watched relation announces its next event.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::symbolic::mentions_time;
use cutset_flat::*;
use cutset_runtime::plan::{Block, Lowered, Sorted, Timer, Timing, Watch};
use rustc_hash::FxHashMap;

use super::scheduler::Scheduler;

/// Also rewrites the assignment of each relation on time, so that at an event it takes its value just after it.
pub fn find_timing(model: &mut FlatModel, sorted: &mut Sorted, states: &[VarId], lowered: &Lowered) -> Timing {
    let mut timing = Timing { timers: lowered.samples.clone(), ..Timing::default() };
    let given = states.iter().copied().chain(lowered.recalled().map(|recalled| recalled.var));
    given.for_each(|var| timing.continuous[var] = true);
    let mut definitions = SecondaryMap::<VarId, Option<ExprId>>::new();
    let mut mentions = Memo::default();
    for (index, block) in sorted.blocks.iter().enumerate() {
        let varies = sorted.read_by(index).any(|var| timing.continuous[var])
            || block.expressions().any(|expr| mentions_time(&model.exprs, &mut mentions, expr));
        if varies && block.equations().all(|equation| equation.form == Form::Real) {
            block.unknowns().for_each(|var| timing.continuous[var] = true);
            block.explicit().into_iter().flatten().for_each(|(var, value)| definitions[var] = Some(value));
        }
    }

    let mut scheduler = Scheduler::new(definitions);
    let watches: FxHashMap<VarId, &Watch> = lowered.watches.iter().map(|watch| (watch.var, watch)).collect();
    for block in &mut sorted.blocks {
        let Block::Assignment(assignment) = block else { continue };
        let Some(&watch) = watches.get(&assignment.var) else { continue };
        match scheduler.in_terms_of_time(&mut model.exprs, &timing.continuous, watch.relation) {
            None => timing.indicators.push(*watch),
            Some(relation) if mentions_time(&model.exprs, &mut mentions, relation) => {
                let (value, next) = scheduler.schedule(model, &mut timing.horizon, watch, relation);
                assignment.value = value;
                timing.timers.push(Timer { var: watch.var, next });
            }
            Some(_) => {}
        }
    }

    let rates = states.iter().filter_map(|&state| model[state].derivative());
    let is_driven =
        sorted.blocks.iter().flat_map(Block::expressions).any(|expr| mentions_time(&model.exprs, &mut mentions, expr));
    let driving = if is_driven { sorted.needed_for(rates, |_| true) } else { Vec::new() };
    let roots = driving.into_iter().flat_map(|block| sorted.blocks[block].expressions());
    (timing.cornered, timing.corners) =
        scheduler.corners(&mut model.exprs, &timing.continuous, roots).into_iter().unzip();
    timing
}

/// At least zero while the watch's value is that of its relation, and below zero otherwise.
pub fn margin(e: &mut Exprs, watch: &Watch) -> ExprId {
    let (held, least) = (e.var(watch.var), e.number(f64::MIN_POSITIVE));
    match e[watch.relation] {
        Node::Unary(op, a) => {
            let fraction = if op == Unary::Floor { e.sub(a, held) } else { e.sub(held, a) };
            let rest = e.sub(ExprId::ONE, fraction);
            let strictly = e.sub(rest, least);
            e.binary(Binary::Min, fraction, strictly)
        }
        Node::Binary(op, a, b) => {
            let (excess, is_strict) = excess(e, op, a, b);
            let shortfall = e.neg(excess);
            let (if_true, if_false) =
                if is_strict { (e.sub(excess, least), shortfall) } else { (excess, e.sub(shortfall, least)) };
            e.select(held, if_true, if_false)
        }
        _ => ExprId::ONE,
    }
}

/// What is positive where the inequality holds, and whether it fails at zero.
pub(super) fn excess(e: &mut Exprs, op: Binary, a: ExprId, b: ExprId) -> (ExprId, bool) {
    let excess = if matches!(op, Binary::Greater | Binary::GreaterEqual) { e.sub(a, b) } else { e.sub(b, a) };
    (excess, matches!(op, Binary::Greater | Binary::Less))
}
