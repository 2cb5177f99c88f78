//! Rewrite rules for quantifiers: destructive equality resolution, miniscoping, and merging of
//! nested quantifiers. Normal forms have only `forall`, with a body that uses its variables.
//!
//! These rules look at the whole body, so unlike the others they charge the budget. A quantifier
//! with triggers keeps its form, since the script has chosen the terms that should instantiate it.

use super::array_variables::eliminate_array;
use super::rules::Step;
use super::solved_form;
use crate::base::{Budget, Stop};
use crate::term::{Args, Op, Quantified, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

type Outcome = Result<Option<Term>, Stop>;
type Rule = fn(&mut Terms, &Quantified, &[Term], &Budget) -> Outcome;

/// Each takes the quantifier and the disjuncts of its body.
pub(super) const SIMPLIFYING: &[(&str, Rule)] = &[
    ("eliminate_variables", eliminate_variables),
    ("open_constructor", open_constructor),
    ("split_conjunction", split_conjunction),
    ("split_monotonicity", split_monotonicity),
    ("split_disjunction", split_disjunction),
    ("pull_out_nested", pull_out_nested),
    ("eliminate_array", eliminate_array),
];

pub(super) fn step(
    terms: &mut Terms,
    term: Term,
    simplify: bool,
    budget: &Budget,
) -> Result<Option<Step>, Stop> {
    let mut parts = Quantified::of(terms, term);
    if terms.op(term) == Op::Exists {
        parts.body = terms.not(parts.body);
        return Ok(Some(("exists_as_forall", build!(terms, (Not {parts.forall(terms)})))));
    }
    let (count, is_triggered) = (parts.variables.len(), parts.is_triggered(terms));
    if is_triggered && parts.shows_variable(terms) {
        return Ok(None);
    }
    let used = terms.open_subterms(&[parts.body], budget)?;
    let is_used = |variable: &Term| used.binary_search(variable).is_ok();
    if !is_triggered || !parts.variables.iter().any(is_used) {
        parts.variables.retain(|variable| is_used(variable));
    }
    if parts.variables.len() < count {
        return Ok(Some(("drop_unused_variables", parts.forall(terms))));
    }
    if simplify && !is_triggered {
        let disjuncts = terms.disjuncts(parts.body);
        for &(name, rule) in SIMPLIFYING {
            if let Some(result) = rule(terms, &parts, &disjuncts, budget)? {
                return Ok(Some((name, result)));
            }
        }
    }
    Ok(None)
}

/// The quantifier with terms, which may mention `added` variables, in place of some variables.
fn replaced(
    terms: &mut Terms,
    parts: &Quantified,
    values: FxHashMap<Term, Term>,
    added: &[Term],
    budget: &Budget,
) -> Outcome {
    let kept = parts.variables.iter().filter(|variable| !values.contains_key(variable));
    let variables = kept.chain(added).copied().collect();
    let body = terms.substitute(parts.body, values, budget)?;
    Ok(Some(Quantified { variables, body, hints: parts.hints.clone() }.forall(terms)))
}

/// `∀x. x ≠ t ∨ φ(x)` is `φ(t)`. Solves for as many variables at once as do not depend on each other.
fn eliminate_variables(
    terms: &mut Terms,
    parts: &Quantified,
    disjuncts: &[Term],
    budget: &Budget,
) -> Outcome {
    let mut solvable: FxHashSet<Term> = parts.variables.iter().copied().collect();
    let mut values = FxHashMap::default();
    for &disjunct in disjuncts {
        let fact = terms.not(disjunct);
        if let Some((variable, value)) = solved_form(terms, fact, |_, x| solvable.contains(&x))
            && let below = terms.open_subterms(&[value], budget)?
            && !below
                .iter()
                .any(|&x| x == variable || values.contains_key(&x) || terms.op(x).is_binder())
        {
            for used in below.iter().chain([&variable]) {
                solvable.remove(used);
            }
            values.insert(variable, value);
        }
    }
    if values.is_empty() { Ok(None) } else { replaced(terms, parts, values, &[], budget) }
}

/// A variable that is assumed to be built by a constructor becomes that, over new variables.
fn open_constructor(
    terms: &mut Terms,
    parts: &Quantified,
    disjuncts: &[Term],
    budget: &Budget,
) -> Outcome {
    for &disjunct in disjuncts {
        if let Some([test]) = terms.matches(Op::Not, disjunct)
            && let Some([variable, built]) = terms.matches(Op::Eq, test)
            && let Op::Construct(constructor) = terms.op(built)
            && parts.variables.contains(&variable)
            && test == terms.is_built_by(variable, constructor)
        {
            let fields = terms.copy_args(built);
            let fields: Args = fields.iter().map(|&f| terms.fresh_bound(terms.sort(f))).collect();
            let values = FxHashMap::from_iter([(variable, terms.with_args(built, &fields))]);
            return replaced(terms, parts, values, &fields, budget);
        }
    }
    Ok(None)
}

/// `∀x. φ ∧ ψ` is `(∀x. φ) ∧ (∀x. ψ)`.
fn split_conjunction(
    terms: &mut Terms,
    parts: &Quantified,
    _: &[Term],
    budget: &Budget,
) -> Outcome {
    let negated = terms.not(parts.body);
    let mut conjuncts = terms.disjuncts(negated);
    if conjuncts.len() < 2 {
        return Ok(None);
    }
    // Without a free function the quantifier may be eliminated, if each selector stays with its guard.
    let open = terms.open_subterms(&[parts.body], budget)?;
    let has = |is_wanted: fn(Op) -> bool| open.iter().any(|&term| is_wanted(terms.op(term)));
    if has(|op| matches!(op, Op::Field(..) | Op::SeqNth)) && !has(|op| matches!(op, Op::Apply(_))) {
        return Ok(None);
    }
    for conjunct in &mut conjuncts {
        *conjunct = Quantified { body: terms.not(*conjunct), ..parts.clone() }.forall(terms);
    }
    Ok(Some(terms.all(&conjuncts)))
}

/// `∀x y. ¬R(x, y) ∨ (φ ∧ ψ)` becomes a clause for each conjunct, if those relate two applications of
/// one function. Only clauses are recognised as axioms.
fn split_monotonicity(
    terms: &mut Terms,
    parts: &Quantified,
    disjuncts: &[Term],
    _: &Budget,
) -> Outcome {
    let &[a, b] = disjuncts else { return Ok(None) };
    let (premise, conclusion) = if terms.op(a) == Op::And { (b, a) } else { (a, b) };
    let sides = |atom: Term| match (terms.op(atom), terms.args(atom)) {
        (Op::Apply(_), &[left, right]) => Some([left, right].map(|side| terms.op(side))),
        _ => None,
    };
    let relates_results =
        |&atom: &Term| matches!(sides(atom), Some([Op::Apply(f), Op::Apply(g)]) if f == g);
    let is_monotonicity = terms.op(conclusion) == Op::And
        && terms.args(conclusion).iter().all(relates_results)
        && matches!(terms.as_literal(premise), (atom, false)
            if matches!(sides(atom), Some([Op::Bound(_), Op::Bound(_)])));
    if !is_monotonicity {
        return Ok(None);
    }
    let mut clauses = terms.copy_args(conclusion);
    for clause in &mut clauses {
        *clause =
            Quantified { body: terms.any(&[premise, *clause]), ..parts.clone() }.forall(terms);
    }
    Ok(Some(terms.all(&clauses)))
}

/// Disjuncts that share no variable get quantifiers of their own, or none.
fn split_disjunction(
    terms: &mut Terms,
    parts: &Quantified,
    disjuncts: &[Term],
    budget: &Budget,
) -> Outcome {
    // A union-find forest over the terms that mention a variable.
    let mut parents: FxHashMap<Term, Term> = parts.variables.iter().map(|&x| (x, x)).collect();
    let group = |parents: &FxHashMap<Term, Term>, term| {
        let onward = |term: &Term| Some(parents[term]).filter(|next| next != term);
        std::iter::successors(parents.get(&term).copied(), onward).last()
    };
    for term in terms.open_subterms(disjuncts, budget)? {
        let groups: Args =
            terms.args(term).iter().filter_map(|&arg| group(&parents, arg)).collect();
        if let Some(&least) = groups.iter().min() {
            parents.extend(groups.into_iter().chain([term]).map(|member| (member, least)));
        }
    }
    let mut groups: BTreeMap<Option<Term>, Args> = BTreeMap::new();
    for &part in disjuncts {
        groups.entry(group(&parents, part)).or_default().push(part);
    }
    if groups.len() < 2 {
        return Ok(None);
    }
    let groups = groups.into_iter().map(|(key, members)| {
        let own = parts.variables.iter().copied().filter(|&x| group(&parents, x) == key);
        let (variables, body) = (own.collect(), terms.any(&members));
        Quantified { variables, body, hints: parts.hints.clone() }.forall(terms)
    });
    let groups: Args = groups.collect();
    Ok(Some(terms.any(&groups)))
}

/// `∀x. φ ∨ ∀y. ψ` is `∀x y. φ ∨ ψ`, for which triggers are easier to find.
fn pull_out_nested(
    terms: &mut Terms,
    parts: &Quantified,
    disjuncts: &[Term],
    budget: &Budget,
) -> Outcome {
    let (mut merged, mut bodies) = (parts.clone(), disjuncts.to_vec());
    for body in &mut bodies {
        if terms.op(*body) == Op::Forall
            && (*body == parts.body || !Quantified::of(terms, *body).is_triggered(terms))
        {
            // A copy has variables of its own, which no other disjunct binds.
            if *body != parts.body {
                *body = terms.substitute(*body, FxHashMap::default(), budget)?;
            }
            let inner = Quantified::of(terms, *body);
            merged.variables.extend(inner.variables);
            merged.hints.extend(inner.hints);
            *body = inner.body;
        }
    }
    merged.body = terms.any(&bodies);
    Ok((merged.variables.len() > parts.variables.len()).then(|| merged.forall(terms)))
}
