//! A sheet: one limb of the counts of all signatures of one pattern, stage and parity of y.
//!
//! ```text
//! [ empty window | window of word 1 | … | window of word n | coefficients of word 1 | … of word n ]
//! ```
//!
//! A word's coefficients are those of a range of *degrees*, where degree d stands for y = 2d + parity.
//! Until an end is placed, the pattern fixes the parity of y, so splitting by it saves storing the zeros.

use std::ops::Range;

/// Every stored coefficient is below 2^61, even times its largest weight, so that the sum of eight cannot wrap.
pub const COEFFICIENT_BITS: u32 = 61;

/// The low bits of a stored coefficient, which share a byte with its length. The other 56 take seven at most.
pub const HEAD_BITS: u32 = 5;

/// Degrees stay below this, as y is at most 255.
pub const MAX_DEGREES: usize = 128;

/// Which degrees of a word are stored, and where: the origin in 32 bits, then the first degree and the
/// end in 16 bits each. The origin is the place that degree `-MAX_DEGREES` would have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window(pub u64);

impl Window {
    /// Its first degree is above, and its end below, those of any other window.
    pub const EMPTY: Self = Self(0x4000 << 32 | MAX_DEGREES as u64);

    /// The degrees `first..end`, stored from index `at` of the sheet on.
    #[inline(always)]
    pub fn new(at: usize, first: usize, end: usize) -> Self {
        Self(((at + MAX_DEGREES - first) | first << 32 | end << 48) as u64)
    }

    #[inline(always)]
    pub fn first(self) -> usize {
        usize::from((self.0 >> 32) as u16)
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        (self.0 >> 48) as usize
    }

    #[inline(always)]
    pub fn has(self, degree: usize) -> bool {
        (self.first() <= degree) & (degree < self.end())
    }

    /// The degrees from the lowest to the highest that any of the `windows` has, but below `end`.
    #[inline(always)]
    pub fn hull<const N: usize>(windows: [Self; N], end: usize) -> Range<usize> {
        let first = windows.iter().fold(usize::MAX, |first, window| first.min(window.first()));
        first..windows.iter().fold(0, |last, window| window.end().max(last)).min(end)
    }

    /// Where `degree` is stored, or would be if the window reached it.
    #[inline(always)]
    pub fn index(self, degree: usize) -> usize {
        (self.0 as u32 as usize + degree).wrapping_sub(MAX_DEGREES)
    }

    /// Without its first `count` degrees.
    #[inline(always)]
    pub fn skip(self, count: usize) -> Self {
        Self(self.0 + ((count as u64) << 32))
    }

    /// What to add to a window's bits so that its coefficients appear `by` degrees higher.
    #[inline(always)]
    pub fn raise(by: usize) -> u64 {
        by as u64 * ((1 << 48) + (1 << 32) - 1)
    }
}

/// A window as it is stored: its first degree, and how many it has.
pub type StoredWindow = [u8; 2];

/// A finished sheet. Every window lies within it; the vector code relies on that.
#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    data: &'a [u64],
    words: usize,
}

impl<'a> Sheet<'a> {
    /// `data` must have been written for `words` words by a [`SheetWriter`] or a kernel.
    #[inline(always)]
    pub(super) fn new(data: &'a [u64], words: usize) -> Self {
        Self { data, words }
    }

    pub fn words(self) -> usize {
        self.words
    }

    pub fn data(self) -> &'a [u64] {
        self.data
    }

    /// All coefficients, word after word.
    pub fn coefficients(self) -> &'a [u64] {
        &self.data[1 + self.words..]
    }

    /// The first degree and the coefficients of the word with the given number.
    pub fn word(self, number: usize) -> (usize, &'a [u64]) {
        let window = Window(self.data[number]);
        if window == Window::EMPTY {
            return (0, &[]);
        }
        (window.first(), &self.data[window.index(window.first())..window.index(window.end())])
    }
}

/// Lays out a sheet word by word, in ascending order of their numbers.
pub struct SheetWriter<'a> {
    data: &'a mut [u64],
    len: usize,
}

impl<'a> SheetWriter<'a> {
    pub fn new(data: &'a mut [u64], words: usize) -> Self {
        data[..=words].fill(Window::EMPTY.0);
        Self { data, len: words + 1 }
    }

    /// Gives a word `count` degrees from `first` on, and returns their coefficients to be filled in.
    #[inline]
    pub fn word(&mut self, number: usize, first: usize, count: usize) -> &mut [u64] {
        self.data[number] = Window::new(self.len, first, first + count).0;
        self.len += count;
        &mut self.data[self.len - count..self.len]
    }

    pub fn len(&self) -> usize {
        self.len
    }
}
