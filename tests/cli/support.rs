//! Running the built command in a scratch folder.

use std::process::Command;

use tempfile::TempDir;

/// A scratch folder in which commands run.
pub struct Folder(pub TempDir);

pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// A folder that holds these files: (name, text).
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Folder(folder)
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.0.path().join(name)).unwrap()).into_owned()
    }

    /// Runs `cutset` with arguments separated by spaces. `$ROOT` stands for the repository.
    pub fn run(&self, line: &str) -> Finished {
        self.run_words(&line.split_whitespace().collect::<Vec<_>>())
    }

    pub fn run_words(&self, words: &[&str]) -> Finished {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cutset"));
        self.finish(command.args(words.iter().map(|word| word.replace("$ROOT", env!("CARGO_MANIFEST_DIR")))))
    }

    /// The command, after a shell has run `first`.
    #[cfg(target_os = "linux")]
    pub fn shell(&self, first: &str, line: &str) -> Command {
        use std::process::Stdio;
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{first}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_cutset")]);
        shell.current_dir(self.0.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
        shell
    }

    #[cfg(target_os = "linux")]
    pub fn run_after(&self, first: &str, line: &str) -> Finished {
        self.finish(&mut self.shell(first, line))
    }

    fn finish(&self, command: &mut Command) -> Finished {
        let output = command.current_dir(self.0.path()).env_remove("MODELICAPATH").output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Finished { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

/// A line for each number from 1 to `count`.
pub fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|k| line(k) + "\n").collect()
}

impl Finished {
    /// Standard output of a command that must succeed.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The command must end with this status and a message that holds every phrase.
    #[track_caller]
    pub fn fails(&self, status: i32, phrases: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "`{phrase}` is missing from\n{}", self.stderr);
        }
    }
}
