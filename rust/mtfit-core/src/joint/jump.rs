//! One event's reversible jump (Green, 1995).

use std::f64::consts::{FRAC_PI_2, FRAC_PI_6, PI};

use rand::RngExt;
use rand_distr::StandardNormal;

use super::sweep::Move;
use super::{Member, Problem};
use crate::convert::{lune, lune_eigenvalues};
use crate::samplers::Stream;
use crate::tensor::Eigen;

/// A jump from a double couple draws γ and δ from an even mixture of these deviations.
const JUMP_WIDTHS: [f64; 3] = [0.02, 0.07, 0.25];

/// Between a double couple and a full tensor with the same axes. In Tape's parameters the
/// Jacobian is 1, and the prior of γ and δ is (3/2) cos 3γ × (8/3π) cos⁴δ (Tape and Tape, 2015).
pub fn jump(problem: &Problem, member: &Member, rng: &mut Stream) -> Move {
    let Eigen { values, axes } = Eigen::of(&member.tensor);
    let to_full = member.model == 1;
    let [gamma, delta] = if to_full {
        let width = JUMP_WIDTHS[rng.random_range(0..JUMP_WIDTHS.len())];
        [(); 2].map(|()| width * rng.sample::<f64, _>(StandardNormal))
    } else {
        lune(&values)
    };
    if gamma.abs() >= FRAC_PI_6 || delta.abs() >= FRAC_PI_2 {
        return None;
    }
    let gaussian =
        |w: &f64| (-0.5 * (gamma * gamma + delta * delta) / (w * w)).exp() / (2.0 * PI * w * w);
    let proposal = JUMP_WIDTHS.iter().map(gaussian).sum::<f64>() / JUMP_WIDTHS.len() as f64;
    let prior = 4.0 / PI * (3.0 * gamma).cos() * delta.cos().powi(4);
    let ln_factor = (prior * problem.models[0].1 / (proposal * problem.models[1].1)).ln();
    Some(if to_full {
        let tensor = Eigen {
            values: lune_eigenvalues(gamma, delta),
            axes,
        }
        .tensor();
        (problem.models[0].0.locate(&tensor), 0, ln_factor)
    } else {
        (problem.models[1].0.locate(&member.tensor), 1, -ln_factor)
    })
}
