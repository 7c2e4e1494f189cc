//! Carries out the runs of a sweep on several threads. A row depends on its run alone, not on threads or shards.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use cutset_backend::Translation;
use cutset_flat::{FlatModel, Setting, rounded_text};
use cutset_runtime::{Ending, Scenario, Settings};
use cutset_source::choice::TIME_LIMIT;
use cutset_source::{Diagnostic, Sources};

use super::measure::{Meter, Wanted};
use super::plan::Plan;
use super::pool::Pool;
use super::variant::{Subject, Variant};

/// How many translations for other shapes are kept for later runs.
const MOST_KEPT: usize = 16;

/// One finished run.
pub struct Row {
    /// In the whole sweep, from 1.
    pub number: u64,
    pub settings: Vec<Setting>,
    /// `None` if it has failed.
    pub results: Option<Vec<f64>>,
    /// Why it failed, or else a warning, on one line.
    pub remark: String,
}

type Translated<I> = Result<Arc<Variant<I>>, String>;
type Kept<I> = VecDeque<(Vec<Setting>, Arc<OnceLock<Translated<I>>>)>;

pub struct Sweep<'a, S: Subject> {
    subject: &'a S,
    plan: &'a Plan,
    span: Settings,
    translation: Translation,
    pub wanted: Vec<Wanted>,
    /// The values that `base` was translated for. They are the same in every shard.
    reference: Vec<Setting>,
    base: Arc<Variant<S::Inputs>>,
    kept: Mutex<Kept<S::Inputs>>,
    translations: AtomicU64,
    pub warnings: Vec<Diagnostic>,
}

impl<'a, S: Subject> Sweep<'a, S> {
    /// `choose` looks at the flat model, and says over which time it runs and which results are wanted.
    pub fn new<E: From<Diagnostic>>(
        subject: &'a S,
        plan: &'a Plan,
        translation: Translation,
        sources: &Sources,
        choose: impl Fn(&FlatModel) -> Result<(Settings, Vec<Wanted>), E>,
    ) -> Result<Self, E> {
        let attempt = |reference: Vec<Setting>| -> Result<Self, E> {
            let mut model = subject.load(&reference, sources).map_err(|error| plan.reworded(error))?;
            for setting in plan.first_values(2).flatten() {
                model.parse_value(model.resolve(&setting.name, plan.option_of(&setting.name))?, &setting.value)?;
            }
            let (span, wanted) = choose(&model)?;
            let (inputs, mut warnings) = subject.drive(&mut model, &span)?;
            let base = Arc::new(Variant::new(model, inputs, &reference, &wanted, &translation)?);
            warnings.extend(base.warnings.iter().cloned().chain(base.idle_starts()));
            let (translation, kept, translations) = (translation.clone(), Mutex::default(), AtomicU64::new(1));
            Ok(Sweep { subject, plan, span, translation, wanted, reference, base, kept, translations, warnings })
        };
        // A zero may remove a term, so the translation that serves most runs is one without zeros.
        let is_zero = |setting: &Setting| setting.value.parse() == Ok(0.0);
        let candidates = plan.first_values(3).map(|values| values.take(3).collect::<Vec<_>>());
        let candidates: Vec<Vec<Setting>> = candidates
            .map(|mut values| {
                values.sort_by_key(is_zero);
                values
            })
            .collect();
        let reference =
            |choice: usize| candidates.iter().map(|values| values[choice.min(values.len() - 1)].clone()).collect();
        // If the model cannot be translated for any of a few values, the fault is not one run's.
        let choices = candidates.iter().map(Vec::len).max().unwrap_or(0);
        attempt(reference(0))
            .or_else(|error| (1..choices).find_map(|choice| attempt(reference(choice)).ok()).ok_or(error))
    }

    pub fn translations(&self) -> u64 {
        self.translations.load(Ordering::Relaxed)
    }

    /// Hands each row to `take`, in order. After a cancellation, it has had those of all finished runs.
    pub fn run(&self, pool: &Pool, take: impl FnMut(Row) -> Result<(), Diagnostic>) -> Result<(), Diagnostic> {
        pool.run(self.plan.share(), |position, pool| self.row(position, pool), take)
    }

    /// `None` if the sweep is cancelled meanwhile.
    fn row(&self, position: u64, pool: &Pool) -> Option<Row> {
        let number = self.plan.number(position);
        let settings = self.plan.settings(number);
        let deadline = pool.deadline();
        let attempt = |variant: Translated<S::Inputs>| {
            let mut meter = Meter::new(self.span.start, deadline, pool.is_cancelled);
            let outcome = variant.and_then(|variant| self.simulate(&variant, &settings, &mut meter));
            (outcome, meter.has_left_the_start())
        };
        let (variant, is_own) = self.variant_for(&settings);
        let outcome = match attempt(variant) {
            // These values may call for another plan, as a zero inductance does.
            (Err(_), false) if !is_own && !(pool.is_cancelled)() => attempt(self.translate(&settings)).0,
            (outcome, _) => outcome,
        };
        match outcome {
            Ok((results, remark)) => Some(Row { number, settings, results: Some(results), remark }),
            Err(remark) => (!(pool.is_cancelled)()).then_some(Row { number, settings, results: None, remark }),
        }
    }

    /// Also says whether it was translated for exactly these values.
    fn variant_for(&self, settings: &[Setting]) -> (Translated<S::Inputs>, bool) {
        let (mut variant, mut shape) = (self.base.clone(), self.reference.clone());
        loop {
            let before = shape.clone();
            if !variant.changes(settings).is_ok_and(|changes| variant.serves(&changes)) {
                variant.shaping.iter().for_each(|&position| shape[position] = settings[position].clone());
            }
            if shape == before {
                return (Ok(variant), shape == settings);
            }
            match self.kept_translation(&shape) {
                Ok(other) => variant = other,
                failed => return (failed, shape == settings),
            }
        }
    }

    fn kept_translation(&self, shape: &[Setting]) -> Translated<S::Inputs> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let found = kept.iter().position(|(key, _)| key == shape).and_then(|position| kept.remove(position));
        let (key, slot) = found.unwrap_or_else(|| (shape.to_vec(), Arc::default()));
        kept.push_front((key, slot.clone()));
        kept.truncate(MOST_KEPT);
        drop(kept);
        slot.get_or_init(|| self.translate(shape)).clone()
    }

    fn translate(&self, settings: &[Setting]) -> Translated<S::Inputs> {
        self.translations.fetch_add(1, Ordering::Relaxed);
        let sources = Sources::new(self.base.program.plan().model.sources.limits);
        let translated = self.subject.load(settings, &sources).and_then(|mut model| {
            let (inputs, _) = self.subject.drive(&mut model, &self.span)?;
            Variant::new(model, inputs, settings, &self.wanted, &self.translation)
        });
        translated.map(Arc::new).map_err(|error| one_line(&self.plan.reworded(error), &sources))
    }

    fn simulate(
        &self,
        variant: &Variant<S::Inputs>,
        settings: &[Setting],
        meter: &mut Meter,
    ) -> Result<(Vec<f64>, String), String> {
        let line = |message: Diagnostic| one_line(&message, &variant.program.plan().model.sources);
        let run = Scenario { settings: self.span, changes: variant.changes(settings).map_err(line)?, event_rows: true };
        let outcome = variant.program.run(&run, &mut variant.inputs.clone(), meter).map_err(line)?;
        let remark = match outcome.ending {
            Ending::Completed => meter.warnings.pop().map(line).unwrap_or_default(),
            Ending::Terminated(why) => {
                format!("the model ended the run at time {}: {why}", rounded_text(outcome.statistics.end_time))
            }
            Ending::Interrupted => return Err(format!("it took longer than {TIME_LIMIT}")),
        };
        let read = |(wanted, &(output, integral)): (&Wanted, _)| meter.read(wanted.measure, output, integral);
        Ok((self.wanted.iter().zip(&variant.readings).map(read).collect(), remark))
    }
}

fn one_line(message: &Diagnostic, sources: &Sources) -> String {
    let place = message.labels.first().and_then(|label| Some((sources.locate(label.span)?, &label.message)));
    let text = match place {
        Some((place, detail)) if detail.is_empty() => format!("{message} ({place})"),
        Some((place, detail)) => format!("{message} ({place}: {detail})"),
        None => message.to_string(),
    };
    text.replace('\n', " ")
}
