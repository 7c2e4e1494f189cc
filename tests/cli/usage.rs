use crate::support::Folder;

#[test]
fn help_lists_the_commands() {
    assert!(Folder::with(&[]).run("--help").succeeds().contains("flatten"));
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
    Folder::with(&[]).run("flatten absent.dym").fails(1, &["absent.dym"]);
}
