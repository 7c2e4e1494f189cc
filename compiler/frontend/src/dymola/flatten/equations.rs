//! Equations, procedure calls and the experiment.

use cutset_flat::{Equation, ExprId, Memo};
use cutset_source::{Diagnostic, Limit, Span, counted, fault};

use super::expression::{Context, Purpose};
use super::tree::UnitId;
use super::{Fallible, Flattener};
use crate::dymola::syntax::ast::{self, Op};
use crate::dymola::syntax::misspelt_keyword;
use crate::part::Value;

impl Flattener<'_> {
    pub(super) fn equations(&mut self, unit: UnitId) -> Fallible {
        for written in &self.class(unit).definition.equations {
            let context = self.context(unit, if written.is_initial { Purpose::Initial } else { Purpose::Equation });
            if let [left] = &*written.left {
                let (left, right) = (self.scalar(left, context)?, self.scalar(&written.right, context)?);
                self.state(left, right, written, unit);
                continue;
            }
            let targets = written.left.iter().map(|left| self.scalar(left, context)).collect::<Fallible<Vec<_>>>();
            // `paramter k = f(2)` has the form of a procedure call.
            let targets = targets.map_err(|error| match misspelt_keyword(&self.written(written.left[0].span)) {
                Some(keyword) => error.help(format!("did you mean `{keyword}`?")),
                None => error,
            })?;
            for (left, result) in targets.into_iter().zip(self.results(written, context)?) {
                self.state(left, result, written, unit);
            }
        }
        Ok(())
    }

    fn state(&mut self, left: ExprId, right: ExprId, written: &ast::Equation, unit: UnitId) {
        let equation = self.with_signal_types(Equation::new(left, right, self.origin(unit, written.span)));
        let list = if written.is_initial { &mut self.model.initial_equations } else { &mut self.model.equations };
        list.push(equation);
    }

    /// The results of a procedure call, with each element of an array as one. Those at the end may go unused.
    fn results(&mut self, written: &ast::Equation, context: Context) -> Fallible<Vec<ExprId>> {
        let span = written.right.span;
        let Some((Op::Call(site), arguments)) = written.right.code.split_last() else {
            unreachable!("several results come from a call")
        };
        self.push_values(arguments, span, context)?;
        let mut pending: Vec<Value> = self.call(site, context)?.into_iter().rev().collect();
        let mut results = Vec::new();
        while let Some(value) = pending.pop() {
            match value {
                Value::Array(elements) => pending.extend(elements.into_iter().rev()),
                other => results.push(self.as_scalar(&other, span, context)?),
            }
        }
        if results.len() < written.left.len() {
            let (name, count) = (self.text(site.function.symbol), counted(results.len(), "result"));
            return Err(Diagnostic::error(format!("`{name}` gives {count}"))
                .at(written.span, format!("{} are expected here", written.left.len())));
        }
        Ok(results)
    }

    pub(super) fn experiment(&mut self) -> Fallible {
        const NAMES: [&str; 4] = ["start", "stop", "interval", "tolerance"];
        let context = self.context(UnitId::ROOT, Purpose::Fixed("the experiment"));
        for (name, value) in &self.class(UnitId::ROOT).definition.experiment {
            let (word, flat) = (self.written(name.span), self.scalar(value, context)?);
            let number = self.number_of(flat, value.span)?;
            let experiment = &mut self.model.experiment;
            let (slot, is_sound) = match word.as_str() {
                "start" => (&mut experiment.start, true),
                "stop" => (&mut experiment.stop, true),
                "interval" => (&mut experiment.interval, number > 0.0),
                "tolerance" => (&mut experiment.tolerance, number > 0.0),
                _ => {
                    return Err(Diagnostic::error(format!("an experiment has no `{word}`"))
                        .at(name.span, "expected `start`, `stop`, `interval` or `tolerance`")
                        .suggest(&word, NAMES));
                }
            };
            if slot.replace(number).is_some() {
                return Err(fault(name.span, format!("the experiment's `{word}` is given twice")));
            }
            if !is_sound {
                return Err(fault(value.span, format!("the experiment's `{word}` must be positive")));
            }
        }
        Ok(())
    }

    /// The value of an expression of parameters, each replaced in turn by its setting or its binding.
    fn number_of(&mut self, mut value: ExprId, span: Span) -> Fallible<f64> {
        let mut known = Vec::new();
        for _ in 0..self.model.sources.limits[Limit::Nesting] {
            if let Some(number) = self.model.exprs.as_number(value) {
                return Ok(number);
            }
            let mut variables = Vec::new();
            Memo::default().walk(&self.model.exprs, value, |id| {
                variables.extend(self.model.exprs.as_var(id).map(|var| (id, var)));
                true
            });
            known.clear();
            for (id, var) in variables {
                let set = self.model.setting(var)?.map(|number| self.model.exprs.number(number));
                known.extend(set.or(self.model[var].binding).map(|binding| (id, binding)));
            }
            value = Memo::default().rewrite(&mut self.model.exprs, value, |_, id| {
                known.iter().find(|&&(parameter, _)| parameter == id).map_or(id, |&(_, binding)| binding)
            });
        }
        Err(Diagnostic::error("this value of the experiment cannot be worked out").at(span, "expected a finite number"))
    }
}
