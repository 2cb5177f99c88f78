//! Evaluating terms in a model, with the help of its solver while that still has it.

use crate::ast::Ast;
use crate::context::Context;
use crate::definitions::Definition;
use crate::error::Result;
use crate::model::{Model, Shared};
use crate::rewrite::subterms;
use crate::solver::Solver;
use std::cell::RefCell;
use std::sync::Weak;

/// A term whose recursive calls have not ended within these limits is left as it is.
const MAX_UNFOLDINGS: usize = 64;
const MAX_UNFOLDED_SIZE: usize = 2000;

/// A model, with the solver that it came from and the generation of that.
#[derive(Clone, Default)]
pub struct Solution {
    pub model: Model,
    pub source: (Weak<RefCell<Solver>>, u64),
}

impl Solution {
    pub fn of(solver: &Shared<Solver>) -> Result<Self> {
        let mut own = solver.borrow_mut();
        Ok(Self { model: own.model()?, source: (Shared::downgrade(solver), own.generation) })
    }

    /// After a change, the solver's model is another one.
    pub fn edit(&mut self) -> &mut Model {
        self.source = Default::default();
        &mut self.model
    }

    /// With `completion`, the symbols that the model lacks get values first.
    pub fn evaluate(&mut self, context: &Context, term: &Ast, completion: bool) -> Result<Ast> {
        if let Some(value) = term.head().ok().and_then(|decl| self.model.values.get(decl)) {
            return Ok(value.clone());
        }
        let definitions = context.definitions.needed_by(std::slice::from_ref(term));
        let bodies = definitions.iter().map(|(_, definition)| definition.body.clone());
        let missing = self.model.missing(&Vec::from_iter(bodies.chain([term.clone()])));
        for decl in missing.iter().filter(|_| completion) {
            let any = Ast::local("any".into(), decl.as_decl()?.range.clone())?;
            self.model.complete(decl.clone(), context.evaluate(&any)?)?;
        }
        let (filled, is_closed) = (self.model.fill_in(term)?, completion || missing.is_empty());
        if filled.literal().is_some() {
            return Ok(filled);
        }
        if is_closed && let Some(value) = self.ask_source(&filled, &definitions) {
            return Ok(value);
        }
        let filled = self.model.with_choices(&filled)?;
        let value = if definitions.is_empty() {
            self.reduce(context, filled, is_closed)?
        } else {
            self.reduce(&self.context_with(definitions)?, filled, is_closed)?
        };
        Ok(value.unwrap_or_else(|| term.clone()))
    }

    /// Only the solver knows all that its model makes of a division by zero, and the like.
    fn ask_source(&self, term: &Ast, definitions: &[(Ast, Definition)]) -> Option<Ast> {
        let solver = self.source.0.upgrade()?;
        let mut solver = solver.borrow_mut();
        // A new definition would end its model.
        let can_answer = solver.generation == self.source.1
            && definitions.iter().all(|(function, _)| solver.bridge.knows(function));
        if can_answer { solver.bridge.evaluate(term).ok() } else { None }
    }

    /// A context whose recursive functions have the model's values for the symbols in their bodies.
    fn context_with(&self, mut definitions: Vec<(Ast, Definition)>) -> Result<Context> {
        for (_, definition) in &mut definitions {
            definition.body = self.model.with_choices(&self.model.fill_in(&definition.body)?)?;
        }
        let context = Context::default();
        context.definitions.extend(definitions).map(|()| context)
    }

    /// `None` if the model's own recursive functions do not come to an end.
    fn reduce(&self, context: &Context, mut term: Ast, is_closed: bool) -> Result<Option<Ast>> {
        for _ in 0..MAX_UNFOLDINGS {
            if !self.model.has_say_in(&term) {
                let value = is_closed.then(|| context.evaluate(&term).ok()).flatten();
                return value.map_or_else(|| context.simplify(&term), Ok).map(Some);
            } else if subterms(std::slice::from_ref(&term), |_| true).len() > MAX_UNFOLDED_SIZE {
                break;
            }
            term = self.model.fill_in(&context.simplify(&term)?)?;
        }
        Ok(None)
    }
}
