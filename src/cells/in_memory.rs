//! A job from its start to its end, on this thread and with no file.

use serde::{Deserialize, Serialize};

use super::{Kernel, Workspace};
use crate::{
    engine::{Alone, MAX_SITES, SweepSettings, Sweeps},
    error::Result,
    machine,
    store::{Findings, Pages, SpillArea},
    strip::{Job, Rules, WordTables},
};

/// What one sweep really cost.
#[derive(Serialize, Deserialize)]
pub struct MeasuredSweep {
    /// The stored bytes that entered it, and the most of those with the same gaps.
    pub input: f64,
    pub heaviest: f64,
    /// Of the processor.
    pub seconds: f64,
}

/// One thread and its memory, for small jobs that need no run around them.
pub struct InMemory {
    area: SpillArea,
    tables: WordTables,
    workspace: Workspace,
}

impl InMemory {
    /// The jobs must stay within the `pages`. Then no file is made.
    pub fn new(arena: u64, pages: u64, kernel: Kernel) -> Result<Self> {
        let area = SpillArea::scratch(&std::env::temp_dir(), Pages::new(pages));
        Ok(Self { area, tables: WordTables::default(), workspace: Workspace::new(arena, kernel)? })
    }

    /// Runs `job`, and tells `note` of each sweep.
    pub fn run(&mut self, job: &Job, mut note: impl FnMut(MeasuredSweep)) -> Result<Findings> {
        let rules = Rules::new(job, &self.tables);
        let settings = SweepSettings {
            team: &Alone,
            area: &self.area,
            sites_per_phase: MAX_SITES,
            extent_bytes: 64 << 10,
            max_extents: usize::MAX,
            should_stop: &|| false,
        };
        let mut sweeps = Sweeps::new(&rules, settings, vec![self.workspace.bench(&rules)], 0);
        sweeps.seed()?;
        while !sweeps.is_finished() {
            let (input, heaviest) = (sweeps.input_bytes() as f64, sweeps.heaviest_input_bytes() as f64);
            let began = machine::thread_time();
            sweeps.sweep(&|_| ())?;
            note(MeasuredSweep { input, heaviest, seconds: (machine::thread_time() - began).as_secs_f64() });
        }
        sweeps.into_findings()
    }
}
