//! Users' names and descriptions stay text in every output.

use cutset_results::Records;

use crate::support::Folder;

/// A formula that is also markup, and tries to end whatever it stands in. `PLANT` in a file stands for it.
const WORDS: &str = "=1+1</script></title></text><!--<marquee onstart=go()>&lt;";

const MODEL: &str = r#"
block 'PLANT' "PLANT"
  type Mode = enumeration('PLANT' "PLANT");
  parameter Mode mode = Mode.'PLANT' "PLANT";
  parameter Real 'k PLANT'(unit = "PLANT", displayUnit = "PLANT") = 1 "PLANT" annotation(Dialog(group = "PLANT", tab = "PLANT"));
  parameter Real p = 1;
  CDL.Interfaces.RealOutput 'y PLANT'(unit = "PLANT", displayUnit = "PLANT", quantity = "PLANT") "PLANT"
    annotation(__cdl(brick = "PLANT"), Placement(transformation(extent = {{100, -20}, {140, 20}})));
  CDL.Reals.Sources.Constant 'c PLANT'(k = 'k PLANT') "PLANT"
    annotation(Placement(transformation(extent = {{0, 0}, {20, 20}})));
equation
  connect('c PLANT'.y, 'y PLANT');
  assert(p < 2, "PLANT");
  annotation(__cdl(generatePointlist = true, controlledDevice = "PLANT"),
    Icon(graphics = {Text(extent = {{0, 0}, {90, 40}}, textString = "PLANT", fontName = "PLANT")}),
    Diagram(graphics = {Text(extent = {{0, 0}, {90, 40}}, textString = "PLANT")}),
    Documentation(info = "PLANT", revisions = "<html>PLANT</html>"));
end 'PLANT';
"#;

const RULES: &str = "[[rule]]\nid = 'PLANT'\nname = 'PLANT'\ndescription = 'PLANT'\nresult = '[u] > 1'\nover = '1s'\nequipment = 'unit'";
const TWINS: &str = "[[equipment]]\nid = 'PLANT'\nname = 'PLANT'\ntags = 'unit'\n\
                     points = [{ id = 'u', column = 'PLANT', tags = 'u', unit = 'PLANT' }]";
const DECK: &str = r#"wfName = "day.epw" endDay = Jan 1 wuDays = 0 runTitle = "PLANT" METER "PLANT"
    EXPORT exType = UDT exFreq = YEAR exTitle = "PLANT" EXPORTCOL colHead = "PLANT" colVal = "PLANT"
    EXPORT exType = MTR exMeter = ALL exFreq = YEAR RUN"#;

/// The output of a command, which must hold the words in some form.
fn output(line: &str) -> String {
    let weather = String::from_utf8(crate::damage::epw_day()).unwrap();
    let table = "time,PLANT\n0,1\n1,2\n2,2\n3,2\n";
    let files = [
        ("m.mo", MODEL),
        ("r.toml", RULES),
        ("twins.toml", TWINS),
        ("t.csv", table),
        ("deck.cse", DECK),
        ("day.epw", &weather),
    ];
    let files = files.map(|(name, text)| (name, text.replace("PLANT", WORDS)));
    let folder = Folder::with(&files.each_ref().map(|(name, text)| (*name, text.as_str())));
    folder.run(line).succeeds();
    let text = folder.read(line.split_once(" -o ").map_or("deck.csv", |(_, file)| file));
    assert!(text.contains("marquee"), "{line} shows nothing of the words");
    text
}

const RULES_COMMAND: &str = "rules r.toml --data t.csv --twins twins.toml";

#[test]
fn words_are_never_markup() {
    let pages = ["simulate m.mo", "analyze m.mo", "cdl doc m.mo", "cdl points m.mo", "cdl points m.mo --tags"];
    let pages = pages.into_iter().chain(["compare t.csv t.csv", RULES_COMMAND]).map(|it| format!("{it} -o out.html"));
    for line in pages.chain(["simulate m.mo -o out.svg".into(), "compare t.csv t.csv -o out.svg".into()]) {
        let text = output(&line);
        assert!(!text.contains("<marquee") && !text.contains("1+1</script"), "{line}");
    }
}

#[test]
fn words_are_never_formulas() {
    let commands = ["simulate m.mo", "sweep m.mo --vary p=1,3 --var *", "cdl points m.mo", "cdl points m.mo --tags"];
    let lines = commands.into_iter().chain([RULES_COMMAND]).map(|command| format!("{command} -o out.csv"));
    for line in lines.chain(["study deck".into()]) {
        let text = output(&line);
        let mut cells = Records::new(&text, 0, b',').flatten();
        assert!(cells.all(|cell| !cell.text.starts_with(['=', '+', '@'])), "{line} gives\n{text}");
    }
}

#[test]
fn words_stay_within_the_labels_of_a_graph() {
    let model =
        r#"model m Real 'a\"]; b -> c [x=\"\\N&lt;'(start = 1); equation der('a\"]; b -> c [x=\"\\N&lt;') = 1; end m;"#;
    let graph = Folder::with(&[("m.mo", model)]).run("analyze m.mo --format dot").succeeds();
    let unescaped = graph.replace("\\\\", "").replace("\\\"", "");
    let outside: String = unescaped.split('"').step_by(2).collect();
    assert!(graph.contains("b -> c") && !outside.contains("b -> c") && !unescaped.contains("\\N"), "{graph}");
    assert!(graph.contains("&amp;lt;"), "{graph}");
}

#[test]
fn a_quoted_name_keeps_its_spaces_in_every_option_and_table() {
    let model = "model m input Real 'flow in'; parameter Real 'a gain'[2, 1] = [1; 1]; \
                 Real 'flow out' = 'a gain'[2, 1]*'flow in'; end m;";
    let folder = Folder::with(&[("m.mo", model), ("in.csv", "time,'flow in'\n0,2\n1,3\n")]);
    let sweep = ["sweep", "m.mo", "--input", "in.csv", "--vary", "'a gain'[2, 1]=5", "--var", "'flow out'"];
    assert!(folder.run_words(&sweep).succeeds().ends_with("\n1,5,15,ok,\n"));
}
