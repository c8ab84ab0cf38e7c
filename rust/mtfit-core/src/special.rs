//! Special functions that stay finite far out in their tails.

use std::f64::consts::FRAC_1_SQRT_2;

/// ln √(2π).
pub const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// ln Φ(z), the logarithm of the normal distribution function.
pub fn ln_normal_cdf(z: f64) -> f64 {
    if z > 0.0 {
        (-0.5 * libm::erfc(z * FRAC_1_SQRT_2)).ln_1p()
    } else if z > -30.0 {
        (0.5 * libm::erfc(-z * FRAC_1_SQRT_2)).ln()
    } else {
        // Abramowitz and Stegun (1964), 26.2.12.
        let series = (1..8)
            .rev()
            .fold(1.0, |sum, k| 1.0 - f64::from(2 * k - 1) * sum / (z * z));
        -0.5 * z * z - LN_ROOT_TAU + (series / -z).ln()
    }
}

/// ln(eᵃ + eᵇ).
pub fn ln_add(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY {
        high
    } else {
        high + (low - high).exp().ln_1p()
    }
}

/// The largest value, or −∞.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_joins_the_error_function() {
        for z in [-30.0, -33.0, -36.0] {
            let direct = (0.5 * libm::erfc(-z * FRAC_1_SQRT_2)).ln();
            assert!((ln_normal_cdf(z) - direct).abs() < 1e-11);
        }
        assert!(ln_normal_cdf(-1e6).is_finite());
    }
}
