use crate::support::*;

#[test]
fn the_macros_of_the_specification() {
    let macros = "
        #define ZNWID 20
        #define myHeight 8
        #define WRONG(w, h) w*h
        #define AREA(w, h) ((w)*(h))
        #define UWinter(u)  ( 1/(1/(u)-1/6.00) )
        #define GAINS .024, .022, \\
                      .021
        #define NOTHING() 7
        #define FIRST(a, b) a
    ";
    assert_values(
        macros,
        &[
            ("ZNWID * MYHEIGHT", "160"),
            ("WRONG(2+3, 4+1)", "15"),
            ("AREA(2+3,\n 4+1)", "25"),
            ("UWinter(.11)", "0.112054"),
            ("choose(2, GAINS)", "0.021"),
            ("NOTHING()", "7"),
            ("FIRST(max(1, 2), \"a,b)\")", "2"),
            ("\"ZNWID\"", "ZNWID"),
            ("1\\\n2", "12"),
        ],
    );
}

#[test]
fn conditions_choose_and_nest() {
    let deck = |area: &str| {
        let choice = "#if FLRAREA <= 800\n#define SIZE 1\n#elif FLRAREA <= 1500\n#define SIZE 2\n#else\n#define SIZE 3\n#endif\n";
        let nested = "#If 0\n it's \"not included\n #if 1\n nor this\n #endif\n#ELSE\n#define NESTED 4\n#endif\n";
        let text = format!("{ONE_DAY}{choice}{nested}{} RUN", export("YEAR", &["SIZE", "NESTED"]));
        Folder::new().run_with(text, |study| study.defines = vec![format!("FLRAREA={area}")]).rows()
    };
    assert_eq!([deck("800"), deck("500+500"), deck("2000")], [[[1.0, 4.0]], [[2.0, 4.0]], [[3.0, 4.0]]]);
}

#[test]
fn a_condition_is_a_signed_16_bit_integer() {
    for (condition, expected) in [
        ("0xffff < 1", "1"),
        ("2/3", "0"),
        ("defined(FLAG) & !defined(OTHER)", "1"),
        ("(1 << 4) == 0o20 ? -32768 < 0 : 0", "1"),
    ] {
        let text = format!("#define FLAG\n#if {condition}\n#define V 1\n#else\n#define V 0\n#endif\n");
        assert_values(&text, &[("V", expected)]);
    }
    assert_refused(&[
        ("#if UNDEFINED\n#endif", "not 0 in #if"),
        ("#if 1 && 1\n#endif", "use `&`"),
        ("#if 1.5\n#endif", "only integers"),
        ("#if defined X\n#endif", "in parentheses"),
        ("#if 1", "no #endif"),
        ("#else", "has no #if"),
        ("#if 1\n#else\n#elif 1\n#endif", "after the #else"),
    ]);
}

#[test]
fn only_redefine_changes_a_macro() {
    assert_values(
        "#define A 1\n#define a 1\n#redefine A(x) x+1\n#undef B\n#define B 2\n#clear\n#define B 3\n",
        &[("B", "3")],
    );
    assert_refused(&[
        ("#define A 1\n#define A 2", "already defined"),
        ("#define F(x) x\nrunSerial = F", "needs its arguments"),
        ("#define F(x) x\nrunSerial = F(1, 2)", "takes 1 argument, not 2"),
        ("#defne A", "did you mean `define`"),
    ]);
}

#[test]
fn a_base_file_is_included_for_each_run() {
    let base = format!("{ONE_DAY} GAIN g gnPower = 8*FLRAREA {} RUN CLEAR", export("YEAR", &["@gain[g].gnPower"]));
    let deck = "#define FLRAREA 500\n#include \"base.\"\n#redefine FLRAREA 1000\n#include <Parts\\Outer>\n";
    let folder = Folder::new().with("base", base).with("parts/outer.inp", "#include \"../BASE.\"\n$EOF\nnot read");
    assert_eq!(folder.run(deck).column(0), [4000.0, 8000.0]);
}

#[test]
fn errors_point_through_includes_and_macros_and_come_together() {
    let folder = Folder::new().with("parts.inp", "\n#define BAD (1 + \"two\")\nMATERIAL m matCond = 1 matThik = 2\n");
    let ran = folder.run(format!("{ONE_DAY}#include \"parts\"\nGAIN gnPower = BAD\nrunSerial = (1;\nRUN"));
    ran.fails(&["parts.inp:3:24", "did you mean `matThk`", "deck.cse:3:16", "parts.inp:2:18", "deck.cse:4:15"]);
    assert!(!ran.has_file("deck.rep"));
}

#[test]
fn a_comment_that_ends_in_a_backslash_takes_the_next_line() {
    assert_values("// #define OLD \\\n not input\n/* nor\n this */", &[("1", "1")]);
}

#[test]
fn echo_can_be_turned_off_and_nests() {
    let deck = format!(
        "{ONE_DAY}// first\n#echooff\n#echooff\n#echoon\nrunTitle = \"x\" // hidden\n#echoon\n#echoon\n// last\nRUN"
    );
    let report = run(&deck).file("deck.rep");
    assert!(report.contains("// first") && report.contains("// last") && report.contains("Run 001: x"));
    assert!(!report.contains("hidden"));
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_result() {
    let deck = format!("// 20 °C\n#define V 1 + \\\n 2\n{ONE_DAY}{} RUN", export("YEAR", &["V"]));
    let utf16: Vec<u8> = format!("\u{feff}{deck}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy: Vec<u8> = deck.replace('\n', "\r\n").chars().map(|c| c as u8).chain([0x1a]).collect();
    for bytes in [utf16, legacy, format!("\u{feff}{}", deck.replace('\n', "\r")).into_bytes()] {
        assert_eq!(Folder::new().run(bytes).rows(), [[3.0]]);
    }
}
