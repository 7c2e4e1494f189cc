//! The examples, against closed forms and balances.

use super::run::{Trajectories, assert_near, design};

#[test]
fn the_network_charges_exponentially() {
    let run = Trajectories::of("$ROOT/examples/network.dym");
    assert_eq!(run["time"].last(), Some(&0.5));
    for (time, &voltage) in run["time"].iter().zip(&run["V"]) {
        assert_near(voltage, 25.0 / 3.0 * (1.0 - (-12.0 * time).exp()), 1e-4);
    }
}

#[test]
fn the_pendulum_keeps_its_length_energy_and_period() {
    let run = Trajectories::of("$ROOT/examples/pendulum.dym");
    for row in 0..run["time"].len() {
        assert_near(run["x"][row].hypot(run["y"][row]), 1.0, 1e-7);
        assert_near(run["energy"][row], 0.0, 1e-3);
    }
    // A quarter of the period is K(1/2) sqrt(L/g), with the complete elliptic integral K.
    let quarter = 1.854_074_677_301_372 / 9.81_f64.sqrt();
    assert_near(run.at("x", 15.0 * quarter), 0.0, 1e-3);
    assert_near(run.at("x", 14.0 * quarter), -1.0, 1e-3);
}

#[test]
fn the_drive_holds_its_speed_against_the_brake() {
    let run = Trajectories::of("$ROOT/examples/motor_drive.dym");
    assert_near(run.at("speed", 2.9), 15.0, 1e-3);
    assert_near(run.at("speed", 6.0), 15.0, 1e-3);
    // 8 N m through a gear of 10 take 8 A, which need 4 V on top of the 15 V induced.
    assert_near(run.at("current", 6.0), 8.0, 1e-3);
    assert_near(run.at("supply.V", 6.0), 19.0, 1e-3);
    assert_near(run["supply.V"].iter().copied().fold(0.0, f64::max), 24.0, 1e-9);
}

#[test]
fn the_turbine_turns_lost_enthalpy_into_power() {
    let run = Trajectories::of("$ROOT/examples/turbine.dym");
    for time in [0.0, 5.0, 10.0] {
        let vessels = ["condenser", "X1", "X2", "X3", "X4"];
        let flows = vessels.map(|name| (run.at(&format!("{name}.W"), time), run.at(&format!("{name}.H"), time)));
        assert_near(flows.iter().map(|(flow, _)| flow).sum(), 123.0, 1e-6);
        assert_near(flows.iter().map(|(flow, enthalpy)| flow * (3540.0 - enthalpy)).sum(), run.at("power", time), 1e-2);
    }
    assert!(run.at("X1.W", 10.0) < run.at("X1.W", 0.0) / 2.0 && run.at("power", 10.0) > run.at("power", 0.0));
}

#[test]
fn the_power_station_conserves_mass_and_energy() {
    let columns = "--var *.M --var *.E --var *.Q --var *.N --var condensor.* --var power";
    let run = Trajectories::of(&format!("$ROOT/examples/power_station.dym --interval 0.25 --stop 600 {columns}"));
    let gained = |suffix: &str| -> f64 {
        let stores = run.0.iter().filter(|(name, _)| name.ends_with(suffix));
        stores.map(|(_, values)| values.last().unwrap() - values[0]).sum()
    };
    assert_near(gained(".M"), run.integral(|row| run["condensor.Wm"][row]), 0.5);
    let supplied = run.integral(|row| {
        let value = |name: &str| run[name][row];
        let make_up = value("condensor.Wm") * value("condensor.H");
        value("combchamber.Q") + value("feedwaterpump.N") + make_up - value("power") - value("condensor.Q")
    });
    assert_near(gained(".E"), supplied, 1e-5 * run.integral(|row| run["combchamber.Q"][row]));
    assert!(run.at("power", 600.0) < 0.97 * run.at("power", 300.0));
}

#[test]
fn the_power_station_is_sized_for_its_power() {
    let values = design("$ROOT/examples/power_station.dym --known power=150000 --unknown fuel");
    let fired = 0.91 * 41000.0 * values["fuel"];
    assert_near(fired + values["feedwaterpump.N"], 150_000.0 + values["condensor.Q"], 1e-2);
    assert_near(values["feedwaterpump.W"], values["HPturb.W1"], 1e-6);
    assert_near(values["condensor.Wm"], 0.0, 1e-6);
    assert_near(values["efficiency"], 0.4, 0.03);
}

#[test]
fn the_air_handler_heats_then_economizes_then_cools() {
    let run = Trajectories::of("$ROOT/examples/air_handler.dym");
    let commands = |hour: f64| ["yHea", "yOutDam", "yCoo"].map(|name| run.at(name, 3600.0 * hour));
    let [night, cold, mild, hot] = [3.0, 9.0, 15.0, 63.0].map(commands);
    assert_eq!(night, [0.0; 3]);
    assert!(cold[0] > 0.1 && cold[1..] == [0.2, 0.0], "{cold:?}");
    assert!(mild[0] == 0.0 && mild[1] > 0.3 && mild[2] == 0.0, "{mild:?}");
    assert!(hot[..2] == [0.0, 0.2] && hot[2] > 0.1, "{hot:?}");
    for hour in (0..72).filter(|hour| (9..19).contains(&(hour % 24))) {
        let time = 3600.0 * f64::from(hour);
        assert_near(run.at("TRet", time), 295.65, 2.0);
        assert_near(run.at("TSup", time), run.at("TSupSet", time), 0.6);
    }
}

#[test]
fn the_building_keeps_its_energy_balance_with_a_stuck_damper() {
    let run = Trajectories::of("$ROOT/examples/air_handler.dym --set stuck=1 --interval 30 --stop 1d");
    let supplied = run.integral(|row| {
        let value = |name: &str| run[name][row];
        let ventilation = 0.98 * value("fan.m") * 1006.0 * (value("TOut") - value("TRet"));
        let plant = value("heater.Q") + value("cooler.Q") + value("fan.P");
        ventilation + plant + value("gains.Q") - value("insulation.Q") - value("windows.Q")
    });
    let rise = |name: &str| run.at(name, 86400.0) - run[name][0];
    assert_near(
        1.5e6 * rise("TRet") + 2.5e7 * rise("walls.T"),
        supplied,
        1e-4 * run.integral(|row| run["heater.Q"][row]),
    );
}
