"""Programs for z3's Python interface. Each line that they print is the same with either library.

So they print terms as they were built, verdicts, and values that the assertions force.
"""

import contextlib
import sys

from z3 import *


def verdict(*formulas):
    solver = Solver()
    solver.add(*formulas)
    answer = solver.check()
    if answer == sat:
        ground = [formula for formula in formulas if not is_quantifier(formula)]
        assert all(is_true(solver.model().eval(own, True)) for own in ground), solver.model()
    return answer


def valid(formula):
    return verdict(Not(formula)) == unsat


def forced(term, *formulas):
    solver = Solver()
    solver.add(*formulas)
    assert solver.check() == sat
    return solver.model().eval(term, model_completion=True)


def show(*terms):
    for term in terms:
        decl = term.decl()
        print(term, "|", " ".join(term.sexpr().split()), "|", term.sort(), decl.kind())
        print(" ", decl.name(), term.children())


def booleans():
    p, q, r = Bools("p q r")
    show(And(p, Or(q, Not(r))), Implies(p, q), Xor(p, q), If(p, q, r), p == q, Distinct(p, q, r))
    print(verdict(p, Not(p)), valid(Implies(And(p, q), p)), simplify(And(p, True)), is_true(p))
    print(verdict(AtLeast(p, q, r, 2), AtMost(p, q, r, 1)), verdict(Or([])), verdict(And([])))
    print(forced(q, PbEq([(p, 2), (q, 3), (r, 4)], 6)), forced(q, PbLe([(p, 2), (q, -3)], -1)))


def arithmetic():
    x, y = Ints("x y")
    a, b = Reals("a b")
    show(x + 2 * y - 3, -x, x / y, x % 3, a / b, a + x, ToInt(a), IsInt(a), x <= y, Sum(x, y, x))
    print(RealVal("2.5"), Q(-1, 3).sexpr(), RealVal(3).sexpr(), IntVal(-7).sexpr(), a**2)
    print(forced(x, x > 10, x % 7 == 3, x < 20), forced(a, 3 * a == 1).as_decimal(4))
    print(simplify(IntVal(2) ** 60 + 1), simplify(Q(1, 3) + Q(1, 6)), simplify(IntVal(-7) / 2))
    root = forced(a, a * a == 2, a < 0)
    print(is_algebraic_value(root), root.as_decimal(5), simplify(root * root), Abs(x))
    print(forced(x / 0, x == 1, x / 0 == 5), verdict(x * x == 2), forced(x, x**3 == 27))


def bit_vectors():
    x, y = BitVecs("x y", 8)
    show(x + y, x & ~y, x << 2, LShR(x, y), UDiv(x, y), x / y, x % y, ULT(x, y), x >= y)
    show(Concat(x, y), Extract(5, 2, x), ZeroExt(4, x), SignExt(4, x), RotateLeft(x, y))
    print(BitVecVal(-1, 8), BitVecVal(-1, 8).as_signed_long(), BitVecVal(5, 3).sexpr())
    print(forced(x, x * 3 == 1), forced(BV2Int(x, True), x == 200), simplify(Int2BV(IntVal(9), 3)))
    s, t = SignExt(8, x), SignExt(8, y)
    u, v = ZeroExt(8, x), ZeroExt(8, y)
    for test, meaning in [
        (BVAddNoOverflow(x, y, True), s + t <= 127),
        (BVAddNoOverflow(x, y, False), ULE(u + v, 255)),
        (BVAddNoUnderflow(x, y), s + t >= -128),
        (BVSubNoOverflow(x, y), s - t <= 127),
        (BVSubNoUnderflow(x, y, True), s - t >= -128),
        (BVSubNoUnderflow(x, y, False), u - v >= 0),
        (BVMulNoOverflow(x, y, True), s * t <= 127),
        (BVMulNoOverflow(x, y, False), ULE(u * v, 255)),
        (BVMulNoUnderflow(x, y), s * t >= -128),
        (BVSDivNoOverflow(x, y), Or(x != -128, y != -1)),
        (BVSNegNoOverflow(x), x != -128),
    ]:
        print(valid(test == meaning), end=" ")
    print()


def arrays_and_sets():
    a, b = Consts("a b", ArraySort(IntSort(), IntSort()))
    i, j = Ints("i j")
    f = Function("f", IntSort(), IntSort())
    show(a[i], Store(a, i, 1), f(i))
    print(K(IntSort(), 3), valid(Store(a, i, j)[i] == j), verdict(a != b, a[0] == b[0]))
    print(valid(Map(f, a)[i] == f(a[i])), simplify(Lambda([i], i + 1)[4]), a.domain(), a.range())
    s, t = Consts("s t", SetSort(IntSort()))
    print(valid(IsSubset(SetIntersect(s, t), SetUnion(s, t))), verdict(IsMember(1, SetDel(s, 1))))
    print(valid(SetDifference(s, t) == SetIntersect(s, SetComplement(t))))
    print(forced(f(f(i)), f(i) == j, f(j) == 9, i != j), forced(a[2], a == K(IntSort(), 3)))


def datatypes():
    tree, forest = Datatype("Tree"), Datatype("Forest")
    tree.declare("node", ("label", IntSort()), ("children", forest))
    forest.declare("none")
    forest.declare("more", ("first", tree), ("rest", forest))
    tree, forest = CreateDatatypes(tree, forest)
    t, leaf = Const("t", tree), tree.node(1, forest.none)
    show(leaf, tree.label(t), forest.is_none(tree.children(t)))
    print(verdict(t == tree.node(0, forest.more(t, forest.none))), simplify(tree.label(leaf)))
    print(forced(t, tree.label(t) == 2, tree.children(t) == forest.more(leaf, forest.none)))
    colour, (red, green, blue) = EnumSort("Colour", ["red", "green", "blue"])
    c = Const("c", colour)
    print(forced(c, c != red, c != blue), colour.num_constructors(), green, colour.recognizer(1))
    pair, make, (left, _) = TupleSort("Pair", [IntSort(), BoolSort()])
    print(simplify(left(make(4, True))), pair)


def quantifiers():
    sort = DeclareSort("U")
    u, v, w = Consts("u v w", sort)
    f, (x, y) = Function("f", IntSort(), IntSort(), IntSort()), Ints("x y")
    axiom = ForAll([x, y], f(x, y) > x, patterns=[f(x, y)])
    print(axiom, axiom.body(), axiom.num_vars(), axiom.var_name(1), axiom.pattern(0))
    print(verdict(axiom, f(1, 2) == 0), valid(ForAll(x, Exists(y, y > x))))
    print(substitute_vars(axiom.body(), IntVal(7), IntVal(8)), substitute(x + y, (x, y), (y, x)))
    solver = Solver()
    solver.add(ForAll(w, Or(w == u, w == v)), u != v)
    print(solver.check(), len(solver.model().get_universe(sort)), solver.model().eval(u == v))
    factorial = RecFunction("fact", IntSort(), IntSort())
    RecAddDefinition(factorial, x, If(x <= 0, 1, x * factorial(x - 1)))
    print(forced(y, factorial(y) == 120), forced(factorial(x), x == 4))


def strings():
    s, t = Strings("s t")
    show(Concat(s, t), Length(s), Contains(s, t), SubString(s, 1, 2), InRe(s, Star(Re("ab"))))
    print(forced(s, Concat(s, StringVal(".rs")) == "main.rs"), StringVal('é"\n€').as_string())
    digits = Loop(Range("0", "9"), 2, 3)
    print(forced(s, InRe(s, digits), StrToInt(s) == 7, Length(s) == 3), verdict(s < t, t < s))
    print(forced(s, s[0] == CharVal("a"), Length(s) == 1), verdict(CharToInt(s[5]) < 0))
    xs = Const("xs", SeqSort(IntSort()))
    print(forced(xs[1], xs == Concat(Unit(IntVal(4)), Unit(IntVal(5)))), Empty(xs.sort()))
    print(forced(Length(xs), PrefixOf(xs, Empty(xs.sort()))), forced(IndexOf(s, "b"), s == "ab"))


def floats():
    x, y = FPs("x y", Float32())
    show(x + y, fpSqrt(RTZ(), x), fpIsNaN(x), x < y, fpToReal(x))
    for value in [FPVal(0.1, Float32()), FPVal(-2.5, Float64()), fpNaN(Float16()), FPVal(-0.0)]:
        print(value, value.sexpr(), value.isNaN(), value.isZero(), value.sort())
    half = forced(x, x * 2 == 1)
    print(half, half.exponent_as_long(False), half.significand_as_long(), half.sign())
    print(verdict(Not(fpEQ(x, x))), simplify(fpToSBV(RTZ(), FPVal(-3.7, Float32()), BitVecSort(8))))


def solvers():
    x, (p, q, r), solver = Int("x"), Bools("p q r"), Solver()
    solver.add(Implies(p, x > 5), Implies(q, x < 3))
    print(solver.check(p, q, r), sorted(map(str, solver.unsat_core())))
    solver.push()
    solver.assert_and_track(x == 4, "four")
    print(solver.check(p), sorted(map(str, solver.unsat_core())), solver.check())
    model = solver.model()
    solver.pop()
    print(solver.check(x == 9), model[x], model.eval(x + 1), solver.num_scopes(), model[Int("z")])
    print(solver, model.eval(Int("z")), solver.translate(Context()).check())
    copy = Solver()
    copy.from_string(solver.to_smt2())
    print(
        copy.check(p, q), Tactic("smt").solver().check(p), Then("simplify", "smt").solver().check()
    )
    solver.reset()
    print(solver.assertions(), parse_smt2_string("(assert (> k 0))", decls={"k": x}))
    text = "(declare-datatype L ((e) (c (h Int) (t L))))(declare-const l L)(assert (= l (c 1 l)))"
    print(parse_smt2_string(text), verdict(*parse_smt2_string(text)))


def optimisation():
    x, a, (p, q), optimizer = Int("x"), Real("a"), Bools("p q"), Optimize()
    optimizer.add(3 * x >= 10, a < 2, Not(And(p, q)))
    least = optimizer.minimize(x)
    cost = optimizer.add_soft(p, 3)
    optimizer.add_soft(q, 2)
    print(optimizer.check(), least.value(), cost.value(), optimizer.model()[p])
    for bound in [a < 2, a > 2]:
        optimizer = Optimize()
        optimizer.add(bound)
        greatest = optimizer.maximize(a)
        print(optimizer.check(), greatest.value(), greatest.upper_values())


def text_across_scopes():
    solver, parser = Solver(), ParserContext()
    for _ in range(2):
        solver.push()
        solver.from_string("(assert false)")
        print(solver.check(), parser.from_string("(assert false)"))
        solver.pop()
    solver.push()
    solver.from_string("(define-fun-rec one ((n Int)) Int 1)")
    solver.pop()
    solver.from_string("(assert (= (one 0) 7))")
    fresh = FreshInt("n")
    print(solver.check(), verdict(deserialize((fresh > 0).serialize()), fresh < 0))


def characters_in_text():
    s = String("s")
    for code in [97, 0x1F600]:
        solver = Solver()
        solver.add(s[0] == CharVal(code), Length(s) == 1)
        unit = f"(declare-const s String)(assert (= s (seq.unit (_ Char {code}))))"
        for text in [solver.to_smt2(), unit]:
            read = parse_smt2_string(text)
            print(verdict(*read), verdict(*read, StrToCode(s) != code))


def recursion_across_contexts():
    other, x = Context(), Int("x")
    f, g = (RecFunction(name, IntSort(), IntSort()) for name in "fg")
    RecAddDefinition(f, x, x + 1)
    RecAddDefinition(g, x, x + 3)
    own, y = RecFunction("f", IntSort(other), IntSort(other)), Int("y", other)
    RecAddDefinition(own, y, y + 2)
    solver = Solver().translate(other)
    print(solver.check(own(0) == 2), solver.check((g(2) == 7).translate(other)))


def models_outlast_their_solver():
    x, y, c = Ints("x y c")
    down, up, open_ = (RecFunction(name, IntSort(), IntSort()) for name in ["down", "up", "open"])
    RecAddDefinition(down, x, If(x <= 0, c, down(x - 1)))
    RecAddDefinition(up, x, x + 1)
    solver = Solver()
    solver.add(down(2) == 7, y / 0 == 5, x == 3)
    solver.check()
    model = solver.model()
    print(model.eval(up(2)), model.eval(y / 0))
    with contextlib.suppress(Z3Exception):
        model.eval(open_(1))
    solver.add(y > 0)
    print(solver.check(), model[c], model.eval(down(2)), model.eval(up(down(x))))
    optimizer = Optimize()
    optimizer.add(y < 5)
    greatest = optimizer.maximize(y)
    print(optimizer.check(), optimizer.model().eval(up(y)))
    optimizer.add(x > 0)
    print(greatest.value(), substitute(x, (x, IntVal(1)), (x, IntVal(2))))


def kept_models_satisfy_their_assertions():
    x, y, t, f = Int("x"), Int("y"), String("t"), Function("f", IntSort(), IntSort())
    up = RecFunction("up", IntSort(), IntSort())
    RecAddDefinition(up, x, x + y)
    facts = [y == 0, x / y == 5, x % y == 6, t == "", t[0] == CharVal("a")]
    facts.append(ForAll(x, f(x) > 0, patterns=[f(x)]))
    solver = Solver()
    solver.add(facts)
    print(solver.check())
    model = solver.model()
    print(model.eval(up(x / y)), model.eval(facts[-1]))
    solver.push()
    print([model.eval(fact, True) for fact in facts if not fact.eq(facts[4])])
    solver.check(up(1) == 1)
    model = solver.model()
    model.update_value(y, IntVal(2))
    print(model.eval(up(1)))


def definitions_in_text_end_with_their_scope():
    parser = ParserContext()
    parser.from_string("(push)(define-fun-rec h ((n Int)) Int 1)")
    parser.from_string("(pop)")
    print(verdict(*parser.from_string("(declare-fun h (Int) Int)(assert (= (h 0) 7))")))


def a_large_enumeration():
    sort, values = EnumSort("Large", [f"v{at}" for at in range(1500)])
    x = Const("x", sort)
    print(values[0], values[-1], forced(x, x == values[700]))


def misuse():
    x, solver = Int("x"), Solver()
    solver.add(x != x)
    solver.check()
    for mistake in [
        solver.model,
        solver.pop,
        lambda: solver.add(x),
        lambda: BitVec("a", 8) + BitVec("b", 4),
        lambda: Function("f", IntSort(), IntSort())(x, x),
        lambda: Extract(9, 0, BitVec("a", 8)),
        lambda: Z3_mk_not(x.ctx_ref(), x.as_ast()),
        lambda: Z3_get_app_arg(x.ctx_ref(), x.as_ast(), 3),
        lambda: parse_smt2_string("(assert (> y"),
        lambda: IntVal("one"),
        lambda: IntVal("1_0"),
        lambda: IntVal("-3.5"),
    ]:
        try:
            print("accepted", mistake())
        except Z3Exception:
            print("refused")
    print(solver.check())


if __name__ == "__main__":
    globals()[sys.argv[1]]()
