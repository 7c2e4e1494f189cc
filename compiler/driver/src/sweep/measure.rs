//! What a sweep keeps of each run.

use std::str::FromStr;
use std::time::Instant;

use cutset_flat::*;
use cutset_runtime::Recorder;
use cutset_source::Diagnostic;
use cutset_source::choice::VARIABLE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Final,
    Minimum,
    Maximum,
    Mean,
    Integral,
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim() {
            "final" => Ok(Measure::Final),
            "min" | "minimum" => Ok(Measure::Minimum),
            "max" | "maximum" => Ok(Measure::Maximum),
            "mean" => Ok(Measure::Mean),
            "integral" => Ok(Measure::Integral),
            _ => Err("expected final, min, max, mean or integral".into()),
        }
    }
}

/// One column of results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wanted {
    pub measure: Measure,
    pub name: String,
}

impl Wanted {
    /// A pattern inside a measure, as in `max(room.*)`, gets that one, and any other gets all of `measures`.
    pub fn select(model: &FlatModel, patterns: &[String], measures: &[Measure]) -> Result<Vec<Wanted>, Diagnostic> {
        let mut all = Vec::new();
        for pattern in patterns {
            let call = pattern.strip_suffix(')').and_then(|call| call.split_once('('));
            let own = call.and_then(|(measure, inner)| Some(([measure.parse().ok()?], inner)));
            let (measures, pattern) = own.as_ref().map_or((measures, pattern.as_str()), |(own, inner)| (own, *inner));
            for var in model.select(&[pattern.to_string()], VARIABLE)? {
                all.extend(measures.iter().map(|&measure| Wanted { measure, name: model.name(var) }));
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        all.retain(|wanted| seen.insert(wanted.heading()));
        Ok(all)
    }

    pub fn heading(&self) -> String {
        let measure = match self.measure {
            Measure::Final => "final",
            Measure::Minimum => "min",
            Measure::Maximum => "max",
            Measure::Mean => "mean",
            Measure::Integral => "integral",
        };
        format!("{measure}({})", self.name)
    }
}

/// Adds a state that integrates a variable, so that means and integrals are as accurate as the run itself.
pub(super) fn add_integral(model: &mut FlatModel, var: VarId) -> VarId {
    let origin = model[var].origin;
    let name = model.symbols.intern(&format!("integral({})", model.name(var)));
    let home = Origin { instance: InstanceId::TOP, ..origin };
    let integral = model.declare(Variable::new(name, home, Type::Real, Variability::Continuous));
    (model[integral].start, model[integral].nominal) = (Some(ExprId::ZERO), model[var].nominal);
    let (rate, integrand) = (model.derivative_of(integral), model.exprs.var(var));
    // At rest in the initial system, it does not disturb a steady start.
    let right = model.exprs.select(ExprId::INITIAL, ExprId::ZERO, integrand);
    let equation = Equation::new(model.exprs.var(rate), right, origin);
    model.equations.push(Equation { provenance: Provenance::Generated, ..equation });
    integral
}

/// The last, least and greatest value of each output of one run.
pub(super) struct Meter<'a> {
    outputs: Vec<[f64; 3]>,
    start: f64,
    /// The latest time of a step or a row.
    reached: f64,
    last_row: f64,
    pub warnings: Vec<Diagnostic>,
    deadline: Option<Instant>,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Meter<'a> {
    pub fn new(start: f64, deadline: Option<Instant>, is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Meter {
            outputs: Vec::new(),
            start,
            reached: start,
            last_row: start,
            warnings: Vec::new(),
            deadline,
            is_cancelled,
        }
    }

    pub fn has_left_the_start(&self) -> bool {
        self.reached > self.start
    }

    /// `output` is the position of the variable, and `integral` that of its integral if it has one.
    pub fn read(&self, measure: Measure, output: usize, integral: usize) -> f64 {
        let of = |position: usize| self.outputs.get(position).copied().unwrap_or([f64::NAN; 3]);
        match measure {
            Measure::Minimum => of(output)[1],
            Measure::Maximum => of(output)[2],
            Measure::Integral => of(integral)[0],
            Measure::Mean if self.last_row > self.start => of(integral)[0] / (self.last_row - self.start),
            Measure::Final | Measure::Mean => of(output)[0],
        }
    }
}

impl Recorder for Meter<'_> {
    fn row(&mut self, time: f64, values: &[f64]) -> Result<(), Diagnostic> {
        self.outputs.resize(values.len(), [f64::NAN; 3]);
        for (kept, &value) in self.outputs.iter_mut().zip(values) {
            *kept = [value, kept[1].min(value), kept[2].max(value)];
        }
        (self.last_row, self.reached) = (time, self.reached.max(time));
        Ok(())
    }

    fn glimpse(&mut self, values: &[f64]) {
        for ([_, least, greatest], &value) in self.outputs.iter_mut().zip(values) {
            (*least, *greatest) = (least.min(value), greatest.max(value));
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.is_empty() {
            self.warnings.push(warning);
        }
    }

    fn proceed(&mut self, time: f64) -> bool {
        self.reached = time;
        !(self.is_cancelled)() && self.deadline.is_none_or(|deadline| Instant::now() < deadline)
    }
}
