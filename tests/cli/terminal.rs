//! What changes when messages go to a terminal.
#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::process::Command;
use std::ptr::{null, null_mut};

use crate::support::Folder;

/// What the command writes to a standard error that is a terminal.
fn on_terminal(line: &str, variables: &[(&str, &str)]) -> String {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: both integers are writable, and the other arguments may be null.
    assert_eq!(unsafe { libc::openpty(&mut screen, &mut terminal, null_mut(), null(), null()) }, 0);
    // SAFETY: the descriptors were just opened, and nothing else owns them.
    let (mut screen, terminal) = unsafe { (File::from_raw_fd(screen), File::from_raw_fd(terminal)) };
    Command::new(env!("CARGO_BIN_EXE_cutset"))
        .args(line.split(' '))
        .env_clear()
        .envs([("TERM", "xterm")].iter().chain(variables).copied())
        .stderr(terminal)
        .status()
        .unwrap();
    let mut bytes = Vec::new();
    // A terminal's end comes as an error.
    let _ = screen.read_to_end(&mut bytes);
    String::from_utf8(bytes).unwrap()
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    for line in ["check absent.dym", "check --no-such-option"] {
        let is_coloured = |text: String| {
            assert!(text.contains("error"), "{text}");
            text.contains('\u{1b}')
        };
        assert!(is_coloured(on_terminal(line, &[])));
        assert!(is_coloured(on_terminal(line, &[("NO_COLOR", "")])));
        assert!(!is_coloured(on_terminal(line, &[("NO_COLOR", "1")])));
        assert!(!is_coloured(on_terminal(line, &[("TERM", "dumb")])));
        assert!(!is_coloured(Folder::with(&[]).run(line).stderr));
    }
}
