//! From many approximants to one estimate, with a spread that takes in their scatter, their drift with n, and the
//! difference between their orders.

use itertools::Itertools;

use super::{
    choice::{Choice, EARLY},
    shape::Shape,
    statistics::{Estimate, median},
};

/// Fewer sound approximants than this tell nothing, as in the paper.
const FEWEST: usize = 4;

/// Approximants that agree on an exponent this closely have found the series' own equation, and have no further to go.
pub const EXACT: f64 = 1e-12;

/// A multiple root of an indicial equation is not found more closely.
const FINEST_EXPONENT: f64 = 5e-14;

/// Other approximants are taken if they leave at most this share of the spread of γ. A little less could be luck.
const GAIN: f64 = 0.5;

/// The median of a pool of approximants is uncertain by about this share of their scatter.
const MEDIAN_SHARE: f64 = 0.3;

/// What one approximant makes of a singularity.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// Off the real axis, this is its distance from the origin.
    pub point: f64,
    pub exponent: f64,
    /// At a multiple root, the largest of the other exponents.
    pub second: Option<f64>,
}

/// The approximants of one order that use the same terms.
#[derive(Clone, Debug)]
pub struct Row {
    pub order: usize,
    /// The position of the last term.
    pub last: usize,
    /// Those that are not defective.
    pub sound: Vec<Sample>,
    pub built: usize,
}

impl Row {
    /// The rows of approximants that come in the order of their shapes. A defective one has no sample.
    pub fn gather<'a>(approximants: impl Iterator<Item = (&'a Shape, Option<Sample>)>) -> Vec<Self> {
        let rows = approximants.chunk_by(|(shape, _)| (shape.order(), shape.last));
        let rows = rows.into_iter().map(|((order, last), same)| {
            let samples: Vec<Option<Sample>> = same.map(|(_, sample)| sample).collect();
            Self { order, last, built: samples.len(), sound: samples.into_iter().flatten().collect() }
        });
        rows.filter(|row| !row.sound.is_empty()).collect()
    }

    fn is_full(&self) -> bool {
        self.sound.len() >= FEWEST.min(self.built.max(2))
    }

    /// The paper averages all rows that have enough sound approximants. Otherwise the longest approximants are pooled.
    pub fn is_used(&self, choice: &Choice) -> bool {
        if choice.is_papers { self.is_full() } else { choice.is_late(self.last) }
    }

    pub fn point(&self) -> Estimate {
        Estimate::mean(&self.sound.iter().map(|one| one.point).collect_vec())
    }

    pub fn exponent(&self) -> Estimate {
        Estimate::mean(&self.sound.iter().map(|one| one.exponent).collect_vec()).at_least(f64::EPSILON)
    }
}

/// All that approximants with one order of root say of one singularity.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub rows: Vec<Row>,
    pub root_order: usize,
    pub choice: Choice,
    pub doubt: Doubt,
}

/// What other witnesses add to the spreads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Doubt {
    /// As a share of x_c.
    pub point: f64,
    pub exponent: f64,
}

impl Doubt {
    pub fn and(self, other: Self) -> Self {
        Self { point: self.point.hypot(other.point), exponent: self.exponent.hypot(other.exponent) }
    }
}

/// What some approximants say together.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub critical_point: Estimate,
    pub exponent: Estimate,
    pub second_exponent: Option<Estimate>,
    /// x_c if γ is the assumed exponent.
    pub biased: Option<Estimate>,
    pub approximants: usize,
}

impl Verdict {
    /// μ = 1/x_c.
    pub fn growth_constant(&self) -> Estimate {
        let Estimate { value, error } = self.critical_point;
        Estimate { value: 1.0 / value, error: error / value / value }
    }

    /// With spreads that are no smaller than those of the `overall` verdict, and reach its estimates.
    fn reaching(self, overall: &Self) -> Self {
        let widened = |own: Estimate, all: Estimate| {
            Estimate { error: own.error.max(all.error), ..own }.reaching(all.value)
        };
        Self {
            critical_point: widened(self.critical_point, overall.critical_point),
            exponent: widened(self.exponent, overall.exponent),
            biased: self.biased.zip(overall.biased).map(|(own, all)| widened(own, all)),
            ..self
        }
    }
}

/// What to make of a pool of samples.
type Measure<'a> = &'a dyn Fn(&[Sample]) -> Option<Estimate>;

impl Evidence {
    pub fn new(rows: Vec<Row>, root_order: usize, choice: Choice) -> Self {
        Self { rows, root_order, choice, doubt: Doubt::default() }
    }

    /// `bias` is an assumed exponent.
    pub fn verdict(&self, bias: Option<f64>) -> Option<Verdict> {
        self.verdict_of(&self.rows, bias)
    }

    /// That of γ.
    pub fn spread(&self) -> f64 {
        self.verdict(None).map_or(f64::INFINITY, |verdict| verdict.exponent.error)
    }

    pub fn is_exact(&self) -> bool {
        self.spread() < EXACT
    }

    pub fn is_sharper_than(&self, other: &Self) -> bool {
        self.spread() < GAIN * other.spread()
    }

    pub fn by_order(&self, bias: Option<f64>) -> Vec<(usize, Verdict)> {
        let overall = self.verdict(bias).filter(|_| !self.choice.is_papers);
        let of_order = |same: &[Row]| {
            let own = self.verdict_of(same, bias)?;
            Some((same[0].order, overall.iter().fold(own, Verdict::reaching)))
        };
        self.rows.chunk_by(|a, b| a.order == b.order).filter_map(of_order).collect()
    }

    fn verdict_of(&self, rows: &[Row], bias: Option<f64>) -> Option<Verdict> {
        let used: Vec<&Row> = rows.iter().filter(|row| row.is_used(&self.choice)).collect();
        if self.choice.is_papers {
            return papers_verdict(&used, bias);
        }
        let combined = |measure: Measure| {
            let orders =
                rows.chunk_by(|a, b| a.order == b.order).filter_map(|same| self.settled(same, measure));
            Some(orders.collect_vec())
                .filter(|orders| !orders.is_empty())
                .map(|orders| Estimate::combine(&orders))
        };
        let middle = |of: fn(&Sample) -> Option<f64>| {
            combined(&|pool| {
                let values = pool.iter().filter_map(of).collect_vec();
                (2 * values.len() > pool.len()).then(|| Estimate::robust(&values))
            })
        };
        let as_point = |found: Estimate| found.widened(self.doubt.point * found.value);
        let as_exponent = |found: Estimate| found.at_least(FINEST_EXPONENT).widened(self.doubt.exponent);
        Some(Verdict {
            critical_point: middle(|one| Some(one.point)).map(as_point)?,
            exponent: middle(|one| Some(one.exponent)).map(as_exponent)?,
            second_exponent: middle(|one| one.second).map(as_exponent),
            biased: bias.and_then(|exponent| combined(&|pool| Some(point_at(pool, exponent)))).map(as_point),
            approximants: used.iter().map(|row| row.sound.len()).sum(),
        })
    }

    /// The measure of the longest approximants of one order, with as much more spread as it may yet drift.
    fn settled(&self, rows: &[Row], measure: Measure) -> Option<Estimate> {
        let pooled = |rows: &[&Row]| {
            let pool: Vec<Sample> = rows.iter().flat_map(|row| row.sound.iter().copied()).collect();
            let terms: usize = rows.iter().map(|row| (row.last + 1) * row.sound.len()).sum();
            let fewest = FEWEST.min(rows.iter().map(|row| row.built).sum::<usize>().max(2));
            Some((
                measure(Some(&pool[..]).filter(|pool| pool.len() >= fewest)?)?,
                terms as f64 / pool.len() as f64,
            ))
        };
        let (late, mut early): (Vec<&Row>, Vec<&Row>) =
            rows.iter().partition(|row| self.choice.is_late(row.last));
        let (estimate, terms) = pooled(&late)?;
        if agree_exactly(&late) {
            return Some(estimate);
        }
        early.sort_by_key(|row| self.choice.distance_from_early(row.last));
        // A short series may have no earlier approximants but the first of its longest.
        let (earlier, fewer) =
            pooled(&early[..EARLY.min(early.len())]).or_else(|| pooled(&late[..late.len() / 2]))?;
        // A simple root leaves a confluent correction out. Its error may fall as slowly as 1/n, so slowly that the
        // scatter of the earlier approximants hides the drift.
        let (decay, hidden) = if self.root_order == 1 { (1, MEDIAN_SHARE * earlier.error) } else { (2, 0.0) };
        let drift = (estimate.value - earlier.value).hypot(hidden) / ((terms / fewer).powi(decay) - 1.0);
        Some(estimate.reaching(estimate.value + drift))
    }
}

/// Whether most of the approximants in `rows` have one point and one exponent.
fn agree_exactly(rows: &[&Row]) -> bool {
    let of = |part: fn(&Sample) -> f64| {
        Estimate::robust(&rows.iter().flat_map(|row| &row.sound).map(part).collect_vec())
    };
    let point = of(|one| one.point);
    of(|one| one.exponent).error < EXACT && point.error < EXACT * point.value.abs()
}

/// x_c and γ lie near a line, across approximants. This is the x_c of that line at `exponent`.
fn point_at(pool: &[Sample], exponent: f64) -> Estimate {
    let pairs = pool.iter().array_combinations().filter(|[a, b]| (a.exponent - b.exponent).abs() > EXACT);
    let slopes = pairs.map(|[a, b]| (a.point - b.point) / (a.exponent - b.exponent)).collect_vec();
    let slope = if 4 * slopes.len() < pool.len().pow(2) { 0.0 } else { median(slopes) };
    let moved = |share: f64| {
        Estimate::robust(
            &pool.iter().map(|one| one.point + share * slope * (exponent - one.exponent)).collect_vec(),
        )
    };
    // The truth need not lie on the line, so half the way counts as spread.
    moved(1.0).reaching(moved(0.5).value)
}

/// The means of the `rows`, each weighted by its inverse variance.
fn papers_verdict(rows: &[&Row], bias: Option<f64>) -> Option<Verdict> {
    rows.first()?;
    let combine = |of: fn(&Row) -> Estimate| Estimate::combine(&rows.iter().map(|row| of(row)).collect_vec());
    let weighted = rows.iter().flat_map(|row| {
        let weight = row.point().weight() / row.sound.len() as f64;
        row.sound.iter().map(move |one| (one.exponent, one.point, weight))
    });
    let points = weighted.collect_vec();
    Some(Verdict {
        critical_point: combine(Row::point),
        exponent: combine(Row::exponent),
        second_exponent: None,
        biased: bias.map(|exponent| Estimate::regress(&points, exponent)),
        approximants: points.len(),
    })
}
