//! AUTOSIZE: a steady design calculation for each hour of each design day, of which the largest size is kept.

use cutset_results::rounded;
use cutset_source::Diagnostic;

use super::{Phase, State, engine};
use crate::calendar::date_text;
use crate::messages::Messages;
use crate::model::{self, Feed, Model};
use crate::plan::Plan;
use crate::syntax::Word;

/// In Btuh: what a capacity is while it is being sized.
const AMPLE: f64 = 1e9;

/// Leaves the sizes in `state`, and returns them as text.
pub fn size(plan: &Plan, state: &mut State, messages: &mut Messages) -> Result<String, Diagnostic> {
    if plan.sized.is_empty() {
        return Ok(String::new());
    }
    // For a parameter this is the first guess.
    let initial = |(id, member): &(_, Word)| {
        if plan.items[*id].is_model() {
            1.0
        } else if member.is("znQMxC") {
            -AMPLE
        } else {
            AMPLE
        }
    };
    state.sized = plan.sized.iter().map(initial).collect();
    let days = design_days(plan)?;
    state.clock.begin(days[0].0, days[0].1..days[0].1 + 1);
    let Model { flat, feeds, wanted } = model::for_design(plan, state)?;
    let conditions = conditions(plan, state, &days, &feeds)?;
    let solutions = engine::design(flat.unwrap_or_default(), &feeds, &conditions, &wanted, messages);
    let solutions = solutions.map_err(|mut fault| {
        // The compiler's advice is for the `design` command.
        fault.notes.retain(|note| !note.contains("--"));
        let fault = plan.sized[0].1.place.mark(fault, "in the design calculation for AUTOSIZE");
        fault.note(
            "it is a steady state, in which each parameter to be sized needs one $DESIGN variable that it affects",
        )
    })?;

    let mut text = String::new();
    for (index, ((id, member), size)) in plan.sized.iter().zip(&wanted).enumerate() {
        let values = solutions.iter().map(|solution| size.factor * solution[index]);
        let (item, largest) = (&plan.items[*id], values.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default());
        if largest == 0.0 {
            messages.add(
                member
                    .place
                    .warning(format!("`{member}` of {item} is sized to 0: it has no load at the design conditions")),
            );
        }
        state.sized[index] = largest;
        text += &format!("{item}  {member} = {}{}\n", rounded(largest, 6), if item.is_model() { "" } else { " Btuh" });
    }
    Ok(text)
}

/// The heating design is a working day in midwinter. A deck of models alone needs no weather for it.
fn design_days(plan: &Plan) -> Result<Vec<(Phase, i32)>, Diagnostic> {
    const MID_JANUARY: i32 = 14;
    const MID_JULY: i32 = 195;
    let top = plan.items.top();
    let mut days: Vec<_> = top.numbers("coolDsDay").map(|day| (Phase::CoolingDesign, day as i32 - 1)).collect();
    if let Some((_, day)) = days.iter().find(|(_, day)| plan.climate.lacks(*day)) {
        return Err(top.at("coolDsDay").error(format!("the weather file has no {}", date_text(*day))));
    }
    if top.is_given("heatDsTDbO") || days.is_empty() {
        let winter =
            if plan.climate.weather.as_ref().is_some_and(|site| site.latitude < 0.0) { MID_JULY } else { MID_JANUARY };
        let working = (winter..winter + 7).find(|&day| !plan.period.calendar.day(day).is_off());
        days.push((Phase::HeatingDesign, working.unwrap_or(winter)));
    }
    Ok(days)
}

/// Each distinct set of values that the feeds take.
fn conditions(
    plan: &Plan,
    state: &mut State,
    days: &[(Phase, i32)],
    feeds: &[Feed],
) -> Result<Vec<Vec<f64>>, Diagnostic> {
    let mut conditions = Vec::new();
    for &(phase, day) in days {
        state.clock.begin(phase, day..day + 1);
        let dry_bulb = plan.items.top().live("heatDsTDbO").filter(|_| phase == Phase::HeatingDesign);
        loop {
            if state.clock.subhour == plan.period.substeps / 2 {
                state.design_dry_bulb = None;
                state.design_dry_bulb = dry_bulb.map(|live| live.number(state)).transpose()?;
                let values = feeds.iter().map(|feed| (feed.value)(state)).collect::<Result<Vec<f64>, _>>();
                let values = values.map_err(|fault| fault.note(state.clock.describe()))?;
                if !conditions.contains(&values) {
                    conditions.push(values);
                }
            }
            if !state.clock.advance() {
                break;
            }
        }
    }
    state.design_dry_bulb = None;
    Ok(conditions)
}
