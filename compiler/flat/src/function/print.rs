//! A function as text. What it uses twice gets a name.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Function, Iteration};
use crate::expr::{ExprId, Memo, Node, Spelling};

impl Function {
    pub(super) fn input_spelling(&self, id: ExprId) -> Option<Spelling> {
        self.body.position_of(id).map(|position| Spelling::Name(self.input_names[position].clone()))
    }

    /// Writes the assignments that the roots share, and gives the text of each root.
    fn write_shared(
        &self,
        out: &mut fmt::Formatter,
        indent: &str,
        roots: &[ExprId],
        names: &mut FxHashMap<ExprId, String>,
    ) -> Result<Vec<String>, fmt::Error> {
        let exprs = &self.body.exprs;
        let (mut seen, mut order, mut uses) = (Memo::default(), Vec::new(), FxHashMap::<ExprId, usize>::default());
        names.keys().for_each(|&id| seen.set(id, ()));
        roots.iter().rev().for_each(|&root| seen.start(root));
        while let Some(id) = seen.next(exprs) {
            seen.set(id, ());
            order.push(id);
            exprs.operands(id).iter().for_each(|&operand| *uses.entry(operand).or_default() += 1);
        }
        roots.iter().for_each(|&root| *uses.entry(root).or_default() += 1);
        let text =
            |id, names: &FxHashMap<ExprId, String>| exprs.text(id, &|id| names.get(&id).cloned().map(Spelling::Name));
        for id in order.into_iter().filter(|&id| uses[&id] > 1 && !matches!(exprs[id], Node::Number(_))) {
            let name = format!("t{}", names.len() + 1 - self.input_names.len());
            writeln!(out, "{indent}{name} := {}", text(id, names))?;
            names.insert(id, name);
        }
        Ok(roots.iter().map(|&root| text(root, names)).collect())
    }
}

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "function {}({})", self.heading.name, self.input_names.join(", "))?;
        let mut names: FxHashMap<ExprId, String> =
            self.body.inputs.iter().copied().zip(self.input_names.iter().cloned()).collect();
        if let Some(Iteration { condition, carried }) = &self.iteration {
            let variables: Vec<String> = (1..=carried.len()).map(|number| format!("x{number}")).collect();
            let initial =
                self.write_shared(out, "  ", &carried.iter().map(|it| it.initial).collect::<Vec<_>>(), &mut names)?;
            writeln!(out, "  ({}) := ({})\n  loop", variables.join(", "), initial.join(", "))?;
            names.extend(carried.iter().map(|value| value.placeholder).zip(variables.iter().cloned()));
            let condition = self.write_shared(out, "    ", &[*condition], &mut names)?;
            writeln!(out, "    break unless {}", condition[0])?;
            let next =
                self.write_shared(out, "    ", &carried.iter().map(|it| it.next).collect::<Vec<_>>(), &mut names)?;
            writeln!(out, "    ({}) := ({})\n  end", variables.join(", "), next.join(", "))?;
        }
        let outputs = self.write_shared(out, "  ", &self.body.outputs, &mut names)?;
        writeln!(out, "  return {}\nend", outputs.join(", "))
    }
}
