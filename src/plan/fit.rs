//! Fitting the cost model to measured runs. `scripts/fit-model.sh` drives it.

use std::{collections::BTreeMap, time::Instant};

use itertools::Itertools;
use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    calibration::{MeasuredSweep, Stopwatch},
    choice::Plan,
    cost::Family,
    fitted::{AlgebraModel, Fitted, JobModel},
};
use crate::{error::Result, problem::Request, strip::Job};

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

/// The step of the numerical derivatives.
const STEP: f64 = 1e-5;

/// What a request cost on one thread, with all states in memory.
#[derive(Serialize, Deserialize)]
pub struct MeasuredRun {
    request: Request,
    width: usize,
    jobs: Vec<Vec<MeasuredSweep>>,
    algebra_seconds: f64,
}

pub fn measure(plan: &Plan) -> Result<MeasuredRun> {
    let mut stopwatch = Stopwatch::new(plan.budget.arena, plan.budget.pages, plan.tuning.kernel)?;
    let (mut jobs, mut tallies) = (Vec::new(), BTreeMap::new());
    for planned in &plan.jobs {
        let mut sweeps = Vec::new();
        let tally = stopwatch.run(planned, |sweep| sweeps.push(sweep))?;
        tallies.insert(&planned.job.name, tally);
        jobs.push(sweeps);
    }
    let began = Instant::now();
    plan.request.assemble(plan.width, &|job| Ok(tallies[&job.name].clone()))?;
    Ok(MeasuredRun {
        request: plan.request,
        width: plan.width,
        jobs,
        algebra_seconds: began.elapsed().as_secs_f64(),
    })
}

/// Compares logarithms, but only of what is well above `floor`.
fn misfit(predicted: f64, measured: f64, floor: f64) -> f64 {
    ((predicted + floor) / (measured + floor)).ln()
}

impl MeasuredRun {
    /// The light sweeps of a job count for less than its heavy ones.
    fn job_misfits(&self, family: usize, model: &JobModel) -> Vec<f64> {
        let mut misfits = Vec::new();
        for (job, measured) in self.request.jobs(self.width).iter().zip(&self.jobs) {
            let most = |figure: fn(&MeasuredSweep) -> f64| measured.iter().map(figure).fold(0.0, f64::max);
            let (bytes, seconds) = (most(|sweep| sweep.input), most(|sweep| sweep.seconds));
            if Family::of(job) as usize != family || bytes < FEWEST_BYTES {
                continue;
            }
            // The largest jobs say most about larger ones still.
            let weight = (bytes / FEWEST_BYTES).powf(0.3);
            let (cost, heaviest) = (model.job_cost(job), most(|sweep| sweep.heaviest));
            if job.has_caps() && heaviest > 0.0 {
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

    fn algebra_misfits(&self, family: usize, model: &AlgebraModel) -> Vec<f64> {
        let size = self.request.algebra_size(self.width);
        let misfit = misfit(model.algebra_work(&size), self.algebra_seconds, FEWEST_SECONDS);
        Vec::from_iter((usize::from(size.has_rings_only) == family).then_some(misfit))
    }

    /// What the models say of the bytes and the time of the widest jobs, each over what was measured.
    pub fn comparison(&self, models: &Models) -> String {
        let (jobs, size) = (self.request.jobs(self.width), self.request.algebra_size(self.width));
        let total = |sweeps: &[MeasuredSweep], figure: fn(&MeasuredSweep) -> f64| {
            sweeps.iter().map(figure).sum::<f64>()
        };
        let mut heaviest: Vec<_> = jobs.iter().zip(&self.jobs).collect();
        heaviest.sort_by(|a, b| total(b.1, |sweep| sweep.input).total_cmp(&total(a.1, |sweep| sweep.input)));
        let compare = |(job, measured): (&Job, &Vec<MeasuredSweep>)| {
            let cost = models.jobs[Family::of(job) as usize].job_cost(job);
            let bytes = cost.sweeps.iter().map(|sweep| sweep.stored).sum::<f64>()
                / total(measured, |sweep| sweep.input);
            format!("{} {bytes:.2} and {:.2}", job.name, cost.work() / total(measured, |sweep| sweep.seconds))
        };
        let jobs = heaviest
            .into_iter()
            .unique_by(|(job, _)| Family::of(job) as usize)
            .take(3)
            .map(compare)
            .join(", ");
        let algebra =
            models.algebras[usize::from(size.has_rings_only)].algebra_work(&size) / self.algebra_seconds;
        format!("{}: {jobs}, algebra {algebra:.2}", self.request)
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
        model.by_name().into_iter().zip(changes).for_each(|((_, value), change)| *value *= change.exp());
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
    mut old: M,
    runs: &[MeasuredRun],
    misfits: impl Fn(&MeasuredRun, &M) -> Vec<f64> + Sync,
) -> M {
    let misfits = |model: &M| runs.iter().flat_map(|run| misfits(run, model)).collect();
    let fit = Fit { changes: DVector::zeros(old.by_name().len()), old, misfits: &misfits };
    let (fit, _) =
        LevenbergMarquardt::new().with_ftol(1e-4).with_stepbound(1.0).with_scale_diag(false).minimize(fit);
    fit.model_at(&fit.changes)
}

/// The models of all families.
pub struct Models {
    jobs: Vec<JobModel>,
    algebras: Vec<AlgebraModel>,
}

impl Models {
    pub fn fit(runs: &[MeasuredRun]) -> Self {
        let job = |family| refit(JobModel::fitted(family), runs, |run, model| run.job_misfits(family, model));
        let algebra = |family| {
            refit(AlgebraModel::fitted(family), runs, |run, model| run.algebra_misfits(family, model))
        };
        Self {
            jobs: (0..JobModel::FAMILIES).map(job).collect(),
            algebras: (0..AlgebraModel::FAMILIES).map(algebra).collect(),
        }
    }

    /// A line for each number, with its name and its values.
    pub fn lines(mut self) -> String {
        fn lines<M: Fitted>(models: &mut [M]) -> String {
            let families: Vec<_> = models.iter_mut().map(Fitted::by_name).collect();
            let line = |at: usize| {
                let values =
                    families.iter().map(|numbers| format!("{:.4}", numbers[at].1.max(SMALLEST))).join(", ");
                format!("{} [{values}]\n", families[0][at].0)
            };
            (0..families[0].len()).map(line).collect()
        }
        lines(&mut self.jobs) + &lines(&mut self.algebras)
    }
}
