//! The observations at one location, as rows of single-precision numbers for vector kernels.

use std::any::Any;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::simd::lanes::{COARSE, Lanes};
use crate::simd::math::{Product, dot_from, splat};
use crate::simd::{Vector, WIDTH};

/// An observation's likelihood as `factor × exp(exponent)`, so that one logarithm serves many.
pub trait Kernel: Send + Sync + 'static {
    /// How many factors can be multiplied without leaving the range of single precision.
    const RUN: usize;
    /// Rough vector operations in one evaluation, for sizing tasks.
    const COST: usize;

    /// Return the factor, and add the exponent to the sum.
    fn evaluate<S: Simd>(&self, m: &[Vector<S>; 6], exponent: &mut Vector<S>) -> Vector<S>;

    /// Whether `evaluate_finely` is to be called for tensors that came in double precision.
    const DELICATE: bool = false;

    /// The same for the tensors `coarse + fine`.
    #[inline(always)]
    fn evaluate_finely<S: Simd>(
        &self,
        coarse: &[Vector<S>; 6],
        _fine: &[Vector<S>; 6],
        exponent: &mut Vector<S>,
    ) -> Vector<S> {
        self.evaluate(coarse, exponent)
    }
}

trait Rows: Any + Send + Sync {
    fn add_to(&self, level: Level, lanes: &Lanes, ln: &mut [[f32; WIDTH]]);
}

impl<K: Kernel> Rows for Vec<K> {
    fn add_to(&self, level: Level, lanes: &Lanes, ln: &mut [[f32; WIDTH]]) {
        if K::DELICATE && !lanes.fine().is_empty() {
            dispatch!(level, simd => fold::<_, K, true>(simd, self, lanes, ln));
        } else {
            dispatch!(level, simd => fold::<_, K, false>(simd, self, lanes, ln));
        }
    }
}

#[inline(always)]
fn fold<S: Simd, K: Kernel, const FINELY: bool>(
    simd: S,
    rows: &[K],
    lanes: &Lanes,
    ln: &mut [[f32; WIDTH]],
) {
    for (index, (block, ln)) in lanes.blocks().iter().zip(ln).enumerate() {
        let mut m = block.load(simd);
        let mut fine = m;
        if FINELY {
            fine = lanes.fine()[index].load(simd);
            for component in &mut m {
                *component = (*component + COARSE) - COARSE;
            }
        }
        let mut total = f32x16::load_array(simd, *ln);
        let mut product = Product::one(simd);
        // Summing in two stages keeps the rounding small when there are hundreds of rows.
        for stage in rows.chunks(32) {
            let mut exponent = splat(simd, 0.0);
            for run in stage.chunks(K::RUN) {
                let mut factor = splat(simd, 1.0);
                for row in run {
                    factor *= if FINELY {
                        row.evaluate_finely(&m, &fine, &mut exponent)
                    } else {
                        row.evaluate(&m, &mut exponent)
                    };
                }
                product.multiply(factor);
            }
            total += exponent;
        }
        *ln = *(total + product.ln());
    }
}

/// A promise that ln L lies at least min(0, offset + coefficients · m)² below its ceiling.
#[derive(Clone, Copy)]
pub struct Screen {
    pub coefficients: [f32; 6],
    pub offset: f32,
}

impl Screen {
    #[inline(always)]
    pub fn add_shortfall<S: Simd>(&self, m: &[Vector<S>; 6], sum: Vector<S>) -> Vector<S> {
        let wrong = dot_from(self.offset, &self.coefficients, m).min(0.0);
        wrong.mul_add(wrong, sum)
    }
}

#[derive(Default)]
pub struct Table {
    rows: Vec<Box<dyn Rows>>,
    /// Added to ln L of every tensor.
    pub(super) constant: f64,
    /// No tensor has a higher ln L.
    pub(super) ceiling: f64,
    pub(super) screens: Vec<Screen>,
    /// A second, costlier screen: it gives no less than ln L minus the ceiling.
    pub(super) bound: Option<Box<Table>>,
    pub(super) cost: usize,
    pub(super) delicate: bool,
}

impl Table {
    pub fn push<K: Kernel>(&mut self, row: K) {
        self.cost += K::COST;
        self.delicate |= K::DELICATE;
        for rows in &mut self.rows {
            if let Some(rows) = (rows.as_mut() as &mut dyn Any).downcast_mut::<Vec<K>>() {
                return rows.push(row);
            }
        }
        self.rows.push(Box::new(vec![row]));
    }

    /// Promise that an observation's ln L is at most its ceiling, plus `margin`, plus the row's.
    pub fn push_bound<K: Kernel>(&mut self, row: K, margin: f64) {
        let bound = self.bound.get_or_insert_default();
        bound.constant += margin;
        bound.push(row);
    }

    pub(super) fn evaluate(&self, level: Level, lanes: &Lanes, ln: &mut [[f32; WIDTH]]) {
        ln.fill([self.constant as f32; WIDTH]);
        for rows in &self.rows {
            rows.add_to(level, lanes, ln);
        }
    }
}
