//! The command line. Every option of the table is also a flag.

use super::foreign_flags::Translation;
use crate::smtlib::Dialect;
use crate::smtlib::options::{Options, Rejection, milliseconds};
use clap::{Arg, ArgAction, Command, ValueHint, value_parser};
use clap_complete::Shell;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  tollens                              start the prompt; type (help) there
  tollens --model problem.smt2         solve, and show a model if there is one
  tollens --timeout 5s --stats f.smt2.zst
  echo '(assert false)(check-sat)' | tollens
  tollens --completions bash > ~/.local/share/bash-completion/completions/tollens

Many flags of z3, cvc5, Yices and Bitwuzla are accepted too; those that tune a search are ignored.
The exit status is 1 after an error in the script, and 2 for a wrong flag or an unreadable file.";

/// Each part is a copy of the script, and costs a brief search.
const MAX_PARTS: i64 = 65_536;

pub struct Invocation {
    /// `None` for standard input.
    pub file: Option<PathBuf>,
    pub options: Options,
    pub dialect: Dialect,
    /// Whether a terminal gets the prompt and a line of progress.
    pub is_interactive: bool,
    pub shows_statistics: bool,
    pub total_time: Option<Duration>,
    pub is_dimacs: bool,
    /// A proof to check against the script, in place of running that.
    pub proof: Option<PathBuf>,
    /// Into how many parts to split the script, and where, in place of running it.
    pub partition: Option<(usize, PathBuf)>,
}

fn command() -> Command {
    let switch = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
    };
    let options = Options::ALL.iter().map(|option| {
        let flag = Arg::new(option.name)
            .long(option.name)
            .aliases(option.aliases)
            .help(option.meaning)
            .help_heading("Options, also for set-option");
        match option.placeholder {
            "" => flag
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("true")
                .value_name("BOOL"),
            placeholder => flag.value_name(placeholder),
        }
    });
    Command::new("tollens")
        .about("An SMT-LIB 2 solver")
        .after_help(EXAMPLES)
        .args_override_self(true)
        .arg(
            Arg::new("FILE")
                .value_parser(value_parser!(PathBuf))
                .value_hint(ValueHint::FilePath)
                .help("The script, perhaps compressed; standard input if absent or '-'"),
        )
        .arg(switch("model", "Print the model after each `sat`").short('m'))
        .arg(switch("stats", "Print statistics at the end").alias("statistics"))
        .arg(switch("dimacs", "Read clauses in DIMACS CNF, and reply as a SAT solver does"))
        .arg(Arg::new("proof").long("proof").value_name("PROOF").value_hint(ValueHint::FilePath).help("Write a proof of `unsat` there: in Alethe, or with --dimacs in LRAT"))
        .arg(Arg::new("check-proof").long("check-proof").value_name("PROOF").value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath).help("Check an Alethe proof against the script; exit with 0 if valid, 1 if invalid, 3 if holey"))
        .arg(Arg::new("partition").long("partition").value_name("N").value_parser(value_parser!(u32).range(1..=MAX_PARTS)).requires("into").conflicts_with_all(["dimacs", "check-proof"]).help("Split the first check into at most N scripts that together cover it"))
        .arg(Arg::new("into").long("into").value_name("FOLDER").value_parser(value_parser!(PathBuf)).value_hint(ValueHint::DirPath).requires("partition").help("Where to write those parts"))
        .arg(Arg::new("v").short('v').action(ArgAction::Count).help("Raise the verbosity"))
        .arg(
            Arg::new("total-time")
                .long("total-time")
                .value_name("TIME")
                .help("Print `timeout` and exit after this long"),
        )
        .arg(
            Arg::new("set")
                .long("set")
                .value_name("NAME=VALUE")
                .action(ArgAction::Append)
                .help("Set any option, such as technique.cuts=false"),
        )
        .arg(switch(
            "z3",
            "Reply as z3 does where it departs from the standard; the default when run as `z3` or `z3-VERSION`",
        ))
        .arg(
            Arg::new("completions")
                .long("completions")
                .value_name("SHELL")
                .value_parser(value_parser!(Shell))
                .help("Print a completion script"),
        )
        .arg(switch("version", "Print the version").short('V'))
        .args(options)
}

fn set(options: &mut Options, name: &str, value: &str) -> io::Result<()> {
    options.set(name, value).map_err(|rejection| match rejection {
        Rejection::Unknown => io::Error::other(format!("there is no option '{name}'")),
        Rejection::Expected(what) => {
            io::Error::other(format!("the value of {name} must be {what}, not '{value}'"))
        }
    })
}

/// On the command line, as for Yices, a time without a unit is in seconds.
fn with_time_unit(value: &str) -> String {
    if value.parse::<f64>().is_ok() { format!("{value}s") } else { value.into() }
}

/// The dialect for a program called `z3`, or `z3-` and a version, which it then claims to be.
fn dialect_of_name(program: &Path) -> Option<Dialect> {
    if program.file_stem()? == "z3" {
        return Some(Dialect::Z3);
    }
    let suffix = program.file_name()?.to_str()?.strip_prefix("z3-")?;
    let version = suffix.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    let version = version.trim_matches('.').to_owned();
    (!version.is_empty()).then(|| Dialect { version: version.into(), ..Dialect::Z3 })
}

/// `None` if the flags asked only for something to be printed.
pub fn parse(args: Vec<OsString>) -> io::Result<Option<Invocation>> {
    let named_dialect = args.first().and_then(|program| dialect_of_name(Path::new(program)));
    let Translation { args, reads_standard_input, missing_file } = Translation::of(args);
    // Building the table of flags would be most of the cost of a small script.
    if let [_, file] = &args[..]
        && named_dialect.is_none()
        && !file.as_encoded_bytes().starts_with(b"-")
    {
        let (file, options) = (Some(file.into()), Options::default());
        return Ok(Some(Invocation {
            file,
            options,
            dialect: Dialect::STANDARD,
            is_interactive: true,
            shows_statistics: false,
            total_time: None,
            is_dimacs: false,
            proof: None,
            partition: None,
        }));
    }
    let matches = command().get_matches_from(args);
    let flagged_dialect = if matches.get_flag("z3") { Dialect::Z3 } else { Dialect::STANDARD };
    let dialect = named_dialect.unwrap_or(flagged_dialect);
    if matches.get_flag("version") {
        return writeln!(io::stdout(), "{}", (dialect.banner)(&dialect.version)).map(|()| None);
    }
    if let Some(&shell) = matches.get_one::<Shell>("completions") {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command(), "tollens", &mut script);
        return io::stdout().write_all(&script).map(|()| None);
    }
    let mut options = Options::default();
    options.assumes_termination = dialect.assumes_termination;
    for option in Options::ALL {
        if let Some(value) = matches.get_one::<String>(option.name) {
            set(
                &mut options,
                option.name,
                &if option.placeholder == "TIME" { with_time_unit(value) } else { value.clone() },
            )?;
        }
    }
    for assignment in matches.get_many::<String>("set").into_iter().flatten() {
        let (name, value) = assignment.split_once('=').unwrap_or((assignment, "true"));
        set(&mut options, name, value)?;
    }
    options.proof_file = matches.get_one::<String>("proof").cloned().unwrap_or(options.proof_file);
    options.print_model |= matches.get_flag("model");
    options.verbosity = options.verbosity.max(matches.get_count("v").into());
    let total_time = matches.get_one::<String>("total-time").map(|time| {
        milliseconds(&with_time_unit(time)).ok_or_else(|| {
            io::Error::other(format!("'{time}' is not a time such as 500ms, 5s or 2m"))
        })
    });
    let mut file = matches.get_one::<PathBuf>("FILE").cloned();
    if file.is_none() && !reads_standard_input {
        file = missing_file;
    }
    let is_dumb_terminal = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    Ok(Some(Invocation {
        file: file.filter(|path| path.as_os_str() != "-"),
        options,
        is_interactive: !(dialect.has_plain_mode && (reads_standard_input || is_dumb_terminal)),
        dialect,
        shows_statistics: matches.get_flag("stats"),
        is_dimacs: matches.get_flag("dimacs"),
        proof: matches.get_one::<PathBuf>("check-proof").cloned(),
        partition: matches
            .get_one::<u32>("partition")
            .map(|&count| count as usize)
            .zip(matches.get_one::<PathBuf>("into").cloned()),
        total_time: total_time.transpose()?.filter(|&time| time > 0).map(Duration::from_millis),
    }))
}
