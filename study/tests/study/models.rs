//! DYMOLA, Modelica and CDL models as objects of a deck.

use crate::support::*;

const PARTS: &str = "
model type lag
  parameter tau = 3600  dT = 0
  input u
  output y
  tau*der(y) = u + dT - y
end

model type radiator
  main cut heat (T / -Q)
  parameter UA
  input Twater  valve
  Q = valve*UA*(Twater - T)
end
";

const ROOM: &str = "ZONE z znArea = 100 znVol = 1000 infAC = 0 SURFACE sfType = WALL sfAzm = 0 sfArea = 100 sfU = 1 sfInH = 2 sfExH = 2\n";
/// W/K in one Btuh/°F.
const CONDUCTANCE: f64 = 0.527_527_9;

fn folder() -> Folder {
    Folder::new().with("Parts.dym", PARTS)
}

#[test]
fn a_model_is_scheduled_probed_and_varied_with_no_weather() {
    let table = export("HOUR", &["@Lag[a].y", "@lag[a].H.y", "@Lag[a].tau"]);
    let deck = format!(
        "endDay = 1 wuDays = 0 $CLASS Lag = \"Parts.lag\" Lag a y = 2 u = hourval(0, default 1) {table} RUN ALTER Lag a TAU = 7200 dT = 0 RUN"
    );
    let rows = folder().run(deck).rows();
    let first = 2.0 * (-1f64).exp();
    assert_near(rows[0][0], first, 1e-4);
    assert_near(rows[0][1], 2.0 - first, 1e-4);
    assert_near(rows[1][0], 1.0 + (first - 1.0) * (-1f64).exp(), 1e-4);
    assert_near(rows[24][0], 2.0 * (-0.5f64).exp(), 1e-4);
    assert_eq!([rows[0][2], rows[24][2]], [3600.0, 7200.0]);
}

#[test]
fn a_model_can_own_another_and_be_copied_with_it() {
    let objects = "$CLASS Mass = \"Thermal.mass\" $CLASS Source = \"Thermal.source\" IN Mass
        DEFTYPE Mass big C = 86400 T = 300 Source source Q = 5
        Mass mass USETYPE big
        Mass other COPY mass ALTER Source source Q = 1";
    assert_values(objects, &[("@Mass[mass].T", "305"), ("@Mass[2].T", "301")]);
}

#[test]
fn a_subobject_is_connected_to_its_owner() {
    let radiator = format!(
        "$CLASS Rad = \"Parts.radiator\" IN ZONE {ROOM} Rad r UA = 50*{CONDUCTANCE} Twater = ($tDbO + 100 + 459.67)/1.8 valve = 1"
    );
    let table = export("HOUR", &["@zone[z].tz", "@znRes[z].H.qsMech", "@znRes[z].H.qsBal"]);
    let last = folder().run(format!("wfName = \"still\" endDay = 1 {radiator}{table} RUN")).rows().pop().unwrap();
    for (value, expected) in last.into_iter().zip([82.0, 2500.0, 0.0]) {
        assert_near(value, expected, 0.02);
    }
}

#[test]
fn a_mass_in_a_zone_adds_to_its_capacity() {
    let mass = format!("$CLASS Mass = \"Thermal.mass\" IN ZONE {ROOM} Mass m C = 150*3600*{CONDUCTANCE} T = 283.15");
    let ran = run(&format!("{ONE_DAY}{mass}{} RUN", export("HOUR", &["@zone[z].tz", "@znRes[z].H.qsBal"])));
    let row = &ran.rows()[9];
    assert_near(row[0], 32.0 + 18.0 * (-1f64).exp(), 2e-3);
    assert_near(row[1], 0.0, 1e-3);
    assert_eq!(ran.messages, "");
}

#[test]
fn a_parameter_is_sized_with_its_controller_left_out() {
    let deck = format!(
        "wfName = \"still\" endDay = 1 heatDsTDbO = 0
         $CLASS Rad = \"Parts.radiator\" IN ZONE AT heat
         $CLASS PID = \"CDL.Reals.PID\"
         {ROOM} $DESIGN tz = 70
           Rad r AUTOSIZE UA Twater = (140 + 459.67)/1.8 $CONNECT valve = @PID[c].y $DESIGN valve = 1
         PID c controllerType = PI k = 0.2 Ti = 1800 reverseActing = true u_s = 293.15 $CONNECT u_m = @zone[z].T {} RUN",
        export("YEAR", &["@Rad[r].UA", "@zone[z].tz", "@PID[c].y"])
    );
    let row = folder().run(deck).rows().remove(0);
    assert_near(row[0], 50.0 * CONDUCTANCE, 1e-3);
    assert_near(row[1], 68.0, 0.01);
    assert_near(row[2], 36.0 / 72.0, 1e-3);
}

#[test]
fn a_cdl_thermostat_cycles_a_terminal_within_its_band() {
    let deck = format!(
        "wfName = \"still\" endDay = 1 nSubSteps = 30 $CLASS Band = \"CDL.Reals.Hysteresis\" $CLASS Not = \"CDL.Logical.Not\"
         {ROOM} TERMINAL tuTLh = 100 tuQMxLh = 4000 $CONNECT command = @Not[cold].y
         Band warm uLow = 292.65 uHigh = 293.65 $CONNECT u = @zone[z].T
         Not cold $CONNECT u = @Band[warm].y {} RUN",
        export("SUBHOUR", &["@zone[z].tz"])
    );
    let temperatures = run(&deck).column(0);
    let (least, most) = temperatures.iter().fold((99.0_f64, 0.0_f64), |(least, most), &t| (least.min(t), most.max(t)));
    assert!((67.099..67.2).contains(&least) && (68.8..68.901).contains(&most), "{least} to {most}");
}

#[test]
fn a_modelica_model_takes_arrays_and_booleans() {
    let model = "model Mix parameter Real k[2]; parameter Boolean on = false; input Real u[2]; input Boolean twice; output Real y;
        equation y = (if on then k*u else 0)*(if twice then 2 else 1); end Mix;";
    let deck = format!(
        "{ONE_DAY} $CLASS Mix = \"Mix\" Mix m k = 1/2, 3 on = true u = $hour, 1 twice = $hour > 1 {} RUN",
        export("HOUR", &["@Mix[m].y"])
    );
    assert_eq!(Folder::new().with("Mix.mo", model).run(deck).column(0)[..2], [3.5, 8.0]);
}

#[test]
fn faults_in_the_use_of_a_model_point_into_the_deck() {
    let cases = [
        ("$CLASS X = \"Parts.lagg\"", "no model type `Parts.lagg`"),
        ("Lag a", "the input `u` of Lag[a] has no value"),
        ("Lag a u = 1 tua = 2", "did you mean `tau`"),
        ("Lag a u = 1 tau = $hour", "`tau` cannot change during a run"),
        ("Lag a u = 1 y = $hour", "only a constant start value"),
        ("Lag a u = SPEED", "takes a number"),
        ("Lag a $CONNECT u = @Lag[a].u", "both are inputs"),
        ("Lag a u = 1 REPORT rpType = UDT rpFreq = YEAR REPORTCOL colVal = @Lag[a].z", "has no `z`"),
        ("$CLASS Zone = \"Parts.lag\"", "reserved"),
    ];
    for (statements, phrase) in cases {
        folder().run(format!("{ONE_DAY} $CLASS Lag = \"Parts.lag\"\n{statements} RUN")).fails(&[phrase, "deck.cse:3:"]);
    }
}
