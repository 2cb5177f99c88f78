//! The commands that declare datatypes and co-datatypes.

use super::parser::Parser;
use super::symbols::{Meaning, Name};
use crate::smtlib::syntax::error::{Result, invalid};
use crate::smtlib::syntax::lexer::Kind;
use crate::term::{Constructor, Field, Head, Op};

type Span = std::ops::Range<usize>;

impl Parser<'_> {
    pub fn declare_datatype(&mut self, is_coinductive: bool) -> Result {
        self.terms.sorts.begin_datatypes();
        let (name, start) = (self.name()?, self.lexer.at);
        let arity = self.lexer.open().and_then(|()| self.datatype_parameters())?.len();
        self.lexer.at = start;
        let head = self.declare_head(name.clone(), arity as u64)?;
        let constructors = self.datatype(head)?;
        self.define_datatypes(vec![(head, constructors)], name, is_coinductive)
    }

    pub fn declare_datatypes(&mut self, is_coinductive: bool) -> Result {
        self.terms.sorts.begin_datatypes();
        self.lexer.open()?;
        if self.lexer.peek() != b'(' {
            return self.old_datatypes(is_coinductive);
        }
        let names = self.until_close(|this| {
            this.parenthesized(|this| Ok((this.name()?, this.lexer.count()?)))
        })?;
        let heads = names
            .iter()
            .map(|(name, arity)| self.declare_head(name.clone(), *arity))
            .collect::<Result<Vec<_>>>()?;
        let group = self.parenthesized(|this| {
            heads.into_iter().map(|head| Ok((head, this.datatype(head)?))).collect()
        })?;
        self.define_datatypes(group, names[0].0.clone(), is_coinductive)
    }

    /// The form of before SMT-LIB 2.6: `(declare-datatypes (T) ((List nil (cons (hd T) (tl List)))))`.
    fn old_datatypes(&mut self, is_coinductive: bool) -> Result {
        let parameters = self.until_close(Self::name)?;
        let start = self.lexer.at;
        let names = self.list(|this| {
            let name = this.lexer.open().and_then(|()| this.name())?;
            this.until_close(|this| this.lexer.skip()).map(|_| name)
        })?;
        let heads = names
            .iter()
            .map(|name| self.declare_head(name.clone(), parameters.len() as u64))
            .collect::<Result<Vec<_>>>()?;
        self.lexer.at = start;
        self.implicit_arguments = Some(parameters.len() as u32);
        let bodies = self.with_sort_parameters(&parameters, |this| {
            this.list(|this| {
                this.lexer.open().and_then(|()| this.name()).and_then(|_| this.constructors())
            })
        })?;
        let Some(first) = names.into_iter().next() else {
            return Err(invalid(start..self.lexer.at, "expected at least one datatype"));
        };
        self.define_datatypes(heads.into_iter().zip(bodies).collect(), first, is_coinductive)
    }

    /// The names after `par`, if that is the next word.
    fn datatype_parameters(&mut self) -> Result<Vec<(Name, Span)>> {
        let mut ahead = self.lexer.clone();
        if !ahead.next().is_ok_and(|word| ahead.is(word, "par")) {
            return Ok(Vec::new());
        }
        self.lexer = ahead;
        self.list(Self::name)
    }

    fn datatype(&mut self, head: Head) -> Result<Vec<Constructor>> {
        let open = self.lexer.expect(Kind::Open, "the constructors of a datatype")?;
        let parameters = self.datatype_parameters()?;
        if parameters.len() != self.terms.sorts.arity(head) {
            return Err(invalid(
                open.span(),
                format!(
                    "expected {} sort parameters, found {}",
                    self.terms.sorts.arity(head),
                    parameters.len()
                ),
            ));
        }
        let constructors = if parameters.is_empty() {
            self.constructors()?
        } else {
            self.lexer.open()?;
            let constructors = self.with_sort_parameters(&parameters, Self::constructors)?;
            self.subterm_relation(head)?;
            self.lexer.close().map(|()| constructors)?
        };
        self.subterm_relation(head).map(|()| constructors)
    }

    /// `:subterm name`, if that comes next.
    fn subterm_relation(&mut self, head: Head) -> Result {
        if self.lexer.peek() != b':' {
            return Ok(());
        }
        let keyword = self.lexer.next()?;
        if self.lexer.bytes(keyword) != b":subterm" {
            return Err(self.lexer.unexpected(keyword, "':subterm'"));
        }
        let (name, span) = self.name()?;
        self.declare(name, span, Meaning::Accessor(head, Op::Subterm))
    }

    fn constructors(&mut self) -> Result<Vec<Constructor>> {
        let start = self.lexer.at;
        let spelled =
            |this: &mut Self| this.lexer.symbol().map(|token| this.lexer.spelling(token).into());
        let constructors = self.until_close(|this| {
            if this.lexer.peek() != b'(' {
                return Ok(Constructor { name: spelled(this)?, fields: Vec::new() });
            }
            let name = this.lexer.open().and_then(|()| spelled(this))?;
            let fields = this.until_close(|this| {
                this.parenthesized(|this| Ok(Field { name: spelled(this)?, sort: this.sort()? }))
            })?;
            Ok(Constructor { name, fields })
        })?;
        if constructors.is_empty() {
            return Err(invalid(start..self.lexer.at, "a datatype needs at least one constructor"));
        }
        Ok(constructors)
    }

    fn define_datatypes(
        &mut self,
        group: Vec<(Head, Vec<Constructor>)>,
        (name, span): (Name, Span),
        is_coinductive: bool,
    ) -> Result {
        for (head, constructors) in &group {
            for (constructor, c) in constructors.iter().zip(0..) {
                let fields = constructor
                    .fields
                    .iter()
                    .zip(0..)
                    .map(|(field, i)| (&field.name, Meaning::Accessor(*head, Op::Field(c, i))));
                for (spelling, meaning) in
                    fields.chain([(&constructor.name, Meaning::Constructor(*head, c))])
                {
                    let name = self.symbols.intern(spelling.as_bytes());
                    self.declare(name, span.clone(), meaning)?;
                }
            }
        }
        self.terms
            .sorts
            .define_datatypes(group, is_coinductive)
            .map_err(|problem| self.sort_error(problem, name, span))
    }
}
