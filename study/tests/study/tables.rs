use crate::support::*;

const METERS: &str = "wfName = \"still.epw\" endDay = Feb 28 runTitle = \"=Title\"
    METER Elec METER Gas
    GAIN gnPower = 1000 gnDlFrPow = 0.5 gnMeter = Elec gnEndUse = Lit
    GAIN gnPower = -100 gnMeter = Elec gnEndUse = PV
    GAIN gnPower = $hour == 1 ? 1e4 : 0 gnMeter = Gas gnEndUse = Cook\n";

#[test]
fn a_user_report_has_columns_and_a_section_for_each_day() {
    let report =
        "REPORT rpType = UDT rpFreq = HOUR rpDayBeg = Jan 2 rpDayEnd = Jan 3 rpCond = $hour < 3 rpTitle = \"Early\"
        REPORTCOL Hr colVal = $hour colWid = 2
        REPORTCOL colHead = \"Third\" colVal = $hour/3 colWid = 7 colDec = 2 colGap = 2
        REPORTCOL colHead = \"Month\" colVal = @top.monStr colWid = 6 colJust = RIGHT";
    let text = run(&format!("{METERS}{report} RUN")).file("deck.rep");
    let section = "\n\n Hr    Third  Month\n --  ------- ------\n  1     0.33    Jan\n  2     0.67    Jan\n";
    assert!(text.starts_with(&format!("\n\nEarly for Fri 02-Jan{section}\n\nEarly for Sat 03-Jan{section}")), "{text}");
}

#[test]
fn a_meter_report_shows_millions_of_btu_with_a_total() {
    let text = run(&format!("{METERS} REPORT rpType = MTR rpMeter = SUM rpFreq = MONTH RUN")).file("deck.rep");
    let row = |label: &str| {
        text.lines().find(|line| line.trim_start().starts_with(label)).unwrap().split_whitespace().collect::<Vec<_>>()
    };
    assert_eq!([1, 14, 21, 25].map(|at| row("Mon ")[at]), ["Tot", "Lit", "Cook", "PV"]);
    assert_eq!([1, 14, 21, 25].map(|at| row("Jan ")[at]), ["0.608", "0.372", "0.310", "-.0744"]);
    assert_eq!(row("Yr ")[1], "1.156");
}

#[test]
fn an_export_has_four_header_lines_and_no_formulas() {
    let text =
        run(&format!("{METERS} EXPORT exType = MTR exMeter = ALL exFreq = DAY exDayBeg = Feb 2 exBtuSf = 1 RUN"))
            .file("deck.csv");
    let lines: Vec<&str> = text.split("\r\n").collect();
    assert_eq!([lines[0], lines[2]], ["\"'=Title\",001", "\"Energy Use, All Meters\",\"Day\""]);
    assert!(lines[3].starts_with("\"Meter\",\"Mon\",\"Day\",\"Hr\",\"Subhr\",\"Tot\",\"Clg\""));
    assert!(lines[4].starts_with("\"Elec\",2,2,0,0,9600,0,") && lines[5].starts_with("\"Gas\",2,2,0,0,10000,"));
    assert_eq!(lines[6..], ["", ""]);
}

#[test]
fn results_of_the_interval_before_can_drive_an_input() {
    let deck = format!(
        "{ONE_DAY} METER m GAIN gnMeter = m gnEndUse = Aux gnPower = 1 + 2*@meter[m].prior.H.Aux {} RUN",
        export("HOUR", &["@meter[m].H.tot", "@meter[m].H.prior.tot"])
    );
    assert_eq!(run(&deck).rows()[..3], [[1.0, 0.0], [3.0, 1.0], [7.0, 3.0]]);
}

#[test]
fn files_are_overwritten_appended_to_or_must_be_new() {
    let table = "EXPORT exType = UDT exFreq = YEAR exHeader = COLUMNSONLYIFNEW exFooter = NO EXPORTCOL v colVal = 1";
    let with = |status: &str| {
        Folder::new()
            .with("own.csv", "old\r\n")
            .run(format!("{ONE_DAY} EXPORTFILE f xfFileName = \"own\" xfFileStat = {status} {table} RUN RUN"))
    };
    assert_eq!(with("OVERWRITE").file("own.csv"), "\"v\"\r\n1\r\n1\r\n");
    assert_eq!(with("APPEND").file("own.csv"), "old\r\n1\r\n1\r\n");
    assert!(!with("APPEND").has_file("deck.csv"));
    with("NEW").fails(&["exists, and its status is NEW"]);
    assert_refused(&[
        ("EXPORTFILE xfFileName = \"a.csv\" EXPORTFILE xfFileName = \"./a.csv\"", "two files are both named"),
        ("REPORT rpType = UDT rpFreq = DAY REPORTCOL colVal = 1", "needs `rpDayBeg`"),
        ("REPORT rpType = MTR rpFreq = YEAR", "needs `rpMeter`"),
    ]);
}

#[test]
fn a_failed_run_leaves_earlier_results_alone() {
    let ran = Folder::new().with("deck.rep", "earlier").run(format!("{ONE_DAY} RUN GAIN gnPower = 1/(5 - $hour) RUN"));
    ran.fails(&["division by zero", "hour 5"]);
    assert_eq!(ran.read("deck.rep"), "earlier");
}

fn import(data: &str, settings: &str) -> Ran {
    let columns = export("DAY", &["import(Data, \"load\")", "import(\"data\", 1)", "importStr(Data, Note)"]);
    let deck = format!(
        "wfName = \"still.epw\" endDay = Jan 2 {settings} IMPORTFILE Data imFileName = \"in.csv\" imFreq = DAY {columns} RUN"
    );
    Folder::new().with("in.csv", data).run(deck)
}

#[test]
fn imports_take_rows_in_order_and_rewind_after_the_warm_up() {
    let plain = "run,1\ntoday\nloads,Day\nn,Load,Note\n1, 2.5,  \"a b\"\n2,-3,c\n";
    let european = "\u{feff}run;1;\r\ntoday;;\r\nloads;Day;\r\nn;Load;Note\r\n1;2,5;a b\r\n;;\r\n2;-3;c";
    for data in [plain, european, &format!("A title\n\n{plain}"), &format!("sep=,\n{plain}")] {
        let ran = import(data, "wuDays = 2");
        assert_eq!(ran.cells(), [["2.5", "1", "a b"], ["-3", "2", "c"]]);
        assert_eq!(ran.messages, "");
    }
    assert_eq!(import(&european.replace("-3", "1.234"), "wuDays = 0").cells()[1][0], "1234");
    import(&european.replace("-3", "1.5"), "wuDays = 0").fails(&["in.csv:7:3"]);
    import(plain, "wuDays = 3").fails(&["has 2 rows, and the warm-up"]);
    import(&plain.replace("2,-3,c\n", ""), "wuDays = 0").fails(&["has 1 rows, and the run takes 2"]);
    import(&plain.replace("-3", "#VALUE!"), "wuDays = 0").fails(&["in.csv:6:3"]);
    import(&plain.replace("Load", "Lead"), "wuDays = 0").fails(&["no column \"load\""]);
    let mismatched = import(&format!("{}3,0,d\n", plain.replace("Day", "Hour")), "wuDays = 0");
    assert!(
        mismatched.succeeded
            && mismatched.messages.contains("says \"Hour\"")
            && mismatched.messages.contains("has 3 rows")
    );
}
