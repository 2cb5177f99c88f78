#!/usr/bin/env python3
"""Measure how promptly the limits act, and how time and memory grow with the input."""

import argparse
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

SORT = "(declare-sort U 0)(declare-fun f (U) U)(declare-const u U)"
CHECK = "(check-sat)"


def each(template: str, count: int) -> str:
    return "".join(template.format(i, i + 1) for i in range(count))


def nested(opening: str, inside: str, depth: int) -> str:
    return opening * depth + inside + ")" * depth


def pigeons(holes: int) -> str:
    bounds = each("(declare-const x{0} Int)(assert (<= 1 x{0} " + f"{holes}))", holes + 1)
    return f"{bounds}(assert (distinct {each(' x{0}', holes + 1)}))"


ENDLESS = {
    "macro expansion": SORT
    + "(define-fun m0 ((x U)) U (f x))"
    + each("(define-fun m{1} ((x U)) U (m{0} (m{0} x)))", 60)
    + "(assert (distinct u (m60 u)))",
    "rewriting": "(declare-const x Int)(define-fun m0 ((x Int)) Int (abs (- x 3)))"
    + each("(define-fun m{1} ((x Int)) Int (m{0} (m{0} x)))", 60)
    + "(assert (< (m60 x) 0))",
    "a 4,096-bit product": "(set-option :technique.abstraction false)"
    "(declare-const a (_ BitVec 4096))(declare-const b (_ BitVec 4096))"
    "(assert (bvult (bvmul a b) (bvor a b)))",
    "Boolean search": "(declare-const a (_ BitVec 128))(declare-const b (_ BitVec 128))"
    "(assert (distinct a (bvadd (bvurem a b) (bvmul (bvudiv a b) b))))",
    "arithmetic search": pigeons(40),
    "instances": "(declare-fun p (Int) Bool)(declare-fun g (Int Int) Int)(assert (p 0))"
    "(assert (forall ((a Int) (b Int)) (=> (and (p a) (p b))"
    " (and (p (g a b)) (> (g a b) (+ a b)) (not (p (+ (g a b) 1)))))))",
    "polynomials": "(declare-const a Real)(declare-const b Real)"
    "(assert (= (+ (^ a 61) (* 3 (^ b 47) a) (* a b)) 7))"
    "(assert (= (+ (^ b 59) (* 5 (^ a 43) b) b) 11))",
}

GROWING: dict[str, tuple[int, Callable[[int], str]]] = {
    "reading": (100_000, lambda n: SORT + each("(declare-const x{0} U)(assert (= (f x{0}) u))", n)),
    "nested terms, solved and printed": (
        100_000,
        lambda n: (
            "(declare-datatype N ((z) (s (p N))))(declare-const n N)"
            f"(assert (= (p n) {nested('(s ', 'z', n)})){CHECK}(eval (p n))"
        ),
    ),
    "nested lets": (
        100_000,
        lambda n: f"{SORT}(assert (distinct u {nested('(let ((u (f u))) ', 'u', n)})){CHECK}",
    ),
    "distinct": (
        10_000,
        lambda n: (
            f"{SORT}{each('(declare-const x{0} U)', n)}(assert (distinct{each(' x{0}', n)})){CHECK}"
        ),
    ),
    "a long sum": (
        10_000,
        lambda n: (
            each("(declare-const x{0} Int)(assert (<= 0 x{0}))", n)
            + f"(assert (< {each('(+ x{0} ', n)} 0 {')' * n} 0)){CHECK}"
        ),
    ),
    "a store chain": (
        10_000,
        lambda n: (
            "(declare-const a (Array Int Int))(declare-const i Int)(assert (< i 0))"
            f"(assert (= 7 (select {'(store ' * n} a {each(' {0} {1})', n)} i))){CHECK}"
        ),
    ),
    "an enumeration": (
        10_000,
        lambda n: (
            f"(declare-datatype E ({each('(c{0})', n)}))(declare-const e E)"
            f"{each('(assert (distinct e c{0}))', n - 1)}{CHECK}"
        ),
    ),
    "rounds of push, check, pop": (
        10_000,
        lambda n: (
            f"{SORT}(declare-fun g (U) Int)(assert (> (g u) 0))"
            + each(
                "(push)(declare-const x{0} U)(declare-const v{0} (_ BitVec 8))"
                "(assert (or (= (f x{0}) u) (bvult v{0} #x07)))(assert (< {0} (g x{0}) (g u)))"
                "(check-sat)(pop)\n",
                n,
            )
        ),
    ),
}


def measure(command: list[str], script: str) -> tuple[str, float, float]:
    """The first reply, CPU seconds and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        path, usage = Path(folder, "script.smt2"), Path(folder, "usage")
        path.write_text(script)
        timed = ["time", "-o", str(usage), "-f", "%U %S %M", *command, str(path)]
        output = subprocess.run(timed, capture_output=True, text=True, check=True).stdout
        user, system, kilobytes = map(float, usage.read_text().split())
    return output.partition("\n")[0], user + system, kilobytes / 1024


def delay(solver: str, script: str, after: float, by_signal: bool) -> float:
    """Milliseconds from when a check should stop until it has answered."""
    command = [solver] if by_signal else [solver, f"--timeout={after}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin and child.stdout
        start = time.monotonic()
        os.write(child.stdin.fileno(), (script + CHECK).encode())
        if by_signal:
            time.sleep(after)
            child.send_signal(signal.SIGINT)
        if (answer := child.stdout.readline()) != b"unknown\n":
            raise SystemExit(f"expected unknown, got {answer!r}")
        return 1000 * (time.monotonic() - start - after)


def row(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", nargs="?", default="target/release/tollens")
    solver = parser.parse_args().solver
    row(
        [
            "Phase",
            "Timeout at 0.3 s",
            "Timeout at 2 s",
            "Ctrl-C at 1 s",
            "Peak under a 300 MB limit",
        ]
    )
    row(["---"] * 5)
    for name, script in ENDLESS.items():
        late = [delay(solver, script, *stop) for stop in [(0.3, False), (2, False), (1, True)]]
        _, _, peak = measure([solver, "--memory-limit=300M", "--timeout=3"], script + CHECK)
        row([name, *(f"{ms:.0f} ms late" for ms in late), f"{peak:.0f} MB"])
    print()
    row(["Input", "n", "At n", "At 10 n"])
    row(["---"] * 4)
    for name, (size, build) in GROWING.items():
        runs = [measure([solver, "--timeout=10"], build(n)) for n in (size, 10 * size)]
        cells = [f"{s:.2f} s, {mb:.0f} MB" + " (unknown)" * (r == "unknown") for r, s, mb in runs]
        row([name, f"{size:,}", *cells])


if __name__ == "__main__":
    main()
