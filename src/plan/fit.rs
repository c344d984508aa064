//! Fitting the cost model to measured runs. `scripts/fit-model.sh` drives it.

use std::{collections::BTreeMap, sync::OnceLock};

use itertools::Itertools;
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    calibration::slowness,
    choice::Plan,
    cost::algebra_work,
    fitted::{AlgebraModel, Fitted, JobModel},
};
use crate::{
    algebra::AlgebraPart,
    cells::{InMemory, MeasuredSweep, Tallies, Tally},
    error::Result,
    machine,
    problem::{Request, SplitName},
    strip::Job,
    timing::timed,
    units,
};

/// Less than this is mostly overhead, and less than that is mostly noise.
const FEWEST_BYTES: f64 = 100e3;
const FEWEST_SECONDS: f64 = 0.05;

/// Bytes are exact and times are not.
const TIME_WEIGHT: f64 = 0.3;

/// A job has one heaviest sweep and one total time, among some dozens of sweeps.
const WHOLE_JOB_WEIGHT: f64 = 3.0;

/// A number that was printed as 0 could never grow again.
const SMALLEST: f64 = 1e-4;

/// How hard each number is held to its old value, so that those that the runs say nothing of stay put.
const INERTIA: f64 = 0.5;

/// The rounds of the short job, before a run and again after it.
const ROUNDS: usize = 12;

/// The step of the numerical derivatives.
const STEP: f64 = 1e-5;

/// What a request cost on one thread, with all states in memory, in the seconds of the model's machine.
#[derive(Serialize, Deserialize)]
pub struct MeasuredRun {
    request: Request,
    split: SplitName,
    /// For each job.
    sweeps: Vec<Vec<MeasuredSweep>>,
    #[serde(skip)]
    jobs: OnceLock<Vec<Job>>,
    algebra_seconds: f64,
    /// What it added to the resident memory.
    algebra_bytes: f64,
}

pub fn measure(plan: &Plan) -> Result<MeasuredRun> {
    let mut engine = InMemory::new(plan.budget.arena, plan.budget.pages, plan.tuning.kernel)?;
    let (mut jobs, mut tallies) = (Vec::new(), BTreeMap::new());
    let slowness_before = slowness(plan.tuning.kernel, 1, ROUNDS)?;
    for planned in &plan.jobs {
        let mut sweeps = Vec::new();
        let findings = engine.run(&planned.job, |sweep| sweeps.push(sweep))?;
        tallies.insert(&planned.job.name, Tally::new(&planned.job, findings).expect("the job found them"));
        jobs.push(sweeps);
    }
    drop(engine);
    machine::trim_heap();
    machine::forget_peak_memory();
    let before = machine::resident_memory();
    let (outcome, timing) = timed(|| {
        plan.request.assemble(plan.split, Tallies::new(&|job| Ok(tallies[&job.name].clone()), true))
    });
    let algebra_seconds = outcome.map(|_| timing.work.as_secs_f64())?;
    let algebra_bytes = machine::peak_memory().zip(before).map_or(0, |(peak, before)| peak - before) as f64;
    let slowness = slowness_before.midpoint(slowness(plan.tuning.kernel, 1, ROUNDS)?);
    jobs.iter_mut().flatten().for_each(|sweep| sweep.seconds /= slowness);
    Ok(MeasuredRun {
        request: plan.request,
        split: plan.split,
        sweeps: jobs,
        jobs: OnceLock::new(),
        algebra_seconds: algebra_seconds / slowness,
        algebra_bytes,
    })
}

/// Compares logarithms, but only of what is well above `floor`.
fn misfit(predicted: f64, measured: f64, floor: f64) -> f64 {
    ((predicted + floor) / (measured + floor)).ln()
}

impl MeasuredRun {
    fn jobs(&self) -> impl Iterator<Item = (&Job, &Vec<MeasuredSweep>)> {
        self.jobs.get_or_init(|| self.request.jobs(self.split)).iter().zip_eq(&self.sweeps)
    }

    /// The light sweeps of a job count for less than its heavy ones.
    fn job_misfits(&self, name: &str, model: &JobModel) -> Vec<f64> {
        let mut misfits = Vec::new();
        for (job, measured) in self.jobs() {
            let most = |figure: fn(&MeasuredSweep) -> f64| measured.iter().map(figure).fold(0.0, f64::max);
            let (bytes, seconds) = (most(|sweep| sweep.input), most(|sweep| sweep.seconds));
            if bytes < FEWEST_BYTES || job.family != name {
                continue;
            }
            // The largest jobs say most about larger ones still.
            let weight = (bytes / FEWEST_BYTES).powf(0.3);
            let (cost, heaviest) = (model.job_cost(job), most(|sweep| sweep.heaviest));
            if job.has_many_tags() && heaviest > 0.0 {
                misfits.push(weight * WHOLE_JOB_WEIGHT * misfit(cost.heaviest(), heaviest, 0.0));
            }
            let total = measured.iter().map(|sweep| sweep.seconds).sum();
            misfits.push(weight * WHOLE_JOB_WEIGHT * misfit(cost.work(), total, FEWEST_SECONDS));
            for (predicted, measured) in cost.sweeps.iter().zip(measured) {
                misfits.push(weight * misfit(predicted.stored, measured.input, bytes / 5.0));
                misfits.push(weight * TIME_WEIGHT * misfit(predicted.work, measured.seconds, seconds / 5.0));
            }
        }
        misfits
    }

    /// The parts of other families keep their share of the time.
    fn algebra_misfits(&self, name: &str, model: &AlgebraModel) -> Vec<f64> {
        let size = self.request.algebra_size(self.split);
        let of_part = |part: &AlgebraPart| {
            let share = AlgebraModel::of(&part.family).work(part) / algebra_work(&size);
            misfit(model.work(part), share * self.algebra_seconds, FEWEST_SECONDS)
        };
        size.parts.iter().filter(|part| part.family == name).map(of_part).collect()
    }

    /// What the models say of the bytes and the time of the widest jobs, each over what was measured.
    pub fn comparison(&self, models: &Models) -> String {
        let size = self.request.algebra_size(self.split);
        let total = |sweeps: &[MeasuredSweep], figure: fn(&MeasuredSweep) -> f64| {
            sweeps.iter().map(figure).sum::<f64>()
        };
        let mut heaviest: Vec<_> = self.jobs().collect();
        heaviest.sort_by(|a, b| total(b.1, |sweep| sweep.input).total_cmp(&total(a.1, |sweep| sweep.input)));
        let compare = |(job, measured): (&Job, &Vec<MeasuredSweep>)| {
            let cost = models.jobs[&job.family].job_cost(job);
            let bytes = cost.sweeps.iter().map(|sweep| sweep.stored).sum::<f64>()
                / total(measured, |sweep| sweep.input);
            format!("{} {bytes:.2} and {:.2}", job.name, cost.work() / total(measured, |sweep| sweep.seconds))
        };
        let jobs = heaviest.into_iter().unique_by(|(job, _)| &job.family).take(3).map(compare).join(", ");
        let algebra = size.parts.iter().map(|part| models.algebras[&part.family].work(part)).sum::<f64>()
            / self.algebra_seconds;
        let (memory, measured) = (size.bytes() / self.algebra_bytes, units::size(self.algebra_bytes as u64));
        format!("{}: {jobs}, algebra {algebra:.2}, and {memory:.2} of its {measured}", self.request)
    }
}

/// Its parameters are the logarithms of the factors by which the numbers of a model change.
struct Fit<'a, M> {
    old: M,
    misfits: &'a (dyn Fn(&M) -> Vec<f64> + Sync),
    changes: DVector<f64>,
}

impl<M: Fitted> Fit<'_, M> {
    fn model_at(&self, changes: &DVector<f64>) -> M {
        let mut model = self.old;
        model.numbers().into_iter().zip(changes).for_each(|(value, change)| *value *= change.exp());
        model
    }

    fn residuals_at(&self, changes: &DVector<f64>) -> DVector<f64> {
        let mut residuals = (self.misfits)(&self.model_at(changes));
        residuals.extend(changes.iter().map(|change| INERTIA * change));
        residuals.into()
    }
}

impl<M: Fitted> LeastSquaresProblem<f64, Dyn, Dyn> for Fit<'_, M> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, changes: &DVector<f64>) {
        self.changes.clone_from(changes);
    }

    fn params(&self) -> DVector<f64> {
        self.changes.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.residuals_at(&self.changes))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals_at(&self.changes);
        let slope = |parameter: usize| {
            let mut changes = self.changes.clone();
            changes[parameter] += STEP;
            (self.residuals_at(&changes) - &here) / STEP
        };
        Some(DMatrix::from_columns(&(0..self.changes.len()).into_par_iter().map(slope).collect::<Vec<_>>()))
    }
}

fn refit<M: Fitted>(
    family: String,
    runs: &[MeasuredRun],
    misfits: impl Fn(&MeasuredRun, &str, &M) -> Vec<f64> + Sync,
) -> (String, M) {
    let (mut old, misfits) =
        (M::of(&family), |model: &M| runs.iter().flat_map(|run| misfits(run, &family, model)).collect());
    let fit = Fit { changes: DVector::zeros(old.numbers().len()), old, misfits: &misfits };
    let (fit, _) =
        LevenbergMarquardt::new().with_ftol(1e-4).with_stepbound(1.0).with_scale_diag(false).minimize(fit);
    let model = fit.model_at(&fit.changes);
    (family, model)
}

/// The models of all families that were measured.
pub struct Models {
    jobs: BTreeMap<String, JobModel>,
    algebras: BTreeMap<String, AlgebraModel>,
}

impl Models {
    pub fn fit(runs: &[MeasuredRun]) -> Self {
        let jobs = runs.iter().flat_map(MeasuredRun::jobs).map(|(job, _)| job.family.clone());
        let algebras =
            runs.iter().flat_map(|run| run.request.algebra_size(run.split).parts).map(|part| part.family);
        Self {
            jobs: jobs.unique().map(|name| refit(name, runs, MeasuredRun::job_misfits)).collect(),
            algebras: algebras.unique().map(|name| refit(name, runs, MeasuredRun::algebra_misfits)).collect(),
        }
    }

    /// The text of `fitted.txt`.
    pub fn lines(self) -> String {
        fn line<M: Fitted>((family, mut model): (String, M)) -> String {
            let numbers =
                model.numbers().into_iter().map(|number| format!("{:.4}", number.max(SMALLEST))).join(" ");
            format!("{} {family} {numbers}\n", M::KIND)
        }
        self.jobs.into_iter().map(line).chain(self.algebras.into_iter().map(line)).collect()
    }
}
