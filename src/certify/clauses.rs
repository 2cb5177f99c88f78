//! From the trace of a search to a proof: a step for each clause that the refutation needs.

use super::arithmetic::bound;
use super::facts::Facts;
use super::local::Hints;
use super::meanings::Meanings;
use super::rewriting::Rewriting;
use super::steps::{Id, Literal, Outcome, Steps};
use crate::base::{Budget, Counter};
use crate::checker::connectives;
use crate::kernel::Trace;
use crate::proof::{Lemma, Refutation, Rule, Step};
use crate::rewrite::Rewriter;
use crate::sat::{Chain, Lit, Trimmer};
use crate::term::{Linear, Op, Quantified, Term, Terms};
use rustc_hash::FxHashMap;

struct Elaborator<'a> {
    steps: Steps<'a>,
    meanings: Meanings<'a>,
    rewriting: Rewriting<'a>,
    facts: Facts,
    /// For some junctions: the position of an argument, by what the search has in its place.
    positions: FxHashMap<Term, FxHashMap<Literal, usize>>,
}

/// What had been stated last, when a clause was given.
#[derive(Clone, Copy, Default)]
struct Context<'a> {
    statement: Option<Term>,
    lemma: Option<&'a Lemma>,
}

/// For a search that has refuted the formulas of `facts`. `None` if its trace does not show that.
pub fn refutation(
    terms: &mut Terms,
    trace: &Trace,
    rewriter: &mut Rewriter,
    facts: Facts,
    budget: &Budget,
) -> Outcome<Option<Refutation>> {
    let (mut trimmer, mut given) = (Trimmer::default(), Vec::new());
    let (mut context, mut support) = (Context::default(), &[][..]);
    for step in &trace.steps {
        match step {
            Step::Statement(formula) => context.statement = Some(*formula),
            Step::Lemma(lemma) => context.lemma = Some(lemma),
            Step::Support(vars) => support = vars,
            Step::Clause(lits, Rule::Resolution) => {
                trimmer.add(lits, None, std::mem::take(&mut support), budget)?
            }
            Step::Clause(lits, rule) => {
                trimmer.add(lits, Some(given.len()), &[], budget)?;
                given.push((
                    lits,
                    rule,
                    Context {
                        statement: context.statement.take_if(|_| *rule != Rule::Gate),
                        ..context
                    },
                ));
            }
            _ => {}
        }
    }
    let Some(chains) = trimmer.refutation(budget)? else { return Ok(None) };
    let (steps, meanings, rewriting) =
        (Steps::new(terms, budget), Meanings::new(trace), Rewriting::new(rewriter));
    let mut this =
        Elaborator { steps, meanings, rewriting, facts, positions: FxHashMap::default() };
    // For each chain: its step, unless it is a tautology.
    let mut ids: Vec<Option<Id>> = Vec::new();
    for Chain { lits, source, antecedents } in &chains {
        let clause = this.meanings.of_clause(&mut this.steps, lits)?;
        let mut premises: Vec<Id> =
            antecedents.iter().rev().filter_map(|&antecedent| ids[antecedent]).collect();
        // Most steps for assertions do without the activation literal, which is `true`.
        let mut literals = premises.iter().flat_map(|&id| this.steps.clause(id));
        if !literals.any(|&own| this.steps.key(own) == (Term::TRUE, true)) {
            premises.retain(|&id| this.steps.clause(id) != [(Term::TRUE, false)]);
        }
        let id = match source.map(|at| given[at]) {
            Some((lits, rule, context)) if this.steps.denial(&clause).is_some() => {
                Some(this.given(&clause, lits, rule, context)?)
            }
            _ if premises.len() < 2 => premises.first().copied(),
            _ => Some(this.steps.add("resolution", &clause, &premises, &[])),
        };
        if let Some(id) = id.filter(|&id| this.steps.clause(id).is_empty()) {
            this.steps.proof.inferences.truncate(id + 1);
            return Ok(Some(this.steps.proof));
        }
        ids.push(id);
    }
    Ok(None)
}

impl Elaborator<'_> {
    /// A step for a clause that is no tautology. It has the meanings of `lits`, in some order.
    fn given(
        &mut self,
        clause: &[Literal],
        lits: &[Lit],
        rule: &Rule,
        context: Context,
    ) -> Outcome<Id> {
        let denial = || clause.iter().map(|&(atom, is_negated)| (atom, !is_negated));
        let (mut hints, lemma) =
            (Hints::default(), context.lemma.filter(|_| *rule == Rule::LemmaClause));
        let found = match (lemma, rule, context.statement) {
            (Some(lemma), ..) => self.lemma(clause, lemma)?,
            (_, Rule::Gate, _) => self.gate(clause, lits)?,
            (_, Rule::Farkas, _) => self.steps.farkas(denial())?,
            (_, Rule::Congruence, _) => match self.steps.prove_by_congruence(clause, &hints)? {
                None => self.steps.prove(clause, &hints)?,
                found => found,
            },
            (_, Rule::SameAtom, _) => {
                clause.iter().try_for_each(|&(atom, _)| {
                    self.meanings.link(&mut self.steps, atom, &mut hints.steps)
                })?;
                self.steps.derive(clause, &hints.steps)?
            }
            (_, &Rule::Choice(term), _) => {
                hints.steps = self.steps.choice(term);
                let condition = self.steps.terms.args(term)[0];
                self.meanings.link(&mut self.steps, condition, &mut hints.steps)?;
                self.steps.prove_by_atoms(clause, &hints)?
            }
            (_, _, Some(formula)) => {
                let id = match rule {
                    Rule::Assertion => {
                        self.facts.prove(&mut self.steps, &mut self.rewriting, formula)?
                    }
                    Rule::Definition("rounding_bounds") => {
                        self.steps.prove(&[(formula, false)], &hints)?
                    }
                    _ => None,
                };
                self.encoded(clause, Vec::from_iter(id), &[formula])?
            }
            _ => None,
        };
        Ok(found.unwrap_or_else(|| match lemma {
            Some(lemma) => self.steps.hole(lemma.rule.name(), Counter::TrustedLemmas, clause),
            None => self.steps.hole(rule.name(), Counter::TrustedClauses, clause),
        }))
    }

    /// Derives `clause` from steps about the `formulas` that it encodes.
    fn encoded(
        &mut self,
        clause: &[Literal],
        mut ids: Vec<Id>,
        formulas: &[Term],
    ) -> Outcome<Option<Id>> {
        for &formula in formulas {
            self.meanings.link(&mut self.steps, formula, &mut ids)?;
            if self.steps.terms.op(formula) == Op::Or {
                ids.push(self.steps.disjuncts(formula));
                let disjuncts = self.steps.terms.copy_args(formula);
                disjuncts
                    .into_iter()
                    .try_for_each(|own| self.meanings.link(&mut self.steps, own, &mut ids))?;
            }
        }
        self.steps.derive(clause, &ids)
    }

    /// The last of `lits` is the output of the gate.
    fn gate(&mut self, clause: &[Literal], lits: &[Lit]) -> Outcome<Option<Id>> {
        let (formula, _) = self.meanings.of_lit(&mut self.steps, lits[lits.len() - 1])?;
        let (mut ids, mut args) = (Vec::new(), self.steps.terms.copy_args(formula));
        match self.steps.terms.op(formula) {
            op @ (Op::And | Op::Or) if lits.len() == 2 => {
                let (atom, is_negated) = self.meanings.of_lit(&mut self.steps, lits[0])?;
                let Some(at) = self.position(formula, (atom, is_negated != (op == Op::Or)))? else {
                    return Ok(None);
                };
                ids.push(self.steps.tautology(formula, at));
                args = [args[at]][..].into();
            }
            Op::And | Op::Or => ids.push(self.steps.disjuncts(formula)),
            _ if connectives::count(self.steps.terms, formula) > 0 => {
                self.steps.tautologies(formula, &mut ids)
            }
            // It is an equation between numbers.
            _ => return self.steps.prove_by_atoms(clause, &Hints::default()),
        }
        args.into_iter().try_for_each(|arg| self.meanings.link(&mut self.steps, arg, &mut ids))?;
        self.steps.derive(clause, &ids)
    }

    fn position(&mut self, junction: Term, meaning: Literal) -> Outcome<Option<usize>> {
        if !self.positions.contains_key(&junction) {
            let args = self.steps.terms.copy_args(junction).into_iter().zip(0..);
            let own =
                args.map(|(arg, at)| Ok((self.meanings.of_formula(&mut self.steps, arg)?, at)));
            let own = own.collect::<Outcome<_>>()?;
            self.positions.insert(junction, own);
        }
        Ok(self.positions[&junction].get(&meaning).copied())
    }

    fn lemma(&mut self, clause: &[Literal], lemma: &Lemma) -> Outcome<Option<Id>> {
        let (mut hints, formulas) =
            (Hints::default(), [&lemma.premises[..], &lemma.conclusions].concat());
        let terms = &mut *self.steps.terms;
        match &lemma.rule {
            Rule::Instance(details) | Rule::Skolemization(details) => {
                let ids = self.instance(&lemma.rule, lemma.premises[0], details)?;
                return self.encoded(clause, ids, &formulas);
            }
            Rule::Cut(split) => {
                let sum = split
                    .map(|split| terms.unpack(split))
                    .map(|[a, b]| Linear::difference(terms, a, b));
                hints.splits.extend(sum.map(|sum| bound(terms, sum).0));
                return self.steps.prove_by_atoms(clause, &hints);
            }
            Rule::ReadOverWrite(others) => {
                hints.indices.extend(others.first());
                hints.terms.clone_from(others);
            }
            Rule::Extensionality | Rule::ConstructorSplit => {
                let parts = terms.subterms(&formulas, |_| true, self.steps.budget)?;
                let index = parts.into_iter().rfind(|&part| terms.op(part) == Op::Difference);
                hints.steps = match (&lemma.rule, index, terms.matches(Op::Eq, formulas[0])) {
                    (Rule::Extensionality, Some(index), _) => self.steps.extensionality(index),
                    (_, _, Some([a, b])) => {
                        [a, b].map(|side| self.steps.constructor_cases(side)).concat()
                    }
                    _ => Vec::new(),
                };
            }
            Rule::Branch | Rule::SharedEquality | Rule::Congruence | Rule::Acyclicity => {}
            _ => return Ok(None),
        }
        let mut goal: Vec<Literal> = formulas
            .iter()
            .enumerate()
            .map(|(at, &own)| (own, at < lemma.premises.len()))
            .collect();
        for &lit in &lemma.because {
            goal.push(self.meanings.of_lit(&mut self.steps, !lit)?);
        }
        let mut id = if hints.steps.is_empty() {
            self.steps.prove_by_congruence(&goal, &hints)?
        } else {
            None
        };
        if id.is_none() {
            id = self.steps.prove(&goal, &hints)?;
        }
        self.encoded(clause, Vec::from_iter(id), &formulas)
    }

    /// The steps that lead from a quantified `premise` to the normal form of the first of the `details`.
    fn instance(&mut self, rule: &Rule, premise: Term, details: &[Term]) -> Outcome<Vec<Id>> {
        let (steps, conclusion, values) = (&mut self.steps, details[0], &details[1..]);
        let Some(quantifier) = steps.terms.original(steps.key((premise, false)).0) else {
            return Ok(Vec::new());
        };
        let mut ids = Vec::new();
        if let Rule::Instance(_) = rule {
            let terms = &mut *steps.terms;
            let implication = build!(terms, (Or (Not premise) conclusion));
            ids.extend([
                steps.unit("forall_inst", implication, &[], values),
                steps.disjuncts(implication),
            ]);
        } else {
            let parts = Quantified::of(steps.terms, quantifier);
            for (at, &constant) in values.iter().enumerate() {
                let (terms, variables) = (&mut *steps.terms, parts.variables[at + 1..].into());
                let rest = Quantified { variables, body: parts.body, hints: Default::default() };
                let existential =
                    build!(terms, (Exists {parts.variables[at]} (Not {rest.forall(terms)})));
                let earlier =
                    parts.variables.iter().copied().zip(values[..at].iter().copied()).collect();
                steps
                    .proof
                    .choices
                    .insert(constant, terms.substitute(existential, earlier, steps.budget)?);
            }
            let sides = [premise, conclusion].map(|negation| steps.terms.args(negation)[0]);
            let equation = steps.terms.make(Op::Eq, &sides);
            let id = steps.unit("sko_forall", equation, &[], values);
            ids.extend(steps.both_ways(id));
        }
        let rewritten = self.rewriting.equation(steps, conclusion)?;
        ids.extend(rewritten.into_iter().flat_map(|id| steps.both_ways(id)));
        Ok(ids)
    }
}
