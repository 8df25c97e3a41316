/* Compares the compile-time bounds with the real sizes, over a grid of sizes and settings. */
#include "precision.h"

#define WITHIN(name, bound, ...) \
  if (PRWB(name##workspace_size)(__VA_ARGS__, &size, NULL, NULL) != PRWB_OK || size > (bound)) return 0

/* What the first release's header gave, which programs that are already built have in them. */
static inline size_t released_bound(size_t m, size_t n, size_t d, size_t k, size_t history) {
  size_t padding = PRWB_PADDING_, rows = PRWB_ROWS_;
  n += padding, d += padding;
  size_t values = (2 * history + 4) * (m * n + k * d) + 2 * k * d + k * (3 * n + k + 2 * rows) + (2 * rows + 14) * n + (2 * rows + 3) * d + 3 * m;
  return sizeof(real) * (values + 4 * padding + 104) + sizeof(size_t) * (6 * m + 200) + 28 * (8 + 4 * padding);
}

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
    WITHIN(, PRWB_WORKSPACE_BOUND(sizeof(real), m, n, d, k, history), &problem, &settings);
    if (size > released_bound(m, n, d, k, history)) return 0;
    WITHIN(free_support_, PRWB_FREE_SUPPORT_WORKSPACE_BOUND(sizeof(real), m, n, d, k, history), &problem, &settings);
    if (method == PRWB_METHOD_AUTO) {
      PRWB(measure) y = {unread, NULL, n, d}, centers[] = {y, y, y};
      size_t count = measures[0].count;
      WITHIN(distance_, PRWB_DISTANCE_WORKSPACE_BOUND(sizeof(real), n, d, k, history), measures, &y, k, &settings);
      WITHIN(exact_distance_, PRWB_EXACT_DISTANCE_WORKSPACE_BOUND(sizeof(real), count, n), measures, &y);
      WITHIN(place_support_, PRWB_PLACE_SUPPORT_WORKSPACE_BOUND(sizeof(real), m, n, d), measures, m, n);
      WITHIN(choose_support_, PRWB_CHOOSE_SUPPORT_WORKSPACE_BOUND(sizeof(real), m, count, n, d), measures, m, n);
      WITHIN(merge_points_, PRWB_MERGE_POINTS_WORKSPACE_BOUND(sizeof(real), count, d), measures);
      WITHIN(assign_, PRWB_ASSIGN_WORKSPACE_BOUND(sizeof(real), m, count, 3, n, d), measures, m, centers, 3);
      PRWB(cluster_settings) how;
      PRWB(default_cluster_settings)(&how, sizeof how, 1 + code / 3 % m, NULL);
      how.support_size = n, how.k = history ? k : 0;
      WITHIN(cluster_, PRWB_CLUSTER_WORKSPACE_BOUND(sizeof(real), m, count, how.clusters, n, d, how.k), measures, m, &how);
    }
    settings.restarts = 1;
    settings.eta_kind = PRWB_ETA_MEDIAN_COST;
    WITHIN(, PRWB_WORKSPACE_BOUND(sizeof(real), m, n, d, k, history + 1) + 6272, &problem, &settings);
  }
  return 1;
}
