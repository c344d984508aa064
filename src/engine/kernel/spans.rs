//! Windows to and from their stored form: a flag for each word, and a span for each that is alive.

use super::{Isa, Kernel};
use crate::engine::sheet::{MAX_DEGREES, Span, Window};

/// How many spans past the last one [`Kernel::to_spans`] may write.
pub const SPARE_SPANS: usize = 8;

impl Kernel {
    /// Fills in `alive` and the start of `spans`, and returns how many words are alive.
    #[inline(always)]
    pub fn to_spans(self, windows: &[u64], alive: &mut [u8], spans: &mut [Span]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.0 == Isa::Avx512 {
            // SAFETY: the instructions were detected.
            return unsafe { super::avx512_spans::to_spans(windows, alive, spans) };
        }
        let mut used = 0;
        for (flags, windows) in alive.iter_mut().zip(windows.chunks(8)) {
            let mut bits = 0;
            for (bit, &window) in windows.iter().enumerate() {
                // Written always and kept only if alive, because a branch here would be a coin toss.
                let (window, is_alive) = (Window(window), Window(window).end() != 0);
                spans[used] = [window.first() as u8, window.end().wrapping_sub(window.first()) as u8];
                bits |= u8::from(is_alive) << bit;
                used += usize::from(is_alive);
            }
            *flags = bits;
        }
        used
    }

    /// Fills in the `windows` of a sheet's words. There must be a span for each flag, no flag past the last
    /// word, and no span past the last degree.
    #[inline(always)]
    pub fn to_windows(self, alive: &[u8], spans: &[Span], windows: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        if self.0 == Isa::Avx512 {
            // SAFETY: the instructions were detected.
            return unsafe { super::avx512_spans::to_windows(alive, spans, windows) };
        }
        let (mut at, mut spans) = (1 + windows.len(), spans.iter());
        windows.fill(Window::EMPTY.0);
        for (mut flags, windows) in alive.iter().copied().zip(windows.chunks_mut(8)) {
            while flags != 0 {
                let [first, count] = spans.next().expect("each flag has a span").map(usize::from);
                windows[flags.trailing_zeros() as usize] = Window::new(at, first, first + count).0;
                (at, flags) = (at + count, flags & (flags - 1));
            }
        }
    }
}

/// The coefficients of all `spans`, unless one of them is empty or goes past the last degree.
#[inline(always)]
pub fn coefficients_in(spans: &[Span]) -> Option<usize> {
    let (total, unsound) = spans.iter().fold((0_u32, false), |(total, unsound), &span| {
        let (first, count) = (u16::from_le_bytes(span) & 0xff, u16::from_le_bytes(span) >> 8);
        (total.wrapping_add(count.into()), unsound | (count == 0) | (first + count > MAX_DEGREES as u16))
    });
    (!unsound && spans.len() < u32::MAX as usize / MAX_DEGREES).then_some(total as usize)
}
