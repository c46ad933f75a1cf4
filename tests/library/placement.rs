//! Timetables and placement against a replay of the jobs of a hyperperiod.

use std::cell::RefCell;

use crate::common::online::{fragmented_table, plain_earliest};
use crate::common::tasks::{Periods, table};
use crate::common::{edgy, for_seeds, gcd, lcm, pick};
use fastrand::Rng;
use fuzzy_congruences::Options;
use fuzzy_congruences::realtime::{
    Insertion, Obstacle, Placement, Request, Slot, Timetable, find_collision, place,
};

/// Whether no two jobs of a hyperperiod overlap.
pub fn replays(slots: &[Slot]) -> bool {
    let hyperperiod = slots.iter().map(|slot| slot.period.into()).fold(1, lcm) as i64;
    let jobs_of = |slot: &Slot| {
        let Slot { period, wcet, offset } = *slot;
        (0..hyperperiod / period).map(move |k| (offset.rem_euclid(period) + k * period, wcet))
    };
    let mut jobs: Vec<_> = slots.iter().flat_map(jobs_of).collect();
    jobs.sort_unstable();
    jobs.extend(jobs.first().map(|(start, wcet)| (start + hyperperiod, *wcet)));
    jobs.windows(2).all(|pair| pair[0].0 + pair[0].1 <= pair[1].0)
}

fn random_slot(rng: &mut Rng) -> Slot {
    let period = pick(rng, &[6, 8, 12, 12, 18, 24, 24, 36]);
    Slot { period, wcet: rng.i64(1..=period / 4), offset: edgy(rng) }
}

fn slots(tasks: &[Request], offsets: impl IntoIterator<Item = Option<i64>>) -> Vec<Slot> {
    let slot = |(task, offset): (&Request, Option<i64>)| {
        Some(Slot { period: task.period, wcet: task.wcet, offset: offset? })
    };
    tasks.iter().zip(offsets).filter_map(slot).collect()
}

#[test]
fn a_timetable_agrees_with_the_replay() {
    for_seeds(600, |rng| {
        let mut table = Timetable::new();
        for _ in 0..20 {
            let present: Vec<_> = table.iter().collect();
            let fits = |slot: Slot| {
                replays(&present.iter().map(|(_, slot)| *slot).chain([slot]).collect::<Vec<_>>())
            };
            let mut slot = random_slot(rng);
            let (from, to) = (slot.offset, slot.offset.saturating_add(rng.i64(-1..40)));
            let expected = (from..=to).find(|offset| fits(Slot { offset: *offset, ..slot }));
            assert_eq!(
                table.earliest(slot.period, slot.wcet, from, to, &Options::new()),
                Ok(expected)
            );
            slot.offset = expected.filter(|_| rng.bool()).unwrap_or(from);
            match table.add(slot).unwrap() {
                Insertion::Added(id) => assert!(fits(slot) && table.get(id) == Some(slot)),
                Insertion::CollidesWith(id) => {
                    assert!(!replays(&[slot, table.get(id).unwrap()]));
                    assert_eq!(table.len(), present.len());
                }
            }
            if let Some((id, slot)) = present.get(rng.usize(0..20)) {
                assert_eq!((table.remove(*id), table.remove(*id)), (Some(*slot), None));
            }
        }
    });
}

#[test]
fn larger_timetables_agree_with_the_plain_loop() {
    for_seeds(30, |rng| {
        let (periods, count) = (pick(rng, &Periods::ORDERED), pick(rng, &[10, 40, 300]));
        let (mut slots, mut table) = (fragmented_table(rng, periods, count), Timetable::new());
        slots.iter().for_each(|slot| _ = table.add(*slot).unwrap());
        while slots.len() > 1 {
            let mut new = crate::common::online::random_slot(rng, periods, count);
            new.period /= pick(rng, &[1, 1, 1, 2, 5]);
            let to = new.offset + new.period;
            let expected = plain_earliest(&slots, &new, to, Some(&mut Vec::new()));
            assert_eq!(
                table.earliest(new.period, new.wcet, new.offset, to, &Options::new()),
                Ok(expected)
            );
            assert_eq!(table.remove(slots.len() - 1), slots.pop());
        }
    });
}

#[test]
fn periods_of_any_ratio_agree_with_the_gcd_rule() {
    let overlap = |a: &Slot, b: &Slot| {
        let common = gcd(a.period.into(), b.period.into());
        let apart = (i128::from(b.offset) - i128::from(a.offset)).rem_euclid(common);
        apart < a.wcet.into() || common - apart < b.wcet.into()
    };
    for_seeds(1500, |rng| {
        let (mut table, anchor) = (Timetable::new(), edgy(rng) / 2);
        let shared = pick(rng, &[1, 1, 5, 35, 3i64.pow(19)]);
        for _ in 0..24 {
            let frames = pick(rng, &[1, 2, 3, 6, 9, 3 << 14, 3 << 29, 9 << 29, 27 << 40, 3 << 56]);
            let Some(period) =
                (12i64 * pick(rng, &[1, shared, shared, shared])).checked_mul(frames)
            else {
                continue;
            };
            // Whole frames away from the others, so that divisibility decides.
            let from = anchor + ((12 * rng.i64(0..4)) << pick(rng, &[0, 14, 29, 40]));
            let (wcet, to) = (rng.i64(1..5), from + rng.i64(0..60));
            let mut slots = (from..=to).map(|offset| Slot { period, wcet, offset });
            let free = slots.find(|new| table.iter().all(|(_, slot)| !overlap(&slot, new)));
            let found = table.earliest(period, wcet, from, to, &Options::new());
            assert_eq!(found, Ok(free.map(|slot| slot.offset)));
            free.into_iter().for_each(|slot| _ = table.add(slot).unwrap());
        }
    });
}

#[test]
fn the_last_free_frame_of_billions_is_found() {
    let (mut table, mut free) = (Timetable::new(), 0);
    for level in 1..=40 {
        // Half of the frames that are still free.
        assert!(matches!(
            table.add(Slot { period: 8 << level, wcet: 8, offset: free }),
            Ok(Insertion::Added(_))
        ));
        free += 4 << level;
    }
    assert_eq!(table.earliest(8 << 40, 8, 0, i64::MAX, &Options::new()), Ok(Some(free)));
    assert_eq!(table.earliest(8 << 39, 1, 0, i64::MAX, &Options::new()), Ok(None));
}

#[test]
fn a_named_pair_really_collides() {
    for_seeds(6000, |rng| {
        let mut table: Vec<_> = (0..rng.usize(0..5)).map(|_| random_slot(rng)).collect();
        if let Some(slot) = table.get_mut(rng.usize(0..30)) {
            slot.wcet += slot.period - 1;
        }
        match find_collision(&table, &Options::new()).unwrap() {
            None => assert!(replays(&table), "{table:?}"),
            Some((a, b)) if a == b => assert!(table[a].wcet > table[a].period),
            Some((a, b)) => assert!(a < b && !replays(&[table[a], table[b]]), "{table:?}"),
        }
    });
}

fn table_exists(placed: &mut Vec<Slot>, rest: &[Request]) -> bool {
    let Some((task, rest)) = rest.split_first() else { return true };
    task.offset.map_or(0..=task.period - 1, |fixed| fixed..=fixed).any(|offset| {
        placed.push(Slot { period: task.period, wcet: task.wcet, offset });
        let exists = replays(placed) && table_exists(placed, rest);
        placed.pop();
        exists
    })
}

#[test]
fn placed_tables_replay_and_infeasible_ones_do_not_exist() {
    let kinds = RefCell::new(std::collections::HashSet::new());
    for_seeds(2500, |rng| {
        let request = |_| {
            let Slot { period, wcet, offset } = random_slot(rng);
            Request {
                period,
                wcet: wcet + i64::from(rng.u32(0..9) == 0) * 3,
                offset: (rng.u32(0..3) == 0).then_some(offset),
            }
        };
        let mut tasks: Vec<_> = (0..4).map(request).collect();
        match place(&tasks, &Options::new()).unwrap() {
            Placement::Placed(offsets) => {
                assert!(replays(&slots(&tasks, offsets.iter().copied().map(Some))), "{tasks:?}");
                for (task, offset) in tasks.iter().zip(offsets) {
                    assert!(
                        task.offset
                            .map_or((0..task.period).contains(&offset), |fixed| fixed == offset)
                    );
                }
            }
            Placement::Infeasible(obstacle) => {
                kinds.borrow_mut().insert(std::mem::discriminant(&obstacle));
                if let Obstacle::FixedCollision(a, b) | Obstacle::Incompatible(a, b) = obstacle {
                    tasks = vec![tasks[a], tasks[b]];
                }
                tasks.sort_by_key(|task| task.offset.is_none());
                assert!(!table_exists(&mut Vec::new(), &tasks), "{tasks:?}");
            }
            Placement::NotPlaced { task, offsets } => {
                assert_eq!(offsets[task], None);
                assert!(replays(&slots(&tasks, offsets)));
            }
        }
    });
    assert_eq!(kinds.borrow().len(), 5);
}

#[test]
fn placing_a_table_is_first_fit() {
    for_seeds(300, |rng| {
        let request = |_| Request::new(pick(rng, &[60, 120, 180, 360, 720]), rng.i64(1..9));
        let mut tasks: Vec<_> = (0..24).map(request).collect();
        tasks.sort_by_key(|task| (task.period, -task.wcet));
        tasks.insert(0, Request { offset: Some(rng.i64(0..360)), ..Request::new(360, 7) });
        let mut table = Timetable::new();
        let one_by_one = tasks.iter().map(|&Request { period, wcet, offset }| {
            let offset =
                offset.or(table.earliest(period, wcet, 0, period - 1, &Options::new()).unwrap())?;
            assert!(matches!(table.add(Slot { period, wcet, offset }), Ok(Insertion::Added(_))));
            Some(offset)
        });
        if let Some(offsets) = one_by_one.collect() {
            assert_eq!(place(&tasks, &Options::new()), Ok(Placement::Placed(offsets)));
        }
    });
}

#[test]
fn a_large_table_replays() {
    let tasks = table(2000, 1);
    let Ok(Placement::Placed(offsets)) = place(&tasks, &Options::new()) else {
        panic!("half load fits")
    };
    let slots = slots(&tasks, offsets.into_iter().map(Some));
    assert!(replays(&slots));
    assert_eq!(find_collision(&slots, &Options::new()), Ok(None));
}

#[test]
fn the_ends_of_the_range() {
    let period = i64::MAX;
    let tasks = [
        Request { period, wcet: period - 3, offset: Some(i64::MIN) },
        Request::new(period, 1),
        Request::new(period, 1),
        Request::new(period, 1),
    ];
    let expected = vec![i64::MIN, period - 4, period - 3, period - 2];
    assert_eq!(place(&tasks, &Options::new()), Ok(Placement::Placed(expected)));
    assert_eq!(
        place(&[Request::new(1, i64::MAX)], &Options::new()),
        Ok(Placement::Infeasible(Obstacle::Overload))
    );
}
