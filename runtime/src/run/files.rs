//! What one run writes to the model's files. It is gathered in memory and written when the run ends, so runs that go
//! on side by side never mix their lines, and a file is always that of one whole run.

use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

use cutset_flat::ids::SecondaryMap;
use cutset_flat::*;
use cutset_results::{Matrix, write_model_file};
use cutset_source::ledger::{self, Writer};
use cutset_source::{Diagnostic, Limit};

/// The library's plots are scripts for Plotly.
const PAGE_HEAD: &str = "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">
<script src=\"https://cdn.plot.ly/plotly-latest.min.js\"></script>\n</head>\n<body>\n";

#[derive(Clone, Default)]
struct Content {
    bytes: Vec<u8>,
    tail: String,
    rows: usize,
    /// Of a plot, row by row.
    numbers: Vec<f64>,
    /// What the file held before the run is not kept.
    replaces: bool,
    is_checked: bool,
}

#[derive(Clone)]
pub struct Files<'a> {
    model: &'a FlatModel,
    contents: SecondaryMap<FileId, Content>,
    bytes_held: usize,
}

impl<'a> Files<'a> {
    pub fn new(model: &'a FlatModel) -> Self {
        Files { model, contents: SecondaryMap::new(), bytes_held: 0 }
    }

    pub fn act(
        &mut self,
        id: FileId,
        action: FileAction,
        message: &[MessagePart],
        mut value_of: impl FnMut(ExprId) -> f64,
    ) -> Result<(), Diagnostic> {
        let (path, content) = (&self.model.files[id].path, &mut self.contents[id]);
        if action == FileAction::MakeFolder {
            return std::fs::create_dir_all(in_working_folder(path)?).map_err(|error| cannot_write(path, error));
        } else if action != FileAction::Remove && !std::mem::replace(&mut content.is_checked, true) {
            check_place(path)?;
            // A cached matrix may have been read, and is no loss if it comes out the same.
            if !matches!(action, FileAction::Matrix { .. }) {
                ledger::write(path, Writer::Model)?;
            }
        }
        let before = content.size();
        let values = message.iter().filter_map(MessagePart::value);
        match action {
            FileAction::Append | FileAction::EndRow => {
                content.bytes.extend(message_text(message, |expr| Ok(value_of(expr))).as_bytes());
                content.rows += usize::from(action == FileAction::EndRow);
            }
            FileAction::AppendToTail => content.tail += &message_text(message, |expr| Ok(value_of(expr))),
            FileAction::PlotRow => content.numbers.extend(values.map(value_of)),
            FileAction::Matrix { columns, appends } => {
                if !appends {
                    content.clear();
                } else if !content.replaces && content.bytes.is_empty() {
                    check_version(path)?;
                }
                let name = message_text(message.get(..1).unwrap_or_default(), |_| Ok(0.0));
                content.bytes.extend(Matrix { columns, values: values.map(value_of).collect() }.to_mat_file(&name));
            }
            FileAction::Remove | FileAction::MakeFolder => content.clear(),
        }
        self.bytes_held = self.bytes_held + content.size() - before;
        self.model.sources.limits.check(Limit::Output, self.bytes_held, "bytes in the files that the model writes")
    }

    /// Writes the files. Those of a run that is not complete go beside earlier ones, as `name.partial.csv`.
    pub fn close(&mut self, is_complete: bool) -> Result<(), Diagnostic> {
        let (files, contents) = (&self.model.files, std::mem::take(&mut self.contents));
        let mut outcome = Ok(());
        for (id, file) in files.iter() {
            let content = &contents[id];
            let on_page = || files.iter().filter(|other| other.1.path == file.path);
            let written = match file.layout {
                FileLayout::Plot { .. } if on_page().next().is_some_and(|first| first.0 != id) => continue,
                _ if !is_complete && content.size() == 0 => continue,
                FileLayout::AsFound if !content.replaces => append(&file.path, &content.bytes),
                FileLayout::AsFound if content.bytes.is_empty() => remove(&file.path),
                FileLayout::AsFound | FileLayout::Text => replace(&file.path, &content.bytes, is_complete),
                FileLayout::Table { columns } => {
                    let heading = format!("#1\ndouble csv({},{columns})\n", content.rows);
                    replace(&file.path, &[heading.as_bytes(), &content.bytes].concat(), is_complete)
                }
                FileLayout::Plot { .. } => {
                    let plots = on_page().map(|(id, plot)| contents[id].plot(&plot.layout)).collect::<String>();
                    replace(&file.path, format!("{PAGE_HEAD}{plots}</body>\n</html>\n").as_bytes(), is_complete)
                }
            };
            outcome = outcome.and(written.map_err(|error| error.at(file.origin.span, "")));
        }
        outcome
    }
}

impl Content {
    fn size(&self) -> usize {
        self.bytes.len() + self.tail.len() + size_of_val(&self.numbers[..])
    }

    fn clear(&mut self) {
        (self.bytes, self.replaces) = (Vec::new(), true);
    }

    fn plot(&self, layout: &FileLayout) -> String {
        let FileLayout::Plot { name, columns } = layout else { return String::new() };
        let mut text = format!("{}\n  const {name} = [", String::from_utf8_lossy(&self.bytes));
        for column in 0..*columns {
            let number = |&value: &f64| if value.is_finite() { number_text(value) } else { "null".into() };
            let numbers: Vec<String> = self.numbers.iter().skip(column).step_by(*columns).map(number).collect();
            let _ = write!(text, "{}[{}]", if column > 0 { ",\n    " } else { "" }, numbers.join(", "));
        }
        text + "];\n" + &self.tail
    }
}

fn cannot_write(path: &Path, reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {reason}", path.display()))
}

/// So that a long run does not learn of a mistake at its end.
fn check_place(path: &Path) -> Result<(), Diagnostic> {
    if Path::new(".").join(path).is_dir() {
        Err(cannot_write(path, "it is a folder"))
    } else if !Path::new(".").join(path).parent().is_some_and(Path::is_dir) {
        Err(cannot_write(path, "its folder does not exist"))
    } else {
        Ok(())
    }
}

/// Only in version 4 is a MAT file just its matrices, one after another.
fn check_version(path: &Path) -> Result<(), Diagnostic> {
    let mut start = [0; 6];
    match std::fs::File::open(path).and_then(|mut file| std::io::Read::read_exact(&mut file, &mut start)) {
        Ok(()) if start == *b"MATLAB" => Err(cannot_write(path, "a matrix can be added to a file of version 4 only")),
        _ => Ok(()),
    }
}

fn replace(path: &Path, bytes: &[u8], is_complete: bool) -> Result<(), Diagnostic> {
    let is_as_long = path.metadata().is_ok_and(|found| found.is_file() && found.len() == bytes.len() as u64);
    if is_as_long && std::fs::read(path).is_ok_and(|earlier| earlier == bytes) {
        return Ok(());
    }
    let partial = format!("partial.{}", path.extension().unwrap_or_default().to_string_lossy());
    let is_kept = !is_complete && path.exists();
    let path = if is_kept { path.with_extension(partial.trim_end_matches('.')) } else { path.into() };
    // Joined to `.`, a file called `-` is not standard output.
    write_model_file(&Path::new(".").join(in_working_folder(&path)?), bytes)
}

fn append(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    if bytes.is_empty() {
        return Ok(());
    }
    ledger::write(path, Writer::Model)?;
    let file = std::fs::File::options().append(true).create(true).open(in_working_folder(path)?);
    file.and_then(|mut file| file.write_all(bytes)).map_err(|error| cannot_write(path, error))
}

fn remove(path: &Path) -> Result<(), Diagnostic> {
    ledger::write(path, Writer::Model)?;
    match std::fs::remove_file(in_working_folder(path)?) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
            Err(Diagnostic::error(format!("cannot remove {}: {error}", path.display())))
        }
        _ => Ok(()),
    }
}
