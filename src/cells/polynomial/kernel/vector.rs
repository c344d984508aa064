//! The operations that the kernel is written in.

use std::ops::{Add, BitAnd, BitOr, Shl, Shr, Sub};

/// A number for each of some words. A value of such a type proves that the processor has its instructions.
///
/// Sums wrap, and a shift by the width of a lane or more gives 0.
pub trait Vector:
    Copy
    + Send
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Shl<Output = Self>
    + Shr<Output = Self>
{
    const WORDS: usize;
    /// The longest plane whose places fit a lane, beside a mask of eight bits.
    const LONGEST_PLANE: usize;

    type Lane: bytemuck::Pod + Send + Into<u64>;
    type Step: Step;

    /// Calls `code`, compiled with these instructions as far as it is inlined. The call itself never is, since a
    /// huge function is slow to compile, and is compiled badly.
    fn call<R>(self, code: impl FnOnce() -> R) -> R;

    fn splat(self, value: usize) -> Self;
    fn zero_step(self) -> Self::Step;
    /// The first [`Self::WORDS`] of `numbers`.
    fn widen(self, numbers: &[u16]) -> Self;
    /// The same.
    fn load(self, numbers: &[u32]) -> Self;

    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The difference, or 0 if that is negative. Both must be below 2^16.
    fn minus(self, other: Self) -> Self;
    fn and_not(self, other: Self) -> Self;
    /// `then` in the lanes that are not zero, and `otherwise` in the rest.
    fn select(self, then: Self, otherwise: Self) -> Self;
    fn is_zero(self) -> bool;

    /// In each lane, the sum of it and those before it.
    fn running_sum(self) -> Self;
    /// The last lane in every lane.
    fn last(self) -> Self;
    /// The first lane.
    fn first_lane(self) -> usize;
    /// The sum of the lanes, modulo 2^32.
    fn total(self) -> u32;

    /// Stores those of the `values` whose lanes are not zero here, packed together. Returns how many they are.
    ///
    /// # Safety
    /// A whole vector must be writable at `to`.
    unsafe fn pack(self, values: Self, to: *mut Self::Lane) -> usize;

    /// The low and the high halves of the u64s at `from`.
    ///
    /// # Safety
    /// [`Self::WORDS`] of them must be readable.
    unsafe fn load_halves(self, from: *const u64) -> [Self; 2];

    /// The same for the u64s with the given `numbers`, of which there must be [`Self::WORDS`].
    ///
    /// # Safety
    /// Those must be readable.
    unsafe fn gather_halves(self, from: *const u64, numbers: &[u32]) -> [Self; 2];

    /// The inverse of [`Self::load_halves`].
    fn store_halves(halves: [Self; 2], to: &mut [u64]);
}

/// Eight coefficients.
pub trait Step: Copy + BitOr<Output = Self> {
    fn load(self, from: &[u64; 8]) -> Self;
    /// Those of `from` whose bits are set in `mask`.
    fn load_masked(self, from: &[u64; 8], mask: u8) -> Self;
    /// The same, with each of the first four of `from` in two lanes.
    fn load_spread(self, from: &[u64; 8], mask: u8) -> Self;
    /// The first of `from`, one in each lane whose bit is set in `mask`.
    fn load_expanded(self, from: &[u64; 8], mask: u8) -> Self;
    /// The inverse, if the other lanes are zero. The rest of `to` becomes zero, or stays as it is.
    fn store_compressed(self, mask: u8, to: &mut [u64; 8]);
    fn to_array(self) -> [u64; 8];
    /// Lane j of step i becomes lane i of step j.
    fn transposed(steps: [Self; 8]) -> [Self; 8];

    fn plus(self, other: Self) -> Self;
    fn times(self, weight: u32) -> Self;
    /// Adds the 32-bit halves, as a seal does.
    fn plus_halves(self, other: Self) -> Self;
    fn total_of_halves(self) -> u32;
    fn has_any_of(self, bits: u64) -> bool;
    /// A bit for each lane that is not zero.
    fn nonzero_lanes(self) -> u8;
}

/// For each four bits, four lanes that are all ones where a bit is set.
pub static LANE_MASKS: [[u64; 4]; 16] = {
    let (mut masks, mut place) = ([[0; 4]; 16], 0);
    while place < 64 {
        masks[place / 4][place % 4] = ((place as u64 / 4) >> (place % 4) & 1).wrapping_neg();
        place += 1;
    }
    masks
};

/// Defines methods that use the instructions which their receiver proves.
#[cfg(target_arch = "x86_64")]
macro_rules! with_instructions {
    ($(fn $name:ident($($parameters:tt)*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) $(-> $result)? {
            // SAFETY: a vector is only made where its instructions were detected.
            unsafe { $body }
        }
    )*};
}

/// Defines the operators of a vector, each by one instruction.
#[cfg(target_arch = "x86_64")]
macro_rules! operators {
    ($vector:ident: $($operator:ident $name:ident $instruction:ident),*) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;

            with_instructions! {
                fn $name(self, other: Self) -> Self { Self($instruction(self.0, other.0)) }
            }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
pub(super) use {operators, with_instructions};
