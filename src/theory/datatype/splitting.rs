//! Datatypes, by lazy splitting on constructors (Barrett, Shikanian and Tinelli, "An Abstract
//! Decision Procedure for a Theory of Inductive Data Types", JSAT 2007).
//!
//! Most of the procedure is the e-graph's. Constructors are rigid, so different ones clash. Each
//! constructor term comes with its selectors, known equal to its arguments, so congruence gives
//! both injectivity and the values of selectors. Testers are equations. What remains for a full
//! assignment is to reject cycles, and to split the classes that need a constructor.

use super::codatatype;
use crate::base::{Budget, IndexVec, Marks, Stop};
use crate::kernel::{Context, Node};
use crate::proof::{Lemma, Rule};
use crate::term::{Op, Term, Terms};
use crate::theory::pigeonhole::PLENTY;

/// Splitting in search of a model need not terminate, so it gives up at terms this deep.
const MAX_DEPTH: usize = 100;

pub fn check(cx: &mut Context) -> Result<(), Stop> {
    let before = cx.lemmas.len();
    reject_cycles(cx);
    if cx.lemmas.len() == before {
        codatatype::check(cx)?;
    }
    if cx.lemmas.len() == before {
        split(cx)?;
    }
    if cx.terms.sorts.has_assumed_sizes() {
        split_elements(cx)?;
    }
    Ok(())
}

/// An uninterpreted sort that is assumed to be finite is split like an enumeration.
fn split_elements(cx: &mut Context) -> Result<(), Stop> {
    let is_open = |&root: &Node| {
        cx.terms.sorts.is_assumed_finite(cx.sort(root)) && !matches!(cx.op(root), Op::Element(_))
    };
    for root in Vec::from_iter(cx.roots().filter(is_open)) {
        let (term, sort, terms) = (cx.term(root), cx.sort(root), &mut *cx.terms);
        let cases = (0..terms.sorts.size(sort).in_model as u32).map(|number| {
            let element = terms.make_sorted(Op::Element(number), &[], sort);
            terms.eq(term, element)
        });
        let cases: Vec<Term> = cases.collect();
        cx.budget.spend(cases.len())?;
        cx.lemma(Rule::Trusted("assumed size"), Vec::new(), cases);
    }
    Ok(())
}

/// A class without a constructor can take a fresh value, unless a selector looks inside it or its
/// sort may run out of values.
fn split(cx: &mut Context) -> Result<(), Stop> {
    let egraph = &*cx.egraph;
    let selected = egraph.nodes().filter(|&node| matches!(cx.op(node), Op::Field(..)));
    let selected = selected.map(|node| egraph.args(node)[0]);
    let sorts = &cx.terms.sorts;
    let scarce = cx.roots().filter(|&root| {
        sorts.is_datatype(cx.sort(root)) && sorts.size(cx.sort(root)).in_model < PLENTY
    });
    let mut classes = Marks::default();
    let mut is_open = |root| !egraph.is_rigid(root) && classes.insert(root);
    let open: Vec<Node> =
        selected.chain(scarce).filter(|&node| is_open(egraph.root(node))).collect();
    for node in open {
        split_one(cx, node);
        cx.budget.spend(cx.terms.sorts.constructors(cx.sort(node)).len())?;
    }
    Ok(())
}

/// On a partial assignment: splits the classes that a relevant selector looks inside.
pub fn split_relevant(cx: &mut Context) -> Result<(), Stop> {
    let (mut classes, mut open) = (Marks::default(), Vec::new());
    for &(term, _) in cx.relevancy.partial.reached() {
        if let (Op::Field(..), &[data]) = (cx.terms.op(term), cx.terms.args(term))
            && let Some(root) = cx.root_of(data)
            && !cx.egraph.is_rigid(root)
            && classes.insert(root)
        {
            open.push(data);
        }
    }
    for data in open {
        let lemma = split_lemma(cx.terms, data);
        cx.relevancy.depend(cx.terms.any(&lemma.conclusions), &[data]);
        cx.lemmas.push(lemma);
    }
    cx.budget.spend(cx.relevancy.partial.reached().len() / 4)
}

fn split_one(cx: &mut Context, node: Node) {
    cx.lemmas.push(split_lemma(cx.terms, cx.egraph.term(node)));
}

fn split_lemma(terms: &mut Terms, term: Term) -> Lemma {
    let count = terms.sorts.constructors(terms.sort(term)).len() as u32;
    let conclusions = (0..count).map(|n| terms.is_built_by(term, n)).collect();
    Lemma { conclusions, ..Lemma::new(Rule::ConstructorSplit) }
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

/// Whether `node` lies under fewer than `MAX_DEPTH` selectors and Skolem functions, which splitting
/// adds.
pub(super) fn is_shallow(cx: &Context, node: Node) -> bool {
    let inner = |&term: &Term| cx.terms.args(term).iter().copied().max();
    let is_made = |&term: &Term| matches!(cx.terms.op(term), Op::Field(..) | Op::Skolem(_));
    let path = std::iter::successors(Some(cx.term(node)), inner).take(4 * MAX_DEPTH);
    path.filter(is_made).count() < MAX_DEPTH
}

pub(super) fn split_unless_deep(cx: &mut Context, node: Node) {
    if is_shallow(cx, node) {
        split_one(cx, node);
    } else {
        cx.declare_incomplete();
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
fn reject_cycles(cx: &mut Context) {
    let egraph = &mut *cx.egraph;
    let mut visits = IndexVec::filled(Visit::New, egraph.len());
    let sorts = &cx.terms.sorts;
    if sorts.has_any_codata() {
        for node in egraph.nodes() {
            if sorts.is_coinductive(cx.terms.sort(egraph.term(node))) {
                visits[node] = Visit::Done;
            }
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
                let mut lemma = Lemma::new(Rule::Acyclicity);
                for &(root, entered) in path.iter().skip_while(|&&(root, _)| root != target) {
                    let arg = egraph.args(root)[entered - 1];
                    egraph.explain_equal(arg, egraph.root(arg), &mut lemma.because);
                }
                return cx.lemmas.push(lemma);
            }
            if visits[target] == Visit::New && egraph.is_rigid(target) {
                path.push((target, 0));
            }
        }
    }
}
