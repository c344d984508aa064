//! The kernel's operations in plain code: one word at a time, in 64 bits, so that no sheet is too long.

use std::{array, ops::BitOr};

use super::vector::{LANE_MASKS, Step, Vector};
use crate::cells::seal::seal_of;

#[derive(Clone, Copy, Default)]
pub struct Portable(u64);

#[derive(Clone, Copy)]
pub struct PortableStep([u64; 8]);

/// Defines small methods that must be inlined.
macro_rules! inlined {
    ($($method:item)*) => { $(#[inline(always)] $method)* };
}

macro_rules! operators {
    ($($operator:ident $name:ident $operation:expr),*) => {$(
        impl std::ops::$operator for Portable {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self($operation(self.0, other.0))
            }
        }
    )*};
}

operators!(Add add u64::wrapping_add, Sub sub u64::wrapping_sub, BitAnd bitand u64::bitand, BitOr bitor u64::bitor);
operators!(Shl shl |a: u64, b| a.unbounded_shl(b as u32), Shr shr |a: u64, b| a.unbounded_shr(b as u32));

impl Vector for Portable {
    const WORDS: usize = 1;
    const LONGEST_PLANE: usize = usize::MAX;

    type Lane = u64;
    type Step = PortableStep;

    inlined! {
        fn call<R>(self, code: impl FnOnce() -> R) -> R { code() }
        fn splat(self, value: usize) -> Self { Self(value as u64) }
        fn zero_step(self) -> PortableStep { PortableStep([0; 8]) }
        fn widen(self, numbers: &[u16]) -> Self { Self(numbers[0].into()) }
        fn load(self, numbers: &[u32]) -> Self { Self(numbers[0].into()) }
        fn min(self, other: Self) -> Self { Self(self.0.min(other.0)) }
        fn max(self, other: Self) -> Self { Self(self.0.max(other.0)) }
        fn minus(self, other: Self) -> Self { Self(self.0.saturating_sub(other.0)) }
        fn and_not(self, other: Self) -> Self { Self(self.0 & !other.0) }
        fn select(self, then: Self, otherwise: Self) -> Self {
            std::hint::select_unpredictable(self.0 != 0, then, otherwise)
        }
        fn is_zero(self) -> bool { self.0 == 0 }
        fn running_sum(self) -> Self { self }
        fn last(self) -> Self { self }
        fn first_lane(self) -> usize { self.0 as usize }
        fn total(self) -> u32 { self.0 as u32 }
        fn store_halves([low, high]: [Self; 2], to: &mut [u64]) { to[0] = high.0 << 32 | low.0 }

        unsafe fn pack(self, values: Self, to: *mut u64) -> usize {
            // SAFETY: the caller's promise.
            unsafe { to.write(values.0) };
            usize::from(self.0 != 0)
        }
        unsafe fn load_halves(self, from: *const u64) -> [Self; 2] {
            // SAFETY: the caller's promise.
            let both = unsafe { from.read() };
            [Self(both & u64::from(u32::MAX)), Self(both >> 32)]
        }
        unsafe fn gather_halves(self, from: *const u64, numbers: &[u32]) -> [Self; 2] {
            // SAFETY: the caller's promise.
            unsafe { self.load_halves(from.add(numbers[0] as usize)) }
        }
    }
}

impl PortableStep {
    #[inline(always)]
    fn masked(mask: u8, mut lane_of: impl FnMut(usize) -> u64) -> Self {
        let masks = [LANE_MASKS[usize::from(mask & 15)], LANE_MASKS[usize::from(mask >> 4)]];
        Self(array::from_fn(|lane| lane_of(lane) & masks.as_flattened()[lane]))
    }
}

impl BitOr for PortableStep {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(array::from_fn(|lane| self.0[lane] | other.0[lane]))
    }
}

impl Step for PortableStep {
    inlined! {
        fn load(self, from: &[u64; 8]) -> Self { Self(*from) }
        fn load_masked(self, from: &[u64; 8], mask: u8) -> Self { Self::masked(mask, |lane| from[lane]) }
        fn load_spread(self, from: &[u64; 8], mask: u8) -> Self { Self::masked(mask, |lane| from[lane / 2]) }
        fn load_expanded(self, from: &[u64; 8], mask: u8) -> Self {
            let mut taken = 0;
            Self::masked(mask, |lane| {
                let next = taken + usize::from(mask >> lane & 1);
                from[std::mem::replace(&mut taken, next) % 8]
            })
        }
        fn store_compressed(self, mask: u8, to: &mut [u64; 8]) {
            let mut placed = 0;
            for (lane, value) in self.0.into_iter().enumerate() {
                (to[placed % 8], placed) = (value, placed + usize::from(mask >> lane & 1));
            }
        }
        fn to_array(self) -> [u64; 8] { self.0 }
        fn transposed(steps: [Self; 8]) -> [Self; 8] { array::from_fn(|lane| Self(steps.map(|step| step.0[lane]))) }
        fn nonzero_lanes(self) -> u8 { (0..8).fold(0, |bits, lane| bits | u8::from(self.0[lane] != 0) << lane) }
        fn plus(self, other: Self) -> Self { Self(array::from_fn(|lane| self.0[lane].wrapping_add(other.0[lane]))) }
        fn times(self, weight: u32) -> Self { Self(self.0.map(|lane| lane.wrapping_mul(weight.into()))) }
        fn plus_halves(self, other: Self) -> Self {
            let [a, b]: [[u32; 16]; 2] = bytemuck::cast([self.0, other.0]);
            Self(bytemuck::cast(array::from_fn::<_, 16, _>(|half| a[half].wrapping_add(b[half]))))
        }
        fn total_of_halves(self) -> u32 { seal_of(&self.0).0 }
        fn has_any_of(self, bits: u64) -> bool { self.0.into_iter().fold(0, u64::bitor) & bits != 0 }
    }
}
