//! `FINDALL`: a search of the whole twin graph.

use std::rc::Rc;

use cutset_source::{Diagnostic, fault};

use super::value::Matches;
use super::{Binder, Bound, Failure, Value, optional};
use crate::syntax::{Expr, Form, Function, Name, Operator};
use crate::twins::{TwinId, Wanted};

impl<'a> Binder<'a> {
    /// The last argument is the query. One before it names the twin that the query's conditions are about.
    pub(super) fn find_all(&mut self, function: &'a Name, arguments: &'a [Expr]) -> Bound<Value<'a>> {
        let (variable, query) = match arguments {
            [Expr { form: Form::Name(variable), .. }, query] => (variable.text.as_str(), query),
            [other, _] => {
                return Err(fault(other.span, "FINDALL's first argument is a name").into());
            }
            _ => ("", &arguments[0]),
        };
        let explained = self.bindings.len();
        let mut twins = self.select(self.twins.all().collect(), query, variable)?;
        // What each candidate has or lacks would drown the explanation.
        for binding in self.bindings.split_off(explained) {
            self.explained.remove(&binding);
        }
        // The points of a fan have the tag `fan` too.
        if twins.iter().any(|&twin| self.twins[twin].point.is_none()) {
            twins.retain(|&twin| self.twins[twin].point.is_none());
        }
        let meaning = if twins.is_empty() { "nothing fits its query".into() } else { self.listed(&twins) };
        self.explain(format!("{function}(…)"), meaning, !twins.is_empty());
        if twins.is_empty() {
            return Err(Failure::Unbound(fault(query.span, "this query matches nothing").into()));
        }
        let values = twins.iter().copied().map(Value::Twin).collect();
        Ok(Value::one_or_array(values, Some(Rc::new(Matches { name: function, twins }))))
    }

    /// Those twins for which a query holds. They are in order, and stay so.
    fn select(&mut self, mut among: Vec<TwinId>, query: &'a Expr, variable: &'a str) -> Bound<Vec<TwinId>> {
        let is_under = |name: &Name| Function::named(&name.text).is_some_and(|entry| entry.function == Function::Under);
        match &query.form {
            Form::Name(name) => among = self.twins.fitting(&among, &name.text),
            Form::Infix(Operator::And, sides) => {
                among = sides.iter().try_fold(among, |among, side| self.select(among, side, variable))?;
            }
            Form::Infix(Operator::Or, sides) => {
                let (left, right) = (
                    self.select(among.clone(), &sides[0], variable)?,
                    self.select(among.clone(), &sides[1], variable)?,
                );
                among.retain(|twin| left.binary_search(twin).is_ok() || right.binary_search(twin).is_ok());
            }
            Form::Not(inner) => {
                let unwanted = self.select(among.clone(), inner, variable)?;
                among.retain(|twin| unwanted.binary_search(twin).is_err());
            }
            Form::Call(name, arguments) if is_under(name) => {
                let owners = self.owners(&arguments[0])?;
                among.retain(|&twin| owners.iter().any(|&owner| self.twins.holds(owner, twin)));
            }
            _ if variable.is_empty() => {
                let error = Diagnostic::error("a condition needs a name for the twin that it is about");
                return Err(error.at(query.span, "").help("write FINDALL(t, [Fan;1] & t.ratedFlow > 500)").into());
            }
            _ => {
                let mut kept = Vec::new();
                for twin in among {
                    self.scope.push((variable, Ok(Value::Twin(twin))));
                    let passes = optional(self.passes(query));
                    self.scope.pop();
                    kept.extend((passes? == Some(true)).then_some(twin));
                }
                among = kept;
            }
        }
        Ok(among)
    }

    /// The argument of `UNDER`: equipment, or texts that are ids.
    fn owners(&mut self, argument: &'a Expr) -> Bound<Vec<TwinId>> {
        let mut owners = Vec::new();
        for member in self.bind_as(argument, Wanted::Equipment)?.members() {
            match member {
                Value::Twin(twin) => owners.push(*twin),
                id => {
                    let id = self.as_text(id, argument.span)?;
                    owners.extend(self.twins.with_id(&id));
                }
            }
        }
        Ok(owners)
    }
}
