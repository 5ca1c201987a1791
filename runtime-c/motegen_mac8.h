/*
 * 16 x 16 -> 32-bit multiply-accumulates for AVR, whose compiler would call a library routine for each product. Other
 * cores get plain C with the same result.
 *
 * mg_mac16, mg_mac16_sum and mg_mac16_difference return sum + tap x, sum + tap (x + y) and sum + tap (x - y).
 * MG_DOT16 adds `count` such products to `sum`: taps from an MG_ROM table, and every `advance`-th sample from x on.
 * MG_DOT16_SUM and MG_DOT16_DIFFERENCE take y from `mirror`, walking back.
 */
#ifndef MOTEGEN_MAC8_H
#define MOTEGEN_MAC8_H

#include "motegen.h"

#if defined(__GNUC__) && defined(__AVR_HAVE_MUL__) && defined(__AVR_HAVE_LPMX__)
/* The two byte products with the low byte of x. mulsu leaves the sign of its product in the carry. */
#define MG_AVR_LOW_BYTE \
    "mul %A[t], %A[v]   \n add %A[s], r0 \n adc %B[s], r1 \n adc %C[s], %[zero] \n adc %D[s], %[zero] \n" \
    "mulsu %B[t], %A[v] \n sbc %D[s], %[zero] \n add %B[s], r0 \n adc %C[s], r1 \n adc %D[s], %[zero] \n"

#define MG_AVR_PRODUCT MG_AVR_LOW_BYTE \
    "mulsu %B[v], %A[t] \n sbc %D[s], %[zero] \n add %B[s], r0 \n adc %C[s], r1 \n adc %D[s], %[zero] \n" \
    "muls %B[t], %B[v]  \n add %C[s], r0 \n adc %D[s], r1 \n"

/* A sum of two samples has 17 bits: 16 unsigned ones, and a sign worth -65536 in the S flag. */
#define MG_AVR_PRODUCT_17 \
    "brge 2f \n sub %C[s], %A[t] \n sbc %D[s], %B[t] \n 2: \n" MG_AVR_LOW_BYTE \
    "mul %A[t], %B[v]   \n add %B[s], r0 \n adc %C[s], r1 \n adc %D[s], %[zero] \n" \
    "mulsu %B[t], %B[v] \n add %C[s], r0 \n adc %D[s], r1 \n"

#define MG_AVR_SUM "add %A[v], %A[w] \n adc %B[v], %B[w] \n" MG_AVR_PRODUCT_17
#define MG_AVR_DIFFERENCE "sub %A[v], %A[w] \n sbc %B[v], %B[w] \n" MG_AVR_PRODUCT_17
#define MG_AVR_INLINE static inline __attribute__((always_inline))

MG_AVR_INLINE int32_t mg_mac16(int32_t sum, int16_t tap, int16_t x)
{
    __asm__(MG_AVR_PRODUCT "clr r1" : [s] "+&r"(sum) : [t] "a"(tap), [v] "a"(x), [zero] "r"((uint8_t)0));
    return sum;
}

MG_AVR_INLINE int32_t mg_mac16_sum(int32_t sum, int16_t tap, int16_t x, int16_t y)
{
    __asm__(MG_AVR_SUM "clr r1" : [s] "+&r"(sum), [v] "+&a"(x) : [t] "a"(tap), [w] "r"(y), [zero] "r"((uint8_t)0));
    return sum;
}

MG_AVR_INLINE int32_t mg_mac16_difference(int32_t sum, int16_t tap, int16_t x, int16_t y)
{
    __asm__(MG_AVR_DIFFERENCE "clr r1" : [s] "+&r"(sum), [v] "+&a"(x) : [t] "a"(tap), [w] "r"(y), [zero] "r"((uint8_t)0));
    return sum;
}

#define MG_AVR_NEXT \
    "lpm %A[t], Z+ \n lpm %B[t], Z+ \n ld %A[v], X+ \n ld %B[v], X+ \n .if %[gap] \n adiw r26, %[gap] \n .endif \n"

/*
 * Z walks the table and X the samples, one or two products to a round. No operand may be in Y, which `setup` and
 * `cleanup` can borrow.
 */
#define MG_AVR_LOOP(sum, taps, x, far, count, advance, unroll, setup, product, cleanup) \
    do { \
        const int16_t *mg_taps = (taps), *mg_x = (x); \
        uint16_t mg_left = (count) / (unroll); \
        int16_t mg_tap, mg_v, mg_w = (int16_t)(uintptr_t)(far); \
        __asm__ volatile(setup \
            "1: " MG_AVR_NEXT product ".if %[copies] > 1 \n" MG_AVR_NEXT product ".endif \n" \
            "subi %A[left], 1 \n .if %[rounds] > 255 \n sbci %B[left], 0 \n .endif \n brne 1b \n clr r1 \n" cleanup \
            : [s] "+&l"(sum), "+&z"(mg_taps), "+&x"(mg_x), [left] "+&a"(mg_left), [t] "=&a"(mg_tap), [v] "=&a"(mg_v), \
              [w] "+&l"(mg_w) \
            : [zero] "l"((uint8_t)0), [gap] "n"(2 * (advance) - 2), [copies] "n"(unroll), [rounds] "n"((count) / (unroll)) \
            : "memory"); \
    } while (0)

#define MG_AVR_FOLDED_LOOP(sum, taps, x, mirror, count, advance, product) \
    MG_AVR_LOOP(sum, taps, x, (mirror) + 1, count, advance, 1, "push r28 \n push r29 \n movw r28, %A[w] \n", \
        "ld %B[w], -Y \n ld %A[w], -Y \n .if %[gap] \n sbiw r28, %[gap] \n .endif \n" product, "pop r29 \n pop r28")

#define MG_DOT16(sum, taps, x, count, advance) \
    MG_AVR_LOOP(sum, taps, x, 0, count, advance, 2 - (count) % 2, "", MG_AVR_PRODUCT, "")
#define MG_DOT16_SUM(sum, taps, x, mirror, count, advance) \
    MG_AVR_FOLDED_LOOP(sum, taps, x, mirror, count, advance, MG_AVR_SUM)
#define MG_DOT16_DIFFERENCE(sum, taps, x, mirror, count, advance) \
    MG_AVR_FOLDED_LOOP(sum, taps, x, mirror, count, advance, MG_AVR_DIFFERENCE)
#else
static inline int32_t mg_mac16(int32_t sum, int16_t tap, int16_t x) { return sum + (int32_t)tap * x; }
static inline int32_t mg_mac16_sum(int32_t sum, int16_t tap, int16_t x, int16_t y) { return sum + tap * ((int32_t)x + y); }
static inline int32_t mg_mac16_difference(int32_t sum, int16_t tap, int16_t x, int16_t y) { return sum + tap * ((int32_t)x - y); }

#define MG_DOT16_OF(sum, taps, count, sample) \
    do { \
        for (int mg_k = 0; mg_k < (count); mg_k++) { \
            (sum) += mg_rom_i16(&(taps)[mg_k]) * (sample); \
        } \
    } while (0)

#define MG_DOT16(sum, taps, x, count, advance) MG_DOT16_OF(sum, taps, count, (int32_t)(x)[mg_k * (advance)])
#define MG_DOT16_SUM(sum, taps, x, mirror, count, advance) \
    MG_DOT16_OF(sum, taps, count, (int32_t)(x)[mg_k * (advance)] + (mirror)[-mg_k * (advance)])
#define MG_DOT16_DIFFERENCE(sum, taps, x, mirror, count, advance) \
    MG_DOT16_OF(sum, taps, count, (int32_t)(x)[mg_k * (advance)] - (mirror)[-mg_k * (advance)])
#endif

#endif
