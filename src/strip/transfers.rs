//! A job's stages, as lists of which one adds to which.

use super::{
    job::{Job, Mark},
    lattice::Grid,
    stage::{Feed, Stage, StageSet, stages_of},
    stub::WITH_STUB,
    sums::{Transfer, Transfers},
};

/// Several drifts are taken at once only with weights up to this, and with so many transfers into a stage.
const LARGEST_JOINT_WEIGHT: u32 = 256;
const MOST_GAINS: usize = 3;

/// All transfers of one job.
#[derive(Hash)]
pub(super) struct JobTransfers {
    /// For each site of the grid, what an end there brings about.
    pub feeds: Vec<Transfers>,
    /// What one drift does, what two do, and so on. There is none if no stage drifts.
    pub drifts: Vec<Transfers>,
    /// What turning a state upside down does. It leaves out the ordered stages.
    pub mirror: Transfers,
    /// What leaves a cell once a stub is placed.
    pub branch: Transfers,
    pub ordered: StageSet,
    pub fleeting: StageSet,
    /// For each stage, the bits of its largest weight.
    pub weight_bits: Vec<u32>,
}

/// The stage that each one is upside down. Stages are fed by earlier ones only.
fn images(grid: Grid, stages: &[Stage]) -> Vec<usize> {
    let flipped_site = |(row, column)| grid.number(grid.width - row, grid.flipped_column(column));
    let mut images: Vec<usize> = Vec::new();
    for (own, stage) in stages.iter().enumerate() {
        let flipped = |feed: &Feed| Feed {
            from: images[feed.from],
            weights: grid.sites().map(|site| feed.weights[flipped_site(site)]).collect(),
        };
        let is_image = |&other: &usize| {
            let other = &stages[other];
            other.feeds.len() == stage.feeds.len()
                && other.drift.len() == stage.drift.len()
                && stage.feeds.iter().all(|feed| other.feeds.contains(&flipped(feed)))
                && stage.drift.iter().all(|&(from, factor)| other.drift.contains(&(images[from], factor)))
        };
        let image = if stage.is_ordered {
            Some(own)
        } else {
            std::iter::once(own).chain(0..stages.len()).find(is_image)
        };
        images.push(image.expect("a mirrored job has the image of each stage"));
    }
    images
}

/// For each stage, those that it gains from and their weights.
type Gains = Vec<Vec<(usize, u16)>>;

/// The gains of one drift after the `earlier` ones, if one sum can still take them.
fn one_more(job: &Job, earlier: &Gains) -> Option<Gains> {
    let of_stage = |(stage, own): (&Stage, &Vec<(usize, u16)>)| {
        let mut weights = vec![0; earlier.len()];
        own.iter().chain(&stage.drift).for_each(|&(from, weight)| weights[from] += u32::from(weight));
        for &(through, factor) in &stage.drift {
            earlier[through]
                .iter()
                .for_each(|&(from, weight)| weights[from] += u32::from(factor) * u32::from(weight));
        }
        let gains = weights.into_iter().enumerate().filter(|&(_, weight)| weight > 0);
        let gains =
            gains.map(|(from, weight)| (weight <= LARGEST_JOINT_WEIGHT).then_some((from, weight as u16)));
        gains.collect::<Option<Vec<_>>>().filter(|gains| gains.len() <= MOST_GAINS)
    };
    job.stages.iter().zip(earlier).map(of_stage).collect()
}

fn drifts(job: &Job) -> Vec<Transfers> {
    let once: Gains = job.stages.iter().map(|stage| stage.drift.clone()).collect();
    let first = once.iter().any(|gains| !gains.is_empty()).then_some(once);
    let most = if job.mark == Mark::Area { job.grid.width } else { 1 };
    std::iter::successors(first, |earlier| one_more(job, earlier)).take(most).map(list).collect()
}

fn list(gains: Gains) -> Transfers {
    let into = |(to, given): (usize, Vec<(usize, u16)>)| {
        given.into_iter().map(move |(from, weight)| Transfer { from: from as u8, to: to as u8, weight })
    };
    gains.into_iter().enumerate().flat_map(into).filter(|transfer| transfer.weight > 0).collect()
}

impl JobTransfers {
    pub fn of(job: &Job) -> Self {
        assert!(
            job.stages.len() <= StageSet::BITS as usize,
            "the limits of every series keep its stages few"
        );
        let feeds_at = |site: usize| {
            let gains =
                |stage: &Stage| stage.feeds.iter().map(|feed| (feed.from, feed.weights[site])).collect();
            list(job.stages.iter().map(gains).collect())
        };
        let (feeds, drifts) = ((0..job.grid.sites().count()).map(feeds_at).collect::<Vec<_>>(), drifts(job));
        let mut weight_bits = vec![0; job.stages.len()];
        for &Transfer { from, weight, .. } in
            feeds.iter().chain(&drifts).flat_map(|transfers| &transfers.list)
        {
            let bits = &mut weight_bits[usize::from(from)];
            *bits = weight.next_power_of_two().ilog2().max(*bits);
        }
        let images = if job.is_mirrored { images(job.grid, &job.stages) } else { Vec::new() };
        let unordered = images.into_iter().enumerate().filter(|&(to, _)| !job.stages[to].is_ordered);
        let mirror =
            unordered.map(|(to, from)| Transfer { from: from as u8, to: to as u8, weight: 1 }).collect();
        let (ordered, fleeting) =
            (job.stages_where(|stage| stage.is_ordered), job.stages_where(|stage| stage.is_fleeting));
        let with_stub = stages_of(if job.stub().is_some() { WITH_STUB } else { 0 });
        let branch =
            with_stub.map(|stage| Transfer { from: stage as u8, to: stage as u8, weight: 1 }).collect();
        Self { feeds, drifts, mirror, branch, ordered, fleeting, weight_bits }
    }

    #[cfg(test)]
    pub fn expose(&mut self) {
        let all = self
            .feeds
            .iter_mut()
            .chain(&mut self.drifts)
            .chain([&mut self.mirror])
            .flat_map(|transfers| &mut transfers.list);
        let mut weights: Vec<&mut u16> = all.map(|transfer| &mut transfer.weight).collect();
        crate::faults::expose_one(crate::faults::Target::Transfers, &mut weights);
    }
}
