/* The board functions over semihosting, which reaches the emulator's standard input and output. */
#include "board.h"

enum { SYS_OPEN = 0x01, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT = 0x18, APPLICATION_EXIT = 0x20026 };
enum { MODE_READ = 0, MODE_WRITE = 4, BUFFER_BYTES = 256 };

/* The trap instruction, from the core's start-up code. */
uintptr_t semihost(uintptr_t operation, uintptr_t argument);

static uint8_t received[BUFFER_BYTES], unsent[BUFFER_BYTES];
static uintptr_t received_count, received_next, unsent_count;

/* Returns how many bytes were moved. */
static uintptr_t transfer(uintptr_t mode, uint8_t *bytes, uintptr_t count)
{
    static uintptr_t handles[2];
    uintptr_t *handle = &handles[mode == MODE_WRITE];

    if (*handle == 0) {
        const uintptr_t console[3] = { (uintptr_t) ":tt", mode, 3 };
        *handle = semihost(SYS_OPEN, (uintptr_t)console);
    }
    const uintptr_t request[3] = { *handle, (uintptr_t)bytes, count };
    return count - semihost(mode == MODE_WRITE ? SYS_WRITE : SYS_READ, (uintptr_t)request);
}

static void flush(void)
{
    for (uintptr_t sent = 0; sent < unsent_count;) {
        sent += transfer(MODE_WRITE, unsent + sent, unsent_count - sent);
    }
    unsent_count = 0;
}

uint8_t board_get(void)
{
    if (received_next == received_count) {
        flush();
        received_next = 0;
        received_count = transfer(MODE_READ, received, BUFFER_BYTES);
        if (received_count == 0) {
            board_stop(BOARD_OUT_OF_INPUT);
        }
    }
    return received[received_next++];
}

void board_put(uint8_t byte)
{
    if (unsent_count == BUFFER_BYTES) {
        flush();
    }
    unsent[unsent_count++] = byte;
}

void board_halt(void)
{
    flush();
    for (;;) {
        semihost(SYS_EXIT, APPLICATION_EXIT);
    }
}
