//! The normal form of a system: one level for each modulus, and the plain bounds apart.

use alloc::{collections::BTreeMap, vec::Vec};

use super::{Constraint, Level, Levels, Span, narrowed};
use crate::Error;
use crate::int::{BigInt, ByWidth, Int, Number, by_width};

#[derive(Clone, Debug)]
pub(crate) struct Normal {
    pub levels: Levels,
    /// What the constraints of modulus 0 allow, sorted and disjoint; `None` if there are none.
    pub ranges: Option<Vec<Span<BigInt>>>,
    /// Moduli that rule nothing out. They still count towards the period.
    pub open_moduli: Vec<BigInt>,
}

impl Normal {
    /// From checked constraints, each given as its list of alternatives.
    pub fn new<'a, N: Number + 'a>(
        constraints: impl Iterator<Item = &'a [Constraint<N>]> + Clone,
    ) -> Result<Self, Error> {
        let tame = |row: &Constraint<N>| row.words().filter(Constraint::is_tame);
        if constraints.clone().flatten().all(|row| tame(row).is_some()) {
            let words = |row: &Constraint<N>| row.words().expect("checked just above");
            Self::collect(constraints, words, ByWidth::Words)
        } else {
            Self::collect(constraints, Constraint::widen, narrowed)
        }
    }

    fn collect<'a, N: 'a, T: Int>(
        constraints: impl Iterator<Item = &'a [Constraint<N>]>,
        convert: impl Fn(&Constraint<N>) -> Constraint<T>,
        wrap: impl FnOnce(Vec<Level<T>>) -> Levels,
    ) -> Result<Self, Error> {
        let mut gaps_by_modulus = BTreeMap::<T, Vec<Span<T>>>::new();
        let mut bounds = Bounds::default();
        for alternatives in constraints {
            let head = convert(&alternatives[0]);
            let modulus = head.modulus.magnitude();
            let windows = alternatives.iter().map(&convert).map(|row| Span::new(row.low, row.high));
            if modulus == T::ZERO {
                bounds.add(windows.map(|w| Span::new(w.first.to_big(), w.last.to_big())).collect());
                continue;
            }
            let gaps = gaps_by_modulus.entry(modulus.clone()).or_default();
            gaps.try_reserve(alternatives.len() + 1)?;
            if alternatives.len() > 1 {
                gaps.append(&mut Level::covering(modulus, windows).complement().windows);
            } else if head.high.minus(&head.low) < modulus.pred() {
                Span::new(head.high.succ(), head.low.plus(&modulus).pred())
                    .project_into(&modulus, gaps);
            }
        }
        let mut levels = crate::error::try_vec(gaps_by_modulus.len())?;
        let mut open_moduli = Vec::new();
        for (modulus, gaps) in gaps_by_modulus {
            if gaps.is_empty() {
                open_moduli.push(modulus.to_big());
            } else {
                levels.push(Level::avoiding(modulus, gaps));
            }
        }
        Ok(Self { levels: wrap(levels), ranges: bounds.finish(), open_moduli })
    }

    /// The system of the `s` for which all of `s ..= s + extra` solve this one.
    pub fn eroded(&self, extra: &BigInt) -> Self {
        let levels = match &self.levels {
            ByWidth::Words(all) => ByWidth::Words(all.iter().map(|l| l.eroded(extra)).collect()),
            ByWidth::Big(all) => ByWidth::Big(all.iter().map(|l| l.eroded(extra)).collect()),
        };
        let erode = |ranges: &Vec<Span<BigInt>>| {
            ranges.iter().filter_map(|range| range.eroded(extra)).collect()
        };
        Self {
            levels,
            ranges: self.ranges.as_ref().map(erode),
            open_moduli: self.open_moduli.clone(),
        }
    }

    /// Every modulus but 0.
    pub fn moduli(&self) -> Vec<BigInt> {
        let mut moduli: Vec<_> =
            by_width!(&self.levels, all => all.iter().map(|l| l.modulus.to_big()).collect());
        moduli.extend_from_slice(&self.open_moduli);
        moduli
    }

    /// The last value of the run that holds the solution `s`, but at most `to`.
    pub fn run_end(&self, s: &BigInt, to: &BigInt) -> BigInt {
        let stays = by_width!(&self.levels, all => {
            all.iter().filter_map(|level| level.open_after(s)).min().map(|more| more.to_big())
        });
        let range = self
            .ranges
            .as_ref()
            .and_then(|ranges| ranges.get(ranges.partition_point(|range| range.last < *s)));
        let ends = [stays.map(|more| s.plus(&more)), range.map(|range| range.last.clone())];
        ends.into_iter().flatten().fold(to.clone(), Ord::min)
    }
}

/// Intersects constraints of modulus 0 with one sort, however many are groups.
#[derive(Default)]
struct Bounds {
    hull: Option<Span<BigInt>>,
    holes: Vec<Span<BigInt>>,
}

impl Bounds {
    fn add(&mut self, mut alternatives: Vec<Span<BigInt>>) {
        Span::unite(&mut alternatives);
        let between = |pair: &[Span<BigInt>]| Span::new(pair[0].last.succ(), pair[1].first.pred());
        self.holes.extend(alternatives.windows(2).map(between));
        let (first, last) = (&alternatives[0].first, &alternatives[alternatives.len() - 1].last);
        self.hull = Some(match self.hull.take() {
            Some(hull) => Span::new(hull.first.max(first.clone()), hull.last.min(last.clone())),
            None => Span::new(first.clone(), last.clone()),
        });
    }

    fn finish(mut self) -> Option<Vec<Span<BigInt>>> {
        let hull = self.hull?;
        Span::unite(&mut self.holes);
        let mut ranges = Vec::new();
        let mut from = hull.first.clone();
        for hole in self.holes {
            ranges.extend(Span::new(from, hole.first.pred()).overlap(&hull));
            from = hole.last.succ();
        }
        ranges.extend(Span::new(from, hull.last.clone()).overlap(&hull));
        Some(ranges)
    }
}
