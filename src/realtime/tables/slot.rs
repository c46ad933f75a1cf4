//! Strictly periodic tasks at fixed offsets, and when two of them overlap.
//!
//! The starts of two tasks come at every distance that is congruent to the difference of their
//! offsets modulo `g`, the gcd of their periods. So they overlap exactly when they do modulo `g`.

use alloc::vec::Vec;

use crate::int::Int;
use crate::memory::{Grow, collected};
use crate::meter::{Meter, Stop};
use crate::realtime::checks::{check_count, check_rate, require};
use crate::sort::sort_by;
use crate::{Error, Options};

/// A task that holds the resource during `[offset + k * period, offset + k * period + wcet)` for
/// every integer `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Slot {
    /// Positive.
    pub period: i64,
    /// Positive.
    pub wcet: i64,
    /// Any integer.
    pub offset: i64,
}

/// One use of a resource by a *chain*: a frame on one of its links, or a job on one of the devices
/// that it needs. The legs of a chain have one period, and move together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Leg {
    /// Any number that names the resource.
    pub resource: u64,
    /// Positive.
    pub wcet: i64,
    /// From the chain's start. Not negative, and may exceed the period.
    pub delay: i64,
}

impl Leg {
    /// A task that is no more than this leg, on resource 0.
    pub(super) const fn alone(wcet: i64) -> Self {
        Self { resource: 0, wcet, delay: 0 }
    }

    /// `start` is at most what [`Leg::check_all`] gave.
    pub(super) fn at(&self, period: i64, start: i64) -> Slot {
        Slot { period, wcet: self.wcet, offset: start + self.delay }
    }

    /// Checks the chain with this index, and gives the latest start whose offsets fit 64 bits.
    pub(super) fn check_all(period: i64, legs: &[Self], index: usize) -> Result<i64, Error> {
        check_count(legs.len())?;
        require(!legs.is_empty(), index, "a chain needs a leg")?;
        legs.iter().try_fold(i64::MAX, |latest, leg| {
            check_rate(period, leg.wcet, index)?;
            require(leg.delay >= 0, index, "delay must not be negative")?;
            Ok(latest.min(i64::MAX - leg.delay))
        })
    }

    /// Whether a chain overlaps itself.
    pub(super) fn clash(period: i64, legs: &[Self], meter: &mut Meter) -> Result<bool, Stop> {
        for (index, leg) in legs.iter().enumerate() {
            meter.charge(index as u64 / 4)?;
            let overlaps = |other: &Self| {
                let ahead = (other.delay - leg.delay).modulo(&period);
                ahead < leg.wcet || period - ahead < other.wcet
            };
            if leg.wcet > period
                || legs[..index]
                    .iter()
                    .any(|other| other.resource == leg.resource && overlaps(other))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub(super) fn check_grid(grid: i64) -> Result<(), Error> {
    if grid > 0 { Ok(()) } else { Err(Error::invalid("grid", "must be positive")) }
}

/// The indices of two slots that overlap, the smaller first; `None` if the table is sound.
/// A slot that is longer than its period overlaps itself.
///
/// With P distinct periods this takes O(Pn log n).
pub fn find_collision(slots: &[Slot], options: &Options) -> Result<Option<(usize, usize)>, Error> {
    check_count(slots.len())?;
    (slots.iter().zip(0..))
        .try_for_each(|(slot, index)| check_rate(slot.period, slot.wcet, index))?;
    Ok(collision(&mut collected(slots.iter().copied().enumerate())?, &mut Meter::new(options))?)
}

/// Each slot comes with its index. They are left sorted by period, with their offsets reduced.
pub(super) fn collision(
    slots: &mut [(usize, Slot)],
    meter: &mut Meter,
) -> Result<Option<(usize, usize)>, Stop> {
    slots.iter_mut().for_each(|(_, slot)| slot.offset = slot.offset.modulo(&slot.period));
    sort_by(
        slots,
        |a, b| (a.1.period, a.1.offset, a.0).cmp(&(b.1.period, b.1.offset, b.0)),
        meter,
    )?;
    let by_period = collected(slots.chunk_by(|a, b| a.1.period == b.1.period))?;
    let mut circle = Circle { length: 0, arcs: Vec::new() };
    for (position, own) in by_period.iter().enumerate() {
        let period = own[0].1.period;
        for (at, &(index, slot)) in own.iter().enumerate() {
            let ((other, next), lap) = own.get(at + 1).map_or((own[0], period), |next| (*next, 0));
            if next.offset - slot.offset + lap < slot.wcet {
                return Ok(Some((index.min(other), index.max(other))));
            }
        }
        circle.length = 0;
        for others in &by_period[position + 1..] {
            meter.charge(20 + 4 * (own.len() + others.len()) as u64)?;
            circle.wind(own, period.gcd(&others[0].1.period), meter)?;
            // Offsets ascend, so the room after one slot often holds the next ones too.
            let mut free_until = 0;
            for (index, slot) in *others {
                let start = slot.offset.cast_unsigned();
                if start + slot.wcet.cast_unsigned() > free_until {
                    match circle.room(slot) {
                        Ok(room) => free_until = start + room,
                        Err(other) => return Ok(Some((other.min(*index), other.max(*index)))),
                    }
                }
            }
        }
    }
    Ok(None)
}

/// Slots modulo a divisor of their period.
struct Circle {
    length: i64,
    /// Each one's start and index, ascending; and the latest end so far, with whose it is.
    arcs: Vec<((u64, usize), (u64, usize))>,
}

impl Circle {
    /// Does nothing if the length stays.
    fn wind(
        &mut self,
        slots: &[(usize, Slot)],
        length: i64,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if core::mem::replace(&mut self.length, length) == length {
            return Ok(());
        }
        self.arcs.clear();
        self.arcs.try_extend(slots.iter().map(|(index, slot)| {
            let start = (slot.offset % length).cast_unsigned();
            ((start, *index), (start + slot.wcet.cast_unsigned(), *index))
        }))?;
        sort_by(&mut self.arcs, |a, b| a.0.cmp(&b.0), meter)?;
        (1..self.arcs.len())
            .for_each(|at| self.arcs[at].1 = self.arcs[at].1.max(self.arcs[at - 1].1));
        Ok(())
    }

    /// The free time from the slot's start on. The error is one that the slot overlaps: from the
    /// lap before, from this lap, or the next to start.
    fn room(&self, slot: &Slot) -> Result<u64, usize> {
        let (length, start) =
            (self.length.cast_unsigned(), (slot.offset % self.length).cast_unsigned());
        let at = self.arcs.partition_point(|arc| arc.0.0 <= start);
        let (first, last) = (self.arcs[0].0, self.arcs[self.arcs.len() - 1].1);
        let running = at.checked_sub(1).map_or((0, 0), |before| self.arcs[before].1);
        let next = self.arcs.get(at).map_or((first.0 + length, first.1), |arc| arc.0);
        let rivals = [
            (last.0 > start + length, last.1),
            (running.0 > start, running.1),
            (next.0 - start < slot.wcet.cast_unsigned(), next.1),
        ];
        rivals.into_iter().find(|rival| rival.0).map_or(Ok(next.0 - start), |rival| Err(rival.1))
    }
}
