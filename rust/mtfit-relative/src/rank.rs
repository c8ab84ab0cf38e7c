//! Which events the equations leave undetermined.

use crate::gradients::{Progress, descend, with_best_preconditioner};
use crate::lanes::{Lanes, Six, block_in, repeated};
use crate::system::{Block, Ray, System, Tensor};

/// Of the squared singular values of an event's unit rays, the least that counts.
const LEAST_SPREAD: f64 = 1e-11;
/// What is left of a unit displacement that the equations do not resist is well above this.
const LEFT_OVER: f64 = 1e-4;

/// The events whose tensors can change without changing any row. `None` if the search does not
/// converge. The events should be of similar size: otherwise weak links pass for missing ones.
pub fn undetermined(system: &System) -> Option<Vec<usize>> {
    let problem = system.plain();
    let weights = problem.ray_weights(0.0);
    let [alone] = too_few_rays(system, &weights);
    if !alone.is_empty() {
        return Some(alone);
    }
    // Descent to zero from an arbitrary start leaves that start's part in the null space.
    let blocks = system.blocks(&weights);
    let units: Vec<Tensor> = blocks
        .iter()
        .map(|block| unit_steps(&block_in(0, block)))
        .collect();
    let start: Vec<Tensor> = (0..system.events)
        .map(|event| Tensor::from_fn(|k, _| scattered(6 * event + k) * units[event][k]))
        .collect();
    let left = |x: &[Six<1>], event: usize| {
        Tensor::from_fn(|k, _| x[event][k].0[0] / units[event][k]).amax()
    };
    let finished = |now: &Progress<1>, _| {
        now.remaining.0[0] < 1e-21 || (0..system.events).all(|e| left(now.x, e) < 0.01 * LEFT_OVER)
    };
    let (x, _) = with_best_preconditioner(&problem, |preconditioner, limit| {
        let mut x = repeated(&start);
        descend::<1, false>(&problem, preconditioner, &mut x, limit, &finished)[0].then_some(x)
    })?;
    Some(
        (0..system.events)
            .filter(|&event| left(&x, event) > LEFT_OVER)
            .collect(),
    )
}

/// In each lane, the events that would be undetermined even if all the others were known.
pub(crate) fn too_few_rays<const L: usize>(
    system: &System,
    weights: &[Lanes<L>],
) -> [Vec<usize>; L] {
    let unit_weight = |(ray, weight): (&Ray, &Lanes<L>)| {
        let size = ray.coefficients.norm_squared();
        Lanes(weight.0.map(|weight| {
            if weight * size > 0.0 {
                size.recip()
            } else {
                0.0
            }
        }))
    };
    let unit_weights: Vec<_> = system.rays.iter().zip(weights).map(unit_weight).collect();
    let blocks = system.blocks(&unit_weights);
    let least = Block::identity() * LEAST_SPREAD;
    std::array::from_fn(|lane| {
        let singular = |&event: &usize| {
            (block_in(lane, &blocks[event]) - least)
                .cholesky()
                .is_none()
        };
        (0..system.events).filter(singular).collect()
    })
}

/// The change in each unknown that changes the rows by 1.
fn unit_steps(block: &Block) -> Tensor {
    block.diagonal().map(|entry| entry.sqrt().recip())
}

/// Numbers in [−1, 1] without a pattern that a null space could share.
fn scattered(index: usize) -> f64 {
    ((index + 1) as f64).powi(2).sin()
}
