//! The datatypes that no script declares: lists, characters, and the tuples that index an array with
//! several indices. Each is made on first use, and lasts as long as any other sort of its scope.
//!
//! Invariant: a tuple is only ever the index of an array or the variable of a lambda, so scripts neither
//! read nor write one.

use super::{Constructor, Field, Head, Predefined, Sort, SortError, SortKind, Sorts};

/// Characters come in planes of 2¹⁶, and SMT-LIB has the first three.
pub const PLANE_WIDTH: u32 = 16;
pub const PLANES: u32 = 3;

impl Sorts {
    pub fn predefined(&mut self, which: Predefined) -> Result<Head, SortError> {
        if let Some(head) = self.find_predefined(which) {
            return Ok(head);
        }
        let (name, arity) = match which {
            Predefined::List => ("List", 1),
            Predefined::Character => ("Unicode", 0),
            Predefined::Tuple(arity) => ("Indices", arity),
        };
        let parameters = (0..arity as u32).map(|position| self.make(SortKind::Parameter(position)));
        let parameters: Vec<Sort> = parameters.collect::<Result<_, _>>()?;
        let head = self.declare(name, arity);
        let constructor = |name: &str, fields: &[(&str, Sort)]| Constructor {
            name: name.into(),
            fields: fields.iter().map(|&(name, sort)| Field { name: name.into(), sort }).collect(),
        };
        self.heads[head].constructors = match which {
            Predefined::List => {
                let own = self.make(SortKind::Declared(head, parameters[..].into()))?;
                vec![
                    constructor("nil", &[]),
                    constructor("insert", &[("head", parameters[0]), ("tail", own)]),
                ]
            }
            Predefined::Character => {
                vec![constructor("", &[("", self.bitvec(PLANE_WIDTH))]); PLANES as usize]
            }
            Predefined::Tuple(_) => {
                vec![constructor("", &Vec::from_iter(parameters.iter().map(|&sort| ("", sort))))]
            }
        };
        self.predefined.push((which, head));
        Ok(head)
    }

    pub fn find_predefined(&self, which: Predefined) -> Option<Head> {
        self.predefined.iter().find(|own| own.0 == which).map(|own| own.1)
    }

    pub fn as_predefined(&self, sort: Sort) -> Option<Predefined> {
        let SortKind::Declared(head, _) = self.kind(sort) else { return None };
        self.predefined.iter().find(|own| own.1 == *head).map(|own| own.0)
    }

    pub fn instance_of(&mut self, which: Predefined, args: &[Sort]) -> Result<Sort, SortError> {
        let head = self.predefined(which)?;
        self.make(SortKind::Declared(head, args.into()))
    }

    /// The index sort of an array with these `indices`.
    pub fn index_of(&mut self, indices: &[Sort]) -> Result<Sort, SortError> {
        match indices {
            &[only] => Ok(only),
            _ => self.instance_of(Predefined::Tuple(indices.len()), indices),
        }
    }

    /// The sorts of the components, if `sort` is a tuple.
    pub fn components(&self, sort: Sort) -> Option<&[Sort]> {
        match (self.as_predefined(sort)?, self.kind(sort)) {
            (Predefined::Tuple(_), SortKind::Declared(_, components)) => Some(components),
            _ => None,
        }
    }
}
