use crate::support::*;

const WALLS: &str = "
    DEFTYPE SURFACE \"BaseWall\" sfType = WALL; sfTilt = 90; sfU = .83; sfModel = QUICK;
    DEFTYPE SURFACE \"ExtWall\" USETYPE \"BaseWall\"; sfExCnd = AMBIENT; sfExAbs = 0.5;
    DEFTYPE SURFACE \"IntWall\" USETYPE \"BaseWall\"; sfExCnd = ADJZN; FREEZE sfExCnd; REQUIRE sfInH
    ZONE \"North\"; znArea = 100; znVol = 15 * 25 * 8;
        SURFACE \"East\" USETYPE \"ExtWall\"; sfAzm = 90; sfArea = 8 * 30; sfU = 0.5
        SURFACE \"South\" LIKE \"East\"; sfAzm = 180
            WINDOW \"Big\"; wnHeight = 6; wnWidth = @zone[1].znArea * 0.1; wnU = 1; wnSHGC = 0.5
";

#[test]
fn the_opening_deck_of_the_specification_nests_by_itself() {
    let deck = "
        MATERIAL carpet; matThk = .296; matCond = 1./24;
        CONSTRUCTION slab140C; /* a comment */ LAYER lrMat = carpet;
        METER Elec;
        ZONE North; znArea = 1000; znVol = 10;
          GAIN NorthLights gnPower = 0.01; gnMeter = Elec; gnEndUse = Lit;
          znCAir = 3.5;";
    assert_values(
        deck,
        &[("@zone[North].znCAir", "3.5"), ("@layer[1].lrMat", "carpet"), ("@meter[elec].Y.Lit", "0.24")],
    );
    assert_refused(&[(&format!("{deck} lrMat = carpet"), "no LAYER is open"), ("WINDOW w", "must stand in a SURFACE")]);
}

#[test]
fn like_copies_members_and_copy_copies_subobjects_too() {
    let more = "
        MATERIAL \"SheetRock\"; matCond = .0925; matThk = 0'0.5;
        MATERIAL \"5/8 SheetRock\" LIKE \"SheetRock\"; matThk = 0'0.625;
        ZONE \"Empty\" LIKE \"North\"
        ZONE \" West \" COPY \"north\"; DELETE SURFACE \"East\"; ALTER SURFACE \"South\"; sfArea = 100;";
    let cases = [
        ("@material[2].matCond", "0.0925"),
        ("12 * @material[2].matThk", "0.625"),
        ("@zone[West].znVol", "3000"),
        ("@surface[2].sfArea", "240"),
        ("@surface[3].name", "South"),
        ("@surface[3].sfArea + @surface[3].sfU", "100.5"),
        ("@window[2].wnWidth", "10"),
    ];
    assert_values(&format!("{WALLS}{more}"), &cases);
    assert_refused(&[(&format!("{WALLS}{more} bldgAzm = @surface[4].sfU"), "no SURFACE number 4")]);
}

#[test]
fn a_type_can_freeze_and_require() {
    let wall = "SURFACE Party USETYPE IntWall sfArea = 10 sfAdjZn = North";
    assert_values(&format!("{WALLS}{wall} sfInH = 2"), &[("@surface[Party].sfU", "0.83")]);
    assert_refused(&[
        (&format!("{WALLS}{wall}"), "needs `sfInH`"),
        (&format!("{WALLS}{wall} sfInH = 2 sfExCnd = AMBIENT"), "`sfExCnd` is frozen"),
        (&format!("{WALLS}{wall} sfInH = 2 UNSET sfExCnd"), "`sfExCnd` is frozen"),
        (&format!("{WALLS} SURFACE s USETYPE East"), "no DEFTYPE SURFACE"),
    ]);
}

#[test]
fn objects_last_from_run_to_run_until_clear() {
    let table = export("YEAR", &["@window[Big].wnHeight", "@top.bldgAzm"]);
    let smaller = "ALTER ZONE \"North\"; ALTER SURFACE \"South\"; ALTER WINDOW \"Big\"; wnHeight = 4;";
    let deck = format!("{ONE_DAY} bldgAzm = 30 {WALLS}{table} RUN {smaller} RUN UNSET bldgAzm RUN");
    assert_eq!(run(&deck).rows(), [[6.0, 30.0], [4.0, 30.0], [4.0, 0.0]]);
    run(&format!("{deck} CLEAR {smaller}")).fails(&["no ZONE named \"North\""]);
}

#[test]
fn a_member_is_given_once_unless_it_is_unset() {
    assert_values("bldgAzm = 1 UNSET bldgAzm bldgAzm = 2", &[("@top.bldgAzm", "2")]);
    assert_refused(&[
        ("bldgAzm = 1 BLDGAZM = 2", "given twice"),
        ("GAIN gnPower = 1 UNSET gnPower", "needs `gnPower`"),
    ]);
}

#[test]
fn end_closes_the_object_that_it_names() {
    assert_values(
        &format!("{WALLS} END \"South\" znAzm = 5 ENDZONE North GAIN gnPower = 1 END"),
        &[("@zone[1].znAzm", "5")],
    );
    assert_refused(&[
        (&format!("{WALLS} ENDZONE znAzm = 5"), "no ZONE is open"),
        (&format!("{WALLS} END East"), "no object named \"East\" is open"),
        ("ENDMETER", "no METER is open"),
    ]);
}

#[test]
fn names_are_checked() {
    assert_refused(&[
        ("METER a METER \"A\"", "already defined"),
        ("METER", "needs a name"),
        ("METER \"\"", "1 to 63 characters"),
        (&format!("METER {}", "x".repeat(64)), "1 to 63 characters"),
        ("METER Gas GAIN gnPower = 1 gnEndUse = Lit gnMeter = Gass", "did you mean `Gas`"),
        ("ZOEN z", "did you mean `ZONE`"),
    ]);
}

#[test]
fn what_is_not_modelled_is_refused_by_name_once() {
    let ran = run(&format!("{ONE_DAY} DHWSYS s wsTUse = 130 DHWHEATER h whType = Small ENDDHWSYS DHWSYS t RUN"));
    ran.fails(&["the class DHWSYS is not modelled"]);
    assert_eq!(ran.messages.matches("error").count(), 1, "{}", ran.messages);
    assert_refused(&[
        (&format!("{WALLS} infELA = 3"), "`infELA` is not a member"),
        (&format!("{WALLS} sfExCnd = WATER"), "\"WATER\" is not a choice"),
        (&format!("{WALLS} TERMINAL tuTH = 68"), "`tuTH` is not a member"),
        (&format!("{WALLS} AUTOSIZE znArea"), "cannot be autosized"),
    ]);
}

#[test]
fn a_deck_without_run_is_only_checked() {
    let ran = run("bldgAzm = 1");
    assert!(ran.succeeded && ran.messages.contains("no RUN") && !ran.has_file("deck.rep"));
    run("begDay = $hour").fails(&["deck.cse:1:1"]);
    run("CONSTRUCTION c RUN").fails(&["needs `wfName`", "needs `conU`"]);
}
