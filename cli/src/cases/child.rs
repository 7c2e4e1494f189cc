//! The process of one case, from both sides.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use cutset_compiler::sweep::Pool;
use cutset_results::suite::{Experiment, Finding, Setup, Verdict};
use cutset_results::{rounded, write_file};
use cutset_source::{Diagnostic, Limits, ledger};

use crate::console::Outcome;
use crate::options::LibraryOptions;

// In the working folder of a case.
const RESULT: &str = ".result.mat";
const MESSAGES: &str = ".messages";
const INPUTS: &str = ".inputs";

const LONGEST_POLL: Duration = Duration::from_millis(20);
/// Of a case's messages, the last so many bytes are looked at.
const LONGEST_LOG: u64 = 1 << 16;

/// The side of `simulate`.
#[derive(clap::Args)]
pub struct CaseOptions {
    /// Run as a case of `cutset test`
    #[arg(long, hide = true)]
    pub as_case: bool,
}

impl CaseOptions {
    /// The parent holds standard input open, so its end shows even that the parent was killed.
    pub fn end_with_parent(&self) {
        if self.as_case {
            let _ = std::thread::Builder::new().spawn(|| {
                let _ = io::copy(&mut io::stdin(), &mut io::sink());
                signal_hook::low_level::exit(1)
            });
        }
    }

    /// Tells the parent what has been read, so that no report replaces it.
    pub fn list_inputs(&self) -> Outcome {
        let list = || ledger::inputs().iter().map(|path| format!("{}\0", path.display())).collect::<String>();
        if self.as_case { Ok(write_file(Path::new(INPUTS), list())?) } else { Ok(()) }
    }
}

/// The side of `test`.
pub struct Launcher {
    program: PathBuf,
    /// The package's file or folder, as given and in full, if it was not found by name.
    file: Option<[OsString; 2]>,
    /// The options that all cases share, as given and for another working folder.
    shared: [Vec<OsString>; 2],
}

pub(super) enum Ending {
    /// With the file of the result.
    Completed(PathBuf),
    Failed(Finding),
    Cancelled,
}

/// Which of the two spellings in a [`Launcher`].
#[derive(Clone, Copy)]
enum Paths {
    AsGiven,
    Absolute,
}

impl Launcher {
    pub fn new(file: Option<&Path>, libraries: &LibraryOptions, limits: &Limits) -> Outcome<Launcher> {
        let lost = |error| Diagnostic::error(format!("cannot find this program or the current folder: {error}"));
        let (program, here) = (std::env::current_exe().map_err(lost)?, std::env::current_dir().map_err(lost)?);
        let changed = limits.all().zip(Limits::default().all()).filter(|(own, usual)| own != usual);
        let limits: Vec<OsString> =
            changed.map(|((name, value), _)| format!("--limit={name}={value}").into()).collect();
        // A name is looked up in the current folder first.
        let first = file.is_none().then(|| here.clone());
        let folders = first.into_iter().chain(libraries.library()?.folders.into_iter().map(|folder| here.join(folder)));
        let shared = [libraries.arguments(None), libraries.arguments(Some(&folders.collect::<Vec<_>>()))];
        let shared = shared.map(|arguments| [arguments, limits.clone()].concat());
        Ok(Launcher { program, file: file.map(|file| [file.into(), here.join(file).into()]), shared })
    }

    fn arguments(&self, model: &str, experiment: Experiment, paths: Paths) -> Vec<OsString> {
        let mut arguments: Vec<OsString> = match &self.file {
            Some(file) => vec!["simulate".into(), file[paths as usize].clone(), "--model".into(), model.into()],
            None => vec!["simulate".into(), model.into()],
        };
        arguments.extend_from_slice(&self.shared[paths as usize]);
        let Experiment { start, stop, interval, tolerance } = experiment;
        for (option, value) in
            [("--start", start), ("--stop", stop), ("--interval", interval), ("--tolerance", tolerance)]
        {
            arguments.extend(value.into_iter().flat_map(|value| [option.into(), rounded(value, 17).into()]));
        }
        arguments
    }

    /// What a user would type to run the case.
    pub(super) fn command_line(&self, model: &str, setup: &Setup) -> String {
        let quoted = |word: OsString| {
            let word = word.to_string_lossy();
            format!(" {}", shlex::try_quote(&word).unwrap_or_default())
        };
        let words: String = self.arguments(model, setup.experiment, Paths::AsGiven).into_iter().map(quoted).collect();
        format!("cutset{words}")
    }

    /// Whatever the model itself writes stays in `folder`.
    pub(super) fn simulate(
        &self,
        model: &str,
        setup: &Setup,
        folder: &Path,
        pool: &Pool,
    ) -> Result<Ending, Diagnostic> {
        let cannot = |error| Diagnostic::error(format!("cannot run {}: {error}", self.program.display()));
        let mut child = Command::new(&self.program)
            .args(self.arguments(model, setup.experiment, Paths::Absolute))
            .args(setup.variables.iter().map(|name| format!("--var={name}")))
            .args(["--as-case", "-o", RESULT])
            .current_dir(folder)
            .env_remove("MODELICAPATH")
            .env("NO_COLOR", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::create(folder.join(MESSAGES)).map_err(cannot)?)
            .spawn()
            .map_err(cannot)?;
        let status = wait(&mut child, pool).map_err(cannot)?;
        for input in fs::read_to_string(folder.join(INPUTS)).unwrap_or_default().split_terminator('\0') {
            ledger::read(Path::new(input))?;
        }
        Ok(match status {
            Some(status) if status.success() => Ending::Completed(folder.join(RESULT)),
            // Ctrl-C reaches the children too.
            _ if (pool.is_cancelled)() => Ending::Cancelled,
            Some(status) => Ending::Failed(failure(model, status, &last_messages(folder).unwrap_or_default())),
            None => {
                let limit = rounded(pool.time_limit.unwrap_or_default().as_secs_f64(), 6);
                Ending::Failed(Finding::new(
                    model,
                    Verdict::TimedOut,
                    format!("no result within the --time-limit of {limit} s"),
                ))
            }
        })
    }
}

/// `None` if it had to be killed.
fn wait(child: &mut Child, pool: &Pool) -> io::Result<Option<ExitStatus>> {
    let (began, deadline) = (Instant::now(), pool.deadline());
    while !(pool.is_cancelled)() && deadline.is_none_or(|deadline| Instant::now() < deadline) {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        // Most cases take milliseconds, and should not be waited for much longer.
        std::thread::sleep((began.elapsed() / 16).clamp(Duration::from_millis(1), LONGEST_POLL));
    }
    child.kill()?;
    child.wait().map(|_| None)
}

fn last_messages(folder: &Path) -> io::Result<String> {
    let (mut file, mut bytes) = (File::open(folder.join(MESSAGES))?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LONGEST_LOG)))?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn failure(model: &str, status: ExitStatus, messages: &str) -> Finding {
    // The result is gone with the folder, so it is no help to be told of it.
    let lines = || messages.lines().filter(|line| !line.is_empty() && !line.contains(RESULT));
    let mut from_error = lines().skip_while(|line| !line.starts_with("error: "));
    let (finding, details): (_, Vec<&str>) = match from_error.next().filter(|_| matches!(status.code(), Some(1 | 2))) {
        Some(error) => (Finding::new(model, Verdict::Error, &error["error: ".len()..]), from_error.collect()),
        None => (Finding::new(model, Verdict::Crashed, format!("its process ended with {status}")), lines().collect()),
    };
    Finding { details: details.iter().map(|line| format!("{line}\n")).collect(), ..finding }
}
