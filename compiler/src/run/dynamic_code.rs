//! The programs of a simulation: what the integrator calls, and what events and outputs need.

use cutset_solver::Pattern;
use cutset_source::Diagnostic;

use super::schedule::Schedule;
use crate::codegen::{Generator, Jacobian, Program, Rates, Slot, Urgency};
use crate::flat::{ExprId, VarId};
use crate::structure::{Dynamics, System, margin, mentions_time};

pub struct DynamicCode {
    /// The states lie side by side from this slot on.
    pub first_state: Slot,
    pub derivatives: Program,
    pub rates: Vec<VarId>,
    pub jacobian: Jacobian,
    /// The Jacobian's, if it is sparse, and otherwise an estimate of its entries.
    pub pattern: Result<Pattern, usize>,
    /// The delays whose times vary between events, and what computes those and then the positions of transports.
    pub varying_delays: Vec<usize>,
    pub delay_times: Program,
    pub margins: Program,
    pub outputs: Program,
    /// What is looked at after each step: conditions of assertions, values to delay or transport, and what state sets need.
    pub monitor: Program,
    /// The assertions whose conditions come first in the monitor's results.
    pub monitored_assertions: Vec<usize>,
    /// The bounds of the variables that come last in them.
    pub bounds: Vec<crate::flat::Bounds>,
    pub schedule: Schedule,
}

impl DynamicCode {
    pub fn new(
        generator: &mut Generator,
        system: &System,
        dynamics: &Dynamics,
        outputs: &[VarId],
    ) -> Result<Self, Diagnostic> {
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
            return Err(Diagnostic::error(
                "not supported yet: a delay time that depends on a signal with a varying delay",
            )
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
        let monitor = program(generator, monitored, Urgency::WhenHot);
        let schedule = Schedule::new(generator, system, dynamics, [&derivatives, &margins])?;

        // The run writes these, so they need slots even if no code reads them.
        let carriers = system.inputs.iter().flat_map(|input| input.carriers());
        let choices = states.sets.iter().flat_map(|set| &set.choices).copied();
        let delayed = system.lowering.made.recalled().map(|recalled| recalled.var);
        carriers.chain(choices).chain(delayed).chain(timing.horizon).for_each(|var| _ = generator.var_slot(var));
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
            schedule,
        })
    }
}
