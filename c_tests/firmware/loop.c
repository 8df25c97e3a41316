/* The control loop that the flash budget is for. Windows of readings arrive from four sensors, and a
 * solver, warm from the last window, gets a few steps in each tick. */
#include "board.h"
#include "data.h"
#include "prwb.h"

#ifndef HISTORY
#define HISTORY 8
#endif
enum { K = 2, STEPS_PER_TICK = 4 };

static const float windows[WINDOWS * SENSORS * POINTS * DIMENSION] = WINDOW_DATA;
static const float support[SUPPORT_SIZE * DIMENSION] = SUPPORT_DATA;

static char workspace[PRWB_WORKSPACE_BOUND(sizeof(float), SENSORS, SUPPORT_SIZE, DIMENSION, K, HISTORY)];
static prwb_solver_f32 *solver;
static prwb_error error;
static float weights[SUPPORT_SIZE], subspace[DIMENSION * K];

static void require(prwb_status status) {
  if (status != PRWB_OK) {
    board_print(error.message);
    board_exit(1);
  }
}

/* Hands the solver a new window. The readings stay where they are, here in flash. */
static void receive(const float *window) {
  prwb_measure_f32 measures[SENSORS];
  prwb_problem_f32 problem = {.struct_size = sizeof problem, .dimension = DIMENSION, .k = K,
                              .measures = measures, .measure_count = SENSORS,
                              .support = support, .support_size = SUPPORT_SIZE};
  for (int sensor = 0; sensor < SENSORS; sensor++) {
    measures[sensor] = (prwb_measure_f32){window + sensor * POINTS * DIMENSION, NULL, POINTS, DIMENSION};
  }
  if (solver) {
    require(prwb_update_f32(solver, &problem, &error));
  } else {
    prwb_settings_f32 settings;
    require(prwb_default_settings_f32(&settings, sizeof settings, &error));
    settings.history = HISTORY;
    settings.eta = 0.05f; /* Boards are compared to 0.1%, and the default fixes an objective only to 1%. */
    require(prwb_create_f32(&problem, &settings, workspace, sizeof workspace, &solver, &error));
  }
}

/* The solver's share of one tick. Returns whether there is more to do. */
static int tick(void) {
  int32_t state = PRWB_STATE_RUNNING;
  for (int step = 0; step < STEPS_PER_TICK && state == PRWB_STATE_RUNNING; step++) {
    require(prwb_step_f32(solver, &state, &error));
  }
  return state == PRWB_STATE_RUNNING;
}

int main(void) {
  uint32_t cold_ticks = 0;
  for (uint32_t window = 0; window < WINDOWS; window++) {
    prwb_report_f32 report = {.struct_size = sizeof report};
    uint32_t ticks = 1;
    receive(windows + window * SENSORS * POINTS * DIMENSION);
    while (tick()) ticks++; /* The rest of the control loop would run here. */
    require(prwb_get_report_f32(solver, &report, &error));
    require(prwb_get_weights_f32(solver, weights, SUPPORT_SIZE, &error));
    require(prwb_get_subspace_f32(solver, subspace, DIMENSION * K, &error));

    print_number("window ", window, ": ");
    print_number("objective ", (uint32_t)(1000 * report.objective), "/1000, ");
    print_number("", ticks, " ticks\n");
    if (window == 0) cold_ticks = ticks;
    CHECK(report.state == PRWB_STATE_CONVERGED && (window == 0 || 2 * ticks <= cold_ticks));
  }
  return 0;
}
