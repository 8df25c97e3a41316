/* Names for the precision that a test is compiled in: PRECISION is 32 or 64. */
#ifndef PRECISION_H
#define PRECISION_H

#include "prwb.h"

#if PRECISION == 32
typedef float real;
#define PRWB(name) prwb_##name##_f32
#define OTHER(name) prwb_##name##_f64
#else
typedef double real;
#define PRWB(name) prwb_##name##_f64
#define OTHER(name) prwb_##name##_f32
#endif

#endif
