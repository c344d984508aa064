//! Coefficients of a fixed number of u64s, the lowest first, and modulo the next power of two.
//!
//! Such arithmetic is exact whatever the size or sign of what comes in between, as long as the coefficients that are
//! finally read fit. It needs no allocation, and a product that is cut short does only half the work.

use rug::{Integer, integer::Order};

/// No series needs wider coefficients.
const WIDEST: usize = 8;

/// Some coefficients, and the powers of u from one to the next.
#[derive(Clone, Copy)]
pub struct Spaced<'a> {
    pub digits: &'a [u64],
    pub spacing: usize,
}

#[inline(always)]
fn add_product<const WIDTH: usize>(sum: &mut [u64; WIDTH], a: &[u64; WIDTH], b: &[u64; WIDTH]) {
    for (place, &a) in a.iter().enumerate() {
        let mut carry = 0;
        for (sum, &b) in sum[place..].iter_mut().zip(b) {
            let both = u128::from(a) * u128::from(b) + u128::from(*sum) + u128::from(carry);
            (*sum, carry) = (both as u64, (both >> 64) as u64);
        }
    }
}

fn convolve<const WIDTH: usize>(sum: &mut [u64], factor: i32, a: Spaced, b: Spaced) {
    let (sum, others) = (sum.as_chunks_mut::<WIDTH>().0, b.digits.as_chunks::<WIDTH>().0);
    let factor = std::array::from_fn(|digit| (i64::from(factor) >> (64 * digit).min(63)) as u64);
    // A spacing is 1 or 2, and dividing by it would take longer than most rows.
    let [a_shift, b_shift] = [a.spacing / 2, b.spacing / 2];
    for (power, own) in a.digits.as_chunks().0.iter().enumerate() {
        let Some(sum) = sum.get_mut(power << a_shift..) else { return };
        let (mut scaled, count) = ([0; WIDTH], others.len().min((sum.len() + b_shift) >> b_shift));
        add_product(&mut scaled, own, &factor);
        for (power, other) in others[..count].iter().enumerate() {
            add_product(&mut sum[power << b_shift], &scaled, other);
        }
    }
}

/// Adds `factor` times the product of two polynomials to the one in `sum`, as far as that goes.
pub fn add_products(width: usize, sum: &mut [u64], factor: i32, a: Spaced, b: Spaced) {
    type Convolution = fn(&mut [u64], i32, Spaced, Spaced);
    const BY_WIDTH: [Convolution; WIDEST] = [
        convolve::<1>,
        convolve::<2>,
        convolve::<3>,
        convolve::<4>,
        convolve::<5>,
        convolve::<6>,
        convolve::<7>,
        convolve::<8>,
    ];
    BY_WIDTH[width - 1](sum, factor, a, b);
}

/// The same for one polynomial.
pub fn add_multiples(width: usize, sum: &mut [u64], factor: i32, terms: Spaced) {
    const ONE: [u64; WIDEST] = [1, 0, 0, 0, 0, 0, 0, 0];
    add_products(width, sum, factor, Spaced { digits: &ONE[..width], spacing: 1 }, terms);
}

/// The same for one number.
pub fn add_integer(sum: &mut [u64], factor: i32, number: &Integer) {
    let (width, mut digits) = (sum.len(), [0; WIDEST]);
    for (digit, &limb) in digits.iter_mut().zip(number.as_limbs()) {
        *digit = limb;
    }
    let factor = if *number < 0 { -factor } else { factor };
    add_multiples(width, sum, factor, Spaced { digits: &digits[..width], spacing: 1 });
}

pub fn is_negative(digits: &[u64]) -> bool {
    digits.last().is_some_and(|highest| highest >> 63 == 1)
}

/// The u64s that it needs, with its sign, if it is not negative.
pub fn width_of(digits: &[u64]) -> usize {
    let highest = digits.iter().rposition(|&digit| digit != 0).unwrap_or(0);
    digits.len().min(highest + 1 + (digits[highest] >> 63) as usize)
}

pub fn to_integer(digits: &[u64]) -> Integer {
    Integer::from_digits(digits, Order::Lsf).keep_signed_bits(64 * digits.len() as u32)
}
