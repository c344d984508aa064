//! Table 2 of the paper: what one more site does to a signature.
//!
//! The engine reads the table from right to left. The labels describe the side of the cut that is not yet
//! counted, so the count of a state after a site is the sum of the counts of the states that table 2 makes
//! of it by giving that site back. A state therefore has at most four sources, and nothing is hashed.
//!
//! The rows of the table that leave the word alone, (0,0) → (0,0) and (0,n) → (0,n) or (n,0), need no code.
//! The paper's "Acc" is [`Signature::WHOLE`], and its "Ignore" is `None`.

use super::signature::{
    Label::{End, Lower, Upper},
    Signature,
};

/// The rows of table 2 that change the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// (0,0) → (1,2).
    OpenArc,
    /// (0,0) → (0,3) or (3,0): an end of the chain at this site.
    OpenEnd,
    /// (0,n) or (n,0) → (0,0): an end of the chain at this site.
    CloseEnd,
    /// (m,n) → (0,0).
    Join,
    /// Not in the table: the word upside down.
    Flip,
}

impl Move {
    pub const COUNT: usize = 5;

    /// The numbers of edges and of ends after the move.
    pub fn shape(self, edges: usize, ends: usize) -> (usize, usize) {
        match self {
            Self::OpenArc => (edges + 2, ends),
            Self::OpenEnd => (edges + 1, ends + 1),
            Self::CloseEnd => (edges - 1, ends + 1),
            Self::Join => (edges - 2, ends),
            Self::Flip => (edges, ends),
        }
    }

    /// The move at a site that has `at` occupied edges below it.
    pub fn apply(self, word: Signature, at: usize) -> Option<Signature> {
        let whole_if = |alone: bool| alone.then_some(Signature::WHOLE);
        if word == Signature::WHOLE {
            return None;
        }
        match self {
            Self::OpenArc => Some(word.insert(at, Upper).insert(at, Lower)),
            Self::Flip => Some(word.flipped()),
            Self::OpenEnd => Some(word.insert(at, End)),
            Self::CloseEnd => match word.label(at) {
                End => whole_if(word.len() == 1),
                _ => Some(word.relabel(word.partner(at), End).remove(at)),
            },
            Self::Join => {
                let joined = match (word.label(at), word.label(at + 1)) {
                    (Lower, Upper) | (End, End) => return whole_if(word.len() == 2),
                    (Upper, Lower) => word,
                    (Lower, Lower) => word.relabel(word.partner(at + 1), Lower),
                    (Upper, Upper) => word.relabel(word.partner(at), Upper),
                    (End, _) => word.relabel(word.partner(at + 1), End),
                    (_, End) => word.relabel(word.partner(at), End),
                };
                Some(joined.remove(at).remove(at))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moves_follow_table_2() {
        let word = |text| Some(Signature::of(text));
        for (step, before, at, after) in [
            (Move::OpenArc, "12", 1, word("1122")),
            (Move::Flip, "1132212", 0, word("1211322")),
            (Move::OpenEnd, "12", 1, word("132")),
            (Move::CloseEnd, "1122", 0, word("123")),
            (Move::CloseEnd, "1122", 2, word("132")),
            (Move::CloseEnd, "312", 0, None),
            (Move::CloseEnd, "3", 0, Some(Signature::WHOLE)),
            (Move::Join, "1122", 0, word("12")),
            (Move::Join, "1122", 2, word("12")),
            (Move::Join, "1122", 1, None),
            (Move::Join, "1212", 1, word("12")),
            (Move::Join, "31122", 0, word("123")),
            (Move::Join, "11322", 2, word("132")),
            (Move::Join, "3312", 0, None),
            (Move::Join, "33", 0, Some(Signature::WHOLE)),
        ] {
            assert_eq!(step.apply(Signature::of(before), at), after, "{step:?} on {before} at {at}");
        }
    }

    /// The engine relies on this to skip a table.
    #[test]
    fn joining_an_edge_to_a_new_arc_changes_nothing() {
        for word in Signature::all(8, 2) {
            for at in 1..=8 {
                assert_eq!(Move::Join.apply(Move::OpenArc.apply(word, at).unwrap(), at - 1), Some(word));
            }
        }
    }
}
