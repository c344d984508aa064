//! Between two columns: what becomes of the states that leave one, and how they enter the next.
//!
//! Most jobs look the same upside down. Of two tags that are each other's images, only the greater is then followed.
//! Within a tag that is its own image, one of each two patterns is stored, and read twice. An ordered stage is not its
//! own image, so it is stored for both.
//!
//! Where contacts are counted, a cell with no edge in the bottom row is read twice too: the second time with one contact
//! more, as the states that are about to touch that row.

use itertools::Itertools;

use super::{
    bounds::Place,
    job::Mark,
    lattice::Grid,
    rules::Rules,
    signature::Signature,
    stage::StageSet,
    stub::{Stub, WITH_STUB},
    sums::{Cell, Cells, Fault, Fed, Sum},
    table2::Move,
    tag::{Address, Gaps, Tag},
    tracks::bits,
};

/// What becomes of a cell at the end of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Dropped,
    /// No edge is occupied: the finished chains in it are results.
    Finished,
    /// These `stages` of it wait for a later `sweep`.
    Waits {
        sweep: usize,
        address: Address,
        stages: StageSet,
    },
}

/// Where the finished chains are in a cell that has no edge, and what they are.
pub struct Finish {
    /// The stages from this one on are the job's results.
    pub first_result: usize,
    /// The place of their word.
    pub word: usize,
    pub gaps: Gaps,
    /// Two ends on one site make no chain.
    pub fewest_bonds: usize,
    /// A tally supplies the images that have other gaps, but not those that only end in another column.
    pub counts_twice: bool,
}

impl Rules<'_> {
    /// The fate of the cell that leaves the column of `sweep` at the address `old`.
    pub fn exit(&self, sweep: usize, old: Address) -> Exit {
        if let Some(dense) = self.dense() {
            return self.dense_exit(dense, sweep, old);
        }
        let (caps, gaps) = (self.job.caps, old.tag.gaps);
        if old.pattern == 0 {
            let is_capped = (!caps.bottom || gaps.bottom > 0) && (!caps.top || gaps.top > 0);
            let is_counted = is_capped && self.job.stub().is_none_or(|stub| stub.is_complete(gaps));
            return if is_counted { Exit::Finished } else { Exit::Dropped };
        }
        self.wait(sweep, old, Stub::passed)
    }

    /// The part of the same `cell` that has a second fate, if it has any, and that fate: what has placed its stub in this column,
    /// or a copy that is to be compared.
    pub fn branch(
        &self,
        cells: &mut dyn Cells,
        sweep: usize,
        old: Address,
        cell: Cell,
    ) -> Result<Option<(Exit, Cell)>, Fault> {
        if self.job.counts_bridge_weights() {
            return self.earlier_copy(cells, sweep, old, cell);
        }
        let exit @ Exit::Waits { sweep, address, .. } = self.exit_of_branch(sweep, old) else {
            return Ok(None);
        };
        let fed = Fed { cell, lookup: None, transfers: &self.transfers.branch };
        Ok(Some((exit, cells.add(&self.waiting(sweep, address), &Sum { fed, ..Sum::default() })?)))
    }

    fn exit_of_branch(&self, sweep: usize, old: Address) -> Exit {
        let may_branch = self.job.stub().is_some() && old.tag.gaps.stub == 0 && old.pattern != 0;
        if may_branch { self.wait(sweep, old, Stub::placed) } else { Exit::Dropped }
    }

    /// Whether nothing of such a cell is needed.
    pub fn is_dropped(&self, sweep: usize, old: Address) -> bool {
        self.exit(sweep, old) == Exit::Dropped && self.exit_of_branch(sweep, old) == Exit::Dropped
    }

    /// For a cell that has an edge. If the job has a stub, its gaps are as that has them `afterwards`.
    fn wait(
        &self,
        sweep: usize,
        Address { tag: old, pattern, .. }: Address,
        afterwards: fn(Stub, Gaps, bool) -> Option<Gaps>,
    ) -> Exit {
        let (caps, Grid { lattice, width }, column) = (self.job.caps, self.job.grid, old.column());
        let (sweep, rows) =
            (sweep + pattern.count_ones() as usize, self.tracks.rows(column, pattern, self.tracks()));
        let growth = |is_counted: bool, row: usize| {
            u8::from(is_counted && rows >> row & 1 == 1) * lattice.gap_step(row, column)
        };
        let gaps = Gaps {
            bottom: old.gaps.bottom + growth(caps.bottom || self.job.counts_contacts(), 0),
            top: old.gaps.top + growth(caps.top, width),
            ..old.gaps
        };
        let gaps = self.job.stub().map_or(Some(gaps), |stub| afterwards(stub, gaps, rows >> width == 1));
        let Some(gaps) = gaps.filter(|&gaps| sweep <= self.job.limits.x + self.job.spared(gaps)) else {
            return Exit::Dropped;
        };
        let tag = Tag { gaps, column: ((column + 1) % lattice.columns()) as u8 };
        // Only if the image of the old tag was followed too does anything else stand for these states.
        let has_twin = self.job.is_mirrored && self.follows(self.flipped_tag(old));
        let stages = if has_twin && self.yields(tag, rows) {
            self.transfers.ordered
        } else {
            !self.transfers.fleeting
                & if self.job.stub().is_some() && gaps.stub == 0 { !WITH_STUB } else { StageSet::MAX }
        };
        let address = Address { tag, pattern: self.tracks.pattern(tag.column(), rows), rising: false };
        if stages == 0 { Exit::Dropped } else { Exit::Waits { sweep, address, stages } }
    }

    /// `cell` as it waits for `sweep` at `address`: with what its stages gain by a column. Takes it over.
    pub fn drifted(
        &self,
        cells: &mut dyn Cells,
        sweep: usize,
        address: Address,
        mut cell: Cell,
    ) -> Result<Cell, Fault> {
        if self.job.counts_bridge_weights() {
            return self.with_images(cells, sweep, address, cell);
        }
        let drifts = &self.transfers.drifts;
        if drifts.is_empty() {
            return Ok(cell);
        }
        let place = self.waiting(sweep, address);
        // A ring encloses the cells from its first edge to its second, from the third to the fourth, and so on.
        let enclosed = || bits(place.pattern).tuples().map(|(lower, upper)| upper - lower).sum();
        let times = if self.job.mark == Mark::Area { enclosed() } else { 1 };
        for done in (0..times).step_by(drifts.len()) {
            let fed = Fed { cell, lookup: None, transfers: &drifts[drifts.len().min(times - done) - 1] };
            cell = cells
                .add(&place, &Sum { kept: cell, fed, ..Sum::default() })
                .inspect(|_| cells.release(&[cell]))?;
        }
        Ok(cell)
    }

    /// For a cell that is [`Exit::Finished`] with this `tag`.
    pub fn finish(&self, tag: Tag) -> Finish {
        Finish {
            first_result: self.stages() - self.job.results(),
            word: self.tables.words(0, 0).number(Signature::EMPTY) as usize - 1,
            gaps: tag.gaps,
            fewest_bonds: usize::from(!self.job.counts_half_turns()),
            counts_twice: tag.gaps.bottom == tag.gaps.top && !self.follows(self.flipped_tag(tag)),
        }
    }

    /// The tag under which cells that wait with `tag` may be read a second time.
    pub fn second_tag(&self, tag: Tag) -> Option<Tag> {
        if self.job.counts_contacts() {
            return Some(Tag { gaps: Gaps { bottom: tag.gaps.bottom + 1, ..tag.gaps }, ..tag });
        }
        Some(self.flipped_tag(tag)).filter(|&image| self.job.is_mirrored && self.follows(image))
    }

    /// Where the cell that waits at `address` is read a second time, if it is.
    pub fn second_reading(&self, address: Address) -> Option<Address> {
        let tag = self.second_tag(address.tag)?;
        if self.job.counts_contacts() {
            return (address.pattern & 1 == 0).then_some(Address { tag, rising: true, ..address });
        }
        let rows = self.tracks.rows(address.tag.column(), address.pattern, 0);
        let image =
            Address { tag, pattern: self.tracks.pattern(tag.column(), self.flipped(rows)), rising: false };
        let is_only_ordered = self.transfers.ordered != 0 && self.yields(address.tag, rows);
        (image != address && !is_only_ordered).then_some(image)
    }

    /// The cell that enters `sweep` at `address`, from the one that waited there and the `second` reading of another.
    /// Takes them over.
    pub fn enter(
        &self,
        cells: &mut dyn Cells,
        sweep: usize,
        address: Address,
        [own, second]: [Cell; 2],
    ) -> Result<Cell, Fault> {
        if self.job.counts_contacts() {
            return Ok(second);
        }
        let fed = Fed { cell: second, lookup: Some((Move::Flip, 0)), transfers: &self.transfers.mirror };
        let cell = cells.add(&self.waiting(sweep, address), &Sum { kept: own, fed, ..Sum::default() })?;
        cells.release(&[own, second]);
        Ok(cell)
    }

    pub(super) fn waiting(&self, sweep: usize, Address { tag, pattern, .. }: Address) -> Place {
        Place { sweep, tag, pattern: self.tracks.rows(tag.column(), pattern, 0), row: 0 }
    }

    fn flipped_tag(&self, tag: Tag) -> Tag {
        Tag { gaps: tag.gaps.flipped(), column: self.job.grid.flipped_column(tag.column()) as u8 }
    }

    /// Whether the cells that wait with `tag` go through a column as they are. If not, only their images do.
    pub fn follows(&self, tag: Tag) -> bool {
        !self.job.is_mirrored || self.transfers.ordered != 0 || tag >= self.flipped_tag(tag)
    }

    /// Whether the image of the cell with `tag` and edges in these `rows` is stored in its place.
    fn yields(&self, tag: Tag, rows: u64) -> bool {
        let image = self.flipped_tag(tag);
        tag < image || tag == image && self.yields_below(rows, self.job.grid.width + 1)
    }
}
