//! Reading files, which happens at translation time.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use cutset_results::{Matrix, MatrixOptions};
use cutset_source::read_text;
use rustc_hash::FxHashMap;

use super::written::{State, StoredMatrix, Written, state_of};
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
            |call| stored(call).and_then(|it| call.set_constants(2, &it.dims.map(|n| n as f64)))
        }
        "ModelicaIO_readRealMatrix" => real_matrix,
        _ => return None,
    })
}

fn path(call: &mut Call) -> Result<PathBuf> {
    call.text(0).and_then(|address| call.resource(&address))
}

fn full_path(call: &mut Call) -> Result<()> {
    let (given, path) = (call.text(0)?, path(call)?);
    let full = std::path::absolute(&path).unwrap_or(path.clone());
    if !given.contains("://") && Path::new(&given) != path {
        call.shared::<Written>().found_elsewhere.insert(full.clone(), given.into());
    }
    call.return_text(&full.to_string_lossy());
    Ok(())
}

/// The folder of the file that holds the call, with a slash at its end.
pub fn folder_of_class(call: &mut Call) -> Result<()> {
    let span = call.origin().span;
    let file = call.model().sources.file(span).and_then(|file| std::path::absolute(file.name()).ok());
    let folder = file.as_deref().and_then(Path::parent).ok_or_else(|| call.error("this class lies in no folder"))?;
    call.return_text(&format!("{}/", folder.display()));
    Ok(())
}

/// By the ordinals of `Modelica.Utilities.Types.FileType`.
fn kind_of_file(call: &mut Call) -> Result<()> {
    let path = path(call)?;
    let kind = match (state_of(call, &path), path.metadata()) {
        (Some(State::Text | State::Matrices(_)), _) => 2.0,
        (Some(State::Folder), _) => 3.0,
        (Some(State::Removed), _) | (_, Err(_)) => 1.0,
        (_, Ok(found)) if found.is_file() => 2.0,
        (_, Ok(found)) if found.is_dir() => 3.0,
        _ => 4.0,
    };
    call.return_constant(kind);
    Ok(())
}

/// What is on the disk now is not what the model means to read, if it writes the file first.
fn check_unwritten(call: &mut Call, path: &Path) -> Result<()> {
    match state_of(call, path) {
        None => Ok(()),
        Some(_) => Err(call
            .error(format!("not supported yet: reading {}, which the model itself writes", path.display()))
            .note("files are read when the model is translated, and written when it runs")),
    }
}

/// Models read a file line by line, with a call for each.
fn lines(call: &mut Call) -> Result<Rc<[String]>> {
    let path = path(call)?;
    check_unwritten(call, &path)?;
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

/// A matrix that an earlier call has written, or else the one on the disk.
fn stored(call: &mut Call) -> Result<StoredMatrix> {
    let (given, name) = (call.text(0)?, call.text(1)?);
    if let Some(State::Matrices(mut matrices)) = state_of(call, given.as_ref())
        && let Some(position) = matrices.iter().rposition(|matrix| matrix.name == name)
    {
        return Ok(matrices.swap_remove(position));
    }
    let matrix = matrix(call)?;
    let values = matrix.values.iter().map(|&value| call.model().exprs.number(value)).collect();
    Ok(StoredMatrix { name, dims: [matrix.rows(), matrix.columns], values })
}

fn real_matrix(call: &mut Call) -> Result<()> {
    let StoredMatrix { name, dims, values } = stored(call)?;
    let (wanted, file) = (call.dims(2)?.to_vec(), call.text(0)?);
    if wanted != dims {
        return Err(call.error(format!("the matrix {name} in {file} is of size {dims:?}, not {wanted:?}")));
    }
    call.set(2, &values)
}

/// The last two arguments are for CSV, and `name` is for the other formats.
pub fn read_matrix(call: &mut Call, path: &Path, name: &str, delimiter: &str, header_lines: usize) -> Result<Matrix> {
    check_unwritten(call, path)?;
    // A comma is only the default, which a spreadsheet may not have kept to.
    let separator = delimiter.bytes().next().filter(|byte| byte.is_ascii() && *byte != b',');
    let options = MatrixOptions { name, separator, header_lines };
    let model = call.model();
    Matrix::read(path, &options, &model.sources.limits, &mut model.warnings).map_err(|error| call.blame(error))
}
