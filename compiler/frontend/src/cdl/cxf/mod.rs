//! The Control eXchange Format: a block as a JSON-LD graph, in the vocabulary that modelica-json writes.

mod graph;
mod import;
mod read;
mod write;

pub use import::import;
pub use write::write;

/// Follows the name of a CXF file in messages, which show the CDL text made from it.
pub const CONVERTED: &str = " (as CDL)";

/// Those that CDL lists. QUDT has the same names, except that it has no pressure difference.
pub const QUANTITIES: &[&str] = &[
    "Angle",
    "Area",
    "Energy",
    "Frequency",
    "Illuminance",
    "Irradiance",
    "MassFlowRate",
    "MassFraction",
    "Power",
    "PowerFactor",
    "Pressure",
    "PressureDifference",
    "SpecificEnergy",
    "TemperatureDifference",
    "ThermodynamicTemperature",
    "Time",
    "Velocity",
    "VolumeFlowRate",
];

/// Modelica's name and QUDT's. Any other unit keeps its Modelica name.
const UNITS: &[(&str, &str)] = &[
    ("1", "UNITLESS"),
    ("Btu", "BTU_IT"),
    ("BtuPerHour", "BTU_IT-PER-HR"),
    ("Hz", "HZ"),
    ("J", "J"),
    ("J/kg", "J-PER-KiloGM"),
    ("K", "K"),
    ("Pa", "PA"),
    ("W", "W"),
    ("bar", "BAR"),
    ("cfm", "FT3-PER-MIN"),
    ("deg", "DEG"),
    ("degC", "DEG_C"),
    ("degF", "DEG_F"),
    ("gal", "GAL_US"),
    ("h", "HR"),
    ("hp", "HP"),
    ("inH2O", "IN_H2O_60DEG_F"),
    ("kJ/kg", "KiloJ-PER-KiloGM"),
    ("m2", "M2"),
    ("m3", "M3"),
    ("m3/s", "M3-PER-SEC"),
    ("psi", "PSI"),
    ("quad", "QUAD"),
    ("rad", "RAD"),
    ("s", "SEC"),
    ("ton", "TON_FG"),
];

/// The attributes whose values are numbers or expressions, and whose properties have their names.
const PLAIN_ATTRIBUTES: [&str; 5] = ["start", "fixed", "min", "max", "nominal"];

const BASIC_TYPES: [&str; 4] = ["Real", "Integer", "Boolean", "String"];

/// The type that a parameter's value gives away: that of an enumeration literal.
fn type_of_literal(value: &str) -> Option<&str> {
    let is_name =
        value.starts_with(char::is_alphabetic) && value.chars().all(|it| it.is_alphanumeric() || "._".contains(it));
    value.rsplit_once('.').filter(|_| is_name).map(|(class, _)| class)
}
