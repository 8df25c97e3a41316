//! Sizing an engine, and laying it out in a workspace.

use super::*;
use crate::error::{Cause, Name, Result, require_possible};
use crate::parallel::Parallel;
use crate::problem::{Sizes, Space};
use crate::workspace::{Arena, WorkspaceSize};

/// A larger cache is not worth its memory.
const MAX_CACHED: usize = 1 << 30;

impl<'w, T: Real> Engine<'w, T> {
    /// Checks the settings against the problem, and returns what an engine for them takes.
    pub fn workspace_size(sizes: &Sizes, settings: &Settings<T>) -> Result<WorkspaceSize> {
        settings.check()?;
        let possible = settings.method != Method::Ibp || sizes.space != Space::Sought;
        require_possible(possible, Name::Method, Cause::IbpCannotSearch)?;
        let measure =
            |cached| Arena::measure(|arena| _ = Engine::carve(arena, sizes, settings, cached));
        let minimum = measure(false)?;
        let repeats_costs = sizes.space != Space::Sought || settings.method == Method::RgaIbp;
        let cached =
            (cfg!(feature = "cache") && repeats_costs).then(|| measure(true).ok()).flatten();
        let preferred = cached.filter(|size| size - minimum <= MAX_CACHED).unwrap_or(minimum);
        Ok(WorkspaceSize { minimum, preferred })
    }

    /// An engine that has yet to be loaded.
    #[inline(never)]
    pub fn carve(
        arena: &mut Arena<'w>,
        sizes: &Sizes,
        settings: &Settings<T>,
        cached: bool,
    ) -> Self {
        let restarting = settings.restarts != 0 && sizes.space == Space::Sought;
        let median = matches!(settings.eta, Eta::MedianCost(_));
        Self {
            settings: *settings,
            iterates: Iterates {
                dual: Dual::carve(arena, sizes, settings.simd(), settings.threads, cached),
                accepted: Point::carve(arena, sizes),
                trial: Point::carve(arena, sizes),
                value: T::ZERO,
                fresh: true,
                moves_basis: false,
            },
            optimizer: Optimizer::carve(arena, sizes, settings),
            search: Search::carve(arena, sizes),
            median: if median { Median::carve(arena) } else { Median::default() },
            restarts: Restarts {
                left: 0,
                best: if restarting { Point::carve(arena, sizes) } else { Point::default() },
                best_outcome: None,
            },
            phase: Phase::Principal(0),
            schedule: Schedule::default(),
            warmth: Warmth::Cold,
            widths: Widths::default(),
            stall: StallDetector::new(),
            iterations: 0,
            rounds: 0,
            allowance: 0,
            recent: Deque::new(),
            evaluated: false,
            shown: None,
        }
    }

    pub fn set_parallel(&mut self, parallel: Option<&'w dyn Parallel>) {
        self.iterates.dual.workers.parallel = parallel;
    }
}
