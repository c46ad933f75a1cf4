//! Maximal runs of consecutive solutions.

use core::{iter::FusedIterator, ops::RangeInclusive};

use super::{Direction, Prepared, Solver};
use crate::Error;
use crate::int::{BigInt, Int, Number};
use crate::meter::Meter;
use crate::model::Span;

impl Prepared {
    /// The first run in `[from, to]`, cut to that range.
    pub fn next_run(
        &self,
        from: &BigInt,
        to: &BigInt,
        meter: &mut Meter,
    ) -> Result<Option<Span<BigInt>>, Error> {
        let first = self.seek(Direction::Up, from, Some(to), meter)?;
        Ok(first.map(|first| Span { last: self.normal.run_end(&first, to), first }))
    }
}

impl Solver {
    /// The first maximal run of solutions in `[from, to]`, cut to that range.
    pub fn next_run<N: Number>(&self, from: N, to: N) -> Result<Option<RangeInclusive<N>>, Error> {
        self.runs(from, to).next().transpose()
    }

    /// The maximal runs of solutions in `[from, to]`, ascending and cut to that range.
    /// The limits apply to each step, and an error ends the iteration.
    pub fn runs<N: Number>(&self, from: N, to: N) -> Runs<'_, N> {
        Runs { solver: self, from: Some(from.widen()), to }
    }
}

/// The iterator of [`Solver::runs`].
#[derive(Clone, Debug)]
pub struct Runs<'a, N> {
    solver: &'a Solver,
    from: Option<BigInt>,
    to: N,
}

impl<N: Number> Iterator for Runs<'_, N> {
    type Item = Result<RangeInclusive<N>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let from = self.from.take()?;
        let run = self.solver.prepared.next_run(&from, &self.to.widen(), &mut self.solver.meter());
        Some(run.transpose()?.and_then(|run| {
            self.from = Some(run.last.succ());
            Ok(N::narrow(run.first)?..=N::narrow(run.last)?)
        }))
    }
}

impl<N: Number> FusedIterator for Runs<'_, N> {}
