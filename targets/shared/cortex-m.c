/* Start-up code for all Cortex-M cores. The emulator loads .data and clears .bss in place. */
#include "board.h"

extern uint32_t stack_top;
int main(void);
void reset(void);

uintptr_t semihost(uintptr_t operation, uintptr_t argument)
{
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

void reset(void)
{
#if defined(__ARM_FP) || defined(__ARM_FEATURE_MVE)
    *(volatile uint32_t *)0xe000ed88 |= 0xfu << 20; /* CPACR: allow the floating-point and vector unit. */
    __asm__ volatile("dsb\n\tisb" ::: "memory");
#endif
    main();
    board_stop(BOARD_FINISHED);
}

static void fault(void)
{
    board_stop(BOARD_FAULT);
}

/* The other faults are disabled, so they all arrive as a hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*non_maskable)(void), (*hard_fault)(void);
} vectors = { &stack_top, reset, fault, fault };
