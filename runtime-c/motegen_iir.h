/* The products of second-order sections. Sums are unsigned, so that they may wrap. Every form gives the same bits. */
#ifndef MOTEGEN_IIR_H
#define MOTEGEN_IIR_H

#include "motegen_mac.h"

#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 8
#define MG_IIR_UNROLL _Pragma("GCC unroll 2")
#else
#define MG_IIR_UNROLL
#endif

/* Like MG_PIN, in a register that every instruction can use. */
#if defined(__GNUC__) && defined(__AVR__)
#define MG_IIR_PIN_POINTER(pointer) __asm__ volatile("" : "+b"(pointer))
#elif defined(__GNUC__) && defined(__thumb__) && !defined(__thumb2__)
#define MG_IIR_PIN_POINTER(pointer) __asm__ volatile("" : "+l"(pointer))
#else
#define MG_IIR_PIN_POINTER(pointer) MG_PIN(pointer)
#endif

/* Keeps a coefficient in a register, where the compiler would turn its products into strings of shifts. */
static inline int32_t mg_iir_held(int32_t coefficient)
{
#if defined(__GNUC__) && defined(__thumb__) && !defined(__thumb2__)
    __asm__ volatile("" : "+l"(coefficient));
#else
    MG_PIN(coefficient);
#endif
    return coefficient;
}

/* mg_clamp32 for a value that is nearly always in range, in the form that takes this core least. */
static inline int32_t mg_iir_clamp(int32_t value, int32_t min, int32_t max)
{
#if defined(__thumb2__)
    if (MG_RARELY((uint32_t)value - (uint32_t)min > (uint32_t)max - (uint32_t)min)) {
        MG_PIN(value);
        return value < min ? min : max;
    }
    return value;
#else
    return mg_clamp32(value, min, max);
#endif
}

/* sum + c x. */
#if defined(__GNUC__) && defined(__thumb2__) && !defined(__OPTIMIZE_SIZE__)
/* Left to itself, the compiler reorders a sum until its products no longer fuse with their additions. */
static inline uint32_t mg_iir_sum32(uint32_t sum, int32_t c, int32_t x)
{
    uint32_t total;

    if (__builtin_constant_p(sum) && sum == 0) {
        return (uint32_t)c * (uint32_t)x;
    }
    __asm__("mla %0, %1, %2, %3" : "=r"(total) : "r"(c), "r"(x), "r"(sum));
    return total;
}
#else
static inline uint32_t mg_iir_sum32(uint32_t sum, int32_t c, int32_t x) { return sum + (uint32_t)c * (uint32_t)x; }
#endif

/* The high half of c x, and that added to a sum. */
#if defined(__GNUC__) && defined(__ARM_FEATURE_DSP) && defined(__thumb2__)
static inline uint32_t mg_iir_high(int32_t c, int32_t x)
{
    uint32_t high;

    __asm__("smmul %0, %1, %2" : "=r"(high) : "r"(c), "r"(x));
    return high;
}

static inline uint32_t mg_iir_high32(uint32_t sum, int32_t c, int32_t x)
{
    uint32_t total;

    __asm__("smmla %0, %1, %2, %3" : "=r"(total) : "r"(c), "r"(x), "r"(sum));
    return total;
}
#else
static inline uint32_t mg_iir_high(int32_t c, int32_t x)
{
#if defined(__thumb__) && !defined(__thumb2__)
    const int16_t c_high = (int16_t)(c >> 16), x_high = (int16_t)(x >> 16);
    const uint16_t c_low = (uint16_t)c, x_low = (uint16_t)x;
    const int32_t first = (int32_t)c_high * x_low + (int32_t)(((uint32_t)c_low * x_low) >> 16);
    const int32_t second = (int32_t)x_high * c_low + (uint16_t)first;

    return (uint32_t)((int32_t)c_high * x_high + (first >> 16) + (second >> 16));
#else
    return (uint32_t)(((int64_t)c * x) >> 32);
#endif
}

static inline uint32_t mg_iir_high32(uint32_t sum, int32_t c, int32_t x) { return sum + mg_iir_high(c, x); }
#endif

/*
 * On pairs of 16-bit values. MG_IIR_PAIRS(op, sum, a, b) adds to a sum: for smlad, low times low and high times high;
 * for smladx, the two crossed products; for smlabb, low times low; for smlatb, the high half of a times the low of b.
 * MG_IIR_SET_LOW and MG_IIR_SET_HIGH replace one half of a pair with sum / 2^shift.
 */
#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && defined(__thumb2__)
#define MG_IIR_ASM(text, a, b, c) \
    __extension__({ uint32_t mg_result; __asm__(text : "=r"(mg_result) : "r"(a), "r"(b), c); mg_result; })
#define MG_IIR_PAIRS(op, sum, a, b) MG_IIR_ASM(#op " %0, %1, %2, %3", a, b, "r"(sum))
#define MG_IIR_SET_LOW(pair, sum, shift) MG_IIR_ASM("pkhtb %0, %1, %2, asr %3", pair, sum, "n"(shift))
#define MG_IIR_SET_HIGH(pair, sum, shift) MG_IIR_ASM("pkhbt %0, %1, %2, lsl %3", pair, sum, "n"(16 - (shift)))
#else
static inline uint32_t mg_iir_smlabb(uint32_t a, uint32_t b) { return (uint32_t)((int32_t)(int16_t)a * (int16_t)b); }
static inline uint32_t mg_iir_smlatb(uint32_t a, uint32_t b) { return mg_iir_smlabb(a >> 16, b); }
static inline uint32_t mg_iir_smlad(uint32_t a, uint32_t b) { return mg_iir_smlabb(a, b) + mg_iir_smlatb(a, b >> 16); }
static inline uint32_t mg_iir_smladx(uint32_t a, uint32_t b) { return mg_iir_smlatb(a, b) + mg_iir_smlatb(b, a); }
#define MG_IIR_PAIRS(op, sum, a, b) ((sum) + mg_iir_##op(a, b))
#define MG_IIR_SET_LOW(pair, sum, shift) MG_PAIR((sum) >> (shift), (pair) >> 16)
#define MG_IIR_SET_HIGH(pair, sum, shift) MG_PAIR(pair, (sum) >> (shift))
#endif

/* sum + c x in 64 bits: one long product with the low word of c, and a short one with the rest. */
static inline uint64_t mg_iir_sum64(uint64_t sum, int64_t c, int32_t x)
{
    const int32_t low = (int32_t)(uint32_t)c;
    const uint32_t high = (uint32_t)(((uint64_t)c + 0x80000000u) >> 32);

#if defined(__thumb__) && !defined(__thumb2__)
    sum += (uint64_t)mg_product_32x32(low, x);
#else
    sum += (uint64_t)((int64_t)low * x);
#endif
    return sum + ((uint64_t)(uint32_t)(high * (uint32_t)x) << 32);
}

#endif
