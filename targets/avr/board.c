/* The board functions for an ATmega328P, over its UART. avr-libc supplies the start-up code. */
#include "board.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>

/*
 * The emulated UART receives only some 10 kB a second, so the host puts the first bytes at the end of the flash, with
 * their number in the last word. The rest come over the UART.
 */
uint8_t board_get(void)
{
    static uint16_t taken;
    const uint16_t preloaded = pgm_read_word(FLASHEND - 1);

    if (taken < preloaded) {
        return pgm_read_byte(FLASHEND - 1 - preloaded + taken++);
    }
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

void board_put(uint8_t byte)
{
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

void board_halt(void)
{
    cli();
    for (;;) {
        sleep_cpu();
    }
}

/* An AVR has no fault handler. A wild jump ends up at the reset vector, so a second start is the sign of one. */
__attribute__((constructor)) static void start(void)
{
    static uint8_t started __attribute__((section(".noinit")));

    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    if (started == 0xa5) {
        board_stop(BOARD_FAULT);
    }
    started = 0xa5;
}
