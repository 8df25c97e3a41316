/* Points in columns, or among other channels, are read in place, and nothing between them is. */
#include "check.h"

enum { COUNT = 6, D = 3 };

/* A copy with these strides, in an array of exactly its extent whose other values are NaN. */
static real *spread(const real *points, size_t count, const size_t *strides) {
  size_t length = (count - 1) * strides[0] + (D - 1) * strides[1] + 1;
  real *made = reals(length);
  for (size_t at = 0; at < length; at++) made[at] = NAN;
  for (size_t at = 0; at < count * D; at++) made[at / D * strides[0] + at % D * strides[1]] = points[at];
  return made;
}

/* Each window of the strided points is at no distance from the same window of the plain ones. */
static void check_windows(const real *points, PRWB(measure) plain, const size_t *strides) {
  static char workspace[PRWB_EXACT_DISTANCE_WORKSPACE_BOUND(sizeof(real), COUNT, COUNT)];
  PRWB(report) report = {.struct_size = sizeof report};
  PRWB(measure) window;
  window.points = points, window.weights = plain.weights;
  for (plain.count = COUNT; plain.count > 1; plain.count--) {
    OK(PRWB(set_layout)(&window, plain.count, D, strides[0], strides[1], &error));
    REFUSED(PRWB(set_layout)(&window, SIZE_MAX, D, D, 1, &error), PRWB_ERR_SIZE_OVERFLOW, "strides:");
    OK(PRWB(exact_distance)(&window, &plain, NULL, workspace, sizeof workspace, &report, &error));
    CHECK(report.objective < 1e-6);
  }
}

static void check(const size_t *strides) {
  sample plain = make_sample(COUNT, D), data = make_sample(COUNT, D);
  real *first = spread(plain.measures[0].points, COUNT, strides), *support = spread(plain.points, 3 * COUNT, strides), read[3 * COUNT * D];
  void *workspace, *other;
  data.measures[0].points = first, data.problem.support = support;
  OK(PRWB(set_strides)(&data.measures[0], strides[0], strides[1], &error));
  check_windows(first, plain.measures[0], strides);
  data.problem.support_point_stride = strides[0], data.problem.support_coordinate_stride = strides[1];

  PRWB(solver) *solver = create(&data.problem, NULL, &workspace);
  NEAR(solve(solver).objective, solve(create(&plain.problem, NULL, &other)).objective, 1e-4);
  OK(PRWB(get_support)(solver, read, 3 * COUNT * D, &error));
  CHECK(!memcmp(read, plain.points, sizeof read));
  REFUSED(PRWB(set_strides)(&data.measures[1], SIZE_MAX, 1, &error), PRWB_ERR_SIZE_OVERFLOW, "strides:");
  free(first), free(support), free(workspace), free(other), free_sample(&plain), free_sample(&data);
}

int main(void) {
  static const size_t layouts[][2] = {{1, 3 * COUNT}, {D + 2, 1}, {2, 40}, {D, 1}};
  for (size_t at = 0; at < 4; at++) check(layouts[at]);
  return 0;
}
