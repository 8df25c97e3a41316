/* The fuzz target on seeded inputs. */
#include "fuzz/target.c"

int main(int count, char **arguments) {
  static uint8_t data[1024];
  uint64_t state = 1;
  for (long round = 0; round < (count > 1 ? atol(arguments[1]) : 3000); round++) {
    /* Bytes above 250 spoil a call, so most inputs have few of them. */
    for (size_t i = 0; i < sizeof data; i++) {
      state = state * 6364136223846793005u + 1442695040888963407u;
      data[i] = (uint8_t)((state >> 33) % (round % 4 == 0 || state >> 61 == 0 ? 256 : 251));
    }
    LLVMFuzzerTestOneInput(data, sizeof data);
  }
  return 0;
}
