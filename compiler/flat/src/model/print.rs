//! Equations and whole models as text.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::*;

impl FlatModel {
    pub fn equation_text(&self, equation: &Equation) -> String {
        format!("{} = {}", self.exprs.side_text(equation.left, &|id| self.spelling(id)), self.text(equation.right))
    }

    pub fn text(&self, expr: ExprId) -> String {
        self.exprs.text(expr, &|id| self.spelling(id))
    }

    /// With an expression in place of each variable for which `meaning` gives one.
    pub fn text_naming(&self, expr: ExprId, meaning: &dyn Fn(VarId) -> Option<ExprId>) -> String {
        self.exprs
            .text(expr, &|id| self.exprs.as_var(id).and_then(meaning).map(Spelling::As).or_else(|| self.spelling(id)))
    }

    fn spelling(&self, id: ExprId) -> Option<Spelling> {
        match self.exprs[id] {
            Node::Var(var) => Some(Spelling::Name(self.name(var))),
            Node::Time => Some(Spelling::Name(self.time_name().into())),
            _ => None,
        }
    }

    /// Those that the equations, assertions and parameters call.
    fn called_routines(&self) -> Vec<Arc<dyn Routine>> {
        let (mut seen, mut called) = (Memo::default(), Vec::new());
        for root in self.expressions() {
            seen.walk(&self.exprs, root, |id| {
                if let Node::Call(routine, _) = self.exprs[id] {
                    called.push(self.exprs.routine(routine).clone());
                }
                true
            });
        }
        with_callees(called)
    }

    pub fn time_name(&self) -> &'static str {
        if self.language == Language::Dymola { "Time" } else { "time" }
    }

    fn declaration_text(&self, var: VarId) -> Result<String, fmt::Error> {
        let variable = &self[var];
        let keyword = match (variable.variability, variable.role) {
            (Variability::Constant, _) => "constant",
            (Variability::Parameter, _) => "parameter",
            (_, Role::Input) => "input",
            (_, Role::Output) => "output",
            (Variability::Discrete, _) => "discrete",
            (Variability::Continuous, _) => "local",
        };
        let mut line = format!("{keyword} {}", self.name(var));
        if let Some(value) = variable.binding.or(variable.start) {
            write!(line, " = {}", self.text(value))?;
        }
        if variable.free {
            line.push_str(" { free }");
        } else if variable.fixed && !variable.is_parameter() {
            line.push_str(" { fixed }");
        }
        Ok(line)
    }
}

/// The flat model as `cutset flatten` prints it.
impl fmt::Display for FlatModel {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "model {}", self.title())?;
        for var in self.declared() {
            writeln!(out, "  {}", self.declaration_text(var)?)?;
        }
        writeln!(out)?;
        for equation in &self.equations {
            writeln!(out, "  {}", self.equation_text(equation))?;
        }
        for default in &self.defaults {
            let remark = if default.only_if_needed { " { if otherwise undetermined }" } else { "" };
            writeln!(out, "  default {} = {}{remark}", self.name(default.var), self.text(default.value))?;
        }
        for equation in &self.initial_equations {
            writeln!(out, "  initial {}", self.equation_text(equation))?;
        }
        for Reinit { fires, state, value, .. } in &self.reinits {
            writeln!(out, "  if {} then reinit({}, {})", self.text(*fires), self.name(*state), self.text(*value))?;
        }
        for Transport { inputs, outputs, position, is_forward, .. } in &self.transports {
            let arguments = [inputs[0], inputs[1], *position, *is_forward].map(|expr| self.text(expr)).join(", ");
            writeln!(out, "  ({}) = spatialDistribution({arguments})", outputs.map(|var| self.name(var)).join(", "))?;
        }
        for assertion in &self.assertions {
            let keyword = match assertion.consequence {
                Consequence::Terminate => "terminate unless",
                Consequence::Write(..) => "write unless",
                Consequence::Print => "print unless",
                Consequence::Error | Consequence::Warning => "assert",
            };
            writeln!(out, "  {keyword} {}", self.text(assertion.condition))?;
        }
        writeln!(out, "end")?;
        self.called_routines()
            .iter()
            .filter_map(|routine| routine.definition())
            .try_for_each(|text| write!(out, "\n{text}"))
    }
}
