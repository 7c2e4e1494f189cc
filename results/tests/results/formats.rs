use cutset_results::{Alias, Column, Kind, ResultWriter, Table, TableOptions};
use proptest::prelude::*;

/// A temperature with one spike, its negated alias, a parameter and a switch.
fn written(name: &str, rows: u32) -> Vec<u8> {
    let columns = [
        Column {
            unit: "K".into(),
            display_unit: "degC".into(),
            description: "</script><b>".into(),
            ..Column::named("room.T")
        },
        Column { alias: Some(Alias { column: 0, negated: true }), ..Column::named("<minus>") },
        Column { constant: true, unit: "kg".into(), ..Column::named("m") },
        Column { kind: Kind::Boolean, ..Column::named("on") },
    ];
    let folder = tempfile::tempdir().unwrap();
    let mut writer = ResultWriter::create(&folder.path().join(name), "a & b", &columns).unwrap();
    for row in 0..rows {
        let temperature = if row == rows / 2 { 373.15 } else { 293.15 };
        writer.row(row.into(), &[temperature, -temperature, 5.0, (row % 2).into()]).unwrap();
    }
    writer.finish().unwrap();
    std::fs::read(folder.path().join(name)).unwrap()
}

fn matrix(kind: i32, name: &str, [rows, columns]: [i32; 2], data: &[u8]) -> Vec<u8> {
    let header = [kind, rows, columns, 0, name.len() as i32 + 1].map(i32::to_le_bytes).concat();
    [&header, name.as_bytes(), &[0], data].concat()
}

fn columns_of(bytes: Vec<u8>) -> Vec<String> {
    let table = Table::from_bytes("run.mat", bytes, &TableOptions::default()).unwrap();
    let columns = table.columns.iter().map(|column| format!("{} [{}] {:?}", column.name, column.unit, column.values));
    [format!("{:?}", table.times)].into_iter().chain(columns).collect()
}

#[test]
fn a_mat_file_stores_aliases_and_parameters_once_and_reads_back() {
    let bytes = written("run.mat", 2);
    let info = [[0, 1, 0, -1], [2, 2, 0, -1], [2, -2, 0, -1], [1, 2, 0, 0], [2, 3, 0, -1]];
    let tail = [
        matrix(20, "dataInfo", [4, 5], &info.concat().into_iter().flat_map(i32::to_le_bytes).collect::<Vec<_>>()),
        matrix(0, "data_1", [2, 2], &[0.0, 5.0, 1.0, 5.0].map(f64::to_le_bytes).concat()),
        matrix(0, "data_2", [3, 2], &[0.0, 293.15, 0.0, 1.0, 373.15, 1.0].map(f64::to_le_bytes).concat()),
    ];
    assert!(bytes.ends_with(&tail.concat()));
    let expected = [
        "[0.0, 1.0]",
        "room.T [K] [293.15, 373.15]",
        "<minus> [] [-293.15, -373.15]",
        "m [kg] [5.0, 5.0]",
        "on [] [0.0, 1.0]",
    ];
    assert_eq!(columns_of(bytes), expected);
}

#[test]
fn untransposed_single_precision_results_and_plain_matrices_are_read() {
    let singles = |numbers: [f32; 4]| numbers.map(f32::to_le_bytes).concat();
    let data = matrix(10, "data_2", [2, 2], &singles([0.0, 1.0, 0.5, 2.5]));
    let names = matrix(51, "name", [2, 4], b"Txi m e ");
    let result = [
        matrix(51, "Aclass", [1, 1], b"A"),
        names,
        matrix(10, "dataInfo", [2, 2], &singles([0.0, 2.0, 1.0, -2.0])),
        data.clone(),
    ];
    assert_eq!(columns_of(result.concat()), ["[0.0, 1.0]", "x [] [-0.5, -2.5]"]);
    assert_eq!(columns_of(data), ["[0.0, 1.0]", "column2 [] [0.5, 2.5]"]);
}

#[test]
fn a_drawing_of_a_long_run_is_small_keeps_the_spike_and_uses_display_units() {
    let drawing = String::from_utf8(written("run.svg", 200_000)).unwrap();
    assert!(drawing.len() < 400_000, "{}", drawing.len());
    for part in [">°C<", ">100<", ">&lt;minus&gt;<", ">a &amp; b<", ">time [h]<"] {
        assert!(drawing.contains(part), "{part}");
    }
}

#[test]
fn a_page_loads_nothing_and_keeps_words_as_text() {
    let page = String::from_utf8(written("run.html", 3)).unwrap();
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(["<b>", "<minus>", " src=", " href=", "url("].iter().all(|part| !page.contains(part)));
    let (_, data) = page.split_once("id=\"figure\">").unwrap();
    let figure: serde_json::Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    assert_eq!(figure["curves"][0]["description"], "</script><b>");
    assert_eq!(figure["curves"][0]["display"], serde_json::json!(["°C", 1.0, -273.15]));
}

#[test]
fn a_damaged_mat_file_is_read_or_refused() {
    let whole = written("run.mat", 2);
    proptest!(crate::seeded(3000), |(place: prop::sample::Index, byte: u8, cut: bool)| {
        let (mut bytes, at) = (whole.clone(), place.index(whole.len()));
        if cut { bytes.truncate(at) } else { bytes[at] = byte }
        if let Ok(table) = Table::from_bytes("run.mat", bytes, &TableOptions::default()) {
            prop_assert!(table.columns.iter().all(|column| column.values.len() == table.times.len()));
        }
    });
}
