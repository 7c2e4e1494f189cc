//! The report as a timeline of every rule, over the signals that each one reads.

use std::collections::BTreeSet;
use std::sync::Arc;

use cutset_results::Column;
use cutset_results::plot::{Band, Curve, Figure, Recorder, Tone, View};

use super::Report;
use super::text::totals;
use crate::judge::{Interval, Record, State, Verdict};

impl Report<'_> {
    pub fn html(&self, title: &str) -> String {
        let table = &self.data.table;
        let read = self.verdicts.iter().filter_map(Verdict::record).flat_map(Record::columns);
        let columns = Vec::from_iter(read.collect::<BTreeSet<_>>());
        let mut recorder = Recorder::new(columns.len());
        for (row, &time) in table.times.iter().enumerate() {
            if row > 0 && time - table.times[row - 1] > self.data.max_gap {
                recorder.row(table.times[row - 1].midpoint(time), columns.iter().map(|_| f64::NAN));
            }
            recorder.row(time, columns.iter().map(|&column| table.columns[column].values[row]));
        }
        let recording = recorder.finish();
        let curve = |(&index, values): (&usize, Arc<[f64]>)| {
            let column = Column { unit: self.twins.unit_of(index).into(), ..Column::named(&table.columns[index].name) };
            let display_unit = if column.unit == "K" { "degC" } else { "" }.into();
            let (mut times, mut values) = (recording.times.clone(), values);
            // The empty cells of a point that is logged now and then are no breaks in its line.
            if self.data.hold(index).is_some() {
                let logged: (Vec<f64>, Vec<f64>) =
                    times.iter().zip(&*values).filter(|(_, value)| !value.is_nan()).unzip();
                (times, values) = (logged.0.into(), logged.1.into());
            }
            Curve { column: Column { display_unit, ..column }, times, values, is_bound: false }
        };
        let curves: Vec<Curve> = columns.iter().zip(recording.columns.iter().cloned()).map(curve).collect();
        let verdicts = self.by_equipment().into_iter().flat_map(|(_, verdicts)| verdicts);
        let views = verdicts.map(|verdict| self.view(verdict, &columns, &curves)).collect();
        let (calendar, resolution) = (table.calendar.clone(), recording.resolution);
        Figure { title: title.into(), subtitle: self.summary(), calendar, resolution, curves, views, left_out: 0 }
            .html()
    }

    fn view(&self, verdict: &Verdict, columns: &[usize], curves: &[Curve]) -> View {
        let (rule, status) = (verdict.rule, verdict.status());
        let mut notes = vec![rule.name.clone(), rule.description.clone(), rule.criterion()];
        notes.extend(verdict.record().map(totals).or(verdict.reason().map(String::from)));
        notes.extend(self.details(verdict));
        let read = verdict
            .record()
            .into_iter()
            .flat_map(Record::columns)
            .filter_map(|column| columns.binary_search(&column).ok())
            .collect::<Vec<_>>();
        let band =
            |&Interval { state, start, end }: &Interval| Band { start, end, tone: tone(state), label: state.word() };
        View {
            group: verdict.equipment.into(),
            title: rule.name.clone(),
            status: status.into(),
            tone: State::ALL.into_iter().find(|state| state.word() == status).map_or(Tone::Doubtful, tone),
            notes,
            panels: View::panels_for(curves, &read),
            bands: verdict.record().iter().flat_map(|record| &record.intervals).map(band).collect(),
        }
    }
}

fn tone(state: State) -> Tone {
    match state {
        State::Faulted => Tone::Bad,
        State::Healthy => Tone::Good,
        State::Insufficient => Tone::Neutral,
        State::Missing | State::Stale | State::Invalid => Tone::Doubtful,
    }
}
