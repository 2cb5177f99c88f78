//! Following a proof, step by step.
//!
//! Invariant: each clause that it has accepted follows from the assertions, given the holes, and given that each
//! chosen constant satisfies its formula if anything does.

use super::blaster::Blaster;
use super::connectives::{self, is_clause, stripped};
use super::equality::{self, Equation};
use super::plain::{Plain, with_real_numerals};
use super::polynomial::is_identity;
use super::{arithmetic, axioms, unsigned, words};
use crate::base::{Budget, Stop};
use crate::term::{Op, Quantified, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

pub struct Step<'a> {
    /// For a hole, its name.
    pub rule: &'a str,
    pub is_hole: bool,
    pub clause: Vec<Term>,
    /// The numbers of earlier steps.
    pub premises: Vec<usize>,
    pub args: Vec<Term>,
}

#[derive(Default)]
pub struct Checker {
    plain: Plain,
    assertions: FxHashSet<Term>,
    /// For each chosen constant: the existential formula that it is a witness of.
    choices: FxHashMap<Term, Term>,
    clauses: Vec<Vec<Term>>,
    blaster: Blaster,
    /// How many steps of each kind it has had to trust.
    pub holes: BTreeMap<String, u64>,
}

type Outcome<T> = Result<T, Stop>;

fn as_count(terms: &Terms, term: Term) -> Option<usize> {
    terms
        .as_number(term)
        .filter(|own| own.is_integer() && !own.is_negative())
        .map(|own| own.to_f64() as usize)
}

impl Checker {
    pub fn assert(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Outcome<()> {
        let formula = self.plain.of(terms, formula, budget)?;
        let real = with_real_numerals(terms, formula, budget)?;
        self.assertions.extend([formula, self.plain.of(terms, real, budget)?]);
        Ok(())
    }

    /// For a new constant, which `existential` does not mention.
    pub fn choose(
        &mut self,
        terms: &mut Terms,
        constant: Term,
        existential: Term,
        budget: &Budget,
    ) -> Outcome<()> {
        let existential = self.plain.of(terms, existential, budget)?;
        self.choices.insert(constant, existential);
        Ok(())
    }

    /// Whether the last step is the empty clause.
    pub fn is_finished(&self) -> bool {
        self.clauses.last().is_some_and(Vec::is_empty)
    }

    /// Returns the number of the step, or `None` if it is wrong.
    pub fn add(
        &mut self,
        terms: &mut Terms,
        mut step: Step,
        budget: &Budget,
    ) -> Outcome<Option<usize>> {
        for term in step.clause.iter_mut().chain(&mut step.args) {
            *term = self.plain.of(terms, *term, budget)?;
        }
        let own = if step.is_hole { self.follows_by_own_rule(terms, &step, budget)? } else { None };
        if step.is_hole && own.is_none() {
            *self.holes.entry(step.rule.into()).or_default() += 1;
        } else if !own.map_or_else(|| self.follows(terms, &step, budget), Ok)? {
            return Ok(None);
        }
        self.clauses.push(step.clause);
        Ok(Some(self.clauses.len() - 1))
    }

    fn follows(&mut self, terms: &mut Terms, step: &Step, budget: &Budget) -> Outcome<bool> {
        let Step { rule, clause, args, .. } = step;
        let premises: Vec<&[Term]> =
            step.premises.iter().map(|&premise| &self.clauses[premise][..]).collect();
        budget.spend(premises.iter().map(|premise| premise.len()).sum())?;
        let unit = |clause: &[Term]| if let [only] = *clause { Some(only) } else { None };
        let (formula, last) =
            (unit(clause), clause.last().and_then(|&last| terms.matches::<2>(Op::Eq, last)));
        let equations: Option<Vec<Equation>> = match *rule {
            "cong" | "trans" => {
                premises.iter().map(|premise| terms.matches(Op::Eq, unit(premise)?)).collect()
            }
            "eq_transitive" | "eq_congruent" => {
                let denied = |&literal: &Term| {
                    terms.matches(Op::Eq, terms.matches::<1>(Op::Not, literal)?[0])
                };
                clause[..clause.len().saturating_sub(1)].iter().map(denied).collect()
            }
            _ => None,
        };
        Ok(match (*rule, formula, last, equations) {
            ("assume", Some(formula), ..) => self.assertions.contains(&formula),
            ("resolution", ..) => connectives::is_resolvent(terms, clause, &premises),
            ("eq_transitive", _, Some(sides), Some(links)) => equality::is_chain(sides, &links),
            ("eq_congruent", _, Some(sides), Some(pairs)) => {
                equality::is_congruence(terms, sides, &pairs)
            }
            ("la_generic", ..) => arithmetic::is_farkas(terms, clause, args) == Some(true),
            ("la_disequality", Some(formula), ..) => {
                arithmetic::is_antisymmetry(terms, formula) == Some(true)
            }
            ("forall_inst", Some(formula), ..) => match terms.matches(Op::Or, formula) {
                Some([denial, instance]) => {
                    let (quantifier, is_negated) = stripped(terms, (denial, false));
                    is_negated && self.instance(terms, quantifier, args, budget)? == Some(instance)
                }
                None => false,
            },
            ("trans", Some(_), Some(sides), Some(links)) => equality::is_chain(sides, &links),
            // Both sides may be one numeral, in different spellings.
            ("refl" | "eq_reflexive" | "cong", Some(_), Some([a, b]), _) if a == b => true,
            ("cong", Some(_), Some([a, b]), Some(changes)) => {
                match equality::replaced(terms, a, &changes) {
                    Some(result) => self.plain.of(terms, result, budget)? == b,
                    None => false,
                }
            }
            ("distinct_elim", Some(_), Some(sides), _) => equality::is_pairwise(terms, sides),
            ("ite_intro", Some(_), Some(sides), _) => {
                equality::is_ite_introduction(terms, sides) == Some(true)
            }
            ("aci_simp", Some(_), Some(sides), _) => equality::has_same_parts(terms, sides),
            ("poly_simp", Some(_), Some(sides), _) => is_identity(terms, sides, budget)?,
            ("connective_def", Some(_), Some([a, b]), _) if terms.op(a) == Op::Exists => {
                let mut parts = Quantified::of(terms, a);
                parts.body = terms.make(Op::Not, &[parts.body]);
                let dual = build!(terms, (Not {parts.forall(terms)}));
                self.plain.of(terms, dual, budget)? == b
            }
            ("sko_forall", Some(_), Some([a, b]), _) => {
                self.instance(terms, a, args, budget)? == Some(b)
                    && self.are_counterexamples(terms, a, args, budget)?
            }
            _ => connectives::is_tautology(
                terms,
                rule,
                clause,
                args.first().and_then(|&own| as_count(terms, own)),
            ),
        })
    }

    /// `None` if the hole is none of the rules that only Tollens has.
    fn follows_by_own_rule(
        &mut self,
        terms: &mut Terms,
        step: &Step,
        budget: &Budget,
    ) -> Outcome<Option<bool>> {
        Ok(Some(match (step.rule, &step.clause[..], &step.args[..]) {
            (
                "rounding" | "absolute_value" | "read_of_constant" | "read_over_write" | "selector"
                | "tester",
                clause,
                &[term],
            ) => {
                let mut is_among = false;
                for mut own in axioms::definition(terms, term)
                    .filter(|own| own.0 == step.rule)
                    .into_iter()
                    .flat_map(|own| own.1)
                {
                    for (formula, _) in &mut own {
                        *formula = self.plain.of(terms, *formula, budget)?;
                    }
                    is_among |= is_clause(terms, clause, &own);
                }
                is_among
            }
            ("constructor_cases", clause, &[data]) => {
                let cases = axioms::constructor_cases(terms, data);
                !cases.is_empty() && is_clause(terms, clause, &cases)
            }
            ("distinct_values", &[literal], _) => axioms::is_clash(terms, literal),
            ("pigeonhole", clause, _) => axioms::is_pigeonhole(terms, clause),
            ("acyclicity", clause, _) => axioms::is_cycle(terms, clause),
            ("extensionality", clause, &[a, b, index]) => {
                self.is_extensionality(terms, clause, [a, b], index, budget)?
            }
            ("bitblast", &[formula], _) => match terms.matches(Op::Eq, formula) {
                Some(sides @ [a, _]) if terms.sort(a) == Sort::BOOL => {
                    words::is_bitblasting(terms, &mut self.blaster, sides, budget)?
                }
                _ => false,
            },
            ("bv_rewrite", &[formula], &[depth]) => {
                words::is_valid(terms, formula, as_count(terms, depth).unwrap_or(0), budget)?
            }
            ("bv_combination", clause, multipliers) => {
                words::is_combination(terms, clause, multipliers, budget)?
            }
            ("unsigned_value", &[formula], args) => {
                let axioms = match *args {
                    [term] => unsigned::axioms(terms, term),
                    [first, second] => unsigned::congruences(terms, [first, second]),
                    _ => Vec::new(),
                };
                axioms.contains(&formula)
            }
            _ => return Ok(None),
        }))
    }

    /// The body of a universal formula at some values.
    fn instance(
        &mut self,
        terms: &mut Terms,
        quantifier: Term,
        values: &[Term],
        budget: &Budget,
    ) -> Outcome<Option<Term>> {
        let parts = Quantified::of(terms, quantifier);
        let sorts = |own: &[Term]| Vec::from_iter(own.iter().map(|&term| terms.sort(term)));
        if terms.op(quantifier) != Op::Forall || sorts(&parts.variables) != sorts(values) {
            return Ok(None);
        }
        let instance = parts.instance(terms, values, budget)?;
        self.plain.of(terms, instance, budget).map(Some)
    }

    /// Whether each constant was chosen to falsify `quantifier`, given those before it.
    fn are_counterexamples(
        &mut self,
        terms: &mut Terms,
        quantifier: Term,
        constants: &[Term],
        budget: &Budget,
    ) -> Outcome<bool> {
        let parts = Quantified::of(terms, quantifier);
        for (at, constant) in constants.iter().enumerate() {
            let rest = Quantified {
                variables: parts.variables[at + 1..].into(),
                hints: Default::default(),
                ..parts
            };
            let existential =
                build!(terms, (Exists {parts.variables[at]} (Not {rest.forall(terms)})));
            let earlier =
                parts.variables.iter().copied().zip(constants[..at].iter().copied()).collect();
            let existential = terms.substitute(existential, earlier, budget)?;
            if self.choices.get(constant).copied()
                != Some(self.plain.of(terms, existential, budget)?)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `a = b ∨ a[k] ≠ b[k]`, where `k` was chosen as an index at which they differ.
    fn is_extensionality(
        &mut self,
        terms: &mut Terms,
        clause: &[Term],
        sides: [Term; 2],
        index: Term,
        budget: &Budget,
    ) -> Outcome<bool> {
        let index_sort = terms.sorts.array_parts(terms.sort(sides[0])).map(|parts| parts.0);
        if index_sort != Some(terms.sort(index)) || terms.sort(sides[0]) != terms.sort(sides[1]) {
            return Ok(false);
        }
        let variable = terms.fresh_bound(terms.sort(index));
        let existential =
            build!(terms, (Exists variable (Not {axioms::agreement(terms, sides, variable)})));
        let expected =
            [(terms.make(Op::Eq, &sides), false), (axioms::agreement(terms, sides, index), true)];
        let existential = self.plain.of(terms, existential, budget)?;
        Ok(self.choices.get(&index) == Some(&existential) && is_clause(terms, clause, &expected))
    }
}
