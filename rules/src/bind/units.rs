//! Following units through a formula, and converting where it asks.

use cutset_results::{Conversion, Unit};
use cutset_source::choice::UNIT;
use cutset_source::{Diagnostic, Span, fault, warning};

use super::value::Measure;
use super::{Binder, Bound, Failure, Signal};
use crate::duration::TimeUnit;
use crate::signal::Binary;
use crate::syntax::Scale;

impl Measure<'_> {
    /// The unit of a number that is tagged as a length of time.
    pub fn period(self) -> Option<TimeUnit> {
        TimeUnit::named(self.name).filter(|_| self.is_tag)
    }

    fn unit(self) -> Option<Unit> {
        Unit::parse(self.period().map_or(self.name, |unit| unit.word()))
    }

    pub fn difference(self) -> Self {
        Measure { is_difference: true, ..self }
    }
}

impl<'a> Binder<'a> {
    /// The unit of a sum, a difference or a multiple of a period. Other arithmetic loses it.
    pub(super) fn unit_of(&mut self, operation: Binary, sides: [Signal<'a>; 2], span: Span) -> Measure<'a> {
        let [left, right] = sides.map(|side| side.unit);
        match operation {
            Binary::Plus | Binary::Minus => {
                let shared = self.shared_unit(&sides, span);
                let is_level = |unit: Measure| !unit.name.is_empty() && !unit.is_difference && !unit.is_tag;
                match (is_level(left), is_level(right)) {
                    (true, true) if operation == Binary::Minus => shared.difference(),
                    (true, _) | (_, true) => Measure { is_difference: false, ..shared },
                    _ => shared,
                }
            }
            Binary::Times | Binary::Over if left.is_tag && right.name.is_empty() => left,
            Binary::Times if right.is_tag && left.name.is_empty() => right,
            _ => Measure::default(),
        }
    }

    /// The unit of those values that have one, if they agree.
    pub(super) fn shared_unit(&mut self, signals: &[Signal<'a>], span: Span) -> Measure<'a> {
        let mut known = signals.iter().filter(|signal| !signal.unit.name.is_empty());
        let Some(&first) = known.next() else { return Measure::default() };
        let differs = known.any(|&other| self.warn_of_unlike_units([first, other], span));
        if differs { Measure::default() } else { first.unit }
    }

    pub(super) fn warn_of_unlike_units(&mut self, sides: [Signal; 2], span: Span) -> bool {
        let [left, right] = sides.map(|side| side.unit);
        let Some(conversion) = left.unit().zip(right.unit()).and_then(|(from, to)| from.to(to)) else { return false };
        let differs =
            conversion.factor != 1.0 || (conversion.offset != 0.0 && !left.is_difference && !right.is_difference);
        if differs {
            let warning = Diagnostic::warning(format!("{} and {} meet here as plain numbers", left.name, right.name));
            self.warnings.push(
                warning.at(span, "").note("a unit never scales its number; only functions such as CELSIUS convert"),
            );
        }
        differs
    }

    pub(super) fn convert(&mut self, scale: Scale, signal: Signal<'a>, span: Span) -> Bound<Signal<'a>> {
        let (name, from) = (signal.unit.name, signal.unit.unit());
        let is = |other: &str| from.is_some() && from == Unit::parse(other);
        let target = match scale {
            Scale::Celsius => "°C",
            Scale::Fahrenheit => "°F",
            Scale::Metric if is("°F") => "°C",
            Scale::Metric if is("cfm") || is("gpm") => "l/s",
            Scale::Metric if is("inH2O") || is("psi") => "Pa",
            Scale::Metric if !name.is_empty() => return Ok(signal),
            Scale::Metric => "",
            Scale::Percentage if name == "%100" => {
                return Ok(Signal::measured(
                    self.program.with_constant(Binary::Over, signal.node, 100.0),
                    Measure::named("%"),
                ));
            }
            Scale::Percentage if name == "%" => return Ok(signal),
            Scale::Percentage => {
                return Err(Failure::Unbound(fault(span, "PERCENTAGE needs the unit `%` or `%100`").into()));
            }
        };
        let Some(Conversion { factor, offset }) = from.zip(Unit::parse(target)).and_then(|(from, to)| from.to(to))
        else {
            if !name.is_empty() {
                self.warnings.push(warning(span, format!("`{name}` is no temperature, so it is not converted")));
            } else if self.program.as_constant(signal.node).is_none() {
                let unconverted = warning(span, "values without a unit are not converted");
                self.warnings
                    .push(unconverted.help(format!("give points their unit, as with {UNIT} temperature=degF")));
            }
            return Ok(signal);
        };
        let offset = if signal.unit.is_difference { 0.0 } else { offset };
        // Taking off the offset first, and dividing by 1.8, makes 68 °F exactly 20 °C.
        let node = if is("°F") && target == "°C" {
            let above_freezing =
                self.program.with_constant(Binary::Minus, signal.node, if offset == 0.0 { 0.0 } else { 32.0 });
            self.program.with_constant(Binary::Over, above_freezing, 1.8)
        } else {
            let scaled = self.program.with_constant(Binary::Times, signal.node, factor);
            self.program.with_constant(Binary::Plus, scaled, offset)
        };
        Ok(Signal::measured(node, Measure { name: target, ..signal.unit }))
    }
}
