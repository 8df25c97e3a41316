/* For boards whose C library brings its own start-up: picolibc on RISC-V, and Linux. */
#include <stdio.h>
#include <stdlib.h>

#include "../board.h"

void board_print(const char *text) { fputs(text, stdout); }

void board_exit(int code) { exit(code); }
