//! A component's equations `x = f(x)` in a sparse order, and certain bounds on their least solution.

use super::float::{Direction, Dyadic, Float, Rounding};
use crate::meter::{Abort, Meter};
use crate::ordering::Ordering;
use crate::sparse::{Algebra, Factors, Lists, Matrix};
use crate::system::System;
use std::mem::take;
use std::rc::Rc;

/// Iterating is tried first where factoring costs more than this many multiplications for each entry.
const HEAVY_FILL: usize = 1000;

pub struct Equations<V> {
    constants: Vec<V>,
    /// A row for each unknown, and then for each output.
    linear: Matrix<V>,
    /// For each unknown, the pairs of unknowns whose product it receives.
    products: Rc<Lists<(u32, u32)>>,
    factoring_cost: usize,
}

impl<V: Clone + Default> Equations<V> {
    pub fn new<M>(
        system: &System<M>,
        mut convert: impl FnMut(&M) -> Result<V, Abort>,
        meter: &Meter,
    ) -> Result<Self, Abort> {
        let size = system.unknowns.len();
        let inner = system.terms.iter().map(|term| (term.to, term.from)).filter(|(to, _)| (*to as usize) < size);
        let factors = system.products.iter().flat_map(|term| [(term.to, term.call), (term.to, term.exit)]);
        let ordering = Ordering::new(size, inner.chain(factors), meter)?;
        let place = |number: u32| ordering.places.get(number as usize).copied().unwrap_or(number);

        let mut constants = vec![V::default(); size];
        for (unknown, mass) in &system.inflow {
            constants[place(*unknown) as usize] = convert(mass)?;
        }
        let rows = Lists::grouped(size + system.outputs, system.terms.iter().map(|t| (place(t.to) as usize, t)));
        let mut linear = Matrix::default();
        for row in 0..rows.count() {
            meter.spend(rows.get(row).len())?;
            for term in rows.get(row) {
                linear.push(place(term.from), convert(term.weight)?);
            }
            linear.end_row();
        }
        let products = system.products.iter().map(|t| (place(t.to) as usize, (place(t.call), place(t.exit))));
        let products = Rc::new(Lists::grouped(size, products));
        Ok(Equations { constants, linear, products, factoring_cost: ordering.operations })
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &V> {
        self.constants.iter().chain(self.linear.values())
    }

    pub fn map<W>(&self, convert: impl Fn(&V) -> W) -> Equations<W> {
        let (constants, linear) = (self.constants.iter().map(&convert).collect(), self.linear.map(&convert));
        Equations { constants, linear, products: self.products.clone(), factoring_cost: self.factoring_cost }
    }

    fn size(&self) -> usize {
        self.constants.len()
    }

    pub fn is_linear(&self) -> bool {
        self.products.item_count() == 0
    }

    /// `f(x)`
    pub fn apply(&self, algebra: &impl Algebra<Value = V>, x: &[V]) -> Vec<V> {
        let linear = |row: usize| algebra.dot(self.constants[row].clone(), self.linear.row(row), x);
        (0..self.size()).map(|row| self.add_products(algebra, linear(row), row, x)).collect()
    }

    fn add_products(&self, algebra: &impl Algebra<Value = V>, mut sum: V, row: usize, x: &[V]) -> V {
        for (a, b) in self.products.get(row) {
            algebra.add_product(&mut sum, &x[*a as usize], &x[*b as usize]);
        }
        sum
    }

    pub fn outputs(&self, algebra: &impl Algebra<Value = V>, x: &[V]) -> Vec<V> {
        (self.size()..self.linear.row_count()).map(|row| algebra.dot(V::default(), self.linear.row(row), x)).collect()
    }

    pub fn jacobian(&self, x: &[V]) -> Matrix<V> {
        let mut jacobian = Matrix::default();
        for row in 0..self.size() {
            self.linear.entries(row).for_each(|(column, value)| jacobian.push(column as u32, value.clone()));
            for &(a, b) in self.products.get(row) {
                jacobian.push(a, x[b as usize].clone());
                jacobian.push(b, x[a as usize].clone());
            }
            jacobian.end_row();
        }
        jacobian
    }
}

impl<F: Float> Equations<F> {
    /// A lower bound, by Newton's method. After a step `δ` the residual is the quadratic part of `f` at `δ`, so nothing
    /// is subtracted, and rounding down can only leave the bound lower. A double root gains a bit with each step.
    pub fn newton(&self, down: &Rounding<F>, meter: &Meter) -> Result<Vec<F>, Abort> {
        let (mut x, mut residual) = (vec![F::default(); self.size()], self.constants.clone());
        let one = down.one();
        for _ in 0..2 * down.bits + self.size() {
            let Some(step) = self.solve_at(&x, residual, down, meter)? else { break };
            if self.is_linear() {
                return Ok(step);
            }
            meter.spend(4 * down.effort() * (self.size() + self.products.item_count()))?;
            x.iter_mut().zip(&step).for_each(|(x, step)| x.add_product(step, &one, down));
            if is_negligible(&step, &x, down.bits) {
                break;
            }
            residual = (0..self.size()).map(|row| self.add_products(down, F::default(), row, &step)).collect();
        }
        Ok(x)
    }

    pub fn lower_outputs(&self, down: &Rounding<F>, meter: &Meter) -> Result<Vec<F>, Abort> {
        Ok(self.outputs(down, &self.newton(down, meter)?))
    }

    /// An upper bound: any `u` with `f(u) ≤ u` is one. At a double root there is none but the root itself.
    pub fn upper_bound(&self, up: &Rounding<F>, meter: &Meter) -> Result<Option<Vec<F>>, Abort> {
        if self.is_linear() {
            return self.solve_at(&[], self.constants.clone(), up, meter);
        }
        let down = up.towards(Direction::Down);
        let lower = self.newton(&down, meter)?;
        // Along this direction, every component of `f(u) - u` falls.
        let Some(direction) = self.solve_at(&lower, lower.clone(), &down, meter)? else { return Ok(None) };
        for distance in (4 - up.bits as i64..0).step_by((up.bits / 32).max(1)) {
            meter.spend(self.size())?;
            let (mut u, distance) = (lower.clone(), F::from_dyadic(Dyadic::power_of_two(distance)));
            u.iter_mut().zip(&direction).for_each(|(u, direction)| u.add_product(direction, &distance, up));
            if self.apply(up, &u).iter().zip(&u).all(|(image, u)| image.to_dyadic().is_at_most(&u.to_dyadic())) {
                return Ok(Some(u));
            }
        }
        Ok(None)
    }

    /// Bounds the least `y = b + J y`, where `J` is the Jacobian at `x`. There is no answer where it may be infinite.
    fn solve_at(&self, x: &[F], mut b: Vec<F>, rounding: &Rounding<F>, meter: &Meter) -> Result<Option<Vec<F>>, Abort> {
        let jacobian = self.jacobian(x);
        let sweeps = self.factoring_cost / jacobian.values().len().max(1);
        if rounding.direction == Direction::Down
            && meter.tuning.iterates.holds(|| sweeps > HEAVY_FILL)
            && let Some(y) = iterate(&jacobian, b.clone(), sweeps.max(HEAVY_FILL) / 4, rounding, meter)?
        {
            return Ok(Some(y));
        }
        let Some(factors) = Factors::new(rounding, &jacobian, |_, loops| rounding.visits(loops), meter)? else {
            return Ok(None);
        };
        factors.solve(rounding, &mut b, meter)?;
        Ok(Some(b))
    }
}

/// Gauss-Seidel iteration from zero, every stage of which is a lower bound. It gives up if it has not settled.
fn iterate<F: Float>(
    a: &Matrix<F>,
    b: Vec<F>,
    sweeps: usize,
    down: &Rounding<F>,
    meter: &Meter,
) -> Result<Option<Vec<F>>, Abort> {
    let (mut y, mut added, one) = (vec![F::default(); b.len()], vec![F::default(); b.len()], down.one());
    let mut first = b;
    for _ in 0..sweeps {
        for row in 0..y.len() {
            meter.spend(a.row(row).0.len())?;
            added[row] = down.dot(take(&mut first[row]), a.row(row), &added);
            y[row].add_product(&added[row], &one, down);
        }
        if is_negligible(&added, &y, down.bits) {
            return Ok(Some(y));
        }
    }
    Ok(None)
}

fn is_negligible<F: Float>(change: &[F], x: &[F], bits: usize) -> bool {
    let lost = |change: &F, x: &F| change.to_dyadic().magnitude() + bits as i64 <= x.to_dyadic().magnitude();
    change.iter().zip(x).all(|(change, x)| change.is_zero() || lost(change, x))
}
