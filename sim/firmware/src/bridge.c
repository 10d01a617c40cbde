/* Passes the firmware's requests to Rust, and leaves the firmware when one fails.
 *
 * Rust has returned before the jump, so that crosses only C frames, and nothing unwinds.
 */
#include <setjmp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "xspi_firmware.h"

/* The same as in call.rs. */
enum kind { READ, WRITE, DELAY, NOW, FAIL };

struct request {
    uint32_t kind, bytes;
    uint64_t address, value;
    const char *file, *message;
};

typedef bool serve_function(void *session, struct request *request);

struct call {
    serve_function *serve;
    void *session;
    jmp_buf exit;
};

static __thread struct call *current;

int xspi_fw_enter(serve_function *serve, void *session, int (*entry)(void *), void *argument) {
    struct call *const outer = current;
    struct call call;
    volatile int result = 0;
    call.serve = serve;
    call.session = session;
    current = &call;
    if (setjmp(call.exit) == 0) result = entry(argument);
    current = outer;
    return result;
}

static uint64_t submit(struct request request) {
    if (current == NULL) {
        fputs("xspi-firmware: firmware ran outside xspi_firmware::call, or on another thread\n",
              stderr);
        abort();
    }
    if (!current->serve(current->session, &request)) longjmp(current->exit, 1);
    return request.value;
}

static uint64_t transfer(enum kind kind, uint32_t bytes, uintptr_t address, uint32_t value) {
    return submit(
        (struct request){.kind = kind, .bytes = bytes, .address = address, .value = value});
}

uint8_t xspi_fw_read8(uintptr_t address) {
    return (uint8_t)transfer(READ, 1, address, 0);
}

uint16_t xspi_fw_read16(uintptr_t address) {
    return (uint16_t)transfer(READ, 2, address, 0);
}

uint32_t xspi_fw_read32(uintptr_t address) {
    return (uint32_t)transfer(READ, 4, address, 0);
}

void xspi_fw_write8(uintptr_t address, uint8_t value) {
    transfer(WRITE, 1, address, value);
}

void xspi_fw_write16(uintptr_t address, uint16_t value) {
    transfer(WRITE, 2, address, value);
}

void xspi_fw_write32(uintptr_t address, uint32_t value) {
    transfer(WRITE, 4, address, value);
}

void xspi_fw_delay_us(uint32_t microseconds) {
    submit((struct request){.kind = DELAY, .value = microseconds});
}

uint64_t xspi_fw_now_ns(void) {
    return submit((struct request){.kind = NOW});
}

void xspi_fw_fail(const char *file, int line, const char *message) {
    submit((struct request){.kind = FAIL,
                            .value = (uint64_t)line,
                            .file = file ? file : "?",
                            .message = message ? message : "failed"});
    abort();
}
