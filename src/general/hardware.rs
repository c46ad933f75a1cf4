//! Vector instructions and threads. Neither changes a result.

use alloc::vec::Vec;

/// The name of the helper threads.
#[cfg(feature = "std")]
pub(crate) const HELPER_THREAD: &str = "fsc-search";

/// An instruction set. Only [`Vectors::available`] makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vectors(Set);

#[derive(Clone, Copy, Debug)]
enum Set {
    Portable,
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    Avx2,
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    Avx512,
}

impl Vectors {
    /// Those of this processor, the widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            std::is_x86_feature_detected!("avx512f").then_some(Set::Avx512),
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            std::is_x86_feature_detected!("avx2").then_some(Set::Avx2),
            Some(Set::Portable),
        ];
        sets.into_iter().flatten().map(Self)
    }

    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self(Set::Portable))
    }

    /// Runs `kernel` with these instructions, as far as it is inlined here.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        #[target_feature(enable = "avx512f")]
        fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY (both blocks): `available` has seen that the processor has the set.
        match self.0 {
            Set::Portable => kernel(),
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            Set::Avx2 => unsafe { with_avx2(kernel) },
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            Set::Avx512 => unsafe { with_avx512(kernel) },
        }
    }
}

/// The results of `work` on each item, in order. Each item gets a thread if there is one.
pub(super) fn in_parallel<T: Send, R: Send>(
    items: &mut [T],
    work: impl Fn(&mut T) -> R + Sync,
) -> Vec<R> {
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    #[cfg(feature = "std")]
    if items.len() > 1 {
        std::thread::scope(|scope| {
            let mut jobs = items.iter_mut().zip(&mut results);
            let (own, work) = (jobs.next(), &work);
            let helpers: Vec<_> = jobs
                .map_while(|(item, result)| {
                    let thread = std::thread::Builder::new().name(HELPER_THREAD.into());
                    thread.spawn_scoped(scope, move || *result = Some(work(item))).ok()
                })
                .collect();
            own.into_iter().for_each(|(item, result)| *result = Some(work(item)));
            for helper in helpers {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
    }
    items
        .iter_mut()
        .zip(&mut results)
        .map(|(item, done)| done.take().unwrap_or_else(|| work(item)))
        .collect()
}
