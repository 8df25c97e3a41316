/* Compares PRWB_WORKSPACE_BOUND with the real size, over a grid of sizes and settings. */
#include "precision.h"

static inline int bound_holds(void) {
  static const size_t sizes[] = {1, 2, 3, 17, 32, 129, 1000};
  static const real unread[1];
  PRWB(measure) measures[17];
  for (unsigned code = 0; code < 4 * 7 * 7 * 7 * 4 * 3; code++) {
    size_t m = sizes[code % 4], n = sizes[code / 4 % 7], d = sizes[code / 28 % 7], k = sizes[code / 196 % 7];
    size_t method = code / 1372 % 4, history = code / 5488 * (code / 5488) * 8, size;
    PRWB(problem) problem = {sizeof problem, measures, m, unread, n, d, k, NULL, NULL, NULL, 0, 0};
    PRWB(settings) settings;
    if (k > d) continue;
    for (size_t l = 0; l < m; l++) measures[l] = (PRWB(measure)){unread, NULL, sizes[(code + method) % 7], d};
    if (method == PRWB_METHOD_IBP || code % 5 == 0) problem.fixed_subspace = unread;
    if (code % 3 == 0) problem.support_weights = unread;

    PRWB(default_settings)(&settings, sizeof settings, NULL);
    settings.method = (int32_t)method;
    settings.history = history;
    if (PRWB(workspace_size)(&problem, &settings, &size, NULL, NULL) != PRWB_OK) return 0;
    if (size > PRWB_WORKSPACE_BOUND(sizeof(real), m, n, d, k, history)) return 0;
    settings.restarts = 1;
    settings.eta_kind = PRWB_ETA_MEDIAN_COST;
    if (PRWB(workspace_size)(&problem, &settings, &size, NULL, NULL) != PRWB_OK) return 0;
    if (size > PRWB_WORKSPACE_BOUND(sizeof(real), m, n, d, k, history + 1) + 6272) return 0;
  }
  return 1;
}
