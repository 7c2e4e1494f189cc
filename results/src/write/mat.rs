//! Results in Dymola's layout: a MATLAB version 4 file of the class `Atrajectory`, version 1.1, `binTrans`.
//!
//! `data_1` holds the constants at the start and the stop, and `data_2` one record for each output time.
//! `dataInfo` gives each name its matrix and its place in a record, counted from 1 and negative for a negated alias.

use std::io::{self, Seek, SeekFrom, Write};

use super::{Column, Encoder, Kind};
use crate::{Matrix, OutputFile};

const DOUBLES: i32 = 0;
const INTEGERS: i32 = 20;
const TEXT: i32 = 51;

#[derive(Default)]
pub(super) struct Mat {
    /// Those of the rows, and then the parameters.
    columns: Vec<Column>,
    parameters: Vec<f64>,
    /// The matrices that do not depend on the rows.
    preamble: Vec<u8>,
    constants: Vec<f64>,
    varying: Vec<usize>,
    span: [f64; 2],
    records: usize,
}

impl Mat {
    pub(super) fn new(columns: &[Column]) -> Self {
        Mat { columns: columns.into(), ..Mat::default() }
    }

    /// Gives each column its place, and takes the constants from the first row.
    fn lay_out(&mut self, first_row: impl Iterator<Item = f64>) {
        let mut info = vec![[0, 1, 0, -1]];
        for (index, (column, value)) in self.columns.iter().zip(first_row).enumerate() {
            info.push(match column.alias.filter(|alias| alias.column < index) {
                Some(alias) => {
                    let [matrix, place, interpolation, extrapolation] = info[alias.column + 1];
                    [matrix, if alias.negated { -place } else { place }, interpolation, extrapolation]
                }
                None if column.constant => {
                    self.constants.push(value);
                    [1, self.constants.len() as i32 + 1, 0, 0]
                }
                None => {
                    self.varying.push(index);
                    [2, self.varying.len() as i32 + 1, 0, -1]
                }
            });
        }
        self.preamble = preamble(&self.columns, &info);
    }

    /// All that precedes the records. Its length is fixed, so it is written again once their number is known.
    fn write_head(&self, out: &mut OutputFile) -> io::Result<()> {
        if i32::try_from(self.records).is_err() {
            return Err(io::Error::other("a MAT file holds at most 2,147,483,647 rows"));
        }
        out.write_all(&self.preamble)?;
        out.write_all(&matrix_header(DOUBLES, "data_1", self.constants.len() + 1, 2))?;
        for time in self.span {
            write_record(out, time, self.constants.iter().copied())?;
        }
        out.write_all(&matrix_header(DOUBLES, "data_2", self.varying.len() + 1, self.records))
    }
}

impl Encoder for Mat {
    fn add_parameters(&mut self, parameters: &dyn Fn() -> Vec<(Column, f64)>) {
        for (column, value) in parameters() {
            self.columns.push(column);
            self.parameters.push(value);
        }
    }

    fn row(&mut self, out: &mut OutputFile, time: f64, values: &[f64]) -> io::Result<()> {
        if self.records == 0 {
            self.span[0] = time;
            let parameters = std::mem::take(&mut self.parameters);
            self.lay_out(values.iter().copied().chain(parameters));
            self.write_head(out)?;
        }
        self.span[1] = time;
        self.records += 1;
        write_record(out, time, self.varying.iter().map(|&column| values[column]))
    }

    fn end(&mut self, out: &mut OutputFile) -> io::Result<()> {
        if self.records == 0 {
            self.lay_out(std::iter::repeat(f64::NAN));
        }
        out.seek(SeekFrom::Start(0))?;
        self.write_head(out)
    }
}

impl Matrix {
    /// A MAT file of version 4 that holds only this.
    pub fn to_mat_file(&self, name: &str) -> Vec<u8> {
        let mut bytes = matrix_header(DOUBLES, name, self.rows(), self.columns);
        bytes.extend((0..self.columns).flat_map(|column| self.column(column)).flat_map(f64::to_le_bytes));
        bytes
    }
}

fn write_record(out: &mut OutputFile, time: f64, values: impl Iterator<Item = f64>) -> io::Result<()> {
    std::iter::once(time).chain(values).try_for_each(|value| out.write_all(&value.to_le_bytes()))
}

fn preamble(columns: &[Column], info: &[[i32; 4]]) -> Vec<u8> {
    // `Aclass` alone is not transposed.
    let class = ["Atrajectory", "1.1", "", "binTrans"];
    let mut bytes = matrix_header(TEXT, "Aclass", class.len(), class[0].len());
    bytes.extend((0..class[0].len()).flat_map(|at| class.map(|line| line.as_bytes().get(at).copied().unwrap_or(b' '))));
    push_texts(&mut bytes, "name", "Time", columns.iter().map(|column| column.name.clone()));
    push_texts(&mut bytes, "description", "Time in [s]", columns.iter().map(description));
    bytes.extend(matrix_header(INTEGERS, "dataInfo", 4, info.len()));
    bytes.extend(info.iter().flatten().flat_map(|number| number.to_le_bytes()));
    bytes
}

/// `Temperature [K|degC]`, `Fan is on [:#(type=Boolean)]`.
fn description(column: &Column) -> String {
    let mut detail = column.unit.clone();
    if !column.display_unit.is_empty() && !detail.is_empty() {
        detail = format!("{detail}|{}", column.display_unit);
    }
    match column.kind {
        Kind::Real => {}
        Kind::Integer => detail.push_str(":#(type=Integer)"),
        Kind::Boolean => detail.push_str(":#(type=Boolean)"),
    }
    if detail.is_empty() { column.description.clone() } else { format!("{} [{detail}]", column.description) }
}

fn push_texts(bytes: &mut Vec<u8>, name: &str, first: &str, others: impl Iterator<Item = String>) {
    let texts: Vec<String> = std::iter::once(first.to_string()).chain(others).collect();
    let longest = texts.iter().map(String::len).max().unwrap_or(0);
    bytes.extend(matrix_header(TEXT, name, longest, texts.len()));
    for text in texts {
        bytes.extend(text.bytes().chain(std::iter::repeat(b' ')).take(longest));
    }
}

fn matrix_header(element: i32, name: &str, rows: usize, columns: usize) -> Vec<u8> {
    let numbers = [element, rows as i32, columns as i32, 0, name.len() as i32 + 1];
    numbers.iter().flat_map(|number| number.to_le_bytes()).chain(name.bytes()).chain([0]).collect()
}
