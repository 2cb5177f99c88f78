//! Every rule, against the evaluator.
//!
//! Random terms over tiny sorts are rewritten one step at a time. Both sides of each step are then
//! evaluated at every value of their constants (for numbers, at a handful).

use super::rewriter::step;
use super::*;
use crate::base::{Budget, Random};
use crate::model::{Definitions, Model, Value};
use crate::num::{Bits, Float, Format, Rational, Rounding};
use crate::term::{Constructor, Field, Op, Sort, SortKind, Term, Terms, TheoryId};
use std::collections::{BTreeMap, BTreeSet};

const MAX_POINTS: usize = 600;
const ARGUMENT_TRIES: usize = 100;

struct Bench {
    terms: Terms,
    random: Random,
    pool: Vec<Term>,
    list: Sort,
    array: Sort,
    checked: BTreeSet<Term>,
}

impl Bench {
    fn new(seed: u64) -> Self {
        let (mut terms, mut random) = (Terms::default(), Random::new(seed));
        let [narrow, wide] = [1 + random.below(2), 1 + random.below(4)]
            .map(|width| terms.sorts.bitvec(width as u32));
        let array = terms.sorts.make(SortKind::Array(narrow, Sort::BOOL)).unwrap();
        terms.sorts.begin_datatypes();
        let head = terms.sorts.declare("List", 0);
        let list = terms.sorts.make(SortKind::Declared(head, [].into())).unwrap();
        let fields = [Sort::BOOL, list].map(|sort| Field { name: "".into(), sort });
        let constructors =
            [Vec::new(), fields.into()].map(|fields| Constructor { name: "".into(), fields });
        terms.sorts.define_datatypes(vec![(head, constructors.into())], false).unwrap();
        let word = terms.sorts.make(SortKind::Sequence(Sort::BOOL)).unwrap();
        let themes: [&[Sort]; 7] = [
            &[wide],
            &[narrow, wide],
            &[Sort::INT, wide],
            &[Sort::INT, Sort::REAL],
            &[array, narrow],
            &[list],
            &[word, Sort::INT],
        ];
        let mut pool = vec![Term::boolean(random.one_in(2)), terms.fresh_constant(Sort::BOOL)];
        for &sort in themes[seed as usize % themes.len()] {
            pool.extend([(); 2].map(|()| terms.fresh_constant(sort)));
            for _ in 0..3 {
                let number = random.below(16) as i64;
                pool.push(match terms.sorts.width(sort) {
                    Some(width) => terms.bits(Bits::from_u64(width, number as u64)),
                    None if sort == Sort::INT => terms.number((number % 7 - 3).into(), sort),
                    None if sort == Sort::REAL => terms.number(Rational::from(number - 8) / &2.into(), sort),
                    None if sort == list => terms.make_sorted(Op::Construct(0), &[], sort),
                    None if sort == word => {
                        let units = pool[..number as usize % 3].iter().map(|&item| terms.make(Op::SeqUnit, &[item]));
                        let units: Vec<Term> = units.collect();
                        terms.join(&units, sort)
                    }
                    None if number < 8 => terms.make_sorted(Op::ConstArray, &[pool[1]], sort),
                    None => {
                        let index = terms.fresh_bound(narrow);
                        build!(terms, (Lambda index (Eq index {terms.bits(Bits::zero(terms.width(index)))})))
                    }
                });
            }
        }
        // Linear terms with offsets, which chance alone seldom builds.
        if let [_, _, x, _, a, b, ..] = pool[..]
            && terms.sort(x) == Sort::INT
            && random.one_in(2)
        {
            pool.extend([
                build!(terms, (Add x a)),
                build!(terms, (Add x (Mul a b))),
                build!(terms, (Add (Mul a x) b)),
                build!(terms, (Ite {pool[1]} a b)),
            ]);
        }
        // The same operands, grouped in two ways.
        if let [_, _, x, y, a, ..] = pool[..]
            && terms.width(x) > 0
            && random.one_in(4)
        {
            let op = [Op::BvAnd, Op::BvOr, Op::BvXor][random.below(3)];
            let last = [y, a][random.below(2)];
            let [xy, ya] = [[x, y], [y, last]].map(|args| terms.make(op, &args));
            pool.extend([[xy, last], [x, ya], [x, y]].map(|args| terms.make(op, &args)));
            // Fields that are packed into a word, unless they overlap.
            let (zero, extra) = (terms.bits(Bits::zero(terms.width(x))), terms.width(x));
            let upper = build!(terms, (Concat x {[zero, a][random.below(2)]}));
            let packed = [upper, build!(terms, (ZeroExtend[extra] y))];
            pool.push(terms.make(op, &packed));
        }
        Self { terms, random, pool, list, array, checked: BTreeSet::new() }
    }

    /// With two tiny formats, one of which includes the other.
    fn of_floats(seed: u64) -> Self {
        let mut bench = Self::new(seed);
        let Self { terms, random, pool, .. } = &mut bench;
        let formats =
            [(2, 2), [(2, 3), (3, 2)][random.below(2)]].map(|(e, p)| Format::new(e, p).unwrap());
        let [narrow, wide] = formats.map(|format| terms.sorts.float(format));
        let sorts =
            [narrow, narrow, wide, terms.sorts.rounding_mode().unwrap(), terms.sorts.bitvec(1)];
        *pool = sorts.map(|sort| terms.fresh_constant(sort)).into();
        let (x, y, bit) = (pool[0], pool[1], pool[4]);
        let mode = terms.mode(Rounding::ALL[random.below(5)]).unwrap();
        for format in [formats[0], formats[0], formats[1]] {
            pool.push(
                terms.float(&Float::nth(format, random.below(format.size() as usize) as u64)),
            );
        }
        let (e, p) = (formats[1].exponent_width(), formats[1].precision());
        let shapes = [
            [x, y].map(|own| build!(terms, (FpNeg own))),
            [x, y].map(|own| build!(terms, (FpConvert[e, p] mode own))),
            [build!(terms, (FpToBits x)), build!(terms, (Concat bit bit))],
            [build!(terms, (FpAbs x)), build!(terms, (FpRoundToIntegral mode y))],
        ];
        pool.extend(shapes[random.below(shapes.len())].into_iter().chain([mode]));
        bench
    }

    fn attempt_on_floats(&mut self) -> Option<Term> {
        use Op::*;
        let named = Op::NAMED.iter().map(|&(_, op)| op).filter(|op| (Fp..=FpToBits).contains(op));
        let indexed =
            [FpConvert(2, 2), FpConvert(2, 3), FpFromBits(2, 2), FpFromSbv(2, 2), FpToSbv(2)];
        let ops: Vec<Op> = named.chain(indexed).collect();
        let op = ops[self.random.below(ops.len())];
        (0..4 * ARGUMENT_TRIES).find_map(|_| self.apply_to_some(op))
    }

    /// With short strings over two letters, and regular expressions both fixed and not.
    fn of_strings(seed: u64) -> Self {
        let mut bench = Self::new(seed);
        let Self { terms, random, pool, .. } = &mut bench;
        let string = terms.sorts.string();
        let [x, y, n, p] =
            [string, string, Sort::INT, Sort::BOOL].map(|own| terms.fresh_constant(own));
        let texts = ["", "a", "b", "ab", "ba", "7"];
        let [u, v] = [(); 2].map(|()| terms.ascii(texts[random.below(texts.len())]));
        let numbers =
            [0, random.below(4) as i64 - 1].map(|own| terms.number(own.into(), Sort::INT));
        let [none, all] = [Op::ReNone, Op::ReAll].map(|op| terms.make_regex(op));
        let [open, fixed] = [y, v].map(|word| build!(terms, (ReOf word)));
        *pool = [&[x, y, u, v, n, p, none, all, open, fixed][..], &numbers].concat();
        let words = [[x, u], [u, x], [x, y]][random.below(3)];
        pool.extend([terms.make(Op::SeqConcat, &words), build!(terms, (SeqLen x))]);
        let parts: [&[Term]; 3] = [&[all, open, all], &[open, all], &[all, fixed, open]];
        pool.push(terms.make(Op::ReConcat, parts[random.below(3)]));
        bench
    }

    fn attempt_on_strings(&mut self) -> Option<Term> {
        use Op::*;
        let named = Op::NAMED.iter().map(|&(_, op)| op);
        let named =
            named.filter(|op| op.is_about_sequences() && !op.takes_function() && *op != SeqUnit);
        let ops: Vec<Op> =
            named.chain([StrInRe; 6]).chain([SeqExtract, Eq, Distinct, Ite]).collect();
        let op = ops[self.random.below(ops.len())];
        (0..4 * ARGUMENT_TRIES).find_map(|_| self.apply_to_some(op))
    }

    fn is_about_arrays(&self) -> bool {
        self.pool.iter().any(|&term| self.terms.sort(term) == self.array)
    }

    /// A random application, if it happens to be well sorted.
    fn attempt(&mut self) -> Option<Term> {
        use Op::*;
        let [i, j] = [(); 2].map(|()| self.random.below(4) as u32);
        let common = [
            Eq,
            Eq,
            Ite,
            Concat,
            BvAdd,
            BvMul,
            BvNot,
            Add,
            Mul,
            IntDiv,
            Store,
            Select,
            Construct(1),
            Extract(i.max(j), i.min(j)),
        ];
        let indexed = [
            ZeroExtend(i),
            SignExtend(i),
            Repeat(i),
            RotateLeft(i),
            RotateRight(i),
            IntToBv(i),
            Field(1, i % 2),
            Is(i % 2),
            Count(self.list, i % 2),
        ];
        let op = match self.random.below(8) {
            0..4 if self.is_about_arrays() => [Store, Store, Select, Ite][i as usize],
            4 if self.is_about_arrays() => [SetUnion, SetInter, SetMinus, Select][i as usize],
            0..3 => common[self.random.below(common.len())],
            3 => indexed[self.random.below(indexed.len())],
            _ => loop {
                let (_, op) = Op::NAMED[self.random.below(Op::NAMED.len())];
                if op.info().owner != TheoryId::Floats && !(SeqMap..=ReOpt).contains(&op) {
                    break op;
                }
            },
        };
        (0..ARGUMENT_TRIES).find_map(|_| self.apply_to_some(op))
    }

    fn apply_to_some(&mut self, op: Op) -> Option<Term> {
        let args: Vec<Term> = (0..=self.random.below(3) + usize::from(op == Op::FpFma))
            .map(|_| self.pool[self.random.below(self.pool.len())])
            .collect();
        let term = if op == Op::Construct(1) {
            self.terms.apply_sorted(op, &args, self.list)
        } else {
            self.terms.apply(op, &args)
        };
        term.ok().filter(|&term| self.terms.width(term) <= 8)
    }

    /// Rewrites to a normal form, checking each step and counting it in `fired`.
    fn normalize(&mut self, term: Term, fired: &mut BTreeMap<&str, usize>) -> Term {
        let args: Vec<Term> =
            self.terms.copy_args(term).into_iter().map(|arg| self.normalize(arg, fired)).collect();
        let term = self.terms.with_args(term, &args);
        if let Some(expansion) = self.terms.expand(term, &Budget::default()).unwrap() {
            return self.normalize(expansion, fired);
        }
        let Some((rule, result)) = step(&mut self.terms, term, true).filter(|_| !args.is_empty())
        else {
            return term;
        };
        assert_eq!(self.terms.sort(term), self.terms.sort(result), "{rule}");
        if self.checked.insert(term) && self.agree_everywhere(rule, term, result) {
            *fired.entry(rule).or_default() += 1;
        }
        self.normalize(result, fired)
    }

    /// False if the two sides could not be compared.
    fn agree_everywhere(&mut self, rule: &str, left: Term, right: Term) -> bool {
        let (mut open, mut below) = (vec![left, right], BTreeSet::new());
        while let Some(term) = open.pop() {
            open.extend(self.terms.args(term).iter().filter(|_| !below.contains(&term)));
            below.insert(term);
        }
        let size = |sort| {
            let sorts = &self.terms.sorts;
            let most = if sort == self.array || sorts.width(sort).is_some() { 16 } else { 7 };
            sorts.size(sort).in_model.min(if sorts.format(sort).is_some() {
                u64::MAX
            } else {
                most
            })
        };
        let constants = below.into_iter().filter(|&term| self.terms.is_constant(term));
        let domains: Vec<(Term, usize)> = constants
            .map(|constant| (constant, size(self.terms.sort(constant)) as usize))
            .collect();
        let points: usize = domains.iter().map(|&(_, size)| size).product();
        points <= MAX_POINTS
            && (0..points).all(|point| {
                let (mut model, mut rest) = (Model::default(), point);
                for &(constant, size) in &domains {
                    let (sort, n) = (self.terms.sort(constant), rest % size);
                    rest /= size;
                    let value = match sort {
                        Sort::INT => Value::Number((n as i64 - 3).into()),
                        Sort::REAL => Value::Number(Rational::from(n as i64 - 3) / &2.into()),
                        _ if self.terms.sorts.is_string(sort) => {
                            let text = self.terms.ascii(["", "a", "b", "7", "ab", "ba", "aba"][n]);
                            let (none, budget) = (Definitions::default(), Budget::default());
                            model.evaluate(&mut self.terms, &none, text, &budget).unwrap()
                        }
                        _ => model.heap.nth(&self.terms.sorts, sort, n as u64),
                    };
                    model.set(constant, value);
                }
                let same = self.terms.make(Op::Eq, &[left, right]);
                let verdict = model
                    .evaluate(&mut self.terms, &Definitions::default(), same, &Budget::default())
                    .unwrap();
                assert_ne!(
                    verdict,
                    Value::Bool(false),
                    "{rule} at point {point} of {:?}",
                    self.terms.op(left)
                );
                verdict == Value::Bool(true)
            })
    }
}

#[test]
fn every_rule_fires_and_keeps_the_meaning() {
    const MIN_FIRINGS: usize = 5;
    let mut fired = BTreeMap::new();
    for seed in 0..2800 {
        let mut bench = Bench::new(seed);
        let limit = bench.pool.len() + 14;
        for _ in 0..100 {
            let Some(term) = bench.attempt() else { continue };
            let normal_form = bench.normalize(term, &mut fired);
            if bench.pool.len() < limit
                && !bench.pool.contains(&normal_form)
                && (!bench.terms.is_value(normal_form) || bench.terms.sort(term) == bench.list)
                && (bench.terms.sort(term) != Sort::BOOL || bench.random.one_in(4))
                && (!bench.is_about_arrays()
                    || bench.terms.sort(term) == bench.array
                    || bench.terms.op(normal_form) == Op::Select)
            {
                bench.pool.push(normal_form);
            }
        }
    }
    for seed in 0..300 {
        let mut bench = Bench::of_floats(seed);
        for _ in 0..30 {
            let Some(term) = bench.attempt_on_floats() else { continue };
            bench.normalize(term, &mut fired);
        }
    }
    for seed in 0..300 {
        let mut bench = Bench::of_strings(seed);
        let limit = bench.pool.len() + 6;
        for _ in 0..30 {
            let Some(term) = bench.attempt_on_strings() else { continue };
            let normal_form = bench.normalize(term, &mut fired);
            if bench.pool.len() < limit && bench.terms.sort(term) != Sort::BOOL {
                bench.pool.push(normal_form);
            }
        }
    }
    // Fewer expressions would be compared in pairs by the rule for all sorts.
    for period in 62..68 {
        let mut bench = Bench::new(0);
        let terms = &mut bench.terms;
        let word = |n: usize| build!(terms, (ReOf {terms.ascii(&(n % period).to_string())}));
        let languages: Vec<Term> = (0..65).map(word).collect();
        let distinct = terms.make(Op::Distinct, &languages);
        bench.normalize(distinct, &mut fired);
    }
    let rules = [
        float::RULES,
        boolean::RULES,
        arith::RULES,
        bitvec_lower::RULES,
        bitvec::RULES,
        array::RULES,
        datatype::RULES,
        sequence::RULES,
        string::RULES,
    ]
    .concat();
    let idle: Vec<&str> = rules
        .into_iter()
        .filter(|rule| fired.get(rule).is_none_or(|&count| count < MIN_FIRINGS))
        .collect();
    assert_eq!(idle, [""; 0], "{fired:?}");
}
