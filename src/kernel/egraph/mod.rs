//! The e-graph: backtrackable congruence closure with explanations (Downey, Sethi and Tarjan, JACM
//! 1980; Detlefs, Nelson and Saxe, "Simplify", JACM 2005).
//!
//! Every node points straight at the root of its class. Equalities and predicates are nodes too,
//! true when in the class of [`Node::TRUE`], so one mechanism propagates them all.
//!
//! Invariants, once `pending` is empty, and unless the tables are released (see `release.rs`):
//! - A class that holds a value or a constructor has one as its root.
//! - For each signature (a head and the roots of the arguments) one node is in `signatures`, and
//!   among the parents of each of those roots. Signatures that mention an absorbed root are not
//!   removed: they cannot be looked up until backtracking makes them right again.
//! - Nodes outlive backtracking. One added above the target level is attached again there.

mod explain;
mod node;
mod parents;
mod release;
mod signatures;

pub use node::{Kind, Node};
pub use signatures::Signatures;

use crate::base::{Budget, Counter, Idx, IndexVec, ScopedMap};
use crate::sat::{Halt, Lit, Trail, Var};
use crate::term::Term;
use explain::{ProofForest, Why};
use node::Shapes;
use parents::Parents;
use smallvec::SmallVec;
use std::num::NonZeroU32;

#[derive(Clone)]
enum Undo {
    Merge {
        absorbed: Node,
        /// One more than the parents that the root has gained. The spare zero saves the enum a tag.
        gained: NonZeroU32,
        edge: (Node, Node),
    },
    /// The node was entered in the congruence table. If `listed`, it was also added to the parents
    /// of its arguments' roots.
    Attach { node: Node, listed: bool },
}

#[derive(Clone, Copy)]
struct Level {
    undo: u32,
    signatures: u32,
}

#[derive(Clone)]
struct Scope {
    level: Level,
    nodes: usize,
    vars: usize,
}

/// What has become of `parents` and `signatures`.
#[derive(Clone, Copy, Default, PartialEq)]
enum Tables {
    #[default]
    Original,
    Released,
    Rebuilt,
}

#[derive(Clone, Default)]
pub struct Egraph {
    shapes: Shapes,
    nodes_of_vars: ScopedMap<Var, Node>,
    roots: IndexVec<Node, Node>,
    /// Each class is a circular list.
    next: IndexVec<Node, Node>,
    /// For a root, its members and its parents: what it would cost to absorb it.
    weights: IndexVec<Node, u32>,
    parents: Parents,
    /// Scratch space for the parents of an absorbed root.
    moving: Vec<Node>,
    signatures: Signatures,
    tables: Tables,
    proofs: ProofForest,
    pending: Vec<(Node, Node, Why)>,
    /// How many attachments came before `undo`. Nothing can take them back.
    unlogged: usize,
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
        let node = self.shapes.add(term, head, kind, args, var);
        if let Some(var) = var {
            self.nodes_of_vars.insert(var, node);
        }
        self.add_class(node);
        node
    }

    /// Adds the application of a function to `arg`, as a node that always equals `value`.
    pub fn add_equal(&mut self, term: Term, head: u32, arg: Node, value: Node) {
        let node = self.shapes.add_pinned(term, head, arg, value);
        self.add_class(node);
    }

    fn add_class(&mut self, node: Node) {
        self.roots.push(node);
        self.next.push(node);
        self.weights.push(1);
        self.parents.resize(node.index() + 1);
        self.proofs.resize(node.index() + 1);
        if !self.args(node).is_empty() && !self.has_released_tables() {
            self.attach(node);
        }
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

    /// Whether its class has no other member.
    pub fn is_alone(&self, node: Node) -> bool {
        self.next[node] == node
    }

    pub fn term(&self, node: Node) -> Term {
        self.shapes.term(node)
    }

    pub fn head(&self, node: Node) -> u32 {
        self.shapes.head(node)
    }

    #[inline]
    pub fn kind(&self, node: Node) -> Kind {
        self.shapes.kind(node)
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

    /// Enters `node` in the congruence table. Returns whether it is among the parents of its arguments.
    #[inline]
    fn enter(&mut self, node: Node) -> bool {
        if let Some(other) = self.shapes.pinned_to(node) {
            self.pending.push((node, other, Why::Axiom));
        }
        let listed = self.canonize(node);
        if listed {
            for &arg in watched_args(&self.shapes, node) {
                self.parents.push(self.roots[arg], node);
                self.weights[self.roots[arg]] += 1;
            }
        }
        listed
    }

    fn attach(&mut self, node: Node) {
        let listed = self.enter(node);
        if self.undo.is_empty() && self.levels.is_empty() && self.scopes.is_empty() {
            self.unlogged += 1;
        } else {
            self.undo.push(Undo::Attach { node, listed });
        }
    }

    /// Looks up `node` under the current roots of its arguments, and queues the merges that follow.
    /// Returns whether the node must stay among the parents of those roots.
    #[inline]
    fn canonize(&mut self, node: Node) -> bool {
        let (head, args) = (self.shapes.head(node), self.shapes.args(node));
        let first = self.roots[args[0]];
        let (partner, why) = match self.kind(node) {
            Kind::Ite if first > Node::FALSE => return true,
            Kind::Ite => (args[1 + first.index()], Why::Condition(first == Node::TRUE)),
            Kind::Equality => {
                let second = self.roots[args[1]];
                if first == second {
                    (Node::TRUE, Why::EqualSides)
                } else if self.clash(first, second) {
                    (Node::FALSE, Why::Clash(first, second))
                } else {
                    let sides = [first.min(second), first.max(second)];
                    let Some(twin) = self.signatures.find_or_insert(head, &sides, node) else {
                        return true;
                    };
                    let swapped = self.roots[self.shapes.args(twin)[0]] != first;
                    (twin, Why::Congruent { swapped })
                }
            }
            _ => {
                let twin = match *args {
                    [_] => self.signatures.find_or_insert(head, &[first], node),
                    [_, second] => {
                        self.signatures.find_or_insert(head, &[first, self.roots[second]], node)
                    }
                    _ => {
                        let roots: SmallVec<[Node; 8]> =
                            args.iter().map(|&arg| self.roots[arg]).collect();
                        self.signatures.find_or_insert(head, &roots, node)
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
            let truth = Node::boolean(lit.is_positive());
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
        debug_assert!(!self.has_released_tables());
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
            let rank = |root| (self.is_rigid(root), self.weights[root]);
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
        let (mut member, mut size) = (absorbed, 0);
        loop {
            self.roots[member] = root;
            if root <= Node::FALSE
                && let Some(var) = self.shapes.var(member)
                && !trail.is_assigned(var.lit(true))
            {
                trail.imply(var.lit(root == Node::TRUE));
            }
            (member, size) = (self.next[member], size + 1);
            if member == absorbed {
                break;
            }
        }
        self.next.swap(absorbed.index(), root.index());
        let mut gained = 0;
        self.parents.copy_to(absorbed, &mut self.moving);
        while let Some(parent) = self.moving.pop() {
            if self.canonize(parent) {
                self.parents.push(root, parent);
                gained += 1;
            }
        }
        self.weights[root] += size + gained;
        let gained = NonZeroU32::MIN.saturating_add(gained);
        self.undo.push(Undo::Merge { absorbed, gained, edge: (from, to) });
        self.weights[absorbed] as usize
    }

    /// The number of changes so far. Only backtracking takes any back.
    pub fn history_len(&self) -> usize {
        self.unlogged + self.undo.len()
    }

    fn changes_since(&self, len: usize) -> &[Undo] {
        &self.undo[len.saturating_sub(self.unlogged)..]
    }

    /// The former roots that have joined another class after the first `len` changes.
    pub fn absorbed_since(&self, len: usize) -> impl Iterator<Item = Node> {
        self.changes_since(len).iter().filter_map(|undo| match *undo {
            Undo::Merge { absorbed, .. } => Some(absorbed),
            Undo::Attach { .. } => None,
        })
    }

    /// The pairs of nodes whose equality caused the merges after the first `len` changes.
    pub fn edges_since(&self, len: usize) -> impl Iterator<Item = (Node, Node)> {
        self.changes_since(len).iter().filter_map(|undo| match *undo {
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
        Level { undo: self.undo.len() as u32, signatures: self.signatures.len() as u32 }
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.level());
    }

    pub fn backtrack(&mut self, level: usize) {
        let detached = self.undo_to(self.levels[level]);
        self.levels.truncate(level);
        if !self.has_released_tables() {
            detached.into_iter().rev().for_each(|node| self.attach(node));
        } else if level == 0 {
            self.rebuild_tables();
        }
    }

    /// Returns the nodes that it detached, newest first.
    fn undo_to(&mut self, level: Level) -> Vec<Node> {
        let (mut detached, has_tables) = (Vec::new(), !self.has_released_tables());
        for undo in self.undo.drain(level.undo as usize..).rev() {
            match undo {
                Undo::Merge { absorbed, gained, edge } => {
                    let (root, gained) = (self.roots[absorbed], gained.get() - 1);
                    if has_tables {
                        self.parents.pop(root, gained as usize);
                    }
                    self.next.swap(absorbed.index(), root.index());
                    let (mut member, mut size) = (absorbed, 0);
                    loop {
                        self.roots[member] = absorbed;
                        (member, size) = (self.next[member], size + 1);
                        if member == absorbed {
                            break;
                        }
                    }
                    self.weights[root] -= size + gained;
                    self.proofs.disconnect(edge);
                }
                Undo::Attach { node, listed } => {
                    if listed && has_tables {
                        for &arg in watched_args(&self.shapes, node).iter().rev() {
                            self.parents.pop(self.roots[arg], 1);
                            self.weights[self.roots[arg]] -= 1;
                        }
                    }
                    detached.push(node);
                }
            }
        }
        self.signatures.truncate(level.signatures as usize);
        self.pending.clear();
        self.merges.clear();
        detached
    }

    /// Promises that no scope will remove the present nodes.
    pub fn settle(&mut self) {
        self.nodes_of_vars.settle();
    }

    /// To be called at level 0, with nothing left to propagate.
    pub fn open_scope(&mut self) {
        let vars = self.nodes_of_vars.len();
        self.scopes.push(Scope { level: self.level(), nodes: self.len(), vars });
    }

    pub fn close_scope(&mut self) {
        let Some(Scope { level, nodes, vars }) = self.scopes.pop() else { return };
        self.undo_to(level);
        self.shapes.truncate(nodes);
        self.nodes_of_vars.truncate(vars);
        self.roots.truncate(nodes);
        self.next.truncate(nodes);
        self.weights.truncate(nodes);
        self.parents.resize(nodes);
        self.proofs.resize(nodes);
    }
}

/// The arguments whose merges matter to `node`: for an `ite`, only the condition.
fn watched_args(shapes: &Shapes, node: Node) -> &[Node] {
    let args = shapes.args(node);
    if shapes.kind(node) == Kind::Ite { &args[..1] } else { args }
}
