//! The code of a model. A statement is a shape, which many statements share, and the slots that it is applied to.

use std::ops::{Index, IndexMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use cutset_flat::ids::{PrimaryMap, SecondaryMap, id};
use cutset_flat::procedure::Compiled;
use cutset_flat::{Binary, ExprId, Function, Routine, Unary, with_callees};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::jit::{self, Native};

id!(pub KernelId);
id!(pub ShapeId);

/// A position in [`Memory`].
pub type Slot = u32;

/// In units of interpreting one statement: what it costs to compile a kernel at all, and then each statement.
const COMPILING_COST: [usize; 2] = [10_000, 700];
/// A kernel of more statements than this is mostly loops, which cost no more for being long.
const MOST_STRAIGHT: usize = 5000;
/// The inputs of a shape are in the registers below this one, and its operations fill those from it on.
pub const FIRST_RESULT: u8 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    Unary(Unary, u8),
    Binary(Binary, u8, u8),
    Select(u8, u8, u8),
}

/// Its value is that of its last operation, or else its one input.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Shape {
    pub inputs: u8,
    pub ops: SmallVec<[Op; 6]>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Statement {
    /// In [`Code::slots`], the target is at `slots` and the inputs follow it.
    Compute {
        shape: ShapeId,
        slots: u32,
    },
    Call(u32),
}

#[derive(Serialize, Deserialize)]
pub struct CallSite {
    #[serde(with = "cutset_flat::shared")]
    pub routine: Arc<dyn Routine>,
    pub inputs: Vec<Slot>,
    pub outputs: Range<usize>,
}

impl CallSite {
    pub fn run(&self, values: &mut [f64]) {
        let mut inputs = SmallVec::<[f64; 32]>::new();
        self.inputs.iter().for_each(|&slot| inputs.push(values[slot as usize]));
        self.routine.call(&inputs, &mut values[self.outputs.clone()]);
    }
}

/// When a kernel is compiled to machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Urgency {
    /// During translation.
    Eager,
    OnFirstUse,
    WhenHot,
    Never,
}

/// How many statements have been interpreted for some piece of code.
#[derive(Default)]
pub struct Heat(AtomicUsize);

impl Heat {
    /// Says whether compiling code of this length would have paid by now.
    pub fn add(&self, work: usize, length: usize) -> bool {
        // A lost count only puts compiling off, so threads need not agree.
        let total = self.0.load(Ordering::Relaxed).saturating_add(work);
        self.0.store(total, Ordering::Relaxed);
        total > COMPILING_COST[0] + COMPILING_COST[1] * length.min(MOST_STRAIGHT)
    }
}

/// Statements that run one after the other.
#[derive(Serialize, Deserialize)]
pub struct Kernel {
    pub statements: Range<usize>,
    pub urgency: Urgency,
    #[serde(skip)]
    heat: Heat,
    #[serde(skip)]
    native: OnceLock<Option<Native>>,
}

impl Kernel {
    pub fn new(statements: Range<usize>, urgency: Urgency) -> Kernel {
        Kernel { statements, urgency, heat: Heat::default(), native: OnceLock::new() }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Code {
    pub shapes: PrimaryMap<ShapeId, Shape>,
    pub statements: Vec<Statement>,
    pub slots: Vec<Slot>,
    pub calls: Vec<Arc<CallSite>>,
    pub kernels: PrimaryMap<KernelId, Kernel>,
    /// Where the value of a variable, a constant or a shared subexpression is kept.
    pub slot_of: SecondaryMap<ExprId, Option<Slot>>,
    pub slot_count: usize,
    /// The variables and the functions of parameters that have slots, which are filled before a run.
    pub preset: Vec<ExprId>,
}

impl Code {
    pub fn slot(&self, cell: ExprId) -> Option<Slot> {
        self.slot_of[cell]
    }

    /// The variables and the functions of parameters that the code uses.
    pub fn preset_cells(&self) -> impl Iterator<Item = (ExprId, Slot)> {
        self.preset.iter().filter_map(|&cell| Some((cell, self.slot_of[cell]?)))
    }

    /// Fresh memory, given the first value of each variable and each function of parameters.
    pub fn memory(&self, mut value: impl FnMut(ExprId) -> f64) -> Memory {
        let mut memory = Memory { values: vec![0.0; self.slot_count], registers: Box::new([0.0; 256]) };
        self.preset_cells().for_each(|(cell, slot)| memory[slot] = value(cell));
        memory
    }

    /// Compiles the eager kernels, and lets functions be compiled once they run often. On failure every kernel is left to the interpreter.
    pub fn compile(&mut self) -> Result<(), String> {
        let is_due = |kernel: &Kernel| kernel.urgency == Urgency::Eager && !kernel.statements.is_empty();
        let eager: Vec<&Kernel> = self.kernels.values().filter(|kernel| is_due(kernel)).collect();
        match jit::compile(self, &eager) {
            Ok(natives) => eager.iter().zip(natives).for_each(|(kernel, native)| _ = kernel.native.set(Some(native))),
            Err(reason) => {
                self.interpret_only();
                return Err(reason);
            }
        }
        for routine in with_callees(self.calls.iter().map(|site| site.routine.clone())) {
            let tiers = routine.as_kind().map(Function::tiers).or(routine.as_kind().map(Compiled::tiers));
            tiers.inspect(|tiers| tiers.allow(jit::compile_module));
        }
        Ok(())
    }

    pub fn interpret_only(&mut self) {
        self.kernels.values_mut().for_each(|kernel| kernel.urgency = Urgency::Never);
    }

    pub fn is_interpreted(&self) -> bool {
        self.kernels.values().all(|kernel| kernel.urgency == Urgency::Never)
    }

    /// The number of kernels that run as machine code by now.
    pub fn compiled_kernels(&self) -> usize {
        self.kernels.values().filter(|kernel| matches!(kernel.native.get(), Some(Some(_)))).count()
    }

    #[inline]
    pub fn run(&self, id: KernelId, memory: &mut Memory) {
        let kernel = &self.kernels[id];
        match kernel.native.get() {
            Some(Some(native)) => native.run(&mut memory.values, &mut []),
            _ => self.run_cold(kernel, memory),
        }
    }

    fn run_cold(&self, kernel: &Kernel, memory: &mut Memory) {
        let is_due = match kernel.urgency {
            _ if kernel.statements.is_empty() => return,
            Urgency::Never => false,
            Urgency::WhenHot => kernel.heat.add(kernel.statements.len(), kernel.statements.len()),
            Urgency::Eager | Urgency::OnFirstUse => true,
        };
        let compile = || jit::compile(self, &[kernel]).ok()?.pop();
        match is_due.then(|| kernel.native.get_or_init(compile)) {
            Some(Some(native)) => native.run(&mut memory.values, &mut []),
            _ => self.interpret(kernel.statements.clone(), memory),
        }
    }

    /// The target of a statement, and then its inputs.
    #[inline]
    pub(super) fn slots_of(&self, shape: ShapeId, slots: u32) -> &[Slot] {
        &self.slots[slots as usize..][..=self.shapes[shape].inputs as usize]
    }
}

/// Every value of one run.
#[derive(Clone)]
pub struct Memory {
    pub values: Vec<f64>,
    pub(super) registers: Box<[f64; 256]>,
}

impl Memory {
    pub fn gather(&self, slots: &[Slot], out: &mut [f64]) {
        out.iter_mut().zip(slots).for_each(|(out, &slot)| *out = self[slot]);
    }

    pub fn scatter(&mut self, slots: &[Slot], values: &[f64]) {
        slots.iter().zip(values).for_each(|(&slot, &value)| self[slot] = value);
    }
}

impl Index<Slot> for Memory {
    type Output = f64;

    #[inline]
    fn index(&self, slot: Slot) -> &f64 {
        &self.values[slot as usize]
    }
}

impl IndexMut<Slot> for Memory {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut f64 {
        &mut self.values[slot as usize]
    }
}
