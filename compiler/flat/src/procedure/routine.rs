//! A module that the run calls: interpreted at first, and as machine code once compiling it has paid.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use cutset_source::{Diagnostic, Limits};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Array, Machine, Memory, Module, Op, Pause};
use crate::expr::{Routine, Tangent};

/// In units of interpreting one operation: what it costs to compile a module at all, and then each operation.
const COMPILING_COST: [usize; 2] = [30_000, 1_000];

/// Gives `None` if this machine allows no compiled code.
pub type Compiler = fn(&Arc<Module>, Limits) -> Option<Box<dyn MachineCode>>;

/// The first procedure of a module. It says whether it has succeeded, and leaves it to the interpreter to say why not.
pub trait MachineCode: Send + Sync {
    /// For a procedure of numbers alone.
    fn call(&self, inputs: &[f64], outputs: &mut [f64]) -> bool;

    /// Takes the inputs from their registers, and leaves the outputs in theirs.
    fn call_on(&self, memory: &mut Memory) -> bool;
}

type Dims = SmallVec<[usize; 2]>;

/// Its first input says whether the run has reached the call. The others are the elements of the arguments.
/// Its first output is 1 unless the call fails. The others are the elements of the results.
#[derive(Serialize, Deserialize)]
pub struct Compiled {
    /// It makes no calls outside.
    #[serde(with = "crate::shared")]
    module: Arc<Module>,
    /// `None` stands for an input that is passed over.
    input_sizes: Vec<Option<Dims>>,
    /// The results are the outputs of the first procedure from this one on.
    first_result: usize,
    output_count: usize,
    limits: Limits,
    #[serde(skip)]
    tiers: Tiers,
    /// The inputs and outputs of the latest call, since each equation that uses an output makes it anew.
    #[serde(skip)]
    latest: Mutex<(Vec<f64>, Vec<f64>)>,
}

/// How a module is executed by now.
#[derive(Default)]
pub struct Tiers {
    compiler: OnceLock<Compiler>,
    interpreted: AtomicUsize,
    code: OnceLock<Option<Box<dyn MachineCode>>>,
}

impl Tiers {
    pub fn allow(&self, compiler: Compiler) {
        self.compiler.get_or_init(|| compiler);
    }

    #[inline]
    pub(crate) fn code(&self) -> Option<&dyn MachineCode> {
        self.code.get()?.as_deref()
    }

    /// Executes the module in the interpreter, and gives the elements of its outputs from one on.
    pub(crate) fn interpret(
        &self,
        module: &Arc<Module>,
        mut machine: Machine,
        first: usize,
        limits: Limits,
        outputs: &mut [f64],
    ) -> bool {
        let succeeds = matches!(machine.run(), Ok(Pause::Finished));
        let results = module.procedures[0].outputs[first..].iter().flat_map(|&output| machine.get(output).1);
        outputs.iter_mut().zip(results).for_each(|(output, &value)| *output = value);
        // Setting up costs about an operation for each register.
        let work = machine.operations + module.registers.len() / 4 + 50;
        let is_due = |&_: &&Compiler| {
            self.interpreted.fetch_add(work, Ordering::Relaxed) + work
                > COMPILING_COST[0] + COMPILING_COST[1] * module.length()
        };
        if let Some(compile) = self.compiler.get().filter(is_due) {
            self.code.get_or_init(|| compile(module, limits));
        }
        succeeds
    }
}

impl Module {
    fn length(&self) -> usize {
        self.procedures.iter().map(|procedure| procedure.code.len()).sum()
    }
}

/// Why an execution fails, if it does: the innermost fault, with the function that it is in.
pub(crate) fn failure(name: &str, mut machine: Machine) -> Option<Diagnostic> {
    let error = machine.run().err()?;
    let inner = machine.last_routine().and_then(|(routine, inputs)| routine.explain(inputs));
    inner.or_else(|| Some(Diagnostic { message: format!("in {name}, {}", error.message), ..error }))
}

impl Compiled {
    pub fn new(
        module: Arc<Module>,
        input_sizes: impl Iterator<Item = Dims>,
        result_length: usize,
        limits: Limits,
    ) -> Self {
        let (input_sizes, (tiers, latest)) = (input_sizes.map(Some).collect(), Default::default());
        Compiled { module, input_sizes, first_result: 0, output_count: 1 + result_length, limits, tiers, latest }
    }

    pub fn may_recurse(&self) -> bool {
        self.module.may_recurse()
    }

    pub fn tiers(&self) -> &Tiers {
        &self.tiers
    }

    fn arguments(&self, mut numbers: &[f64]) -> impl Iterator<Item = Array> {
        self.input_sizes.iter().filter_map(move |dims| {
            let values = numbers.split_off(..dims.iter().flatten().product())?;
            Some(Array { dims: dims.clone()?, values: values.into() })
        })
    }

    fn execute(&self, numbers: &[f64], outputs: &mut [f64]) -> bool {
        let Compiled { module, limits, first_result, .. } = self;
        let Some(code) = self.tiers.code() else {
            let machine = Machine::new(module, self.arguments(numbers), *limits);
            return self.tiers.interpret(module, machine, *first_result, *limits, outputs);
        };
        let mut memory = Memory::new(module, self.arguments(numbers), *limits);
        if !code.call_on(&mut memory) {
            return false;
        }
        let results = module.procedures[0].outputs[*first_result..].iter().flat_map(|&output| memory.get(output).1);
        outputs.iter_mut().zip(results).for_each(|(output, &value)| *output = value);
        true
    }
}

#[typetag::serde]
impl Routine for Compiled {
    fn name(&self) -> &str {
        &self.module.procedures[0].name
    }

    fn output_count(&self) -> usize {
        self.output_count
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        self.try_call(inputs, outputs);
    }

    fn try_call(&self, inputs: &[f64], outputs: &mut [f64]) -> bool {
        let is_same = |earlier: &[f64]| earlier.iter().map(|it| it.to_bits()).eq(inputs.iter().map(|it| it.to_bits()));
        if let Some(latest) = self.latest.try_lock().ok().filter(|latest| is_same(&latest.0)) {
            outputs.copy_from_slice(&latest.1);
            return !outputs[0].is_nan();
        }
        outputs.fill(0.0);
        outputs[0] = f64::from(self.first_result == 0);
        if inputs[0] == 1.0 && !self.execute(&inputs[1..], &mut outputs[1..]) {
            outputs.fill(f64::NAN);
        }
        if let Ok(mut latest) = self.latest.try_lock() {
            inputs.clone_into(&mut latest.0);
            outputs.as_ref().clone_into(&mut latest.1);
        }
        !outputs[0].is_nan()
    }

    fn tangent(&self, moves: &[bool]) -> Tangent {
        let mut rest = &moves[1..];
        let moving = self.input_sizes.iter().filter_map(|dims| {
            let own = rest.split_off(..dims.iter().flatten().product())?;
            dims.as_ref().map(|_| own.contains(&true))
        });
        let Some(module) = self.module.tangent(&moving.collect::<Vec<_>>()) else { return Tangent::NumericalFrom(1) };
        let input_sizes = [&self.input_sizes[..], &[None], &self.input_sizes].concat();
        let first_result = self.module.procedures[0].outputs.len() + self.first_result;
        let (tiers, latest) = Default::default();
        Tangent::Exact(Arc::new(Compiled {
            module: Arc::new(module),
            input_sizes,
            first_result,
            tiers,
            latest,
            ..*self
        }))
    }

    fn explain(&self, inputs: &[f64]) -> Option<Diagnostic> {
        let [1.0, ref numbers @ ..] = *inputs else { return None };
        failure(self.name(), Machine::new(&self.module, self.arguments(numbers), self.limits))
    }

    fn iterates(&self) -> bool {
        true
    }

    fn callees(&self) -> Vec<Arc<dyn Routine>> {
        self.module
            .ops()
            .filter_map(|op| if let Op::Routine(call) = op { Some(call.routine.clone()) } else { None })
            .collect()
    }

    fn definition(&self) -> Option<String> {
        Some(self.module.to_string())
    }
}
