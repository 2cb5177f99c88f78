//! The check for each kind of lemma: its negation must be contradictory.

use super::closure::{Closure, FALSE, TRUE};
use super::farkas::{Inequality, are_infeasible};
use super::instances;
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Op, Sort, Term, Terms};
use std::collections::{BTreeSet, HashMap};

/// Atoms, each with its truth value.
#[derive(Clone, Default)]
pub(super) struct Facts {
    pub formulas: Vec<(Term, bool)>,
    pub bounds: Vec<(Linear, bool)>,
}

impl Facts {
    /// By arithmetic alone, or by congruence alone.
    pub fn are_contradictory(&self, terms: &Terms) -> bool {
        let comparisons = self.formulas.iter().filter_map(|&(formula, holds)| {
            terms
                .matches(Op::Le, formula)
                .map(|[a, b]| Inequality::new(terms, &Linear::difference(terms, a, b), holds))
        });
        let bounds = self.bounds.iter().map(|(sum, holds)| Inequality::new(terms, sum, *holds));
        are_infeasible(&bounds.chain(comparisons).collect::<Vec<_>>())
            || Closure::new(terms, &self.formulas).is_contradictory()
    }
}

/// `facts` is what the lemma's literals say. `None` if there is no check for its rule.
pub(super) fn is_valid(terms: &Terms, lemma: &Lemma, mut facts: Facts) -> Option<bool> {
    facts.formulas.extend(lemma.premises.iter().map(|&premise| (premise, true)));
    facts.formulas.extend(lemma.conclusions.iter().map(|&conclusion| {
        terms.matches(Op::Not, conclusion).map_or((conclusion, false), |[atom]| (atom, true))
    }));
    let closure_with = |others: &[Term]| {
        let mut closure = Closure::new(terms, &facts.formulas);
        let nodes: Vec<_> = others.iter().map(|&other| closure.add_term(terms, other)).collect();
        (closure, nodes)
    };
    Some(match &lemma.rule {
        Rule::Branch | Rule::SharedEquality | Rule::Congruence => facts.are_contradictory(terms),
        // Over the integers, the two sides of the split leave out a strip of real points.
        Rule::Cut(split) => [true, false].into_iter().all(|side| {
            let mut facts = facts.clone();
            facts.formulas.extend(split.map(|split| (split, side)));
            facts.are_contradictory(terms)
        }),
        Rule::ReadOverWrite(others) => {
            let (closure, nodes) = closure_with(others);
            nodes.first().is_some_and(|&index| reads_clash(terms, closure, index))
        }
        Rule::ConstantArray(arrays) => {
            let is_infinite =
                lemma.premises.iter().any(|&premise| terms.op(premise) == Op::InfiniteUniverse);
            defaults_clash(terms, closure_with(arrays).0, is_infinite)
        }
        Rule::Extensionality => is_extensionality(terms, lemma).is_some(),
        Rule::ConstructorSplit => covers_all_constructors(terms, &lemma.conclusions).is_some(),
        Rule::Acyclicity => has_cycle(closure_with(&[]).0),
        Rule::Instance(details) => instances::is_instance(terms, &lemma.premises, details),
        Rule::Skolemization(details) => {
            instances::is_skolemization(terms, &lemma.premises, details)
        }
        // But see `Auditor::check_in_model` for lemmas about products.
        _ => return None,
    })
}

/// Instantiates the axioms of `store` and constant arrays at one index.
fn reads_clash(terms: &Terms, mut closure: Closure, index: usize) -> bool {
    let mut instances = Vec::new();
    for array in 0..closure.nodes.len() {
        let (op, args) = (closure.nodes[array].op, closure.nodes[array].args.clone());
        let parts = terms
            .sorts
            .array_parts(closure.nodes[array].sort)
            .filter(|parts| parts.0 == closure.nodes[index].sort);
        let Some((_, element_sort)) = parts else { continue };
        let read = closure.add(Op::Select, element_sort, vec![array, index]);
        match (op, &args[..]) {
            (Op::ConstArray, &[element]) => drop(closure.unite(read, element)),
            (Op::Store, &[base, written, element]) => {
                let is_hit = closure.add(Op::Eq, Sort::BOOL, vec![written, index]);
                instances.push((
                    is_hit,
                    read,
                    element,
                    closure.add(Op::Select, element_sort, vec![base, index]),
                ));
            }
            _ => {}
        }
    }
    while !closure.is_contradictory() {
        let applied = instances.iter().filter(|&&(is_hit, read, element, below)| {
            match closure.class(is_hit) {
                TRUE => closure.unite(read, element),
                FALSE => closure.unite(read, below),
                _ => false,
            }
        });
        if applied.count() == 0 {
            return false;
        }
    }
    true
}

/// Constant arrays that are fewer stores apart than there are indices have the same element.
fn defaults_clash(terms: &Terms, mut closure: Closure, is_universe_infinite: bool) -> bool {
    if closure.is_contradictory() {
        return true;
    }
    let with_op = |closure: &Closure, op| {
        (0..closure.nodes.len()).filter(|&node| closure.nodes[node].op == op).collect::<Vec<_>>()
    };
    let (constants, stores) = (with_op(&closure, Op::ConstArray), with_op(&closure, Op::Store));
    let edges: Vec<[usize; 2]> = stores
        .into_iter()
        .map(|store| [store, closure.nodes[store].args[0]].map(|end| closure.class(end)))
        .collect();
    let classes: Vec<usize> = constants.iter().map(|&constant| closure.class(constant)).collect();
    for (&constant, &class) in constants.iter().zip(&classes) {
        let (index_sort, _) =
            terms.sorts.array_parts(closure.nodes[constant].sort).unwrap_or_default();
        let size = terms.sorts.size(index_sort);
        let mut near = BTreeSet::from([class]);
        for _ in 1..(if is_universe_infinite { size.in_model } else { size.least })
            .min(edges.len() as u64 + 1)
        {
            let touching: Vec<[usize; 2]> = edges
                .iter()
                .copied()
                .filter(|ends| ends.iter().any(|end| near.contains(end)))
                .collect();
            near.extend(touching.into_iter().flatten());
        }
        for (&other, _) in constants.iter().zip(&classes).filter(|(_, class)| near.contains(class))
        {
            closure.unite(closure.nodes[constant].args[0], closure.nodes[other].args[0]);
        }
    }
    closure.is_contradictory()
}

/// `a[d] = b[d] → a = b`, where `d` is the term that is defined to make this true.
fn is_extensionality(terms: &Terms, lemma: &Lemma) -> Option<()> {
    let [first, second] = terms.matches(Op::Eq, *lemma.premises.first()?)?;
    let ([a, i], [b, j]) = (terms.matches(Op::Select, first)?, terms.matches(Op::Select, second)?);
    let is_about_both = |pair: [Term; 2]| pair == [a, b] || pair == [b, a];
    let equation = terms.matches(Op::Eq, *lemma.conclusions.first()?)?;
    (i == j && is_about_both(terms.matches(Op::Difference, i)?) && is_about_both(equation))
        .then_some(())
}

/// `x = C₁(fields of x) ∨ x = C₂(fields of x) ∨ …`
fn covers_all_constructors(terms: &Terms, cases: &[Term]) -> Option<()> {
    let is_case = |subject: Term, constructor: u32| {
        let Some([a, b]) =
            cases.get(constructor as usize).and_then(|&case| terms.matches(Op::Eq, case))
        else {
            return false;
        };
        let built = if a == subject { b } else { a };
        let has_own_fields = terms
            .args(built)
            .iter()
            .zip(0..)
            .all(|(&arg, i)| terms.matches(Op::Field(constructor, i), arg) == Some([subject]));
        (a == subject || b == subject)
            && terms.op(built) == Op::Construct(constructor)
            && has_own_fields
    };
    let sides: [Term; 2] = terms.matches(Op::Eq, *cases.first()?)?;
    let count = terms.sorts.constructors(terms.sort(sides[0])).len() as u32;
    (count > 0 && sides.into_iter().any(|subject| (0..count).all(|c| is_case(subject, c))))
        .then_some(())
}

/// Removes the constructor terms whose arguments are all well founded, until none is.
fn has_cycle(mut closure: Closure) -> bool {
    if closure.is_contradictory() {
        return true;
    }
    let mut children: HashMap<usize, Vec<usize>> = HashMap::new();
    for (class, node) in closure.rigid_nodes() {
        children.insert(
            class,
            closure.nodes[node].args.clone().into_iter().map(|arg| closure.class(arg)).collect(),
        );
    }
    loop {
        let remaining: BTreeSet<usize> = children.keys().copied().collect();
        children.retain(|_, args| args.iter().any(|arg| remaining.contains(arg)));
        if children.len() == remaining.len() {
            return !children.is_empty();
        }
    }
}
