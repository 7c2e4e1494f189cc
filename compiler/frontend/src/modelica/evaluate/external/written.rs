//! The files that a translation has arranged for the run to write. Translation itself writes nothing, but later calls
//! must see what earlier ones have done: a library may store a matrix and read it back at once.

use std::path::{Path, PathBuf};

use cutset_flat::{ExprId, FileAction, FileId, FileLayout, MessagePart, WrittenFile, in_working_folder};
use rustc_hash::FxHashMap;

use super::{Call, Implementation};
use crate::modelica::Result;

#[derive(Default)]
pub struct Written {
    /// By their paths from the working folder.
    files: FxHashMap<PathBuf, (FileId, State)>,
    /// A name that `fullPathName` has found beside the model, and the name as given, which is the one to write to.
    pub found_elsewhere: FxHashMap<PathBuf, PathBuf>,
}

/// What a path holds once the calls so far have been made.
#[derive(Clone)]
pub enum State {
    /// Only the run decides.
    Unknown,
    Removed,
    Folder,
    Text,
    Matrices(Vec<StoredMatrix>),
}

#[derive(Clone)]
pub struct StoredMatrix {
    pub name: String,
    pub dims: [usize; 2],
    pub values: Vec<ExprId>,
}

pub fn find(name: &str) -> Option<Implementation> {
    Some(match name {
        // The library's own functions first ask what is on the disk, which may differ from run to run.
        "ModelicaInternal_mkdir" | "Modelica.Utilities.Files.createDirectory" => {
            |call| act(call, 0, FileAction::MakeFolder, Vec::new(), State::Folder)
        }
        "ModelicaInternal_removeFile" | "Modelica.Utilities.Files.removeFile" => {
            |call| act(call, 0, FileAction::Remove, Vec::new(), State::Removed)
        }
        "ModelicaIO_writeRealMatrix" => write_matrix,
        _ => return None,
    })
}

/// `None` if the run leaves the path alone.
pub fn state_of(call: &mut Call, path: &Path) -> Option<State> {
    let files = &call.shared::<Written>().files;
    if files.is_empty() {
        return None;
    }
    files.get(&in_working_folder(path).ok()?).map(|(_, state)| state.clone())
}

/// Enters the file that an argument names. Only plots share a file with others that lay it out.
pub fn declare(call: &mut Call, position: usize, layout: FileLayout) -> Result<FileId> {
    let path = target(call, position)?;
    if let Some(&(earlier, _)) = call.shared::<Written>().files.get(&path) {
        let WrittenFile { layout: earlier_layout, origin, .. } = call.model().files[earlier].clone();
        match (earlier_layout, &layout) {
            (FileLayout::AsFound, FileLayout::AsFound) => return Ok(earlier),
            (FileLayout::Plot { .. }, FileLayout::Plot { .. }) => {}
            _ => {
                let other = call.model().path(origin.instance);
                let error = call.error(format!("{} is written twice", path.display()));
                let error = if other.is_empty() { error } else { error.note(format!("{other} writes it too")) };
                return Err(error.help("give each writer a file name of its own"));
            }
        }
    }
    let origin = call.origin();
    let id = call.model().files.push(WrittenFile { path: path.clone(), layout, origin });
    call.shared::<Written>().files.insert(path, (id, State::Unknown));
    Ok(id)
}

fn target(call: &mut Call, position: usize) -> Result<PathBuf> {
    let address = call.text(position)?;
    if address.is_empty() {
        return Err(call.error("the name of the file to write is empty"));
    }
    let path = if address.contains("://") { call.resource(&address)? } else { address.into() };
    let path = call.shared::<Written>().found_elsewhere.get(&path).cloned().unwrap_or(path);
    in_working_folder(&path).map_err(|error| call.blame(error))
}

/// Does something to the file that an argument names, which leaves it in the given state.
pub fn act(call: &mut Call, position: usize, action: FileAction, message: Vec<MessagePart>, then: State) -> Result<()> {
    let id = declare(call, position, FileLayout::AsFound)?;
    let is_certain = matches!(call.is_reached(), ExprId::ONE | ExprId::INITIAL);
    let path = call.model().files[id].path.clone();
    call.shared::<Written>().files.insert(path, (id, if is_certain { then } else { State::Unknown }));
    call.write(id, action, message)
}

/// Whatever version is asked for, it writes version 4, which every reader of the later ones reads too.
fn write_matrix(call: &mut Call) -> Result<()> {
    let (name, values, appends) = (call.text(1)?, call.numbers(2)?, call.constant(5)? != 0.0);
    let &[rows, columns] = call.dims(2)? else { return Err(call.error("only a matrix can be written to a MAT file")) };
    let path = target(call, 0)?;
    let mut matrices = match state_of(call, &path) {
        Some(State::Matrices(earlier)) if appends => earlier,
        _ => Vec::new(),
    };
    let mut message = vec![MessagePart::Text(name.clone())];
    message.extend(values.iter().map(|&value| MessagePart::Value(value)));
    if values.iter().all(|&value| call.is_parameter(value)) {
        matrices.push(StoredMatrix { name, dims: [rows, columns], values });
    }
    // A failure to write ends the run.
    call.return_constant(1.0);
    act(call, 0, FileAction::Matrix { columns, appends }, message, State::Matrices(matrices))
}
