/* Start-up for QEMU's mps2-an386, a Cortex-M4F. Newlib's semihosting does the rest. */
#include <stdint.h>

void _start(void);

static void reset(void) {
  *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* The FPU is off after a reset. */
  __asm__ volatile("dsb\n\tisb");
  _start();
}

__attribute__((section(".vectors"))) const struct {
  uintptr_t stack;
  void (*reset)(void);
} vectors = {0x20400000, reset};
