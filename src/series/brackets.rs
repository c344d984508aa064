//! Lists and matrices in brackets, as programs write them.

use std::ops::Range;

use itertools::Itertools;

use super::{
    columns::look_like_indexes,
    lines::Lines,
    number::Number,
    strays::{self, refusal},
};

/// Names that make a list of what follows them, and leave its terms alone.
const CONTAINERS: &str = "any array arrayof asarray aslist bigfloat bigint bigq bigz c col float64 int int128 int64 \
    integer list listof mat matrix of print rational seq sequence series tuple vec vec! vector";

/// No list is inside more of them.
const DEEPEST: usize = 8;

/// What a list holds.
pub enum Listed {
    Items(Lines),
    /// A line for each row.
    Rows(Lines),
}

/// Lines as one text.
struct Joined {
    text: String,
    /// Where each line starts, and its number.
    starts: Vec<(usize, usize)>,
}

/// A pair of brackets, by what is between them.
#[derive(Clone)]
struct Group {
    inside: Range<usize>,
    is_closed: bool,
}

impl Group {
    fn start(&self) -> usize {
        self.inside.start - 1
    }

    fn end(&self) -> usize {
        self.inside.end + usize::from(self.is_closed)
    }
}

/// The list that holds most of the digits of `lines`, if there is one. `column` chooses among several.
pub fn list(lines: &Lines, column: Option<&str>) -> Result<Option<Listed>, String> {
    if let Some(rows) = row_by_row(lines) {
        return Ok(Some(Listed::Rows(rows)));
    }
    let joined = Joined::of(lines);
    let (whole, all) = (0..joined.text.len(), joined.digits(0..joined.text.len()));
    let mut lists = joined.groups(whole.clone());
    lists.retain(|list| 10 * joined.digits(list.inside.clone()) > all);
    if 2 * lists.iter().map(|list| joined.digits(list.inside.clone())).sum::<usize>() <= all {
        return Ok(None);
    }
    let chosen = column.and_then(|number| lists.get(number.parse::<usize>().ok()?.checked_sub(1)?));
    let list = lists.iter().exactly_one().ok().or(chosen).ok_or_else(|| {
        let starts = lists.iter().map(|list| joined.line(list.start())).join(", ");
        format!("the lists on lines {starts} could each be the series; choose with --column 1, 2, …")
    })?;
    if !list.is_closed {
        let line = joined.line(list.start());
        return Err(format!(
            "line {line}: the list is never closed, so its last term may be cut short; add the bracket"
        ));
    }
    let (inside, is_matrix) = joined.unwrapped(list.clone(), whole)?;
    match joined.contents(inside.clone()) {
        Listed::Items(_) if is_matrix => Err(format!(
            "line {}: this matrix does not show its rows; give it as it is printed",
            joined.line(inside.start)
        )),
        listed => Ok(Some(listed)),
    }
}

/// A matrix of Sage or Magma, or a triangle, each of whose lines has brackets of its own.
fn row_by_row(lines: &Lines) -> Option<Lines> {
    let inside = |text: &str| {
        Some(
            pattern!(r"^(?:\[([^\[\]]*)\]|\(([^()]*)\)),?$")
                .captures(text)?
                .iter()
                .flatten()
                .last()?
                .as_str()
                .to_owned(),
        )
    };
    let widths: Vec<usize> =
        lines.iter().filter_map(|(_, text)| Some(words(&inside(text)?).count())).collect();
    let is_matrix = widths.len() >= 4
        && 2 * widths.len() > lines.len()
        && (widths[widths.len() / 2] <= 4 || widths.is_sorted() && widths[0] < widths[widths.len() / 2]);
    is_matrix
        .then(|| lines.iter().map(|(line, text)| (*line, inside(text).unwrap_or(text.clone()))).collect())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([',', ' ', '\t', '\n']).filter(|word| !word.is_empty())
}

/// Whether each of `lines` begins with its index.
fn are_rows(lines: &Lines) -> bool {
    let indexes: Option<Vec<Number>> =
        lines.iter().map(|(_, text)| Number::parse(words(text).next()?, '.')).collect();
    let wide = lines.iter().filter(|(_, text)| words(text).count() > 1).count();
    lines.len() >= 4
        && 2 * wide > lines.len()
        && indexes.is_some_and(|indexes| {
            indexes.iter().map(|index| &index.value).duplicates().count() <= 1
                && look_like_indexes(indexes.iter())
        })
}

impl Joined {
    fn of(lines: &Lines) -> Self {
        let mut joined = Self { text: String::new(), starts: Vec::new() };
        for (line, text) in lines {
            joined.starts.push((joined.text.len(), *line));
            joined.text.extend([text, "\n"]);
        }
        joined
    }

    fn line(&self, at: usize) -> usize {
        self.starts[self.starts.partition_point(|start| start.0 <= at) - 1].1
    }

    fn digits(&self, range: Range<usize>) -> usize {
        self.text[range].bytes().filter(u8::is_ascii_digit).count()
    }

    /// The outermost groups in `range`.
    fn groups(&self, range: Range<usize>) -> Vec<Group> {
        let (mut groups, mut depth) = (Vec::<Group>::new(), 0);
        for at in range.clone() {
            match (self.text.as_bytes()[at], depth, groups.last_mut()) {
                (b'{' | b'[' | b'(', ..) => {
                    groups.extend(
                        (depth == 0).then_some(Group { inside: at + 1..range.end, is_closed: false }),
                    );
                    depth += 1;
                }
                (b'}' | b']' | b')', 1.., Some(group)) => {
                    depth -= 1;
                    if depth == 0 {
                        *group = Group { inside: group.inside.start..at, is_closed: true };
                    }
                }
                _ => {}
            }
        }
        groups
    }

    /// The inside of `list`, without containers such as `array([…], dtype=object)`, and whether one was a matrix.
    fn unwrapped(&self, mut list: Group, mut around: Range<usize>) -> Result<(Range<usize>, bool), String> {
        let mut is_matrix = false;
        for depth in 0..DEEPEST {
            let before = self.text[around.start..list.start()].rsplit('\n').next().unwrap_or_default();
            // Other arguments of a container give its size or its type.
            let before = if depth > 0 { before.rsplit(',').next().unwrap_or_default() } else { before };
            let after = self.text[list.end()..around.end].lines().next().unwrap_or_default();
            let name =
                pattern!(r"([\w!]*)(\{[\w{}]*\})?$").captures(before).map(|found| found[1].to_lowercase());
            let name = name.unwrap_or_default();
            let unknown =
                Some(name.as_str()).filter(|name| !name.is_empty() && !CONTAINERS.split(' ').contains(name));
            if let Some(stray) = strays::before(before).or(unknown) {
                return Err(refusal(self.line(list.start()), stray));
            }
            if let Some(stray) = strays::after(after).filter(|_| depth == 0 || !after.starts_with(',')) {
                return Err(refusal(self.line(list.inside.end), stray));
            }
            is_matrix |= name == "matrix";

            let is_call = !name.is_empty() && self.text[list.start()..].starts_with('(');
            let is_all = |inner: &Group| {
                let (own, all) = (self.digits(inner.inside.clone()), self.digits(list.inside.clone()));
                if is_call { 2 * own > all } else { own == all }
            };
            let Some(inner) = self.groups(list.inside.clone()).into_iter().find(is_all) else { break };
            (around, list) = (list.inside, inner);
        }
        Ok((list.inside, is_matrix))
    }

    /// The parts of `range` between each `mark` and the next, with their lines.
    fn split(&self, range: Range<usize>, mark: char) -> Lines {
        let mut start = range.start;
        let parts = self.text[range].split(mark).map(|part| {
            let first = start + part.len() - part.trim_start().len();
            start += part.len() + 1;
            (self.line(first), part.replace('\n', " ").trim().to_owned())
        });
        parts.filter(|(_, part)| !part.is_empty()).collect()
    }

    fn contents(&self, inside: Range<usize>) -> Listed {
        let groups = self.groups(inside.clone());
        let ends = groups.iter().flat_map(|group| [group.start(), group.end()]);
        let mut between = itertools::chain!([inside.start], ends, [inside.end]).tuples();
        if !groups.is_empty() && between.all(|(from, to)| words(&self.text[from..to]).all(|word| word == ";"))
        {
            let row = |group: &Group| {
                (self.line(group.start()), self.text[group.inside.clone()].replace('\n', " "))
            };
            return Listed::Rows(groups.iter().map(row).collect());
        }
        // PARI/GP, MATLAB and Julia end each row of a matrix with a semicolon, or with the line.
        let (rows, lines) = (self.split(inside.clone(), ';'), self.split(inside, '\n'));
        if rows.len() > 1 && rows.iter().any(|(_, row)| words(row).count() > 1) {
            Listed::Rows(rows)
        } else if are_rows(&lines) {
            Listed::Rows(lines)
        } else {
            Listed::Items(lines)
        }
    }
}
