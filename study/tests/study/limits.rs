use cutset_source::Limits;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::*;

fn limited(deck: String, limit: &str) -> Ran {
    Folder::new().run_within(Limits::default().with(limit).unwrap(), deck, |_| {})
}

#[test]
fn recursion_ends_at_the_stated_limit() {
    assert_refused(&[
        ("#include \"deck.cse\"\n#include \"deck.cse\"", "inside one another: the limit is 200"),
        ("#define A B\n#define B A A\nbldgAzm = A", "inside one another: the limit is 200"),
        ("#define F(x) x(x)\nbldgAzm = F(F)", "inside one another: the limit is 200"),
    ]);
}

#[test]
fn a_limit_can_be_raised() {
    let chain: String = (0..300).map(|level| format!("#define M{} M{level}\n", level + 1)).collect();
    let deck = format!("{ONE_DAY}#define M0 5\n{chain}{} RUN", export("YEAR", &["M300"]));
    run(&deck).fails(&["`limit` nesting=N"]);
    assert_eq!(limited(deck, "nesting=400").rows(), [[5.0]]);
}

#[test]
fn what_doubles_or_nests_without_end_is_refused() {
    let levels = |count: usize, level: &dyn Fn(usize, usize) -> String| {
        (0..count).map(|before| level(before + 1, before)).collect::<String>()
    };
    let macros = levels(12, &|this, before| format!("#define M{this} {}\n", format!("M{before} ").repeat(10)));
    let doubling =
        levels(60, &|this, before| format!("FLOAT FUNCTION f{this}(FLOAT x) = f{before}(x) + f{before}(x + 1);\n"));
    let strings =
        levels(40, &|this, before| format!("STRING FUNCTION s{this}() = concat(s{before}(), s{before}());\n"));
    let probes = levels(12_000, &|this, before| format!("GAIN g{before} gnPower = @gain[g{this}].gnPower\n"));
    assert_refused(&[
        (&format!("{macros} M12"), "`limit` tokens=N"),
        (&format!("FLOAT FUNCTION f0(FLOAT x) = x; {doubling}"), "`limit` terms=N"),
        (&format!("STRING FUNCTION s0() = \"ab\"; {strings} runTitle = s40()"), "limit"),
        (&format!("{probes} GAIN g12000 gnPower = 1"), "`limit` depth=N"),
        (&format!("bldgAzm = {}1", "(".repeat(200_000)), "`limit` depth=N"),
        (&format!("bldgAzm = {}1", "-".repeat(200_000)), "`limit` depth=N"),
        (&format!("bldgAzm = {}1", "1+".repeat(200_000)), "`limit` depth=N"),
        (&"RUN ".repeat(1001), "`limit` runs=N"),
    ]);
}

#[test]
fn objects_and_output_are_bounded() {
    limited("GAIN ".repeat(100), "objects=50").fails(&["`limit` objects=N"]);
    limited(format!("{ONE_DAY}{} RUN", export("SUBHOUR", &["$hour"])), "output=100").fails(&["`limit` output=N"]);
}

const SAMPLE: &str = "#define A ( x ) \n #define B(x, y) [ x + y ] \n #if defined ( A ) & 0x1 \n runTitle = \"a\" \n #else \n #endif \n
    FLOAT FUNCTION f ( INTEGER n ) = n > 1 ? 2.5 : B ( n , 3 ' 6 ) ; METER m HOLIDAY h hdDateTrue = Jan 2
    MATERIAL w matCond = 1 matDens = 2 matSpHt = .3 CONSTRUCTION c LAYER lrMat = w lrThk = 1
    DEFTYPE GAIN t gnMeter = m gnEndUse = Lit FREEZE gnMeter GAIN g USETYPE t gnPower = hourval ( f ( 2 ) , default $tDbO )
    GAIN k COPY g UNSET gnPower gnPower = @ gain [ 1 ] . gnPower END k ALTER GAIN g DELETE GAIN k
    REPORT rpType = UDT rpFreq = HOUR rpDayBeg = 1 REPORTCOL colVal = choose1 ( $hour , @ meter [ m ] . H . tot , default 1e9 )
    colDec = 2 EXPORT exType = MTR exMeter = ALL exFreq = YEAR RUN CLEAR";

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_mutated_deck_ends_in_a_result_or_a_message(edits in prop::collection::vec((0..3u8, any::<usize>(), any::<usize>()), 0..4)) {
        let mut words: Vec<&str> = SAMPLE.split(' ').collect();
        for &(kind, at, other) in &edits {
            let (at, other) = (at % words.len(), words[other % words.len()]);
            match kind {
                0 => drop(words.remove(at)),
                1 => words.insert(at, other),
                _ => words[at] = other,
            }
        }
        let ran = run(&format!("{ONE_DAY}{}", words.join(" ")));
        prop_assert!(ran.succeeded || !edits.is_empty() && ran.messages.contains("deck.cse:"), "{}", ran.messages);
    }
}
