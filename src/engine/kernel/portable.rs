//! The kernel in plain code. The others must write what this does.

use std::{hint::select_unpredictable, ops::Range};

use super::sources::{Pruning, Source, Written};
use crate::engine::sheet::Window;

pub fn sum<const N: usize, const WEIGHTED: bool>(
    sources: [&Source; N],
    pruning: Pruning,
    out: &mut [u64],
) -> Written {
    let mut len = pruning.words + 1;
    let mut bits = 0;
    out[..len].fill(Window::EMPTY.0);
    for (word, &ceiling) in pruning.ceilings[..pruning.words].iter().enumerate() {
        let windows = sources.map(|&Source { sheet, map, raise, .. }| {
            Window(sheet.data()[map.numbers()[word] as usize] + Window::raise(raise))
        });
        let Range { start: first, end } = Window::hull(windows, pruning.end(ceiling));
        if first >= end {
            continue;
        }
        out[word + 1] = Window::new(len, first, end).0;
        for degree in first..end {
            let mut sum = 0;
            for (window, source) in windows.into_iter().zip(sources) {
                let stored =
                    source.sheet.data()[select_unpredictable(window.has(degree), window.index(degree), 0)];
                sum += source.weighted::<WEIGHTED>(select_unpredictable(window.has(degree), stored, 0));
            }
            out[len] = sum;
            bits |= out[len];
            len += 1;
        }
    }
    Written { len, bits }
}
