//! Top-level inputs from a table: Real signals are interpolated, and the others held.

use cutset_results::{Conversion, Series, Table};
use cutset_source::{Diagnostic, counted, listing};

use crate::flat::{FlatModel, Role, Type, VarId, Variability, rounded_text};
use crate::run::{Inputs, Settings, Signal};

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
    points: std::sync::Arc<[(f64, f64)]>,
}

impl TableInputs {
    /// Gives each input its column. One that has none keeps its start value, and must have one. Also returns warnings.
    pub fn bind(
        model: &mut FlatModel,
        table: Option<&Table>,
        span: &Settings,
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        let (mut tracks, mut warnings, mut lacking) = (Vec::new(), Vec::new(), Vec::new());
        for var in model.declared().filter(|&var| model[var].role == Role::Input).collect::<Vec<_>>() {
            let name = model.name(var);
            let column = table.and_then(|table| Some((table, column_for(&name, table, model)?)));
            match column {
                Some((table, column)) => tracks.push(Track::new(model, var, table, column)?),
                None if model[var].start.is_some() => model[var].variability = Variability::Discrete,
                None => lacking.push(var),
            }
        }
        if let Some(&first) = lacking.first() {
            let (name, names) = (model.name(first), listing(lacking.iter().map(|&var| model.name(var))));
            let headers = table.into_iter().flat_map(|table| &table.columns).map(|column| &column.name);
            return Err(Diagnostic::error(format!(
                "nothing drives the input{} {names}",
                if lacking.len() > 1 { "s" } else { "" }
            ))
            .at(model[first].origin.span, "declared here")
            .suggest(&name, headers)
            .help(format!("give a table with a column {name} by --input FILE, or a value by --set {name}=VALUE")));
        }
        if let Some(Table { times, columns, .. }) = table {
            let (first, last) = (times[0], times[times.len() - 1]);
            if tracks.is_empty() {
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
}

/// One warning for all the missing cells.
fn bridging(model: &FlatModel, tracks: &[Track]) -> Option<Diagnostic> {
    let mut gappy: Vec<&Track> = tracks.iter().filter(|track| track.bridged > 0).collect();
    gappy.sort_by_key(|track| std::cmp::Reverse(track.bridged));
    let total = counted(gappy.iter().map(|track| track.bridged).sum(), "missing value");
    let each = listing(gappy.iter().map(|track| format!("{} in {}", track.bridged, model.name(track.var))));
    (!gappy.is_empty()).then(|| Diagnostic::warning(format!("bridged {total} of the table: {each}")))
}

/// The column of this name, or else the only one that differs from it just in capitals and names nothing else.
fn column_for<'t>(name: &str, table: &'t Table, model: &FlatModel) -> Option<&'t Series> {
    let heading = |column: &Series| column.name.replace(' ', "");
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
