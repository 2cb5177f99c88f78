//! Reading formulas as a functional program: equations `guard → f(patterns) = result`.
//!
//! Most scripts define their functions by such `forall` equations. A `define-fun-rec` is brought into
//! the same form, with one equation for each case that its body tests for.
//!
//! Invariant: each equation follows from the formulas. Nothing else is promised: the equations of a
//! function may overlap, leave cases out, or not terminate.

use super::patterns::{self, Fit, Images, MAX_PATTERN, constructor_cases, is_call};
use crate::base::{Budget, Stop};
use crate::num::Rational;
use crate::rewrite::Rewriter;
use crate::term::{Args, Func, Linear, Op, Quantified, Sort, Term, Terms};
use std::collections::{BTreeMap, BTreeSet};

/// A function gets no more equations than this, since each new one is compared with the others.
const MAX_EQUATIONS: usize = 48;
/// A longer clause is not taken for an equation with a guard.
const MAX_DISJUNCTS: usize = 8;
/// A datatype with more constructors is not split into cases.
pub const MAX_CASES: usize = 12;

#[derive(Clone, Copy)]
pub struct Equation {
    pub guard: Term,
    /// It has all the variables, under constructors alone.
    pub call: Term,
    pub result: Term,
}

impl Equation {
    /// As a formula that a call triggers.
    pub fn formula(&self, terms: &mut Terms, budget: &Budget) -> Result<Term, Stop> {
        let variables = variables_of(terms, self.call, budget)?;
        let parts = [self.guard, terms.eq(self.call, self.result)];
        let body = terms.make(Op::Implies, &parts);
        let hints = [terms.make_sorted(Op::Trigger, &[self.call], Sort::BOOL)][..].into();
        let formula = Quantified { variables, body, hints }.forall(terms);
        // The empty substitution gives it variables of its own.
        terms.substitute(formula, Images::default(), budget)
    }
}

#[derive(Clone, Default)]
pub struct Function {
    pub equations: Vec<Equation>,
    /// The `define-fun-rec` that they come from, if any.
    pub definition: Option<Term>,
    /// The functions that their guards and results call.
    pub callees: BTreeSet<Func>,
}

#[derive(Clone, Default)]
pub struct Program {
    pub functions: BTreeMap<Func, Function>,
    /// The formulas that say more than the equations do, and all ground ones.
    pub others: Vec<Term>,
}

/// What reading works with.
struct Reader<'a> {
    terms: &'a mut Terms,
    rewriter: &'a mut Rewriter,
    budget: &'a Budget,
    program: Program,
}

impl Program {
    /// `formulas` are in normal form.
    pub fn read(
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        formulas: &[Term],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut formulas = formulas.to_vec();
        formulas.sort_by_key(|&f| (terms.defined_by(f).is_none(), terms.op(f) != Op::Forall));
        let mut reader = Reader { terms, rewriter, budget, program: Self::default() };
        for formula in formulas {
            if !reader.take(formula)? || reader.terms.op(formula) != Op::Forall {
                reader.program.others.push(formula);
            }
        }
        Ok(reader.program)
    }

    pub fn equations(&self, op: Op) -> &[Equation] {
        let Op::Apply(func) = op else { return &[] };
        self.functions.get(&func).map_or(&[], |function| &function.equations)
    }

    pub fn add(&mut self, terms: &Terms, equation: Equation, budget: &Budget) -> Result<(), Stop> {
        let Op::Apply(func) = terms.op(equation.call) else { return Ok(()) };
        let function = self.functions.entry(func).or_default();
        function.callees.extend(called(terms, &[equation.guard, equation.result], budget)?);
        function.equations.push(equation);
        Ok(())
    }

    /// `functions`, and those that they call, directly or not.
    pub fn reachable(&self, functions: impl IntoIterator<Item = Func>) -> BTreeSet<Func> {
        let (mut open, mut reached) = (Vec::from_iter(functions), BTreeSet::new());
        while let Some(func) = open.pop() {
            if reached.insert(func) {
                open.extend(self.functions.get(&func).iter().flat_map(|own| &own.callees));
            }
        }
        reached
    }

    pub fn is_recursive(&self, func: Func) -> bool {
        let callees = self.functions.get(&func).into_iter().flat_map(|own| &own.callees);
        self.reachable(callees.copied()).contains(&func)
    }
}

/// The declared functions that `roots` apply to arguments.
pub fn called(terms: &Terms, roots: &[Term], budget: &Budget) -> Result<BTreeSet<Func>, Stop> {
    let func = |term| match terms.op(term) {
        Op::Apply(func) if is_call(terms, term) => Some(func),
        _ => None,
    };
    Ok(terms.subterms(roots, |_| true, budget)?.into_iter().filter_map(func).collect())
}

pub fn variables_of(terms: &Terms, pattern: Term, budget: &Budget) -> Result<Args, Stop> {
    let mut variables = Args::from_vec(terms.open_subterms(&[pattern], budget)?);
    variables.retain(|&mut term| matches!(terms.op(term), Op::Bound(_)));
    Ok(variables)
}

impl Reader<'_> {
    /// Adds the equations that `formula` amounts to. Returns whether there are any.
    fn take(&mut self, formula: Term) -> Result<bool, Stop> {
        let parts = match self.terms.op(formula) {
            Op::Forall => Quantified::of(self.terms, formula),
            _ => Quantified { variables: Args::new(), body: formula, hints: Args::new() },
        };
        let disjuncts = self.terms.disjuncts(parts.body);
        if disjuncts.len() > MAX_DISJUNCTS || parts.is_about_closure(self.terms) {
            return Ok(false);
        }
        let defined = parts.definition(self.terms).map(|(func, _)| func);
        let mut best: Option<(_, Equation)> = None;
        for &literal in &disjuncts {
            let others: Args = disjuncts.iter().copied().filter(|&d| d != literal).collect();
            let guard = self.terms.any(&others);
            let guard = self.terms.not(guard);
            for (call, result) in solutions(self.terms, literal) {
                let (equation, offset) = self.without_offsets(Equation { guard, call, result })?;
                let is_open = match self.terms.op(call) {
                    Op::Apply(func) if defined.is_some() => defined == Some(func),
                    _ => self.is_new(equation, &parts)?,
                };
                // Where all else is alike, the side that was written first is the older term.
                let size = patterns::size(self.terms, equation.call);
                let rank = (size, offset, std::cmp::Reverse(call));
                if is_open
                    && self.is_head(equation.call, &parts)?
                    && best.as_ref().is_none_or(|(other, _)| rank > *other)
                {
                    best = Some((rank, equation));
                }
            }
        }
        let Some((_, equation)) = best else { return Ok(false) };
        self.add_by_cases(equation)?;
        if let Some(function) = defined.and_then(|func| self.program.functions.get_mut(&func)) {
            function.definition = Some(formula);
        }
        Ok(true)
    }

    /// Whether `call` has patterns for arguments, and all variables in them.
    fn is_head(&self, call: Term, parts: &Quantified) -> Result<bool, Stop> {
        let terms = &*self.terms;
        let symbols = patterns::occurrences(terms, call, MAX_PATTERN);
        let is_pattern = |&term: &Term| match terms.op(term) {
            Op::Bound(_) | Op::Construct(_) => true,
            // Such a constant names a function, where higher-order ones have been encoded.
            Op::Apply(_) => {
                let sort = terms.sort(term);
                terms.is_constant(term) && terms.sorts.uninterpreted_parts(sort) == [sort]
            }
            _ => terms.is_value(term),
        };
        self.budget.spend(symbols.len())?;
        Ok(symbols.len() <= MAX_PATTERN
            && symbols[1..].iter().all(is_pattern)
            && parts.variables.iter().all(|variable| symbols.contains(variable)))
    }

    /// Whether it defines a further case of its function, and is not just a fact about it.
    fn is_new(&mut self, equation: Equation, parts: &Quantified) -> Result<bool, Stop> {
        let (Equation { guard, call, result }, terms) = (equation, &*self.terms);
        let Op::Apply(func) = terms.op(call) else { return Ok(false) };
        let is_general = |call| terms.args(call).iter().all(|&x| parts.variables.contains(&x));
        let is_idle = terms.op(result) == Op::Apply(func) && is_general(result) && is_general(call);
        let is_implication = terms.sort(call) == Sort::BOOL
            && terms.is_value(result)
            && is_general(call)
            && guard != Term::TRUE;
        let is_room = match self.program.functions.get(&func) {
            _ if parts.variables.is_empty() && !self.is_ground_case(equation)? => false,
            Some(own) => own.definition.is_none() && own.equations.len() < MAX_EQUATIONS,
            None => !parts.variables.is_empty(),
        };
        Ok(is_room
            && !is_idle
            && !is_implication
            && self.is_head(call, parts)?
            && !called(terms, &[guard], self.budget)?.contains(&func)
            && !self.is_covered(call)?)
    }

    /// A ground fact with a guard or a constant is more likely to be a part of the goal.
    fn is_ground_case(&self, equation: Equation) -> Result<bool, Stop> {
        let parts = self.terms.subterms(&[equation.result], |_| true, self.budget)?;
        Ok(equation.guard == Term::TRUE && !parts.iter().any(|&part| self.terms.is_constant(part)))
    }

    /// Whether the equations without guards already have every instance of `call`.
    fn is_covered(&mut self, call: Term) -> Result<bool, Stop> {
        let mut open = vec![call];
        for _ in 0..MAX_EQUATIONS * MAX_CASES {
            let Some(call) = open.pop() else { return Ok(true) };
            let terms = &mut *self.terms;
            let equations = self.program.equations(terms.op(call));
            let fits: Vec<Fit> = (equations.iter().filter(|own| own.guard == Term::TRUE))
                .map(|own| patterns::fit(terms, own.call, call, &mut Images::default()))
                .collect();
            self.budget.spend(equations.len())?;
            if fits.contains(&Fit::Yes) {
                continue;
            }
            let subject = fits.into_iter().find_map(|fit| match fit {
                Fit::Blocked(subject) if matches!(terms.op(subject), Op::Bound(_)) => Some(subject),
                _ => None,
            });
            let Some(subject) = subject else { return Ok(false) };
            for case in constructor_cases(terms, terms.sort(subject), Terms::fresh_bound) {
                let images = Images::from_iter([(subject, case)]);
                open.push(terms.substitute(call, images, self.budget)?);
            }
        }
        Ok(false)
    }

    /// Turns `f(x + k) = …` into `f(x) = …`. Also returns `k`, negated if the guard bounds `x` from
    /// above: the call with the greatest such offset is defined by those nearer to the bound.
    fn without_offsets(&mut self, mut equation: Equation) -> Result<(Equation, Rational), Stop> {
        equation.guard = self.rewriter.rewrite(self.terms, equation.guard, self.budget)?;
        let mut offset = Rational::ZERO;
        for position in 0..self.terms.args(equation.call).len() {
            let arg = self.terms.args(equation.call)[position];
            if self.terms.sort(arg) != Sort::INT {
                continue;
            }
            let mut sum = Linear::of(self.terms, arg);
            let &[(x, ref factor)] = &sum.leaves[..] else { continue };
            if sum.constant.is_zero()
                || !factor.is_one()
                || !matches!(self.terms.op(x), Op::Bound(_))
            {
                continue;
            }
            let (atom, holds) = self.terms.as_literal(equation.guard);
            let is_upper = self.terms.matches(Op::Le, atom).is_some_and(|[a, b]| {
                Linear::difference(self.terms, a, b).coefficient(x).is_negative() != holds
            });
            let lowered = -&sum.constant;
            offset += if is_upper { &lowered } else { &sum.constant };
            sum.constant = lowered;
            let image = sum.to_term(self.terms, Sort::INT);
            equation = self.instance(equation, x, image)?;
        }
        Ok((equation, offset))
    }

    fn instance(&mut self, equation: Equation, x: Term, image: Term) -> Result<Equation, Stop> {
        let mut parts = [equation.guard, equation.call, equation.result];
        for part in &mut parts {
            let images = Images::from_iter([(x, image)]);
            *part = self.terms.substitute(*part, images, self.budget)?;
            *part = self.rewriter.rewrite(self.terms, *part, self.budget)?;
        }
        let [guard, call, result] = parts;
        Ok(Equation { guard, call, result })
    }

    /// Adds `equation`, split at the variables whose constructors its result tests for.
    fn add_by_cases(&mut self, equation: Equation) -> Result<(), Stop> {
        let (mut open, mut count) = (vec![equation], 1);
        while let Some(equation) = open.pop() {
            let has_room = count + MAX_CASES <= MAX_EQUATIONS
                && patterns::size(self.terms, equation.call) <= MAX_PATTERN / 2;
            match self.tested_variable(equation)? {
                Some(x) if has_room => {
                    let cases =
                        constructor_cases(self.terms, self.terms.sort(x), Terms::fresh_bound);
                    count += cases.len() - 1;
                    for case in cases.into_iter().rev() {
                        open.push(self.instance(equation, x, case)?);
                    }
                }
                _ if equation.guard == Term::FALSE => {}
                _ => self.program.add(self.terms, equation, self.budget)?,
            }
        }
        Ok(())
    }

    fn tested_variable(&self, equation: Equation) -> Result<Option<Term>, Stop> {
        let terms = &*self.terms;
        let variables = variables_of(terms, equation.call, self.budget)?;
        let is_narrow = |x| {
            let constructors = terms.sorts.constructors(terms.sort(x));
            constructors.len() <= MAX_CASES
                && constructors.iter().all(|own| own.fields.len() <= MAX_CASES)
        };
        let tested = |test| {
            // A record needs no test before its fields are read.
            if let (Op::Field(..), &[x]) = (terms.op(test), terms.args(test))
                && terms.sorts.constructors(terms.sort(x)).len() == 1
            {
                return (variables.contains(&x) && is_narrow(x)).then_some(x);
            }
            let [a, b] = terms.matches(Op::Eq, test)?;
            let is_leaf = |t| matches!(terms.op(t), Op::Construct(_)) && terms.args(t).is_empty();
            let x = if is_leaf(a) { b } else { a };
            let is_test = is_leaf(a) || is_leaf(b) || terms.is_tester(test);
            (is_test && variables.contains(&x) && is_narrow(x)).then_some(x)
        };
        let parts = terms.open_subterms(&[equation.result, equation.guard], self.budget)?;
        Ok(parts.into_iter().find_map(tested))
    }
}

/// The ways to read `literal` as an equation that gives the result of a call.
pub fn solutions(terms: &mut Terms, literal: Term) -> Vec<(Term, Term)> {
    let (atom, holds) = terms.as_literal(literal);
    let mut found = match terms.matches(Op::Eq, atom) {
        None => vec![(atom, Term::boolean(holds))],
        Some([a, b]) if !holds && terms.sort(a) == Sort::BOOL => {
            vec![(a, terms.not(b)), (b, terms.not(a))]
        }
        Some(_) if !holds => Vec::new(),
        Some([a, b]) if terms.sort(a).is_numeric() => {
            let (sum, sort) = (Linear::difference(terms, a, b), terms.sort(a));
            let mut found = Vec::new();
            for (leaf, factor) in sum.leaves.iter().take(MAX_EQUATIONS) {
                let is_solvable = sort == Sort::REAL || factor.abs().is_one();
                if is_solvable && is_call(terms, *leaf) && terms.sort(*leaf) == sort {
                    let rest = Linear::of(terms, *leaf).plus(&sum, &(Rational::MINUS_ONE / factor));
                    found.push((*leaf, rest.to_term(terms, sort)));
                }
            }
            found
        }
        Some([a, b]) => vec![(a, b), (b, a)],
    };
    found.retain(|&(call, _)| is_call(terms, call));
    found
}
