"""The Python tools, run against the debug build that `cargo test` leaves behind."""

import random
import runpy
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOLVER = ROOT / "target/debug/tollens"


def script(name, *args):
    command = [sys.executable, ROOT / "scripts" / name, *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True)


def liar(folder):
    path = Path(folder, "liar")
    path.write_text("#!/bin/sh\necho unsat\n")
    path.chmod(0o755)
    return path


class Families(unittest.TestCase):
    def test_small_members_have_their_stated_answer(self):
        families = runpy.run_path(ROOT / "smtlib-benchmarks/generate.py")["FAMILIES"]
        for name, build in families.items():
            # The protocol takes seconds from a window of 3 on.
            sizes = [1, 2] if name.startswith("window-") else [2, 3, 4]
            for size, seed in zip(sizes, [0, 1, 5], strict=False):
                with self.subTest(family=name, size=size):
                    problem = build(size, random.Random(seed))
                    run = subprocess.run(
                        [SOLVER], input=problem.text(), capture_output=True, text=True
                    )
                    allowed = {"sat", "unsat"} if problem.status == "unknown" else {problem.status}
                    self.assertIn(run.stdout.splitlines()[-1], allowed)


class Differential(unittest.TestCase):
    def test_generated_scripts_and_mutants_agree_with_the_peers(self):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as horn:
            emit = ROOT / "target/debug/examples/emit-scripts"
            subprocess.run([emit, folder, "0", "500"], check=True)
            subprocess.run([emit, horn, "0", "150", "horn"], check=True)
            for args in [
                [folder],
                [horn, "--limit", 0.5],
                [ROOT / "smtlib-benchmarks", "--mutants", 5],
            ]:
                run = script("differential.py", *args, "--solver", SOLVER)
                self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
                self.assertRegex(run.stdout, r"scripts: \d{3,} agreed")

    def test_a_wrong_answer_is_caught_and_kept(self):
        with tempfile.TemporaryDirectory() as folder:
            samples = ROOT / "smtlib-benchmarks/QF_UF"
            run = script("differential.py", samples, "--solver", liar(folder), "--keep", folder)
            self.assertEqual(run.returncode, 1, run.stdout + run.stderr)
            self.assertEqual(len(list(Path(folder).glob("wrong-not-commutative-*"))), 1)


class Benchmark(unittest.TestCase):
    def test_counts_resumes_plots_and_catches_a_liar(self):
        with tempfile.TemporaryDirectory() as folder:
            table, image = Path(folder, "results.csv"), Path(folder, "cactus.svg")
            common = [
                ROOT / "smtlib-benchmarks",
                "--only",
                "QF_UF/",
                "--csv",
                table,
                "--plot",
                image,
            ]
            run = script("benchmark.py", common[0], f"ours={SOLVER}", *common[1:])
            self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
            self.assertIn("| all | 2 | 2 |", run.stdout)
            self.assertIn("<svg", image.read_text())
            first = table.read_text()
            run = script(
                "benchmark.py", common[0], "ours=false", f"liar={liar(folder)}", *common[1:]
            )
            self.assertTrue(table.read_text().startswith(first))
            self.assertEqual(len(table.read_text().splitlines()), 5)
            self.assertEqual(run.returncode, 1)
            self.assertIn("liar contradicts :status", run.stdout)


class Stability(unittest.TestCase):
    def test_a_solver_that_reads_names_is_unstable_and_a_liar_is_caught(self):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "goal.smt2").write_text(
                "(declare-const |width| Int)(assert (> width 2))(push)(declare-const h Int)"
                "(assert (< h 0))(assert (> h width))(check-sat)(pop)(check-sat)"
            )
            reader = Path(folder, "reader")
            reader.write_text('#!/bin/sh\ngrep -q width "$1" && echo unsat || echo unknown\n')
            reader.chmod(0o755)
            run = script("stability.py", folder, f"ours={SOLVER}", f"reader={reader}")
            self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
            self.assertIn("ours: 0 of 1 files change their verdict, 0 are never", run.stdout)
            self.assertIn("solved in 1 of 11 runs", run.stdout)
            reader.write_text("#!/bin/sh\necho sat\n")
            run = script("stability.py", folder, f"ours={SOLVER}", f"liar={reader}")
            self.assertEqual(run.returncode, 1)


class Papers(unittest.TestCase):
    def test_the_small_run_has_every_table_and_catches_a_liar(self):
        run = script("papers.py", f"ours={SOLVER}", "--small", "--limit", 60)
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        self.assertEqual(run.stdout.count("## "), 6)
        self.assertNotIn("unsolved", run.stdout)
        with tempfile.TemporaryDirectory() as folder:
            run = script("papers.py", f"liar={liar(folder)}", "--small", "--only", "Bj")
            self.assertEqual(run.returncode, 1)
            self.assertIn("liar answers unsat", run.stderr)
