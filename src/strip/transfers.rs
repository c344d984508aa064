//! A job's stages, as lists of which one adds to which.

use super::{
    job::Job,
    lattice::Grid,
    stage::{Feed, Stage, StageSet, stages_of},
    stub::WITH_STUB,
    sums::{Transfer, Transfers},
};

/// All transfers of one job.
#[derive(Hash)]
pub(super) struct JobTransfers {
    /// For each site of the grid, what an end there brings about.
    pub feeds: Vec<Transfers>,
    /// What the end of a column does.
    pub drift: Transfers,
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

/// From the stages and weights that each stage is `given`.
fn list(job: &Job, given: impl Fn(&Stage) -> Vec<(usize, u16)>) -> Transfers {
    let into = |(to, stage)| {
        given(stage).into_iter().map(move |(from, weight)| Transfer {
            from: from as u8,
            to: to as u8,
            weight,
        })
    };
    job.stages.iter().enumerate().flat_map(into).filter(|transfer| transfer.weight > 0).collect()
}

impl JobTransfers {
    pub fn of(job: &Job) -> Self {
        assert!(
            job.stages.len() <= StageSet::BITS as usize,
            "the limits of every series keep its stages few"
        );
        let feeds_at = |site: usize| {
            list(job, |stage| stage.feeds.iter().map(|feed| (feed.from, feed.weights[site])).collect())
        };
        let (feeds, drift) = (
            (0..job.grid.sites().count()).map(feeds_at).collect::<Vec<_>>(),
            list(job, |stage| stage.drift.clone()),
        );
        let mut weight_bits = vec![0; job.stages.len()];
        for &Transfer { from, weight, .. } in
            feeds.iter().chain([&drift]).flat_map(|transfers| &transfers.list)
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
        Self { feeds, drift, mirror, branch, ordered, fleeting, weight_bits }
    }

    #[cfg(test)]
    pub fn expose(&mut self) {
        let all = self
            .feeds
            .iter_mut()
            .chain([&mut self.drift, &mut self.mirror])
            .flat_map(|transfers| &mut transfers.list);
        let mut weights: Vec<&mut u16> = all.map(|transfer| &mut transfer.weight).collect();
        crate::faults::expose_one(crate::faults::Target::Transfers, &mut weights);
    }
}
