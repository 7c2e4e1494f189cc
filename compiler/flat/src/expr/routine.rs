//! Computations that are not expressions: external functions, and loops whose length is known only at run time.

use std::sync::Arc;

use smallvec::SmallVec;

/// A function from numbers to numbers. It never fails or hangs: outside its domain it gives NaN, because it may be
/// called for a branch that is not taken.
pub trait Routine: Send + Sync {
    /// As the user knows it.
    fn name(&self) -> &str;

    fn output_count(&self) -> usize;

    fn call(&self, inputs: &[f64], outputs: &mut [f64]);

    fn tangent(&self) -> Tangent {
        Tangent::Numerical
    }

    /// Whether equal inputs always give equal outputs.
    fn is_pure(&self) -> bool {
        true
    }

    /// Why these inputs give NaN, for the message.
    fn explain(&self, _inputs: &[f64]) -> Option<String> {
        None
    }
}

impl std::fmt::Debug for dyn Routine {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

/// How a routine is differentiated.
pub enum Tangent {
    /// Its outputs are constant between jumps.
    Zero,
    /// This routine takes the inputs followed by their derivatives, and gives the derivatives of the outputs.
    Exact(Arc<dyn Routine>),
    /// By central differences.
    Numerical,
    /// By central differences in the inputs from this position on. In those before, it is constant between jumps.
    NumericalFrom(usize),
}

impl Tangent {
    pub(crate) fn of(routine: &Arc<dyn Routine>) -> Option<Arc<dyn Routine>> {
        match routine.tangent() {
            Tangent::Zero => None,
            Tangent::Exact(tangent) => Some(tangent),
            Tangent::Numerical => Some(Arc::new(CentralDifference(routine.clone(), 0))),
            Tangent::NumericalFrom(first) => Some(Arc::new(CentralDifference(routine.clone(), first))),
        }
    }
}

/// With the position of the first input that moves.
struct CentralDifference(Arc<dyn Routine>, usize);

impl Routine for CentralDifference {
    fn name(&self) -> &str {
        self.0.name()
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
