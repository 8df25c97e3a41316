/* Linking the library leaves a program its own C library. */
#include <errno.h>

#include "check.h"

int main(void) {
  volatile double seven = 7, two = 2, negative = -1;
  CHECK(prwb_version()[0] != 0);
  NEAR(fmod(seven, two) + fma(seven, two, negative) + cbrt(seven + 1), 16, 1e-12);
  errno = 0;
  CHECK(isnan(sqrt(negative)) && errno == EDOM);
  return 0;
}
