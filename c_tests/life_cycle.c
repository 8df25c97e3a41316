/* Every verb of the solver, on a problem whose answer is known. */
#include "check.h"

enum { COUNT = 5, D = 3, N = 3 * COUNT };

static void check_result(PRWB(solver) *solver, const sample *data) {
  real *weights = reals(N), *subspace = reals(D), *plan = reals(COUNT * N), *row = reals(N);
  real *mapped = reals(COUNT * D), *projected = reals(COUNT), *support = reals(N * D);
  double middle = 0, total = 0;
  OK(PRWB(get_weights)(solver, weights, N, &error));
  OK(PRWB(get_subspace)(solver, subspace, D, &error));
  OK(PRWB(get_support)(solver, support, N * D, &error));
  OK(PRWB(get_plan)(solver, 1, plan, COUNT * N, &error));
  OK(PRWB(get_plan_row)(solver, 1, 2, row, N, &error));
  OK(PRWB(map)(solver, 0, mapped, COUNT * D, &error));
  OK(PRWB(project)(solver, data->points, COUNT * D, projected, COUNT, &error));
  for (int j = 0; j < COUNT; j++) middle += weights[COUNT + j];
  for (int j = 0; j < N; j++) total += row[j];
  NEAR(middle, 1, 1e-3);
  NEAR(total, 3.0 / 9.0, 1e-5);
  NEAR(fabs(subspace[D - 1]), 1, 1e-3);
  NEAR(mapped[D - 1], 0, 1e-2);
  NEAR(fabs(projected[0]), 3, 2e-2);
  CHECK(!memcmp(row, plan + 2 * N, N * sizeof *row) && !memcmp(support, data->points, N * D * sizeof *row));
  free(weights), free(subspace), free(plan), free(row), free(mapped), free(projected), free(support);
}

static void every_method_and_level(const sample *data) {
  const int32_t methods[] = {PRWB_METHOD_AUTO, PRWB_METHOD_RBCD, PRWB_METHOD_RGA_IBP};
  PRWB(settings) settings = default_settings();
  CHECK(prwb_simd_is_available(prwb_simd_best()) && !strcmp(prwb_simd_string(PRWB_SIMD_SCALAR), "scalar"));
  for (settings.simd = PRWB_SIMD_SCALAR; settings.simd <= PRWB_SIMD_SIMD128; settings.simd++) {
    for (int i = 0; i < 3 && prwb_simd_is_available(settings.simd); i++) {
      void *workspace;
      settings.method = methods[i];
      PRWB(solver) *solver = create(&data->problem, &settings, &workspace);
      PRWB(report) report = solve(solver);
      CHECK(report.state == PRWB_STATE_CONVERGED && report.simd == settings.simd);
      NEAR(report.objective, 9, 2e-2);
      CHECK(report.lower_bound <= report.objective && report.lower_bound > 8);
      check_result(solver, data);
      free(workspace);
    }
  }
}

static int32_t stop_at_once(const PRWB(progress) *progress, void *calls) {
  ++*(int *)calls;
  return progress->passes > 0;
}

static void stepping_and_warm_starts(sample *data) {
  void *workspace;
  PRWB(solver) *solver = create(&data->problem, NULL, &workspace);
  PRWB(report) solved = solve(solver), report = solved;
  PRWB(progress) progress = {.struct_size = sizeof progress};
  real subspace[D], potentials[2 * N], point_potentials[COUNT];
  int32_t state = PRWB_STATE_RUNNING;
  int calls = 0;

  OK(PRWB(start_from)(solver, NULL, 0, NULL, 0, &error));
  OK(PRWB(solve)(solver, stop_at_once, &calls, &report, &error));
  CHECK(report.state == PRWB_STATE_CANCELLED && calls > 0 && report.passes == 1);
  while (state == PRWB_STATE_RUNNING) {
    OK(PRWB(step)(solver, &state, &error));
    OK(PRWB(get_report)(solver, &report, &error));
    CHECK(report.state == state && isfinite(report.objective));
  }
  CHECK(!memcmp(&report, &solved, sizeof report));
  OK(PRWB(get_recent)(solver, 0, &progress, &error));
  CHECK(progress.iterations == solved.iterations && progress.eta == solved.eta);

  OK(PRWB(get_subspace)(solver, subspace, D, &error));
  OK(PRWB(get_potentials)(solver, potentials, 2 * N, &error));
  OK(PRWB(get_point_potentials)(solver, 0, point_potentials, COUNT, &error));
  OK(PRWB(start_from)(solver, subspace, D, potentials, 2 * N, &error));
  CHECK(solve(solver).iterations == 0 && isfinite(point_potentials[COUNT - 1]));

  for (int i = 0; i < N * D; i++) data->points[i] *= 2;
  OK(PRWB(update)(solver, &data->problem, &error));
  NEAR(solve(solver).objective, 36, 1e-1);
  free(workspace);
}

static void accuracy_and_the_global_bound(const sample *data) {
  void *workspace, *other;
  size_t size;
  real bound, support[COUNT * D];
  PRWB(settings) settings = default_settings();
  settings.accuracy = (real)0.002;
  PRWB(solver) *solver = create(&data->problem, &settings, &workspace);
  PRWB(report) report = solve(solver);
  CHECK(report.state == PRWB_STATE_CONVERGED && report.objective - report.lower_bound <= 0.002 * 0.1);
  OK(PRWB(global_bound_workspace_size)(solver, &size, NULL, &error));
  OK(PRWB(global_bound)(solver, other = allocate(size), size, &bound, &error));
  NEAR(bound, 9, 2e-2);
  free(workspace), free(other);

  /* The usual value, once it is set, asks for the regularised problem. */
  settings.eta = (real)0.05;
  CHECK(solve(create(&data->problem, &settings, &workspace)).eta > 0.05 * 9);
  free(workspace);

  OK(PRWB(place_support_workspace_size)(data->measures, 2, COUNT, NULL, &size, &error));
  OK(PRWB(place_support)(data->measures, 2, NULL, NULL, 0, support, COUNT, other = allocate(size), size, &error));
  for (int j = 0; j < COUNT; j++) NEAR(support[j * D + D - 1], 0, 0.1);
  free(other);
}

int main(void) {
  sample data = make_sample(COUNT, D);
  real plan[] = {0.5, 0.25, 0, 0}, rows[] = {0.75, 0.25}, columns[] = {0.5, 0.5}, scratch[2];
  every_method_and_level(&data);
  accuracy_and_the_global_bound(&data);
  stepping_and_warm_starts(&data);
  OK(PRWB(round_plan)(plan, rows, 2, columns, 2, scratch, &error));
  CHECK(plan[3] == 0.25 && error.message[0] == 0);
  char version[32];
  snprintf(version, sizeof version, "%d.%d.%d", PRWB_VERSION_MAJOR, PRWB_VERSION_MINOR, PRWB_VERSION_PATCH);
  CHECK(!strcmp(version, PRWB_VERSION_STRING) && !strcmp(version, prwb_version()));
  free_sample(&data);
  return 0;
}
