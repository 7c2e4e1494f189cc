//! The programs of a simulation: what the integrator calls, and what events and outputs need.

use cutset_flat::symbolic::mentions_time;
use cutset_flat::{ExprId, VarId};
use cutset_runtime::code::{Sequence, Slot, Urgency};
use cutset_runtime::plan::{Block, Dynamics, Feature, Rates, Shape};
use cutset_runtime::program::DynamicCode;
use cutset_source::Diagnostic;
use rustc_hash::FxHashSet;

use super::Generator;
use super::schedule::schedule;
use crate::structure::{System, find_features, gains, margin, mark_exact};

pub fn dynamic_code(
    generator: &mut Generator,
    system: &System,
    dynamics: &Dynamics,
    outputs: &[VarId],
    finds_extremes: bool,
) -> Result<DynamicCode, Diagnostic> {
    let Dynamics { sorted, states, timing } = dynamics;
    let slots: Vec<Slot> = states.all.iter().map(|&state| generator.var_slot(state)).collect();
    let program = |generator: &mut Generator, results: Vec<ExprId>, urgency| {
        let wanted = generator.variables_in(results.iter().copied());
        let is_continuous = |block: usize| sorted.blocks[block].unknowns().any(|var| timing.continuous[var]);
        generator.program(sorted, sorted.needed_for(wanted, is_continuous), results, urgency)
    };

    let model = &mut *generator.model;
    let rates = states.all.iter().map(|&state| model.derivative_of(state)).collect::<Vec<_>>();
    let results: Vec<ExprId> = rates.iter().map(|&rate| model.exprs.var(rate)).collect();
    let margins = timing.indicators.iter().map(|watch| margin(&mut model.exprs, watch)).collect();
    let outputs = outputs.iter().map(|&var| system.lowering.stand_in(model, var)).collect();

    results.iter().for_each(|&rate| _ = generator.slot(rate));
    let derivatives = generator.roughly(|generator| program(generator, results, Urgency::Eager));
    let margins = program(generator, margins, Urgency::Eager);
    let computation = Rates { sorted, blocks: &derivatives.blocks, states: &states.all, derivatives: &rates };
    let pattern = computation.pattern(1_000_000 + 50 * rates.len());
    let jacobian = generator.roughly(|generator| generator.jacobian(computation, pattern.as_ref().ok()));
    let outputs = program(generator, outputs, Urgency::WhenHot);

    let mut of_time = Default::default();
    let mut varies = |expr: ExprId| {
        generator.variables_in([expr]).iter().any(|&var| timing.continuous[var])
            || mentions_time(&generator.model.exprs, &mut of_time, expr)
    };
    let (assertions, delays) = (&system.assertions, &system.lowering.made.delays);
    let monitored_assertions: Vec<usize> =
        (0..assertions.len()).filter(|&at| varies(assertions[at].condition)).collect();
    let varying_delays: Vec<usize> = (0..delays.len()).filter(|&at| varies(delays[at].delay)).collect();
    let transports = &system.lowering.made.transports;
    let times = varying_delays.iter().map(|&at| delays[at].delay).chain(transports.iter().map(|it| it.position));
    let delay_times = program(generator, times.collect(), Urgency::WhenHot);
    let mut read = generator.variables_in(delay_times.results.iter().copied());
    read.extend(delay_times.blocks.iter().flat_map(|&block| sorted.read_by(block)));
    if let Some(delayed) = varying_delays.iter().map(|&at| delays[at]).find(|delayed| read.contains(&delayed.var)) {
        return Err(Diagnostic::error("not supported yet: a delay time that depends on a signal with a varying delay")
            .at(delayed.origin.span, "this signal"));
    }
    if let Some(transport) = transports.iter().find(|it| it.outputs.iter().any(|output| read.contains(output))) {
        return Err(Diagnostic::error(
            "not supported yet: a position or a delay time that depends on a transported signal",
        )
        .at(transport.origin.span, "this signal"));
    }
    let mut monitored: Vec<ExprId> =
        monitored_assertions.iter().map(|&position| system.assertions[position].condition).collect();
    monitored.extend(system.lowering.made.delays.iter().map(|delayed| delayed.value));
    monitored.extend(transports.iter().flat_map(|it| [it.position, it.inputs[0], it.inputs[1], it.is_forward]));
    for set in &states.sets {
        monitored.extend(set.jacobian.iter().flatten());
        monitored.extend(set.members.iter().map(|&member| generator.model.exprs.var(member)));
    }
    let (bounds, bounded): (Vec<_>, Vec<_>) =
        super::bounds::watched(generator.model, system, &states.all).into_iter().unzip();
    monitored.extend(bounded);
    let is_nonlinear =
        |&&block: &&usize| matches!(&sorted.blocks[block], Block::Simultaneous(system) if !system.is_linear);
    let idle =
        outputs.blocks.iter().filter(is_nonlinear).filter(|block| derivatives.blocks.binary_search(block).is_err());
    let followed =
        idle.flat_map(|&block| sorted.blocks[block].unknowns()).map(|var| generator.model.exprs.var(var)).collect();
    let roots = program(generator, followed, Urgency::WhenHot);

    let mut observed = vec![&derivatives, &margins];
    observed.extend(finds_extremes.then_some(&outputs));
    let recorded = delays.iter().map(|it| it.value).chain(transports.iter().flat_map(|it| it.inputs));
    let features = features_of(generator, dynamics, &observed, recorded.collect(), &roots);
    monitored.extend(features.iter().map(|feature| feature.value));
    let monitor = program(generator, monitored, Urgency::WhenHot);
    let schedule = schedule(generator, system, dynamics, [&derivatives, &margins])?;

    // The run writes these, so they need slots even if no code reads them.
    let carriers = system.inputs.iter().flat_map(|input| input.carriers());
    let choices = states.sets.iter().flat_map(|set| &set.choices).copied();
    let delayed = system.lowering.made.recalled().map(|recalled| recalled.var);
    carriers.chain(choices).chain(delayed).chain(timing.horizon).for_each(|var| _ = generator.var_slot(var));
    let gains = gains(generator.model, sorted, &states.all);
    let first_state = slots.first().copied().unwrap_or(0);
    Ok(DynamicCode {
        first_state,
        derivatives,
        rates,
        jacobian,
        pattern,
        varying_delays,
        delay_times,
        margins,
        outputs,
        monitor,
        monitored_assertions,
        bounds,
        features,
        roots,
        gains,
        finds_extremes,
        schedule,
    })
}

/// The features that the programs and the recorded expressions pass through. Of the roots that are only followed,
/// just the angles count: they are what makes one root look like the next.
fn features_of(
    generator: &mut Generator,
    Dynamics { sorted, timing, .. }: &Dynamics,
    programs: &[&Sequence],
    recorded: Vec<ExprId>,
    roots: &Sequence,
) -> Vec<Feature> {
    let is_continuous = |block: usize| sorted.blocks[block].unknowns().any(|var| timing.continuous[var]);
    let feeding = sorted.needed_for(generator.variables_in(recorded.iter().copied()), is_continuous);
    let blocks = programs.iter().flat_map(|program| &program.blocks).chain(&feeding);
    let relations = timing.indicators.iter().flat_map(|watch| generator.model.exprs.operands(watch.relation).to_vec());
    let relations: Vec<ExprId> = relations.collect();
    let all = blocks.flat_map(|&block| sorted.blocks[block].expressions()).chain(recorded).chain(relations);
    let (exprs, cornered) = (&mut generator.model.exprs, FxHashSet::from_iter(&timing.cornered));
    let mut features = find_features(exprs, &timing.continuous, all, |id| cornered.contains(&id));
    let is_iterated = |block: &&Block| matches!(block, Block::Simultaneous(_));
    let iterated = roots.blocks.iter().map(|&block| &sorted.blocks[block]).filter(is_iterated);
    let own: FxHashSet<VarId> = iterated.clone().flat_map(Block::unknowns).collect();
    let mut angles = find_features(exprs, &timing.continuous, iterated.flat_map(Block::expressions), |_| false);
    // The monitor must not need such a system itself, whose failure would then end the run.
    angles.retain(|feature| {
        matches!(feature.shape, Shape::Phase) && {
            let needed = sorted.needed_for(generator.variables_in([feature.value]), is_continuous);
            needed.iter().flat_map(|&block| sorted.blocks[block].unknowns()).all(|var| !own.contains(&var))
        }
    });
    features.append(&mut angles);
    mark_exact(&mut features, &generator.model.exprs, sorted, &timing.continuous);
    features
}
