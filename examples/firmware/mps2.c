/* Start-up code and drivers for Arm's MPS2 board with a Cortex-M4 (AN386), which QEMU emulates. */
#include "mps2.h"

typedef struct {
    volatile uint32_t data, state, control, interrupts, divider;
} uart_registers;

typedef struct {
    volatile uint32_t control, value, reload;
} timer_registers;

#define UART ((uart_registers *)0x40004000)
#define TIMER ((timer_registers *)0x40000000)

enum { UART_TX = 1, UART_RX = 2, TIMER_ON = 1, CLOCK_HZ = 25000000, BAUD = 115200 };

uint8_t uart_get(void)
{
    while (!(UART->state & UART_RX)) {
    }
    return (uint8_t)UART->data;
}

void uart_put(uint8_t byte)
{
    while (UART->state & UART_TX) {
    }
    UART->data = byte;
}

/* The timer counts down at the core's clock. */
uint32_t timer_cycles(void)
{
    return ~TIMER->value;
}

extern uint32_t data_image[], data_start[], data_end[], bss_end[], stack_top[];
int main(void);
void reset(void);

static void halt(void)
{
    for (;;) {
    }
}

void reset(void)
{
    const uint32_t *initial = data_image;

    for (volatile uint32_t *word = data_start; word < bss_end; word++) {
        *word = word < data_end ? *initial++ : 0;
    }
    UART->divider = CLOCK_HZ / BAUD;
    UART->control = UART_TX | UART_RX;
    TIMER->reload = TIMER->value = UINT32_MAX;
    TIMER->control = TIMER_ON;
    main();
    halt();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*non_maskable)(void), (*hard_fault)(void);
} vectors = { stack_top, reset, halt, halt };
