//! Zones against closed forms.

use std::f64::consts::{PI, TAU};

use crate::support::*;

const HELD: &str = "ZONE z znArea = 100 znVol = 1000 infAC = 0 znTH = 70 znTC = 70 znQMxH = 1e6 znQMxC = -1e6\n";
const CONCRETE: &str = "MATERIAL c matCond = 0.8 matDens = 140 matSpHt = 0.2 MATERIAL foam matCond = 0.02\n";
/// Of dry air at 60 °F and sea level, in Btu/ft³·°F.
const AIR: f64 = 0.0763 * 0.24;

fn days(count: usize) -> String {
    format!("wfName = \"still.epw\" endDay = {count} wuDays = 0 DT = NO\n")
}

#[test]
fn the_steady_loss_is_that_of_resistances_in_series() {
    let zone =
        "CONSTRUCTION heavy LAYER lrMat = c lrThk = 0.25 LAYER lrMat = foam lrThk = 0.1 lrFrmMat = c lrFrmFrac = 0.01
        ZONE z znArea = 100 znVol = 1000 znTH = 68 znQMxH = 1e5
          GAIN gnPower = 400 gnFrLat = 0.25
          SURFACE sfType = WALL sfAzm = 0 sfArea = 120 sfU = 0.1
            WINDOW wnHeight = 2 wnWidth = 5 wnMult = 2 wnU = 0.8 wnSHGC = 0.6 wnInH = 1.5
          SURFACE sfType = CEILING sfArea = 100 sfCon = heavy
          SURFACE sfType = FLOOR sfArea = 100 sfU = 0.2 sfExCnd = SPECIFIEDT sfExT = 50 sfExH = 4";
    let columns = ["@znRes[z].H.qhMech", "@znRes[z].H.tAir", "@znRes[z].H.qsInfil", "@znRes[z].H.qlIg"];
    let last = run(&format!("{}{CONCRETE}{zone}{} RUN", days(5), export("HOUR", &columns))).rows().pop().unwrap();
    let wall = 100.0 / (1.0 / 1.5 + 10.0 + 1.0 / 2.64);
    let window = 20.0 / (1.0 / 1.5 + 1.0 / 0.8 + 1.0 / 2.64);
    let roof = 100.0 / (1.0 / 1.32 + 0.25 / 0.8 + 0.1 / (0.99 * 0.02 + 0.01 * 0.8) + 1.0 / 2.64);
    let floor = 100.0 / (1.0 / 1.32 + 5.0 + 0.25);
    let expected = 36.0 * (wall + window + roof + 500.0 * AIR) + 18.0 * floor - 300.0;
    assert_near(last[0], expected, 2e-4 * expected);
    assert_near(last[1], 68.0, 1e-3);
    assert_near(last[2], -36.0 * 500.0 * AIR, 0.2);
    assert_near(last[3], 100.0, 1e-3);
}

#[test]
fn air_cools_exponentially_to_where_a_weak_heater_holds_it() {
    let zone = "ZONE z znArea = 100 znVol = 1000 infAC = 0 znCAir = 200 SURFACE sfType = WALL sfAzm = 0 sfArea = 100 sfU = 1 sfInH = 2 sfExH = 2
        TERMINAL tuTLh = 70 tuQMxLh = 900 tuhcCaptRat = 500";
    let temperatures = run(&format!("{}{zone}{} RUN", days(1), export("HOUR", &["@zone[z].tz"]))).column(0);
    for (temperature, hour) in temperatures.into_iter().zip(1..) {
        assert_near(temperature, 42.0 + 28.0 * (-f64::from(hour) / 4.0).exp(), 2e-3);
    }
}

/// The series for a slab whose far face is suddenly cooled while its near face is held.
#[test]
fn a_wall_responds_to_a_step_as_the_heat_equation_does() {
    let wall = "SURFACE sfType = WALL sfArea = 1 sfCon = slab sfInH = 1e5 sfExH = 1e5 sfExCnd = SPECIFIEDT sfExT = 30";
    let deck = format!(
        "{}{CONCRETE} CONSTRUCTION slab LAYER lrMat = c lrThk = 1 {HELD}{wall}{} RUN",
        days(2),
        export("HOUR", &["@znRes[z].H.qsMech"])
    );
    let steady = 0.8 * 40.0;
    let heat_until = |hours: f64| {
        let term = |n: i32| {
            let rate = (f64::from(n) * PI).powi(2) * 0.8 / 28.0;
            2.0 * (-1f64).powi(n) * (1.0 - (-rate * hours).exp()) / rate
        };
        steady * (hours + (1..2000).map(term).sum::<f64>())
    };
    for (heat, hour) in run(&deck).column(0).into_iter().zip(0..) {
        assert_near(heat, heat_until(f64::from(hour + 1)) - heat_until(f64::from(hour)), 0.005 * steady);
    }
}

#[derive(Clone, Copy)]
struct Complex(f64, f64);

impl Complex {
    fn times(self, other: Complex) -> Complex {
        Complex(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }

    fn plus(self, other: Complex) -> Complex {
        Complex(self.0 + other.0, self.1 + other.1)
    }
}

/// By the transfer matrices of the layers, from the room outwards.
#[test]
fn a_wall_damps_and_delays_a_daily_swing_as_the_heat_equation_does() {
    for thickness in [0.3, 0.75, 2.5] {
        let layers = format!("CONSTRUCTION w LAYER lrMat = c lrThk = {thickness} LAYER lrMat = foam lrThk = 0.04");
        let wall = "SURFACE sfType = WALL sfArea = 1000 sfCon = w sfExCnd = SPECIFIEDT sfExT = 70 + 20*cosd(15*$hour)";
        let deck = format!(
            "wfName = \"still.epw\" endDay = 1 wuDays = 60 DT = NO {CONCRETE}{layers} {HELD}{wall}{} RUN",
            export("HOUR", &["-@znRes[z].H.qsMech"])
        );
        let turn = |hour: i32| {
            Complex((TAU * f64::from(hour) / 24.0).cos() / 12.0, -(TAU * f64::from(hour) / 24.0).sin() / 12.0)
        };
        let gain = run(&deck)
            .column(0)
            .into_iter()
            .zip(1..)
            .fold(Complex(0.0, 0.0), |sum, (heat, hour)| sum.plus(turn(hour).times(Complex(heat, 0.0))));

        let wave = (PI / 24.0 * 28.0 / 0.8_f64).sqrt();
        let x = wave * thickness;
        let (cosh, sinh) =
            (Complex(x.cosh() * x.cos(), x.sinh() * x.sin()), Complex(x.sinh() * x.cos(), x.cosh() * x.sin()));
        let (admittance, impedance) =
            (Complex(0.8 * wave, 0.8 * wave), Complex(0.5 / (0.8 * wave), -0.5 / (0.8 * wave)));
        let face = Complex(1.0 / 1.5, 0.0);
        let (temperature, flux) =
            (cosh.times(face).plus(sinh.times(impedance)), sinh.times(admittance).times(face).plus(cosh));
        let swing_for_unit_flux = temperature.plus(flux.times(Complex(0.04 / 0.02 + 1.0 / 2.64, 0.0)));
        // Holding the input for an hour, and summing the output over one, each smooth the wave a little.
        let swing = 20.0 * 1000.0 * ((PI / 24.0).sin() / (PI / 24.0)).powi(2);
        let Complex(real, imaginary) = gain.times(swing_for_unit_flux);
        assert_near((real / swing - 1.0).hypot(imaginary / swing), 0.0, if thickness < 1.0 { 0.01 } else { 0.03 });
    }
}

/// At 45° north, at noon near the equinox, the sun is 45° up and due south.
#[test]
fn the_sun_reaches_windows_and_walls_by_their_direction() {
    let solar = |settings: &str, surface: &str, result: &str| {
        let folder = Folder::new().with("sun.epw", weather(|_, _| (190.0 / 9.0, 315.459 * 2.0, 315.459 * 0.3)));
        let table = export("SUBHOUR", &[&format!("4*@znRes[z].S.{result}")]);
        folder.run(format!("wfName = \"sun.epw\" begDay = 80 endDay = 80 wuDays = 0 DT = NO {settings} {HELD} SURFACE {surface} {table} RUN")).column(0)
    };
    let window = |azimuth: i32| {
        format!(
            "sfType = WALL sfAzm = {azimuth} sfArea = 20 sfU = 0.1 WINDOW wnHeight = 2 wnWidth = 5 wnU = 1 wnSHGC = 0.5"
        )
    };
    let (noon, beam) = (48, 200.0 * 0.5_f64.sqrt());
    let scattered = 30.0 / 2.0 + 0.2 * (beam + 30.0) / 2.0;
    assert_near(solar("skyModel = ISOTROPIC", &window(180), "qSlr")[noon], 5.0 * (beam + scattered), 3.0);
    assert_near(solar("skyModel = ISOTROPIC bldgAzm = 90", &window(270), "qSlr")[noon], 5.0 * scattered, 0.5);
    let east = solar("", &window(90), "qSlr");
    assert!(east[noon - 12] > 3.0 * east[noon + 12]);
    // Through a massless roof comes the sol-air temperature, and a level surface gets the same from either sky.
    let roof = solar("", "sfType = CEILING sfArea = 10 sfU = 0.5 sfExAbs = 0.8", "qcMech")[noon];
    assert_near(roof, -10.0 * 0.8 * (beam + 30.0) / 2.64 / (1.0 / 1.32 + 2.0 + 1.0 / 2.64), 0.6);

    let glass = "GLAZETYPE g gtSHGC = 0.8 gtU = 1 gtPySHGC = 2, -1, 0, 0 gtDMSHGC = 0.9 gtDMRBSol = 0.5 gtSMSO = 0.5 skyModel = ISOTROPIC";
    let entering = 4.0 * (beam * (2.0 * 0.5_f64.sqrt() - 0.5) + 0.9 * scattered);
    let typed = solar(
        glass,
        "sfType = WALL sfAzm = 180 sfArea = 20 sfU = 0.1 WINDOW wnHeight = 2 wnWidth = 5 wnGT = g",
        "qSlr",
    );
    assert_near(typed[noon], entering * 6.0 / (6.0 + 2.0), 2.0);
}

#[test]
fn an_unheated_neighbour_settles_between_inside_and_outside() {
    let zones = "SURFACE sfType = WALL sfArea = 100 sfU = 1 sfInH = 2 sfExH = 2 sfExCnd = ADJZN sfAdjZn = porch
        ZONE porch znArea = 10 znVol = 100 infAC = 0 SURFACE sfType = WALL sfAzm = 0 sfArea = 300 sfU = 1 sfInH = 2 sfExH = 2";
    let columns = ["@zone[porch].tz", "@znRes[z].H.qsIz", "@znRes[porch].H.qsIz"];
    let last = run(&format!("{}{HELD}{zones}{} RUN", days(1), export("HOUR", &columns))).rows().pop().unwrap();
    for (value, expected) in last.into_iter().zip([41.5, -1425.0, 1425.0]) {
        assert_near(value, expected, 0.05);
    }
}

#[test]
fn a_terminal_can_follow_the_temperature_of_the_subhour_before() {
    let zone = "METER m ZONE North znArea = 100 znVol = 1000 infAC = 2
        TERMINAL tuhcMtr = m tuQMnLh = @znres[\"North\"].prior.H.tAir < 65 ? 1000 : 500";
    let rows =
        run(&format!("{}{zone}{} RUN", days(1), export("HOUR", &["@znRes[1].H.tAir", "@meter[m].H.Htg"]))).rows();
    for pair in rows.windows(2) {
        assert_near(pair[1][1], if pair[0][0] < 65.0 { 1000.0 } else { 500.0 }, 1e-3);
    }
    assert!(rows[0][1] < 600.0 && rows[23][1] > 900.0);
}

/// With the same weather before and after the year, what the walls store comes back, so the loss through them is
/// that of their mean temperatures. That is a check of the mass terms from outside the model.
#[test]
fn a_year_of_energy_balances() {
    let climate = weather(|day, hour| {
        let sun = (PI * (hour as f64 - 6.5) / 12.0).sin().max(0.0);
        (10.0 - 14.0 * (TAU * day as f64 / 365.0).cos() + 6.0 * sun, 600.0 * sun, 100.0 * sun)
    });
    let zone = "CONSTRUCTION w LAYER lrMat = c lrThk = 0.5 LAYER lrMat = foam lrThk = 0.2
        ZONE z znArea = 500 znVol = 4000 znTH = $hour > 6 ? 68 : 60 znTC = 78 znQMxH = 3e4 znQMxC = -2e4
          GAIN gnPower = hourval(0, 0, 0, default 900) gnFrRad = 0.5
          SURFACE sfType = WALL sfAzm = 180 sfArea = 800 sfCon = w sfExAbs = 0 WINDOW wnHeight = 5 wnWidth = 12 wnU = 0.6 wnSHGC = 0.6";
    let names = ["qhMech", "qcMech", "qCond", "qsInfil", "qSlr", "qsIg", "qMass", "qsBal", "tRad"];
    let mut columns = names.map(|name| format!("@znRes[z].Y.{name}")).to_vec();
    columns.push("@meter[air].Y.tot/8760".into());
    let table = export("YEAR", &columns.iter().map(String::as_str).collect::<Vec<_>>());
    let deck = format!(
        "wfName = \"w.epw\" wuDays = 20 METER air GAIN gnMeter = air gnEndUse = User1 gnPower = $tDbOHrAv {CONCRETE}{zone}{table} RUN"
    );
    let year = Folder::new().with("w.epw", climate).run(deck).rows().remove(0);
    let scale = year[0] - year[1];
    assert!(year[0] > 1e6 && year[1] < -1e6);
    assert_near(year[..7].iter().sum(), 0.0, 1e-4 * scale);
    assert_near(year[7], 0.0, 1e-6 * scale);
    assert_near(year[6], -8760.0 * 740.0 * (year[8] - year[9]) / (0.5 / 0.8 + 10.0 + 1.0 / 2.64), 1e-3 * scale);
}

#[test]
fn a_heater_is_sized_for_the_worst_hour_of_the_design_day() {
    let zone = "heatDsTDbO = 10 ZONE z znArea = 100 znVol = 1000 infAC = 0
        GAIN gnPower = $dsDay == 1 ? 100 : 5000
        SURFACE sfType = WALL sfAzm = 0 sfArea = 100 sfU = 1 sfInH = 2 sfExH = 2
        TERMINAL t tuTLh = $hour == 9 ? 72 : 60 AUTOSIZE tuhcCaptRat";
    let ran = run(&format!(
        "{ONE_DAY}{zone}{} RUN ALTER TERMINAL t tuhcFxCap = 1 RUN",
        export("YEAR", &["@terminal[t].tuhcCaptRat"])
    ));
    assert_eq!(ran.column(0), [3300.0, 3000.0]);
    assert!(ran.file("deck.rep").contains("TERMINAL \"t\"  tuhcCaptRat = 3300 Btuh"));
    assert_refused(&[(&zone.replace("heatDsTDbO = 10", ""), "needs design conditions")]);
}

#[test]
fn a_cooler_is_sized_on_days_of_the_weather_file() {
    let zone = "coolDsDay = Jul 1, Aug 1 ZONE z znArea = 100 znVol = 1000 infAC = 0 znTC = 72 AUTOSIZE znQMxC
        GAIN gnPower = 1000*$month SURFACE sfType = WALL sfAzm = 0 sfArea = 100 sfU = 1 sfInH = 2 sfExH = 2";
    assert_values(zone, &[("@zone[z].znQMxC", "-6000")]);
}

/// The air is at 32 °F until the end of June and at 68 °F from then on.
#[test]
fn a_floor_on_the_ground_loses_heat_to_slow_temperatures() {
    let floor = "SURFACE sfType = FLOOR sfArea = 100 sfU = 0.5 sfInH = 1 sfExCnd = GROUND sfExRConGrnd = 2
        sfExCTGrnd = 0.05 sfExCTaDbAvg07 = 0.02 sfExCTaDbAvg14 = 0.01 sfExCTaDbAvgYr = 0.02";
    let columns = export("DAY", &["@weather.tGrnd", "@znRes[z].H.qhMech"]);
    let deck =
        format!("wfName = \"step.epw\" begDay = Jul 8 endDay = Jul 8 wuDays = 0 DT = NO {HELD}{floor}{columns} RUN");
    let step = weather(|day, _| (if day <= 181 { 0.0 } else { 20.0 }, 0.0, 0.0));
    let row = Folder::new().with("step.epw", step).run(deck).rows().remove(0);

    // A yearly wave in a half-space, averaged over its top ten feet.
    let (year, per_foot) = (32.0 + 36.0 * 184.0 / 365.0, (PI / (0.025 * 8760.0)).sqrt());
    let wave = |feet: f64| (-per_foot * feet).exp() * (TAU * 188.0 / 365.0 - 0.6 - per_foot * feet).cos();
    let ground = year - 18.0 * (0..1000).map(|step| wave((f64::from(step) + 0.5) / 100.0)).sum::<f64>() / 1000.0;
    assert_near(row[0], ground, 1e-3);
    let beyond = 0.5 * ground + 0.2 * 68.0 + 0.1 * 50.0 + 0.2 * year;
    assert_near(row[1], 100.0 * (70.0 - beyond) / (1.0 + 10.0), 0.02);
}

#[test]
fn members_that_do_not_go_together_are_refused() {
    let zone = "ZONE z znArea = 1 znVol = 1";
    let cases = [
        ("SURFACE sfType = WALL sfArea = 1 sfU = 1", "needs `sfAzm`"),
        ("SURFACE sfType = FLOOR sfArea = 1", "needs `sfU` or `sfCon`"),
        ("SURFACE sfType = FLOOR sfArea = 1 sfU = 1 sfExCnd = SPECIFIEDT", "needs `sfExT`"),
        (
            "SURFACE sfType = FLOOR sfArea = 1 sfU = 1 WINDOW wnHeight = 2 wnWidth = 1 wnU = 1 wnSHGC = 1",
            "windows are larger",
        ),
        ("SURFACE sfType = FLOOR sfArea = 1 sfU = 1 sfExCnd = GROUND", "needs one of `sfExCTGrnd`"),
        ("SURFACE sfType = FLOOR sfArea = 1 sfU = 1 sfExCnd = GROUND sfExCTGrnd = 1 sfExRConGrnd = 1", "less than"),
        ("SURFACE sfType = CEILING sfArea = 1 sfU = 1 sfExCnd = GROUND sfExCTGrnd = 1", "cannot touch the ground"),
        ("znQMxH = 5", "needs `znTH`"),
        ("znTH = 70 znTC = 60", "`znTC` is below `znTH`"),
        ("znTH = 50 + $hour znTC = 60", "in hour 11"),
        ("GAIN gnPower = 1 gnFrRad = 0.6 gnFrLat = 0.5", "more than 1"),
        ("METER m GAIN gnPower = 1 gnMeter = m", "needs `gnEndUse`"),
        ("MATERIAL m matCond = 1 CONSTRUCTION c LAYER lrMat = m", "`lrThk` is needed"),
    ];
    for (statements, phrase) in cases {
        assert_refused(&[(&format!("{zone} {statements}"), phrase)]);
    }
}
