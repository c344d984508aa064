//! Between two phases: dealing the tasks out to the ranks, and sending each the extents of its tasks.
//!
//! Every rank has the whole index and deals in the same way, so only cells travel, never requests. A rank's
//! results stay with it until the next phase needs them.

use std::cmp::Reverse;

use super::{
    input::{Entry, Input},
    tasks::{ExtentSummary, Task},
    team::Team,
};
use crate::{
    error::Result,
    store::{Extent, Piece, Stream},
};

/// The index of a stream that is spread over the ranks, in the order of first keys.
pub struct Index {
    pub summaries: Vec<ExtentSummary>,
    /// For each extent, the rank that holds it, and its place in that rank's own index.
    homes: Vec<(u32, u32)>,
}

impl Index {
    /// Of the extents that are `wanted`.
    pub fn gather(team: &dyn Team, own: &Stream, wanted: impl Fn(&Extent) -> bool) -> Self {
        let summary =
            |(place, extent): (u32, &Extent)| wanted(extent).then(|| (ExtentSummary::from(extent), place));
        let all = team.gather((0..).zip(own.extents()).filter_map(summary).collect::<Vec<_>>());
        let with_homes = (0..)
            .zip(all)
            .map(|(rank, own)| own.into_iter().map(move |(summary, place)| (summary, (rank, place))));
        let (summaries, homes) =
            itertools::kmerge_by(with_homes, |a: &(ExtentSummary, _), b: &(ExtentSummary, _)| {
                (a.0.first_key, a.1) < (b.0.first_key, b.1)
            })
            .unzip();
        Self { summaries, homes }
    }

    pub fn bytes(&self) -> u64 {
        self.summaries.iter().map(|summary| u64::from(summary.bytes)).sum()
    }

    /// Deals out `tasks`, and fetches into `inbox` what this rank lacks, in messages of about `message_bytes`. Returns
    /// this rank's part, and the bytes that all ranks sent. An error is this rank's own, and is returned only when the
    /// others are done too.
    pub fn deal<'a>(
        self,
        team: &dyn Team,
        tasks: Vec<Task>,
        own: &'a Stream<'a>,
        inbox: &'a Stream<'a>,
        message_bytes: usize,
    ) -> Result<(Input<'a>, u64)> {
        let (index, me, ranks) = (&self, team.rank(), team.size());
        if ranks == 1 {
            drop(self.summaries);
            let entry = |(_, place): (u32, u32)| Entry { stream: own, extent: own.extents()[place as usize] };
            return Ok((Input { entries: self.homes.into_iter().map(entry).collect(), tasks }, 0));
        }
        let takers = takers(&tasks, ranks);
        let mut wanted = vec![Vec::<u32>::new(); ranks];
        tasks.iter().zip(&takers).for_each(|(task, &rank)| wanted[rank].extend(&task.extents));
        for numbers in &mut wanted {
            numbers.sort_unstable();
            numbers.dedup();
        }
        let home = |number: u32| index.homes[number as usize].0 as usize;
        let own_extent = |number: u32| own.extents()[index.homes[number as usize].1 as usize];
        let mut found: Vec<(u32, Entry)> = wanted[me]
            .iter()
            .filter(|&&number| home(number) == me)
            .map(|&number| (number, Entry { stream: own, extent: own_extent(number) }))
            .collect();

        let (mut outcome, mut exchanged) = (Ok(()), 0);
        let [mut message, mut received, mut buffer] = [const { Vec::new() }; 3];
        for distance in 1..ranks {
            let messages_to = |rank: usize| {
                messages(
                    index,
                    wanted[rank].iter().copied().filter(|&number| (home(number) + distance) % ranks == rank),
                    message_bytes,
                )
            };
            let all: Vec<Vec<Vec<u32>>> = (0..ranks).map(messages_to).collect();
            exchanged += all
                .iter()
                .flatten()
                .flatten()
                .map(|&number| u64::from(index.summaries[number as usize].bytes))
                .sum::<u64>();
            for round in 0..all.iter().map(Vec::len).max().unwrap_or(0) {
                let numbers_for = |rank: usize| all[rank % ranks].get(round).map_or(&[][..], Vec::as_slice);
                message.clear();
                for &number in numbers_for(me + distance) {
                    outcome = outcome.and_then(|()| {
                        own.read(&own_extent(number), &mut buffer, |bytes| message.extend_from_slice(bytes))
                    });
                }
                team.pass_on(distance, &message, &mut received);
                let numbers = numbers_for(me);
                let pieces = pieces(index, numbers);
                // A short message is from a rank that has failed, and will say so.
                if pieces.last().is_some_and(|last| last.end == received.len()) {
                    let mut extents = Vec::new();
                    outcome = outcome.and_then(|()| inbox.append(0, &received, &pieces, &mut extents));
                    found.extend(numbers.iter().zip(extents).map(|(&number, extent)| {
                        let is_second = index.summaries[number as usize].is_second;
                        (number, Entry { stream: inbox, extent: Extent { is_second, ..extent } })
                    }));
                }
            }
        }
        outcome?;

        found.sort_unstable_by_key(|(number, ..)| *number);
        let mut tasks: Vec<Task> =
            tasks.into_iter().zip(takers).filter(|(_, rank)| *rank == me).map(|(task, _)| task).collect();
        for task in &mut tasks {
            task.extents = task
                .extents
                .iter()
                .filter_map(|number| found.binary_search_by_key(number, |(number, ..)| *number).ok())
                .map(|at| at as u32)
                .collect();
        }
        Ok((Input { entries: found.into_iter().map(|(_, entry)| entry).collect(), tasks }, exchanged))
    }
}

/// The rank for each task: the largest go first, each to the rank that has least so far.
fn takers(tasks: &[Task], ranks: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..tasks.len()).collect();
    order.sort_by_key(|&task| Reverse(tasks[task].bytes));
    // A task with few bytes still fans out to many states, most of all in the first sweeps.
    let base = tasks.iter().map(|task| task.bytes).sum::<u64>() / tasks.len().max(1) as u64;
    let (mut loads, mut takers) = (vec![0; ranks], vec![0; tasks.len()]);
    for task in order {
        takers[task] = (0..ranks).min_by_key(|&rank| loads[rank]).unwrap_or(0);
        loads[takers[task]] += base + tasks[task].bytes;
    }
    takers
}

fn messages(index: &Index, numbers: impl Iterator<Item = u32>, message_bytes: usize) -> Vec<Vec<u32>> {
    let (mut messages, mut filled) = (Vec::<Vec<u32>>::new(), 0);
    for number in numbers {
        let bytes = index.summaries[number as usize].bytes as usize;
        match messages.last_mut().filter(|_| filled + bytes <= message_bytes) {
            Some(message) => message.push(number),
            None => {
                messages.push(vec![number]);
                filled = 0;
            }
        }
        filled += bytes;
    }
    messages
}

fn pieces(index: &Index, numbers: &[u32]) -> Vec<Piece> {
    let piece = |end: &mut usize, &number: &u32| {
        let ExtentSummary { first_key, last_key, bytes, .. } = index.summaries[number as usize];
        *end += bytes as usize;
        Some(Piece { first_key, last_key, end: *end })
    };
    numbers.iter().scan(0, piece).collect()
}
