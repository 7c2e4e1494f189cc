use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Instant;

use cutset_compiler::calculation::Swept;
use cutset_compiler::sweep::{Measure, Plan, Shard, Sweep, Varied};
use cutset_source::{Diagnostic, Limit, counted};

use crate::console::{Console, Failure, Outcome};
use crate::interrupt::catch_interrupts;
use crate::options::{JobOptions, ModelOptions, RunOptions, TableOptions, duration, reserve};
use crate::sweep_table::SweepTable;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset sweep network.dym --vary R1.R=50,100 --vary 'C.C=log(1e-4,1e-2,5)'
  cutset sweep plant.dym --cases cases.csv --var 'max(room.T)' -o sweep.csv
  cutset sweep plant.dym --vary 'UA=normal(100,10)' --samples 1000 --seed 7 --shard 3/8")]
pub struct Options {
    #[command(flatten)]
    model: ModelOptions,
    /// Values of a parameter or a start value: 1,2,5 or FROM:STEP:TO, lin(FROM,TO,N), log(FROM,TO,N), or at random
    /// uniform(LOW,HIGH), loguniform(LOW,HIGH), normal(MEAN,DEVIATION). Every combination is run
    #[arg(long, value_name = "NAME=LIST", required_unless_present = "cases")]
    vary: Vec<Varied>,
    /// A table whose header names parameters, with a row for each run
    #[arg(long, value_name = "FILE")]
    cases: Option<PathBuf>,
    /// How often to draw the random values
    #[arg(long, value_name = "N")]
    samples: Option<NonZeroU64>,
    /// Picks the random values; the same seed gives the same runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Do only the runs I, I+N, I+2N and so on
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// A variable to measure, or one measure of it as in max(NAME); * stands for any text [default: the main ones]
    #[arg(long = "var", value_name = "NAME")]
    variables: Vec<String>,
    /// What to keep of each variable: any of final, min, max, mean and integral
    #[arg(long = "measure", value_name = "LIST", value_delimiter = ',', default_value = "final")]
    measures: Vec<Measure>,
    /// The CSV file to write [default: standard output]
    #[arg(short = 'o', long = "output", value_name = "FILE", default_value = "-", hide_default_value = true)]
    file: PathBuf,
    #[command(flatten)]
    jobs: JobOptions,
    /// Give up a run after this time on the clock
    #[arg(long, value_name = "T", value_parser = duration)]
    time_limit: Option<f64>,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    table: TableOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    let began = Instant::now();
    if options.file.extension().is_some_and(|extension| ["mat", "html", "svg"].iter().any(|other| extension == *other))
    {
        return Err(Failure::Usage(Diagnostic::error("-o: the table of a sweep is written as CSV")));
    }
    reserve([&options.file])?;
    let subject = Swept { inputs: options.run.inputs(&options.table, console)?, request: options.model.request()? };
    let columns = options.cases.as_ref().map(|path| options.table.read_cases(path, console)).transpose()?;
    let cases = subject.cases(columns.unwrap_or_default(), &console.sources)?;
    let samples = options.samples.map(NonZeroU64::get);
    let plan = Plan::new(cases, options.vary, samples, options.seed, options.shard).map_err(Failure::Usage)?;
    console.sources.limits.check(Limit::Rows, plan.share() as usize, "runs in this sweep")?;

    let translation = options.run.translation();
    let sweep = Sweep::new(&subject, &plan, translation, &console.sources, |model| -> Outcome<_> {
        Ok((options.run.settings(model)?, Swept::wanted(model, &options.variables, &options.measures)?))
    })?;
    console.report_all(&sweep.warnings);

    catch_interrupts();
    let pool = options.jobs.pool(console.sources.limits.stack_bytes(), options.time_limit, console);
    let mut table = SweepTable::create(&options.file, &plan, &sweep.wanted)?;
    sweep.run(&pool, |row| table.add(row))?;
    let (runs, failed, first_failure) =
        (counted(table.written as usize, "run"), table.failed, table.first_failure.take());
    if table.written < plan.share() {
        let error = Diagnostic::error(format!("interrupted after {runs} of {}", plan.share()));
        return Err(table.abandon(error).into());
    }
    table.finish()?;
    if let Some((number, reason)) = first_failure {
        console
            .report(&Diagnostic::warning(format!("{failed} of {runs} failed")).note(format!("run {number}: {reason}")));
    }
    let translations = counted(sweep.translations() as usize, "translation");
    console.remark(format_args!("{runs} from {translations} in {:.1?}\n", began.elapsed()));
    Ok(())
}
