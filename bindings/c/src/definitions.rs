//! The recursive functions of a context.
//!
//! Invariant: the parameters of a definition are local constants, so each other symbol in its body is a global one.

use crate::ast::{Ast, Meaning};
use crate::error::{Error, Result};
use crate::operators::call;
use crate::rewrite::{same_sort, substitute, subterms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone)]
pub struct Definition {
    pub parameters: Vec<Ast>,
    pub body: Ast,
}

/// Each solver of the context shares it, and another thread may drop one of those.
#[derive(Clone, Default)]
pub struct Definitions(Arc<Mutex<FxHashMap<Ast, Definition>>>);

fn is_recursive(node: &Ast) -> bool {
    node.as_decl().is_ok_and(|decl| decl.meaning == Meaning::Recursive)
}

impl Definitions {
    fn table(&self) -> MutexGuard<'_, FxHashMap<Ast, Definition>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, function: &Ast) -> Option<Definition> {
        self.table().get(function).cloned()
    }

    pub fn add(&self, function: Ast, parameters: &[Ast], body: &Ast) -> Result {
        same_sort(&call(&function, parameters)?, body)?;
        if !is_recursive(&function) || self.get(&function).is_some() {
            return Err(Error::expected("a recursive function that has no definition yet"));
        }
        let local = |parameter: &Ast| Ast::local("x".into(), parameter.sort()?);
        let locals = parameters.iter().map(local).collect::<Result<Vec<_>>>()?;
        let body = substitute(body, parameters, &locals)?;
        self.table().insert(function, Definition { parameters: locals, body });
        Ok(())
    }

    /// The definitions that the `roots` need, directly or through each other. A root may be a declaration.
    pub fn needed_by(&self, roots: &[Ast]) -> Vec<(Ast, Definition)> {
        let (table, mut seen, mut found) = (self.table(), FxHashSet::default(), Vec::new());
        let mut open = if table.is_empty() { Vec::new() } else { roots.to_vec() };
        while !open.is_empty() {
            for part in subterms(&std::mem::take(&mut open), |_| true) {
                let function = part.head().unwrap_or(&part);
                if let Some(definition) = table.get(function)
                    && seen.insert(function.serial)
                {
                    open.push(definition.body.clone());
                    found.push((function.clone(), definition.clone()));
                }
            }
        }
        found
    }

    /// Takes over those of another context. A function keeps one meaning.
    pub fn extend(&self, others: Vec<(Ast, Definition)>) -> Result {
        for (function, other) in &others {
            if let Some(own) = self.get(function)
                && substitute(&own.body, &own.parameters, &other.parameters)? != other.body
            {
                return Err(Error::expected(
                    "a recursive function with one definition in both contexts",
                ));
            }
        }
        self.table().extend(others);
        Ok(())
    }
}
