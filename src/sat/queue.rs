//! The variable-move-to-front decision heuristic (VMTF; Biere and Fröhlich, SAT 2015): a doubly
//! linked list of the variables, in the order in which they last took part in a conflict.
//!
//! Invariant: ranks fall from the front to the back, and no variable ahead of `cursor` is open.

use super::Var;
use crate::base::{Idx, IndexVec};

/// The variable that is always true stands for both ends of the list.
fn end() -> Var {
    Var::new(0)
}

#[derive(Clone, Copy, Default)]
struct Link {
    ahead: Var,
    behind: Var,
}

#[derive(Clone, Default)]
pub(super) struct Queue {
    links: IndexVec<Var, Link>,
    ranks: IndexVec<Var, i64>,
    highest: i64,
    lowest: i64,
    cursor: Var,
    cursor_rank: i64,
}

impl Queue {
    /// Adds the missing variables at the back.
    #[inline]
    pub fn extend_to(&mut self, vars: usize) {
        while self.ranks.len() < vars {
            self.add_var();
        }
    }

    fn add_var(&mut self) {
        self.lowest -= 1;
        self.links.push(Link::default());
        let var = self.ranks.add(self.lowest);
        if var == end() {
            self.ranks[var] = i64::MIN;
            self.rewind();
        } else {
            self.link(var, Link { ahead: self.links[end()].ahead, behind: end() });
            self.reopen(var);
        }
    }

    #[inline]
    fn link(&mut self, var: Var, link: Link) {
        self.links[var] = link;
        self.links[link.ahead].behind = var;
        self.links[link.behind].ahead = var;
    }

    #[inline]
    fn unlink(&mut self, var: Var) {
        let Link { ahead, behind } = self.links[var];
        self.links[ahead].behind = behind;
        self.links[behind].ahead = ahead;
        if self.cursor == var {
            self.point_at(behind);
        }
    }

    #[inline]
    fn point_at(&mut self, var: Var) {
        (self.cursor, self.cursor_rank) = (var, self.ranks[var]);
    }

    fn rewind(&mut self) {
        self.point_at(self.links[end()].behind);
    }

    #[inline]
    pub fn reopen(&mut self, var: Var) {
        if self.ranks[var] > self.cursor_rank {
            self.point_at(var);
        }
    }

    #[inline]
    pub fn first_open(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        let mut var = self.cursor;
        while var != end() && !is_open(var) {
            var = self.links[var].behind;
        }
        self.point_at(var);
        (var != end()).then_some(var)
    }

    #[inline]
    pub fn rank(&self, var: Var) -> i64 {
        self.ranks[var]
    }

    /// If `var` is open, it must be reopened afterwards.
    #[inline]
    pub fn move_to_front(&mut self, var: Var) {
        if var != end() {
            self.unlink(var);
            self.highest += 1;
            self.ranks[var] = self.highest;
            self.link(var, Link { ahead: end(), behind: self.links[end()].behind });
        }
    }

    pub fn truncate(&mut self, vars: usize) {
        for var in vars..self.ranks.len() {
            self.unlink(Var::new(var));
        }
        self.links.truncate(vars);
        self.ranks.truncate(vars);
    }
}
