//! Small models, each with its flat form or its message, in `tests/dymola/language/`.
//!
//! A case is `=== title | options`, the text of `m.dym`, further files after `--- name`, and `>>>` with what `flatten`
//! prints. With `UPDATE_EXPECTED=1` the last part is written anew, to be reviewed in the diff.

use cutset_compiler::flat::{FlatModel, Node, Role};
use cutset_compiler::{Request, load};
use cutset_source::Sources;

use super::files_in;
use crate::support::Folder;

pub struct Case<'a> {
    heading: &'a str,
    pub files: &'a str,
    expected: &'a str,
}

pub fn cases(text: &str) -> impl Iterator<Item = Case<'_>> {
    text.split("=== ").skip(1).map(|case| {
        let (heading, rest) = case.split_once('\n').unwrap();
        let (files, expected) = rest.split_once(">>>\n").unwrap_or((rest, ""));
        Case { heading, files, expected }
    })
}

impl Case<'_> {
    fn output(&self) -> String {
        let mut texts = self.files.split("--- ");
        let mut files = vec![("m.dym", texts.next().unwrap())];
        files.extend(texts.map(|file| file.split_once('\n').unwrap()));
        let options = self.heading.split_once('|').map_or("", |(_, options)| options);
        let finished = Folder::with(&files).run(&format!("flatten m.dym {options}"));
        assert_eq!(finished.status, Some(finished.stderr.starts_with("error").into()), "{}", self.heading);
        format!("{}{}\n", finished.stderr, finished.stdout)
    }
}

#[test]
fn each_model_gives_its_flat_form_or_its_message() {
    for path in files_in("tests/dymola/language", "txt") {
        let text = std::fs::read_to_string(&path).unwrap();
        if std::env::var_os("UPDATE_EXPECTED").is_some() {
            let written =
                cases(&text).map(|case| format!("=== {}\n{}>>>\n{}", case.heading, case.files, case.output()));
            std::fs::write(&path, format!("{}\n", written.collect::<String>().trim_end())).unwrap();
            continue;
        }
        for case in cases(&text) {
            let output = case.output();
            assert!(output.trim() == case.expected.trim(), "{}: {}\n{output}", path.display(), case.heading);
        }
    }
}

fn flat(text: &str) -> FlatModel {
    load(&Request::text("m.dym", text), &Sources::default()).unwrap()
}

#[test]
fn comments_give_units_and_descriptions() {
    let model = flat(
        "model m { A tank }
           parameter area = 2 { [m2] Cross  section } k = 1
           local inflow outflow { [m3/s] Flows }
           local plain ->
                 level { Height of the water }
         end",
    );
    let notes = |name| {
        let variable = &model[model.find(name).unwrap()];
        (&model.symbols[variable.unit], &model.symbols[variable.description])
    };
    assert_eq!(notes("area"), ("m2", "Cross section"));
    assert_eq!([notes("inflow"), notes("outflow")], [("m3/s", "Flows"); 2]);
    assert_eq!([notes("k"), notes("plain")], [("", ""); 2]);
    assert_eq!(notes("level"), ("", "Height of the water"));
}

#[test]
fn the_outermost_nominal_value_or_bound_counts() {
    let model =
        flat("model m; model a; local p; nominal p = 1; minimum p = 2; end; nominal a.p = 3; maximum a.p = 4; end");
    let p = &model[model.find("a.p").unwrap()];
    assert_eq!([p.nominal, p.min, p.max].map(|value| model.exprs.as_number(value.unwrap()).unwrap()), [3.0, 2.0, 4.0]);
}

#[test]
fn the_experiment_may_use_parameters() {
    let model = flat("model m; parameter tau = 2*half half = 1.5; experiment start = -1 stop = 10*tau; end");
    assert_eq!((model.experiment.start, model.experiment.stop), (Some(-1.0), Some(30.0)));
}

#[test]
fn only_the_top_model_has_inputs() {
    let model = flat("model m; input u; model a; input u; end; end");
    assert_eq!(["u", "a.u"].map(|name| model[model.find(name).unwrap()].role), [Role::Input, Role::Declared]);
}

#[test]
fn jumps_cause_events_and_kinks_do_not() {
    let events = |expression: &str| {
        let model = flat(&format!("function step(x) = x > 1\nmodel m; local x y; y = {expression}; end"));
        let mut count = 0;
        cutset_compiler::flat::Memo::default().walk(&model.exprs, model.equations[0].right, |id| {
            count += usize::from(matches!(model.exprs[id], Node::Held(_)));
            true
        });
        count
    };
    assert_eq!(["x <= 1", "step(x)", "entier(x)", "ceil(x)", "mod(x, 2)", "sign(x)"].map(events), [1, 1, 1, 1, 1, 2]);
    assert_eq!(["abs(x)", "min(x, 1)", "max(x, 1)"].map(events), [0; 3]);
}
