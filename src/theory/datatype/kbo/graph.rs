//! The KBO constraint graph. Its nodes are the classes of one ordered sort. It has an edge for each
//! true comparison, and from each field to its constructor term.
//!
//! The checks here are totality, the comparison of heads and fields in a tie, the subterm property,
//! and acyclicity.

use crate::base::graph;
use crate::kernel::{Context, Node};
use crate::num::Rational;
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Op, Order, OrderId, Symbol, Term};
use crate::theory::datatype::size::{Sizes, count_in};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Why one class is below another.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// A position among the classes.
    pub lower: usize,
    pub sides: [Node; 2],
    /// `None` if the lower side is a field of the upper.
    pub atom: Option<Node>,
}

#[derive(Clone)]
pub(super) struct Class {
    pub root: Node,
    pub weight: Rational,
    pub counts: Vec<Rational>,
    /// Whether it has a constructor term.
    pub is_built: bool,
    /// Whether its place among the trees of its weight is constrained.
    pub is_tied: bool,
    pub below: Vec<Edge>,
    /// The term for its successor, if there is one.
    pub successor: Option<Node>,
}

/// The classes of one order's sort.
#[derive(Clone)]
pub(super) struct ConstraintGraph {
    pub id: OrderId,
    pub order: Order,
    pub classes: Vec<Class>,
    pub positions: FxHashMap<Node, usize>,
    pub atoms: Vec<Node>,
}

impl ConstraintGraph {
    pub fn new(cx: &Context, sizes: &Sizes, id: OrderId) -> Self {
        let (egraph, order) = (&*cx.egraph, cx.terms.order(id).clone());
        let classes = cx.roots().filter(|&root| cx.sort(root) == order.sort).map(|root| {
            let counts = sizes.counts(root).unwrap_or_default().to_vec();
            let share = |symbol: &Symbol| {
                &counts[symbol.constructor as usize] * &(symbol.weight as i64).into()
            };
            let weight =
                order.symbols.iter().fold(Rational::ZERO, |total, symbol| total + &share(symbol));
            let is_built = egraph.is_rigid(root);
            Class {
                root,
                weight,
                counts,
                is_built,
                is_tied: false,
                below: Vec::new(),
                successor: None,
            }
        });
        let classes: Vec<Class> = classes.collect();
        let positions = classes.iter().map(|class| class.root).zip(0..).collect();
        let atoms = egraph.nodes().filter(|&node| cx.op(node) == Op::Below(id)).collect();
        let mut this = Self { id, order, classes, positions, atoms };
        for upper in 0..this.classes.len() {
            let root = this.classes[upper].root;
            if egraph.is_rigid(root) {
                for &field in egraph.args(root) {
                    let lower = this.position(cx, field);
                    this.classes[upper].below.push(Edge {
                        lower,
                        sides: [field, root],
                        atom: None,
                    });
                }
            }
        }
        for atom in this.atoms.clone().into_iter().filter(|&atom| cx.is_true(atom)) {
            let sides = egraph.sides(atom);
            let [lower, upper] = sides.map(|side| this.position(cx, side));
            this.classes[upper].below.push(Edge { lower, sides, atom: Some(atom) });
            if this.classes[lower].weight == this.classes[upper].weight {
                for at in [lower, upper] {
                    this.classes[at].is_tied = true;
                }
            }
        }
        // A least tree, a successor and the argument of a successor each have a fixed place within
        // their weight.
        let is_placed = |&node: &Node| [Op::Next(id), Op::Least(id)].contains(&cx.op(node));
        for node in egraph.nodes().filter(is_placed) {
            let own = this.position(cx, node);
            this.classes[own].is_tied = true;
            if cx.op(node) == Op::Next(id) {
                let before = this.position(cx, egraph.args(node)[0]);
                (this.classes[before].is_tied, this.classes[before].successor) = (true, Some(node));
            }
        }
        this
    }

    pub fn position(&self, cx: &Context, node: Node) -> usize {
        self.positions[&cx.egraph.root(node)]
    }

    pub fn class(&self, cx: &Context, node: Node) -> &Class {
        &self.classes[self.position(cx, node)]
    }

    /// Whether the weights or an atom say so.
    pub fn is_below(&self, cx: &Context, lower: Node, upper: Node) -> bool {
        let (lower, upper) = (self.position(cx, lower), self.class(cx, upper));
        self.classes[lower].weight < upper.weight
            || upper.below.iter().any(|edge| edge.lower == lower && edge.atom.is_some())
    }

    pub fn below(&self, cx: &mut Context, lower: Node, upper: Node) -> Term {
        cx.terms.make(Op::Below(self.id), &[lower, upper].map(|node| cx.egraph.term(node)))
    }

    /// Adds to the premises of `lemma` that `edge` holds between the roots of its classes.
    pub fn assume(&self, cx: &mut Context, edge: &Edge, lemma: &mut Lemma) {
        lemma.premises.extend(edge.atom.map(|atom| cx.term(atom)));
        for side in edge.sides {
            cx.assume_root(lemma, side);
        }
    }

    /// A proper subterm is below its tree.
    pub fn check_subterms(&self, cx: &mut Context) {
        for atom in cx.egraph.nodes() {
            if let (Op::Subterm, &[part, whole]) = (cx.op(atom), cx.egraph.args(atom))
                && cx.is_true(atom)
                && cx.sort(part) == self.order.sort
                && cx.key(part) != cx.key(whole)
                && !self.is_below(cx, part, whole)
            {
                let conclusions = vec![self.below(cx, part, whole), cx.equation(part, whole)];
                cx.lemma(Rule::Order, vec![cx.term(atom)], conclusions);
            }
        }
    }

    /// Checks a tie against totality, and against what is known of the two trees.
    pub fn check_atom(&self, cx: &mut Context, atom: Node) {
        let sides @ [a, b] = cx.egraph.sides(atom);
        let [lower, upper] = sides.map(|side| self.class(cx, side));
        let mut lemma = Lemma::new(Rule::Order);
        if lower.weight != upper.weight || lower.root == upper.root {
            return;
        }
        if !cx.is_true(atom) {
            if !self.is_below(cx, b, a) {
                lemma.conclusions = vec![cx.term(atom), self.below(cx, b, a)];
                cx.conclude_equal(lemma, a, b);
            }
            return;
        }
        let is_wrong = if lower.is_built && upper.is_built {
            self.compare_fields(cx, [lower.root, upper.root], &mut lemma)
        } else {
            self.compare_chains(cx, [lower, upper], &mut lemma)
        };
        if is_wrong {
            self.assume(cx, &Edge { lower: 0, sides, atom: Some(atom) }, &mut lemma);
            lemma.conclusions.push(cx.terms.is_lighter(
                self.id,
                cx.egraph.term(a),
                cx.egraph.term(b),
            ));
            cx.lemmas.push(lemma);
        }
    }

    /// Returns whether heads and fields fail to put the first tree below the second. If so, adds to
    /// `lemma` the conclusions that would put it there.
    fn compare_fields(&self, cx: &mut Context, roots: [Node; 2], lemma: &mut Lemma) -> bool {
        let [Op::Construct(lower), Op::Construct(upper)] = roots.map(|root| cx.op(root)) else {
            return false;
        };
        if lower != upper {
            return self.order.rank(lower) > self.order.rank(upper);
        }
        let [ours, theirs] = roots.map(|root| cx.egraph.args(root).to_vec());
        for (a, b) in ours.into_iter().zip(theirs) {
            if cx.egraph.root(a) != cx.egraph.root(b) {
                let is_wrong = !self.is_below(cx, a, b);
                if is_wrong {
                    lemma.conclusions = vec![self.below(cx, a, b), cx.equation(a, b)];
                }
                return is_wrong;
            }
            if a != b {
                lemma.premises.push(cx.equation(a, b));
            }
        }
        false
    }

    /// The same for two towers of one unary constructor, which splitting would never finish taking
    /// apart.
    fn compare_chains(&self, cx: &mut Context, classes: [&Class; 2], lemma: &mut Lemma) -> bool {
        let count =
            |class: &Class, symbol: &Symbol| class.counts[symbol.constructor as usize].clone();
        let symbols = &self.order.symbols;
        let mut inner = symbols
            .iter()
            .filter(|s| s.arity > 0 && classes.iter().any(|c| count(c, s).is_positive()));
        let (Some(link @ Symbol { arity: 1, .. }), None) = (inner.next(), inner.next()) else {
            return false;
        };
        let heights = classes.map(|class| count(class, link));
        // The heads at the first place where the towers differ.
        let [lower, upper] = [0, 1].map(|n| {
            let is_head = |s: &Symbol| {
                if heights[n] > heights[1 - n] {
                    s == link
                } else {
                    s.arity == 0 && count(classes[n], s).is_one()
                }
            };
            symbols.iter().position(is_head)
        });
        if lower < upper {
            return false;
        }
        let mut heights_as_sums = Vec::new();
        for class in classes {
            for symbol in symbols {
                let (tree, terms) = (cx.term(class.root), &mut *cx.terms);
                let own = count_in(terms, Op::Count(self.order.sort, symbol.constructor), tree);
                if symbol == link {
                    heights_as_sums.push(own)
                } else {
                    lemma
                        .premises
                        .extend(terms.exactly(&own, &Linear::constant(count(class, symbol))))
                }
            }
        }
        let (short, tall) = if heights[0] < heights[1] { (0, 1) } else { (1, 0) };
        let (terms, short, tall) =
            (&mut *cx.terms, &heights_as_sums[short], &heights_as_sums[tall]);
        if heights[0] == heights[1] {
            lemma.premises.extend(terms.exactly(short, tall))
        } else {
            lemma.premises.push(terms.at_most(&short.shifted(1), tall))
        }
        true
    }

    /// The positions of the classes, each after those that are lighter or below it. A cycle gets a
    /// conflict.
    pub fn sort(&self, cx: &mut Context) -> Vec<usize> {
        let lower = |class: &Class| class.below.iter().map(|edge| edge.lower).collect();
        let successors: Vec<Vec<usize>> = self.classes.iter().map(lower).collect();
        let components = graph::components(&successors);
        for members in components.iter().filter(|members| graph::is_cyclic(&successors, members)) {
            let (members, mut path) = (BTreeSet::from_iter(members.iter().copied()), Vec::new());
            let (mut at, mut visits) =
                (members.first().copied().unwrap_or(0), FxHashMap::default());
            while *visits.entry(at).or_insert(path.len()) == path.len()
                && let Some(edge) =
                    self.classes[at].below.iter().find(|edge| members.contains(&edge.lower))
            {
                path.push(edge);
                at = edge.lower;
            }
            let mut lemma = Lemma::new(Rule::Order);
            for edge in &path[visits[&at]..] {
                self.assume(cx, edge, &mut lemma);
            }
            cx.lemmas.push(lemma);
        }
        let mut rising: Vec<usize> = components.concat();
        rising.sort_by_key(|&at| &self.classes[at].weight);
        rising
    }
}
