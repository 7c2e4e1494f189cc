//! A signal or a lack of memory stops any phase of a command, and costs no rows.
#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use libc::{SIGHUP, SIGINT, SIGTERM};

use crate::support::{Folder, lines};

/// A second is promised. The rest is for a machine that is busy with other tests.
const PATIENCE: Duration = Duration::from_secs(5);

/// From the time `p` on, one call of a function never returns.
const STUCK: &str = "model m
  function spin input Real u; output Real y; algorithm y := u; while y > 0 loop y := 1 + sin(y)/2; end while; end spin;
  parameter Real p = 0.5;
  Real x = time, y = spin(time - p);
end m;";
const UNBOUNDED: &str = "--limit iterations=1e18";

fn start(folder: &Folder, first: &str, line: &str) -> Child {
    let mut command = folder.shell(first, line);
    // The tests themselves may run under `nohup`.
    let heed_hangups = || {
        // SAFETY: this installs no handler.
        unsafe { libc::signal(SIGHUP, libc::SIG_DFL) };
        Ok(())
    };
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe { command.pre_exec(heed_hangups) };
    command.env("TMPDIR", folder.0.path()).stdin(Stdio::piped()).spawn().unwrap()
}

fn send(child: &Child, signal: i32) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

/// With what it has said. Its standard output is not read.
#[track_caller]
fn stop(mut child: Child, signal: i32) -> (ExitStatus, String) {
    send(&child, signal);
    let began = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if began.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        sleep(Duration::from_millis(5));
    }
    let (status, mut message) = (child.wait().unwrap(), String::new());
    child.stderr.take().unwrap().read_to_string(&mut message).unwrap();
    assert!(began.elapsed() < PATIENCE, "signal {signal} was not heeded\n{message}");
    (status, message)
}

/// Waits until it has had half a second of the processor, which is far more than these models take to get going.
fn let_work(child: &Child) {
    let ticks = || {
        let state = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        assert!(!state.contains(") Z "), "it has ended");
        state.rsplit(") ").next().unwrap().split(' ').nth(11).unwrap().parse::<u32>().unwrap()
    };
    while ticks() < 50 {
        sleep(Duration::from_millis(20));
    }
}

fn names(folder: &Folder) -> Vec<String> {
    let mut names: Vec<_> =
        folder.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_run_that_is_stuck_within_a_step_keeps_its_rows() {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let folder = Folder::with(&[("m.mo", STUCK), ("run.csv", "earlier")]);
        let child = start(&folder, "true", &format!("simulate m.mo {UNBOUNDED} --var x --var y -o run.csv -o run.mat"));
        let_work(&child);
        let (status, message) = stop(child, signal);
        assert!(
            status.code() == Some(1) && message.contains("interrupted") && message.contains("run.partial.csv"),
            "{message}"
        );
        assert_eq!(names(&folder), ["m.mo", "run.csv", "run.mat", "run.partial.csv"]);
        assert!(
            folder.read("run.csv") == "earlier" && folder.read("run.partial.csv").starts_with("time,x,y\n0,0,-0.5\n")
        );
        folder.run("compare run.mat run.partial.csv").succeeds();
    }
}

#[test]
fn so_does_one_whose_pipe_is_not_read() {
    let folder = Folder::with(&[("m.mo", "model m Real x = time; end m;")]);
    let mut child = start(&folder, "true", "simulate m.mo --stop 1e7 --interval 1 -o - -o run.csv");
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    sleep(Duration::from_millis(300));
    assert_eq!(stop(child, SIGTERM).0.code(), Some(1));
    assert!(folder.read("run.csv").starts_with("time,x\n0,0\n1,1\n") && folder.read("run.csv").ends_with('\n'));
}

#[test]
fn a_sweep_keeps_the_rows_behind_a_stuck_run() {
    let folder = Folder::with(&[("m.mo", STUCK)]);
    let child = start(&folder, "true", &format!("sweep m.mo {UNBOUNDED} --vary p=0.5,2,3 --var y --jobs 2 -o s.csv"));
    let_work(&child);
    assert_eq!(stop(child, SIGHUP).0.code(), Some(1));
    assert_eq!(folder.read("s.csv"), "run,p,final(y),status,reason\n2,2,-1,ok,\n3,3,-2,ok,\n");
}

#[test]
fn a_study_keeps_its_tables_as_far_as_they_go() {
    let deck =
        "wfName = \"year.epw\" nSubSteps = 60 EXPORT exType = UDT exFreq = DAY exDayBeg = Jan 1 exDayEnd = Dec 31
        exHeader = NO EXPORTCOL colVal = $dayOfYear\n";
    let deck = format!("$wfFill = NEAREST {deck}{}", "RUN\n".repeat(500));
    let weather = String::from_utf8(crate::damage::epw_day()).unwrap();
    let folder = Folder::with(&[("deck.cse", &deck), ("year.epw", &weather), ("deck.csv", "earlier")]);
    let child = start(&folder, "true", "study deck");
    let_work(&child);
    let (status, message) = stop(child, SIGINT);
    assert!(status.code() == Some(1) && message.contains("deck.partial.csv"), "{message}");
    assert!(folder.read("deck.csv") == "earlier" && folder.read("deck.partial.csv").starts_with("1\r\n2\r\n"));
}

#[test]
fn so_does_one_whose_second_run_is_stuck() {
    let deck = "wfName = \"year.epw\" $wfFill = NEAREST endDay = Jan 2 wuDays = 0
        EXPORT exType = UDT exFreq = DAY exDayBeg = Jan 1 exDayEnd = Jan 2 exHeader = NO EXPORTCOL colVal = $dayOfYear
        RUN
        $CLASS Stuck = \"m\"  Stuck s
        RUN";
    let weather = String::from_utf8(crate::damage::epw_day()).unwrap();
    let model = STUCK.replace("x = time, y =", "x; equation der(x) =");
    let folder = Folder::with(&[("deck.cse", deck), ("year.epw", &weather), ("m.mo", &model)]);
    let child = start(&folder, "true", &format!("study deck {UNBOUNDED}"));
    let_work(&child);
    let (status, message) = stop(child, SIGINT);
    assert!(status.code() == Some(1) && folder.read("deck.csv").starts_with("1\r\n2\r\n"), "{message}");
}

#[test]
fn a_test_reports_the_cases_that_it_has_finished() {
    let example =
        |name, p| format!("model {name} extends m(p = {p}); annotation(experiment(StopTime = 1)); end {name};");
    let folder =
        Folder::with(&[("L.mo", &format!("package L {STUCK} {} {} end L;", example("A", 2), example("B", 0)))]);
    let mut child = start(&folder, "true", &format!("test L {UNBOUNDED} -o r.json"));
    let mut printed = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(printed.next().unwrap().unwrap().starts_with("ran     L.A"));
    let (status, message) = stop(child, SIGTERM);
    assert!(status.code() == Some(1) && message.contains("interrupted after 1 of 2 cases"), "{message}");
    assert!(folder.read("r.json").contains("L.A") && folder.read("r.json").contains("\"passes\": false"));
    assert_eq!(names(&folder), ["L.mo", "r.json"]);
}

#[test]
fn with_no_rows_at_stake_the_signal_ends_the_process_unless_it_is_ignored() {
    let folder = Folder::with(&[]);
    let reading = |first| {
        let mut child = start(&folder, first, "rules --eval 1 --data /dev/stdin");
        // More than a pipe holds, so the command is under way by then.
        child.stdin.as_mut().unwrap().write_all(&[b'\n'; 1 << 20]).unwrap();
        child
    };
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        assert_eq!(stop(reading("true"), signal).0.signal(), Some(signal));
    }
    let under_nohup = reading("trap '' HUP");
    send(&under_nohup, SIGHUP);
    sleep(Duration::from_millis(200));
    assert_eq!(stop(under_nohup, SIGTERM).0.signal(), Some(SIGTERM));
}

#[test]
fn running_out_of_memory_is_an_error() {
    let ragged = format!(
        "time{}\n{}",
        lines(20_000, |k| format!(",c{k}")).replace('\n', ""),
        lines(20_000, |k| format!("{k},1"))
    );
    let folder = Folder::with(&[("t.csv", &ragged)]);
    folder.run_after("ulimit -v 900000", "compare t.csv t.csv").fails(1, &["error: out of memory", "ulimit -v"]);
}

#[test]
fn a_sweep_runs_on_the_threads_that_there_is_room_for() {
    let folder = Folder::with(&[("m.dym", "model m; parameter p = 1; local x; x' = p - x; end")]);
    let line = "sweep m.dym --vary p=1:1:20 --jobs 16";
    let finished = folder.run_after("ulimit -v 4000000", line);
    assert!(finished.stderr.contains("leaves room for"), "{}", finished.stderr);
    assert_eq!(finished.succeeds(), folder.run(line).succeeds());
}
