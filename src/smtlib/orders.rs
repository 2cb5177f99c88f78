//! Knuth-Bendix orders: `declare-kbo`, and the recursive definitions that amount to one.

use super::error::{Cause, Result, error, invalid};
use super::parser::Parser;
use super::symbols::Meaning;
use crate::base::{Budget, Stop};
use crate::engine::is_contradictory;
use crate::rewrite::Rewriter;
use crate::term::{Args, Linear, MAX_WEIGHT, Op, Order, SortKind, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// A definition that takes longer to examine is left as it is.
const MAX_WORK: u64 = 20_000_000;

impl Parser<'_> {
    pub fn declare_kbo(&mut self) -> Result {
        let (name, span) = self.name()?;
        let entries =
            self.list(|this| this.parenthesized(|this| Ok((this.name()?, this.lexer.count()?))))?;
        let owners = |name| {
            self.symbols.meanings(name).filter_map(|meaning| match meaning {
                Meaning::Constructor(head, position) => Some((head, position)),
                _ => None,
            })
        };
        let Some(((first, first_span), _)) = entries.first() else {
            return Err(invalid(span, "an order must list the constructors of a datatype"));
        };
        let coverage = |head| {
            entries
                .iter()
                .filter(|((name, _), _)| owners(*name).any(|(own, _)| own == head))
                .count()
        };
        let head = owners(*first).map(|(head, _)| head).max_by_key(|&head| coverage(head));
        let head = head.ok_or_else(|| invalid(first_span.clone(), "expected a constructor"))?;
        let mut weights = Vec::new();
        for ((name, span), weight) in &entries {
            let Some((_, position)) = owners(*name).find(|&(own, _)| own == head) else {
                return Err(invalid(span.clone(), "expected a constructor of the same datatype"));
            };
            if *weight > MAX_WEIGHT.into() {
                let message = format!("a weight may be at most {MAX_WEIGHT}");
                return Err(error(Cause::Refused, span.clone(), message));
            }
            weights.push((position, *weight as u32));
        }
        let sort = self.terms.sorts.make(SortKind::Declared(head, Box::default()));
        let sort = sort
            .map_err(|_| invalid(span.clone(), "an order needs a datatype without parameters"))?;
        let order = Order::new(&self.terms.sorts, sort, &weights);
        let order = order.map_err(|problem| invalid(span.clone(), problem))?;
        let (op, sides) = (
            Op::Below(self.terms.intern_order(order)),
            [(); 2].map(|()| self.terms.fresh_bound(sort)),
        );
        let body = self.terms.make(op, &sides);
        let func = self.terms.define(self.symbols.spelling(name), &sides, body);
        self.declare(name, span, Meaning::Macro(func))
    }
}

/// Takes a function applied to its parameters, and its body. If that defines a Knuth-Bendix order or
/// its converse, returns a body without recursion.
pub fn recognize(terms: &mut Terms, call: Term, body: Term) -> Option<Term> {
    let [a, b] = terms.matches(terms.op(call), call)?;
    let sort = terms.sort(a);
    let mut fields = terms.sorts.constructors(sort).iter().flat_map(|c| &c.fields);
    let is_algebra = terms.sorts.is_datatype(sort) && fields.all(|field| field.sort == sort);
    if !is_algebra || terms.sort(b) != sort || terms.sort(call) != crate::term::Sort::BOOL {
        return None;
    }
    let budget = Budget::default();
    [[a, b], [b, a]].into_iter().find_map(|sides| {
        let before = terms.mark();
        let mut reader =
            Reader { terms, call, body, sides, rewriter: Rewriter::new(true), budget: &budget };
        let order = budget.within(MAX_WORK, || reader.order());
        terms.truncate(before);
        let order = terms.intern_order(order.ok()???);
        Some(terms.make(Op::Below(order), &sides))
    })
}

struct Reader<'a> {
    terms: &'a mut Terms,
    call: Term,
    body: Term,
    /// The parameters, the supposedly smaller one first.
    sides: [Term; 2],
    rewriter: Rewriter,
    budget: &'a Budget,
}

type Read<T> = std::result::Result<T, Stop>;

impl Reader<'_> {
    /// Guesses weights and precedence, and proves by induction that the definition agrees with them.
    fn order(&mut self) -> Read<Option<Order>> {
        let sort = self.terms.sort(self.sides[0]);
        let count = self.terms.sorts.constructors(sort).len() as u32;
        let Some(mut weights) = self.weights(count)? else { return Ok(None) };
        let is_last = |&(n, weight): &(u32, u32)| {
            weight == 0 && self.terms.sorts.constructors(sort)[n as usize].fields.len() == 1
        };
        weights.sort_by_key(is_last);
        let Ok(draft) = Order::new(&self.terms.sorts, sort, &weights) else { return Ok(None) };
        let draft = self.terms.intern_order(draft);
        let pairs = || (0..count).flat_map(|c| (0..count).map(move |d| [c, d]));
        // Constructors whose trees never have the same weight may come in either order.
        let mut precedes = Vec::new();
        for pair in pairs().filter(|[c, d]| c != d) {
            let ([a, b], case) = self.case(pair)?;
            let tie = [(a, b), (b, a)].map(|(a, b)| self.terms.is_lighter(draft, a, b));
            let mut formulas = Vec::from(tie.map(|lighter| self.terms.not(lighter)));
            formulas.push(case);
            precedes
                .extend((!is_contradictory(self.terms, formulas, self.budget)?).then_some(pair));
        }
        let mut ranked = Vec::new();
        while let Some(at) = weights
            .iter()
            .position(|&(d, _)| !weights.iter().any(|&(c, _)| precedes.contains(&[c, d])))
        {
            ranked.push(weights.remove(at));
        }
        let Ok(order) = Order::new(&self.terms.sorts, sort, &ranked) else { return Ok(None) };
        let below = Op::Below(self.terms.intern_order(order.clone()));
        for pair in pairs() {
            let (trees, case) = self.case(pair)?;
            let (recursion, is_converse) =
                (self.terms.op(self.call), self.terms.args(self.call) != self.sides);
            let case = self.terms.transform(
                case,
                &mut FxHashMap::default(),
                self.budget,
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
            let sides = [case, self.terms.make(below, &trees)];
            let differ = self.terms.make(Op::Xor, &sides);
            if !is_contradictory(self.terms, vec![differ], self.budget)? {
                return Ok(None);
            }
        }
        Ok(Some(order))
    }

    fn body_at(&mut self, trees: [Term; 2]) -> Read<Term> {
        let replacements = self.sides.into_iter().zip(trees).collect();
        let case = self.terms.substitute(self.body, replacements, self.budget)?;
        self.rewriter.rewrite(self.terms, case, self.budget)
    }

    /// Trees with these heads, and the body at them.
    fn case(&mut self, heads: [u32; 2]) -> Read<([Term; 2], Term)> {
        let sort = self.terms.sort(self.sides[0]);
        let trees = heads.map(|head| {
            let arity = self.terms.sorts.constructors(sort)[head as usize].fields.len();
            let fields: Args = (0..arity).map(|_| self.terms.fresh_constant(sort)).collect();
            self.terms.make_sorted(Op::Construct(head), &fields, sort)
        });
        Ok((trees, self.body_at(trees)?))
    }

    /// Each constructor with its coefficient, in the first comparison of measures.
    fn weights(&mut self, count: u32) -> Read<Option<Vec<(u32, u32)>>> {
        let sort = self.terms.sort(self.sides[0]);
        let trees = [(); 2].map(|()| self.terms.fresh_constant(sort));
        let body = self.body_at(trees)?;
        for atom in self.terms.subterms(&[body], |_| true, self.budget)? {
            let Some([a, b]) = self.terms.matches(Op::Le, atom) else { continue };
            let sum = Linear::difference(self.terms, a, b);
            let weights = (0..count).map(|n| {
                let weight =
                    sum.coefficient(self.terms.make(Op::Count(sort, n), &trees[..1])).abs();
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
