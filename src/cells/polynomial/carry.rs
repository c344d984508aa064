//! Lazy carries: a limb is only split when it nears the top of its u64. So sums need no carry between
//! lanes, and a count has a second limb only once it needs one.

use std::num::Wrapping;

use super::{
    sheet::{Shape, Window},
    sheets::{Draft, Sheets},
};
use crate::{
    cells::seal::{Seal, seal_of_one},
    engine::LANES,
    strip::{Cell, Fault, StageSet, stages_of},
};

/// The flags that are looked at together.
const FLAGS: usize = size_of::<u128>();

/// Cuts the coefficients of some `stages` of a `draft` down to one limb. Returns it, its new `seal`, and a cell with the
/// rest. That keeps the places of the draft, so it is fit only to be added.
#[inline(always)]
pub fn split_limb<const BUNDLE: bool>(
    sheets: &mut Sheets,
    mut draft: Draft,
    mut seal: Seal,
    stages: StageSet,
    limb_bits: u32,
) -> Result<(Draft, Seal, Cell), Fault> {
    let shape = *draft.shape();
    let mut carry = sheets.begin(Shape { stages, limb: shape.limb + 1, ..shape })?.padded();
    let (mut carry_seal, mut has_high_bits) = (Wrapping(0), vec![0_u8; shape.degrees + FLAGS]);
    for stage in stages_of(stages) {
        let high = carry.plane_mut(stage, 0);
        for (low, high) in draft.plane_mut(stage, 0).iter_mut().zip(high.iter_mut()) {
            let (lower, upper) = (*low & ((1 << limb_bits) - 1), *low >> limb_bits);
            (seal, carry_seal) =
                (seal - seal_of_one(*low) + seal_of_one(lower), carry_seal + seal_of_one(upper));
            (*low, *high) = (lower, upper);
        }
        for (flag, high) in has_high_bits.iter_mut().zip(high.chunks_exact(if BUNDLE { LANES } else { 1 })) {
            *flag |= u8::from(high.iter().fold(0, |all, lane| all | lane) != 0);
        }
    }
    for (upper, &window) in carry.windows_mut().iter_mut().zip(&*draft.windows_mut()) {
        let trimmed = without_leading_zeros(Window(window), &has_high_bits).0;
        (*upper, carry_seal) = (trimmed, carry_seal + seal_of_one(trimmed));
    }
    Ok((draft, seal, carry.finish(carry_seal, Cell::EMPTY)))
}

/// `flags` has a byte for each place. Windows are short and unlike each other, so a loop over their degrees would mostly
/// be mispredicted.
#[inline(always)]
fn without_leading_zeros(window: Window, flags: &[u8]) -> Window {
    let (start, mut skipped) = (window.start().min(flags.len() - FLAGS), 0);
    while let Some(&flags) = flags[start + skipped..].first_chunk() {
        let zeros = u128::from_le_bytes(flags).trailing_zeros() as usize / 8;
        skipped += zeros;
        if (zeros < FLAGS) | (skipped >= window.len()) {
            break;
        }
    }
    Window::or_empty(start + skipped, window.first() + skipped, window.end())
}
