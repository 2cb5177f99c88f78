//! The choice, made once for each quantifier, of the method by which it is checked in a model.

use super::completion::{self, Macro};
use super::selection::{self, Leads};
use crate::base::Stop;
use crate::kernel::Context;
use crate::quantifier::counterexample::Game;
use crate::quantifier::survey::Survey;
use crate::term::{Definition, Op, Quantified, Term};

pub enum Checker {
    Game(Box<Game>),
    Definition(Definition),
    General { leads: Vec<Leads>, definition: Option<Macro> },
}

impl Checker {
    pub fn new(cx: &mut Context, quantifier: Term, parts: &Quantified) -> Result<Self, Stop> {
        if let Some(definition) = definition(cx, parts) {
            return Ok(Checker::Definition(definition));
        }
        if let Some(game) = Game::new(cx, quantifier)? {
            return Ok(Checker::Game(game.into()));
        }
        Self::general(cx, parts)
    }

    pub fn general(cx: &mut Context, parts: &Quantified) -> Result<Self, Stop> {
        let survey = Survey::new(cx.terms, parts, cx.budget)?;
        let leads =
            (0..parts.variables.len()).map(|n| selection::leads(cx.terms, &survey, n)).collect();
        Ok(Checker::General { leads, definition: completion::find_macro(cx.terms, parts) })
    }

    pub fn grounds(&self) -> Option<&[Term]> {
        if let Checker::Game(game) = self { Some(&game.grounds) } else { None }
    }
}

pub fn definition(cx: &Context, parts: &Quantified) -> Option<Definition> {
    parts.hints.iter().find_map(|&hint| match cx.terms.op(hint) {
        Op::Defines(func, body) => Some((func, body)),
        _ => None,
    })
}
