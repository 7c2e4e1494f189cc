//! Tables in MAT files: the results of Dymola, OpenModelica and cutset, and plain matrices with time first.

use cutset_source::Diagnostic;

use super::heading::named_column;
use super::matlab::{self, Stored};
use super::{Series, Table, TableOptions, check_size};

pub(super) fn read(name: &str, bytes: &[u8], options: &TableOptions) -> Result<Table, Diagnostic> {
    let mut matrices = matlab::read(name, bytes, &options.limits)?;
    let (times, columns) = if named(&matrices, "dataInfo").is_some() {
        if named(&matrices, "Aclass").is_some_and(|class| class.text(3) == "binTrans") {
            matrices.iter_mut().for_each(Stored::transpose);
        }
        // Aliases and parameters take no room in the file, but a column each once read.
        let [rows, variables] = ["data_2", "name"].map(|name| named(&matrices, name).map_or(0, |matrix| matrix.rows));
        check_size(name, rows, variables, &options.limits)?;
        trajectories(&matrices).ok_or_else(|| matlab::damaged(name))?
    } else {
        let matrix = matlab::choose(name, matrices, |matrix| &matrix.name, options.table.as_deref())?;
        check_size(name, matrix.rows, matrix.columns, &options.limits)?;
        let values = |index| matrix.column(index).unwrap_or_default();
        let series = |index| Series { values: values(index), ..named_column(index, "", "") };
        let seconds = options.time_unit.and_then(|unit| unit.seconds()).unwrap_or(1.0);
        (values(0).iter().map(|time| time * seconds).collect(), (1..matrix.columns).map(series).collect())
    };
    if times.is_empty() || !times.is_sorted() || !times.iter().all(|time| time.is_finite()) {
        return Err(Diagnostic::error(format!("{name} has no rows, or its times are out of order")));
    }
    Ok(Table { times: times.into(), columns, ..Table::default() })
}

fn named<'m, 'a>(matrices: &'m [Stored<'a>], name: &str) -> Option<&'m Stored<'a>> {
    matrices.iter().find(|matrix| matrix.name == name)
}

fn trajectories(matrices: &[Stored]) -> Option<(Vec<f64>, Vec<Series>)> {
    let get = |name: &str| named(matrices, name);
    let (names, info, descriptions) = (get("name")?, get("dataInfo")?, get("description"));
    let (constants, records) = (get("data_1"), get("data_2")?);
    let times = records.column(0)?;
    let series = |variable: usize| {
        let (block, place) = (info.at(variable, 0)?, info.at(variable, 1)?);
        let column = (place.abs() as usize).checked_sub(1)?;
        let mut values =
            if block == 1.0 { vec![constants?.at(0, column)?; times.len()] } else { records.column(column)? };
        values.iter_mut().for_each(|value| *value *= place.signum());
        let description = descriptions.map(|texts| texts.text(variable)).unwrap_or_default();
        Some(Series {
            name: names.text(variable),
            unit: unit_in(&description).into(),
            values,
            is_parameter: block == 1.0,
        })
    };
    let mut columns: Vec<Series> = (0..names.rows).map(series).collect::<Option<_>>()?;
    if let Some(time) = columns.iter().position(|column| column.name.eq_ignore_ascii_case("time")) {
        columns.remove(time);
    }
    Some((times, columns))
}

/// The unit of `Temperature [K|degC]` or `Count [1:#(type=Integer)]`.
fn unit_in(description: &str) -> &str {
    let detail = description.strip_suffix(']').and_then(|text| text.rsplit_once('[')).map_or("", |(_, detail)| detail);
    detail.split(['|', ':']).next().unwrap_or_default()
}
