/* A barycenter and a distance, on any board. */
#include "board.h"
#include "prwb.h"

int main(void) {
  static const float left[] = {-2, 1, 0, -2, -1, 0}, right[] = {2, 1, 0, 2, -1, 0}, support[] = {0, 1, 0, 0, -1, 0};
  static char workspace[PRWB_WORKSPACE_BOUND(sizeof(float), 2, 2, 3, 1, 8)];
  prwb_measure_f32 measures[] = {{left, NULL, 2, 3}, {right, NULL, 2, 3}};
  prwb_problem_f32 problem = {sizeof problem, measures, 2, support, 2, 3, 1, NULL, NULL, NULL, 0, 0};
  prwb_report_f32 report = {.struct_size = sizeof report};
  prwb_solver_f32 *solver;
  CHECK(!prwb_create_f32(&problem, NULL, workspace, sizeof workspace, &solver, NULL) && !prwb_solve_f32(solver, NULL, NULL, &report, NULL));
  print_number("barycenter ", (uint32_t)(report.objective + 0.5f), ", ");
  CHECK(!prwb_exact_distance_f32(measures, measures + 1, NULL, workspace, sizeof workspace, &report, NULL));
  print_number("distance ", (uint32_t)report.objective, "\n");
  return 0;
}
