//! Checking the closed form of a recursive function against its definition, in a model.

use super::{Definitions, Model, Value};
use crate::base::{Budget, Stop};
use crate::term::{Op, Terms};

impl Model {
    /// Whether each call that has been evaluated by a closed form satisfies the defining equation.
    pub fn agrees_with_definitions(
        &mut self,
        terms: &mut Terms,
        definitions: &Definitions,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if !terms.has_closed_forms() {
            return Ok(true);
        }
        for call in self.valued_terms().to_vec() {
            let Op::Apply(func) = terms.op(call) else { continue };
            let Some(body) = terms.closed_form(func).map(|form| form.body) else { continue };
            let sides = [call, terms.make(Op::Call(body), &terms.copy_args(call))];
            let equation = terms.make(Op::Eq, &sides);
            if self.evaluate(terms, definitions, equation, budget)? == Value::Bool(false) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
