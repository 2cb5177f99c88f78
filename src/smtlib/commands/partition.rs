//! `--partition`: the first query of a script, as several scripts that together cover it.
//!
//! A part has the commands that state the problem, as they were written, and then the assertions of one cube.

use super::session::Session;
use crate::engine::Partitioner;
use crate::smtlib::elaborate::parser::Parser;
use crate::term::{Sort, Term};
use std::io::{self, Read};

pub struct Parts {
    /// What every part starts with.
    pub problem: Vec<u8>,
    /// For each part, the rest.
    pub endings: Vec<String>,
}

impl Session {
    /// For a new session. Errors in the script are reported as usual, and then there are no parts.
    pub fn partition(&mut self, script: &mut dyn Read, count: usize) -> io::Result<Option<Parts>> {
        (self.host.last_check, self.host.transcript) = (Some(1), Some(Vec::new()));
        self.run(script)?;
        let (Some(query), Some(problem)) = (self.problem.take(), self.host.transcript.take())
        else {
            return Err(io::Error::other("the script has no check to split"));
        };
        if self.host.has_failed {
            return Ok(None);
        } else if self.engine.has_objectives() {
            return Err(io::Error::other("a check with objectives cannot be split"));
        }
        let stopped = |stop| io::Error::other(format!("splitting was stopped: {stop}"));
        let mut partitioner =
            Partitioner::new(&mut self.engine, &query.assumptions).map_err(stopped)?;
        let mut leaves = 1;
        while leaves < count
            && let Some((cube, formulas)) =
                partitioner.propose(&mut self.engine).map_err(stopped)?
        {
            let formula = formulas.into_iter().find(|&formula| self.can_read_back(formula));
            leaves += usize::from(formula.is_some());
            partitioner.split(cube, formula);
        }
        let ending = |cube: Vec<(Term, bool)>| {
            let literals = cube.into_iter().map(|(formula, holds)| {
                let text = self.plain_text(formula);
                if holds { text } else { format!("(not {text})") }
            });
            let assertions = query
                .texts
                .iter()
                .cloned()
                .chain(literals)
                .map(|text| format!("(assert {text})\n"));
            assertions.collect::<String>() + "(check-sat)\n"
        };
        Ok(Some(Parts {
            problem,
            endings: partitioner.into_cubes().into_iter().map(ending).collect(),
        }))
    }

    fn plain_text(&self, formula: Term) -> String {
        self.text(formula)
    }

    /// A formula may have symbols that elaboration has made, and that the script cannot name.
    fn can_read_back(&mut self, formula: Term) -> bool {
        let (text, declarations) = (self.plain_text(formula), &mut self.declarations);
        let terms = &mut self.engine.terms;
        let mut parser = Parser::new(
            text.as_bytes(),
            terms,
            &mut declarations.symbols,
            &mut declarations.generics,
        );
        parser.term_of_sort(Sort::BOOL).is_ok() && !parser.has_abstract_values
    }
}
