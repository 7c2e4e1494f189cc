use crate::support::*;

fn days_when(settings: &str, condition: &str) -> Vec<String> {
    let deck =
        format!("wfName = \"still.epw\" {settings} {} exCond = {condition} RUN", export("DAY", &["@top.dateStr"]));
    run(&deck).cells().concat()
}

/// The default year is like 2015.
#[test]
fn ten_holidays_are_predefined_and_move_to_monday() {
    let observed = [
        "Thu 01-Jan",
        "Thu 15-Jan",
        "Mon 16-Feb",
        "Mon 25-May",
        "Mon 06-Jul",
        "Mon 07-Sep",
        "Mon 12-Oct",
        "Wed 11-Nov",
        "Thu 26-Nov",
        "Fri 25-Dec",
    ];
    assert_eq!(days_when("", "$DOWH == 8"), observed);
    assert_eq!(days_when("", "$isHoliTrue && !$isHoliday"), ["Sat 04-Jul"]);
}

#[test]
fn a_deck_can_add_and_delete_holidays() {
    let settings = "jan1DoW = MON endDay = Jan 31 DELETE HOLIDAY \"M L King Day\"
        HOLIDAY a hdCase = LAST hdMon = Jan hdDow = Wed HOLIDAY b hdDateTrue = Jan 6 hdDateObs = Jan 5";
    assert_eq!(days_when(settings, "$isHoliday"), ["Mon 01-Jan", "Fri 05-Jan", "Wed 31-Jan"]);
    assert_eq!(days_when(settings, "$isBegWorkWeek && $dayOfMonth < 10"), ["Tue 02-Jan", "Mon 08-Jan"]);
    assert_eq!(days_when(settings, "$isNonWorkDay && $isWeekday"), days_when(settings, "$isWeHol && !$isWeekend"));
}

#[test]
fn daylight_saving_makes_days_of_23_and_25_hours_and_leaves_the_weather_alone() {
    let hours = |day: &str| {
        let table = export("HOUR", &["$hour", "$hourST", "$isDT", "($tDbO - 32)/1.8"]);
        let folder = Folder::new().with("w.epw", weather(|_, hour| (hour as f64, 0.0, 0.0)));
        folder.run(format!("wfName = \"w.epw\" begDay = {day} endDay = {day} {table} RUN")).rows()
    };
    let (spring, autumn) = (hours("Mar 8"), hours("Nov 1"));
    assert_eq!((spring.len(), autumn.len()), (23, 25));
    assert_eq!(spring[1..3], [[2.0, 2.0, 0.0, 2.0], [4.0, 3.0, 1.0, 3.0]]);
    assert_eq!(autumn[..4], [[1.0, 24.0, 1.0, 24.0], [2.0, 1.0, 1.0, 1.0], [3.0, 2.0, 1.0, 2.0], [3.0, 3.0, 0.0, 3.0]]);
}

#[test]
fn a_run_can_cross_the_new_year() {
    assert_eq!(days_when("begDay = Dec 31 endDay = Jan 1", "1"), ["Thu 31-Dec", "Fri 01-Jan"]);
}

#[test]
fn weather_is_in_inch_pound_units_and_interpolated_within_the_hour() {
    let folder = Folder::new().with("still.epw", weather(|_, hour| (10.0 * (hour % 2) as f64, 315.459, 31.5459)));
    let columns =
        ["$tDbO", "$tDbOHrAv", "$tDbOSh", "$radBeam", "$radDiff", "$windSpeed", "$windDirDeg", "@weather.taDbAvg"];
    let rows = folder.run(format!("{ONE_DAY}{} RUN", export("SUBHOUR", &columns))).rows();
    assert_eq!(rows[8], [50.0, 41.0, 36.5, 100.0, 10.0, 10.0, 90.0, 41.0]);
}

#[test]
fn a_day_without_weather_is_refused_unless_filling_is_asked_for() {
    let two_days: String = weather(|day, _| (day as f64, 0.0, 0.0)).split_inclusive('\n').take(2 + 48).collect();
    let deck = |fill: &str| format!("wfName = \"short\" endDay = Jan 3 {fill} {} RUN", export("DAY", &["$tDbO"]));
    Folder::new().with("short.epw", &two_days).run(deck("")).fails(&["has no Jan 3"]);
    assert_eq!(Folder::new().with("short.epw", &two_days).run(deck("$wfFill = NEAREST")).column(0), [33.8, 35.6, 35.6]);
}
