//! The term index for E-matching: the relevant applications, by operator and by the classes of their
//! arguments and results. Looking up an application by the class of an argument finds the parents of
//! that class, so a match can be built from any of its terms outwards.
//!
//! A *snapshot* is built for one full assignment. There terms are equal if the e-graph says so, or
//! optionally if they have the same value in the model. A *live* index follows the search: it is told
//! of new terms and of merges, notes which entries they have touched, and can undo both.
//!
//! Invariant: of congruent applications only one is listed, and it has the least of their generations.

use crate::base::{Idx, IndexVec, ScopedMap, Stop};
use crate::kernel::{Context, Node, Signatures};
use crate::model::{Model, Value};
use crate::quantifier::instances::Instances;
use crate::quantifier::survey::{Head, head_of};
use crate::term::{Func, Op, Sort, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A root of the e-graph. The largest numbers stand for terms that have no node.
pub type Class = Node;
pub const TRUE: Class = Node::TRUE;
pub const FALSE: Class = Node::FALSE;

pub type Classes = SmallVec<[Class; 4]>;

/// In place of a position: the entry as a whole.
pub const WHOLE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Member {
    pub term: Term,
    pub class: Class,
}

#[derive(Clone)]
pub struct Entry {
    pub head: Head,
    /// By position: the result, and then the arguments.
    pub members: SmallVec<[Member; 4]>,
    /// The relevant term that it comes from.
    pub source: Term,
    pub generation: u32,
    /// Whether a merge has made it congruent to another, which stands for it.
    pub is_redundant: bool,
    pub head_id: u32,
}

#[derive(Clone)]
enum Undo {
    Add,
    Move { at: u32, position: u32, from: Class },
    Hide(u32),
    Lower { at: u32, from: u32 },
}

#[derive(Clone, Copy)]
pub struct IndexMark {
    undo: usize,
    signatures: usize,
}

#[derive(Clone, Default)]
pub struct Index {
    pub entries: Vec<Entry>,
    /// A number for each head that has occurred.
    head_ids: FxHashMap<Head, u32>,
    /// The same for declared functions, which is quicker.
    function_ids: ScopedMap<Func, u32>,
    /// Its nodes are positions in `entries`.
    by_signature: Signatures,
    by_head: Vec<Vec<u32>>,
    /// By head, position and class. In a snapshot, all lists are in order of generation.
    by_class: FxHashMap<(u32, u32, Class), SmallVec<[u32; 2]>>,
    /// In a snapshot: for a class that is equal to another only by its value in the model, that other class.
    merged: FxHashMap<Class, Class>,
    by_value: FxHashMap<(Sort, Value), Class>,
    /// The rest is for a live index.
    is_live: bool,
    /// The entries and positions at which each class occurs.
    uses: IndexVec<Class, SmallVec<[(u32, u32); 2]>>,
    /// For each class, a Bloom filter of the heads and positions at which it has ever occurred.
    filters: IndexVec<Class, u64>,
    /// The entries that are new, and the positions whose class has changed.
    pub touched: Vec<(u32, u32)>,
    undo: Vec<Undo>,
}

fn filter_bit(head_id: u32, position: u32) -> u64 {
    1u64.rotate_left(head_id.wrapping_mul(5).wrapping_add(position))
}

/// Building.
impl Index {
    pub fn snapshot(
        cx: &mut Context,
        instances: &Instances,
        model: Option<&mut Model>,
    ) -> Result<Self, Stop> {
        let mut index = Self::default();
        let is_listed = |term: &Term| head_of(cx.terms, *term).is_some();
        let listed = cx.relevancy.foreground().iter().copied().filter(is_listed);
        let mut listed: Vec<(u32, Term)> = listed.map(|t| (instances.generation(t), t)).collect();
        listed.sort_unstable();
        if let Some(model) = model {
            index.merge_by_value(cx, model)?;
        }
        for (generation, source) in listed {
            index.add_term(cx, source, generation)?;
        }
        Ok(index)
    }

    pub fn live() -> Self {
        Self { is_live: true, ..Self::default() }
    }

    fn merge_by_value(&mut self, cx: &mut Context, model: &mut Model) -> Result<(), Stop> {
        for at in cx.relevancy.background().len()..cx.relevancy.terms.len() {
            let term = cx.relevancy.terms[at];
            let sort = cx.terms.sort(term);
            if (sort.is_numeric() || cx.terms.width(term) > 0) && !cx.terms.has_quantifier(term) {
                let class = self.member(cx, term).class;
                let first = *self.by_value.entry((sort, cx.value(model, term)?)).or_insert(class);
                if first != class {
                    self.merged.insert(class, first);
                }
            }
        }
        Ok(())
    }

    /// Lists a term that has a head.
    pub fn add_term(
        &mut self,
        cx: &mut Context,
        source: Term,
        generation: u32,
    ) -> Result<(), Stop> {
        let mut members = SmallVec::<[Member; 4]>::new();
        members.push(self.member(cx, source));
        for position in 0..cx.terms.args(source).len() {
            members.push(self.member(cx, cx.terms.args(source)[position]));
        }
        cx.budget.spend(3 + 3 * members.len())?;
        let (whole, sort) = (members[0], cx.terms.sort(source));
        // A store implies a read of what it wrote, and a constructor term implies its selectors.
        match cx.terms.op(source) {
            Op::Store => {
                let read = [members[3], whole, members[2]];
                self.add((Op::Select, sort), read[..].into(), source, generation)
            }
            Op::Construct(constructor) => {
                for (&arg, n) in members[1..].iter().zip(0..) {
                    let head = (Op::Field(constructor, n), sort);
                    self.add(head, [arg, whole][..].into(), source, generation);
                }
            }
            _ => {}
        }
        if let Some(head) = head_of(cx.terms, source) {
            self.add(head, members, source, generation);
        }
        Ok(())
    }

    pub fn intern(&mut self, head: Head) -> u32 {
        self.head_id(head).unwrap_or_else(|| {
            let id = self.by_head.len() as u32;
            self.by_head.push(Vec::new());
            self.head_ids.insert(head, id);
            if let Op::Apply(func) = head.0 {
                self.function_ids.insert(func, id);
            }
            id
        })
    }

    fn add(&mut self, head: Head, members: SmallVec<[Member; 4]>, source: Term, generation: u32) {
        let head_id = self.intern(head);
        let at = self.entries.len() as u32;
        self.entries.push(Entry {
            head,
            members,
            source,
            generation,
            is_redundant: false,
            head_id,
        });
        if !self.claim_signature(at) {
            self.entries.pop();
            return;
        }
        self.by_head[head_id as usize].push(at);
        for position in 0..self.entries[at as usize].members.len() {
            self.file(at, position as u32);
        }
        if self.is_live {
            self.undo.push(Undo::Add);
            self.touched.push((at, WHOLE));
        }
    }

    /// Returns false if a congruent entry is listed.
    fn claim_signature(&mut self, at: u32) -> bool {
        let Entry { head_id, ref members, generation, .. } = self.entries[at as usize];
        let classes: Classes = members[1..].iter().map(|arg| arg.class).collect();
        // Products have any number of factors.
        let key = head_id ^ (classes.len() as u32).rotate_right(8);
        let twin = self.by_signature.find_or_insert(key, &classes, Node::new(at as usize));
        let Some(twin) = twin.map(Node::index).filter(|&twin| twin != at as usize) else {
            return true;
        };
        let from = self.entries[twin].generation;
        if generation < from {
            self.entries[twin].generation = generation;
            self.undo.push(Undo::Lower { at: twin as u32, from });
        }
        false
    }

    fn file(&mut self, at: u32, position: u32) {
        let entry = &self.entries[at as usize];
        let class = entry.members[position as usize].class;
        self.by_class.entry((entry.head_id, position, class)).or_default().push(at);
        if let Some(uses) = self.uses.get_mut(class.index()) {
            uses.push((at, position));
            self.filters[class] |= filter_bit(entry.head_id, position);
        }
    }

    fn unfile(&mut self, at: u32, position: u32) {
        let entry = &self.entries[at as usize];
        let class = entry.members[position as usize].class;
        if let Some(list) = self.by_class.get_mut(&(entry.head_id, position, class)) {
            list.pop();
        }
        if let Some(uses) = self.uses.get_mut(class.index()) {
            uses.pop();
        }
    }
}

/// Following the search.
impl Index {
    /// Takes in the merges after the first `seen` changes of the e-graph. This comes before new terms.
    pub fn merge(&mut self, cx: &Context, seen: usize) -> Result<(), Stop> {
        if self.uses.len() < cx.egraph.len() {
            self.uses.resize(cx.egraph.len(), SmallVec::new());
            self.filters.resize(cx.egraph.len(), 0);
        }
        let first = self.touched.len();
        for from in cx.egraph.absorbed_since(seen) {
            for place in 0..self.uses[from].len() {
                let (at, position) = self.uses[from][place];
                let entry = &mut self.entries[at as usize];
                if !entry.is_redundant {
                    entry.members[position as usize].class = cx.egraph.root(from);
                    self.file(at, position);
                    self.undo.push(Undo::Move { at, position, from });
                    self.touched.push((at, position));
                }
            }
        }
        for place in first..self.touched.len() {
            let (at, position) = self.touched[place];
            if position > 0 && !self.entries[at as usize].is_redundant && !self.claim_signature(at)
            {
                self.entries[at as usize].is_redundant = true;
                self.undo.push(Undo::Hide(at));
            }
        }
        cx.budget.spend((cx.egraph.history_len() - seen) / 2 + 3 * (self.touched.len() - first))
    }

    pub fn mark(&self) -> IndexMark {
        IndexMark { undo: self.undo.len(), signatures: self.by_signature.len() }
    }

    pub fn truncate(&mut self, mark: IndexMark) {
        self.touched.clear();
        self.by_signature.truncate(mark.signatures);
        while self.undo.len() > mark.undo
            && let Some(undo) = self.undo.pop()
        {
            match undo {
                Undo::Add => {
                    let at = self.entries.len() - 1;
                    for position in 0..self.entries[at].members.len() {
                        self.unfile(at as u32, position as u32);
                    }
                    self.by_head[self.entries[at].head_id as usize].pop();
                    self.entries.pop();
                }
                Undo::Move { at, position, from } => {
                    self.unfile(at, position);
                    self.entries[at as usize].members[position as usize].class = from;
                }
                Undo::Hide(at) => self.entries[at as usize].is_redundant = false,
                Undo::Lower { at, from } => self.entries[at as usize].generation = from,
            }
        }
    }
}

/// Looking up.
impl Index {
    /// Any closed term, with its class.
    #[inline]
    pub fn member(&self, cx: &mut Context, term: Term) -> Member {
        let terms = &*cx.terms;
        let own = Node::new(u32::MAX as usize - term.index());
        let of_truth = |holds| if holds { TRUE } else { FALSE };
        let is_formula = terms.sort(term) == Sort::BOOL;
        let class = if self.is_live {
            let needed = || cx.relevancy.partial.value(term).filter(|_| is_formula).map(of_truth);
            cx.root_of(term).or_else(needed).unwrap_or(own)
        } else if is_formula && (terms.is_value(term) || cx.assignment.is_internalized(term)) {
            of_truth(cx.assignment.truth(terms, term))
        } else if !self.by_value.is_empty()
            && let Some(value) = Value::of_literal(terms, term)
            && let Some(&class) = self.by_value.get(&(terms.sort(term), value))
        {
            class
        } else {
            let class = cx.root_of(term).unwrap_or(own);
            self.merged.get(&class).copied().unwrap_or(class)
        };
        Member { term, class }
    }

    /// Like [`Index::member`], but an application that the search has not seen is found by
    /// congruence.
    pub fn resolve(&self, cx: &mut Context, term: Term, depth: usize) -> Member {
        let is_new = depth > 0 && !cx.assignment.is_internalized(term);
        let congruent = is_new.then(|| head_of(cx.terms, term)).flatten().and_then(|head| {
            let args = cx.terms.copy_args(term);
            let args: Classes =
                args.iter().map(|&arg| self.resolve(cx, arg, depth - 1).class).collect();
            self.find(head, &args)
        });
        congruent.unwrap_or_else(|| self.member(cx, term))
    }

    /// The result of the application to these classes.
    pub fn find(&self, head: Head, args: &[Class]) -> Option<Member> {
        let key = self.head_id(head)? ^ (args.len() as u32).rotate_right(8);
        self.by_signature.find(key, args).map(|at| self.entries[at.index()].members[0])
    }

    /// `None` if no entry has had this head.
    #[inline]
    pub fn head_id(&self, head: Head) -> Option<u32> {
        match head.0 {
            Op::Apply(func) => self.function_ids.get(func),
            _ => self.head_ids.get(&head).copied(),
        }
    }

    /// In no particular order.
    pub fn heads(&self) -> impl Iterator<Item = Head> {
        self.head_ids.keys().copied()
    }

    /// False only if no entry has this head, and this class at this position.
    #[inline]
    pub fn may_have(&self, head_id: u32, position: u32, class: Class) -> bool {
        self.filters
            .get(class.index())
            .is_none_or(|filter| filter & filter_bit(head_id, position) != 0)
    }

    /// This list and the next may have redundant entries.
    #[inline]
    pub fn with_head(&self, head_id: u32) -> &[u32] {
        &self.by_head[head_id as usize]
    }

    #[inline]
    pub fn with_class(&self, head_id: u32, position: u32, class: Class) -> &[u32] {
        if !self.may_have(head_id, position, class) {
            return &[];
        }
        self.by_class.get(&(head_id, position, class)).map_or(&[], |list| list)
    }
}
