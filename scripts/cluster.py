#!/usr/bin/env python3
"""Solve the first check of an SMT-LIB file on a Dask cluster.

The query is split into parts, and a part that lasts is split again. The answer is sat at the first
model, and unsat once every part is closed. A journal records the splits and the closed parts, so
that an interrupted run carries on from there. The workers need the solver, but no shared files.
"""

import argparse
import hashlib
import json
import math
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Literal, NamedTuple

from distributed import Client, Future, as_completed
from tqdm import tqdm

import remote
import smtlib

CHECK = b"(check-sat)\n"
JOURNAL_FORMAT = 1
# A part that lasts becomes this many, each with more time in case splitting does not help.
WAYS = 4
GROWTH = 1.5
# For a solver that crashes. Dask itself repeats the tasks of a lost worker.
RETRIES = 2
INTERRUPTED = 130


class Part(NamedTuple):
    """The assertions that single it out, how often it has lasted, and its share of the whole."""

    cube: str
    depth: int
    share: float


class Outcome(NamedTuple):
    kind: Literal["sat", "unsat", "unknown", "split"]
    model: str = ""
    cubes: tuple[str, ...] = ()


class RefusedError(Exception):
    """The input is wrong, so that trying again is of no use."""


def partition(solver: list[str], script: bytes, count: int) -> list[bytes]:
    """Each part, without its check."""
    with tempfile.TemporaryDirectory() as folder:
        path, parts = Path(folder, "query"), Path(folder, "parts")
        path.write_bytes(script)
        flags = ["--partition", str(count), "--into", str(parts)]
        status, output = remote.run([*solver, *flags, str(path)])
        if status != 0:
            raise RefusedError(output.strip() or f"the solver ended with status {status}")
        return [part.read_bytes().removesuffix(CHECK) for part in sorted(parts.iterdir())]


def split(solver: list[str], problem: bytes, cube: str, count: int) -> Outcome:
    parts = partition(solver, problem + cube.encode("latin-1") + CHECK, count)
    if not parts or not all(part.startswith(problem) for part in parts):
        raise RefusedError("the parts do not restate the problem")
    return Outcome("split", cubes=tuple(part[len(problem) :].decode("latin-1") for part in parts))


def conquer(solver: list[str], problem: bytes, cube: str, seconds: float) -> Outcome:
    with tempfile.NamedTemporaryFile(suffix=".smt2") as file:
        file.write(problem + cube.encode("latin-1") + CHECK)
        file.flush()
        limit = f"{math.ceil(1000 * seconds)}ms"
        status, output = remote.run([*solver, "--total-time", limit, file.name])
    # A model may be cut off after its answer.
    if output.endswith("timeout\n"):
        return split(solver, problem, cube, WAYS)
    match status, smtlib.answers(output):
        case 0, ["sat"]:
            return Outcome("sat", model=output.partition("sat\n")[2])
        case 0, ["unsat"]:
            return Outcome("unsat")
        case 0, ["unknown"]:
            return Outcome("unknown")
    raise RuntimeError(f"the solver ended with status {status}: {output.strip()}")


class Journal:
    """The parts that are not closed, and the file from which they can be worked out again.

    Each line is JSON. The first names the problem, and each other has a cube and what replaces it.
    """

    def __init__(self, path: Path, problem: bytes) -> None:
        header = {"format": JOURNAL_FORMAT, "problem": hashlib.sha256(problem).hexdigest()}
        self.path, self.open = path, {"": Part("", 0, 1.0)}
        # An interrupt may have cut the last line short.
        text = path.read_text() if path.exists() else ""
        whole = text[: text.rfind("\n") + 1]
        try:
            entries = [json.loads(line) for line in whole.splitlines()]
            if text and entries[:1] != [header]:
                raise ValueError
            for entry in entries[1:]:
                self.replace(entry["cube"], entry["into"])
        except (ValueError, KeyError, TypeError):
            raise RefusedError(f"{path} is not a journal of this problem") from None
        self.file = path.open("a", buffering=1)
        self.file.truncate(len(whole))
        if not entries:
            print(json.dumps(header), file=self.file)

    def replace(self, cube: str, cubes: list[str]) -> list[Part]:
        old = self.open.pop(cube)
        parts = [Part(own, old.depth + 1, old.share / len(cubes)) for own in cubes]
        self.open.update((part.cube, part) for part in parts)
        return parts

    def record(self, cube: str, cubes: list[str]) -> list[Part]:
        print(json.dumps({"cube": cube, "into": cubes}), file=self.file)
        return self.replace(cube, cubes)


def solve(client: Client, args: argparse.Namespace) -> Outcome:
    solver = shlex.split(args.solver)
    # Unlike scattered data, the result of a task is made again if its worker is lost.
    whole = client.submit(lambda *own: partition(*own)[0], solver, args.file.read_bytes(), 1)
    journal = Journal(args.journal or Path(args.file.name + ".journal"), whole.result())
    first_ways = args.parts or 2 * sum(client.nthreads().values())
    running: dict[Future[Outcome], Part] = {}

    def submit(part: Part) -> Future[Outcome]:
        if part.depth == 0:
            future = client.submit(split, solver, whole, "", first_ways, pure=False)
        else:
            words = solver + ["--model"] * args.model
            seconds = args.seconds * GROWTH ** (part.depth - 1)
            future = client.submit(
                conquer, words, whole, part.cube, seconds, pure=False, retries=RETRIES
            )
        running[future] = part
        return future

    answer, closed = Outcome("unknown"), 0
    finished = as_completed([submit(part) for part in journal.open.values()])
    look = "{percentage:3.0f}% closed |{bar}| {elapsed}{postfix}"
    with journal.file, tqdm(total=1.0, bar_format=look, disable=args.quiet or None) as progress:
        for future in finished:
            part = running.pop(future)
            try:
                outcome = future.result()
            except Exception as problem:
                progress.write(f"a part stays open: {problem}", file=sys.stderr)
                continue
            if outcome.kind == "sat":
                answer = outcome
                break
            if outcome.kind != "unknown":
                finished.update(map(submit, journal.record(part.cube, list(outcome.cubes))))
            closed += outcome.kind == "unsat"
            progress.n = max(0.0, 1 - sum(own.share for own in journal.open.values()))
            progress.set_postfix_str(f"{closed} parts closed, {len(journal.open)} open")
    client.cancel(list(running))
    if not journal.open:
        answer = Outcome("unsat")
    if answer.kind != "unknown":
        journal.path.unlink()
    return answer


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="default: start a local cluster")
    parser.add_argument("--workers", type=int, help="of the local cluster; default: one a core")
    parser.add_argument("--solver", default="tollens", help="its command on the workers")
    parser.add_argument("--parts", type=int, help="of the first split; default: two a worker")
    parser.add_argument("--seconds", type=float, default=10, help="before a part is split again")
    parser.add_argument("--journal", type=Path, help="default: the file's name and .journal, here")
    parser.add_argument("--model", action="store_true", help="print the model after sat")
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    args = parser.parse_args()
    if args.seconds <= 0:
        parser.error("--seconds must be positive")
    try:
        with remote.connect(args.scheduler, args.workers) as client:
            answer = solve(client, args)
    except KeyboardInterrupt:
        print("unknown")
        return INTERRUPTED
    except (RefusedError, OSError) as problem:
        print(f"error: {problem}", file=sys.stderr)
        return 1
    print(answer.kind, answer.model, sep="\n", end="")
    return 0


if __name__ == "__main__":
    sys.exit(main())
