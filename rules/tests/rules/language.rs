use proptest::prelude::*;

use crate::support::{ONCE, Setup, holds, minutes, on};

const NONE: f64 = f64::NAN;

const CONSTANTS: &[(&str, f64)] = &[
    ("-2^2", 4.0),
    ("2^3^2", 64.0),
    ("2^-1", 0.5),
    ("1 + 2 * 3 - 8 / 4 / 2", 6.0),
    ("true | false & false", 0.0),
    ("1 < 2 ; 2 <= 2 && 3 != 4 and 5 == 5", 1.0),
    ("!0 + 1", 2.0),
    ("NOT 1 > 2", 1.0),
    ("!-1", 1.0),
    ("IF(-1, 1, 2)", 1.0),
    ("5 = true", 1.0),
    ("true + true * 2", 3.0),
    ("1e3 + .5", 1000.5),
    ("85% + (5+5)h + 5 min", 100.0),
    ("CELSIUS(68°F) = 20", 1.0),
    ("FARENHEIT(300K)", 80.33),
    ("METRIC(100cfm)", 47.194_744_32),
    ("ROUND(2.5) + round(3.5)", 6.0),
    ("SIGN(0)", 0.0),
    ("1/0 > 1e300", 1.0),
    ("SQRT(-1)", NONE),
    ("IFNAN(0/0, 7) + ISNAN(null)", 8.0),
    ("CLAMP(1, 3, 5) + CLAMP(4, 3, 5) + CLAMP(9, 3, 5)", 12.0),
    ("CBRT(-27) + LOG2(1024)", 7.0),
    ("ROUND(ASINH(SINH(1)) + 10 * ACOSH(COSH(2)) + 100 * ATANH(TANH(3)))", 321.0),
    ("DEADBAND(1, 3, 5) + DEADBAND(4, 3, 5) + DEADBAND(9, 3, 5)", 6.0),
    ("MIN(70, 60) + MAX({1, 2}, 3)", 63.0),
    ("COUNT({1, 0, -2})", 2.0),
    ("SUM({1, 2} * {10, 100})", 330.0),
    ("ANY({}) | ALL({})", 0.0),
    ("STND({2, 4, 4, 4, 5, 5, 7, 9})", 2.0),
    ("FIRST({3, 4})", 3.0),
    ("SUM(EACH({1, 2, 3}, n, n * n))", 14.0),
    ("2 ∈ {1, 2}", 1.0),
    ("SUM({1, 2} ∪ {2, 3}) + SUM({1, 2} ∩ {2, 3})", 8.0),
    ("TOUPPER(TRIM(' a ')) = \"A\" & 'a' != 'A' & 'a' < 'b'", 1.0),
    ("DATETIME('2024-03-01').DayOfYear", 61.0),
    ("(DATETIME('2024-03-01') - 1d).Day", 29.0),
    ("RND(2, 3) >= 2 & RND(2, 3) < 3", 1.0),
    ("IF(EXISTS([nothing]), [nothing], PI)", std::f64::consts::PI),
    ("TOLERANCE(AVERAGE({1, null, 5}), 0.5)", 3.0),
    ("TOLERANCE(MAX({1, null, 5}), 0.7)", NONE),
];

#[test]
fn constant_expressions() {
    CONSTANTS.iter().for_each(|&(formula, expected)| ONCE.gives(formula, &[expected]));
}

#[test]
fn slips_are_refused_at_their_place() {
    for (formula, message) in [
        ("1 + 2)", "formula:1:6"),
        ("1, 2", "unexpected `,`"),
        ("(1 + 2", "ends too soon"),
        ("1 2", "unexpected `2`"),
        ("1 + 2 junk", "unexpected `junk`"),
        ("[x] y", "unexpected `y`"),
        ("'open", "syntax error"),
        ("AVERGE(x)", "did you mean `AVERAGE`"),
        ("OPTION(1, IF(1, 2))", "`IF` takes 3 arguments, not 2"),
        ("AVERAGE(x, 60)", "a period needs a unit"),
        ("SUM(x, 1h)", "no sum over a window"),
        ("MAX(x, 400d)", "at most 365 days"),
        ("{1, 2}", "2 values where one is needed"),
        ("{1, 2} & true", "2 values where one is needed"),
        ("true - 1", "cannot be subtracted"),
        ("'a' + 'b'", "a text is no number"),
        ("HOUR(x)", "needs a time"),
        ("chillers = ANY(x > 0)", "`=` compares"),
    ] {
        on("time,x\n0,1\n").refuses(formula, &[message]);
    }
}

#[test]
fn traps_that_are_legal_get_a_warning() {
    let table = on("time,t [degF],u,flow sp\n0,70,1,1\n");
    for (formula, message) in [
        ("u | u & u", "group from the left"),
        ("t > 20°C", "as plain numbers"),
        ("2u", "unit tag"),
        ("[flow]", "bound to the set point `flow sp`"),
        ("CELSIUS(u)", "not converted"),
    ] {
        holds(&table.warnings(formula).concat(), &[message]);
    }
    assert_eq!(table.warnings("(u | u) & u | CELSIUS(t) > 20°C"), [""; 0]);
}

#[test]
fn a_difference_of_temperatures_converts_without_the_offset() {
    on("time,a [degF],b [degF]\n0,68,50\n").gives("CELSIUS(a - b) + CELSIUS(b + (a - b))", &[30.0]);
}

#[test]
fn a_lack_of_data_spreads_only_through_what_is_evaluated() {
    let table = minutes(&["1", "", "#VALUE!", "0"]);
    for (formula, expected) in [
        ("x > 0", [1.0, NONE, NONE, 0.0]),
        ("MIN(x, 60)", [1.0, NONE, NONE, 0.0]),
        ("false & x", [0.0; 4]),
        ("IF(time > 0, 2, x)", [1.0, 2.0, 2.0, 2.0]),
        ("x = null", [0.0, 1.0, 1.0, 0.0]),
        ("TOLERANTOPTION([nothing], x, 5)", [1.0, 5.0, 5.0, 0.0]),
    ] {
        on(&table).gives(formula, &expected);
    }
}

#[test]
fn definitions_build_only_on_earlier_ones() {
    let with = |rules| Setup { rules, ..ONCE };
    with("[define]\nz = 2\n'twice(v)' = 'Z * v'\na = 'twice(twice(z))'").gives("a + TWICE(1)", &[10.0]);
    with("[define]\nfirst = 'second'\nsecond = '1'")
        .refuses("first", &["`second` is used before it is defined", "rules:2:10"]);
    with("[define]\n'f(v)' = 'f(v)'").refuses("f(1)", &["called before it is defined"]);
}

#[test]
fn input_past_a_limit_is_refused() {
    ONCE.refuses(&"(".repeat(200_000), &["too many brackets", "`limit` nesting=N"]);
    ONCE.refuses(&"([)]+".repeat(200_000), &["too many brackets", "`limit` nesting=N"]);
    ONCE.refuses(&format!("{}1", "-".repeat(20_000)), &["`limit` depth=N"]);
    ONCE.refuses(&format!("1{}", "+1".repeat(20_000)), &["`limit` depth=N"]);
    let doubling: String =
        (1..60).map(|n| format!("'f{n}(v)' = 'f{0}(v) + f{0}(v)'\na{n} = '{{a{0}, a{0}}}'\n", n - 1)).collect();
    let rules = format!("[define]\n'f0(v)' = 'v'\na0 = 1\n{doubling}");
    for formula in ["f59(1)", "SUM(a59)"] {
        Setup { rules: &rules, ..ONCE }.refuses(formula, &["the limit is 100000", "`limit` terms=N"]);
    }
}

#[test]
fn formulas_read_as_english() {
    for (formula, english) in [
        (
            "fan & !([a] - (b + 1) > 5°C | off)",
            "fan is true and it is not so that (a minus (b plus 1) is greater than 5 °C or off is true)",
        ),
        (
            "AVERAGE([dtmi:com:x:ZoneAirTemperatureSensor;1], 1h) <= MIN(x, 60)",
            "the average of zone air temperature sensor over the last 1 hour is at most the least of (x and 60)",
        ),
        ("2 * IF(on, this.size, 0)", "2 times (the size of this equipment if on is true, otherwise 0)"),
    ] {
        assert_eq!(ONCE.english(formula)[0], english);
    }
}

proptest! {
    #![proptest_config(crate::support::seeded(2000))]

    #[test]
    fn a_damaged_formula_is_evaluated_or_refused(
        (formula, _) in prop::sample::select(CONSTANTS),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..3usize, r"[-(){}\[\],.x1'&!°]|x|, 1h|, -1d|NOW|this|MAX\(|TIMER\(| is "), 1..3),
    ) {
        if let Ok(cells) = on("time,x\n0,1\n60,\n").try_eval(&crate::support::edited(formula, edits)) {
            prop_assert_eq!(cells.len(), 2);
        }
    }
}
