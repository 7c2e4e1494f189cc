//! Running decks in a scratch folder, on weather that is simple enough to reason about.

use std::fmt::Write;

use cutset_source::{Limits, Sources};
use cutset_study::Study;
use tempfile::TempDir;

/// One day, with no warm-up and no daylight saving.
pub const ONE_DAY: &str = "wfName = \"still.epw\" begDay = Jan 1 endDay = Jan 1 wuDays = 0 DT = NO\n";

/// A year at sea level on the Greenwich meridian at 45° north. `hour` gives °C, and direct and diffuse W/m², for a day
/// and an hour that both count from 1.
pub fn weather(hour: impl Fn(usize, usize) -> (f64, f64, f64)) -> String {
    let mut text = "LOCATION,Test,-,-,-,0,45,0,0,0\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n".to_string();
    let months = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31].into_iter().zip(1..);
    for ((month, day), number) in months.flat_map(|(days, month)| (1..=days).map(move |day| (month, day))).zip(1..) {
        for h in 1..=24 {
            let (air, direct, diffuse) = hour(number, h);
            writeln!(
                text,
                "2001,{month},{day},{h},0,?,{air},-10,50,101325,0,0,0,0,{direct},{diffuse},0,0,0,0,90,4.4704"
            )
            .unwrap();
        }
    }
    text
}

pub struct Folder(TempDir);

pub struct Ran {
    folder: Folder,
    pub succeeded: bool,
    pub messages: String,
}

impl Folder {
    /// It has `still.epw`: always 32 °F, and dark.
    pub fn new() -> Folder {
        static STILL: std::sync::OnceLock<String> = std::sync::OnceLock::new();
        Folder(tempfile::tempdir().unwrap()).with("still.epw", STILL.get_or_init(|| weather(|_, _| (0.0, 0.0, 0.0))))
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn run(self, deck: impl AsRef<[u8]>) -> Ran {
        self.run_with(deck, |_| {})
    }

    pub fn run_with(self, deck: impl AsRef<[u8]>, adjust: impl FnOnce(&mut Study)) -> Ran {
        self.run_within(Limits::default(), deck, adjust)
    }

    pub fn run_within(self, limits: Limits, deck: impl AsRef<[u8]>, adjust: impl FnOnce(&mut Study)) -> Ran {
        let folder = self.with("deck.cse", deck);
        let mut study = Study { deck: folder.0.path().join("deck"), ..Study::default() };
        adjust(&mut study);
        let sources = Sources::new(limits);
        let finished = limits.with_stack(|| study.run(&sources)).unwrap();
        let messages = finished.messages.iter().map(|message| message.render(&sources, false)).collect();
        Ran { folder, succeeded: finished.result.is_some(), messages }
    }
}

pub fn run(deck: &str) -> Ran {
    Folder::new().run(deck)
}

impl Ran {
    pub fn has_file(&self, name: &str) -> bool {
        self.folder.0.path().join(name).exists()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.0.path().join(name)).unwrap()
    }

    #[track_caller]
    pub fn file(&self, name: &str) -> String {
        assert!(self.succeeded, "{}", self.messages);
        self.read(name)
    }

    /// The cells of exports that have no headers.
    #[track_caller]
    pub fn cells(&self) -> Vec<Vec<String>> {
        let cells = |line: &str| line.split(',').map(|cell| cell.trim_matches('"').to_string()).collect();
        self.file("deck.csv").lines().filter(|line| !line.is_empty()).map(cells).collect()
    }

    #[track_caller]
    pub fn rows(&self) -> Vec<Vec<f64>> {
        self.cells().iter().map(|row| row.iter().map(|cell| cell.parse().unwrap()).collect()).collect()
    }

    #[track_caller]
    pub fn column(&self, index: usize) -> Vec<f64> {
        self.rows().iter().map(|row| row[index]).collect()
    }

    #[track_caller]
    pub fn fails(&self, phrases: &[&str]) {
        assert!(!self.succeeded, "it should fail with {phrases:?}\n{}", self.messages);
        for phrase in phrases {
            assert!(self.messages.contains(phrase), "`{phrase}` is missing from\n{}", self.messages);
        }
    }
}

/// An export with no header, over the whole run, with a column for each expression.
pub fn export(frequency: &str, columns: &[&str]) -> String {
    let days = if frequency == "YEAR" { "" } else { "exDayBeg = Jan 1 exDayEnd = Dec 31" };
    let columns: String = columns.iter().map(|column| format!("EXPORTCOL colVal = {column};\n")).collect();
    format!("\nEXPORT exType = UDT exFreq = {frequency} exHeader = NO {days}\n{columns}")
}

/// What the expressions are at the end of a one-day run, after some statements.
#[track_caller]
pub fn values_after(statements: &str, expressions: &[&str]) -> Vec<String> {
    run(&format!("{ONE_DAY}{statements}{} RUN", export("YEAR", expressions))).cells().remove(0)
}

/// Pairs of an expression and what an export shows for it.
#[track_caller]
pub fn assert_values(statements: &str, cases: &[(&str, &str)]) {
    let expressions: Vec<&str> = cases.iter().map(|(expression, _)| *expression).collect();
    for (value, (expression, expected)) in values_after(statements, &expressions).iter().zip(cases) {
        assert_eq!(value, expected, "{expression}");
    }
}

/// Pairs of some statements and a phrase of the error that they cause in a one-day run.
#[track_caller]
pub fn assert_refused(cases: &[(&str, &str)]) {
    for (statements, phrase) in cases {
        run(&format!("{ONE_DAY}{statements}\nRUN")).fails(&[phrase]);
    }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}
