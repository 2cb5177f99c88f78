//! Flags, files, pipes and the prompt.

mod common;

use common::{BINARY, run, run_command, scratch, solve};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

const SMALL: &str = "(declare-const x Int)(assert (= (* 2 x) 6))(check-sat)";

/// A script whose check will not end in any time that a test waits.
fn endless() -> String {
    let declarations = "(declare-const a (_ BitVec 64))(declare-const b (_ BitVec 64))";
    let parts = "(bvmul (bvand a b) (bvor a b)) (bvmul (bvand a (bvnot b)) (bvand (bvnot a) b))";
    format!("{declarations}(assert (distinct (bvmul a b) (bvadd {parts})))")
}

#[test]
fn other_solvers_flags_are_accepted() {
    let lines = [
        "-smt2 -in -nw -v:0 -T:100 -t:100000 -memory:4000 sat.random_seed=42 nlsat.randomize=false AUTO_CONFIG=false",
        "--smt2 -in",
        "--incremental --lang smt2 --produce-models --tlimit=100000 --tlimit-per 100000 --seed=3",
        "--lang=smtlib2.6 --timeout=100 --interactive -",
        "--lang=smt2 --produce-models --time-limit-per=100000 --bv-output-format=16",
        "--bv-output-format 2 --bv-solver bitblast --sat-solver=cadical --produce-proofs",
        "--full-saturate-quant --finite-model-find --no-e-matching --user-pat=strict",
        "--no-strict-parsing --no-incremental --no-stats --no-produce-models --sat-random-seed=1",
        "smt.arith.solver=2 MODEL_VALIDATE=true",
        "-in some_parameter=1",
    ];
    for flags in lines {
        let outcome = run(&flags.split(' ').collect::<Vec<_>>(), SMALL);
        assert_eq!(
            (&outcome.stdout[..], &outcome.stderr[..], outcome.status),
            ("sat\n", "", Some(0)),
            "{flags}"
        );
    }
}

#[test]
fn flags_take_effect() {
    let option = |flag, name| run(&[flag], format!("(get-option :{name})")).stdout;
    assert_eq!(option("-t:250", "timeout"), "250\n");
    assert_eq!(option("--timeout=2", "timeout"), "2000\n");
    assert_eq!(option("--timeout=1.5m", "timeout"), "90000\n");
    assert_eq!(option("--memory-limit=2G", "memory-limit"), "2048\n");
    assert_eq!(option("rlimit=77", "reproducible-resource-limit"), "77\n");
    assert_eq!(option("--set=technique.cuts=false", "technique.cuts"), "false\n");
    assert_eq!(option("--no-mbqi", "smt.mbqi"), "false\n");
    assert_eq!(option("--root-of-with-ordering", "root-of-with-ordering"), "true\n");
    assert_eq!(option("--bv-print-consts-as-indexed-symbols", "bv-output-format"), "10\n");
    assert_eq!(run(&["--model"], SMALL).stdout, "sat\n(\n  (define-fun x () Int 3)\n)\n");
    assert!(run(&["-st"], SMALL).stdout.contains(":rlimit-count "));
    assert!(run(&["-v"], SMALL).stderr.starts_with("; sat"));
    assert!(run(&["--help"], "").stdout.contains("Examples:"));
    assert!(run(&["--completions", "bash"], "").stdout.contains("--memory-limit"));
    assert_eq!(run(&["--tlimit=50"], endless() + "(check-sat)").stdout, "timeout\n");
    let stopped = run(&["--timeout=50ms"], endless() + "(check-sat)(get-info :reason-unknown)");
    assert_eq!(stopped.stdout, "unknown\n(:reason-unknown (timeout))\n");
}

#[test]
fn wrong_flags_and_missing_files_have_status_two() {
    let flags = ["--frobnicate", "--no-frobnicate", "--timeout=soon", "--set=nothing=1"];
    for flag in flags.into_iter().chain(["no-such-file.smt2", "n=3.smt2", "sat.runs/n=3", "n=3"]) {
        let outcome = run(&[flag], "");
        assert_eq!((&outcome.stdout[..], outcome.status), ("", Some(2)), "{flag}");
        assert!(outcome.stderr.starts_with("error: "), "{flag}");
    }
}

#[test]
#[cfg(unix)]
fn the_name_z3_selects_its_dialect() {
    let link = scratch("as-z3").join("z3");
    std::os::unix::fs::symlink(BINARY, &link).unwrap();
    assert!(
        run_command(Command::new(&link).arg("-version"), b"").stdout.starts_with("Z3 version ")
    );
    assert_eq!(run_command(Command::new(&link).arg("-in"), b"(echo \"bare\")").stdout, "bare\n");
    assert!(run(&["-version"], "").stdout.starts_with("tollens "));
}

#[test]
#[cfg(unix)]
fn a_version_in_the_name_is_the_one_claimed() {
    let folder = scratch("versioned");
    let link = |name| {
        std::os::unix::fs::symlink(BINARY, folder.join(name)).unwrap();
        folder.join(name)
    };
    for (name, version) in [("z3-4.13.3", "4.13.3"), ("z3-4.8.5.exe", "4.8.5"), ("z3-5.0-x", "5.0")]
    {
        let link = link(name);
        let banner = run_command(Command::new(&link).arg("--version"), b"").stdout;
        assert_eq!(banner, format!("Z3 version {version} - 64 bit\n"));
        let script = b"(reset)(echo \"bare\")(get-info :version)";
        let replies = run_command(Command::new(&link).arg("-in"), script).stdout;
        assert_eq!(replies, format!("bare\n(:version \"{version}\")\n"));
    }
    let other = run_command(Command::new(link("z3-rival")).arg("--version"), b"");
    assert!(other.stdout.starts_with("tollens "));
}

#[test]
fn running_out_of_total_time_fails_except_in_the_z3_dialect() {
    for (flags, status) in [(&["-T:0.05"][..], 1), (&["--z3", "-T:0.05"], 0)] {
        let outcome = run(flags, endless() + "(check-sat)");
        assert_eq!((&outcome.stdout[..], outcome.status), ("timeout\n", Some(status)));
    }
}

#[test]
fn statistics_hold_only_numbers_in_the_z3_dialect() {
    let script = "(declare-fun p (Int) Bool)(assert (not (p 0)))
        (assert (forall ((n Int)) (! (p n) :pattern ((p n)) :qid all)))
        (check-sat)(get-info :all-statistics)";
    assert!(solve(script).contains(":most-instantiated ((all 1))"));
    let output = run(&["--z3"], script).stdout;
    let entries = output.strip_prefix("unsat\n(").and_then(|rest| rest.strip_suffix(")\n"));
    for entry in entries.expect(&output).lines() {
        assert!(entry.rsplit_once(' ').unwrap().1.parse::<u64>().is_ok(), "{entry}");
    }
}

#[test]
fn the_z3_dialect_counts_and_limits_propagation_in_its_own_units() {
    let goal = "(declare-const a (_ BitVec 5))(declare-const b (_ BitVec 5))(declare-const c (_ BitVec 5))
        (assert (distinct (bvmul a (bvor b c)) (bvsub (bvmul a (bvadd b c)) (bvmul a (bvand b c)))))";
    let count = |flags: &[&str]| -> u64 {
        let output = run(flags, format!("{goal}(check-sat)(get-info :rlimit)")).stdout;
        output
            .strip_prefix("unsat\n(:rlimit ")
            .expect(&output)
            .trim_end()
            .trim_end_matches(')')
            .parse()
            .unwrap()
    };
    let (own, z3) = (count(&[]), count(&["--z3"]));
    assert!(z3 < own / 2, "{z3} and {own}");
    let limited = |limit: u64| format!("(set-option :rlimit {limit}){goal}(check-sat)");
    assert_eq!(run(&["--z3"], limited(z3 + 1)).stdout, "unsat\n");
    assert_eq!(run(&["--z3"], limited(z3 / 2)).stdout, "unknown\n");
    assert_eq!(run(&[], limited(z3 + 1)).stdout, "unknown\n");
}

#[test]
fn reset_restarts_the_count_of_work_but_not_the_final_total() {
    let output = run(&["--stats"], format!("{SMALL}(reset)(get-info :all-statistics)")).stdout;
    let counts: Vec<&str> = output.lines().filter(|line| line.contains(":rlimit-count")).collect();
    assert_eq!(counts[0], " :rlimit-count 0)");
    assert_ne!(counts[1], counts[0]);
}

#[test]
#[cfg(unix)]
fn the_z3_dialect_can_reply_plainly_on_a_terminal() -> Result<(), rexpect::error::Error> {
    for (flags, terminal_name) in [(&["--z3", "-in"][..], "xterm"), (&["--z3"], "dumb")] {
        let mut command = Command::new(BINARY);
        command.args(flags).env("TERM", terminal_name).env("HOME", scratch("plain"));
        let mut terminal = rexpect::session::spawn_command(command, Some(60_000))?;
        let typed = "(assert p)(exit)";
        terminal.send_line(typed)?;
        // The terminal may echo it.
        let shown = terminal.exp_eof()?.replace(typed, "");
        assert_eq!(shown.trim(), "(error \"line 1 column 9: unknown symbol 'p'\")");
    }
    Ok(())
}

#[test]
fn output_channels_can_be_files() {
    let folder = scratch("channels");
    let (replies, notes) = (folder.join("replies"), folder.join("notes"));
    let redirect = format!(
        "(set-option :regular-output-channel {replies:?})(set-option :diagnostic-output-channel {notes:?})"
    );
    let output = solve(&format!(
        "{redirect}(set-option :verbosity 1){SMALL}(set-option :regular-output-channel \"stdout\")(echo \"back\")"
    ));
    assert_eq!(output, "\"back\"\n");
    assert_eq!(std::fs::read_to_string(replies).unwrap(), "sat\n");
    assert!(std::fs::read_to_string(notes).unwrap().starts_with("; sat"));
}

#[test]
fn each_reply_comes_when_its_command_closes_and_a_closed_pipe_is_quiet() {
    let mut child = Command::new(BINARY)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (command, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(assert\nfalse)", "success"),
        ("(check-sat)", "unsat"),
    ] {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), reply);
    }
    drop(output);
    // Another test's child may hold the pipe for a moment, between its fork and its exec.
    while input.write_all(b"(check-sat)").is_ok() {}
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

fn compressed(text: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let mut gz = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut bz2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    let mut xz =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    [&mut gz as &mut dyn Write, &mut bz2, &mut xz]
        .into_iter()
        .for_each(|writer| writer.write_all(text).unwrap());
    let zst = ruzstd::encoding::compress_to_vec(text, ruzstd::encoding::CompressionLevel::Fastest);
    vec![
        ("gz", gz.finish().unwrap()),
        ("bz2", bz2.finish().unwrap()),
        ("xz", xz.finish().unwrap()),
        ("zst", zst),
    ]
}

#[test]
fn encodings_line_ends_and_compression_change_nothing() {
    for path in common::files("smtlib-benchmarks", "smt2").into_iter().step_by(3) {
        let extra = "; Größe\n(declare-const |zwei\nZeilen é| Int)(declare-const año Int)\n(echo \"¡sí\nseñor!\")\n";
        let text = extra.to_owned() + &std::fs::read_to_string(path).unwrap();
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{text}");
        let mut variants = vec![
            ("byte-order mark", marked.clone().into_bytes()),
            ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
            ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
            ("UTF-16 without a mark", utf16(&text, u16::to_le_bytes)),
            ("Latin-1", text.chars().map(|c| c as u8).collect()),
            ("CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("tabs", text.replace(" (", "\t(").into_bytes()),
            ("no final newline", text.trim_end().into()),
        ];
        variants.extend(compressed(text.as_bytes()));
        let (first, second) = text.as_bytes().split_at(text.len() / 2);
        variants.extend(
            compressed(first)
                .into_iter()
                .zip(compressed(second))
                .map(|((name, a), (_, b))| (name, [a, b].concat())),
        );
        let clean = run(&["--model"], &text);
        assert_eq!(clean.status, Some(0));
        for (name, bytes) in variants {
            assert_eq!(run(&["--model"], bytes), clean, "{name}");
        }
    }
}

#[test]
fn zeros_after_a_compressed_stream_are_padding() {
    for (name, stream) in compressed(b"(check-sat)") {
        for zeros in [1, 512, 20_001] {
            let padded = [&stream[..], &vec![0; zeros]].concat();
            let outcome = run(&[], padded.repeat(2));
            assert_eq!((&outcome.stdout[..], outcome.status), ("sat\nsat\n", Some(0)), "{name}");
            let spoiled = run(&[], [&padded[..], b"not a stream at all"].concat());
            assert_eq!(spoiled.status, Some(1), "{name}");
        }
    }
}

#[test]
fn a_truncated_file_is_an_error() {
    for (name, bytes) in
        compressed(SMALL.as_bytes()).into_iter().chain([("plain", SMALL.as_bytes()[..20].into())])
    {
        for len in 1..bytes.len() {
            let outcome = run(&[], &bytes[..len]);
            assert!(
                outcome.status == Some(1) && outcome.stdout.contains("(error "),
                "{name} cut at {len}: {outcome:?}"
            );
        }
    }
}

#[test]
#[cfg(unix)]
fn the_prompt_edits_completes_explains_and_survives_an_interrupt()
-> Result<(), rexpect::error::Error> {
    let home = scratch("prompt");
    let start = || {
        let mut command = Command::new(BINARY);
        command.env("HOME", &home).env("TERM", "xterm").env("NO_COLOR", "1");
        rexpect::session::spawn_command(command, Some(60_000))
    };
    // Types only once the editor has taken over the terminal, which it shows by this sequence.
    let enter = |terminal: &mut rexpect::session::PtySession, keys: &str| {
        terminal.exp_string("\x1b[?2004h")?;
        terminal.send(keys)?;
        terminal.flush()
    };
    let mut terminal = start()?;
    enter(&mut terminal, "(declare-con\t quantity\rInt)\r")?;
    enter(&mut terminal, "(assert (= quantiy 4))\r")?;
    terminal.exp_string("did you mean 'quantity'?")?;
    terminal.exp_string("^^^^^^^")?;
    enter(&mut terminal, "(assert (= quan\t 4142\x7f\x7f))\r")?;
    enter(&mut terminal, "(help)\r")?;
    terminal.exp_string("close scopes")?;
    enter(&mut terminal, "help\r")?;
    terminal.exp_string("close scopes")?;
    enter(&mut terminal, &format!("(push){}(check-sat)\r", endless()))?;
    terminal.exp_string("conflicts")?;
    terminal.send_control('c')?;
    terminal.exp_string("unknown")?;
    enter(&mut terminal, "(get-info :reason-unknown)(pop)(check-sat)(eval (+ quantity 1000))\r")?;
    terminal.exp_string("(interrupted)")?;
    terminal.exp_string("1041")?;
    enter(&mut terminal, "(get-value (((_ to_fp 5 11) RNE 0.1) quantity))\r")?;
    terminal.exp_string("(fp #b0 #b01011 #b1001100110)) (quantity 41)) ; 0.1")?;
    enter(&mut terminal, "(check-sat)(eval (* 111 111))\r")?;
    enter(&mut terminal, "\x04")?;
    terminal.exp_eof()?;

    let mut terminal = start()?;
    enter(&mut terminal, "\x1b[A\r")?;
    terminal.exp_string("12321")?;
    enter(&mut terminal, &format!("{}(check-sat)\r", endless_optimization()))?;
    terminal.exp_string("1 <= score <= oo")?;
    terminal.send_control('c')?;
    terminal.exp_string("unknown")?;
    enter(&mut terminal, "quit\r")?;
    terminal.exp_eof().map(drop)
}

/// The score is 1 at once, and it takes the endless search to see that it cannot be more.
fn endless_optimization() -> String {
    let search = endless().replace("(assert ", "(define-const wins Bool ");
    format!(
        "{search}(declare-const score Int)(assert (or (= score 1) wins))(assert (> score 0))(maximize score)"
    )
}

#[test]
fn a_stopped_optimization_has_a_model_and_bounds() {
    let pigeons: Vec<String> = (0..40).map(|n| format!("p{n}")).collect();
    let mut script = String::from("(declare-const holes Int)(minimize holes)");
    for (at, pigeon) in pigeons.iter().enumerate() {
        script += &format!("(declare-const {pigeon} Int)(assert (<= 1 {pigeon} holes))");
        script.extend(
            pigeons[..at].iter().map(|other| format!("(assert (not (= {pigeon} {other})))")),
        );
    }
    let asked = "(check-sat)(get-info :reason-unknown)(get-objectives)(eval holes)";
    let output = solve(&format!("{script}(set-option :rlimit 5000000){asked}"));
    let lines: Vec<&str> = output.lines().collect();
    assert_eq!(lines[..3], ["unknown", "(:reason-unknown (resource-limit))", "(objectives"]);
    assert!(
        lines[3].starts_with(" (holes (interval ")
            && lines[3].ends_with(&format!(" {}))", lines[5]))
    );
}

#[test]
fn included_files_share_the_session_and_name_themselves_in_errors() {
    let folder = scratch("include");
    let [inner, circular, missing] =
        ["inner.smt2", "circular.smt2", "missing.smt2"].map(|name| folder.join(name));
    std::fs::write(&inner, "(declare-const n Int)\n(assert (= n 4))(assert m)").unwrap();
    std::fs::write(&circular, format!("(include {circular:?})")).unwrap();
    let script = format!(
        "(include {inner:?})(check-sat)(eval n)(push)(include {circular:?})(pop)(include {missing:?})(check-sat)"
    );
    let output = run(&[], script).stdout;
    let lines: Vec<&str> = output.lines().collect();
    assert_eq!(
        lines[0],
        format!("(error \"line 2 column 25 of {}: unknown symbol 'm'\")", inner.display())
    );
    assert_eq!(lines[1..3], ["sat", "4"]);
    assert!(lines[3].contains("it includes itself") && lines[4].contains("cannot include"));
    assert_eq!(lines[5..], ["unknown"]);
}

#[test]
fn dimacs_is_read_and_written() {
    let solve = |text: &str| {
        let outcome = common::run(&["--dimacs"], text);
        (outcome.status, outcome.stdout + &outcome.stderr)
    };
    let model = "s SATISFIABLE\nv -1 2 0\n";
    assert_eq!(solve("c two\r\np cnf 2 2\n1\n2 0 -1 0\n"), (Some(10), model.into()));
    assert_eq!(solve("p cnf 1 2\n1 0\n-1 0"), (Some(20), "s UNSATISFIABLE\n".into()));
    for (text, position) in
        [("1 0", "line 1"), ("p cnf 1 1\n2 0", "line 2"), ("p cnf 1 1\n1", "at the end")]
    {
        let (status, output) = solve(text);
        assert!(
            status == Some(2) && output.starts_with(&format!("error: {position}:")),
            "{output}"
        );
    }
    let squares = |square| {
        common::solve(&format!(
            "(declare-const x (_ BitVec 32))(push)(assert (= (bvmul x x) (_ bv{square} 32)))(get-dimacs)"
        ))
    };
    assert_eq!([17, 18].map(|square| solve(&squares(square)).0), [Some(10), Some(20)]);
    let refusal =
        common::run(&[], "(declare-const x Int)(assert (> x 0))(get-dimacs)(check-sat)").stdout;
    assert!(
        refusal.contains("other than bit-vectors") && refusal.ends_with("\nsat\n"),
        "{refusal}"
    );
}

#[test]
fn every_limit_stops_all_threads_and_leaves_the_solver_usable() {
    let growing = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (< (f (* 2 x)) (f (+ (f x) 1)) (* (f x) x))))";
    for (flag, reason, endless) in [
        ("--timeout=500ms", "(timeout)", endless()),
        ("--rlimit=6000000", "(resource-limit)", endless()),
        ("--rlimit=300000", "(resource-limit)", endless() + growing),
    ] {
        let script = format!(
            "(push){endless}(check-sat)(get-info :reason-unknown)(pop)(set-option :timeout 0){SMALL}"
        );
        let output = run(&["--threads=3", "--stress", "--stats", flag], script).stdout;
        assert!(
            output.starts_with(&format!("unknown\n(:reason-unknown {reason})\nsat\n")),
            "{output}"
        );
        assert!(flag.contains("timeout") || !output.contains(":races 0"), "{output}");
    }
}

/// A copy of the search would not fit, so the first thread goes on alone.
#[test]
#[cfg(target_os = "linux")]
fn threads_keep_to_the_memory_limit_of_the_process() {
    let script = endless().replace(" 64)", " 96)") + "(check-sat)(get-info :reason-unknown)";
    let races = |limit| {
        let flags = [
            "--threads=2",
            "--stress",
            "--set=technique.abstraction=false",
            "--set=technique.int-blasting=false",
            "--rlimit=30000000",
            "--stats",
            limit,
        ];
        let output = run(&flags, &script).stdout;
        (output.contains("(resource-limit)"), !output.contains(":races 0"))
    };
    assert_eq!(
        [races("--memory-limit=100M"), races("--memory-limit=2G")],
        [(true, false), (true, true)]
    );
}

#[test]
#[cfg(unix)]
fn an_interrupt_stops_all_threads() -> Result<(), rexpect::error::Error> {
    let mut command = Command::new(BINARY);
    command
        .args(["--threads", "4", "--stress"])
        .env("HOME", scratch("threads-prompt"))
        .env("TERM", "xterm");
    let mut terminal = rexpect::session::spawn_command(command, Some(60_000))?;
    terminal.exp_string("\x1b[?2004h")?;
    terminal.send(&format!("{}(check-sat)(get-info :reason-unknown)\r", endless()))?;
    terminal.flush()?;
    terminal.exp_regex("[1-9][0-9]* conflicts")?;
    terminal.send_control('c')?;
    terminal.exp_string("unknown")?;
    terminal.exp_string("\x1b[?2004h")?;
    terminal.send("(get-info :reason-unknown)(exit)\r")?;
    terminal.flush()?;
    terminal.exp_string("(interrupted)")?;
    terminal.exp_eof().map(drop)
}

#[test]
fn the_number_of_threads_is_an_option() {
    let output = run(&[], "(get-option :threads)(set-option :threads 3)(set-option :threads 999)(get-option :threads)").stdout;
    let lines: Vec<&str> = output.lines().collect();
    assert!(
        lines[0] == "1" && lines[1].contains("up to 256, or auto") && lines[2] == "3",
        "{output}"
    );
    let cores = std::thread::available_parallelism().unwrap().get().min(256);
    assert_eq!(run(&["--threads", "auto"], "(get-option :threads)").stdout, format!("{cores}\n"));
}

#[test]
fn a_part_keeps_the_commands_that_reply_with_text() {
    for (script, answer) in [
        ("(assert false)(reset)(check-sat)", "sat"),
        (
            "(declare-const x Int)(simplify (! (> x 0) :named n))(assert (and n (< x 0)))(check-sat)",
            "unsat",
        ),
    ] {
        let folder = scratch("partition-replies");
        let path = run(
            &["--print-success", "--partition", "1", "--into", folder.to_str().unwrap()],
            script,
        )
        .stdout;
        assert_eq!(
            solve(&std::fs::read_to_string(path.trim()).unwrap()).lines().last(),
            Some(answer)
        );
    }
}

#[test]
fn a_partition_halves_ranges_and_copies_only_the_problem() {
    let folder = scratch("partition");
    let split = |count: &str, script: &str| {
        run(&["--partition", count, "--into", folder.to_str().unwrap()], script)
    };
    let problem = "(set-logic QF_NIA)\n(declare-const x Int)\n(assert (<= 0 x 99))\n";
    for (script, status, complaint) in [
        (problem.to_owned(), 2, "no check"),
        (format!("{problem}(assert y)(check-sat)"), 1, "line 4 column 9: unknown symbol 'y'"),
        (format!("{problem}(minimize x)(check-sat)"), 2, "objectives"),
    ] {
        let outcome = split("4", &script);
        assert!(
            outcome.status == Some(status)
                && (outcome.stdout + &outcome.stderr).contains(complaint),
            "{script}"
        );
    }
    let script = format!(
        "(set-info :status sat){problem}(echo \"hi\")(check-sat-assuming ((distinct (* x x) 4)))(assert false)"
    );
    let paths = split("4", &script).stdout;
    let parts: Vec<String> =
        paths.lines().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let cubes = [
        ["(<= x 49)", "(<= x 24)"],
        ["(<= x 49)", "(not (<= x 24))"],
        ["(not (<= x 49))", "(<= x 74)"],
        ["(not (<= x 49))", "(not (<= x 74))"],
    ];
    let expected = cubes.map(|[a, b]| {
        format!("{problem}(assert (distinct (* x x) 4))\n(assert {a})\n(assert {b})\n(check-sat)\n")
    });
    assert_eq!(parts, expected);
    assert!(split("2", &script).stderr.contains("it has parts already"));
}
