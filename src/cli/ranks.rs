//! Whether this process is one of several ranks, and joining the others if so.

use std::env;

use crate::{
    engine::{Alone, Team},
    error::{Error, Result},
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

fn number(variable: &str) -> Option<usize> {
    env::var(variable).ok()?.parse().ok()
}

/// What the launcher says: the ranks, and this one's number.
fn launch() -> (usize, usize) {
    LAUNCHERS
        .iter()
        .find_map(|&[size, rank, _]| Some((number(size)?, number(rank).unwrap_or(0))))
        .unwrap_or((1, 0))
}

/// Whether a launcher that this build can work with has started this process as a rank but the first.
pub fn is_follower() -> bool {
    cfg!(feature = "mpi") && launch().1 > 0
}

/// The tasks on `node`, from a list of Slurm's such as `2(x3),1`.
fn tasks_on(node: usize, list: &str) -> Option<usize> {
    let nodes = |item: &str| {
        let (tasks, times) = item.trim_end_matches(')').split_once("(x").unwrap_or((item, "1"));
        std::iter::repeat_n(tasks.parse().ok(), times.parse().unwrap_or(1))
    };
    list.split(',').flat_map(nodes).nth(node)?
}

/// How many ranks share this machine.
pub fn on_this_machine() -> usize {
    let [open_mpi, mpich, asked_of_slurm] = LAUNCHERS.map(|[.., local]| number(local));
    let given_by_slurm =
        || tasks_on(number("SLURM_NODEID").unwrap_or(0), &env::var("SLURM_STEP_TASKS_PER_NODE").ok()?);
    open_mpi.or(mpich).or_else(given_by_slurm).or(asked_of_slurm).unwrap_or(1).max(1)
}

/// `options`, with defaults that leave each of the `local` ranks of this machine its cores and memory.
pub fn with_fair_defaults(mut options: Options, local: usize) -> Options {
    if local > 1 {
        // SAFETY: the call takes no pointer.
        let online = usize::try_from(unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).unwrap_or(1);
        options.threads.get_or_insert((online / local).clamp(1, machine::cores()));
        options.max_memory.get_or_insert(machine::default_memory(local));
    }
    options
}

#[cfg(feature = "mpi")]
fn join_world(size: usize) -> std::result::Result<Box<dyn Team>, &'static str> {
    match crate::engine::World::join() {
        Some(world) if world.size() == size => Ok(Box::new(world)),
        Some(_) => {
            Err("its MPI library does not see the others; use that library's mpirun, or srun --mpi=pmix")
        }
        None => Err("its MPI library does not support threads; build with one that does"),
    }
}

#[cfg(not(feature = "mpi"))]
fn join_world(_size: usize) -> std::result::Result<Box<dyn Team>, &'static str> {
    Err("it was built without MPI, so each would do all the work; build with --features mpi")
}

/// The team of this process.
pub fn join(alone: bool) -> Result<Box<dyn Team>> {
    let (size, rank) = launch();
    if size <= 1 || alone {
        return Ok(Box::new(Alone));
    }
    // A rank that unwound would wait for the others in MPI_Finalize, while they waited for it.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::abort()
    }));
    join_world(size).map_err(|why| {
        if rank > 0 {
            // The launcher kills all ranks when one fails, and rank 0 must have spoken by then.
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        let message = format!("sawmill was started as {size} ranks, but {why}");
        Error::usage(message).and("If this is the only process, as in a shell from srun --pty, add --alone")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurms_lists_of_tasks_are_read() {
        assert_eq!([0, 2, 3, 4].map(|node| tasks_on(node, "2(x3),1")), [Some(2), Some(2), Some(1), None]);
        assert_eq!((tasks_on(0, "8"), tasks_on(0, "")), (Some(8), None));
    }
}
