/* Start-up code for a RISC-V core in machine mode. The emulator loads .data and clears .bss in place. */
#include "board.h"

int main(void);

/* The emulator knows the call by the uncompressed instructions around the ebreak, which must share a page. */
__asm__(".section .text.semihost, \"ax\"\n"
        ".global semihost\n"
        ".balign 16\n"
        ".option push\n"
        ".option norvc\n"
        "semihost:\n"
        "    slli zero, zero, 0x1f\n"
        "    ebreak\n"
        "    srai zero, zero, 7\n"
        "    ret\n"
        ".option pop\n");

__asm__(".section .vectors, \"ax\"\n"
        ".global reset\n"
        ".option push\n"
        ".option arch, +zicsr\n"
        "reset:\n"
        "    la sp, stack_top\n"
        "    la t0, fault\n"
        "    csrw mtvec, t0\n"
        "    j start\n"
        ".option pop\n");

__attribute__((used)) void start(void)
{
    main();
    board_stop(BOARD_FINISHED);
}

__attribute__((used, aligned(4))) void fault(void)
{
    board_stop(BOARD_FAULT);
}
