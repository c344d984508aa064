//! Windows to and from their stored form: a flag for each word, and two bytes for each that is alive.

use crate::cells::{
    isa::{Isa, Kernel},
    polynomial::sheet::{DEGREES, Window},
};

/// A window as it is stored: its first degree, and how many more it has.
pub type StoredWindow = [u8; 2];

/// How many stored windows past the last one [`Kernel::store_windows`] may write.
pub const SPARE_WINDOWS: usize = 8;

impl Kernel {
    /// Fills in `alive` and the start of `stored`, and returns how many words are alive.
    #[inline(always)]
    pub fn store_windows(self, windows: &[u64], alive: &mut [u8], stored: &mut [StoredWindow]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.isa() == Isa::Avx512 {
            // SAFETY: the instructions were detected.
            return unsafe { super::windows_avx512::store_windows(windows, alive, stored) };
        }
        let mut used = 0;
        for (flags, windows) in alive.iter_mut().zip(windows.chunks(8)) {
            let mut bits = 0;
            for (bit, &window) in windows.iter().enumerate() {
                // Written always and kept only if alive, because a branch here would be a coin toss.
                let (window, is_alive) = (Window(window), Window(window).end() != 0);
                stored[used] = [window.first() as u8, window.end().wrapping_sub(window.first() + 1) as u8];
                bits |= u8::from(is_alive) << bit;
                used += usize::from(is_alive);
            }
            *flags = bits;
        }
        used
    }

    /// Fills in the `windows` of a sheet's words. There must be a stored window for each flag, no flag past the last
    /// word, and no stored window past the last degree.
    #[inline(always)]
    pub fn load_windows(self, alive: &[u8], stored: &[StoredWindow], windows: &mut [u64]) {
        #[cfg(target_arch = "x86_64")]
        if self.isa() == Isa::Avx512 {
            // SAFETY: the instructions were detected.
            return unsafe { super::windows_avx512::load_windows(alive, stored, windows) };
        }
        let (mut at, mut stored) = (0, stored.iter());
        windows.fill(Window::EMPTY.0);
        for (mut flags, windows) in alive.iter().copied().zip(windows.chunks_mut(8)) {
            while flags != 0 {
                let [first, more] = stored.next().expect("each flag has a stored window").map(usize::from);
                windows[flags.trailing_zeros() as usize] = Window::new(at, first, first + more + 1).0;
                (at, flags) = (at + more + 1, flags & (flags - 1));
            }
        }
    }
}

/// The degrees of all `stored`, unless one of them goes past the last.
#[inline(always)]
pub fn degrees_in(stored: &[StoredWindow]) -> Option<u32> {
    let (total, unsound) = stored.iter().fold((0, false), |(total, unsound), &pair| {
        let (first, more) = (u16::from_le_bytes(pair) & 0xff, u16::from_le_bytes(pair) >> 8);
        (total + u64::from(more), unsound | (first + more >= DEGREES as u16))
    });
    u32::try_from(total + stored.len() as u64).ok().filter(|_| !unsound)
}
