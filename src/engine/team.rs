//! The ranks that share a job. A lone process is a team of one, so there is one path through the engine.
//!
//! Every call here is collective: all ranks make the same calls in the same order. So a rank never returns
//! early with an error of its own. It first passes the error to [`agree`](dyn Team::agree).

use serde::{Serialize, de::DeserializeOwned};

use crate::{
    error::{ErrorKind, Result},
    store::envelope,
};

pub trait Team: Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// The `bytes` of every rank, in order.
    fn gather_bytes(&self, bytes: &[u8]) -> Vec<Vec<u8>>;
    /// Sends `bytes` to the rank `distance` above this one, and receives from the one as far below.
    fn pass_on(&self, distance: usize, bytes: &[u8], received: &mut Vec<u8>);
}

pub struct Alone;

impl Team for Alone {
    fn rank(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        1
    }

    fn gather_bytes(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        vec![bytes.to_vec()]
    }

    fn pass_on(&self, _distance: usize, bytes: &[u8], received: &mut Vec<u8>) {
        bytes.clone_into(received);
    }
}

impl dyn Team + '_ {
    /// Rank 0 owns the work directory, and prints.
    pub fn leads(&self) -> bool {
        self.rank() == 0
    }

    /// The `value` of every rank, in order.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        if self.size() == 1 {
            return vec![value];
        }
        let mut bytes = Vec::new();
        envelope::append(&value, &mut bytes);
        drop(value);
        self.gather_bytes(&bytes)
            .into_iter()
            .map(|bytes| envelope::decode(&bytes).expect("all ranks run one program"))
            .collect()
    }

    /// The `result` of this rank if all succeeded, and otherwise the same error on all of them.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let errors = self.gather(result.as_ref().err().cloned()).into_iter().enumerate();
        // A stop may be the consequence of a failure elsewhere.
        let first = errors
            .filter_map(|(rank, error)| Some((rank, error?)))
            .min_by_key(|(_, error)| error.kind() == ErrorKind::Stopped);
        match first {
            Some((rank, error)) if rank > 0 && error.kind() != ErrorKind::Stopped => Err(error.on_rank(rank)),
            Some((_, error)) => Err(error),
            None => result,
        }
    }

    /// What `work` gives on rank 0, where alone it runs.
    pub fn led<T: Serialize + DeserializeOwned>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.gather(self.leads().then(work)).swap_remove(0).expect("rank 0 leads")
    }
}
