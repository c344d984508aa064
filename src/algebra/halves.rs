//! The jobs that count thin cores in halves, and where those cores are cut. `thin.rs` joins the halves again.
//!
//! A core with n inner levels has 3n vertical bonds in them, and at most σ - n *extra* ones. The cores with most levels
//! need the widest capped jobs, yet nearly all their levels are crossed just three times. So they are cut at such a
//! level near their middle. A *half* is counted under a cap and with a stub, which stand for the three strands beyond the cut.

use std::ops::RangeInclusive;

use crate::strip::{Caps, Grid, Job, Limits, Mark, Stub};

/// With more extra bonds, the cuts below would count some cores twice.
const MOST_EXTRAS: usize = 3;

/// What a lower half stands on. An upper half is always on a cap, upside down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Cap,
    /// Nothing: its end is anywhere.
    Free,
    /// Its end, which is in its lowest row.
    Root,
}

impl Base {
    pub const ALL: [Self; 3] = [Self::Cap, Self::Free, Self::Root];

    /// The levels that a half has beside its inner ones, once the top cap is taken off.
    pub fn cap_levels(self) -> usize {
        usize::from(self == Self::Cap)
    }
}

/// The inner levels and the extra bonds of a half.
#[derive(Clone, Debug)]
pub struct Shape {
    pub levels: usize,
    pub extras: RangeInclusive<usize>,
}

/// One way to cut the cores of some height.
#[derive(Clone, Debug)]
pub struct Cut {
    pub lower: Shape,
    pub upper: Shape,
    /// The most horizontal bonds of a tall component that has such a core.
    pub max_x: usize,
}

/// How far the halves with some inner levels must be known, for themselves and for higher ones.
#[derive(Clone, Copy)]
pub struct Reach {
    pub max_x: usize,
    /// The vertical bonds beyond two a level.
    pub excess: usize,
}

/// The thin cores of a split.
#[derive(Clone, Copy)]
pub struct Halves {
    /// σ.
    pub slack: usize,
    /// L.
    pub tall_x: usize,
    /// How many heights of cores are cut, from the greatest down.
    pub layers: usize,
}

impl Halves {
    /// A core must have more than twice as many inner levels as extra bonds. Then none in its middle is crossed four times.
    pub fn most_layers(slack: usize) -> usize {
        slack.div_ceil(3).min(MOST_EXTRAS + 1)
    }

    /// The fewest inner levels of a thin core.
    pub fn fewest_levels(self) -> usize {
        self.slack + 1 - self.layers
    }

    /// The most inner levels of a half.
    pub fn most_levels(self) -> usize {
        self.slack / 2
    }

    /// A core is cut above half of its inner levels if those have at most one extra bond. That misses just the cores whose
    /// middle level is crossed five times, and those are cut one level higher.
    pub fn cuts(self) -> impl Iterator<Item = Cut> {
        let ways = itertools::iproduct!(self.fewest_levels()..=self.slack, [0, 1]);
        ways.filter_map(move |(levels, higher)| {
            let (extras, fewest, lower) = (self.slack - levels, 2 * higher, levels / 2 + higher);
            (fewest <= extras).then(|| Cut {
                lower: Shape { levels: lower, extras: fewest..=extras.min(fewest + 1) },
                upper: Shape { levels: levels - 1 - lower, extras: 0..=extras - fewest },
                max_x: self.tall_x - levels - fewest,
            })
        })
    }

    /// `None` past the most levels.
    pub fn reach(self, levels: usize) -> Option<Reach> {
        let shapes = self.cuts().flat_map(|cut| [(cut.lower, cut.max_x), (cut.upper, cut.max_x)]);
        let served = shapes.filter(|(shape, _)| shape.levels >= levels);
        served
            .map(|(shape, max_x)| Reach { max_x, excess: shape.levels + shape.extras.end() })
            .reduce(|a, b| Reach { max_x: a.max_x.max(b.max_x), excess: a.excess.max(b.excess) })
    }

    /// Each job's base, stub and inner levels.
    pub fn kinds(self) -> impl Iterator<Item = (Base, Stub, usize)> {
        itertools::iproduct!(Base::ALL, Stub::BOTH, 0..=self.most_levels())
    }

    pub fn job(self, (base, stub, levels): (Base, Stub, usize)) -> Job {
        let (grid, reach) =
            (Grid::square(levels + 1 + base.cap_levels()), self.reach(levels).expect("a cut has it"));
        // Free halves are also taken from those of the next width, and rooted ones follow a level that is crossed once.
        let (name, rows, more) = match base {
            Base::Cap => ("capped", 1..=levels + 1, 0),
            Base::Free => ("free", 0..=levels, 2),
            Base::Root => ("rooted", 0..=0, 1),
        };
        let (side, mark) =
            if stub == Stub::Beside { ("beside", Mark::StubBeside) } else { ("under", Mark::StubUnder) };
        let y = 2 * grid.width + reach.excess + more;
        let (limits, stages) =
            (Limits { x: reach.max_x, y, steps: reach.max_x + y }, Stub::stages(grid, grid.rows(rows)));
        let job = Job::new(
            format!("{name}-half-{side}-{}", grid.width),
            &format!("halves/{name}/{side}"),
            grid,
            stages,
            limits,
        );
        Job { caps: Caps { bottom: base == Base::Cap, top: true }, mark, ..job }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every way for the inner levels of a core to be crossed. Levels with both ends on one side are crossed evenly, so they
    /// lie beyond the others.
    fn crossings(levels: usize, most_extras: usize) -> impl Iterator<Item = Vec<usize>> {
        use itertools::Itertools;
        let extras =
            (0..=most_extras).flat_map(move |count| (0..levels).combinations_with_replacement(count));
        let all = extras.map(move |extra| {
            (0..levels).map(|level| 3 + extra.iter().filter(|&&at| at == level).count()).collect_vec()
        });
        all.filter(|all| all.iter().map(|times| times % 2).dedup().filter(|&odd| odd == 1).count() <= 1)
    }

    #[test]
    fn every_thin_core_has_one_cut_and_that_is_crossed_three_times() {
        for slack in 1..=14 {
            let halves = Halves { slack, tall_x: 50, layers: Halves::most_layers(slack) };
            for levels in halves.fewest_levels()..=slack {
                for times in crossings(levels, slack - levels) {
                    let fits = |shape: &Shape, own: &[usize]| {
                        shape.extras.contains(&(own.iter().sum::<usize>() - 3 * own.len()))
                    };
                    let cuts = halves.cuts().filter(|Cut { lower, upper, .. }| {
                        lower.levels + 1 + upper.levels == levels
                            && times[lower.levels] == 3
                            && fits(lower, &times[..lower.levels])
                            && fits(upper, &times[lower.levels + 1..])
                    });
                    assert_eq!(cuts.count(), 1, "{times:?}");
                }
            }
        }
    }
}
