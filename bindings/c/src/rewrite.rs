//! Walking over terms and rebuilding them, without recursion: substitution, and opening and closing binders.

use crate::ast::{Ast, Binder, Binding, Kind, Sort};
use crate::error::{Code, Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

/// The terms in `roots` that are reached through `is_wanted` ones, arguments first.
pub fn subterms(roots: &[Ast], is_wanted: impl Fn(&Ast) -> bool) -> Vec<Ast> {
    let (mut open, mut seen, mut found) = (Vec::from_iter(roots), FxHashSet::default(), Vec::new());
    while let Some(term) = open.pop() {
        if is_wanted(term) && seen.insert(term.serial) {
            open.extend(&term.args);
            found.push(term.clone());
        }
    }
    found.sort_unstable_by_key(|term| term.serial);
    found
}

/// `before` may settle a term, given how many variables are bound around it. Otherwise `after` gets it with its new arguments.
pub fn rebuild(
    root: &Ast,
    before: impl Fn(&Ast, u32) -> Result<Option<Ast>>,
    mut after: impl FnMut(Ast) -> Result<Ast>,
) -> Result<Ast> {
    let (mut done, mut open) = (FxHashMap::<(u64, u32), Ast>::default(), vec![(root, 0, false)]);
    while let Some((term, bound, is_ready)) = open.pop() {
        let inner = bound
            + if let Kind::Binder(binder) = &term.kind { binder.variables.len() as u32 } else { 0 };
        let result = if done.contains_key(&(term.serial, bound)) {
            continue;
        } else if is_ready {
            let args: Vec<Ast> =
                term.args.iter().map(|arg| done[&(arg.serial, inner)].clone()).collect();
            after(if args == term.args { term.clone() } else { Ast::new(term.kind.clone(), args) })?
        } else if let Some(settled) = before(term, bound)? {
            settled
        } else {
            open.push((term, bound, true));
            open.extend(term.args.iter().map(|arg| (arg, inner, false)));
            continue;
        };
        done.insert((term.serial, bound), result);
    }
    Ok(done[&(root.serial, 0)].clone())
}

/// For use under `by` more variables.
fn shifted(term: &Ast, by: u32) -> Result<Ast> {
    let shift = |part: &Ast, bound| match &part.kind {
        _ if by == 0 || part.free <= bound => Ok(Some(part.clone())),
        Kind::Var(index, sort) => {
            Ok(Some(Ast::new(Kind::Var(index.saturating_add(by), sort.clone()), Vec::new())))
        }
        _ => Ok(None),
    };
    rebuild(term, shift, Ok)
}

pub fn same_sort(old: &Ast, new: &Ast) -> Result {
    if old.sort()? == new.sort()? {
        Ok(())
    } else {
        Err(Error(Code::Sort, "sort mismatch in a substitution".into()))
    }
}

pub fn substitute(root: &Ast, old: &[Ast], new: &[Ast]) -> Result<Ast> {
    old.iter().zip(new).try_for_each(|(old, new)| same_sort(old, new))?;
    // The first pair for a term counts.
    let pairs: FxHashMap<&Ast, &Ast> = old.iter().zip(new).rev().collect();
    rebuild(root, |term, bound| pairs.get(term).map(|new| shifted(new, bound)).transpose(), Ok)
}

/// With the n-th of the `values` for the free variable with the index n.
pub fn instantiate(root: &Ast, values: &[Ast]) -> Result<Ast> {
    let fill = |term: &Ast, bound| match &term.kind {
        _ if term.free <= bound => Ok(Some(term.clone())),
        Kind::Var(index, _) if let Some(value) = values.get((index - bound) as usize) => {
            same_sort(term, value).and_then(|()| shifted(value, bound)).map(Some)
        }
        _ => Ok(None),
    };
    rebuild(root, fill, Ok)
}

/// The converse: with the variable of the index n for the n-th of the `constants`.
pub fn abstracted(root: &Ast, constants: &[Ast]) -> Result<Ast> {
    let variable = |(constant, index): (&Ast, u32)| {
        Ok(Ast::new(Kind::Var(index, constant.sort()?), Vec::new()))
    };
    substitute(
        root,
        constants,
        &constants.iter().zip(0..).map(variable).collect::<Result<Vec<_>>>()?,
    )
}

impl Binder {
    pub fn plain(binding: Binding) -> Self {
        Self { binding, variables: Vec::new(), weight: 1, names: ["".into(), "".into()] }
    }

    /// The `parts` are the body and the patterns.
    pub fn around(self, parts: Vec<Ast>) -> Result<Ast> {
        self.variables.iter().try_for_each(|(_, sort)| sort.as_sort().map(drop))?;
        let body_sort = parts[0].sort()?;
        match (self.binding, self.variables.len()) {
            (Binding::Lambda, 1) => drop(Ast::array(self.variables[0].1.clone(), body_sort)?),
            (Binding::Lambda, _) => {
                return Err(Error::unsupported("an array with several indices"));
            }
            _ if !body_sort.is(&Sort::Bool) => {
                return Err(Error(Code::Sort, "the body must be Boolean".into()));
            }
            (_, 0) => return Ok(parts[0].clone()),
            _ if parts[1..].iter().any(|part| part.kind != Kind::Pattern) => {
                return Err(Error::expected("a pattern"));
            }
            _ => {}
        }
        Ok(Ast::new(Kind::Binder(self.into()), parts))
    }

    /// The same, where the `constants` in the parts become its variables.
    pub fn binding(mut self, constants: &[Ast], parts: &[Ast]) -> Result<Ast> {
        for constant in constants {
            let decl = constant.head()?.as_decl()?;
            if !constant.args.is_empty() || constant.literal().is_some() {
                return Err(Error::expected("a constant"));
            }
            self.variables.push((decl.name.clone(), decl.range.clone()));
        }
        let last_first: Vec<Ast> = constants.iter().rev().cloned().collect();
        self.around(parts.iter().map(|part| abstracted(part, &last_first)).collect::<Result<_>>()?)
    }
}
