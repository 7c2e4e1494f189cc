use cutset_compiler::run::{Method, Outcome, Recorder, Scenario, Settings};
use cutset_compiler::{Engine, Request, Translation, load, translate};
use cutset_source::{Diagnostic, Sources};

/// Two-pin parts. Current is positive from A to B.
const PARTS: &str = "
model type R; cut A (Va / I) B (Vb / -I); main path P <A - B>; parameter R; R*I = Va - Vb; end
model type C; cut A (Va / I) B (Vb / -I); main path P <A - B>; parameter C; local V; V = Va - Vb; C*V' = I; end
model type L; cut A (Va / I) B (Vb / -I); main path P <A - B>; parameter L; L*I' = Va - Vb; end
model type E; cut A (Va / I) B (Vb / -I); main path P <A - B>; input V; V = Vb - Va; end
model type G; main cut A (V / .); V = 0; end
model type D; cut A (Va / I) B (Vb / -I); main path P <A - B>; local s; Va - Vb = s*(if s < 0 then 1 else 1e-9); I = s*(if s < 0 then 1e-9 else 1); end
";

/// The body of a DYMOLA model, and how to run it.
pub struct Case {
    text: String,
    pub run: Scenario,
    pub engine: Engine,
    pub settings: Vec<&'static str>,
}

#[derive(Default)]
pub struct Trace {
    names: Vec<String>,
    pub rows: Vec<(f64, Vec<f64>)>,
    pub warnings: Vec<String>,
    pub outcome: Outcome,
    pub states: Vec<String>,
}

/// The model's first line is line 1, and the parts follow it in a library of their own.
pub fn case(body: &str, stop: f64) -> Case {
    let settings = Settings {
        start: 0.0,
        stop,
        interval: stop / 50.0,
        tolerance: 1e-9,
        method: Method::Auto,
        max_step: f64::INFINITY,
    };
    let run = Scenario { settings, changes: Vec::new(), event_rows: true };
    Case { text: format!("model m; {body}\n{PARTS}\nend"), run, engine: Engine::Jit, settings: Vec::new() }
}

#[track_caller]
pub fn simulate(body: &str, stop: f64) -> Trace {
    case(body, stop).succeeds()
}

impl Case {
    pub fn with(mut self, change: impl FnOnce(&mut Settings)) -> Case {
        change(&mut self.run.settings);
        self
    }

    /// The rows so far, and the message if it failed.
    pub fn attempt(&self) -> (Trace, Option<String>) {
        let (sources, mut trace) = (Sources::default(), Trace::default());
        let settings = self.settings.iter().map(|setting| setting.parse().unwrap()).collect();
        let outcome =
            load(&Request { settings, ..Request::text("m.dym", self.text.clone()) }, &sources).and_then(|model| {
                let outputs: Vec<_> = model.public_variables().collect();
                trace.names = outputs.iter().map(|&var| model.name(var)).collect();
                let (program, warnings) =
                    translate(model, &Translation { outputs, engine: self.engine, ..Translation::default() })?;
                let plan = program.plan();
                trace.states = plan.dynamics.states.all.iter().map(|&state| plan.model.name(state)).collect();
                trace.warnings = warnings.iter().map(Diagnostic::to_string).collect();
                trace.outcome = program.run(&self.run, &mut (), &mut trace)?;
                Ok(())
            });
        (trace, outcome.err().map(|error| error.render(&sources, false)))
    }

    #[track_caller]
    pub fn succeeds(&self) -> Trace {
        let (trace, error) = self.attempt();
        assert!(error.is_none(), "{}", error.unwrap_or_default());
        trace
    }

    #[track_caller]
    pub fn fails(&self, phrases: &[&str]) -> Trace {
        let (trace, error) = self.attempt();
        let message = error.expect("the run should fail");
        phrases.iter().for_each(|phrase| assert!(message.contains(phrase), "`{phrase}` is missing from\n{message}"));
        trace
    }
}

impl Recorder for Trace {
    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        assert!(values.iter().all(|value| value.is_finite()) && self.rows.last().is_none_or(|(last, _)| *last <= time));
        self.rows.push((time, values.to_vec()));
        Ok(())
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning.to_string());
    }
}

impl Trace {
    pub fn series(&self, name: &str) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        let column = self.names.iter().position(|each| each == name).unwrap_or_else(|| panic!("no column {name}"));
        self.rows.iter().map(move |(time, values)| (*time, values[column]))
    }

    pub fn first(&self, name: &str) -> f64 {
        self.series(name).next().unwrap().1
    }

    pub fn last(&self, name: &str) -> f64 {
        self.series(name).next_back().unwrap().1
    }

    /// The times that have two rows.
    pub fn event_times(&self) -> Vec<f64> {
        self.rows.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0).collect()
    }

    #[track_caller]
    pub fn follows(&self, name: &str, tolerance: f64, exact: impl Fn(f64) -> f64) {
        for (time, value) in self.series(name) {
            assert!((value - exact(time)).abs() <= tolerance, "{name} is {value} at {time}, not {}", exact(time));
        }
    }

    #[track_caller]
    pub fn has_events_at(&self, tolerance: f64, exact: &[f64]) {
        let found = self.event_times();
        let agree = found.len() == exact.len() && found.iter().zip(exact).all(|(a, b)| (a - b).abs() <= tolerance);
        assert!(agree, "events at {found:?}, not {exact:?}");
    }
}

#[track_caller]
pub fn near(value: f64, exact: f64, tolerance: f64) {
    assert!((value - exact).abs() <= tolerance, "{value} is not {exact}");
}
