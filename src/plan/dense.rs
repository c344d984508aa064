//! What a dense job will cost. Nothing is pruned, so its cells are counted exactly, and only the length of its numbers is estimated.

use crate::{
    cells::dense::{DIGIT_BITS, LIMB_BITS, bits_per_site, lines_of},
    strip::{Arithmetic, Dense, Figure, Job, census},
};

/// A stored cell has its key, its length and its seal.
const STORED_HEAD: f64 = 20.0;

/// In an arena it has a cache line for those.
const ARENA_HEAD: f64 = 64.0;

/// The bits that a number lacks for each row and for each column, since the sites at the rim have fewer ways.
const RIM_BITS: f64 = 0.85;

/// The work of a site on a cell, and on a limb of a word. That of storing a byte and reading it back.
const CELL_SECONDS: f64 = 100e-9;
const LIMB_SECONDS: f64 = 0.5e-9;
const BYTE_SECONDS: f64 = 0.5e-9;

/// Some cells, and the words that they have room for.
#[derive(Clone, Copy, Default)]
struct Stock {
    cells: f64,
    words: f64,
}

fn room_of(edges: usize) -> f64 {
    8.0 * lines_of(census::words(edges, 0) as usize) as f64
}

/// A dense job, as the plan sees it.
#[derive(Clone, Copy)]
pub struct DenseModel<'a> {
    pub job: &'a Job,
    pub dense: Dense,
}

impl DenseModel<'_> {
    fn rows(self) -> usize {
        self.job.tracks() - self.dense.ghosts().into_iter().filter(|&has| has).count()
    }

    /// The cells after so many `columns` that have any of these numbers of edges in their `ghosts`.
    fn stock(self, columns: usize, ghosts: &[usize]) -> Stock {
        let (rows, mut stock) = (self.rows(), Stock::default());
        // If every site is visited, the colours of a chessboard fix how many more edges leave from black sites than from white.
        let black = (rows + columns % 2) / 2;
        let all = itertools::iproduct!(ghosts, 0..=black, 0..=rows - black);
        for (&ghosts, on_black, on_white) in all.filter(|&(ghosts, a, b)| (ghosts + a + b) % 2 == 0) {
            if !self.dense.visits_all || on_black + ghosts == on_white + 2 * (rows * columns % 2) {
                let patterns =
                    (census::binomial(black, on_black) * census::binomial(rows - black, on_white)) as f64;
                stock.cells += patterns;
                stock.words += patterns * room_of(ghosts + on_black + on_white);
            }
        }
        stock
    }

    /// The bits that a number is stored in, after so many `columns`.
    fn bits(self, columns: usize) -> f64 {
        let (rows, digit) = (self.rows() as f64, f64::from(DIGIT_BITS));
        let needed =
            columns as f64 * (bits_per_site(self.dense.visits_all) * rows - RIM_BITS) - RIM_BITS * rows;
        match self.dense.arithmetic {
            Arithmetic::Whole => (needed + digit / 2.0).max(digit),
            Arithmetic::Residue(_) => (needed + digit / 2.0).clamp(digit, LIMB_BITS.into()),
            Arithmetic::Weight(_) => 64.0,
        }
    }

    fn limbs(self, columns: usize) -> f64 {
        let is_whole = self.dense.arithmetic == Arithmetic::Whole;
        if is_whole { (self.bits(columns) / f64::from(LIMB_BITS)).ceil() } else { 1.0 }
    }

    /// The bytes that wait for a `sweep`, those that go through its column, and its work.
    pub fn sweep(self, sweep: usize) -> [f64; 3] {
        let (waiting, passing): (&[usize], &[usize]) =
            match (self.dense.figure, sweep.cmp(&self.job.middle_sweep())) {
                _ if sweep == 0 || sweep > self.job.last_sweep() => (&[], &[]),
                (Figure::Paths, _) => (&[1], &[1]),
                (Figure::Cycles, _) => (&[0], &[0]),
                (Figure::Bridges, std::cmp::Ordering::Less) => (&[2], &[2]),
                // A comparison has each cell twice.
                (Figure::Bridges, std::cmp::Ordering::Equal) => (&[2, 2], &[2, 1]),
                (Figure::Bridges, _) if sweep == self.job.last_sweep() => (&[1, 0, 1, 0], &[1, 0]),
                (Figure::Bridges, _) => (&[1, 0], &[1, 0]),
            };
        let bytes = |Stock { cells, words }, bits: f64| STORED_HEAD * cells + words * bits / 8.0;
        // The numbers grow on their way through the column.
        let (before, halfway) = (self.bits(sweep), self.bits(sweep).midpoint(self.bits(sweep + 1)));
        let (waiting, passing) = (self.stock(sweep, waiting), self.stock(sweep, passing));
        let of_site = CELL_SECONDS * passing.cells + LIMB_SECONDS * passing.words * self.limbs(sweep);
        let stored = bytes(waiting, before);
        [stored, bytes(passing, halfway), self.rows() as f64 * of_site + BYTE_SECONDS * stored]
    }

    /// What the cells of a column take in an arena beside their numbers, which matters where they are small.
    pub fn headers(self) -> f64 {
        ARENA_HEAD * (self.job.tracks() as f64).exp2()
    }

    /// The bytes of its largest cell in an arena.
    pub fn largest_cell(self) -> f64 {
        let words = (0..=self.job.max_edges()).map(room_of).fold(0.0, f64::max);
        8.0 * words
            * (self.limbs(self.job.last_sweep() + 1) + f64::from(self.dense.arithmetic == Arithmetic::Whole))
    }

    /// The findings of its result: the limbs of each column, and two for each task of a comparison.
    pub fn terms(self) -> f64 {
        let sweeps = self.job.last_sweep() + 1;
        let tasks =
            (self.sweep(self.job.middle_sweep())[0] / 100e3).min((self.job.tracks() as f64 / 2.0).exp2());
        sweeps as f64 * self.limbs(sweeps)
            + if self.dense.figure == Figure::Bridges { 4.0 * tasks } else { 0.0 }
    }
}
