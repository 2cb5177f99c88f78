//! The simplex tableau: a sparse matrix of integer rows, each saying `scale·basic = Σ aᵢ·xᵢ`.
//!
//! A row is named by its *basic* variable, which occurs in no other row. Coefficients are integers
//! without a common factor, so eliminating a variable takes one chain of gcds a row, not one gcd
//! an entry. Rows and columns point at each other's entries, and neither is sorted.

use super::Unknown;
use crate::base::IndexVec;
use crate::num::Integer;

#[derive(Clone)]
pub(super) struct Entry {
    pub unknown: Unknown,
    in_column: u32,
    pub coefficient: Integer,
}

/// `scale·basic = Σ entries`, with `scale` positive.
#[derive(Clone)]
pub(super) struct Row {
    pub scale: Integer,
    pub entries: Vec<Entry>,
}

const NO_ROW: Row = Row { scale: Integer::ZERO, entries: Vec::new() };
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Tableau {
    rows: IndexVec<Unknown, Row>,
    /// For each variable, the rows that it is in and its place there.
    columns: IndexVec<Unknown, Vec<(Unknown, u32)>>,
    /// Scratch: the place of each variable in the row being changed.
    places: IndexVec<Unknown, u32>,
    /// Entries touched, weighted by their size.
    pub work: usize,
}

impl Tableau {
    pub fn resize(&mut self, unknowns: usize) {
        self.rows.resize(unknowns, NO_ROW);
        self.columns.resize(unknowns, Vec::new());
        self.places.resize(unknowns, ABSENT);
    }

    #[inline]
    pub fn has_row(&self, unknown: Unknown) -> bool {
        !self.rows[unknown].scale.is_zero()
    }

    pub fn row(&self, basic: Unknown) -> &Row {
        &self.rows[basic]
    }

    /// The basic variables that depend on `unknown`, with the place of its entry.
    pub fn column(&self, unknown: Unknown) -> &[(Unknown, u32)] {
        &self.columns[unknown]
    }

    /// Adds the row `basic = Σ form`, in terms of the variables that are not basic.
    pub fn add_row(&mut self, basic: Unknown, form: &[(Unknown, Integer)]) {
        self.rows[basic].scale = Integer::ONE;
        form.iter().for_each(|(unknown, coefficient)| {
            self.push_entry(basic, *unknown, coefficient.clone())
        });
        for &(unknown, _) in form {
            if self.has_row(unknown) {
                self.substitute_everywhere(unknown);
            }
        }
    }

    pub fn remove_row(&mut self, basic: Unknown) {
        while let Some(last) = self.rows[basic].entries.len().checked_sub(1) {
            self.remove_entry(basic, last);
        }
        self.rows[basic].scale = Integer::ZERO;
    }

    /// Solves the row of `leaving` for the variable at `place`, and removes that from the others.
    pub fn pivot(&mut self, leaving: Unknown, place: usize) {
        let Entry { unknown: entering, coefficient, .. } = self.remove_entry(leaving, place);
        let mut row = std::mem::replace(&mut self.rows[leaving], NO_ROW);
        let old_scale = std::mem::replace(&mut row.scale, coefficient.abs());
        for entry in &mut row.entries {
            self.columns[entry.unknown][entry.in_column as usize].0 = entering;
            if !coefficient.is_negative() {
                entry.coefficient = -&entry.coefficient;
            }
        }
        self.rows[entering] = row;
        self.push_entry(
            entering,
            leaving,
            if coefficient.is_negative() { -&old_scale } else { old_scale },
        );
        self.substitute_everywhere(entering);
    }

    fn substitute_everywhere(&mut self, basic: Unknown) {
        while let Some(&(target, place)) = self.columns[basic].last() {
            let coefficient = self.remove_entry(target, place as usize).coefficient;
            self.add_multiple(target, &coefficient, basic);
        }
    }

    /// Adds `coefficient·basic`, spelled out by its row, to the entries of `target`.
    fn add_multiple(&mut self, target: Unknown, coefficient: &Integer, basic: Unknown) {
        let source = std::mem::replace(&mut self.rows[basic], NO_ROW);
        let common = source.scale.gcd(coefficient);
        let (stretch, factor) = (source.scale.div_euclid(&common), coefficient.div_euclid(&common));
        let row = &mut self.rows[target];
        self.work += (row.entries.len() + source.entries.len())
            * (1 + (row.scale.bit_len() + source.scale.bit_len()) / 16);
        row.scale *= &stretch;
        for (place, entry) in row.entries.iter_mut().enumerate() {
            self.places[entry.unknown] = place as u32;
            if !stretch.is_one() {
                entry.coefficient *= &stretch;
            }
        }
        let old_len = row.entries.len();
        for Entry { unknown, coefficient, .. } in &source.entries {
            match self.places[*unknown] {
                ABSENT => self.push_entry(target, *unknown, coefficient * &factor),
                place => self.rows[target].entries[place as usize]
                    .coefficient
                    .add_product(coefficient, &factor),
            }
        }
        self.rows[basic] = source;
        for place in (0..old_len).rev() {
            let entry = &self.rows[target].entries[place];
            self.places[entry.unknown] = ABSENT;
            if entry.coefficient.is_zero() {
                self.remove_entry(target, place);
            }
        }
        self.rows[target].cancel_common_factor();
    }

    #[inline]
    fn push_entry(&mut self, basic: Unknown, unknown: Unknown, coefficient: Integer) {
        let (entries, column) = (&mut self.rows[basic].entries, &mut self.columns[unknown]);
        column.push((basic, entries.len() as u32));
        entries.push(Entry { unknown, in_column: column.len() as u32 - 1, coefficient });
    }

    #[inline]
    fn remove_entry(&mut self, basic: Unknown, place: usize) -> Entry {
        let entry = self.rows[basic].entries.swap_remove(place);
        if let Some(moved) = self.rows[basic].entries.get(place) {
            self.columns[moved.unknown][moved.in_column as usize].1 = place as u32;
        }
        let column = &mut self.columns[entry.unknown];
        column.swap_remove(entry.in_column as usize);
        if let Some(&(row, place)) = column.get(entry.in_column as usize) {
            self.rows[row].entries[place as usize].in_column = entry.in_column;
        }
        entry
    }
}

impl Row {
    fn cancel_common_factor(&mut self) {
        let mut common = self.scale.clone();
        for entry in &self.entries {
            if common.is_one() {
                return;
            }
            common = common.gcd(&entry.coefficient);
        }
        self.scale = self.scale.div_euclid(&common);
        self.entries
            .iter_mut()
            .for_each(|entry| entry.coefficient = entry.coefficient.div_euclid(&common));
    }
}
