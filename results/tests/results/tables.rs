use cutset_results::{DateOrder, DecimalMark, Table, TableOptions, TimeUnit};
use proptest::prelude::*;

fn read_with(text: &str, options: &TableOptions) -> Result<Table, String> {
    let table = Table::from_bytes("t.csv", text.as_bytes().to_vec(), options);
    table.map_err(|error| format!("{error} {}", error.notes.join(" ")))
}

fn read(text: &str) -> Table {
    read_with(text, &TableOptions::default()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn refusal(text: &str) -> String {
    read_with(text, &TableOptions::default()).expect_err(text)
}

const SAVED_FORMS: &[&str] = &[
    "time,a,b\n0,1.5,-2\n60,2.5,1000\n",
    "time;a;b\r\n0;1,5;-2\r\n60;2,5;1.000",
    "time\ta\tb\n0\t1,5\t-2\n60\t2,5\t1000\n",
    "time a   b\n0    1.5 -2\n60   2.5 1000\n",
    "sep=;\ntime;a;b;\n0;1.5;-2;\n60;2.5;1000;\n;;;\n",
    "time,a,b\n0,\"1,5\",-2\n60,\"2,5\",1000\n",
    "Plant log, north wing,\nInterval,60,\n2024-01-31\n\n time , \"a\" ,b  \n\n0,1.5,-2\n\n60,2.5,1e3\nTotal,4,998\n",
    "# exported today\n#time,a,b\n0,1.5,-2\n# a remark\n60,2.5,1000\n",
    "time,a,b\nmin,degC,-\n0,1.5,-2\n1,2.5,1000\n",
    "Time [min],a (°C),b [kg/s]\n0,1.5,-2\n1,2.5,1000\n",
    "a,b,time\n1.5,-2,0\n2.5,1000,60\n",
    "time,a,b\n60,2.5,1000\n0,1.5,-2\n",
    "time,a,b\n0,1.5,-2\ntime,a,b\n60,2.5,1000\n",
    "when,a,b\n2024-01-31T23:59:00Z,1.5,-2\n2024-02-01T01:00:00+01:00,2.5,1000\n",
    "when,a,b\n1/31/2024 11:59 PM,1.5,-2\n2/1/2024 12:00 AM,2.5,1000\n",
    "when;a;b\n31.01.2024 23:59;1,5;-2\n01.02.2024 00:00;2,5;1000\n",
    "when,a,b\n31-Jan-24 11:59:00 PM EST,1.5 °F,-2\n01-Feb-24 12:00:00 AM EST,2.5 °F,1000\n",
    "Date,Time,a,b\n31/01/2024,23:59,1.5,-2\n01/02/2024,00:00,2.5,1000\n",
    "Date/Time,a,b\n 01/31  23:59:00,1.5,-2\n 01/31  24:00:00,2.5,1000\n",
    "timestamp,a,b\n1706745540,1.5,-2\n1706745600,2.5,1000\n",
    "#1\ndouble tab(2,3) # a table\n# time a b\n0 1.5 -2\n60, 2.5; 1000 # last\n",
];

#[test]
fn every_saved_form_gives_the_same_table() {
    for text in SAVED_FORMS {
        let table = read(text);
        let columns: Vec<_> = table.columns.iter().map(|column| (column.name.as_str(), &column.values[..])).collect();
        assert_eq!(*table.times, [0.0, 60.0], "{text}");
        assert_eq!(columns, [("a", &[1.5, 2.5][..]), ("b", &[-2.0, 1000.0])], "{text}");
    }
}

#[test]
fn units_are_told_from_subscripts_and_remarks() {
    let table = read("time,T [degC],x[1],\"a[3,2]\",der(s),Zone (north),flow(cfm),'=x\n0,1,2,3,4,5,6,7\n");
    let headings: Vec<_> = table.columns.iter().map(|column| format!("{}|{}", column.name, column.unit)).collect();
    assert_eq!(headings, ["T|degC", "x[1]|", "a[3,2]|", "der(s)|", "Zone (north)|", "flow|cfm", "=x|"]);
}

#[test]
fn bad_cells_are_missing_and_only_words_among_numbers_are_warned_of() {
    let table = read("time,a,note\n0,#VALUE!,ok\n1,,ok\n2,n/a,ok\n3,about 5,ok\n4,ON,ok\n5\n");
    let present: Vec<bool> = table.columns[0].values.iter().map(|value| !value.is_nan()).collect();
    assert_eq!(present, [false, false, false, false, true, false]);
    assert_eq!(table.warnings.len(), 1);
    assert!(table.warnings[0].message.starts_with("t.csv:5:3: `about 5`"), "{:?}", table.warnings);
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    let dates = "time,a\n01/02/2024 00:00,1\n01/03/2024 00:00,2\n";
    assert!(refusal(dates).contains("`date_order`"));
    for (order, days) in [(DateOrder::MonthFirst, 1.0), (DateOrder::DayFirst, 29.0)] {
        let options = TableOptions { date_order: Some(order), ..TableOptions::default() };
        assert_eq!(read_with(dates, &options).unwrap().times[1], days * 86_400.0);
    }
    let commas = "time;a\n0;1,234\n";
    assert!(refusal(commas).contains("`decimal`"));
    let options = TableOptions { decimal: Some(DecimalMark::Comma), ..TableOptions::default() };
    assert_eq!(read_with(commas, &options).unwrap().columns[0].values, [1.234]);
    let serials = "Date,a\n45322.5,1\n45322.75,2\n";
    assert!(refusal(serials).contains("`time_unit` spreadsheet"));
    let options = TableOptions { time_unit: Some(TimeUnit::Spreadsheet), ..TableOptions::default() };
    assert_eq!(read_with(serials, &options).unwrap().calendar.unwrap().iso(0.0), "2024-01-31T12:00:00");
    assert!(refusal("#1\ndouble a(1,2)\n0 1\ndouble b(1,2)\n0 2\n").contains("`table`"));
}

#[test]
fn faults_are_refused_at_their_place() {
    for (text, expected) in [
        ("time,a\n0,1,5\n", "t.csv:2:5: this row has 3 cells"),
        ("time,a\n0,1\n2,1\n1,1\n", "t.csv:4:1: time goes back"),
        ("time,a\n0,1\nnoon,1\n2,1\n", "t.csv:3:1: `noon`"),
        ("time;a\n0;1.5\n1;2,5\n", "t.csv:3:3: `2,5` has a decimal comma"),
        ("time,a\n2023-02-29,1\n", "t.csv:2:1: there is no such date"),
        ("time,a\n13/01/2024,1\n01/14/2024,1\n", "t.csv:3:1: the order of day and month"),
        ("#1\ndouble a(2,2)\n0 1\n", "t.csv:2:1: table `a` declares 2 rows of 2"),
        ("time,a\n", "t.csv has no rows of data"),
        ("", "t.csv has no rows of data"),
    ] {
        assert!(refusal(text).starts_with(expected), "{}", refusal(text));
    }
}

#[test]
fn the_end_of_summer_time_keeps_elapsed_time_and_the_local_clock() {
    let clocks = ["01:00", "01:30", "01:00", "01:30"];
    let rows = |zones: [&str; 4]| (0..4).map(|row| format!("2024-11-03 {}{},1\n", clocks[row], zones[row])).collect();
    for rows in [rows(["-04:00", "-04:00", "-05:00", "-05:00"]), rows([""; 4])] as [String; 2] {
        let table = read(&format!("time,a\n{rows}"));
        assert_eq!(*table.times, [0.0, 1800.0, 3600.0, 5400.0]);
        assert_eq!(table.calendar.unwrap().iso(5400.0), "2024-11-03T01:30:00");
    }
}

proptest! {
    #![proptest_config(crate::seeded(3000))]

    #[test]
    fn a_damaged_table_is_read_or_refused(
        text in prop::sample::select(SAVED_FORMS),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[-0-9,;:./\"#()\\[\\] \t\neT°]{0,3}"), 1..5),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (place, removed, inserted) in edits {
            let at = place.index(bytes.len() + 1);
            bytes.splice(at..(at + removed).min(bytes.len()), inserted.bytes());
        }
        if let Ok(table) = Table::from_bytes("t.csv", bytes, &TableOptions::default()) {
            prop_assert!(!table.times.is_empty() && table.times.is_sorted());
            prop_assert!(table.columns.iter().all(|column| column.values.len() == table.times.len()));
        }
    }
}
