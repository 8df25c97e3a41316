/* What the C tests share. Each is compiled twice: with PRECISION as 32 and as 64. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "precision.h"

static prwb_error error;

#define CHECK(condition)                                                                     \
  do {                                                                                       \
    if (!(condition)) {                                                                      \
      fprintf(stderr, "%s:%d: %s [%s]\n", __FILE__, __LINE__, #condition, error.message);    \
      exit(1);                                                                               \
    }                                                                                        \
  } while (0)
#define OK(call) CHECK((call) == PRWB_OK)
#define NEAR(actual, expected, tolerance) CHECK(fabs((double)(actual) - (expected)) <= (tolerance))
#define REFUSED(call, kind, start) \
  CHECK((call) == (kind) && error.status == (kind) && !strncmp(error.message, start, strlen(start)))

/* Exactly as many uninitialised bytes as asked for, so that valgrind sees any stray access. */
static inline void *allocate(size_t bytes) {
  void *memory = malloc(bytes);
  CHECK(memory != NULL);
  return memory;
}

static inline real *reals(size_t count) { return (real *)allocate(count * sizeof(real)); }

/* Two copies of one cloud, at -3 and +3 on the last axis, and a support with copies at -3, 0 and
 * +3. The barycenter is the middle copy, U is the last axis, and the objective is 9. */
typedef struct {
  real *points, *weights;
  PRWB(measure) *measures;
  PRWB(problem) problem;
} sample;

static inline sample make_sample(size_t count, size_t dimension) {
  sample made;
  size_t block = count * dimension;
  made.points = reals(3 * block);
  made.weights = reals(count);
  for (size_t i = 0; i < 3 * block; i++) {
    size_t copy = i / block, within = i % block;
    int last = within % dimension == dimension - 1;
    made.points[i] = (real)(last ? 3.0 * (double)copy - 3.0 : 0.3 * sin(1.0 + (double)(within * within)));
  }
  for (size_t i = 0; i < count; i++) made.weights[i] = (real)(1 + i % 3);
  made.measures = (PRWB(measure) *)allocate(2 * sizeof *made.measures);
  for (size_t l = 0; l < 2; l++) {
    PRWB(measure) measure = {made.points + 2 * l * block, made.weights, count, dimension};
    made.measures[l] = measure;
  }
  memset(&made.problem, 0, sizeof made.problem);
  made.problem.struct_size = sizeof made.problem;
  made.problem.measures = made.measures;
  made.problem.measure_count = 2;
  made.problem.support = made.points;
  made.problem.support_size = 3 * count;
  made.problem.dimension = dimension;
  made.problem.k = 1;
  return made;
}

static inline void free_sample(sample *made) {
  free(made->points);
  free(made->weights);
  free(made->measures);
}

static inline PRWB(settings) default_settings(void) {
  PRWB(settings) settings;
  OK(PRWB(default_settings)(&settings, sizeof settings, NULL));
  return settings;
}

/* A solver in a workspace of exactly the minimum size, which the caller frees. */
static inline PRWB(solver) *create(const PRWB(problem) *problem, const PRWB(settings) *settings, void **workspace) {
  size_t size;
  PRWB(solver) *solver;
  OK(PRWB(workspace_size)(problem, settings, &size, NULL, NULL));
  *workspace = allocate(size);
  OK(PRWB(create)(problem, settings, *workspace, size, &solver, NULL));
  return solver;
}

static inline PRWB(report) solve(PRWB(solver) *solver) {
  PRWB(report) report;
  report.struct_size = sizeof report;
  OK(PRWB(solve)(solver, NULL, NULL, &report, NULL));
  return report;
}

#endif
