//! The tall components whose cores are thin, from the halves of `halves.rs`.
//!
//! The three strands at a cut are a and b apart, with a ≤ b. On either side two of them are joined: over a, over b, or over
//! a + b. A half that is counted under a cap over t is F_t. Its own strands cannot be joined over t too, since that would
//! close a ring. So those whose strands are joined over t are P_t = (F_a + F_b + F_ab)/2 - F_t, and with a prime for the upper half
//!
//! ```text
//! cores = w³ z Σ (P_a F_a' + F_a P_a' + P_b P_ab' + P_ab P_b')        twice for a < b
//! ```
//!
//! P_t has t horizontal bonds at least, and F_a has b. So F_a is needed to a bonds short of the limit, and all else to b short.

use std::collections::HashMap;

use itertools::Itertools;

use super::{
    arches::Arches,
    checks,
    halves::{Base, Halves, Reach, Shape},
    matrix::{Matrix, Vector},
    power_series::{Accumulator, PowerSeries, Region},
    slot::Slot,
    split::Split,
};
use crate::{
    cells::{Block, Tallies, Tally},
    error::Result,
    strip::{Gaps, Stub},
    threads::map_in_parallel,
};

/// Tallies that do not all fit the memory are read so many times, each time for some of the gaps.
pub const READINGS: usize = 6;

/// What thin cores are reduced and completed with.
pub struct Surroundings<'a> {
    pub arches: &'a Arches,
    /// X and H, of the short spans.
    pub bridges: &'a PowerSeries,
    pub rooted: &'a PowerSeries,
    /// Hc, whatever its excess.
    pub capped: &'a Vector,
}

/// Where the cap and the stub of a half are: the side of the stub, its offset, and the length of the cap.
type Top = (Stub, usize, usize);

/// For each top, what the jobs have counted under it: their bases and inner levels, and the blocks of each bottom gap.
type Blocks<'a> = HashMap<Top, Vec<(Base, usize, usize, Block<'a>)>>;

/// The halves under one top that cross each inner level three times or more.
struct Reduced {
    /// By their inner levels and their extra bonds, each with any arch in place of its cap.
    on_arch: HashMap<(usize, usize), PowerSeries>,
    free: PowerSeries,
    rooted: PowerSeries,
}

/// The same as the [`Surroundings`], as far as halves need them.
struct Thin {
    split: Split,
    halves: Halves,
    /// A half is short until it has its arch, so it is reduced with shorter coefficients, as are the next five.
    short: Slot,
    bridges: PowerSeries,
    rooted: PowerSeries,
    capped: Vector,
    step_columns: Matrix,
    shortest: Vector,
    arches: Vector,
}

/// The terms of H and of A that have a thin core. Fails unless the reducible halves cancel.
pub fn components(
    split: Split,
    halves: Halves,
    tallies: Tallies,
    around: Surroundings,
) -> Result<[PowerSeries; 2]> {
    let thin = Thin::new(split, halves, around);
    // Without the level of the cut, and four times over, so that P needs no division.
    let joined =
        within(split, |_, excess| halves.tall_x.checked_sub(excess + 1).filter(|_| excess < halves.slack));
    let mut sums = [joined.zero(), joined.zero()];
    let max_x = halves.reach(0).map_or(0, |reach| reach.max_x);
    let readings = if tallies.fit_at_once { 1 } else { READINGS };
    for reading in 0..readings {
        let read = |kind: (Base, Stub, usize)| {
            let is_wanted = |Gaps { top, stub, .. }| usize::from(stub.min(top)) % readings == reading;
            Ok((kind, tallies.of(&halves.job(kind))?.part(is_wanted)))
        };
        let parts: Vec<_> = match tallies.fit_at_once {
            true => map_in_parallel(halves.kinds(), read).into_iter().collect::<Result<_>>()?,
            false => halves.kinds().map(read).collect::<Result<_>>()?,
        };
        let blocks = by_top(&parts);
        let shorter = (1..=max_x / 2).filter(|a| a % readings == reading);
        let gaps = shorter.flat_map(|a| (a..=max_x - a).map(move |b| (a, b)));
        for both in map_in_parallel(gaps, |(a, b)| thin.joined(&joined, &blocks, a, b)) {
            sums.iter_mut().zip(&both?).for_each(|(sum, own)| sum.add(1, own));
        }
    }
    let whole = within(split, |_, _| Some(halves.tall_x));
    Ok(sums.map(|sum| {
        let (fourfold, mut sum) = (sum.finish(), whole.zero());
        for levels in 0..=joined.max_levels() {
            let counts = fourfold.counts(split.slot(), levels);
            counts.into_iter().for_each(|(x, y, count)| sum.add_term(1, x, y + 3, levels + 1, &(count >> 2)));
        }
        sum.finish()
    }))
}

/// The terms of any height that have at most `max_x(levels, excess)` horizontal bonds.
fn within(split: Split, max_x: impl Fn(usize, usize) -> Option<usize>) -> Region {
    Region::new(split.slot(), split.max_y, split.max_y / 2, |y, levels| {
        max_x(levels, y.checked_sub(2 * levels)?)
    })
}

fn by_top(parts: &[((Base, Stub, usize), Tally)]) -> Blocks<'_> {
    let all = parts.iter().flat_map(|&((base, stub, levels), ref tally)| {
        tally.blocks(0).map(move |(gaps, block)| {
            ((stub, gaps.stub.into(), gaps.top.into()), (base, levels, gaps.bottom.into(), block))
        })
    });
    all.into_group_map()
}

impl Thin {
    fn new(split: Split, halves: Halves, around: Surroundings) -> Self {
        let (slot, Reach { max_x, excess }) =
            (split.slot(), halves.reach(0).expect("every cut has two halves"));
        let (max_levels, max_y) = (halves.most_levels() + 1, 2 * (halves.most_levels() + 1) + excess);
        let (short, needed) =
            (Slot::for_steps(max_x + max_y), Region::new(slot, max_y, max_levels, |_, _| Some(max_x)));
        let shortened = |series: &PowerSeries| needed.combine(&[(1, series)]).resized(slot, short);
        let each = |vector: &Vector| vector.iter().take(max_x + 1).map(shortened).collect();
        // A thin core leaves its arches few vertical bonds, and hardly any excess.
        let on_core = within(split, |levels, excess| {
            let fits = 2 * levels + excess + 3 * halves.fewest_levels() + 2 <= split.max_y;
            (fits && excess < halves.layers).then_some(max_x)
        });
        Self {
            split,
            halves,
            short,
            bridges: shortened(around.bridges),
            rooted: shortened(around.rooted),
            capped: each(around.capped),
            step_columns: around.arches.step_columns.iter().take(max_x + 1).map(each).collect(),
            shortest: each(&around.arches.shortest),
            arches: around
                .arches
                .arches
                .iter()
                .take(max_x + 1)
                .map(|arch| on_core.combine(&[(1, arch)]))
                .collect(),
        }
    }

    /// The halves on a `base` that are needed, with so many `more` vertical bonds and `fewer` horizontal ones.
    fn region(&self, base: Base, more: usize, fewer: usize) -> Region {
        let reaches = (0..).map_while(|levels| self.halves.reach(levels)).collect_vec();
        let max_levels = self.halves.most_levels() + base.cap_levels();
        Region::new(self.short, 2 * max_levels + reaches[0].excess + more, max_levels, |y, levels| {
            let reach = reaches[levels.checked_sub(base.cap_levels())?];
            reach.max_x.checked_sub(fewer).filter(|_| y <= 2 * levels + reach.excess + more)
        })
    }

    /// What the jobs on a `base` have counted under a `top`, less that cap and its level, by the gap of the bottom cap.
    fn counted(&self, blocks: &Blocks, top @ (_, _, cap): Top, base: Base, fewer: usize) -> Vector {
        let (region, gaps) =
            (self.region(base, 2, fewer), if base == Base::Cap { self.arches.len() - fewer } else { 1 });
        let mut sums: Vec<Accumulator> = (0..gaps).map(|_| region.zero()).collect();
        for &(_, levels, gap, block) in
            blocks.get(&top).into_iter().flatten().filter(|own| own.0 == base && own.2 < gaps)
        {
            for (x, y, count) in block.counts() {
                sums[gap].add_term(1, x - cap, y - 2, levels + base.cap_levels(), &count);
            }
        }
        sums.into_iter().map(Accumulator::finish).collect()
    }

    /// The halves under a `top`, to `fewer` horizontal bonds than the limit.
    fn reduced(&self, blocks: &Blocks, top: Top, fewer: usize) -> Result<Reduced> {
        let Self { short, bridges, rooted: short_rooted, capped, step_columns, shortest, .. } = self;
        let [all_capped, all_free, all_rooted] = Base::ALL.map(|base| self.counted(blocks, top, base, fewer));
        let (on_cap, plain) = (self.region(Base::Cap, 0, fewer), self.region(Base::Free, 0, fewer));
        // What stands on a level that is crossed once.
        let linked = all_rooted[0].shifted(1, 1);
        let unlinked: Vector = all_capped
            .iter()
            .zip(capped)
            .map(|(all, below)| on_cap.add_product(all, -1, below, &linked))
            .collect();
        let peel = |(own, column): (_, &Vector)| on_cap.add_dot(own, -1, &unlinked, column);
        let cores: Vector = unlinked.iter().zip(step_columns).map(peel).collect();
        let free = plain.add_product(&plain.times_one_minus_z(&all_free[0]), -1, short_rooted, &linked);
        let free = plain.add_dot(&free, -1, &unlinked, shortest);
        let rooted = plain.add_product(&all_rooted[0], -1, bridges, &linked);

        let widened = |series: &PowerSeries| series.resized(*short, self.split.slot());
        cores.iter().try_for_each(|core| checks::crosses(*short, "a half", core, |levels| 3 * levels - 1))?;
        [&free, &rooted]
            .into_iter()
            .try_for_each(|own| checks::crosses(*short, "a half", own, |levels| 3 * levels))?;

        let shapes = self.halves.cuts().flat_map(|cut| [cut.lower, cut.upper]);
        let with_arches = |(levels, extra): (usize, usize)| {
            let max_x = self.halves.reach(levels).and_then(|reach| reach.max_x.checked_sub(fewer));
            let rest = 3 * self.halves.fewest_levels().saturating_sub(levels);
            let region = within(self.split, |own, excess| {
                max_x.filter(|_| {
                    excess < levels + self.halves.layers && 2 * own + excess + rest <= self.split.max_y
                })
            });
            let own: Vector =
                cores.iter().map(|core| widened(&core.row(3 * levels + 2 + extra, levels + 1))).collect();
            ((levels, extra), region.add_dot(&PowerSeries::default(), 1, &own, &self.arches))
        };
        let rows = shapes.flat_map(|Shape { levels, extras }| extras.map(move |extra| (levels, extra)));
        Ok(Reduced {
            on_arch: rows.unique().map(with_arches).collect(),
            free: widened(&free),
            rooted: widened(&rooted),
        })
    }

    /// Four times the terms of H and of A whose strands at the cut are `a` and `b` apart, without the level of the cut.
    fn joined(&self, region: &Region, blocks: &Blocks, a: usize, b: usize) -> Result<[PowerSeries; 2]> {
        let under = [
            self.reduced(blocks, (Stub::Beside, b, a), a)?,
            self.reduced(blocks, (Stub::Beside, a, b), b)?,
            self.reduced(blocks, (Stub::Under, a, a + b), b)?,
        ];
        let (mut sums, images) = ([region.zero(), region.zero()], if a < b { 2 } else { 1 });
        for cut in self.halves.cuts() {
            let [all, short] = [a, b].map(|fewer| within(self.split, |_, _| cut.max_x.checked_sub(fewer)));
            // F_a, and twice P_a, P_b and P_ab, of the halves of a shape with these weights on an arch, free and rooted.
            let by_strands = |shape: &Shape, weights: [i32; 3]| {
                let [a, b, both] = &under.each_ref().map(|own| own.of_shape(&all, shape, weights));
                let own_joined =
                    |signs: [i32; 3]| short.combine(&[(signs[0], a), (signs[1], b), (signs[2], both)]);
                (a.clone(), [[-1, 1, 1], [1, -1, 1], [1, 1, -1]].map(own_joined))
            };
            let (upper_f, [upper_a, upper_b, upper_both]) = by_strands(&cut.upper, [1, 0, 0]);
            // A chain with one arch may have it at either side.
            for (sum, weights) in sums.iter_mut().zip([[0, 0, 1], [1, 2, 0]]) {
                let (lower_f, [lower_a, lower_b, lower_both]) = by_strands(&cut.lower, weights);
                sum.add_product(2 * images, &lower_a, &upper_f);
                sum.add_product(2 * images, &lower_f, &upper_a);
                sum.add_product(images, &lower_b, &upper_both);
                sum.add_product(images, &lower_both, &upper_b);
            }
        }
        Ok(sums.map(Accumulator::finish))
    }
}

impl Reduced {
    /// The sum of the three kinds that have a `shape`, each times its weight.
    fn of_shape(
        &self,
        region: &Region,
        Shape { levels, extras }: &Shape,
        [on_arch, free, rooted]: [i32; 3],
    ) -> PowerSeries {
        let mut sum = region.zero();
        for extra in extras.clone() {
            sum.add(on_arch, &self.on_arch[&(*levels, extra)]);
            sum.add(free, &self.free.row(3 * levels + extra, *levels));
            sum.add(rooted, &self.rooted.row(3 * levels + extra, *levels));
        }
        sum.finish()
    }
}
