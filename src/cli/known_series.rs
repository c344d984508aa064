//! The series that `verify` knows by their first terms, since sawmill counts them.

use rug::Integer;

use super::settings::Settings;
use crate::{
    Table,
    analysis::{
        verify::{self, Finding, Known},
        verify_tables::{self, SymmetryCheck, three_directions, two_directions},
    },
    error::{Error, ErrorKind, Result},
    options::Options,
    series::{Axes, CountTable, Number, Series, SeriesOrTable},
};

/// Enough steps to recognise a series by, in no time.
const GLANCE: usize = 30;

pub const SQUARE_WALKS: &str = "walks on the square lattice";

struct KnownSeries {
    subject: &'static str,
    count: fn(usize, &Options) -> Result<Table>,
    /// The steps for each unit of the index.
    stride: usize,
    congruence: Option<(u32, u32)>,
    symmetry: SymmetryCheck,
}

const HONEYCOMB_POLYGONS: KnownSeries = KnownSeries {
    subject: "polygons on the honeycomb lattice",
    count: crate::honeycomb_polygons,
    stride: 1,
    congruence: None,
    symmetry: three_directions,
};

const ALL: [KnownSeries; 4] = [
    KnownSeries {
        subject: SQUARE_WALKS,
        count: crate::count,
        stride: 1,
        congruence: Some((4, 8)),
        symmetry: two_directions,
    },
    KnownSeries {
        subject: "walks on the honeycomb lattice",
        count: crate::honeycomb_walks,
        congruence: Some((0, 6)),
        ..HONEYCOMB_POLYGONS
    },
    HONEYCOMB_POLYGONS,
    KnownSeries {
        subject: "polygons on the honeycomb lattice, by half their perimeter",
        stride: 2,
        ..HONEYCOMB_POLYGONS
    },
];

/// What can be found of `input` by itself, and what it is taken for. A known series is recomputed to `most` steps.
pub fn examine(
    input: &SeriesOrTable,
    most: usize,
    settings: &Settings,
) -> Result<(Vec<Finding>, &'static str)> {
    let options = &Options { work_dir: None, ..settings.options().with_wish(Default::default()) };
    match input {
        SeriesOrTable::Series(series) => {
            let recognised = ALL.iter().find_map(|known| {
                Some(known.recompute(series, most, options).transpose()?.map(|terms| (terms, known.subject)))
            });
            let (known, subject) = recognised.transpose()?.unwrap_or((
                Known::default(),
                "not the square lattice's walks or a series of the honeycomb, so only predictions apply",
            ));
            Ok((options.on_threads(|| verify::examine(series, &known))?, subject))
        }
        SeriesOrTable::Table(table) => {
            let mut candidates =
                ALL.iter().filter(|known| known.stride == 1 && table.axes == Axes::Directions);
            candidates.find_map(|known| known.examine_table(table, most, options).transpose()).unwrap_or_else(|| {
                let message = "this table is not of the square lattice's walks, or of the honeycomb; compare it with --against";
                Err(Error::new(ErrorKind::Input, message))
            })
        }
    }
}

pub fn by_direction(table: &Table) -> CountTable {
    CountTable::new(Axes::Directions, table.iter().map(|(x, y, count)| (vec![x, y], Number::exact(count))))
}

impl KnownSeries {
    /// `None` unless `series` is this one.
    fn recompute(&self, series: &Series, most: usize, options: &Options) -> Result<Option<Known>> {
        let count = |steps: usize| -> Result<Vec<Integer>> {
            Ok((self.count)(steps, options)?.by_length().into_iter().step_by(self.stride).collect())
        };
        let last = (self.stride * usize::try_from(series.last_index()).unwrap_or(0)).min(most);
        // A file that starts late can only be recognised by late terms.
        let starts_late = self.stride as i64 * (series.offset + 5) > GLANCE as i64;
        let glance = count(if starts_late { last.max(GLANCE) } else { GLANCE })?;
        let terms = match verify::shift_onto(series, &glance) {
            None => return Ok(None),
            Some(0) if last / self.stride < glance.len() => glance[..=last / self.stride].to_vec(),
            Some(0) => count(last)?,
            Some(shift) => {
                let (subject, stated, right) = (self.subject, series.offset, series.offset + shift);
                let message = format!(
                    "these are the {subject} from n={right}, but they are numbered from n={stated}; use --offset {right}"
                );
                return Err(Error::new(ErrorKind::Input, message));
            }
        };
        Ok(Some(Known { terms, congruence: self.congruence }))
    }

    /// `None` unless `table` is of this series.
    fn examine_table(
        &self,
        table: &CountTable,
        most: usize,
        options: &Options,
    ) -> Result<Option<(Vec<Finding>, &'static str)>> {
        let up_to = |steps| {
            Ok(verify_tables::examine(table, &by_direction(&(self.count)(steps, options)?), self.symmetry))
        };
        let first: Vec<Finding> = up_to(GLANCE)?.into_iter().take(10).collect();
        if 3 * first.iter().filter(|finding| !finding.is_bad).count() < 2 * first.len() {
            return Ok(None);
        }
        Ok(Some((up_to(table.lengths.keys().last().map_or(0, |&last| last.min(most)))?, self.subject)))
    }
}
