//! The e-graph: backtrackable congruence closure with explanations (Downey, Sethi and Tarjan, JACM
//! 1980; Detlefs, Nelson and Saxe, "Simplify", JACM 2005).
//!
//! Every node points straight at the root of its class. Equalities and predicates are nodes too,
//! true when in the class of [`Node::TRUE`], so one mechanism propagates them all.
//!
//! Invariants, once `pending` is empty:
//! - A class that holds a value or a constructor has one as its root.
//! - For each signature (a head and the roots of the arguments) one node is in `signatures`, and
//!   among the parents of each of those roots. Signatures that mention an absorbed root are not
//!   removed: they cannot be looked up until backtracking makes them right again.
//! - Nodes outlive backtracking. One added above the target level is attached again there.

mod explain;
mod node;
mod signatures;

pub use node::{Kind, Node};
pub use signatures::Signatures;

use crate::base::{Budget, Counter, Idx, IndexVec, ScopedMap};
use crate::sat::{Halt, Lit, Trail, Var};
use crate::term::Term;
use explain::{ProofForest, Why};
use node::{Shape, Shapes};
use smallvec::SmallVec;

enum Undo {
    Merge {
        absorbed: Node,
        parent_count: u32,
        edge: (Node, Node),
    },
    /// The node was entered in the congruence table. If `listed`, it was also added to the parents
    /// of its arguments' roots.
    Attach {
        node: Node,
        listed: bool,
    },
}

#[derive(Clone, Copy)]
struct Level {
    undo: usize,
    signatures: usize,
}

struct Scope {
    level: Level,
    nodes: usize,
    args: usize,
    vars: usize,
}

#[derive(Default)]
pub struct Egraph {
    shapes: Shapes,
    nodes_of_vars: ScopedMap<Var, Node>,
    roots: IndexVec<Node, Node>,
    /// Each class is a circular list.
    next: IndexVec<Node, Node>,
    sizes: IndexVec<Node, u32>,
    parents: IndexVec<Node, SmallVec<[Node; 4]>>,
    signatures: Signatures,
    proofs: ProofForest,
    pending: Vec<(Node, Node, Why)>,
    undo: Vec<Undo>,
    levels: Vec<Level>,
    scopes: Vec<Scope>,
    /// Whether some theory wants to hear of merges.
    pub logs_merges: bool,
    /// Each root with the root that it has absorbed, since they were last drained.
    merges: Vec<(Node, Node)>,
}

impl Egraph {
    /// The heads below this belong to the two truth values.
    pub const FIRST_HEAD: u32 = 2;

    pub fn new() -> Self {
        let mut egraph = Self::default();
        egraph.add(Term::TRUE, 0, Kind::Rigid, &[], None);
        egraph.add(Term::FALSE, 1, Kind::Rigid, &[], None);
        egraph
    }

    /// Adds a node, at any decision level. A Boolean one comes with an unassigned variable.
    pub fn add(
        &mut self,
        term: Term,
        head: u32,
        kind: Kind,
        args: &[Node],
        var: Option<Var>,
    ) -> Node {
        let (first_arg, arg_count) = (self.shapes.args.len() as u32, args.len() as u32);
        self.shapes.args.extend_from_slice(args);
        let node = self.shapes.nodes.add(Shape { term, head, kind, first_arg, arg_count, var });
        self.roots.push(node);
        self.next.push(node);
        self.sizes.push(1);
        self.parents.push(SmallVec::new());
        self.proofs.resize(node.index() + 1);
        if let Some(var) = var {
            self.nodes_of_vars.insert(var, node);
        }
        if !args.is_empty() {
            self.attach(node);
        }
        node
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        self.roots.indices()
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }

    /// Whether it holds only the truth values.
    pub fn is_empty(&self) -> bool {
        self.len() == 2
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node]
    }

    pub fn class_size(&self, node: Node) -> usize {
        self.sizes[self.root(node)] as usize
    }

    pub fn term(&self, node: Node) -> Term {
        self.shapes.nodes[node].term
    }

    pub fn head(&self, node: Node) -> u32 {
        self.shapes.nodes[node].head
    }

    #[inline]
    pub fn kind(&self, node: Node) -> Kind {
        self.shapes.nodes[node].kind
    }

    /// For a root: whether its class has a value or a constructor.
    #[inline]
    pub fn is_rigid(&self, node: Node) -> bool {
        self.kind(node) == Kind::Rigid
    }

    pub fn args(&self, node: Node) -> &[Node] {
        self.shapes.args(node)
    }

    /// The arguments of a binary node.
    pub fn sides(&self, node: Node) -> [Node; 2] {
        [0, 1].map(|side| self.args(node)[side])
    }

    fn attach(&mut self, node: Node) {
        if let Kind::EqualTo(other) = self.kind(node) {
            self.pending.push((node, other, Why::Axiom));
        }
        let listed = self.canonize(node);
        if listed {
            for &arg in watched_args(&self.shapes, node) {
                self.parents[self.roots[arg]].push(node);
            }
        }
        self.undo.push(Undo::Attach { node, listed });
    }

    /// Looks up `node` under the current roots of its arguments, and queues the merges that follow.
    /// Returns whether the node must stay among the parents of those roots.
    #[inline]
    fn canonize(&mut self, node: Node) -> bool {
        let (shape, args) = (&self.shapes.nodes[node], self.shapes.args(node));
        let first = self.roots[args[0]];
        let (partner, why) = match shape.kind {
            Kind::Ite if first > Node::FALSE => return true,
            Kind::Ite => (args[1 + first.index()], Why::Equal(args[0], first)),
            Kind::Equality => {
                let second = self.roots[args[1]];
                if first == second {
                    (Node::TRUE, Why::Equal(args[0], args[1]))
                } else if self.clash(first, second) {
                    (Node::FALSE, Why::Clash(node, first, second))
                } else {
                    let sides = [first.min(second), first.max(second)];
                    let Some(twin) = self.signatures.find_or_insert(shape.head, &sides, node)
                    else {
                        return true;
                    };
                    let swapped = self.roots[self.shapes.args(twin)[0]] != first;
                    (twin, Why::Congruent { swapped })
                }
            }
            _ => {
                let twin = match *args {
                    [_] => self.signatures.find_or_insert(shape.head, &[first], node),
                    [_, second] => self.signatures.find_or_insert(
                        shape.head,
                        &[first, self.roots[second]],
                        node,
                    ),
                    _ => {
                        let roots: SmallVec<[Node; 8]> =
                            args.iter().map(|&arg| self.roots[arg]).collect();
                        self.signatures.find_or_insert(shape.head, &roots, node)
                    }
                };
                let Some(twin) = twin else { return true };
                (twin, Why::Congruent { swapped: false })
            }
        };
        if self.roots[node] != self.roots[partner] {
            self.pending.push((node, partner, why));
        }
        false
    }

    /// Whether the classes of two roots can never be merged.
    #[inline]
    fn clash(&self, a: Node, b: Node) -> bool {
        self.is_rigid(a) && self.is_rigid(b) && self.head(a) != self.head(b)
    }

    #[inline]
    pub fn assert(&mut self, lit: Lit) {
        if let Some(node) = self.nodes_of_vars.get(lit.var()) {
            let truth = if lit.is_positive() { Node::TRUE } else { Node::FALSE };
            self.pending.push((node, truth, Why::Literal(lit)));
            if let (Kind::Equality, Node::TRUE, &[a, b]) = (self.kind(node), truth, self.args(node))
            {
                self.pending.push((a, b, Why::Literal(lit)));
            }
        }
    }

    pub fn owns(&self, var: Var) -> bool {
        self.nodes_of_vars.contains(var)
    }

    pub fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        // The queue is first in, first out, so that asserted literals explain more merges than
        // derived ones do.
        let (mut done, mut work) = (0, 0);
        while let Some(&(a, b, why)) = self.pending.get(done) {
            done += 1;
            let (root_a, root_b) = (self.roots[a], self.roots[b]);
            if root_a == root_b {
                continue;
            }
            if self.clash(root_a, root_b) {
                self.pending.clear();
                return Err(Halt::Conflict(self.proofs.explain_clash(
                    &self.shapes,
                    [a, b],
                    [root_a, root_b],
                    why,
                )));
            }
            budget.count(Counter::Merges);
            let rank =
                |root| (self.is_rigid(root), self.sizes[root] as usize + self.parents[root].len());
            work += if rank(root_a) <= rank(root_b) {
                self.merge(a, b, why, trail)
            } else {
                self.merge(b, a, why, trail)
            };
        }
        self.pending.clear();
        Ok(budget.spend(work)?)
    }

    /// Moves the class of `from` into that of `to`. Returns the work done.
    fn merge(&mut self, from: Node, to: Node, why: Why, trail: &mut Trail) -> usize {
        let (absorbed, root) = (self.roots[from], self.roots[to]);
        self.proofs.connect(from, to, why);
        if self.logs_merges {
            self.merges.push((root, absorbed));
        }
        let parent_count = self.parents[root].len() as u32;
        self.undo.push(Undo::Merge { absorbed, parent_count, edge: (from, to) });
        let mut member = absorbed;
        for _ in 0..self.sizes[absorbed] {
            self.roots[member] = root;
            if root <= Node::FALSE
                && let Some(var) = self.shapes.nodes[member].var
                && !trail.is_assigned(var.lit(true))
            {
                trail.imply(var.lit(root == Node::TRUE));
            }
            member = self.next[member];
        }
        self.next.swap(absorbed.index(), root.index());
        self.sizes[root] += self.sizes[absorbed];
        for at in 0..self.parents[absorbed].len() {
            let parent = self.parents[absorbed][at];
            if self.canonize(parent) {
                self.parents[root].push(parent);
            }
        }
        self.sizes[absorbed] as usize + self.parents[absorbed].len()
    }

    /// The number of changes so far. Only backtracking takes any back.
    pub fn history_len(&self) -> usize {
        self.undo.len()
    }

    /// The former roots that have joined another class after the first `len` changes.
    pub fn absorbed_since(&self, len: usize) -> impl Iterator<Item = Node> {
        self.undo[len..].iter().filter_map(|undo| match *undo {
            Undo::Merge { absorbed, .. } => Some(absorbed),
            Undo::Attach { .. } => None,
        })
    }

    /// The pairs of nodes whose equality caused the merges after the first `len` changes.
    pub fn edges_since(&self, len: usize) -> impl Iterator<Item = (Node, Node)> {
        self.undo[len..].iter().filter_map(|undo| match *undo {
            Undo::Merge { edge, .. } => Some(edge),
            Undo::Attach { .. } => None,
        })
    }

    pub fn drain_merges(&mut self) -> impl Iterator<Item = (Node, Node)> {
        self.merges.drain(..)
    }

    /// Appends the true literals from which `a = b` follows.
    pub fn explain_equal(&mut self, a: Node, b: Node, because: &mut Vec<Lit>) {
        self.proofs.explain(&self.shapes, &[(a, b)], because);
    }

    pub fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {
        let node = self.nodes_of_vars[lit.var()];
        self.explain_equal(node, self.roots[node], because);
    }

    fn level(&self) -> Level {
        Level { undo: self.undo.len(), signatures: self.signatures.len() }
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.level());
    }

    pub fn backtrack(&mut self, level: usize) {
        let detached = self.undo_to(self.levels[level]);
        self.levels.truncate(level);
        for node in detached.into_iter().rev() {
            self.attach(node);
        }
    }

    /// Returns the nodes that it detached, newest first.
    fn undo_to(&mut self, level: Level) -> Vec<Node> {
        let mut detached = Vec::new();
        for undo in self.undo.drain(level.undo..).rev() {
            match undo {
                Undo::Merge { absorbed, parent_count, edge } => {
                    let root = self.roots[absorbed];
                    self.parents[root].truncate(parent_count as usize);
                    self.sizes[root] -= self.sizes[absorbed];
                    self.next.swap(absorbed.index(), root.index());
                    let mut member = absorbed;
                    for _ in 0..self.sizes[absorbed] {
                        self.roots[member] = absorbed;
                        member = self.next[member];
                    }
                    self.proofs.disconnect(edge);
                }
                Undo::Attach { node, listed } => {
                    if listed {
                        for &arg in watched_args(&self.shapes, node) {
                            self.parents[self.roots[arg]].pop();
                        }
                    }
                    detached.push(node);
                }
            }
        }
        self.signatures.truncate(level.signatures);
        self.pending.clear();
        self.merges.clear();
        detached
    }

    /// To be called at level 0, with nothing left to propagate.
    pub fn open_scope(&mut self) {
        let (args, vars) = (self.shapes.args.len(), self.nodes_of_vars.len());
        self.scopes.push(Scope { level: self.level(), nodes: self.len(), args, vars });
    }

    pub fn close_scope(&mut self) {
        let Some(Scope { level, nodes, args, vars }) = self.scopes.pop() else { return };
        self.undo_to(level);
        self.shapes.nodes.truncate(nodes);
        self.shapes.args.truncate(args);
        self.nodes_of_vars.truncate(vars);
        self.roots.truncate(nodes);
        self.next.truncate(nodes);
        self.sizes.truncate(nodes);
        self.parents.truncate(nodes);
        self.proofs.resize(nodes);
    }
}

/// The arguments whose merges matter to `node`: for an `ite`, only the condition.
fn watched_args(shapes: &Shapes, node: Node) -> &[Node] {
    let args = shapes.args(node);
    if shapes.nodes[node].kind == Kind::Ite { &args[..1] } else { args }
}
