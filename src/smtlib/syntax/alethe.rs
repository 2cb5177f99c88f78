//! Writing a proof in Alethe.
//!
//! Only the steps that the last one rests on are written. A term that is used twice, or is nested deeply, gets a
//! `define-fun` before its first use, and so does each Skolem constant, as a `choice`. Names that start with `@` are
//! reserved for solvers, so they clash with nothing. A bound variable keeps its name, with primes if that would capture something.

use super::printer::{Printer, can_write, sort_text, symbol};
use crate::base::{Budget, Idx, IndexVec, Stop, walk};
use crate::proof::{Inference, Refutation};
use crate::term::{Op, Quantified, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// Other checkers read terms by recursion.
const MAX_DEPTH: u16 = 32;
/// A term with bound variables needs parameters, so it is defined only from this size.
const MIN_OPEN_SIZE: u32 = 300;

#[derive(Clone, Copy, Default)]
struct Layout {
    uses: u8,
    is_ready: bool,
    is_named: bool,
    /// Of its text, in which named terms are leaves.
    depth: u16,
    size: u32,
}

struct Writer<'a, 'b> {
    terms: &'a Terms,
    printer: &'a mut Printer<'b>,
    proof: &'a Refutation,
    budget: &'a Budget,
    layouts: IndexVec<Term, Layout>,
    /// The texts of leaves, and of the uses of terms that are defined with parameters.
    texts: FxHashMap<Term, String>,
    text: String,
    has_failed: bool,
}

/// `None` if the proof has a term that cannot be written.
pub fn write(
    terms: &Terms,
    printer: &mut Printer,
    proof: &Refutation,
    budget: &Budget,
) -> Result<Option<String>, Stop> {
    let (mut layouts, count) = (IndexVec::default(), proof.inferences.len());
    layouts.resize(terms.len(), Layout::default());
    let (texts, text, has_failed) = Default::default();
    let mut this = Writer { terms, printer, proof, budget, layouts, texts, text, has_failed };
    let mut is_used: Vec<bool> = (1..=count).map(|number| number == count).collect();
    for (at, inference) in proof.inferences.iter().enumerate().rev() {
        if is_used[at] {
            inference.premises.iter().for_each(|&premise| is_used[premise] = true);
            this.count_uses(inference);
        }
    }
    let (mut numbers, mut written) = (vec![0; count], 0);
    for are_assumptions in [true, false] {
        for (at, inference) in proof.inferences.iter().enumerate() {
            if is_used[at] && (inference.rule == "assume") == are_assumptions {
                written += 1;
                numbers[at] = written;
                this.inference(inference, written, &numbers)?;
            }
        }
    }
    Ok((!this.has_failed).then_some(this.text))
}

fn terms_of(inference: &Inference) -> impl Iterator<Item = Term> {
    inference.clause.iter().map(|&(formula, _)| formula).chain(inference.args.iter().copied())
}

/// `write!` takes several times as long, and most of a proof is numbers.
fn push_name(text: &mut String, prefix: &str, mut number: usize) {
    let (mut digits, mut start) = ([0; 20], 20);
    while start == digits.len() || number > 0 {
        start -= 1;
        (digits[start], number) = (b'0' + (number % 10) as u8, number / 10);
    }
    text.push_str(prefix);
    text.extend(digits[start..].iter().map(|&digit| char::from(digit)));
}

impl<'a> Writer<'a, '_> {
    /// What is written for `term`.
    fn view(&self, term: Term) -> Term {
        match self.terms.op(term) {
            Op::Hinted => self.view(self.terms.args(term)[0]),
            Op::Forall => self.terms.original(term).unwrap_or(term),
            _ => term,
        }
    }

    /// Whether it is one of the solver's own, and so is written as some constant.
    fn is_internal(&self, term: Term) -> bool {
        let is_made_up = matches!(
            self.terms.op(term),
            Op::Element(_) | Op::InfiniteUniverse | Op::BackReference(_)
        );
        is_made_up || !can_write(self.terms, term)
    }

    /// The terms that are written inside `term` or its definition.
    fn parts(&self, term: Term) -> &'a [Term] {
        let (terms, own) = (self.terms, self.proof.choices.get(&term).copied().unwrap_or(term));
        match terms.args(own) {
            args @ [.., _] if terms.op(own).is_binder() => &args[args.len() - 1..],
            _ if self.is_internal(own) => &[],
            args => args,
        }
    }

    fn count_uses(&mut self, inference: &Inference) {
        let mut open: Vec<Term> = terms_of(inference).collect();
        while let Some(term) = open.pop().map(|own| self.view(own)) {
            let uses = &mut self.layouts[term].uses;
            *uses = uses.saturating_add(1);
            if *uses == 1 {
                open.extend(self.parts(term));
            }
        }
    }

    /// The variables and the declared symbols that are free in `root`, as it is written.
    fn free_symbols(
        &self,
        root: Term,
        is_wanted: impl Fn(Term) -> bool,
    ) -> Result<Vec<Term>, Stop> {
        let (mut open, mut seen, mut bound) =
            (vec![root], FxHashSet::default(), FxHashSet::<Term>::default());
        while let Some(term) = open.pop().map(|own| self.view(own)) {
            if is_wanted(term) && seen.insert(term) {
                let own = self.proof.choices.get(&term).copied().unwrap_or(term);
                bound.extend(
                    self.terms
                        .args(own)
                        .split_last()
                        .filter(|_| self.terms.op(own).is_binder())
                        .map_or(&[][..], |(_, rest)| rest),
                );
                open.extend(self.parts(term));
            }
        }
        self.budget.spend(seen.len())?;
        let is_symbol = |term: &Term| {
            matches!(self.terms.op(*term), Op::Bound(_) | Op::Apply(_)) && !bound.contains(term)
        };
        let mut found: Vec<Term> = seen.into_iter().filter(is_symbol).collect();
        found.sort_unstable();
        Ok(found)
    }

    /// Chooses the names of the variables of a binder. Those of the binders around it have been chosen.
    fn name_variables(&mut self, binder: Term) -> Result<(), Stop> {
        let (terms, variables) = (self.terms, Quantified::of(self.terms, binder).variables);
        let written = |variable| {
            terms
                .variable_names
                .as_ref()
                .and_then(|names| names.get(&variable))
                .map(|name| &name[..])
        };
        let is_declared = variables.iter().filter_map(|&own| written(own)).any(|name| {
            self.printer.is_declared(name) || self.printer.is_declared(&format!("{name}'"))
        });
        let free = self.free_symbols(binder, |term| is_declared || terms.has_bound(term))?;
        let spelling = |&term: &Term| match terms.op(term) {
            Op::Apply(func) => Some(symbol(terms.function(func).name).into_owned()),
            _ => self.texts.get(&term).cloned(),
        };
        let mut taken: FxHashSet<String> = free.iter().filter_map(spelling).collect();
        for variable in variables {
            let primed = written(variable)
                .into_iter()
                .flat_map(|name| (0..).map(move |count| name.to_owned() + &"'".repeat(count)));
            let name = primed
                .map(|name| symbol(&name).into_owned())
                .find(|name| taken.insert(name.clone()));
            self.texts
                .entry(variable)
                .or_insert_with(|| name.unwrap_or_else(|| format!("@x{}", variable.index())));
        }
        Ok(())
    }

    /// Writes the definitions that `root` needs.
    fn prepare(&mut self, root: Term) -> Result<(), Stop> {
        let terms = self.terms;
        if self.layouts[self.view(root)].is_ready {
            return Ok(());
        }
        walk(self.view(root), |term, needs| {
            if self.layouts[term].is_ready {
                return Ok(());
            }
            let choice = self.proof.choices.get(&term).copied();
            if terms.op(choice.unwrap_or(term)).is_binder()
                && !self.texts.contains_key(&terms.args(choice.unwrap_or(term))[0])
            {
                self.name_variables(choice.unwrap_or(term))?;
            }
            let parts = self.parts(term).iter().map(|&part| self.view(part));
            if needs.wait_for(parts.clone().filter(|&part| !self.layouts[part].is_ready)) {
                return Ok(());
            }
            let inline = parts.map(|part| self.layouts[part]).filter(|own| !own.is_named);
            let (depth, size) = inline.fold((1, 1), |(depth, size), own| {
                (own.depth.saturating_add(1).max(depth), own.size.saturating_add(size))
            });
            let layout = &mut self.layouts[term];
            *layout = Layout { is_ready: true, depth, size, ..*layout };
            self.lay_out(term, choice)?;
            self.budget.spend(4)
        })
    }

    /// Decides how a term is written, whose parts are ready.
    fn lay_out(&mut self, term: Term, choice: Option<Term>) -> Result<(), Stop> {
        let (terms, Layout { uses, depth, size, .. }) = (self.terms, self.layouts[term]);
        let (sort, is_internal) = (terms.sort(term), choice.is_none() && self.is_internal(term));
        let is_worth_a_name = !terms.args(term).is_empty() && (uses > 1 || depth >= MAX_DEPTH);
        if choice.is_none() && !is_internal && !is_worth_a_name {
            return Ok(());
        }
        let mut parameters = Vec::new();
        if terms.has_bound(term) {
            parameters = self.free_symbols(term, |own| terms.has_bound(own))?;
            parameters.retain(|&own| matches!(terms.op(own), Op::Bound(_)));
            self.has_failed |= is_internal;
            if !parameters.is_empty() && (size < MIN_OPEN_SIZE || uses == 1) {
                return Ok(());
            }
        }
        self.has_failed |= matches!(terms.sorts.kind(sort), SortKind::Declared(head, _) if terms.sorts.name(*head).is_empty());
        push_name(&mut self.text, "(define-fun @t", term.index());
        self.text.push(' ');
        self.variables(&parameters);
        let _ = write!(self.text, " {} ", sort_text(terms, sort));
        if let Some([variable, formula]) = choice.map(|own| terms.unpack(own)) {
            self.text.push_str("(choice ");
            self.variables(&[variable]);
            self.text.push(' ');
            self.term(formula);
            self.text.push(')');
        } else if is_internal {
            let _ = write!(
                self.text,
                "(choice ((@x{} {})) true)",
                term.index(),
                sort_text(terms, sort)
            );
        } else {
            self.term(term);
        }
        self.text.push_str(")\n");
        self.layouts[term].is_named = true;
        if !parameters.is_empty() {
            let names: Vec<&str> = parameters.iter().map(|own| &self.texts[own][..]).collect();
            self.texts.insert(term, format!("(@t{} {})", term.index(), names.join(" ")));
        }
        Ok(())
    }

    fn variables(&mut self, variables: &[Term]) {
        let pairs = variables.iter().map(|own| {
            format!("({} {})", self.texts[own], sort_text(self.terms, self.terms.sort(*own)))
        });
        let pairs = pairs.collect::<Vec<_>>().join(" ");
        self.text.extend(["(", &pairs, ")"]);
    }

    /// For a term that is ready.
    fn term(&mut self, root: Term) {
        let terms = self.terms;
        let mut open: smallvec::SmallVec<[Option<Term>; 16]> = smallvec::smallvec![Some(root)];
        let start = self.text.len();
        while let Some(next) = open.pop() {
            let Some(term) = next.map(|own| self.view(own)) else {
                self.text.push(')');
                continue;
            };
            if self.text.len() > start {
                self.text.push(' ');
            }
            let (op, is_named) = (terms.op(term), self.layouts[term].is_named);
            if is_named && !(terms.has_bound(term) && self.texts.contains_key(&term)) {
                push_name(&mut self.text, "@t", term.index());
            } else if is_named || terms.args(term).is_empty() {
                self.text
                    .push_str(self.texts.entry(term).or_insert_with(|| self.printer.term(term)));
            } else {
                self.text.push('(');
                match op.name().filter(|_| !terms.is_string(terms.args(term)[0])) {
                    Some(name) => self.text.push_str(name),
                    None => self.text.push_str(&self.printer.head(term)),
                }
                if op.is_binder() {
                    self.text.push(' ');
                    self.variables(&terms.args(term)[..terms.args(term).len() - 1]);
                }
                open.push(None);
                open.extend(self.parts(term).iter().rev().map(|&part| Some(part)));
            }
        }
    }

    fn inference(
        &mut self,
        inference: &Inference,
        number: usize,
        numbers: &[usize],
    ) -> Result<(), Stop> {
        let Inference { rule, hole, clause, premises, args } = inference;
        let is_hole = hole.is_some();
        terms_of(inference).try_for_each(|term| self.prepare(term))?;
        if *rule == "assume" {
            push_name(&mut self.text, "(assume t", number);
            self.text.push(' ');
            self.term(clause[0].0);
            self.text.push_str(")\n");
            return Ok(());
        } else if *rule == "sko_forall" {
            self.context(clause[0].0, args, number);
        }
        push_name(&mut self.text, "(step t", number);
        self.text.push_str(" (cl");
        for &(formula, is_negated) in clause {
            self.text.push_str(if is_negated { " (not " } else { " " });
            self.term(formula);
            self.text.push_str(if is_negated { ")" } else { "" });
        }
        self.text.extend([") :rule ", if is_hole { "hole" } else { rule }]);
        for (at, &premise) in premises.iter().enumerate() {
            push_name(
                &mut self.text,
                if at == 0 { " :premises (t" } else { " t" },
                numbers[premise],
            );
        }
        self.text.push_str(if premises.is_empty() { "" } else { ")" });
        if is_hole || (!args.is_empty() && *rule != "sko_forall") {
            self.text.extend(if is_hole {
                [" :args (\"", rule, "\""]
            } else {
                [" :args (", "", ""]
            });
            for (at, &arg) in args.iter().enumerate() {
                self.text.push_str(if is_hole || at > 0 { " " } else { "" });
                self.term(arg);
            }
            self.text.push(')');
        }
        self.text.push_str(")\n");
        self.budget.spend(clause.len() + premises.len())
    }

    /// The subproof before a Skolemisation: under these values, the body is the instance.
    fn context(&mut self, equation: Term, constants: &[Term], number: usize) {
        let [quantifier, instance] = self.terms.unpack(equation);
        let parts = Quantified::of(self.terms, self.view(quantifier));
        let _ = write!(self.text, "(anchor :step t{number} :args (");
        for (variable, constant) in parts.variables.iter().zip(constants) {
            let sort = sort_text(self.terms, self.terms.sort(*variable));
            let _ =
                write!(self.text, "(:= ({} {sort}) @t{})", self.texts[variable], constant.index());
        }
        let _ = write!(self.text, "))\n(step t{number}.t1 (cl (= ");
        self.term(parts.body);
        self.text.push(' ');
        self.term(instance);
        self.text.push_str(")) :rule refl)\n");
    }
}
