//! The stored form of coefficients in AVX-512, eight at a time: one instruction closes or opens the gaps between
//! their tails. The first processors with AVX-512 lack it.

use std::arch::x86_64::*;

use super::{coefficients::HEAD_BITS, windows_avx512::first_lanes};

#[inline(always)]
pub fn is_present() -> bool {
    is_x86_feature_detected!("avx512vbmi2") && is_x86_feature_detected!("avx512cd")
}

/// Returns the bytes of the tails.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512cd,avx512vbmi2,bmi2,popcnt")]
pub fn pack(coefficients: &[u64], heads: &mut [u8], tails: &mut [u8]) -> usize {
    let (all, mut len) = (_mm512_set1_epi8(-1), 0);
    for (eight, heads) in coefficients.chunks(8).zip(heads[..coefficients.len()].chunks_mut(8)) {
        let lanes = first_lanes(eight.len());
        // SAFETY: the lanes are those of the chunk.
        let values = unsafe { _mm512_maskz_loadu_epi64(lanes, eight.as_ptr().cast()) };
        let upper = _mm512_srli_epi64::<HEAD_BITS>(values);
        let unused = _mm512_lzcnt_epi64(upper);
        let used = _mm512_test_epi8_mask(_mm512_srlv_epi64(all, unused), all);
        let lengths = _mm512_srli_epi64::<3>(_mm512_sub_epi64(_mm512_set1_epi64(64 + 7), unused));
        let narrow = _mm512_cvtepi64_epi8(_mm512_or_si512(_mm512_slli_epi64::<3>(values), lengths));
        // SAFETY: there is a head for each lane.
        unsafe { _mm_mask_storeu_epi8(heads.as_mut_ptr().cast(), lanes.into(), narrow) };
        tails[len..len + 64].copy_from_slice(bytemuck::bytes_of(&_mm512_maskz_compress_epi8(used, upper)));
        len += used.count_ones() as usize;
    }
    len
}

/// Returns the bytes that the tails took, unless there are too few.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512cd,avx512vbmi2,bmi2,popcnt")]
pub fn unpack(heads: &[u8], tails: &[u8], coefficients: &mut [u64]) -> Option<usize> {
    let (all, mut at) = (_mm512_set1_epi8(-1), 0);
    for (heads, eight) in heads[..coefficients.len()].chunks(8).zip(coefficients.chunks_mut(8)) {
        let lanes = first_lanes(eight.len());
        // SAFETY: there is a head for each lane.
        let heads =
            _mm512_cvtepu8_epi64(unsafe { _mm_maskz_loadu_epi8(lanes.into(), heads.as_ptr().cast()) });
        let bits = _mm512_slli_epi64::<3>(_mm512_and_si512(heads, _mm512_set1_epi64(7)));
        let used = _mm512_testn_epi8_mask(_mm512_sllv_epi64(all, bits), all);
        let own = tails.get(at..at + used.count_ones() as usize)?;
        // SAFETY: only the bytes of `own` are read.
        let packed =
            unsafe { _mm512_maskz_loadu_epi8(_bzhi_u64(u64::MAX, own.len() as u32), own.as_ptr().cast()) };
        let upper = _mm512_slli_epi64::<HEAD_BITS>(_mm512_maskz_expand_epi8(used, packed));
        let values = _mm512_or_si512(upper, _mm512_srli_epi64::<3>(heads));
        // SAFETY: the lanes are those of the chunk.
        unsafe { _mm512_mask_storeu_epi64(eight.as_mut_ptr().cast(), lanes, values) };
        at += own.len();
    }
    Some(at)
}
