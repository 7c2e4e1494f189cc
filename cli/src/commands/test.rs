use std::path::{Path, PathBuf};

use cutset_compiler::sweep::Pool;
use cutset_compiler::{Request, browse};
use cutset_results::check_writable;
use cutset_results::suite::{Case, Report, Suite};
use cutset_source::{Diagnostic, counted, ledger, matches_pattern};

use crate::cases::{Format, Launcher, Renewal, Reports, Runner};
use crate::console::{Console, Failure, Outcome};
use crate::interrupt::catch_interrupts;
use crate::options::{JobOptions, LibraryOptions, ToleranceOptions, destinations, duration, reserve};
use crate::rescue::Rescuable;

/// A thread only waits for its case and compares tables.
const STACK_BYTES: usize = 8 << 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cutset test Buildings.Controls.OBC.CDL -L libraries -o report.html -o junit.xml
  cutset test Modelica.Blocks -L libraries --references ReferenceResults --skip Noise
  cutset test ./MyLibrary --only Boiler --write-references all")]
pub struct Options {
    /// A Modelica package or one model of it: a dotted name, a folder or a .mo file
    #[arg(value_name = "PACKAGE", value_hint = clap::ValueHint::AnyPath)]
    target: String,
    /// The folder of the reference results [default: in the library's Resources]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    references: Option<PathBuf>,
    /// Run only the models with this in their names; * stands for any text
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Leave out the models with this in their names
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Print the cases and their references, without running them
    #[arg(long, conflicts_with_all = ["renewal", "format", "files"])]
    list: bool,
    /// Keep results as references
    #[arg(long = "write-references", value_name = "WHICH")]
    renewal: Option<Renewal>,
    #[command(flatten)]
    jobs: JobOptions,
    /// Give up a case after this time on the clock
    #[arg(long, value_name = "T", value_parser = duration, default_value = "300")]
    time_limit: f64,
    /// The format of the report; xml is JUnit's
    #[arg(long)]
    format: Option<Format>,
    /// Write a report; the extension picks the format
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    libraries: LibraryOptions,
    #[command(
        flatten,
        next_help_heading = "Tolerances (with none: those of the references' layout; with any, the others are 0)"
    )]
    tolerances: ToleranceOptions,
}

pub fn run(options: Options, console: &Console) -> Outcome {
    reserve(&options.files)?;
    let destinations = destinations(&options.files, options.format, Format::Text)?;
    let file = options.file();
    let target = file.as_ref().map_or(options.target.clone(), |file| file.display().to_string());
    let request = Request { target, library: options.libraries.library()?, ..Request::default() };
    let package = browse::package(&request, &console.sources)?;
    let cases = options.chosen(options.cases(&package, &request, console)?)?;
    options.check_references(&cases, console)?;
    if options.list {
        return console.print(cases.iter().map(listed).collect::<String>());
    }
    // A mistyped folder should not show only after the last case.
    options.files.iter().try_for_each(|file| check_writable(file))?;

    catch_interrupts();
    let scratch = tempfile::Builder::new().prefix("cutset-").tempdir();
    let scratch = scratch.map_err(|error| Failure::fault(format!("cannot make a temporary folder: {error}")))?;
    let runner = Runner {
        launcher: Launcher::new(file.as_deref(), &options.libraries, &console.sources.limits)?,
        scratch: scratch.path().into(),
        renewal: options.renewal,
        tolerances: options.tolerances.in_time_and_value(),
        draws: destinations.iter().any(|&(_, format)| format == Format::Html),
        sources: &console.sources,
    };
    let _deleted_in_any_event = Rescuable::new(scratch, false, |_, message| message);
    let pool = options.jobs.pool(STACK_BYTES, Some(options.time_limit), console);
    let report = Report { package: package.name, cases: cases.len(), findings: Vec::new() };
    let reports = Reports::new(report, destinations, console);
    let take = |finding| ledger::clash().map_or_else(|| reports.add(finding), Err);
    let job = |position, pool: &Pool| runner.run(&cases[position as usize], pool).inspect(|_| reports.advance());
    pool.run(cases.len() as u64, job, take)?;
    reports.finish()
}

fn listed(case: &Case) -> String {
    match case.has_reference() {
        true => format!("{}\t{}\n", case.model, case.reference_file().display()),
        false => format!("{}\n", case.model),
    }
}

impl Options {
    /// The package's file, unless it is given by name.
    fn file(&self) -> Option<PathBuf> {
        let path = Path::new(&self.target);
        let is_file = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mo"));
        Some(path.join("package.mo")).filter(|own| own.is_file()).or(is_file.then(|| path.into()))
    }

    /// What the library's scripts run, or else its examples and whatever has a reference.
    fn cases(&self, package: &browse::Package, request: &Request, console: &Console) -> Outcome<Vec<Case>> {
        let suite = Suite { package: &package.name, library: &package.library, references: self.references.as_deref() };
        let mut cases = suite.scripted_cases(&console.sources)?;
        if cases.is_empty() {
            for browse::Model { name, is_example } in browse::models(request, &console.sources)? {
                cases.extend(Some(suite.unscripted_case(name)).filter(|case| is_example || case.has_reference()));
            }
        }
        if cases.is_empty() {
            let help =
                "a case is a model with an `experiment` annotation, or with a script in Resources/Scripts/Dymola";
            return Err(Diagnostic::error(format!("{} has no cases", package.name)).help(help).into());
        }
        Ok(cases)
    }

    fn chosen(&self, mut cases: Vec<Case>) -> Outcome<Vec<Case>> {
        let fits = |text: &String, case: &Case| matches_pattern(&format!("*{text}*"), &case.model);
        if let Some(text) = self.only.iter().find(|text| !cases.iter().any(|case| fits(text, case))) {
            let names = cases.iter().filter_map(|case| case.model.rsplit('.').next());
            return Err(Diagnostic::error(format!("--only: no case has `{text}` in its name"))
                .suggest(text, names)
                .into());
        }
        let fits_any = |texts: &[String], case: &Case| texts.iter().any(|text| fits(text, case));
        cases.retain(|case| (self.only.is_empty() || fits_any(&self.only, case)) && !fits_any(&self.skip, case));
        if cases.is_empty() { Err(Failure::fault("--skip leaves no case")) } else { Ok(cases) }
    }

    /// A test that compares nothing must not look like one that passes.
    fn check_references(&self, cases: &[Case], console: &Console) -> Outcome {
        if self.renewal.is_some() || cases.iter().any(Case::has_reference) {
            return Ok(());
        }
        let example = format!("that of {} would be {}", cases[0].model, cases[0].reference_file().display());
        let count = counted(cases.len(), "case");
        match &self.references {
            Some(folder) if !folder.is_dir() => {
                Err(Failure::Usage(Diagnostic::error(format!("--references: there is no folder {}", folder.display()))))
            }
            Some(folder) => Err(Diagnostic::error(format!("{} has no reference for the {count}", folder.display()))
                .note(example)
                .into()),
            None => {
                let warning =
                    Diagnostic::warning(format!("there is no reference for the {count}, so nothing is compared"));
                let help = "give their folder with --references, or make them with --write-references missing";
                console.report(&warning.note(example).help(help));
                Ok(())
            }
        }
    }
}
