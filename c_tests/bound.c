/* The compile-time bound is never below the real size, on 64 bits here and on 32 in the firmware. */
#include "bound.h"

#include "check.h"

int main(void) {
  CHECK(bound_holds());
  return 0;
}
