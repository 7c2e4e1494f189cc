use std::path::PathBuf;
use std::time::{Duration, Instant};

use cutset_compiler::flat::time_text;
use cutset_compiler::run::{self, Ending, Run, Simulator, Translation};
use cutset_compiler::structure::diagnosis::counted;
use cutset_results::{Format, write_file};
use cutset_source::Diagnostic;
use serde_json::json;

use crate::console::{Console, Failure, Outcome};
use crate::inputs::TableInputs;
use crate::options::{Engine, ModelOptions};
use crate::recording::{Recording, catch_interrupts, columns};
use crate::span::SpanOptions;
use crate::summary::telling_variables;
use crate::table_args::TableArgs;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset simulate plant.dym --stop 2d -o run.csv
  cutset simulate plant.dym --set boiler.Qmax=5e3 --var 'room.*' -o -
  cutset simulate Controller.mo --input trends.csv -o run.html")]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    span: SpanOptions,
    /// A variable or parameter to write; * stands for any text [default: every public variable]
    #[arg(long = "var", value_name = "NAME")]
    variables: Vec<String>,
    /// A table of trajectories for the model's inputs
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// A result file, whose extension picks the format; - is CSV on standard output [default: print a summary]
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write the output grid only, without the two rows at each event
    #[arg(long)]
    no_event_rows: bool,
    /// Begin from the steady state
    #[arg(long)]
    steady_start: bool,
    /// What evaluates the equations [default: jit, where the machine allows it]
    #[arg(long, value_enum)]
    engine: Option<Engine>,
    /// Write sizes, counts and timings as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    table: TableArgs,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let began = Instant::now();
    options.files.iter().try_for_each(|path| Format::of(path).map(drop)).map_err(Failure::Usage)?;
    let mut model = options.model.load(console)?;
    let settings = options.span.settings(&model.experiment, &console.sources.limits)?;
    let table = options.input.as_ref().map(|path| options.table.read(path, console)).transpose()?;
    let (mut inputs, warnings) = TableInputs::bind(&mut model, table.as_ref(), &settings)?;
    let outputs = match (&options.variables[..], &options.files[..]) {
        ([], []) => telling_variables(&model),
        ([], _) => model.public_variables().collect(),
        (patterns, _) => model.select(patterns, "--var")?,
    };
    let translation =
        Translation { outputs, steady_start: options.steady_start, engine: Engine::chosen(options.engine) };
    let simulator = Simulator::new(model, &translation)?;
    warnings.iter().chain(&simulator.warnings).for_each(|warning| console.report(warning));
    let (title, columns) = (simulator.structure().model.title(), columns(&simulator, &translation.outputs));
    let translating = began.elapsed();

    catch_interrupts();
    let mut recording = Recording::new(console, &options.files, title, &columns, settings)?;
    let run = Run { settings, changes: Vec::new(), event_rows: !options.no_event_rows };
    let outcome = simulator.run(&run, &mut inputs, &mut recording).map_err(|error| recording.abandon(error))?;
    let end = time_text(outcome.statistics.end_time);
    match &outcome.ending {
        Ending::Completed => {}
        Ending::Terminated(why) => {
            console.report(&Diagnostic::warning(format!("the model ended the run at time {end}: {why}")))
        }
        Ending::Interrupted => {
            return Err(recording.abandon(Diagnostic::error(format!("interrupted at time {end}"))).into());
        }
    }
    recording.finish()?;
    let times = [translating, began.elapsed() - translating];

    if let Some(path) = &options.stats {
        write_file(path, format!("{:#}\n", statistics(&simulator, &outcome, times)))?;
    }
    if let Some(extremes) = &recording.extremes {
        let start = time_text(settings.start);
        console.print(format_args!(
            "{title}, from {start} to {end} s\n{}\n{}",
            account(&simulator, &outcome, times),
            extremes.table(&columns)
        ))?;
    }
    Ok(())
}

fn engine_name(simulator: &Simulator) -> &'static str {
    if simulator.is_compiled() { "jit" } else { "interpreter" }
}

fn account(simulator: &Simulator, outcome: &run::Outcome, [translating, running]: [Duration; 2]) -> String {
    let structure = simulator.structure();
    let (equations, states) =
        (counted(structure.equation_count(), "equation"), counted(structure.dynamics.states.all.len(), "state"));
    let (steps, events) =
        (counted(outcome.statistics.steps as usize, "step"), counted(outcome.events as usize, "event"));
    let engine = engine_name(simulator);
    format!(
        "translated in {translating:.1?}: {equations}, {states}, engine {engine}\nintegrated in {running:.1?}: {steps}, {events}\n"
    )
}

fn statistics(
    simulator: &Simulator,
    outcome: &run::Outcome,
    [translating, running]: [Duration; 2],
) -> serde_json::Value {
    let (structure, counts) = (simulator.structure(), &outcome.statistics);
    json!({
        "seconds": {
            "translate": translating.as_secs_f64(),
            "integrate": running.as_secs_f64(),
            "initialize": outcome.initialization_time.as_secs_f64(),
            "derivatives": counts.derivative_seconds,
        },
        "equations": structure.equation_count(),
        "states": structure.dynamics.states.all.len(),
        "steps": counts.steps,
        "events": outcome.events,
        "engine": engine_name(simulator),
        "compiled_kernels": simulator.compiled_kernels(),
        "implicit_steps": counts.implicit_steps,
        "rejected_steps": counts.rejected_steps,
        "derivative_calls": counts.derivative_calls,
        "jacobian_calls": counts.jacobian_calls,
        "factorizations": counts.factorizations,
        "loop_factorizations": outcome.loop_factorizations,
        "restarts": counts.restarts,
        "end_time": counts.end_time,
    })
}
