//! Reading z3's tactics and probes. A name that is not in these tables is refused.

use crate::base::Technique;
use crate::driver::Style;
use crate::driver::tactic::{Probe, Step, Tactic};
use crate::smtlib::syntax::error::{Cause, Error, Result, error};
use crate::smtlib::syntax::lexer::{Kind, Lexer, Token};
use crate::term::Sort;
use std::sync::Arc;

/// Tactics are read and run by recursion.
const MAX_DEPTH: usize = 100;
/// A pass need not reach a fixed point, so `repeat` has a limit even where the script gives none.
const MAX_REPEATS: u64 = 1000;

/// The names of each step, and what it does.
pub const STEPS: &[(&str, Step, &str)] = &[
    (
        "simplify elim-and der",
        Step::Simplify(Style::PLAIN),
        "rewrite each formula; takes the options of simplify",
    ),
    (
        "propagate-values ctx-simplify dom-simplify",
        Step::Propagate,
        "simplify each formula by the equations and literals among the others",
    ),
    (
        "ctx-solver-simplify unit-subsume-simplify solver-subsumption propagate-ineqs",
        Step::Prune,
        "remove the parts of each formula that the others decide",
    ),
    (
        "solve-eqs",
        Step::Preprocess(Technique::Substitute),
        "eliminate the constants that equations define",
    ),
    (
        "elim-uncnstr",
        Step::Preprocess(Technique::Unconstrained),
        "replace bit-vector terms that can take any value",
    ),
    (
        "qe qe2 qe_rec qe-light",
        Step::EliminateQuantifiers,
        "eliminate quantifiers where there is a procedure",
    ),
    (
        "nnf snf",
        Step::NegationNormalForm,
        "push negations inwards, and name the witnesses of outer existentials",
    ),
    ("tseitin-cnf tseitin-cnf-core", Step::ConjunctiveNormalForm, "make clauses"),
    (
        "bit-blast",
        Step::BitBlast,
        "make clauses over new constants, of a goal that has only bit-vectors and Booleans",
    ),
    ("split-clause", Step::SplitClause, "make a goal for each part of the first disjunction"),
    (
        "smt sat default nlsat qfnra-nlsat qfbv qfaufbv qfufbv qflia qflra qfidl qfnia qfnra qfuf qffp lia lra nra qsat",
        Step::Decide,
        "decide the goal",
    ),
];

/// A tactic that `declare-tactic` has named, with how deep it nests.
#[derive(Clone)]
pub struct Named {
    pub name: String,
    /// Or else why `apply` refuses it. `check-sat-using` takes any tactic, so declaring one is no error.
    pub tactic: std::result::Result<Arc<Tactic>, String>,
    pub depth: usize,
}

pub struct TacticReader<'a, 'b> {
    lexer: &'a mut Lexer<'b>,
    named: &'a [Named],
    /// The greatest depth so far.
    pub deepest: usize,
}

/// Sets the option of `simplify` that `keyword` names, if it is one of style, to the next value.
pub fn read_style(lexer: &mut Lexer, keyword: Token, style: &mut Style) -> Result {
    let flag = match &lexer.spelling(keyword).replace('_', "-")[..] {
        ":som" => &mut style.has_monomials,
        ":arith-lhs" => &mut style.has_numeral_on_right,
        ":elim-and" => &mut style.avoids_and,
        _ => return lexer.skip().map(drop),
    };
    *flag = lexer.boolean()?;
    Ok(())
}

impl<'a, 'b> TacticReader<'a, 'b> {
    pub fn new(lexer: &'a mut Lexer<'b>, named: &'a [Named]) -> Self {
        Self { lexer, named, deepest: 0 }
    }

    /// A tactic, and options up to a closing parenthesis.
    pub fn with_options(&mut self, mut style: Style, depth: usize) -> Result<Arc<Tactic>> {
        // The options come after the tactic that they are for.
        let start = self.lexer.clone();
        self.lexer.skip()?;
        while !self.lexer.take_close() {
            let keyword = self.lexer.expect(Kind::Keyword, "a keyword")?;
            read_style(self.lexer, keyword, &mut style)?;
        }
        let end = std::mem::replace(self.lexer, start);
        let tactic = self.tactic(style, depth)?;
        *self.lexer = end;
        Ok(tactic)
    }

    fn refuse(&self, kind: &str, word: Token) -> Error {
        error(
            Cause::Refused,
            word.span(),
            format!("the {kind} '{}' is not supported", self.lexer.spelling(word)),
        )
    }

    fn reach(&mut self, depth: usize, word: Token) -> Result {
        self.deepest = self.deepest.max(depth);
        let refusal = || {
            error(Cause::Refused, word.span(), format!("tactics may nest at most {MAX_DEPTH} deep"))
        };
        if depth > MAX_DEPTH { Err(refusal()) } else { Ok(()) }
    }

    fn tactic(&mut self, mut style: Style, depth: usize) -> Result<Arc<Tactic>> {
        if self.lexer.peek() == b'(' {
            self.lexer.open()?;
            return self.combinator(style, depth + 1);
        }
        let word = self.lexer.expect(Kind::Symbol, "a tactic")?;
        let name = self.lexer.spelling(word);
        if let Some(named) = self.named.iter().rfind(|named| named.name == name) {
            self.reach(depth + named.depth, word)?;
            return named
                .tactic
                .clone()
                .map_err(|refusal| error(Cause::Refused, word.span(), refusal));
        }
        style.avoids_and |= name == "elim-and";
        let step = STEPS.iter().find(|(names, ..)| names.split(' ').any(|own| own == name));
        Ok(Arc::new(match (&name[..], step) {
            ("skip", _) => Tactic::Skip,
            ("fail", _) => Tactic::Fail,
            (_, Some((_, Step::Simplify(_), _))) => Tactic::Step(Step::Simplify(style)),
            (_, Some(&(_, step, _))) => Tactic::Step(step),
            (_, None) => return Err(self.refuse("tactic", word)),
        }))
    }

    /// After an opening parenthesis.
    fn combinator(&mut self, style: Style, depth: usize) -> Result<Arc<Tactic>> {
        let word = self.lexer.expect(Kind::Symbol, "a combinator of tactics")?;
        self.reach(depth, word)?;
        let (skip, fail) = (Arc::new(Tactic::Skip), Arc::new(Tactic::Fail));
        let several = |this: &mut Self| {
            let mut parts = vec![this.tactic(style, depth)?];
            while this.lexer.peek() != b')' {
                parts.push(this.tactic(style, depth)?);
            }
            Ok::<_, Error>(parts)
        };
        let tactic = match self.lexer.bytes(word) {
            b"!" | b"using-params" | b"with" => return self.with_options(style, depth),
            b"then" | b"and-then" | b"par-then" => Tactic::Then(several(self)?),
            b"or-else" | b"par-or" => Tactic::OrElse(several(self)?),
            b"repeat" => {
                let tactic = self.tactic(style, depth)?;
                Tactic::Repeat(
                    tactic,
                    if self.lexer.peek() == b')' { MAX_REPEATS } else { self.lexer.count()? },
                )
            }
            // The command as a whole keeps to the time.
            b"try-for" => Tactic::Then(vec![
                self.tactic(style, depth).and_then(|own| self.lexer.count().map(|_| own))?,
            ]),
            b"if" | b"cond" => Tactic::If(
                self.probe(depth)?,
                [self.tactic(style, depth)?, self.tactic(style, depth)?],
            ),
            b"when" => Tactic::If(self.probe(depth)?, [self.tactic(style, depth)?, skip]),
            b"fail-if" => Tactic::If(self.probe(depth)?, [fail, skip]),
            _ => return Err(self.refuse("combinator", word)),
        };
        self.lexer.close().map(|()| Arc::new(tactic))
    }

    fn probe(&mut self, depth: usize) -> Result<Probe> {
        let first = self.lexer.next()?;
        if first.kind != Kind::Open {
            return Ok(match self.lexer.bytes(first) {
                b"size" => Probe::Size,
                b"depth" => Probe::Depth,
                b"num-exprs" => Probe::Subterms,
                b"num-consts" => Probe::Constants(|sort| sort != Sort::BOOL),
                b"num-bool-consts" => Probe::Constants(|sort| sort == Sort::BOOL),
                b"num-arith-consts" => Probe::Constants(Sort::is_numeric),
                b"is-propositional" => Probe::IsPropositional,
                b"has-quantifiers" => Probe::HasQuantifiers,
                _ if first.kind == Kind::Literal
                    && let Ok(value) = self.lexer.spelling(first).parse() =>
                {
                    Probe::Constant(value)
                }
                _ => return Err(self.refuse("probe", first)),
            });
        }
        let word = self.lexer.expect(Kind::Symbol, "an operator on probes")?;
        self.reach(depth + 1, word)?;
        let combine: fn(f64, f64) -> f64 = match self.lexer.bytes(word) {
            b"<" => |a, b| f64::from(a < b),
            b"<=" => |a, b| f64::from(a <= b),
            b">" => |a, b| f64::from(a > b),
            b">=" => |a, b| f64::from(a >= b),
            b"=" | b"not" => |a, b| f64::from(a == b),
            b"and" => |a, b| f64::from(a != 0.0 && b != 0.0),
            b"or" => |a, b| f64::from(a != 0.0 || b != 0.0),
            b"+" => |a, b| a + b,
            b"-" => |a, b| a - b,
            b"*" => |a, b| a * b,
            b"/" => |a, b| a / b,
            _ => return Err(self.refuse("probe", word)),
        };
        let left = self.probe(depth + 1)?;
        let right =
            if self.lexer.is(word, "not") { Probe::Constant(0.0) } else { self.probe(depth + 1)? };
        self.lexer.close().map(|()| Probe::Combined(combine, Box::new([left, right])))
    }
}
