//! Explains "no solution" by a minimal set of constraints.
//!
//! The method is QuickXplain (Junker, 2004): k conflicting constraints among n are found with
//! O(k log(n/k)) feasibility tests.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Prepared, run_extent};
use crate::int::{BigInt, Number};
use crate::meter::Meter;
use crate::{Error, Method, Options, System};

impl System {
    /// The indices, ascending, of constraints that no `s >= 0` satisfies together, though it
    /// does when any one is dropped. `None` if the system has such a solution.
    ///
    /// ```
    /// use fuzzy_congruences::{Constraint, Options, System};
    /// let constraints = [(30, 11, 11), (7, 0, 3), (85, 40, 40)].map(Constraint::from);
    /// let system = System::from_constraints(&constraints)?;
    /// assert_eq!(system.conflict(&Options::new())?, Some(vec![0, 2]));
    /// # Ok::<(), fuzzy_congruences::Error>(())
    /// ```
    pub fn conflict(&self, options: &Options) -> Result<Option<Vec<usize>>, Error> {
        self.conflict_in(0, None, 1, options)
    }

    /// [`System::conflict`] for the question whether a run of `length` solutions starts in
    /// `[from, to]`. All tests share the limits, and choose their own method.
    pub fn conflict_in<N: Number>(
        &self,
        from: N,
        to: Option<N>,
        length: N,
        options: &Options,
    ) -> Result<Option<Vec<usize>>, Error> {
        let mut explainer = Explainer {
            system: self,
            rows: self.row_ranges().collect(),
            row_cost: 12 * self.row_cost(),
            from: from.widen(),
            to: to.map(|to| to.widen()),
            extent: run_extent(&length)?,
            assumed: (0..self.len()).collect(),
            meter: Meter::new(options),
        };
        if explainer.feasible()? {
            return Ok(None);
        }
        explainer.assumed.clear();
        let mut conflict = explainer.explain(0..self.len(), true)?;
        conflict.sort_unstable();
        Ok(Some(conflict))
    }
}

struct Explainer<'a> {
    system: &'a System,
    rows: Vec<Range<usize>>,
    row_cost: u64,
    from: BigInt,
    to: Option<BigInt>,
    extent: BigInt,
    /// The constraints that the next test includes.
    assumed: Vec<usize>,
    meter: Meter<'a>,
}

impl Explainer<'_> {
    fn feasible(&mut self) -> Result<bool, Error> {
        let rows = self.assumed.iter().map(|index| self.rows[*index].clone());
        let windows: usize = rows.clone().map(|rows| rows.len()).sum();
        self.meter.charge(500 + self.row_cost * windows as u64)?;
        let normal =
            self.system.normal_of(rows, &mut self.meter)?.eroded(&self.extent, &mut self.meter)?;
        let prepared = Prepared::new(normal, Method::Auto, &mut self.meter)?;
        prepared.decide(&self.from, self.to.as_ref(), &mut self.meter).map_err(Error::without_bound)
    }

    /// A minimal part of the candidates that conflicts with what is assumed, given that all do.
    fn explain(
        &mut self,
        candidates: Range<usize>,
        assumed_more: bool,
    ) -> Result<Vec<usize>, Error> {
        if assumed_more && !self.feasible()? {
            return Ok(Vec::new());
        }
        if candidates.len() <= 1 {
            return Ok(candidates.collect());
        }
        let (kept, middle) = (self.assumed.len(), candidates.start + candidates.len() / 2);
        self.assumed.extend(candidates.start..middle);
        let mut conflict = self.explain(middle..candidates.end, true)?;
        self.assumed.truncate(kept);
        self.assumed.extend(&conflict);
        conflict.extend(self.explain(candidates.start..middle, !conflict.is_empty())?);
        self.assumed.truncate(kept);
        Ok(conflict)
    }
}
