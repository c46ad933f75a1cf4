//! The loop: jump to the next solution of each harmonic chain until all agree.
//!
//! With one level to a chain this is the plain loop. The sieve and the lattice use it for their
//! exact checks.

use alloc::{vec, vec::Vec};

use super::{Level, Step};
use crate::Error;
use crate::harmonic::Ladder;
use crate::int::{BigInt, ByWidth, Int, WORD_MODULUS, by_width};
use crate::meter::Meter;
use crate::model;

/// A level is offered to this many chains, which keeps grouping linear.
const CHAINS_TRIED: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Walk(ByWidth<Vec<Ladder<i64>>, Vec<Ladder<BigInt>>>);

impl Walk {
    /// `None` if one chain alone has no solution.
    pub fn new(
        levels: &[Level],
        join_chains: bool,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Error> {
        let words = levels.iter().all(|level| level.modulus <= BigInt::of(WORD_MODULUS));
        let ladders = if words {
            ladders(levels, join_chains, meter)?.map(ByWidth::Words)
        } else {
            ladders(levels, join_chains, meter)?.map(ByWidth::Big)
        };
        Ok(ladders.map(Self))
    }

    pub fn has_chains(&self) -> bool {
        by_width!(&self.0, ladders => ladders.iter().any(|ladder| ladder.height() > 1))
    }

    /// The work units of looking at every chain once.
    pub fn pass_cost(&self) -> u64 {
        by_width!(&self.0, ladders => ladders.iter().map(cost).sum())
    }

    pub fn cursor(&self, near: &BigInt) -> Cursor<'_> {
        Cursor(match &self.0 {
            ByWidth::Words(ladders) => ByWidth::Words(Frame::new(ladders, near)),
            ByWidth::Big(ladders) => ByWidth::Big(Frame::new(ladders, near)),
        })
    }
}

fn ladders<T: Int>(
    levels: &[Level],
    join_chains: bool,
    meter: &mut Meter,
) -> Result<Option<Vec<Ladder<T>>>, Error> {
    let mut chains: Vec<Vec<model::Level<T>>> = Vec::new();
    let tried = if join_chains { CHAINS_TRIED } else { 0 };
    for level in levels {
        let level = level.converted::<T>(meter)?;
        let mut recent = chains.iter_mut().rev().take(tried);
        match recent.find(|chain| chain[chain.len() - 1].modulus.divides(&level.modulus)) {
            Some(chain) => chain.push(level),
            None => chains.push(vec![level]),
        }
    }
    chains.into_iter().map(|chain| Ladder::new(&chain, meter)).collect()
}

fn cost<T: Int>(ladder: &Ladder<T>) -> u64 {
    2 * ladder.height() as u64 * ladder.period().step_cost()
}

/// A walk, placed somewhere on the axis.
pub(super) struct Cursor<'a>(ByWidth<Frame<'a, i64>, Frame<'a, BigInt>>);

impl Cursor<'_> {
    /// Searches `[from, to]`, adding to `work`. Pauses, after at least one jump, when `work`
    /// passes `allowance`.
    pub fn scan(&mut self, from: &BigInt, to: &BigInt, work: &mut u64, allowance: u64) -> Step {
        by_width!(&mut self.0, frame => frame.scan(from, to, work, allowance))
    }
}

/// Positions are offsets from `base`, so that machine words serve however far out it lies.
struct Frame<'a, T: Int> {
    ladders: &'a [Ladder<T>],
    base: BigInt,
    /// Each chain's remainder at `base`, and the cost of a step on it.
    phases: Vec<(T, u64)>,
}

impl<'a, T: Int> Frame<'a, T> {
    fn new(ladders: &'a [Ladder<T>], base: &BigInt) -> Self {
        let phase = |ladder: &Ladder<T>| T::from_big(&base.modulo(&ladder.period().to_big()));
        let phases = ladders.iter().map(|ladder| (phase(ladder), cost(ladder))).collect();
        Self { ladders, base: base.clone(), phases }
    }

    fn scan(&mut self, from: &BigInt, to: &BigInt, work: &mut u64, allowance: u64) -> Step {
        let reach = BigInt::of(2 * WORD_MODULUS);
        let mut from = from.clone();
        *work += 8;
        while from <= *to {
            let mut start = from.minus(&self.base);
            if start < BigInt::ZERO || start > reach {
                *self = Self::new(self.ladders, &from);
                *work += 4 * self.ladders.len() as u64 * from.step_cost();
                start = BigInt::ZERO;
            }
            let mut end = to.minus(&self.base);
            if T::IS_MACHINE {
                end = end.min(reach.clone());
            }
            let (offset, agreed) =
                self.jump(T::from_big(&start), &T::from_big(&end), work, allowance);
            from = self.base.plus(&offset.to_big());
            if agreed {
                return Step::Found(from);
            }
            if *work > allowance {
                break;
            }
        }
        Step::Reached(from)
    }

    /// Where the jumps stop, and whether that is a solution.
    fn jump(&self, mut offset: T, end: &T, work: &mut u64, allowance: u64) -> (T, bool) {
        let mut agreeing = 0;
        for (ladder, (phase, cost)) in self.ladders.iter().zip(&self.phases).cycle() {
            *work += cost;
            let next = ladder.next(phase.plus(&offset)).minus(phase);
            if next != offset {
                offset = next;
                agreeing = 0;
                if offset > *end || *work > allowance {
                    return (offset, false);
                }
            }
            agreeing += 1;
            if agreeing == self.ladders.len() {
                break;
            }
        }
        (offset, true)
    }
}
