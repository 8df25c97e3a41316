#include "monitor.h"

#include <math.h>
#include <string.h>

enum { STEPS_PER_TICK = 8, CALIBRATIONS = 4 };

/* Channels are measured in their own deviations, or the loud ones would drown the quiet ones. */
static void learn_scales(monitor *self) {
  for (size_t c = 0; c < CHANNELS; c++) {
    float sum = 0, squares = 0;
    for (size_t i = 0; i < WINDOW; i++) sum += self->filling[i][c];
    self->mean[c] = sum / WINDOW;
    for (size_t i = 0; i < WINDOW; i++) squares += (self->filling[i][c] - self->mean[c]) * (self->filling[i][c] - self->mean[c]);
    self->scale[c] = squares > 0 ? sqrtf(WINDOW / squares) : 1;
  }
}

static void standardise(const monitor *self, float *out) {
  for (size_t i = 0; i < WINDOW; i++) {
    for (size_t c = 0; c < CHANNELS; c++) *out++ = (self->filling[i][c] - self->mean[c]) * self->scale[c];
  }
}

/* A distance in steps is a problem of one measure, whose support keeps its weights. Each window gets a
 * new solver: a warm one would stay near its last subspace, and miss a change that is elsewhere. */
static prwb_status begin(monitor *self) {
  prwb_measure_f32 window = {self->compared, NULL, WINDOW, CHANNELS};
  prwb_problem_f32 problem = {.struct_size = sizeof problem, .measures = &window, .measure_count = 1, .dimension = CHANNELS, .k = K,
                              .support = self->reference, .support_size = WINDOW, .support_weights = self->weights};
  prwb_settings_f32 settings;
  prwb_default_settings_f32(&settings, sizeof settings, NULL);
  settings.history = HISTORY;
  settings.accuracy = 0.2f;
  for (size_t i = 0; i < WINDOW; i++) self->weights[i] = 1;
  standardise(self, self->compared);
  return prwb_create_f32(&problem, &settings, self->workspace, sizeof self->workspace, &self->solver, &self->error);
}

static monitor_event conclude(monitor *self) {
  prwb_report_f32 report = {.struct_size = sizeof report};
  verdict *last = &self->last;
  if (prwb_get_report_f32(self->solver, &report, &self->error) || prwb_get_contributions_f32(self->solver, last->shares, CHANNELS, &self->error)) {
    return MONITOR_ERROR;
  }
  /* Two windows of the same process are some way apart too. */
  if (self->comparisons++ < CALIBRATIONS) {
    if (2 * report.objective > last->threshold) last->threshold = 2 * report.objective;
    return MONITOR_IDLE;
  }
  last->distance = report.lower_bound;
  last->differs = last->distance > last->threshold;
  for (size_t c = 0; c < CHANNELS && report.objective > 0; c++) last->shares[c] /= report.objective;
  return MONITOR_VERDICT;
}

monitor_event monitor_tick(monitor *self, const float frame[CHANNELS]) {
  memcpy(self->filling[self->filled++], frame, sizeof *self->filling);
  if (self->filled == WINDOW) {
    self->filled = 0;
    if (self->windows++ == 0) {
      learn_scales(self);
      standardise(self, self->reference);
      /* The library checks it now, or one bad reading would spoil every comparison. */
      if (begin(self)) return self->windows = 0, MONITOR_ERROR;
    } else if (!self->is_busy) {
      if (begin(self)) return MONITOR_ERROR;
      self->is_busy = 1;
    }
  }
  for (int step = 0; step < STEPS_PER_TICK && self->is_busy; step++) {
    int32_t state;
    prwb_status status = prwb_step_f32(self->solver, &state, &self->error);
    self->is_busy = status == PRWB_OK && state == PRWB_STATE_RUNNING;
    if (!self->is_busy) return status == PRWB_OK ? conclude(self) : MONITOR_ERROR;
  }
  return MONITOR_IDLE;
}
