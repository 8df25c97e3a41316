/* Compares each window of readings with a reference, and says when they differ and in which channels. */
#ifndef MONITOR_H
#define MONITOR_H

#include "prwb.h"

enum { CHANNELS = 12, WINDOW = 64, K = 2, HISTORY = 4 };

typedef struct {
  /* In the last window that was compared. */
  int differs;
  float distance, threshold;
  /* Each channel's part in the distance. They sum to 1. */
  float shares[CHANNELS];
} verdict;

/* Zero it to begin. The first window is the reference, and the next few set the threshold. */
typedef struct {
  float filling[WINDOW][CHANNELS], compared[WINDOW * CHANNELS], reference[WINDOW * CHANNELS];
  float mean[CHANNELS], scale[CHANNELS], weights[WINDOW];
  size_t filled, windows, comparisons;
  int is_busy;
  verdict last;
  prwb_solver_f32 *solver;
  prwb_error error;
  char workspace[PRWB_WORKSPACE_BOUND(sizeof(float), 1, WINDOW, CHANNELS, K, HISTORY)];
} monitor;

typedef enum { MONITOR_IDLE, MONITOR_VERDICT, MONITOR_ERROR } monitor_event;

/* Takes one frame, and does a bounded piece of work. After a verdict see `last`, and after an error,
 * such as a reading that is NaN, `error.message`. A window that ends during a comparison is dropped. */
monitor_event monitor_tick(monitor *self, const float frame[CHANNELS]);

#endif
