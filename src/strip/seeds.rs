//! The states that a job starts from.
//!
//! Chains and rings start from nothing, in any column of the grid. Half of a chain with half-turn symmetry starts at the middle, where the
//! cut is its own image and the other half is known to be the image of what is still to be counted.

use super::{
    rules::Rules,
    signature::{Label, Signature},
    tag::{Address, Tag},
};

/// Some words of one pattern, each with the count 1 in the job's first stage.
pub struct Seed {
    pub sweep: usize,
    pub address: Address,
    /// How many words there are, and the numbers of the chosen ones, in ascending order.
    pub words: usize,
    pub numbers: Vec<u32>,
}

/// Whether `word`, which has one end, makes a single chain with its own image on the other side of the cut.
fn meanders(word: Signature) -> bool {
    let across = |at: usize| word.len() - 1 - at;
    let end = (0..word.len()).find(|&at| word.label(at) == Label::End).expect("the word has an end");
    let (mut at, mut visited) = (end, 1);
    while across(at) != end {
        at = word.partner(across(word.partner(across(at))));
        visited += 2;
    }
    visited == word.len()
}

/// Without the arc whose lower foot is `at`, if there is one and it encloses nothing.
fn without_arc(word: Signature, at: usize) -> Option<Signature> {
    ((word.label(at), word.label(at + 1)) == (Label::Lower, Label::Upper)).then(|| word.remove(at).remove(at))
}

impl Rules<'_> {
    /// The track of the first site of `sweep`. If the middle bond is vertical, half a column is behind the start.
    pub fn first_track(&self, sweep: usize) -> usize {
        if sweep == 0 && self.has_vertical_middle() { self.tracks() / 2 } else { 0 }
    }

    fn has_vertical_middle(&self) -> bool {
        self.job.counts_half_turns() && self.job.grid.width % 2 == 1
    }

    /// Passes on every seed, until that fails.
    pub fn for_each_seed<E>(&self, mut sow: impl FnMut(Seed) -> Result<(), E>) -> Result<(), E> {
        let seed = |sweep, pattern, rising, edges, chosen: &[Signature]| {
            let words = self.words(edges, 0);
            let numbers = chosen.iter().map(|&word| words.number(word)).collect();
            Seed {
                sweep,
                address: Address { pattern, rising, ..Address::default() },
                words: words.len(),
                numbers,
            }
        };
        if let Some((pattern, word)) = self.dense().map(|dense| self.dense_seed(dense)) {
            return sow(seed(0, pattern, false, word.len(), &[word]));
        }
        if !self.job.counts_half_turns() {
            let tags =
                (0..self.job.grid.lattice.columns() as u8).map(|column| Tag { column, ..Tag::default() });
            return tags.filter(|&tag| self.follows(tag)).try_for_each(|tag| {
                sow(Seed {
                    address: Address { tag, ..Address::default() },
                    ..seed(0, 0, false, 0, &[Signature::WHOLE])
                })
            });
        }
        let half = self.tracks() / 2;
        for side_edges in 0..=half.min(self.job.limits.x) {
            let edges = 2 * side_edges + 1;
            let whole: Vec<_> = Signature::all(edges, 1).into_iter().filter(|&word| meanders(word)).collect();
            // A vertical middle bond and an edge from the left meet at the first site.
            let met: Vec<_> = whole
                .iter()
                .filter(|_| side_edges > 0)
                .filter_map(|&word| without_arc(word, side_edges))
                .collect();
            for lower in (0..1_u64 << half).filter(|lower| lower.count_ones() as usize == side_edges) {
                let sides = lower | self.flipped(lower);
                sow(match (self.has_vertical_middle(), sides >> half & 1 == 1) {
                    (false, _) => seed(side_edges, sides | 1 << half, false, edges, &whole),
                    (true, false) => seed(0, sides, true, edges, &whole),
                    (true, true) => seed(0, sides, true, edges - 2, &met),
                })?;
            }
        }
        Ok(())
    }
}
