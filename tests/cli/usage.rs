use crate::support::Folder;

/// Checks the help of a command and of those under it, and returns how many there are.
fn check_help(folder: &Folder, command: &str) -> usize {
    let help = folder.run(&format!("{command} --help")).succeeds();
    let section = |title: &str| -> Vec<&str> {
        help.lines().skip_while(|line| *line != title).skip(1).take_while(|line| !line.is_empty()).collect()
    };
    let examples = section("Examples:");
    assert!(!examples.is_empty(), "`{command}` has no examples");
    for example in examples.iter().filter_map(|line| line.strip_prefix("  cutset ")) {
        let words = shlex::split(example.split("  ").next().unwrap().split(" > ").next().unwrap()).unwrap();
        let finished = folder.run_words(&words.iter().map(String::as_str).collect::<Vec<_>>());
        // The files that it names are missing, but the call must be right.
        assert_ne!(finished.status, Some(2), "{example}: {}", finished.stderr);
    }
    let inner = section("Commands:").into_iter().filter_map(|line| line[2..].split(' ').next());
    let inner = inner.filter(|name| !["", "help"].contains(name));
    1 + inner.map(|name| check_help(folder, &format!("{command} {name}"))).sum::<usize>()
}

#[test]
fn every_command_has_examples_that_are_right_calls() {
    assert!(check_help(&Folder::with(&[("libraries/README", "")]), "") >= 17);
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::with(&[]).run(&format!("completions {shell}")).succeeds();
        assert!(script.contains("simulate") && script.contains("steady-start"), "{shell}");
    }
}

#[test]
fn missing_cells_of_many_inputs_get_one_warning() {
    let model = "model m\n input a b c\n local y\n y = a + b + c\nend";
    let folder = Folder::with(&[("m.dym", model), ("in.csv", "time,a,b,c\n0,0,0,0\n1,,,1\n2,2,,2\n3,3,3,3\n")]);
    let finished = folder.run("simulate m.dym --input in.csv --stop 3 --interval 1 --var y --no-event-rows -o -");
    assert_eq!(finished.stderr, "warning: bridged 3 missing values of the table: 2 in b and 1 in a\n");
    assert_eq!(finished.succeeds(), "time,y\n0,0\n1,3\n2,6\n3,9\n");
}

#[test]
fn a_wrong_call_has_status_two() {
    let folder = Folder::with(&[]);
    folder.run("flatten").fails(2, &["MODEL"]);
    folder.run("flatten m.dym --set x").fails(2, &["NAME=VALUE"]);
    folder.run("flatten m.dym -L nowhere").fails(2, &["nowhere"]);
}

#[test]
fn a_missing_model_is_named() {
    let folder = Folder::with(&[("plant.dym", ""), ("data/trend.csv", "")]);
    folder.run("flatten plnat.dym").fails(1, &["plnat.dym: there is no such file", "did you mean `plant.dym`?"]);
    folder.run("rules --eval 1 --data data/trends.csv").fails(1, &["did you mean `trend.csv`?"]);
}

#[test]
fn the_slips_of_a_beginner_get_help_that_fits() {
    let check = |text: &str| Folder::with(&[("m.mo", text)]).run("check m.mo");
    check("model m\n Real x\nequation\n x = 1;\nend m;").fails(1, &["m.mo:3:1", "lack its `;`"]);
    check("model m Real x = “1”; end m;").fails(1, &["a curly quote"]);
    check("model m Real x = X; end m;").fails(1, &["did you mean `x`"]);
    let unknown = check("model m Real x = k; end m;").stderr;
    assert!(unknown.contains("`k` is not declared") && !unknown.contains("did you mean"), "{unknown}");
}
