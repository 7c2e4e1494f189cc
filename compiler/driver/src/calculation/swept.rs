//! The model that a request names, as the subject of a sweep.

use cutset_flat::{FlatModel, Setting, number_text};
use cutset_frontend::{Request, load};
use cutset_results::{CaseColumn, Conversion, Table};
use cutset_runtime::Settings;
use cutset_source::{Diagnostic, Sources, without_spaces};

use super::Selection;
use super::inputs::TableInputs;
use crate::sweep::{Measure, Subject, Values, Varied, Wanted};

pub struct Swept {
    pub request: Request,
    pub inputs: Option<Table>,
}

impl Subject for Swept {
    type Inputs = TableInputs;

    fn load(&self, settings: &[Setting], sources: &Sources) -> Result<FlatModel, Diagnostic> {
        let request = Request { settings: [&self.request.settings, settings].concat(), ..self.request.clone() };
        load(&request, sources)
    }

    fn drive(&self, model: &mut FlatModel, span: &Settings) -> Result<(TableInputs, Vec<Diagnostic>), Diagnostic> {
        let (inputs, warnings) = TableInputs::bind(model, self.inputs.as_ref(), span)?;
        inputs.check_driven(model, self.inputs.as_ref(), &[])?;
        inputs.hold_undriven(model);
        Ok((inputs, warnings))
    }
}

impl Swept {
    /// The measures of the variables that the patterns pick, or else of the telling ones.
    pub fn wanted(model: &FlatModel, patterns: &[String], measures: &[Measure]) -> Result<Vec<Wanted>, Diagnostic> {
        if !patterns.is_empty() {
            return Wanted::select(model, patterns, measures);
        }
        let telling: Vec<String> =
            Selection::Telling.variables(model)?.into_iter().map(|var| model.name(var)).collect();
        Wanted::select(model, &telling, measures)
    }

    /// The columns of a table of cases, converted where their headings name a unit.
    pub fn cases(&self, columns: Vec<CaseColumn>, sources: &Sources) -> Result<Vec<Varied>, Diagnostic> {
        let has_units = columns.iter().any(|column| !column.unit.is_empty());
        let model = has_units.then(|| self.load(&[], sources)).transpose()?;
        let varied = |CaseColumn { name, unit, mut cells }: CaseColumn| {
            let name = without_spaces(&name);
            let own = model.as_ref().and_then(|model| Some(&model.symbols[model[model.find(&name)?].unit]));
            let own = own.unwrap_or_default();
            let conversion = Conversion::if_stated(&unit, own).ok_or_else(|| {
                Diagnostic::error(format!("the column {name} is in {unit}, which cannot be converted to {own}"))
            })?;
            if conversion != Conversion::IDENTITY {
                for cell in &mut cells {
                    *cell = cell.parse().map_or(cell.clone(), |value| number_text(conversion.apply(value)));
                }
            }
            Ok(Varied { name, values: Values::Listed(cells) })
        };
        columns.into_iter().map(varied).collect()
    }
}
