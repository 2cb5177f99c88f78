//! A context: its last error, the results that it keeps alive for the caller, and a solver for small jobs.

use crate::ast::{Ast, Decl, Kind, Literal, Meaning};
use crate::bridge::Bridge;
use crate::definitions::Definitions;
use crate::error::Result;
use crate::model::{Shared, share};
use crate::rewrite::subterms;
use rustc_hash::FxHashSet;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A result lives for this many further ones, so that the caller has time to take a reference. Solvers and
/// models are large, so fewer of those are kept.
const KEPT_TERMS: usize = 1024;
const KEPT_OTHERS: usize = 8;
/// The solver for small jobs is replaced when it has this many terms, so that its memory does not grow.
const MAX_SCRATCH_TERMS: usize = 20_000;

/// By their names in lower case, with `_` for `-`.
pub type Parameters = BTreeMap<String, String>;

pub fn parameter_name(name: &str) -> String {
    name.trim_start_matches(':').to_ascii_lowercase().replace('-', "_")
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub static GLOBAL_PARAMETERS: Mutex<Parameters> = Mutex::new(Parameters::new());

pub type ErrorHandler = Option<unsafe extern "C" fn(*const Context, u32)>;

/// One thread uses it at a time. Another may only read `code` and use `running`.
#[derive(Default)]
pub struct Context {
    pub code: AtomicU32,
    /// The check that is under way, and whether it has been asked to stop.
    pub running: Mutex<Option<(tollens::Interrupt, bool)>>,
    pub message: RefCell<String>,
    pub handler: Cell<ErrorHandler>,
    pub parameters: RefCell<Parameters>,
    /// Whether the caller counts references to terms. If not, they live as long as the context.
    pub is_counted: bool,
    pub definitions: Definitions,
    pub fresh_names: Cell<u32>,
    /// For `Z3_eval_smtlib2_string`.
    pub interpreter: RefCell<Option<tollens::Solver>>,
    pub terms: RefCell<VecDeque<Ast>>,
    pub lasting: RefCell<FxHashSet<Ast>>,
    pub objects: RefCell<VecDeque<Arc<dyn Any>>>,
    pub texts: RefCell<VecDeque<Vec<u8>>>,
    pub scratch: RefCell<Option<Bridge>>,
}

fn keep<T>(kept: &RefCell<VecDeque<T>>, result: T, count: usize) {
    let mut kept = kept.borrow_mut();
    kept.push_back(result);
    if kept.len() > count {
        kept.pop_front();
    }
}

/// Whether z3 keeps such a node as long as its context, so that callers take no reference to it, or a late one.
fn is_lasting(node: &Ast) -> bool {
    match &node.kind {
        Kind::Sort(_) => true,
        Kind::Decl(decl) => {
            matches!(decl.meaning, Meaning::Construct(_) | Meaning::Test(_) | Meaning::Field(..))
        }
        _ => node.args.is_empty() && matches!(node.meaning(), Some(Meaning::Operator(..))),
    }
}

impl Context {
    pub fn keep_term(&self, term: Ast) {
        if is_lasting(&term) {
            self.lasting.borrow_mut().insert(term);
        } else {
            keep(&self.terms, term, if self.is_counted { KEPT_TERMS } else { usize::MAX });
        }
    }

    pub fn keep_object(&self, object: Arc<dyn Any>) {
        keep(&self.objects, object, if self.is_counted { KEPT_OTHERS } else { usize::MAX });
    }

    pub fn keep_text(&self, mut bytes: Vec<u8>) -> *const u8 {
        bytes.push(0);
        let start = bytes.as_ptr();
        keep(&self.texts, bytes, KEPT_OTHERS);
        start
    }

    /// Makes `nodes` mean here what they do in another context. They are the same nodes in both.
    pub fn adopt(&self, source: &Context, nodes: &[Ast]) -> Result {
        self.fresh_names.set(self.fresh_names.get().max(source.fresh_names.get()));
        self.definitions.extend(source.definitions.needed_by(nodes))?;
        // The source may end first.
        nodes.iter().for_each(|node| self.keep_term(node.clone()));
        Ok(())
    }

    /// For an object that a call on another context has made for this one.
    pub fn share<T: 'static>(&self, value: T) -> Shared<T> {
        let object = share(value);
        self.keep_object(object.clone());
        object
    }

    /// The task gets a bridge without assertions.
    pub fn with_scratch<T>(&self, task: impl FnOnce(&mut Bridge) -> Result<T>) -> Result<T> {
        let kept = self.scratch.take().filter(|bridge| bridge.size() < MAX_SCRATCH_TERMS);
        let mut bridge = kept.map_or_else(|| Bridge::new(&self.definitions), Ok)?;
        // What a failed task has made is not counted in its size.
        task(&mut bridge).inspect(|_| drop(self.scratch.replace(Some(bridge))))
    }

    pub fn simplify(&self, term: &Ast) -> Result<Ast> {
        // Tollens takes no term with a free variable.
        if term.free > 0 {
            return Ok(term.clone());
        }
        // It computes with algebraic numbers only in a model. No model is needed for sums and products of those.
        let is_root = |part: &Ast| matches!(part.literal(), Some(Literal::Algebraic(_)));
        let is_total = |part: &Ast| match part.head().and_then(Ast::as_decl) {
            Ok(Decl { meaning: Meaning::Operator(..), name, .. }) => {
                "+ - * ^ = < <= > >=".split(' ').any(|own| *name == own.into())
            }
            _ => part.literal().is_some(),
        };
        let simple = self.with_scratch(|bridge| bridge.simplify(term))?;
        let parts = subterms(std::slice::from_ref(&simple), |_| true);
        let is_irrational = |part: &Ast| {
            is_root(part)
                || part.head().and_then(Ast::as_decl).is_ok_and(|decl| decl.name == "^".into())
        };
        if parts.iter().any(is_irrational) && parts.iter().all(is_total) {
            self.evaluate(&simple).or(Ok(simple))
        } else {
            Ok(simple)
        }
    }

    /// The value of `term` in some model of nothing.
    pub fn evaluate(&self, term: &Ast) -> Result<Ast> {
        self.with_scratch(|bridge| {
            bridge.term(term)?;
            bridge.evaluate(term).or_else(|_| {
                bridge.solver.check();
                bridge.evaluate(term)
            })
        })
    }

    pub fn interrupt(running: &Mutex<Option<(tollens::Interrupt, bool)>>) {
        if let Some((handle, is_asked)) = &mut *lock(running) {
            handle.interrupt();
            *is_asked = true;
        }
    }
}
