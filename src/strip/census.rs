//! Table 1 of the paper: how many signatures there are, before any pruning.
//!
//! All are exact up to 35 edges, past which no strip is run.

use std::sync::LazyLock;

use super::signature::MAX_LABELS;

pub fn binomial(n: usize, k: usize) -> u64 {
    if k > n { 0 } else { (0..k.min(n - k) as u64).fold(1, |ways, i| ways * (n as u64 - i) / (i + 1)) }
}

/// The bits of binomial(`n`, `k`), for any n that is not negative.
pub fn binomial_bits(n: f64, k: usize) -> f64 {
    (0..k).map(|i| ((n - i as f64).max(1.0) / (i + 1) as f64).log2()).sum::<f64>().max(0.0)
}

/// The words of `edges` non-zero labels, `ends` of them 3.
pub fn words(edges: usize, ends: usize) -> u64 {
    match edges.checked_sub(ends) {
        Some(feet) if feet % 2 == 0 => {
            binomial(edges, ends) * (binomial(feet, feet / 2) / (feet as u64 / 2 + 1))
        }
        _ => 0,
    }
}

/// The share of the words of so many `arcs` whose arcs have each total length, from foot to foot and in labels.
pub fn shares_by_length(arcs: usize) -> &'static [f64] {
    static SHARES: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
        let mut counts = vec![vec![1.0]];
        for arcs in 1..=MAX_LABELS / 2 + 1 {
            let mut own = vec![0.0; arcs * arcs + 1];
            // The first arc has so many inside it, and the rest come after it.
            for inside in 0..arcs {
                for (a, b) in
                    itertools::iproduct!(0..counts[inside].len(), 0..counts[arcs - 1 - inside].len())
                {
                    own[2 * inside + 1 + a + b] += counts[inside][a] * counts[arcs - 1 - inside][b];
                }
            }
            counts.push(own);
        }
        let shares = |(arcs, own): (usize, Vec<f64>)| {
            own.iter().map(|count| count / words(2 * arcs, 0) as f64).collect()
        };
        counts.into_iter().enumerate().map(shares).collect()
    });
    &SHARES[arcs.min(SHARES.len() - 1)]
}

/// The share of them in which no more than so many arcs are `enclosing` another, by Narayana's numbers.
pub fn share_enclosing_at_most(arcs: usize, enclosing: usize) -> f64 {
    let exactly =
        |count: usize| binomial(arcs, count) as f64 * binomial(arcs, count + 1) as f64 / arcs as f64;
    if enclosing + 1 >= arcs {
        1.0
    } else {
        (0..=enclosing).map(exactly).sum::<f64>() / words(2 * arcs, 0) as f64
    }
}

/// The states with `ends` labels 3 on a cut through `bonds` bonds.
pub fn states(bonds: usize, ends: usize) -> u64 {
    (0..=bonds).map(|edges| binomial(bonds, edges) * words(edges, ends)).sum()
}

/// The paper's r: the states of rings.
pub fn ring_states(bonds: usize) -> u64 {
    states(bonds, 0)
}

/// The paper's s: the states of chains.
pub fn chain_states(bonds: usize) -> u64 {
    (0..=2).map(|ends| states(bonds, ends)).sum()
}

#[cfg(test)]
mod tests {
    use super::{super::signature::Signature, *};

    /// Conway, Enting and Guttmann (1993), table 1, with r for 12 bonds corrected from 41835.
    #[test]
    fn table_1() {
        let r = [1, 2, 4, 9, 21, 51, 127, 323, 835, 2188, 5798, 15511];
        let s = [2, 5, 13, 37, 106, 312, 925, 2767, 8314, 25073, 75791, 229495];
        assert_eq!((1..=12).map(ring_states).collect::<Vec<_>>(), r);
        assert_eq!((1..=12).map(chain_states).collect::<Vec<_>>(), s);
    }

    #[test]
    fn the_shares_are_those_of_the_words_themselves() {
        for arcs in 1..=6 {
            let all = Signature::all(2 * arcs, 0);
            let lengths = |word: Signature| (0..2 * arcs).map(move |at| word.partner(at).saturating_sub(at));
            let share = |holds: &dyn Fn(Signature) -> bool| {
                all.iter().filter(|&&word| holds(word)).count() as f64 / all.len() as f64
            };
            for (total, &expected) in shares_by_length(arcs).iter().enumerate() {
                assert_eq!(share(&|word| lengths(word).sum::<usize>() == total), expected);
            }
            for most in 0..arcs {
                let found = share(&|word| lengths(word).filter(|&length| length > 1).count() <= most);
                assert_eq!(found, share_enclosing_at_most(arcs, most));
            }
        }
    }

    #[test]
    fn the_grammar_makes_as_many_words_in_order() {
        for edges in 1..=13 {
            for ends in 0..=2 {
                let all = Signature::all(edges, ends);
                assert_eq!(all.len() as u64, words(edges, ends));
                assert!(all.is_sorted_by(|a, b| a < b));
            }
        }
    }
}
