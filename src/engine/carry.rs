//! Lazy carries: a limb is only split when it nears the top of its u64. So sums need no carry between
//! lanes, and a count has a second limb only once it needs one.

use std::hint::select_unpredictable;

use super::{isa::Kernel, sheet::Window};

/// The coefficients that one u64 of flags tells of.
const FLAGS: usize = u64::BITS as usize;

/// Cuts the coefficients of the sheet in `data` down to one limb, and writes the rest as a sheet to `high`. That
/// keeps the places of `data`, so it is fit only to be added.
#[inline(never)]
pub fn split_limb(kernel: Kernel, data: &mut [u64], words: usize, limb_bits: u32, high: &mut Vec<u64>) {
    kernel.vectorised(
        #[inline(always)]
        || {
            let (len, blocks) = (data.len(), data.len().div_ceil(FLAGS));
            high.clear();
            high.reserve_exact(blocks * (FLAGS + 1) + 2);
            high.extend(data.iter().map(|coefficient| coefficient >> limb_bits));
            high.resize(blocks * (FLAGS + 1) + 2, 0);
            let (sheet, flags) = high.split_at_mut(blocks * FLAGS);
            for (flags, block) in flags.iter_mut().zip(sheet.as_chunks::<FLAGS>().0) {
                *flags = (0..FLAGS).fold(0, |flags, at| flags | u64::from(block[at] != 0) << at);
            }
            for (upper, &window) in sheet.iter_mut().zip(&data[..=words]) {
                *upper = without_leading_zeros(Window(window), flags, len).0;
            }
            high.truncate(len);
            data[1 + words..].iter_mut().for_each(|coefficient| *coefficient &= (1 << limb_bits) - 1);
        },
    );
}

/// `flags` has a bit for each of the sheet's `len` places that is not zero. Windows are short and unlike each
/// other, so a loop or a branch here would mostly be mispredicted.
#[inline(always)]
fn without_leading_zeros(window: Window, flags: &[u64], len: usize) -> Window {
    let start = window.index(window.first()).min(len);
    let pair = u128::from(flags[start / FLAGS + 1]) << FLAGS | u128::from(flags[start / FLAGS]);
    let zeros = ((pair >> (start % FLAGS)) as u64).trailing_zeros() as usize;
    select_unpredictable(window.first() + zeros < window.end(), window.skip(zeros), Window::EMPTY)
}
