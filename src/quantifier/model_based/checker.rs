//! The choice, made once for each quantifier, of the method by which it is checked in a model.

use super::completion::{self, Macro};
use super::selection::{self, Candidates};
use crate::base::Stop;
use crate::kernel::Context;
use crate::quantifier::counterexample::ProjectionChecker;
use crate::quantifier::survey::Survey;
use crate::term::{Definition, Quantified, Term};

pub enum Checker {
    Projection(Box<ProjectionChecker>),
    Definition(Definition),
    General { candidates: Vec<Candidates>, definition: Option<Macro> },
}

impl Checker {
    pub fn new(cx: &mut Context, quantifier: Term, parts: &Quantified) -> Result<Self, Stop> {
        if let Some(definition) = parts.definition(cx.terms) {
            return Ok(Checker::Definition(definition));
        }
        if let Some(projection) = ProjectionChecker::new(cx, quantifier)? {
            return Ok(Checker::Projection(projection.into()));
        }
        Self::general(cx, parts)
    }

    pub fn general(cx: &mut Context, parts: &Quantified) -> Result<Self, Stop> {
        let survey = Survey::new(cx.terms, parts, cx.budget)?;
        let candidates = (0..parts.variables.len())
            .map(|n| selection::candidates(cx.terms, &survey, n))
            .collect();
        Ok(Checker::General { candidates, definition: completion::find_macro(cx.terms, parts) })
    }

    pub fn implicant(&self) -> Option<&[Term]> {
        if let Checker::Projection(projection) = self { Some(&projection.grounds) } else { None }
    }
}
