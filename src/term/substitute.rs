//! Capture-avoiding substitution, and its uses: quantifier instances, macro expansion, and
//! beta-reduction of reads from lambdas.
//!
//! Every binder that is copied gets fresh variables. A binder therefore never lies inside another
//! of the same variable, and no argument can be captured.

use super::{Args, Op, Term, Terms};
use crate::base::{Budget, Stop, walk};
use rustc_hash::{FxHashMap, FxHashSet};

/// The counted work of finding one subterm. A rough estimate.
const WORK_PER_SUBTERM: usize = 3;
/// The counted work of transforming one term. A rough estimate.
const WORK_PER_REBUILT_TERM: usize = 4;

/// What [`Terms::transform`] should make of a term.
pub enum Visit {
    /// The same operator on the transformed arguments.
    Descend,
    Become(Term),
    /// Whatever this other term is transformed to.
    SameAs(Term),
}

impl Terms {
    /// The terms in `roots` that are reached through `is_wanted` ones alone, arguments first.
    pub fn subterms(
        &self,
        roots: &[Term],
        is_wanted: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let (mut open, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(term) = open.pop() {
            if is_wanted(term) && seen.insert(term) {
                open.extend(self.args(term));
                found.push(term);
            }
        }
        found.sort_unstable();
        budget.spend(1 + WORK_PER_SUBTERM * found.len()).map(|()| found)
    }

    /// The subterms of `roots` that have a bound variable, arguments first.
    pub fn open_subterms(&self, roots: &[Term], budget: &Budget) -> Result<Vec<Term>, Stop> {
        self.subterms(roots, |term| self.has_bound(term), budget)
    }

    /// Rebuilds `root`, keeping results in `done`. `visit` sees each term on the way down, and unless
    /// that settles it, again with its new arguments. Binders keep their variables.
    pub fn transform(
        &mut self,
        root: Term,
        done: &mut FxHashMap<Term, Term>,
        budget: &Budget,
        mut visit: impl FnMut(&mut Terms, Term, Option<&[Term]>) -> Result<Visit, Stop>,
    ) -> Result<Term, Stop> {
        let mut entered: FxHashMap<Term, Option<Term>> = FxHashMap::default();
        walk(root, |term, needs| {
            if done.contains_key(&term) {
                return Ok(());
            }
            let same_as = match entered.get(&term) {
                Some(&same_as) => same_as,
                None => match visit(self, term, None)? {
                    Visit::Become(result) => {
                        done.insert(term, result);
                        return budget.spend(1);
                    }
                    Visit::SameAs(other) => Some(other),
                    Visit::Descend => None,
                },
            };
            let parts = if same_as.is_some() { same_as.as_slice() } else { self.args(term) };
            if needs.wait_for(parts.iter().copied().filter(|part| !done.contains_key(part))) {
                entered.insert(term, same_as);
                return Ok(());
            }
            let parts: Args = parts.iter().map(|part| done[part]).collect();
            let result = if same_as.is_some() {
                parts[0]
            } else if let Visit::Become(result) = visit(self, term, Some(&parts))? {
                result
            } else {
                self.with_args(term, &parts)
            };
            done.insert(term, result);
            budget.spend(WORK_PER_REBUILT_TERM)
        })?;
        Ok(done[&root])
    }

    /// The body of a macro call or of a read or the default of a lambda, or the closed form of a recursive call, with
    /// the arguments put in. Calls inside it stay as they are. `None` for any other term.
    pub fn expand(&mut self, term: Term, budget: &Budget) -> Result<Option<Term>, Stop> {
        let args = self.args(term);
        let (definition, args) = match self.op(term) {
            Op::Call(func) => (self.function(func).definition, args),
            Op::Select if self.op(args[0]) == Op::Lambda => (self.args(args[0]), &args[1..]),
            Op::Default if self.op(args[0]) == Op::Lambda => {
                return self.default_by_definition(args[0], budget);
            }
            Op::Apply(func) if self.closed_form(func).is_some() => {
                return Ok(self.apply_closed_form(func, &self.copy_args(term)));
            }
            _ => return Ok(None),
        };
        if let Some(&known) = self.expansions.get(&term) {
            return Ok(Some(known));
        }
        let body = definition[args.len()];
        let replacements = definition.iter().copied().zip(args.iter().copied()).collect();
        let expansion = self.substitute(body, replacements, budget)?;
        self.expansions.insert(term, expansion);
        Ok(Some(expansion))
    }

    /// Whether a variable occurs in `root` whose binder does not.
    pub fn has_free_variable(&self, root: Term) -> bool {
        let (mut open, mut seen, mut bound) =
            (vec![root], FxHashSet::default(), FxHashSet::default());
        while let Some(term) = open.pop() {
            if self.has_bound(term) && seen.insert(term) {
                open.extend(self.args(term));
                if self.op(term).is_binder() {
                    // All arguments but the last are its variables.
                    bound.extend(self.args(term).iter().copied().rev().skip(1));
                }
            }
        }
        seen.iter().any(|term| matches!(self.op(*term), Op::Bound(_)) && !bound.contains(term))
    }

    /// `root` with the replacements in `done`, whose keys are variables or have one below them.
    pub fn substitute(
        &mut self,
        root: Term,
        mut done: FxHashMap<Term, Term>,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        walk(root, |term, needs| {
            if done.contains_key(&term) {
                return Ok(());
            }
            if self.op(term).is_binder() {
                let args = self.copy_args(term);
                for &variable in &args[..args.len() - 1] {
                    done.entry(variable).or_insert_with(|| self.copy_bound(variable));
                }
            }
            let args = self.args(term).iter().copied();
            if !needs.wait_for(
                args.clone().filter(|arg| self.has_bound(*arg) && !done.contains_key(arg)),
            ) {
                let args: Args = args.map(|arg| done.get(&arg).copied().unwrap_or(arg)).collect();
                done.insert(term, self.with_args(term, &args));
            }
            budget.spend(1)
        })?;
        Ok(done[&root])
    }
}
