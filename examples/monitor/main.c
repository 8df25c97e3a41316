/* Runs the monitor on simulated readings: there is no sensor here. From window 16 on, two quiet
 * channels among the loud ones change. */
#include <stdio.h>

#include "monitor.h"

enum { WINDOWS = 24, CHANGE = 16 };

static float noise(void) {
  static uint32_t state = 1;
  float sum = 0;
  for (int term = 0; term < 3; term++) {
    state = state * 1664525u + 1013904223u;
    sum += (float)(state >> 8) / (1 << 23) - 1;
  }
  return sum;
}

static void simulate(int window, float frame[CHANNELS]) {
  for (int c = 0; c < CHANNELS; c++) frame[c] = c % 3 == 0 ? 500 + 100 * noise() : noise();
  if (window >= CHANGE) frame[4] *= 4, frame[10] += 2.5f;
}

int main(void) {
  static monitor watch;
  float frame[CHANNELS];
  int began = 0;
  puts("The readings are simulated.");
  for (int tick = 0; tick < WINDOWS * WINDOW; tick++) {
    int was_busy = watch.is_busy;
    simulate(tick / WINDOW, frame);
    monitor_event event = monitor_tick(&watch, frame);
    if (!was_busy) began = tick / WINDOW;
    if (event == MONITOR_ERROR) return puts(watch.error.message), 1;
    if (event != MONITOR_VERDICT) continue;

    printf("window %d: %s", began, watch.last.differs ? "differs in channels" : "as the reference");
    for (int c = 0; c < CHANNELS && watch.last.differs; c++) {
      if (watch.last.shares[c] > 0.15f) printf(" %d", c);
    }
    printf(" (%d%% of the threshold)\n", (int)(100 * watch.last.distance / watch.last.threshold));
  }
  return 0;
}
