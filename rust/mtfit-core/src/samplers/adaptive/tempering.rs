//! Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra, 2006), used only to find where
//! the posterior lies.

use rand::RngExt;

use super::{Particle, Search, moves, prior_points};
use crate::samplers::{Failure, effective_size, resample};
use crate::special::largest;

/// Each stage keeps this share of the population effective.
const SURVIVING: f64 = 0.5;
const MOVES: usize = 8;
const MOST_STAGES: usize = 80;

pub struct Tempered {
    pub population: Vec<Particle>,
    /// A few particles from every stage.
    pub trail: Vec<Particle>,
    /// Whether it reached the posterior, with a population that the budget did not stunt.
    pub thorough: bool,
}

pub fn temper(search: &mut Search) -> Result<Tempered, Failure> {
    let (likelihood, model, size) = (search.likelihood, search.model, search.population_size());
    let mut population = Vec::new();
    // Only a plug-in gives a likelihood of exactly zero.
    while population.len() < size.div_ceil(16) {
        let drawn = search.in_tasks(size, 1, |range, rng, workspace| {
            let points = prior_points(model, likelihood.level(), range.len(), rng);
            Particle::evaluate(likelihood, model, &points, f64::NEG_INFINITY, workspace)
        })?;
        population.extend(
            drawn
                .into_iter()
                .flatten()
                .filter(|p| p.ln_likelihood.is_finite()),
        );
        if search.is_spent()? {
            break;
        }
    }
    if population.is_empty() {
        return Err(Failure::NothingFits);
    }
    let (mut beta, mut trail) = (0.0, Vec::new());
    for stage in 0..MOST_STAGES {
        let values: Vec<_> = population
            .iter()
            .map(|particle| particle.ln_likelihood)
            .collect();
        let (step, weights) = next_step(&values, 1.0 - beta, SURVIVING);
        beta = if step >= 1.0 - beta { 1.0 } else { beta + step };
        let chosen = resample(&weights, size, search.stream().random());
        population = chosen.into_iter().map(|index| population[index]).collect();
        if search.left() < (size * MOVES) as u64 || search.is_spent()? {
            return Ok(Tempered {
                population,
                trail,
                thorough: false,
            });
        }
        population = moves::evolve(search, &population, beta, MOVES)?;
        search
            .control
            .set_progress(0.4 * (1.0 - 0.85f64.powi(stage as i32 + 1)));
        if beta == 1.0 {
            population = moves::evolve(search, &population, beta, MOVES)?;
            break;
        }
        trail.extend(population.iter().step_by(32));
    }
    Ok(Tempered {
        population,
        trail,
        thorough: beta == 1.0 && size >= 256,
    })
}

/// The largest rise in β, up to `most`, that leaves this share of the particles effective; and
/// their weights, of which the largest is 1.
pub fn next_step(ln_likelihood: &[f64], most: f64, surviving: f64) -> (f64, Vec<f64>) {
    let top = largest(ln_likelihood.iter().copied());
    let weights = |step: f64| {
        ln_likelihood
            .iter()
            .map(move |ln| f64::from(((step * (ln - top)) as f32).max(-60.0).exp()))
    };
    let is_safe =
        |step: f64| effective_size(weights(step)) >= surviving * ln_likelihood.len() as f64;
    let mut safe = most;
    if !is_safe(most) {
        let mut too_far = most;
        safe = 1e-24 * most;
        for _ in 0..10 {
            let middle = (safe * too_far).sqrt();
            *(if is_safe(middle) {
                &mut safe
            } else {
                &mut too_far
            }) = middle;
        }
    }
    (safe, weights(safe).collect())
}
