//! A team of MPI ranks.

use std::time::{Duration, Instant};

use mpi::{
    Count, Threading,
    datatype::PartitionMut,
    environment::Universe,
    topology::SimpleCommunicator,
    traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source},
};

use super::team::Team;

/// A rank that has waited this long for the others stops spinning.
const PATIENCE: Duration = Duration::from_millis(50);

/// MPI is finalised when this is dropped. It aborts all ranks if one of its calls fails.
pub struct World {
    _universe: Universe,
    rank: usize,
    size: usize,
}

impl World {
    /// `None` if this MPI cannot be called from one thread after another.
    pub fn join() -> Option<Self> {
        let (universe, threading) = mpi::initialize_with_threading(Threading::Serialized)?;
        let (rank, size) = (universe.world().rank() as usize, universe.world().size() as usize);
        (threading >= Threading::Serialized).then_some(Self { _universe: universe, rank, size })
    }
}

impl Team for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn gather_bytes(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let (world, began) = (SimpleCommunicator::world(), Instant::now());
        let mut barrier = world.immediate_barrier();
        while let Err(pending) = barrier.test() {
            barrier = pending;
            if began.elapsed() < PATIENCE {
                std::thread::yield_now()
            } else {
                std::thread::sleep(PATIENCE / 50)
            }
        }

        let mut lengths = vec![0_u64; self.size];
        world.all_gather_into(&(bytes.len() as u64), &mut lengths[..]);
        // MPI counts in 32 bits, so a large message goes in rounds.
        let round = Count::MAX as usize / self.size;
        let mut gathered = vec![Vec::new(); self.size];
        for start in (0..lengths.iter().copied().max().unwrap_or(0) as usize).step_by(round) {
            let counts: Vec<Count> =
                lengths.iter().map(|&len| (len as usize).saturating_sub(start).min(round) as Count).collect();
            let offsets: Vec<Count> =
                counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect();
            let mut all = vec![0_u8; counts.iter().sum::<Count>() as usize];
            let own = &bytes[start.min(bytes.len())..][..counts[self.rank] as usize];
            world.all_gather_varcount_into(
                own,
                &mut PartitionMut::new(&mut all[..], &counts[..], &offsets[..]),
            );
            for ((bytes, &offset), &count) in gathered.iter_mut().zip(&offsets).zip(&counts) {
                bytes.extend_from_slice(&all[offset as usize..][..count as usize]);
            }
        }
        gathered
    }

    fn pass_on(&self, distance: usize, bytes: &[u8], received: &mut Vec<u8>) {
        let world = SimpleCommunicator::world();
        let process = |rank: usize| world.process_at_rank((rank % self.size) as i32);
        mpi::request::scope(|scope| {
            let sending = process(self.rank + distance).immediate_send(scope, bytes);
            let (message, status) = process(self.rank + self.size - distance).matched_probe();
            received.resize(status.count(u8::equivalent_datatype()) as usize, 0);
            message.matched_receive_into(&mut received[..]);
            sending.wait();
        });
    }
}
