//! The kernel's operations in AVX-512: sixteen words to a vector, and one vector to a step.

use std::{arch::x86_64::*, hint::black_box};

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::{
    avx2,
    vector::{Step, Vector, operators, with_instructions},
};
use crate::cells::isa::{Isa, Kernel, x86};

/// The lanes of two vectors that hold the low halves of their 64-bit numbers.
const LOW_HALVES: [u32; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30];

/// The first eight lanes of two vectors, in turn.
const PAIRS: [u32; 16] = [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23];

/// The same for the first four 64-bit lanes.
const IN_TURN: [u64; 8] = [0, 8, 1, 9, 2, 10, 3, 11];

const EACH_TWICE: [u64; 8] = [0, 0, 1, 1, 2, 2, 3, 3];

#[derive(Clone, Copy)]
pub struct Avx512(__m512i);

impl Avx512 {
    pub fn of(kernel: Kernel) -> Option<Self> {
        (kernel.isa() == Isa::Avx512).then(|| Self(bytemuck::Zeroable::zeroed()))
    }

    with_instructions! {
        fn picked(self, other: Self, lanes: [u32; 16], offset: usize) -> Self {
            Self(_mm512_permutex2var_epi32(self.0, (Self(cast(lanes)) + self.splat(offset)).0, other.0))
        }
        fn nonzero(self) -> u16 { _mm512_test_epi32_mask(self.0, self.0) }
    }

    #[inline(always)]
    fn halves(self, other: Self) -> [Self; 2] {
        [self.picked(other, LOW_HALVES, 0), self.picked(other, LOW_HALVES, 1)]
    }
}

operators!(Avx512: Add add _mm512_add_epi32, Sub sub _mm512_sub_epi32, BitAnd bitand _mm512_and_si512);
operators!(Avx512: BitOr bitor _mm512_or_si512, Shl shl _mm512_sllv_epi32, Shr shr _mm512_srlv_epi32);

impl Vector for Avx512 {
    const WORDS: usize = 16;
    const LONGEST_PLANE: usize = (1 << 23) - 1;

    type Lane = u32;
    type Step = Self;

    #[inline(always)]
    fn call<R>(self, code: impl FnOnce() -> R) -> R {
        // SAFETY: a vector is only made where its instructions were detected.
        unsafe { black_box(x86::with_avx512 as unsafe fn(_) -> R)(code) }
    }

    with_instructions! {
        fn splat(self, value: usize) -> Self { Self(_mm512_set1_epi32(value as i32)) }
        fn zero_step(self) -> Self { Self(_mm512_setzero_si512()) }
        fn widen(self, numbers: &[u16]) -> Self {
            Self(_mm512_cvtepu16_epi32(pod_read_unaligned(cast_slice(&numbers[..16]))))
        }
        fn load(self, numbers: &[u32]) -> Self { Self(_mm512_loadu_si512(numbers[..16].as_ptr().cast())) }
        fn min(self, other: Self) -> Self { Self(_mm512_min_epu32(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_epu32(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(_mm512_subs_epu16(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(_mm512_andnot_si512(other.0, self.0)) }
        fn select(self, then: Self, otherwise: Self) -> Self {
            Self(_mm512_mask_mov_epi32(otherwise.0, self.nonzero(), then.0))
        }
        fn is_zero(self) -> bool { _mm512_test_epi32_mask(self.0, self.0) == 0 }
        fn running_sum(self) -> Self {
            let zero = _mm512_setzero_si512();
            let sum = self + Self(_mm512_alignr_epi32::<15>(self.0, zero));
            let sum = sum + Self(_mm512_alignr_epi32::<14>(sum.0, zero));
            let sum = sum + Self(_mm512_alignr_epi32::<12>(sum.0, zero));
            sum + Self(_mm512_alignr_epi32::<8>(sum.0, zero))
        }
        fn last(self) -> Self { Self(_mm512_permutexvar_epi32(self.splat(15).0, self.0)) }
        fn first_lane(self) -> usize { _mm512_cvtsi512_si32(self.0) as u32 as usize }
        fn total(self) -> u32 { _mm512_reduce_add_epi32(self.0) as u32 }
        fn store_halves(halves: [Self; 2], to: &mut [u64]) {
            let ([low, high], to) = (halves, to[..16].as_mut_ptr());
            _mm512_storeu_si512(to.cast(), low.picked(high, PAIRS, 0).0);
            _mm512_storeu_si512(to.add(8).cast(), low.picked(high, PAIRS, 8).0);
        }
    }

    #[inline(always)]
    unsafe fn pack(self, values: Self, to: *mut u32) -> usize {
        // SAFETY: the caller's promise. The instruction that packs into memory is very slow on some processors.
        unsafe { _mm512_storeu_si512(to.cast(), _mm512_maskz_compress_epi32(self.nonzero(), values.0)) };
        self.nonzero().count_ones() as usize
    }

    #[inline(always)]
    unsafe fn load_halves(self, from: *const u64) -> [Self; 2] {
        // SAFETY: the caller's promise.
        unsafe { Self(_mm512_loadu_si512(from.cast())).halves(Self(_mm512_loadu_si512(from.add(8).cast()))) }
    }

    #[inline(always)]
    unsafe fn gather_halves(self, from: *const u64, numbers: &[u32]) -> [Self; 2] {
        // SAFETY: the caller's promise.
        unsafe {
            let [a, b] = [avx2::gather(from, &numbers[..4]), avx2::gather(from, &numbers[4..8])];
            let [c, d] = [avx2::gather(from, &numbers[8..12]), avx2::gather(from, &numbers[12..16])];
            Self(_mm512_inserti64x4::<1>(_mm512_castsi256_si512(a), b))
                .halves(Self(_mm512_inserti64x4::<1>(_mm512_castsi256_si512(c), d)))
        }
    }
}

impl Step for Avx512 {
    with_instructions! {
        fn load(self, from: &[u64; 8]) -> Self { Self(_mm512_loadu_si512(from.as_ptr().cast())) }
        fn load_masked(self, from: &[u64; 8], mask: u8) -> Self {
            Self(_mm512_maskz_loadu_epi64(mask, from.as_ptr().cast()))
        }
        fn load_spread(self, from: &[u64; 8], mask: u8) -> Self {
            let four = _mm512_castsi256_si512(_mm256_loadu_si256(from.as_ptr().cast()));
            Self(_mm512_maskz_permutexvar_epi64(mask, cast(EACH_TWICE), four))
        }
        fn load_expanded(self, from: &[u64; 8], mask: u8) -> Self {
            Self(_mm512_maskz_expand_epi64(mask, _mm512_loadu_si512(from.as_ptr().cast())))
        }
        fn store_compressed(self, mask: u8, to: &mut [u64; 8]) { *to = cast(_mm512_maskz_compress_epi64(mask, self.0)); }
        fn transposed(steps: [Self; 8]) -> [Self; 8] {
            // Three perfect shuffles turn the six bits of a coefficient's place half way round.
            let mut steps = steps;
            for _ in 0..3 {
                let before = steps;
                for (place, step) in steps.iter_mut().enumerate() {
                    let lanes = _mm512_add_epi64(cast(IN_TURN), _mm512_set1_epi64(place as i64 % 2 * 4));
                    step.0 = _mm512_permutex2var_epi64(before[place / 2].0, lanes, before[place / 2 + 4].0);
                }
            }
            steps
        }
        fn nonzero_lanes(self) -> u8 { _mm512_test_epi64_mask(self.0, self.0) }
        fn plus(self, other: Self) -> Self { Self(_mm512_add_epi64(self.0, other.0)) }
        fn times(self, weight: u32) -> Self { Self(_mm512_mullo_epi64(self.0, _mm512_set1_epi64(weight.into()))) }
        fn plus_halves(self, other: Self) -> Self { Self(_mm512_add_epi32(self.0, other.0)) }
        fn total_of_halves(self) -> u32 { _mm512_reduce_add_epi32(self.0) as u32 }
        fn has_any_of(self, bits: u64) -> bool { _mm512_test_epi64_mask(self.0, _mm512_set1_epi64(bits as i64)) != 0 }
    }

    #[inline(always)]
    fn to_array(self) -> [u64; 8] {
        cast(self.0)
    }
}
