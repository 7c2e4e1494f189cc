//! The options that size a funnel.

use cutset_results::Tolerances;

use super::duration;

#[derive(clap::Args)]
pub struct ToleranceOptions {
    /// In time: seconds, or with a unit
    #[arg(long, value_name = "T", value_parser = duration)]
    atolx: Option<f64>,
    /// In value, in the reference's unit
    #[arg(long, value_name = "Y", value_parser = not_negative)]
    atoly: Option<f64>,
    /// In time, as a share of each time
    #[arg(long, value_name = "R", value_parser = not_negative)]
    ltolx: Option<f64>,
    /// In value, as a share of each value
    #[arg(long, value_name = "R", value_parser = not_negative)]
    ltoly: Option<f64>,
    /// In time, as a share of the reference's span
    #[arg(long, value_name = "R", value_parser = not_negative)]
    rtolx: Option<f64>,
    /// In value, as a share of the reference's range
    #[arg(long, value_name = "R", value_parser = not_negative)]
    rtoly: Option<f64>,
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number| (0.0..f64::INFINITY).contains(number)).ok_or("expected a number of 0 or more")
}

impl ToleranceOptions {
    /// `None` if none is given.
    pub fn in_time_and_value(&self) -> Option<[Tolerances; 2]> {
        let given = [[self.atolx, self.ltolx, self.rtolx], [self.atoly, self.ltoly, self.rtoly]];
        if given.iter().flatten().all(Option::is_none) {
            return None;
        }
        let given = given.map(|axis| axis.map(Option::unwrap_or_default));
        Some(given.map(|[absolute, local, of_range]| Tolerances { absolute, local, of_range }))
    }
}
