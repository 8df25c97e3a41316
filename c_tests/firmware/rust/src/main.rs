//! Rust firmware that brings its own panic handler. That it links is the check: the handler
//! refers to a symbol that nothing defines.
#![no_std]
#![no_main]

use core::hint::black_box;

use prwb::{Error, Measure, Problem, Settings, Solver};

fn objective(points: &[f32], dimension: usize, k: usize) -> Result<f32, Error> {
    let mut workspace = [0; prwb::workspace_bound::<f32>(1, 4, 3, 2, 8)];
    let measures = [Measure::new(points, dimension)];
    let problem = Problem::new(&measures, points, dimension).with_k(k);
    let mut solver = Solver::new(problem, black_box(&Settings::default()), &mut workspace)?;
    Ok(solver.solve().report().objective)
}

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    loop {
        _ = black_box(objective(black_box(&[0.0; 12]), black_box(3), black_box(2)));
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn firmware_can_panic() -> !;
    }
    firmware_can_panic()
}
