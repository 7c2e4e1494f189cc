//! Reading files, which happens at translation time.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use cutset_results::{Matrix, MatrixOptions};
use cutset_source::read_text;
use rustc_hash::FxHashMap;

use super::{Call, Implementation};
use crate::modelica::Result;

#[derive(Default)]
struct LinesRead(FxHashMap<PathBuf, Rc<[String]>>);

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        "ModelicaInternal_fullPathName" => full_path,
        "ModelicaInternal_stat" => kind_of_file,
        "ModelicaInternal_countLines" => |call| lines(call).map(|lines| call.return_constant(lines.len() as f64)),
        "ModelicaInternal_readFile" => |call| lines(call).and_then(|lines| call.set_texts(1, &lines)),
        "ModelicaInternal_readLine" => line,
        "getTimeSpan" => time_span,
        "ModelicaStreams_closeFile" => |_| Ok(()),
        "ModelicaIO_readMatrixSizes" => {
            |call| matrix(call).and_then(|it| call.set_constants(2, &[it.rows() as f64, it.columns as f64]))
        }
        "ModelicaIO_readRealMatrix" => |call| matrix(call).and_then(|it| call.set_constants(2, &it.values)),
        _ => return None,
    })
}

fn path(call: &mut Call) -> Result<PathBuf> {
    call.text(0).and_then(|address| call.resource(&address))
}

fn full_path(call: &mut Call) -> Result<()> {
    let path = path(call)?;
    call.return_text(&std::path::absolute(&path).unwrap_or(path).to_string_lossy());
    Ok(())
}

/// By the ordinals of `Modelica.Utilities.Types.FileType`.
fn kind_of_file(call: &mut Call) -> Result<()> {
    let kind = path(call)?.metadata().map_or(1.0, |it| {
        if it.is_file() {
            2.0
        } else if it.is_dir() {
            3.0
        } else {
            4.0
        }
    });
    call.return_constant(kind);
    Ok(())
}

/// Models read a file line by line, with a call for each.
fn lines(call: &mut Call) -> Result<Rc<[String]>> {
    let path = path(call)?;
    if let Some(lines) = call.shared::<LinesRead>().0.get(&path) {
        return Ok(lines.clone());
    }
    let text = read_text(&path, &call.model().sources.limits).map_err(|error| call.blame(error))?;
    let lines: Rc<[String]> = text.lines().map(String::from).collect();
    call.shared::<LinesRead>().0.insert(path, lines.clone());
    Ok(lines)
}

fn line(call: &mut Call) -> Result<()> {
    let (lines, number) = (lines(call)?, call.constant(1)? as usize);
    let line = lines.get(number.wrapping_sub(1));
    call.return_text(line.map_or("", String::as_str));
    call.set_constants(2, &[line.is_none().into()])
}

/// From a table's first time to one mean interval past its last.
fn time_span(call: &mut Call) -> Result<()> {
    match matrix(call)?.column(0)[..] {
        ref times @ [first, .., last] => {
            call.set_constants(2, &[first, last + (last - first) / (times.len() - 1) as f64])
        }
        _ => Err(call.error("a weather table needs at least two rows")),
    }
}

fn matrix(call: &mut Call) -> Result<Matrix> {
    let (path, name) = (path(call)?, call.text(1)?);
    read_matrix(call, &path, &name, ",", 0)
}

/// The last two arguments are for CSV, and `name` is for the other formats.
pub fn read_matrix(call: &mut Call, path: &Path, name: &str, delimiter: &str, header_lines: usize) -> Result<Matrix> {
    // A comma is only the default, which a spreadsheet may not have kept to.
    let separator = delimiter.bytes().next().filter(|byte| byte.is_ascii() && *byte != b',');
    let options = MatrixOptions { name, separator, header_lines };
    Matrix::read(path, &options, &call.model().sources.limits).map_err(|error| call.blame(error))
}
