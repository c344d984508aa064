//! Fits many approximants at once.
//!
//! Those of one order have the same unknowns and the same equations, and differ in how many of each they take. So one
//! elimination, of n³/3 products, runs through the equations that all share. At each last term a copy of its first
//! few solutions takes the equations that a shorter P leaves, for about n products a solution.

use itertools::Itertools;
use rayon::prelude::*;
use rug::{Float, Integer, ops::Pow};

use super::{
    approximant::{Approximant, Root, weight},
    elimination::Solutions,
    shape::{Shape, place},
};

/// The equations that have one shape, and fit the terms.
pub struct Fits<'a> {
    pub shape: &'a Shape,
    solutions: Solutions,
}

impl Fits<'_> {
    /// There is one, and one more for each spare coefficient, unless the series solves a smaller equation exactly.
    pub fn basis(&self) -> impl Iterator<Item = Approximant> {
        self.solutions
            .vectors(self.shape.unknowns())
            .map(|vector| Approximant::new(self.shape.order(), vector))
    }

    /// The smallest that has Q_K(0) = 1.
    pub fn approximant(&self) -> Option<Approximant> {
        self.basis().find_map(Approximant::normalized)
    }

    /// Spends a spare coefficient on each condition of the `roots`.
    pub fn with_roots(mut self, roots: &[Root]) -> Self {
        let order = self.shape.order();
        for (root, (j, m)) in roots.iter().flat_map(|root| root.conditions().map(move |one| (root, one))) {
            self.solutions.impose(|unknown| match place(order, unknown) {
                // The coefficient of (x/point - 1)^m in x^power.
                (power, k) if k + j == order => {
                    root.point.clone().pow(power as u32) * Integer::from(power).binomial(m as u32)
                }
                _ => Float::new(root.point.prec()),
            });
        }
        self
    }
}

/// Shapes of one order and last term, with their places among all.
type Siblings<'a> = Vec<(usize, &'a Shape)>;

/// What `examine` makes of the fits of each of the `shapes`.
pub fn fit_all<T: Send>(terms: &[Float], shapes: &[Shape], examine: impl Fn(Fits) -> T + Sync) -> Vec<T> {
    let siblings = shapes.iter().enumerate().into_group_map_by(|(_, shape)| (shape.order(), shape.last));
    let families = siblings.into_values().into_group_map_by(|siblings| {
        (siblings[0].1.order(), siblings.iter().map(|(_, shape)| shape.first).fold(0, usize::max))
    });
    let mut found: Vec<(usize, T)> = families
        .into_par_iter()
        .flat_map(|((order, first), family)| {
            let shared = shared_solutions(terms, order, first, family).into_par_iter();
            shared.flat_map(move |(siblings, solutions)| own_solutions(terms, first, siblings, solutions))
        })
        .map(|(at, fits)| (at, examine(fits)))
        .collect();
    found.sort_by_key(|(at, _)| *at);
    found.into_iter().map(|(_, one)| one).collect()
}

/// Imposes the equation for x^n.
fn impose(solutions: &mut Solutions, terms: &[Float], order: usize, n: usize) {
    solutions.impose(|unknown| {
        let (power, k) = place(order, unknown);
        weight(terms, n, k, power)
    });
}

fn unknowns(siblings: &Siblings) -> usize {
    siblings.iter().map(|(_, shape)| shape.unknowns()).fold(0, usize::max)
}

/// For each last term, the solutions of the equations from `first` to there.
fn shared_solutions<'a>(
    terms: &[Float],
    order: usize,
    first: usize,
    mut family: Vec<Siblings<'a>>,
) -> Vec<(Siblings<'a>, Solutions)> {
    family.sort_by_key(|siblings| siblings[0].1.last);
    let mut solutions = Solutions::all(family.iter().map(unknowns).fold(0, usize::max), terms[0].prec());
    let mut next = first;
    let up_to_last = |siblings: Siblings<'a>| {
        let end = siblings[0].1.last + 1;
        (std::mem::replace(&mut next, end)..end).for_each(|n| impose(&mut solutions, terms, order, n));
        let own = solutions.within(unknowns(&siblings));
        (siblings, own)
    };
    family.into_iter().map(up_to_last).collect()
}

/// From the `shared` solutions of the equations from `first` on, those of each shape.
fn own_solutions<'a>(
    terms: &[Float],
    mut first: usize,
    mut siblings: Siblings<'a>,
    mut shared: Solutions,
) -> Vec<(usize, Fits<'a>)> {
    siblings.sort_by_key(|(_, shape)| std::cmp::Reverse(shape.first));
    let fit = |(at, shape): (usize, &'a Shape)| {
        let earlier = shape.first..std::mem::replace(&mut first, shape.first);
        earlier.rev().for_each(|n| impose(&mut shared, terms, shape.order(), n));
        let mut solutions = shared.within(shape.unknowns());
        for gap in shape.gaps() {
            solutions.impose(|unknown| Float::with_val(terms[0].prec(), u8::from(unknown == gap)));
        }
        (at, Fits { shape, solutions })
    };
    siblings.into_iter().map(fit).collect()
}
