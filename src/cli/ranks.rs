//! Whether this process is one of several ranks, and joining the others if so.

use std::env;

use super::{exit::WRONG_USAGE, progress::say};
use crate::{
    engine::{Alone, Team},
    machine,
    options::Options,
};

/// The variables in which Open MPI, MPICH and `srun` give the number of ranks, a rank's own number, and the
/// ranks on its machine.
const LAUNCHERS: [[&str; 3]; 3] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_LOCAL_SIZE"],
    ["PMI_SIZE", "PMI_RANK", "MPI_LOCALNRANKS"],
    ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_NTASKS_PER_NODE"],
];

/// What the launcher says: the ranks, this one's number, and the ranks on this machine.
fn launch() -> [usize; 3] {
    let number = |name: &str| env::var(name).ok()?.parse().ok();
    let said = LAUNCHERS.iter().find_map(|&[size, rank, local]| {
        Some([number(size)?, number(rank).unwrap_or(0), number(local).unwrap_or(1)])
    });
    said.unwrap_or([1, 0, 1])
}

/// `options`, with defaults that leave the other ranks of this machine their cores and memory.
pub fn with_fair_defaults(mut options: Options) -> Options {
    let [.., local] = launch();
    if local > 1 {
        // SAFETY: the call takes no pointer.
        let online = usize::try_from(unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).unwrap_or(1);
        options.threads.get_or_insert((online / local).clamp(1, machine::cores()));
        options.max_memory.get_or_insert(machine::default_memory(local));
    }
    options
}

#[cfg(feature = "mpi")]
fn join_world(size: usize) -> Result<Box<dyn Team>, &'static str> {
    match crate::engine::World::join() {
        Some(world) if world.size() == size => Ok(Box::new(world)),
        Some(_) => {
            Err("its MPI library does not see the others; use that library's mpirun, or srun --mpi=pmix")
        }
        None => Err("its MPI library does not support threads; build with one that does"),
    }
}

#[cfg(not(feature = "mpi"))]
fn join_world(_size: usize) -> Result<Box<dyn Team>, &'static str> {
    Err(
        "it was built without MPI, so each would do all the work; start one process, or build with --features mpi",
    )
}

/// The team of this process, or the exit code if it cannot have one.
pub fn join() -> Result<Box<dyn Team>, u8> {
    let [size, rank, _] = launch();
    if size <= 1 {
        return Ok(Box::new(Alone));
    }
    // A rank that unwound would wait for the others in MPI_Finalize, while they waited for it.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::abort()
    }));
    join_world(size).map_err(|why| {
        if rank == 0 {
            say(&format!("error: sawmill was started as {size} ranks, but {why}"));
        } else {
            // The launcher kills all ranks when one fails, and rank 0 must have spoken by then.
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        WRONG_USAGE
    })
}
