//! Runs a sampler's tasks on threads and ranks, and keeps in touch with the caller.

use std::cell::Cell;

use rayon::ThreadPool;
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::likelihood::Workspace;

#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// The host asked to stop, and knows why.
    Stopped,
    /// Every source that was tried has zero likelihood.
    NothingFits,
    /// A checkpoint or another rank's message could not be read.
    Unreadable,
}

/// The caller of a run. Its methods are called on the calling thread alone.
pub trait Host {
    /// Called several times a second with the share of the work that is done.
    fn poll(&self, _done: f64) -> Result<(), Failure> {
        Ok(())
    }

    /// This process's rank, and how many share the run.
    fn ranks(&self) -> (usize, usize) {
        (0, 1)
    }

    /// Every rank's message, in order.
    fn all_gather(&self, message: Vec<u8>) -> Result<Vec<Vec<u8>>, Failure> {
        Ok(vec![message])
    }

    /// A chance to save the run's state, which is costly to make.
    fn offer_checkpoint(&self, _state: &dyn Fn() -> Vec<u8>) -> Result<(), Failure> {
        Ok(())
    }

    /// The state to go on from.
    fn resumed(&self) -> Option<&[u8]> {
        None
    }
}

/// A host that wants nothing.
impl Host for () {}

pub struct Control<'a> {
    host: &'a dyn Host,
    /// Without a pool, tasks run on the calling thread.
    pool: Option<&'a ThreadPool>,
    done: Cell<f64>,
    /// Whether `set_progress` is heeded.
    reports: bool,
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain numbers and vectors always serialise")
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Failure> {
    postcard::from_bytes(bytes).map_err(|_| Failure::Unreadable)
}

impl<'a> Control<'a> {
    pub fn new(host: &'a dyn Host, pool: Option<&'a ThreadPool>) -> Self {
        Self {
            host,
            pool,
            done: Cell::new(0.0),
            reports: true,
        }
    }

    /// For a run that only prepares the one whose progress is shown.
    pub fn without_progress(&self) -> Self {
        Self {
            done: self.done.clone(),
            reports: false,
            ..*self
        }
    }

    pub fn set_progress(&self, done: f64) {
        if self.reports {
            self.done.set(done.min(1.0).max(self.done.get()));
        }
    }

    /// The results of tasks 0 to `count`, each of roughly this many nanoseconds, on every rank.
    pub fn map<T: Serialize + DeserializeOwned + Send>(
        &self,
        count: usize,
        nanoseconds: f64,
        task: impl Fn(usize, &mut Workspace) -> T + Sync,
    ) -> Result<Vec<T>, Failure> {
        const BETWEEN_POLLS: f64 = 1e8;
        let (rank, size) = self.host.ranks();
        let own: Vec<usize> = (rank..count).step_by(size).collect();
        let threads = self.pool.map_or(1, ThreadPool::current_num_threads);
        let wave = threads * ((BETWEEN_POLLS / nanoseconds) as usize).clamp(1, count.max(1));
        let (mut results, mut workspace) = (Vec::with_capacity(own.len()), Workspace::default());
        for numbers in own.chunks(wave) {
            match self.pool {
                Some(pool) if numbers.len() > 1 => pool.install(|| {
                    // Short pieces, so that no thread is left with a long one at the end.
                    let tasks = numbers.par_iter().with_max_len(2);
                    results.par_extend(tasks.map_init(Workspace::default, |w, &n| task(n, w)));
                }),
                _ => results.extend(numbers.iter().map(|&number| task(number, &mut workspace))),
            }
            self.host.poll(self.done.get())?;
        }
        if size == 1 {
            return Ok(results);
        }
        let mut shares = Vec::with_capacity(size);
        for message in self.host.all_gather(encode(&results))? {
            shares.push(decode::<Vec<T>>(&message)?.into_iter());
        }
        (0..count)
            .map(|n| shares.get_mut(n % size)?.next())
            .collect::<Option<_>>()
            .ok_or(Failure::Unreadable)
    }

    /// The first rank's answer, for a question such as the time on which ranks may differ.
    pub fn agree(&self, answer: bool) -> Result<bool, Failure> {
        if self.host.ranks().1 == 1 {
            return Ok(answer);
        }
        Ok(self
            .host
            .all_gather(vec![u8::from(answer)])?
            .first()
            .is_some_and(|first| first == &[1]))
    }

    pub fn offer_checkpoint(&self, state: &impl Serialize) -> Result<(), Failure> {
        self.host.offer_checkpoint(&|| encode(state))
    }

    pub fn resumed<T: DeserializeOwned>(&self) -> Result<Option<T>, Failure> {
        self.host.resumed().map(decode).transpose()
    }
}
