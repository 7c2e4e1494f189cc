//! `evaluation_time derivatives|all MODEL LIBRARY…`: prints the seconds that compiled code takes to evaluate a model's
//! derivatives, or all its equations, when it does nothing else. The benchmarks use it.

use std::hint::black_box;
use std::time::{Duration, Instant};

use cutset_compiler::codegen::Generator;
use cutset_compiler::flat::VarId;
use cutset_compiler::run::code::{Step, Urgency};
use cutset_compiler::run::plan::{Block, Dynamics};
use cutset_compiler::structure::{Goal, analyze};
use cutset_compiler::{Request, load};
use cutset_source::Sources;

const EVALUATIONS_IN_A_ROW: u32 = 200;
const PATIENCE: Duration = Duration::from_millis(300);

fn main() -> Result<(), String> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [part, target, libraries @ ..] = &arguments[..] else { return Err("name a part and a model".into()) };
    let mut request = Request::file(target);
    request.library.folders.extend(libraries.iter().map(Into::into));
    let sources = Sources::default();
    let structure = load(&request, &sources).and_then(|model| analyze(model, &Goal::Simulation));
    let mut structure = structure.map_err(|error| error.render(&sources, false))?;

    let (model, Dynamics { sorted, states, .. }) = (&mut structure.model, &structure.dynamics);
    let wanted: Vec<VarId> = match part.as_str() {
        "all" => sorted.blocks.iter().flat_map(Block::unknowns).collect(),
        _ => states.all.iter().map(|&state| model.derivative_of(state)).collect(),
    };
    let results = wanted.iter().map(|&var| model.exprs.var(var)).collect();
    let mut generator = Generator::new(model);
    states.all.iter().chain(&wanted).for_each(|&var| _ = generator.var_slot(var));
    let blocks = sorted.needed_for(wanted, |_| true);
    let program = generator.roughly(|generator| generator.program(sorted, blocks, results, Urgency::Eager));
    let [Step::Run(kernel)] = program.steps[..] else { return Err("the model has algebraic loops".into()) };
    let (mut code, _) = generator.finish();
    code.compile()?;

    let (mut memory, began, mut fastest) = (code.memory(|_| 1.0), Instant::now(), Duration::MAX);
    while began.elapsed() < PATIENCE {
        let started = Instant::now();
        (0..EVALUATIONS_IN_A_ROW).for_each(|_| code.run(kernel, black_box(&mut memory)));
        fastest = fastest.min(started.elapsed());
    }
    println!("{:e}", fastest.as_secs_f64() / f64::from(EVALUATIONS_IN_A_ROW));
    Ok(())
}
