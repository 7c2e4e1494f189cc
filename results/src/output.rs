//! Files that appear whole or not at all, and never in place of an input: each is entered in the [`ledger`].

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use cutset_source::Diagnostic;
use cutset_source::ledger::{self, Writer};

use crate::draft::Draft;

const BUFFER_BYTES: usize = 1 << 16;
const MOST_LINKS_FOLLOWED: usize = 40;

/// Enters an output in the ledger before the command does its work. A stream may be named any number of times.
pub fn reserve_file(path: &Path) -> Result<(), Diagnostic> {
    if is_stream(path) { Ok(()) } else { ledger::reserve(&target_of(path)?) }
}

/// Finds out, long before it is written, whether a file can be.
pub fn check_writable(path: &Path) -> Result<(), Diagnostic> {
    if is_stream(path) { Ok(()) } else { Destination::open(path).map(drop).map_err(|error| cannot_write(path, &error)) }
}

/// Writes a file for a model's own function, which may do so again.
pub fn write_model_file(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
    OutputFile::open(path, Writer::Model)?.holding(content.as_ref())?.commit()
}

/// Writes a whole file as [`OutputFile`] does.
pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
    OutputFile::create(path)?.holding(content.as_ref())?.commit()
}

/// Writes what is left of a failed run, as [`OutputFile::commit_partial`] does.
pub fn write_partial_file(path: &Path, content: impl AsRef<[u8]>) -> Result<Option<PathBuf>, Diagnostic> {
    OutputFile::create(path)?.holding(content.as_ref())?.commit_partial()
}

/// Writes files that belong together. None replaces an earlier one until all are on the disk.
pub fn write_files<P: AsRef<Path>, C: AsRef<[u8]>>(files: impl IntoIterator<Item = (P, C)>) -> Result<(), Diagnostic> {
    let draft = |(path, content): (P, C)| OutputFile::create(path.as_ref())?.holding(content.as_ref())?.close();
    rename(&files.into_iter().map(draft).filter_map(Result::transpose).collect::<Result<Vec<_>, _>>()?)
}

fn rename(drafts: &[Draft]) -> Result<(), Diagnostic> {
    // A target may have been read since its draft was begun.
    drafts.iter().try_for_each(|draft| ledger::check_unread(&draft.target))?;
    Draft::rename_all(drafts).map_err(|(target, error)| cannot_write(target, &error))
}

/// A file that is written beside its target and renamed at the end, so that dropping it leaves the target as it was.
/// `-` is standard output. Devices and pipes are written directly.
pub struct OutputFile {
    path: PathBuf,
    out: BufWriter<Destination>,
}

enum Destination {
    Standard(io::Stdout),
    Device(File),
    Beside(File, Draft),
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self, Diagnostic> {
        OutputFile::open(path, Writer::Command)
    }

    fn open(path: &Path, writer: Writer) -> Result<Self, Diagnostic> {
        if !is_stream(path) {
            ledger::write(&target_of(path)?, writer)?;
        }
        let destination = Destination::open(path).map_err(|error| cannot_write(path, &error))?;
        Ok(OutputFile { path: path.to_owned(), out: BufWriter::with_capacity(BUFFER_BYTES, destination) })
    }

    fn holding(mut self, content: &[u8]) -> Result<Self, Diagnostic> {
        self.write_all(content).map_err(|error| self.failure(&error))?;
        Ok(self)
    }

    /// The message for a failed write to this file.
    pub fn failure(&self, error: &io::Error) -> Diagnostic {
        cannot_write(&self.path, error)
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<(), Diagnostic> {
        rename(self.close()?.as_slice())
    }

    /// Keeps an incomplete file without replacing an earlier one: `run.csv` then becomes `run.partial.csv`.
    /// Returns where it went, unless it went to a stream.
    pub fn commit_partial(self) -> Result<Option<PathBuf>, Diagnostic> {
        let path = self.path.clone();
        let Some(mut draft) = self.close()? else { return Ok(None) };
        if !draft.target.exists() {
            return rename(&[draft]).map(|()| Some(path));
        }
        let partial = partial_name(&path);
        ledger::write(&partial, Writer::Command)?;
        draft.target.clone_from(&partial);
        rename(&[draft]).map(|()| Some(partial))
    }

    /// `None` for a stream, which has had all its bytes.
    fn close(self) -> Result<Option<Draft>, Diagnostic> {
        let OutputFile { path, mut out } = self;
        out.flush().map_err(|error| cannot_write(&path, &error))?;
        let Destination::Beside(_, draft) = out.into_parts().0 else { return Ok(None) };
        Ok(Some(draft))
    }
}

/// `run.partial.csv`, or else the first of `run.partial2.csv` and so on that the command neither reads nor writes.
fn partial_name(path: &Path) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let named = |mark: &str| path.with_extension(format!("{mark}.{extension}").trim_end_matches('.'));
    let (mut name, mut number) = (named("partial"), 1);
    while !ledger::is_unused(&name) {
        number += 1;
        name = named(&format!("partial{number}"));
    }
    name
}

/// Whether the path is standard output, a device or a pipe.
pub fn is_stream(path: &Path) -> bool {
    // These name an open descriptor, which may lead to a regular file that must not be replaced.
    let descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|root| path.starts_with(root));
    path == Path::new("-") || descriptor || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    let name = if path == Path::new("-") { "to standard output".to_string() } else { path.display().to_string() };
    let reason = match error.kind() {
        io::ErrorKind::BrokenPipe => "the pipe was closed".to_string(),
        io::ErrorKind::StorageFull => "no space is left on the disk".to_string(),
        io::ErrorKind::FileTooLarge => "it would pass the limit on the size of a file".to_string(),
        io::ErrorKind::NotSeekable => "this format needs a file, not a pipe".to_string(),
        io::ErrorKind::NotFound => "its folder does not exist".to_string(),
        io::ErrorKind::PermissionDenied => "permission denied".to_string(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot write {name}: {reason}"))
}

fn target_of(path: &Path) -> Result<PathBuf, Diagnostic> {
    follow_links(path).map_err(|error| cannot_write(path, &error))
}

/// The file that a chain of symbolic links ends in, which need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS_FOLLOWED {
        match fs::read_link(&path) {
            Ok(next) => path.set_file_name(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many symbolic links"))
}

impl Destination {
    fn open(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Destination::Standard(io::stdout()));
        }
        if is_stream(path) {
            return File::options().append(true).open(path).map(Destination::Device);
        }
        let target = follow_links(path)?;
        let earlier = fs::metadata(&target).ok();
        match &earlier {
            Some(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
            Some(found) if found.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            _ => {}
        }
        let (draft, file) = Draft::beside(target)?;
        if let Some(earlier) = earlier {
            file.set_permissions(earlier.permissions())?;
        }
        Ok(Destination::Beside(file, draft))
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Destination::Standard(out) => out,
            Destination::Device(file) | Destination::Beside(file, _) => file,
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

impl Seek for Destination {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Destination::Standard(_) => Err(io::ErrorKind::NotSeekable.into()),
            Destination::Device(file) | Destination::Beside(file, _) => file.seek(to),
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.out.seek(to)
    }
}
