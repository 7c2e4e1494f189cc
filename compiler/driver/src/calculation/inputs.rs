//! Top-level inputs from a table: Real signals are interpolated, and the others held.

use std::sync::Arc;

use cutset_flat::{Firmness, FlatModel, Role, Type, VarId, Variability, rounded_text};
use cutset_results::{Conversion, Series, Table};
use cutset_runtime::{Inputs, Settings, Signal};
use cutset_source::choice::{INPUT, SET};
use cutset_source::{Diagnostic, closest, counted, listing, without_spaces};

#[derive(Clone, Default)]
pub struct TableInputs {
    tracks: Vec<Track>,
}

#[derive(Clone)]
struct Track {
    var: VarId,
    is_interpolated: bool,
    /// How many cells of its column are missing.
    bridged: usize,
    /// Times and values. Two points at one time are a jump.
    points: Arc<[(f64, f64)]>,
}

impl TableInputs {
    /// Gives each input its column, if it has one. Also returns warnings.
    pub fn bind(
        model: &FlatModel,
        table: Option<&Table>,
        span: &Settings,
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        let (mut tracks, mut warnings) = (Vec::new(), Vec::new());
        let inputs: Vec<VarId> = inputs_of(model).collect();
        let columns =
            table.map_or_else(|| vec![None; inputs.len()], |table| columns_for(&inputs, table, model, &mut warnings));
        for (var, column) in inputs.into_iter().zip(columns) {
            if let Some((table, column)) = table.zip(column) {
                tracks.push(Track::new(model, var, table, column)?);
            }
        }
        if let Some(Table { times, columns, .. }) = table {
            let (first, last) = (times[0], times[times.len() - 1]);
            if tracks.is_empty() {
                TableInputs::default().check_driven(model, table, &[])?;
                let headers = listing(columns.iter().map(|column| &column.name));
                return Err(Diagnostic::error(format!("no column of the table is an input of {}", model.title()))
                    .note(format!("it has {headers}")));
            } else if times.len() > 1 && (span.start < first || span.stop > last) {
                let covered = format!("{} to {}", rounded_text(first), rounded_text(last));
                warnings.push(Diagnostic::warning(format!(
                    "the table covers the times {covered} only; beyond them its ends are held"
                )));
            }
        }
        warnings.extend(bridging(model, &tracks));
        Ok((TableInputs { tracks }, warnings))
    }

    pub fn driven(&self) -> impl Iterator<Item = VarId> {
        self.tracks.iter().map(|track| track.var)
    }

    fn undriven<'a>(&'a self, model: &'a FlatModel) -> impl Iterator<Item = VarId> + 'a {
        // Both lists are in the order of declaration.
        let mut driven = self.driven().peekable();
        inputs_of(model).filter(move |var| driven.next_if_eq(var).is_none())
    }

    /// An input that has no column must have a start value, or be among the `changes`.
    pub fn check_driven(
        &self,
        model: &FlatModel,
        table: Option<&Table>,
        changes: &[(VarId, f64)],
    ) -> Result<(), Diagnostic> {
        let lacks_value = |&var: &VarId| model[var].start.is_none() && changes.iter().all(|change| change.0 != var);
        let lacking: Vec<VarId> = self.undriven(model).filter(lacks_value).collect();
        if lacking.is_empty() { Ok(()) } else { Err(undriven(&lacking, table, model)) }
    }

    /// Lets the translation rely on it that the other inputs do not vary between events.
    pub fn hold_undriven(&self, model: &mut FlatModel) {
        for var in self.undriven(model).collect::<Vec<_>>() {
            model[var].variability = Variability::Discrete;
        }
    }

    /// The table no longer drives this input.
    pub fn release(&mut self, var: VarId) {
        self.tracks.retain(|track| track.var != var);
    }
}

fn inputs_of(model: &FlatModel) -> impl Iterator<Item = VarId> {
    model.declared().filter(|&var| model[var].role == Role::Input)
}

fn undriven(inputs: &[VarId], table: Option<&Table>, model: &FlatModel) -> Diagnostic {
    let (name, names) = (model.name(inputs[0]), listing(inputs.iter().map(|&var| model.name(var))));
    let mut error =
        Diagnostic::error(format!("nothing drives the input{} {names}", if inputs.len() > 1 { "s" } else { "" }))
            .at(model[inputs[0]].origin.span, "declared here");
    if let Some(table) = table {
        let headers = || table.columns.iter().map(|column| &column.name);
        error = error.note(format!("the table has {}", listing(headers()))).suggest(&name, headers());
    }
    error.help(format!("give a table with a column {name} by {INPUT} FILE, or a value by {SET} {name}=VALUE"))
}

/// One warning for all the missing cells.
fn bridging(model: &FlatModel, tracks: &[Track]) -> Option<Diagnostic> {
    let mut gappy: Vec<&Track> = tracks.iter().filter(|track| track.bridged > 0).collect();
    gappy.sort_by_key(|track| std::cmp::Reverse(track.bridged));
    let total = counted(gappy.iter().map(|track| track.bridged).sum(), "missing value");
    let each = listing(gappy.iter().map(|track| format!("{} in {}", track.bridged, model.name(track.var))));
    (!gappy.is_empty()).then(|| Diagnostic::warning(format!("bridged {total} of the table: {each}")))
}

/// By name or, in a table that has no names and a column for each input that is not set, by position.
fn columns_for<'t>(
    inputs: &[VarId],
    table: &'t Table,
    model: &FlatModel,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Option<&'t Series>> {
    let is_open = |var: VarId| model[var].firmness != Firmness::Set;
    let named: Vec<_> = inputs.iter().map(|&var| column_for(&model.name(var), table, model)).collect();
    let open: Vec<String> = inputs
        .iter()
        .zip(&named)
        .filter(|(var, column)| column.is_none() && is_open(**var))
        .map(|(&var, _)| model.name(var))
        .collect();
    if !table.has_names() && open.len() == table.columns.len() {
        let order = || format!("the table's columns have no names, and are taken as {}", listing(&open));
        warnings.extend((open.len() > 1).then(|| Diagnostic::warning(order())));
        let mut columns = table.columns.iter();
        return inputs.iter().map(|&var| if is_open(var) { columns.next() } else { None }).collect();
    }
    let strays = || table.columns.iter().map(|column| &column.name).filter(|name| model.find(name).is_none());
    for name in &open {
        let misspelt =
            closest(name, strays()).map(|stray| format!("the input {name} has no column, but the table has `{stray}`"));
        warnings.extend(misspelt.map(Diagnostic::warning));
    }
    named
}

/// The column of this name, or else the only one that differs from it just in capitals and names nothing else.
fn column_for<'t>(name: &str, table: &'t Table, model: &FlatModel) -> Option<&'t Series> {
    let heading = |column: &Series| without_spaces(&column.name);
    let is_alike =
        |column: &&Series| heading(column).eq_ignore_ascii_case(name) && model.find(&heading(column)).is_none();
    let mut alike = table.columns.iter().filter(is_alike);
    let exact = table.columns.iter().find(|column| heading(column) == name);
    exact.or_else(|| alike.next().filter(|_| alike.next().is_none()))
}

impl Track {
    fn new(model: &FlatModel, var: VarId, table: &Table, column: &Series) -> Result<Track, Diagnostic> {
        let (variable, name) = (&model[var], &column.name);
        let refuse = |complaint: String| {
            Diagnostic::error(format!("the table's column {name} {complaint}")).at(variable.origin.span, "the input")
        };
        let (from, to) = (&column.unit, &model.symbols[variable.unit]);
        let conversion = Conversion::if_stated(from, to)
            .ok_or_else(|| refuse(format!("is in {from}, which cannot be converted to {to}")))?;
        let given = table.times.iter().copied().zip(column.values.iter().copied()).filter(|(_, value)| !value.is_nan());
        let mut points: Vec<(f64, f64)> = given.map(|(time, value)| (time, conversion.apply(value))).collect();
        if points.is_empty() {
            return Err(refuse("holds no numbers".into()));
        }
        if let Some(&(time, _)) = points.iter().find(|(_, value)| value.is_infinite()) {
            return Err(refuse(format!("is infinite at time {}", rounded_text(time))));
        }
        let bridged = table.times.len() - points.len();
        if variable.value_type != Type::Real {
            for &(time, value) in &points {
                model
                    .parse_value(var, &value.to_string())
                    .map_err(|error| error.note(format!("the table has it at time {}", rounded_text(time))))?;
            }
        }
        let is_interpolated = variable.variability == Variability::Continuous;
        if !is_interpolated {
            points.dedup_by_key(|&mut (_, value)| value);
        }
        Ok(Track { var, is_interpolated, bridged, points: points.into() })
    }
}

impl Inputs for TableInputs {
    fn update(&mut self, time: f64, outputs: Option<&[f64]>, signals: &mut Vec<Signal>) -> Result<f64, Diagnostic> {
        let mut next = f64::INFINITY;
        for Track { var, is_interpolated, points, .. } in &self.tracks {
            let passed = points.partition_point(|&(at, _)| at <= time);
            let ((since, value), coming) = (points[passed.saturating_sub(1)], points.get(passed));
            next = coming.map_or(next, |&(until, _)| next.min(until));
            if outputs.is_none() || since == time {
                let is_ramp = *is_interpolated && passed > 0;
                let slope =
                    coming.filter(|_| is_ramp).map_or(0.0, |&(until, target)| (target - value) / (until - since));
                signals.push(Signal { var: *var, value: value + slope * (time - since), slope });
            }
        }
        Ok(next)
    }
}
