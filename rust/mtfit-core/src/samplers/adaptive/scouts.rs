//! Finds the modes that tempering lost.
//!
//! A narrow mode can be too light to survive resampling while the likelihood is flattened, and yet
//! hold most of the posterior. Scouts start from the early stages and climb without competing.

use super::{Mixture, Particle, Search, fit, moves};
use crate::samplers::Failure;
use crate::special::largest;

/// A peak this far below the population's usual ln L would have to be so much wider than the
/// modes already found, to matter, that tempering could not have missed it.
const TOO_LOW: f64 = 8.0;
/// A peak is not covered if its importance weight is this far above the usual one, in ln.
const UNCOVERED: f64 = 2.5;
const MOST_NEW_MODES: usize = 24;
const COLONY: usize = 128;

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
struct Scout {
    at: Particle,
    stride: f64,
}

pub fn add_missed_modes(
    search: &mut Search,
    mixture: &mut Mixture,
    population: &[Particle],
    mut starts: Vec<Particle>,
) -> Result<(), Failure> {
    let model = search.model;
    let ln_weight =
        |mixture: &Mixture, p: &Particle| p.ln_likelihood - mixture.ln_density(model, &p.point);
    let some = || population.iter().step_by(population.len().div_ceil(128));
    let usual_weight = median(
        some()
            .map(|particle| ln_weight(mixture, particle))
            .collect(),
    );
    let usual_ln = median(some().map(|particle| particle.ln_likelihood).collect());

    // The earliest stages are the most varied.
    starts.truncate(population.len() / 3);
    let mut scouts: Vec<_> = starts
        .into_iter()
        .map(|at| Scout { at, stride: 0.05 })
        .collect();
    for steps in [40, 60, 150] {
        scouts = climb(search, &scouts, steps)?;
        scouts.retain(|scout| {
            scout.at.ln_likelihood < usual_ln - TOO_LOW
                || mixture.ln_density(model, &scout.at.point)
                    < scout.at.ln_likelihood - usual_weight - UNCOVERED
        });
        scouts.sort_by(|a, b| b.at.ln_likelihood.total_cmp(&a.at.ln_likelihood));
        scouts.truncate((scouts.len() / 3).max(32));
    }

    // Ratios cannot tell a source from its opposite, so a peak that was found points to another.
    let likelihood = search.likelihood;
    let mut peaks: Vec<_> = scouts
        .iter()
        .map(|scout| scout.at)
        .chain(some().copied())
        .collect();
    let opposites = search.in_tasks(peaks.len(), 1, |range, _, workspace| {
        let points: Vec<_> = peaks[range]
            .iter()
            .map(|peak| model.opposite(&peak.point))
            .collect();
        Particle::evaluate(likelihood, model, &points, f64::NEG_INFINITY, workspace)
    })?;
    peaks.truncate(scouts.len());
    peaks.extend(opposites.concat());
    peaks.sort_by(|a, b| b.ln_likelihood.total_cmp(&a.ln_likelihood));

    let mut added = 0;
    for at in peaks {
        if at.ln_likelihood < usual_ln - TOO_LOW || added == MOST_NEW_MODES || search.is_spent()? {
            break;
        }
        if ln_weight(mixture, &at) > usual_weight + UNCOVERED {
            let mut colony = vec![at; COLONY];
            for _ in 0..8 {
                colony = moves::evolve(search, &colony, 1.0, 8)?;
            }
            added += 1;
            // The new modes share the weight evenly with the first mixture, which counts as four.
            mixture.blend(
                fit(model, &colony, &[1.0; COLONY]),
                1.0 / (added + 4) as f64,
            );
        }
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// Take random steps that lead uphill, lengthening them after each success (Rechenberg, 1973).
fn climb(search: &mut Search, scouts: &[Scout], steps: usize) -> Result<Vec<Scout>, Failure> {
    let (likelihood, model) = (search.likelihood, search.model);
    let climbed = search.in_tasks(scouts.len(), steps, |range, rng, workspace| {
        let mut scouts = scouts[range].to_vec();
        for _ in 0..steps {
            let step =
                |s: &Scout| moves::jitter(model, &s.at.point, s.stride, rng).unwrap_or(s.at.point);
            let points: Vec<_> = scouts.iter().map(step).collect();
            let floor = -largest(scouts.iter().map(|scout| -scout.at.ln_likelihood)) - 5.0;
            let tries = Particle::evaluate(likelihood, model, &points, floor, workspace);
            for (scout, tried) in scouts.iter_mut().zip(tries) {
                if tried.ln_likelihood > scout.at.ln_likelihood {
                    *scout = Scout {
                        at: tried,
                        stride: (1.5 * scout.stride).min(0.3),
                    };
                } else {
                    scout.stride *= 0.9;
                }
            }
        }
        scouts
    })?;
    Ok(climbed.concat())
}
