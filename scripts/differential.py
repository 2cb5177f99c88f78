#!/usr/bin/env python3
"""Compare Tollens with z3 and cvc5 on a folder of .smt2 files, or on mutants of them.

z3 sees every script. cvc5 sees every fourth, and each that z3 does not confirm in full, but no
Horn clauses. A script is a fault if Tollens crashes, if a model fails its own check, or if a peer
contradicts it and the other peer does not side with Tollens. Faults, and disputes between the
peers, are saved.

The peers come from their Python packages: pip install -r scripts/requirements.txt
"""

import argparse
import contextlib
import multiprocessing
import os
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import cvc5
import z3
from tqdm import tqdm

import smtlib

SWAPPABLE = [
    group.split()
    for group in (
        "and or xor",
        "= distinct",
        "< <= > >=",
        "+ -",
        "div mod",
        "true false",
        "bvadd bvsub bvmul bvand bvor bvxor",
        "bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr",
        "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge",
        "bvnot bvneg",
        "zero_extend sign_extend",
    )
]
ALTERNATIVES = {word: group for group in SWAPPABLE for word in group}
HORN = ["(", "set-logic", "HORN", ")"]
FAULTS = ("crash", "bad model", "wrong")


@dataclass
class Job:
    path: Path
    number: int
    mutate: bool
    solver: str
    limit: float
    keep: Path


def changed_token(tokens: smtlib.Command, at: int, rng: random.Random) -> str:
    token = tokens[at]
    if token in ALTERNATIVES:
        return rng.choice(ALTERNATIVES[token])
    if token.isdigit() and "_" not in tokens[max(at - 3, 0) : at]:
        return str(rng.choice([0, 1, int(token) + 1, abs(int(token) - 1), 2 * int(token)]))
    if token.startswith(("#b", "#x")):
        digit = rng.randrange(2, len(token))
        return token[:digit] + rng.choice("01") + token[digit + 1 :]
    return token


def mutate(script: list[smtlib.Command], rng: random.Random) -> None:
    """Swaps operators, changes constants and drops assertions, a few times."""
    for _ in range(rng.randint(1, 4)):
        assertions = [command for command in script if command[1] == "assert"]
        if len(assertions) > 1 and rng.random() < 0.2:
            script.remove(rng.choice(assertions))
        elif assertions:
            (tokens,) = rng.choices(assertions, [len(command) for command in assertions])
            for at in rng.sample(range(len(tokens)), min(len(tokens), 50)):
                old, tokens[at] = tokens[at], changed_token(tokens, at, rng)
                if tokens[at] != old:
                    break


def ask_z3(text: str) -> str:
    # On constant arrays z3 can say sat with a model that it then rejects itself.
    z3.set_param("model_validate", True)
    return str(z3.Z3_eval_smtlib2_string(z3.main_ctx().ref(), "(reset)" + text))


def ask_cvc5(text: str) -> str:
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    for option in ("incremental", "arrays-exp", "fp-exp", "sets-exp"):
        solver.setOption(option, "true")
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, "(set-logic ALL)" + text, "script")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, symbols)
    return output


class Peer:
    """A solver in a child process, which is replaced whenever it fails or hangs."""

    def __init__(self, ask: Callable[[str], str]) -> None:
        self.ask = ask
        self.child: tuple[multiprocessing.Process, Connection] | None = None

    def serve(self, pipe: Connection) -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
        while True:
            script = pipe.recv()
            try:
                pipe.send(self.ask(script))
            except Exception:  # The peer refuses the script.
                pipe.send("")

    def answers(self, script: str, limit: float) -> list[str]:
        if self.child is None:
            ours, theirs = multiprocessing.Pipe()
            self.child = (
                multiprocessing.Process(target=self.serve, args=[theirs], daemon=True),
                ours,
            )
            self.child[0].start()
            theirs.close()
        process, pipe = self.child
        with contextlib.suppress(EOFError, OSError):
            pipe.send(script)
            if pipe.poll(limit):
                output = pipe.recv()
                if output and "(error" not in output:
                    return smtlib.answers(output)
        process.kill()
        process.join()
        self.child = None
        return []


Z3, CVC5 = Peer(ask_z3), Peer(ask_cvc5)


def judge(job: Job, script: list[smtlib.Command]) -> str:
    command = [job.solver, "-v", f"--timeout={job.limit}"]
    try:
        run = subprocess.run(
            command, input=smtlib.text(script), capture_output=True, text=True, timeout=120
        )
    except subprocess.TimeoutExpired:
        return "crash"
    if run.returncode not in (0, 1):
        return "crash"
    if "internal-error" in run.stderr:
        return "bad model"
    ours = smtlib.answers(run.stdout)
    if run.returncode == 1 or not {"sat", "unsat"} & set(ours):
        return "rejected" if run.returncode else "unanswered"
    plain = smtlib.text([command for command in script if command[1] != "set-option"])
    peers = [Z3.answers(plain, job.limit)]
    if (peers[0] != ours or job.number % 4 == 0) and HORN not in script:
        peers.append(CVC5.answers(plain, job.limit))
    verdict = "agreed"
    for check, answer in enumerate(ours):
        theirs = [peer[check] for peer in peers if len(peer) == len(ours)]
        if smtlib.contradict([answer] * len(theirs), theirs):
            if answer not in theirs:
                return "wrong"
            verdict = "peers differ"
        elif verdict == "agreed" and answer != "unknown" and answer not in theirs:
            verdict = "unconfirmed"
    return verdict


def attempt(job: Job) -> str:
    skipped = ("get-", "echo", "set-info", "set-logic", "exit")
    script = smtlib.commands(job.path.read_text(errors="replace"))
    script = [c for c in script if c == HORN or not c[1].startswith(skipped)]
    if job.mutate:
        mutate(script, random.Random(job.number))
    verdict = judge(job, script)
    if verdict in (*FAULTS, "peers differ"):
        job.keep.mkdir(parents=True, exist_ok=True)
        name = f"{verdict.replace(' ', '-')}-{job.path.stem}-{job.number}.smt2"
        (job.keep / name).write_text(smtlib.text(script))
    return verdict


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--solver", default="target/release/tollens")
    parser.add_argument("--mutants", type=int, metavar="N", help="try N mutants of each file")
    parser.add_argument("--seed", type=int, default=0, help="the number of the first script")
    parser.add_argument("--limit", type=float, default=2, help="seconds for each solver")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--keep", type=Path, default=Path("target/differential"), metavar="FOLDER")
    args = parser.parse_args()
    paths = sorted(args.folder.rglob("*.smt2")) * (args.mutants or 1)
    if not paths:
        parser.error(f"there is no .smt2 file in {args.folder}")
    jobs = [
        Job(path, number, bool(args.mutants), args.solver, args.limit, args.keep)
        for number, path in enumerate(paths, args.seed)
    ]
    with ProcessPoolExecutor(args.jobs) as pool:
        results = pool.map(attempt, jobs, chunksize=8)
        verdicts = Counter(tqdm(results, total=len(jobs), disable=None))
    print(f"{len(jobs)} scripts:", ", ".join(f"{n} {name}" for name, n in verdicts.most_common()))
    return int(any(verdicts[fault] for fault in FAULTS))


if __name__ == "__main__":
    sys.exit(main())
