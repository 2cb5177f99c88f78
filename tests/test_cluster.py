"""The cluster script, with real Dask processes on loopback."""

import itertools
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOLVER = Path(os.environ.get("TOLLENS", ROOT / "target/debug/tollens"))

# Loaded by every Python process of a test. It refuses and logs any address but loopback.
GUARD = """
import os, sys
def guard(event, args):
    if event in ("socket.connect", "socket.bind", "socket.sendto") and isinstance(args[1], tuple):
        if args[1][0] not in ("127.0.0.1", "::1"):
            with open(os.path.join(os.path.dirname(__file__), "refused"), "a") as log:
                print(event, args[1], file=log)
            raise OSError("only loopback is allowed")
sys.addaudithook(guard)
"""

# Logs each attempt at a part. From the one that the file `gate` names, it waits for that to go.
GATED = """#!/bin/sh
cd "$(dirname "$0")"
case "$*" in *--partition*) ;; *)
    number=1
    while ! mkdir "attempt-$number" 2>/dev/null; do number=$((number + 1)); done
    echo $$ $PPID >> attempts
    while [ -e gate ] && [ $number -ge "$(cat gate)" ]; do sleep 0.05 >/dev/null 2>&1; done
esac
exec {solver} "$@"
"""


def pigeons(count, holes):
    sits = [[f"p{pigeon}h{hole}" for hole in range(holes)] for pigeon in range(count)]
    lines = [f"(declare-const {name} Bool)" for row in sits for name in row]
    lines += [f"(assert (or {' '.join(row)}))" for row in sits]
    for first, second in itertools.combinations(sits, 2):
        lines += [f"(assert (not (and {a} {b})))" for a, b in zip(first, second, strict=True)]
    return "\n".join(lines) + "\n(check-sat)\n"


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.05)


@unittest.skipUnless(sys.platform == "linux", "it reads /proc")
class Cluster(unittest.TestCase):
    def setUp(self):
        # A shell starts a background job with Ctrl-C ignored, and children would inherit that.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.file("sitecustomize.py", GUARD)
        self.solver = self.file("solver", GATED.format(solver=SOLVER))
        self.solver.chmod(0o755)

    def tearDown(self):
        refused = self.folder / "refused"
        self.assertFalse(refused.exists(), refused.exists() and refused.read_text())

    def file(self, name, text):
        path = self.folder / name
        path.write_text(text)
        return path

    def start(self, *words, output=subprocess.PIPE):
        child = subprocess.Popen(
            [sys.executable, *map(str, words)],
            cwd=self.folder,
            env={**os.environ, "PYTHONPATH": str(self.folder)},
            stdout=output,
            stderr=output,
            text=True,
        )
        self.addCleanup(child.communicate)
        self.addCleanup(child.kill)
        return child

    def start_cluster(self):
        """Returns the scheduler's address, once both workers have been started."""
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        dask, info = ["-m", "dask"], self.folder / "scheduler.json"
        scheduler = ["scheduler", "--port", 0, "--scheduler-file", info]
        self.start(*dask, *scheduler, *quiet, output=subprocess.DEVNULL)
        until(lambda: info.exists() and info.read_text().endswith("}"))
        address = info.read_text().partition('"address": "')[2].partition('"')[0]
        for _ in range(2):
            worker = ["worker", address, "--nthreads", 1, "--no-nanny"]
            self.start(*dask, *worker, *quiet, output=subprocess.DEVNULL)
        return address

    def solve(self, script, *flags):
        problem = self.file("problem.smt2", script)
        return self.start(ROOT / "scripts/cluster.py", problem, "--solver", self.solver, *flags)

    def attempts(self):
        path = self.folder / "attempts"
        lines = path.read_text().splitlines() if path.exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def assert_answers(self, run, expected, status=0):
        output, errors = run.communicate(timeout=300)
        self.assertEqual((output.partition("\n")[0], run.returncode), (expected, status), errors)
        until(lambda: not any(is_alive(pid) for pid, _ in self.attempts()))
        return output

    def test_a_lost_worker_means_a_retry(self):
        address, gate = self.start_cluster(), self.file("gate", "1")
        run = self.solve(pigeons(6, 5), "--scheduler", address, "--parts", 6)
        until(lambda: len({worker for _, worker in self.attempts()}) == 2)
        solver, worker = self.attempts()[0]
        os.kill(worker, signal.SIGKILL)
        until(lambda: not is_alive(solver))
        gate.unlink()
        self.assert_answers(run, "unsat")
        self.assertEqual(len(self.attempts()), 6 + 1)

    def test_an_interrupted_run_resumes_and_a_model_stops_the_rest(self):
        flags, gate = ["--scheduler", self.start_cluster(), "--parts", 8], self.file("gate", "4")
        journal = self.folder / "problem.smt2.journal"
        run = self.solve(pigeons(6, 5), *flags)
        until(lambda: len(self.attempts()) == 5 and journal.read_text().count("[]") == 3)
        run.send_signal(signal.SIGINT)
        self.assert_answers(run, "unknown", 130)
        self.assert_answers(self.solve(pigeons(5, 5), *flags), "", 1)
        gate.unlink()
        with journal.open("a") as file:
            file.write('{"cube": "(ass')
        before = len(self.attempts())
        self.assert_answers(self.solve(pigeons(6, 5), *flags), "unsat")
        self.assertEqual((len(self.attempts()) - before, journal.exists()), (8 - 3, False))

        # All attempts but the first wait for ever.
        self.file("gate", str(len(self.attempts()) + 2))
        free = "".join(f"(declare-const x{at} Int)(assert (<= 0 x{at} 99))" for at in range(3))
        output = self.assert_answers(self.solve(free + "(check-sat)", *flags, "--model"), "sat")
        self.assertIn("(define-fun x2 () Int", output)

    def test_a_local_cluster_splits_again_what_lasts(self):
        # Any part with fewer than three assertions of its own runs out of time.
        own = "$(grep -c -E '^.assert (.not )?p' \"$3\")"
        lasts = f'[ "$1" = --total-time ] && [ {own} -lt 3 ] && echo timeout && exit\n'
        self.solver.write_text(self.solver.read_text().replace("exec ", lasts + "exec "))
        self.assert_answers(self.solve(pigeons(6, 5), "--workers", 2, "--parts", 2), "unsat")
        self.assertEqual(len(self.attempts()), 2 + 2 * 4)

    def test_a_part_without_an_answer_rules_out_unsat_and_benchmarks_are_spread(self):
        flags = ["--scheduler", self.start_cluster()]
        fails = '[ "$1" = --total-time ] && ! grep -q "^.assert .not p" "$3" && kill -9 $$\n'
        self.solver.write_text(self.solver.read_text().replace("exec ", fails + "exec "))
        self.assert_answers(self.solve(pigeons(6, 5), *flags, "--parts", 2), "unknown")
        self.assert_answers(self.solve("(assert p)(check-sat)", *flags), "", 1)
        samples = [ROOT / "smtlib-benchmarks", f"ours={self.solver}", "--only", "QF_UF/"]
        run = self.start(ROOT / "scripts/benchmark.py", *samples, *flags)
        self.assertIn("| all | 2 | 2 |", run.communicate(timeout=300)[0])
        self.assertNotIn(run.pid, [parent for _, parent in self.attempts()])
