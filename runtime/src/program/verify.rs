//! What every program keeps to. Machine code relies on it, and checks no slot itself.

use cutset_flat::ids::SecondaryMap;
use cutset_flat::{VarId, ensure};

use super::{Executable, Program};
use crate::code::{Cascade, FIRST_RESULT, Jacobian, Op, Sequence, Shape, Slot, Statement, Step};
use crate::plan::{Block, Sorted};

impl Program {
    /// Says what is wrong, which is never the user's fault.
    pub fn verify(&self) -> Result<(), String> {
        let (executable, code) = (&self.executable, &self.code);
        executable.verify()?;
        let states = executable.plan.dynamics.states.all.len();
        ensure!(code.first_state as usize + states <= executable.code.slot_count, "the states lie outside memory");
        ensure!(code.derivatives.slots.len() == states, "the derivatives are not one for each state");
        ensure!(code.outputs.slots.len() == self.outputs.len(), "the outputs are not one for each variable");
        ensure!(
            code.margins.slots.len() == code.schedule.indicators.len(),
            "the margins are not one for each indicator"
        );
        let sequences = [
            &code.derivatives,
            &code.delay_times,
            &code.margins,
            &code.outputs,
            &code.monitor,
            &code.roots,
            &code.schedule.refresh,
        ];
        sequences.into_iter().try_for_each(|sequence| executable.verify_sequence(sequence))?;
        match &code.jacobian {
            Jacobian::Entries(sequence) => executable.verify_sequence(sequence)?,
            Jacobian::Directions(tangent) => {
                executable.verify_steps(&tangent.steps)?;
                executable.verify_slots(tangent.seeds.iter().chain(&tangent.slots))?;
            }
        }
        executable.verify_cascade(&code.schedule.cascade)
    }
}

impl Executable {
    pub fn verify(&self) -> Result<(), String> {
        let Executable { plan, code, systems, fixed } = self;
        plan.model.verify()?;
        self.verify_order(&plan.initialization.sorted)?;
        self.verify_order(&plan.dynamics.sorted)?;
        code.shapes.values().try_for_each(verify_shape)?;
        self.verify_slots(code.slots.iter().chain(code.slot_of.values().flatten()).chain([
            &fixed.time,
            &fixed.is_initial,
            &fixed.is_terminal,
        ]))?;
        for statement in &code.statements {
            let is_whole = match *statement {
                Statement::Compute { shape, slots } => code
                    .shapes
                    .get(shape)
                    .is_some_and(|shape| slots as usize + (shape.inputs as usize) < code.slots.len()),
                Statement::Call(call) => (call as usize) < code.calls.len(),
            };
            ensure!(is_whole, "a statement lacks its shape, its slots or its call");
        }
        for site in &code.calls {
            self.verify_slots(&site.inputs)?;
            ensure!(site.outputs.end <= code.slot_count, "the results of a call lie outside memory");
        }
        ensure!(
            code.kernels.values().all(|kernel| kernel.statements.end <= code.statements.len()),
            "a kernel lacks statements"
        );
        for system in systems.values() {
            self.verify_slots([&system.unknowns, &system.residuals, &system.jacobian].into_iter().flatten())?;
            self.verify_steps(&[Step::Run(system.residual_kernel), Step::Run(system.jacobian_kernel)])?;
            ensure!(system.unknowns.len() == system.residuals.len(), "a system is not square");
        }
        self.verify_cascade(&fixed.initial)
    }

    /// Each variable is determined once and, but in the cycles of events, before it is read.
    fn verify_order(&self, sorted: &Sorted) -> Result<(), String> {
        let mut determined_in = SecondaryMap::<VarId, Option<usize>>::new();
        for (position, var) in sorted
            .blocks
            .iter()
            .map(Block::unknowns)
            .enumerate()
            .flat_map(|(position, vars)| vars.map(move |var| (position, var)))
        {
            ensure!(self.plan.model.variables.is_valid(var), "a block determines no variable of the model");
            ensure!(
                determined_in[var].replace(position).is_none(),
                "{} is determined twice",
                self.plan.model.name(var)
            );
        }
        let mut cycles = sorted.cycles.iter().peekable();
        for position in 0..sorted.blocks.len() {
            while cycles.next_if(|cycle| cycle.end <= position).is_some() {}
            let last = cycles.peek().filter(|cycle| cycle.contains(&position)).map_or(position, |cycle| cycle.end - 1);
            for var in sorted.read_by(position) {
                ensure!(
                    determined_in[var].is_none_or(|source| source <= last),
                    "{} is read too early",
                    self.plan.model.name(var)
                );
            }
        }
        Ok(())
    }

    fn verify_slots<'a>(&self, slots: impl IntoIterator<Item = &'a Slot>) -> Result<(), String> {
        ensure!(slots.into_iter().all(|&slot| (slot as usize) < self.code.slot_count), "a slot lies outside memory");
        Ok(())
    }

    fn verify_steps(&self, steps: &[Step]) -> Result<(), String> {
        let exists = |step: &Step| match *step {
            Step::Run(kernel) => self.code.kernels.is_valid(kernel),
            Step::Solve(system) | Step::Linearized { system, .. } => self.systems.is_valid(system),
        };
        ensure!(steps.iter().all(exists), "a step lacks its kernel or its system");
        Ok(())
    }

    fn verify_sequence(&self, sequence: &Sequence) -> Result<(), String> {
        self.verify_steps(&sequence.steps).and(self.verify_slots(&sequence.slots))
    }

    fn verify_cascade(&self, cascade: &Cascade) -> Result<(), String> {
        for task in &cascade.tasks {
            self.verify_steps(std::slice::from_ref(&task.step))?;
            self.verify_slots(task.writes.iter().map(|(_, slot)| slot))?;
        }
        ensure!(cascade.cycles.iter().all(|cycle| cycle.tasks.end <= cascade.tasks.len()), "a cycle lacks tasks");
        Ok(())
    }
}

fn verify_shape(shape: &Shape) -> Result<(), String> {
    for (position, op) in shape.ops.iter().enumerate() {
        let operands = match *op {
            Op::Unary(_, a) => [a; 3],
            Op::Binary(_, a, b) => [a, b, b],
            Op::Select(a, b, c) => [a, b, c],
        };
        let is_filled = |register: u8| {
            register < shape.inputs
                || register.checked_sub(FIRST_RESULT).is_some_and(|earlier| (earlier as usize) < position)
        };
        ensure!(operands.into_iter().all(is_filled), "an operation reads a register that nothing has filled");
    }
    Ok(())
}
