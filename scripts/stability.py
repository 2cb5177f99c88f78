#!/usr/bin/env python3
"""Count the files whose verdict changes when assertions are shuffled and symbols renamed.

Each solver gets every file as it is, and the same variants of it. A verdict is an answer, or a
failure: `unknown`, an error, or no answer within the limit. Exits with 1 if two runs contradict
each other.
"""

import argparse
import itertools
import random
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from tqdm import tqdm

import smtlib
from benchmark import FLOOR, Result, run

DECLARATIONS = {"declare-sort", "declare-fun", "declare-const", "define-fun", "define-sort"}
# An assertion can move past these, but not past a check, a scope or an option.
PASSABLE = DECLARATIONS | {"assert", "declare-datatype", "declare-datatypes", "set-info"}


def shuffled(script: list[smtlib.Command], rng: random.Random) -> list[smtlib.Command]:
    result: list[smtlib.Command] = []
    for is_passable, group in itertools.groupby(script, lambda command: command[1] in PASSABLE):
        commands = list(group)
        # A later command may use the name that an assertion gives.
        is_moved = [is_passable and c[1] == "assert" and ":named" not in c for c in commands]
        moved = list(itertools.compress(commands, is_moved))
        rng.shuffle(moved)
        result += [c for c, moves in zip(commands, is_moved, strict=True) if not moves] + moved
    return result


def renamed(script: list[smtlib.Command], rng: random.Random) -> list[smtlib.Command]:
    """Gives a random name to each sort and function, except those of datatypes."""
    declared = sorted({command[2].strip("|") for command in script if command[1] in DECLARATIONS})
    names = {old: f"s!{rng.getrandbits(48):x}" for old in declared}
    return [
        command
        if command[1].startswith("set-")
        else command[:2] + [names.get(token.strip("|"), token) for token in command[2:]]
        for command in script
    ]


def measure(file: Path, args: argparse.Namespace) -> dict[str, list[Result]]:
    """Each solver's results on a file and its variants."""
    script = smtlib.commands(file.read_text(errors="replace"))
    results: dict[str, list[Result]] = {name: [] for name, _ in args.solvers}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(args.variants + 1):
            rng = random.Random(seed)
            variant = renamed(shuffled(script, rng), rng) if seed else script
            Path(folder, "variant.smt2").write_text(smtlib.text(variant))
            for name, command in args.solvers:
                results[name].append(run(Path(folder), "variant.smt2", name, command, args.limit))
    return results


def report(name: str, runs: dict[Path, list[Result]], limit: float) -> None:
    def cost(result: Result) -> float:
        return FLOOR + (result.seconds if result.is_solved else 2 * limit)

    solved = {file: sum(result.is_solved for result in own) for file, own in runs.items()}
    unstable = [file for file, own in runs.items() if 0 < solved[file] < len(own)]
    never = sum(count == 0 for count in solved.values())
    spread = geometric_mean(max(map(cost, own)) / min(map(cost, own)) for own in runs.values())
    mean = geometric_mean(cost(result) for own in runs.values() for result in own)
    print(
        f"{name}: {len(unstable)} of {len(runs)} files change their verdict, {never} are never "
        f"solved; {mean:.3f} s a run, and the slowest variant takes {spread:.2f} times the fastest"
    )
    for file in unstable:
        print(f"  {file}: solved in {solved[file]} of {len(runs[file])} runs")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "solvers", nargs="+", metavar="NAME=COMMAND", type=lambda text: text.split("=", 1)
    )
    parser.add_argument("--only", default="", metavar="REGEX", help="match against each path")
    parser.add_argument("--variants", type=int, default=10)
    parser.add_argument("--limit", type=float, default=5, help="CPU seconds for each run")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    if any(len(solver) != 2 for solver in args.solvers):
        parser.error("write each solver as NAME=COMMAND")
    files = [f for f in sorted(args.folder.rglob("*.smt2")) if re.search(args.only, str(f))]
    if not files:
        parser.error("no .smt2 file matches")
    with ThreadPoolExecutor(args.jobs) as pool:
        measured = pool.map(lambda file: measure(file, args), files)
        results = dict(zip(files, tqdm(measured, total=len(files), disable=None), strict=True))
    for name, _ in args.solvers:
        report(name, {file: own[name] for file, own in results.items()}, args.limit)
    has_dispute = False
    for file, own in results.items():
        answers = {tuple(result.answers.split()) for runs in own.values() for result in runs}
        if any(smtlib.contradict(list(a), list(b)) for a, b in itertools.combinations(answers, 2)):
            print(f"{file}: the answers contradict each other")
            has_dispute = True
    return int(has_dispute)


if __name__ == "__main__":
    sys.exit(main())
