//! What the first pass leaves for the second: the new windows, and the steps.

use bytemuck::Zeroable;

use super::vector::Vector;
use crate::cells::polynomial::sheet::Window;

/// A sheet has two sources in its own stages, a carry, and those of the stages that feed it.
pub const MAX_SOURCES: usize = 7;

/// The place, among the queues, of the one that says where each step writes. The others are the sources'.
pub(super) const WRITES: usize = MAX_SOURCES;

/// Queues start this many steps past a power of two from each other, or they would crowd one set of the cache.
const STAGGER: usize = 144;

/// A thread's buffers for the kernel.
pub struct Queues<V: Vector> {
    /// The empty window, those of the words, and padding.
    pub(super) windows: Vec<u64>,
    /// All queues, one after another.
    pub(super) steps: Vec<V::Lane>,
    /// The steps that each has room for, and those that it has.
    pub(super) capacity: usize,
    pub(super) len: usize,
    /// Of all words together.
    pub(super) degrees: usize,
    /// The sums of the windows and of each queue, as they were in the registers.
    pub(super) window_sum: V,
    pub(super) sums: [V; MAX_SOURCES + 1],
}

impl<V: Vector> Queues<V> {
    pub fn new(v: V) -> Self {
        Self {
            windows: Vec::new(),
            steps: Vec::new(),
            capacity: 0,
            len: 0,
            degrees: 0,
            window_sum: v,
            sums: [v; _],
        }
    }

    #[inline(always)]
    pub(super) fn reserve_windows(&mut self, len: usize) {
        if self.windows.len() < len {
            self.windows.resize(len, Window::EMPTY.0);
        }
    }

    /// Forgets the steps. Only the pages that are used become resident.
    #[cold]
    pub(super) fn grow(&mut self) {
        self.capacity = self.capacity.max(512).next_power_of_two() + STAGGER;
        self.steps = Vec::new();
        self.steps = vec![V::Lane::zeroed(); self.capacity * (MAX_SOURCES + 1)];
    }

    #[inline(always)]
    pub(super) fn steps_of(&self, queue: usize) -> *const V::Lane {
        self.steps.as_ptr().wrapping_add(queue * self.capacity)
    }

    /// Only a low byte, since a step that leads outside the arena would end the process.
    #[cfg(test)]
    pub fn expose(&mut self) {
        let last = bytemuck::bytes_of_mut(&mut self.steps[self.len - 1]);
        crate::faults::expose(crate::faults::Target::Step, &mut last[..1]);
    }
}
