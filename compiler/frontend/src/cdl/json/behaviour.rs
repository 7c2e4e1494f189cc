//! Equations and statements in the `json` format.

use cutset_source::fault;
use serde_json::Value;

use super::expression::{expression, reference, simple};
use super::{Writer, object, unless_empty};
use crate::modelica::Result;
use crate::modelica::syntax::ast::*;

impl<'a> Writer<'a> {
    pub(super) fn equations(self, equations: &'a [Equation<'a>]) -> Result<Value> {
        equations.iter().map(|equation| self.equation(equation)).collect()
    }

    fn equation(self, equation: &'a Equation<'a>) -> Result<Value> {
        let content = match equation.kind {
            EquationKind::Equality(left, right) => {
                ("assignment_equation", object([("lhs", simple(left)), ("rhs", expression(right))]))
            }
            EquationKind::Connect([from, to]) => {
                ("connect_clause", object([("from", reference(from)), ("to", reference(to))]))
            }
            EquationKind::Call(call) => {
                let name = ("function_name", call.function.to_string().into());
                ("function_call_equation", object([name, call_arguments(call)]))
            }
            EquationKind::If(cases, otherwise) => {
                let wrapped = |body: &'a [Equation<'a>]| -> Result<Value> {
                    body.iter().map(|it| Ok(object([("equation", self.equation(it)?)]))).collect()
                };
                let otherwise = ("else_equation", unless_empty(self.equations(otherwise)?));
                ("if_equation", object([("if_elseif", branches(cases, wrapped)?), otherwise]))
            }
            EquationKind::When(cases) => ("when_equation", branches(cases, |body| self.equations(body))?),
            EquationKind::For(indices, body) => {
                ("for_equation", object([for_indices(indices), ("loop_equations", self.equations(body)?)]))
            }
        };
        Ok(object([content, ("description", self.description(&equation.description)?)]))
    }

    pub(super) fn statements(self, statements: &'a [Statement<'a>]) -> Result<Value> {
        statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(self, statement: &'a Statement<'a>) -> Result<Value> {
        let function_name = |call: &Call| ("function_name", reference(&call.function));
        let content = match statement.kind {
            StatementKind::Assign(target, value) => match (target.kind, value.kind) {
                (ExprKind::Tuple(targets), ExprKind::Call(call)) => {
                    let targets = ("output_expression_list", targets.iter().flatten().map(expression).collect());
                    (
                        "assignment_with_function_call_statement",
                        object([targets, function_name(call), call_arguments(call)]),
                    )
                }
                (ExprKind::Reference(name), _) => {
                    ("assignment_statement", object([("identifier", reference(&name)), ("value", expression(value))]))
                }
                _ => return Err(fault(target.span, "the json format has no place for this assignment")),
            },
            StatementKind::Call(call) => {
                ("Function_call_statement", object([function_name(call), call_arguments(call)]))
            }
            StatementKind::If(cases, otherwise) => {
                let otherwise = ("else_statement", unless_empty(self.statements(otherwise)?));
                ("if_statement", object([("if_elseif", branches(cases, |body| self.statements(body))?), otherwise]))
            }
            StatementKind::When(cases) => ("when_statement", branches(cases, |body| self.statements(body))?),
            StatementKind::For(indices, body) => {
                ("for_statement", object([for_indices(indices), ("loop_statements", self.statements(body)?)]))
            }
            StatementKind::While(condition, body) => {
                let body = ("loop_statement", self.statements(body)?);
                ("while_statement", object([("expression", expression(condition)), body]))
            }
            StatementKind::Break => ("break", true.into()),
            StatementKind::Return => ("return", true.into()),
        };
        Ok(object([content, ("description", self.description(&statement.description)?)]))
    }

    pub(super) fn external(self, external: &'a External<'a>) -> Result<Value> {
        let call = external.call.map(|call| {
            object([
                ("component_reference", call.result.as_ref().map(reference).into()),
                ("identifier", call.name.into()),
                ("expression_list", unless_empty(call.arguments.iter().map(expression).collect())),
            ])
        });
        Ok(object([
            ("language_specification", external.language.map(|language| format!("\"{language}\"")).into()),
            ("external_function_call", call.into()),
            ("external_annotation", self.annotation(external.annotation.as_slice())?),
        ]))
    }
}

fn branches<T: Copy>(cases: &[Branch<T>], then: impl Fn(T) -> Result<Value>) -> Result<Value> {
    cases.iter().map(|it| Ok(object([("condition", expression(&it.condition)), ("then", then(it.body)?)]))).collect()
}

fn for_indices(indices: &[ForIndex]) -> (&'static str, Value) {
    let index = |it: &ForIndex| {
        object([("identifier", it.name.into()), ("expression", it.range.as_ref().map(expression).into())])
    };
    ("for_indices", indices.iter().map(index).collect())
}

/// Each argument holds those that follow it.
fn call_arguments(call: &Call) -> (&'static str, Value) {
    let argument = |value: &Expr| object([("expression", expression(value))]);
    let named =
        call.named.iter().map(|(name, value)| object([("identifier", (*name).into()), ("value", argument(value))]));
    let last = unless_empty(object([("named_arguments", unless_empty(named.collect()))]));
    let nest = |rest, value| object([("function_argument", argument(value)), ("function_arguments", rest)]);
    ("function_call_args", call.positional.iter().rev().fold(last, nest))
}
