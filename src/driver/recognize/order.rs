//! Recognising a recursive definition of a Knuth-Bendix order.
//!
//! The weights are read from the body, and the precedence is found by trying each pair of heads.
//! The definition is then shown to agree with that order, by induction over pairs of trees.

use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::term::{Args, Linear, MAX_WEIGHT, Op, Order, Shape, Sort, Term, Visit};
use rustc_hash::FxHashMap;

/// Takes a function applied to its parameters, and its body.
pub(super) fn recognize(driver: &mut Driver, call: Term, body: Term) -> Outcome<Option<Shape>> {
    let terms = &*driver.terms;
    let &[a, b] = terms.args(call) else { return Ok(None) };
    let sort = terms.sort(a);
    let mut fields = terms.sorts.constructors(sort).iter().flat_map(|c| &c.fields);
    let is_algebra = terms.sorts.is_datatype(sort) && fields.all(|field| field.sort == sort);
    if !is_algebra || terms.sort(b) != sort || terms.sort(call) != Sort::BOOL {
        return Ok(None);
    }
    for (sides, is_converse) in [([a, b], false), ([b, a], true)] {
        let solver = driver.solver(Vec::new());
        if let Some(order) = (Reader { driver, solver, call, body, sides }).order()? {
            return Ok(Some(Shape::Order { order, is_converse }));
        }
    }
    Ok(None)
}

struct Reader<'a, 'd> {
    driver: &'a mut Driver<'d>,
    solver: Box<dyn Subsolver>,
    call: Term,
    body: Term,
    /// The parameters, the supposedly smaller one first.
    sides: [Term; 2],
}

impl Reader<'_, '_> {
    /// Guesses weights and precedence, and proves by induction that the definition agrees with
    /// them.
    fn order(&mut self) -> Outcome<Option<Order>> {
        let sort = self.driver.terms.sort(self.sides[0]);
        let count = self.driver.terms.sorts.constructors(sort).len() as u32;
        let Some(mut weights) = self.weights(count)? else { return Ok(None) };
        let is_last = |&(n, weight): &(u32, u32)| {
            weight == 0 && self.driver.terms.sorts.constructors(sort)[n as usize].fields.len() == 1
        };
        weights.sort_by_key(is_last);
        let Ok(draft) = Order::new(&self.driver.terms.sorts, sort, &weights) else {
            return Ok(None);
        };
        let draft = self.driver.terms.intern_order(draft);
        let pairs = || (0..count).flat_map(|c| (0..count).map(move |d| [c, d]));
        // Constructors whose trees never have the same weight may come in either order.
        let mut precedes = Vec::new();
        for pair in pairs().filter(|[c, d]| c != d) {
            let ([a, b], case) = self.case(pair)?;
            let tie = [(a, b), (b, a)].map(|(a, b)| self.driver.terms.is_lighter(draft, a, b));
            let mut formulas = Vec::from(tie.map(|lighter| self.driver.terms.not(lighter)));
            formulas.push(case);
            if !self.is_contradictory(formulas)? {
                precedes.push(pair);
            }
        }
        let mut ranked = Vec::new();
        while let Some(at) = weights
            .iter()
            .position(|&(d, _)| !weights.iter().any(|&(c, _)| precedes.contains(&[c, d])))
        {
            ranked.push(weights.remove(at));
        }
        let Ok(order) = Order::new(&self.driver.terms.sorts, sort, &ranked) else {
            return Ok(None);
        };
        let below = Op::Below(self.driver.terms.intern_order(order.clone()));
        for pair in pairs() {
            let (trees, case) = self.case(pair)?;
            let (recursion, is_converse) =
                (self.driver.terms.op(self.call), self.driver.terms.args(self.call) != self.sides);
            let case = self.driver.terms.transform(
                case,
                &mut FxHashMap::default(),
                self.driver.budget,
                |terms, term, _| {
                    let is_field = |side| trees.iter().any(|&tree| terms.args(tree).contains(side));
                    Ok(match terms.matches(recursion, term) {
                        Some([a, b]) if is_field(&a) && is_field(&b) => Visit::Become(
                            terms.make(below, &if is_converse { [b, a] } else { [a, b] }),
                        ),
                        _ => Visit::Descend,
                    })
                },
            )?;
            let sides = [case, self.driver.terms.make(below, &trees)];
            let differ = self.driver.terms.make(Op::Xor, &sides);
            if !self.is_contradictory(vec![differ])? {
                return Ok(None);
            }
        }
        Ok(Some(order))
    }

    fn is_contradictory(&mut self, formulas: Vec<Term>) -> Outcome<bool> {
        self.solver.push();
        for formula in formulas {
            self.solver.assert(formula);
        }
        let reply = self.driver.ask(&mut self.solver, &[])?;
        self.solver.pop();
        Ok(matches!(reply, Reply::Unsat(_)))
    }

    fn body_at(&mut self, trees: [Term; 2]) -> Outcome<Term> {
        let replacements = self.sides.into_iter().zip(trees).collect();
        let case = self.driver.terms.substitute(self.body, replacements, self.driver.budget)?;
        self.driver.rewrite(case)
    }

    /// Trees with these heads, and the body at them.
    fn case(&mut self, heads: [u32; 2]) -> Outcome<([Term; 2], Term)> {
        let sort = self.driver.terms.sort(self.sides[0]);
        let trees = heads.map(|head| {
            let arity = self.driver.terms.sorts.constructors(sort)[head as usize].fields.len();
            let fields: Args = (0..arity).map(|_| self.driver.terms.fresh_constant(sort)).collect();
            self.driver.terms.make_sorted(Op::Construct(head), &fields, sort)
        });
        Ok((trees, self.body_at(trees)?))
    }

    /// Each constructor with its coefficient, in the first comparison of measures.
    fn weights(&mut self, count: u32) -> Outcome<Option<Vec<(u32, u32)>>> {
        let sort = self.driver.terms.sort(self.sides[0]);
        let trees = [(); 2].map(|()| self.driver.terms.fresh_constant(sort));
        let body = self.body_at(trees)?;
        for atom in self.driver.terms.subterms(&[body], |_| true, self.driver.budget)? {
            let Some([a, b]) = self.driver.terms.matches(Op::Le, atom) else { continue };
            let sum = Linear::difference(self.driver.terms, a, b);
            let weights = (0..count).map(|n| {
                let weight =
                    sum.coefficient(self.driver.terms.make(Op::Count(sort, n), &trees[..1])).abs();
                (n, weight.to_f64() as u32)
            });
            let weights: Vec<(u32, u32)> = weights.collect();
            if (1..=MAX_WEIGHT)
                .contains(&weights.iter().map(|&(_, weight)| weight).fold(0, u32::max))
            {
                return Ok(Some(weights));
            }
        }
        Ok(None)
    }
}
