//! Reports for other programs.

use cutset_results::{csv_text, rounded};
use serde_json::{Map, Value, json};

use super::Report;
use crate::judge::{State, Verdict};

impl Report<'_> {
    /// One table. Its column `kind` tells an interval, a total, an impact and a rule that was not judged apart.
    pub fn csv(&self) -> String {
        let mut csv = String::from("rule,equipment,kind,state,start,end,seconds,impact,value,unit\n");
        let number = |value: f64| rounded(value, 17);
        for verdict in &self.verdicts {
            let subject = format!("{},{}", csv_text(&verdict.rule.id), csv_text(verdict.equipment));
            let Some(record) = verdict.record() else {
                csv += &format!("{subject},unjudged,{},,,,,,\n", verdict.status());
                continue;
            };
            for interval in &record.intervals {
                let (start, end) = (self.data.moment(interval.start), self.data.moment(interval.end));
                let (state, seconds) = (interval.state.word(), number(interval.end - interval.start));
                csv += &format!("{subject},interval,{state},{start},{end},{seconds},,,\n");
            }
            for state in State::ALL.into_iter().filter(|&state| record.was(state)) {
                csv += &format!("{subject},total,{},,,{},,,\n", state.word(), number(record.seconds(state)));
            }
            for impact in &record.impacts {
                let value = impact.value.map(number).unwrap_or_default();
                csv += &format!("{subject},impact,,,,,{},{value},{}\n", csv_text(&impact.name), csv_text(&impact.unit));
            }
        }
        csv
    }

    pub fn json(&self) -> String {
        let times = &self.data.table.times;
        let results: Vec<Value> = self.verdicts.iter().map(|verdict| self.verdict_as_json(verdict)).collect();
        format!(
            "{:#}\n",
            json!({"start": self.time(times[0]), "end": self.time(times[times.len() - 1]), "results": results})
        )
    }

    fn time(&self, time: f64) -> Value {
        if self.data.table.calendar.is_some() { self.data.moment(time).into() } else { time.into() }
    }

    fn verdict_as_json(&self, verdict: &Verdict) -> Value {
        let mut object = json!({
            "rule": verdict.rule.id, "name": verdict.rule.name, "equipment": verdict.equipment, "status": verdict.status(),
        });
        let Some(record) = verdict.record() else {
            object["reason"] = verdict.reason().into();
            return object;
        };
        let seconds = State::ALL.map(|state| (state.word().to_string(), record.seconds(state).into()));
        let intervals = record.intervals.iter().map(|interval| {
            let (start, end, seconds) =
                (self.time(interval.start), self.time(interval.end), interval.end - interval.start);
            json!({"state": interval.state.word(), "start": start, "end": end, "seconds": seconds})
        });
        let impacts = record
            .impacts
            .iter()
            .map(|impact| (impact.name.clone(), json!({"value": impact.value, "unit": impact.unit})));
        object["seconds"] = Map::from_iter(seconds).into();
        object["intervals"] = intervals.collect();
        object["impacts"] = Map::from_iter(impacts).into();
        object["points"] = record.columns().map(|column| self.data.table.columns[column].name.as_str()).collect();
        object
    }
}
