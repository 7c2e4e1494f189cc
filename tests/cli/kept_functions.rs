//! Functions that are too large to inline: there is one copy of each, and both engines give the same bits.

use crate::support::{Folder, lines};

/// Two series of `exp`, of which each call takes one, and Newton's method for the logarithm.
fn model(calls: usize) -> String {
    let series = |x: &str| lines(60, |k| format!("term := term*{x}/{k}; y := y + term;"));
    format!(
        "model m
          function exponential input Real x; output Real y = 1; protected Real term = 1;
          algorithm
            if x > 0 then {} else {} y := 1/y; end if;
          end exponential;
          function logarithm input Real y; output Real x = 0;
          algorithm
            while abs(exponential(x) - y) > 1e-14*y loop x := x - 1 + y/exponential(x); end while;
          end logarithm;
          Real x[{calls}](each start = -1, each fixed = true), y[{calls}];
        equation
          for i in 1:{calls} loop
            y[i] = exponential(x[i]);
            der(x[i]) = 1 + cos(i*time)*(logarithm(y[i]) - x[i]);
          end for;
        end m;",
        series("x"),
        series("(-x)"),
    )
}

#[test]
fn any_number_of_calls_share_one_printed_function() {
    let definitions = |calls: usize| {
        let flat = Folder::with(&[("m.mo", &model(calls))]).run("flatten m.mo").succeeds();
        flat[flat.find("\nfunction m.").expect("functions are printed")..].to_string()
    };
    assert!(definitions(2).contains("function m.exponential("));
    assert_eq!(definitions(100), definitions(2));
}

#[test]
fn the_interpreter_and_machine_code_agree_in_every_bit() {
    let folder = Folder::with(&[("m.mo", &model(20))]);
    let [compiled, interpreted] = ["jit", "interpreter"].map(|engine| {
        folder.run(&format!("simulate m.mo --stop 2 --tolerance 1e-9 --var y[20] --engine {engine} -o -")).succeeds()
    });
    assert_eq!(compiled, interpreted);
    let last: f64 = compiled.trim_end().rsplit(',').next().unwrap().parse().unwrap();
    assert!((last - std::f64::consts::E).abs() < 1e-7, "{last}");
}
