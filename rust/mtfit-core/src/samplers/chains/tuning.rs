//! The learning period.

use serde::{Deserialize, Serialize};

use super::Options;
use super::kernel::{Count, Counts, Kernel, State};
use crate::samplers::{Control, Failure, random_stream};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Tuning {
    /// The share of the moves within a model that are drawn from its mixture.
    pub global_share: f64,
    /// Multiplies the local steps.
    pub scale: f64,
}

/// Tune the moves until their joint acceptance rate is in the middle of the window.
pub fn learn(
    kernel: &Kernel,
    states: &mut Vec<State>,
    options: &Options,
    seed: u64,
    control: &Control,
) -> Result<Tuning, Failure> {
    let target = 0.5 * (options.acceptance.0 + options.acceptance.1);
    let mut tuning = Tuning {
        global_share: global_share(target, 0.6),
        scale: 0.4 / target.sqrt(),
    };
    let chains = states.len() as u64;
    let (steps, window) = (
        options.learning_length.div_ceil(chains),
        options.window.div_ceil(chains),
    );
    let mut all = Counts::default();
    for (number, first) in (0..steps).step_by(window as usize).enumerate() {
        let mut results = control.map(1, 1.0, |_, workspace| {
            let (mut states, mut counts) = (states.clone(), Counts::default());
            let mut rng = random_stream(seed, number as u64);
            let mut walk = kernel.walk(tuning, &mut rng, workspace);
            (first..steps.min(first + window)).for_each(|_| walk.step(&mut states, &mut counts));
            (states, counts)
        })?;
        let counts;
        (*states, counts) = results.remove(0);
        all.add(&counts);

        let global_rate = smoothed(all.global);
        tuning.global_share = global_share(target, global_rate);
        let wanted = (target - tuning.global_share * global_rate) / (1.0 - tuning.global_share);
        // The logit of the rate falls by about 2 for each factor of e in the scale. Later windows
        // count for less, so that their noise averages out (Robbins and Monro, 1951).
        let gain = 0.6 / (number as f64 / 3.0).max(1.0);
        let change = gain * (logit(smoothed(counts.local)) - logit(wanted));
        tuning.scale = (tuning.scale * change.exp()).clamp(1e-4, 30.0);
    }
    Ok(tuning)
}

/// Draws from the mixture are the better move, so they get as much as leaves the local steps room
/// to bring the joint rate to the target.
fn global_share(target: f64, global_rate: f64) -> f64 {
    (0.7 * target / global_rate)
        .min(0.7 * (1.0 - target) / (1.0 - global_rate))
        .min(0.6)
}

fn smoothed(count: Count) -> f64 {
    (count.accepted as f64 + 0.5) / (count.proposed as f64 + 1.0)
}

fn logit(p: f64) -> f64 {
    (p / (1.0 - p)).ln()
}
