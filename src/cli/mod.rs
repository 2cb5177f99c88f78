//! The `tollens` command: flags, files, signals and the prompt.

mod dimacs;
mod flags;
mod foreign_flags;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
mod input;
mod partition;
mod repl;

use crate::base::{Budget, Counter};
use crate::smtlib::{Session, Verdict};
use flags::Invocation;
use signal_hook::consts::SIGINT;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

/// The exit status for a wrong flag or an unreadable file. An error in a script gives 1.
const USAGE_ERROR: u8 = 2;
/// The exit status for a proof that is valid apart from its holes.
const HOLEY: u8 = 3;
/// The exit status after Ctrl-C: by the shells' convention, 128 plus the number of SIGINT.
const INTERRUPTED: u8 = 130;

/// Runs the `tollens` command. This is not part of the library's stable interface.
pub fn run_command_line() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    heap::advise_huge_pages();
    if std::env::var_os("TOLLENS_LOG").is_some() {
        env_logger::init_from_env("TOLLENS_LOG");
    }
    match flags::parse(std::env::args_os().collect())
        .and_then(|invocation| invocation.map_or(Ok(0), run))
    {
        Ok(status) => status.into(),
        // Whoever was reading has gone, and wants no complaint.
        Err(problem) if problem.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(problem) => {
            let _ = writeln!(io::stderr(), "error: {problem}");
            USAGE_ERROR.into()
        }
    }
}

fn run(invocation: Invocation) -> io::Result<u8> {
    let Invocation {
        file,
        options,
        dialect,
        is_interactive,
        shows_statistics,
        total_time,
        is_dimacs,
        proof,
        partition,
    } = invocation;
    let timeout_status = dialect.timeout_status;
    let mut session = Session::new(options, dialect)?;
    // Ctrl-C stops a check. At any other time it has its usual effect.
    signal_hook::flag::register_conditional_default(SIGINT, session.host.is_idle.clone())?;
    signal_hook::flag::register(SIGINT, session.engine.budget.interrupt.clone())?;
    if let Some(limit) = total_time {
        std::thread::spawn(move || {
            std::thread::sleep(limit);
            let _ = writeln!(io::stdout(), "timeout");
            std::process::exit(timeout_status.into());
        });
    }
    let on_terminal = is_interactive && io::stdout().is_terminal() && io::stderr().is_terminal();
    if on_terminal {
        session.engine.budget.progress = Some(Box::new(show_progress));
    }
    let mut input = input::Text::new(match &file {
        None => Box::new(io::stdin()),
        Some(path) => Box::new(std::fs::File::open(path).map_err(|problem| {
            io::Error::other(format!("cannot open {}: {problem}", path.display()))
        })?),
    });
    session.host.exits_when_interrupted = file.is_some();
    let mut verdict = None;
    if let Some(path) = proof {
        verdict = Some(check_proof(&mut session, &path, &mut input)?);
    } else if let Some((count, folder)) = partition {
        verdict = Some(partition::run(&mut session, &mut input, count, &folder)?);
    } else if is_dimacs {
        let (mut settings, proof) = (session.options.settings(), &session.options.proof_file);
        settings.is_certified = !proof.is_empty();
        verdict = Some(dimacs::run(&mut input, settings, proof, &mut session.engine.budget)?);
    } else if file.is_none() && on_terminal && io::stdin().is_terminal() {
        repl::run(&mut session)?;
    } else {
        session.run(&mut input)?;
    }
    if shows_statistics {
        writeln!(io::stdout(), "{}", session.statistics())?;
    }
    let status = if file.is_some() && session.was_interrupted() {
        INTERRUPTED
    } else {
        verdict.unwrap_or(session.host.has_failed.into())
    };
    // The system takes the memory back faster than we could.
    std::mem::forget(session);
    Ok(status)
}

/// Prints the verdict, and returns the exit status.
fn check_proof(session: &mut Session, path: &Path, script: &mut dyn Read) -> io::Result<u8> {
    let cannot_read =
        |problem| io::Error::other(format!("cannot read {}: {problem}", path.display()));
    let (text, status) =
        match session.check_proof(&std::fs::read(path).map_err(cannot_read)?, script)? {
            Verdict::Valid(holes) if holes.is_empty() => ("valid".into(), 0),
            Verdict::Valid(holes) => {
                let lines = holes.iter().map(|(kind, count)| format!("\n  {count} {kind}"));
                (format!("holey{}", lines.collect::<String>()), HOLEY)
            }
            Verdict::Invalid(reason) => (format!("invalid\n  {reason}"), 1),
        };
    writeln!(io::stdout(), "{text}").map(|()| status)
}

/// Rewrites one line on the terminal, or erases it.
fn show_progress(state: Option<(Duration, &Budget)>) {
    let line = state.map_or(String::new(), |(elapsed, budget)| {
        let [conflicts, pivots] =
            [Counter::Conflicts, Counter::Pivots].map(|counter| budget.statistics.get(counter));
        let findings = budget.findings.borrow();
        if !findings.is_empty() {
            return format!("{:.1} s, {findings}; Ctrl-C stops", elapsed.as_secs_f64());
        }
        format!(
            "{:.1} s, {conflicts} conflicts, {pivots} pivots; Ctrl-C stops",
            elapsed.as_secs_f64()
        )
    });
    let _ = write!(io::stderr(), "\r\x1b[K{line}");
}
