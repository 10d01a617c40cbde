/* Brings an SPI flash back from whatever state it has been left in.
 *
 * A flash that is idle in its power-up protocol gets only frames that are legal there. Only one
 * that does not answer gets commands in protocols that it may not be in.
 */
#include "xspi_private.h"

#if XSPI_WITH_SPI

/* The longest recovery of an idle flash from a reset (S25FL-L's tRPH) or from deep power-down. */
#define SETTLE_US 100u

/* Frames of ones. The first seven cover the address and mode bits of each kind of continuous read,
 * shortest first, so that the flash leaves the mode before a frame is long enough for it to answer.
 * The rest are Micron's and ISSI's rescue sequence, which also ends their dual and DTR protocols.
 */
static const uint8_t rescue_clocks[] XSPI_RAM_CONST = {3, 4, 5,  8,  10, 16, 20,
                                                       7, 9, 13, 17, 25, 33, 8};

XSPI_LOCAL void send_ones(struct xspi_flash *flash, uint32_t clocks) {
    xspi_transfer(flash, 0, XSPI_CODE_MODE(0xFF) | XSPI_CODE_DUMMY(clocks), 0, XSPI_START_BARE, 0);
}

XSPI_LOCAL void rescue(struct xspi_flash *flash) {
    const uint8_t *clocks;
    for (clocks = rescue_clocks; clocks != rescue_clocks + sizeof rescue_clocks; clocks++) {
        send_ones(flash, *clocks);
    }
    /* Eight ones also take some flashes out of QPI. */
    xspi_delay(flash, 2);
}

/* Whether the status is that of a running write, and not lines that float or are pulled up. */
XSPI_LOCAL bool looks_busy(struct xspi_flash *flash) {
    const uint32_t status = xspi_spi_register(flash, 0x05, 4);
    return status >> 8 == (status & 0xFFFFFF) && (status & 0x03) == 0x03 && status != UINT32_MAX;
}

XSPI_LOCAL void send_reset(struct xspi_flash *flash) {
    xspi_spi_command(flash, 0x66);
    xspi_spi_command(flash, 0x99);
    xspi_delay(flash, SETTLE_US);
}

/* If the flash is in this protocol: lets its write end, wakes it and resets it. */
XSPI_LOCAL void reset_in(struct xspi_flash *flash, uint32_t protocol) {
    const uint32_t home = flash->command_format;
    uint32_t waited_us = 0;
    flash->command_format = protocol;
    while (looks_busy(flash) && xspi_keep_waiting(flash, &waited_us, XSPI_ERASE_LIMIT_US)) {
    }
    /* An error can hold a flash busy until it is reset. */
    xspi_excuse(flash, XSPI_ERR_FLASH_TIMEOUT);
    xspi_spi_command(flash, 0xAB);
    xspi_delay(flash, SETTLE_US);
    send_reset(flash);
    flash->command_format = home;
}

/* A reset that ends a suspended erase takes long, and one may start a flash in continuous read. */
XSPI_LOCAL void await_answer(struct xspi_flash *flash) {
    uint32_t waited_us = 0;
    while (!xspi_sfdp_answers(flash)) {
        if (waited_us == 0 || waited_us >= XSPI_RESET_LIMIT_US / 2) rescue(flash);
        if (!xspi_keep_waiting(flash, &waited_us, XSPI_RESET_LIMIT_US)) break;
    }
    if (xspi_excuse(flash, XSPI_ERR_FLASH_TIMEOUT)) xspi_fail(flash, XSPI_ERR_NO_FLASH);
}

/* Clears the volatile settings of a flash that answers. */
XSPI_SHARED void xspi_spi_reset(struct xspi_flash *flash) {
    send_reset(flash);
    await_answer(flash);
}

/* Ends with a flash that answers in its power-up protocol, which becomes command_format. */
XSPI_SHARED void xspi_spi_recover(struct xspi_flash *flash, uint32_t likely_protocol) {
    const uint32_t bus = flash->config.bus;
    flash->command_format = bus == XSPI_BUS_OCTAL_DDR ? XSPI_8D : XSPI_SPI;
    /* The window must be locked out before its capture delay changes. */
    send_ones(flash, rescue_clocks[0]);
    xspi_slow_down(flash);
    if (likely_protocol != 0) reset_in(flash, likely_protocol);
    rescue(flash);
    if (xspi_sfdp_answers(flash)) return;
    /* Shortest opcode first: a flash on fewer lanes sees too few clocks for a command. */
    if (bus >= XSPI_BUS_OCTAL) reset_in(flash, XSPI_8D);
    if (bus == XSPI_BUS_QUAD) reset_in(flash, XSPI_QPI);
    if (bus != XSPI_BUS_OCTAL_DDR) reset_in(flash, XSPI_SPI);
    await_answer(flash);
}

#endif
