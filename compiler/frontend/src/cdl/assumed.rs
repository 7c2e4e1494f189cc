//! Working on a sequence whose parameters are left for its user to choose.

use cutset_source::choice::SET;
use cutset_source::{Diagnostic, listing};

use crate::modelica::describe::values::typed_text;
use crate::modelica::{Flattener, Result};

/// Gives a value to each parameter that decides the structure and has none. The warning says so, and that `outcome`
/// holds for those values.
pub fn assuming_values<'a, T>(
    front: &mut Flattener<'a>,
    outcome: &str,
    work: impl FnOnce(&mut Flattener<'a>) -> Result<T>,
) -> Result<(T, Option<Diagnostic>)> {
    front.assumed = Some(Vec::new());
    let made = work(front);
    let warning = front.assumed.take().filter(|assumed| !assumed.is_empty()).map(|assumed| {
        let values = listing(assumed.iter().map(|&(var, value)| {
            let text = typed_text(&front.model, value, front.model[var].value_type);
            // Of a literal, a setting needs only the last part.
            format!("{}={}", front.model.name(var), text.rsplit('.').next().unwrap_or_default())
        }));
        Diagnostic::warning(format!("some parameters have no value, so {outcome} for {values}"))
            .help(format!("choose another configuration with {SET} NAME=VALUE"))
    });
    Ok((made?, warning))
}
