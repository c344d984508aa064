//! A result as formats 1 to 3 store it: lists of counts by two indexes, with no names and no provenance.

use serde::Deserialize;

use super::{contract::Problem, provenance::Answer, split_name::SplitName, stored::is_within};

/// The letter of the parts of the irreducible bridges, which are the second table of their result.
const IRREDUCIBLE: char = 'I';

/// A whole table by (x, y), or with a label, the part of a table that has one span or one height.
#[derive(Deserialize)]
struct Part {
    /// A letter, which for a component is its own, and the span or the height.
    label: Option<(char, usize)>,
    /// By (x, y), or by (n, v).
    counts: Vec<(usize, usize, String)>,
}

/// What follows the manifest in a result's file.
#[derive(Deserialize)]
pub struct AnswerOfFormat3(Vec<Part>);

impl AnswerOfFormat3 {
    /// `None` unless it can be the answer to `problem`.
    pub fn answer(self, problem: &dyn Problem, split: SplitName) -> Option<Answer> {
        let mut outcome = problem.blank();
        for (position, Part { label, counts }) in self.0.into_iter().enumerate() {
            let table = label.map_or(position, |(letter, _)| usize::from(letter == IRREDUCIBLE));
            let (table, (letter, span)) = (outcome.tables.get_mut(table)?, label.unwrap_or_default());
            for (first, second, count) in counts {
                // A table takes those of these that are its axes.
                let by_direction =
                    [("x", first), ("y", second), ("span", span), ("component", letter as usize)];
                let by_length = [("n", first), ("v", second), ("h", span)];
                table.add(&[&by_direction[..], &by_length].concat(), count.parse().ok()?);
            }
        }
        is_within(&outcome, problem.steps()).then_some(Answer { outcome, split, provenance: None })
    }
}
