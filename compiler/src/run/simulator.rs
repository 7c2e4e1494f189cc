//! A model translated for simulation, and what a caller gives to and gets from one run of it.

use std::time::{Duration, Instant};

use cutset_solver::{Settings, Statistics};
use cutset_source::Diagnostic;

use super::integration::Integration;
use super::machine::{Executable, Fixed, Machine};
use super::schedule::Schedule;
use crate::codegen::{BlockRef, Generator, Program, Slot, TangentProgram, Urgency};
use crate::flat::{ExprId, FlatModel, InstanceId, Role, VarId, Variable};
use crate::structure::{Dynamics, Goal, Structure, System, analyze, margin, mentions_time};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Compiled code, or the interpreter where this machine allows none.
    #[default]
    Automatic,
    Jit,
    Interpreter,
}

#[derive(Clone, Debug, Default)]
pub struct Translation {
    /// The variables and parameters of each row.
    pub outputs: Vec<VarId>,
    pub steady_start: bool,
    pub engine: Engine,
}

#[derive(Clone, Debug)]
pub struct Run {
    pub settings: Settings,
    /// Other values for parameters that do not shape the model, and for start values.
    pub changes: Vec<(VarId, f64)>,
    /// Two rows at each event, beside those of the grid.
    pub event_rows: bool,
}

/// An input from now until the next update.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    pub var: VarId,
    pub value: f64,
    /// Per second. It counts only if the input's variability is continuous.
    pub slope: f64,
}

/// Drives a model's top-level inputs. Those that it leaves alone keep their start values.
pub trait Inputs {
    /// Called before initialization, and then at each time that it has returned. Adds the new signals to `signals`.
    /// After the first call, `outputs` has the values of the outputs just before the change.
    fn update(&mut self, time: f64, outputs: Option<&[f64]>, signals: &mut Vec<Signal>) -> Result<f64, Diagnostic>;
}

impl Inputs for () {
    fn update(&mut self, _: f64, _: Option<&[f64]>, _: &mut Vec<Signal>) -> Result<f64, Diagnostic> {
        Ok(f64::INFINITY)
    }
}

/// Takes the results of a run as they come.
pub trait Recorder {
    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic>;

    fn warn(&mut self, warning: Diagnostic);

    /// Called after each step. Returning false interrupts the run.
    fn proceed(&mut self, _time: f64) -> bool {
        true
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Completed,
    /// By the model, with this message.
    Terminated(String),
    /// By the recorder.
    Interrupted,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub ending: Ending,
    pub statistics: Statistics,
    /// The events in which something changed.
    pub events: u64,
    /// The LU factorizations of the model's linear loops.
    pub loop_factorizations: u64,
    pub initialization_time: Duration,
}

/// Any number of runs can share it, on any number of threads.
pub struct Simulator {
    pub(super) executable: Executable,
    pub(super) code: DynamicCode,
    /// Of the translation.
    pub warnings: Vec<Diagnostic>,
}

pub(super) struct DynamicCode {
    /// The states lie side by side from this slot on.
    pub first_state: Slot,
    pub derivatives: Program,
    pub jacobian: TangentProgram,
    pub margins: Program,
    pub outputs: Program,
    /// What is looked at after each step: conditions of assertions, values to delay, and what state sets need.
    pub monitor: Program,
    /// The assertions whose conditions come first in the monitor's results.
    pub monitored_assertions: Vec<usize>,
    pub schedule: Schedule,
}

impl Simulator {
    pub fn new(model: FlatModel, translation: &Translation) -> Result<Simulator, Diagnostic> {
        let goal = if translation.steady_start { Goal::SteadyStart } else { Goal::Simulation };
        let mut structure = analyze(model, &goal)?;
        let Structure { model, system, dynamics, initialization, .. } = &mut structure;
        let mut warnings = std::mem::take(&mut model.warnings);
        let mut generator = Generator::new(model);
        let dynamic = DynamicCode::new(&mut generator, system, dynamics, &translation.outputs)?;
        let fixed = Fixed::new(&mut generator, initialization, system);
        let (mut code, systems) = generator.finish();
        match translation.engine {
            Engine::Interpreter => code.interpret_only(),
            Engine::Jit => code.compile().map_err(|reason| Diagnostic::error(format!("cannot compile: {reason}")))?,
            Engine::Automatic => {
                let fallback =
                    |reason| Diagnostic::warning(format!("using the interpreter, since compiling failed: {reason}"));
                warnings.extend(code.compile().err().map(fallback));
            }
        }
        Ok(Simulator { executable: Executable { structure, code, systems, fixed }, code: dynamic, warnings })
    }

    pub fn structure(&self) -> &Structure {
        &self.executable.structure
    }

    /// For each output, the expression that gives it. Aliases have the same one, or its negative.
    pub fn output_expressions(&self) -> &[ExprId] {
        &self.code.outputs.results
    }

    /// Whether the model runs as machine code, and not in the interpreter.
    pub fn is_compiled(&self) -> bool {
        !self.executable.code.is_interpreted()
    }

    /// The number of kernels that have been compiled to machine code so far.
    pub fn compiled_kernels(&self) -> usize {
        self.executable.code.compiled_kernels()
    }

    /// Solves the initial system and no more, unless the model waits for values from outside. Returns warnings.
    pub fn check_start(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        let model = &self.structure().model;
        let waits = |var: VarId| {
            let Variable { role, origin, binding, start, free, .. } = model[var];
            let is_own_parameter = model[var].is_parameter() && !free && origin.instance == InstanceId::TOP;
            (role == Role::Input || is_own_parameter) && binding.or(start).is_none()
        };
        if model.declared().any(waits) {
            return Ok(Vec::new());
        }
        Machine::new(&self.executable, &[], model.experiment.start.unwrap_or(0.0))?.initialize()
    }

    /// If it fails, the recorder has had every row up to the failure.
    pub fn run(&self, run: &Run, inputs: &mut dyn Inputs, recorder: &mut dyn Recorder) -> Result<Outcome, Diagnostic> {
        let began = Instant::now();
        let machine = Machine::new(&self.executable, &run.changes, run.settings.start)?;
        let integration = Integration::start(machine, &self.code, run, inputs, recorder)?;
        let initialization_time = began.elapsed();
        Ok(Outcome { initialization_time, ..integration.finish()? })
    }
}

impl DynamicCode {
    fn new(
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
        let rates: Vec<ExprId> = rates.into_iter().map(|rate| model.exprs.var(rate)).collect();
        let margins = timing.indicators.iter().map(|watch| margin(&mut model.exprs, watch)).collect();
        let outputs = outputs.iter().map(|&var| system.lowering.stand_in(model, var)).collect();

        rates.iter().for_each(|&rate| _ = generator.slot(rate));
        let derivatives = generator.roughly(|generator| program(generator, rates, Urgency::Eager));
        let margins = program(generator, margins, Urgency::Eager);
        let blocks = derivatives.blocks.iter().map(|&index| BlockRef { is_static: false, index });
        // A model that is not stiff never asks for its Jacobian.
        let jacobian = generator.roughly(|generator| {
            generator.tangent(sorted, blocks, (&states.all, &[]), &derivatives.results, Urgency::OnFirstUse)
        });
        let outputs = program(generator, outputs, Urgency::WhenHot);

        let mut of_time = Default::default();
        let varies = |&position: &usize| {
            let condition = system.assertions[position].condition;
            generator.variables_in([condition]).iter().any(|&var| timing.continuous[var])
                || mentions_time(&generator.model.exprs, &mut of_time, condition)
        };
        let monitored_assertions: Vec<usize> = (0..system.assertions.len()).filter(varies).collect();
        let mut monitored: Vec<ExprId> =
            monitored_assertions.iter().map(|&position| system.assertions[position].condition).collect();
        monitored.extend(system.lowering.made.delays.iter().map(|delayed| delayed.value));
        for set in &states.sets {
            monitored.extend(set.jacobian.iter().flatten());
            monitored.extend(set.members.iter().map(|&member| generator.model.exprs.var(member)));
        }
        let monitor = program(generator, monitored, Urgency::WhenHot);
        let schedule = Schedule::new(generator, system, dynamics, [&derivatives, &margins])?;

        // The run writes these, so they need slots even if no code reads them.
        let carriers = system.inputs.iter().flat_map(|input| input.carriers());
        let choices = states.sets.iter().flat_map(|set| &set.choices).copied();
        let delayed = system.lowering.made.delays.iter().map(|delayed| delayed.var);
        carriers.chain(choices).chain(delayed).chain(timing.horizon).for_each(|var| _ = generator.var_slot(var));
        let first_state = slots.first().copied().unwrap_or(0);
        Ok(DynamicCode {
            first_state,
            derivatives,
            jacobian,
            margins,
            outputs,
            monitor,
            monitored_assertions,
            schedule,
        })
    }
}
