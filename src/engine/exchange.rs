//! Between two phases: dealing the tasks out to the ranks, and sending each the extents of its tasks.
//!
//! Every rank has the whole index and deals in the same way, so only cells travel, never requests. A rank's
//! results stay with it until the next phase needs them.

use std::cmp::Reverse;

use super::{
    tasks::{ExtentSummary, Task},
    team::Team,
};
use crate::{
    error::Result,
    store::{Extent, Piece, Stream},
};

/// The index of a stream that is spread over the ranks, in the order of first keys.
pub struct Index {
    pub spans: Vec<ExtentSummary>,
    /// For each span, the rank that holds it, and its place in that rank's own index.
    homes: Vec<(u32, u32)>,
}

impl Index {
    pub fn gather(team: &dyn Team, own: &Stream) -> Self {
        let all = team.gather(own.extents().iter().map(ExtentSummary::from).collect::<Vec<_>>());
        let with_homes = (0..)
            .zip(all)
            .map(|(rank, spans)| (0..).zip(spans).map(move |(place, span)| (span, (rank, place))));
        let (spans, homes) =
            itertools::kmerge_by(with_homes, |a: &(ExtentSummary, _), b: &(ExtentSummary, _)| {
                (a.0.first_key, a.1) < (b.0.first_key, b.1)
            })
            .unzip();
        Self { spans, homes }
    }

    pub fn bytes(&self) -> u64 {
        self.spans.iter().map(|span| u64::from(span.bytes)).sum()
    }
}

/// This rank's part of a phase.
pub struct RankInput<'a> {
    /// Their extents are numbered as in `extents`.
    pub tasks: Vec<Task>,
    pub own: &'a Stream<'a>,
    inbox: Stream<'a>,
    /// Each is in the inbox if its flag is set.
    extents: Vec<(Extent, bool)>,
    /// The bytes that all ranks sent.
    pub exchanged: u64,
}

impl<'a> RankInput<'a> {
    /// Deals out `tasks`, and fetches into `inbox` what this rank lacks, in messages of about
    /// `message_bytes`. An error is this rank's own, and is returned only when the others are done too.
    pub fn deal(
        team: &dyn Team,
        index: &Index,
        tasks: Vec<Task>,
        own: &'a Stream<'a>,
        inbox: Stream<'a>,
        message_bytes: usize,
    ) -> Result<Self> {
        let (me, ranks) = (team.rank(), team.size());
        let takers = takers(&tasks, ranks);
        let mut wanted = vec![Vec::<u32>::new(); ranks];
        tasks.iter().zip(&takers).for_each(|(task, &rank)| wanted[rank].extend(&task.extents));
        for spans in &mut wanted {
            spans.sort_unstable();
            spans.dedup();
        }
        let home = |span: u32| index.homes[span as usize].0 as usize;
        let own_extent = |span: u32| own.extents()[index.homes[span as usize].1 as usize];
        let mut found: Vec<(u32, Extent, bool)> = wanted[me]
            .iter()
            .filter(|&&span| home(span) == me)
            .map(|&span| (span, own_extent(span), false))
            .collect();

        let (mut outcome, mut exchanged) = (Ok(()), 0);
        let [mut message, mut received, mut buffer] = [const { Vec::new() }; 3];
        for distance in 1..ranks {
            let messages_to = |rank: usize| {
                messages(
                    index,
                    wanted[rank].iter().copied().filter(|&span| (home(span) + distance) % ranks == rank),
                    message_bytes,
                )
            };
            let all: Vec<Vec<Vec<u32>>> = (0..ranks).map(messages_to).collect();
            exchanged += all
                .iter()
                .flatten()
                .flatten()
                .map(|&span| u64::from(index.spans[span as usize].bytes))
                .sum::<u64>();
            for round in 0..all.iter().map(Vec::len).max().unwrap_or(0) {
                let spans_for = |rank: usize| all[rank % ranks].get(round).map_or(&[][..], Vec::as_slice);
                message.clear();
                for &span in spans_for(me + distance) {
                    outcome = outcome.and_then(|()| {
                        own.read(&own_extent(span), &mut buffer, |bytes| message.extend_from_slice(bytes))
                    });
                }
                team.pass_on(distance, &message, &mut received);
                let spans = spans_for(me);
                let pieces = pieces(index, spans);
                // A short message is from a rank that has failed, and will say so.
                if pieces.last().is_some_and(|last| last.end == received.len()) {
                    let mut extents = Vec::new();
                    outcome = outcome.and_then(|()| inbox.append(0, &received, &pieces, &mut extents));
                    found.extend(spans.iter().zip(extents).map(|(&span, extent)| {
                        (span, Extent { is_image: index.spans[span as usize].is_image, ..extent }, true)
                    }));
                }
            }
        }
        outcome?;

        found.sort_unstable_by_key(|(span, ..)| *span);
        let mut tasks: Vec<Task> =
            tasks.into_iter().zip(takers).filter(|(_, rank)| *rank == me).map(|(task, _)| task).collect();
        for task in &mut tasks {
            task.extents = task
                .extents
                .iter()
                .filter_map(|span| found.binary_search_by_key(span, |(span, ..)| *span).ok())
                .map(|at| at as u32)
                .collect();
        }
        Ok(Self {
            tasks,
            own,
            inbox,
            extents: found.into_iter().map(|(_, extent, received)| (extent, received)).collect(),
            exchanged,
        })
    }

    /// The extents of `task`, each with the stream that it is in.
    pub fn extents<'s>(&'s self, task: &'s Task) -> impl Iterator<Item = (&'s Stream<'a>, &'s Extent)> {
        task.extents
            .iter()
            .map(|&at| &self.extents[at as usize])
            .map(|(extent, received)| (if *received { &self.inbox } else { self.own }, extent))
    }

    /// The spool of each extent of `task` that is in this rank's own stream.
    pub fn own_spools(&self, task: &Task) -> impl Iterator<Item = usize> {
        let extents = task.extents.iter().map(|&at| &self.extents[at as usize]);
        extents.filter(|(_, received)| !received).map(|(extent, _)| usize::from(extent.spool))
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

fn messages(index: &Index, spans: impl Iterator<Item = u32>, message_bytes: usize) -> Vec<Vec<u32>> {
    let (mut messages, mut filled) = (Vec::<Vec<u32>>::new(), 0);
    for span in spans {
        let bytes = index.spans[span as usize].bytes as usize;
        match messages.last_mut().filter(|_| filled + bytes <= message_bytes) {
            Some(message) => message.push(span),
            None => {
                messages.push(vec![span]);
                filled = 0;
            }
        }
        filled += bytes;
    }
    messages
}

fn pieces(index: &Index, spans: &[u32]) -> Vec<Piece> {
    let piece = |end: &mut usize, &span: &u32| {
        let ExtentSummary { first_key, last_key, bytes, .. } = index.spans[span as usize];
        *end += bytes as usize;
        Some(Piece { first_key, last_key, end: *end })
    };
    spans.iter().scan(0, piece).collect()
}
