//! From the weights of bridges to a lower bound on μ, in exact arithmetic. `docs/lower-bound.md` proves each step.
//!
//! ```text
//! B_h = a_1 B_(h-1) + … + a_h B_0        B_0 = 1        if a_1 + … + a_L ≥ 1, then μ ≥ 1/x  (Kesten, 1963)
//! ```

use rug::{Integer, Rational, ops::Pow};

use super::bridge_weights::Interval;

/// The weights of the bridges of each span from 1 on, at one x.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BridgeWeights {
    pub x: Rational,
    pub spans: Vec<Interval>,
}

impl BridgeWeights {
    /// No more than the sum of `factor(j)` a_j, whatever the weights are within their intervals.
    fn least_sum(&self, factor: impl Fn(usize) -> Rational) -> Rational {
        // The least and the greatest that B_1 q_last + B_2 q_(last - 1) + … can be.
        let extreme = |q: &[Rational], is_greatest: bool| -> Rational {
            let term = |(Interval { low, high }, q): (&Interval, &Rational)| {
                Rational::from(q * if (*q > 0) == is_greatest { high } else { low })
            };
            self.spans.iter().zip(q.iter().rev()).map(term).sum()
        };
        let mut q = Vec::new();
        for span in (1..=self.spans.len()).rev() {
            q.push(factor(span) - extreme(&q, true));
        }
        extreme(&q, false)
    }

    /// No more than the weight of all irreducible bridges of these spans.
    pub fn mass(&self) -> Rational {
        self.least_sum(|_| 1.into())
    }

    /// Whether μ ≥ `bound` follows. An irreducible bridge of span j has 3j - 2 steps at least, so a larger x raises its
    /// weight by that power at least.
    pub fn proves(&self, bound: &Rational) -> bool {
        let raised = || Rational::from(bound * &self.x).recip();
        let mass_there = || self.least_sum(|span| raised().pow(3 * span as u32 - 2));
        *bound <= 1 || raised() >= 1 && (self.mass() >= 1 || mass_there() >= 1)
    }

    /// The best bound that they prove, among the multiples of a `unit`.
    pub fn bound(&self, unit: &Rational) -> Rational {
        let multiples = |number: Rational| Integer::from((number / unit).floor_ref());
        let (mut proved, mut too_much) = (multiples(1.into()), multiples(self.x.clone().recip()) + 1_u8);
        while Integer::from(&too_much - &proved) > 1 {
            let middle = Integer::from(&proved + &too_much) / 2_u8;
            if self.proves(&(&middle * unit.clone())) { proved = middle } else { too_much = middle }
        }
        proved * unit.clone()
    }
}
