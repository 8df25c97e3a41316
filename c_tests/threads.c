/* Two solvers on two threads, and one solver on a parallel-for written in C. */
#include <pthread.h>

#include "check.h"

typedef struct {
  const sample *data;
  const prwb_parallel *parallel;
  PRWB(report) report;
} job;

static void *run_job(void *argument) {
  job *own = argument;
  void *workspace;
  PRWB(settings) settings = default_settings();
  settings.threads = own->parallel ? 2 : 1;
  settings.max_iterations = 5;
  PRWB(solver) *solver = create(&own->data->problem, &settings, &workspace);
  OK(PRWB(set_parallel)(solver, own->parallel, NULL));
  own->report = solve(solver);
  free(workspace);
  return NULL;
}

typedef struct {
  size_t first, count;
  prwb_task task;
  void *tasks;
} half;

static void *run_half(void *argument) {
  const half *own = argument;
  for (size_t index = own->first; index < own->count; index += 2) own->task(own->tasks, index);
  return NULL;
}

static void on_two_threads(void *calls, size_t count, prwb_task task, void *tasks) {
  half even = {0, count, task, tasks}, odd = {1, count, task, tasks};
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, run_half, &odd) == 0);
  run_half(&even);
  CHECK(pthread_join(thread, NULL) == 0);
  ++*(int *)calls;
}

int main(void) {
  sample data[2] = {make_sample(160, 4), make_sample(131, 7)};
  int calls = 0;
  prwb_parallel parallel = {on_two_threads, &calls};
  job alone[2] = {{.data = &data[0]}, {.data = &data[1]}}, together[2] = {alone[0], alone[1]};
  job spread = {.data = &data[0], .parallel = &parallel};
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) run_job(&alone[i]);
  for (int i = 0; i < 2; i++) CHECK(pthread_create(&threads[i], NULL, run_job, &together[i]) == 0);
  for (int i = 0; i < 2; i++) {
    CHECK(pthread_join(threads[i], NULL) == 0);
    CHECK(!memcmp(&alone[i].report, &together[i].report, sizeof alone[i].report));
  }
  run_job(&spread);
  CHECK(calls > 0 && !memcmp(&spread.report, &alone[0].report, sizeof spread.report));
  free_sample(&data[0]), free_sample(&data[1]);
  return 0;
}
