//! The labels on the cut line.
//!
//! ```text
//!  row 4   ─2─┐       The cut runs between the sites that are counted (left) and those that are not
//!  row 3   ─3─● │     (right). Its occupied edges carry the paper's labels, which here describe the
//!  row 2    0   │     uncounted side: 1 and 2 are the lower and upper foot of an arc, and 3 leads to
//!  row 1   ─1───┘     an end of the chain.
//!  row 0    0         This state has the pattern 0b11010 and the signature 1 3 2.
//! ```
//!
//! A state is a *pattern*, one bit a row, and a *signature*, the word of its non-zero labels:
//!
//! ```text
//! word = { "3" | "1" word "2" }        with at most two 3s in all
//! ```
//!
//! A label takes two bits, the lowest edge first, so the widest word has 32 labels: a strip of width 30
//! with its kink.

/// What a u64 holds.
pub const MAX_LABELS: usize = 32;

/// The label of an occupied edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Lower = 1,
    Upper = 2,
    End = 3,
}

/// The non-zero labels of a state, from the bottom row up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Signature(u64);

impl Signature {
    /// Nothing is left to count: the chain is finished.
    pub const EMPTY: Self = Self(0);
    /// No edge is cut, and the whole chain or ring is still to be counted.
    pub const WHOLE: Self = Self(u64::MAX);

    pub fn len(self) -> usize {
        if self == Self::WHOLE { 0 } else { (64 - self.0.leading_zeros()).div_ceil(2) as usize }
    }

    pub fn label(self, at: usize) -> Label {
        match self.0 >> (2 * at) & 3 {
            1 => Label::Lower,
            2 => Label::Upper,
            _ => Label::End,
        }
    }

    pub fn relabel(self, at: usize, label: Label) -> Self {
        Self(self.0 & !(3 << (2 * at)) | (label as u64) << (2 * at))
    }

    pub fn insert(self, at: usize, label: Label) -> Self {
        let below = self.0 & ((1 << (2 * at)) - 1);
        Self((self.0 ^ below) << 2 | (label as u64) << (2 * at) | below)
    }

    pub fn remove(self, at: usize) -> Self {
        let below = self.0 & ((1 << (2 * at)) - 1);
        Self(self.0 >> (2 * at) >> 2 << (2 * at) | below)
    }

    /// Upside down. Reversing the bits also swaps the labels 1 and 2.
    pub fn flipped(self) -> Self {
        Self(self.0.reverse_bits().unbounded_shr(64 - 2 * self.len() as u32))
    }

    /// The other foot of the arc that has a foot at `at`.
    pub fn partner(self, mut at: usize) -> usize {
        let own = self.label(at);
        let mut depth = 1;
        while depth > 0 {
            at = if own == Label::Lower { at + 1 } else { at - 1 };
            match self.label(at) {
                Label::End => {}
                label if label == own => depth += 1,
                _ => depth -= 1,
            }
        }
        at
    }

    /// Every word of `edges` labels, `ends` of them 3, in ascending order.
    pub fn all(edges: usize, ends: usize) -> Vec<Self> {
        match (edges, ends) {
            (0, 0) => vec![Self::EMPTY, Self::WHOLE],
            (0, 2) => vec![Self::WHOLE],
            _ => {
                let mut words = Vec::new();
                Self::EMPTY.complete(edges, ends, 0, &mut words);
                words
            }
        }
    }

    /// Fills the lowest `edges` places from the top down, with `open` arcs still wanting a lower foot.
    fn complete(self, edges: usize, ends: usize, open: usize, words: &mut Vec<Self>) {
        if ends + open > edges {
            return;
        }
        let Some(at) = edges.checked_sub(1) else { return words.push(self) };
        if open > 0 {
            self.relabel(at, Label::Lower).complete(at, ends, open - 1, words);
        }
        self.relabel(at, Label::Upper).complete(at, ends, open + 1, words);
        if ends > 0 {
            self.relabel(at, Label::End).complete(at, ends - 1, open, words);
        }
    }

    /// Reads a word such as "132".
    #[cfg(test)]
    pub fn of(text: &str) -> Self {
        Self(text.bytes().rev().fold(0, |bits, digit| bits << 2 | u64::from(digit - b'0')))
    }
}
