//! A first motion: L = (1 − ϖ) Φ(yA/σ) + ϖ Φ(−yA/σ) (Pugh, White and Christie, 2016).

use std::f64::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use super::table::{Kernel, Screen, Table};
use super::{AngleErrors, PlainTerm, Term};
use crate::Six;
use crate::radiation::{Phase, Ray};
use crate::simd::Vector;
use crate::simd::math::{self, exp_negative, polynomial, splat};
use crate::special::{ln_add, ln_normal_cdf};
use crate::vector::{dot, plus, scaled, single};

/// The tuned path's σ for a step. Single precision cannot tell them apart, and a slope lets the
/// search climb toward the sources that a step allows.
const SHARPEST: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub struct Polarity {
    pub phase: Phase,
    /// +1 is up and −1 down.
    pub sign: f64,
    pub error: f64,
    pub mispick: f64,
    pub angle_errors: AngleErrors,
}

/// The modelled amplitude as a Gaussian: its mean is `mean · m`, and its variance is
/// `variance + Σ (slope · m)²`.
struct Amplitude {
    mean: Six,
    slopes: Option<[Six; 2]>,
    variance: f64,
}

impl Polarity {
    /// Angle errors are marginalised by matching moments: the mean and the two linear parts of
    /// the variance belong to each tensor, and the small remainder is averaged over all tensors.
    fn amplitude(&self, ray: &Ray) -> Amplitude {
        // Five-point Gauss-Hermite nodes and weights for a standard normal.
        const NODES: [(f64, f64); 5] = [
            (-2.856_970_013_872_805_6, 0.011_257_411_327_720_69),
            (-1.355_626_179_974_266, 0.222_075_922_005_612_65),
            (0.0, 0.533_333_333_333_333_3),
            (1.355_626_179_974_266, 0.222_075_922_005_612_65),
            (2.856_970_013_872_805_6, 0.011_257_411_327_720_69),
        ];
        let variance = self.error * self.error;
        if self.angle_errors == AngleErrors::default() {
            let mean = scaled(&ray.coefficients(self.phase), self.sign);
            return Amplitude {
                mean,
                slopes: None,
                variance,
            };
        }
        let AngleErrors { azimuth, takeoff } = self.angle_errors;
        let (mut mean, mut slopes, mut power) = ([0.0; 6], [[0.0; 6]; 2], 0.0);
        for (u, weight_u) in NODES {
            for (v, weight_v) in NODES {
                let weight = weight_u * weight_v;
                let c = ray
                    .offset(u * azimuth, v * takeoff)
                    .coefficients(self.phase);
                mean = plus(&mean, weight * self.sign, &c);
                slopes = [
                    plus(&slopes[0], weight * u, &c),
                    plus(&slopes[1], weight * v, &c),
                ];
                power += weight * dot(&c, &c);
            }
        }
        let explained: f64 = [mean, slopes[0], slopes[1]].iter().map(|c| dot(c, c)).sum();
        let remainder = (power - explained).max(0.0) / 5.0;
        Amplitude {
            mean,
            slopes: Some(slopes),
            variance: variance + remainder,
        }
    }
}

impl Term for Polarity {
    fn plain(&self, ray: &Ray) -> PlainTerm<'_> {
        let Amplitude {
            mean,
            slopes,
            variance,
        } = self.amplitude(ray);
        let (ln_right, ln_wrong) = ((-self.mispick).ln_1p(), self.mispick.ln());
        Box::new(move |m| {
            let spread: f64 = slopes
                .iter()
                .flatten()
                .map(|slope| dot(slope, m).powi(2))
                .sum();
            let amplitude = dot(&mean, m);
            let z = if amplitude == 0.0 {
                0.0
            } else {
                amplitude / (variance + spread).sqrt()
            };
            if self.mispick == 0.0 {
                return ln_normal_cdf(z);
            }
            ln_add(ln_right + ln_normal_cdf(z), ln_wrong + ln_normal_cdf(-z))
        })
    }

    fn tabulate(&self, ray: &Ray, table: &mut Table) {
        if self.mispick > 0.5 {
            let reversed = Self {
                sign: -self.sign,
                mispick: 1.0 - self.mispick,
                ..*self
            };
            return reversed.tabulate(ray, table);
        }
        let Amplitude {
            mean,
            slopes,
            variance,
        } = self.amplitude(ray);
        let precision = variance.sqrt().max(SHARPEST).recip();
        let coefficients = single(&scaled(&mean, precision));
        table.ceiling += (-self.mispick).ln_1p();
        if let Some(slopes) = slopes {
            let slopes = slopes.map(|slope| single(&scaled(&slope, precision)));
            return push(
                table,
                Blurred {
                    coefficients,
                    slopes,
                },
                self.mispick,
            );
        }
        push(table, Exact(coefficients), self.mispick);
        if self.mispick == 0.0 {
            // Φ(z) < exp(−z²/2) for z < 0.
            let coefficients = single(&scaled(&mean, precision * FRAC_1_SQRT_2));
            table.screens.push(Screen {
                coefficients,
                offset: 0.0,
            });
        }
    }
}

/// The rarer a mispick, the further into its tail Φ must be right, and the more it costs.
fn push<Z: Score>(table: &mut Table, score: Z, mispick: f64) {
    match mispick as f32 {
        0.0 => table.push(Certain(score)),
        mispick if mispick < 0.01 => table.push(RarelyWrong(score, mispick.max(1e-30))),
        mispick => table.push(OftenWrong(score, mispick)),
    }
}

/// How many σ the modelled amplitude lies on the observed side of zero.
trait Score: Send + Sync + 'static {
    const COST: usize;
    fn z<S: Simd>(&self, m: &[Vector<S>; 6]) -> Vector<S>;
}

struct Exact([f32; 6]);

impl Score for Exact {
    const COST: usize = 6;

    #[inline(always)]
    fn z<S: Simd>(&self, m: &[Vector<S>; 6]) -> Vector<S> {
        math::dot(&self.0, m)
    }
}

struct Blurred {
    coefficients: [f32; 6],
    slopes: [[f32; 6]; 2],
}

impl Score for Blurred {
    const COST: usize = 28;

    #[inline(always)]
    fn z<S: Simd>(&self, m: &[Vector<S>; 6]) -> Vector<S> {
        let (a, b) = (math::dot(&self.slopes[0], m), math::dot(&self.slopes[1], m));
        math::dot(&self.coefficients, m) / a.mul_add(a, b.mul_add(b, 1.0)).sqrt()
    }
}

/// Φ(−|z|) exp(z²/2), to 1.2e-6 of itself for every z.
#[inline(always)]
fn scaled_tail<S: Simd>(z: Vector<S>) -> Vector<S> {
    let t = splat(z.simd, 4.0) / (z.abs() + 4.0);
    t * polynomial(
        t,
        [
            0.09973546,
            0.09974143,
            0.09351376,
            0.07976961,
            0.07401141,
            0.006418384,
            0.08618103,
            -0.03937164,
        ],
    )
}

struct Certain<Z>(Z);

impl<Z: Score> Kernel for Certain<Z> {
    const RUN: usize = 4;
    const COST: usize = Z::COST + 30;

    #[inline(always)]
    fn evaluate<S: Simd>(&self, m: &[Vector<S>; 6], exponent: &mut Vector<S>) -> Vector<S> {
        let z = self.0.z(m);
        let (tail, minus_half) = (scaled_tail(z), z * -0.5);
        *exponent = z.min(0.0).mul_add(minus_half, *exponent);
        z.simd_lt(0.0)
            .select(tail, (-tail).mul_add(exp_negative(z * minus_half), 1.0))
    }
}

struct RarelyWrong<Z>(Z, f32);

impl<Z: Score> Kernel for RarelyWrong<Z> {
    const RUN: usize = 1;
    const COST: usize = Z::COST + 36;

    #[inline(always)]
    fn evaluate<S: Simd>(&self, m: &[Vector<S>; 6], _: &mut Vector<S>) -> Vector<S> {
        let z = self.0.z(m);
        with_mispick(z, scaled_tail(z) * exp_negative(z * z * -0.5), self.1)
    }
}

struct OftenWrong<Z>(Z, f32);

impl<Z: Score> Kernel for OftenWrong<Z> {
    const RUN: usize = 16;
    const COST: usize = Z::COST + 18;

    #[inline(always)]
    fn evaluate<S: Simd>(&self, m: &[Vector<S>; 6], _: &mut Vector<S>) -> Vector<S> {
        let z = self.0.z(m);
        // Abramowitz and Stegun (1964), 26.2.19: Φ to 1.5e-7.
        let mut power = polynomial(
            z.abs().min(8.0),
            [
                1.0,
                0.049867347,
                0.021141006,
                0.0032776263,
                3.80036e-5,
                4.88906e-5,
                5.383e-6,
            ],
        );
        for _ in 0..4 {
            power *= power;
        }
        with_mispick(z, splat(z.simd, 0.5) / power, self.1)
    }
}

/// ϖ + (1 − 2ϖ) Φ(z), given Φ(−|z|).
#[inline(always)]
fn with_mispick<S: Simd>(z: Vector<S>, tail: Vector<S>, mispick: f32) -> Vector<S> {
    let wrong = tail.mul_add(1.0 - 2.0 * mispick, mispick);
    z.simd_lt(0.0).select(wrong, splat(z.simd, 1.0) - wrong)
}
