// The header is clean C++11, and its functions link with C names.
#include "check.h"

int main() {
  sample data = make_sample(5, 3);
  void *workspace;
  PRWB(settings) settings = default_settings();
  settings.method = PRWB_METHOD_RBCD;
  NEAR(solve(create(&data.problem, &settings, &workspace)).objective, 9, 2e-2);
  free(workspace);
  free_sample(&data);
}
