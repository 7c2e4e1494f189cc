//! `cutset design` and `simulate --steady-start`, against closed forms.

use serde_json::Value;

use crate::circuits::*;

fn solved(statements: &[&str], question: &str) -> Value {
    json(&model(statements).run(&format!("design m.dym --format json {question}")).succeeds())
}

#[track_caller]
fn assert_value(solution: &Value, name: &str, expected: f64) {
    assert_near(solution["values"][name].as_f64().unwrap(), expected, 1e-7);
}

#[test]
fn a_diode_is_solved_and_sized_from_any_guess() {
    let circuit = ["parameter R = 1000 E = 5", "local v i", "1e-6*v' = (E - v)/R - i", "i = 1e-12*(exp(v/0.025) - 1)"];
    // With 1 mA, the diode drops 0.025*ln(1e9 + 1).
    let drop = 0.025 * (1e9f64 + 1.0).ln();
    for guess in ["0", "-100", "5", "15", "1e4"] {
        assert_value(&solved(&circuit, &format!("--set E={} --guess v={guess}", drop + 1.0)), "i", 1e-3);
        assert_value(
            &solved(&circuit, &format!("--known i=1e-3 --unknown R --guess v={guess} --guess R=1e-3")),
            "R",
            (5.0 - drop) * 1e3,
        );
    }
}

#[test]
fn roots_and_fourth_powers_are_solved_from_poor_guesses() {
    let tanks =
        ["parameter q = 0.6 k = 0.2", "local a b", "a' = q - k*sqrt(a - b)", "b' = k*sqrt(a - b) - 0.3*sqrt(b)"];
    for guesses in ["", "--guess a=1e6 --guess b=1e-6", "--guess a=-1 --guess b=5"] {
        assert_value(&solved(&tanks, guesses), "a", 13.0);
        assert_value(&solved(&tanks, &format!("--known a=8 --unknown k {guesses}")), "k", 0.3);
    }
    let plate = ["local T", "minimum T = 0", "1e3*T' = 1000 - 5.67e-8*T**4"];
    for guess in ["0", "1e-3", "1e6"] {
        assert_value(&solved(&plate, &format!("--guess T={guess}")), "T", (1000.0f64 / 5.67e-8).powf(0.25));
    }
}

#[test]
fn saturations_are_left_behind() {
    assert_value(&solved(&["local x = 50", "x' = 0.5 - tanh(x)"], ""), "x", 0.5f64.atanh());
    assert_value(&solved(&["local x = -1e3", "x' = 1 - arctan(x)"], ""), "x", 1f64.tan());
    let control = ["local T = 0 u", "u = max(0, min(1, 2*(20 - T)))", "100*T' = 30*u - T"];
    assert_value(&solved(&control, ""), "T", 1200.0 / 61.0);
    let valve = ["parameter k = 1e4", "local x", "x' = 3*k/(1 + k) - x"];
    assert_value(&solved(&valve, "--known x=1 --unknown k"), "k", 0.5);
}

#[test]
fn a_pendulum_rests_on_the_vertical() {
    let solution = solved(&PENDULUM, "");
    let value = |name: &str| solution["values"][name].as_f64().unwrap();
    assert!(value("x").abs() < 1e-9);
    assert_near(value("F") * value("y"), -9.81, 1e-9);
}

#[test]
fn a_derivative_can_be_given_or_freed() {
    // C*der(V) = (10 - V)/100 - V/500
    assert_value(&solved(&NETWORK, "--known der(C.V)=40"), "C.V", 5.0);
    assert_value(&solved(&NETWORK, "--known C.V=5 --unknown der(C.V)"), "der(C.V)", 40.0);
    assert_value(&solved(&NETWORK, "--known C.V=5 --known der(C.V)=20 --unknown C.C"), "C.C", 2e-3);
    assert_value(&solved(&SHAFT, "--known der(a)=5 --unknown torque"), "torque", 10.0);
}

#[test]
fn sensitivities_are_those_of_the_closed_form() {
    // R1 = (10 - V)*(R2 + 300)/V
    let rates = &solved(&NETWORK, "--known C.V=8 --known R2.R=200 --unknown R1.R --sensitivity")["sensitivities"];
    assert_near(rates["R1.R"]["C.V"].as_f64().unwrap(), -10.0 * 500.0 / 64.0, 1e-12);
    assert_near(rates["R1.R"]["R2.R"].as_f64().unwrap(), 0.25, 1e-12);
    assert_near(rates["R3.I"]["R2.R"].as_f64().unwrap(), -8.0 / 250_000.0, 1e-12);

    // x + x^3 = 2*p, through a parameter that depends on p, and a nonlinear loop.
    let cubic = ["parameter p = 1 twice = 2*p", "local x y", "x' = twice - x - y", "y = x**3"];
    let rates = &solved(&cubic, "--known p=5 --sensitivity")["sensitivities"];
    assert_near(rates["x"]["p"].as_f64().unwrap(), 2.0 / 13.0, 1e-9);
    assert_near(rates["y"]["p"].as_f64().unwrap(), 24.0 / 13.0, 1e-9);
}

#[test]
fn what_is_freed_heads_the_table() {
    let text = model(&NETWORK).run("design m.dym --known C.V=8 --unknown R1.R").succeeds();
    assert_eq!(text.lines().nth(1).unwrap().split_whitespace().take(3).collect::<Vec<_>>(), ["R1.R", "125", "Ohm"]);
}

#[test]
fn a_steady_start_stays_where_it_is() {
    let tanks = ["local a b", "a' = 0.6 - 0.2*sqrt(a - b)", "b' = 0.2*sqrt(a - b) - 0.3*sqrt(b)"];
    let control = ["local T = 0 u", "u = max(0, min(1, 2*(20 - T)))", "100*T' = 30*u - T"];
    let conserved = ["local a = 3 b", "a' = b - 2*a", "b' = 2*a - b"];
    let cases: [(&[&str], &str, f64); 5] = [
        (&conserved, "b", 6.0),
        (&NETWORK, "C.V", 25.0 / 3.0),
        (&SHAFT, "wb", 3.0),
        (&tanks, "a", 13.0),
        (&control, "T", 1200.0 / 61.0),
    ];
    for (statements, name, expected) in cases {
        let rows = model(statements)
            .run(&format!("simulate m.dym --steady-start --interval 0.5 --var {name} -o -"))
            .succeeds();
        rows.lines()
            .skip(1)
            .for_each(|row| assert_near(row.split_once(',').unwrap().1.parse().unwrap(), expected, 1e-6));
    }
}

#[test]
fn the_radiator_of_a_fluid_plant_is_sized() {
    let question = "design $ROOT/examples/Heating.mo --known valve.y=0.5 --unknown radiator.rating --format json";
    let solution = json(&crate::support::Folder::with(&[]).run(question).succeeds());
    // The room loses 120 W/K over 20 K. The pump's parabola meets that of two valves in parallel.
    let [valve, bypass] = [0.5005 * 0.4, 0.1].map(|kv: f64| kv * 990.0 / 3600.0 / 1e5f64.sqrt());
    let head = 3e4 / (1.0 + 3e4 * ((valve + bypass) / 0.3).powi(2));
    let water = 338.15 - 2400.0 / 6000.0 - 2400.0 / (4180.0 * valve * head.sqrt());
    let rating = 2400.0 / ((water - 290.15) / 50.0).powf(1.3);
    assert_near(solution["values"]["radiator.rating"].as_f64().unwrap(), rating, 1e-5);
}

#[test]
fn a_parameter_that_translation_would_evaluate_is_found_and_a_size_is_not() {
    let text = "model m
      function f input Real a; output Real y = 0; protected Integer i = 0;
      algorithm while i < 30000 loop i := i + 1; y := y + a/30000; end while; end f;
      parameter Real a = 1, length = 2, b = 1 annotation(Evaluate = true);
      Real y = f(a), z = 2*b, cells[integer(length)] = fill(length, integer(length));
    end m;";
    let folder = crate::support::Folder::with(&[("m.mo", text)]);
    let solved = |question| json(&folder.run(&format!("design m.mo --format json {question}")).succeeds());
    assert_value(&solved("--known y=3 --unknown a"), "a", 3.0);
    assert_value(&solved("--known a=4"), "y", 4.0);
    assert_value(&solved("--known z=5 --unknown b"), "b", 2.5);
    folder.run("design m.mo --known cells[1]=3 --unknown length").fails(1, &["length shapes the model"]);
}
