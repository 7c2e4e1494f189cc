//! The built-in CDL blocks.

use std::collections::BTreeSet;

use crate::support::Folder;

const TABLE: &str = include_str!("../cdl/blocks.txt");

const SIGNALS: &str = "
  import CDL.Constants.pi;
  import CDL.Types.Day;
  import Type = CDL.Types.SimpleController;
  import Between = CDL.Types.Smoothness;
  import Beyond = CDL.Types.Extrapolation;
  import Zero = CDL.Types.ZeroTime;
  Boolean p = time >= 1 and time < 3 or time >= 4 and time < 4.5 or time >= 6 and time < 9;
  Boolean q = time >= 2 and time < 5 or time >= 7 and time < 8;
  Integer n = integer(time);
  Real zigzag = if time < 5 then time else 10 - time;
";

fn cases(table: &str) -> impl Iterator<Item = &str> {
    table.lines().filter(|line| line.starts_with(char::is_alphabetic))
}

/// A column of a result at one time, after any event there.
pub fn value_at(csv: &str, name: &str, time: f64) -> f64 {
    let (header, rows) = csv.split_once('\n').unwrap();
    let is_wanted = |column: &str| column.trim_matches('"') == name.replace(',', ";");
    let column =
        header.replace(",1]", ";1]").replace(",2]", ";2]").replace(",3]", ";3]").split(',').position(is_wanted);
    let number = |row: &str, column: usize| row.split(',').nth(column).unwrap().parse::<f64>().unwrap();
    let row = rows.lines().rfind(|row| (number(row, 0) - time).abs() < 1e-9).unwrap();
    number(row, column.unwrap_or_else(|| panic!("there is no column {name}")))
}

#[test]
fn every_block_behaves_as_defined() {
    let (mut model, mut expected) = (format!("model Blocks{SIGNALS}"), Vec::new());
    for (number, case) in cases(TABLE).enumerate() {
        let mut parts = case.split(" | ");
        let (class, modifiers) = parts.next().unwrap().split_once('(').unwrap();
        model += &format!("  CDL.{class} b{number}({modifiers};\n");
        for (output, values) in parts.map(|part| part.split_once(": ").unwrap()) {
            let mut name = format!("b{number}.{output}");
            if let Some(output) = output.strip_prefix('#') {
                model +=
                    &format!("  CDL.Integers.OnCounter {output}{number}(trigger=b{number}.{output}, reset=false);\n");
                name = format!("{output}{number}.y");
            }
            let (values, tolerance) = values.split_once(" ~").unwrap_or((values, "1e-6"));
            for (time, value) in values.split(' ').map(|pair| pair.split_once('=').unwrap()) {
                expected.push((case, name.clone(), [time, value, tolerance].map(|text| text.parse::<f64>().unwrap())));
            }
        }
    }
    let folder = Folder::with(&[("Blocks.mo", &(model + "end Blocks;"))]);
    let finished = folder.run("simulate Blocks.mo --stop 10 --interval 0.25 --tolerance 1e-9 -o -");
    assert!(finished.stderr.contains("the pump has tripped"), "{}", finished.stderr);
    let csv = finished.succeeds();
    let wrong = expected.iter().filter_map(|(case, name, [time, value, tolerance])| {
        let found = value_at(&csv, name, *time);
        ((found - value).abs() > *tolerance).then(|| format!("{case}\n    {name} is {found} at {time}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn the_table_has_all_blocks_of_the_current_edition() {
    let current = cases(TABLE.split("[2021]").next().unwrap());
    assert_eq!(current.map(|case| case.split('(').next()).collect::<BTreeSet<_>>().len(), 132);
}

#[test]
fn periods_count_from_time_zero_whenever_the_run_starts() {
    let model = "model M
      Buildings.Controls.OBC.CDL.Discrete.Sampler sampler(samplePeriod=4, u=time);
      CDL.Logical.Sources.Pulse pulse(period=4);
      CDL.Integers.Sources.TimeTable steps(table=[0, 1; 3, 2], period=4);
      CDL.Reals.Sources.TimeTable saw(table=[0, 0; 4, 8]);
    end M;";
    let csv = Folder::with(&[("M.mo", model)]).run("simulate M.mo --start=-7 --stop 0 --interval 0.5 -o -").succeeds();
    let at = |name: &str| [-6.5, -4.5, -3.5].map(|time| value_at(&csv, name, time));
    assert_eq!(at("sampler.y"), [-7.0, -7.0, -4.0]);
    assert_eq!(at("pulse.y"), [1.0, 0.0, 1.0]);
    assert_eq!(at("steps.y[1]"), [1.0, 2.0, 1.0]);
    assert_eq!(at("saw.y[1]"), [3.0, 7.0, 1.0]);
}

#[test]
fn the_sun_is_up_by_day_and_the_week_goes_round() {
    let model = "model M
      CDL.Utilities.SunRiseSet equator(lat=0, lon=0, timZon=0), arctic(lat=1.3, lon=0, timZon=0);
      CDL.Discrete.DayType days;
    end M;";
    let csv = Folder::with(&[("M.mo", model)]).run("simulate M.mo --stop 8d --interval 1h -o -").succeeds();
    let at = |name: &str, hour: f64| value_at(&csv, name, 3600.0 * hour);
    assert_eq!([29.0, 31.0, 41.0, 43.0].map(|hour| at("equator.sunUp", hour)), [0.0, 1.0, 1.0, 0.0]);
    assert_eq!(at("arctic.sunUp", 36.0), 0.0);
    assert_eq!([4.5, 5.5, 6.5, 7.5].map(|day| at("days.y[1]", 24.0 * day)), [1.0, 2.0, 2.0, 1.0]);
}

#[test]
fn a_library_has_its_own_blocks_unless_the_built_in_ones_are_asked_for() {
    let package = |path: &str| {
        let name = path.rsplit('/').next().unwrap();
        (format!("lib/{path}/package.mo"), format!("package {name} end {name};"))
    };
    let cdl = "Buildings/Controls/OBC/CDL";
    let mut files: Vec<_> = ["Buildings", "Buildings/Controls", "Buildings/Controls/OBC", cdl].map(package).into();
    files.extend(["Continuous", "Logical"].map(|name| package(&format!("{cdl}/{name}"))));
    let broken = "block Switch input Real u1, u3; input Boolean u2; output Real y = 99; end Switch;";
    files.push((format!("lib/{cdl}/Logical/Switch.mo"), broken.into()));
    // A library that has `Continuous` is of the edition in which this switch was for Reals.
    let model = "model M Buildings.Controls.OBC.CDL.Logical.Switch s(u1=1.5, u2=true, u3=0); end M;";
    files.push(("M.mo".into(), model.into()));
    let folder = Folder::with(&files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>());
    let output =
        |options: &str| value_at(&folder.run(&format!("simulate M.mo -L lib -o - {options}")).succeeds(), "s.y", 1.0);
    assert_eq!([output(""), output("--builtin-cdl")], [99.0, 1.5]);
}
