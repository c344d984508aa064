//! What each word still needs, whatever rows its edges lie in, as tables for [`super::bounds`].

use super::{
    checked::Checked,
    signature::{Label, Signature},
};

/// Bounds are worked out for this many words at a time, in loops that the compiler turns into vector code.
pub(super) const CEILING_CHUNK: usize = 32;

/// A number for each of so many words.
pub(super) type Chunk = [u8; CEILING_CHUNK];

/// For each chunk of words and each edge but the last, how many arcs pass between it and the next.
pub(super) fn depths(words: &[Signature], edges: usize) -> Checked<Chunk> {
    let depth = |word: Signature, at: usize| {
        let feet = |label| (0..=at).filter(|&below| word.label(below) == label).count();
        (feet(Label::Lower) - feet(Label::Upper)) as u8
    };
    let planes =
        |chunk| (0..edges.saturating_sub(1)).map(move |at| tabulate(chunk, 0, |word| depth(word, at)));
    words.chunks(CEILING_CHUNK).flat_map(planes).collect()
}

/// The horizontal bonds that each word needs when its lowest `ahead` edges are one column further on.
pub(super) fn horizontal(words: &[Signature], ahead: usize) -> Checked<Chunk> {
    words
        .chunks(CEILING_CHUNK)
        .map(|chunk| tabulate(chunk, u8::MAX, |word| detours(word, ahead) as u8))
        .collect()
}

fn tabulate(words: &[Signature], padding: u8, value: impl Fn(Signature) -> u8) -> Chunk {
    std::array::from_fn(|index| words.get(index).map_or(padding, |&word| value(word)))
}

fn detours(word: Signature, ahead: usize) -> i8 {
    // For each open arc: the column of its lower foot, and the first column that is clear of its contents.
    let mut arcs = [(0_i8, 0_i8); 18];
    let (mut depth, mut bonds) = (0, 0_i8);
    for at in 0..word.len() {
        let column = i8::from(at < ahead);
        let reached = match word.label(at) {
            Label::Lower => {
                depth += 1;
                arcs[depth] = (column, column);
                continue;
            }
            Label::End => column,
            Label::Upper => {
                let (foot, clear) = arcs[depth];
                depth -= 1;
                bonds = bonds.saturating_add(2 * clear - foot - column);
                clear
            }
        };
        arcs[depth].1 = arcs[depth].1.max(reached + 1);
    }
    bonds
}
