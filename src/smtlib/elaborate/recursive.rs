//! `define-fun-rec` and `define-funs-rec`, which become declared functions with defining axioms.

use super::parser::Parser;
use super::symbols::Meaning;
use crate::smtlib::syntax::error::{Cause, Result, error};
use crate::term::{Op, Sort, Term};

impl Parser<'_> {
    /// `define-fun-rec`, or if `several`, `define-funs-rec`. Returns the defining formulas.
    pub fn recursive_functions(&mut self, several: bool) -> Result<Vec<Term>> {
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
            Ok((parameters, this.terms.make(Op::Apply(func), &variables)))
        };
        let functions = if several {
            self.list(|this| this.parenthesized(declare))?
        } else {
            vec![declare(self)?]
        };
        let define = |this: &mut Self| {
            let bodies = functions.iter().map(|(parameters, call)| {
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
        Ok(self.terms.define_recursively(&definitions))
    }
}
