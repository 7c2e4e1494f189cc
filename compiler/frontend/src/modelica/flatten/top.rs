//! The top model: what only it has.

use cutset_flat::{Language, Symbol, Type};
use cutset_source::Span;

use super::Flattener;
use crate::modelica::Result;
use crate::modelica::classes::{Class, Instance, Scope};
use crate::modelica::syntax::ast::Argument;

impl<'a> Flattener<'a> {
    /// Makes a class the flat model's top model.
    pub fn flatten_top(&mut self, class: &'a Class<'a>) -> Result<&'a Instance<'a>> {
        let top = self.top_instance(class)?;
        let outcome = self.flatten(top);
        self.resolver().check_versions(class);
        outcome?;
        self.read_experiment(top)?;
        crate::modelica::describe::record_metadata(self, top)?;
        Ok(top)
    }

    /// The top model, of which no component is made yet.
    pub fn top_instance(&mut self, class: &'a Class<'a>) -> Result<&'a Instance<'a>> {
        self.resolver().check_simulable(class, Span::NONE)?;
        self.model.language = Language::Modelica;
        let name = self.resolver().layout(class)?.name;
        let flat = self.model.add_instance(None, Symbol::default(), name, class.definition.span);
        self.model.instances[flat].description = self.model.symbols.intern(&class.definition.description.joined());
        Ok(self.arena.keep(Instance::root(class, &[], flat)))
    }

    /// A class's own settings override those that it inherits.
    fn read_experiment(&mut self, top: &'a Instance<'a>) -> Result<()> {
        for part in self.resolver().layout(top.class)?.parts.iter().rev() {
            for annotation in part.class.definition.annotations() {
                let entries = self.arena.annotation_entries(annotation, "experiment")?;
                for argument in entries.iter().flat_map(|entry| entry.modification.arguments) {
                    let Argument::Modifier(setting) = argument else { continue };
                    let (&[name @ ("StartTime" | "StopTime" | "Interval" | "Tolerance")], Some(expr)) =
                        (setting.name.parts, setting.modification.value)
                    else {
                        continue;
                    };
                    let value = self.scalar(expr, Type::Real, Scope::of(part.class, top))?;
                    let value = Some(self.constant(value, expr.span, name)?);
                    let experiment = &mut self.model.experiment;
                    match name {
                        "StartTime" => experiment.start = value,
                        "StopTime" => experiment.stop = value,
                        "Interval" => experiment.interval = value.filter(|&interval| interval > 0.0),
                        _ => experiment.tolerance = value,
                    }
                }
            }
        }
        Ok(())
    }
}
