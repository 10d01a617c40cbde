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

/* Sends the first two, or all eight, bits of an opcode on DQ0, and drives the other lines too. If
 * those floated, a flash in QPI or 8D could see the opcode of a read, and drive against the
 * controller. As it is, it sees CEh, CFh, DEh, DFh, FEh or FFh, none of which it takes. */
XSPI_SHARED void xspi_send_guarded(struct xspi_flash *flash, uint32_t opcode, uint32_t clocks,
                                   uint32_t start) {
    const bool is_octal = flash->config.bus == XSPI_BUS_OCTAL;
    uint32_t word = is_octal ? 0xFEFEFEFE : 0xEEEEEECE, clock;
    xspi_start(flash, XSPI_FORMAT_DATA_LANES(flash->config.bus) | XSPI_FORMAT_DIV(flash->slow_div),
               0, 0, start | XSPI_START_WRITE | (is_octal ? clocks : clocks >> 1));
    for (clock = 0; clock < clocks; clock++) {
        /* Of a byte on four lanes, the high half leaves first. */
        word |= (opcode >> (7 - clock) & 1) << (is_octal ? (clock & 3) << 3 : (clock ^ 1) << 2);
        if (clock == clocks - 1 || (is_octal && clock == 3)) {
            xspi_push(flash, word);
            word = 0xFEFEFEFE;
        }
    }
    xspi_finish(flash);
}

/* Whether these SPI commands may reach a flash that is in QPI. */
XSPI_LOCAL bool needs_guard(const struct xspi_flash *flash) {
    return flash->config.bus == XSPI_BUS_QUAD && flash->command_format == XSPI_SPI;
}

XSPI_LOCAL void send_command(struct xspi_flash *flash, uint32_t opcode) {
    if (needs_guard(flash)) {
        xspi_send_guarded(flash, opcode, 8, 0);
    } else {
        xspi_spi_command(flash, opcode);
    }
}

/* Gives the status three times over, in the low bytes. */
XSPI_LOCAL uint32_t read_status_thrice(struct xspi_flash *flash) {
    uint32_t bits;
    if (!needs_guard(flash)) return xspi_spi_register(flash, 0x05, 3);
    /* DQ1 must be free before the flash answers, so the last six bits go on one lane. */
    xspi_send_guarded(flash, 0x05, 2, XSPI_START_KEEP);
    bits = xspi_transfer(flash, 0, 0, 0, XSPI_START_WRITE | XSPI_START_DUPLEX | 4, 0x05 << 2);
    return (bits & 0x030303) << 6 | (bits >> 10 & 0x3F3F3F);
}

/* Whether the status is that of a running write, and not lines that float or are pulled up. */
XSPI_LOCAL bool looks_busy(struct xspi_flash *flash) {
    const uint32_t status = read_status_thrice(flash);
    return status >> 8 == (status & 0xFFFF) && (status & 0x03) == 0x03 && status != 0xFFFFFF;
}

XSPI_LOCAL void send_reset(struct xspi_flash *flash) {
    send_command(flash, 0x66);
    send_command(flash, 0x99);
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
    send_command(flash, 0xAB);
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
    /* A flash in SPI sees too few clocks in these for a command. */
    if (bus >= XSPI_BUS_OCTAL) reset_in(flash, XSPI_8D);
    if (bus != XSPI_BUS_OCTAL_DDR) reset_in(flash, XSPI_SPI);
    /* QPI comes last: it pulses DQ3, which a flash in SPI may take for RESET#. */
    if (bus == XSPI_BUS_QUAD && !xspi_sfdp_answers(flash)) reset_in(flash, XSPI_QPI);
    await_answer(flash);
}

#endif
