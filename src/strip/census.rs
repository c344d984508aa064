//! Table 1 of the paper: how many signatures there are, before any pruning.
//!
//! All are exact up to 35 edges, past which no strip is run.

pub fn binomial(n: usize, k: usize) -> u64 {
    if k > n { 0 } else { (0..k.min(n - k) as u64).fold(1, |ways, i| ways * (n as u64 - i) / (i + 1)) }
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
