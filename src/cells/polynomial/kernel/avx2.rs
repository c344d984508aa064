//! The kernel's operations in AVX2: eight words to a vector, and two vectors to a step.

use std::{arch::x86_64::*, hint::black_box, ops::BitOr};

use bytemuck::{cast, cast_slice, pod_read_unaligned};

use super::vector::{LANE_MASKS, Step, Vector, operators, with_instructions};
use crate::cells::isa::{Isa, Kernel, x86};

/// For each set of lanes, their numbers in ascending order.
static LANES_OF: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut set = 0;
    while set < 256 {
        let (mut rest, mut count) = (set as u32, 0);
        while rest != 0 {
            table[set][count] = rest.trailing_zeros() as u8;
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        set += 1;
    }
    table
};

/// For each set of four 64-bit lanes: the order of their halves that puts the set first, and the order that undoes that.
static ORDERS: [[[u32; 8]; 2]; 16] = {
    let (mut table, mut entry) = ([[[0; 8]; 2]; 16], 0);
    while entry < 16 * 8 {
        let (set, half): (usize, usize) = (entry / 8, entry % 8);
        let (lane, before) = (half / 2, (set as u32 % (1 << (half / 2))).count_ones() as usize);
        let place = if set >> lane & 1 == 1 { before } else { set.count_ones() as usize + lane - before };
        table[set][0][2 * place + half % 2] = half as u32;
        table[set][1][half] = (2 * place + half % 2) as u32;
        entry += 1;
    }
    table
};

/// The u64s with the first four `numbers`. The instruction that gathers is slower than this on most processors.
///
/// # Safety
/// They must be readable, and the processor must have AVX2.
#[inline(always)]
pub unsafe fn gather(from: *const u64, numbers: &[u32]) -> __m256i {
    // SAFETY: the caller's promise. The reads are volatile so that the compiler does not make them a gather.
    unsafe {
        let at = |lane: usize| {
            from.add(numbers.as_ptr().add(lane).read_volatile() as usize).read_volatile() as i64
        };
        _mm256_set_m128i(_mm_set_epi64x(at(3), at(2)), _mm_set_epi64x(at(1), at(0)))
    }
}

#[derive(Clone, Copy)]
pub struct Avx2(__m256i);

#[derive(Clone, Copy)]
pub struct Avx2Step([__m256i; 2]);

impl Avx2 {
    pub fn of(kernel: Kernel) -> Option<Self> {
        (kernel.isa() == Isa::Avx2).then(|| Self(bytemuck::Zeroable::zeroed()))
    }

    with_instructions! {
        fn zero_lanes(self) -> __m256i { _mm256_cmpeq_epi32(self.0, _mm256_setzero_si256()) }
        fn halves(self, numbers: [__m256i; 2]) -> [Self; 2] {
            let [a, b] = [_mm256_castsi256_ps(numbers[0]), _mm256_castsi256_ps(numbers[1])];
            [
                Self(_mm256_permute4x64_epi64::<0xd8>(_mm256_castps_si256(_mm256_shuffle_ps::<0x88>(a, b)))),
                Self(_mm256_permute4x64_epi64::<0xd8>(_mm256_castps_si256(_mm256_shuffle_ps::<0xdd>(a, b)))),
            ]
        }
    }
}

operators!(Avx2: Add add _mm256_add_epi32, Sub sub _mm256_sub_epi32, BitAnd bitand _mm256_and_si256);
operators!(Avx2: BitOr bitor _mm256_or_si256, Shl shl _mm256_sllv_epi32, Shr shr _mm256_srlv_epi32);

impl Vector for Avx2 {
    const WORDS: usize = 8;
    const LONGEST_PLANE: usize = (1 << 23) - 1;

    type Lane = u32;
    type Step = Avx2Step;

    #[inline(always)]
    fn call<R>(self, code: impl FnOnce() -> R) -> R {
        // SAFETY: a vector is only made where its instructions were detected.
        unsafe { black_box(x86::with_avx2 as unsafe fn(_) -> R)(code) }
    }

    with_instructions! {
        fn splat(self, value: usize) -> Self { Self(_mm256_set1_epi32(value as i32)) }
        fn zero_step(self) -> Avx2Step { Avx2Step([_mm256_setzero_si256(); 2]) }
        fn widen(self, numbers: &[u16]) -> Self {
            Self(_mm256_cvtepu16_epi32(pod_read_unaligned(cast_slice(&numbers[..8]))))
        }
        fn load(self, numbers: &[u32]) -> Self { Self(_mm256_loadu_si256(numbers[..8].as_ptr().cast())) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_epu32(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_epu32(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(_mm256_subs_epu16(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(_mm256_andnot_si256(other.0, self.0)) }
        fn select(self, then: Self, otherwise: Self) -> Self {
            Self(_mm256_blendv_epi8(then.0, otherwise.0, self.zero_lanes()))
        }
        fn is_zero(self) -> bool { _mm256_testz_si256(self.0, self.0) == 1 }
        fn running_sum(self) -> Self {
            let sum = self + Self(_mm256_slli_si256::<4>(self.0));
            let sum = sum + Self(_mm256_slli_si256::<8>(sum.0));
            let of_halves = _mm256_shuffle_epi32::<0xff>(sum.0);
            sum + Self(_mm256_permute2x128_si256::<0x08>(of_halves, of_halves))
        }
        fn last(self) -> Self { Self(_mm256_permutevar8x32_epi32(self.0, self.splat(7).0)) }
        fn first_lane(self) -> usize { _mm256_cvtsi256_si32(self.0) as u32 as usize }
        fn total(self) -> u32 {
            let sum = _mm_add_epi32(_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0));
            let sum = _mm_add_epi32(sum, _mm_shuffle_epi32::<0x4e>(sum));
            _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32::<0xb1>(sum))) as u32
        }
        fn store_halves(halves: [Self; 2], to: &mut [u64]) {
            let ([Self(low), Self(high)], to) = (halves, to[..8].as_mut_ptr());
            let (a, b) = (_mm256_unpacklo_epi32(low, high), _mm256_unpackhi_epi32(low, high));
            _mm256_storeu_si256(to.cast(), _mm256_permute2x128_si256::<0x20>(a, b));
            _mm256_storeu_si256(to.add(4).cast(), _mm256_permute2x128_si256::<0x31>(a, b));
        }
    }

    #[inline(always)]
    unsafe fn pack(self, values: Self, to: *mut u32) -> usize {
        // SAFETY: the caller's promise.
        unsafe {
            let set = !_mm256_movemask_ps(_mm256_castsi256_ps(self.zero_lanes())) as u8;
            let lanes =
                _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(LANES_OF[usize::from(set)])));
            _mm256_storeu_si256(to.cast(), _mm256_permutevar8x32_epi32(values.0, lanes));
            set.count_ones() as usize
        }
    }

    #[inline(always)]
    unsafe fn load_halves(self, from: *const u64) -> [Self; 2] {
        // SAFETY: the caller's promise.
        self.halves(unsafe { from.cast::<[__m256i; 2]>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn gather_halves(self, from: *const u64, numbers: &[u32]) -> [Self; 2] {
        // SAFETY: the caller's promise.
        self.halves(unsafe { [gather(from, &numbers[..4]), gather(from, &numbers[4..8])] })
    }
}

/// An instruction on both halves of some steps.
macro_rules! on_halves {
    ($instruction:expr, $($step:expr),*) => {
        Avx2Step([$instruction($($step.0[0]),*), $instruction($($step.0[1]),*)])
    };
}

impl Avx2Step {
    with_instructions! {
        fn masked(self, mask: u8) -> Self {
            let masks = Self(cast([LANE_MASKS[usize::from(mask & 15)], LANE_MASKS[usize::from(mask >> 4)]]));
            on_halves!(_mm256_and_si256, self, masks)
        }
    }
}

impl BitOr for Avx2Step {
    type Output = Self;

    with_instructions! {
        fn bitor(self, other: Self) -> Self { on_halves!(_mm256_or_si256, self, other) }
    }
}

impl Step for Avx2Step {
    with_instructions! {
        fn load(self, from: &[u64; 8]) -> Self { Self(from.as_ptr().cast::<[__m256i; 2]>().read_unaligned()) }
        fn load_spread(self, from: &[u64; 8], mask: u8) -> Self {
            let four = _mm256_loadu_si256(from.as_ptr().cast());
            Self([_mm256_permute4x64_epi64::<0x50>(four), _mm256_permute4x64_epi64::<0xfa>(four)]).masked(mask)
        }
        fn load_expanded(self, from: &[u64; 8], mask: u8) -> Self {
            let [low, high] = [usize::from(mask & 15), usize::from(mask >> 4)];
            let upper = from[low.count_ones() as usize..].as_ptr();
            let packed = Self([_mm256_loadu_si256(from.as_ptr().cast()), _mm256_loadu_si256(upper.cast())]);
            on_halves!(_mm256_permutevar8x32_epi32, packed, Self(cast([ORDERS[low][1], ORDERS[high][1]]))).masked(mask)
        }
        fn store_compressed(self, mask: u8, to: &mut [u64; 8]) {
            let [low, high] = [usize::from(mask & 15), usize::from(mask >> 4)];
            let packed = on_halves!(_mm256_permutevar8x32_epi32, self, Self(cast([ORDERS[low][0], ORDERS[high][0]])));
            _mm256_storeu_si256(to.as_mut_ptr().cast(), packed.0[0]);
            _mm256_storeu_si256(to[low.count_ones() as usize..].as_mut_ptr().cast(), packed.0[1]);
        }
        fn transposed(steps: [Self; 8]) -> [Self; 8] {
            let mut turned = steps;
            for corner in 0..8 {
                // Each pair of new vectors has two lanes from four old ones.
                let (pair, half) = (corner / 2, corner % 2);
                let old = &steps[4 * half..][..4];
                let [a, b, c, d] = [old[0].0[pair / 2], old[1].0[pair / 2], old[2].0[pair / 2], old[3].0[pair / 2]];
                let [near, far] = match pair % 2 {
                    0 => [_mm256_permute2x128_si256::<0x20>(a, c), _mm256_permute2x128_si256::<0x20>(b, d)],
                    _ => [_mm256_permute2x128_si256::<0x31>(a, c), _mm256_permute2x128_si256::<0x31>(b, d)],
                };
                turned[2 * pair].0[half] = _mm256_unpacklo_epi64(near, far);
                turned[2 * pair + 1].0[half] = _mm256_unpackhi_epi64(near, far);
            }
            turned
        }
        fn nonzero_lanes(self) -> u8 {
            let Self([low, high]) = on_halves!(_mm256_cmpeq_epi64, self, Self([_mm256_setzero_si256(); 2]));
            !(_mm256_movemask_pd(_mm256_castsi256_pd(low)) | _mm256_movemask_pd(_mm256_castsi256_pd(high)) << 4) as u8
        }
        fn plus(self, other: Self) -> Self { on_halves!(_mm256_add_epi64, self, other) }
        fn times(self, weight: u32) -> Self {
            let weights = Self([_mm256_set1_epi64x(weight.into()); 2]);
            let high = on_halves!(_mm256_srli_epi64::<32>, self);
            let high = on_halves!(_mm256_mul_epu32, high, weights);
            on_halves!(_mm256_mul_epu32, self, weights).plus(on_halves!(_mm256_slli_epi64::<32>, high))
        }
        fn plus_halves(self, other: Self) -> Self { on_halves!(_mm256_add_epi32, self, other) }
        fn total_of_halves(self) -> u32 { Avx2(_mm256_add_epi32(self.0[0], self.0[1])).total() }
        fn has_any_of(self, bits: u64) -> bool {
            _mm256_testz_si256(_mm256_or_si256(self.0[0], self.0[1]), _mm256_set1_epi64x(bits as i64)) == 0
        }
    }

    #[inline(always)]
    fn load_masked(self, from: &[u64; 8], mask: u8) -> Self {
        self.load(from).masked(mask)
    }

    #[inline(always)]
    fn to_array(self) -> [u64; 8] {
        cast(self.0)
    }
}
