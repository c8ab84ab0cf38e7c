//! Chains over a whole cluster, of a set length or until they have enough effective samples.

use std::time::Instant;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::alone::Alone;
use super::sweep::{Proposals, Sweeper, Tally, Tunings};
use super::tempering::Tempered;
use super::{ChainReport, Cluster, Method, Outcome, Problem, Sample};
use crate::samplers::chains::{Counts, HIGHEST_R_HAT, JumpReport, Mixing, Tuning};
use crate::samplers::{Control, FEWEST_EFFECTIVE, Failure, random_stream};
use crate::simd::WIDTH;
use crate::special::largest;

/// What either method asks of the chains. Steps are sweeps of one chain.
struct Plan {
    chains: usize,
    learning_windows: u64,
    window: u64,
    acceptance: f64,
    jump: f64,
    /// The most, if there is a target.
    steps: u64,
    target: Option<f64>,
    seconds: Option<f64>,
}

impl Plan {
    fn new(problem: &Problem, method: Method) -> Self {
        match method {
            Method::Chains(options, jump) => {
                let chains = options.chain_count();
                let window = options.window.div_ceil(chains as u64);
                Self {
                    chains,
                    learning_windows: options.learning_length.div_ceil(window * chains as u64),
                    window,
                    acceptance: 0.5 * (options.acceptance.0 + options.acceptance.1),
                    jump,
                    steps: options.length.div_ceil(chains as u64),
                    target: None,
                    seconds: None,
                }
            }
            Method::Adaptive(options) => {
                // By default 200 sweeps for each effective sample, and more where they are cheap.
                let usual = options.ess * (1e7 / problem.sweep_cost()).clamp(200.0, 4000.0);
                Self {
                    chains: 2 * WIDTH,
                    learning_windows: 8,
                    window: 20,
                    acceptance: 0.35,
                    jump: 0.0,
                    steps: options
                        .budget
                        .unwrap_or(usual as u64)
                        .div_ceil(2 * WIDTH as u64),
                    target: Some(options.ess),
                    seconds: options.seconds,
                }
            }
            Method::Random(_) => unreachable!("random sampling runs no chains"),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Progress {
    steps: u64,
    streams: u64,
    thinning: u64,
    next_check: u64,
    clusters: Vec<Cluster>,
    archive: Vec<Cluster>,
    tunings: Tunings,
    tally: Tally,
    samples: Vec<Vec<Sample>>,
}

struct Chains<'a> {
    problem: &'a Problem<'a>,
    plan: Plan,
    seed: u64,
    control: &'a Control<'a>,
}

pub fn sample(
    problem: &Problem,
    alone: &Alone,
    tempered: Tempered,
    method: Method,
    max_stored: usize,
    seed: u64,
    control: &Control,
) -> Result<Outcome, Failure> {
    let chains = Chains {
        problem,
        plan: Plan::new(problem, method),
        seed,
        control,
    };
    let (plan, started) = (&chains.plan, Instant::now());
    let mut progress = match control.resumed()? {
        Some(progress) => progress,
        None => chains.learn(alone, &tempered)?,
    };
    let wanted = plan
        .target
        .map_or(max_stored, |ess| max_stored.min((8.0 * ess) as usize));
    let rows = (wanted / plan.chains).max(1) as u64;
    if plan.target.is_none() {
        progress.thinning = plan.steps.div_ceil(rows);
    }
    let archive = progress.archive.clone();
    let proposals = Proposals::new(problem, alone, &archive);
    let mut reached = plan.target.is_none();
    while progress.steps < plan.steps {
        let steps = (plan.steps - progress.steps).min(64);
        let tally = chains.advance(&mut progress, &proposals, steps, true)?;
        progress.tally.add(&tally);
        while progress.samples[0].len() as u64 > rows {
            progress.thinning *= 2;
            for chain in &mut progress.samples {
                *chain = std::mem::take(chain).into_iter().step_by(2).collect();
            }
        }
        let mut done = progress.steps as f64 / plan.steps as f64;
        if let Some(target) = plan
            .target
            .filter(|_| progress.steps >= progress.next_check)
        {
            let worst = mixing(problem, &progress.samples)
                .into_iter()
                .reduce(Mixing::worse)
                .unwrap();
            reached = worst.ess >= target && worst.r_hat <= HIGHEST_R_HAT;
            progress.next_check =
                (progress.steps as f64 * (target / worst.ess).clamp(1.15, 2.0)) as u64;
            done = done.max(worst.ess / target);
            if reached {
                break;
            }
        }
        if let Some(seconds) = plan.seconds
            && control.agree(started.elapsed().as_secs_f64() >= seconds)?
        {
            break;
        }
        control.set_progress(0.6 + 0.4 * done);
        control.offer_checkpoint(&progress)?;
    }

    let mixing = mixing(problem, &progress.samples);
    let mixed = mixing
        .iter()
        .all(|m| m.ess >= FEWEST_EFFECTIVE && m.r_hat <= HIGHEST_R_HAT);
    let samples = progress.samples.concat();
    let jumps = |(event, counts): (usize, &Counts)| {
        let models = samples
            .iter()
            .map(|sample| f64::from(sample.models[event]))
            .collect();
        JumpReport::of(models, plan.chains, counts.jump).0
    };
    let jumping = progress
        .tally
        .events
        .iter()
        .enumerate()
        .filter(|_| problem.models.len() == 2);
    let mut all = Counts::default();
    progress
        .tally
        .events
        .iter()
        .for_each(|counts| all.add(counts));
    let sweeps = tempered.sweeps
        + (plan.learning_windows * plan.window + progress.steps) * plan.chains as u64;
    Ok(Outcome {
        weights: vec![1.0 / samples.len() as f64; samples.len()],
        tried: alone.tried + sweeps * problem.events.len() as u64,
        ln_evidence: alone.ln_evidence + tempered.ln_evidence,
        ln_evidence_error: alone.ln_evidence_error.hypot(tempered.ln_evidence_error),
        converged: reached && mixed && alone.converged && tempered.complete,
        mixing,
        chains: Some(ChainReport {
            chains: plan.chains,
            thinning: progress.thinning,
            acceptance_rate: all.within().rate(),
            accepted: all.within().accepted + all.jump.accepted,
            jumps: jumping.map(jumps).collect(),
        }),
        samples,
    })
}

/// Each event's worst component.
fn mixing(problem: &Problem, chains: &[Vec<Sample>]) -> Vec<Mixing> {
    let of = |event: usize| {
        let tensors: Vec<_> = chains
            .iter()
            .flatten()
            .map(|sample| sample.tensors[event])
            .collect();
        Mixing::of_tensors(&tensors, chains.len())
    };
    (0..problem.events.len()).map(of).collect()
}

impl Chains<'_> {
    fn learn(&self, alone: &Alone, tempered: &Tempered) -> Result<Progress, Failure> {
        let (plan, islands) = (&self.plan, &tempered.islands);
        let mut rng = random_stream(self.seed, 0);
        let start = |chain: usize| {
            let clusters = &islands[chain % islands.len()].clusters;
            clusters[rng.random_range(0..clusters.len())].clone()
        };
        let mut progress = Progress {
            steps: 0,
            streams: 1,
            thinning: 1,
            next_check: 128,
            clusters: (0..plan.chains).map(start).collect(),
            archive: islands
                .iter()
                .flat_map(|island| island.clusters.clone())
                .collect(),
            tunings: islands[0].tunings.clone(),
            tally: Tally::new(self.problem.events.len()),
            samples: vec![Vec::new(); plan.chains],
        };
        let mut archive = std::mem::take(&mut progress.archive);
        let proposals = Proposals::new(self.problem, alone, &archive);
        for window in 0..plan.learning_windows {
            let tally = self.advance(&mut progress, &proposals, plan.window, false)?;
            progress
                .tunings
                .adjust(&tally, plan.acceptance, Tuning::gain(window));
        }

        // A chain that is still far below the rest is in a mode of no weight. In d dimensions ln L
        // scatters by √(d/2), so this margin leaves every chain that matters where it is.
        let dimensions = self.problem.events.len() * self.problem.models[0].0.dimension();
        let ln = |cluster: &Cluster| cluster.ln_own() + cluster.ln_relative();
        let lowest = largest(progress.clusters.iter().map(ln))
            - 15.0
            - 7.0 * (0.5 * dimensions as f64).sqrt();
        let sound: Vec<_> = progress
            .clusters
            .iter()
            .filter(|c| ln(c) >= lowest)
            .cloned()
            .collect();
        for cluster in progress
            .clusters
            .iter_mut()
            .filter(|cluster| ln(cluster) < lowest)
        {
            *cluster = sound[rng.random_range(0..sound.len())].clone();
        }
        archive.retain(|cluster| ln(cluster) >= lowest);
        archive.extend(sound);
        (progress.archive, progress.steps) = (archive, 0);
        Ok(progress)
    }

    fn advance(
        &self,
        progress: &mut Progress,
        proposals: &Proposals,
        steps: u64,
        keep: bool,
    ) -> Result<Tally, Failure> {
        let (problem, seed, Plan { chains, jump, .. }) = (self.problem, self.seed, &self.plan);
        let (chains, jump) = (*chains, *jump);
        let group = if problem.extra.is_some() {
            chains
        } else {
            chains.div_ceil(chains.div_ceil(WIDTH).max(2))
        };
        let step_time = 1.5 * problem.sweep_cost() * group as f64;
        let (end, mut tally) = (progress.steps + steps, Tally::new(problem.events.len()));
        while progress.steps < end {
            let range = progress.steps..end.min(progress.steps + ((2e8 / step_time) as u64).max(1));
            let groups: Vec<_> = progress.clusters.chunks(group).collect();
            let results = self.control.map(
                groups.len(),
                step_time * (range.end - range.start) as f64,
                |number, workspace| {
                    let mut sweeper = Sweeper {
                        problem,
                        proposals,
                        tunings: &progress.tunings,
                        beta: 1.0,
                        jump,
                        rng: random_stream(seed, progress.streams + number as u64),
                        workspace,
                        tally: Tally::new(problem.events.len()),
                    };
                    let mut clusters = groups[number].to_vec();
                    let (mut caches, mut samples) = (
                        problem.couple(&mut clusters),
                        vec![Vec::new(); clusters.len()],
                    );
                    for step in range.clone() {
                        sweeper.sweep(&mut clusters, &mut caches);
                        if keep && step % progress.thinning == 0 {
                            samples
                                .iter_mut()
                                .zip(&clusters)
                                .for_each(|(chain, c)| chain.push(c.sample()));
                        }
                    }
                    (clusters, sweeper.tally, samples)
                },
            )?;
            progress.streams += results.len() as u64;
            progress.clusters.clear();
            for (clusters, counts, samples) in results {
                for (chain, samples) in progress.samples[progress.clusters.len()..]
                    .iter_mut()
                    .zip(samples)
                {
                    chain.extend(samples);
                }
                progress.clusters.extend(clusters);
                tally.add(&counts);
            }
            progress.steps = range.end;
        }
        Ok(tally)
    }
}
