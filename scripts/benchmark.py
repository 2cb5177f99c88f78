#!/usr/bin/env python3
"""Run solvers side by side on a folder of .smt2 files.

Each result is appended to a CSV file as it arrives, and a run with the same file carries on from
there. Prints a table by subfolder, and exits with 1 if an answer contradicts a file's :status or
another solver. Times are CPU seconds. A ratio is the geometric mean of first solver / this solver,
where an unsolved file costs twice the limit and 5 ms is added to both sides.
"""

import argparse
import contextlib
import csv
import itertools
import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from tqdm import tqdm

import smtlib

STATUS = re.compile(rb"\(\s*set-info\s+:status\s+(\w+)")
FLOOR = 0.005


class Result(NamedTuple):
    file: str
    solver: str
    answers: str
    seconds: float
    is_solved: bool


Results = dict[tuple[str, str], Result]


def run(folder: Path, file: str, name: str, command: str, limit: float) -> Result:
    words = ["prlimit", f"--cpu={math.ceil(limit)}", *shlex.split(command), str(folder / file)]
    with tempfile.TemporaryFile() as out:
        child = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=out, stderr=out)
        watchdog = threading.Timer(4 * limit + 2, child.kill)
        watchdog.start()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        watchdog.cancel()
        out.seek(0)
        output = out.read().decode(errors="replace")
    # After an error, the answers are about some other problem.
    answers = [] if "(error" in output else smtlib.answers(output)
    seconds = usage.ru_utime + usage.ru_stime
    has_finished = child.returncode >= 0 and seconds <= limit
    is_solved = has_finished and bool(answers) and "unknown" not in answers
    return Result(file, name, " ".join(answers), round(seconds, 4), is_solved)


@contextlib.contextmanager
def executor(scheduler: str | None, jobs: int) -> Iterator[tuple[Executor, list[str]]]:
    """With the words that go before each command. Dask is needed only for a cluster."""
    if scheduler is None:
        with ThreadPoolExecutor(jobs) as pool:
            yield pool, []
    else:
        import remote

        with remote.connect(scheduler, None) as client:
            yield client.get_executor(pure=False), remote.tied([])


def load(path: Path) -> Results:
    if not path.exists():
        path.write_text(",".join(Result._fields) + "\n")
    with path.open(newline="") as table:
        rows = list(csv.reader(table))[1:]
    results = (Result(f, s, a, float(t), solved == "True") for f, s, a, t, solved in rows)
    return {(result.file, result.solver): result for result in results}


def disputes(folder: Path, files: list[str], solvers: list[str], results: Results) -> list[str]:
    found = []
    for file in files:
        claims = {name: results[file, name].answers.split() for name in solvers}
        stated = [status.decode() for status in STATUS.findall((folder / file).read_bytes())]
        if any(len(answers) == len(stated) for answers in claims.values()):
            claims[":status"] = stated
        pairs = itertools.combinations(claims, 2)
        found += [
            f"{file}: {a} contradicts {b}"
            for a, b in pairs
            if smtlib.contradict(claims[a], claims[b])
        ]
    return found


def print_table(
    files: list[str], solvers: list[str], results: Results, limit: float, depth: int
) -> None:
    def cost(file: str, solver: str) -> float:
        result = results[file, solver]
        return FLOOR + (result.seconds if result.is_solved else 2 * limit)

    groups = defaultdict(list)
    for file in files:
        groups["/".join(Path(file).parent.parts[:depth]) or "."].append(file)
    print("| Folder | Files |", " | ".join(solvers), "|\n" + "|---" * (len(solvers) + 2) + "|")
    for name, group in [*groups.items(), ("all", files)]:
        cells = []
        for solver in solvers:
            solved = sum(results[file, solver].is_solved for file in group)
            ratio = geometric_mean(cost(file, solvers[0]) / cost(file, solver) for file in group)
            cells.append(f"{solved}" + f" ×{ratio:.2f}" * (solver != solvers[0]))
        print(f"| {name} | {len(group)} |", " | ".join(cells), "|")


def plot(path: Path, files: list[str], solvers: list[str], results: Results) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="tight")
    axes = figure.subplots()
    for solver in solvers:
        own = (results[file, solver] for file in files)
        times = sorted(result.seconds for result in own if result.is_solved)
        axes.plot(range(1, len(times) + 1), times, label=f"{solver} ({len(times)})")
    axes.set(xlabel=f"files solved, of {len(files)}", ylabel="CPU seconds a file", yscale="log")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("solvers", nargs="+", metavar="NAME=COMMAND", help="the file is appended")
    parser.add_argument("--only", default="", metavar="REGEX", help="match against each path")
    parser.add_argument("--limit", type=float, default=5, help="CPU seconds a file")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="of Dask workers that see the folder"
    )
    parser.add_argument("--depth", type=int, default=1, help="levels of subfolders in the table")
    parser.add_argument("--csv", type=Path, default=Path("benchmark.csv"))
    parser.add_argument("--plot", type=Path, metavar="IMAGE", help="write a cactus plot")
    args = parser.parse_args()
    commands = {entry.partition("=")[0]: entry.split("=", 1)[-1] for entry in args.solvers}
    paths = (str(path.relative_to(args.folder)) for path in args.folder.rglob("*.smt2"))
    files = sorted(path for path in paths if re.search(args.only, path))
    if not files:
        parser.error(f"no .smt2 file in {args.folder} matches")

    results = load(args.csv)
    jobs = [job for job in itertools.product(files, commands) if job not in results]
    folder, limit = args.folder.resolve(), args.limit
    with (
        executor(args.scheduler, args.jobs) as (pool, prefix),
        args.csv.open("a", 1, newline="") as table,
    ):
        lines = {name: " ".join([*prefix, command]) for name, command in commands.items()}
        runs = pool.map(lambda job: run(folder, job[0], job[1], lines[job[1]], limit), jobs)
        for result in tqdm(runs, total=len(jobs), disable=None):
            results[result.file, result.solver] = result
            csv.writer(table).writerow(result)

    print_table(files, list(commands), results, args.limit, args.depth)
    if args.plot:
        plot(args.plot, files, list(commands), results)
    problems = disputes(args.folder, files, list(commands), results)
    print(*problems, sep="\n", end="\n" if problems else "")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
