/* The products of second-order sections on 8-bit cores. They give the bits of those in motegen_iir.h. */
#ifndef MOTEGEN_IIR8_H
#define MOTEGEN_IIR8_H

#include "motegen_iir.h"
#include "motegen_mac8.h"

#if defined(MG_AVR_INLINE)
/* sum + c x. What c has beyond 16 bits only reaches the high half. */
MG_AVR_INLINE uint32_t mg_iir8_sum32(uint32_t sum, int32_t c, int16_t x)
{
    union { uint32_t whole; uint16_t half[2]; } total;

    total.whole = __builtin_constant_p(c) && (int16_t)c == 0 ? sum : (uint32_t)mg_mac16((int32_t)sum, (int16_t)c, x);
    total.half[1] += (uint16_t)(((uint32_t)c + 0x8000u) >> 16) * (uint16_t)x;
    return total.whole;
}

/* Adds the product of byte i of c and byte j of x to three bytes of h. */
#define MG_IIR8_BYTES(i, j, low, middle, top) \
    "mul %" #i "[c], %" #j "[x] \n add %" #low "[h], r0 \n adc %" #middle "[h], r1 \n adc %" #top "[h], %[zero] \n"

/* The high half of c x. The unsigned product is summed column by column; each finished low byte makes room for a high one. */
static MG_NOINLINE __attribute__((unused)) uint32_t mg_iir8_high(int32_t c, int32_t x)
{
    uint32_t high;

    __asm__("mul %A[c], %A[x] \n mov %B[h], r1 \n clr %C[h] \n"
            "clr %D[h] \n" MG_IIR8_BYTES(A, B, B, C, D) MG_IIR8_BYTES(B, A, B, C, D)
            "clr %A[h] \n" MG_IIR8_BYTES(A, C, C, D, A) MG_IIR8_BYTES(B, B, C, D, A)
            MG_IIR8_BYTES(C, A, C, D, A)
            "clr %B[h] \n" MG_IIR8_BYTES(A, D, D, A, B) MG_IIR8_BYTES(B, C, D, A, B)
            MG_IIR8_BYTES(C, B, D, A, B) MG_IIR8_BYTES(D, A, D, A, B)
            "clr %C[h] \n" MG_IIR8_BYTES(B, D, A, B, C) MG_IIR8_BYTES(C, C, A, B, C)
            MG_IIR8_BYTES(D, B, A, B, C)
            "clr %D[h] \n" MG_IIR8_BYTES(C, D, B, C, D) MG_IIR8_BYTES(D, C, B, C, D)
            "mul %D[c], %D[x] \n add %C[h], r0 \n adc %D[h], r1 \n clr r1"
            : [h] "=&r"(high) : [c] "r"(c), [x] "r"(x), [zero] "r"((uint8_t)0));
    if (c < 0) {
        high -= (uint32_t)x;
    }
    if (x < 0) {
        high -= (uint32_t)c;
    }
    return high;
}
#else
static inline uint32_t mg_iir8_sum32(uint32_t sum, int32_t c, int16_t x) { return mg_iir_sum32(sum, c, x); }
static inline uint32_t mg_iir8_high(int32_t c, int32_t x) { return mg_iir_high(c, x); }
#endif

static inline uint32_t mg_iir8_high32(uint32_t sum, int32_t c, int32_t x) { return sum + mg_iir8_high(c, x); }

#endif
