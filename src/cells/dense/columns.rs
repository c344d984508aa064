//! The result of a dense job.

use std::collections::BTreeMap;

use rug::{Integer, integer::Order};

use super::weights::Ratios;
use crate::store::{Finding, Findings};

/// What a finding is, in the top bits of its label. Its sweep and its limb follow.
const FINISHED: u64 = 0;
const RATIO: u64 = 1;
const OUT_OF_RANGE: u64 = 2;

fn record(findings: &mut Findings, kind: u64, sweep: usize, limb: usize, value: u64) {
    findings.push(Finding { label: kind << 32 | (sweep << 16 | limb) as u64, value });
}

/// All that a dense job has found, by its sweeps. It does not depend on how the work was divided.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Columns {
    /// A weight is the bits of its double.
    finished: BTreeMap<usize, Integer>,
    ratios: BTreeMap<usize, [u64; 2]>,
    /// Whether a weight was too small or too large to be rounded as the others are.
    pub has_left_range: bool,
}

impl Columns {
    pub(super) fn record_finished(findings: &mut Findings, sweep: usize, number: &Integer) {
        let limbs = number.to_digits(Order::Lsf).into_iter().enumerate();
        limbs.for_each(|(limb, value)| record(findings, FINISHED, sweep, limb, value));
    }

    pub(super) fn record_ratios(findings: &mut Findings, sweep: usize, ratios: Ratios) {
        for ratio in [ratios.least, ratios.greatest].into_iter().filter(|_| ratios != Ratios::NONE) {
            record(findings, RATIO, sweep, 0, ratio.to_bits());
        }
    }

    pub(super) fn record_out_of_range(findings: &mut Findings) {
        record(findings, OUT_OF_RANGE, 0, 0, 0);
    }

    pub fn of(findings: &Findings) -> Self {
        let mut columns = Self::default();
        for &Finding { label, value } in findings.as_slice() {
            let (sweep, limb) = (usize::from((label >> 16) as u16), u32::from(label as u16));
            match label >> 32 {
                FINISHED => {
                    *columns.finished.entry(sweep).or_default() += Integer::from(value) << (64 * limb)
                }
                RATIO => {
                    let [least, greatest] = columns.ratios.entry(sweep).or_insert([value; 2]);
                    (*least, *greatest) = (value.min(*least), value.max(*greatest));
                }
                _ => columns.has_left_range = true,
            }
        }
        columns
    }

    /// The chains or rings whose last column is that of `sweep`, or their residue.
    pub fn count(&self, sweep: usize) -> Integer {
        self.finished.get(&sweep).cloned().unwrap_or_default()
    }

    /// Their weight.
    pub fn weight(&self, sweep: usize) -> f64 {
        f64::from_bits(self.count(sweep).to_u64_wrapping())
    }

    /// Of the states that entered `sweep`, to those that entered the one before.
    pub fn ratios(&self, sweep: usize) -> Option<Ratios> {
        let [least, greatest] = self.ratios.get(&sweep)?.map(f64::from_bits);
        Some(Ratios { least, greatest })
    }
}
