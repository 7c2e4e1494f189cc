//! The generators of `Modelica.Math.Random`.

use std::sync::Arc;

use cutset_flat::ExprId;
use cutset_flat::external::random::{Impure, Stream, Xorshift};

use super::{Call, Implementation, StateId};
use crate::modelica::Result;

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "ModelicaRandom_xorshift64star" => |call| generate(call, Xorshift::Star64),
        "ModelicaRandom_xorshift128plus" => |call| generate(call, Xorshift::Plus128),
        "ModelicaRandom_xorshift1024star" => |call| generate(call, Xorshift::Star1024),
        "ModelicaRandom_automaticGlobalSeed" => automatic_seed,
        "Modelica.Math.Random.Utilities.initializeImpureRandom" => seed_impure,
        "ModelicaRandom_impureRandom_xorshift1024star" => impure,
        _ => return None,
    })
}

fn generate(call: &mut Call, generator: Xorshift) -> Result<()> {
    let (state, length) = (call.numbers(0)?, generator.state_length());
    if state.len() != length {
        return Err(call.error(format!("the state of this generator is {length} Integers")));
    }
    let results = call.apply(Arc::new(generator), &state);
    call.set(1, &results[1..])?;
    call.set(2, &results[..1])
}

fn automatic_seed(call: &mut Call) -> Result<()> {
    let seed = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
    call.return_constant((seed as i32).into());
    Ok(())
}

/// The state that counts the numbers drawn in the run.
#[derive(Default)]
struct Counter(Option<StateId>);

/// The numbers drawn since a function that translation executes has seeded the generator, with that execution.
#[derive(Default)]
struct Seeded(Option<(usize, Stream)>);

/// The seed itself serves as the generator's identity, so that no state of the run has to be set.
fn seed_impure(call: &mut Call) -> Result<()> {
    if let Some(execution) = call.execution() {
        let stream = Stream::new(call.constant(0)?);
        call.shared::<Seeded>().0 = Some((execution, stream));
    }
    call.set(1, &[call.number(0)?])
}

fn impure(call: &mut Call) -> Result<()> {
    let execution = call.execution();
    if let Some((_, stream)) = call.shared::<Seeded>().0.as_mut().filter(|seeded| Some(seeded.0) == execution) {
        let number = stream.draw();
        call.return_constant(number);
        return Ok(());
    }
    let (seed, is_drawn) = (call.number(0)?, call.is_reached());
    if is_drawn == ExprId::ONE {
        return Err(call.error("impureRandom can be called only in a when-clause or an initial section"));
    }
    let counter = call.shared::<Counter>().0.unwrap_or_else(|| call.new_state("draws"));
    call.shared::<Counter>().0 = Some(counter);
    let before = call.state(counter);
    let count = call.model().exprs.add(before, is_drawn);
    call.set_state(counter, count);
    let number = call.apply(Arc::new(Impure::default()), &[seed, count])[0];
    call.return_number(number);
    Ok(())
}
