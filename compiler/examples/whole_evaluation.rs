//! `whole_evaluation CLASS LIBRARY…`: prints the seconds that compiled code takes to evaluate every equation of a model
//! once. The benchmarks compare an event with this.

use std::hint::black_box;
use std::time::Instant;

use cutset_compiler::codegen::{Generator, Step, Urgency};
use cutset_compiler::structure::{Block, Goal, analyze};
use cutset_compiler::{Request, load};
use cutset_source::Sources;

const EVALUATIONS: u32 = 200_000;

fn main() -> Result<(), String> {
    let mut arguments = std::env::args().skip(1);
    let mut request = Request::file(arguments.next().ok_or("name a model")?);
    request.library.folders.extend(arguments.map(Into::into));
    let sources = Sources::default();
    let structure = load(&request, &sources).and_then(|model| analyze(model, &Goal::Simulation));
    let mut structure = structure.map_err(|error| error.render(&sources, false))?;

    let (model, sorted) = (&mut structure.model, &structure.dynamics.sorted);
    let results = sorted.blocks.iter().flat_map(Block::unknowns).map(|var| model.exprs.var(var)).collect();
    let mut generator = Generator::new(model);
    let program = generator.program(sorted, (0..sorted.blocks.len()).collect(), results, Urgency::Eager);
    let [Step::Run(kernel)] = program.steps[..] else { return Err("the model has algebraic loops".into()) };
    let (mut code, _) = generator.finish();
    code.compile()?;

    let (mut memory, started) = (code.memory(|_| 1.0), Instant::now());
    (0..EVALUATIONS).for_each(|_| code.run(kernel, black_box(&mut memory)));
    println!("{:e}", started.elapsed().as_secs_f64() / f64::from(EVALUATIONS));
    Ok(())
}
