/* Each method at each level against tests/vectors/solved.json, and sizes on this address width. */
#include "../bound.h"
#include "../precision.h"
#include "board.h"
#include "data.h"

static const struct solved {
  PRWB(problem) problem;
  const real *start, *weights, *projector;
  real eta, objective;
} cases[] = SOLVED_CASES;

static char workspace[PRWB_WORKSPACE_BOUND(sizeof(real), 4, 19, 8, 3, 8)];
static const real TOLERANCE = (real)(PRECISION == 32 ? 1e-3 : 1e-6);

static int near(real actual, real expected) { return actual - expected <= TOLERANCE && expected - actual <= TOLERANCE; }

static void check(const struct solved *expected, int32_t method, int32_t level) {
  size_t n = expected->problem.support_size, d = expected->problem.dimension, k = expected->problem.k;
  PRWB(report) report = {.struct_size = sizeof report};
  PRWB(settings) settings;
  PRWB(solver) *solver;
  real weights[19], subspace[8 * 3];
  CHECK(!PRWB(default_settings)(&settings, sizeof settings, NULL));
  settings.method = method;
  settings.simd = level;
  settings.eta_kind = PRWB_ETA_ABSOLUTE;
  settings.eta = expected->eta;
  settings.tolerance = (real)(PRECISION == 32 ? 1e-5 : 1e-10);
  CHECK(!PRWB(create)(&expected->problem, &settings, workspace, sizeof workspace, &solver, NULL));
  CHECK(!PRWB(start_from)(solver, expected->start, d * k, NULL, 0, NULL));
  CHECK(!PRWB(solve)(solver, NULL, NULL, &report, NULL));
  CHECK(!PRWB(get_weights)(solver, weights, n, NULL) && !PRWB(get_subspace)(solver, subspace, d * k, NULL));
  CHECK(report.state == PRWB_STATE_CONVERGED && report.simd == level);

  /* Auto's path from this one start leads to another maximum, which is higher. */
  if (method == PRWB_METHOD_AUTO && k == 3) {
    CHECK(near(report.objective / (real)13.530941988, 1));
    return;
  }
  CHECK(near(report.objective / expected->objective, 1));
  for (size_t j = 0; j < n; j++) CHECK(near(weights[j], expected->weights[j]));
  for (size_t entry = 0; entry < d * d; entry++) {
    real sum = 0;
    for (size_t c = 0; c < k; c++) sum += subspace[entry / d * k + c] * subspace[entry % d * k + c];
    CHECK(near(sum, expected->projector[entry]));
  }
}

/* Products of sizes that wrap around to something small in 32 bits. */
static void check_overflow(void) {
  static const size_t sizes[][3] = {{1 << 16, 1 << 16, 1}, {1 << 28, 1, 1}, {1, 1 << 16, (1 << 16) - 1}};
  for (size_t i = 0; i < 3; i++) {
    size_t n = sizes[i][0], d = sizes[i][1], size = 0;
    PRWB(measure) measure = {cases[0].start, NULL, 1, d};
    PRWB(problem) problem = {sizeof problem, &measure, 1, cases[0].start, n, d, sizes[i][2], NULL, NULL, NULL, 0, 0};
    prwb_status status = PRWB(workspace_size)(&problem, NULL, &size, NULL, NULL);
    CHECK(sizeof(size_t) == 4 ? status == PRWB_ERR_SIZE_OVERFLOW && size == 0 : status == PRWB_OK && size > n);
  }
}

int main(void) {
  static const int32_t methods[] = {PRWB_METHOD_AUTO, PRWB_METHOD_RBCD, PRWB_METHOD_RGA_IBP};
  for (int32_t level = PRWB_SIMD_SCALAR; level <= PRWB_SIMD_SIMD128; level++) {
    if (!prwb_simd_is_available(level)) continue;
    for (size_t i = 0; i < 3 * sizeof cases / sizeof *cases; i++) check(&cases[i / 3], methods[i % 3], level);
    print_number("f", PRECISION, ", ");
    board_print(prwb_simd_string(level));
    board_print(": Auto, RBCD and RGA-IBP give the expected values\n");
  }
  check_overflow();
  CHECK(bound_holds());
  return 0;
}
