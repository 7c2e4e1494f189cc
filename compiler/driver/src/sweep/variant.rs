//! One translation of the swept model, and which runs it can serve.

use cutset_backend::{Translation, translate};
use cutset_flat::*;
use cutset_runtime::plan::{Block, Plan};
use cutset_runtime::{Inputs, Program, Settings};
use cutset_source::choice::{VARIABLE, VARY};
use cutset_source::{Diagnostic, Sources};
use rustc_hash::FxHashMap;

use super::measure::{Measure, Wanted, add_integral};

/// The model that is swept, which has to be loaded again for values that change its shape.
pub trait Subject: Sync {
    type Inputs: Inputs + Clone + Send + Sync;

    /// The flat model with these values set.
    fn load(&self, settings: &[Setting], sources: &Sources) -> Result<FlatModel, Diagnostic>;

    /// What drives its inputs, and warnings about that.
    fn drive(&self, model: &mut FlatModel, span: &Settings) -> Result<(Self::Inputs, Vec<Diagnostic>), Diagnostic>;
}

pub(super) struct Variant<I> {
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
    pub inputs: I,
    /// For each varied name: its variable, and the parameter that holds its value.
    holders: Vec<(VarId, VarId)>,
    /// The positions of the varied names on which this translation's shape depends.
    pub shaping: Vec<usize>,
    /// For each result: the positions of its variable and of that one's integral among the outputs.
    pub readings: Vec<(usize, usize)>,
}

impl<I> Variant<I> {
    /// `model` has been loaded with `settings`. The outputs of `translation` are ignored.
    pub fn new(
        mut model: FlatModel,
        inputs: I,
        settings: &[Setting],
        wanted: &[Wanted],
        translation: &Translation,
    ) -> Result<Self, Diagnostic> {
        let mut holders = Vec::new();
        for Setting { name, .. } in settings {
            let var = model.resolve(name, VARY)?;
            holders.push((var, hold(&mut model, var)));
        }
        let (mut outputs, mut readings) = (Vec::new(), Vec::new());
        let mut known = FxHashMap::<&str, (usize, Option<usize>)>::default();
        for Wanted { measure, name } in wanted {
            if !known.contains_key(name.as_str()) {
                outputs.push(model.resolve(name, VARIABLE)?);
            }
            let (output, integral) = known.entry(name).or_insert((outputs.len() - 1, None));
            if matches!(measure, Measure::Mean | Measure::Integral) && integral.is_none() {
                *integral = Some(outputs.len());
                outputs.push(add_integral(&mut model, outputs[*output]));
            }
            readings.push((*output, integral.unwrap_or(*output)));
        }
        let finds_extremes = wanted.iter().any(|it| matches!(it.measure, Measure::Minimum | Measure::Maximum));
        let (program, warnings) = translate(model, &Translation { outputs, finds_extremes, ..translation.clone() })?;
        let shapes = program.plan().shaping_parameters();
        let shaping = (0..holders.len()).filter(|&position| shapes.contains(&holders[position].1)).collect();
        Ok(Variant { program, warnings, inputs, holders, shaping, readings })
    }

    /// A warning for each varied start value that the initial system does not use.
    pub fn idle_starts(&self) -> impl Iterator<Item = Diagnostic> {
        let Plan { model, initialization, .. } = self.program.plan();
        let conditions =
            initialization.sorted.blocks.iter().flat_map(Block::equations).chain(&initialization.redundant);
        let mut seen = Memo::default();
        conditions.for_each(|equation| seen.walk(&model.exprs, equation.right, |_| true));
        let is_idle = move |&&(var, holder): &&(VarId, VarId)| {
            var != holder
                && model[var].role != Role::Input
                && model.exprs.find_var(holder).is_none_or(|id| seen.get(id).is_none())
        };
        self.holders.iter().filter(is_idle).map(|&(var, _)| {
            Diagnostic::warning(format!("varying {} changes only a guess", model.name(var)))
                .at(model[var].origin.span, "equations determine this variable, also at the start")
        })
    }

    pub fn changes(&self, settings: &[Setting]) -> Result<Vec<(VarId, f64)>, Diagnostic> {
        let model = &self.program.plan().model;
        let change = |(&(var, holder), setting): (&(VarId, VarId), &Setting)| {
            model.parse_value(var, &setting.value).map(|value| (holder, value))
        };
        self.holders.iter().zip(settings).map(change).collect()
    }

    /// Whether these changes leave every value that the translation rests on as it is.
    pub fn serves(&self, changes: &[(VarId, f64)]) -> bool {
        let values = &self.program.plan().parameters.values;
        self.shaping.iter().all(|&position| values[changes[position].0] == changes[position].1)
    }
}

/// A start value becomes a parameter, so that it can change wherever the translation has put it.
fn hold(model: &mut FlatModel, var: VarId) -> VarId {
    let Variable { origin, value_type, start, free, .. } = model[var];
    if model[var].is_parameter() && !free {
        return var;
    }
    let holder = model.generate("start", origin, value_type, Variability::Parameter);
    (model[holder].binding, model[var].start) = (start, Some(model.exprs.var(holder)));
    holder
}
