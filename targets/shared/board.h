/* What a test image needs from the machine it runs on. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* Waits for the next byte from the host. */
uint8_t board_get(void);

/* Sends a byte to the host. It must be on its way before board_get waits or board_halt stops. */
void board_put(uint8_t byte);

/* Stops the machine. */
void board_halt(void);

enum { BOARD_FINISHED = 0, BOARD_FAULT = 1, BOARD_OUT_OF_INPUT = 2 };

/* Tells the host why the image ends, then halts. Start-up code calls it after main and on any fault. */
static inline void board_stop(uint8_t reason)
{
    for (const char *mark = "\245mg-stop"; *mark != '\0'; mark++) {
        board_put((uint8_t)*mark);
    }
    board_put(reason);
    board_halt();
}

#endif
