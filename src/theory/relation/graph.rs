//! A binary relation as a graph, with a node for each value and an edge for each true atom.
//!
//! If the relation is transitive, it holds along every path. The assignment violates the axioms if
//! a false atom has a path, as `¬R(a, c)` does beside `R(a, b)` and `R(b, c)`, or if there is a
//! cycle that irreflexivity or antisymmetry forbids. Otherwise reachability is a model. For a
//! connex relation, the nodes are first sorted topologically into one chain.

use super::properties::Property::{self, *};
use crate::base::{Budget, Stop, graph};
use crate::kernel::Context;
use crate::model::{Model, Value};
use crate::term::{Func, Op, Sort, Term, Terms};
use crate::theory::applications::{
    Application, LemmaFilter, applications, equate_unless_same, fresh_values,
};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// A linear order is spelled out over all values of a sort that has at most this many. It bounds
/// the size of the model.
const MAX_LISTED: u64 = 4096;

/// The axioms about one relation, each with its quantifier.
#[derive(Clone, Default)]
pub struct Relation {
    pub properties: BTreeMap<Property, Term>,
    /// Relations that it includes, and that have no axioms.
    pub parts: Vec<(Func, Term)>,
    /// Whether one of the parts is the relation that it closes.
    pub has_base: bool,
}

impl Relation {
    pub fn is(&self, property: Property) -> bool {
        self.properties.contains_key(&property)
    }

    /// Whether this procedure can build a model. It cannot for combinations of properties that
    /// bound the size of the sort, or that need another kind of model.
    pub fn has_models(&self) -> bool {
        // A path through a fresh value keeps a graph free of cycles, but turns a loop into one.
        let is_kept = |property: &Property| match property {
            Antisymmetric => self.is(Irreflexive),
            _ => matches!(property, Transitive | Least | Irreflexive),
        };
        let is_plain_closure =
            self.has_base && self.parts.len() == 1 && self.properties.keys().all(is_kept);
        !(self.is(Reflexive) && self.is(Irreflexive))
            && (!self.is(Connex) || (self.is(Transitive) && !self.is(Symmetric)))
            && (!(self.is(Least) || self.has_base) || (self.is(Least) && is_plain_closure))
    }
}

#[derive(Clone)]
struct Edge {
    nodes: [usize; 2],
    /// The terms at its two ends.
    ends: [Term; 2],
    /// The formulas that it rests on. An edge that only completes the model has none.
    premises: Vec<Term>,
}

pub struct Graph<'a> {
    func: Func,
    sort: Sort,
    pub relation: &'a Relation,
    pub values: Vec<Value>,
    nodes: FxHashMap<Value, usize>,
    /// By source.
    edges: Vec<Vec<Edge>>,
    atoms: Vec<Application>,
    /// The true atoms of the parts.
    included: Vec<(Func, Application)>,
}

/// The nodes that paths of one or more edges lead to from `source`, each with the last edge of its
/// path.
pub struct Paths<'a> {
    source: usize,
    last_edges: FxHashMap<usize, &'a Edge>,
}

impl Paths<'_> {
    pub fn reaches(&self, node: usize) -> bool {
        self.last_edges.contains_key(&node)
    }

    pub fn targets(&self) -> BTreeSet<usize> {
        self.last_edges.keys().copied().collect()
    }

    /// Adds the premises of the path to `target`, which has the terms `ends` at its ends.
    pub fn explain(
        &self,
        terms: &mut Terms,
        target: usize,
        ends: [Term; 2],
        premises: &mut Vec<Term>,
    ) {
        let (mut node, mut term) = (target, ends[1]);
        loop {
            let edge = self.last_edges[&node];
            premises.extend(equate_unless_same(terms, edge.ends[1], term));
            premises.extend(&edge.premises);
            (node, term) = (edge.nodes[0], edge.ends[0]);
            if node == self.source {
                return premises.extend(equate_unless_same(terms, ends[0], term));
            }
        }
    }
}

impl<'a> Graph<'a> {
    pub fn new(
        cx: &mut Context,
        model: &mut Model,
        func: Func,
        relation: &'a Relation,
    ) -> Result<Self, Stop> {
        let (sort, atoms) = (cx.terms.function(func).domain[0], applications(cx, model, func)?);
        let (values, nodes, edges, included) = Default::default();
        let mut this =
            Self { func, sort, relation, values, nodes, edges, atoms: Vec::new(), included };
        for atom in &atoms {
            this.add_atom(cx.terms, atom, None);
        }
        for &(part, quantifier) in &relation.parts {
            for atom in applications(cx, model, part)? {
                this.add_atom(cx.terms, &atom, Some(quantifier));
                if atom.value == Value::Bool(true) {
                    this.included.push((part, atom));
                }
            }
        }
        Ok(Self { atoms, ..this })
    }

    pub fn node(&mut self, value: &Value) -> usize {
        *self.nodes.entry(value.clone()).or_insert_with(|| {
            self.values.push(value.clone());
            self.edges.push(Vec::new());
            self.values.len() - 1
        })
    }

    pub fn find(&self, value: &Value) -> Option<usize> {
        self.nodes.get(value).copied()
    }

    fn add_atom(&mut self, terms: &Terms, atom: &Application, inclusion: Option<Term>) {
        let (nodes @ [from, to], ends @ [a, b]) =
            ([0, 1].map(|side| self.node(&atom.args[side])), terms.unpack(atom.term));
        if atom.value == Value::Bool(true) {
            let premises: Vec<Term> = inclusion.into_iter().chain([atom.term]).collect();
            if self.relation.is(Symmetric) {
                self.edges[to].push(Edge {
                    nodes: [to, from],
                    ends: [b, a],
                    premises: premises.clone(),
                });
            }
            self.edges[from].push(Edge { nodes, ends, premises });
        }
    }

    /// Adds an edge that only completes the model, and so has no premises.
    pub fn connect(&mut self, from: usize, to: usize) {
        let edge = |nodes| Edge { nodes, ends: [Term::TRUE; 2], premises: Vec::new() };
        self.edges[from].push(edge([from, to]));
        if self.relation.is(Symmetric) {
            self.edges[to].push(edge([to, from]));
        }
    }

    /// The shortest paths from `source`. They have one edge only, unless `is_chained` is set or the
    /// relation is transitive.
    pub fn paths(
        &self,
        source: usize,
        is_chained: bool,
        budget: &Budget,
    ) -> Result<Paths<'_>, Stop> {
        let (mut open, mut last_edges) = (VecDeque::from([source]), FxHashMap::default());
        while let Some(node) = open.pop_front() {
            budget.spend(1 + self.edges[node].len())?;
            for edge in &self.edges[node] {
                last_edges.entry(edge.nodes[1]).or_insert_with(|| {
                    if is_chained || self.relation.is(Transitive) {
                        open.push_back(edge.nodes[1]);
                    }
                    edge
                });
            }
        }
        Ok(Paths { source, last_edges })
    }

    pub fn axioms(&self) -> Vec<Term> {
        self.relation.properties.values().copied().collect()
    }

    fn successors(&self) -> Vec<Vec<usize>> {
        self.edges.iter().map(|own| own.iter().map(|edge| edge.nodes[1]).collect()).collect()
    }

    /// For each cycle that the axioms forbid, one of its edges.
    fn forbidden_edges(&self) -> Vec<&Edge> {
        let successors = self.successors();
        let pairs: BTreeSet<[usize; 2]> =
            self.edges.iter().flatten().map(|edge| edge.nodes).collect();
        let mut found = Vec::new();
        for members in graph::components(&successors) {
            let members = BTreeSet::from_iter(members);
            let is_forbidden = |&&Edge { nodes: [from, to], .. }: &&Edge| match self.relation {
                relation if from == to => relation.is(Irreflexive),
                relation if relation.is(Transitive) => {
                    members.contains(&to)
                        && (relation.is(Irreflexive) || relation.is(Antisymmetric))
                }
                relation => relation.is(Antisymmetric) && pairs.contains(&[to, from]),
            };
            found.extend(members.iter().flat_map(|&member| &self.edges[member]).find(is_forbidden));
        }
        found
    }

    /// Demands that `a` and `b` be comparable.
    pub fn compare(
        &self,
        cx: &mut Context,
        filter: &mut LemmaFilter,
        [a, b]: [Term; 2],
        subjects: &[Term],
    ) -> Result<(), Stop> {
        let (terms, op) = (&mut *cx.terms, Op::Apply(self.func));
        let cases = [terms.make(op, &[a, b]), terms.make(op, &[b, a]), terms.eq(a, b)];
        let conclusion = terms.any(&cases);
        filter.add(cx, self.axioms(), conclusion, subjects)
    }

    pub fn check(&self, cx: &mut Context, filter: &mut LemmaFilter) -> Result<(), Stop> {
        let before = cx.lemmas.len();
        for &Edge { nodes: [from, to], ends: [a, b], ref premises } in self.forbidden_edges() {
            let mut premises = [premises.clone(), self.axioms()].concat();
            if from == to {
                premises.extend(equate_unless_same(cx.terms, a, b));
            } else {
                self.paths(to, false, cx.budget)?.explain(cx.terms, from, [b, a], &mut premises);
            }
            let is_clash =
                from == to || (self.relation.is(Irreflexive) && self.relation.is(Transitive));
            let conclusion = if is_clash { Term::FALSE } else { cx.terms.eq(a, b) };
            filter.add(cx, premises, conclusion, &[a, b])?;
        }
        let mut denied: BTreeMap<usize, Vec<(usize, Term)>> = BTreeMap::new();
        for atom in self.atoms.iter().filter(|atom| atom.value == Value::Bool(false)) {
            denied
                .entry(self.nodes[&atom.args[0]])
                .or_default()
                .push((self.nodes[&atom.args[1]], atom.term));
        }
        for (&from, own) in &denied {
            let paths = self.paths(from, false, cx.budget)?;
            for &(to, atom) in own {
                let (ends @ [a, b], mut premises) = (cx.terms.unpack(atom), self.axioms());
                if from == to && self.relation.is(Reflexive) {
                    premises.extend(equate_unless_same(cx.terms, a, b));
                } else if paths.reaches(to) {
                    paths.explain(cx.terms, to, ends, &mut premises);
                } else {
                    continue;
                }
                filter.add(cx, premises, atom, &[atom])?;
            }
        }
        if cx.lemmas.len() == before && self.relation.is(Connex) {
            for (&from, own) in &denied {
                for &(to, atom) in own.iter().filter(|&&(to, _)| to != from) {
                    if !self.paths(to, false, cx.budget)?.reaches(from) {
                        let subjects = [self.axioms(), vec![atom]].concat();
                        self.compare(cx, filter, cx.terms.unpack(atom), &subjects)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// All values of the sort, if they are few.
    fn listed(&self, terms: &Terms, model: &mut Model) -> Option<Vec<Value>> {
        if let Some(universe) = model.universes.get(&self.sort) {
            return Some(universe.iter().map(|&n| Value::Element(self.sort, n)).collect());
        }
        let size = terms.sorts.size(self.sort).in_model;
        (size <= MAX_LISTED)
            .then(|| (0..size).map(|n| model.heap.nth(&terms.sorts, self.sort, n)).collect())
    }

    /// Sorts the nodes of a connex relation into one chain, with all values of its sort if they are
    /// few.
    pub fn linearize(&mut self, cx: &Context, model: &mut Model) -> Result<(), Stop> {
        if self.relation.is(Connex) {
            for value in self.listed(cx.terms, model).unwrap_or_default() {
                self.node(&value);
            }
            for pair in graph::components(&self.successors()).windows(2) {
                self.connect(pair[1][0], pair[0][0]);
            }
        }
        cx.budget.spend(4 * self.values.len())
    }

    /// Gives each edge of a transitive closure a path in the base relation, through a fresh value
    /// if need be.
    fn realize(&mut self, cx: &Context, model: &mut Model) -> Result<bool, Stop> {
        let (part, _) = self.relation.parts[0];
        let claimed = std::mem::replace(&mut self.edges, vec![Vec::new(); self.values.len()]);
        for at in 0..self.included.len() {
            let [from, to] = [0, 1].map(|side| self.nodes[&self.included[at].1.args[side]]);
            self.connect(from, to);
        }
        for [from, to] in claimed.into_iter().flatten().map(|edge| edge.nodes) {
            if !self.paths(from, true, cx.budget)?.reaches(to) {
                cx.budget.spend(self.values.len())?;
                let is_taken = |value: &Value| self.nodes.contains_key(value);
                let Some(fresh) = fresh_values(cx.terms, model, self.sort, 1, is_taken) else {
                    return Ok(false);
                };
                let middle = self.node(&fresh[0]);
                self.connect(from, middle);
                self.connect(middle, to);
            }
        }
        self.tabulate(
            cx.terms,
            model,
            part,
            self.edges.iter().flatten().map(|edge| (edge.nodes, true)),
        );
        Ok(true)
    }

    fn tabulate(
        &self,
        terms: &Terms,
        model: &mut Model,
        func: Func,
        pairs: impl Iterator<Item = ([usize; 2], bool)>,
    ) {
        let application = |(nodes, holds): ([usize; 2], bool)| {
            (nodes.map(|node| self.values[node].clone()).into(), Value::Bool(holds))
        };
        model.tabulate(terms, func, pairs.map(application).collect());
    }

    /// Interprets the relation in `model` by the graph. Returns whether its axioms hold there.
    pub fn complete(mut self, cx: &mut Context, model: &mut Model) -> Result<bool, Stop> {
        self.linearize(cx, model)?;
        if !self.forbidden_edges().is_empty() || self.values.contains(&Value::Unknown) {
            return Ok(false);
        }
        if self.relation.is(Least) && !self.realize(cx, model)? {
            return Ok(false);
        }
        if !self.relation.is(Least) {
            for &(part, _) in &self.relation.parts {
                let own = self.included.iter().filter(|(owner, _)| *owner == part);
                let pairs =
                    own.map(|(_, atom)| ([0, 1].map(|side| self.nodes[&atom.args[side]]), true));
                self.tabulate(cx.terms, model, part, pairs);
            }
        }
        let mut asked: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for atom in &self.atoms {
            asked.entry(self.nodes[&atom.args[0]]).or_default().push(self.nodes[&atom.args[1]]);
        }
        let mut pairs = Vec::new();
        for (from, targets) in asked {
            let paths = self.paths(from, false, cx.budget)?;
            let holds = |to| paths.reaches(to) || (from == to && self.relation.is(Reflexive));
            pairs.extend(targets.into_iter().map(|to| ([from, to], holds(to))));
        }
        self.tabulate(cx.terms, model, self.func, pairs.into_iter());
        let parameters = [(); 2].map(|()| cx.terms.fresh_bound(self.sort));
        match self.spell(cx.terms, model, parameters) {
            Some(body) => model.complete(self.func, cx.terms.define("", &parameters, body), true),
            None => model.leave_open(self.func),
        }
        Ok(true)
    }

    /// The relation as a formula whose size is that of the graph. `None` if it is connex, and the
    /// values outside the graph have no order of their own.
    fn spell(&self, terms: &mut Terms, model: &mut Model, [x, y]: [Term; 2]) -> Option<Term> {
        let literals = self.values.iter().map(|value| model.heap.to_term(terms, value, self.sort));
        let literals: Vec<Term> = literals.collect::<Option<_>>()?;
        let [is_x, is_y] = [x, y].map(|own| {
            Vec::from_iter(literals.iter().map(|&literal| terms.make(Op::Eq, &[own, literal])))
        });
        let successors = self.successors();
        let groups = if self.relation.is(Transitive) {
            graph::components(&successors)
        } else {
            (0..successors.len()).map(|node| vec![node]).collect()
        };
        // For each node: the formula that `y` is that node or, if the relation is transitive, is
        // reachable from it.
        let (mut is_from, mut cases) = (is_y.clone(), Vec::new());
        for members in groups {
            let targets: BTreeSet<Term> = members
                .iter()
                .flat_map(|&node| &successors[node])
                .map(|&next| is_from[next])
                .collect();
            if targets.is_empty() {
                continue;
            }
            let sources: Vec<Term> = members.iter().map(|&node| is_x[node]).collect();
            let both = [terms.any(&sources), terms.any(&Vec::from_iter(targets))];
            cases.push(terms.all(&both));
            if self.relation.is(Transitive) {
                for &node in &members {
                    is_from[node] = terms.any(&[is_y[node], both[1]]);
                }
            }
        }
        if self.relation.is(Reflexive) {
            cases.push(terms.make(Op::Eq, &[x, y]));
        }
        if self.relation.is(Connex) && self.listed(terms, model).is_none() {
            // The values outside the graph come first, in their own order.
            let is_less = match self.sort {
                sort if sort.is_numeric() => terms.make(Op::Lt, &[x, y]),
                _ if terms.width(x) > 0 => terms.make(Op::BvUlt, &[x, y]),
                _ => return None,
            };
            let [has_x, has_y] = [is_x, is_y].map(|own| terms.any(&own));
            let both = [terms.not(has_x), terms.any(&[has_y, is_less])];
            cases.push(terms.all(&both));
        }
        Some(terms.any(&cases))
    }
}
