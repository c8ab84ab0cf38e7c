//! Random sampling from the prior, for a number of draws or for a time.

use std::time::Instant;

use fearless_simd::{dispatch, f32x16, prelude::*};
use serde::{Deserialize, Serialize};

use super::reservoir::{Entry, Reservoir};
use super::{Control, Evidence, FEWEST_EFFECTIVE, Failure, Outcome, effective_size, random_stream};
use crate::likelihood::{Tuned, Workspace};
use crate::models::Draw;
use crate::simd::lanes::Survivors;
use crate::simd::random::LaneRng;
use crate::vector::unit;

/// A draw is negligible when its ln L is this far below ln Z so far. Over n draws the evidence
/// that is lost is then below e⁻¹⁴ ln n of the whole, however badly the sources fit.
const NEGLIGIBLE: f64 = 14.0;

#[derive(Clone, Copy)]
pub enum Limit {
    Draws(u64),
    Seconds(f64),
}

type Tensor = [f32; 6];

#[derive(Serialize, Deserialize)]
struct State {
    tasks: u64,
    seconds: f64,
    evidence: Evidence,
    best: Option<(Tensor, f32)>,
    stored: Reservoir<Tensor>,
}

#[derive(Default, Serialize, Deserialize)]
struct Found {
    evidence: Evidence,
    best: Option<(Tensor, f32)>,
    entries: Vec<Entry<Tensor>>,
}

pub fn sample(
    likelihood: &Tuned,
    model: &dyn Draw,
    limit: Limit,
    max_stored: usize,
    seed: u64,
    control: &Control,
) -> Result<Outcome, Failure> {
    let task_draws = ((1e6 / likelihood.cost()) as u64)
        .next_power_of_two()
        .clamp(256, 1 << 16);
    let task_time = task_draws as f64 * likelihood.cost();
    let mut state = control.resumed()?.unwrap_or_else(|| State {
        tasks: 0,
        seconds: 0.0,
        evidence: Evidence::default(),
        best: None,
        stored: Reservoir::new(max_stored),
    });
    let (started, earlier) = (Instant::now(), state.seconds);
    loop {
        // The floor and the thinning are those of the rounds before, so rounds start small.
        let mut round = (state.tasks / 2).clamp(2, ((1e9 / task_time) as u64).max(64));
        let mut left = u64::MAX;
        match limit {
            Limit::Draws(draws) if state.evidence.draws >= draws => break,
            Limit::Draws(draws) => {
                left = draws - state.evidence.draws;
                round = round.min(left.div_ceil(task_draws));
                control.set_progress(state.evidence.draws as f64 / draws as f64);
            }
            Limit::Seconds(seconds) => {
                if control.agree(state.tasks > 0 && state.seconds >= seconds)? {
                    break;
                }
                round = round.min(((seconds.min(10.0) * 5e7 / task_time) as u64).max(2));
                control.set_progress(state.seconds / seconds);
            }
        }
        let results = control.map(round as usize, task_time, |task, workspace| {
            let draws = task_draws.min(left - task as u64 * task_draws);
            let stream = state.tasks + task as u64;
            run_task(likelihood, model, &state, draws, (seed, stream), workspace)
        })?;
        for found in results {
            state.evidence.merge(found.evidence);
            state.stored.extend(found.entries);
            if let Some((tensor, ln)) = found.best {
                keep_best(&mut state.best, ln, || tensor);
            }
        }
        state.tasks += round;
        state.seconds = earlier + started.elapsed().as_secs_f64();
        control.offer_checkpoint(&state)?;
    }
    finish(state)
}

#[inline]
fn keep_best(best: &mut Option<(Tensor, f32)>, ln: f32, tensor: impl FnOnce() -> Tensor) {
    if best.is_none_or(|(_, highest)| ln > highest) {
        *best = Some((tensor(), ln));
    }
}

fn run_task(
    likelihood: &Tuned,
    model: &dyn Draw,
    before: &State,
    draws: u64,
    (seed, stream): (u64, u64),
    workspace: &mut Workspace,
) -> Found {
    let mut rng = random_stream(seed, stream);
    let mut lane_rng = LaneRng::seeded_from(&mut rng);
    let (mut found, mut survivors) = (Found::default(), Survivors::default());
    let mut floor = before.evidence.ln_mean() - NEGLIGIBLE;
    while found.evidence.draws < draws {
        let batch = (draws - found.evidence.draws).min(likelihood.batch() as u64);
        workspace.lanes.resize(batch as usize);
        model.draw(likelihood.level(), &mut lane_rng, &mut workspace.lanes);
        likelihood.evaluate_draws(floor, workspace);
        let lowest = floor.max(Tuned::LOWEST) as f32;
        dispatch!(likelihood.level(), simd => above(simd, lowest, workspace, &mut survivors));
        if likelihood.is_delicate() {
            let tensor = |&index: &u32| workspace.lanes.get(index as usize).map(f64::from);
            let tensors: Vec<_> = survivors.as_slice().iter().map(tensor).collect();
            workspace.lanes.assign(tensors.into_iter());
            likelihood.evaluate(floor, workspace);
            dispatch!(likelihood.level(), simd => above(simd, lowest, workspace, &mut survivors));
        }
        for &index in survivors.as_slice() {
            let ln = workspace.ln_likelihood()[index as usize];
            let tensor = || workspace.lanes.get(index as usize);
            found.evidence.add(f64::from(ln), f64::from(ln));
            found
                .entries
                .extend(before.stored.admit(ln, &mut rng, tensor));
            keep_best(&mut found.best, ln, tensor);
        }
        found.evidence.draws += batch;
        if before.tasks == 0 {
            floor = found.evidence.ln_mean() - NEGLIGIBLE;
        }
    }
    found
}

#[inline(always)]
fn above<S: Simd>(simd: S, floor: f32, workspace: &Workspace, survivors: &mut Survivors) {
    survivors.reset(workspace.lanes.len());
    for (block, ln) in workspace.ln_blocks().iter().enumerate() {
        survivors.push(
            simd,
            block,
            f32x16::load_array(simd, *ln).simd_ge(floor).to_bitmask(),
        );
    }
    survivors.finish(workspace.lanes.len());
}

fn finish(
    State {
        evidence,
        best,
        stored,
        ..
    }: State,
) -> Result<Outcome, Failure> {
    let best = best.ok_or(Failure::NothingFits)?;
    let (entries, weights) = stored.finish(evidence.ln_mean() - NEGLIGIBLE, Some(best));
    let ess = evidence.ess().min(effective_size(weights.iter().copied()));
    Ok(Outcome {
        samples: entries
            .iter()
            .map(|entry| unit(&entry.item.map(f64::from)))
            .collect(),
        ln_likelihood: entries
            .iter()
            .map(|entry| f64::from(entry.weight))
            .collect(),
        weights,
        tried: evidence.draws,
        ln_evidence: evidence.ln_mean(),
        ln_evidence_error: evidence.error(),
        dkl: evidence.dkl(),
        ess,
        converged: ess >= FEWEST_EFFECTIVE,
        chains: None,
    })
}
