"""The wheel and its library, beside z3's own. `pip install ./bindings/python` comes first."""

import ast
import importlib.util
import os
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", HERE.parents[1] / "target"))
COMMAND = Path(sys.executable).with_name("tollens")

ENDLESS = """
a, b = BitVecs("a b", 64)
s = Solver()
s.push()
s.add(a * b != (a & b) * (a | b) + (a & ~b) * (~a & b))
"""

# Each script goes into terms and back. Its last assertions are checked, and evaluated in the model.
ROUND_TRIP = """
import pathlib, subprocess, sys
counts = {"sat": 0, "unsat": 0, "unknown": 0, "refused": 0}
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    lines = path.read_text().splitlines()
    script = "\\n".join(line for line in lines if not line.startswith("(check-sat"))
    s = Solver()
    s.set("rlimit", 1000000)
    try:
        s.from_string(script)
        answer = str(s.check())
        values = [s.model().eval(own, True) for own in s.assertions() if answer == "sat"]
    except Z3Exception as problem:
        assert "does not support" in str(problem), (path, problem)
        counts["refused"] += 1
        continue
    assert not any(map(is_false, values)), path
    for text in [script, s.sexpr()][: 1 + ("|" not in s.sexpr())]:
        flags = [sys.argv[2], "--rlimit=1000000"]
        direct = subprocess.check_output(flags, input=text + "(check-sat)", text=True).split()[-1]
        assert {answer, direct} != {"sat", "unsat"}, path
    counts[answer] += 1
print(counts)
"""


def package(name):
    return Path(importlib.util.find_spec(name).origin).parent


def run(*words, **more):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def program(text):
    return [sys.executable, "-c", "import tollens\nfrom z3 import *\n" + text]


class Bindings(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_programs_print_the_same_on_both_libraries(self):
        programs = HERE / "programs.py"
        functions = [own for own in ast.parse(programs.read_text()).body if hasattr(own, "args")]
        names = [own.name for own in functions if not own.args.args and not own.args.vararg]
        self.assertGreater(len(names), 10)
        for name in names:
            with self.subTest(name):
                ours = run(sys.executable, "-m", "tollens", programs, name)
                self.assertEqual(ours, run(sys.executable, programs, name))

    def test_generated_scripts_keep_their_answers(self):
        for kind in [[], ["beyond"], ["floats"], ["strings"]]:
            with self.subTest(kind), tempfile.TemporaryDirectory() as folder:
                first, count = (
                    os.environ.get("TOLLENS_SEED", 0),
                    os.environ.get("TOLLENS_SCRIPTS", 60),
                )
                run(TARGET / "debug/examples/emit-scripts", folder, first, count, *kind)
                counts = ast.literal_eval(run(*program(ROUND_TRIP), folder, COMMAND))
                self.assertGreater(min(counts["sat"], counts["unsat"]), 0, counts)

    @unittest.skipUnless(sys.platform == "linux", "it reads /proc")
    def test_the_native_library_of_z3_is_never_loaded(self):
        look = "print({line.split()[-1] for line in open('/proc/self/maps') if 'libz3' in line})"
        (self.folder / "look.py").write_text("import z3\nz3.solve(z3.Int('x') == 1)\n" + look)
        for words in [["look.py"], ["-m", "look"]]:
            output = run(sys.executable, "-m", "tollens", *words, cwd=self.folder)
            self.assertEqual(output, f"[x = 1]\n{ {str(package('tollens') / 'libz3.so.5.5')} }\n")
        late = subprocess.run([sys.executable, "-c", "import z3, tollens"], capture_output=True)
        self.assertIn(b"import tollens first", late.stderr)

    def test_what_is_unsupported_says_so_and_is_listed(self):
        text = "try: Goal()\nexcept Z3Exception as problem: print(problem)"
        self.assertIn("does not support Z3_mk_goal", run(*program(text)))
        source = (HERE.parent / "c/src/exports/unsupported.rs").read_text()
        manual = (HERE.parents[1] / "docs/bindings.md").read_text().split("## Unsupported")[1]
        patterns = [word.strip("`,.") for word in manual.split() if word.startswith("`")]
        for name in [word[3:] for word in source.split() if word.startswith("Z3_")]:
            self.assertTrue(any(Path(name).match(pattern) for pattern in patterns), name)

    def test_a_refused_assertion_rules_out_sat(self):
        text = """
s, f = Solver(), RecFunction("f", IntSort(), IntSort())
s.push()
try: s.add(f(0) > f(0))
except Z3Exception: print(s.check())
s.pop()
print(s.check())
"""
        self.assertEqual(run(*program(text)), "unknown\nsat\n")

    def test_a_name_or_a_function_never_gets_a_second_meaning(self):
        text = """
x, other = Int("x"), Context()
f, g = RecFunction("f", x.sort(), x.sort()), RecFunction("f", IntSort(other), IntSort(other))
RecAddDefinition(f, x, x + 1)
RecAddDefinition(g, x.translate(other), x.translate(other))
for mistake in [
    lambda: f(1).translate(other),
    lambda: parse_smt2_string("(assert (< (abs 1) 0))", decls={"abs": f}),
]:
    try: mistake()
    except Z3Exception: print("refused")
"""
        self.assertEqual(run(*program(text)), "refused\nrefused\n")

    def test_a_caught_error_is_not_raised_again(self):
        text = """
parser, x = ParserContext(), Int("x")
for then in [lambda: ArithRef(x.as_ast()), lambda: globals().pop("parser")]:
    try: parser.from_string("(assert unknown)")
    except Z3Exception: pass
    then()
"""
        done = subprocess.run(program(text), capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_a_deep_term_is_solved_printed_and_dropped(self):
        text = """
x, one = Int("x"), IntVal(1)
term = x
for _ in range(100000): term = ArithRef(Z3_mk_unary_minus(x.ctx_ref(), term.as_ast()))
s = Solver()
s.add(term == one)
print(s.check(), s.model()[x], len(term.sexpr()), substitute(term, (x, one)).sexpr()[-100002:][:2])
del term, s
"""
        self.assertEqual(run(*program(text)), "sat 1 400001  1\n")

    def test_a_check_is_stopped_by_a_limit_a_thread_and_the_keyboard(self):
        report = "print(s.check(), s.reason_unknown(), flush=True)\n"
        steps = [
            ENDLESS + "s.set(timeout=100)\n" + report + "s.set(timeout=4294967295)\n",
            "import threading, time\nis_over = threading.Event()\n",
            "def nag():\n    while not is_over.wait(0.05): main_ctx().interrupt()\n",
            "thread = threading.Thread(target=nag)\nthread.start()\n" + report,
            "import signal\nsignal.signal(signal.SIGINT, lambda *_: None)\n",
            "is_over.set()\nthread.join()\nprint('ready', flush=True)\n" + report,
            "signal.signal(signal.SIGINT, signal.SIG_IGN)\ns.pop()\n" + report,
        ]
        with subprocess.Popen(program("".join(steps)), stdout=subprocess.PIPE, text=True) as child:
            self.addCleanup(child.kill)
            lines = [child.stdout.readline() for _ in range(3)]
            while child.poll() is None:
                child.send_signal(signal.SIGINT)
                try:
                    child.wait(0.2)
                except subprocess.TimeoutExpired:
                    continue
            lines += child.stdout.readlines()
        expected = ["unknown timeout", "unknown canceled", "ready"]
        expected += ["unknown interrupted from keyboard", "sat"]
        self.assertEqual([line.strip() for line in lines], expected)

    def test_a_program_in_c_switches_by_linking(self):
        outputs = []
        for library in [package("tollens"), package("z3") / "lib"]:
            flags = [f"-I{package('z3') / 'include'}", f"-Wl,-rpath,{library}", f"-L{library}"]
            run("cc", HERE / "client.c", *flags, "-l:libz3.so.5.5", "-o", self.folder / "client")
            outputs.append(run(self.folder / "client"))
        self.assertEqual(outputs, ["(= (bvmul x #x0007) #x0001)\n1\n-1\n28087\nerror 1\n1\n"] * 2)

    def test_the_wheel_has_the_command(self):
        script = "(declare-const x Int)(assert (< 2 x 4))(check-sat)(get-value (x))"
        self.assertEqual(run(COMMAND, input=script, cwd=self.folder), "sat\n((x 3))\n")
