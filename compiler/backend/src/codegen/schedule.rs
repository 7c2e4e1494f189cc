//! What there is to do in an event, and what sets each task off. Made once for all runs.

use cutset_flat::graph::Rows;
use cutset_flat::ids::{EntityRef, SecondaryMap};
use cutset_flat::*;
use cutset_runtime::code::{Link, Marks, Sequence, Slot, Urgency};
use cutset_runtime::plan::{Block, Dynamics};
use cutset_runtime::program::{Effect, Layout, Schedule};
use cutset_source::{Diagnostic, fault};

use super::Generator;
use super::triggers::{Triggers, Watched};
use crate::structure::System;

/// `derivatives` and `margins` are the programs that the integrator calls.
pub fn schedule(
    generator: &mut Generator,
    system: &System,
    dynamics: &Dynamics,
    [derivatives, margins]: [&Sequence; 2],
) -> Result<Schedule, Diagnostic> {
    let Dynamics { sorted, timing, states } = dynamics;
    let updates = Updates::new(generator.model, system, dynamics)?;
    let is_continuous = |block: usize| sorted.blocks[block].unknowns().any(|var| timing.continuous[var]);
    let discrete: Vec<usize> = (0..sorted.blocks.len()).filter(|&block| !is_continuous(block)).collect();
    let messages = system.assertions.iter().flat_map(|assertion| &assertion.message);
    let read = (discrete.iter().flat_map(|&block| sorted.blocks[block].expressions()))
        .chain(updates.all().map(|&(_, value)| value))
        .chain(messages.filter_map(MessagePart::value));
    let mut wanted = generator.variables_in(read);
    // A reinit makes its jumps on purpose.
    let may_jump = !discrete.is_empty() && system.reinits.is_empty();
    let constrained = if may_jump { &states.constrained[..] } else { &[] };
    wanted.extend(constrained);
    let cone = sorted.needed_for(wanted, is_continuous);
    let constrained = constrained.iter().map(|&var| (var, generator.var_slot(var))).collect();
    let stored = cone
        .iter()
        .flat_map(|&block| sorted.blocks[block].unknowns())
        .map(|var| generator.model.exprs.var(var))
        .chain(margins.results.iter().copied())
        .collect();
    let mut blocks = [&discrete[..], &cone].concat();
    blocks.sort_unstable();
    let refresh = generator.program(sorted, cone, stored, Urgency::WhenHot);

    let slots: Vec<Slot> = updates.next_times.iter().map(|&(var, _)| generator.var_slot(var)).collect();
    let first_slot = slots.first().map_or(0, |&slot| slot as usize);
    let mut cascade = generator.cascade(sorted, &blocks, false, &system.lowering.made.watches);
    let mut add = |group: &[(VarId, ExprId)]| {
        let first = cascade.tasks.len();
        group.iter().for_each(|&(var, value)| _ = generator.add_update(&mut cascade, var, value));
        first..cascade.tasks.len()
    };
    let [next_times, conditions, _, memories] =
        [&updates.next_times, &updates.conditions, &updates.reinits, &updates.memories].map(|group| add(group));

    let model = &*generator.model;
    let mut task_of = SecondaryMap::<VarId, usize>::new();
    cascade.tasks.iter().enumerate().for_each(|(position, task)| task_of[task.writes[0].0] = position);
    let slot_of = |task: usize| cascade.tasks[task].writes[0].1;
    let varies = |task: usize| cascade.reads[task].iter().any(|&var| timing.continuous[VarId::new(var as usize)]);
    let (triggers, mut always) = find_triggers(model, dynamics, &blocks, &updates);
    always.retain(|&task| blocks.get(task).map_or(conditions.contains(&task), |&block| !is_continuous(block)));

    let mut cycle_of = vec![None; cascade.tasks.len()];
    cascade.cycles.iter().zip(0..).for_each(|(cycle, index)| cycle_of[cycle.tasks.clone()].fill(Some(index)));
    let layout = Layout::new(cascade.tasks.len());
    let mut effects = SecondaryMap::<VarId, [Option<Effect>; 2]>::new();
    let discrete_results = discrete.iter().flat_map(|&block| sorted.blocks[block].unknowns());
    discrete_results.for_each(|var| effects[var][0] = Some(Effect::Visible));
    updates.conditions.iter().for_each(|&(var, _)| effects[var][0] = Some(Effect::Asserts));
    let driving = derivatives.blocks.iter().flat_map(|&block| sorted.read_by(block));
    for var in driving.chain(states.all.iter().filter_map(|&state| model[state].derivative())) {
        effects[var][1] = (!timing.continuous[var]).then_some(Effect::Restart);
    }
    system.reinits.iter().for_each(|it| effects[it.state] = [Effect::Visible, Effect::Restart].map(Some));
    let readers = triggers.transposed(model.variables.len());
    let on_change = model.variables.keys().map(|var| {
        let effects = effects[var].into_iter().flatten().map(|effect| layout.of_effect(effect));
        Marks::grouped(readers[var.index()].iter().map(|&task| task as usize).chain(effects))
    });

    let mut schedule = Schedule {
        refresh,
        layout,
        on_change: on_change.collect(),
        chains: Vec::new(),
        chain_of: Vec::new(),
        cycle_of,
        always: Marks::grouped(always).into_vec(),
        next_times: first_slot..first_slot + slots.len(),
        indicators: timing.indicators.iter().map(|watch| task_of[watch.var]).collect(),
        timers: (next_times.enumerate())
            .map(|(position, task)| {
                let of_value = timing.timers.get(position).map_or(task, |timer| task_of[timer.var]);
                [of_value, task]
            })
            .collect(),
        left_limits: memories.clone().filter(|&task| varies(task)).collect(),
        memories,
        conditions: conditions.map(|task| (task, slot_of(task))).collect(),
        constrained,
        cascade,
    };
    form_chains(&mut schedule, generator, blocks.len());
    Ok(schedule)
}

/// No chain crosses a place where a sweep may end: `equation_count`, or the first memory.
fn form_chains(schedule: &mut Schedule, generator: &Generator, equation_count: usize) {
    for (position, task) in schedule.cascade.tasks.iter().enumerate() {
        let kernel = generator.link_kernel(&task.step).filter(|_| schedule.cycle_of[position].is_none());
        let (Some(kernel), &[(var, result)]) = (kernel, &task.writes[..]) else {
            schedule.chain_of.push(None);
            continue;
        };
        let is_border = position.is_multiple_of(64) || [equation_count, schedule.memories.start].contains(&position);
        if is_border || schedule.chain_of[position - 1].is_none() {
            schedule.chains.push(Default::default());
        }
        let last = schedule.chains.len() - 1;
        let (end, chain) = &mut schedule.chains[last];
        let (own, on_doubt) = (Marks::one(position), Marks::one(schedule.layout.of_doubt(position)));
        chain.links.push(Link { own, kernel, result, on_change: schedule.on_change[var.index()].into(), on_doubt });
        *end = position + 1;
        schedule.chain_of.push(Some(last as u32));
    }
}

/// For each task, the variables that set it off; and the tasks whose results can drift with nothing watching them.
fn find_triggers(model: &FlatModel, dynamics: &Dynamics, blocks: &[usize], updates: &Updates) -> (Rows, Vec<usize>) {
    let Dynamics { sorted, timing, .. } = dynamics;
    let mut is_watched = SecondaryMap::<VarId, bool>::new();
    let watched = timing.timers.iter().map(|timer| timer.var).chain(timing.indicators.iter().map(|watch| watch.var));
    watched.for_each(|var| is_watched[var] = true);

    let (mut triggers, mut rows, mut drifting) = (Triggers::new(model, &updates.memories), Rows::default(), Vec::new());
    let mut add = |watched: Watched, is_watched: bool| {
        if !is_watched && (watched.time || watched.variables.iter().any(|&var| timing.continuous[var])) {
            drifting.push(rows.len());
        }
        rows.push(watched.variables.iter().map(|var| var.index() as u32));
    };
    for block in blocks.iter().map(|&block| &sorted.blocks[block]) {
        match block {
            Block::Assignment(it) => add(triggers.of_assignment(it.var, it.value), is_watched[it.var]),
            Block::Simultaneous(_) => add(triggers.of(block.expressions()), false),
        }
    }
    updates.all().for_each(|&(_, value)| add(triggers.of([value]), false));
    (rows, drifting)
}

/// The tasks that follow the model's own equations, each as `variable = value`.
#[derive(Default)]
struct Updates {
    next_times: Vec<(VarId, ExprId)>,
    conditions: Vec<(VarId, ExprId)>,
    reinits: Vec<(VarId, ExprId)>,
    memories: Vec<(VarId, ExprId)>,
}

impl Updates {
    fn new(model: &mut FlatModel, system: &System, dynamics: &Dynamics) -> Result<Updates, Diagnostic> {
        let mut updates = Updates::default();
        let helper =
            |model: &mut FlatModel, name| model.generate(name, Origin::default(), Type::Real, Variability::Discrete);
        let next_times =
            dynamics.timing.timers.iter().map(|timer| timer.next).chain(dynamics.timing.corners.iter().copied());
        updates.next_times = next_times.map(|next| (helper(model, "next"), next)).collect();
        updates.conditions =
            system.assertions.iter().map(|assertion| (helper(model, "holds"), assertion.condition)).collect();

        // All new values are computed before any state changes.
        let mut stores = Vec::new();
        for &Reinit { fires, state, value, origin } in &system.reinits {
            if !dynamics.states.all.contains(&state) {
                return Err(fault(origin.span, format!("reinit needs a state, and {} is not one", model.name(state))));
            }
            let new = helper(model, "new");
            let e = &mut model.exprs;
            updates.reinits.push((new, e.select(fires, value, ExprId::ZERO)));
            let (new, old) = (e.var(new), e.var(state));
            stores.push((state, e.select(fires, new, old)));
        }
        updates.reinits.append(&mut stores);

        for var in model.variables.keys() {
            if let Role::Previous(of) = model[var].role {
                updates.memories.push((var, system.lowering.stand_in(model, of)));
            }
        }
        Ok(updates)
    }

    fn all(&self) -> impl Iterator<Item = &(VarId, ExprId)> {
        [&self.next_times, &self.conditions, &self.reinits, &self.memories].into_iter().flatten()
    }
}
