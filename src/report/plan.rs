//! What a count will take, beside what it would with other budgets.

use std::path::Path;

use serde_json::json;

use super::layout::{aligned, table, with_split};
use crate::{
    error::Result,
    options::{Options, Tuning},
    plan::{Pace, Plan},
    problem::Request,
    store,
    strip::census,
    units::{duration, size},
};

/// A plan, with its times for this machine.
pub struct PlanReport {
    pub plan: Plan,
    others: Vec<Plan>,
    /// The least memory of any split.
    pub least: u64,
    free_disk: Option<u64>,
    pace: Pace,
}

impl PlanReport {
    pub fn new(request: Request, options: &Options, tuning: Tuning) -> Result<Self> {
        options.check()?;
        let (splits, dir) =
            (request.check(options.wish())?, options.work_dir.as_deref().unwrap_or(Path::new(".")));
        let free_disk = store::free_space(dir);
        let with_memory = |max_memory| {
            Plan::new(request, &splits, &Options { max_memory, ..options.clone() }, tuning, free_disk)
        };
        let plan = with_memory(options.max_memory);

        // Other budgets, from the least that works, in steps of four, to the one that spills nothing.
        let least = with_memory(Some(0)).least_memory;
        let steps_up =
            std::iter::successors(Some(least.next_power_of_two() * 2), |bytes| bytes.checked_mul(4));
        let between = steps_up.take_while(|&bytes| bytes < plan.useful_memory).take(5);
        let mut budgets: Vec<u64> = [least, plan.useful_memory].into_iter().chain(between).collect();
        budgets.sort_unstable();
        budgets.dedup();
        let others = budgets.into_iter().map(|bytes| with_memory(Some(bytes))).collect();

        let pace = Pace::measure(&plan, dir)?;
        Ok(Self { plan, others, least, free_disk, pace })
    }

    pub fn seconds(&self) -> f64 {
        self.pace.of_plan(&self.plan)
    }

    pub fn text(&self) -> String {
        let Self { plan, pace, .. } = self;
        let splits = plan.request.splits();
        let widths = splits.iter().map(|split| split.width);
        let (narrowest, widest) = (widths.clone().min().unwrap_or(0), widths.max().unwrap_or(0));
        let method = match plan.jobs.iter().any(|planned| planned.job.has_caps()) {
            true if plan.split.halves > 0 => format!("with caps, and --halves {}", plan.split.halves),
            true => "with caps for taller components".into(),
            false => "the paper's method".into(),
        };
        let split = match plan.split.bricks {
            Some(_) => plan.split.flags(),
            None if plan.split.residues > 0 => {
                format!("strip width {widest}, with --residues {}", plan.split.residues)
            }
            None if splits.iter().any(|split| split.residues > 0) => {
                format!("strip width {widest}, in whole numbers")
            }
            None if narrowest == widest => format!("strip width {widest}, the only one for this count"),
            None => format!("strip width {} (allowed: {narrowest} to {widest}), {method}", plan.split.width),
        };
        let verdict = match plan.check_memory() {
            Ok(()) => {
                format!("{} for {} of {} threads", size(plan.max_memory), plan.budget.workers, plan.threads)
            }
            Err(_) => format!("{} is too little; the figures below are for the least", size(plan.max_memory)),
        };
        let at_stop = (plan.stop_disk > plan.peak_disk)
            .then(|| format!(", or {} with the checkpoint of a stop", size(plan.stop_disk)));
        let flag = if plan.double_check { " --double-check" } else { "" };
        let free = self.free_disk.map(|free| {
            format!(", {} {} free", if free < plan.stop_disk { "but only" } else { "of" }, size(free))
        });
        let mut summary = vec![
            ("run", format!("sawmill {}{flag}", plan.request)),
            ("split", split),
            ("memory", verdict),
            ("least memory", size(self.least)),
            ("useful memory", size(plan.useful_memory)),
            ("peak disk", size(plan.peak_disk) + &at_stop.unwrap_or_default() + &free.unwrap_or_default()),
            ("bytes written", size(plan.bytes_written)),
            ("time", duration(self.seconds())),
        ];
        if let Some(cap) = plan.max_disk {
            let verdict = match plan.check_cap_on_disk() {
                Ok(()) if cap >= plan.safe_cap() => "will do",
                Ok(()) => "may do",
                Err(_) => "is too little",
            };
            let least = size(plan.safe_cap());
            summary.push(("cap on disk", format!("{} {verdict}; this split needs {least}", size(cap))));
        }
        if plan.tuning.ranks > 1 {
            let (ranks, exchanged) = (plan.tuning.ranks, size(plan.bytes_exchanged));
            summary.push(("ranks", format!("{ranks}; memory, disk and bytes written are for each")));
            summary.push(("exchanged", format!("{exchanged} in all; the time allows nothing for a network")));
        }
        let jobs = plan.jobs.iter().map(|planned| {
            let (job, forecast) = (&planned.job, plan.forecast(planned));
            let bonds = job.tracks() + 1;
            let counts = [bonds as u64, census::ring_states(bonds), census::chain_states(bonds)]
                .map(|count| count.to_string());
            let costs = [
                job.tracks().div_ceil(forecast.phases).to_string(),
                size(forecast.state as u64),
                duration(pace.of_job(&forecast)),
            ];
            [&[job.name.clone()][..], &counts, &costs].concat()
        });
        let others = self.others.iter().map(|other| {
            let (disk, written) = (size(other.peak_disk), size(other.bytes_written));
            vec![
                size(other.max_memory),
                other.split.width.to_string(),
                disk,
                written,
                duration(pace.of_plan(other)),
            ]
        });
        [
            aligned(&summary),
            table(&["with memory", "strip width", "peak disk", "written", "time"], others),
            table(&["job", "bonds", "ring states", "chain states", "sites a phase", "streams", "time"], jobs),
        ]
        .join("\n")
    }

    pub fn json(&self) -> serde_json::Value {
        let Self { plan, pace, .. } = self;
        let jobs = plan.jobs.iter().map(|planned| {
            let (job, forecast) = (&planned.job, plan.forecast(planned));
            json!({
                "name": job.name,
                "width": job.grid.width,
                "bonds": job.tracks() + 1,
                "ring_states": census::ring_states(job.tracks() + 1).to_string(),
                "chain_states": census::chain_states(job.tracks() + 1).to_string(),
                "sites_per_phase": job.tracks().div_ceil(forecast.phases),
                "stream_bytes": forecast.state as u64,
                "seconds": pace.of_job(&forecast),
            })
        });
        let others = self.others.iter().map(|other| {
            json!({
                "max_memory_bytes": other.max_memory,
                "strip_width": other.split.width,
                "peak_disk_bytes": other.peak_disk,
                "bytes_written": other.bytes_written,
                "seconds": pace.of_plan(other),
            })
        });
        let fields = json!({
            "steps": plan.request.steps(),
            "threads": plan.budget.workers,
            "ranks": plan.tuning.ranks,
            "bytes_exchanged": plan.bytes_exchanged,
            "fits_memory": plan.check_memory().is_ok(),
            "fits_disk": plan.check_cap_on_disk().is_ok(),
            "max_disk_bytes": plan.max_disk,
            "least_disk_bytes": plan.safe_cap(),
            "max_memory_bytes": plan.max_memory,
            "least_memory_bytes": self.least,
            "useful_memory_bytes": plan.useful_memory,
            "peak_disk_bytes": plan.peak_disk,
            "stop_disk_bytes": plan.stop_disk,
            "double_check": plan.double_check,
            "free_disk_bytes": self.free_disk,
            "bytes_written": plan.bytes_written,
            "seconds": self.seconds(),
            "other_budgets": others.collect::<Vec<_>>(),
            "jobs": jobs.collect::<Vec<_>>(),
        });
        with_split(fields, plan.split)
    }
}
