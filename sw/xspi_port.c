/* The control port: its registers, and one command from start to finish. */
#include "xspi_private.h"

/* A build defines these two to send the accesses elsewhere, such as to a simulation. */
#ifndef XSPI_READ32
#define XSPI_READ32(address) (*(const volatile uint32_t *)(address))
#endif
#ifndef XSPI_WRITE32
#define XSPI_WRITE32(address, value) (*(volatile uint32_t *)(address) = (value))
#endif

#define FIFO_WORDS 16u

XSPI_SHARED uint32_t xspi_get(const struct xspi_flash *flash, uint32_t offset) {
    return XSPI_READ32(flash->config.registers + offset);
}

XSPI_SHARED void xspi_set(const struct xspi_flash *flash, uint32_t offset, uint32_t value) {
    XSPI_WRITE32(flash->config.registers + offset, value);
}

XSPI_SHARED void xspi_fail(struct xspi_flash *flash, enum xspi_error error) {
    if (flash->error == XSPI_OK) flash->error = error;
}

/* Forgets this error, and says whether it had occurred. */
XSPI_SHARED bool xspi_excuse(struct xspi_flash *flash, enum xspi_error error) {
    if (flash->error != error) return false;
    flash->error = XSPI_OK;
    return true;
}

/* Reads STATUS until the command has ended, or the bits of `mask` differ from `stalled`.
 *
 * The longest rightful wait is for a window burst of 256 words on one lane: 16,384 core clocks for
 * each step of the divider, which is 2 out of reset. A read takes at least two clocks. */
XSPI_LOCAL uint32_t await_progress(struct xspi_flash *flash, uint32_t mask, uint32_t stalled) {
    uint32_t reads;
    for (reads = (flash->slow_div + 2) << 14; reads != 0; reads--) {
        const uint32_t status = xspi_get(flash, XSPI_REG_STATUS);
        if ((status & (XSPI_STATUS_BUSY | mask)) != (XSPI_STATUS_BUSY | stalled)) return status;
    }
    xspi_set(flash, XSPI_REG_CONTROL, XSPI_CONTROL_ABORT_CMD);
    flash->error = XSPI_ERR_CONTROLLER_TIMEOUT;
    return 0;
}

/* Starts a command, which locks the window out. The caller moves its words, and finishes it. */
XSPI_SHARED void xspi_start(struct xspi_flash *flash, uint32_t format, uint32_t code,
                            uint32_t address, uint32_t start) {
    if (flash->error != XSPI_OK) return;
    xspi_set(flash, XSPI_REG_CMD_FORMAT, format | XSPI_CHIP(flash));
    xspi_set(flash, XSPI_REG_CMD_CODE, code);
    xspi_set(flash, XSPI_REG_CMD_ADDR, address);
    xspi_set(flash, XSPI_REG_IRQ_STATUS, XSPI_CAPTURE_EVENTS);
    xspi_set(flash, XSPI_REG_CMD_START, start | XSPI_START_LOCK);
    flash->fifo_words = (start & XSPI_START_WRITE) != 0 ? FIFO_WORDS : 0;
}

XSPI_SHARED void xspi_push(struct xspi_flash *flash, uint32_t word) {
    if (flash->error == XSPI_OK && flash->fifo_words == 0) {
        const uint32_t status =
            await_progress(flash, XSPI_STATUS_TX_LEVEL_MASK, XSPI_STATUS_TX_LEVEL(FIFO_WORDS));
        flash->fifo_words = FIFO_WORDS - XSPI_STATUS_TX_LEVEL_GET(status);
        /* Only an abort ends a write early. */
        if ((status & XSPI_STATUS_BUSY) == 0) xspi_fail(flash, XSPI_ERR_CONTROLLER_TIMEOUT);
    }
    if (flash->error != XSPI_OK) return;
    flash->fifo_words--;
    xspi_set(flash, XSPI_REG_TX_DATA, word);
}

XSPI_SHARED uint32_t xspi_pull(struct xspi_flash *flash) {
    if (flash->error == XSPI_OK && flash->fifo_words == 0) {
        const uint32_t status = await_progress(flash, XSPI_STATUS_RX_LEVEL_MASK, 0);
        flash->fifo_words = XSPI_STATUS_RX_LEVEL_GET(status);
        if (flash->fifo_words == 0) xspi_fail(flash, XSPI_ERR_CAPTURE);
    }
    if (flash->error != XSPI_OK) return 0;
    flash->fifo_words--;
    return xspi_get(flash, XSPI_REG_RX_DATA);
}

/* Waits for the end of a command whose words have all been moved. */
XSPI_SHARED void xspi_finish(struct xspi_flash *flash) {
    if (flash->error != XSPI_OK) return;
    await_progress(flash, 0, 0);
    if ((xspi_get(flash, XSPI_REG_IRQ_STATUS) & XSPI_CAPTURE_EVENTS) != 0) {
        xspi_fail(flash, XSPI_ERR_CAPTURE);
    }
}

/* A whole command at the slow clock, which writes `word`, reads up to four bytes, or both. */
XSPI_SHARED uint32_t xspi_transfer(struct xspi_flash *flash, uint32_t format, uint32_t code,
                                   uint32_t address, uint32_t start, uint32_t word) {
    uint32_t read = 0;
    xspi_start(flash, format | XSPI_FORMAT_DIV(flash->slow_div), code, address, start);
    if (XSPI_START_LENGTH_GET(start) != 0) {
        if ((start & XSPI_START_WRITE) != 0) {
            xspi_push(flash, word);
            flash->fifo_words = 0;
        }
        if ((start & (XSPI_START_WRITE | XSPI_START_DUPLEX)) != XSPI_START_WRITE) {
            read = xspi_pull(flash);
        }
    }
    xspi_finish(flash);
    return flash->error == XSPI_OK ? read : 0;
}
