//! The simplex tableau: a sparse matrix of integer rows, each saying `scale·basic = Σ aᵢ·xᵢ`.
//!
//! A row is named by its *basic* variable, which occurs in no other row. Coefficients are integers
//! without a common factor, so eliminating a variable takes one chain of gcds a row, not one gcd
//! an entry. Rows and columns point at each other's entries, and neither is sorted.

use super::ArithVar;
use crate::base::IndexVec;
use crate::num::Integer;

#[derive(Clone)]
pub(super) struct Entry {
    pub variable: ArithVar,
    in_column: u32,
    pub coefficient: Integer,
}

/// `scale·basic = Σ entries`, with `scale` positive.
#[derive(Clone)]
pub(super) struct Row {
    pub scale: Integer,
    pub entries: Vec<Entry>,
}

/// Marks a variable that is not basic, by its scale of zero.
const NO_ROW: Row = Row { scale: Integer::ZERO, entries: Vec::new() };
/// Marks a variable that is not in the row being changed.
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Tableau {
    rows: IndexVec<ArithVar, Row>,
    /// For each variable, the rows that it is in and its place there.
    columns: IndexVec<ArithVar, Vec<(ArithVar, u32)>>,
    /// Scratch: the place of each variable in the row being changed.
    places: IndexVec<ArithVar, u32>,
    /// Entries touched, weighted by their size.
    pub work: usize,
}

impl Tableau {
    pub fn resize(&mut self, variables: usize) {
        self.rows.resize(variables, NO_ROW);
        self.columns.resize(variables, Vec::new());
        self.places.resize(variables, ABSENT);
    }

    #[inline]
    pub fn has_row(&self, variable: ArithVar) -> bool {
        !self.rows[variable].scale.is_zero()
    }

    pub fn row(&self, basic: ArithVar) -> &Row {
        &self.rows[basic]
    }

    /// The basic variables that depend on `variable`, with the place of its entry.
    pub fn column(&self, variable: ArithVar) -> &[(ArithVar, u32)] {
        &self.columns[variable]
    }

    /// Adds the row `basic = Σ form`, in terms of the variables that are not basic.
    pub fn add_row(&mut self, basic: ArithVar, form: &[(ArithVar, Integer)]) {
        self.rows[basic].scale = Integer::ONE;
        for (variable, coefficient) in form {
            self.push_entry(basic, *variable, coefficient.clone());
        }
        for &(variable, _) in form {
            if self.has_row(variable) {
                self.substitute_everywhere(variable);
            }
        }
    }

    pub fn remove_row(&mut self, basic: ArithVar) {
        while let Some(last) = self.rows[basic].entries.len().checked_sub(1) {
            self.remove_entry(basic, last);
        }
        self.rows[basic].scale = Integer::ZERO;
    }

    /// Solves the row of `leaving` for the variable at `place`, and removes that from the others.
    pub fn pivot(&mut self, leaving: ArithVar, place: usize) {
        let Entry { variable: entering, coefficient, .. } = self.remove_entry(leaving, place);
        let mut row = std::mem::replace(&mut self.rows[leaving], NO_ROW);
        let old_scale = std::mem::replace(&mut row.scale, coefficient.abs());
        for entry in &mut row.entries {
            self.columns[entry.variable][entry.in_column as usize].0 = entering;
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

    fn substitute_everywhere(&mut self, basic: ArithVar) {
        while let Some(&(target, place)) = self.columns[basic].last() {
            let coefficient = self.remove_entry(target, place as usize).coefficient;
            self.add_multiple(target, &coefficient, basic);
        }
    }

    /// Adds `coefficient·basic`, spelled out by its row, to the entries of `target`.
    fn add_multiple(&mut self, target: ArithVar, coefficient: &Integer, basic: ArithVar) {
        let source = std::mem::replace(&mut self.rows[basic], NO_ROW);
        let common = source.scale.gcd(coefficient);
        let (stretch, factor) = (source.scale.div_euclid(&common), coefficient.div_euclid(&common));
        let row = &mut self.rows[target];
        self.work += (row.entries.len() + source.entries.len())
            * (1 + (row.scale.bit_len() + source.scale.bit_len()) / 16);
        row.scale *= &stretch;
        for (place, entry) in row.entries.iter_mut().enumerate() {
            self.places[entry.variable] = place as u32;
            if !stretch.is_one() {
                entry.coefficient *= &stretch;
            }
        }
        let old_len = row.entries.len();
        for Entry { variable, coefficient, .. } in &source.entries {
            match self.places[*variable] {
                ABSENT => self.push_entry(target, *variable, coefficient * &factor),
                place => self.rows[target].entries[place as usize]
                    .coefficient
                    .add_product(coefficient, &factor),
            }
        }
        self.rows[basic] = source;
        for place in (0..old_len).rev() {
            let entry = &self.rows[target].entries[place];
            self.places[entry.variable] = ABSENT;
            if entry.coefficient.is_zero() {
                self.remove_entry(target, place);
            }
        }
        self.rows[target].cancel_common_factor();
    }

    #[inline]
    fn push_entry(&mut self, basic: ArithVar, variable: ArithVar, coefficient: Integer) {
        let (entries, column) = (&mut self.rows[basic].entries, &mut self.columns[variable]);
        column.push((basic, entries.len() as u32));
        entries.push(Entry { variable, in_column: column.len() as u32 - 1, coefficient });
    }

    #[inline]
    fn remove_entry(&mut self, basic: ArithVar, place: usize) -> Entry {
        let entry = self.rows[basic].entries.swap_remove(place);
        if let Some(moved) = self.rows[basic].entries.get(place) {
            self.columns[moved.variable][moved.in_column as usize].1 = place as u32;
        }
        let column = &mut self.columns[entry.variable];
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
        for entry in &mut self.entries {
            entry.coefficient = entry.coefficient.div_euclid(&common);
        }
    }
}
