//! Speculating the lemmas that a stuck case needs, by the heuristics of Boyer and Moore ("A
//! Computational Logic", 1979): use a hypothesis and throw it away, replace a term by a variable, and
//! drop what is irrelevant. A step is kept only if the tests find no counterexample to its result.
//!
//! Invariant: if the literals of the case can hold, so can those of each result. So a proof of any
//! result refutes the case.

use super::claim::{Claim, largest_calls};
use super::evidence::{self, Verdict};
use super::goals::Case;
use super::simplify::{simplify, solved_variable};
use super::workspace::{MAX_CLAIM, Workspace};
use crate::base::{Budget, Stop};
use crate::quantifier::recursion::equations::solutions;
use crate::quantifier::recursion::patterns::{self, Images, is_call};
use crate::term::{Args, Linear, Op, Quantified, Sort, Term};
use std::cmp::Reverse;

/// How many instances of universal hypotheses are used, and how many ways to use equations.
const MAX_INSTANCES: usize = 4;
const MAX_STARTS: usize = 8;
/// All subsets of this many occurrences of a variable are tried, or of half as many of another term.
const MAX_OCCURRENCES: usize = 8;
/// After this much work, no further start is tried.
const MAX_WORK: u64 = 500_000;
/// Each step makes the claim more general, and few claims allow more.
const MAX_STEPS: usize = 24;

/// The results, the smallest first.
pub fn generalizations(
    ws: &mut Workspace,
    case: &Case,
    budget: &Budget,
) -> Result<Vec<Claim>, Stop> {
    let pool = [case.literals.clone(), instances(ws, case, budget)?].concat();
    let pool = simplify(ws, &pool, budget)?.literals;
    let mut starts = fertilized(ws, &pool, budget)?;
    starts.truncate(MAX_STARTS);
    starts.push(pool.clone());
    let mut found = Vec::new();
    let end = budget.work() + MAX_WORK;
    for start in starts.into_iter().take_while(|_| budget.work() < end) {
        let literals = simplify(ws, &start, budget)?.literals;
        for drops_first in [false, true] {
            let mut own = Generalizer { ws, budget, literals: literals.clone() };
            if own.ws.occurrences(&literals).len() > MAX_CLAIM
                || evidence::is_satisfied(own.ws, &literals, budget)?
                || drops_first && !own.drop_literal()?
            {
                continue;
            }
            let claim = own.run(drops_first)?;
            found.extend(claim.filter(|own| !found.contains(own)));
        }
    }
    found.sort_by_cached_key(|claim| ws.occurrences(&claim.literals).len());
    Ok(found)
}

/// `literals` as they were written, with an argument that is a remainder made more general.
pub fn with_any_residue(
    ws: &mut Workspace,
    literals: &[Term],
    budget: &Budget,
) -> Result<Option<Claim>, Stop> {
    let mut own = Generalizer { ws, budget, literals: literals.to_vec() };
    if own.abstract_residue()? { own.ws.claim(&own.literals, budget).map(Some) } else { Ok(None) }
}

/// The instances of the universal hypotheses that have a call in common with the literals.
fn instances(ws: &mut Workspace, case: &Case, budget: &Budget) -> Result<Vec<Term>, Stop> {
    let (subterms, mut found) = (ws.ground_subterms(&case.literals, budget)?, Vec::new());
    for &hypothesis in &case.context {
        for pattern in largest_calls(&ws.terms, hypothesis, budget)? {
            if patterns::size(&ws.terms, pattern) > patterns::MAX_PATTERN {
                continue;
            }
            for &term in &subterms {
                let Some(images) = patterns::instance_of(&ws.terms, pattern, term) else {
                    continue;
                };
                let body = Quantified::of(&ws.terms, hypothesis).body;
                let instance = ws.terms.substitute(body, images, budget)?;
                let instance = ws.rewrite(instance, budget)?;
                if !found.contains(&instance) && !case.literals.contains(&instance) {
                    found.push(instance);
                }
            }
        }
    }
    found.truncate(MAX_INSTANCES);
    Ok(found)
}

/// The ways to read `literal` as the replacement of a call.
fn replacements(ws: &mut Workspace, literal: Term) -> Vec<Images> {
    let mut found = solutions(&mut ws.terms, literal);
    found.retain(|&(_, result)| result != Term::TRUE && result != Term::FALSE);
    if let Some([a, b]) = ws.terms.matches(Op::Eq, literal) {
        let is_built =
            |term| matches!(ws.terms.op(term), Op::Construct(_)) && !ws.terms.is_value(term);
        found.extend([(a, b), (b, a)].into_iter().filter(|&(from, _)| is_built(from)));
    }
    found.into_iter().map(|pair| Images::from_iter([pair])).collect()
}

/// Cross-fertilisation: the literals after one equation has been used up on the others, or on one side
/// of them. The first two results use up all equations that they can.
fn fertilized(
    ws: &mut Workspace,
    literals: &[Term],
    budget: &Budget,
) -> Result<Vec<Vec<Term>>, Stop> {
    let mut found = Vec::new();
    for prefers_last in [false, true] {
        let mut current = literals.to_vec();
        loop {
            let mut results = fertilized_once(ws, &current, budget)?.into_iter();
            let Some(next) = (if prefers_last { results.next_back() } else { results.next() })
            else {
                break;
            };
            current = next;
        }
        found.push(current);
    }
    found.extend(fertilized_once(ws, literals, budget)?);
    let mut seen = rustc_hash::FxHashSet::from_iter([literals.to_vec()]);
    found.retain(|own| seen.insert(own.clone()));
    Ok(found)
}

fn fertilized_once(
    ws: &mut Workspace,
    literals: &[Term],
    budget: &Budget,
) -> Result<Vec<Vec<Term>>, Stop> {
    let mut found = Vec::new();
    for (at, &equation) in literals.iter().enumerate() {
        let others = [&literals[..at], &literals[at + 1..]].concat();
        for images in replacements(ws, equation) {
            let everywhere = ws.replace(&others, &images, budget)?;
            if everywhere == others {
                continue;
            }
            found.push(everywhere);
            for (position, &literal) in others.iter().enumerate() {
                let (atom, false) = ws.terms.as_literal(literal) else { continue };
                let Some(sides) = ws.terms.matches::<2>(Op::Eq, atom) else { continue };
                let changed = ws.replace(&sides, &images, budget)?;
                if changed[0] != sides[0] && changed[1] != sides[1] {
                    for (a, b) in [(changed[0], sides[1]), (sides[0], changed[1])] {
                        let (mut own, equal) = (others.clone(), ws.terms.eq(a, b));
                        own[position] = ws.terms.not(equal);
                        found.push(own);
                    }
                }
            }
        }
    }
    Ok(found)
}

struct Generalizer<'a> {
    ws: &'a mut Workspace,
    budget: &'a Budget,
    literals: Vec<Term>,
}

impl Generalizer<'_> {
    /// A hypothesis that seems irrelevant may be just what allows a term to become a variable, so both
    /// orders of those two steps are worth a try.
    fn run(mut self, drops_first: bool) -> Result<Option<Claim>, Stop> {
        let mut history = Vec::new();
        for _ in 0..MAX_STEPS {
            history.push(self.literals.clone());
            let has_changed = drops_first && self.drop_literal()?
                || self.cancel()?
                || self.abstract_term()?
                || self.drop_literal()?
                || self.eliminate_bound()?
                || self.separate()?;
            if !has_changed {
                break;
            }
        }
        // The variables of a claim have other values, so its tests are a second opinion.
        for literals in history.iter().rev() {
            let literals = simplify(self.ws, literals, self.budget)?.literals;
            let claim = self.ws.claim(&literals, self.budget)?;
            if !evidence::is_satisfied(self.ws, &claim.literals, self.budget)? {
                return Ok(Some(claim));
            }
        }
        Ok(None)
    }

    /// Goes on with `literals` if the tests allow. Returns whether they do.
    fn attempt(&mut self, literals: Vec<Term>) -> Result<bool, Stop> {
        let rewritten = literals.into_iter().map(|own| self.ws.rewrite(own, self.budget));
        let mut literals = rewritten.collect::<Result<Vec<_>, _>>()?;
        // Few tests would give a variable just the value that an equation asks for.
        while let Some((at, images)) = solved_variable(self.ws, &literals, true, self.budget)? {
            literals.remove(at);
            literals = self.ws.replace(&literals, &images, self.budget)?;
        }
        let is_kept = literals != self.literals
            && evidence::test(self.ws, &literals, self.budget)? == Verdict::Contradictory;
        if is_kept {
            self.literals = literals;
        }
        Ok(is_kept)
    }

    fn without(&self, dropped: &[Term]) -> Vec<Term> {
        self.literals.iter().copied().filter(|own| !dropped.contains(own)).collect()
    }

    fn drop_literal(&mut self) -> Result<bool, Stop> {
        let (mut literals, mut has_dropped) = (self.literals.clone(), false);
        literals.sort_by_key(|&own| Reverse(patterns::size(&self.ws.terms, own)));
        for literal in literals {
            has_dropped |= self.literals.len() > 1 && self.attempt(self.without(&[literal]))?;
        }
        Ok(has_dropped)
    }

    /// Where two applications of one operator differ, so do some of their arguments.
    fn cancel(&mut self) -> Result<bool, Stop> {
        let mut pairs = Vec::new();
        for &literal in &self.literals {
            let (atom, false) = self.ws.terms.as_literal(literal) else { continue };
            pairs.extend(self.ws.terms.matches(Op::Eq, atom).map(|sides| ([literal; 2], sides)));
            pairs.extend(self.literals.iter().map(|&other| ([literal, other], [atom, other])));
        }
        for (used, [a, b]) in pairs {
            let terms = &mut self.ws.terms;
            if terms.op(a) != terms.op(b) || !is_call(terms, a) {
                continue;
            }
            let args = terms.copy_args(a).into_iter().zip(terms.copy_args(b));
            let equal: Args = args.map(|(x, y)| terms.eq(x, y)).collect();
            let equal = terms.all(&equal);
            let differ = terms.not(equal);
            if self.attempt([self.without(&used), vec![differ]].concat())? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A variable that does not occur yet.
    fn unused(&mut self, sort: Sort) -> Result<Term, Stop> {
        let used = self.ws.variables_in(&self.literals, self.budget)?;
        let mut pool = (0..).map(|number| self.ws.variable(sort, number));
        Ok(pool.find(|x| !used.contains(x)).unwrap_or(Term::TRUE))
    }

    /// The subterms that a variable could stand for, the largest first, and how often they occur.
    fn subterms(&self) -> Result<Vec<(Term, usize)>, Stop> {
        let (terms, all) = (&self.ws.terms, self.ws.occurrences(&self.literals));
        let mut found = self.ws.ground_subterms(&self.literals, self.budget)?;
        found.retain(|&own| {
            let sort = terms.sort(own);
            // A sum in a comparison is just how that is written.
            let is_sum =
                sort.is_numeric() && (terms.is_value(own) || Linear::looks_through(terms, own));
            let is_argument = |&call: &Term| {
                !matches!(terms.op(call), Op::Add | Op::Le | Op::Eq)
                    && terms.args(call).contains(&own)
            };
            sort != Sort::BOOL && (!is_sum || !terms.is_value(own) && all.iter().any(is_argument))
        });
        found.sort_by_key(|&own| Reverse(patterns::size(terms, own)));
        let count = |term| all.iter().filter(|&&own| own == term).count();
        Ok(found.into_iter().map(|term| (term, count(term))).collect())
    }

    /// Replaces all occurrences of a term by a variable.
    fn abstract_term(&mut self) -> Result<bool, Stop> {
        let mut subterms = self.subterms()?;
        subterms.sort_by_key(|&(_, count)| count == 1);
        for (term, _) in subterms {
            if !self.ws.terms.is_constant(term) {
                let images = Images::from_iter([(term, self.unused(self.ws.terms.sort(term))?)]);
                let literals = self.ws.replace(&self.literals, &images, self.budget)?;
                if self.attempt(literals)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Replaces some occurrences of a term by a variable.
    fn separate(&mut self) -> Result<bool, Stop> {
        if self.ws.occurrences(&self.literals).len() > MAX_CLAIM {
            return Ok(false);
        }
        for (term, count) in self.subterms()? {
            let is_variable = self.ws.is_variable(term);
            if count < 2 || count > MAX_OCCURRENCES / if is_variable { 1 } else { 2 } {
                continue;
            }
            let fresh = self.unused(self.ws.terms.sort(term))?;
            // For a variable, a subset and its complement give the same claim.
            let end: u32 = if is_variable { 1 << (count - 1) } else { (1 << count) - 1 };
            for mut subset in 1..end {
                let literals = self.literals.clone().into_iter();
                let literals =
                    literals.map(|own| self.replace_some(own, [term, fresh], &mut subset));
                let literals = literals.collect();
                if self.attempt(literals)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Each occurrence uses up one bit of `subset`. This recurses, on a term of a small claim.
    fn replace_some(&mut self, term: Term, [from, to]: [Term; 2], subset: &mut u32) -> Term {
        if term == from {
            let is_chosen = *subset & 1 == 1;
            *subset >>= 1;
            return if is_chosen { to } else { from };
        }
        if self.ws.terms.op(term).hides_args() {
            return term;
        }
        let args = self.ws.terms.copy_args(term).into_iter();
        let args: Args = args.map(|arg| self.replace_some(arg, [from, to], subset)).collect();
        self.ws.terms.with_args(term, &args)
    }

    /// Replaces an argument `x mod n` by any integer with that remainder, since a function that counts
    /// modulo `n` need not keep its arguments below it.
    fn abstract_residue(&mut self) -> Result<bool, Stop> {
        for call in self.ws.ground_subterms(&self.literals, self.budget)? {
            let (terms, mut args) = (&self.ws.terms, self.ws.terms.copy_args(call));
            let is_residue =
                |&arg: &Term| terms.matches(Op::Mod, arg).is_some_and(|[_, n]| args.contains(&n));
            let Some(at) = args.iter().position(is_residue).filter(|_| is_call(terms, call)) else {
                continue;
            };
            let (residue, fresh) = (args[at], self.unused(Sort::INT)?);
            let terms = &mut self.ws.terms;
            let ([_, modulus], zero) = (terms.unpack(residue), terms.number(0.into(), Sort::INT));
            let remainder = terms.make(Op::Mod, &[fresh, modulus]);
            let cases = [terms.eq(remainder, residue), terms.eq(modulus, zero)];
            args[at] = fresh;
            let (images, fact) =
                (Images::from_iter([(call, terms.with_args(call, &args))]), terms.any(&cases));
            let literals = self.ws.replace(&self.literals, &images, self.budget)?;
            let literals = [literals, vec![fact]].concat();
            if !evidence::is_satisfied(self.ws, &literals, self.budget)? {
                self.literals = literals;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds up two inequalities, if that rids the literals of a variable.
    fn eliminate_bound(&mut self) -> Result<bool, Stop> {
        let terms = &self.ws.terms;
        let at_most_zero = |&literal: &Term| {
            let (atom, holds) = terms.as_literal(literal);
            let [a, b] =
                terms.matches(Op::Le, atom).filter(|own| terms.sort(own[0]) == Sort::INT)?;
            let sum = if holds {
                Linear::difference(terms, a, b)
            } else {
                Linear::difference(terms, b, a).shifted(1)
            };
            Some((literal, sum))
        };
        let bounds: Vec<(Term, Linear)> = self.literals.iter().filter_map(at_most_zero).collect();
        let count = self.ws.variables_in(&self.literals, self.budget)?.len();
        for (at, (first, a)) in bounds.iter().enumerate() {
            for (second, b) in &bounds[..at] {
                let sum = self.ws.terms.at_most(&a.plus(b, &1.into()), &Linear::default());
                let literals = [self.without(&[*first, *second]), vec![sum]].concat();
                if self.ws.variables_in(&literals, self.budget)?.len() < count
                    && self.attempt(literals)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
