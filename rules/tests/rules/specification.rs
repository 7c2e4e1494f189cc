//! Every example of Willow's specification, with the value that its text gives or implies.

use std::f64::consts::{FRAC_PI_3, FRAC_PI_4, FRAC_PI_6};

use crate::support::{ONCE, Setup};

const SITE: Setup = Setup {
    table: "\
time,MS-N12-AHU-DAT,zone,fan,occ,heat,hsp,csp,chwA,chwB,speed,room,MS-CR-TU-ElecEnergySensor,floor,cap1,cap2
2024-08-15 15:30,55,72,1,1,1,68,75,0,40,0.05,70,900,1200,300,450
2024-09-07 06:05,56,73,0,0,0,68,75,0,0,0.5,77,901,1201,310,0
",
    twins: r#"
[[equipment]]
id = "MS-N12-AHU"
name = "CHW unit V1"
model = "dtmi:com:willowinc:AirHandlingUnit;1"
tags = "ahu"
feeds = "VAV-1"
properties = { ratedCFM = 2000, returnFan = { ratedCFM = 1600 } }
points = [
  { id = "MS-N12-AHU-DAT", tags = "discharge air temperature" },
  { id = "fan", model = "dtmi:com:willowinc:SupplyFan;1" },
  { id = "occ", tags = "occupied" },
  { id = "heat", tags = "heating on" },
  { id = "hsp", model = "dtmi:com:willowinc:HeatingSetpoint;1" },
  { id = "csp", model = "dtmi:com:willowinc:CoolingSetpoint;1" },
  { id = "chwA", tags = "chw valve position" },
  { id = "chwB", tags = "chw valve position" },
]

[[equipment]]
id = "AHU-2"
model = "dtmi:com:willowinc:AirHandlingUnit;1"
properties = { ratedCFM = 1000 }

[[equipment]]
id = "VAV-1"
model = "dtmi:com:willowinc:VAVBox;1"
points = [
  { id = "zone", model = "dtmi:com:willowinc:ZoneAirTemperatureSensor;1" },
  { id = "VAV-1-SP", column = "csp", model = "dtmi:com:willowinc:AirTemperatureSetpoint;1" },
  { id = "VAV-1-SPD", column = "speed", tags = "speed" },
  { id = "VAV-1-RT", column = "room", tags = "room temp", unit = "degF" },
]

[[equipment]]
id = "DDK-Floor1"
points = [
  { id = "floor", model = "dtmi:com:willowinc:TotalEnergySensor;1" },
  { id = "MS-CR-TU-ElecEnergySensor" },
]

[[equipment]]
id = "CH-1"
model = "dtmi:com:willowinc:Chiller;1"
points = [{ id = "cap1", model = "dtmi:com:willowinc:CapacitySensor;1" }]

[[equipment]]
id = "CH-2"
model = "dtmi:com:willowinc:Chiller;1"
points = [{ id = "cap2", model = "dtmi:com:willowinc:CapacitySensor;1" }]
"#,
    rules: "[define]\ntemp_sp = 21\nweekend_setting = 16\nweekday_setting = 20\n",
    equipment: "",
};
const AHU: Setup = Setup { equipment: "MS-N12-AHU", ..SITE };
const VAV: Setup = Setup { equipment: "VAV-1", ..SITE };

#[test]
fn local_and_absolute_references() {
    AHU.gives("temp_sp", &[21.0, 21.0]);
    AHU.gives("[temp_sp]", &[21.0, 21.0]);
    AHU.gives("[air temperature]", &[55.0, 56.0]);
    AHU.gives("[dtmi:com:willowinc:SupplyFan;1]", &[1.0, 0.0]);
    AHU.gives("[-AHU-DAT]", &[55.0, 56.0]);
    AHU.gives("[MS-CR-TU-ElecEnergySensor]", &[900.0, 901.0]);
    AHU.refuses("[DDK-Floor1]", &["`DDK-Floor1` is equipment, and has no value"]);
}

#[test]
fn properties() {
    VAV.gives("[DDK-Floor1].[TotalEnergySensor]", &[1200.0, 1201.0]);
    for from in [VAV, AHU] {
        from.gives("[AirHandlingUnit;1].[ZoneAirTemperatureSensor;1]", &[72.0, 73.0]);
        from.gives("[AirHandlingUnit;1].ratedCFM", &[2000.0, 2000.0]);
        from.gives("[AirHandlingUnit;1].returnFan.ratedCFM", &[1600.0, 1600.0]);
    }
}

#[test]
fn option() {
    VAV.gives("OPTION( [on], [speed] > 0.1)", &[0.0, 1.0]);
    AHU.gives("OPTION( [on], [speed] > 0.1)", &[1.0, 0.0]);
    VAV.gives("OPTION([AHU].ratedCFM, 900)", &[2000.0, 2000.0]);
    ONCE.gives("OPTION([AHU].ratedCFM, 900)", &[900.0]);
    let choices = "[ZoneAirHeatingTemperatureSetpoint;1], [ZoneAirTemperatureSetpoint;1], [AirTemperatureSetpoint;1])";
    VAV.gives(&format!("OPTION({choices}"), &[75.0, 75.0]);
    // As printed, it lacks its opening bracket.
    VAV.refuses(&format!("OPTION{choices}"), &["syntax error"]);
}

#[test]
fn conditions_and_temperatures() {
    VAV.gives("IF([AHU].[Occupied], 2, 5)", &[2.0, 5.0]);
    VAV.gives("IF([AHU].[heating on], [AHU].[HeatingSetpoint;1], [AHU].[CoolingSetpoint;1])", &[68.0, 75.0]);
    VAV.gives("CELSIUS([room temp]) > 22", &[0.0, 1.0]);
    VAV.gives("FAHRENHEIT([room temp])", &[70.0, 77.0]);
}

#[test]
fn filters_with_curly_quotes() {
    for (filter, on_ahu) in [
        ("CONTAINS(this.name, “V1”)", 1.0),
        ("!CONTAINS(this.Id, “-N12-”)", 0.0),
        ("STARTSWITH(this.name, “CHW”)", 1.0),
    ] {
        AHU.gives(filter, &[on_ahu; 2]);
        VAV.gives(filter, &[1.0 - on_ahu; 2]);
    }
    VAV.gives("ENDSWITH(this.Id, “-1”)", &[1.0, 1.0]);
}

#[test]
fn distribution_and_aggregation() {
    AHU.gives("ANY([ChwValvePosition] > 0)", &[1.0, 0.0]);
    AHU.gives("ANY({([chwA] > 0),([chwB] > 0)})", &[1.0, 0.0]);
    AHU.gives("COUNT([ChwValvePosition] > 0)", &[1.0, 0.0]);
    AHU.refuses("([ChwValvePosition] > 0)", &["ambiguous", "`chwA` and `chwB`"]);
    SITE.gives("SUM([Chiller].[CapacitySensor])", &[750.0, 310.0]);
    SITE.gives("AVERAGE([AHU].ratedCFM)", &[1500.0, 1500.0]);
}

/// The rows are a Thursday and a Saturday.
#[test]
fn time_functions() {
    for (part, expected) in [
        ("Hour", [15.0, 6.0]),
        ("Minute", [30.0, 5.0]),
        ("Day", [15.0, 7.0]),
        ("DayOfWeek", [4.0, 6.0]),
        ("Month", [8.0, 9.0]),
    ] {
        SITE.gives(&format!("{}(NOW)", part.to_uppercase()), &expected);
        SITE.gives(&format!("NOW.{part}"), &expected);
    }
    SITE.gives("IF(MONTH(NOW) > 4 & MONTH(NOW) < 9, 0.8, 0.2)", &[0.8, 0.2]);
    SITE.gives("IF(DAYOFWEEK(NOW) > 5, weekend_setting, weekday_setting)", &[20.0, 16.0]);
}

#[test]
fn logic_in_words() {
    let table = crate::support::on("time,expr1,expr2\n0,0,0\n1,0,1\n2,1,1\n");
    table.gives("(expr1 OR expr2)", &[0.0, 1.0, 1.0]);
    table.gives("NOT expr1 AND expr2", &[0.0, 1.0, 0.0]);
}

/// Stull (2011), whose formula this is, gives 13.7 °C for 20 °C and 50 %.
#[test]
fn wet_bulb_temperature() {
    let formula = "T * arctan(0.151977 * (rh + 8.313659)^(1/2)) + arctan(T + rh) - arctan(rh - 1.676331) \
        + 0.00391838 *(rh)^(3/2) * arctan(0.023101 * rh) - 4.686035";
    let value = crate::support::on("time,T,rh\n0,20,50\n").values(formula)[0];
    assert!((value - 13.7).abs() < 0.005, "{value}");
}

#[test]
fn mathematical_functions() {
    for (formula, expected) in [
        ("ABS(-5)", 5.0),
        ("ACOS(0.5)", FRAC_PI_3),
        ("ASIN(0.5)", FRAC_PI_6),
        ("ATAN(1)", FRAC_PI_4),
        ("ATAN2(1, 1)", FRAC_PI_4),
        ("CEILING(4.3)", 5.0),
        ("COS(0)", 1.0),
        ("FLOOR(4.7)", 4.0),
        ("LOG(2.718281828)", 1.0),
        ("LOG10(100)", 2.0),
        ("ROUND(4.3)", 4.0),
        ("SIGN(-5)", -1.0),
        ("SIN(0)", 0.0),
        ("SQRT(16)", 4.0),
        ("TAN(0)", 0.0),
        ("POW(2, 3)", 8.0),
    ] {
        ONCE.gives(formula, &[expected]);
    }
}
