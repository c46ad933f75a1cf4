//! A collision-free table that tasks join and leave.

use alloc::{collections::BTreeMap, vec::Vec};

use super::Slot;
use super::task::{check_count, check_rate, require};
use crate::int::Int;
use crate::meter::Meter;
use crate::model::Normal;
use crate::solver::Prepared;
use crate::{Constraint, Direction, Error, Method, Options};

/// What [`Timetable::add`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Insertion {
    /// The slot is in the table under this id. Ids count from 0 and are never reused.
    Added(usize),
    /// The slot would overlap the one with this id, so the table is unchanged.
    CollidesWith(usize),
}

/// Strictly periodic, non-preemptive tasks on one resource, no two of which overlap.
///
/// ```
/// use fuzzy_congruences::Options;
/// use fuzzy_congruences::realtime::{Insertion, Slot, Timetable};
/// let mut table = Timetable::new();
/// assert_eq!(table.add(Slot { period: 10, wcet: 4, offset: 0 })?, Insertion::Added(0));
/// assert_eq!(table.earliest(20, 5, 6, 19, &Options::new())?, Some(14));
/// # Ok::<(), fuzzy_congruences::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Timetable {
    slots: BTreeMap<usize, Slot>,
    /// From period and `offset mod period` to wcet and id.
    by_phase: BTreeMap<(i64, i64), (i64, usize)>,
    next_id: usize,
}

impl Timetable {
    /// An empty table.
    pub const fn new() -> Self {
        Self { slots: BTreeMap::new(), by_phase: BTreeMap::new(), next_id: 0 }
    }

    /// The number of slots.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Whether there is no slot.
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// The slot with this id.
    pub fn get(&self, id: usize) -> Option<Slot> {
        self.slots.get(&id).copied()
    }

    /// The ids and slots, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (usize, Slot)> {
        self.slots.iter().map(|(id, slot)| (*id, *slot))
    }

    /// Adds a slot unless it would overlap another. Linear in the table.
    pub fn add(&mut self, slot: Slot) -> Result<Insertion, Error> {
        check_count(self.len() + 1)?;
        check_rate(slot.period, slot.wcet, self.next_id)?;
        require(slot.wcet <= slot.period, self.next_id, "wcet must not exceed the period")?;
        let rival = self.with_gcds(slot.period).find(|(other, gcd, _)| slot.overlaps(other, *gcd));
        Ok(match rival {
            Some((.., id)) => Insertion::CollidesWith(id),
            None => Insertion::Added(self.insert(slot)),
        })
    }

    /// Adds a slot that is known to overlap nothing.
    pub(super) fn insert(&mut self, slot: Slot) -> usize {
        let id = self.next_id;
        self.next_id += 1;
        self.slots.insert(id, slot);
        self.by_phase.insert((slot.period, slot.offset.modulo(&slot.period)), (slot.wcet, id));
        id
    }

    /// Removes the slot with this id.
    pub fn remove(&mut self, id: usize) -> Option<Slot> {
        let slot = self.slots.remove(&id)?;
        self.by_phase.remove(&(slot.period, slot.offset.modulo(&slot.period)));
        Some(slot)
    }

    /// The least offset in `[from, to]` at which a new task overlaps nothing.
    pub fn earliest(
        &self,
        period: i64,
        wcet: i64,
        from: i64,
        to: i64,
        options: &Options,
    ) -> Result<Option<i64>, Error> {
        check_rate(period, wcet, self.next_id)?;
        self.earliest_metered(period, wcet, from, to, &mut Meter::new(options))
    }

    pub(super) fn earliest_metered(
        &self,
        period: i64,
        wcet: i64,
        from: i64,
        to: i64,
        meter: &mut Meter,
    ) -> Result<Option<i64>, Error> {
        match self.free_offsets(period, wcet, meter).map_err(|error| error.at_start(from.into()))? {
            Some(free) => free.seek_as(Direction::Up, &from, Some(&to), meter),
            None => Ok(None),
        }
    }

    /// The system of the offsets at which a task fits; `None` if one window is empty already.
    pub(super) fn free_offsets(
        &self,
        period: i64,
        wcet: i64,
        meter: &mut Meter,
    ) -> Result<Option<Prepared>, Error> {
        // Slots that follow each other without a gap are one obstacle.
        let mut blocks: Vec<(Slot, i64)> = Vec::new();
        for (slot, gcd, _) in self.with_gcds(period) {
            meter.tick(8)?;
            match blocks.last_mut() {
                Some((block, _))
                    if block.period == slot.period && slot.offset - block.offset == block.wcet =>
                {
                    block.wcet += slot.wcet;
                }
                _ => blocks.push((slot, gcd)),
            }
        }
        meter.record(100 + self.len() as u64 + 30 * blocks.len() as u64);
        let window = |(block, gcd): &(Slot, i64)| {
            let extent = (gcd - block.wcet).checked_sub(wcet).filter(|extent| *extent >= 0)?;
            // Taken one period back, both ends fit `i64` whatever the period.
            let low = block.offset.modulo(gcd) - gcd + block.wcet;
            Some(Constraint::new(*gcd, low, low + extent))
        };
        let windows = meter.gather(2, blocks.iter().map_while(window))?;
        if windows.len() < blocks.len() || wcet > period {
            return Ok(None);
        }
        let normal = Normal::new(windows.iter().map(core::slice::from_ref), meter)?;
        Prepared::new(normal, Method::Auto, meter).map(Some)
    }

    /// Each slot by period and phase, with the gcd of its period and this one, and its id.
    fn with_gcds(&self, period: i64) -> impl Iterator<Item = (Slot, i64, usize)> {
        let mut known = (0, 0);
        self.by_phase.iter().map(move |(&(other, offset), &(wcet, id))| {
            if known.0 != other {
                known = (other, other.gcd(&period));
            }
            (Slot { period: other, wcet, offset }, known.1, id)
        })
    }
}
