use std::fs;
use std::path::Path;

use cutset_results::{Alias, Column, ResultWriter, Table, TableOptions};

fn one_row(path: &Path) -> ResultWriter {
    let mut writer = ResultWriter::create(path, "m", &[Column::named("x")]).unwrap();
    writer.row(0.0, &[1.0]).unwrap();
    writer
}

#[test]
fn csv_is_short_inert_and_reads_back_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.csv");
    let twin = Column { alias: Some(Alias { column: 0, negated: false }), ..Column::named("=twin") };
    let mut writer = ResultWriter::create(&path, "m", &[Column::named("a[1,2]"), twin, Column::named("k")]).unwrap();
    writer.row(0.0, &[-0.0, -0.0, 3.0]).unwrap();
    writer.row(0.5, &[0.1 + 0.2, 0.1 + 0.2, 3.0]).unwrap();
    writer.row(1.0, &[1e300, 1e300, -2.5e-7]).unwrap();
    writer.finish().unwrap();
    let expected =
        "time,\"a[1,2]\",'=twin,k\n0,0,0,3\n0.5,0.30000000000000004,0.30000000000000004,3\n1,1e300,1e300,-2.5e-7\n";
    assert_eq!(fs::read_to_string(&path).unwrap(), expected);
    let table = Table::read(&path, &TableOptions::default()).unwrap();
    assert_eq!(table.column("=twin").unwrap().values, [0.0, 0.1 + 0.2, 1e300]);
}

#[test]
fn a_failed_run_keeps_its_rows_and_the_earlier_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.csv");
    assert_eq!(one_row(&path).finish_partial().unwrap(), Some(path.clone()));
    fs::write(&path, "earlier").unwrap();
    drop(one_row(&path));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    let partial = one_row(&path).finish_partial().unwrap().unwrap();
    assert_eq!(partial, folder.path().join("run.partial.csv"));
    assert_eq!(fs::read_to_string(partial).unwrap(), "time,x\n0,1\n");
    assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
}

#[cfg(target_os = "linux")]
#[test]
fn links_and_devices_are_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("link.csv");
    std::os::unix::fs::symlink("real.csv", &link).unwrap();
    one_row(&link).finish().unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(folder.path().join("real.csv")).unwrap(), "time,x\n0,1\n");
    one_row(Path::new("/dev/null")).finish().unwrap();
    let full = one_row(Path::new("/dev/full")).finish().unwrap_err();
    assert_eq!(full.message, "cannot write /dev/full: no space is left on the disk");
}

#[test]
fn a_page_of_very_many_variables_keeps_the_outermost() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.html");
    let mut columns: Vec<Column> = (0..9000).map(|part| Column::named(format!("part{part}.x"))).collect();
    columns.push(Column { alias: Some(Alias { column: 8999, negated: true }), ..Column::named("y") });
    let mut writer = ResultWriter::create(&path, "m", &columns).unwrap();
    writer.row(0.0, &vec![0.0; columns.len()]).unwrap();
    writer.finish().unwrap();
    let page = fs::read_to_string(path).unwrap();
    assert!(page.contains("The outermost 8193 of 9001 variables"));
    let held =
        ["y", "part8999.x", "part8190.x", "part8191.x"].map(|name| page.contains(&format!("\"name\":\"{name}\"")));
    assert_eq!(held, [true, true, true, false]);
}
