//! The least solution of `x = f(x)`, for polynomials with positive coefficients, by Newton's method in fixed point.
//!
//! From 0 the iterates stay below the solution. They have far more bits than are reported, which covers their rounding.
//! A point `u` with `f(u) < u` lies above it.

use dashu::base::BitTest;
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use std::collections::BTreeMap;

/// Bits after the point: of the arithmetic, of the lower bounds, and of the distance to the upper ones.
const BITS: usize = 384;
const LOWER_BITS: usize = 240;
const GAP_BITS: usize = 170;

/// A step is not taken if it would magnify errors by more bits than this.
const MOST_GAIN: usize = 72;

/// At a double root each step gains only one bit.
const MOST_STEPS: usize = 36;
const MOST_PRODUCTS: usize = 20_000;

/// A coefficient, and the unknowns that it multiplies.
pub type Term = (RBig, Vec<usize>);

pub struct Enclosure {
    pub lower: Vec<RBig>,
    /// There is none at a double root.
    pub upper: Option<Vec<RBig>>,
}

struct System(Vec<Vec<(IBig, Vec<usize>)>>);

/// The step of each unknown, and by how much it magnifies an error.
type Steps = Vec<[IBig; 2]>;

fn times(a: &IBig, b: &IBig) -> IBig {
    (a * b) >> BITS
}

/// It is fastest if unknowns mostly depend on earlier ones. Each must be positive in the solution.
pub fn least_solution(equations: &[Vec<Term>], wanted: &[usize]) -> Enclosure {
    let fixed = |(weight, unknowns): &Term| ((weight.numerator() << BITS) / weight.denominator(), unknowns.clone());
    let system = System(equations.iter().map(|terms| terms.iter().map(fixed).collect()).collect());
    let (mut x, mut upper, mut products) = (vec![IBig::ZERO; equations.len()], None, 0);
    for _ in 0..MOST_STEPS {
        (0..x.len()).for_each(|row| x[row] = system.value(row, &x));
        let Some(steps) = system.steps(&x, &mut products) else { break };
        x.iter_mut().zip(&steps).for_each(|(x, [step, _])| *x += step);
        if steps.iter().all(|[step, _]| step.bit_len() < BITS - GAP_BITS + 40) {
            let u: Vec<IBig> = x.iter().zip(&steps).map(|(x, [_, gain])| x + (gain >> GAP_BITS)).collect();
            let margin = IBig::ONE << (BITS - LOWER_BITS);
            upper = (0..u.len()).all(|row| system.value(row, &u) + &margin < u[row]).then_some(u);
        }
        if upper.is_some() || products > MOST_PRODUCTS {
            break;
        }
    }
    let rounded = |all: &[IBig], units: i8| {
        let units = |row: &usize| ((&all[*row] >> (BITS - LOWER_BITS)) + units).max(IBig::ZERO);
        wanted.iter().map(|row| RBig::from_parts(units(row), UBig::ONE << LOWER_BITS)).collect()
    };
    Enclosure { lower: rounded(&x, -1), upper: upper.map(|upper| rounded(&upper, 1)) }
}

impl System {
    fn value(&self, row: usize, x: &[IBig]) -> IBig {
        let term = |(weight, unknowns): &(IBig, Vec<usize>)| {
            unknowns.iter().fold(weight.clone(), |product, unknown| times(&product, &x[*unknown]))
        };
        self.0[row].iter().map(term).sum()
    }

    fn gradient(&self, row: usize, x: &[IBig]) -> BTreeMap<usize, IBig> {
        let mut gradient = BTreeMap::<usize, IBig>::new();
        for (weight, unknowns) in &self.0[row] {
            for (place, unknown) in unknowns.iter().enumerate() {
                let others = unknowns.iter().enumerate().filter(|(other, _)| *other != place);
                *gradient.entry(*unknown).or_default() +=
                    others.fold(weight.clone(), |product, (_, other)| times(&product, &x[*other]));
            }
        }
        gradient
    }

    /// Solves `d = J d + b` for `b = f(x) - x` and for `b = 1`, unless that is too nearly singular or too much work.
    fn steps(&self, x: &[IBig], products: &mut usize) -> Option<Steps> {
        let one = IBig::ONE << BITS;
        let (mut rows, mut steps) = (Vec::<BTreeMap<usize, IBig>>::new(), Steps::new());
        for place in 0..x.len() {
            let (mut row, mut step) = (self.gradient(place, x), [self.value(place, x) - &x[place], one.clone()]);
            while let Some(first) = row.first_entry().filter(|first| *first.key() < place) {
                let (earlier, factor) = first.remove_entry();
                rows[earlier].iter().for_each(|(to, it)| *row.entry(*to).or_default() += times(&factor, it));
                step.iter_mut().zip(&steps[earlier]).for_each(|(sum, it)| *sum += times(&factor, it));
                *products += rows[earlier].len() + 4;
            }
            if let Some(stays) = row.remove(&place) {
                let pivot = Some(&one - stays).filter(|pivot| *pivot > &one >> MOST_GAIN)?;
                row.values_mut().chain(&mut step).for_each(|it| *it = (&*it << BITS) / &pivot);
            }
            rows.push(row);
            steps.push(step);
            if *products > 2 * MOST_PRODUCTS {
                return None;
            }
        }
        for (place, row) in rows.iter().enumerate().rev() {
            for ((later, factor), side) in row.iter().flat_map(|entry| [(entry, 0), (entry, 1)]) {
                let more = times(factor, &steps[*later][side]);
                steps[place][side] += more;
            }
        }
        steps.iter().all(|[_, gain]| gain.bit_len() <= BITS + MOST_GAIN).then_some(steps)
    }
}
