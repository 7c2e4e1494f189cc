//! Studies in the CSE input language. A deck is a front end: its objects become parts of a flat model, which the
//! compiler simulates while the deck's expressions feed it and its reports read it.
//!
//! ```text
//! syntax → deck (objects) → plan (one for each RUN) → model (flat) → run → report
//! ```
//!
//! Below `deck` lie `state`, which is all that an expression can read, `expr`, and `parts`, which finds and joins models.

mod calendar;
mod deck;
mod expr;
mod files;
mod messages;
mod model;
mod parts;
mod plan;
mod report;
mod run;
mod state;
mod syntax;
mod units;
mod variation;

use std::mem::take;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use cutset_compiler::library::{Library, Place as Folder};
use cutset_results::DecimalMark;
use cutset_source::{Diagnostic, Limit, Sources};

use crate::deck::Deck;
use crate::files::Files;
use crate::messages::Messages;
use crate::parts::Search;
use crate::plan::{Inputs, Plan};
use crate::report::{Echo, Outputs};
use crate::syntax::Statement;

/// A deck, and how to read it.
#[derive(Clone, Debug, Default)]
pub struct Study {
    pub deck: PathBuf,
    /// Macros, each `NAME` or `NAME=TEXT`.
    pub defines: Vec<String>,
    /// The folder for results. By default it is the deck's.
    pub out: Option<PathBuf>,
    pub library: Library,
    /// The decimal mark of import files that leave it in doubt.
    pub decimal: Option<DecimalMark>,
    /// Asked while a RUN is under way. Once it says yes, the study ends with the rows that it has.
    pub is_interrupted: Option<fn() -> bool>,
    /// Is given the means to save the tables of finished RUNs from another thread, should the study not heed that.
    pub register_rescue: Option<fn(Rescue)>,
}

/// Saves what there is, and adds to a message where.
pub type Rescue = Box<dyn FnOnce(Diagnostic) -> Diagnostic + Send>;

/// What came of a study.
#[derive(Debug)]
pub struct Finished<T> {
    /// `None` if there is an error among the messages.
    pub result: Option<T>,
    pub messages: Vec<Diagnostic>,
}

struct Parsed {
    files: Files,
    statements: Vec<Statement>,
    echo: Echo,
}

impl Study {
    /// Preprocesses and parses the deck. It may use any of CSE's classes and members.
    pub fn check_syntax(&self, sources: &Sources) -> Finished<()> {
        finish(|messages| self.parse(sources, messages).map(drop))
    }

    /// Checks the whole deck, carries out each RUN, and then writes the results. Returns their paths.
    pub fn run(&self, sources: &Sources) -> Finished<Vec<PathBuf>> {
        finish(|messages| {
            let Parsed { files, statements, mut echo } = self.parse(sources, messages)?;
            let plans = self.plan(&files, &statements, sources, messages)?;
            if messages.has_errors() {
                return Ok(Vec::new());
            }
            if plans.is_empty() {
                messages.add(Diagnostic::warning("the deck has no RUN, so it was only checked"));
            }
            let outputs = Arc::<Mutex<Outputs>>::default();
            let (shared, folder) = (Arc::downgrade(&outputs), files.out().to_path_buf());
            self.register_rescue.unwrap_or(drop)(Box::new(move |reason| {
                match shared.upgrade().and_then(|it| Some(take(&mut *it.try_lock().ok()?))) {
                    Some(outputs) => outputs.abandon(&folder, reason),
                    None => reason,
                }
            }));
            let is_interrupted = self.is_interrupted.unwrap_or(|| false);
            for (index, plan) in plans.iter().enumerate() {
                let input = echo.take((index + 1 < plans.len()).then_some(plan.place), sources);
                if let Some(interruption) = run::run(plan, &input, &outputs, messages, is_interrupted)? {
                    return Err(take(&mut *run::lock(&outputs)).abandon(files.out(), interruption));
                }
            }
            take(&mut *run::lock(&outputs)).write(files.out())
        })
    }

    /// What [`probes`] lists, and the classes that this deck defines.
    pub fn probes(&self, sources: &Sources) -> Finished<String> {
        finish(|messages| {
            let Parsed { files, statements, .. } = self.parse(sources, messages)?;
            let mut deck = Deck::new(sources.limits, self.search(&files, sources), messages)?;
            let definitions = statements.iter().filter(|statement| matches!(statement, Statement::Class(_)));
            definitions.for_each(|definition| deck.execute(definition, messages));
            Ok(plan::list_probes(&deck.classes))
        })
    }

    fn parse(&self, sources: &Sources, messages: &mut Messages) -> Result<Parsed, Diagnostic> {
        let files = Files::new(&self.deck, self.out.as_deref())?;
        let text = syntax::preprocess(&files, &self.defines, sources, expr::is_true, messages)?;
        Ok(Parsed {
            statements: syntax::parse(&text.tokens, sources.limits, messages),
            echo: Echo::new(text.echo),
            files,
        })
    }

    fn search(&self, files: &Files, sources: &Sources) -> Search {
        Search { library: self.library.clone(), beside: Folder::Disk(files.folder().into()), sources: sources.clone() }
    }

    fn plan(
        &self,
        files: &Files,
        statements: &[Statement],
        sources: &Sources,
        messages: &mut Messages,
    ) -> Result<Vec<Plan>, Diagnostic> {
        let mut inputs =
            Inputs::new(files, self.search(files, sources), self.decimal, !messages.has_errors(), model::check);
        let mut deck = Deck::new(sources.limits, inputs.search.clone(), messages)?;
        let (mut plans, mut runs) = (Vec::new(), 0);
        for statement in statements {
            deck.execute(statement, messages);
            if let Statement::Run(place) = statement {
                runs += 1;
                place.within(&sources.limits, Limit::Runs, runs, "runs")?;
                plans.extend(Plan::new(&deck, *place, runs, &mut inputs, messages));
            }
            if messages.is_full() {
                break;
            }
        }
        // Only now are all the inputs known.
        for destination in plans.iter().flat_map(|plan| &plan.destinations) {
            messages.keep(destination.check(files));
        }
        Ok(plans)
    }
}

/// Every class with what can be probed in it, as text.
pub fn probes() -> String {
    plan::list_probes(&deck::cse_classes())
}

fn finish<T>(work: impl FnOnce(&mut Messages) -> Result<T, Diagnostic>) -> Finished<T> {
    let mut messages = Messages::default();
    let outcome = work(&mut messages);
    let result = messages.keep(outcome).filter(|_| !messages.has_errors());
    Finished { result, messages: messages.all().to_vec() }
}
