//! Removing predicates: those that cannot be derived, those that do not lead to the goal, and those
//! that can be inlined without making many more clauses.
//!
//! Invariant: no cycle of the problem's clauses has only inlined predicates. So each of those can be
//! defined by its own clauses, once the others have a meaning.

use super::clauses::{Clause, GOAL, Problem};
use crate::driver::{Driver, Outcome};
use crate::term::{Op, Sort, Term};
use std::collections::BTreeSet;

/// The most clauses in the definition of an inlined predicate, with those inlined into it.
const MAX_UNFOLDED: usize = 200;
/// Many resolvents simplify to nothing, so this many times as many are tried as may be kept.
const TRIED_PER_KEPT: usize = 4;
/// Linear clauses suit more engines, so this many more are allowed if that shortens bodies.
const EXTRA_FOR_LINEARITY: usize = 8;
/// Inlining makes no body longer than this, since each atom multiplies the search for a derivation.
const MAX_BODY: usize = 4;
/// A record with more parts than this is left whole. Nested records can have exponentially many.
const MAX_PARTS: usize = 100;

/// What has become of a predicate.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Kept,
    Constant(bool),
    Inlined,
}

pub(super) struct Reduction {
    pub clauses: Vec<Clause>,
    pub fates: Vec<Fate>,
    /// All predicates. An inlined one comes after the inlined ones in the bodies of its clauses.
    pub order: Vec<usize>,
}

pub(super) fn reduce(driver: &mut Driver, problem: &Problem) -> Outcome<Reduction> {
    let (order, is_loop_head) = loop_heads(&problem.clauses, problem.funcs.len());
    let fates = vec![Fate::Kept; problem.funcs.len()];
    let mut this = Reduction { clauses: problem.clauses.clone(), fates, order };
    this.prune();
    for clause in std::mem::take(&mut this.clauses) {
        if let Some(clause) = clause.simplified(driver)? {
            this.clauses.extend(with_open_records(driver, clause)?);
        }
    }
    this.prune();
    // The check of a model passes over the formulas that define inlined predicates, so such a formula
    // must say nothing else.
    let mut must_stay = is_loop_head;
    must_stay[GOAL] = true;
    for (at, pair) in problem.sources.windows(2).enumerate() {
        for clause in problem.clauses[at..at + 2].iter().filter(|_| pair[0] == pair[1]) {
            must_stay[clause.head.predicate] = true;
        }
    }
    let mut unfolded = vec![0; problem.funcs.len()];
    let mut definitions = vec![Vec::new(); problem.funcs.len()];
    problem.clauses.iter().for_each(|clause| definitions[clause.head.predicate].push(clause));
    for predicate in this.order.clone() {
        let size = |clause: &&Clause| {
            1 + clause.body.iter().map(|atom| unfolded[atom.predicate]).sum::<usize>()
        };
        let size: usize = definitions[predicate].iter().map(size).sum();
        let may_go = this.fates[predicate] == Fate::Kept && !must_stay[predicate];
        if may_go && size <= MAX_UNFOLDED && this.inline(driver, predicate)? {
            (this.fates[predicate], unfolded[predicate]) = (Fate::Inlined, size);
        }
    }
    // Many tools give the goal a name of its own.
    for Clause { body, constraint, head, .. } in &problem.clauses {
        if let ([name], Term::TRUE, GOAL) = (&body[..], *constraint, head.predicate)
            && name.args.is_empty()
            && this.fates[name.predicate] == Fate::Inlined
        {
            this.fates[name.predicate] = Fate::Constant(false);
        }
    }
    this.prune();
    Ok(this)
}

/// The predicates in reverse postorder from the facts, and whether a back edge leads to each.
pub(super) fn loop_heads(clauses: &[Clause], count: usize) -> (Vec<usize>, Vec<bool>) {
    let (mut successors, mut roots) = (vec![Vec::new(); count], Vec::new());
    for Clause { body, head, .. } in clauses {
        body.iter().for_each(|atom| successors[atom.predicate].push(head.predicate));
        roots.extend(body.is_empty().then_some(head.predicate));
    }
    let [mut is_seen, mut is_on_path, mut is_loop_head] = [(); 3].map(|()| vec![false; count]);
    let mut order = Vec::new();
    for root in roots.into_iter().chain(0..count) {
        let mut path = Vec::from_iter((!is_seen[root]).then_some(root));
        while let Some(&predicate) = path.last() {
            (is_seen[predicate], is_on_path[predicate]) = (true, true);
            match successors[predicate].pop() {
                Some(next) if is_seen[next] => is_loop_head[next] |= is_on_path[next],
                Some(next) => path.push(next),
                None => {
                    is_on_path[predicate] = false;
                    order.extend(path.pop());
                }
            }
        }
    }
    order.reverse();
    (order, is_loop_head)
}

impl Reduction {
    fn prune(&mut self) {
        let count = self.fates.len();
        let (mut users, mut missing) = (vec![Vec::new(); count], Vec::new());
        for (at, clause) in self.clauses.iter().enumerate() {
            clause.body.iter().for_each(|atom| users[atom.predicate].push(at));
            missing.push(clause.body.len());
        }
        // The atoms that each predicate can be derived from.
        let mut premises: Vec<Option<BTreeSet<usize>>> = vec![None; count];
        let mut ready: Vec<usize> = (0..missing.len()).filter(|&at| missing[at] == 0).collect();
        while let Some(Clause { body, head, .. }) = ready.pop().map(|at| &self.clauses[at]) {
            let own = premises[head.predicate].get_or_insert_default();
            own.extend(body.iter().map(|atom| atom.predicate));
            for user in std::mem::take(&mut users[head.predicate]) {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(user));
            }
        }
        let (mut is_needed, mut open) = (vec![false; count], vec![GOAL]);
        while let Some(predicate) = open.pop() {
            if !std::mem::replace(&mut is_needed[predicate], true) {
                open.extend(premises[predicate].iter().flatten());
            }
        }
        for (predicate, fate) in self.fates.iter_mut().enumerate() {
            if *fate == Fate::Kept && !is_needed[predicate] {
                *fate = Fate::Constant(premises[predicate].is_some());
            }
        }
        self.clauses.retain(|clause| clause.atoms().all(|atom| is_needed[atom.predicate]));
    }

    /// Returns whether it paid to inline the predicate.
    fn inline(&mut self, driver: &mut Driver, predicate: usize) -> Outcome<bool> {
        driver.budget.spend(self.clauses.len())?;
        let uses =
            |clause: &Clause| clause.body.iter().filter(|atom| atom.predicate == predicate).count();
        let own: Vec<&Clause> =
            self.clauses.iter().filter(|own| own.head.predicate == predicate).collect();
        let users: Vec<&Clause> = self.clauses.iter().filter(|&user| uses(user) > 0).collect();
        let longest = own.iter().map(|own| own.body.len()).max().unwrap_or(0);
        let is_shortening = longest == 0 && users.iter().any(|user| user.body.len() > 1);
        let allowed = own.len() + users.len() + if is_shortening { EXTRA_FOR_LINEARITY } else { 0 };
        let tried = users.iter().map(|user| own.len().saturating_pow(uses(user) as u32));
        let is_too_long =
            |user: &&Clause| longest > 1 && user.body.len() + uses(user) * (longest - 1) > MAX_BODY;
        if tried.fold(0, usize::saturating_add) > TRIED_PER_KEPT * allowed
            || users.iter().any(is_too_long)
        {
            return Ok(false);
        }
        let (mut open, mut resolvents): (Vec<Clause>, _) =
            (users.into_iter().rev().cloned().collect(), Vec::new());
        while let Some(user) = open.pop() {
            let Some(position) = user.body.iter().position(|atom| atom.predicate == predicate)
            else {
                resolvents.push(user);
                continue;
            };
            for definition in own.iter().rev() {
                let (mut resolvent, definition) = (user.clone(), definition.renamed(driver)?);
                resolvent.resolve(driver, position, definition);
                open.extend(resolvent.simplified(driver)?);
            }
        }
        if resolvents.len() > allowed {
            return Ok(false);
        }
        self.clauses.retain(|clause| clause.atoms().all(|atom| atom.predicate != predicate));
        self.clauses.append(&mut resolvents);
        Ok(true)
    }
}

/// The sorts of the fields, if `sort` is a datatype with one constructor that is worth taking apart.
pub(super) fn record_fields(driver: &Driver, sort: Sort) -> Option<Vec<Sort>> {
    let fields = |sort| match driver.terms.sorts.constructors(sort) {
        [only] => Some(only.fields.iter().map(|field| field.sort).collect::<Vec<_>>()),
        _ => None,
    };
    let mut parts = fields(sort)?;
    for at in 0..MAX_PARTS {
        let Some(&part) = parts.get(at) else { return fields(sort) };
        parts.extend(fields(part).unwrap_or_default());
    }
    None
}

/// With a constructor term in place of each variable that is a record.
fn with_open_records(driver: &mut Driver, mut clause: Clause) -> Outcome<Option<Clause>> {
    loop {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for variable in clause.variables(driver)? {
            let sort = driver.terms.sort(variable);
            let Some(fields) = record_fields(driver, sort) else { continue };
            let fields: Vec<Term> =
                fields.into_iter().map(|sort| driver.terms.fresh_constant(sort)).collect();
            old.push(variable);
            new.push(driver.terms.make_sorted(Op::Construct(0), &fields, sort));
        }
        if old.is_empty() {
            return Ok(Some(clause));
        }
        let Some(opened) = clause.replaced(driver, &old, &new)?.simplified(driver)? else {
            return Ok(None);
        };
        clause = opened;
    }
}
