#!/usr/bin/env python3
"""Repeat the experiments of the source papers, and print their tables as Markdown.

The first solver must be Tollens; any others are run beside it. Times are CPU seconds. A solver is
not given the larger members of a family once it has failed on one. A wrong answer ends the run.
"""

import argparse
import random
import re
import runpy
import shlex
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import benchmark

GENERATOR = Path(__file__).resolve().parent.parent / "smtlib-benchmarks/generate.py"
FAMILIES = runpy.run_path(str(GENERATOR))["FAMILIES"]

# The least number of splits in each row of Barrett, Shikanian and Tinelli's Table 1.
SPLIT_ROWS = [0, 1, 6, 11, 21, 101]


def reals(names: str) -> str:
    return "".join(f"(declare-const {name} Real)" for name in names.split())


def words(widths: dict[str, str]) -> str:
    declarations = (f"(declare-const {x} (_ BitVec {width}))" for x, width in widths.items())
    return "(declare-const n Int)(assert (> n 0))" + "".join(declarations)


PERIOD_THREE = (
    words({"w": "2", "z": "3", "x": "(+ n 6)", "y": "(+ n 7)"})
    + "(assert (= (concat w #b0 x y) (concat x #b1 z x)))"
)

# Each with its answer. A formula that the thesis calls valid is denied.
BJORNER = {
    "5.1, row 1": (
        "unsat",
        reals("m l d r x t") + "(assert (and (<= m (+ l (* d r))) (< r 0) (<= (+ x t) d) (> t 0)"
        " (> m (+ l (* r x) (* r t)))))",
    ),
    "5.1, row 2": (
        "unsat",
        reals("v1 vr p a x2 i t") + "(assert (and (> v1 0) (> vr 0) (<= i p a)"
        " (>= (+ x2 (/ p v1) (/ i vr)) (+ (/ a v1) (/ a vr)))"
        " (> (+ (/ a v1) (/ a vr) (/ (* v1 t) v1)) (+ x2 t (/ p v1) (/ i vr)))))",
    ),
    "5.1, row 3": (
        "unsat",
        reals("v2 vr p a x1 i") + "(assert (and (> v2 0) (> vr 0) (<= i p a)"
        " (< (+ (/ (* 2 (- a i)) vr) (/ (- a i) v2)) x1)"
        " (> (+ (/ (- a i) vr) (/ (- p i) vr) (/ (- a i) v2)) x1)))",
    ),
    "7.1, row 1": ("sat", PERIOD_THREE),
    "7.1, row 2": (
        "unsat",
        words({"x": "(+ n 7)", "y": "(+ n 1)"})
        + "(assert (= (concat #b010 x #b101 y) (concat x x)))",
    ),
    "7.1, row 3": (
        "unsat",
        words({"x": "(+ n 4)", "y": "(+ n 9)"})
        + "(assert (= (concat x #b010 y) (concat y #b101 x)))",
    ),
    # The thesis numbers bits from the left.
    "7.1, row 4": ("unsat", PERIOD_THREE + "(assert (= ((_ extract 2 1) z) #b11))"),
}


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    row(cells)
    print("|---" * len(cells) + "|")


@dataclass
class Lab:
    solvers: dict[str, str]
    limit: float
    is_small: bool
    folder: Path

    def run(self, name: str, script: str, flags: str = "") -> benchmark.Result:
        (self.folder / "script.smt2").write_text(script)
        command = f"{self.solvers[name]} {flags}"
        return benchmark.run(self.folder, "script.smt2", name, command, self.limit)

    def cell(self, name: str, script: str, answer: str) -> str:
        result = self.run(name, script)
        if result.is_solved and result.answers != answer:
            raise SystemExit(f"{name} answers {result.answers} to:\n{script}")
        return f"{result.seconds:.3f}" if result.is_solved else "unsolved"

    def families(self, sizes: dict[str, list[int]], answer: str | None = None) -> None:
        """A family that has both answers at each size gives the one that is asked for."""
        header("Family", "n", "Answer", *self.solvers)
        for family, own in sizes.items():
            hopeless: set[str] = set()
            for n in own[: 1 if self.is_small else None]:
                members = [FAMILIES[family](n, random.Random(seed)) for seed in range(2)]
                problem = min(members, key=lambda member: member.status != answer)
                cells = {
                    name: ""
                    if name in hopeless
                    else self.cell(name, problem.text(), problem.status)
                    for name in self.solvers
                }
                hopeless |= {name for name, cell in cells.items() if cell == "unsolved"}
                row([family, f"{n:,}", problem.status, *cells.values()])

    def counts(self, scripts: list[str], flags: str) -> list[tuple[str, int, int]]:
        """For each script: its answer, its splits and its decisions."""
        text = "".join(f"{script}(get-info :all-statistics)(reset)\n" for script in scripts)
        command = shlex.split(f"{next(iter(self.solvers.values()))} {flags}")
        output = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
        pattern = r"^(\w+)\n.*?:decisions (\d+).*?:constructor-splits (\d+)"
        totals = [("", "0", "0"), *re.findall(pattern, output.stdout, re.MULTILINE | re.DOTALL)]
        return [
            (now[0], int(now[2]) - int(before[2]), int(now[1]) - int(before[1]))
            for before, now in zip(totals[:-1], totals[1:], strict=True)
        ]


def splitting(lab: Lab) -> None:
    seeds, strategies = range(200 if lab.is_small else 8000), ["--greedy-splitting", ""]
    scripts = [FAMILIES["small-datatypes"](10, random.Random(seed)).text() for seed in seeds]
    greedy, lazy = (lab.counts(scripts, flags) for flags in strategies)
    answers = [answer for answer, _, _ in lazy]
    if answers != [answer for answer, _, _ in greedy] or "unknown" in answers:
        raise SystemExit("the two strategies disagree")
    print(f"{answers.count('sat'):,} of {len(answers):,} problems are satisfiable.\n")
    columns = ("splits", "decisions", "s")
    header("Worst case", "Problems", *(f"{s} {c}" for s in ("Greedy", "Lazy") for c in columns))
    for least, end in zip(SPLIT_ROWS, [*SPLIT_ROWS[1:], None], strict=True):
        own = [n for n in seeds if least <= greedy[n][1] and (end is None or greedy[n][1] < end)]
        label = f"{least} to {end - 1}" if end else f"{least} or more"
        cells = [label.removeprefix("0 to "), f"{len(own):,}"]
        for counts, flags in zip([greedy, lazy], strategies, strict=True):
            run = lab.run(next(iter(lab.solvers)), "(reset)".join(scripts[n] for n in own), flags)
            splits, decisions = sum(counts[n][1] for n in own), sum(counts[n][2] for n in own)
            cells += [f"{splits:,}", f"{decisions:,}", f"{run.seconds:.2f}"]
        row(cells)


def bjorner(lab: Lab) -> None:
    header("Table", "Answer", *lab.solvers)
    for name, (answer, commands) in BJORNER.items():
        script = f"(set-logic ALL){commands}(check-sat)"
        row([name, answer, *(lab.cell(solver, script, answer) for solver in lab.solvers)])


TABLES: dict[str, Callable[[Lab], None]] = {
    "Barrett, Shikanian and Tinelli: splitting": splitting,
    "Badban: families": lambda lab: lab.families(
        {
            "equality-pigeonhole": [20, 80, 160],
            "circ": [20, 100, 300],
            "succ": [20, 100, 300],
            "evod": [10, 16, 20, 24],
        }
    ),
    "Badban: the sliding window": lambda lab: lab.families(
        {"window-safe": [1, 2, 3, 4], "window-unsafe": [1, 2, 3, 4]}
    ),
    "Bjørner: Tables 5.1 and 7.1": bjorner,
    "Rueß, Shankar and Tiwari: products": lambda lab: lab.families(
        {"reordered-product": [6, 14, 100, 1000]}
    ),
    "Zhang: counting": lambda lab: lab.families(
        {
            "trees-of-one-size": [2, 4, 7, 9],
            "words-of-one-length": [2, 4, 8, 12],
            "order-chain": [2, 4, 6, 8],
            "tree-of-size": [10, 11, 1_000_000, 1_000_001],
            "periodic-word": [10, 11, 10_000, 10_001, 1_000_001, 1_000_000],
        },
        "unsat",
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("solvers", nargs="+", metavar="NAME=COMMAND", help="the file is appended")
    parser.add_argument("--only", default="", metavar="REGEX", help="match against each title")
    parser.add_argument("--limit", type=float, default=5, help="CPU seconds a run")
    parser.add_argument("--small", action="store_true", help="only the smallest problems")
    args = parser.parse_args()
    solvers = {entry.partition("=")[0]: entry.split("=", 1)[-1] for entry in args.solvers}
    with tempfile.TemporaryDirectory() as folder:
        for title, table in TABLES.items():
            if re.search(args.only, title):
                print(f"## {title}\n")
                table(Lab(solvers, args.limit, args.small, Path(folder)))
                print()


if __name__ == "__main__":
    main()
