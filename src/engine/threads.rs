//! Running a phase on as many threads as there are workers.

use rayon::prelude::*;

use super::{
    phase::{Halt, Phase, PhaseOutput},
    worker::Worker,
};

/// Runs the tasks. The outlets gain nothing until the caller indexes the outputs, so a phase that halts
/// leaves no trace in them.
pub fn run(phase: &Phase, workers: &mut [Worker]) -> Result<Vec<PhaseOutput>, Halt> {
    let threads = workers.len();
    let outputs = if threads == 1 || phase.input.tasks.len() <= 1 {
        vec![serve(phase, &mut workers[0], 0, 1)]
    } else {
        let lanes = workers.par_iter_mut().with_max_len(1).enumerate();
        lanes.map(|(lane, worker)| serve(phase, worker, lane, threads)).collect()
    };
    phase.take_halt().map_or(Ok(outputs), Err)
}

fn serve(phase: &Phase, worker: &mut Worker, lane: usize, threads: usize) -> PhaseOutput {
    let mut output = PhaseOutput { extents: vec![Vec::new(); phase.outlets.len()], ..PhaseOutput::default() };
    while let Some(number) = phase.take_task(threads) {
        if let Err(reason) = worker.work(phase, number, lane, &mut output) {
            phase.halt(reason);
            break;
        }
        phase.note_written(number);
    }
    output
}
