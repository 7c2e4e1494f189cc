//! MATLAB version 4 files: the results of Dymola, OpenModelica and cutset, and plain matrices with time first.

use cutset_source::{Diagnostic, listing};

use super::layout::named_column;
use super::{Series, Table, TableOptions};

const HEADER_BYTES: usize = 20;
/// Aliases and parameters take no room in the file, but a column each once read.
const MOST_VALUES: usize = 1 << 29;

#[derive(Clone, Copy)]
struct Matrix<'a> {
    name: &'a [u8],
    /// Double, single, 32-bit, 16-bit, unsigned 16-bit or byte.
    precision: usize,
    rows: usize,
    columns: usize,
    is_transposed: bool,
    bytes: &'a [u8],
}

pub(super) fn is_mat_file(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB ") && bytes.get(126..128) == Some(b"IM") || header(bytes).is_some()
}

pub(super) fn read(name: &str, bytes: &[u8], options: &TableOptions) -> Result<Table, Diagnostic> {
    if bytes.starts_with(b"MATLAB ") {
        return Err(Diagnostic::error(format!("{name} is a MAT file of version 5 or later"))
            .help("save it with -v4, or as CSV"));
    }
    let damaged = || Diagnostic::error(format!("{name} is a damaged or incomplete MAT file"));
    let matrices = matrices(bytes).ok_or_else(damaged)?;
    let (times, columns) = match matrices.iter().find(|matrix| matrix.name == b"dataInfo") {
        Some(info) => {
            let longest =
                matrices.iter().filter(|matrix| matrix.name.starts_with(b"data_")).map(|data| data.columns).max();
            if info.columns.saturating_mul(longest.unwrap_or(0)) > MOST_VALUES {
                return Err(Diagnostic::error(format!("{name} holds more than {MOST_VALUES} values"))
                    .help("write fewer variables with --var, or fewer rows with --interval"));
            }
            trajectories(&matrices).ok_or_else(damaged)?
        }
        None => plain_table(name, &matrices, options)?,
    };
    if times.is_empty() || !times.is_sorted() || !times.iter().all(|time| time.is_finite()) {
        return Err(Diagnostic::error(format!("{name} has no rows, or its times are out of order")));
    }
    Ok(Table { times: times.into(), columns, ..Table::default() })
}

/// Element type, rows, columns and the length of the name, if the bytes begin as a real little-endian matrix does.
fn header(bytes: &[u8]) -> Option<[usize; 4]> {
    let words = bytes.get(..HEADER_BYTES)?.as_chunks::<4>().0;
    let [kind, rows, columns, imaginary, name] = std::array::from_fn(|index| u32::from_le_bytes(words[index]) as usize);
    (kind < 60 && kind % 10 < 2 && imaginary == 0 && (1..256).contains(&name)).then_some([
        kind / 10,
        rows,
        columns,
        name,
    ])
}

fn matrices(mut rest: &[u8]) -> Option<Vec<Matrix<'_>>> {
    let mut matrices = Vec::new();
    while !rest.is_empty() {
        let [precision, rows, columns, name_length] = header(rest)?;
        let (name, data) = rest[HEADER_BYTES..].split_at_checked(name_length)?;
        let (bytes, after) =
            data.split_at_checked(rows.checked_mul(columns)?.checked_mul([8, 4, 4, 2, 2, 1][precision])?)?;
        let (rows, columns) = if bytes.is_empty() { (0, 0) } else { (rows, columns) };
        matrices.push(Matrix { name: &name[..name_length - 1], precision, rows, columns, is_transposed: false, bytes });
        rest = after;
    }
    Some(matrices)
}

fn trajectories(matrices: &[Matrix]) -> Option<(Vec<f64>, Vec<Series>)> {
    let stored = |name: &str| matrices.iter().find(|matrix| matrix.name == name.as_bytes()).copied();
    let is_transposed = stored("Aclass")?.text(3) == "binTrans";
    let get = |name: &str| stored(name).map(|matrix| if is_transposed { matrix.transposed() } else { matrix });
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
        Some(Series { name: names.text(variable), unit: unit_in(&description).into(), values })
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

fn plain_table(name: &str, matrices: &[Matrix], options: &TableOptions) -> Result<(Vec<f64>, Vec<Series>), Diagnostic> {
    let is_wanted = |matrix: &&Matrix| options.table.as_ref().is_none_or(|wanted| wanted.as_bytes() == matrix.name);
    let [matrix] = matrices.iter().filter(is_wanted).collect::<Vec<_>>()[..] else {
        let names = listing(matrices.iter().map(|matrix| String::from_utf8_lossy(matrix.name)));
        return Err(
            Diagnostic::error(format!("{name} holds the matrices {names}")).help("pick one of them with --table")
        );
    };
    let series = |index| Series { values: matrix.column(index).unwrap_or_default(), ..named_column(index, "", "") };
    Ok((matrix.column(0).unwrap_or_default(), (1..matrix.columns).map(series).collect()))
}

impl Matrix<'_> {
    fn transposed(self) -> Self {
        Matrix { rows: self.columns, columns: self.rows, is_transposed: true, ..self }
    }

    fn at(&self, row: usize, column: usize) -> Option<f64> {
        if row >= self.rows || column >= self.columns {
            return None;
        }
        let index = if self.is_transposed { row * self.columns + column } else { column * self.rows + row };
        Some(match self.precision {
            0 => f64::from_le_bytes(self.bytes.as_chunks().0[index]),
            1 => f32::from_le_bytes(self.bytes.as_chunks().0[index]).into(),
            2 => i32::from_le_bytes(self.bytes.as_chunks().0[index]).into(),
            3 => i16::from_le_bytes(self.bytes.as_chunks().0[index]).into(),
            4 => u16::from_le_bytes(self.bytes.as_chunks().0[index]).into(),
            _ => self.bytes[index].into(),
        })
    }

    fn column(&self, column: usize) -> Option<Vec<f64>> {
        (0..self.rows).map(|row| self.at(row, column)).collect()
    }

    fn text(&self, row: usize) -> String {
        let bytes = (0..self.columns).filter_map(|column| self.at(row, column)).map(|code| code as u8);
        cutset_source::decode(bytes.take_while(|&byte| byte != 0).collect()).trim_end().to_string()
    }
}
