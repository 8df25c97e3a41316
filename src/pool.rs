//! A parallel-for on rayon's threads.

use std::sync::Mutex;

use crate::error::{ErrorKind, Name, Result, require};
use crate::parallel::{MAX_TASKS, Parallel, Task};

/// A [`Parallel`] with threads of its own. Unlike the rest of the crate, it needs `std`.
///
/// ```
/// # let mut settings = prwb::Settings::<f64>::default();
/// let pool = prwb::ThreadPool::new(2)?;
/// settings.threads = 2; // And then: solver.set_parallel(Some(&pool));
/// # Ok::<(), prwb::Error>(())
/// ```
#[derive(Debug)]
pub struct ThreadPool {
    /// The threads beside the caller's, which works too.
    helpers: Option<rayon::ThreadPool>,
}

impl ThreadPool {
    /// A pool that works on `threads` threads, the caller's among them. More than 16 are not used.
    pub fn new(threads: usize) -> Result<Self> {
        require(threads >= 1, ErrorKind::OutOfRange, Name::Threads)?;
        let build =
            || rayon::ThreadPoolBuilder::new().num_threads(threads.min(MAX_TASKS) - 1).build();
        let helpers = (threads > 1)
            .then(build)
            .transpose()
            .map_err(|_| ErrorKind::Unsupported.of(Name::Threads))?;
        Ok(Self { helpers })
    }
}

impl Parallel for ThreadPool {
    fn run(&self, tasks: &mut [Task<'_>]) {
        let queue = Mutex::new(tasks.iter_mut());
        let work = || core::iter::from_fn(|| queue.lock().ok()?.next()).for_each(|task| task());
        let Some(helpers) = &self.helpers else { return work() };
        helpers.in_place_scope(|scope| {
            (0..helpers.current_num_threads()).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}
