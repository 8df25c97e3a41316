/* The fuzz target on seeded inputs, and on those that once found a fault. */
#define _POSIX_C_SOURCE 200809L
#include <glob.h>

#include "fuzz/target.c"

int main(int count, char **arguments) {
  static uint8_t data[4096];
  uint64_t state = 1;
  glob_t findings;
  CHECK(glob("c_tests/fuzz/findings/*", 0, NULL, &findings) == 0);
  for (size_t i = 0; i < findings.gl_pathc; i++) {
    FILE *file = fopen(findings.gl_pathv[i], "rb");
    CHECK(file != NULL);
    LLVMFuzzerTestOneInput(data, fread(data, 1, sizeof data, file));
    fclose(file);
  }
  globfree(&findings);
  for (long round = 0; round < (count > 1 ? atol(arguments[1]) : 3000); round++) {
    /* Bytes above 250 spoil a call, so most inputs have few of them. */
    for (size_t i = 0; i < 1024; i++) {
      state = state * 6364136223846793005u + 1442695040888963407u;
      data[i] = (uint8_t)((state >> 33) % (round % 4 == 0 || state >> 61 == 0 ? 256 : 251));
    }
    LLVMFuzzerTestOneInput(data, 1024);
  }
  return 0;
}
