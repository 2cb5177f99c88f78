//! The induction prover. For one constant of a claim, a subsolver takes each constructor in turn,
//! and may assume the claim for the fields of that constructor.
//!
//! It works in passes with growing limits. Whenever a conjecture is proved, it becomes an axiom and
//! the goal is tried again.

use super::claim::{Claim, replace};
use super::conjectures;
use crate::base::{Stop, Technique};
use crate::kernel::{Context, Reply};
use crate::proof::Rule;
use crate::term::{Args, Definition, Linear, Op, Quantified, Sort, Term, Terms};
use std::collections::{BTreeSet, VecDeque};

/// The work allowed for one case in the first pass, which is heuristic. Each pass doubles it.
const WORK_PER_CASE: u64 = 60_000;
/// The longest chain of instances in each pass. The passes at odd positions unfold every call,
/// which makes far more instances, so their limits are lower. The values are heuristic.
const MAX_GENERATION_BY_PASS: [u32; 4] = [6, 3, 10, 5];

/// The size of the terms in conjectures, in the first two passes and in the others. Small ones go
/// first, since they are few.
const CONJECTURE_SIZES: [usize; 2] = [5, 7];

/// The state of the proof during one check. A limit on work can stop it at any point, and the next
/// call resumes from there.
#[derive(Default)]
pub struct Prover {
    /// The quantified formulas, and the lemmas so far.
    axioms: Vec<Term>,
    /// The definitions that the goal needs.
    functions: Vec<Definition>,
    /// Their formulas, in two forms. The first has one equation for each constructor, so a call is
    /// unfolded only once the constructor of its argument is known. The second is as written.
    unfoldings: [Vec<Term>; 2],
    goal: Option<Claim>,
    /// `None` until an attempt to prove the goal without conjectures has failed.
    conjectures: Option<Vec<Claim>>,
    /// The claims still to try in this pass: positions among the conjectures, or `None` for the
    /// goal.
    agenda: VecDeque<Option<usize>>,
    proved: BTreeSet<usize>,
    pass: usize,
}

impl Prover {
    /// Returns whether the formulas are refuted. The definitions terminate.
    pub fn run(&mut self, cx: &mut Context, definitions: &[Definition]) -> Result<bool, Stop> {
        let goal = match &self.goal {
            Some(goal) => goal.clone(),
            None => self.begin(cx, definitions)?,
        };
        while self.pass < MAX_GENERATION_BY_PASS.len() && !goal.constants.is_empty() {
            let Some(&task) = self.agenda.front() else {
                let pass = self.pass + usize::from(self.conjectures.is_some());
                if pass.is_multiple_of(2)
                    && let Some(&size) = CONJECTURE_SIZES.get(pass / 2)
                {
                    self.conjectures = Some(conjectures::find(cx, &self.functions, size)?);
                    self.proved.clear();
                }
                self.pass = pass;
                let open = (0..self.conjectures.iter().flatten().count())
                    .filter(|at| !self.proved.contains(at));
                if self.pass > 0 {
                    self.agenda.push_back(None);
                }
                self.agenda.extend(open.map(Some));
                continue;
            };
            let claim =
                task.zip(self.conjectures.as_ref()).map_or(&goal, |(at, all)| &all[at]).clone();
            let is_known = task.is_some() && self.refutes(cx, &claim, None)?;
            let is_lemma = !is_known && self.proves(cx, &claim, definitions)?;
            if is_lemma && task.is_none() {
                cx.conclude(Rule::Induction, cx.formulas, Term::FALSE)?;
                return Ok(true);
            }
            if is_lemma {
                self.axioms.push(claim.closure(cx, &[])?);
            }
            self.agenda.pop_front();
            if let Some(at) = task
                && (is_known || is_lemma)
            {
                self.proved.insert(at);
            }
            if is_lemma {
                self.agenda.push_front(None);
            }
        }
        Ok(false)
    }

    fn begin(&mut self, cx: &mut Context, definitions: &[Definition]) -> Result<Claim, Stop> {
        let (axioms, facts): (Vec<Term>, Vec<Term>) =
            cx.formulas.iter().partition(|&&formula| cx.terms.op(formula) == Op::Forall);
        let [fixed, used] =
            [&axioms, &facts].map(|roots| cx.terms.subterms(roots, |_| true, cx.budget));
        let (fixed, mut constants) = (fixed?, Args::from_vec(used?));
        constants
            .retain(|&mut term| cx.terms.is_constant(term) && fixed.binary_search(&term).is_err());
        // A fact that mentions no such constant holds in every case, and so becomes an axiom.
        let mut own = Vec::new();
        let mut called: BTreeSet<Op> = BTreeSet::new();
        let (mut written, others): (Vec<Term>, _) =
            axioms.into_iter().partition(|&axiom| defined(cx.terms, axiom).is_some());
        let (mut open, mut unfoldings) = ([&facts[..], &others].concat(), [Vec::new(), Vec::new()]);
        while !open.is_empty() {
            called.extend(
                cx.terms
                    .subterms(&open, |_| true, cx.budget)?
                    .into_iter()
                    .map(|term| cx.terms.op(term)),
            );
            let is_called = |axiom: &mut Term| {
                defined(cx.terms, *axiom).is_some_and(|call| called.contains(&cx.terms.op(call)))
            };
            open = written.extract_if(.., is_called).collect();
            for &definition in &open {
                unfoldings[0].extend(by_constructor(cx, definition)?);
                unfoldings[1].push(definition);
            }
        }
        self.functions = definitions
            .iter()
            .copied()
            .filter(|&(func, _)| called.contains(&Op::Apply(func)))
            .collect();
        (self.axioms, self.unfoldings) = (others, unfoldings);
        for fact in facts {
            let is_own = cx
                .terms
                .subterms(&[fact], |_| true, cx.budget)?
                .iter()
                .any(|term| constants.contains(term));
            if is_own { own.push(fact) } else { self.axioms.push(fact) }
        }
        let denied = cx.terms.all(&own);
        self.agenda.push_back(None);
        Ok(self.goal.insert(Claim { constants, body: cx.terms.not(denied) }).clone())
    }

    /// Tries induction on each constant that a recursive function is applied to. Datatypes go
    /// before integers, and earlier arguments before later ones.
    fn proves(
        &self,
        cx: &mut Context,
        claim: &Claim,
        definitions: &[Definition],
    ) -> Result<bool, Stop> {
        let mut subjects = Vec::new();
        for term in cx.terms.subterms(&[claim.body], |_| true, cx.budget)? {
            if definitions.iter().any(|&(func, _)| cx.terms.op(term) == Op::Apply(func)) {
                subjects.extend(
                    cx.terms
                        .args(term)
                        .iter()
                        .copied()
                        .enumerate()
                        .filter(|(_, arg)| claim.constants.contains(arg)),
                );
            }
        }
        subjects
            .sort_by_key(|&(position, subject)| (cx.terms.sort(subject) == Sort::INT, position));
        let mut tried = BTreeSet::new();
        'subjects: for (_, subject) in
            subjects.into_iter().filter(|&(_, subject)| tried.insert(subject))
        {
            let cases = cases(cx, subject);
            for case in &cases {
                if !self.refutes(cx, claim, Some((subject, case)))? {
                    continue 'subjects;
                }
            }
            if !cases.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a subsolver refutes the negated claim, in one case of an induction or, for `None`,
    /// without induction.
    fn refutes(
        &self,
        cx: &mut Context,
        claim: &Claim,
        case: Option<(Term, &Case)>,
    ) -> Result<bool, Stop> {
        let Some(mut settings) = cx.nested_settings() else { return Ok(false) };
        settings.is_model_based = false;
        settings.max_generation = MAX_GENERATION_BY_PASS[self.pass];
        settings.set(Technique::Induction, false);
        let (mut formulas, mut body) =
            ([&self.unfoldings[self.pass % 2][..], &self.axioms].concat(), claim.body);
        if let Some((subject, case)) = case {
            body = replace(cx, body, &[(subject, case.value)])?;
            formulas.push(case.condition);
            for &smaller in &case.smaller {
                formulas.push(replace(cx, claim.body, &[(subject, smaller)])?);
                formulas.push(claim.closure(cx, &[(subject, smaller)])?);
            }
        }
        formulas.push(cx.terms.not(body));
        let (before, mut solver) = (cx.terms.mark(), (cx.spawn)(settings, formulas));
        let reply =
            cx.budget.within(WORK_PER_CASE << self.pass, || solver.check(cx.terms, &[], cx.budget));
        cx.terms.truncate(before);
        Ok(matches!(reply?, Some(Reply::Unsat(_))))
    }
}

/// The call that `formula` is the recursive definition of.
fn defined(terms: &Terms, formula: Term) -> Option<Term> {
    let hints = Quantified::of(terms, formula).hints;
    let call = hints.iter().find_map(|&hint| terms.matches(Op::Trigger, hint)).map(|[call]| call);
    call.filter(|_| hints.iter().any(|&hint| matches!(terms.op(hint), Op::Defines(..))))
}

/// The instances of a definition at each constructor of the first parameter that it tests.
fn by_constructor(cx: &mut Context, definition: Term) -> Result<Vec<Term>, Stop> {
    let (terms, parts) = (&*cx.terms, Quantified::of(cx.terms, definition));
    let tests = terms
        .open_subterms(&[parts.body], cx.budget)?
        .into_iter()
        .filter(|&term| terms.is_tester(term));
    let tested: Vec<Term> = tests.flat_map(|test| terms.unpack::<2>(test)).collect();
    let subject = parts.variables.iter().find(|variable| tested.contains(variable));
    let (Some(&subject), Some(call)) = (subject, defined(terms, definition)) else {
        return Ok(vec![definition]);
    };
    let (terms, mut instances) = (&mut *cx.terms, Vec::new());
    for (constructor, number) in
        terms.sorts.constructors(terms.sort(subject)).to_vec().iter().zip(0..)
    {
        let mut variables: Args =
            constructor.fields.iter().map(|field| terms.fresh_bound(field.sort)).collect();
        let built = terms.make_sorted(Op::Construct(number), &variables, terms.sort(subject));
        variables.extend(parts.variables.iter().copied().filter(|&other| other != subject));
        let mut at =
            |term| terms.substitute(term, [(subject, built)].into_iter().collect(), cx.budget);
        let (call, body) = (at(call)?, at(parts.body)?);
        let hints = [terms.make_sorted(Op::Trigger, &[call], Sort::BOOL)][..].into();
        let instance = Quantified { variables, body, hints }.forall(terms);
        instances.push(terms.substitute(instance, Default::default(), cx.budget)?);
    }
    Ok(instances)
}

struct Case {
    value: Term,
    condition: Term,
    smaller: Args,
}

/// The cases of an induction on `subject`: one for each constructor. An integer is either at most
/// zero, or has its predecessor as the smaller value.
fn cases(cx: &mut Context, subject: Term) -> Vec<Case> {
    let (terms, mut found) = (&mut *cx.terms, Vec::new());
    let sort = terms.sort(subject);
    if sort == Sort::INT {
        let own = Linear::of(terms, subject);
        let (is_base, less) =
            (terms.at_most(&own, &Linear::default()), own.shifted(-1).to_term(terms, sort));
        found.push(Case { value: subject, condition: is_base, smaller: Args::new() });
        found.push(Case {
            value: subject,
            condition: terms.not(is_base),
            smaller: [less][..].into(),
        });
    } else if !terms.sorts.is_coinductive(sort) {
        for (constructor, number) in terms.sorts.constructors(sort).to_vec().iter().zip(0..) {
            let fields: Args =
                constructor.fields.iter().map(|field| terms.fresh_constant(field.sort)).collect();
            let smaller =
                fields.iter().copied().filter(|&field| terms.sort(field) == sort).collect();
            found.push(Case {
                value: terms.make_sorted(Op::Construct(number), &fields, sort),
                condition: Term::TRUE,
                smaller,
            });
        }
    }
    found
}
