//! Models. They outlive the check that they come from, so each is a copy of all values.

use crate::ast::{Ast, Literal, Meaning, Sort};
use crate::bridge::Bridge;
use crate::error::{Error, Result};
use crate::operators::{apply, call};
use crate::printer::{symbol, text};
use crate::rewrite::{abstracted, instantiate, rebuild, subterms};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::Arc;

/// What the interface counts references to, apart from terms. Another thread may drop one, but not use it.
pub type Shared<T> = Arc<RefCell<T>>;

#[allow(clippy::arc_with_non_send_sync)]
pub fn share<T>(value: T) -> Shared<T> {
    Arc::new(RefCell::new(value))
}

/// Values of the arguments, and the result there.
pub type Entry = (Vec<Ast>, Ast);

#[derive(Clone)]
pub struct Interpretation {
    pub arity: u32,
    pub entries: Vec<Entry>,
    /// Its variable with the index n is the n-th argument.
    pub otherwise: Ast,
}

/// The result of the first entry that `args` fit.
fn look_up(entries: &[Entry], args: &[Ast], otherwise: Ast) -> Result<Ast> {
    let case = |rest, (point, result): &Entry| {
        let equations =
            args.iter().zip(point).map(|(arg, value)| apply("=", &[arg.clone(), value.clone()]));
        let equations = equations.collect::<Result<Vec<_>>>()?;
        let condition =
            if let [only] = &equations[..] { only.clone() } else { apply("and", &equations)? };
        apply("if", &[condition, result.clone(), rest])
    };
    entries.iter().try_rfold(otherwise, case)
}

impl Interpretation {
    fn at(&self, args: &[Ast]) -> Result<Ast> {
        look_up(&self.entries, args, instantiate(&self.otherwise, args)?)
    }
}

#[derive(Clone, Default)]
pub struct Model {
    /// The declarations, in order.
    pub constants: Vec<Ast>,
    pub functions: Vec<Ast>,
    pub values: FxHashMap<Ast, Ast>,
    pub interpretations: FxHashMap<Ast, Shared<Interpretation>>,
    pub universes: Vec<(Ast, Vec<Ast>)>,
    /// For an operator whose result may be open, such as division: its results where the assertions apply it.
    choices: FxHashMap<Ast, Vec<Entry>>,
}

fn is_chosen(decl: &Ast) -> bool {
    decl.as_decl().is_ok_and(|decl| matches!(decl.meaning, Meaning::Declared | Meaning::Fresh(_)))
}

impl Model {
    pub fn of(bridge: &mut Bridge) -> Result<Self> {
        let (mut model, mut values) = (Self::default(), Vec::new());
        for (decl, function) in
            bridge.functions.list.clone().into_iter().filter(|(decl, _)| is_chosen(decl))
        {
            let table = bridge.solver.function_table(function)?;
            let (otherwise, parameters) = bridge.lift_with(table.otherwise, &table.parameters)?;
            values.push(otherwise.clone());
            if parameters.is_empty() {
                model.set_value(decl, otherwise);
                continue;
            }
            let mut entries = Vec::new();
            for (point, result) in table.rows {
                let mut row = point
                    .into_iter()
                    .chain([result])
                    .map(|term| bridge.lift(term))
                    .collect::<Result<Vec<_>>>()?;
                values.extend(row.clone());
                entries.extend(row.pop().map(|result| (row, result)));
            }
            let (arity, otherwise) =
                (parameters.len() as u32, abstracted(&otherwise, &parameters)?);
            model.set_interpretation(decl, share(Interpretation { arity, entries, otherwise }));
        }
        let mut elements = subterms(&values, |_| true);
        elements.retain(|part| matches!(part.literal(), Some(Literal::Element(_))));
        for (sort, theirs) in bridge.sorts.list.clone() {
            if let Sort::Uninterpreted(_) = sort.as_sort()? {
                let universe = match bridge.solver.universe(theirs)? {
                    Some(all) => all
                        .into_iter()
                        .map(|element| bridge.lift(element))
                        .collect::<Result<_>>()?,
                    None => Vec::from_iter(
                        elements
                            .iter()
                            .filter(|own| own.sort().is_ok_and(|own| own == sort))
                            .cloned(),
                    ),
                };
                model.universes.push((sort, universe));
            }
        }
        for application in bridge.partial_applications() {
            // A value that cannot be written is left to the solver.
            if let Ok(entry) = bridge.entry(&application) {
                model.choices.entry(application.head()?.clone()).or_default().push(entry);
            }
        }
        Ok(model)
    }

    /// `term` with the results that it has chosen for partial operators.
    pub fn with_choices(&self, term: &Ast) -> Result<Ast> {
        let choose = |part: Ast| match part.head().ok().and_then(|decl| self.choices.get(decl)) {
            Some(entries) => look_up(entries, &part.args, part.clone()),
            None => Ok(part),
        };
        if self.choices.is_empty() {
            Ok(term.clone())
        } else {
            rebuild(term, |_, _| Ok(None), choose)
        }
    }

    pub fn set_value(&mut self, decl: Ast, value: Ast) {
        if self.values.insert(decl.clone(), value).is_none() {
            self.constants.push(decl);
        }
    }

    pub fn set_interpretation(&mut self, decl: Ast, interpretation: Shared<Interpretation>) {
        if self.interpretations.insert(decl.clone(), interpretation).is_none() {
            self.functions.push(decl);
        }
    }

    /// The symbols of the `terms` that it says nothing of.
    pub fn missing(&self, terms: &[Ast]) -> Vec<Ast> {
        let heads =
            subterms(terms, |_| true).into_iter().filter_map(|part| part.head().ok().cloned());
        heads
            .filter(|decl| {
                is_chosen(decl)
                    && !self.values.contains_key(decl)
                    && !self.interpretations.contains_key(decl)
            })
            .collect()
    }

    /// Whether `term` has a symbol that it gives a meaning. The meaning of a recursive function has.
    pub fn has_say_in(&self, term: &Ast) -> bool {
        let is_known =
            |decl: &Ast| self.values.contains_key(decl) || self.interpretations.contains_key(decl);
        subterms(std::slice::from_ref(term), |_| true)
            .iter()
            .any(|part| part.head().is_ok_and(is_known))
    }

    /// Gives a symbol one result everywhere.
    pub fn complete(&mut self, decl: Ast, otherwise: Ast) -> Result {
        match decl.as_decl()?.domain.len() as u32 {
            0 => self.set_value(decl, otherwise),
            arity => self.set_interpretation(
                decl,
                share(Interpretation { arity, entries: Vec::new(), otherwise }),
            ),
        }
        Ok(())
    }

    /// `term` with their meanings in place of the symbols that it knows.
    pub fn fill_in(&self, term: &Ast) -> Result<Ast> {
        let fill = |part: Ast| match part.head() {
            Ok(decl) if let Some(value) = self.values.get(decl) => Ok(value.clone()),
            Ok(decl) if let Some(interpretation) = self.interpretations.get(decl) => {
                interpretation.borrow().at(&part.args)
            }
            _ => Ok(part),
        };
        rebuild(term, |_, _| Ok(None), fill)
    }

    pub fn to_text(&self) -> Result<String> {
        let mut lines = Vec::new();
        for function in self.constants.iter().chain(&self.functions) {
            let decl = function.as_decl()?;
            let parameter =
                |(sort, at): (&Ast, u32)| Ast::local(format!("x!{at}")[..].into(), sort.clone());
            let parameters =
                decl.domain.iter().zip(0..).map(parameter).collect::<Result<Vec<_>>>()?;
            let declared: Vec<String> = parameters
                .iter()
                .zip(&decl.domain)
                .map(|(own, sort)| format!("({} {})", text(own), text(sort)))
                .collect();
            let body = self.fill_in(&call(function, &parameters)?)?;
            lines.push(format!(
                "(define-fun {} ({}) {}\n  {})",
                symbol(&decl.name),
                declared.join(" "),
                text(&decl.range),
                text(&body)
            ));
        }
        Ok(lines.join("\n"))
    }
}

impl Bridge {
    /// In the model of its last check.
    pub fn evaluate(&mut self, term: &Ast) -> Result<Ast> {
        let theirs = self.term(term)?;
        let value = self.solver.evaluate(theirs)?;
        self.lift_as(value, term)
    }

    fn entry(&mut self, application: &Ast) -> Result<Entry> {
        let point = application.args.iter().map(|arg| self.evaluate(arg)).collect::<Result<_>>()?;
        Ok((point, self.evaluate(application)?))
    }

    /// A result that we cannot write is no simpler than `term`.
    pub fn simplify(&mut self, term: &Ast) -> Result<Ast> {
        let theirs = self.term(term)?;
        let simple = self.solver.simplify(theirs)?;
        self.lift_as(simple, term).or_else(|_| Ok(term.clone()))
    }

    fn lift_as(&mut self, result: tollens::Term, term: &Ast) -> Result<Ast> {
        let ours = self.lift(result)?;
        if ours.sort()? == term.sort()? {
            Ok(ours)
        } else {
            Err(Error::unsupported("this term in a result"))
        }
    }
}
