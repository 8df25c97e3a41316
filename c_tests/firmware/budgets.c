/* Workspace, stack and instructions on the Cortex-M4F. It calls every function of the
 * fixed-support solver in f32, so that the image links only if none of them can panic. */
#include "board.h"
#include "data.h"
#include "prwb.h"

enum { K = 2, PAINTED_WORDS = 2048 };

static const float windows[WINDOWS * SENSORS * POINTS * DIMENSION] = WINDOW_DATA;
static const float support[SUPPORT_SIZE * DIMENSION] = SUPPORT_DATA;

static char workspace[1 << 20];
static float out[1 << 16];
static prwb_measure_f32 measures[SENSORS];
static prwb_problem_f32 problem;
static prwb_settings_f32 settings;
static prwb_solver_f32 *solver;
static prwb_report_f32 report = {.struct_size = sizeof report};
static prwb_progress_f32 progress = {.struct_size = sizeof progress};
static prwb_error error;
static size_t size;
static int32_t state;

static void describe(size_t m, size_t count, const float *points, size_t n, size_t d, size_t k) {
  for (size_t l = 0; l < m; l++) measures[l] = (prwb_measure_f32){windows + l * count * d, NULL, count, d};
  problem = (prwb_problem_f32){sizeof problem, measures, m, points, n, d, k, NULL, NULL, NULL, 0, 0};
  CHECK(!prwb_default_settings_f32(&settings, sizeof settings, NULL));
}

/* Returns the bytes of workspace that a solve to convergence was given. */
static uint32_t solve_in_the_minimum(void) {
  CHECK(!prwb_workspace_size_f32(&problem, &settings, &size, NULL, NULL));
  CHECK(!prwb_create_f32(&problem, &settings, workspace, size, &solver, NULL));
  CHECK(!prwb_solve_f32(solver, NULL, NULL, &report, NULL) && report.state == PRWB_STATE_CONVERGED);
  return size;
}

/* The deepest that the library goes below this function's own frame. */
static uint32_t stack_used(void) {
  size_t n = problem.support_size, d = problem.dimension, k = problem.k, count = measures[0].count;
  volatile uint32_t *top, *word;
  __asm__ volatile("mov %0, sp" : "=r"(top));
  for (word = top - PAINTED_WORDS; word < top; word++) *word = 0xA5C3F00F;
  settings.restarts = 1;
  settings.max_iterations = 12;
  for (int variant = 0; variant < 6; variant++) {
    settings.method = variant % 3 ? 1 + variant % 3 : PRWB_METHOD_AUTO;
    settings.eta_kind = variant / 3 ? PRWB_ETA_MEDIAN_COST : PRWB_ETA_MEAN_COST;
    CHECK(!prwb_workspace_size_f32(&problem, &settings, NULL, &size, &error));
    CHECK(prwb_create_f32(&problem, &settings, workspace, 1, &solver, &error) == PRWB_ERR_WORKSPACE_TOO_SMALL);
    CHECK(!prwb_create_f32(&problem, &settings, workspace, sizeof workspace, &solver, &error));
    CHECK(!prwb_set_parallel_f32(solver, NULL, &error) && !prwb_step_f32(solver, &state, &error));
    CHECK(!prwb_get_report_f32(solver, &report, &error));
    CHECK(!prwb_solve_f32(solver, NULL, NULL, &report, &error));
    CHECK(!prwb_get_recent_f32(solver, 0, &progress, &error));
    CHECK(!prwb_get_weights_f32(solver, out, n, &error) && !prwb_get_support_f32(solver, out, n * d, &error));
    CHECK(!prwb_get_potentials_f32(solver, out, problem.measure_count * n, &error));
    CHECK(!prwb_get_point_potentials_f32(solver, 0, out, count, &error));
    CHECK(!prwb_get_plan_f32(solver, 0, out, count * n, &error) && !prwb_get_plan_row_f32(solver, 0, 0, out, n, &error));
    CHECK(!prwb_map_f32(solver, 0, out, count * d, &error) && !prwb_project_f32(solver, windows, d, out, k, &error));
    CHECK(!prwb_get_subspace_f32(solver, out, d * k, &error) && !prwb_start_from_f32(solver, out, d * k, NULL, 0, &error));
    CHECK(!prwb_update_f32(solver, &problem, &error));
  }
  for (word = top - PAINTED_WORDS; *word == 0xA5C3F00F;) word++;
  return (uint32_t)(top - word) * 4;
}

/* Under `qemu -icount`, SysTick falls at a fixed rate for each instruction. */
static volatile uint32_t *const systick = (uint32_t *)0xE000E010;

static uint32_t ticks_since(uint32_t start) { return (start - systick[2]) & 0xFFFFFF; }

static uint32_t instructions_per_tick(void) {
  uint32_t turns = 1000000, start;
  systick[1] = 0xFFFFFF;
  systick[0] = 5;
  start = systick[2];
  __asm__ volatile("1: subs %0, #1\n\tbne 1b" : "+r"(turns) : : "cc");
  return (2000000 + ticks_since(start) / 2) / ticks_since(start);
}

/* The ticks of the step that makes pass number `pass`. */
static uint32_t ticks_of_pass(size_t pass) {
  uint32_t ticks;
  CHECK(!prwb_create_f32(&problem, &settings, workspace, sizeof workspace, &solver, NULL));
  do {
    uint32_t start = systick[2];
    CHECK(!prwb_step_f32(solver, &state, NULL) && state == PRWB_STATE_RUNNING);
    ticks = ticks_since(start);
    CHECK(!prwb_get_report_f32(solver, &report, NULL));
  } while (report.passes < pass);
  return ticks;
}

int main(void) {
  uint32_t usual, smallest, stack, pass, rate = instructions_per_tick(), pairs = SENSORS * POINTS * SUPPORT_SIZE;
  describe(SENSORS, POINTS, support, SUPPORT_SIZE, DIMENSION, K);
  print_number("workspace, default settings: ", usual = solve_in_the_minimum(), " bytes, ");
  print_number("", report.passes, " passes\n");
  print_number("instructions for each pair, a whole step of Auto: ", ticks_of_pass(report.passes - 5) * rate / pairs, "\n");
  /* At so large an eta, the first pass already computes the gradient. */
  settings.max_iterations = 0, settings.eta = 0.2f;
  pass = ticks_of_pass(1) * rate;
  print_number("instructions for each pair, a pass alone: ", (pass + pairs / 2) / pairs, "\n");
  CHECK(pass <= 85 * pairs);
  problem.support = windows;
  problem.support_size = 8 * SUPPORT_SIZE;
  print_number("instructions for each pair, a pass on 256 support points: ", ticks_of_pass(1) * rate / (8 * pairs), "\n");
  describe(SENSORS, POINTS, support, SUPPORT_SIZE, DIMENSION, K);
  settings.history = 0;
  print_number("workspace, history 0: ", smallest = solve_in_the_minimum(), " bytes, ");
  print_number("", report.passes, " passes\n");

  CHECK(usual <= 20 * 1024 && smallest <= 6 * 1024);

  /* With k = 1 the kernels make other calls. For either kind of k, the sizes must not matter. */
  describe(SENSORS, POINTS, support, SUPPORT_SIZE, DIMENSION, K);
  print_number("stack: ", stack = stack_used(), " bytes\n");
  describe(2, 3, support, 2, 3, 2);
  CHECK(stack <= 2 * 1024 && stack_used() == stack);
  describe(3, 40, windows + 8000, 70, 50, 7);
  CHECK(stack_used() == stack);
  describe(2, 3, support, 2, 3, 1);
  print_number("stack, k = 1: ", stack = stack_used(), " bytes\n");
  describe(3, 17, support, 20, 9, 1);
  CHECK(stack <= 2 * 1024 && stack_used() == stack);
  return 0;
}
