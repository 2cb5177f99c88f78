//! The choice, made once for each quantifier, of the method by which it is checked in a model.

use super::completion::{self, Macro};
use super::injection::{self, Injection};
use super::selection::{self, Candidates};
use crate::base::{Stop, Technique};
use crate::kernel::Context;
use crate::projection::RealQuantifier;
use crate::quantifier::counterexample::ProjectionChecker;
use crate::quantifier::survey::Survey;
use crate::term::{Definition, Quantified, Term};

#[derive(Clone)]
pub enum Checker {
    Projection(Box<ProjectionChecker>),
    Real(Box<RealQuantifier>),
    Definition(Definition),
    General { candidates: Vec<Candidates>, definition: Option<Macro>, injections: Vec<Injection> },
}

impl Checker {
    pub fn new(cx: &mut Context, quantifier: Term, parts: &Quantified) -> Result<Self, Stop> {
        if let Some(definition) = parts.definition(cx.terms) {
            return Ok(Checker::Definition(definition));
        }
        if let Some(projection) = ProjectionChecker::new(cx, quantifier)? {
            return Ok(Checker::Projection(projection.into()));
        }
        if cx.settings.uses(Technique::Projection)
            && let Some(real) =
                RealQuantifier::new(cx.terms, quantifier, cx.settings, cx.spawn, cx.budget)?
        {
            return Ok(Checker::Real(real.into()));
        }
        Self::general(cx, parts)
    }

    pub fn general(cx: &mut Context, parts: &Quantified) -> Result<Self, Stop> {
        let survey = Survey::new(cx.terms, parts, cx.budget)?;
        let candidates = (0..parts.variables.len())
            .map(|n| selection::candidates(cx.terms, &survey, n))
            .collect();
        let definition = completion::find_macro(cx.terms, parts);
        let injections = injection::find(cx.terms, parts.body);
        Ok(Checker::General { candidates, definition, injections })
    }

    /// Whether instances may succeed where this has given up.
    pub fn has_fallback(&self) -> bool {
        match self {
            Checker::Projection(projection) => projection.has_structures,
            other => matches!(other, Checker::Real(_)),
        }
    }

    pub fn implicant(&self) -> Option<&[Term]> {
        if let Checker::Projection(projection) = self { Some(&projection.grounds) } else { None }
    }
}
