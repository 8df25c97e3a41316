//! The solver behind C's opaque pointer, which lives at the start of its own workspace.

use core::ffi::c_void;
use core::ptr::NonNull;

use super::pointers::{Slot, Versioned, checked, optional};
use super::problem::{self, prwb_problem};
use super::report::{prwb_progress, prwb_report};
use super::settings::{self, prwb_settings};
use super::threads::prwb_parallel;
use crate::error::{ErrorKind, Result, require};
use crate::measure::Measure;
use crate::problem::{Problem, Sizes};
use crate::real::Real;
use crate::solver::{Engine, FixedSupport, Settings, Solution, State, SupportRule};
use crate::workspace::{ALIGNMENT, Arena, WorkspaceSize};

/// A solver. It lives inside its workspace, which must not be moved or copied. There is nothing to
/// destroy. One thread may use it at a time.
pub struct prwb_solver<T: Real> {
    /// Made from this struct's address and its precision, to recognise a pointer that is not to one.
    seal: usize,
    engine: Engine<'static, T>,
    problem: Problem<'static, T>,
    /// Behind a pointer, so that only a program that asks for a free support links one.
    rule: &'static mut dyn SupportRule<T>,
    /// What `problem.measures` borrows.
    views: NonNull<[Measure<'static, T>]>,
    /// What the engine's parallel-for borrows.
    parallel: NonNull<prwb_parallel>,
    /// Set when the caller has overwritten the problem's arrays with values that were refused.
    spoilt: Result,
}

/// A support rule that can be laid out in a workspace.
pub(super) trait Rule<T: Real>: SupportRule<T> + 'static {
    fn carve(arena: &mut Arena<'static>, sizes: &Sizes, settings: &Settings<T>) -> Self;
}

impl<T: Real> Rule<T> for FixedSupport {
    fn carve(_: &mut Arena<'static>, _: &Sizes, _: &Settings<T>) -> Self {
        Self
    }
}

fn seal_of<T: Real>(solver: *const prwb_solver<T>) -> usize {
    solver.addr() ^ (0x7072_7700 + size_of::<T>())
}

type Place<V> = Option<NonNull<V>>;

/// Room for one value, which may have padding: a C caller cannot read it by accident.
fn place<V>(arena: &mut Arena<'_>) -> Place<V> {
    const { assert!(align_of::<V>() <= ALIGNMENT) };
    arena.reserve(size_of::<V>()).map(NonNull::cast)
}

/// What the workspace holds before the engine's arrays.
struct Head<T: Real, R> {
    places: (Place<prwb_solver<T>>, Place<R>, Place<prwb_parallel>),
    views: &'static mut [Measure<'static, T>],
    rule: R,
}

fn carve_head<T: Real, R: Rule<T>>(
    arena: &mut Arena<'static>,
    sizes: &Sizes,
    settings: &Settings<T>,
) -> Head<T, R> {
    let places = (place(arena), place(arena), place(arena));
    Head {
        places,
        views: arena.take(sizes.census.measures),
        rule: R::carve(arena, sizes, settings),
    }
}

fn size_of_all<T: Real, R: Rule<T>>(
    sizes: &Sizes,
    settings: &Settings<T>,
) -> Result<WorkspaceSize> {
    Engine::workspace_size(sizes, settings)?
        .plus(|arena| _ = carve_head::<T, R>(arena, sizes, settings))
}

/// Writes a size to whichever of the two places are given.
pub(super) unsafe fn put_size(
    size: WorkspaceSize,
    minimum: *mut usize,
    preferred: *mut usize,
) -> Result {
    // SAFETY: the caller's contract.
    let (minimum, preferred) =
        unsafe { (Slot::optional(minimum, "minimum")?, Slot::optional(preferred, "preferred")?) };
    minimum.put(size.minimum);
    preferred.put(size.preferred);
    Ok(())
}

pub(super) unsafe fn workspace_size<T: Real, R: Rule<T>>(
    problem: *const prwb_problem<T>,
    settings: *const prwb_settings<T>,
    minimum: *mut usize,
    preferred: *mut usize,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        let ((problem, views), settings) = (problem::read(problem)?, settings::read(settings)?);
        put_size(size_of_all::<T, R>(&problem.sizes_with(&views)?, &settings)?, minimum, preferred)
    }
}

/// The caller's buffer, as an arena.
pub(super) unsafe fn arena(workspace: *mut c_void, size: usize) -> Result<Arena<'static>> {
    let start = checked(workspace.cast::<u8>(), size.max(1), "workspace")?;
    // SAFETY: the caller's contract.
    Ok(unsafe { Arena::from_raw(start.as_ptr(), size) })
}

pub(super) unsafe fn create<T: Real, R: Rule<T>>(
    problem: *const prwb_problem<T>,
    settings: *const prwb_settings<T>,
    workspace: *mut c_void,
    workspace_size: usize,
    solver: *mut *mut prwb_solver<T>,
) -> Result {
    // SAFETY: the caller's contract.
    let (out, (problem, views), settings, mut arena) = unsafe {
        let out = Slot::required(solver, "solver")?;
        (out, problem::read(problem)?, settings::read(settings)?, arena(workspace, workspace_size)?)
    };
    let sizes = problem.sizes_with(&views)?;
    let (simd, cached) =
        (Engine::check(&sizes, &settings)?, arena.admit(size_of_all::<T, R>(&sizes, &settings)?)?);
    problem.check_values(&views)?;

    let Head { places, views: stored, rule } = carve_head::<T, R>(&mut arena, &sizes, &settings);
    let (Some(solver), Some(rule_place), Some(parallel)) = places else {
        return Err(ErrorKind::WorkspaceTooSmall.of("workspace"));
    };
    views.store(stored);
    let (solver, views) = (solver.as_ptr(), NonNull::from(stored));
    // SAFETY: the places were reserved for these types. Every field is written, one at a time to
    // keep the whole off the stack, before the solver is borrowed.
    let made = unsafe {
        rule_place.write(rule);
        (&raw mut (*solver).seal).write(0);
        (&raw mut (*solver).engine)
            .write(Engine::carve(&mut arena, &sizes, &settings, simd, cached));
        (&raw mut (*solver).problem).write(Problem { measures: views.as_ref(), ..problem });
        (&raw mut (*solver).rule).write(&mut *rule_place.as_ptr());
        (&raw mut (*solver).views).write(views);
        (&raw mut (*solver).parallel).write(parallel);
        (&raw mut (*solver).spoilt).write(Ok(()));
        &mut *solver
    };
    made.rule.reset(&made.problem);
    made.engine.load(&made.problem)?;
    made.seal = seal_of(solver);
    out.put(solver);
    Ok(())
}

unsafe fn open<'a, T: Real>(solver: *mut prwb_solver<T>) -> Result<&'a mut prwb_solver<T>> {
    checked(solver, 1, "solver")?;
    // SAFETY: the caller's contract. Only the seal is read until it has matched.
    unsafe {
        require((*solver).seal == seal_of(solver), ErrorKind::BadPointer, "solver")?;
        Ok(&mut *solver)
    }
}

/// Opens a solver in order to read its problem's arrays.
unsafe fn open_with_data<'a, T: Real>(
    solver: *mut prwb_solver<T>,
) -> Result<&'a mut prwb_solver<T>> {
    // SAFETY: the caller's contract.
    unsafe { open(solver) }.and_then(|solver| solver.spoilt.map(|()| solver))
}

impl<T: Real> prwb_solver<T> {
    fn solution(&mut self, unfinished: State) -> Solution<'_, T> {
        self.rule.solution(&mut self.engine, &self.problem, unfinished)
    }
}

/// The result so far, for reading what the workspace holds of it.
pub(super) unsafe fn solution<'a, T: Real>(solver: *mut prwb_solver<T>) -> Result<Solution<'a, T>> {
    // SAFETY: the caller's contract.
    let solver = unsafe { open(solver)? };
    if !solver.engine.has_result() {
        solver.spoilt?;
    }
    Ok(solver.solution(State::Running))
}

/// The result so far, for reading what is computed from the problem's arrays.
pub(super) unsafe fn plans<'a, T: Real>(solver: *mut prwb_solver<T>) -> Result<Solution<'a, T>> {
    // SAFETY: the caller's contract.
    Ok(unsafe { open_with_data(solver)? }.solution(State::Running))
}

pub(super) unsafe fn solve<T: Real>(
    solver: *mut prwb_solver<T>,
    watcher: Option<unsafe extern "C" fn(*const prwb_progress<T>, *mut c_void) -> i32>,
    context: *mut c_void,
    report: *mut prwb_report<T>,
) -> Result {
    // SAFETY: the caller's contract. No borrow of the solver lasts over a call of the watcher,
    // which may therefore use it.
    unsafe {
        let out = Versioned::optional(report, "report")?;
        loop {
            let prwb_solver { engine, problem, rule, .. } = open_with_data(solver)?;
            let (state, progress) = (rule.step(engine, problem), engine.progress().into());
            if state != State::Running
                || watcher.is_some_and(|watch| watch(&progress, context) != 0)
            {
                break;
            }
        }
        if let Some(out) = out {
            out.write(open_with_data(solver)?.solution(State::Cancelled).report().into());
        }
    }
    Ok(())
}

pub(super) unsafe fn step<T: Real>(solver: *mut prwb_solver<T>, state: *mut i32) -> Result {
    // SAFETY: the caller's contract.
    let (solver, out) = unsafe { (open_with_data(solver)?, Slot::required(state, "state")?) };
    out.put(solver.rule.step(&mut solver.engine, &solver.problem) as i32);
    Ok(())
}

pub(super) unsafe fn update<T: Real>(
    solver: *mut prwb_solver<T>,
    problem: *const prwb_problem<T>,
) -> Result {
    // SAFETY: the caller's contract.
    let (solver, (problem, views)) = unsafe { (open(solver)?, problem::read(problem)?) };
    if let Err(error) = solver.engine.admit(&problem, &views) {
        solver.spoilt = solver.problem.check_values(&solver.problem.measures);
        return Err(error);
    }
    (solver.problem, solver.spoilt) = (problem, Ok(()));
    // SAFETY: the only borrow of the views, in the old problem, was just replaced.
    solver.problem.measures = unsafe {
        views.store(solver.views.as_mut());
        solver.views.as_ref()
    };
    solver.rule.reset(&solver.problem);
    solver.engine.reload(&solver.problem);
    Ok(())
}

pub(super) unsafe fn start_from<T: Real>(
    solver: *mut prwb_solver<T>,
    subspace: *const T,
    subspace_length: usize,
    potentials: *const T,
    potentials_length: usize,
) -> Result {
    // SAFETY: the caller's contract.
    let (solver, subspace, potentials) = unsafe {
        let solver = open_with_data(solver)?;
        (
            solver,
            optional(subspace, subspace_length, "subspace")?,
            optional(potentials, potentials_length, "potentials")?,
        )
    };
    solver.rule.start_from(&mut solver.engine, &solver.problem, subspace, potentials)
}

pub(super) unsafe fn set_parallel<T: Real>(
    solver: *mut prwb_solver<T>,
    parallel: *const prwb_parallel,
) -> Result {
    // SAFETY: the caller's contract.
    let (solver, parallel) = unsafe { (open(solver)?, prwb_parallel::read(parallel)?) };
    solver.engine.set_parallel(None);
    let kept = parallel.map(|parallel| {
        // SAFETY: the place is in the workspace, and the engine's borrow of it has just ended.
        unsafe {
            solver.parallel.write(parallel);
            solver.parallel.as_ref() as _
        }
    });
    solver.engine.set_parallel(kept);
    Ok(())
}

pub(super) unsafe fn recent<T: Real>(
    solver: *mut prwb_solver<T>,
    age: usize,
    progress: *mut prwb_progress<T>,
) -> Result {
    // SAFETY: the caller's contract.
    let (solver, out) = unsafe { (open(solver)?, Versioned::new(progress, "progress")?) };
    let position = solver.engine.recent().count().checked_sub(age.saturating_add(1));
    let record = position.and_then(|position| solver.engine.recent().nth(position));
    record.map(|record| out.write(record.into())).ok_or(ErrorKind::OutOfRange.of("age"))
}
