//! Reading SMT-LIB text into terms, with a bridge that remembers the declarations and never checks.

use crate::ast::{Ast, Meaning, Symbol};
use crate::bridge::Bridge;
use crate::context::Context;
use crate::error::{Code, Error, Result};
use crate::rewrite::subterms;
use rustc_hash::FxHashSet;

pub struct Reader(Bridge);

impl Reader {
    pub fn new(context: &Context) -> Result<Self> {
        let mut bridge = Bridge::new(&context.definitions)?;
        bridge.is_reader = true;
        Ok(Self(bridge))
    }

    /// Has text mean this sort or declaration by `name`.
    pub fn add(&mut self, name: &Symbol, node: &Ast) -> Result {
        let (bridge, name) = (&mut self.0, name.to_string());
        let has_name = if node.as_sort().is_ok() {
            let sort = bridge.sort(node)?;
            bridge.solver.name_sort(&name, sort)? || bridge.solver.parse_sort(&name) == Ok(sort)
        } else {
            let function = bridge.function(node)?;
            // A constructor or a selector may have got its name with its sort.
            bridge.solver.name_function(&name, function)?
                || bridge.solver.function_named(&name) == Some(function)
                || matches!(
                    node.as_decl()?.meaning,
                    Meaning::Construct(_) | Meaning::Test(_) | Meaning::Field(..)
                )
        };
        if has_name {
            Ok(())
        } else {
            Err(Error::unsupported(&format!("a second meaning of '{name}' in text")))
        }
    }

    /// The assertions of `script`.
    pub fn read(&mut self, script: &str) -> Result<Vec<Ast>> {
        let added = self.0.solver.load(script);
        let added =
            added.map_err(|problem| Error(Code::Parser, format!("(error \"{problem}\")")))?;
        self.0.solver.assertions()?[added].iter().map(|&formula| self.0.lift(formula)).collect()
    }

    /// The axioms that give the functions in `formulas` their meanings, directly or through each other.
    pub fn axioms_for(&mut self, formulas: &[Ast]) -> Result<Vec<Ast>> {
        let all = self.0.solver.axioms().into_iter().map(|formula| self.0.lift(formula));
        let (mut others, mut needed) = (all.collect::<Result<Vec<_>>>()?, Vec::new());
        let mut reached =
            if others.is_empty() { FxHashSet::default() } else { defined_in(formulas) };
        while !reached.is_empty() {
            let is_reached =
                |axiom: &mut Ast| !defined_in(std::slice::from_ref(axiom)).is_disjoint(&reached);
            let next: Vec<Ast> = others.extract_if(.., is_reached).collect();
            reached = defined_in(&next);
            needed.extend(next);
        }
        Ok(needed)
    }
}

/// The serial numbers of the functions that have axioms.
fn defined_in(formulas: &[Ast]) -> FxHashSet<u64> {
    let parts = subterms(formulas, |_| true);
    let calls = parts.iter().filter(|part| matches!(part.meaning(), Some(Meaning::Fresh(_))));
    calls.filter_map(|call| Some(call.head().ok()?.serial)).collect()
}
