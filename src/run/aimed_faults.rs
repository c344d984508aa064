//! Whole runs under default settings, each with one bit of a chosen thing flipped.

use std::{collections::BTreeMap, sync::Mutex};

use super::{Manifest, Observer, Run, files::RunFiles};
use crate::{
    algebra::By,
    cells::Term,
    engine::Alone,
    error::Result,
    faults::{Aim, Target},
    options::{Options, Tuning},
    plan::Pass,
    problem::{
        Areas, Bound, Bridges, EndToEnd, HalfPlane, Honeycomb, LatticeName, Outcome, Polygons, Rectangle,
        Request, Routes, Surface, Symmetric, Walks,
    },
    store::{Kind, RUN, WorkDir},
    strip::Gaps,
};

const TARGETS: [Target; 11] = {
    use Target::*;
    [Coefficient, Window, Header, Bundle, Step, Stored, Finding, Transfers, Tracks, Words, Algebra]
};

#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Observer for Warnings {
    fn warn(&self, line: &str) {
        self.0.lock().unwrap().push(line.into());
    }
}

/// Every series, at so many `times` a length that takes a moment.
fn requests(times: f64) -> [Request; 12] {
    let length = |steps: f64| (steps * times) as usize;
    [
        Walks { steps: length(23.0) }.into(),
        EndToEnd { steps: length(19.0) }.into(),
        Polygons::up_to(length(34.0)).into(),
        HalfPlane { steps: length(17.0) }.into(),
        Surface { steps: length(14.0), by: By { contacts: true, height: true } }.into(),
        Bridges { steps: length(22.0) }.into(),
        Symmetric { steps: length(25.0) }.into(),
        Honeycomb::walks(length(26.0)).into(),
        Honeycomb::polygons(length(42.0)).into(),
        Areas::new(LatticeName::Square, length(28.0), 3).into(),
        Rectangle { routes: Routes::default(), length: length(8.0) }.into(),
        Bound::new(length(5.0), None).into(),
    ]
}

fn count(request: Request, options: &Options) -> Result<(Outcome, Vec<String>)> {
    let (observer, tuning, notes) = (&Warnings::default(), Tuning::default(), BTreeMap::new());
    let finished =
        Run { request, options, tuning, default_dir: None, notes, observer, team: &Alone }.finish()?;
    Ok((finished.answer.outcome, std::mem::take(&mut observer.0.lock().unwrap())))
}

/// How the runs ended for each target, with so many `flips` of each in each of the `requests`.
fn endings(requests: &[Request], flips: usize) -> BTreeMap<(Target, &'static str), usize> {
    let (mut random, mut endings, options) =
        (fastrand::Rng::with_seed(1993), BTreeMap::new(), &Options::default());
    for (&request, target) in itertools::iproduct!(requests, TARGETS) {
        let (unharmed, occasions) = Aim::during(target, u64::MAX, 0, || count(request, options));
        let (right, warnings) = unharmed.unwrap();
        assert_eq!(warnings, [""; 0]);
        for _ in (0..flips).filter(|_| occasions > 0) {
            let ending = match Aim::during(target, random.u64(..occasions), random.u64(..), || {
                count(request, options)
            })
            .0
            {
                Ok((outcome, _)) if outcome != right => "wrong",
                Ok((_, warnings)) if warnings.is_empty() => "unharmed",
                Ok(_) => "repaired",
                Err(_) => "failed",
            };
            *endings.entry((target, ending)).or_default() += 1;
        }
    }
    endings
}

#[test]
fn every_kind_of_fault_is_repaired_with_a_warning() {
    let endings = endings(&requests(1.0), 1);
    for target in TARGETS {
        let had = |ending| endings.contains_key(&(target, ending));
        // A step may be of a plane that is not read, and a term of the algebra may be cut off later.
        let may_be_harmless = matches!(target, Target::Step | Target::Algebra | Target::Stored);
        assert!(had("repaired") && !had("wrong") && !had("failed"), "{target:?} in {endings:?}");
        assert!(may_be_harmless || !had("unharmed"), "{target:?} in {endings:?}");
    }
}

#[test]
fn a_fault_never_reaches_a_checkpoint() {
    let request = Request::from(Walks { steps: 27 });
    let count = || {
        let dir = tempfile::tempdir().unwrap();
        let (work_dir, checkpoint_every) = (Some(dir.path().into()), std::time::Duration::ZERO);
        count(request, &Options { work_dir, checkpoint_every, threads: Some(1), ..Options::default() })
            .unwrap()
    };
    let ((right, _), occasions) = Aim::during(Target::Coefficient, u64::MAX, 0, count);
    let ((outcome, warnings), _) = Aim::during(Target::Coefficient, occasions - occasions / 20, 7, count);
    assert!(outcome == right);
    assert!(
        matches!(&warnings[..], [warning] if warning.ends_with("goes back to its checkpoint")),
        "{warnings:?}"
    );
}

/// The warnings of a run that is resumed with a wrong count, under a true checksum, in each of the `spoilt` results.
fn warnings_with_wrong_counts(spoilt: &[&str], double_check: bool) -> String {
    let (place, request) = (tempfile::tempdir().unwrap(), Request::from(Walks { steps: 23 }));
    let (work_dir, strip_width) = (Some(place.path().into()), Some(4));
    let options = &Options { work_dir, strip_width, double_check, ..Options::default() };
    let (right, _) = count(request, options).unwrap();

    let dir = WorkDir::at(place.path());
    let files = RunFiles::new(&dir, dir.read::<Manifest>(RUN, Kind::Manifest).unwrap().unwrap());
    std::fs::remove_file(dir.file(RUN, Kind::Outcome)).unwrap();
    for (name, excess) in spoilt.iter().zip(1..) {
        let job = files.manifest.jobs(&Pass::KEPT).into_iter().find(|job| job.name == *name).unwrap();
        let mut findings = files.required_tally(&job).unwrap().findings().clone();
        // Counts with the most bonds are beyond the checks of the algebra.
        Term { result: 0, gaps: Gaps::default(), x: 3, y: 1 }.record(&mut findings, excess, 0);
        files.write_tally(&job, &findings).unwrap();
    }
    let (outcome, warnings) = count(request, options).unwrap();
    assert!(outcome == right);
    warnings.join("\n")
}

#[test]
fn after_a_failed_check_the_faulty_job_is_found() {
    let said = warnings_with_wrong_counts(&["direct-2"], false);
    assert!(
        said.contains("a check failed") && said.contains("direct-2 is settled: run 2 was right"),
        "{said}"
    );
}

#[test]
fn a_double_check_settles_a_mismatch_by_further_runs() {
    for (spoilt, right) in [(&["second-direct-3"][..], 1), (&["direct-3", "second-direct-3"], 3)] {
        let said = warnings_with_wrong_counts(spoilt, true);
        assert!(said.contains(&format!("job direct-3 is settled: run {right} was right")), "{said}");
    }
}

/// For `scripts/bench.sh flips`.
#[test]
#[ignore = "takes minutes"]
fn a_thousand_flips() {
    let endings = endings(&requests(1.6), 11);
    println!("=> {} flips: {endings:?}", endings.values().sum::<usize>());
    assert!(endings.keys().all(|&(_, ending)| ending != "wrong"));
}
