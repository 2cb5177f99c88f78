//! The term index for E-matching: the relevant applications of one assignment, by operator and by
//! the classes of their arguments.
//!
//! Terms are equal if the e-graph says so, or optionally if they have the same value in the model.
//! Of congruent applications only the one of the oldest generation is listed.

use crate::base::{Idx, Stop};
use crate::kernel::{Context, Node};
use crate::model::{Model, Value};
use crate::quantifier::instances::Instances;
use crate::quantifier::survey::{Head, head_of};
use crate::term::{Op, Sort, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The index of a root of the e-graph. Larger numbers stand for terms that have no node.
pub type Class = u32;
pub const TRUE: Class = 0;
pub const FALSE: Class = 1;

pub type Classes = SmallVec<[Class; 4]>;

#[derive(Clone, Copy)]
pub struct Member {
    pub term: Term,
    pub class: Class,
}

pub struct Entry {
    pub head: Head,
    pub result: Member,
    pub args: SmallVec<[Member; 3]>,
    /// The relevant term that it comes from.
    pub source: Term,
    pub generation: u32,
}

type Positions = SmallVec<[u32; 2]>;

/// All lists of entries are in order of generation, so that matching can stop at the first that is
/// too new.
#[derive(Default)]
pub struct Index {
    pub entries: Vec<Entry>,
    by_signature: FxHashMap<(Head, Classes), u32>,
    by_head: FxHashMap<Head, Vec<u32>>,
    /// By the class at a position: 0 for the result, then the arguments.
    by_class: FxHashMap<(Head, u32, Class), Positions>,
    /// For a class that is equal to another only by its value in the model, that other class.
    merged: FxHashMap<Class, Class>,
    by_value: FxHashMap<(Sort, Value), Class>,
}

impl Index {
    pub fn new(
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
            let args = cx.terms.copy_args(source);
            let args: SmallVec<[Member; 3]> =
                args.iter().map(|&arg| index.member(cx, arg)).collect();
            let (whole, sort) = (index.member(cx, source), cx.terms.sort(source));
            let mut list = |head, result, args: &[Member]| {
                index.add(Entry { head, result, args: args.into(), source, generation })
            };
            // A store implies a read of what it wrote, and a constructor term implies its
            // selectors.
            match cx.terms.op(source) {
                Op::Store => list((Op::Select, sort), args[2], &[whole, args[1]]),
                Op::Construct(constructor) => {
                    for (&arg, n) in args.iter().zip(0..) {
                        list((Op::Field(constructor, n), sort), arg, &[whole]);
                    }
                }
                _ => {}
            }
            if let Some(head) = head_of(cx.terms, source) {
                list(head, whole, &args);
            }
            cx.budget.spend(6 + 3 * args.len())?;
        }
        Ok(index)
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

    fn add(&mut self, entry: Entry) {
        let (head, at) = (entry.head, self.entries.len() as u32);
        let signature = (head, entry.args.iter().map(|arg| arg.class).collect());
        if *self.by_signature.entry(signature).or_insert(at) == at {
            self.by_head.entry(head).or_default().push(at);
            for (member, position) in [&entry.result].into_iter().chain(&entry.args).zip(0..) {
                self.by_class.entry((head, position, member.class)).or_default().push(at);
            }
            self.entries.push(entry);
        }
    }

    /// Any closed term, with its class.
    pub fn member(&self, cx: &mut Context, term: Term) -> Member {
        let terms = &*cx.terms;
        let is_known = terms.is_value(term) || cx.assignment.is_internalized(term);
        let class = if terms.sort(term) == Sort::BOOL && is_known {
            if cx.assignment.truth(terms, term) { TRUE } else { FALSE }
        } else if !self.by_value.is_empty()
            && let Some(value) = Value::of_literal(terms, term)
            && let Some(&class) = self.by_value.get(&(terms.sort(term), value))
        {
            class
        } else {
            let own = cx.egraph.len() + term.index();
            let class = cx.root_of(term).map_or(own, Node::index) as Class;
            self.merged.get(&class).copied().unwrap_or(class)
        };
        Member { term, class }
    }

    /// Like [`Index::member`], but an application that the search has not seen is found by
    /// congruence.
    pub fn resolve(&self, cx: &mut Context, term: Term, depth: usize) -> Member {
        let is_new = depth > 0 && !cx.assignment.is_internalized(term);
        let congruent = head_of(cx.terms, term).filter(|_| is_new).and_then(|head| {
            let args = cx.terms.copy_args(term);
            self.find(
                head,
                args.iter().map(|&arg| self.resolve(cx, arg, depth - 1).class).collect(),
            )
        });
        congruent.map_or_else(|| self.member(cx, term), |entry| entry.result)
    }

    pub fn find(&self, head: Head, args: Classes) -> Option<&Entry> {
        self.by_signature.get(&(head, args)).map(|&at| &self.entries[at as usize])
    }

    /// In no particular order.
    pub fn heads(&self) -> impl Iterator<Item = Head> {
        self.by_head.keys().copied()
    }

    pub fn with_head(&self, head: Head) -> &[u32] {
        self.by_head.get(&head).map_or(&[], |list| list)
    }

    /// Position 0 is the result, and the arguments follow.
    pub fn with_class(&self, head: Head, position: u32, class: Class) -> &[u32] {
        self.by_class.get(&(head, position, class)).map_or(&[], |list| list)
    }
}
