//! Unit propagation with two watched literals (Moskewicz et al., DAC 2001).
//!
//! A clause is visited only when one of its two watched literals becomes false. Each watch also
//! holds a *blocker*, another literal of the clause: while that is true, the clause is not read at
//! all. The search for a new watch resumes where the last one ended (Gent, JAIR 2013).

use super::Lit;
use super::clauses::{CURSOR, Clauses, HEADER, LENGTH, Watch};
use super::reason::Reason;
use super::trail::Trail;
use crate::base::Idx;

/// A unit of work is about one cache miss, and this many watches fill a cache line.
const WATCHES_PER_UNIT: usize = 8;

/// Propagates to a fixpoint, or returns a false clause as one of its literals and the reason that
/// would imply it. Adds the lists and clauses visited to `work`.
pub(super) fn propagate(
    trail: &mut Trail,
    clauses: &mut Clauses,
    work: &mut usize,
) -> Option<(Lit, Reason)> {
    let (mut conflict, mut visits) = (None, 0);
    let arena = &mut clauses.arena[..];
    while conflict.is_none() && trail.has_unpropagated() {
        let falsified = !trail.lits[trail.propagated];
        trail.propagated += 1;
        let watches = &mut clauses.watches[falsified];
        visits += 1 + watches.len() / WATCHES_PER_UNIT;
        let (mut read, mut kept) = (0, 0);
        while let Some(&watch) = watches.get(read) {
            read += 1;
            watches[kept] = watch;
            kept += 1;
            if trail.is_true(watch.blocker) {
                continue;
            }
            let (implied, reason) = if watch.is_binary() {
                (watch.blocker, Reason::Binary(falsified))
            } else {
                visits += 1;
                let (header, rest) = arena[watch.clause.index()..].split_at_mut(HEADER);
                let lits = &mut rest[..header[LENGTH].index()];
                let other = Lit::new(lits[0].index() ^ lits[1].index() ^ falsified.index());
                if trail.is_true(other) {
                    watches[kept - 1].blocker = other;
                    continue;
                }
                if let Some(at) = find_not_false(lits, header[CURSOR].index(), trail) {
                    header[CURSOR] = Lit::new(at);
                    let replacement = lits[at];
                    if trail.is_true(replacement) {
                        watches[kept - 1].blocker = replacement;
                    } else {
                        (lits[0], lits[1], lits[at]) = (other, replacement, falsified);
                        clauses.moving.push((replacement, Watch { blocker: other, ..watch }));
                        kept -= 1;
                    }
                    continue;
                }
                (other, Reason::Clause(watch.clause))
            };
            if trail.is_false(implied) {
                conflict = Some((implied, reason));
                watches.copy_within(read.., kept);
                kept += watches.len() - read;
                break;
            }
            trail.assign(implied, reason);
        }
        clauses.watches.truncate(falsified, kept);
        while let Some((lit, watch)) = clauses.moving.pop() {
            clauses.watches.push(lit, watch);
        }
    }
    *work += visits;
    conflict
}

/// Searches the unwatched literals in a circle from `cursor`, which keeps long clauses linear.
#[inline]
fn find_not_false(lits: &[Lit], cursor: usize, trail: &Trail) -> Option<usize> {
    let open = |lit: &Lit| !trail.is_false(*lit);
    match lits[cursor..].iter().position(open) {
        Some(offset) => Some(cursor + offset),
        None => lits[2..cursor].iter().position(open).map(|offset| 2 + offset),
    }
}
