//! Replacing bound variables: macro expansion and reads of lambdas.
//!
//! Every binder that is copied gets fresh variables. A binder therefore never lies inside another
//! of the same variable, and no argument can be captured.

use super::{Args, Op, Term, Terms};
use crate::base::{Budget, Stop, walk};
use rustc_hash::{FxHashMap, FxHashSet};

impl Terms {
    /// The body of a macro call or of a read of a lambda, with the arguments put in. Calls inside
    /// it stay as they are. `None` for any other term.
    pub fn expand(&mut self, term: Term, budget: &Budget) -> Result<Option<Term>, Stop> {
        let args = self.args(term);
        let (definition, args) = match self.op(term) {
            Op::Call(func) => (&self.function(func).definition[..], args),
            Op::Select if self.op(args[0]) == Op::Lambda => (self.args(args[0]), &args[1..]),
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
                bound.extend(
                    self.args(term)
                        .iter()
                        .copied()
                        .rev()
                        .skip(1)
                        .filter(|_| self.op(term).is_binder()),
                );
            }
        }
        seen.iter().any(|term| matches!(self.op(*term), Op::Bound(_)) && !bound.contains(term))
    }

    /// `root` with the replacements in `done`, whose keys are variables or have one below them.
    fn substitute(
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
                    done.entry(variable).or_insert_with(|| self.fresh_bound(self.sort(variable)));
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
