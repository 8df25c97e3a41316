/* Programs that are already built depend on these offsets and values, so none may ever change. A
 * struct that begins with its size may grow at its end, and an older, shorter one must keep working. */
#include "check.h"

enum { W = sizeof(size_t), R = sizeof(real) };

#define AT(type, field, offset) CHECK(offsetof(PRWB(type), field) == (offset))

static void offsets(void) {
  AT(measure, points, 0); AT(measure, weights, W); AT(measure, count, 2 * W); AT(measure, dimension, 3 * W);
  CHECK(sizeof(PRWB(measure)) == 4 * W && sizeof(prwb_parallel) == 2 * W && offsetof(prwb_parallel, context) == W);
  CHECK(offsetof(prwb_error, index) == W && offsetof(prwb_error, expected) == 2 * W && offsetof(prwb_error, status) == 3 * W);
  CHECK(offsetof(prwb_error, message) == 3 * W + 4 && sizeof(prwb_error) == 3 * W + 128);

  AT(problem, measures, W); AT(problem, measure_count, 2 * W); AT(problem, support, 3 * W);
  AT(problem, support_size, 4 * W); AT(problem, dimension, 5 * W); AT(problem, k, 6 * W);
  AT(problem, measure_weights, 7 * W); AT(problem, fixed_subspace, 8 * W); AT(problem, support_weights, 9 * W);
  AT(problem, support_point_stride, 10 * W); AT(problem, support_coordinate_stride, 11 * W);

  AT(settings, max_iterations, W); AT(settings, history, 2 * W); AT(settings, restarts, 3 * W);
  AT(settings, threads, 4 * W); AT(settings, max_rounds, 5 * W); AT(settings, seed, 6 * W);
  AT(settings, eta, 6 * W + 8); AT(settings, step, 6 * W + 8 + R); AT(settings, tolerance, 6 * W + 8 + 2 * R);
  AT(settings, round_tolerance, 6 * W + 8 + 3 * R); AT(settings, method, 6 * W + 8 + 4 * R);
  AT(settings, eta_kind, 6 * W + 12 + 4 * R); AT(settings, stopping, 6 * W + 16 + 4 * R); AT(settings, simd, 6 * W + 20 + 4 * R);
  AT(settings, accuracy, 6 * W + 24 + 4 * R);

  AT(report, iterations, W); AT(report, passes, 2 * W); AT(report, rounds, 3 * W); AT(report, objective, 4 * W);
  AT(report, lower_bound, 4 * W + R); AT(report, marginal_residual, 4 * W + 2 * R);
  AT(report, gradient_residual, 4 * W + 3 * R); AT(report, gradient_norm, 4 * W + 4 * R);
  AT(report, eta, 4 * W + 5 * R); AT(report, state, 4 * W + 6 * R); AT(report, simd, 4 * W + 6 * R + 4);
  AT(report, nodes, 4 * W + 6 * R + 8);

  AT(progress, iterations, W); AT(progress, passes, 2 * W); AT(progress, rounds, 3 * W); AT(progress, eta, 4 * W);
  AT(progress, dual_value, 4 * W + R); AT(progress, marginal_residual, 4 * W + 2 * R); AT(progress, gradient_residual, 4 * W + 3 * R);

  AT(cluster_settings, clusters, W); AT(cluster_settings, support_size, 2 * W); AT(cluster_settings, k, 3 * W);
  AT(cluster_settings, max_iterations, 4 * W); AT(cluster_settings, restarts, 5 * W); AT(cluster_settings, threads, 6 * W);
  AT(cluster_settings, seed, 7 * W); AT(cluster_settings, start, 7 * W + 8); AT(cluster_settings, simd, 7 * W + 12);
  AT(cluster_settings, eta_kind, 7 * W + 16); AT(cluster_settings, eta, 7 * W + 16 + R);
  AT(cluster_settings, start_centers, 7 * W + 16 + 2 * R); AT(cluster_settings, start_center_weights, 8 * W + 16 + 2 * R);

  AT(distance_outputs, subspace, W); AT(distance_outputs, plan, 2 * W); AT(distance_outputs, map, 3 * W);
  AT(distance_outputs, x_potentials, 4 * W); AT(distance_outputs, y_potentials, 5 * W);
  AT(distance_outputs, x_gradient, 6 * W); AT(distance_outputs, y_gradient, 7 * W);
  AT(distance_outputs, contributions, 8 * W); AT(distance_outputs, entries, 9 * W);
  AT(distance_outputs, entry_capacity, 10 * W); AT(distance_outputs, entry_count, 11 * W);
  AT(entry, row, 0); AT(entry, column, 4); AT(entry, mass, 8);
  AT(two_sample_report, pvalue, W); AT(two_sample_report, statistic, W + R); AT(two_sample_report, state, W + 2 * R);
  AT(two_sample_report, autocorrelation, W + 3 * R);

  AT(cluster_progress, start, W); AT(cluster_progress, iterations, 2 * W); AT(cluster_progress, changes, 3 * W);
  AT(cluster_progress, labels, 4 * W); AT(cluster_progress, objective, 5 * W);
  AT(cluster_report, iterations, W); AT(cluster_report, state, 2 * W); AT(cluster_report, objective, 2 * W + R);
  AT(cluster_report, clusters, 2 * W + 2 * R);
}

#define COUNTS_UP(first, ...)                                                                   \
  do {                                                                                          \
    const int values[] = {__VA_ARGS__};                                                         \
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) CHECK(values[i] == first + (int)i); \
  } while (0)

static void values(void) {
  COUNTS_UP(0, PRWB_OK, PRWB_ERR_NULL_POINTER, PRWB_ERR_EMPTY, PRWB_ERR_MISMATCH, PRWB_ERR_BAD_K, PRWB_ERR_NOT_FINITE,
            PRWB_ERR_NEGATIVE_WEIGHT, PRWB_ERR_ZERO_WEIGHTS, PRWB_ERR_TOO_LARGE, PRWB_ERR_BAD_ETA, PRWB_ERR_BAD_STEP,
            PRWB_ERR_BAD_TOLERANCE, PRWB_ERR_UNKNOWN_VALUE, PRWB_ERR_RANK_DEFICIENT, PRWB_ERR_WORKSPACE_TOO_SMALL,
            PRWB_ERR_SIZE_OVERFLOW, PRWB_ERR_OUT_OF_RANGE, PRWB_ERR_UNSUPPORTED, PRWB_ERR_BAD_STRUCT_SIZE,
            PRWB_ERR_BAD_POINTER, PRWB_ERR_NOT_COVARIANCE);
  COUNTS_UP(0, PRWB_SIMD_BEST, PRWB_SIMD_SCALAR, PRWB_SIMD_SSE2, PRWB_SIMD_AVX2, PRWB_SIMD_AVX512, PRWB_SIMD_NEON, PRWB_SIMD_SIMD128);
  COUNTS_UP(0, PRWB_STATE_RUNNING, PRWB_STATE_CONVERGED, PRWB_STATE_ITERATION_LIMIT, PRWB_STATE_PRECISION_LIMIT, PRWB_STATE_CANCELLED);
  COUNTS_UP(0, PRWB_METHOD_AUTO, PRWB_METHOD_IBP, PRWB_METHOD_RBCD, PRWB_METHOD_RGA_IBP);
  COUNTS_UP(0, PRWB_ETA_MEAN_COST, PRWB_ETA_MEDIAN_COST, PRWB_ETA_ABSOLUTE);
  COUNTS_UP(0, PRWB_STOPPING_RELATIVE, PRWB_STOPPING_ABSOLUTE);
  COUNTS_UP(0, PRWB_CLUSTER_START_MEANS, PRWB_CLUSTER_START_RANDOM);
}

/* A heap copy of the first `size` bytes of a struct, which says that it is that long. */
static void *cut_short(const void *whole, size_t size) {
  void *part = memcpy(allocate(size), whole, size);
  return memcpy(part, &size, sizeof size);
}

static void older_callers(void) {
  sample data = make_sample(5, 3);
  PRWB(settings) settings = default_settings();
  void *workspace, *other;
  PRWB(report) expected = solve(create(&data.problem, &settings, &workspace));
  PRWB(problem) *old_problem = cut_short(&data.problem, offsetof(PRWB(problem), measure_weights));
  PRWB(settings) *old_settings = cut_short(&settings, offsetof(PRWB(settings), step));
  size_t report_size = offsetof(PRWB(report), lower_bound);
  PRWB(report) *old_report = cut_short(&expected, report_size), *wanted = cut_short(&expected, report_size);

  OK(PRWB(default_settings)(old_settings, offsetof(PRWB(settings), step), &error));
  memset((char *)old_report + W, 0, report_size - W);
  OK(PRWB(solve)(create(old_problem, old_settings, &other), NULL, NULL, old_report, &error));
  CHECK(!memcmp(old_report, wanted, report_size));
  free(old_problem), free(old_settings), free(old_report), free(wanted), free(workspace), free(other), free_sample(&data);
}

int main(void) {
  offsets();
  values();
  older_callers();
  return 0;
}
