//! The members that cutset models of CSE's classes. Units are inch-pound.

use super::schema::{Fallback, Kind, Member};
use crate::calendar::{MONTHS, WEEKDAYS};
use crate::expr::Variation;

pub const END_USES: [&str; 24] = [
    "Clg", "Htg", "HPBU", "Dhw", "DhwBU", "DhwMFL", "FanC", "FanH", "FanV", "Fan", "Aux", "Proc", "Lit", "Rcp", "Ext",
    "Refr", "Dish", "Dry", "Wash", "Cook", "User1", "User2", "BT", "PV",
];

const HOURLY: Variation = Variation::HOURLY;
const MONTHLY_HOURLY: Variation = Variation::MONTHLY_HOURLY;
const SUBHOURLY: Variation = Variation::SUBHOURLY;

/// Empty for a class that is not modelled.
pub fn members_of(class: &str) -> Vec<Member> {
    match class {
        "TOP" => top(),
        "HOLIDAY" => holiday(),
        "MATERIAL" => material(),
        "CONSTRUCTION" => vec![float("conU").positive()],
        "LAYER" => layer(),
        "GLAZETYPE" => glaze_type(),
        // A tariff changes no energy, and cutset reports no costs.
        "METER" => vec![float("mtrRate").varies(HOURLY), float("mtrDemandRate").varies(HOURLY)],
        "ZONE" => zone(),
        "GAIN" => gain(),
        "SURFACE" => surface(),
        "WINDOW" => window(),
        "TERMINAL" => terminal(),
        "IMPORTFILE" => import_file(),
        "REPORTFILE" => vec![text("rfFileName"), file_status("rfFileStat"), flag("rfPageFmt", "NO")],
        "EXPORTFILE" => vec![text("xfFileName"), file_status("xfFileStat")],
        "REPORT" => {
            table("rp", object("rpReportfile", "REPORTFILE"), &["UDT", "MTR", "ZEB", "SUM", "ERR", "LOG", "INP"])
        }
        "EXPORT" => table("ex", object("exExportfile", "EXPORTFILE"), &["UDT", "MTR", "ZEB"]),
        "REPORTCOL" => column(object("colReport", "REPORT"), 10),
        "EXPORTCOL" => column(object("colExport", "EXPORT"), 13),
        _ => Vec::new(),
    }
}

fn float(name: &str) -> Member {
    Member::new(name, Kind::Float)
}

fn int(name: &str) -> Member {
    Member::new(name, Kind::Int)
}

fn date(name: &str) -> Member {
    Member::new(name, Kind::Date)
}

fn text(name: &str) -> Member {
    Member::new(name, Kind::Text)
}

fn choice(name: &str, choices: &'static [&'static str]) -> Member {
    Member::new(name, Kind::Choice(choices))
}

fn flag(name: &str, default: &str) -> Member {
    choice(name, &["YES", "NO"]).or(default)
}

fn object(name: &str, class: &'static str) -> Member {
    Member::new(name, Kind::Object(class))
}

fn file_status(name: &str) -> Member {
    choice(name, &["OVERWRITE", "NEW", "APPEND"]).or("OVERWRITE")
}

fn top() -> Vec<Member> {
    let mut members = vec![
        text("wfName"),
        choice("$wfFill", &["NO", "NEAREST"]).or("NO"),
        date("begDay").or(1),
        date("endDay").or(365),
        choice("jan1DoW", &WEEKDAYS).or("Thu"),
        int("wuDays").within(0.0, 365.0).or(7),
        int("nSubSteps").within(1.0, 60.0).or(4),
        flag("DT", "YES"),
        date("DTbegDay"),
        date("DTendDay"),
        text("runTitle").or(""),
        int("runSerial").within(0.0, 999.0).or(0),
        Member { fallback: Fallback::Elevation, ..float("elevation").within(-1500.0, 30_000.0) },
        float("bldgAzm").or(0.0),
        float("grndRefl").fraction().varies(MONTHLY_HOURLY).or(0.2),
        float("dflExH").positive().or(2.64),
        float("soilDiff").positive().or(0.025),
        choice("skyModel", &["ISOTROPIC", "ANISOTROPIC"]).or("ANISOTROPIC"),
        float("windF").not_negative().or(1.0),
        float("windSpeedMin").not_negative().or(0.5),
        float("radBeamF").not_negative().or(1.0),
        float("radDiffF").not_negative().or(1.0),
        flag("doMainSim", "YES"),
        flag("doAutoSize", "YES"),
        float("heatDsTDbO").varies(HOURLY),
        Member { count: (1, 12), ..date("coolDsDay") },
    ];
    // These steer CSE's own iterations, checks, debug output and page layout, and change no result here.
    members.extend(["tol", "auszTol", "ebTolMon", "ebTolDay", "ebTolHour", "ebTolSubhr"].map(float));
    members.extend(["verbose", "repCpl", "repLpp", "repTopM", "repBotM"].map(int));
    members.extend(["dbgPrintMask", "dbgPrintMaskC"].map(|name| float(name).varies(HOURLY)));
    members.extend(["repHdrL", "repHdrR", "repTestPfx"].map(text));
    members.extend(["doCoverage", "ucFileName"].map(|name| flag(name, "NO")));
    members
}

fn holiday() -> Vec<Member> {
    vec![
        date("hdDateTrue"),
        date("hdDateObs"),
        flag("hdOnMonday", "NO"),
        choice("hdCase", &["FIRST", "SECOND", "THIRD", "FOURTH", "LAST"]),
        choice("hdDow", &WEEKDAYS),
        choice("hdMon", &MONTHS),
    ]
}

fn material() -> Vec<Member> {
    vec![
        float("matCond").positive().required(),
        float("matThk").positive(),
        float("matDens").not_negative().or(0.0),
        float("matSpHt").not_negative().or(0.0),
    ]
}

fn layer() -> Vec<Member> {
    vec![
        object("lrMat", "MATERIAL").required(),
        float("lrThk").positive(),
        object("lrFrmMat", "MATERIAL"),
        float("lrFrmFrac").fraction(),
    ]
}

fn glaze_type() -> Vec<Member> {
    vec![
        float("gtSHGC").fraction().required(),
        float("gtU").positive(),
        Member { count: (4, 4), ..float("gtPySHGC").required() },
        float("gtDMSHGC").fraction().required(),
        float("gtDMRBSol").fraction().required(),
        float("gtSMSO").fraction().varies(MONTHLY_HOURLY),
        float("gtSMSC").fraction().varies(MONTHLY_HOURLY),
        float("gtFMult").fraction(),
    ]
}

fn zone() -> Vec<Member> {
    vec![
        float("znArea").positive().required(),
        float("znVol").positive().required(),
        Member { fallback: Fallback::Times(3.5, "znArea"), ..float("znCAir").not_negative() },
        float("znAzm").or(0.0),
        float("infAC").not_negative().varies(HOURLY).or(0.5),
        choice("znModel", &["CNE", "CZM", "UZM"]).or("CNE"),
        float("znTH").varies(SUBHOURLY),
        float("znTC").varies(SUBHOURLY),
        float("znQMxH").not_negative().varies(HOURLY).or(0.0).sizable(),
        float("znQMxC").within(f32::MIN, 0.0).varies(HOURLY).or(0.0).sizable(),
        float("znSC").fraction().varies(HOURLY),
        Member::new("tz", Kind::Known),
    ]
}

fn gain() -> Vec<Member> {
    vec![
        float("gnPower").varies(HOURLY).required(),
        object("gnZone", "ZONE"),
        object("gnMeter", "METER"),
        choice("gnEndUse", &END_USES),
        float("gnFrZn").fraction().varies(HOURLY).or(1.0),
        float("gnFrRad").fraction().varies(HOURLY).or(0.0),
        float("gnFrLat").fraction().varies(HOURLY).or(0.0),
        float("gnDlFrPow").fraction().varies(HOURLY).or(1.0),
    ]
}

fn surface() -> Vec<Member> {
    const MODELS: [&str; 9] = [
        "AUTO",
        "QUICK",
        "MASSLESS",
        "DELAYED",
        "MASSIVE",
        "DELAYED_HOUR",
        "DELAYED_SUBHOUR",
        "FD",
        "FORWARD_DIFFERENCE",
    ];
    vec![
        choice("sfType", &["FLOOR", "WALL", "CEILING"]).required(),
        float("sfArea").positive().required(),
        object("sfCon", "CONSTRUCTION"),
        float("sfU").positive(),
        float("sfTilt").within(0.0, 180.0),
        float("sfAzm"),
        choice("sfExCnd", &["AMBIENT", "SPECIFIEDT", "ADJZN", "ADIABATIC", "GROUND"]).or("AMBIENT"),
        float("sfExT").varies(HOURLY),
        object("sfAdjZn", "ZONE"),
        float("sfExCTGrnd").not_negative(),
        float("sfExCTaDbAvg07").not_negative(),
        float("sfExCTaDbAvg14").not_negative(),
        float("sfExCTaDbAvg31").not_negative(),
        float("sfExCTaDbAvgYr").not_negative(),
        float("sfExRConGrnd").not_negative(),
        float("sfExAbs").fraction().varies(MONTHLY_HOURLY).or(0.5),
        float("sfInAbs").fraction().varies(MONTHLY_HOURLY),
        float("sfGrndRefl").fraction().varies(MONTHLY_HOURLY),
        float("sfInH").positive(),
        float("sfExH").positive(),
        choice("sfModel", &MODELS).or("AUTO"),
    ]
}

fn window() -> Vec<Member> {
    vec![
        float("wnHeight").positive().required(),
        float("wnWidth").positive().required(),
        float("wnMult").not_negative().or(1.0),
        object("wnGT", "GLAZETYPE"),
        float("wnU").positive(),
        float("wnSHGC").fraction(),
        float("wnFMult").fraction(),
        float("wnInH").positive().or(10_000.0),
        float("wnExH").positive(),
        float("wnSMSO").fraction().varies(MONTHLY_HOURLY),
        float("wnSMSC").fraction().varies(MONTHLY_HOURLY),
    ]
}

fn terminal() -> Vec<Member> {
    vec![
        float("tuTLh").varies(HOURLY),
        float("tuQMxLh").not_negative().varies(HOURLY),
        float("tuQMnLh").not_negative().varies(HOURLY).or(0.0),
        float("tuhcCaptRat").positive().sizable(),
        float("tuhcFxCap").positive().or(1.1),
        choice("tuhcType", &["ELECTRIC"]).or("ELECTRIC"),
        object("tuhcMtr", "METER"),
        choice("tuLhNeedsFlow", &["NO"]),
        Member::new("command", Kind::Cut),
    ]
}

fn import_file() -> Vec<Member> {
    vec![
        text("imFileName").required(),
        choice("imFreq", &["YEAR", "MONTH", "DAY", "HOUR", "SUBHOUR"]).required(),
        text("imTitle"),
        flag("imHeader", "YES"),
    ]
}

fn table(prefix: &str, file: Member, types: &'static [&'static str]) -> Vec<Member> {
    let name = |rest: &str| format!("{prefix}{rest}");
    let mut members = vec![
        file,
        choice(&name("Type"), types).required(),
        choice(&name("Freq"), &["YEAR", "MONTH", "DAY", "HOUR", "HOURANDSUB", "SUBHOUR"]),
        date(&name("DayBeg")),
        date(&name("DayEnd")),
        Member::new(&name("Zone"), Kind::Target("ZONE")),
        Member::new(&name("Meter"), Kind::Target("METER")),
        text(&name("Title")),
        Member::new(&name("Cond"), Kind::Condition).varies(SUBHOURLY.at_end()).or(1),
        choice(&name("Header"), &["YES", "NO", "COLUMNSONLY", "YESIFNEW", "COLUMNSONLYIFNEW"]).or("YES"),
        flag(&name("Footer"), "YES"),
        float(&name("BtuSf")).positive().or(1e6),
    ];
    members.extend((prefix == "rp").then(|| int("rpCpl")));
    members
}

fn column(table: Member, width: i32) -> Vec<Member> {
    vec![
        table,
        Member::new("colVal", Kind::FloatOrText).varies(SUBHOURLY.at_end()).required(),
        text("colHead"),
        int("colWid").within(0.0, 300.0).or(width),
        int("colDec").within(0.0, 15.0),
        int("colGap").within(0.0, 100.0).or(1),
        choice("colJust", &["LEFT", "RIGHT", "L", "R"]),
    ]
}
