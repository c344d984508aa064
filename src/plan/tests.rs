//! What holds for every plan.

use itertools::Itertools;

use super::*;
use crate::{
    algebra::By,
    options::{Options, Tuning},
    problem::{Bridges, EndToEnd, HalfPlane, Honeycomb, Polygons, Request, Surface, Walks, Wish},
};

fn requests() -> [Request; 9] {
    [
        Walks { steps: 71 }.into(),
        Walks { steps: 87 }.into(),
        Polygons::up_to(114).into(),
        EndToEnd { steps: 71 }.into(),
        HalfPlane { steps: 52 }.into(),
        Surface { steps: 44, by: By { contacts: true, height: false } }.into(),
        Bridges { steps: 64 }.into(),
        Honeycomb::walks(95).into(),
        Honeycomb::polygons(140).into(),
    ]
}

fn plan(request: Request, max_memory: u64, max_disk: Option<u64>) -> Plan {
    let options = Options { max_memory: Some(max_memory), max_disk, threads: Some(2), ..Options::default() };
    Plan::new(request, &request.check(Wish::default()).unwrap(), &options, Tuning::default(), None)
}

#[test]
fn more_memory_never_plans_much_more_time_or_writing() {
    for request in requests() {
        let least = plan(request, 0, None).least_memory;
        let budgets = std::iter::successors(Some(least), |bytes| Some(bytes + bytes / 2)).take(12);
        let plans: Vec<Plan> = budgets.map(|bytes| plan(request, bytes, None)).collect();
        for [less, more] in plans.iter().array_combinations() {
            let about = format!("{request} with {} and {} bytes", less.max_memory, more.max_memory);
            assert!(more.seconds <= 1.1 * less.seconds, "{about}: {} and {} s", less.seconds, more.seconds);
            assert!(
                more.bytes_written <= less.bytes_written / 2 * 3,
                "{about}: {} and {}",
                less.bytes_written,
                more.bytes_written
            );
        }
    }
}

#[test]
fn the_least_memory_and_disk_that_a_refusal_names_are_accepted() {
    for request in requests() {
        let (refused, least) = (plan(request, 1, None), plan(request, 1, None).least_memory);
        assert!(
            refused.check_memory().is_err() && plan(request, least, None).check_memory().is_ok(),
            "{request}"
        );
        let refused = plan(request, 2 * least, Some(1));
        let capped = plan(request, 2 * least, Some(refused.safe_cap()));
        assert!(refused.check_cap_on_disk().is_err() && capped.check_cap_on_disk().is_ok(), "{request}");
        assert_eq!(capped.doubt_of_cap(), None);
    }
}

#[test]
fn the_search_finds_a_split_as_fast_as_any() {
    let options = Options { threads: Some(2), max_memory: Some(1 << 30), ..Options::default() };
    for request in &requests()[..4] {
        let with = |split| Plan::new(*request, &[split], &options, Tuning::default(), None);
        let fitting = request.splits().into_iter().map(with).filter(|plan| plan.check_memory().is_ok());
        let fastest = fitting.map(|plan| plan.seconds).fold(f64::INFINITY, f64::min);
        assert_eq!(plan(*request, 1 << 30, None).seconds, fastest, "{request}");
    }
}

#[test]
fn many_threads_form_crews_only_if_memory_allows() {
    let request = Request::from(Walks { steps: 79 });
    let crews = |threads, max_memory| {
        let options = Options { threads: Some(threads), max_memory: Some(max_memory), ..Options::default() };
        let plan = Plan::new(request, &request.splits(), &options, Tuning::default(), None);
        let Schedule { whole, crews, shared } = plan.schedule((0..plan.jobs.len()).collect());
        assert!(crews.iter().sum::<usize>() < threads);
        assert!(whole.concat().into_iter().chain(shared.clone()).sorted().eq(0..plan.jobs.len()));
        (crews.len(), shared.len())
    };
    assert!(matches!(crews(64, 16 << 30), (4.., 0)));
    assert!(matches!(crews(64, 1 << 30), (_, 1..)));
    assert!(matches!(crews(2, 16 << 30), (0, _)));
}

#[test]
fn every_job_is_scheduled_once() {
    let request = Request::from(Walks { steps: 63 });
    for ranks in 1..=4 {
        let plan = Plan::new(
            request,
            &request.splits(),
            &Options::default(),
            Tuning { ranks, ..Tuning::default() },
            None,
        );
        let Schedule { whole, shared, .. } = plan.schedule((0..plan.jobs.len()).collect());
        assert_eq!(whole.len(), ranks);
        assert!(whole.into_iter().flatten().chain(shared).sorted().eq(0..plan.jobs.len()));
    }
}
