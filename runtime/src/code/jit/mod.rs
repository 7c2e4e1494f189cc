//! Compiles kernels to machine code with Cranelift.

mod arithmetic;
mod chain;
mod emit;
mod native;
mod procedure;
mod roll;
mod support;

use std::sync::OnceLock;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
pub use native::Native;
pub use procedure::compile_module;
use rayon::prelude::*;

use self::emit::Emitter;
use self::native::{Extent, MachineCode, link};
use self::roll::Piece;
use super::chain::Chain;
use crate::code::kernel::{Code, Kernel};

/// Compile time per statement grows with the size of a function.
const PIECES_PER_FUNCTION: usize = 200;

/// One result for each kernel.
pub fn compile(code: &Code, kernels: &[&Kernel]) -> Result<Vec<Native>, String> {
    if kernels.is_empty() {
        return Ok(Vec::new());
    }
    let plans: Vec<Vec<Piece>> = kernels.iter().map(|kernel| roll::roll(code, kernel.statements.clone())).collect();
    let functions: Vec<&[Piece]> = plans.iter().flat_map(|pieces| pieces.chunks(PIECES_PER_FUNCTION)).collect();
    let compile = |pieces: &&[Piece]| {
        let is_long_and_straight = pieces.len() > 50 && !pieces.iter().any(|piece| matches!(piece, Piece::Loop(_)));
        compile_function(code, target(is_long_and_straight)?, |emitter| emitter.pieces(pieces))
    };
    let compiled: Result<Vec<MachineCode>, String> = if plans.iter().map(Vec::len).sum::<usize>() > PIECES_PER_FUNCTION
    {
        functions.par_iter().map(compile).collect()
    } else {
        functions.iter().map(compile).collect()
    };
    let counts: Vec<usize> = plans.iter().map(|pieces| pieces.len().div_ceil(PIECES_PER_FUNCTION)).collect();
    link(target(false)?, &compiled?, &counts, plans, Extent { slots: code.slot_count, marks: 0 })
}

/// Every mark of the chain must lie within the first `mark_count` words.
pub fn compile_chain(code: &Code, chain: &Chain, mark_count: usize) -> Result<Native, String> {
    let mut marks = chain.links.iter().flat_map(|link| link.on_change.iter().chain([&link.own, &link.on_doubt]));
    assert!(marks.all(|marks| marks.word < mark_count));
    let bodies: Vec<Vec<Piece>> =
        chain.links.iter().map(|link| roll::roll(code, code.kernels[link.kernel].statements.clone())).collect();
    let function = compile_function(code, target(false)?, |emitter| emitter.chain(chain, &bodies))?;
    let (pieces, extent) =
        (bodies.into_iter().flatten().collect(), Extent { slots: code.slot_count, marks: mark_count });
    Ok(link(target(false)?, &[function], &[1], vec![pieces], extent)?.remove(0))
}

fn compile_function(code: &Code, isa: OwnedTargetIsa, body: impl FnOnce(&mut Emitter)) -> Result<MachineCode, String> {
    let mut context = cranelift_codegen::Context::for_function(emit::function(code, &*isa, body));
    let compiled = context.compile(&*isa, &mut ControlPlane::default()).map_err(|error| error.inner.to_string())?;
    if !compiled.buffer.relocs().is_empty() {
        return Err("this processor lacks an instruction for rounding".into());
    }
    Ok(MachineCode { bytes: compiled.code_buffer().to_vec(), alignment: compiled.buffer.alignment.into() })
}

/// The single-pass register allocator takes half the time, and costs straight-line code little.
fn target(single_pass: bool) -> Result<OwnedTargetIsa, String> {
    static TARGETS: [OnceLock<Result<OwnedTargetIsa, String>>; 2] = [const { OnceLock::new() }; 2];
    let build = || {
        let mut flags = settings::builder();
        let allocator = if single_pass { "single_pass" } else { "backtracking" };
        let verify = if cfg!(test) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", verify),
            ("unwind_info", "false"),
            ("regalloc_algorithm", allocator),
            // A frame may be larger than the one guard page that some systems have.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
    };
    TARGETS[usize::from(single_pass)].get_or_init(build).clone()
}
