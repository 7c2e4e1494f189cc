//! The files that Modelica models write.

use crate::support::Folder;

/// The functions, declared as the Standard Library and the Buildings library have them.
const LIBRARY: &str = r#"
function print input String text, file; external "C" ModelicaInternal_print(text, file); end print;
function remove input String file; external "C" ModelicaInternal_removeFile(file); end remove;
function mkdir input String folder; external "C" ModelicaInternal_mkdir(folder); end mkdir;
function kind input String file; output Integer kind; external "C" kind = ModelicaInternal_stat(file); end kind;
function lines input String file; output Integer n; external "C" n = ModelicaInternal_countLines(file); end lines;
function store input String file, name; input Real m[1, 2]; input Boolean append = false; output Boolean ok;
  external "C" ok = ModelicaIO_writeRealMatrix(file, name, m, 1, 2, append, "4"); end store;
function load input String file, name; output Real m[1, 2];
  external "C" ModelicaIO_readRealMatrix(file, name, m, 1, 2, false); end load;
class Table extends ExternalObject;
  function constructor input String file; input Boolean heading; output Table id;
  external "C" id = fileWriterInit("", file, 2, heading); end constructor;
end Table;
function write input Table id; input String text; input Integer isMeta; external "C" writeLine(id, text, isMeta); end write;
class Json extends ExternalObject;
  function constructor input String file, keys[2]; output Json id;
  external "C" id = jsonWriterInit("", file, true, 2, keys); end constructor;
end Json;
function keep input Json id; input Real x[:]; external "C" cacheVals(id, x, size(x, 1)); end keep;
class Plot extends ExternalObject;
  function constructor input String name; output Plot id; external "C" id = plotInit("p.html", name, 2); end constructor;
end Plot;
function head input Plot id; input String text; external "C" plotSendString(id, text); end head;
function tail input Plot id; input String text; external "C" plotSendTerminalString(id, text); end tail;
function point input Plot id; input Real x[:]; external "C" plotSendReal(id, x); end point;
"#;

fn with_model(body: &str, files: &[(&str, &str)]) -> Folder {
    Folder::with(&[&[("m.mo", &*format!("model m {LIBRARY} {body} end m;"))], files].concat())
}

fn exists(folder: &Folder, name: &str) -> bool {
    folder.0.path().join(name).exists()
}

const LOG: &str = r#"parameter Real k = 1; Integer n(start = 0, fixed = true); Boolean a(start = false, fixed = true);
    initial algorithm remove("log.txt"); print("begin", "log.txt");
    equation a = pre(n) > 1; assert(time < 5, "late");
    algorithm when sample(1, 1) then
      n := n + 1;
      if n == 2 then print("even", "log.txt"); else print("odd", "log.txt"); end if;
      print(String(k*n), "log.txt");
      if n > 9 then print("never", "other.txt"); end if;
    end when;
    when terminal() then print("end", "log.txt"); end when;"#;

#[test]
fn lines_come_in_order_once_for_each_event_and_only_from_the_branch_taken() {
    let folder = with_model(LOG, &[("log.txt", "old\n")]);
    for command in ["check", "flatten", "analyze"] {
        folder.run(&format!("{command} m.mo")).succeeds();
        assert_eq!(folder.read("log.txt"), "old\n");
    }
    for engine in ["jit", "interpreter"] {
        folder.run(&format!("simulate m.mo --stop 3.5 --engine {engine}")).succeeds();
        assert_eq!(folder.read("log.txt"), "begin\nodd\n1\neven\n2\nodd\n3\nend\n");
    }
    assert!(!exists(&folder, "other.txt"));
}

#[test]
fn a_failed_run_keeps_its_lines_and_the_earlier_file() {
    let folder = with_model(LOG, &[("log.txt", "old\n")]);
    folder.run("simulate m.mo --stop 9").fails(1, &["late"]);
    assert_eq!(folder.read("log.txt"), "old\n");
    assert!(folder.read("log.partial.txt").starts_with("begin\nodd\n1\neven\n2\n"));
}

#[test]
fn runs_side_by_side_do_not_mix_their_lines() {
    let folder = with_model(LOG, &[]);
    folder.run("sweep m.mo --stop 2.5 --vary k=1:40 --jobs 4 --var n").succeeds();
    let text = folder.read("log.txt");
    assert!((1..=40).any(|k| text == format!("begin\nodd\n{k}\neven\n{}\nend\n", 2 * k)), "{text}");
}

#[test]
fn printing_appends_and_removing_removes() {
    let body = r#"initial algorithm print("new", "log.txt"); remove("gone.txt");"#;
    let folder = with_model(body, &[("log.txt", "old\n"), ("gone.txt", "")]);
    folder.run("simulate m.mo").succeeds();
    assert_eq!(folder.read("log.txt"), "old\nnew\n");
    assert!(!exists(&folder, "gone.txt"));
}

#[test]
fn a_model_writes_only_in_the_working_folder_and_to_no_input() {
    for (statement, phrase) in [
        (r#"print("x", "../out.txt");"#, "only in the working folder"),
        (r#"mkdir("a/../../b");"#, "only in the working folder"),
        (r#"print("x", "absent/out.txt");"#, "its folder does not exist"),
        (r#"print("x", "m.mo");"#, "is also an input"),
        (r#"remove("m.mo");"#, "is also an input"),
        (r#"print("x", "out.txt"); print(String(lines("out.txt")), "");"#, "which the model itself writes"),
        (r#"for k in 1:integer(time) loop print("x", "out.txt"); end for;"#, "known only at run time"),
    ] {
        let folder = with_model(&format!("initial algorithm {statement}"), &[]);
        let model = folder.read("m.mo");
        folder.run("simulate m.mo").fails(1, &[phrase, "m.mo:"]);
        assert_eq!(folder.read("m.mo"), model);
    }
}

#[test]
fn the_writers_lay_out_tables_json_and_plots() {
    let body = r##"Table table = Table("t.txt", true); Json json = Json("j.json", {"t", "say \"x\""});
        Plot first = Plot("first"), second = Plot("second"); String line;
        initial algorithm line := "# t"; write(table, line + " y\n", 1);
          head(second, "<2>"); tail(first, "</1>"); head(first, "<1>");
        algorithm when sample(0, 1) then line := String(time) + " "; write(table, line + String(time/3) + "\n", 0); end when;
        equation keep(json, {time, -0.125}); when sample(1, 1) then point(first, {time, time^2}); end when;"##;
    let folder = with_model(body, &[]);
    folder.run("simulate m.mo --stop 2.5").succeeds();
    assert_eq!(folder.read("t.txt"), "#1\ndouble csv(3,2)\n# t y\n0 0\n1 0.333333\n2 0.666667\n");
    assert_eq!(folder.read("j.json"), "{\n  \"t\" : 2.5000000000e+00,\n  \"say \\\"x\\\"\" : -1.2500000000e-01\n}\n");
    let page = folder.read("p.html");
    assert!(page.contains("<1>\n  const first = [[1, 2],\n    [1, 4]];\n</1>") && page.contains("<2>"), "{page}");

    let twice = r#"Table a = Table("t.txt", true), b = Table("./t.txt", false);
        initial algorithm write(a, "", 1); write(b, "", 1);"#;
    with_model(twice, &[]).run("simulate m.mo").fails(1, &["t.txt is written twice"]);
}

#[test]
fn a_stored_matrix_is_read_back_at_once_and_by_the_next_run() {
    let body = r#"function cached input Real k; output Real m[1, 2]; protected Boolean ok; algorithm
          if kind("tmp/cache/m.mat") == 1 then
            mkdir("tmp/cache"); ok := store("tmp/cache/m.mat", "a", [0, 0]);
            ok := store("tmp/cache/m.mat", "b", [k, k/3], append = true);
          end if;
          m := load("tmp/cache/m.mat", "b");
        end cached;
        parameter Real k = 3, m[1, 2] = cached(k); Real y = sum(m);"#;
    let folder = with_model(body, &[]);
    for k in [6, 9] {
        assert!(folder.run(&format!("simulate m.mo --set k={k} --var y -o -")).succeeds().ends_with("1,8\n"));
    }
}

/// The generator is seeded by the library's own function, which goes by its name.
#[test]
fn a_function_that_seeds_the_generator_draws_the_same_numbers_on_every_call() {
    let library = r#"package Modelica package Math package Random package Utilities
        impure function initializeImpureRandom input Integer seed; output Integer id; algorithm end initializeImpureRandom;
        end Utilities; end Random; end Math; end Modelica;"#;
    let body = r#"impure function draw input Integer id; output Real y;
          external "C" y = ModelicaRandom_impureRandom_xorshift1024star(id); end draw;
        impure function mean input Integer seed; output Real y = 0;
          protected Integer id = Modelica.Math.Random.Utilities.initializeImpureRandom(seed);
          algorithm for k in 1:10000 loop y := y + draw(id)/10000; end for; end mean;
        parameter Real a = mean(7), b = mean(7), c = mean(8);
        Boolean holds = a == b and a <> c and abs(a - 0.5) < 0.01;"#;
    let folder = with_model(body, &[("Modelica.mo", library)]);
    assert!(folder.run("simulate m.mo --var holds -o -").succeeds().ends_with("1,1\n"));
}
