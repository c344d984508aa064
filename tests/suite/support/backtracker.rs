//! The oracle: every walk, one at a time. It shares no code and no idea with the transfer matrix.

use std::collections::BTreeMap;

/// (column, row).
pub type Site = (i32, i32);

/// Counts by (x, y).
pub type Counts = BTreeMap<(usize, usize), u64>;

/// Visits every self-avoiding walk of up to `steps` steps from `start` that keeps to the `allowed` sites.
pub fn walks_among(
    start: Site,
    steps: usize,
    allowed: &dyn Fn(Site) -> bool,
    visit: &mut dyn FnMut(&[Site]),
) {
    fn extend(
        path: &mut Vec<Site>,
        steps: usize,
        allowed: &dyn Fn(Site) -> bool,
        visit: &mut dyn FnMut(&[Site]),
    ) {
        visit(path);
        let (column, row) = path[path.len() - 1];
        for next in [(column + 1, row), (column - 1, row), (column, row + 1), (column, row - 1)] {
            if path.len() <= steps && allowed(next) && !path.contains(&next) {
                path.push(next);
                extend(path, steps, allowed, visit);
                path.pop();
            }
        }
    }
    extend(&mut vec![start], steps, allowed, visit);
}

/// The same for the `allowed` rows.
pub fn walks(start: Site, steps: usize, allowed: &dyn Fn(i32) -> bool, visit: &mut dyn FnMut(&[Site])) {
    walks_among(start, steps, &|site| allowed(site.1), visit);
}

/// The horizontal and the vertical bonds.
pub fn bonds(path: &[Site]) -> (usize, usize) {
    let vertical = path.windows(2).filter(|bond| bond[0].0 == bond[1].0).count();
    (path.len() - 1 - vertical, vertical)
}

/// Visits every chain in a strip once, up to horizontal shifts.
pub fn chains(width: usize, steps: usize, visit: &mut dyn FnMut(&[Site])) {
    let rows = 0..=width as i32;
    for row in rows.clone() {
        walks((0, row), steps, &|row| rows.contains(&row), &mut |path| {
            if path[0] < path[path.len() - 1] {
                visit(path);
            }
        });
    }
}

/// Visits every ring in a strip once, up to horizontal shifts, with its first site repeated at its end.
pub fn rings(width: usize, steps: usize, visit: &mut dyn FnMut(&[Site])) {
    chains(width, steps - 1, &mut |path| {
        let (first, last) = (path[0], path[path.len() - 1]);
        // From its least site a ring goes right and up. Take the way round that comes back from above.
        if path.len() > 2 && last == (first.0, first.1 + 1) && path.iter().all(|&site| site >= first) {
            visit(&[path, &[first]].concat());
        }
    });
}

/// The length of the one stretch of horizontal bonds in `row`, if there is just one.
pub fn only_stretch(path: &[Site], row: i32) -> Option<usize> {
    let bonds = path.windows(2).filter(|bond| bond[0].1 == row && bond[1].1 == row);
    let mut columns: Vec<i32> = bonds.map(|bond| bond[0].0.min(bond[1].0)).collect();
    columns.sort_unstable();
    ((columns.last()? - columns[0]) as usize + 1 == columns.len()).then_some(columns.len())
}

/// The lowest row and the span of a walk that crosses no level just once.
pub fn irreducible_span(path: &[Site]) -> Option<(i32, usize)> {
    let (bottom, top) = (path.iter().map(|site| site.1).min()?, path.iter().map(|site| site.1).max()?);
    let crossings = |level| path.windows(2).filter(|bond| bond[0].1 + bond[1].1 == 2 * level + 1).count();
    (bottom..top).all(|level| crossings(level) != 1).then_some((bottom, (top - bottom) as usize))
}

/// The paper's letter and span for a chain that is an irreducible component of span 1 or more.
pub fn component(path: &[Site]) -> Option<(char, usize)> {
    let (bottom, span) = irreducible_span(path).filter(|&(_, span)| span > 0)?;
    let top = bottom + span as i32;
    let ends = [path[0].1, path[path.len() - 1].1];
    let ends_in = |row| ends.iter().filter(|&&end| end == row).count();
    let letter = match (ends_in(top), ends_in(bottom)) {
        (0, 0) => 'Q',
        (2, 0) => 'R',
        (1, 0) => 'S',
        (1, 1) => 'T',
        // The mirror images of R and S.
        _ => return None,
    };
    Some((letter, span))
}
