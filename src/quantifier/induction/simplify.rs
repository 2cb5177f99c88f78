//! Symbolic evaluation: simplifying literals by the program, by the lemmas, and by each other.
//!
//! Invariant: if the literals can hold together, so can the result. Each step gives a consequence,
//! names a witness, or replaces a variable by a term that it equals.

use super::workspace::Workspace;
use crate::base::{Budget, Needs, Stop, walk};
use crate::quantifier::recursion::equations::{Program, variables_of};
use crate::quantifier::recursion::first_condition;
use crate::quantifier::recursion::patterns::{self, Images, MAX_PATTERN, is_call};
use crate::rewrite::solved_form;
use crate::term::{Args, Op, Quantified, Sort, Term, Terms};

/// The equations need not terminate, so one round uses no more than this many.
const MAX_UNFOLDINGS: usize = 300;
/// What one round finds out about a literal may simplify the others in the next.
const MAX_ROUNDS: usize = 12;
/// Comparing terms in the path order takes time that grows fast with their size.
const MAX_RULE: usize = MAX_PATTERN / 2;

/// Literals in normal form, and the facts that were used up in getting them.
pub struct Simplified {
    pub literals: Vec<Term>,
    /// They relate the variables that have come or gone to the others.
    pub links: Vec<Term>,
}

pub fn simplify(
    ws: &mut Workspace,
    literals: &[Term],
    budget: &Budget,
) -> Result<Simplified, Stop> {
    let (mut literals, mut links) = (literals.to_vec(), Vec::new());
    for _ in 0..MAX_ROUNDS {
        let before = literals.clone();
        literals = conjuncts(ws, literals, &mut links, budget)?;
        while let Some((at, images)) = solved_variable(ws, &literals, false, budget)? {
            links.push(literals.remove(at));
            literals = ws.replace(&literals, &images, budget)?;
        }
        let mut round = Round::new(ws, &literals, budget);
        literals = literals.iter().map(|&own| round.literal(own)).collect::<Result<_, _>>()?;
        if literals.contains(&Term::FALSE) {
            literals = vec![Term::FALSE];
        }
        if literals == before {
            break;
        }
    }
    Ok(Simplified { literals: conjuncts(ws, literals, &mut links, budget)?, links })
}

/// Splits conjunctions, and gives witnesses to the universal formulas that are denied.
fn conjuncts(
    ws: &mut Workspace,
    mut open: Vec<Term>,
    links: &mut Vec<Term>,
    budget: &Budget,
) -> Result<Vec<Term>, Stop> {
    let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    open.reverse();
    while let Some(literal) = open.pop() {
        let literal = ws.rewrite(literal, budget)?;
        let ((atom, holds), terms) = (ws.terms.as_literal(literal), &mut ws.terms);
        match (terms.op(atom), holds) {
            _ if literal == Term::TRUE || !seen.insert(literal) => {}
            (Op::And, true) => open.extend(terms.args(atom).iter().rev()),
            (Op::Or, false) => {
                open.extend(terms.copy_args(atom).iter().rev().map(|&a| terms.not(a)))
            }
            (Op::Forall, false) => {
                let parts = Quantified::of(terms, atom);
                let witnesses = parts.skolem_constants(terms);
                let instance = parts.instance(terms, &witnesses, budget)?;
                open.push(terms.not(instance));
                links.push(terms.not(instance));
            }
            _ => found.push(literal),
        }
    }
    Ok(found)
}

/// The position of a literal that gives the value of a variable, and that value. An equation with a
/// call may be a hypothesis, which is of use in the other direction, so that is a choice.
pub fn solved_variable(
    ws: &mut Workspace,
    literals: &[Term],
    allows_calls: bool,
    budget: &Budget,
) -> Result<Option<(usize, Images)>, Stop> {
    for (at, &literal) in literals.iter().enumerate() {
        let is_variable = |terms: &Terms, x| terms.is_constant(x) && !ws.fixed.contains(&x);
        let Some((x, value)) = solved_form(&mut ws.terms, literal, is_variable) else { continue };
        let parts = ws.terms.subterms(&[value], |_| true, budget)?;
        if !parts.iter().any(|&part| part == x || !allows_calls && is_call(&ws.terms, part)) {
            return Ok(Some((at, Images::from_iter([(x, value)]))));
        }
    }
    Ok(None)
}

struct Round<'a> {
    ws: &'a mut Workspace,
    budget: &'a Budget,
    /// What the literals say of atoms, and of terms that equal a constructor term or a value.
    known: Images,
    results: Images,
    /// The terms that wait for the result of what they were replaced by.
    replaced: Images,
    unfoldings: usize,
}

impl<'a> Round<'a> {
    fn new(ws: &'a mut Workspace, literals: &[Term], budget: &'a Budget) -> Self {
        let (terms, mut known) = (&ws.terms, Images::default());
        for &literal in literals {
            let (atom, holds) = terms.as_literal(literal);
            known.insert(atom, Term::boolean(holds));
            let Some([a, b]) = terms.matches(Op::Eq, literal) else { continue };
            for (call, built) in [(a, b), (b, a)] {
                let is_data = |part| !is_call(terms, part);
                if is_call(terms, call)
                    && (terms.is_value(built) || matches!(terms.op(built), Op::Construct(_)))
                    && patterns::occurrences(terms, built, MAX_PATTERN).into_iter().all(is_data)
                {
                    known.entry(call).or_insert(built);
                }
            }
        }
        let (results, replaced) = Default::default();
        Self { ws, budget, known, results, replaced, unfoldings: 0 }
    }

    /// A literal must not be simplified by what it says itself, or nothing would be left of it.
    fn literal(&mut self, literal: Term) -> Result<Term, Stop> {
        let (atom, _) = self.ws.terms.as_literal(literal);
        let mut own = vec![atom];
        if let Some([a, b]) = self.ws.terms.matches(Op::Eq, literal) {
            let sides = [(a, b), (b, a)].into_iter();
            own.extend(sides.filter(|(a, b)| self.known.get(a) == Some(b)).map(|(a, _)| a));
        }
        let hidden: Vec<_> = own.iter().filter_map(|term| self.known.remove_entry(term)).collect();
        self.results.clear();
        self.replaced.clear();
        walk(literal, |term, needs| {
            if !self.results.contains_key(&term)
                && let Some(result) = self.step(term, needs)?
            {
                self.results.insert(term, result);
            }
            self.budget.spend(2)
        })?;
        // Nor may two literals each be dropped for the other.
        if self.results[&literal] == literal {
            self.known.extend(hidden);
        }
        Ok(self.results[&literal])
    }

    fn need(&self, term: Term, needs: &mut Needs<Term>) -> Option<Term> {
        let result = self.results.get(&term).copied();
        if result.is_none() {
            needs.push(term);
        }
        result
    }

    /// The result for `term`, or `None` while it waits for others.
    fn step(&mut self, term: Term, needs: &mut Needs<Term>) -> Result<Option<Term>, Stop> {
        if let Some(next) = self.replaced.get(&term) {
            // Without a result, the equations have led in a circle.
            return Ok(Some(self.results.get(next).copied().unwrap_or(term)));
        }
        let terms = &mut self.ws.terms;
        let mut next = self.known.get(&term).copied().unwrap_or(term);
        // Triggers must stay as they were written.
        let is_plain = terms.op(term) == Op::Forall && Quantified::of(terms, term).hints.is_empty();
        if next == term && (is_plain || !terms.op(term).hides_args()) {
            let mut args = terms.copy_args(term);
            if needs.wait_for(args.iter().copied().filter(|arg| !self.results.contains_key(arg))) {
                return Ok(None);
            }
            args.iter_mut().for_each(|arg| *arg = self.results[arg]);
            next = terms.with_args(term, &args);
            if is_plain && next != term {
                // The empty substitution gives the new formula variables of its own.
                next = terms.substitute(next, Images::default(), self.budget)?;
            }
        }
        if next == term {
            next = self.ws.rewrite(term, self.budget)?;
        }
        if next == term && is_plain {
            next = distribute(&mut self.ws.terms, term, self.budget)?.unwrap_or(term);
        }
        if next == term && self.unfoldings < MAX_UNFOLDINGS {
            next = self.unfold(term)?.unwrap_or(term);
            self.unfoldings += usize::from(next != term);
        }
        if next == term {
            return Ok(Some(term));
        }
        self.replaced.insert(term, next);
        Ok(self.need(next, needs))
    }

    /// The result of the first equation or lemma that applies to `term`.
    fn unfold(&mut self, term: Term) -> Result<Option<Term>, Stop> {
        let op = self.ws.terms.op(term);
        for at in 0..self.ws.program.equations(op).len() {
            let equation = self.ws.program.equations(op)[at];
            let Some(images) = patterns::instance_of(&self.ws.terms, equation.call, term) else {
                continue;
            };
            if self.decide(equation.guard, &images)? != Some(true) {
                continue;
            }
            let Workspace { terms, program, .. } = &*self.ws;
            // Without a constructor to consume, only a decided condition shows progress.
            let is_general =
                terms.args(equation.call).iter().all(|&x| matches!(terms.op(x), Op::Bound(_)));
            if is_general
                && equation.guard == Term::TRUE
                && let Op::Apply(func) = op
                && program.is_recursive(func)
            {
                let is_wrapper = !program.functions[&func].callees.contains(&func);
                let is_due = match first_condition(terms, equation.result) {
                    Some(condition) => self.decide(condition, &images)?.is_some(),
                    None => is_wrapper,
                };
                if !is_due {
                    continue;
                }
            }
            return self.ws.terms.substitute(equation.result, images, self.budget).map(Some);
        }
        let Workspace { terms, rules, .. } = &mut *self.ws;
        for &[left, right] in rules.get(&op).into_iter().flatten() {
            if let Some(images) = patterns::instance_of(terms, left, term) {
                return terms.substitute(right, images, self.budget).map(Some);
            }
        }
        Ok(None)
    }

    /// The truth of an instance of `condition`, if rewriting or a literal gives it.
    fn decide(&mut self, condition: Term, images: &Images) -> Result<Option<bool>, Stop> {
        let instance = self.ws.terms.substitute(condition, images.clone(), self.budget)?;
        let instance = self.ws.rewrite(instance, self.budget)?;
        let (atom, holds) = self.ws.terms.as_literal(instance);
        Ok(match self.known.get(&atom).copied().unwrap_or(atom) {
            Term::TRUE => Some(holds),
            Term::FALSE => Some(!holds),
            _ => None,
        })
    }
}

/// Splits `∀x. (x = t ∨ p) → q` into `∀x. x = t → q` and `∀x. p → q`. Rewriting solves the first, and
/// the second may be what a hypothesis asks for.
fn distribute(terms: &mut Terms, formula: Term, budget: &Budget) -> Result<Option<Term>, Stop> {
    let Quantified { variables, body, .. } = Quantified::of(terms, formula);
    let mut disjuncts = terms.disjuncts(body);
    let is_binding = |&part: &Term| {
        terms
            .matches::<2>(Op::Eq, part)
            .is_some_and(|sides| sides.iter().any(|x| variables.contains(x)))
    };
    let is_splittable = |&disjunct: &Term| {
        let (atom, holds) = terms.as_literal(disjunct);
        !holds && terms.op(atom) == Op::Or && terms.args(atom).iter().any(is_binding)
    };
    let Some(at) = disjuncts.iter().position(is_splittable) else { return Ok(None) };
    let mut parts = terms.copy_args(terms.as_literal(disjuncts[at]).0);
    for part in &mut parts {
        disjuncts[at] = terms.not(*part);
        let own = Quantified {
            variables: variables.clone(),
            body: terms.any(&disjuncts),
            hints: Args::new(),
        };
        let own = own.forall(terms);
        *part = terms.substitute(own, Images::default(), budget)?;
    }
    Ok(Some(terms.all(&parts)))
}

/// The two sides of a universal equation or literal.
pub fn sides(terms: &Terms, formula: Term) -> Option<[Term; 2]> {
    let is_open = terms.op(formula) == Op::Forall;
    let body = if is_open { Quantified::of(terms, formula).body } else { formula };
    let (atom, holds) = terms.as_literal(body);
    match terms.matches(Op::Eq, body) {
        None if is_call(terms, atom) && terms.sort(atom) == Sort::BOOL => {
            Some([atom, Term::boolean(holds)])
        }
        sides => sides,
    }
}

/// Has simplification use a `lemma` in normal form, if it is an equation with a greater side.
pub fn add_rule(ws: &mut Workspace, lemma: Term, budget: &Budget) -> Result<(), Stop> {
    let Workspace { terms, program, rules, .. } = ws;
    let Some([a, b]) = sides(terms, lemma) else { return Ok(()) };
    if terms.has_quantifier(a) || terms.has_quantifier(b) {
        return Ok(());
    }
    for [left, right] in [[a, b], [b, a]] {
        if is_call(terms, left)
            && [left, right].iter().all(|&side| patterns::size(terms, side) <= MAX_RULE)
            && let variables = variables_of(terms, left, budget)?
            && variables_of(terms, right, budget)?.iter().all(|x| variables.contains(x))
            && is_greater(terms, program, left, right, budget)?
        {
            rules.entry(terms.op(left)).or_default().push([left, right]);
        }
    }
    Ok(())
}

/// The lexicographic path order, in which a function precedes those that call it.
fn is_greater(
    terms: &Terms,
    program: &Program,
    a: Term,
    b: Term,
    budget: &Budget,
) -> Result<bool, Stop> {
    budget.spend(1)?;
    let (ours, theirs) = (terms.args(a), terms.args(b));
    for &arg in ours {
        if arg == b || is_greater(terms, program, arg, b, budget)? {
            return Ok(true);
        }
    }
    if [a, b].iter().any(|&side| matches!(terms.op(side), Op::Bound(_))) {
        return Ok(false);
    }
    let precedence = |term| match terms.op(term) {
        op @ Op::Apply(func) => (program.reachable([func]).len(), op),
        op => (0, op),
    };
    let mut is_above = precedence(a) > precedence(b);
    if terms.op(a) == terms.op(b)
        && let Some((&x, &y)) = ours.iter().zip(theirs).find(|(x, y)| x != y)
    {
        is_above = is_greater(terms, program, x, y, budget)?;
    }
    for &arg in theirs {
        is_above = is_above && is_greater(terms, program, a, arg, budget)?;
    }
    Ok(is_above)
}
