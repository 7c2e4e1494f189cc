//! Messages about faulty models and questions. Each suggestion is tested by following it.

use crate::circuits::*;
use crate::support::Folder;

const IN_THE_MODEL: &str = "the fault is in the model's equations";
const IN_THE_START: &str = "the fault is in the initial conditions";
const IN_THE_QUESTION: &str = "the fault is in the design question";

/// The model must be refused in these words, and be sound once `old` is replaced by `new`.
#[track_caller]
fn mended(statements: &[&str], phrases: &[&str], (old, new): (&str, &str)) {
    let text = model_text(statements);
    assert!(text.contains(old));
    let folder = Folder::with(&[("m.dym", &text), ("mended.dym", &text.replace(old, new))]);
    folder.run("check m.dym").fails(1, phrases);
    folder.run("check mended.dym").succeeds();
}

#[test]
fn a_circuit_without_a_ground_has_no_reference() {
    let parts =
        ["use (voltage) E", "use (resistor) R(1) load(10)", "use (capacitor) C1(1) C2(2) C3(1)", "use (diode) D1 D2"];
    for circuit in [
        "connect E loop (R to C1 to C2 to C3 to (load par D1 par D2))",
        "connect E loop (R to D1 to (C1 par C2 par load) to (C3 par D2))",
    ] {
        let statements = [&parts[..], &[circuit, "E.V = sin(Time)"]].concat();
        let phrases = ["E.Va, E.Vb", "have no reference", "m.dym:6:", IN_THE_MODEL, "ground"];
        mended(&statements, &phrases, ("E.V =", "submodel (Electrical.ground) G; connect G at E:A; E.V ="));
        model(&statements).run("design m.dym").fails(1, &phrases);
    }
}

#[test]
fn ideal_sources_in_parallel_are_named() {
    let parts =
        ["use (ground) G", "use (voltage) E0 E1 E2", "use (resistor) R0(1) R(1)", "E0.V = 1; E1.V = 1; E2.V = 2"];
    for circuit in ["connect G to (E1 par E2) to R to E0 to R0 to G", "connect G to E0 to R0 to (E1 par E2) to R to G"]
    {
        let statements = [&parts[..], &[circuit, "{ }"]].concat();
        let phrases = ["E1 and E2 fix the same potentials", "E1.I and E2.I", IN_THE_MODEL, "resistance in series"];
        model(&statements).run("check m.dym").fails(1, &phrases);
        let circuit = circuit.replace("par E2", "par (E2 to extra)");
        model(&[&parts[..], &["use (resistor) extra(1)", &circuit]].concat()).run("check m.dym").succeeds();
    }
    let shorted = ["use (ground) G", "use (voltage) E", "connect G to E to G", "E.V = 1"];
    mended(
        &shorted,
        &["E is short-circuited"],
        ("connect G to E", "submodel (Electrical.resistor) R(1); connect G to E to R"),
    );
}

#[test]
fn ideal_sources_in_series_are_named() {
    let statements = [
        "use (ground) G",
        "use (current) J1 J2",
        "use (resistor) R(1) shunt(9)",
        "J1.I = 1; J2.I = 2",
        "connect G to J1 to J2 to (R par shunt) to G",
    ];
    let phrases = ["J1 and J2 fix the same flow", "J1.Vb and J2.Va", "resistance in parallel"];
    mended(&statements, &phrases, ("J2 to (R par shunt)", "(J2 par shunt) to R"));
}

#[test]
fn a_flow_into_an_open_end_is_named() {
    let statements = ["use (ground) G", "use (current) J", "use (resistor) R(1)", "J.I = 1", "connect G to J to R"];
    mended(&statements, &["the flow through J and R is fixed", "connect the open end"], ("J to R", "J to R to G"));
}

#[test]
fn conditions_and_when_clauses_are_not_named_by_their_helpers() {
    let text = "model M Boolean c; discrete Real x; equation c = time > 1; c = time > 2;
      when time > 1 then x = 1; end when; when c then x = 2; end when; end M;";
    let finished = Folder::with(&[("M.mo", text)]).run("analyze M.mo");
    finished.fails(1, &["2 equations too many", "4 equations determine c and x"]);
    assert_holds(&finished.stdout, &["4 equations for 2 variables", "c = time > 2", "edge(c)"]);
}

#[test]
fn what_is_not_connected_is_named() {
    mended(&NETWORK[..5], &["nothing determines E.V", "E.V is an input"], ("end", "E.V = 1; end"));
    let loose = [&NETWORK[..], &["use (resistor) spare(5)"]].concat();
    mended(&loose, &["spare is not connected to anything"], ("E.V = 10", "E.V = 10; connect spare par C"));
}

/// A ladder whose 17th resistor is of a type with these equations.
fn ladder_with(equations: &str) -> Folder {
    let odd = format!(
        "model type odd\ncut A (Va / I) B (Vb / -I); main path P <A - B>; parameter R; local V\n{equations}\nend\n"
    );
    let section = |k: usize| {
        let (class, before) = (
            if k == 17 { "odd" } else { "Electrical.resistor" },
            if k == 0 { "E".into() } else { format!("R{}", k - 1) },
        );
        format!("submodel ({class}) R{k}(1); use (capacitor) C{k}(1); connect {before} to R{k} to C{k} to G")
    };
    let sections: Vec<String> = (0..40).map(section).collect();
    let own = ["use (ground) G", "use (voltage) E", "connect G to E", "E.V = 1"];
    let statements: Vec<&str> = own.into_iter().chain(sections.iter().map(String::as_str)).collect();
    Folder::with(&[("m.dym", &(odd + &model_text(&statements)))])
}

#[test]
fn a_fault_deep_in_a_large_model_is_found() {
    ladder_with("V = Va - Vb\nR*I = V").run("check m.dym").succeeds();
    ladder_with("V = Va - Vb").run("check m.dym").fails(1, &["nothing determines R17.", "no equation uses R17.R"]);
    let doubled = ladder_with("V = Va - Vb\nR*I = V\nI = V/R").run("check m.dym");
    doubled.fails(1, &["1 equation too many", "m.dym:4:1", "m.dym:5:1", "in R17"]);
    assert_eq!(doubled.stderr.matches("┌─").count(), 2, "{}", doubled.stderr);
}

#[test]
fn dependent_equations_and_zero_coefficients_are_found() {
    mended(
        &["local x y", "x + y = 1", "2*x + 2*y = 2"],
        &["depend on each other", "x and y", IN_THE_MODEL],
        ("2*y", "y"),
    );
    mended(&["parameter k = 0", "local x", "k*x = 1"], &["give k a value other than zero"], ("k = 0", "k = 1"));
    let shorted = ["use (ground) G", "use (voltage) E", "use (resistor) R(0)", "connect G to E to R to G", "E.V = 1"];
    mended(&shorted, &["with R.R = 0, nothing determines", "give R.R a value"], ("R(0)", "R(2)"));
}

#[test]
fn clashing_initial_conditions_are_told_from_a_faulty_model() {
    let tied = ["local x y", "x' = -x", "y = x", "initial x = 1", "initial y = 3"];
    let phrases =
        ["contradict each other", "y would have to be 3, but comes out as 1", "m.dym:5:", "m.dym:6:", IN_THE_START];
    mended(&tied, &phrases, ("y = 3", "y = 1"));
    mended(
        &["local y", "y = 2 + Time", "initial y = 3"],
        &["contradicts the model", IN_THE_START],
        ("initial y = 3", ""),
    );
    let dependent = ["local x y", "x' = -x", "y' = -y", "initial x + y = 1", "initial 2*x + 2*y = 3"];
    mended(&dependent, &["contradict each other", "comes out as 2 = 3", IN_THE_START], ("2*y", "y"));
}

/// The question must be refused in these words. Returns the options that the first suggestion names.
#[track_caller]
fn advice(folder: &Folder, question: &str, phrases: &[&str]) -> String {
    let finished = folder.run(&format!("design m.dym {question}"));
    finished.fails(1, phrases);
    let help = finished.stderr.lines().find(|line| line.contains("help:")).unwrap();
    help[help.find("--").unwrap_or(0)..].split(", ").next().unwrap().replace('\'', "")
}

#[test]
fn a_conserved_quantity_asks_for_a_known() {
    let exchange = ["local a = 1 b c = 1 d", "a' = b - 2*a", "b' = 2*a - b", "c' = (d - c)**3 + d - c", "2*d' = -c'"];
    for (statements, knowns) in [(&["local a = 1 b", exchange[1], exchange[2]][..], 1), (&exchange[..], 2)] {
        let folder = model(statements);
        let mut question = String::new();
        while question.matches("--known").count() < knowns {
            question +=
                &format!(" {}", advice(&folder, &question, &["conserved", IN_THE_QUESTION]).replace("VALUE", "3"));
        }
        let values = json(&folder.run(&format!("design m.dym {question} --format json")).succeeds());
        assert_near(values["values"]["b"].as_f64().unwrap(), 6.0, 1e-9);
    }
}

#[test]
fn a_free_body_rests_where_it_is_told() {
    let folder = model(&[
        "local a = 2 b u v force",
        "a' = u",
        "b' = v",
        "u' = force",
        "2*v' = -force",
        "force = 5*(b - a - 1) + 3*(v - u)",
    ]);
    let added = advice(&folder, "", &["conserved"]).replace("VALUE", "7");
    let values = json(&folder.run(&format!("design m.dym {added} --format json")).succeeds());
    assert_near(values["values"]["b"].as_f64().unwrap(), 8.0, 1e-9);
    assert_holds(&folder.run("simulate m.dym --steady-start --var b --interval 1 -o -").succeeds(), &["\n0,3\n"]);
}

#[test]
fn a_shaft_that_turns_for_ever_asks_for_its_speed() {
    let folder = model(&SHAFT);
    for question in ["", "--known a=0"] {
        let added = advice(&folder, question, &["--unknown 'der(", IN_THE_QUESTION]);
        let added = if question.is_empty() { &added } else { "--unknown der(a)" };
        let values = json(&folder.run(&format!("design m.dym {question} {added} --format json")).succeeds());
        assert_near(values["values"]["wb"].as_f64().unwrap(), 3.0, 1e-9);
    }
}

#[test]
fn an_elastic_shaft_turns_with_a_steady_twist() {
    let folder = model(&[
        "submodel (Rotational.inertia) motor(1) load(2)",
        "submodel Rotational.torque Rotational.gear(4) Rotational.damper(3)",
        "submodel (Rotational.spring) soft(10) stiff(30)",
        "submodel (Rotational.torque) drag",
        "connect torque to motor to gear to (soft par stiff par damper) to load to drag",
        "torque.tau = 5; drag.tau = -2*load.w",
    ]);
    let added = advice(&folder, "", &["turns for ever"]);
    assert_eq!(added.matches("--unknown").count(), 2, "{added}");
    let values = &json(&folder.run(&format!("design m.dym {added} --format json")).succeeds())["values"];
    // The load takes 4*5, at the speed 20/2, and the springs share that as 1 to 3.
    for (name, expected) in [("load.w", 10.0), ("motor.w", 40.0), ("soft.tau", 5.0)] {
        assert_near(values[name].as_f64().unwrap(), expected, 1e-9);
        let rows = folder.run(&format!("simulate m.dym --steady-start --interval 0.25 --var {name} -o -")).succeeds();
        rows.lines()
            .skip(1)
            .for_each(|row| assert_near(row.split_once(',').unwrap().1.parse().unwrap(), expected, 1e-5));
    }
}

#[test]
fn several_shafts_that_turn_are_not_taken_for_conserved() {
    let folder = model(&[&SHAFT[..], &["local c wc", "c' = wc", "wc' = 4 - wc"]].concat());
    let added = advice(&folder, "", &["turns for ever"]);
    let values = json(&folder.run(&format!("design m.dym {added} --format json")).succeeds());
    assert_near(values["values"]["der(c)"].as_f64().unwrap(), 4.0, 1e-9);
}

#[test]
fn a_question_that_asks_too_much_is_told_what_to_free() {
    let folder = model(&NETWORK);
    advice(
        &folder,
        "--known C.V=8",
        &["free one of R1.R, R2.R and R3.R with", "--unknown 'der(C.V)'", IN_THE_QUESTION],
    );
    for freed in ["R1.R", "R2.R", "R3.R", "der(C.V)"] {
        folder.run(&format!("design m.dym --known C.V=8 --unknown {freed}")).succeeds();
    }
    advice(&folder, "--known C.V=8 --unknown C.C", &["C.C has no influence on the steady state", IN_THE_QUESTION]);
}

#[test]
fn a_question_that_asks_too_little_is_told_what_to_give() {
    let folder = model(&NETWORK);
    for (question, kept, phrase) in [
        ("--unknown R1.R", "--unknown R1.R", "lacks 1 known: nothing determines R1.R"),
        ("--unknown R1.R --known E.V=3", "--unknown R1.R", "the model fixes E.V whatever is freed"),
        ("--unknown R1.R --unknown R2.R", "--unknown R1.R --unknown R2.R", "lacks 2 knowns"),
        (
            "--unknown R1.R --unknown R2.R --known R1.I=1 --known R2.I=2",
            "--unknown R1.R --unknown R2.R --known R1.I=1",
            "ties the knowns",
        ),
    ] {
        let added = advice(&folder, question, &[phrase, IN_THE_QUESTION]).replace("VALUE", "4");
        folder.run(&format!("design m.dym {kept} {added}")).succeeds();
    }
}

#[test]
fn open_cuts_can_be_closed_by_knowns() {
    let folder = model(&["cut A (v / i) B (w / -i)", "2*i = v - w"]);
    let finished = folder.run("design m.dym");
    finished.fails(1, &["2 equations too few"]);
    let added = finished.stderr.split("alone, add ").nth(1).unwrap().lines().next().unwrap().replace("VALUE", "1");
    folder.run(&format!("design m.dym {added}")).succeeds();
}

#[test]
fn an_input_without_a_value_is_blamed_though_its_cut_is_connected() {
    let model = "model m
  submodel (Thermal.source) heater
  submodel (Thermal.temperature) outdoors
  connect heater at outdoors
  heater.Q = 1
end";
    let message = Folder::with(&[("m.dym", model)]).run("check m.dym").stderr;
    assert!(message.contains("outdoors.T is an input: add the equation outdoors.T = …"), "{message}");
}
