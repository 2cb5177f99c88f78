#!/usr/bin/env python3
"""Print one member of a scalable family of SMT-LIB benchmarks.

The same family, size and seed always give the same text. Where the answer is known by
construction, the script states it with (set-info :status ...).
"""

import argparse
import functools
import itertools
import math
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass
class Problem:
    logic: str
    status: str
    commands: list[str]

    def text(self) -> str:
        header = [f"(set-logic {self.logic})", f"(set-info :status {self.status})"]
        return "\n".join([*header, *self.commands, "(check-sat)"])


Family = Callable[[int, random.Random], Problem]
FAMILIES: dict[str, Family] = {}

SORT_U = "(declare-sort U 0)"
NATURALS = "(declare-datatype Nat ((zero) (succ (pred Nat))))"
TREES = "(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))"
TREE_SIZE = (
    "(define-fun-rec size ((t Tree)) Int"
    " (ite ((_ is leaf) t) 1 (+ 1 (size (left t)) (size (right t)))))"
)


def family(build: Family) -> Family:
    FAMILIES[build.__name__.replace("_", "-")] = build
    return build


def status(satisfiable: bool) -> str:
    return "sat" if satisfiable else "unsat"


def names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i}" for i in range(count)]


def declare(constants: Iterable[str], sort: str) -> list[str]:
    return [f"(declare-const {name} {sort})" for name in constants]


def asserting(formulas: Iterable[str]) -> list[str]:
    return [f"(assert {formula})" for formula in formulas]


def apply(head: str, args: Iterable[str]) -> str:
    return f"({head} {' '.join(args)})"


def iterate(function: str, times: int, argument: str) -> str:
    return f"({function} " * times + argument + ")" * times


@family
def pigeonhole(n: int, _: random.Random) -> Problem:
    """n + 1 pigeons in n holes, over Booleans"""
    sits = [names(f"p{pigeon}_", n) for pigeon in range(n + 1)]
    somewhere = [apply("or", holes) for holes in sits]
    pairs = itertools.combinations(sits, 2)
    alone = [f"(not (and {a[hole]} {b[hole]}))" for a, b in pairs for hole in range(n)]
    constants = declare(itertools.chain(*sits), "Bool")
    return Problem("QF_UF", "unsat", constants + asserting(somewhere + alone))


@family
def equality_pigeonhole(n: int, _: random.Random) -> Problem:
    """n different values, of which y equals one other than any given one (Badban's phe)"""
    xs = names("x", n)
    others = [apply("or", (f"(= {x} y)" for x in xs if x != skipped)) for skipped in xs]
    formulas = asserting([apply("distinct", xs), *others])
    return Problem("QF_UF", "unsat", [SORT_U, *declare([*xs, "y"], "U"), *formulas])


@family
def diamonds(n: int, _: random.Random) -> Problem:
    """a chain of n diamonds of equalities, whose ends differ"""
    constants = declare(names("x", n + 1) + names("y", n) + names("z", n), "U")
    links = [
        apply("or", (f"(and (= x{i} {via}{i}) (= {via}{i} x{i + 1}))" for via in "yz"))
        for i in range(n)
    ]
    formulas = asserting([*links, f"(distinct x0 x{n})"])
    return Problem("QF_UF", "unsat", [SORT_U, *constants, *formulas])


@family
def periods(n: int, rng: random.Random) -> Problem:
    """a point with period n and a random second period, that is not fixed"""
    other = rng.randint(2, 2 * n)
    returns = [f"(= {iterate('f', period, 'x')} x)" for period in (n, other)]
    commands = [SORT_U, "(declare-fun f (U) U)", "(declare-const x U)"]
    commands += asserting([*returns, "(distinct (f x) x)"])
    return Problem("QF_UF", status(math.gcd(n, other) > 1), commands)


@family
def random_equalities(n: int, rng: random.Random) -> Problem:
    """n random clauses over free functions, about 110 bytes each: for timing the reader"""
    xs = names("x", n // 20 + 2)

    def term(depth: int) -> str:
        if depth == 0 or rng.random() < 0.4:
            return rng.choice(xs)
        return (
            f"(f {term(depth - 1)})" if rng.random() < 0.5 else f"(g {term(depth - 1)} {term(0)})"
        )

    def equation() -> str:
        return f"(= {term(2)} {term(2)})"

    clauses = [f"(or {equation()} {equation()} (not {equation()}))" for _ in range(n)]
    commands = [SORT_U, "(declare-fun f (U) U)", "(declare-fun g (U U) U)", *declare(xs, "U")]
    return Problem("QF_UF", "sat", commands + asserting(clauses))


@family
def non_convex(n: int, _: random.Random) -> Problem:
    """an integer from 1 to n at which f differs from its value at each of them"""
    apart = [f"(distinct (f x) (f {i}))" for i in range(1, n + 1)]
    commands = ["(declare-fun f (Int) Int)", "(declare-const x Int)"]
    return Problem("QF_UFLIA", "unsat", commands + asserting([f"(<= 1 x {n})", *apart]))


@family
def job_shop(n: int, rng: random.Random) -> Problem:
    """n jobs on n machines, with a deadline near the best one"""
    starts = [names(f"job{job}_on", n) for job in range(n)]
    length = {task: rng.randint(1, 99) for job in starts for task in job}
    machines = list(zip(*starts, strict=True))
    deadline = max(sum(length[task] for task in tasks) for tasks in [*starts, *machines]) * 5 // 4

    def before(first: str, second: str) -> str:
        return f"(>= (- {second} {first}) {length[first]})"

    formulas = [f"(<= (- end start) {deadline})"]
    for job in starts:
        route = rng.sample(job, n)
        formulas.append(f"(>= (- {route[0]} start) 0)")
        formulas += itertools.starmap(before, itertools.pairwise([*route, "end"]))
    for tasks in machines:
        pairs = itertools.combinations(tasks, 2)
        formulas += [f"(or {before(a, b)} {before(b, a)})" for a, b in pairs]
    constants = declare(["start", "end", *length], "Int")
    return Problem("QF_IDL", "unknown", constants + asserting(formulas))


@family
def sliding_window(n: int, rng: random.Random) -> Problem:
    """two packets within 2n of each other with one number modulo 2n, or modulo 2n - 1"""
    modulus = 2 * n - rng.randint(0, 1)
    formulas = [f"(< 0 (- j i) {2 * n})", f"(= (mod i {modulus}) (mod j {modulus}))"]
    return Problem("QF_LIA", status(modulus < 2 * n), declare("ij", "Int") + asserting(formulas))


@family
def adder(n: int, _: random.Random) -> Problem:
    """n rounds of carry-save addition equal bvadd on n bits"""
    sort = f"(_ BitVec {n})"
    commands = declare(["s0", "c0"], sort)
    for i in range(n):
        commands.append(f"(define-fun s{i + 1} () {sort} (bvxor s{i} c{i}))")
        commands.append(f"(define-fun c{i + 1} () {sort} (bvshl (bvand s{i} c{i}) (_ bv1 {n})))")
    return Problem("QF_BV", "unsat", commands + asserting([f"(distinct s{n} (bvadd s0 c0))"]))


@family
def multiplier(n: int, _: random.Random) -> Problem:
    """shifting and adding equals bvmul on n bits"""
    rows = [
        f"(ite (= ((_ extract {i} {i}) b) #b1) (bvshl a (_ bv{i} {n})) (_ bv0 {n}))"
        for i in range(n)
    ]
    differs = f"(distinct {apply('bvadd', rows)} (bvmul a b))"
    return Problem("QF_BV", "unsat", declare("ab", f"(_ BitVec {n})") + asserting([differs]))


@family
def store_order(n: int, rng: random.Random) -> Problem:
    """n writes at different indices commute"""

    def written(order: Iterable[int]) -> str:
        return "(store " * n + "a" + "".join(f" i{k} v{k})" for k in order)

    differs = f"(distinct {written(range(n))} {written(rng.sample(range(n), n))})"
    commands = [SORT_U, "(declare-const a (Array U U))"]
    commands += declare(names("i", n) + names("v", n), "U")
    return Problem(
        "QF_AX", "unsat", commands + asserting([apply("distinct", names("i", n)), differs])
    )


@family
def left_chain(n: int, rng: random.Random) -> Problem:
    """a node that is its own n-th left descendant (Barrett, Shikanian and Tinelli)"""
    formulas = [f"(= {iterate('left', n, 'z')} z)", "((_ is node) z)"]
    leaf_is_fixed = rng.random() < 0.5
    formulas += ["(= (left leaf) leaf)"] * leaf_is_fixed
    commands = [TREES, "(declare-const z Tree)", *asserting(formulas)]
    return Problem("QF_DT", status(not leaf_is_fixed), commands)


def datatype_literals(count: int, variables: int, depth: int, rng: random.Random) -> Problem:
    """Random equations and testers over the types of Barrett, Shikanian and Tinelli."""
    functions = {
        "Nat": [("zero", []), ("succ", ["Nat"]), ("pred", ["Nat"]), ("data", ["Tree"])],
        "Forest": [("null", []), ("cons", ["Tree", "Forest"]), ("cdr", ["Forest"])],
        "Tree": [("node", ["Forest"]), ("leaf", ["Nat"]), ("car", ["Forest"])],
    }
    functions["Forest"].append(("children", ["Tree"]))

    def term(sort: str, depth: int) -> str:
        if depth == 0 or rng.random() < 0.3:
            return rng.choice(names(sort.lower(), variables))
        head, domain = rng.choice(functions[sort])
        return apply(head, (term(arg, depth - 1) for arg in domain)) if domain else head

    commands = [
        NATURALS,
        "(declare-datatypes ((Forest 0) (Tree 0)) (((null) (cons (car Tree) (cdr Forest)))"
        " ((node (children Forest)) (leaf (data Nat)))))",
    ]
    for sort in functions:
        commands += declare(names(sort.lower(), variables), sort)
    for sort in rng.choices(list(functions), k=count):
        atom = f"(= {term(sort, depth)} {term(sort, depth)})"
        if rng.random() < 0.3:
            atom = f"((_ is {rng.choice(functions[sort][:2])[0]}) {term(sort, depth)})"
        commands += asserting([rng.choice([atom, f"(not {atom})"])])
    return Problem("QF_DT", "unknown", commands)


@family
def random_datatypes(n: int, rng: random.Random) -> Problem:
    """n random literals over naturals, lists and trees (Barrett, Shikanian and Tinelli)"""
    return datatype_literals(n, n, 3, rng)


@family
def small_datatypes(n: int, rng: random.Random) -> Problem:
    """1 to n such literals of depth up to 4, over 1 to 5 variables of each type"""
    return datatype_literals(rng.randint(1, n), rng.randint(1, 5), rng.randint(1, 4), rng)


def ring(n: int, some: str, all_but_one: str) -> Problem:
    """Around a ring, `some` relation holds somewhere, and another fails at most once."""
    xs = names("x", n)
    links = list(itertools.pairwise([*xs, xs[0]]))
    pairs = itertools.combinations((all_but_one.format(*link) for link in links), 2)
    formulas = [apply("or", (some.format(*link) for link in links))]
    formulas += [apply("or", pair) for pair in pairs]
    return Problem("QF_DT", "unsat", [NATURALS, *declare(xs, "Nat"), *asserting(formulas)])


@family
def circ(n: int, _: random.Random) -> Problem:
    """a ring of n equalities with exactly one gap (Badban)"""
    return ring(n, "(distinct {} {})", "(= {} {})")


@family
def succ(n: int, _: random.Random) -> Problem:
    """a ring of n successors with one equality in it (Badban)"""
    return ring(n, "(= {} {})", "(= {} (succ {}))")


@family
def evod(n: int, _: random.Random) -> Problem:
    """a walk of n - 1 steps up or down that returns to its start (Badban)"""
    xs = names("x", n)
    steps = [f"(or (= {a} (succ {b})) (= (succ {a}) {b}))" for a, b in itertools.pairwise(xs)]
    formulas = asserting([f"(= {xs[0]} {xs[-1]})", *steps])
    return Problem("QF_DT", status(n % 2 == 1), [NATURALS, *declare(xs, "Nat"), *formulas])


@family
def trees_of_one_size(n: int, rng: random.Random) -> Problem:
    """as many different trees of 2n + 1 nodes as there are, or one more (Zhang)"""
    catalan = math.comb(2 * n, n) // (n + 1)
    ts = names("t", catalan + rng.randint(0, 1))
    formulas = [apply("distinct", ts), *(f"(= (size {t}) {2 * n + 1})" for t in ts)]
    commands = [TREES, TREE_SIZE, *declare(ts, "Tree"), *asserting(formulas)]
    return Problem("ALL", status(len(ts) <= catalan), commands)


@family
def tree_of_size(n: int, _: random.Random) -> Problem:
    """a binary tree with n nodes, which needs n to be odd (Zhang)"""
    commands = [TREES, TREE_SIZE, "(declare-const t Tree)", f"(assert (= (size t) {n}))"]
    return Problem("ALL", status(n % 2 == 1), commands)


@family
def order_chain(n: int, rng: random.Random) -> Problem:
    """a Knuth-Bendix chain through all trees of under 2n + 1 nodes, or one longer (Zhang)"""
    below = (
        "(define-fun-rec below ((s Tree) (t Tree)) Bool (or (< (size s) (size t))"
        " (and (= (size s) (size t)) ((_ is node) s) ((_ is node) t) (or (below (left s) (left t))"
        " (and (= (left s) (left t)) (below (right s) (right t)))))))"
    )
    smaller = sum(math.comb(2 * k, k) // (k + 1) for k in range(n))
    ts = names("t", smaller + rng.randint(0, 1))
    least_of_its_size = iterate("node leaf", n, "leaf")
    links = [apply("below", pair) for pair in itertools.pairwise([*ts, least_of_its_size])]
    commands = [TREES, TREE_SIZE, below, *declare(ts, "Tree"), *asserting(links)]
    return Problem("ALL", status(len(ts) <= smaller), commands)


@family
def words_of_one_length(n: int, rng: random.Random) -> Problem:
    """2^n different words of n bits, or one more (Zhang)"""
    ws = names("w", 2**n + rng.randint(0, 1))
    formulas = [apply("distinct", ws), *(f"(= (seq.len {w}) {n})" for w in ws)]
    return Problem("ALL", status(len(ws) <= 2**n), declare(ws, "(Seq Bool)") + asserting(formulas))


@family
def periodic_word(n: int, _: random.Random) -> Problem:
    """a word of length n with abX = Xba, which needs n to be odd (Zhang)"""
    a, b = "(seq.unit true)", "(seq.unit false)"
    formulas = [f"(= (seq.++ {a} {b} x) (seq.++ x {b} {a}))", f"(= (seq.len x) {n})"]
    return Problem("ALL", status(n % 2 == 1), declare("x", "(Seq Bool)") + asserting(formulas))


def protocol_fault(window: int, modulus: int) -> list[str]:
    """Within 3n + 3 steps, the receiver buffers a stale datum or hands one on out of turn.

    The i-th datum is i. The sender may send any datum in its window, under its number modulo
    `modulus`. Each channel holds one message, which may be overwritten or read many times. The
    receiver buffers what falls in its window, and acknowledges the first number that it lacks.
    """
    cells, steps = names("cell", modulus), 3 * window + 3
    fields = ["first", "seq", "datum", "lacking", "delivered", "ack", *cells]
    start = dict.fromkeys(fields, "(- 1)") | dict.fromkeys(["first", "lacking", "ack"], "0")
    start |= {"delivered": "0"}
    commands = declare((f"{field}_{t}" for t in range(steps + 1) for field in fields), "Int")
    commands += declare(names("pick", steps), "Int")
    commands += asserting(f"(= {field}_0 {value})" for field, value in start.items())
    faults = []
    for t in range(steps):
        first, seq, datum, lacking, delivered, ack, *buffer = (f"{field}_{t}" for field in fields)
        due = "(- 1)"
        for number, cell in enumerate(buffer):
            due = f"(ite (= {lacking} {number}) {cell} {due})"
        advance = f"(mod (- {ack} {first}) {modulus})"
        actions = {
            f"(and (<= {first} pick{t}) (< pick{t} (+ {first} {window})))": {
                "seq": f"(mod pick{t} {modulus})",
                "datum": f"pick{t}",
            },
            f"(and (>= {seq} 0) (< (mod (- {seq} {lacking}) {modulus}) {window}))": {
                name: f"(ite (= {seq} {number}) {datum} {name}_{t})"
                for number, name in enumerate(cells)
            },
            f"(>= {due} 0)": {
                "lacking": f"(mod (+ {lacking} 1) {modulus})",
                "delivered": f"(+ {delivered} 1)",
            }
            | {
                name: f"(ite (= {lacking} {number}) (- 1) {name}_{t})"
                for number, name in enumerate(cells)
            },
            "true": {"ack": lacking},
            f"(<= {advance} {window})": {"first": f"(+ {first} {advance})"},
        }
        cases = (
            apply("and", [guard, *(f"(= {f}_{t + 1} {new.get(f, f'{f}_{t}')})" for f in fields)])
            for guard, new in actions.items()
        )
        commands += asserting([apply("or", cases)])
        faults.append(f"(and (>= {due} 0) (distinct {due} {delivered}))")
        faults += (f"(and (>= {cell} 0) (< {cell} {delivered}))" for cell in buffer)
    return commands + asserting([apply("or", faults)])


@family
def window_safe(n: int, _: random.Random) -> Problem:
    """a bounded check of the sliding-window protocol: window n, numbers modulo 2n (Badban)"""
    return Problem("QF_LIA", "unsat", protocol_fault(n, 2 * n))


@family
def window_unsafe(n: int, _: random.Random) -> Problem:
    """the same check modulo 2n - 1, which lets a stale datum in (Badban)"""
    return Problem("QF_LIA", "sat", protocol_fault(n, 2 * n - 1))


@family
def reordered_product(n: int, rng: random.Random) -> Problem:
    """n factors in two orders, under axioms for AC (Ruess, Shankar and Tiwari)"""
    xs = names("x", n)
    left, right = (
        functools.reduce(lambda a, b: f"(mul {a} {b})", order) for order in (xs, rng.sample(xs, n))
    )
    formulas = [
        "(forall ((x U) (y U)) (= (mul x y) (mul y x)))",
        "(forall ((x U) (y U) (z U)) (= (mul (mul x y) z) (mul x (mul y z))))",
        f"(distinct {left} {right})",
    ]
    commands = [SORT_U, "(declare-fun mul (U U) U)", *declare(xs, "U"), *asserting(formulas)]
    return Problem("UF", "unsat", commands)


def main() -> None:
    listing = "\n".join(f"  {name:21}{build.__doc__}" for name, build in FAMILIES.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"families:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("family", choices=FAMILIES, metavar="FAMILY")
    parser.add_argument("size", type=int, help="n, at least 2")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.size < 2:
        parser.error("the size must be at least 2")
    print(FAMILIES[args.family](args.size, random.Random(args.seed)).text())


if __name__ == "__main__":
    main()
