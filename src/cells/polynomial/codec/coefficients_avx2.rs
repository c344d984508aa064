//! The stored form of coefficients in AVX2, four at a time: a byte shuffle moves the tails of each two.

use std::arch::x86_64::*;

use super::coefficients::HEAD_BITS;

/// For the lengths a + 8b of two tails: the shuffle that spreads them over two lanes, and the one that undoes it.
static SHUFFLES: [[[u8; 16]; 64]; 2] = {
    let mut shuffles = [[[0x80; 16]; 64]; 2];
    let mut lengths = 0;
    while lengths < 64 {
        let mut byte = 0;
        while byte < lengths % 8 + lengths / 8 {
            let spread = if byte < lengths % 8 { byte } else { byte - lengths % 8 + 8 };
            shuffles[0][lengths][spread] = byte as u8;
            shuffles[1][lengths][byte] = spread as u8;
            byte += 1;
        }
        lengths += 1;
    }
    shuffles
};

/// The shuffle for four `heads`, the bytes of the first two tails, and those of all four.
#[target_feature(enable = "avx2")]
#[inline]
fn shuffle_for(shuffles: &[[u8; 16]; 64], heads: u32) -> (__m256i, usize, usize) {
    let lengths = heads & 0x0707_0707;
    let (pairs, sums) = (lengths | lengths >> 5, lengths + (lengths >> 8));
    let (low, high) = (shuffles[pairs as usize & 63], shuffles[(pairs >> 16) as usize & 63]);
    let first = sums as usize & 0xff;
    (_mm256_set_m128i(bytemuck::cast(high), bytemuck::cast(low)), first, first + (sums >> 16 & 0xff) as usize)
}

/// Returns how many coefficients are done, and the bytes of their tails.
#[target_feature(enable = "avx2")]
#[inline]
pub fn pack(coefficients: &[u64], heads: &mut [u8], tails: &mut [u8]) -> (usize, usize) {
    let low_bytes =
        _mm256_set_epi64x(-1, 0xffff_ffff_0800_ffff_u64 as i64, -1, 0xffff_ffff_ffff_0800_u64 as i64);
    let mut len = 0;
    for (&four, heads) in coefficients.as_chunks::<4>().0.iter().zip(heads.as_chunks_mut::<4>().0) {
        let values: __m256i = bytemuck::cast(four);
        let upper = _mm256_srli_epi64::<{ HEAD_BITS as i32 }>(values);
        let mut used = _mm256_min_epu8(upper, _mm256_set1_epi8(1));
        used = _mm256_or_si256(used, _mm256_srli_epi64::<8>(used));
        used = _mm256_or_si256(used, _mm256_srli_epi64::<16>(used));
        used = _mm256_or_si256(used, _mm256_srli_epi64::<32>(used));
        let wide =
            _mm256_or_si256(_mm256_slli_epi64::<3>(values), _mm256_sad_epu8(used, _mm256_setzero_si256()));
        let narrow = _mm256_shuffle_epi8(wide, low_bytes);
        let narrow = _mm_cvtsi128_si32(_mm_or_si128(
            _mm256_castsi256_si128(narrow),
            _mm256_extracti128_si256::<1>(narrow),
        ));
        *heads = narrow.to_le_bytes();

        let (shuffle, first, all) = shuffle_for(&SHUFFLES[1], narrow as u32);
        let [low, high]: [[u8; 16]; 2] = bytemuck::cast(_mm256_shuffle_epi8(upper, shuffle));
        let room = &mut tails[len..len + 32];
        room[..16].copy_from_slice(&low);
        room[first & 15..][..16].copy_from_slice(&high);
        len += all;
    }
    (coefficients.len() / 4 * 4, len)
}

/// Returns how many coefficients are done, and the bytes of their tails.
#[target_feature(enable = "avx2")]
#[inline]
pub fn unpack(heads: &[u8], tails: &[u8], coefficients: &mut [u64]) -> (usize, usize) {
    let (mut done, mut at) = (0, 0);
    for (four, &heads) in coefficients.as_chunks_mut::<4>().0.iter_mut().zip(heads.as_chunks::<4>().0) {
        let Some(bytes) = tails.get(at..at + 32) else { break };
        let (shuffle, first, all) = shuffle_for(&SHUFFLES[0], u32::from_le_bytes(heads));
        let (low, high) = (&bytes[..16], &bytes[first & 15..][..16]);
        let packed = _mm256_set_m128i(bytemuck::pod_read_unaligned(high), bytemuck::pod_read_unaligned(low));
        let upper = _mm256_slli_epi64::<{ HEAD_BITS as i32 }>(_mm256_shuffle_epi8(packed, shuffle));
        let lower =
            _mm256_srli_epi64::<3>(_mm256_cvtepu8_epi64(_mm_cvtsi32_si128(i32::from_le_bytes(heads))));
        *four = bytemuck::cast(_mm256_or_si256(upper, lower));
        (done, at) = (done + 4, at + all);
    }
    (done, at)
}
