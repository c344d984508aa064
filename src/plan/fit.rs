//! Fitting the cost model to measured runs. `scripts/fit-model.sh` drives it.

use std::{collections::BTreeMap, time::Instant};

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{calibration::Stopwatch, choice::Plan, fitted::Model};
use crate::{error::Result, problem::Request};

/// Less than this is mostly overhead, and less than that is mostly noise.
const FEWEST_BYTES: f64 = 20e3;
const FEWEST_SECONDS: f64 = 2e-3;

/// How hard each number is held to its old value, so that those that the runs say nothing of stay put.
const INERTIA: f64 = 0.02;

/// The relative step of the numerical derivatives.
const STEP: f64 = 1e-5;

/// What a request cost on one thread, with all states in memory.
#[derive(Serialize, Deserialize)]
pub struct MeasuredRun {
    request: Request,
    width: usize,
    jobs: Vec<Vec<MeasuredSweep>>,
    algebra_seconds: f64,
}

#[derive(Serialize, Deserialize)]
struct MeasuredSweep {
    input: f64,
    seconds: f64,
}

pub fn measure(plan: &Plan) -> Result<MeasuredRun> {
    let mut stopwatch = Stopwatch::new(plan.budget.arena, plan.budget.pages, plan.tuning.kernel)?;
    let (mut jobs, mut tallies) = (Vec::new(), BTreeMap::new());
    for planned in &plan.jobs {
        let mut sweeps = Vec::new();
        let tally = stopwatch.run(planned, |input, time| {
            sweeps.push(MeasuredSweep { input: input as f64, seconds: time.as_secs_f64() });
        })?;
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
    /// The light sweeps of a job count for less than its heavy ones, and the light jobs of a run likewise.
    fn misfits(&self, model: &Model) -> Vec<f64> {
        let all = || self.jobs.iter().flatten();
        let least_bytes = FEWEST_BYTES + all().map(|sweep| sweep.input).fold(0.0, f64::max) / 20.0;
        let least_seconds = FEWEST_SECONDS + all().map(|sweep| sweep.seconds).fold(0.0, f64::max) / 20.0;
        let algebra = model.algebra_work(&self.request.algebra_size(self.width));
        let mut misfits = vec![misfit(algebra, self.algebra_seconds, 10.0 * FEWEST_SECONDS)];
        for (job, measured) in self.request.jobs(self.width).iter().zip(&self.jobs) {
            for (predicted, measured) in model.job_cost(job).sweeps.iter().zip(measured) {
                misfits.push(misfit(predicted.input, measured.input, least_bytes));
                misfits.push(misfit(predicted.work, measured.seconds, least_seconds));
            }
        }
        misfits
    }

    /// What the model says of the heaviest job's bytes and of the run's time, each over what was measured.
    pub fn comparison(&self, model: &Model) -> String {
        let costs: Vec<_> = self.request.jobs(self.width).iter().map(|job| model.job_cost(job)).collect();
        let predicted_bytes = costs.iter().map(|cost| cost.sweeps.iter().map(|sweep| sweep.input).sum());
        let measured_bytes = self.jobs.iter().map(|sweeps| sweeps.iter().map(|sweep| sweep.input).sum());
        let bytes = predicted_bytes.fold(0.0, f64::max) / measured_bytes.fold(0.0, f64::max);
        let work = costs.iter().map(|cost| cost.work()).sum::<f64>()
            / self.jobs.iter().flatten().map(|sweep| sweep.seconds).sum::<f64>();
        let algebra = model.algebra_work(&self.request.algebra_size(self.width)) / self.algebra_seconds;
        format!(
            "{}, width {}: bytes {bytes:.2}, jobs {work:.2}, algebra {algebra:.2}",
            self.request, self.width
        )
    }
}

/// Its parameters are the numbers of the model, each over its old value.
struct Fit<'a> {
    runs: &'a [MeasuredRun],
    factors: DVector<f64>,
}

fn scaled(factors: &DVector<f64>) -> Model {
    let mut model = Model::FITTED;
    model.by_name().into_iter().zip(factors).for_each(|((_, value), factor)| *value *= factor);
    model
}

impl Fit<'_> {
    fn residuals_at(&self, factors: &DVector<f64>) -> DVector<f64> {
        let model = scaled(factors);
        let mut residuals: Vec<f64> = self.runs.par_iter().flat_map_iter(|run| run.misfits(&model)).collect();
        residuals.extend(factors.iter().map(|factor| INERTIA * (factor - 1.0)));
        residuals.into()
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Fit<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, factors: &DVector<f64>) {
        self.factors.clone_from(factors);
    }

    fn params(&self) -> DVector<f64> {
        self.factors.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.residuals_at(&self.factors))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals_at(&self.factors);
        let slope = |parameter: usize| {
            let mut factors = self.factors.clone();
            factors[parameter] += STEP;
            (self.residuals_at(&factors) - &here) / STEP
        };
        Some(DMatrix::from_columns(&(0..self.factors.len()).map(slope).collect::<Vec<_>>()))
    }
}

/// The model that fits the `runs` best.
pub fn fit(runs: &[MeasuredRun]) -> Model {
    let factors = DVector::repeat({ Model::FITTED }.by_name().len(), 1.0);
    let solver = LevenbergMarquardt::new().with_ftol(1e-5).with_stepbound(0.3);
    scaled(&solver.minimize(Fit { runs, factors }).0.factors)
}
