//! Deciding a quantifier over polynomials in real variables, with any alternation (after Bonacina,
//! Graham-Lengrand and Vauthier, "QSMA", CADE 2023, and Bjørner and Janota, LPAR 2015).
//!
//! Each quantifier `∀x. φ(x, z)` is a *player* with a ground subsolver for `¬φ(e, z)`, in which a
//! Boolean proxy stands for each quantifier nested in `φ`. A model of that is put to the players of
//! the proxies that it depends on. Each answers with its truth there, and with a cube of literals
//! around the model in which that stays the same. If a proxy was wrong, its cube becomes a lemma.
//! Otherwise `e` is projected out of the literals and cubes, which gives a cube over `z` in which the
//! quantifier is false. A cube in which it is true is an unsat core.
//!
//! This ends, since there are finitely many projections and none is found twice. The exception is
//! a division of a variable by zero, on which a player gives up after a while.

use super::placeholders::Placeholders;
use crate::base::{Budget, Settings, Stop, Technique};
use crate::kernel::{Reply, Spawn, Subsolver, implicant};
use crate::model::{Definitions, Model};
use crate::term::{Op, Quantified, Sort, Term, Terms, Visit};
use crate::theory::arith::project;
use rustc_hash::FxHashMap;

/// Players call each other on the stack, so their nesting is limited.
const MAX_NESTING: usize = 100;
/// How many projections may hold for one value of a dividend only. A few settle a formula such as
/// `x/x = 1`, and no number of them covers a range of dividends.
const MAX_PINNED_DIVIDENDS: usize = 8;

/// What a player has found.
pub enum Finding {
    /// The quantifier is false wherever these literals hold.
    Fails(Vec<Term>),
    /// It is true wherever these hold.
    Holds(Vec<Term>),
    Unknown,
}

/// A quantifier of the theory of real closed fields, apart from closed terms.
#[derive(Clone)]
pub struct RealQuantifier {
    player: Player,
    placeholders: Placeholders,
}

/// Integers are kept only where they depend on a variable, as in `ite(x > 0, 1, 0)`.
fn is_polynomial(terms: &Terms, term: Term) -> bool {
    let is_plain = |part| match terms.sort(part) {
        Sort::INT => terms.has_bound(term),
        sort => sort == Sort::BOOL || sort == Sort::REAL,
    };
    match terms.op(term) {
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Number(_) => true,
        Op::Forall | Op::Hinted => true,
        Op::Bound(_) => matches!(terms.sort(term), Sort::BOOL | Sort::REAL),
        Op::Div | Op::ToReal => terms.has_bound(term),
        Op::Eq | Op::Le => is_plain(terms.args(term)[0]),
        Op::Add | Op::Mul | Op::Ite => is_plain(term),
        _ => terms.is_constant(term) && is_plain(term),
    }
}

impl RealQuantifier {
    /// Whether the variables of `quantifier` occur only in polynomials and quotients over the reals,
    /// and not only linearly.
    pub fn is_needed(terms: &Terms, quantifier: Term, budget: &Budget) -> Result<bool, Stop> {
        let open = terms.open_subterms(&[Quantified::of(terms, quantifier).body], budget)?;
        Ok(open.iter().all(|&term| is_polynomial(terms, term))
            && open.iter().any(|&term| terms.is_product(term) || terms.op(term) == Op::Div))
    }

    /// `None` unless it [is needed](Self::is_needed).
    pub fn new(
        terms: &mut Terms,
        quantifier: Term,
        mut settings: Settings,
        spawn: Spawn,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        if !Self::is_needed(terms, quantifier, budget)? {
            return Ok(None);
        }
        let Some((pure, placeholders)) =
            Placeholders::hide(terms, quantifier, is_polynomial, budget)?
        else {
            return Ok(None);
        };
        // A nested search would take its assumptions to be linear. These are ground, so they do not
        // nest much further.
        settings.depth = 0;
        settings.set(Technique::Words, false);
        let player = Player::new(terms, pure, (settings, spawn), 0, budget)?;
        Ok(player.map(|player| Self { player, placeholders }))
    }

    /// Its truth in `model`. A cube in which it fails is true there; none is given if it holds.
    pub fn check(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        definitions: &Definitions,
        budget: &Budget,
    ) -> Result<Finding, Stop> {
        let Self { player, placeholders } = self;
        let mut value = |terms: &mut Terms, term| {
            let original = placeholders.restore(terms, term, budget)?;
            model.value_as_term(terms, definitions, original, budget)
        };
        let mut finding = player.decide(terms, &mut value, false, budget)?;
        if let Finding::Fails(cube) = &mut finding {
            for literal in cube {
                *literal = placeholders.restore(terms, *literal, budget)?;
            }
        }
        Ok(finding)
    }

    /// Looks for a cube in which it fails, and in which the `assumptions` may hold. Both are in
    /// terms of the placeholders.
    pub fn refute(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Finding, Stop> {
        self.player.refute(terms, None, assumptions, budget)
    }

    pub fn into_placeholders(self) -> Placeholders {
        self.placeholders
    }
}

/// The value of a term over the parameters, as a term.
type Valuation<'a> = dyn FnMut(&mut Terms, Term) -> Result<Option<Term>, Stop> + 'a;

#[derive(Clone)]
struct Player {
    /// The negated body at the Skolem constants, and then the lemmas about its proxies.
    formulas: Vec<Term>,
    /// Has the formulas.
    solver: Box<dyn Subsolver>,
    spawner: (Settings, Spawn),
    skolems: Vec<Term>,
    parameters: Vec<Term>,
    /// By proxy.
    nested: FxHashMap<Term, Player>,
    /// The cubes in which the quantifier is known to fail, and to hold.
    failures: Vec<Vec<Term>>,
    successes: Vec<Vec<Term>>,
    pinned_dividends: usize,
}

impl Player {
    fn new(
        terms: &mut Terms,
        quantifier: Term,
        spawner: (Settings, Spawn),
        nesting: usize,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        if nesting > MAX_NESTING {
            return Ok(None);
        }
        let mut parameters = terms.subterms(&[quantifier], |_| true, budget)?;
        parameters.retain(|&term| terms.is_constant(term));
        let parts = Quantified::of(terms, quantifier);
        let skolems = parts.skolem_constants(terms).to_vec();
        let instance = parts.instance(terms, &skolems, budget)?;
        let (mut proxies, mut nested) = (Vec::new(), FxHashMap::default());
        let body =
            terms.transform(instance, &mut FxHashMap::default(), budget, |terms, term, _| {
                if let op @ (Op::And | Op::Or) = terms.op(term) {
                    // An implicant takes the first operand that will do. So it takes a guard, and
                    // not the quantifier that may divide by zero without it.
                    let mut operands = terms.copy_args(term);
                    operands.sort_by_key(|&operand| terms.has_quantifier(operand));
                    if operands[..] != *terms.args(term) {
                        return Ok(Visit::SameAs(terms.make(op, &operands)));
                    }
                }
                if terms.op(term) != Op::Forall {
                    return Ok(Visit::Descend);
                }
                let proxy = terms.fresh_constant(Sort::BOOL);
                proxies.push((proxy, term));
                Ok(Visit::Become(proxy))
            })?;
        for (proxy, inner) in proxies {
            let Some(player) = Self::new(terms, inner, spawner, nesting + 1, budget)? else {
                return Ok(None);
            };
            nested.insert(proxy, player);
        }
        let formulas = vec![terms.not(body)];
        let solver = spawner.1(spawner.0, formulas.clone());
        let (failures, successes, pinned_dividends) = Default::default();
        Ok(Some(Self {
            formulas,
            solver,
            spawner,
            skolems,
            parameters,
            nested,
            failures,
            successes,
            pinned_dividends,
        }))
    }

    /// The truth of the quantifier at `value`, with a cube that holds there. If it is true, the cube is
    /// worked out only if `generalizes`.
    fn decide(
        &mut self,
        terms: &mut Terms,
        value: &mut Valuation,
        generalizes: bool,
        budget: &Budget,
    ) -> Result<Finding, Stop> {
        for cube in &self.successes {
            if false_literal(terms, cube, value, budget)?.is_none() {
                return Ok(Finding::Holds(cube.clone()));
            }
        }
        // With numbers for the parameters, the question is far easier.
        let mut point = Vec::new();
        for &parameter in &self.parameters {
            let Some(own) = value(terms, parameter)? else { return Ok(Finding::Unknown) };
            point.push(terms.eq(parameter, own));
        }
        // True literals that contradict each of the first `excluded` failures.
        let (mut assumptions, mut excluded, mut is_true) = (Vec::new(), 0, false);
        loop {
            for cube in &self.failures[excluded..] {
                let Some(literal) = false_literal(terms, cube, value, budget)? else {
                    return Ok(Finding::Fails(cube.clone()));
                };
                assumptions.push(terms.not(literal));
            }
            excluded = self.failures.len();
            match self.refute(terms, (!is_true).then_some(&point), &assumptions, budget)? {
                Finding::Fails(cube) => self.failures.push(cube),
                Finding::Holds(core) if is_true => {
                    self.successes.push(core.clone());
                    return Ok(Finding::Holds(core));
                }
                Finding::Holds(_) if generalizes => is_true = true,
                finding => return Ok(finding),
            }
        }
    }

    /// Looks for a counterexample under the `assumptions`, and with the equations in `point` if there
    /// are any. If there is none, gives the assumptions that it took.
    fn refute(
        &mut self,
        terms: &mut Terms,
        point: Option<&Vec<Term>>,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Finding, Stop> {
        let (settings, spawn) = self.spawner;
        let mut local = point.map(|point| spawn(settings, [point, &self.formulas[..]].concat()));
        'models: loop {
            let solver = local.as_mut().unwrap_or(&mut self.solver);
            let mut model = match solver.check(terms, assumptions, budget)? {
                Reply::Sat(model) => model,
                Reply::Unsat(core) => {
                    return Ok(Finding::Holds(
                        core.into_iter().map(|at| assumptions[at]).collect(),
                    ));
                }
                Reply::Unknown => return Ok(Finding::Unknown),
            };
            let mut literals = Vec::new();
            for literal in implicant(terms, &mut model, &self.formulas[..1], budget)? {
                let (proxy, is_claimed) = terms.as_literal(literal);
                let Some(player) = self.nested.get_mut(&proxy) else {
                    literals.push(literal);
                    continue;
                };
                let none = Definitions::default();
                let mut value =
                    |terms: &mut Terms, term| model.value_as_term(terms, &none, term, budget);
                let (cube, holds) = match player.decide(terms, &mut value, true, budget)? {
                    Finding::Holds(cube) => (cube, true),
                    Finding::Fails(cube) => (cube, false),
                    Finding::Unknown => return Ok(Finding::Unknown),
                };
                if holds != is_claimed {
                    let clause: Vec<Term> =
                        cube.iter().chain([&literal]).map(|&part| terms.not(part)).collect();
                    let lemma = terms.any(&clause);
                    self.formulas.push(lemma);
                    local.iter_mut().chain([&mut self.solver]).for_each(|own| own.assert(lemma));
                    continue 'models;
                }
                literals.extend(cube);
            }
            let Some(projection) = project(terms, &mut model, &literals, &self.skolems, budget)?
            else {
                return Ok(Finding::Unknown);
            };
            self.pinned_dividends += usize::from(projection.has_pinned_dividend);
            if projection.has_pinned_dividend && self.pinned_dividends > MAX_PINNED_DIVIDENDS {
                return Ok(Finding::Unknown);
            }
            return Ok(Finding::Fails(projection.cube));
        }
    }
}

fn false_literal(
    terms: &mut Terms,
    cube: &[Term],
    value: &mut Valuation,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    for &literal in cube {
        budget.spend(1)?;
        if value(terms, literal)? != Some(Term::TRUE) {
            return Ok(Some(literal));
        }
    }
    Ok(None)
}
