//! A flat model to the program of a simulation.

use cutset_flat::{FlatModel, VarId};
use cutset_runtime::program::{Executable, Program};
use cutset_source::Diagnostic;

use crate::codegen::{Generator, dynamic_code};
use crate::structure::{Goal, Structure, analyze, assumed_starts};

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
    /// The run also looks between the rows for the least and greatest value of each output.
    pub finds_extremes: bool,
    pub engine: Engine,
}

/// Also gives warnings.
pub fn translate(model: FlatModel, translation: &Translation) -> Result<(Program, Vec<Diagnostic>), Diagnostic> {
    let goal = if translation.steady_start { Goal::SteadyStart } else { Goal::Simulation };
    let mut structure = analyze(model, &goal)?;
    let Structure { model, system, dynamics, initialization, .. } = &mut structure;
    let mut warnings = std::mem::take(&mut model.warnings);
    warnings.extend(assumed_starts(initialization, model));
    let mut generator = Generator::new(model);
    let dynamic = dynamic_code(&mut generator, system, dynamics, &translation.outputs, translation.finds_extremes)?;
    let fixed = generator.fixed_code(initialization, system);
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
    let executable = Executable { plan: structure.into_plan(), code, systems, fixed };
    let program = Program { executable, code: dynamic, outputs: translation.outputs.clone() };
    debug_assert_eq!(program.verify(), Ok(()));
    Ok((program, warnings))
}
