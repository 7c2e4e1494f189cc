//! Every reader of input, followed through all that commands do with what it reads.

use std::path::Path;

use cutset_compiler::cdl::{self, Edition, Evaluation, ExportFormat, ListFormat};
use cutset_compiler::flat::FlatModel;
use cutset_compiler::report::Analysis;
use cutset_compiler::run::{Method, Recorder, Scenario, Settings};
use cutset_compiler::structure::{Goal, Question};
use cutset_compiler::sweep::{Plan, Varied};
use cutset_compiler::{Designer, Engine, Request, Translation, load, translate};
use cutset_results::suite::Suite;
use cutset_results::{Comparison, Criteria, Matrix, MatrixOptions, Table, TableOptions, read_cases};
use cutset_rules::{Data, Judge, Report, RuleSet, Twins};
use cutset_source::{Diagnostic, Limits, Sources, decode};
use cutset_study::Study;

use super::samples;

type Outcome = Result<(), Diagnostic>;
type Reader = fn(&[u8], &Sources) -> Outcome;

const READERS: [(&str, Reader); 15] = [
    ("dymola", |bytes, sources| model(&request("m.dym", bytes), sources)),
    ("modelica", |bytes, sources| model(&request("m.mo", bytes), sources)),
    ("cdl", |bytes, sources| sequence(&request("Sequence.mo", bytes), sources)),
    ("cxf", |bytes, sources| sequence(&request("Sequence.jsonld", bytes), sources)),
    ("html", annotation),
    ("deck", |bytes, sources| study(bytes, samples::IMPORT.as_bytes(), sources)),
    ("import", |bytes, sources| study(samples::IMPORTING_DECK.as_bytes(), bytes, sources)),
    ("formula", |bytes, sources| rules([samples::RULES, samples::TWINS, &decode(bytes.into())], sources)),
    ("rules", |bytes, sources| rules([&decode(bytes.into()), samples::TWINS, "1"], sources)),
    ("twins", |bytes, sources| rules([samples::RULES, &decode(bytes.into()), "[zone temperature]"], sources)),
    ("table", |bytes, sources| table("t.csv", bytes, sources)),
    ("mat", |bytes, sources| table("t.mat", bytes, sources)),
    ("weather", |bytes, sources| table("t.epw", bytes, sources)),
    ("sweep", sweep_list),
    ("script", script),
];

/// Low, so that a runaway costs little.
const LIMITS: &str = "nesting=50 depth=300 recursion=30 instances=1000 elements=2000 terms=5000 steps=2e5 \
                      iterations=2000 tokens=2e4 objects=500 runs=2 rows=2000 input=1e6 cells=1e6 output=1e6";

/// The message, if the input is refused. A panic or a hang is what callers look for.
pub fn read(reader: &str, bytes: &[u8]) -> Option<String> {
    // These name a file to write, which damage could move anywhere.
    let text = decode(bytes.into()).to_lowercase();
    if ["rffilename", "xffilename", "writetofile"].iter().any(|word| text.contains(word)) {
        return Some("not tried".into());
    }
    let (_, reader) = READERS.iter().find(|(name, _)| *name == reader).expect("there is no reader of this name");
    let sources = Sources::new(LIMITS.split_whitespace().try_fold(Limits::default(), Limits::with).unwrap());
    let outcome = sources.limits.with_stack(|| reader(bytes, &sources)).unwrap();
    outcome.err().map(|error| error.render(&sources, false))
}

fn request(name: &str, bytes: &[u8]) -> Request {
    Request::text(name, decode(bytes.into()))
}

/// Interrupts a run after so many steps.
struct Impatience(usize);

impl Recorder for Impatience {
    fn row(&mut self, _: f64, _: &[f64]) -> Outcome {
        Ok(())
    }

    fn warn(&mut self, _: Diagnostic) {}

    fn proceed(&mut self, _: f64) -> bool {
        self.0 = self.0.saturating_sub(1);
        self.0 > 0
    }
}

fn model(request: &Request, sources: &Sources) -> Outcome {
    let model = load(request, sources)?;
    let flat = model.to_string();
    let _ = Analysis::new(model.clone(), &Goal::Simulation, None).map(|it| [it.to_string(), it.dot(), it.html()]);
    let _ = Designer::new(model.clone(), &Question::default(), true).and_then(|it| it.solve(&[], 0.0).map(drop));
    simulate(model, if flat.len().is_multiple_of(4) { Engine::Automatic } else { Engine::Interpreter })
}

fn simulate(model: FlatModel, engine: Engine) -> Outcome {
    let translation = Translation { outputs: model.public_variables().collect(), engine, ..Translation::default() };
    let settings = Settings {
        start: 0.0,
        stop: 2.0,
        interval: 0.25,
        tolerance: 1e-4,
        method: Method::Auto,
        max_step: f64::INFINITY,
    };
    let run = Scenario { settings, changes: Vec::new(), event_rows: true };
    translate(model, &translation)?.0.run(&run, &mut (), &mut Impatience(100)).map(drop)
}

fn sequence(request: &Request, sources: &Sources) -> Outcome {
    let evaluated =
        Evaluation { propagated_parameters: true, expressions: true, flatten_arrays: true, ..Evaluation::default() };
    let export = |format, evaluation| cdl::export(request, sources, format, evaluation).map(drop);
    let outcomes = [
        cdl::check(request, sources, Edition::Current).map(drop),
        cdl::points(request, sources, true, ListFormat::Csv).map(drop),
        cdl::tags(request, sources, ListFormat::Json).map(drop),
        cdl::document(request, sources).map(drop),
        export(ExportFormat::Json, Evaluation::default()),
        export(ExportFormat::Cxf, Evaluation::default()),
        export(ExportFormat::Modelica, evaluated),
        load(request, sources).and_then(|model| simulate(model, Engine::Interpreter)),
    ];
    outcomes.into_iter().collect()
}

fn annotation(html: &[u8], sources: &Sources) -> Outcome {
    let escaped = decode(html.into()).replace('\\', "\\\\").replace('"', "\\\"");
    let text = format!("block Sequence annotation(Documentation(info = \"{escaped}\")); end Sequence;");
    let page = cdl::document(&Request::text("Sequence.mo", text), sources)?.value.to_lowercase();
    for tag in page.split('<').filter_map(|rest| rest.split('>').next()) {
        let unquoted: String = tag.split('"').step_by(2).collect();
        let runs = tag.starts_with("script") || unquoted.contains(" on") || tag.contains("=\"javascript:");
        assert!(!runs, "<{tag}> would run code");
    }
    Ok(())
}

fn in_folder<T>(files: &[(&str, &[u8])], work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    work(&folder.path().join(files[0].0))
}

fn study(deck: &[u8], import: &[u8], sources: &Sources) -> Outcome {
    let files = [("deck.cse", deck), ("in.csv", import), ("day.epw", &samples::epw_day())];
    let finished = in_folder(&files, |deck| Study { deck: deck.into(), ..Study::default() }.run(sources));
    let mut messages = finished.messages;
    messages.iter().for_each(|message| drop(message.render(sources, false)));
    finished.result.map(drop).ok_or_else(|| messages.pop().expect("a failure has a message"))
}

fn rules([rules, twins, formula]: [&str; 3], sources: &Sources) -> Outcome {
    let table = Table::from_bytes("t.csv", samples::TREND.into(), &TableOptions::default())?;
    let mut twins = Twins::read(&*sources.add("twins", twins)?, &table)?;
    twins.attach(&table);
    let mut set = RuleSet::new(sources);
    set.add(&*sources.add("rules", rules)?)?;
    let formula = set.formula("formula", formula)?;
    set.check(Some(&formula))?;
    let data = Data::new(table, None, None)?;
    let judge = Judge { equipment: "", rules: &set, twins: &twins, data: &data };
    let report = Report::new(judge)?;
    drop([set.english(), formula.english(), report.text(), report.by_day(), report.csv(), report.json()]);
    judge.evaluate(&formula)?.csv.map(drop)
}

fn table(name: &str, bytes: &[u8], sources: &Sources) -> Outcome {
    // Two of the MAT samples hold several tables.
    let table = name.ends_with(".mat").then(|| "rising".into());
    let options = TableOptions { table, limits: sources.limits, ..TableOptions::default() };
    let table = in_folder(&[(name, bytes)], |path| {
        let _ = read_cases(path, &options);
        let _ = Matrix::read(
            path,
            &MatrixOptions { name: "rising", separator: None, header_lines: 0 },
            &options.limits,
            &mut Vec::new(),
        );
        Table::read(path, &options)
    })?;
    assert!(!table.times.is_empty() && table.times.is_sorted() && table.times.iter().all(|time| time.is_finite()));
    assert!(table.columns.iter().all(|column| column.values.len() == table.times.len()));
    let [time, value] = Criteria::USUAL;
    let (pairings, only) = Default::default();
    let criteria = Criteria { time, value, start: None, stop: None, pairings, only, skip_missing: false };
    let _ = Comparison::new(&table, &table, &criteria).map(|it| [it.text(), it.json(), it.figure("").svg()]);
    Data::new(table, None, None).map(drop)
}

fn sweep_list(bytes: &[u8], _: &Sources) -> Outcome {
    let varied: Varied = decode(bytes.into()).parse().map_err(Diagnostic::error)?;
    let samples = varied.values.count().is_none().then_some(3);
    Plan::new(Vec::new(), vec![varied], samples, 0, None).map(drop)
}

fn script(bytes: &[u8], sources: &Sources) -> Outcome {
    let library = tempfile::tempdir().unwrap();
    let scripts = library.path().join("Resources/Scripts/Dymola");
    std::fs::create_dir_all(&scripts).and_then(|()| std::fs::write(scripts.join("M.mos"), bytes)).unwrap();
    let cases = Suite { package: "Lib", library: library.path(), references: None }.scripted_cases(sources)?;
    cases.first().ok_or_else(|| Diagnostic::error("it has no case"))?.setup(sources).map(drop)
}
