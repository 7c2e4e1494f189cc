use crate::support::*;

#[test]
fn the_operators_of_the_specification() {
    assert_values(
        "",
        &[
            ("4'6", "4.5"),
            ("(10+20)'(2+3)", "30.4167"),
            ("-5'6", "-5.5"),
            ("-(-3) + +3", "6"),
            ("!0 + 2*!17", "1"),
            ("~5", "-6"),
            ("3.24*18.54", "60.0696"),
            ("7%2", "1"),
            ("(-7)%2", "-1"),
            ("8>>2", "2"),
            ("8<<2", "32"),
            ("fix(-1) >> 1", "32767"),
            ("6 & 2", "2"),
            ("6 ^ 2", "4"),
            ("6 | 2", "6"),
            ("1 | 2 ^ 3 & 4 == 4", "3"),
            ("[1 + 2] * 3 - 4 - 1", "4"),
            ("2 < 3 == 3 >= 4", "0"),
            ("0 && 1/0", "0"),
            ("5 || 1/0", "1"),
            ("0 ? 1/0 : 0.5 ? 2 : 3", "3"),
            ("1 ? \"yes\" : \"no\"", "yes"),
        ],
    );
}

#[test]
fn every_form_of_constant() {
    let cases = [
        ("0x1F + 0O17", "46"),
        ("123.e25", "1.23e+27"),
        ("4.56d-23", "4.56e-23"),
        (".1 + 1.", "1.1"),
        ("40000", "40000"),
        ("Feb 1", "32"),
        ("Dec (30 + 1) - Jan 23", "342"),
        ("\"a\\tb\\qc\"", "a\tbqc"),
    ];
    assert_values("", &cases);
}

#[test]
fn the_wanted_type_decides_whether_division_truncates() {
    let cases = [
        ("2/3", "0.666667"),
        ("max(1/2, 1/4) + (1 ? 1/4 : 0) + choose(3/2, 0, 1/8)", "0.875"),
        ("200*200", "40000"),
        ("fix(3/-2) + fix(-3/2)", "-2"),
        ("select(2/3, 1, default 0)", "0"),
        ("!(2/3)", "1"),
        ("@top.runSerial", "3"),
        ("fix($hour + 1)%2", "1"),
    ];
    assert_values("runSerial = 7/2", &cases);
    assert_refused(&[("GAIN gnPower = ($hour+1)%2", "takes integers"), ("runSerial = 1.5", "an integer is needed")]);
}

#[test]
fn the_functions_of_the_specification() {
    assert_values(
        "",
        &[
            ("brkt(55, 130 - $tDbO, 80)", "80"),
            ("brkt(5, 0, 1)", "5"),
            ("fix(1.99) + fix(-4.4) + toFloat(2)", "-1"),
            ("min(3, 1.5, 2) + max(-1, 2) + abs(-4)", "7.5"),
            ("choose(5, 1, 2, default 9) + choose1(2, 10, 20)", "29"),
            ("hourval(1, 2, default 3)", "3"),
            ("sqrt(16) + exp(0) + logE(exp(2)) + log10(1000) + pow(-2, 3)", "2"),
            ("sind(30) + cosd(60) + tand(45) + sin(0) + cos(0) + tan(0)", "3"),
            ("asind(1) + acosd(0.5) + atand(1) + atan2d(1, -1)", "330"),
            ("asin(1) + acos(0) + atan(1) - atan2(1, 1)", "3.14159"),
            ("stepped(3, 12, 3.9)", "1"),
            ("stepped(3, 12, 4)", "0.666667"),
            ("stepped(3, 12, 8)", "0.333333"),
            ("stepped(3, 12, 12)", "0"),
            ("contin(0.3, 0.2, 10, 4)", "0.65"),
            ("contin(0.3, 0.2, 10, 9) + contin(0.3, 0.2, 10, 0)", "1.3"),
            ("concat(\"a\", @top.monStr, choose(0, \"c\"))", "aJanc"),
            ("fileInfo(\"none\") + 10*fileInfo(\"STILL.epw\") + 100*fileInfo(\".\")", "320"),
        ],
    );
}

/// The expected values are from a stored report of CSE, at an elevation of 23 ft.
#[test]
fn moist_air_agrees_with_cse() {
    let columns = [
        "wFromDbWb(58.64, 49.228)",
        "rhFromDbW(88.88, wFromDbWb(88.88, 63.409))",
        "enthalpy(88.88, .0067)",
        "wFromDbRh(58.64, .5069)",
    ];
    let values = values_after("elevation = 23", &columns);
    for (value, (expected, tolerance)) in
        values.iter().zip([(0.00531, 6e-6), (0.2308, 1e-4), (28.70, 6e-3), (0.00531, 6e-6)])
    {
        assert_near(value.parse().unwrap(), expected, tolerance);
    }
}

#[test]
fn what_has_no_value_is_an_error() {
    let cases = [
        ("1/0", "division by zero"),
        ("sqrt(-1)", "negative"),
        ("logE(0)", "not positive"),
        ("asin(2)", "outside -1 to 1"),
        ("exp(89)", "outside -87 to 88.5"),
        ("pow(0, 0)", "has no value"),
        ("pow(-2, .5)", "fractional"),
        ("1e30*1e30", "overflows"),
        ("Feb 29", "no Feb 29"),
        ("hourval(1, 2)", "needs 24 or a default"),
        ("choose1($hour, 1, 2)", "in hour 3 of Thu 01-Jan"),
        ("select($hour < 5, 1)", "no condition"),
        ("1 ? 2 : \"a\"", "not a string"),
        ("$huor", "did you mean `$hour`"),
        ("sqr(4)", "did you mean `sqrt`"),
        ("AREA", "`AREA` is not defined"),
    ];
    for (expression, phrase) in cases {
        assert_refused(&[(&format!("GAIN gnPower = {expression}"), phrase)]);
    }
}

#[test]
fn a_member_refuses_what_varies_too_fast() {
    assert_refused(&[
        (
            "UNSET begDay begDay = select($hour > 8 && $hour < 18, 68, default 55)",
            "`begDay` cannot change during a run",
        ),
        ("GAIN gnPower = $subhour", "\"subhourly\""),
        ("grndRefl = daily(0.2)", "\"monthly-hourly\""),
        ("FLOAT FUNCTION f() = $month; bldgAzm = f()", "\"monthly\""),
        ("GAIN a gnPower = $hour; bldgAzm = @gain[a].gnPower", "\"hourly\""),
        ("METER m GAIN gnPower = @meter[m].H.tot", "with `prior`"),
        ("GAIN gnPower = 1 gnFrRad = $hour/12", "at most 1, and is 1.08"),
    ]);
    assert_values("grndRefl = $month > 1 ? 0.2 : monthly_hourly(0.7)", &[("@top.grndRefl", "0.7")]);
}

#[test]
fn a_schedule_follows_the_hour_and_the_kind_of_day() {
    let deck = format!(
        "wfName = \"still.epw\" endDay = Jan 3
         #define LIGHT(peak) hourval(1, 1, 1, 1, 1, 1, 1, 1, peak, default 2)
         GAIN g gnPower = 10 * select($isHoliday, LIGHT(5), $isWeekend, LIGHT(6), default LIGHT(7)) {} RUN",
        export("HOUR", &["@gain[g].gnPower"])
    );
    let power = run(&deck).column(0);
    assert_eq!([7, 8, 9, 32, 56].map(|hour| power[hour]), [10.0, 50.0, 20.0, 70.0, 60.0]);
}

#[test]
fn user_functions_have_types() {
    let functions = "
        DOY FUNCTION MonthLU (integer i) = choose1 (i, Jan 31, Feb 28, Mar 31);
        INTEGER FUNCTION half(INTEGER n) = n/2;
        FLOAT FUNCTION scaled(FLOAT x, INTEGER n) = x*half(n)/4 + @gain[later].gnPower;
        STRING FUNCTION twice(STRING s) = concat(s, s);
        GAIN later gnPower = $hour";
    assert_values(
        functions,
        &[("MonthLU(2)", "59"), ("half(7)", "3"), ("scaled(1/2, 5)", "24.25"), ("twice(\"ab\")", "abab")],
    );
    assert_refused(&[
        ("FLOAT FUNCTION f(FLOAT x) = f(x)", "no recursion"),
        ("FLOAT FUNCTION sqrt() = 1", "reserved"),
        ("FLOAT FUNCTION f() = 1; FLOAT FUNCTION F() = 2", "already defined"),
        ("FLOAT FUNCTION f(FLOAT x) = x; bldgAzm = f(\"a\")", "a number is needed"),
        ("FLOAT FUNCTION f() = 1; CLEAR bldgAzm = f()", "no function `f`"),
    ]);
}

#[test]
fn probes_read_members_by_name_or_number_even_before_they_are_given() {
    let objects = "GAIN a gnPower = @material[2].matCond * 0.1
        GAIN \"b c\" gnPower = 7 MATERIAL x matCond = 1 MATERIAL y matCond = 30";
    let cases = [
        ("@GAIN[a].gnPower", "3"),
        ("@gain[1 + $hour/24].name", "b c"),
        ("@gain[$hour > 1 ? \"B C\" : a].gnPower", "7"),
        ("@gain[2].gnFrZn", "1"),
    ];
    assert_values(objects, &cases);
    assert_refused(&[
        ("GAIN a gnPower = @gain[b].gnPower GAIN b gnPower = @gain[a].gnPower", "depends on itself"),
        ("GAIN gnPower = @gain[3].gnPower", "no GAIN number 3"),
        ("GAIN gnPower = @top.tDbOHrX", "no probe `tDbOHrX`"),
        ("GAIN gnPower = @airHandler[1].ts", "no probes of @airHandler"),
    ]);
}

#[test]
fn the_list_of_probes_has_members_and_results() {
    let list = cutset_study::probes();
    for phrase in ["@exportcol[1..].", "owner: export", "hdDateTrue", "@znRes[1..].", "tAir", "end of each subhour"] {
        assert!(list.contains(phrase), "{phrase}");
    }
}
