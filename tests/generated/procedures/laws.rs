//! Relations, monotone functions and AC symbols against small finite models.
//!
//! With its sort an enumeration and its axioms spelled out, a case is a ground problem. After `unsat`
//! that must have no model, and after `sat` the solver's model must be one.

use super::{expect, replies, survey};
use crate::generator::Random;
use crate::shrink::members;
use std::collections::BTreeSet;

const FUNCTIONS: &str =
    "(declare-fun R (U U) Bool)(declare-fun f (U) U)(declare-fun g (U U) U)(declare-fun h (U U) U)
(declare-fun Q (U U) Bool)(declare-const a U)(declare-const b U)(declare-const c U)(declare-const d U)";

const REFLEXIVE: &str = "(R x x)";
const IRREFLEXIVE: &str = "(not (R x x))";
const SYMMETRIC: &str = "(=> (R x y) (R y x))";
const ANTISYMMETRIC: &str = "(=> (and (R x y) (R y x)) (= x y))";
const ASYMMETRIC: &str = "(=> (R x y) (not (R y x)))";
const TRANSITIVE: &str = "(=> (and (R y z) (R x y)) (R x z))";
const TOTAL: &str = "(or (R x y) (R y x))";
const CONNEX: &str = "(or (R x y) (= x y) (R y x))";
const PROPERTIES: [&str; 8] =
    [REFLEXIVE, IRREFLEXIVE, SYMMETRIC, ANTISYMMETRIC, ASYMMETRIC, TRANSITIVE, TOTAL, CONNEX];
const PARTIAL: &[&str] = &[REFLEXIVE, ANTISYMMETRIC, TRANSITIVE];
const LINEAR: &[&str] = &[TOTAL, ANTISYMMETRIC, TRANSITIVE];
const RELATIONS: &[&[&str]] = &[
    &[],
    &[TRANSITIVE],
    &[REFLEXIVE, TRANSITIVE],
    PARTIAL,
    LINEAR,
    &[TOTAL, TRANSITIVE],
    &[REFLEXIVE, SYMMETRIC, TRANSITIVE],
    &[IRREFLEXIVE, TRANSITIVE],
    &[ASYMMETRIC, CONNEX, TRANSITIVE],
    &[ASYMMETRIC],
    &[SYMMETRIC, IRREFLEXIVE],
];
const MONOTONE: [&str; 5] = [
    "(=> (R x y) (R (f x) (f y)))",
    "(=> (R x y) (R (g x z) (g y z)))",
    "(=> (R x y) (R (g z x) (g z y)))",
    "(=> (R x y) (R (f y) (f x)))",
    "(=> (and (R x y) (R z w)) (R (g x z) (g y w)))",
];
const ENDLESS: [&str; 5] = [
    "(R x (f x))",
    "(R (f x) x)",
    "(exists ((v U)) (R x v))",
    "(=> (R x y) (and (R x (g x y)) (R (g x y) y)))",
    "(or (R a x) (= a x))",
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Relation,
    Closure,
    Monotone,
    /// Monotone in a strict order, which often takes infinitely many elements.
    StrictlyMonotone,
    /// Monotone from a relation that has no axioms to one that may.
    Lifted,
    /// A relation that contains another.
    Inclusion,
    /// A strict order with axioms that no procedure decides, and no finite model has.
    Endless,
    Semigroup,
}

struct Case {
    axioms: Vec<String>,
    facts: String,
    /// Whether `unknown` is a fault, and the axioms allow a sort of any size.
    is_decided: bool,
}

fn term(random: &mut Random, kind: Kind, depth: usize) -> String {
    let heads = match kind {
        Kind::Relation | Kind::Closure | Kind::Inclusion | Kind::Endless => "f - - - -",
        Kind::Monotone | Kind::StrictlyMonotone => "f f g - -",
        Kind::Lifted => "f f f f g -",
        Kind::Semigroup => "g g g g g g g g g g g g h f - -",
    };
    match if depth == 0 { "-" } else { random.word(heads) } {
        "-" => random.word(if kind == Kind::Semigroup { "a a b b c" } else { "a b c d" }).into(),
        "f" => format!("(f {})", term(random, kind, depth - 1)),
        head => {
            format!("({head} {} {})", term(random, kind, depth - 1), term(random, kind, depth / 2))
        }
    }
}

impl Case {
    fn new(random: &mut Random, kind: Kind) -> Self {
        let is_decided = kind != Kind::Relation || !random.one_in(5);
        let mut axioms: Vec<String> = match kind {
            Kind::Relation if is_decided => {
                random.pick(&RELATIONS[1..]).iter().map(|&own| own.into()).collect()
            }
            Kind::Relation => {
                PROPERTIES.into_iter().filter(|_| random.one_in(3)).map(String::from).collect()
            }
            Kind::Closure => Vec::new(),
            Kind::Monotone => random
                .pick(&RELATIONS[..6])
                .iter()
                .copied()
                .chain([(); 2].map(|()| random.pick(&MONOTONE)))
                .map(String::from)
                .collect(),
            Kind::StrictlyMonotone => {
                let functions =
                    [random.pick(&[0, 3]), random.pick(&[1, 2, 4])].map(|at| MONOTONE[at]);
                let order = random.pick(&RELATIONS[7..9]).iter().copied();
                order.chain(functions).map(String::from).collect()
            }
            Kind::Lifted => {
                let laws = [0, 1 + random.below(2)].map(|at| MONOTONE[at].replacen('R', "Q", 1));
                random.pick(&RELATIONS[..4]).iter().map(|&own| own.into()).chain(laws).collect()
            }
            Kind::Inclusion => {
                let own = random.pick(&RELATIONS[1..]).iter().copied();
                own.chain(["(=> (Q x y) (R x y))"]).map(String::from).collect()
            }
            Kind::Endless => {
                let laws = [random.pick(&ENDLESS[..3]), random.pick(&ENDLESS), MONOTONE[0]];
                let order = random.pick(&RELATIONS[7..9]).iter().copied();
                order.chain(laws).map(String::from).collect()
            }
            Kind::Semigroup => {
                let laws =
                    ["(= (g x y) (g y x))", "(= (g x (g y z)) (g (g x y) z))", "(= (g x c) x)"];
                let laws = &laws[..2 + random.below(2)];
                let second = laws[..2 * random.below(2)].iter().map(|law| law.replace('g', "h"));
                laws.iter().map(|&law| law.into()).chain(second).collect()
            }
        };
        random.shuffle(&mut axioms);
        let heads = match kind {
            Kind::Closure => "R R (_\ttransitive-closure\tR) (_\ttransitive-closure\tR) =",
            Kind::Semigroup => "=",
            Kind::Lifted | Kind::Inclusion => "Q Q R R R =",
            _ => "R R R R R =",
        };
        let literal = |random: &mut Random| {
            let head = random.word(heads);
            // Few random facts about two relations would clash, unless they are of the axioms' shape.
            let (depth, chance_of_not) = match (kind, head) {
                (Kind::Lifted, "Q") => (0, 6),
                (Kind::Lifted, _) => (1, 2),
                _ => (2, 3),
            };
            let atom =
                format!("({head} {} {})", term(random, kind, depth), term(random, kind, depth));
            if random.one_in(chance_of_not) { format!("(not {atom})") } else { atom }
        };
        let fact = |random: &mut Random| match random.one_in(5) {
            true => format!("(assert (or {} {}))\n", literal(random), literal(random)),
            false => format!("(assert {})\n", literal(random)),
        };
        let count = match kind {
            Kind::Semigroup => 5 + random.below(11),
            Kind::Endless => 1 + random.below(3),
            _ => 3 + random.below(12),
        };
        Self { axioms, facts: (0..count).map(|_| fact(random)).collect(), is_decided }
    }

    fn quantified(&self, sort: &str) -> String {
        let axioms = self
            .axioms
            .iter()
            .map(|axiom| format!("(assert (forall ((x U) (y U) (z U) (w U)) {axiom}))\n"));
        format!("{sort}{FUNCTIONS}\n{}{}(check-sat)", axioms.collect::<String>(), self.facts)
    }

    /// An infinite model is not printed. Instantiation, which is complete, must not refute it.
    fn resists_instantiation(&self) -> Result<(), String> {
        let options =
            "(set-option :technique.laws false)(set-option :technique.finite-models false)";
        let script = format!("{options}{}", self.quantified("(declare-sort U 0)"));
        match &crate::common::run(&["--rlimit=1000000"], &script).stdout[..] {
            "sat\n" | "unknown\n" => Ok(()),
            reply => Err(format!("{reply} in\n{script}")),
        }
    }

    /// Over these elements, with all instances, or a sample if there are too many.
    fn ground(&self, random: &mut Random, elements: &[String], functions: &str) -> String {
        let most = (1_500_000 / functions.len()).clamp(20, 1500);
        let constructors: String = elements.iter().map(|element| format!("({element})")).collect();
        let mut script =
            format!("(declare-datatype U ({constructors})){functions}\n{}", self.facts);
        for (n, axiom) in self.axioms.iter().enumerate() {
            let variables: Vec<char> =
                "xyzw".chars().filter(|&variable| axiom.contains(variable)).collect();
            let parameters: String =
                variables.iter().map(|variable| format!("({variable} U)")).collect();
            script += &format!("(define-fun law{n} ({parameters}) Bool {axiom})\n");
            let count = elements.len().pow(variables.len() as u32);
            for number in 0..count.min(most) {
                let number = if count > most { random.below(count) } else { number };
                let digit =
                    |at| format!(" {}", elements[number / elements.len().pow(at) % elements.len()]);
                script += &format!(
                    "(assert (law{n}{}))",
                    (0..variables.len() as u32).map(digit).collect::<String>()
                );
            }
        }
        script + "\n(check-sat)"
    }
}

fn judge(seed: u64, kind: Kind) -> Result<String, String> {
    let mut random = Random(seed);
    let (case, free) = (Case::new(&mut random, kind), "(declare-sort U 0)");
    let is_monotone = matches!(kind, Kind::Monotone | Kind::StrictlyMonotone | Kind::Lifted);
    let answer = replies(&case.quantified(free))?.remove(0);
    match &answer[..] {
        "unsat" => {
            let elements: Vec<String> = (0..4).map(|n| format!("e{n}")).collect();
            for size in 1..=if kind == Kind::Semigroup { 3 } else { 4 } {
                expect(&case.ground(&mut random, &elements[..size], FUNCTIONS), &["unsat"])?;
            }
        }
        "sat" if is_monotone && replies(&(case.quantified(free) + "(get-model)")).is_err() => {
            case.resists_instantiation()?
        }
        "sat" => {
            let model = replies(&(case.quantified(free) + "(get-model)"))?
                .remove(1)
                .replace("(as @U_", "e")
                .replace("(x!0 U)", "#0")
                .replace("(x!1 U)", "#1");
            let model = model
                .replace("() U", "#2")
                .replace(" U)", "")
                .replace("#0", "(x!0 U)")
                .replace("#1", "(x!1 U)")
                .replace("#2", "() U");
            let words = model.split([' ', '(', ')']).filter(|word| word.starts_with('e'));
            let elements: BTreeSet<String> = words.map(String::from).collect();
            expect(
                &case.ground(&mut random, &Vec::from_iter(elements), &members(&model).concat()),
                &["sat"],
            )?;
        }
        _ if case.is_decided => return Err(format!("unknown in\n{}", case.quantified(free))),
        _ => return Ok(answer),
    }
    // A function that both rises and falls has no free model, which is what the integers need.
    let turns = [0, 3].iter().all(|&at| case.axioms.iter().any(|axiom| axiom == MONOTONE[at]));
    if case.is_decided && !turns {
        let sorts = ["(define-sort U () Real)", "(declare-datatype U ((zero) (next (before U))))"];
        let sort = sorts.get(seed as usize % 4).filter(|_| kind == Kind::StrictlyMonotone);
        expect(&case.quantified(sort.unwrap_or(&"(define-sort U () Int)")), &[&answer])?;
    }
    if is_monotone {
        let (elements, sort) =
            (["e0", "e1", "e2"].map(String::from), "(declare-datatype U ((e0) (e1) (e2)))");
        let spelled = replies(&case.ground(&mut random, &elements, FUNCTIONS))?.remove(0);
        expect(&case.quantified(sort), &[&spelled])?;
    }
    for (name, axioms) in [("partial", PARTIAL), ("linear", LINEAR)] {
        if BTreeSet::from_iter(axioms.iter().copied())
            == case.axioms.iter().map(|axiom| &axiom[..]).collect()
        {
            let facts = case.facts.replace("(R ", &format!("((_ {name}-order 3) "));
            expect(&format!("{free}{FUNCTIONS}{facts}(check-sat)"), &[&answer])?;
        }
    }
    Ok(answer)
}

#[test]
fn relations_agree_with_finite_models() {
    survey("relation", crate::seeds(61, 200), &["sat", "unsat"], |seed| {
        judge(seed, Kind::Relation)
    });
}

#[test]
fn transitive_closures_agree_with_finite_models() {
    survey("closure", crate::seeds(62, 100), &["sat", "unsat"], |seed| judge(seed, Kind::Closure));
}

#[test]
fn monotone_functions_agree_with_finite_models() {
    survey("monotone", crate::seeds(63, 100), &["sat", "unsat"], |seed| {
        judge(seed, Kind::Monotone)
    });
}

#[test]
fn strictly_monotone_functions_agree_with_instantiation() {
    survey("strictly-monotone", crate::seeds(107, 40), &["sat", "unsat"], |seed| {
        judge(seed, Kind::StrictlyMonotone)
    });
}

#[test]
fn functions_between_two_relations_agree_with_finite_models() {
    survey("lifted", crate::seeds(110, 60), &["sat", "unsat"], |seed| judge(seed, Kind::Lifted));
}

#[test]
fn inclusions_agree_with_finite_models() {
    survey("inclusion", crate::seeds(111, 60), &["sat", "unsat"], |seed| {
        judge(seed, Kind::Inclusion)
    });
}

#[test]
fn numeric_models_agree_with_instantiation() {
    survey("endless", crate::seeds(112, 40), &["sat", "unsat"], |seed| {
        let case = Case::new(&mut Random(seed), Kind::Endless);
        let script = case.quantified("(set-option :rlimit 6000000)(declare-sort U 0)");
        match &replies(&script)?[0][..] {
            "sat" => case.resists_instantiation().map(|()| "sat".into()),
            "unsat" => Ok("unsat".into()),
            _ => Ok("undecided".into()),
        }
    });
}

#[test]
fn semigroups_agree_with_finite_models() {
    survey("semigroup", crate::seeds(64, 100), &["sat", "unsat"], |seed| {
        judge(seed, Kind::Semigroup)
    });
}
