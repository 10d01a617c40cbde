/* Time: waits, dividers, chip-select timing, and the capture delay of the slow clock. */
#include "xspi_private.h"

/* Every flash takes every command at this clock, and its data can be captured without training. */
#define SLOW_MHZ 20u
/* The limit of a HyperFlash burst write, which SPI flashes take too. */
#define WRITE_MHZ 50u

/* The longest chip-select times of the supported datasheets. After a read, the outputs must also
 * have turned off, on a board with a round trip of some nanoseconds. */
#define SETUP_NS 5u
#define HOLD_NS 5u
#define HIGH_NS 50u
#define HIGH_READ_NS 20u

/* At the slow clock, DQS has cleared the data's skew after the first delay. With the second, the
 * loopback strobe is near the middle of the flashes' output delays. */
#define STROBE_PS 2000u
#define LOOPBACK_PS 3000u

XSPI_SHARED void xspi_delay(const struct xspi_flash *flash, uint32_t microseconds) {
    if (flash->error != XSPI_OK) return;
    if (flash->config.delay_us != NULL) {
        flash->config.delay_us(microseconds);
        return;
    }
    for (; microseconds != 0; microseconds--) {
        uint32_t clocks;
        /* A read takes at least two clocks. */
        for (clocks = 0; clocks < flash->config.core_mhz; clocks += 2) {
            (void)xspi_get(flash, XSPI_REG_ID);
        }
    }
}

/* The pause between two polls. It grows with the time waited, so that a long erase takes few polls
 * and ends at most an eighth late. Says whether to poll again. */
XSPI_SHARED bool xspi_keep_waiting(struct xspi_flash *flash, uint32_t *waited_us,
                                   uint32_t limit_us) {
    const uint32_t pause = (*waited_us >> 3) + 16;
    if (*waited_us >= limit_us) xspi_fail(flash, XSPI_ERR_FLASH_TIMEOUT);
    xspi_delay(flash, pause);
    *waited_us += pause;
    return flash->error == XSPI_OK;
}

/* The core clocks in a flash clock. */
XSPI_SHARED uint32_t xspi_period(uint32_t div) {
    return div == 0 ? 1 : div << 1;
}

/* The smallest divider that keeps the flash clock within `mhz` and the board's limit. */
XSPI_SHARED uint32_t xspi_divider(const struct xspi_flash *flash, uint32_t mhz) {
    const uint32_t core = flash->config.core_mhz;
    if (flash->config.max_mhz != 0) mhz = xspi_min(mhz, flash->config.max_mhz);
    return core <= mhz ? 0 : xspi_divide(core - 1, mhz << 1) + 1;
}

/* Half a core clock. */
XSPI_SHARED uint32_t xspi_half_ps(const struct xspi_flash *flash) {
    return xspi_divide(500000, flash->config.core_mhz);
}

/* The core clocks that cover a time, less one. */
XSPI_LOCAL uint32_t clocks_less_one(const struct xspi_flash *flash, uint32_t ns) {
    return xspi_divide(xspi_multiply(flash->config.core_mhz, ns) - 1, 1000);
}

XSPI_SHARED void xspi_set_timing(struct xspi_flash *flash) {
    flash->slow_div = xspi_divider(flash, SLOW_MHZ);
    /* Below this, an FPGA's PHY needs training even with DQS. */
    if (flash->slow_div < 2) flash->slow_div = 2;
    flash->write_div = xspi_divider(flash, WRITE_MHZ);
    xspi_set(flash, flash->config.chip == 0 ? XSPI_REG_CHIP0_TIMING : XSPI_REG_CHIP1_TIMING,
             XSPI_TIMING_SETUP(clocks_less_one(flash, SETUP_NS)) |
                 XSPI_TIMING_HOLD(clocks_less_one(flash, HOLD_NS)) |
                 XSPI_TIMING_HIGH(clocks_less_one(flash, HIGH_NS)) |
                 XSPI_TIMING_HIGH_READ(clocks_less_one(flash, HIGH_READ_NS)));
}

XSPI_SHARED void xspi_set_capture(struct xspi_flash *flash, uint32_t capture) {
    flash->capture = capture;
    xspi_set(flash, flash->config.chip == 0 ? XSPI_REG_CHIP0_CAPTURE : XSPI_REG_CHIP1_CAPTURE,
             capture);
}

/* Sets the clock of array reads. */
XSPI_SHARED void xspi_set_divider(struct xspi_flash *flash, uint32_t div) {
    flash->read_format = (flash->read_format & ~XSPI_FORMAT_DIV_MASK) | XSPI_FORMAT_DIV(div);
}

/* Goes back to the clock and the delay that need no training. */
XSPI_SHARED void xspi_slow_down(struct xspi_flash *flash) {
    const uint32_t taps = xspi_divide(STROBE_PS, flash->config.tap_ps);
    const uint32_t halves = xspi_divide(LOOPBACK_PS, xspi_half_ps(flash));
    xspi_set_divider(flash, flash->slow_div);
    xspi_set_capture(flash, XSPI_CAPTURE_TAPS(xspi_min(taps, flash->config.max_taps)) |
                                XSPI_CAPTURE_HALVES(halves));
    flash->eye_first_ps = 0;
    flash->eye_last_ps = 0;
}
