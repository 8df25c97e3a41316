/* Start-up and semihosting for any Cortex-M. */
#include <string.h>

#include "../board.h"

extern char data_start[], data_end[], data_load[], bss_end[], stack_top[];
int main(void);

static void semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char *text) { semihost(0x04, text); }

void board_exit(int code) {
  for (;;) semihost(0x18, (const void *)(code == 0 ? 0x20026 : 0x20023));
}

void reset(void) {
#ifdef __ARM_FP
  *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* The FPU is off after a reset. */
  __asm__ volatile("dsb\n\tisb");
#endif
  memcpy(data_start, data_load, (size_t)(data_end - data_start));
  memset(data_end, 0, (size_t)(bss_end - data_end));
  board_exit(main());
}

static void fault(void) {
  board_print("fault\n");
  board_exit(1);
}

__attribute__((section(".vectors"), used)) static const struct {
  char *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
