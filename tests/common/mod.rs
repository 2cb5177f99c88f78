//! Running the binary, for all integration tests.
#![allow(dead_code)]

use std::cell::Cell;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_tollens");

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
    /// `None` if a signal ended the process.
    pub status: Option<i32>,
}

pub fn run_command(command: &mut Command, input: &[u8]) -> Outcome {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The solver may exit before it has read everything.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome {
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
        status: output.status.code(),
    }
}

thread_local! {
    /// `TOLLENS_THREADS` sets it for all tests.
    static THREADS: Cell<usize> = Cell::new(std::env::var("TOLLENS_THREADS").map_or(1, |own| own.parse().unwrap()));
}

/// Each run of `task` has this many threads, which start at once however easy a check is.
pub fn with_threads<T>(count: usize, task: impl FnOnce() -> T) -> T {
    let before = THREADS.replace(count);
    let result = task();
    THREADS.set(before);
    result
}

fn thread_flags() -> Vec<String> {
    match THREADS.get() {
        1 => Vec::new(),
        count => vec![format!("--threads={count}"), "--stress".into()],
    }
}

pub fn run(flags: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    run_command(Command::new(BINARY).args(thread_flags()).args(flags), input.as_ref())
}

/// A loop that heeds no limit then ends as a crash, and does not take the machine with it.
pub fn run_confined(flags: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    let confine = "ulimit -d 3000000; ulimit -t 300; exec \"$0\" \"$@\"";
    run_command(
        Command::new("sh").args(["-c", confine, BINARY]).args(thread_flags()).args(flags),
        input.as_ref(),
    )
}

/// The output of a script that must run without any error.
pub fn solve(script: &str) -> String {
    let outcome = run(&[], script);
    assert_eq!((outcome.status, &outcome.stderr[..]), (Some(0), ""), "{}", outcome.stdout);
    outcome.stdout
}

/// The files with this extension below a folder of the repository, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let (mut open, mut found) =
        (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)], Vec::new());
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    assert!(!found.is_empty(), "nothing in {folder}");
    found.sort();
    found
}

/// An empty folder under `target`.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
