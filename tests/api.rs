//! The Rust interface, as a program outside the crate sees it.

use num_bigint::BigInt;
use num_rational::BigRational;
use tollens::{
    Answer, Bound, Datatype, Error, FieldSort, Op, Reason, RoundingMode, SmtString, Solver, Value,
    View,
};

#[test]
fn misuse_is_an_error_and_changes_nothing() -> Result<(), Error> {
    let (mut solver, mut other) = (Solver::new(), Solver::new());
    let (one, foreign) = (solver.int(1), other.int(1));
    assert_eq!(solver.apply(Op::Add, &[one, foreign]), Err(Error::ForeignHandle));
    assert_eq!(solver.declare_const("x", other.int_sort()), Err(Error::ForeignHandle));
    assert_eq!(solver.pop(), Err(Error::NoScope));
    assert_eq!(solver.value(one), Err(Error::NoModel));
    assert_eq!(solver.real(1, 0), Err(Error::ZeroDenominator));
    assert!(matches!(solver.assert(one), Err(Error::IllSorted(_))));
    assert!(matches!(solver.check_assuming(&[one]), Err(Error::IllSorted(_))));
    assert!(matches!(solver.bitvec(0, 1), Err(Error::IllSorted(_))));
    assert!(matches!(solver.set_option("timeout", "soon"), Err(Error::BadOption(_))));
    let byte = solver.bitvec(8, 1)?;
    for op in [
        Op::Extract { high: 8, low: 0 },
        Op::Repeat { times: 0 },
        Op::ZeroExtend { by: u32::MAX },
        Op::Select,
        Op::Ite,
    ] {
        assert!(matches!(solver.apply(op, &[byte]), Err(Error::IllSorted(_))), "{op:?}");
        assert!(matches!(solver.apply(op, &[]), Err(Error::IllSorted(_))), "{op:?}");
    }
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.unsat_core(), Err(Error::NoCore));
    Ok(())
}

#[test]
fn floats_and_modes_have_sorts_literals_and_values() -> Result<(), Error> {
    let mut solver = Solver::new();
    assert!(matches!(solver.float_sort(1, 24), Err(Error::IllSorted(_))));
    solver.push();
    let modes = solver.rounding_mode_sort()?;
    solver.pop()?;
    let (mode, third) = (solver.declare_const("mode", modes)?, solver.real(-1, 3)?);
    let to_half = Op::FpFromReal { exponent_width: 5, precision: 11 };
    let half = solver.apply(to_half, &[mode, third])?;
    assert_eq!(solver.sort_of(half)?, solver.float_sort(5, 11)?);
    let single = solver.apply(Op::FpConvert { exponent_width: 8, precision: 24 }, &[mode, half])?;
    let limit = solver.float(-1f32 / 3.0);
    assert!(matches!(solver.apply(Op::FpLt, &[half, limit]), Err(Error::IllSorted(_))));
    assert!(matches!(solver.apply(Op::FpAdd, &[limit, limit]), Err(Error::IllSorted(_))));
    let is_below = solver.apply(Op::FpLt, &[single, limit])?;
    assert_eq!(solver.check_assuming(&[is_below])?, Answer::Sat);
    assert_eq!(solver.value(mode)?, Value::RoundingMode(RoundingMode::TowardNegative));
    let Value::Float(value) = solver.value(half)? else { panic!("not a float") };
    assert_eq!((value.to_bits(), value.to_string()), (0xb556u32.into(), "-0.3335".into()));
    Ok(())
}

#[test]
fn strings_match_regular_expressions_and_come_back_unchanged() -> Result<(), Error> {
    let mut solver = Solver::new();
    assert_eq!(solver.string("\u{30000}"), Err(Error::BadCharacter(0x30000)));
    solver.push();
    let (strings, regexes) = (solver.string_sort(), solver.regex_sort());
    solver.pop()?;
    let (code, [low, high]) = (solver.declare_const("code", strings)?, ["0", "9"]);
    let ends = [solver.string(low)?, solver.string(high)?];
    let digit = solver.apply(Op::ReRange, &ends)?;
    let digits = solver.apply(Op::ReLoop { least: 3, most: 3 }, &[digit])?;
    let anything = solver.apply(Op::ReAll, &[])?;
    assert_eq!([solver.sort_of(digits)?, solver.sort_of(anything)?], [regexes; 2]);
    assert!(matches!(solver.apply(Op::StrInRe, &[digits, code]), Err(Error::IllSorted(_))));
    let (number, seven) = (solver.apply(Op::StrToInt, &[code])?, solver.int(7));
    let facts =
        [solver.apply(Op::StrInRe, &[code, digits])?, solver.apply(Op::Eq, &[number, seven])?];
    let odd = SmtString::from_iter("\\u{61}\"".chars().map(u32::from).chain([0, 0xd800, 0x2ffff]));
    let literal = solver.string(odd.clone())?;
    assert_eq!(solver.check_assuming(&facts)?, Answer::Sat);
    assert_eq!(solver.value(code)?, Value::String("007".into()));
    assert_eq!(solver.value(literal)?, Value::String(odd));
    Ok(())
}

#[test]
fn sequences_come_back_as_their_items() -> Result<(), Error> {
    let mut solver = Solver::new();
    let (one, empty) = (solver.int(1), solver.empty_seq(solver.int_sort())?);
    let (unit, row) = (solver.apply(Op::SeqUnit, &[one])?, solver.seq_sort(solver.int_sort())?);
    let rows = [solver.apply(Op::SeqUnit, &[empty])?, solver.apply(Op::SeqUnit, &[unit])?];
    let (given, sort) = (solver.apply(Op::SeqConcat, &rows)?, solver.seq_sort(row)?);
    assert!(matches!(solver.apply(Op::SeqConcat, &[given, unit]), Err(Error::IllSorted(_))));
    let unknown = solver.declare_const("unknown", sort)?;
    let reversed = solver.apply(Op::SeqRev, &[unknown])?;
    let equation = solver.apply(Op::Eq, &[reversed, given])?;
    assert_eq!(solver.check_assuming(&[equation])?, Answer::Sat);
    let expected = [vec![Value::Int(1.into())], Vec::new()].map(Value::Seq);
    assert_eq!(solver.value(unknown)?, Value::Seq(expected.into()));
    Ok(())
}

#[test]
fn sets_are_counted_and_listed() -> Result<(), Error> {
    let mut solver = Solver::new();
    let bits = solver.bitvec_sort(2)?;
    let sort = solver.set_sort(bits)?;
    let (set, zero, three) =
        (solver.declare_const("set", sort)?, solver.bitvec(2, 0)?, solver.int(3));
    let (size, has_zero) =
        (solver.apply(Op::SetCard, &[set])?, solver.apply(Op::SetMember, &[zero, set])?);
    let facts = [solver.apply(Op::Ge, &[size, three])?, solver.apply(Op::Not, &[has_zero])?];
    let (empty, all) =
        (solver.empty_set(bits)?, solver.const_array(solver.int_sort(), solver.bool(true))?);
    assert_eq!(solver.members(set), Err(Error::NoModel));
    assert_eq!(solver.check_assuming(&facts)?, Answer::Sat);
    let expected = [1u32, 2, 3].map(|value| Value::BitVec { width: 2, value: value.into() });
    assert_eq!(solver.members(set)?, Some(expected.into()));
    assert_eq!((solver.members(empty)?, solver.members(all)?), (Some(Vec::new()), None));
    assert!(matches!(solver.members(size), Err(Error::IllSorted(_))));
    let is_larger = solver.apply(Op::Gt, &[size, three])?;
    assert_eq!(solver.check_assuming(&[facts[1], is_larger])?, Answer::Unsat);
    assert_eq!(solver.unsat_core()?, [facts[1], is_larger]);
    Ok(())
}

#[test]
fn terms_outlive_the_scope_that_they_were_made_in() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.push();
    let sort = solver.declare_sort("U");
    let (f, a) = (solver.declare_fun("f", &[sort], sort)?, solver.declare_const("a", sort)?);
    let image = solver.call(f, &[a])?;
    let moves = solver.apply(Op::Distinct, &[image, a])?;
    solver.assert(moves)?;
    assert_eq!(solver.check(), Answer::Sat);
    assert_ne!(solver.value(image)?, solver.value(a)?);
    solver.pop()?;
    assert_eq!(solver.value(a), Err(Error::NoModel));
    let stays = solver.apply(Op::Not, &[moves])?;
    assert_eq!(solver.display(stays)?, "(not (distinct (f a) a))");
    assert_eq!(solver.check_assuming(&[stays])?, Answer::Sat);
    assert_eq!(solver.value(image)?, solver.value(a)?);
    Ok(())
}

#[test]
fn values_of_any_size_come_back_unchanged() -> Result<(), Error> {
    let mut solver = Solver::new();
    let big = -(BigInt::from(1) << 200u32) - 5i32;
    let terms = [
        solver.int(big.clone()),
        solver.int(0),
        solver.real(big.clone(), -6)?,
        solver.bitvec(12, -1)?,
    ];
    let array = solver.const_array(solver.int_sort(), solver.bool(true))?;
    assert_eq!(solver.check(), Answer::Sat);
    let expected = [
        Value::Int(big.clone()),
        Value::Int(0.into()),
        Value::Real(BigRational::new(big, (-6).into())),
        Value::BitVec { width: 12, value: 4095u32.into() },
    ];
    assert_eq!(terms.map(|term| solver.value(term).unwrap()), expected);
    assert_eq!(solver.value(array)?, Value::Text("((as const (Array Int Bool)) true)".into()));
    Ok(())
}

/// Stops at every point of the work in turn, and then lets the same solver finish.
#[test]
fn a_stopped_solver_stays_usable_on_any_thread() -> Result<(), Error> {
    let mut solver = Solver::new();
    let byte = solver.bitvec_sort(6)?;
    let [a, b] = ["a", "b"].map(|name| solver.declare_const(name, byte).unwrap());
    let (quotient, remainder) =
        (solver.apply(Op::BvUdiv, &[a, b])?, solver.apply(Op::BvUrem, &[a, b])?);
    let product = solver.apply(Op::BvMul, &[quotient, b])?;
    let sum = solver.apply(Op::BvAdd, &[product, remainder])?;
    let wrong = solver.apply(Op::Distinct, &[sum, a])?;
    solver.assert(wrong)?;
    for limit in (1..3000).step_by(37) {
        solver.set_option("reproducible-resource-limit", &limit.to_string())?;
        let answer = solver.check();
        assert!(
            answer == Answer::Unknown(Reason::ResourceLimit)
                || (answer == Answer::Unsat && limit > 100)
        );
    }
    solver.set_option("reproducible-resource-limit", "0")?;
    assert_eq!(std::thread::spawn(move || solver.check()).join().unwrap(), Answer::Unsat);
    Ok(())
}

#[test]
fn objectives_last_as_long_as_their_scopes() -> Result<(), Error> {
    let mut solver = Solver::new();
    let exactly = |value: i64| Bound::Exact(BigRational::from(BigInt::from(value)));
    let (x, one, nine) =
        (solver.declare_const("x", solver.int_sort())?, solver.int(1), solver.int(9));
    let (in_range, is_one) =
        (solver.apply(Op::Le, &[one, x, nine])?, solver.apply(Op::Eq, &[x, one])?);
    solver.assert(in_range)?;
    assert!(matches!(solver.minimize(in_range), Err(Error::IllSorted(_))));
    assert!(matches!(solver.assert_soft(is_one, x, "wish"), Err(Error::IllSorted(_))));
    let greatest = solver.maximize(x)?;
    assert_eq!(solver.optimum(greatest), Err(Error::NoOptimum));
    assert_eq!(Solver::new().optimum(greatest), Err(Error::ForeignHandle));

    solver.push();
    let wish = solver.assert_soft(is_one, nine, "wish")?;
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.optimum(wish)?.value(), Some(&exactly(9)));
    solver.set_option("opt.priority", "box")?;
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.optimum(wish)?.value(), Some(&exactly(0)));
    solver.pop()?;

    assert_ne!(solver.assert_soft(is_one, one, "wish")?, wish);
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.optimum(wish), Err(Error::NoOptimum));
    assert_eq!(solver.optimum(greatest)?.value(), Some(&exactly(9)));
    assert_eq!(solver.value(x)?, Value::Int(9.into()));
    Ok(())
}

#[test]
fn handles_of_a_temporary_scope_end_with_it_and_no_others_do() -> Result<(), Error> {
    let mut solver = Solver::new();
    let x = solver.declare_const("x", solver.int_sort())?;
    let mut stale = Vec::new();
    for round in 0..50 {
        solver.push_temporary();
        let list = Datatype::new("L")
            .constructor("end", &[])
            .constructor("link", &[("next", FieldSort::Member(0))]);
        let sort = solver.declare_datatypes(&[list])?[0];
        let (link, l) = (solver.constructors(sort)?[1].test, solver.declare_const("l", sort)?);
        let is_link = solver.call(link, &[l])?;
        solver.push();
        let bound = solver.parse_term(&format!("(= x (+ (dt.size l) {round}))"), &[])?;
        solver.pop()?;
        assert_eq!(solver.check_assuming(&[is_link, bound])?, Answer::Sat);
        assert!(matches!(solver.value(x)?, Value::Int(value) if value > (round + 1).into()));
        assert!(stale.iter().all(|&term| solver.display(term) == Err(Error::ForeignHandle)));
        solver.pop()?;
        assert_eq!(
            (solver.constructors(sort), solver.call(link, &[])),
            (Err(Error::ForeignHandle), Err(Error::ForeignHandle))
        );
        stale.extend([l, bound]);
    }
    assert_eq!(solver.display(x)?, "x");
    solver.run("(reset)")?;
    assert_eq!(solver.display(x), Err(Error::ForeignHandle));
    Ok(())
}

#[test]
fn siblings_share_what_came_before_them_and_work_on_other_threads() -> Result<(), Error> {
    let mut first = Solver::new();
    first.run("(declare-const x Int)(define-fun-rec up ((n Int)) Int (ite (<= n 0) 0 (+ 2 (up (- n 1)))))")?;
    let mut second = first.sibling();
    let [mine, theirs] =
        [&mut first, &mut second].map(|own| own.declare_const("y", own.int_sort()).unwrap());
    assert_eq!(
        (first.import(&second, theirs), second.display(mine)),
        (Err(Error::ForeignHandle), Err(Error::ForeignHandle))
    );
    let goal = second
        .parse_term("(exists ((w (_ BitVec 3))) (and (= (up x) 6) (= (ubv_to_int w) x)))", &[])?;
    let copy = first.import(&second, goal)?;
    let answer = std::thread::spawn(move || second.check_assuming(&[goal])).join().unwrap()?;
    assert_eq!((answer, first.check_assuming(&[copy])?), (Answer::Sat, Answer::Sat));
    assert_eq!(first.run("(get-value (x))")?, "((x 3))\n");
    Ok(())
}

#[test]
fn a_term_keeps_its_meaning_after_its_scope() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.run("(declare-const n Int)(assert (= n 3))")?;
    solver.push();
    solver.run("(define-fun-rec down ((k Int)) Int (ite (<= k 0) 0 (down (- k 1))))")?;
    let claims =
        ["(= (^ 2 n) 9)", "(= (down n) 1)"].map(|text| solver.parse_term(text, &[]).unwrap());
    solver.pop()?;
    for claim in claims {
        assert_eq!(solver.check_assuming(&[claim])?, Answer::Unsat);
    }
    Ok(())
}

#[test]
fn a_definition_counts_for_earlier_assertions_and_comes_once() -> Result<(), Error> {
    let mut solver = Solver::new();
    let f = solver.declare_fun("f", &[solver.int_sort()], solver.int_sort())?;
    let (n, zero) = (solver.declare_const("n", solver.int_sort())?, solver.int(0));
    assert_eq!(solver.run("(assert (= (f 1) 1))(check-sat)")?, "sat\n");
    assert!(matches!(solver.define_recursive(&[(f, &[], zero)]), Err(Error::IllSorted(_))));
    solver.define_recursive(&[(f, &[n], zero)])?;
    assert!(matches!(solver.define_recursive(&[(f, &[n], n)]), Err(Error::IllSorted(_))));
    assert_eq!(solver.check(), Answer::Unsat);
    Ok(())
}

#[test]
fn a_quantifier_can_be_put_inside_itself() -> Result<(), Error> {
    let mut solver = Solver::new();
    let (p, x) = (
        solver.declare_const("p", solver.bool_sort())?,
        solver.declare_const("x", solver.int_sort())?,
    );
    let body = solver.parse_term("(= p (> x 0))", &[])?;
    let some = solver.exists(&[x], body, &[])?;
    let nested = solver.substitute(some, &[(p, some)])?;
    let denial = solver.apply(Op::Not, &[nested])?;
    assert_eq!(solver.check_assuming(&[denial])?, Answer::Unsat);
    let View::Exists(outer) = solver.view(nested)? else { panic!() };
    let View::Apply(Op::Eq, sides) = solver.view(outer.body)? else { panic!() };
    assert!(
        matches!(solver.view(sides[0])?, View::Exists(inner) if inner.variables != outer.variables)
    );
    assert!(matches!(solver.forall(&[x, x], body, &[]), Err(Error::IllSorted(_))));
    Ok(())
}

/// The search may have given its own values to constants that differ.
#[test]
fn a_value_of_an_uninterpreted_sort_can_be_asserted() -> Result<(), Error> {
    let mut solver = Solver::new();
    let names: Vec<String> = (0..40).map(|at| format!("u{at}")).collect();
    let declarations: String =
        names.iter().map(|name| format!("(declare-const {name} U)")).collect();
    solver.run(&format!(
        "(declare-sort U 0){declarations}(assert (distinct {}))(check-sat)",
        names.join(" ")
    ))?;
    let [a, b] = ["u0", "u1"].map(|name| solver.parse_term(name, &[]).unwrap());
    let value = solver.evaluate(b)?;
    let swapped = solver.apply(Op::Eq, &[a, value])?;
    assert_eq!(solver.check_assuming(&[swapped])?, Answer::Sat);
    assert_eq!(solver.evaluate(a)?, value);
    Ok(())
}

#[test]
fn wrong_text_and_wrong_datatypes_are_errors_and_change_nothing() -> Result<(), Error> {
    let mut solver = Solver::new();
    for text in ["", "(+ 1", "1 2", "1) (2", "(! y :named z)", "(let ((a 1)) (+ a true))"] {
        assert!(matches!(solver.parse_term(text, &[]), Err(Error::Script(_))), "{text}");
    }
    let failed = solver.run("(assert false)\n(assert a)(push)");
    assert!(
        matches!(failed, Err(Error::Script(message)) if message.starts_with("line 2 column 9: unknown symbol 'a'"))
    );
    assert_eq!((solver.pop(), solver.check()), (Err(Error::NoScope), Answer::Unsat));
    for fields in [&[("next", FieldSort::Member(0))], &[("other", FieldSort::Member(1))]] {
        let endless = Datatype::new("D").constructor("make", fields);
        assert!(matches!(solver.declare_datatypes(&[endless]), Err(Error::IllSorted(_))));
    }
    let unit = solver.declare_datatypes(&[Datatype::new("D").constructor("make", &[])])?[0];
    assert_eq!((solver.parse_sort("D")?, solver.constructors(unit)?.len()), (unit, 1));
    Ok(())
}

#[test]
fn names_end_with_their_scope_though_its_definitions_stay() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.push();
    let old = solver.declare_const("x", solver.int_sort())?;
    let f = solver.declare_fun("f", &[solver.int_sort()], solver.int_sort())?;
    solver.define_recursive(&[(f, &[old], old)])?;
    solver.run("(declare-sort-parameter T)(declare-fun g (T) Int)(declare-const y Int)")?;
    let claim = solver.parse_term("(distinct (f (g y)) (g y))", &[])?;
    solver.pop()?;
    let new = solver.declare_const("x", solver.int_sort())?;
    assert_eq!(solver.parse_term("x", &[])?, new);
    assert_eq!(solver.run("(declare-const y Bool)(declare-const g Int)(check-sat)")?, "sat\n");
    assert_eq!(solver.check_assuming(&[claim])?, Answer::Unsat);
    Ok(())
}

#[test]
fn methods_and_text_see_the_same_core() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.run("(declare-const x Int)(declare-const p Bool)")?;
    let [p, above, below] =
        ["p", "(> x 0)", "(< x 0)"].map(|text| solver.parse_term(text, &[]).unwrap());
    assert_eq!(solver.check_assuming(&[p, above, below])?, Answer::Unsat);
    assert_eq!(solver.run("(get-unsat-assumptions)")?, "((> x 0) (< x 0))\n");
    assert_eq!(solver.unsat_core()?, [above, below]);
    assert_eq!(solver.run("(check-sat-assuming ((< x 0) (> x 7) p))")?, "unsat\n");
    let core = solver.unsat_core()?;
    assert_eq!(core, [below, solver.parse_term("(> x 7)", &[])?]);
    Ok(())
}

#[test]
fn a_set_that_is_a_formula_is_listed_or_refused() -> Result<(), Error> {
    let mut solver = Solver::new();
    let small = "(store (lambda ((v (_ BitVec 8))) (bvult v #x02)) #x00 false)";
    let small = solver.parse_term(small, &[])?;
    let large = solver.parse_term("(lambda ((v Int)) (< 0 v 3))", &[])?;
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.members(small)?, Some(vec![Value::BitVec { width: 8, value: 1u8.into() }]));
    assert!(matches!(solver.members(large), Err(Error::Unsupported(_))));
    Ok(())
}

#[test]
fn objectives_of_methods_and_of_text_stay_apart() -> Result<(), Error> {
    let mut solver = Solver::new();
    let x = solver.declare_const("x", solver.int_sort())?;
    solver.run("(assert (< x 10))(minimize 1)")?;
    let greatest = solver.maximize(x)?;
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.optimum(greatest)?.value(), Some(&Bound::Exact("9".parse().unwrap())));
    Ok(())
}

#[test]
fn loading_tells_which_assertions_are_new() -> Result<(), Error> {
    let mut solver = Solver::new();
    assert_eq!(solver.load("(declare-const p Bool)(assert p)(push)(assert p)")?, 0..2);
    assert_eq!(solver.load("(define-fun-rec f ((n Int)) Int n)(assert p)")?, 2..3);
    assert_eq!(solver.load("(pop)(assert p)(assert p)")?, 1..3);
    assert_eq!(solver.load("(reset-assertions)(assert true)")?, 0..1);
    assert_eq!(solver.load("(reset)")?, 0..0);
    Ok(())
}

#[test]
fn a_displayed_variable_hides_no_constant() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.declare_const("x!0", solver.int_sort())?;
    let formula = solver.parse_term("(exists ((y Int)) (> y x!0))", &[])?;
    assert_eq!(solver.display(formula)?, "(exists ((x!0! Int)) (> x!0! x!0))");
    Ok(())
}

#[test]
fn looking_at_other_terms_keeps_no_axiom() -> Result<(), Error> {
    for declaration in
        ["(declare-const w (_ BitVec k))", "(define-fun-rec f ((n Int)) Int (+ k (f n)))"]
    {
        let mut solver = Solver::new();
        solver.run(&format!("(declare-const k Int)(assert (< k 9))(push){declaration}"))?;
        let is_negative = solver.parse_term("(< k 0)", &[])?;
        assert_eq!(solver.assertions()?.len(), 1);
        assert!(solver.function_named("k").is_some());
        solver.pop()?;
        assert_eq!(solver.axioms(), []);
        assert_eq!(solver.check_assuming(&[is_negative])?, Answer::Sat);
    }
    Ok(())
}
