use std::path::{Path, PathBuf};

use cutset_compiler::Request;
use cutset_compiler::flat::Setting;
use cutset_results::{Calendar, Table, write_file};
use cutset_rules::{Binding, Data, Formula, Judge, Report, RuleSet, Twins};

use crate::console::{Console, Failure, Outcome};
use crate::model_twins::twins_of;
use crate::options::{LibraryOptions, TableOptions, destinations, duration, reserve};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cutset rules checks.toml --data run.csv --model plant.dym --fail-on-fault
  cutset rules checks.toml --data trend.csv --unit temperature=degF -o faults.html
  cutset rules --eval 'AVERAGE([supply air temperature], 1h)' --data trend.csv")]
pub struct Options {
    /// Files of rules, in TOML or in Willow's JSON, or folders of them
    #[arg(value_name = "RULES", required_unless_present = "eval")]
    rules: Vec<PathBuf>,
    /// The table of points: a result or a trend log
    #[arg(long, value_name = "FILE", required_unless_present_any = ["english", "eval"])]
    data: Option<PathBuf>,
    /// A file that describes the equipment and its points
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    twins: Option<PathBuf>,
    /// The model whose result the data is: a .dym or .mo file, or a dotted class name
    #[arg(long, value_name = "MODEL")]
    model: Option<String>,
    /// Pick one class of the model's file
    #[arg(long, value_name = "NAME", requires = "model")]
    class: Option<String>,
    /// Set a parameter of the model, as it was set for the run
    #[arg(long = "set", value_name = "NAME=VALUE", requires = "model")]
    settings: Vec<Setting>,
    #[command(flatten)]
    libraries: LibraryOptions,
    /// Give a unit to the points that have these tags and no unit, as in temperature=degF
    #[arg(long = "unit", value_name = "TAGS=UNIT")]
    units: Vec<Setting>,
    /// The date of time 0, for a table in seconds [default: Monday 1 January]
    #[arg(long, value_name = "DATE")]
    start_date: Option<Calendar>,
    /// Data is stale after this long [default: three sampling intervals]
    #[arg(long, value_name = "T", value_parser = duration)]
    max_gap: Option<f64>,
    /// Write the value of one expression in each row, as CSV; RULES then supply only their definitions
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, conflicts_with_all = ["format", "by_day", "fail_on_fault"])]
    eval: Option<String>,
    /// The equipment, by model, id or tags, for --eval and for rules that name none [default: the whole]
    #[arg(long, value_name = "KIND")]
    equipment: Option<String>,
    /// Show what each name is bound to, or why it is not
    #[arg(long)]
    explain: bool,
    /// Print the rules in plain English, without running them
    #[arg(long)]
    english: bool,
    /// Make the text report a line for each day
    #[arg(long)]
    by_day: bool,
    /// Exit with status 1 if there is a fault, or if a rule could not be judged at all
    #[arg(long)]
    fail_on_fault: bool,
    /// The format of the report
    #[arg(long)]
    format: Option<Format>,
    /// Write a report; the extension picks the format
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    table: TableOptions,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    Json,
    Html,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    reserve(&options.files)?;
    let mut rules = RuleSet::new(&console.sources);
    options.rules.iter().try_for_each(|path| rules.read(path))?;
    let formula = options.eval.as_ref().map(|text| rules.formula("--eval", text)).transpose()?;
    console.report_all(&rules.warnings);
    rules.check(formula.as_ref())?;
    if options.english {
        return console.print(formula.map_or_else(|| rules.english(), |formula| formula.english() + "\n"));
    }
    let table = options.table(console)?;
    let twins = options.twins(&table, console)?;
    let data = Data::new(table, options.start_date.clone(), options.max_gap)?;
    let equipment = options.equipment.as_deref().unwrap_or_default();
    let judge = Judge { equipment, rules: &rules, twins: &twins, data: &data };
    match &formula {
        Some(formula) => evaluate(judge, formula, &options, console),
        None => report(judge, &options, console),
    }
}

fn evaluate(judge: Judge, formula: &Formula, options: &Options, console: &Console) -> Outcome {
    let evaluation = judge.evaluate(formula)?;
    console.report_all(&evaluation.warnings);
    let explanation = options.explain.then(|| Binding::table(&evaluation.bindings));
    explanation.iter().try_for_each(|explanation| console.print(explanation))?;
    let csv = evaluation.csv?;
    let standard = (options.files.is_empty() && !options.explain).then_some(Path::new("-"));
    Ok(options.files.iter().map(PathBuf::as_path).chain(standard).try_for_each(|file| write_file(file, &csv))?)
}

fn report(judge: Judge, options: &Options, console: &Console) -> Outcome {
    let destinations = destinations(&options.files, options.format, Format::Text)?;
    let report = Report::new(judge)?;
    console.report_all(&report.warnings());
    if options.explain {
        let is_for_a_program = |(file, format): &(PathBuf, Format)| file == Path::new("-") && *format != Format::Text;
        if destinations.iter().any(is_for_a_program) {
            console.remark(report.explanation())
        } else {
            console.print(report.explanation())?
        }
    }
    let errors = report.errors();
    if !errors.is_empty() {
        return Err(errors.into());
    }
    for (file, format) in destinations {
        let text = match format {
            Format::Text if options.by_day => report.by_day(),
            Format::Text => report.text(),
            Format::Csv => report.csv(),
            Format::Json => report.json(),
            Format::Html => report.html(&format!("Rules on {}", options.data_name())),
        };
        write_file(&file, text)?;
    }
    Some(report.failures())
        .filter(|failures| options.fail_on_fault && !failures.is_empty())
        .map_or(Ok(()), |failures| Err(failures.into()))
}

impl Options {
    fn data_name(&self) -> String {
        self.data.as_ref().and_then(|path| path.file_stem()).map_or("data".into(), |stem| stem.to_string_lossy().into())
    }

    /// An expression without data is evaluated once, at time 0.
    fn table(&self, console: &Console) -> Outcome<Table> {
        self.data
            .as_ref()
            .map_or(Ok(Table { times: [0.0].into(), ..Table::default() }), |path| self.table.read(path, console))
    }

    fn twins(&self, table: &Table, console: &Console) -> Outcome<Twins> {
        let mut twins = match (&self.twins, &self.model) {
            (Some(path), _) => Twins::read(&*console.sources.read(path)?, table)?,
            (_, Some(target)) => {
                let (class, settings, library) = (self.class.clone(), self.settings.clone(), self.libraries.library()?);
                let request = Request { target: target.clone(), class, settings, library, ..Request::default() };
                twins_of(cutset_compiler::load_with_metadata(&request, &console.sources)?, table)?
            }
            _ => Twins::new(&self.data_name(), ""),
        };
        twins.attach(table);
        let assume = |Setting { name, value }: &Setting| twins.assume_unit(name, value);
        self.units.iter().try_for_each(assume).map_err(Failure::Usage)?;
        Ok(twins)
    }
}
