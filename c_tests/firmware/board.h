/* The little that the firmware needs of a board. None of it uses a heap or a double. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

void board_print(const char *text);
void board_exit(int code) __attribute__((noreturn));

static inline void print_number(const char *label, uint32_t number, const char *unit) {
  char digits[11] = {0}, *first = digits + 10;
  do *--first = (char)('0' + number % 10);
  while (number /= 10);
  board_print(label);
  board_print(first);
  board_print(unit);
}

#define CHECK(condition)                                              \
  do {                                                                \
    if (!(condition)) {                                               \
      print_number(__FILE__ ":", __LINE__, ": " #condition "\n");     \
      board_exit(1);                                                  \
    }                                                                 \
  } while (0)

#endif
