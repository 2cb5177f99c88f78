//! Datatypes, by lazy splitting (Barrett, Shikanian and Tinelli).
//!
//! Most of the procedure is the e-graph's. Constructors are rigid, so different ones clash. Each
//! constructor term comes with its selectors, known equal to its arguments, so congruence gives
//! both injectivity and the values of selectors. Testers are equations. What remains for a full
//! assignment is to reject cycles, and to split the classes that need a constructor.

use super::{Candidate, Incompleteness, Lemma, LemmaKind, bisimulation};
use crate::base::{Budget, IndexVec, Marks, Stop};
use crate::egraph::Node;
use crate::term::{Op, Term, Terms};

/// A sort with this many values has a fresh one for every class that fits in memory.
pub(super) const PLENTY: u64 = 1 << 32;
/// Splitting in search of a model stops at terms this deep.
const MAX_DEPTH: usize = 100;

pub fn check(candidate: &mut Candidate) -> Result<(), Stop> {
    let before = candidate.lemmas.len();
    reject_cycles(candidate);
    if candidate.lemmas.len() == before {
        bisimulation::check(candidate)?;
    }
    if candidate.lemmas.len() == before {
        split(candidate)?;
    }
    candidate.budget.spend(candidate.egraph.len())
}

/// A class without a constructor can take a fresh value, unless a selector looks inside it or its
/// sort may run out of values.
fn split(candidate: &mut Candidate) -> Result<(), Stop> {
    let egraph = &*candidate.egraph;
    let selected = egraph.nodes().filter(|&node| matches!(candidate.op(node), Op::Field(..)));
    let selected = selected.map(|node| egraph.args(node)[0]);
    let sorts = &candidate.terms.sorts;
    let scarce = candidate.roots().filter(|&root| {
        sorts.is_datatype(candidate.sort(root))
            && sorts.size(candidate.sort(root)).in_model < PLENTY
    });
    let mut classes = Marks::default();
    let mut is_open = |root| !egraph.is_rigid(root) && classes.insert(root);
    let open: Vec<Node> =
        selected.chain(scarce).filter(|&node| is_open(egraph.root(node))).collect();
    for node in open {
        split_one(candidate, node);
        candidate.budget.spend(candidate.terms.sorts.constructors(candidate.sort(node)).len())?;
    }
    Ok(())
}

fn split_one(candidate: &mut Candidate, node: Node) {
    candidate.lemmas.push(split_lemma(candidate.terms, candidate.egraph.term(node)));
}

fn split_lemma(terms: &mut Terms, term: Term) -> Lemma {
    let count = terms.sorts.constructors(terms.sort(term)).len() as u32;
    let conclusions = (0..count).map(|n| terms.is_built_by(term, n)).collect();
    Lemma { conclusions, ..Lemma::new(LemmaKind::ConstructorSplit) }
}

/// The strategy that lazy splitting improves on: a split for each term that `is_new` in `formulas`.
pub fn split_greedily(
    terms: &mut Terms,
    formulas: &[Term],
    is_new: impl Fn(Term) -> bool,
    budget: &Budget,
) -> Result<Vec<Lemma>, Stop> {
    let mut open =
        terms.subterms(formulas, |term| is_new(term) && !terms.op(term).hides_args(), budget)?;
    open.retain(|&term| {
        terms.sorts.is_datatype(terms.sort(term)) && !matches!(terms.op(term), Op::Construct(_))
    });
    Ok(open.into_iter().map(|term| split_lemma(terms, term)).collect())
}

/// Whether splitting has not made `node` by going on and on.
pub(super) fn is_shallow(candidate: &Candidate, node: Node) -> bool {
    let inner = |&term: &Term| candidate.terms.args(term).iter().copied().max();
    let is_made = |&term: &Term| matches!(candidate.terms.op(term), Op::Field(..) | Op::Skolem(_));
    let path = std::iter::successors(Some(candidate.term(node)), inner).take(4 * MAX_DEPTH);
    path.filter(is_made).count() < MAX_DEPTH
}

pub(super) fn split_unless_deep(candidate: &mut Candidate, node: Node) {
    if is_shallow(candidate, node) {
        split_one(candidate, node);
    } else {
        candidate.declare_incomplete(Incompleteness::Structures);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    OnPath,
    Done,
}

/// Depth-first search from each constructor to the classes of its arguments. A cycle may pass
/// through a co-datatype.
fn reject_cycles(candidate: &mut Candidate) {
    let egraph = &mut *candidate.egraph;
    let mut visits = IndexVec::filled(Visit::New, egraph.len());
    let sorts = &candidate.terms.sorts;
    for node in egraph.nodes().filter(|_| sorts.has_any_codata()) {
        if sorts.is_coinductive(candidate.terms.sort(egraph.term(node))) {
            visits[node] = Visit::Done;
        }
    }
    // Roots, each with the number of its arguments that have been entered.
    let mut path: Vec<(Node, usize)> = Vec::new();
    for start in egraph.nodes() {
        if egraph.root(start) == start && egraph.is_rigid(start) && visits[start] == Visit::New {
            path.push((start, 0));
        }
        while let Some((root, entered)) = path.last_mut() {
            visits[*root] = Visit::OnPath;
            let Some(&arg) = egraph.args(*root).get(*entered) else {
                visits[*root] = Visit::Done;
                path.pop();
                continue;
            };
            *entered += 1;
            let target = egraph.root(arg);
            if visits[target] == Visit::OnPath {
                let mut lemma = Lemma::new(LemmaKind::Acyclicity);
                for &(root, entered) in path.iter().skip_while(|&&(root, _)| root != target) {
                    let arg = egraph.args(root)[entered - 1];
                    egraph.explain_equal(arg, egraph.root(arg), &mut lemma.because);
                }
                return candidate.lemmas.push(lemma);
            }
            if visits[target] == Visit::New && egraph.is_rigid(target) {
                path.push((target, 0));
            }
        }
    }
}
