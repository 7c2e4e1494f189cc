//! Computations that are not expressions: compiled functions, and those that are written in Rust.

use std::any::Any;
use std::sync::Arc;

use cutset_source::Diagnostic;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{ExprId, Exprs};
use crate::shared;

/// A function from numbers to numbers. It never panics or hangs: outside its domain it gives NaN.
/// Each kind is plain data, so that a program can be saved.
#[typetag::serde]
pub trait Routine: Any + Send + Sync {
    /// As the user knows it.
    fn name(&self) -> &str;

    fn output_count(&self) -> usize;

    fn call(&self, inputs: &[f64], outputs: &mut [f64]);

    /// The same, for a caller that has to give up too if this one has met a limit or failed an assertion.
    fn try_call(&self, inputs: &[f64], outputs: &mut [f64]) -> bool {
        self.call(inputs, outputs);
        true
    }

    /// `moves` says which inputs have a rate of change.
    fn tangent(&self, _moves: &[bool]) -> Tangent {
        Tangent::Numerical
    }

    /// The rates of the outputs, if the model itself states them for such rates of the arguments.
    fn declared_rates(&self, _exprs: &mut Exprs, _arguments: &[ExprId], _rates: &[ExprId]) -> Option<Vec<ExprId>> {
        None
    }

    /// Whether equal inputs always give equal outputs.
    fn is_pure(&self) -> bool {
        true
    }

    /// Why these inputs give NaN.
    fn explain(&self, _inputs: &[f64]) -> Option<Diagnostic> {
        None
    }

    /// For a call with so many inputs.
    fn breakpoints(&self, _input_count: usize) -> Vec<Breakpoints> {
        Vec::new()
    }

    /// Those that a call of this one may call.
    fn callees(&self) -> Vec<Arc<dyn Routine>> {
        Vec::new()
    }

    /// Whether it repeats until some condition holds, so that the derivative of its code may not be that of its result.
    fn iterates(&self) -> bool {
        false
    }

    /// Its body as text, unless it is built in.
    fn definition(&self) -> Option<String> {
        None
    }
}

impl dyn Routine {
    pub fn as_kind<T: Routine>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}

impl std::fmt::Debug for dyn Routine {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

/// These routines and all that they may call, each once, and each before its callees.
pub fn with_callees(routines: impl IntoIterator<Item = Arc<dyn Routine>>) -> Vec<Arc<dyn Routine>> {
    let (mut pending, mut found) = (std::collections::VecDeque::from_iter(routines), Vec::new());
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(routine) = pending.pop_front() {
        if seen.insert(Arc::as_ptr(&routine).addr()) {
            pending.extend(routine.callees());
            found.push(routine);
        }
    }
    found
}

/// How a routine is differentiated.
pub enum Tangent {
    /// Its outputs are constant between jumps.
    Zero,
    /// This routine takes the inputs followed by their rates, and gives the rates of the outputs.
    Exact(Arc<dyn Routine>),
    /// By central differences.
    Numerical,
    /// By central differences in the inputs from this position on. In those before, it is constant between jumps.
    NumericalFrom(usize),
}

impl Tangent {
    pub(crate) fn of(routine: &Arc<dyn Routine>, moves: &[bool]) -> Option<Arc<dyn Routine>> {
        let first = match routine.tangent(moves) {
            Tangent::Zero => return None,
            Tangent::Exact(tangent) => return Some(tangent),
            Tangent::Numerical => 0,
            Tangent::NumericalFrom(first) => first,
        };
        moves[first..].contains(&true).then(|| Arc::new(CentralDifference(routine.clone(), first)) as _)
    }
}

/// With the position of the first input that moves.
#[derive(Serialize, Deserialize)]
struct CentralDifference(#[serde(with = "shared")] Arc<dyn Routine>, usize);

#[typetag::serde]
impl Routine for CentralDifference {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn callees(&self) -> Vec<Arc<dyn Routine>> {
        vec![self.0.clone()]
    }

    fn output_count(&self) -> usize {
        self.0.output_count()
    }

    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        let (point, direction) = inputs.split_at(inputs.len() / 2);
        let moves =
            || point.iter().zip(direction).enumerate().map(|(at, (x, &dx))| (x, if at < self.1 { 0.0 } else { dx }));
        let rate = moves().map(|(x, dx)| dx.abs() / x.abs().max(1e-3)).fold(0.0, f64::max);
        if rate == 0.0 {
            return outputs.fill(0.0);
        }
        let step = f64::EPSILON.cbrt() / rate;
        let moved = |step: f64| -> SmallVec<[f64; 8]> { moves().map(|(x, dx)| x + step * dx).collect() };
        let mut behind: SmallVec<[f64; 8]> = SmallVec::from_slice(outputs);
        self.0.call(&moved(step), outputs);
        self.0.call(&moved(-step), &mut behind);
        for (ahead, behind) in outputs.iter_mut().zip(behind) {
            *ahead = (*ahead - behind) / (2.0 * step);
        }
    }
}

/// Where a look-up in a table passes from one piece to the next, along one of its inputs.
#[derive(Clone)]
pub struct Breakpoints {
    pub input: usize,
    /// The input that is subtracted from it first.
    pub shift: Option<usize>,
    pub nodes: Nodes,
    /// The nodes repeat, with the last one standing for the first.
    pub is_periodic: bool,
}

/// In rising order.
#[derive(Clone)]
pub enum Nodes {
    Numbers(Arc<[f64]>),
    /// The inputs that hold them, where only initialization finds them.
    Inputs(Vec<usize>),
}
