//! Aggregates that are the same for every piece of equipment, as `AVERAGE(FINDALL([zone temperature]))` is. Bound and
//! computed for each, they would take time that grows with the square of the site.
//!
//! Each aggregate is first tried in a binder that has no equipment and knows no earlier formula. If it binds there, it
//! cannot depend on either.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use cutset_source::{Diagnostic, Span};

use super::{Binder, Binding, Bound, Failure, Kind, Signal, Value};
use crate::signal::{Bits, Shared};
use crate::syntax::{Aggregate, Expr, Name};
use crate::twins::TwinId;

/// A longer explanation is given for the first piece of equipment only.
const MOST_BINDINGS_REPEATED: usize = 8;

/// By the place of the call and the tolerance around it. `None` for one that differs between pieces of equipment.
#[derive(Clone, Default)]
pub(crate) struct CommonAggregates<'a>(Rc<RefCell<HashMap<Key, Option<Rc<Common<'a>>>>>>);

type Key = (*const Name, Option<Bits>);

struct Common<'a> {
    /// Its node belongs to another program.
    signal: Signal<'a>,
    source: Source,
    bindings: Vec<Binding>,
    terms: usize,
    first_user: TwinId,
}

enum Source {
    Constant(f64),
    Shared(Arc<Shared>),
}

/// Never shown: the aggregate is then bound in the usual way.
fn not_common() -> Failure {
    Diagnostic::error("this depends on the equipment").into()
}

impl<'a> Binder<'a> {
    /// `None` if it has to be bound for this equipment.
    pub(super) fn common_aggregate(
        &mut self,
        kind: Aggregate,
        name: &Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Bound<Option<Value<'a>>> {
        let Some(CommonAggregates(known)) = self.common.clone() else { return Ok(None) };
        let share = self.tolerance.and_then(|share| self.program.as_constant(share.node));
        let mut known = known.borrow_mut();
        let found = known.entry((name, share.map(Bits::from))).or_insert_with(|| {
            let mut trial = self.without_equipment(share);
            let Ok(Value::Signal(signal)) = trial.aggregate(kind, name, arguments, span) else { return None };
            // One that searches for nothing is as quickly bound again.
            let Binder { program, bindings, warnings, terms, .. } = Some(trial).filter(|it| !it.bindings.is_empty())?;
            let source = match program.as_constant(signal.node) {
                Some(value) => Source::Constant(value),
                None => Source::Shared(Shared::new(program, signal.node)?.into()),
            };
            self.warnings.extend(warnings);
            Some(Rc::new(Common { signal, source, bindings, terms, first_user: self.this }))
        });
        let Some(common) = found else { return Ok(None) };
        self.spend(common.terms, span)?;
        if common.first_user == self.this || common.bindings.len() <= MOST_BINDINGS_REPEATED {
            common.bindings.iter().cloned().for_each(|it| self.explain(it.name, it.meaning, it.is_bound));
        } else {
            self.explain(format!("{name}(…)"), format!("as on `{}`", self.twins[common.first_user].id), true);
        }
        let node = match &common.source {
            Source::Constant(value) => self.program.constant(*value),
            Source::Shared(shared) => self.program.add_shared(shared),
        };
        Ok(Some(Signal { node, ..common.signal }.into()))
    }

    /// `share` is the tolerance.
    fn without_equipment(&self, share: Option<f64>) -> Binder<'a> {
        let mut trial = Binder::new(self.set, self.twins, TwinId::ROOT);
        trial.scope = self.scope.iter().map(|&(name, _)| (name, Err(not_common()))).collect();
        trial.tolerance = share.map(|share| trial.constant(Kind::Number, share));
        Binder {
            is_trial: true,
            upcoming: self.upcoming,
            visible_definitions: self.visible_definitions,
            depth: self.depth,
            ..trial
        }
    }

    /// What names are looked for on. Within `EACH`, a trial has that too.
    pub(super) fn equipment(&self) -> Bound<TwinId> {
        if self.is_trial && self.this == TwinId::ROOT { Err(not_common()) } else { Ok(self.this) }
    }

    /// Fails in a trial, for a name whose meaning is the rule's own.
    pub(super) fn check_not_trial(&self) -> Bound<()> {
        if self.is_trial { Err(not_common()) } else { Ok(()) }
    }
}
