//! The policies for deciding atoms that have an idle literal (see [`super::pure`]), and when each has
//! its turn.

/// The work of the first turn of each policy. The figures here are heuristic.
const FIRST_TURN: f64 = 1e6;
/// A turn of fewer conflicts than this would be little more than a restart.
const MIN_CONFLICTS: u64 = 20;
/// Each policy, and how much its turns grow. The first gets most of a long search.
const POLICIES: [(Policy, f64); 3] =
    [(Policy::Theory, 2.0), (Policy::Idle, 1.4), (Policy::Saved, 1.4)];

/// How an atom with an idle literal is decided. Each policy finds some models at once that the others miss
/// for long, so they take turns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Policy {
    /// As the theory's present values have it.
    Theory,
    /// By its idle literal, so that the theory hears only what the clauses force.
    Idle,
    /// As it was last assigned.
    Saved,
}

/// Lasts for one check.
#[derive(Clone, Default)]
pub(super) struct Turns {
    count: usize,
    /// The counts of work and of conflicts when the present turn began.
    start: (u64, u64),
    /// Whether any decision has depended on the policy.
    pub matters: bool,
    pub is_on: bool,
}

impl Turns {
    pub fn new(start: (u64, u64), is_on: bool) -> Self {
        Self { start, is_on, ..Self::default() }
    }

    #[inline]
    pub fn policy(&self) -> Policy {
        POLICIES[self.count % POLICIES.len()].0
    }

    pub fn is_over(&self, (work, conflicts): (u64, u64), stress: bool) -> bool {
        let (work, conflicts) = (work - self.start.0, conflicts - self.start.1);
        let (round, growth) =
            (self.count / POLICIES.len(), POLICIES[self.count % POLICIES.len()].1);
        let length = || FIRST_TURN * (0..round).map(|_| growth).product::<f64>();
        self.matters
            && (stress && conflicts > round as u64
                || conflicts >= MIN_CONFLICTS && work as f64 >= length())
    }

    /// Moves on by this many policies.
    pub fn skip(&mut self, turns: usize) {
        self.count += turns;
    }

    /// Starts the next turn, and returns whether it filters. The bounds of idle literals shorten some
    /// refutations, so every other long turn has them.
    pub fn advance(&mut self, start: (u64, u64)) -> bool {
        (self.count, self.start) = (self.count + 1, start);
        self.count % (2 * POLICIES.len()) != POLICIES.len()
    }
}
