//! Amplitudes with spreads: which asymptotic form suits a series, and how far its amplitudes can be trusted.
//!
//! One fit always gives numbers. They mean something only if they stay when the fit ends at another n, when the
//! form has other powers, and when x_c and γ move by their spreads. Of many forms, the steadiest is taken.

use itertools::Itertools;
use rug::{Float, Rational};

use super::{
    asymptotic::{Power, Tail, Wave},
    fraction::Assumed,
    statistics::Estimate,
};
use crate::series::Series;

/// Only so many of the last fits are kept.
const MOST_FITS: usize = 100;

/// How many earlier fits each is held against.
const SHIFTS: usize = 4;

/// A form that is not the user's has no more powers than this, and than the next for x_c.
const MOST_POWERS: usize = 12;
const MOST_STEADY: usize = 6;

/// The powers of x_c below the leading one, in halves: of analytic corrections, with one of exponent 3/2 as for
/// walks, and with one of exponent 1/2.
const CORRECTIONS: [[i32; MOST_STEADY]; 3] = [[0, 2, 4, 6, 8, 10], [0, 2, 3, 4, 5, 6], [0, 1, 2, 3, 4, 5]];

/// A second exponent with a smaller spread gives the powers of its own.
const KNOWN_SECOND: f64 = 1e-4;

/// Where a singularity at -x_c is not known, its power is tried this many halves below the leading one.
const GUESSES: std::ops::RangeInclusive<i32> = 0..=6;

/// An amplitude is withheld if its spread is more than this share of it.
const LOOSEST: f64 = 0.2;

/// No spread is a smaller share, since x_c is only a double.
const FINEST: f64 = 1e-12;

/// A form whose leading amplitude is this steady is taken to be all that there is. The second share is for an x_c
/// that is good to its last bits, whose rounding the fits magnify.
const EXACT: [f64; 2] = [1e-10, 1e-7];

/// Another singularity, whose part of the terms does not die away.
#[derive(Clone, Debug)]
pub struct Ripple {
    /// One, or a cosine and a sine.
    pub waves: Vec<Wave>,
    pub exponent: Assumed,
    /// The size of what its part is multiplied by from one term to the next, and the spread of that.
    pub ratio: (f64, f64),
}

impl Ripple {
    /// The share of the terms that its place leaves open after so many of them, if it is as strong as x_c.
    fn blur(&self, length: f64) -> f64 {
        let (size, spread) = self.ratio;
        // The wave at -x_c is exact.
        if self.waves == [Wave::Alternating] { 0.0 } else { spread * length * size.min(1.0).powf(length) }
    }
}

/// What the amplitudes rest on.
pub struct Basis {
    pub critical_point: Assumed,
    pub exponent: Assumed,
    /// That of a confluent correction.
    pub second: Option<Assumed>,
    pub ripples: Vec<Ripple>,
    /// Why powers of n may not be the form of the terms. Then only an exact fit gives amplitudes.
    pub obstacle: Option<&'static str>,
    /// The user's.
    pub powers: Option<Vec<Rational>>,
    pub alternating_powers: Option<Vec<Rational>>,
}

/// The fitted factors of the powers of n in c_n x_c^n.
#[derive(Clone, Debug)]
pub struct Amplitudes {
    pub critical_point: f64,
    pub powers: Vec<Power>,
    /// For each power, its amplitude, or why that is withheld.
    pub estimates: Vec<Result<Estimate, &'static str>>,
    /// The last n of each fit, and an amplitude for each power.
    pub fits: Vec<(i64, Vec<f64>)>,
}

impl Amplitudes {
    /// Where the highest power of x_c is.
    pub fn leading_place(&self) -> Option<usize> {
        leading_place(&self.powers)
    }

    /// Its amplitude.
    pub fn leading(&self) -> Option<Result<Estimate, &'static str>> {
        self.leading_place().map(|place| self.estimates[place])
    }
}

fn leading_place(powers: &[Power]) -> Option<usize> {
    let steady = powers.iter().enumerate().filter(|(_, power)| power.wave == Wave::Steady);
    steady.max_by_key(|(_, power)| &power.exponent).map(|(place, _)| place)
}

/// The powers of one singularity.
#[derive(Clone)]
struct Family {
    waves: Vec<Wave>,
    exponents: Vec<Rational>,
    /// How far they may all be off.
    spread: f64,
    is_guess: bool,
}

impl Family {
    fn given(wave: Wave, exponents: &[Rational]) -> Self {
        Self { waves: vec![wave], exponents: exponents.to_vec(), spread: 0.0, is_guess: false }
    }

    /// Those of a singularity with `exponent`, so many `halves` below its leading one.
    fn below(waves: &[Wave], exponent: &Assumed, halves: impl IntoIterator<Item = i32>) -> Self {
        let exponents =
            halves.into_iter().map(|halves| &exponent.value - Rational::from((2 + halves, 2))).collect();
        Self { waves: waves.to_vec(), exponents, spread: exponent.spread, is_guess: false }
    }

    fn powers(&self) -> impl Iterator<Item = Power> {
        itertools::iproduct!(&self.exponents, &self.waves)
            .map(|(exponent, &wave)| Power { exponent: exponent.clone(), wave })
    }

    fn shifted(&self) -> Self {
        let shift = |value: &Rational| Assumed { value: value.clone(), spread: self.spread }.shifted();
        Self { exponents: self.exponents.iter().map(shift).collect(), ..self.clone() }
    }

    /// The same with one more power: the highest that is missing in steps of a half, or of one.
    fn extended(&self) -> impl Iterator<Item = Self> {
        let missing = |halves: usize| {
            let highest = self.exponents.iter().max()?;
            let mut below = (0..).step_by(halves).map(|halves: i32| highest - Rational::from((halves, 2)));
            below.find(|exponent| !self.exponents.contains(exponent))
        };
        let with =
            |exponent| Self { exponents: [self.exponents.clone(), vec![exponent]].concat(), ..self.clone() };
        [1, 2].into_iter().filter_map(missing).dedup().map(with)
    }
}

/// The families of x_c, and then of each other singularity.
#[derive(Clone)]
struct Form(Vec<Family>);

impl Form {
    fn powers(&self) -> Vec<Power> {
        self.0.iter().flat_map(Family::powers).collect()
    }

    fn with(&self, place: usize, family: Family) -> Self {
        let mut changed = self.clone();
        changed.0[place] = family;
        changed
    }
}

impl Basis {
    /// The lists of powers that x_c may have. If a second exponent is well known, its own and the leading one's.
    fn corrections(&self) -> Vec<Vec<Rational>> {
        let below =
            |exponent: &Assumed, halves: [i32; MOST_STEADY]| Family::below(&[], exponent, halves).exponents;
        let is_off_the_halves = |second: &&Assumed| {
            let halves = 2.0 * (self.exponent.value.to_f64() - second.value.to_f64());
            halves > 0.0
                && second.spread < KNOWN_SECOND
                && (halves - halves.round()).abs() > 1e-3 + 6.0 * second.spread
        };
        match self.second.as_ref().filter(is_off_the_halves) {
            Some(second) => {
                let both = [&self.exponent, second].map(|exponent| below(exponent, CORRECTIONS[0]));
                vec![both.concat().into_iter().sorted().rev().collect()]
            }
            None => CORRECTIONS.map(|halves| below(&self.exponent, halves)).into(),
        }
    }

    fn forms(&self) -> Vec<Form> {
        let steady: Vec<Family> = match &self.powers {
            Some(exponents) => vec![Family::given(Wave::Steady, exponents)],
            None => itertools::iproduct!(1..=MOST_STEADY, self.corrections())
                .map(|(count, exponents)| exponents[..count].to_vec())
                .unique()
                .map(|exponents| Family { exponents, ..Family::below(&[Wave::Steady], &self.exponent, []) })
                .collect(),
        };
        let is_alternating = |ripple: &&Ripple| ripple.waves == [Wave::Alternating];
        let mut others: Vec<Vec<Family>> = Vec::new();
        for count in 1..=4 {
            let halves = |from: i32| (from..).step_by(2).take(count);
            let known = self
                .ripples
                .iter()
                .filter(|ripple| self.alternating_powers.is_none() || !is_alternating(ripple));
            let mut known: Vec<Family> =
                known.map(|ripple| Family::below(&ripple.waves, &ripple.exponent, halves(0))).collect();
            known.extend(self.alternating_powers.iter().map(|given| Family::given(Wave::Alternating, given)));
            if self.alternating_powers.is_none()
                && !self.ripples.iter().any(|ripple| is_alternating(&ripple))
                && count <= 2
            {
                let guess = |from| Family {
                    is_guess: true,
                    ..Family::below(&[Wave::Alternating], &self.exponent, halves(from))
                };
                others.extend(GUESSES.map(|from| [known.clone(), vec![guess(from)]].concat()));
            }
            if count == 1 || !self.ripples.is_empty() {
                others.push(known);
            }
        }
        let is_users = self.powers.is_some() || self.alternating_powers.is_some();
        let forms = itertools::iproduct!(steady, others)
            .map(|(steady, others)| Form([vec![steady], others].concat()));
        let mut forms: Vec<Form> =
            forms.filter(|form| is_users || form.powers().len() <= MOST_POWERS).collect();
        forms.sort_by_key(|form| form.powers().len());
        forms
    }
}

/// How far an amplitude moves, for each cause.
#[derive(Clone, Copy, Default)]
struct Doubts {
    shifted_fits: f64,
    other_powers: f64,
    basis: f64,
}

impl Doubts {
    fn spread(self) -> f64 {
        self.shifted_fits.max(self.other_powers) + self.basis
    }

    fn judge(self, value: f64) -> Result<Estimate, &'static str> {
        let error = self.spread().max(FINEST * value.abs());
        if error < LOOSEST * value.abs() {
            Ok(Estimate { value, error })
        } else if self.basis > self.shifted_fits.max(self.other_powers) {
            Err("x_c and the exponents are not known well enough")
        } else if self.other_powers > self.shifted_fits {
            Err("it changes with the choice of the other powers")
        } else {
            Err("fits that end at other n disagree")
        }
    }
}

/// An amplitude for each power of a form.
type Assessed = Vec<(f64, Doubts)>;

struct Trials<'a> {
    tail: Tail<'a>,
    /// c_n x_c^n, and the same with x_c one spread away.
    scaled: [Vec<Float>; 2],
    /// n over the step from one term to the next.
    length: f64,
}

impl Trials<'_> {
    /// The amplitudes of the last fit of `form`, with their doubts. `None` if there are too few terms to tell.
    fn assess(&mut self, form: &Form) -> Option<Assessed> {
        let (Self { tail, scaled, length }, powers) = (self, form.powers());
        let mut found: Vec<_> =
            tail.fit(&powers, &scaled[0], 0)?.into_iter().map(|value| (value, Doubts::default())).collect();
        let mut compare = |other: Vec<f64>, note: &dyn Fn(&mut Doubts, f64)| {
            found
                .iter_mut()
                .zip(other)
                .for_each(|((value, doubts), other)| note(doubts, (other - *value).abs()));
        };
        for back in 1..=SHIFTS {
            // What drifts as 1/n has as far to go as it went in the last n terms.
            let reach = *length / back.max(2) as f64;
            let note = |doubts: &mut Doubts, change: f64| {
                doubts.shifted_fits = doubts.shifted_fits.max(reach * change)
            };
            compare(tail.fit(&powers, &scaled[0], back)?, &note);
        }
        let add_to_basis = |doubts: &mut Doubts, change: f64| doubts.basis += change;
        compare(tail.fit(&powers, &scaled[1], 0)?, &add_to_basis);
        for (place, family) in form.0.iter().enumerate() {
            if family.spread > 0.0 {
                compare(
                    tail.fit(&form.with(place, family.shifted()).powers(), &scaled[0], 0)?,
                    &add_to_basis,
                );
            }
            for longer in family.extended() {
                let further = longer.powers().filter(|power| !powers.contains(power));
                let note =
                    |doubts: &mut Doubts, change: f64| doubts.other_powers = doubts.other_powers.max(change);
                compare(
                    tail.fit(&powers.iter().cloned().chain(further).collect_vec(), &scaled[0], 0)?,
                    &note,
                );
            }
        }
        Some(found)
    }

    /// Adds the doubts that the choice of `form` did not see, since the steadiest of many forms is so partly by luck:
    /// with the last power of a singularity left out, and with a close neighbour to a power, which it could imitate.
    fn cross_examine(&mut self, form: &Form, found: &mut Assessed) {
        let (powers, mut rivals) = (form.powers(), Vec::new());
        for (place, family) in form.0.iter().enumerate() {
            let with =
                |exponents: Vec<Rational>| form.with(place, Family { exponents, ..family.clone() }).powers();
            let sorted: Vec<Rational> = family.exponents.iter().cloned().sorted().collect();
            rivals.extend((sorted.len() > 1).then(|| with(sorted[1..].to_vec())));
            for (rank, exponent) in sorted.iter().rev().enumerate() {
                let neighbour = exponent - Rational::from((1, if rank == 0 { 4 } else { 8 }));
                rivals.push(with([sorted.clone(), vec![neighbour]].concat()));
            }
        }
        for rival in rivals {
            let values = self.tail.fit(&rival, &self.scaled[0], 0).unwrap_or_default();
            for (power, other) in rival.iter().zip(values) {
                if let Some((value, doubts)) =
                    powers.iter().position(|own| own == power).map(|place| &mut found[place])
                {
                    doubts.other_powers = doubts.other_powers.max((other - *value).abs());
                }
            }
        }
    }
}

/// The form is chosen and solved on the last terms of `fitted`, which is the `series` or carries it on.
pub fn estimate(series: &Series, fitted: &Series, basis: &Basis) -> Amplitudes {
    let (forms, point) = (basis.forms(), &basis.critical_point);
    let longest = forms.last().map_or(0, |form| form.powers().len());
    let tail = Tail::new(fitted, longest + SHIFTS);
    let scaled = [tail.scaled(&point.value), tail.scaled(&point.shifted())];
    let mut trials = Trials { tail, scaled, length: fitted.last_index() as f64 / series.step as f64 };

    // Of forms that are about as steady, the shortest is kept: a longer one may only have powers that are not there.
    let mut best: Option<(f64, &Form, Assessed)> = None;
    for form in &forms {
        let Some(found) = trials.assess(form) else { continue };
        let (value, doubts) = found[leading_place(&form.powers()).unwrap_or(0)];
        let looseness = (doubts.spread() / value.abs()).clamp(FINEST, f64::MAX);
        if best.as_ref().is_none_or(|best| looseness < 0.7 * best.0) {
            best = Some((if looseness.is_nan() { f64::MAX } else { looseness }, form, found));
        }
    }
    let powers = best.as_ref().map(|best| best.1).or(forms.first()).map(Form::powers).unwrap_or_default();
    let estimates = match best {
        Some((looseness, form, mut found)) => {
            let is_rounded = point.spread > 0.0 && point.spread < FINEST * point.value.to_f64().abs();
            let is_exact = looseness < EXACT[usize::from(is_rounded)];
            if !is_exact {
                trials.cross_examine(form, &mut found);
            }
            let blur: f64 = basis.ripples.iter().map(|ripple| ripple.blur(trials.length)).sum();
            found.iter_mut().for_each(|(value, doubts)| doubts.basis += blur * value.abs());
            let obstacle = basis.obstacle.filter(|_| !is_exact);
            obstacle.map_or_else(|| judged(form, &found, is_exact), |why| vec![Err(why); powers.len()])
        }
        None => vec![Err("the series is too short to test a fit"); powers.len()],
    };
    let mut tail = Tail::new(series, MOST_FITS + powers.len());
    let scaled = tail.scaled(&point.value);
    let fit = |back: usize| {
        Some((series.last_index() - series.step * back as i64, tail.fit(&powers, &scaled, back)?))
    };
    let fits = (0..=MOST_FITS).rev().filter_map(fit).collect();
    Amplitudes { critical_point: Float::with_val(53, &point.value).to_f64(), powers, estimates, fits }
}

/// Unless the form `is_exact`, a power below one that is withheld has only what that leaves over to go by.
fn judged(form: &Form, found: &[(f64, Doubts)], is_exact: bool) -> Vec<Result<Estimate, &'static str>> {
    let (powers, guesses) =
        (form.powers(), form.0.iter().flat_map(|family| family.powers().map(|_| family.is_guess)));
    let judge = |(&(value, doubts), is_guess): (&(f64, Doubts), bool)| {
        if is_guess { Err("its power is only a guess") } else { doubts.judge(value) }
    };
    let (alone, leading): (Vec<_>, _) =
        (found.iter().zip(guesses).map(judge).collect(), leading_place(&powers));
    let in_turn = |(own, power): (usize, &Power)| {
        let is_above = |&other: &usize| {
            !is_exact && powers[other].wave == power.wave && powers[other].exponent > power.exponent
        };
        let rests_on = leading.into_iter().chain((0..powers.len()).filter(is_above));
        rests_on.map(|other| alone[other]).find(Result::is_err).unwrap_or(alone[own])
    };
    powers.iter().enumerate().map(in_turn).collect()
}
