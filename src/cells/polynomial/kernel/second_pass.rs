//! The second pass: the coefficients of one plane after another.
//!
//! The sheet's seal is summed in registers, from what is about to be stored. The steps go into it twice, as they were
//! queued and, with the other sign, as they are read. So a step that changes in between breaks the seal too.

use std::num::Wrapping;

use arrayvec::ArrayVec;

use super::{
    first_pass::{STRETCH, Source},
    queues::{Queues, WRITES},
    vector::{Step, Vector},
};
use crate::cells::{
    polynomial::{
        sheet::{HEADER, STEP, Shape},
        sheets::Draft,
    },
    seal::Seal,
};

/// A state has two sources in its own stage, three in others, and a carry at most.
const MAX_ADDENDS: usize = 6;

/// One plane of a source, as it is added to a new one.
#[derive(Clone, Copy)]
struct Addend<L> {
    steps: *const L,
    /// The place that a step counts from.
    base: *const u64,
    is_spread: bool,
    weight: u32,
}

/// How much the addends of a loop may differ: not at all, only in that the last is spread, or in any way.
const PLAIN: u8 = 0;
const LAST_SPREAD: u8 = 1;
const ANY: u8 = 2;

/// All that goes into one plane of a sheet, which may be a `BUNDLE`.
pub struct Addends<'a, V: Vector, const BUNDLE: bool> {
    queues: &'a Queues<V>,
    list: ArrayVec<Addend<V::Lane>, MAX_ADDENDS>,
    mode: u8,
    /// Of the steps that will be read, as they were queued.
    step_sum: V,
}

impl<'a, V: Vector, const BUNDLE: bool> Addends<'a, V, BUNDLE> {
    #[inline(always)]
    pub fn new(queues: &'a Queues<V>) -> Self {
        Self { queues, list: ArrayVec::new(), mode: PLAIN, step_sum: queues.sums[WRITES] }
    }

    /// Adds the plane of `stage`, if there is one, of the `source` that the first pass had at this `place`.
    #[inline(always)]
    pub fn push(&mut self, place: usize, source: &Source, stage: usize, weight: u32) {
        let (shape, is_spread) =
            (Shape { is_bundle: BUNDLE, ..source.sheet.shape() }, source.is_spread && !BUNDLE);
        if shape.has(stage) {
            let base = source.sheet.as_ptr().wrapping_add(shape.plane_start(stage)).wrapping_sub(if BUNDLE {
                0
            } else {
                STRETCH
            });
            self.list.push(Addend { steps: self.queues.steps_of(place), base, is_spread, weight });
            self.mode = if (self.mode == PLAIN) & (weight == 1) { u8::from(is_spread) } else { ANY };
            self.step_sum = self.step_sum + self.queues.sums[place];
        }
    }
}

/// Writes the planes of one sheet.
pub struct PlaneWriter<'a, V: Vector> {
    queues: &'a Queues<V>,
    coefficient_sum: V::Step,
    /// The sum of the windows and of the steps as they were made, and that of the steps as they were read.
    made: V,
    read: Wrapping<u32>,
}

impl<'a, V: Vector> PlaneWriter<'a, V> {
    #[inline(always)]
    pub fn new(queues: &'a Queues<V>) -> Self {
        let made = queues.window_sum;
        Self { queues, coefficient_sum: made.zero_step(), made, read: Wrapping(0) }
    }

    /// Writes the sum of the `addends` as the plane of `stage`. Returns whether it is not zero, and whether it has any of the
    /// `high_bits`.
    ///
    /// # Safety
    /// Each addend must be of the source that the first pass had at its place.
    #[inline(always)]
    pub unsafe fn write<const BUNDLE: bool>(
        &mut self,
        addends: &Addends<V, BUNDLE>,
        draft: &mut Draft,
        stage: usize,
        high_bits: u64,
    ) -> [bool; 2] {
        let plane = draft.plane_mut(stage, if BUNDLE { 0 } else { STEP });
        plane[self.queues.degrees * if BUNDLE { STEP } else { 1 }..][..STEP].fill(0);
        let (out, list) = (plane.as_mut_ptr(), &addends.list[..]);
        self.made = self.made + addends.step_sum;
        macro_rules! take_steps {
            ($list:expr, $mode:expr) => {
                // SAFETY: the first pass has kept the steps near their planes, and within this one.
                unsafe { self.take_steps::<BUNDLE, $mode>($list, out, high_bits) }
            };
        }
        match (list.len(), addends.mode) {
            (1, PLAIN) => take_steps!(&list[..1], PLAIN),
            (2, PLAIN) => take_steps!(&list[..2], PLAIN),
            (3, PLAIN) => take_steps!(&list[..3], PLAIN),
            (2, LAST_SPREAD) if !BUNDLE => take_steps!(&list[..2], LAST_SPREAD),
            (3, LAST_SPREAD) if !BUNDLE => take_steps!(&list[..3], LAST_SPREAD),
            (1, _) => take_steps!(&list[..1], ANY),
            (2, _) => take_steps!(&list[..2], ANY),
            (3, _) => take_steps!(&list[..3], ANY),
            (4, _) => take_steps!(&list[..4], ANY),
            _ => take_steps!(list, ANY),
        }
    }

    /// # Safety
    /// Eight coefficients must be readable where each step reads, and writable where it writes.
    #[inline(always)]
    unsafe fn take_steps<const BUNDLE: bool, const MODE: u8>(
        &mut self,
        addends: &[Addend<V::Lane>],
        out: *mut u64,
        high_bits: u64,
    ) -> [bool; 2] {
        let (zero, writes) = (self.made.zero_step(), self.queues.steps_of(WRITES));
        let (mut coefficient_sum, mut read, mut bits) = (self.coefficient_sum, self.read, zero);
        for number in 0..self.queues.len {
            let mut sum = zero;
            for (place, addend) in addends.iter().enumerate() {
                // SAFETY: every queue has so many steps.
                let step: u64 = unsafe { *addend.steps.add(number) }.into();
                read += step as u32;
                let offset = if BUNDLE { STEP * step as usize } else { step as usize >> 8 };
                let (from, mask) = (addend.base.wrapping_add(offset), step as u8);
                let is_spread = if MODE == ANY {
                    addend.is_spread
                } else {
                    MODE == LAST_SPREAD && place + 1 == addends.len()
                };
                // SAFETY: the caller's promise.
                let from = unsafe { &*from.cast() };
                let term = match (BUNDLE, is_spread) {
                    (true, _) => zero.load(from),
                    (false, true) => zero.load_spread(from, mask),
                    (false, false) => zero.load_masked(from, mask),
                };
                sum = sum.plus(if MODE == ANY && addend.weight != 1 {
                    term.times(addend.weight)
                } else {
                    term
                });
            }
            // SAFETY: as above.
            let write: u64 = unsafe { *writes.add(number) }.into();
            read += write as u32;
            (coefficient_sum, bits) = (coefficient_sum.plus_halves(sum), bits | sum);
            // SAFETY: the caller's promise.
            unsafe {
                out.add(write as usize * if BUNDLE { STEP } else { 1 })
                    .cast::<[u64; STEP]>()
                    .write(sum.to_array())
            };
        }
        (self.coefficient_sum, self.read) = (coefficient_sum, read);
        [bits.has_any_of(u64::MAX), bits.has_any_of(high_bits)]
    }

    /// Copies the windows, and returns the seal of those and of all planes.
    #[inline(always)]
    pub fn finish(self, draft: &mut Draft) -> Seal {
        let len = draft.shape().head_len();
        draft.block_mut()[HEADER..len].copy_from_slice(&self.queues.windows[..len - HEADER]);
        Wrapping(self.coefficient_sum.total_of_halves()) + Wrapping(self.made.total()) - self.read
    }
}
