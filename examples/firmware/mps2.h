/* The serial port and a timer of the board. To move the firmware to another board, provide these for it. */
#ifndef MPS2_H
#define MPS2_H

#include <stdint.h>

uint8_t uart_get(void);
void uart_put(uint8_t byte);
uint32_t timer_cycles(void);

#endif
