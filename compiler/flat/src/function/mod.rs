//! Functions that are not inlined, and whose sizes translation knows.
//!
//! Such a function is a graph of expressions of its own, perhaps within a loop. So the algebra of equations serves it
//! too: its tangent is its graph, differentiated. To be executed, it is lowered to a [procedure](crate::procedure).

mod annotated;
mod body;
mod lower;
mod outline;
mod print;
mod repeat;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use annotated::{Annotated, Role as InputRole};
pub use body::Body;
use cutset_source::{Diagnostic, Limits, Span};
pub use outline::Outliner;
pub use repeat::Carried;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::expr::{ExprId, Exprs, Memo, Routine, Tangent};
use crate::procedure::{Array, Machine, Module, Tiers, failure};
use crate::symbolic::{Evaluator, differentiate};

/// What a function is called, where it is written, and what it may cost.
#[derive(Clone, Serialize, Deserialize)]
pub struct Heading {
    pub name: String,
    pub span: Span,
    pub limits: Limits,
}

#[derive(Serialize, Deserialize)]
pub struct Function {
    pub heading: Heading,
    pub body: Body,
    /// One for each input.
    input_names: Vec<String>,
    /// It runs before the outputs are taken.
    iteration: Option<Iteration>,
    #[serde(skip)]
    module: OnceLock<Arc<Module>>,
    #[serde(skip)]
    tiers: Tiers,
    /// By the inputs that move.
    #[serde(skip)]
    tangents: Mutex<FxHashMap<Vec<bool>, Arc<Function>>>,
}

/// `while condition { all at once: placeholder = next }`.
#[derive(Clone, Serialize, Deserialize)]
struct Iteration {
    condition: ExprId,
    carried: Vec<Carried>,
}

impl Function {
    fn new(heading: Heading, body: Body, input_names: Vec<String>, iteration: Option<Iteration>) -> Function {
        let (module, tiers, tangents) = Default::default();
        Function { heading, body, input_names, iteration, module, tiers, tangents }
    }

    /// Another function of the same inputs. `body` must have grown from this one's.
    pub fn sibling(&self, suffix: &str, body: Body) -> Function {
        let heading = Heading { name: format!("{}.{suffix}", self.heading.name), ..self.heading };
        Function::new(heading, body, self.input_names.clone(), self.iteration.clone())
    }

    pub fn is_loop(&self) -> bool {
        self.iteration.is_some()
    }

    pub fn tiers(&self) -> &Tiers {
        &self.tiers
    }

    fn module(&self) -> &Arc<Module> {
        self.module.get_or_init(|| Arc::new(lower::lower(self)))
    }

    fn machine(&self, inputs: &[f64]) -> Machine<'_> {
        let inputs = inputs.iter().map(|&input| Array { dims: Default::default(), values: vec![input] });
        Machine::new(self.module(), inputs, self.heading.limits)
    }

    /// A loop carries each value's rate along.
    fn differentiated(&self, moves: &[bool]) -> Function {
        let Body { mut exprs, mut inputs, outputs } = self.body.clone();
        let (mut iteration, mut rates) = (self.iteration.clone(), FxHashMap::default());
        for (position, &moves) in moves.iter().enumerate() {
            inputs.push(exprs.placeholder());
            rates.insert(inputs[position], if moves { inputs[inputs.len() - 1] } else { ExprId::ZERO });
        }
        rates.extend(iteration.iter().flat_map(|it| &it.carried).map(|value| (value.placeholder, exprs.placeholder())));
        let mut memo = Memo::default();
        let mut rate = |expr| differentiate(&mut exprs, &mut memo, expr, |_, leaf| rates[&leaf]);
        if let Some(Iteration { carried, .. }) = &mut iteration {
            let of_rate = |it: &Carried| Carried {
                placeholder: rate(it.placeholder),
                initial: rate(it.initial),
                next: rate(it.next),
            };
            let of_rates: Vec<Carried> = carried.iter().map(of_rate).collect();
            carried.extend(of_rates);
        }
        let outputs = outputs.into_iter().map(rate).collect();
        let names = self.input_names.iter().cloned().chain(self.input_names.iter().map(|name| format!("der({name})")));
        Function::new(self.heading.clone(), Body { exprs, inputs, outputs }, names.collect(), iteration)
    }
}

#[typetag::serde]
impl Routine for Function {
    fn name(&self) -> &str {
        &self.heading.name
    }

    fn output_count(&self) -> usize {
        self.body.outputs.len()
    }

    #[inline]
    fn call(&self, inputs: &[f64], outputs: &mut [f64]) {
        self.try_call(inputs, outputs);
    }

    fn try_call(&self, inputs: &[f64], outputs: &mut [f64]) -> bool {
        let succeeds = match self.tiers.code() {
            Some(code) => code.call(inputs, outputs),
            None => self.tiers.interpret(self.module(), self.machine(inputs), 0, self.heading.limits, outputs),
        };
        if !succeeds {
            outputs.fill(f64::NAN);
        }
        succeeds
    }

    fn tangent(&self, moves: &[bool]) -> Tangent {
        let mut tangents = self.tangents.lock().unwrap_or_else(PoisonError::into_inner);
        let tangent = tangents.entry(moves.into()).or_insert_with(|| Arc::new(self.differentiated(moves)));
        if tangent.body.outputs.iter().all(|&rate| rate == ExprId::ZERO) {
            Tangent::Zero
        } else {
            Tangent::Exact(tangent.clone())
        }
    }

    fn is_pure(&self) -> bool {
        self.body.exprs.routines().all(|routine| routine.is_pure())
    }

    fn explain(&self, inputs: &[f64]) -> Option<Diagnostic> {
        let Body { exprs, outputs, .. } = &self.body;
        failure(self.name(), self.machine(inputs)).or_else(|| {
            let (mut evaluator, input) =
                (Evaluator::default(), |leaf| self.body.position_of(leaf).map_or(f64::NAN, |at| inputs[at]));
            let undefined = outputs
                .iter()
                .find(|&&output| !self.is_loop() && !evaluator.value(exprs, output, input).is_finite())?;
            let culprit = evaluator.culprit(exprs, *undefined, |id| exprs.text(id, &|id| self.input_spelling(id)));
            Some(match culprit.labels.is_empty() {
                true => Diagnostic::error(format!("in {}, {}", self.name(), culprit.message)).at(self.heading.span, ""),
                false => culprit,
            })
        })
    }

    fn iterates(&self) -> bool {
        self.is_loop() || self.body.exprs.routines().any(|routine| routine.iterates())
    }

    fn callees(&self) -> Vec<Arc<dyn Routine>> {
        self.body.exprs.routines().cloned().collect()
    }

    fn definition(&self) -> Option<String> {
        Some(self.to_string())
    }
}

/// Which nodes under some roots depend on placeholders. It stops at nodes that are older than all of those.
fn dependence(exprs: &Exprs, placeholders: &[ExprId], roots: &[ExprId]) -> Memo<bool> {
    let mut varies = Memo::default();
    placeholders.iter().for_each(|&placeholder| varies.set(placeholder, true));
    let oldest = placeholders.iter().copied().min();
    let mut pending = roots.to_vec();
    while let Some(&id) = pending.last() {
        let (depth, operands) = (pending.len(), exprs.operands(id));
        if varies.get(id).is_none() {
            let inner = operands.iter().filter(|&&operand| Some(operand) >= oldest);
            pending.extend(inner.clone().filter(|&&operand| varies.get(operand).is_none()));
            if pending.len() > depth {
                continue;
            }
            varies.set(id, inner.clone().any(|&operand| varies[operand]));
        }
        pending.pop();
    }
    varies
}
