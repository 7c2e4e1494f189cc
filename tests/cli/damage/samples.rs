//! Input for each reader to start from.

use std::ops::Range;
use std::path::Path;

use cutset_compiler::Request;
use cutset_compiler::cdl::{self, Evaluation, ExportFormat};
use cutset_results::{Column, ResultWriter};
use cutset_source::Sources;

pub const TREND: &str = include_str!("../../damage/trend.csv");
pub const RULES: &str = include_str!("../../damage/rules.toml");
pub const TWINS: &str = include_str!("../../damage/twins.toml");
const SEQUENCE: &str = include_str!("../../damage/Sequence.mo");

pub const IMPORT: &str = "run,1\ntoday\nloads,Day\nn,Load,Note\n1,2.5,\"a b\"\n";
pub const IMPORTING_DECK: &str = include_str!("../../damage/importing.cse");

const FORMULAS: [&str; 5] = [
    "IF([fan status] & !([zone temperature] > 25°C), AVERAGE([zone temperature], 1h, -30min), MAX({1, 2}*3)) ^ 2",
    "TIMER([fan status] == 1, 1h) + DELTA([zone temperature]) - SLOPE([zone temperature], 2h) / HOUR(NOW)",
    "OPTION([supply temperature], FAHRENHEIT([zone temperature])) >= FINDALL(t, t.size > 1).size | CONTAINS(this.name, 'a')",
    "SUM(EACH({1, 2, 3}, v, v*2)) + STND([zone temperature], 1d) + COUNT([fan status], 2h) + ROUND(2.5)",
    "ALL(above([zone temperature], 21), 1h) AND ANY({true, false}) OR DEADBAND([zone temperature], 22, 26) < 1e3",
];

const TABLES: [&str; 7] = [
    TREND,
    "sep=;\nA title\nZeit;Fluss [m3/h];\"a;b\"\ns;;degC\n0;1.200,5;#WERT!\n\n60;-3;21,5 °C\n",
    "Date\tTime\tx\n1/31/2024\t6:00 AM\ton\n2/1/2024\t6:00:30.5 PM EST\t(5)\n",
    "time_ms x\n1700000000000 1\n1700000060000 2\n",
    "#1\n# time x\ndouble rising(2, 2)\n0 10 # first\n1, 20\n",
    "last-generated=2024-01-01\ntime=[0e+00, 2e+00]\nx=[1, 2, 3]\nk=[4, 4]\n",
    "ts,x\n2024-10-27T01:30:00+02:00,1\n27-Oct-24 02:30 CET,2\n",
];

const SWEEP_LISTS: [&str; 6] =
    ["a[1,2]=1,2,true", "a=0:0.1:1", "a=lin(0,1,5)", "a=log(1e-3,10,4)", "a=loguniform(1,2)", "a=normal(100,10)"];

const SCRIPT: &str = r#"simulateModel("Lib.M", 0, (1 + 2)*3600, numberOfIntervals=10, tolerance=1e-6); // "a"
createPlot(id=1, y={"x", "a[1, 2]"}, /* b */ range={0.0, -1.5}, legends={"\"c\""});"#;

pub struct Sample {
    pub bytes: Vec<u8>,
    /// The part that is worth damaging.
    pub focus: Range<usize>,
}

fn whole(bytes: impl Into<Vec<u8>>) -> Sample {
    let bytes = bytes.into();
    Sample { focus: 0..bytes.len(), bytes }
}

/// `tests` is the repository's folder of that name.
pub fn samples(reader: &str, tests: &Path) -> Vec<Sample> {
    let file = |name: &str| whole(std::fs::read(tests.join(name)).unwrap());
    match reader {
        "dymola" => {
            let files = ["dymola/cases", "dymola/hard", "dymola/library"].map(|it| texts(&tests.join(it), "dym"));
            let cases = texts(&tests.join("dymola/language"), "txt");
            let cases = cases.iter().flat_map(|text| text.split("=== ")).filter(|case| !case.contains("\nerror"));
            let cases = cases.filter_map(|case| case.split_once('\n')?.1.split(">>>").next()).map(whole);
            files.iter().flatten().flat_map(|text| each_model(text)).chain(cases).collect()
        }
        "modelica" => texts(&tests.join("modelica"), "mo").iter().flat_map(|text| each_model(text)).collect(),
        "cdl" => vec![whole(SEQUENCE)],
        "cxf" => {
            let request = Request::text("Sequence.mo", SEQUENCE);
            let files = cdl::export(&request, &Sources::default(), ExportFormat::Cxf, Evaluation::default());
            vec![whole(files.unwrap().value.swap_remove(0).text)]
        }
        "html" => vec![file("damage/info.html")],
        "deck" => vec![file("damage/deck.cse"), whole(IMPORTING_DECK)],
        "import" => vec![whole(IMPORT), whole(IMPORT.replace(',', ";").replace('.', ","))],
        "formula" => FORMULAS.map(whole).into(),
        "rules" => vec![whole(RULES), file("damage/rules.json")],
        "twins" => vec![whole(TWINS), file("damage/twins.json")],
        "table" => TABLES.map(whole).into(),
        "mat" => vec![whole(result_file()), file("modelica/table_v4.mat"), file("modelica/table_v7.mat")],
        "weather" => vec![Sample { focus: 0..300, ..whole(epw_day()) }],
        "sweep" => SWEEP_LISTS.map(whole).into(),
        "script" => vec![whole(SCRIPT)],
        _ => panic!("there is no reader {reader}"),
    }
}

fn texts(folder: &Path, extension: &str) -> Vec<String> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// The text up to the end of each outermost model, which is thereby the last, and so the one that is run.
fn each_model(text: &str) -> Vec<Sample> {
    let mut samples: Vec<Sample> = Vec::new();
    let (mut end, mut is_model) = (0, false);
    for line in text.split_inclusive('\n') {
        end += line.len();
        is_model |= line.starts_with("model ") && !line.starts_with("model type");
        if is_model && !line.starts_with(' ') && (line.starts_with("end") || line.contains(" end")) {
            let start = samples.last().map_or(0, |above| above.focus.end);
            samples.push(Sample { bytes: text[..end].into(), focus: start..end });
            is_model = false;
        }
    }
    samples
}

/// The weather of 1 January.
pub fn epw_day() -> Vec<u8> {
    let hour = |hour| format!("2001,1,1,{hour},0,?,{hour}.5,-5,50,83000,0,0,300,90,400,50,0,0,0,0,90,2.5\n");
    let header = "LOCATION,Here,-,-,-,0,40.5,-105.0,-7.0,1600\nDATA PERIODS,1,1,Data,Sunday,1/1,1/1\n";
    (header.to_string() + &(1..=24).map(hour).collect::<String>()).into()
}

fn result_file() -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.mat");
    let columns = [Column::named("x"), Column { constant: true, unit: "K".into(), ..Column::named("p") }];
    let mut writer = ResultWriter::create(&path, "m", &columns).unwrap();
    [0.0, 1.0, 2.0].into_iter().try_for_each(|time| writer.row(time, &[time, 4.0])).unwrap();
    writer.finish().unwrap();
    std::fs::read(path).unwrap()
}
