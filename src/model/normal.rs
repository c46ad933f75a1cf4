//! The normal form of a system: one level for each modulus, and the plain bounds apart.

use alloc::{collections::BTreeMap, vec::Vec};

use super::{Constraint, Level, Levels, Span, narrowed};
use crate::Error;
use crate::int::{BigInt, ByWidth, Int, Number, by_width};
use crate::meter::{Meter, Stop};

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
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        for row in constraints.clone().flatten() {
            meter.tick(1)?;
            if row.words().is_none_or(|row| !row.is_tame()) {
                return Self::collect(constraints, Constraint::widen, narrowed, meter);
            }
        }
        let words = |row: &Constraint<N>| row.words().expect("checked just above");
        Self::collect(constraints, words, |levels, _| Ok(ByWidth::Words(levels)), meter)
    }

    fn collect<'a, N: 'a, T: Int>(
        constraints: impl Iterator<Item = &'a [Constraint<N>]>,
        convert: impl Fn(&Constraint<N>) -> Constraint<T>,
        wrap: impl FnOnce(Vec<Level<T>>, &mut Meter) -> Result<Levels, Stop>,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let mut gaps_by_modulus = BTreeMap::<T, Vec<Span<T>>>::new();
        let mut bounds = Bounds::default();
        for alternatives in constraints {
            let head = convert(&alternatives[0]);
            let modulus = head.modulus.magnitude();
            meter.tick(8 * modulus.step_cost())?;
            let windows = alternatives.iter().map(&convert).map(|row| Span::new(row.low, row.high));
            if modulus == T::ZERO {
                let windows = windows.map(|w| Span::new(w.first.to_big(), w.last.to_big()));
                bounds.add(meter.gather(8, windows)?, meter)?;
                continue;
            }
            let gaps = gaps_by_modulus.entry(modulus.clone()).or_default();
            gaps.try_reserve(alternatives.len() + 1)?;
            if alternatives.len() > 1 {
                gaps.append(
                    &mut Level::covering(modulus, windows, meter)?.complement(meter)?.windows,
                );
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
                levels.push(Level::avoiding(modulus, gaps, meter)?);
            }
        }
        Ok(Self { levels: wrap(levels, meter)?, ranges: bounds.finish(meter)?, open_moduli })
    }

    /// The system of the `s` for which all of `s ..= s + extra` solve this one.
    pub fn eroded(&self, extra: &BigInt, meter: &mut Meter) -> Result<Self, Stop> {
        let levels = match &self.levels {
            ByWidth::Words(all) => ByWidth::Words(all_eroded(all, extra, meter)?),
            ByWidth::Big(all) => ByWidth::Big(all_eroded(all, extra, meter)?),
        };
        let erode = |ranges: &Vec<Span<BigInt>>| {
            meter.gather(8, ranges.iter().filter_map(|range| range.eroded(extra)))
        };
        let ranges = self.ranges.as_ref().map(erode).transpose()?;
        Ok(Self { levels, ranges, open_moduli: self.open_moduli.clone() })
    }

    /// Every modulus but 0.
    pub fn moduli(&self) -> impl Iterator<Item = BigInt> {
        let modulus = |index: usize| by_width!(&self.levels, all => all[index].modulus.to_big());
        let levels = by_width!(&self.levels, all => all.len());
        (0..levels).map(modulus).chain(self.open_moduli.iter().cloned())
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

fn all_eroded<T: Int>(
    levels: &[Level<T>],
    extra: &BigInt,
    meter: &mut Meter,
) -> Result<Vec<Level<T>>, Stop> {
    levels.iter().map(|level| level.eroded(extra, meter)).collect()
}

/// Intersects constraints of modulus 0 with one sort, however many are groups.
#[derive(Default)]
struct Bounds {
    hull: Option<Span<BigInt>>,
    holes: Vec<Span<BigInt>>,
}

impl Bounds {
    fn add(&mut self, mut alternatives: Vec<Span<BigInt>>, meter: &mut Meter) -> Result<(), Stop> {
        Span::unite(&mut alternatives, meter)?;
        let between = |pair: &[Span<BigInt>]| Span::new(pair[0].last.succ(), pair[1].first.pred());
        self.holes.append(&mut meter.gather(8, alternatives.windows(2).map(between))?);
        let (first, last) = (&alternatives[0].first, &alternatives[alternatives.len() - 1].last);
        self.hull = Some(match self.hull.take() {
            Some(hull) => Span::new(hull.first.max(first.clone()), hull.last.min(last.clone())),
            None => Span::new(first.clone(), last.clone()),
        });
        Ok(())
    }

    fn finish(mut self, meter: &mut Meter) -> Result<Option<Vec<Span<BigInt>>>, Stop> {
        let Some(hull) = self.hull else { return Ok(None) };
        Span::unite(&mut self.holes, meter)?;
        let mut ranges = Vec::new();
        let mut from = hull.first.clone();
        for hole in self.holes {
            meter.tick(8)?;
            ranges.extend(Span::new(from, hole.first.pred()).overlap(&hull));
            from = hole.last.succ();
        }
        ranges.extend(Span::new(from, hull.last.clone()).overlap(&hull));
        Ok(Some(ranges))
    }
}
