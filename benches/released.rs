//! This build beside the released one, each loaded as a shared library. `scripts/bench` builds
//! both, and names them in `FSC_LIBRARIES`.
#![cfg_attr(not(unix), allow(unused))]

mod support;

use std::ffi::{CString, c_void};
use std::ptr::{null, null_mut};

use fuzzy_congruences::Constraint;
use fuzzy_congruences::realtime::Task;
use support::families::{coprime, family};
use support::tasks::{Periods, table, task_set};
use support::{Bench, Calls, each};

type Handle = *mut c_void;
const DEFAULTS: *const c_void = null();

#[derive(Clone, Copy)]
struct Library(Handle);

/// Calls a function of the library, with the types of these arguments, and gives its status.
macro_rules! call {
    ($library:expr, $function:ident($($argument:expr),*)) => {{
        let name = concat!(stringify!($function), "\0");
        // SAFETY: each call below has the arguments that the header declares. The result of a
        // function that has none is not used.
        unsafe {
            let function: extern "C" fn($(call!(@any $argument)),*) -> i32 = std::mem::transmute($library.find(name));
            function($($argument),*)
        }
    }};
    (@any $argument:expr) => { _ };
}

impl Library {
    #[cfg(unix)]
    fn open(path: &str) -> Self {
        // SAFETY: the library runs no code when it is loaded.
        let handle = unsafe { libc::dlopen(CString::new(path).unwrap().as_ptr(), libc::RTLD_NOW) };
        assert!(!handle.is_null(), "cannot load {path}");
        Self(handle)
    }

    fn find(self, name: &str) -> Handle {
        // SAFETY: the name ends in a NUL.
        #[cfg(unix)]
        return unsafe { libc::dlsym(self.0, name.as_ptr().cast()) };
        #[cfg(not(unix))]
        unreachable!()
    }

    /// Prepares, and solves at any size without a budget.
    fn least(self, constraints: &[Constraint]) {
        let [mut system, mut options, mut solver, mut result]: [Handle; 4] = [null_mut(); 4];
        call!(self, fsc_system_new(&raw mut system));
        call!(self, fsc_system_add_all(system, constraints.as_ptr(), constraints.len()));
        call!(self, fsc_options_new(&raw mut options));
        call!(self, fsc_options_set_work_budget(options, u64::MAX));
        call!(self, fsc_solver_new(system, options, &raw mut solver));
        assert_eq!(
            call!(self, fsc_solver_next_big(solver, c"0".as_ptr(), DEFAULTS, &raw mut result)),
            0
        );
        call!(self, fsc_result_free(result));
        call!(self, fsc_solver_free(solver));
        call!(self, fsc_options_free(options));
        call!(self, fsc_system_free(system));
    }

    /// Under deadline-monotonic priorities.
    fn set(self, tasks: &[Task]) -> Handle {
        let mut set: Handle = null_mut();
        call!(self, fsc_taskset_new(0i32, &raw mut set));
        let add = self.find("fsc_taskset_add\0");
        // SAFETY: `Task` has the layout of `fsc_task`.
        let add: extern "C" fn(Handle, &Task) -> i32 = unsafe { std::mem::transmute(add) };
        tasks.iter().for_each(|task| assert_eq!(add(set, task), 0));
        set
    }
}

fn compare<T>(
    bench: &mut Bench,
    libraries: [Library; 2],
    name: &str,
    count: usize,
    prepare: impl Fn(Library, u64) -> T,
    call: impl Fn(Library, &T),
) {
    let inputs = libraries
        .map(|library| Vec::from_iter((0..count as u64).map(|seed| prepare(library, seed))));
    let run = |side: usize, index: usize| call(libraries[side], &inputs[side][index]);
    // Criterion would repeat a search of seconds ten times.
    let [ours, released] = if support::seconds(|| run(1, 0)).1 < 0.1 {
        let [ours, released] = &mut [0, 1].map(|side| each(move |index| run(side, index)));
        bench.calls(&format!("released/{name}"), count, [ours, released])
    } else {
        [0, 1].map(|side| {
            let times =
                Vec::from_iter((0..count).map(|index| support::seconds(|| run(side, index)).1));
            let (mean, slowest) = (
                times.iter().sum::<f64>() / count as f64,
                times.iter().copied().fold(0.0, f64::max),
            );
            Calls { mean, slowest, median: support::median(times) }
        })
    };
    bench.row(ours.beside(name.into(), released));
}

#[cfg(not(unix))]
fn main() {}

#[cfg(unix)]
fn main() {
    let Ok(paths) = std::env::var("FSC_LIBRARIES") else { return };
    // Whether freed memory is kept would otherwise depend on which library ran last.
    #[cfg(target_env = "gnu")]
    // SAFETY: no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20)
    };
    let libraries = <[_; 2]>::from(paths.split_once(':').unwrap()).map(Library::open);
    let (bench, headings) =
        (&mut Bench::new(), format!("Call | {} | released, mean | slowest", Calls::HEADINGS));
    let least = |library: Library, constraints: &Vec<Constraint>| library.least(constraints);
    for name in ["exact-4", "wide-12", "wide-30", "medium-12", "narrow-6", "noisy-200"] {
        compare(bench, libraries, name, 8, |_, seed| family(name, seed), least);
    }
    for (name, count, share) in
        [("20 primes, 5% open", 20, 0.05), ("21 primes, 25% open", 21, 0.25)]
    {
        compare(
            bench,
            libraries,
            name,
            8,
            |_, seed| coprime(count, 1000..10_000, share, seed),
            least,
        );
    }
    bench.table("hard", &headings);

    let unsorted = |_, seed| task_set(Periods::Shuffled, 100_000, 0.8, seed);
    compare(bench, libraries, "building a set of 10⁵ tasks", 2, unsorted, |library, tasks| {
        call!(library, fsc_taskset_free(library.set(tasks)));
    });
    for periods in [Periods::Harmonic, Periods::Arbitrary] {
        for count in [10, 100] {
            let (name, set) =
                (format!("{count} {} tasks", periods.name()), |library: Library, seed| {
                    library.set(&task_set(periods, count, 0.6, seed))
                });
            compare(
                bench,
                libraries,
                &format!("response times, {name}"),
                16,
                set,
                |library, set| {
                    let mut analysis: Handle = null_mut();
                    assert_eq!(
                        call!(library, fsc_taskset_analyze(*set, DEFAULTS, &raw mut analysis)),
                        0
                    );
                    call!(library, fsc_analysis_free(analysis));
                },
            );
            compare(bench, libraries, &format!("`max_wcet`, {name}"), 16, set, |library, set| {
                let mut wcet = 0i64;
                assert!(
                    call!(library, fsc_taskset_max_wcet(*set, count / 2, DEFAULTS, &raw mut wcet))
                        >= 0
                );
            });
        }
    }
    for count in [20, 1000] {
        let slots = |_, seed| {
            Vec::from_iter(table(count, seed).iter().map(|task| [task.period, task.wcet, 0]))
        };
        compare(
            bench,
            libraries,
            &format!("first fit, {count} tasks"),
            4,
            slots,
            |library, slots| {
                let mut placement: Handle = null_mut();
                assert_eq!(
                    call!(
                        library,
                        fsc_place(
                            slots.as_ptr(),
                            DEFAULTS,
                            slots.len(),
                            DEFAULTS,
                            &raw mut placement
                        )
                    ),
                    0
                );
                call!(library, fsc_placement_free(placement));
            },
        );
    }
    bench.table("released", &headings);
}
