/* Every level of this processor against scalar, at sizes that fill no vector. */
#include "check.h"

static real *plan_at(const sample *data, int32_t level, real *objective) {
  size_t length = data->measures[0].count * data->problem.support_size;
  real *plan = reals(length);
  void *workspace;
  PRWB(settings) settings = default_settings();
  settings.simd = level;
  settings.eta = (real)0.05;
  /* From the principal subspace: a search would let rounding choose among tied ones. */
  real start[17 * 7];
  size_t entries = data->problem.dimension * data->problem.k;
  settings.max_iterations = 0;
  PRWB(solver) *solver = create(&data->problem, &settings, &workspace);
  solve(solver);
  OK(PRWB(get_subspace)(solver, start, entries, &error));
  free(workspace);
  settings.max_iterations = 2;
  solver = create(&data->problem, &settings, &workspace);
  OK(PRWB(start_from)(solver, start, entries, NULL, 0, &error));
  *objective = solve(solver).objective;
  OK(PRWB(get_plan)(solver, 0, plan, length, &error));
  free(workspace);
  return plan;
}

int main(void) {
  static const size_t sizes[][3] = {{1, 2, 1}, {3, 5, 2}, {5, 9, 3}, {7, 17, 6}, {11, 7, 7}};
  double tolerance = PRECISION == 32 ? 1e-4 : 1e-10;
  for (int32_t level = PRWB_SIMD_SCALAR + 1; level <= PRWB_SIMD_SIMD128; level++) {
    if (!prwb_simd_is_available(level)) continue;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
      sample data = make_sample(sizes[i][0], sizes[i][1]);
      real expected_objective, objective;
      data.problem.k = sizes[i][2];
      real *expected = plan_at(&data, PRWB_SIMD_SCALAR, &expected_objective), *plan = plan_at(&data, level, &objective);
      NEAR(objective / expected_objective, 1, tolerance);
      for (size_t j = 0; j < 3 * sizes[i][0] * sizes[i][0]; j++) NEAR(plan[j], expected[j], tolerance);
      free(expected), free(plan), free_sample(&data);
    }
    printf("f%d, %s: agrees with scalar\n", PRECISION, prwb_simd_string(level));
  }
  return 0;
}
