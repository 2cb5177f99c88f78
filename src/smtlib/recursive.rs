//! `define-fun-rec` and `define-funs-rec`, which become declared functions with defining axioms.

use super::error::{Cause, Result, error};
use super::parser::Parser;
use super::symbols::Meaning;
use super::{measures, orders};
use crate::term::{Args, Op, Quantified, Sort, Term, Terms};

impl Parser<'_> {
    /// `define-fun-rec`, or if `several`, `define-funs-rec`. Returns the defining formulas.
    /// Functions that measure a size or define an order become macros instead.
    pub fn recursive_functions(&mut self, several: bool) -> Result<Vec<Term>> {
        let before = self.symbols.mark();
        let declare = |this: &mut Self| {
            let ((name, span), parameters, range) = (this.name()?, this.variables()?, this.sort()?);
            if !this.sort_parameters.is_empty() {
                return Err(error(
                    Cause::Refused,
                    span,
                    "a recursive function over sort parameters is not supported",
                ));
            }
            let variables: Vec<Term> = parameters.iter().map(|&(_, variable)| variable).collect();
            let domain: Vec<Sort> =
                variables.iter().map(|&variable| this.terms.sort(variable)).collect();
            let func = this.terms.declare(this.symbols.spelling(name), &domain, range);
            this.declare(name, span, Meaning::Declared(func))?;
            Ok((name, parameters, this.terms.make(Op::Apply(func), &variables)))
        };
        let functions = match several {
            false => vec![declare(self)?],
            true => self.list(|this| this.parenthesized(declare))?,
        };
        let define = |this: &mut Self| {
            let bodies = functions.iter().map(|(_, parameters, call)| {
                Ok((*call, this.body(parameters, this.terms.sort(*call))?))
            });
            bodies.collect::<Result<Vec<_>>>()
        };
        let definitions = if several { self.parenthesized(define) } else { define(self) }?;
        if definitions
            .iter()
            .flat_map(|&(call, body)| [call, body])
            .any(|term| self.terms.has_symbolic_width(term))
        {
            return Err(error(
                Cause::Refused,
                1..self.lexer.at,
                "a recursive function over symbolic widths is not supported",
            ));
        }
        let bodies = match definitions[..] {
            _ if !self.named.is_empty() => None,
            [(call, body)] if let Some(order) = orders::recognize(self.terms, call, body) => {
                Some(vec![order])
            }
            _ => measures::recognize(self.terms, &definitions),
        };
        let Some(bodies) = bodies else {
            return Ok(definitions
                .into_iter()
                .map(|(call, body)| defining_formula(self.terms, call, body))
                .collect());
        };
        self.symbols.undeclare_to(before);
        for ((name, _, call), body) in functions.into_iter().zip(bodies) {
            let func =
                self.terms.define(self.symbols.spelling(name), &self.terms.copy_args(call), body);
            self.symbols.declare(name, Meaning::Macro(func));
        }
        Ok(Vec::new())
    }
}

/// `call` applies a function to its parameters.
fn defining_formula(terms: &mut Terms, call: Term, body: Term) -> Term {
    let (variables, mut hints) = (terms.copy_args(call), Args::new());
    if let Op::Apply(func) = terms.op(call) {
        let as_macro = terms.define("", &variables, body);
        hints.push(terms.make_sorted(Op::Trigger, &[call], Sort::BOOL));
        hints.extend(
            [Op::Defines(func, as_macro), Op::Tag(func)]
                .map(|op| terms.make_sorted(op, &[], Sort::BOOL)),
        );
    }
    Quantified { variables, body: terms.eq(call, body), hints }.forall(terms)
}
