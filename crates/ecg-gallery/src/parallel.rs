//! Work on many items, on all cores.

use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder};

/// Not for a caller who holds the connection: all of rayon's threads may be waiting for it.
///
/// A single item stays on this thread, which spares it the start of a pool.
pub(crate) fn map_in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync + Send) -> Vec<R> {
    if items.len() > 1 { items.par_iter().map(work).collect() } else { items.iter().map(work).collect() }
}

/// Maps `items` on new threads while this one does `own_task`, after which it joins in. It needs none of rayon's
/// threads, so the caller may hold the connection.
pub(crate) fn map_during<T: Sync, R: Send, E>(
    own_task: impl FnOnce() -> Result<(), E>,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Result<Vec<R>, E> {
    let helpers = if items.is_empty() { 0 } else { items.len().min(rayon::current_num_threads() - 1) };
    let next = AtomicUsize::new(0);
    let take_one = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        items.get(index).map(|item| (index, work(item)))
    };
    let take_all = || Vec::from_iter(std::iter::from_fn(&take_one));
    let mut numbered = thread::scope(|scope| {
        // A thread that cannot start leaves its share to the others.
        let started = Vec::from_iter((0..helpers).flat_map(|_| Builder::new().spawn_scoped(scope, take_all)));
        own_task()?;
        let mut numbered = take_all();
        for helper in started {
            numbered.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        Ok(numbered)
    })?;
    numbered.sort_unstable_by_key(|&(index, _)| index);
    Ok(numbered.into_iter().map(|(_, result)| result).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_a_failed_task_is_passed_on() {
        let slowly = |&item: &usize| {
            thread::sleep(std::time::Duration::from_micros(200));
            item
        };
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for items in [0, 1, 3, 40].map(|count| Vec::from_iter(0..count)) {
                assert_eq!(pool.install(|| map_during(|| Err("failed"), &items, slowly)), Err("failed"));
                assert_eq!(pool.install(|| map_during(|| Ok::<_, ()>(()), &items, slowly)), Ok(items));
            }
        }
    }
}
