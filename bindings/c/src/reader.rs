//! Reading SMT-LIB text into terms, with a bridge that remembers the declarations and never checks.

use crate::ast::{Ast, Meaning, Symbol};
use crate::bridge::Bridge;
use crate::context::Context;
use crate::error::{Code, Error, Result};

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

    /// Those of all the definitions that it has read.
    pub fn axioms(&mut self) -> Result<Vec<Ast>> {
        self.0.solver.axioms().into_iter().map(|formula| self.0.lift(formula)).collect()
    }
}
