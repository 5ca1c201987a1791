/*
 * The firmware of one node, for a micro:bit whose UART stands in for a radio. Build it with -DNODE_TABLE=<its table>.
 * A packet is a kind, a length and that many bytes; numbers have their lowest byte first.
 */
#include "mesh_nodes.h"

enum {
    HELLO = 'H',    /* From the node, after reset. */
    SNAPSHOT = 'S', /* To the node: the snapshot's number, and the reading unless there is none. */
    FRAME = 'F',    /* Either way: one of the design's frames. The node sends one per round, empty if it is silent. */
    TICK = 'T',     /* To the node: the round's time is up. */
    RESULT = 'R'    /* From the node: the quality and the result. */
};

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_STARTRX REGISTER(0x40002000u)
#define UART_STARTTX REGISTER(0x40002008u)
#define UART_RXDRDY REGISTER(0x40002108u)
#define UART_TXDRDY REGISTER(0x4000211cu)
#define UART_INTENSET REGISTER(0x40002304u)
#define UART_ENABLE REGISTER(0x40002500u)
#define UART_RXD REGISTER(0x40002518u)
#define UART_TXD REGISTER(0x4000251cu)
#define NVIC_ENABLE REGISTER(0xe000e100u)
#define NVIC_CLEAR_PENDING REGISTER(0xe000e280u)

enum { UART_ENABLED = 4, UART_RXDRDY_EVENT = 1 << 2, UART_INTERRUPT = 1 << 2 };

/* Interrupts stay masked: a byte only wakes the core. */
static void uart_start(void)
{
    __asm__ volatile("cpsid i");
    UART_ENABLE = UART_ENABLED;
    UART_INTENSET = UART_RXDRDY_EVENT;
    NVIC_ENABLE = UART_INTERRUPT;
    UART_STARTRX = 1;
    UART_STARTTX = 1;
}

static uint8_t uart_get(void)
{
    for (NVIC_CLEAR_PENDING = UART_INTERRUPT; UART_RXDRDY == 0; NVIC_CLEAR_PENDING = UART_INTERRUPT) {
        __asm__ volatile("wfi");
    }
    UART_RXDRDY = 0;
    return (uint8_t)UART_RXD;
}

static void uart_put(uint8_t byte)
{
    UART_TXDRDY = 0;
    UART_TXD = byte;
    while (UART_TXDRDY == 0) {
    }
}

static void send(uint8_t kind, const uint8_t *bytes, size_t length)
{
    uart_put(kind);
    uart_put((uint8_t)length);
    for (size_t at = 0; at < length; at++) {
        uart_put(bytes[at]);
    }
}

/* Sends this round's frame or, after the last round, the result. */
static void report(const mesh_state *state)
{
    uint8_t bytes[MESH_FRAME_BYTES];
    mesh_output output;
    const mesh_quality quality = mesh_result(state, &output);

    if (quality == MESH_PENDING) {
        send(FRAME, bytes, mesh_frame(state, bytes));
    } else {
        bytes[0] = (uint8_t)quality;
        bytes[1] = (uint8_t)output;
        bytes[2] = (uint8_t)(output >> 8);
        send(RESULT, bytes, 3);
    }
}

static void begin(mesh_state *state, const uint8_t *packet, size_t length)
{
    const uint32_t snapshot = packet[0] | (uint32_t)packet[1] << 8 | (uint32_t)packet[2] << 16 | (uint32_t)packet[3] << 24;
    const bool gap = length < 6;
    const mesh_input reading = (mesh_input)(gap ? 0 : packet[4] | packet[5] << 8);

    mesh_begin_with_gaps(state, snapshot, &reading, &gap);
}

void reset(void);
void reset(void)
{
    mesh_state state;
    uint8_t packet[255];

    mesh_init(&state, &NODE_TABLE);
    uart_start();
    send(HELLO, NULL, 0);
    for (;;) {
        const uint8_t kind = uart_get();
        const size_t length = uart_get();

        for (size_t at = 0; at < length; at++) {
            packet[at] = uart_get();
        }
        if (kind == FRAME) {
            mesh_receive(&state, packet, length);
        } else if (kind == SNAPSHOT && length >= 4) {
            begin(&state, packet, length);
            report(&state);
        } else if (kind == TICK) {
            mesh_end_round(&state);
            report(&state);
        }
    }
}

/* The linker script puts the initial stack pointer before this. */
__attribute__((section(".vectors"), used)) static void (*const reset_vector)(void) = reset;
