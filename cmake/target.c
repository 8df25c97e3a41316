/* Never compiles. Its error lists the Rust targets whose code suits this compiler, the best first.
   One that ends in +CPU is built for the FPU of that core. */
#if defined(__arm__) && (__ARM_FP & 4)
#define FPU __ARM_FP
#error PRWB_HAS_FPU
#endif

#if defined(__ARM_BIG_ENDIAN) || defined(__ARMEB__)
#error PRWB_TARGETS= PRWB_CORE=big-endian-Arm
#elif defined(__ARM_PCS_VFP) && !FPU
#error PRWB_TARGETS= PRWB_CORE=Arm-with-the-hard-float-ABI-but-no-FPU
#elif defined(__ARM_ARCH_6M__)
#error PRWB_TARGETS=thumbv6m-none-eabi
#elif defined(__ARM_ARCH_8M_BASE__)
#error PRWB_TARGETS=thumbv8m.base-none-eabi,thumbv6m-none-eabi
#elif defined(__ARM_ARCH_7M__)
#error PRWB_TARGETS=thumbv7m-none-eabi
#elif defined(__ARM_ARCH_7EM__) && defined(__ARM_PCS_VFP) && (FPU & 8)
#error PRWB_TARGETS=thumbv7em-none-eabihf+cortex-m7,thumbv7em-none-eabihf
#elif defined(__ARM_ARCH_7EM__) && defined(__ARM_PCS_VFP)
#error PRWB_TARGETS=thumbv7em-none-eabihf
#elif defined(__ARM_ARCH_7EM__) && (FPU & 8)
#error PRWB_TARGETS=thumbv7em-none-eabi+cortex-m7,thumbv7em-none-eabi+cortex-m4,thumbv7em-none-eabi,thumbv7m-none-eabi
#elif defined(__ARM_ARCH_7EM__) && FPU
#error PRWB_TARGETS=thumbv7em-none-eabi+cortex-m4,thumbv7em-none-eabi,thumbv7m-none-eabi
#elif defined(__ARM_ARCH_7EM__)
#error PRWB_TARGETS=thumbv7em-none-eabi,thumbv7m-none-eabi
#elif (defined(__ARM_ARCH_8M_MAIN__) || defined(__ARM_ARCH_8_1M_MAIN__)) && defined(__ARM_PCS_VFP)
#error PRWB_TARGETS=thumbv8m.main-none-eabihf
#elif (defined(__ARM_ARCH_8M_MAIN__) || defined(__ARM_ARCH_8_1M_MAIN__)) && FPU && defined(__ARM_FEATURE_DSP)
#error PRWB_TARGETS=thumbv8m.main-none-eabi+cortex-m33,thumbv7em-none-eabi+cortex-m4,thumbv8m.main-none-eabi,thumbv7m-none-eabi
#elif defined(__ARM_ARCH_8M_MAIN__) || defined(__ARM_ARCH_8_1M_MAIN__)
#error PRWB_TARGETS=thumbv8m.main-none-eabi,thumbv7m-none-eabi
#elif defined(__arm__)
#error PRWB_TARGETS= PRWB_CORE=Arm-but-not-Cortex-M

#elif defined(__riscv) && (__riscv_xlen != 32 || defined(__riscv_32e) || defined(__linux__))
#error PRWB_TARGETS= PRWB_CORE=RISC-V-but-not-bare-RV32I
#elif defined(__riscv) && !(defined(__riscv_mul) && defined(__riscv_compressed))
#error PRWB_TARGETS= PRWB_CORE=RV32-without-M-or-C
#elif defined(__riscv_float_abi_double)
#error PRWB_TARGETS= PRWB_CORE=RV32-with-the-double-float-ABI
#elif defined(__riscv_float_abi_single)
#error PRWB_TARGETS=riscv32imafc-unknown-none-elf
#elif defined(__riscv_atomic)
#error PRWB_TARGETS=riscv32imac-unknown-none-elf,riscv32imc-unknown-none-elf
#elif defined(__riscv)
#error PRWB_TARGETS=riscv32imc-unknown-none-elf

#elif defined(__APPLE__) && defined(__aarch64__)
#error PRWB_TARGETS=aarch64-apple-darwin
#elif defined(__APPLE__) && defined(__x86_64__)
#error PRWB_TARGETS=x86_64-apple-darwin
#elif defined(__MINGW64__) && defined(__x86_64__)
#error PRWB_TARGETS=x86_64-pc-windows-gnu
#elif defined(_MSC_VER) && defined(_M_X64)
#error PRWB_TARGETS=x86_64-pc-windows-msvc
#elif defined(__linux__) && defined(__x86_64__) && !defined(__ILP32__)
#error PRWB_TARGETS=x86_64-unknown-linux-gnu
#elif defined(__linux__) && defined(__i386__)
#error PRWB_TARGETS=i686-unknown-linux-gnu
#elif defined(__linux__) && defined(__aarch64__)
#error PRWB_TARGETS=aarch64-unknown-linux-gnu
#elif defined(__aarch64__)
#error PRWB_TARGETS=aarch64-unknown-none
#else
#error PRWB_TARGETS= PRWB_CORE=an-unknown-processor
#endif
