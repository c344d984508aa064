//! What a file could be: every series and table that the list of problems prints, computed as far as it is needed.

use std::{cell::RefCell, rc::Rc};

use rug::Integer;

use crate::{
    error::Result,
    library::guest::Call,
    options::Options,
    problem::{COUNT, Family, Lengths, Outcome, Request, Tabulation, View, Wish},
    series::{Axes, CountTable, Number, Series},
};

/// Counts for a check, and each only once.
pub struct Recounter {
    most: Option<usize>,
    pub options: Options,
    done: RefCell<Vec<(Request, Rc<Outcome>)>>,
}

impl Recounter {
    pub fn new(most: Option<usize>, options: &Options) -> Self {
        let options = Options { work_dir: None, ..options.clone() }.with_wish(Wish::default());
        Self { most, options, done: RefCell::default() }
    }

    /// The length to which a file of this `family` is recomputed.
    pub fn reach(&self, family: &Family) -> usize {
        self.most.unwrap_or(family.offer.recognition.recompute)
    }

    /// Enough steps to recognise it by, in no time.
    pub fn glance(family: &Family) -> usize {
        family.offer.recognition.recompute / 2
    }

    pub fn outcome(&self, request: Request) -> Result<Rc<Outcome>> {
        if let Some((_, outcome)) = self.done.borrow().iter().find(|(done, _)| *done == request) {
            return Ok(Rc::clone(outcome));
        }
        let outcome = Rc::new(Call::from(request).finish(&self.options, || ())?.outcome);
        self.done.borrow_mut().push((request, Rc::clone(&outcome)));
        Ok(outcome)
    }
}

/// One column of a view by length, under one way to number its rows.
pub struct Sequence<'a> {
    pub family: &'a Family,
    pub view: &'static View,
    lengths: Lengths,
    column: &'static str,
    /// Its indexes are those of the OEIS, and not the lengths.
    is_renumbered: bool,
}

impl<'a> Sequence<'a> {
    pub fn all_of(family: &'a Family, recounter: &Recounter) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for (view, lengths) in family.offer.views.iter().filter_map(|view| Some((view, view.lengths?))) {
            let request = family.up_to(Recounter::glance(family));
            let listing = request.listing(&*recounter.outcome(request)?, view);
            // Counts are strings, and indexes and means are not.
            let columns = listing.columns.iter().zip(listing.rows.last().into_iter().flatten());
            for (&column, _) in columns.filter(|(_, value)| value.is_string()) {
                let numberings = std::iter::once(false).chain((lengths.step > 1).then_some(true));
                all.extend(numberings.map(|is_renumbered| Self {
                    family,
                    view,
                    lengths,
                    column,
                    is_renumbered,
                }));
            }
        }
        Ok(all)
    }

    pub fn subject(&self) -> String {
        let subject = self.family.up_to(0).subject(self.view);
        let column = if self.column == COUNT { String::new() } else { format!(", column {}", self.column) };
        let numbering = if self.is_renumbered { ", numbered by half their length" } else { "" };
        format!("{subject}{column}{numbering}")
    }

    fn index(&self, length: usize) -> i64 {
        (if self.is_renumbered { self.lengths.oeis_index(length) } else { length }) as i64
    }

    /// The index of the first term that sawmill prints.
    pub fn first_index(&self) -> i64 {
        self.index(self.lengths.first)
    }

    /// The length that has this `index`, or 0 for a negative one.
    pub fn length(&self, index: i64) -> usize {
        let step = if self.is_renumbered { self.lengths.step as i64 } else { 1 };
        (self.lengths.first as i64 + (index - self.first_index()) * step).max(0) as usize
    }

    /// The residue and the modulus of the term with this `index`, if it has such a law.
    pub fn congruence(&self, index: i64) -> Option<(u32, u32)> {
        let congruence = self.family.up_to(0).congruence(self.view, &[self.length(index)]);
        congruence.filter(|_| self.column == COUNT && index > 0)
    }

    /// Its terms up to so many `steps`, with zeros for the lengths that it skips. If it skips length 0, that is left out.
    pub fn terms(&self, steps: usize, recounter: &Recounter) -> Result<Series> {
        let request = self.family.up_to(steps.max(Recounter::glance(self.family)));
        let listing = request.listing(&*recounter.outcome(request)?, self.view);
        let column = listing.columns.iter().position(|name| *name == self.column).expect("it is a column");
        let offset = self.first_index().min(1);
        let term = |length: usize| {
            let row = listing.rows.iter().find(|row| row[0] == length);
            let count = row.and_then(|row| row[column].as_str()?.parse::<Integer>().ok());
            Number::exact(count.unwrap_or_default())
        };
        let lengths = (offset..).map(|index| self.length(index)).take_while(|&length| length <= steps);
        Ok(Series { offset, step: 1, terms: lengths.map(term).collect() })
    }
}

/// A view that is a table.
pub struct Grid<'a> {
    pub family: &'a Family,
    pub view: &'static View,
    name: &'static str,
}

impl<'a> Grid<'a> {
    /// Those with these `axes`.
    pub fn all_of(family: &'a Family, axes: Axes) -> impl Iterator<Item = Self> {
        let blank = family.up_to(0).blank();
        let tables = family.offer.views.iter().filter(|view| view.lengths.is_none());
        tables
            .filter_map(move |view| Some(Self { family, view, name: view.table? }))
            .filter(move |grid| axes_of(blank.table(grid.name)) == Some(axes))
    }

    pub fn subject(&self) -> String {
        let subject = self.family.up_to(0).subject(self.view);
        match self.family.up_to(0).blank().table(self.name).axes {
            ["x", "y"] => subject,
            axes => format!("{subject}, by {}", axes.join(", ")),
        }
    }

    /// Its counts up to so many `steps`.
    pub fn counts(&self, steps: usize, recounter: &Recounter) -> Result<CountTable> {
        let outcome = recounter.outcome(self.family.up_to(steps.max(Recounter::glance(self.family))))?;
        let mut table = as_table(outcome.table(self.name));
        table.lengths.retain(|&length, _| length <= steps);
        Ok(table)
    }
}

/// What the reader of files takes such a table for.
fn axes_of(table: &Tabulation) -> Option<Axes> {
    match table.axes {
        ["x", "y"] => Some(Axes::Directions),
        ["n", _] => Some(Axes::OneVariable),
        ["n", _, _] => Some(Axes::TwoVariables),
        _ => None,
    }
}

pub fn as_table(table: &Tabulation) -> CountTable {
    let axes = axes_of(table).expect("a file can have these axes");
    CountTable::new(axes, table.iter().map(|(place, count)| (place.into(), Number::exact(count))))
}
