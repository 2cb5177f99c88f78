//! Recursively defined functions, and the closed forms that some of them turn out to have.
//!
//! Such a function is a declared one with a defining axiom. If it is later found to be a measure or an
//! order, [`Terms::expand`] replaces its calls, as it does those of a macro. A closed form holds no
//! term, so it lasts as long as its function, whatever scope it was found in.

use super::{Args, Definition, Func, Linear, Op, Quantified, Shape, Sort, Term, Terms, Unexamined};

impl Quantified {
    /// The function that this is the defining axiom of, with its body.
    pub fn definition(&self, terms: &Terms) -> Option<Definition> {
        self.hints.iter().find_map(|&hint| match terms.op(hint) {
            Op::Defines(func, body) => Some((func, body)),
            _ => None,
        })
    }
}

impl Terms {
    /// Takes each of some new functions applied to its parameters, with its body. Returns their
    /// defining axioms.
    pub fn define_recursively(&mut self, equations: &[(Term, Term)]) -> Vec<Term> {
        let (mut definitions, mut axioms) = (Vec::new(), Vec::new());
        for &(call, body) in equations {
            let Op::Apply(func) = self.op(call) else { continue };
            let (axiom, as_macro) = self.defining_axiom(func, call, body);
            axioms.push(axiom);
            definitions.push((func, as_macro));
        }
        if !definitions.is_empty() {
            self.unexamined.push_back(Unexamined { definitions, work: 0 });
        }
        axioms
    }

    /// The axiom that `call`, which applies `func` to its parameters, is `body`; and that as a macro.
    pub fn defining_axiom(&mut self, func: Func, call: Term, body: Term) -> (Term, Func) {
        let variables = self.copy_args(call);
        let as_macro = self.define("", &variables, body);
        let mut hints = Args::from_elem(self.make_sorted(Op::Trigger, &[call], Sort::BOOL), 1);
        for op in [Op::Defines(func, as_macro), Op::Tag(func)] {
            hints.push(self.make_sorted(op, &[], Sort::BOOL));
        }
        (Quantified { variables, body: self.eq(call, body), hints }.forall(self), as_macro)
    }

    /// The function that `formula` is the defining axiom of.
    pub fn defined_by(&self, formula: Term) -> Option<Func> {
        if self.op(formula) != Op::Forall {
            return None;
        }
        Quantified::of(self, formula).definition(self).map(|(func, _)| func)
    }

    /// The closed form of `func` at `args`, if it has one.
    pub(super) fn apply_closed_form(&mut self, func: Func, args: &[Term]) -> Option<Term> {
        Some(match self.closed_form(func)?.shape.clone() {
            Shape::Measure(weights) => {
                let counts =
                    weights.into_iter().map(|(count, weight)| (self.make(count, args), weight));
                let counts: Vec<_> = counts.collect();
                Linear::sum(self, counts).to_term(self, Sort::INT)
            }
            Shape::Order { order, is_converse } => {
                let below = Op::Below(self.intern_order(order));
                self.make(below, &if is_converse { [args[1], args[0]] } else { [args[0], args[1]] })
            }
        })
    }
}
