//! The ranks that share a job. A lone process is a team of one, so there is one path through the engine.
//!
//! Every call here is collective: all ranks make the same calls in the same order. So a rank never returns
//! early with an error of its own. It first passes the error to [`agree`](dyn Team::agree).

use serde::{Serialize, de::DeserializeOwned};

use crate::{
    error::{ErrorKind, Result},
    store::envelope,
};

/// How ranks pass bytes to each other.
pub trait Team: Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// The `bytes` of every rank, in order.
    fn gather_bytes(&self, bytes: &[u8]) -> Vec<Vec<u8>>;
    /// Sends `bytes` to the rank `distance` above this one, and receives from the one as far below.
    fn pass_on(&self, distance: usize, bytes: &[u8], received: &mut Vec<u8>);
}

/// The team of one process.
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

    /// On rank 0, the `value` of every rank, in order. The others get none.
    pub fn gather_to_leader<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        let (mut values, mut own) = (Vec::new(), Some(value));
        values.extend(own.take_if(|_| self.leads()));
        for sender in 1..self.size() {
            values.extend(self.send(sender, 0, own.take_if(|_| self.rank() == sender)));
        }
        values
    }

    /// This rank's item of the `values` of rank 0, which has one for each.
    pub fn scatter<T: Serialize + DeserializeOwned>(&self, values: Vec<T>) -> T {
        let mut values = values.into_iter().filter(|_| self.leads());
        let mut own = values.next();
        for receiver in 1..self.size() {
            own = self.send(0, receiver, values.next()).or(own);
        }
        own.expect("rank 0 has a value for every rank")
    }

    /// Takes the `value` of rank `from` to rank `to`, where alone it is returned.
    fn send<T: Serialize + DeserializeOwned>(&self, from: usize, to: usize, value: Option<T>) -> Option<T> {
        let (mut bytes, mut received) = (Vec::new(), Vec::new());
        envelope::append(&value, &mut bytes);
        self.pass_on((to + self.size() - from) % self.size(), &bytes, &mut received);
        envelope::decode(&received).expect("all ranks run one program")
    }

    /// The `result` of this rank if all succeeded, and otherwise the same error on all of them.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        self.agree_on_all(result.map(Some)).map(|own| own.expect("every rank has a value"))
    }

    /// The same, but `None` on all ranks if any has that.
    pub fn agree_on_all<T>(&self, result: Result<Option<T>>) -> Result<Option<T>> {
        let outcomes = self.gather(result.as_ref().map(Option::is_some).map_err(Clone::clone));
        let all_have_one = outcomes.iter().all(|outcome| matches!(outcome, Ok(true)));
        let errors = outcomes.into_iter().map(Result::err).enumerate();
        // A stop may be the consequence of a failure elsewhere.
        let first = errors
            .filter_map(|(rank, error)| Some((rank, error?)))
            .min_by_key(|(_, error)| error.kind() == ErrorKind::Stopped);
        match first {
            Some((rank, error)) if rank > 0 && error.kind() != ErrorKind::Stopped => Err(error.on_rank(rank)),
            Some((_, error)) => Err(error),
            None => result.map(|own| own.filter(|_| all_have_one)),
        }
    }

    /// What `work` gives on rank 0, where alone it runs.
    pub fn led<T: Serialize + DeserializeOwned>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.gather(self.leads().then(work)).swap_remove(0).expect("rank 0 leads")
    }
}
