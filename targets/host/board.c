/* The board functions for a program on the host. */
#include "board.h"

#include <stdio.h>
#include <stdlib.h>

uint8_t board_get(void)
{
    const int byte = getchar();

    if (byte == EOF) {
        board_stop(BOARD_OUT_OF_INPUT);
    }
    return (uint8_t)byte;
}

void board_put(uint8_t byte)
{
    putchar(byte);
}

void board_halt(void)
{
    exit(fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
}
