//! Sparse matrices, and their factorisation in any arithmetic.
//!
//! The equations are `d[j] x[j] = b[j] + Σ a[j][i] x[i]` with no negative `a`, and have a finite least solution. Then
//! every pivot is positive in any order of elimination, and nothing is subtracted but in the pivots.

use crate::meter::{Abort, Meter};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;
use std::ops::Range;

/// A list of lists, in one allocation.
#[derive(Clone)]
pub struct Lists<T> {
    ends: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// `count` lists. Each item goes to the list whose number it comes with.
    pub fn grouped(count: usize, items: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut ends = vec![0; count];
        items.clone().for_each(|(list, _)| ends[list] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut placed = items.clone().next().map_or(Vec::new(), |(_, filler)| vec![filler; total]);
        for (list, item) in items {
            placed[ends[list]] = item;
            ends[list] += 1;
        }
        Lists { ends, items: placed }
    }
}

impl<T> Lists<T> {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    fn range(&self, list: usize) -> Range<usize> {
        list.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[list]
    }

    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }

    pub fn get_mut(&mut self, list: usize) -> &mut [T] {
        let range = self.range(list);
        &mut self.items[range]
    }
}

/// Rows of coefficients, each with its column.
pub struct Matrix<V> {
    columns: Lists<u32>,
    values: Vec<V>,
}

impl<V> Default for Matrix<V> {
    fn default() -> Self {
        Matrix { columns: Lists { ends: Vec::new(), items: Vec::new() }, values: Vec::new() }
    }
}

impl<V> Matrix<V> {
    pub fn push(&mut self, column: u32, value: V) {
        self.columns.items.push(column);
        self.values.push(value);
    }

    pub fn end_row(&mut self) {
        self.columns.ends.push(self.values.len());
    }

    pub fn row(&self, row: usize) -> (&[u32], &[V]) {
        let range = self.columns.range(row);
        (&self.columns.items[range.clone()], &self.values[range])
    }

    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, &V)> {
        let (columns, values) = self.row(row);
        columns.iter().map(|column| *column as usize).zip(values)
    }

    pub fn values(&self) -> &[V] {
        &self.values
    }

    pub fn map<W>(&self, convert: impl Fn(&V) -> W) -> Matrix<W> {
        Matrix { columns: self.columns.clone(), values: self.values.iter().map(convert).collect() }
    }

    pub fn row_count(&self) -> usize {
        self.columns.count()
    }
}

/// Sums of products. The default value is zero.
pub trait Algebra {
    type Value: Clone + Default;

    fn add_product(&self, sum: &mut Self::Value, a: &Self::Value, b: &Self::Value);

    fn product(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        let mut product = Self::Value::default();
        self.add_product(&mut product, a, b);
        product
    }

    /// `sum` plus the product of a row and a vector.
    fn dot(&self, mut sum: Self::Value, row: (&[u32], &[Self::Value]), vector: &[Self::Value]) -> Self::Value {
        for (column, value) in row.0.iter().zip(row.1) {
            self.add_product(&mut sum, value, &vector[*column as usize]);
        }
        sum
    }

    fn one(&self) -> Self::Value;

    /// What one [`Self::add_product`] costs a [`Meter`].
    fn effort(&self) -> usize {
        1
    }
}

pub struct Factors<V> {
    lower: Matrix<V>,
    upper: Matrix<V>,
    inverse_pivots: Vec<V>,
}

impl<V: Clone + Default> Factors<V> {
    /// Factors `a` in the order of its rows, which may name a column twice. `invert(j, loops)` is
    /// `1 / (d[j] - loops)`; where it has no answer, neither has this.
    pub fn new(
        algebra: &impl Algebra<Value = V>,
        a: &Matrix<V>,
        mut invert: impl FnMut(usize, &V) -> Option<V>,
        meter: &Meter,
    ) -> Result<Option<Self>, Abort> {
        Factors::by_rows(algebra, a, |j, loops, _| invert(j, loops), meter)
    }

    /// The same, where `invert` also sees the entries that the row has left after its pivot.
    pub fn by_rows(
        algebra: &impl Algebra<Value = V>,
        a: &Matrix<V>,
        mut invert: impl FnMut(usize, &V, &mut dyn Iterator<Item = &V>) -> Option<V>,
        meter: &Meter,
    ) -> Result<Option<Self>, Abort> {
        let mut factors = Factors { lower: Matrix::default(), upper: Matrix::default(), inverse_pivots: Vec::new() };
        let mut row = WorkingRow::new(a.row_count());
        let one = algebra.one();
        for j in 0..a.row_count() {
            row.add(algebra, j, &one, a.row(j));
            while let Some(Reverse(k)) = row.earlier.pop() {
                let (coefficient, pivot_row) = (take(&mut row.values[k as usize]), factors.upper.row(k as usize));
                meter.spend(pivot_row.0.len().saturating_mul(algebra.effort()))?;
                row.add(algebra, j, &coefficient, pivot_row);
                factors.lower.push(k, coefficient);
            }
            let loops = take(&mut row.values[j]);
            let mut later = row.later.iter().map(|column| &row.values[*column as usize]);
            let Some(inverse) = invert(j, &loops, &mut later) else { return Ok(None) };
            for column in row.later.drain(..) {
                factors.upper.push(column, algebra.product(&take(&mut row.values[column as usize]), &inverse));
            }
            factors.lower.end_row();
            factors.upper.end_row();
            factors.inverse_pivots.push(inverse);
        }
        Ok(Some(factors))
    }

    /// Turns the right-hand side into the solution.
    pub fn solve(&self, algebra: &impl Algebra<Value = V>, x: &mut [V], meter: &Meter) -> Result<(), Abort> {
        meter.spend((self.lower.values.len() + self.upper.values.len()).saturating_mul(algebra.effort()))?;
        for (j, inverse) in self.inverse_pivots.iter().enumerate() {
            meter.budget.check()?;
            x[j] = algebra.product(&algebra.dot(take(&mut x[j]), self.lower.row(j), x), inverse);
        }
        for j in (0..self.inverse_pivots.len()).rev() {
            meter.budget.check()?;
            x[j] = algebra.dot(take(&mut x[j]), self.upper.row(j), x);
        }
        Ok(())
    }
}

/// The row that is being eliminated, spread out.
struct WorkingRow<V> {
    values: Vec<V>,
    /// The last row that had an entry in each column.
    used_by: Vec<usize>,
    earlier: BinaryHeap<Reverse<u32>>,
    later: Vec<u32>,
}

impl<V: Clone + Default> WorkingRow<V> {
    fn new(size: usize) -> Self {
        let (values, used_by) = (vec![V::default(); size], vec![usize::MAX; size]);
        WorkingRow { values, used_by, earlier: BinaryHeap::new(), later: Vec::new() }
    }

    #[inline]
    fn add(&mut self, algebra: &impl Algebra<Value = V>, row: usize, factor: &V, other: (&[u32], &[V])) {
        for (&column, value) in other.0.iter().zip(other.1) {
            let place = column as usize;
            if self.used_by[place] != row {
                self.used_by[place] = row;
                if place < row {
                    self.earlier.push(Reverse(column));
                } else if place > row {
                    self.later.push(column);
                }
            }
            algebra.add_product(&mut self.values[place], factor, value);
        }
    }
}
