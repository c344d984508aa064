//! What a job will cost, from the numbers of states.
//!
//! The states of each sweep, number of edges and number of ends are counted exactly, as in table 1. What
//! pruning leaves of them is estimated from the bonds that a typical state has spent and still needs.

use std::collections::HashMap;

use itertools::Itertools;

use super::{
    budget::Budget,
    dense::DenseModel,
    fitted::{AlgebraModel, Fitted, JobModel},
    largest,
};
use crate::{
    algebra::{AlgebraPart, AlgebraSize},
    cells::LIMB_BITS,
    strip::{Job, Kin, Mark, Stage, Stub, census},
};

/// The work of a sweep that has no states.
const EMPTY_SWEEP_SECONDS: f64 = 2e-5;

/// The work of an algebra that has nothing to do.
const EMPTY_ALGEBRA_SECONDS: f64 = 1e-3;

/// The bytes of a sheet's header, with its share of the cell's.
const SHEET_BYTES: f64 = 10.0;

/// Half the sheets have a second limb once their top coefficients have this many bits, give or take the next.
const SECOND_LIMB_BITS: (f64, f64) = (80.0, 6.0);

/// The rows of the strip that the work of a site is given for.
const USUAL_ROWS: f64 = 12.0;

/// The cells that a ring has enclosed, for each of its horizontal bonds and each row of its strip.
const AREA_SHARE: f64 = 0.12;

/// A group of one site of a dense job, over its largest cell.
const DENSE_GROUP: f64 = 8.0;

/// A job, with its estimated cost.
#[derive(Clone, Debug)]
pub struct PlannedJob {
    pub job: Job,
    pub cost: JobCost,
    /// The most sites in a phase, if that is not as for the whole plan.
    pub sites: Option<usize>,
    /// The same for how the memory is divided while all threads share it.
    pub budget: Option<Budget>,
}

impl From<Job> for PlannedJob {
    fn from(job: Job) -> Self {
        let by_model = || JobModel::of(&job.family).job_cost(&job);
        Self {
            cost: job.dense().map_or_else(by_model, |dense| DenseModel { job: &job, dense }.into()),
            job,
            sites: None,
            budget: None,
        }
    }
}

/// The jobs of one request that have been estimated. Near splits share most of theirs.
#[derive(Default)]
pub struct Estimates(HashMap<String, Vec<PlannedJob>>);

impl Estimates {
    pub fn of(&mut self, job: Job) -> PlannedJob {
        let namesakes = self.0.entry(job.name.clone()).or_default();
        namesakes.iter().find(|known| known.job == job).cloned().unwrap_or_else(|| {
            namesakes.push(job.into());
            namesakes[namesakes.len() - 1].clone()
        })
    }
}

/// What one sweep of a job will cost.
#[derive(Clone, Debug, Default)]
pub struct SweepCost {
    /// The bytes of the states that enter it.
    pub input: f64,
    /// The same as they are stored, where a state may stand for its image.
    pub stored: f64,
    /// The most of those that enter with one tag.
    pub heaviest: f64,
    /// The bytes of all states that wait when it ends.
    pub waiting: f64,
    pub work: f64,
}

/// What a job costs whatever the budget.
#[derive(Clone, Debug)]
pub struct JobCost {
    pub sweeps: Vec<SweepCost>,
    /// Bounds on the bytes of a cell in an arena, and on those of a group of one site.
    pub largest_cell: f64,
    pub largest_group: f64,
}

/// The states of a job that have given numbers of edges and of ends still to place.
struct StateKind {
    edges: f64,
    placed_ends: f64,
    words: f64,
    patterns: f64,
    channels: f64,
    /// Those that share their windows count as one.
    sheets: f64,
    /// The share of the channels that is stored between columns.
    stored_share: f64,
    /// The horizontal bonds that a typical one still needs.
    detours: f64,
    /// The vertical bonds that it has spent at the least, and still needs.
    vertical: f64,
}

/// What the states of one kind and one choice of gaps come to in one sweep.
struct Load {
    bytes: f64,
    work: f64,
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// `x.max(0)`, rounded off.
fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

/// The stages that are `chosen` and wait between columns. One with both parities of y counts twice.
fn channels(job: &Job, kins: &[Kin], chosen: impl Fn(&Stage) -> bool) -> f64 {
    let waiting = job.stages.iter().zip(kins).filter(|(stage, _)| chosen(stage) && !stage.is_fleeting);
    waiting.map(|(_, kin)| 1.0 + f64::from(kin.has_both_parities)).sum()
}

/// How many bits longer than the counts all stages are on average, after so many horizontal bonds `x`.
fn area_bits(job: &Job, x: f64) -> f64 {
    let (area, stages) = (AREA_SHARE * x * (job.grid.width as f64 + 1.0), job.stages.len());
    let moments = (0..stages).filter(|_| job.mark == Mark::Area);
    moments.map(|moment| census::binomial_bits(area, moment)).sum::<f64>() / stages as f64
}

impl JobModel {
    pub fn job_cost(&self, job: &Job) -> JobCost {
        let last = job.last_sweep();
        let mut sweeps = vec![SweepCost { work: EMPTY_SWEEP_SECONDS, ..SweepCost::default() }; last + 1];
        let (heaviest_share, kins) = (if job.has_many_tags() { self.heaviest_gaps } else { 1.0 }, job.kins());
        for (edges, ends) in itertools::iproduct!(1..=job.max_edges().min(job.tracks()), 0..=2) {
            let Some(kind) = self.state_kind(job, &kins, edges, ends) else { continue };
            // Before an end is placed, every column has an even number of edges.
            for sweep in (edges..=last).filter(|sweep| kind.placed_ends > 0.0 || sweep % 2 == 0) {
                let (load, gaps) = (self.load(job, &kind, sweep), self.gap_choices(job, &kind, sweep));
                let stored = gaps * load.bytes * kind.stored_share;
                sweeps[sweep].heaviest += heaviest_share * load.bytes;
                sweeps[sweep].input += gaps * load.bytes;
                sweeps[sweep].stored += stored;
                // A column turns one stream into another, so a state costs as much to make as to take further.
                [sweep - edges, sweep].into_iter().for_each(|at| sweeps[at].work += gaps * load.work / 2.0);
                sweeps[sweep - edges..sweep].iter_mut().for_each(|before| before.waiting += stored);
            }
        }
        let [largest_cell, largest_group] = largest::cell_and_group(job, &kins);
        JobCost { sweeps, largest_cell, largest_group }
    }

    /// `None` if the job has no such states.
    fn state_kind(&self, job: &Job, kins: &[Kin], edges: usize, ends: usize) -> Option<StateKind> {
        let words = census::words(edges, ends) as f64;
        let ordered = channels(job, kins, |stage| stage.ends == ends && stage.is_ordered);
        let channels = channels(job, kins, |stage| stage.ends == ends);
        let own = job.stages.iter().zip(kins).filter(|(stage, _)| stage.ends == ends && !stage.is_fleeting);
        let sheets = own.map(|(_, kin)| kin.stages).unique().count() as f64;
        if words * channels == 0.0 {
            return None;
        }
        let is_halved = job.is_mirrored && !job.has_caps();
        // Where the mirror swaps the two kinds of column, one of them may not be followed at all.
        let has_one_column =
            is_halved && job.grid.mirror_swaps_columns() && !job.stages.iter().any(|stage| stage.is_ordered);
        let columns = job.exits().skip(usize::from(has_one_column));
        let patterns = columns.map(|exits| census::binomial(exits, edges) as f64).sum();
        let stored_share =
            if is_halved && !has_one_column { (channels + ordered) / (2.0 * channels) } else { 1.0 };
        let (edges, feet) = (edges as f64, (edges - ends) as f64);
        let placed_ends = if job.counts_rings() { 0.0 } else { (2 - ends) as f64 };
        let spacing = (job.grid.width as f64 + 2.0) / (edges + 1.0);
        let rises = self.nested_rise * feet.powf(1.5)
            + self.edge_rise * (edges - placed_ends).max(0.0)
            + self.cap_rise * job.caps.count() as f64;
        let detours = self.detour_scale * (feet - 1.0).max(0.0).powf(1.5);
        Some(StateKind {
            edges,
            placed_ends,
            words,
            patterns,
            channels,
            sheets,
            stored_share,
            detours,
            vertical: spacing * rises,
        })
    }

    fn gap_choices(&self, job: &Job, kind: &StateKind, sweep: usize) -> f64 {
        let bonds = (sweep as f64 - self.gap_delay * kind.edges).max(0.0);
        let lengths = 1.0 + self.gap_rate * bonds / kind.edges.powf(self.gap_crowding);
        let unfolded = if job.is_mirrored { 1.0 } else { 2.0 };
        let share = if job.tag_numbers() > 1 { self.two_gap_share * unfolded } else { 1.0 };
        share * lengths.powi(job.tag_numbers() as i32)
    }

    fn load(&self, job: &Job, kind: &StateKind, sweep: usize) -> Load {
        let (x, rows) = (sweep as f64, job.grid.width as f64 + 1.0);
        // Few stubs are so far under their caps that they are spared all that they can be.
        let spared = (job.last_sweep() - job.limits.x) as f64 / 4.0;
        let (max_x, max_y) = (job.limits.x as f64 + spared, job.limits.y as f64);
        let steps_left = job.limits.steps as f64 + spared - x;

        let reached = logistic((x - self.onset * kind.edges.powf(1.5)) / (self.onset_spread * kind.edges));
        let can_end = logistic((max_x - x - kind.detours + 1.0) / (self.ending_spread * kind.edges));
        let cells = self.sheet_share * kind.patterns * reached * can_end;

        let spread = self.rise_spread * rows.sqrt();
        let room = (max_y.min(steps_left - self.detour_weight * kind.detours) - kind.vertical
            + self.rise_allowance)
            / spread;
        let (alive, degrees) = (logistic(room), spread * softplus(room) / 2.0);

        let bonds = x + max_y.min(steps_left) - self.bits_per_rise * kind.vertical;
        let growing = self.bits_per_bond * bonds - self.bits_per_row * rows - self.bits_per_edge * kind.edges;
        let bits = self.bits_base + 4.0 * softplus(growing / 4.0) + area_bits(job, x);
        let second_limb = logistic((bits - SECOND_LIMB_BITS.0) / SECOND_LIMB_BITS.1);
        let limbs = 1.0 + second_limb + (bits / f64::from(LIMB_BITS) - 2.0).max(0.0);

        // A word has a flag, and if it is alive a window and its coefficients.
        let coefficients = kind.words * kind.channels * degrees;
        let sheet_bytes = SHEET_BYTES + kind.words * (0.125 + alive);
        let sheet_nanoseconds = self.sheet_nanoseconds + kind.words * self.word_nanoseconds;
        let nanoseconds = kind.sheets * sheet_nanoseconds + coefficients * self.degree_nanoseconds;
        let sites = USUAL_ROWS * (rows / USUAL_ROWS).powf(self.row_power);
        Load {
            bytes: cells * (kind.sheets * sheet_bytes + coefficients * bits / 8.0),
            work: cells * sites * limbs * nanoseconds * 1e-9,
        }
    }
}

impl From<DenseModel<'_>> for JobCost {
    fn from(model: DenseModel) -> Self {
        let loads = (0..=model.job.last_sweep() + 1).map(|sweep| model.sweep(sweep));
        // A dense sweep keeps its input throughout, so that is what counts as `waiting`, and its output as `stored`.
        let sweep = |([waiting, input, work], [stored, ..]): ([f64; 3], [f64; 3])| SweepCost {
            input,
            stored,
            heaviest: input + model.headers(),
            waiting,
            work: EMPTY_SWEEP_SECONDS + work,
        };
        let largest_cell = model.largest_cell();
        Self {
            sweeps: loads.tuple_windows().map(sweep).collect(),
            largest_cell,
            largest_group: DENSE_GROUP * largest_cell,
        }
    }
}

impl AlgebraModel {
    /// It is mostly products of matrices over the gaps.
    pub fn work(&self, part: &AlgebraPart) -> f64 {
        let matrices = part.matrices.map_or(0.0, |(gap, slack)| {
            (gap as f64).powf(self.matrix_gap_power) * (slack as f64 + 2.0).powf(self.matrix_slack_power)
        });
        part.products
            * (self.series_picoseconds * 1e-12 * (part.steps as f64).powi(6)
                + self.matrix_nanoseconds * 1e-9 * matrices)
    }
}

/// Of one run of it.
pub fn algebra_work(size: &AlgebraSize) -> f64 {
    EMPTY_ALGEBRA_SECONDS
        + size.parts.iter().map(|part| AlgebraModel::of(&part.family).work(part)).sum::<f64>()
}

impl JobCost {
    /// If all its states were larger by this `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let scaled = |&SweepCost { input, stored, heaviest, waiting, work }: &SweepCost| {
            let [input, stored, heaviest, waiting] =
                [input, stored, heaviest, waiting].map(|bytes| factor * bytes);
            SweepCost { input, stored, heaviest, waiting, work }
        };
        Self { sweeps: self.sweeps.iter().map(scaled).collect(), ..*self }
    }

    /// The size of its states over their estimate, if so many `bytes` wait before `sweep`. The first sweeps say little.
    pub fn size_by(&self, sweep: usize, bytes: f64) -> f64 {
        let expected = sweep.checked_sub(1).map_or(0.0, |before| self.sweeps[before].waiting);
        let floor = 1.0 + self.peak_waiting() / 10.0;
        (bytes + floor) / (expected + floor)
    }

    pub fn work(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.work).sum()
    }

    /// The work of the first `sweeps` sweeps, the last perhaps in part.
    pub fn work_before(&self, sweeps: f64) -> f64 {
        self.sweeps
            .iter()
            .zip(0..)
            .map(|(sweep, x)| sweep.work * (sweeps - f64::from(x)).clamp(0.0, 1.0))
            .sum()
    }

    pub fn peak_waiting(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.waiting).fold(0.0, f64::max)
    }

    pub fn peak_stored(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.stored).fold(0.0, f64::max)
    }

    /// The most bytes that enter a sweep with one tag.
    pub fn heaviest(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.heaviest).fold(0.0, f64::max)
    }

    /// The most bytes that enter a sweep.
    pub fn peak_input(&self) -> f64 {
        self.sweeps.iter().map(|sweep| sweep.input).fold(0.0, f64::max)
    }
}

/// How many terms the result of `job` has, at the most.
pub fn terms(job: &Job) -> f64 {
    if let Some(dense) = job.dense() {
        return DenseModel { job, dense }.terms();
    }
    let (x, y) = (job.limits.x as f64 + 1.0, job.limits.y as f64 + 1.0);
    // A ring has two horizontal bonds for each of a gap's, and even x and y.
    let (x, y) = if job.counts_rings() { (x / 2.0, y * 0.8) } else { (x, y) };
    let gaps = match (job.tag_numbers(), job.stub()) {
        (numbers, Some(stub)) => {
            let limbs = 1.0 + (job.limits.steps as f64 / 40.0 - 1.4).clamp(0.0, 1.0);
            let sides = if stub == Stub::Beside { 1.0 } else { 0.5 };
            limbs * sides * if numbers == 2 { x * x / 6.0 } else { x * x * x / 28.0 }
        }
        (0, _) => (1.0 + job.limits.steps as f64 / 80.0).ceil(),
        (1, _) => x / 2.5,
        _ => x * x / 9.0,
    };
    let limbs = 1.0 + area_bits(job, job.limits.x as f64) / f64::from(LIMB_BITS);
    (x * y).min((job.limits.steps as f64 + 2.0).powi(2) / 2.0) * gaps * limbs * job.results() as f64
}
