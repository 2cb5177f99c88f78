//! Exchanging two constants under a condition, and proving that the facts survive.
//!
//! The facts are instances of *templates*, which are in normal form and are mapped onto each other by the exchange.
//! If the condition fails, an instance for the new constants says what it did for the old. If it holds, it says what
//! its mirror image did.

use super::local::Hints;
use super::steps::{Id, Literal, Outcome, Steps};
use crate::base::{Counter, walk};
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// For each part of a template, another term.
pub(super) type Images = Rc<FxHashMap<Term, Term>>;

pub(super) struct Swap {
    pub condition: Term,
    pub old: [Term; 2],
    pub new: [Term; 2],
    pub mirror: Images,
    /// The instances for the old constants, and for the new.
    pub instances: [Images; 2],
    /// By the truth of the condition and a literal of a template: the step that leads to its new instance.
    pub lemmas: FxHashMap<(bool, Literal), Option<Id>>,
}

impl Swap {
    /// The old instance that says the same as the new one of `template`, in one case.
    pub fn source(&self, is_swapped: bool, template: Term) -> Term {
        self.instances[0][if is_swapped { &self.mirror[&template] } else { &template }]
    }

    /// The literals that say what the new constants are in one case, negated.
    fn denials(&self, steps: &mut Steps, is_swapped: bool) -> [Literal; 2] {
        [0, 1].map(|at| {
            (
                steps.terms.make(Op::Eq, &[self.new[at], self.old[at ^ usize::from(is_swapped)]]),
                true,
            )
        })
    }

    /// The steps that give those literals, in both cases.
    pub fn cases(&self, steps: &mut Steps) -> Vec<Id> {
        let cases = |at: usize| {
            let (constant, branches) = (self.new[at], [self.old[1 - at], self.old[at]]);
            steps.cached("swap", constant, |steps| {
                let choice = steps.terms.make(Op::Ite, &[self.condition, branches[0], branches[1]]);
                let (named, mut ids) = (steps.name(constant, choice), Vec::new());
                for (branch, taken) in branches.into_iter().zip(steps.choice(choice)) {
                    let equations = [[constant, choice], [choice, branch], [constant, branch]];
                    let [a, b, c] = equations.map(|sides| steps.terms.make(Op::Eq, &sides));
                    let joined =
                        steps.add("eq_transitive", &[(a, true), (b, true), (c, false)], &[], &[]);
                    let clause = [steps.clause(taken)[0], (c, false)];
                    ids.push(steps.add("resolution", &clause, &[joined, named, taken], &[]));
                }
                ids
            })
        };
        [0, 1].map(cases).concat()
    }

    /// A step for the new instance of `template`, from `premises` for its two sources.
    pub fn transport(
        &mut self,
        steps: &mut Steps,
        template: Term,
        premises: &[Id],
    ) -> Outcome<Option<Id>> {
        let (mut ids, goal) =
            ([premises, &self.cases(steps)].concat(), (self.instances[1][&template], false));
        for is_swapped in [true, false] {
            ids.extend(self.lemma(steps, is_swapped, steps.key((template, false)))?);
        }
        let if_swapped = steps.derive(&[(self.condition, true), goal], &ids)?;
        ids.extend(if_swapped);
        steps.derive(&[goal], &ids)
    }

    /// `None` if the instance stays as it is.
    fn lemma(&mut self, steps: &mut Steps, is_swapped: bool, root: Literal) -> Outcome<Option<Id>> {
        walk(root, |literal @ (atom, is_negated), needs| {
            if self.lemmas.contains_key(&(is_swapped, literal)) {
                return Ok(());
            }
            let (source, target) = (self.source(is_swapped, atom), self.instances[1][&atom]);
            let is_junction = matches!(steps.terms.op(atom), Op::And | Op::Or);
            let args = if is_junction && source != target { steps.terms.args(atom) } else { &[] };
            let parts = args.iter().map(|&arg| (is_swapped, steps.key((arg, is_negated))));
            if needs.wait_for(
                parts.clone().filter(|part| !self.lemmas.contains_key(part)).map(|part| part.1),
            ) {
                return Ok(());
            }
            let mut ids: Vec<Id> = parts.filter_map(|part| self.lemmas[&part]).collect();
            let [first, second] = self.denials(steps, is_swapped);
            let goal = [first, second, (source, !is_negated), (target, is_negated)];
            let found = if source == target {
                None
            } else if is_junction {
                [source, target].into_iter().for_each(|own| steps.tautologies(own, &mut ids));
                steps.derive(&goal, &ids)?
            } else {
                match steps.prove_by_congruence(&goal, &Hints::default())? {
                    None => steps.prove(&goal, &Hints::default())?,
                    found => found,
                }
            };
            let hole = || {
                (source != target)
                    .then(|| steps.hole("symmetry", Counter::TrustedPreprocessing, &goal))
            };
            self.lemmas.insert((is_swapped, literal), found.or_else(hole));
            steps.budget.spend(4)
        })?;
        Ok(self.lemmas[&(is_swapped, root)])
    }
}

impl Steps<'_> {
    /// Makes a new `constant` a witness of `∃x. x = value`, and returns the step that equates the two.
    fn name(&mut self, constant: Term, value: Term) -> Id {
        let (variable, terms) = (self.terms.fresh_bound(self.terms.sort(value)), &mut *self.terms);
        let [body, at_value, at_constant] =
            [variable, value, constant].map(|own| build!(terms, (Not (Eq own value))));
        let universal = build!(terms, (Forall variable body));
        self.proof.choices.insert(constant, build!(terms, (Exists variable (Not body))));
        let (instance, skolemized) = (
            build!(terms, (Or (Not universal) at_value)),
            build!(terms, (Eq universal at_constant)),
        );
        let premises = [
            self.tautology(skolemized, 0),
            self.tautology(skolemized, 1),
            self.unit("sko_forall", skolemized, &[], &[constant]),
            self.disjuncts(instance),
            self.unit("forall_inst", instance, &[], &[value]),
            self.equation("eq_reflexive", [value; 2], &[]),
        ];
        self.equation("resolution", [constant, value], &premises)
    }
}
