/* Compares PRWB_WORKSPACE_BOUND with the real size, over a grid of sizes and settings. */
#include "prwb.h"

#define DEFINE_BOUND_CHECK(real, suffix)                                                          \
  static inline int bound_holds_##suffix(void) {                                                  \
    static const size_t sizes[] = {1, 2, 3, 17, 32, 129, 1000};                                   \
    static const real unread[1];                                                                  \
    prwb_measure_##suffix measures[17];                                                           \
    for (unsigned code = 0; code < 4 * 7 * 7 * 7 * 4 * 3; code++) {                               \
      size_t m = sizes[code % 4], n = sizes[code / 4 % 7], d = sizes[code / 28 % 7];              \
      size_t k = sizes[code / 196 % 7], variant = code / 1372, size;                              \
      prwb_problem_##suffix problem = {sizeof problem, measures, m, unread, n, d, k, 0, 0, 0};    \
      prwb_settings_##suffix settings;                                                            \
      if (k > d) continue;                                                                        \
      for (size_t l = 0; l < m; l++)                                                              \
        measures[l] = (prwb_measure_##suffix){unread, 0, sizes[(code + variant) % 7], d};         \
      prwb_default_settings_##suffix(&settings, sizeof settings, 0);                              \
      settings.method = (int32_t)(variant % 4);                                                   \
      settings.history = (variant / 4) * (variant / 4) * 8;                                         \
      if (variant % 4 == PRWB_METHOD_IBP || code % 5 == 0) problem.fixed_subspace = unread;       \
      if (code % 3 == 0) problem.support_weights = unread;                                        \
      if (prwb_workspace_size_##suffix(&problem, &settings, &size, 0, 0) != PRWB_OK) return 0;    \
      if (size > PRWB_WORKSPACE_BOUND(sizeof(real), m, n, d, k, settings.history)) return 0;      \
      settings.restarts = 1;                                                                      \
      settings.eta_kind = PRWB_ETA_MEDIAN_COST;                                                   \
      if (prwb_workspace_size_##suffix(&problem, &settings, &size, 0, 0) != PRWB_OK) return 0;    \
      if (size > PRWB_WORKSPACE_BOUND(sizeof(real), m, n, d, k, settings.history + 1) + 6272)     \
        return 0;                                                                                 \
    }                                                                                             \
    return 1;                                                                                     \
  }

DEFINE_BOUND_CHECK(float, f32)
DEFINE_BOUND_CHECK(double, f64)
