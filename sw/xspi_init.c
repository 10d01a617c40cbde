/* Takes the board's description, finds the flash, and changes its mode. */
#include "xspi_private.h"

XSPI_LOCAL bool is_usable(const struct xspi_config *config) {
    const bool is_built = config->bus == XSPI_BUS_HYPER ? XSPI_WITH_HYPERBUS : XSPI_WITH_SPI;
    const bool needs_ddr = config->bus >= XSPI_BUS_OCTAL_DDR;
    /* The largest divider is 2 x 255. */
    const bool can_divide =
        config->max_mhz == 0 || config->core_mhz <= xspi_multiply(config->max_mhz, 510);
    return is_built && config->core_mhz >= 1 && config->core_mhz <= 1000 && can_divide &&
           config->chip <= 1 && config->bus <= XSPI_BUS_HYPER &&
           config->flags <= (XSPI_NO_STROBE | XSPI_NO_DDR) &&
           !(needs_ddr && (config->flags & XSPI_NO_DDR) != 0) &&
           !(config->bus == XSPI_BUS_HYPER && (config->flags & XSPI_NO_STROBE) != 0) &&
           !(config->delay_us != NULL && xspi_is_in_window(config, (uintptr_t)config->delay_us, 1));
}

/* Recovers and discovers the flash, which may be in `likely_protocol` if that is not 0. */
XSPI_LOCAL void attach(struct xspi_flash *flash, uint32_t likely_protocol) {
    flash->id = 0;
    flash->quirks = NULL;
    flash->wide_commands = 0;
    flash->address_bytes = 3;
    flash->can_continue = false;
    flash->wrap = 0;
    flash->fast_div = flash->slow_div;
    flash->read_format = 0;
    if (XSPI_IS_HYPER(flash)) {
        xspi_hyper_attach(flash);
    } else {
        xspi_spi_recover(flash, likely_protocol);
        xspi_sfdp_discover(flash);
        xspi_use_plain_read(flash);
    }
    if (flash->error != XSPI_OK) flash->size = 0;
}

/* The protocol in which earlier firmware has set the window to read this flash, or 0. */
XSPI_LOCAL uint32_t window_protocol(const struct xspi_flash *flash) {
    const uint32_t format = xspi_get(flash, XSPI_REG_WINDOW_FORMAT);
    const uint32_t lanes = XSPI_FORMAT_CMD_LANES_GET(format);
    if (!xspi_is_mapped(flash) || XSPI_FORMAT_DATA_LANES_GET(format) == 0) return 0;
    return lanes == 3 ? XSPI_8D : lanes == 2 ? XSPI_QPI : XSPI_SPI;
}

/* The controller's own recovery holds every command back, and may be waiting for an erase. */
XSPI_LOCAL void await_recovery(struct xspi_flash *flash) {
    uint32_t waited_us = 0;
    while ((xspi_get(flash, XSPI_REG_STATUS) & XSPI_STATUS_RECOVERING) != 0 &&
           xspi_keep_waiting(flash, &waited_us, XSPI_ERASE_LIMIT_US)) {
    }
}

XSPI_SHARED enum xspi_error xspi_init(struct xspi_flash *flash, const struct xspi_config *config) {
    struct xspi_config *own = &flash->config;
    flash->size = 0;
    if (!is_usable(config)) return XSPI_ERR_ARGUMENT;
    /* The caller's copy may be in the flash. */
    own->registers = config->registers;
    own->window = config->window;
    own->window_size = config->window_size;
    own->core_mhz = config->core_mhz;
    own->max_mhz = config->max_mhz;
    own->tap_ps = config->tap_ps;
    own->max_taps = config->max_taps != 0 ? config->max_taps : XSPI_CAPTURE_TAPS_MAX;
    own->bus = config->bus;
    own->chip = config->chip;
    own->flags = config->flags;
    own->delay_us = config->delay_us;
    flash->error = XSPI_OK;
    flash->map_flags = 0;

    /* The low byte is the version of the map, which only grows. */
    if ((xspi_get(flash, XSPI_REG_ID) ^ XSPI_REG_ID_RESET) >> 8 != 0) return XSPI_ERR_NO_CONTROLLER;
    await_recovery(flash);
    if (flash->error != XSPI_OK) return flash->error;
    xspi_set(flash, XSPI_REG_CONTROL, XSPI_CONTROL_ABORT_CMD);
    xspi_set_timing(flash);
    attach(flash, window_protocol(flash));
    return xspi_end(flash);
}

XSPI_SHARED enum xspi_error xspi_enter_fastest_mode(struct xspi_flash *flash) {
    uint32_t sample[XSPI_SAMPLE_WORDS];
    enum xspi_error error;
    if (!xspi_begin(flash, 0, sizeof sample)) return XSPI_ERR_ARGUMENT;
    xspi_lock(flash);
    xspi_slow_down(flash);
    xspi_read_sample(flash, 0, sample);
    if (XSPI_IS_HYPER(flash)) {
        xspi_hyper_enter_fastest(flash);
    } else {
        xspi_spi_enter_fastest(flash);
    }
    if (!xspi_sample_matches(flash, 0, sample)) xspi_fail(flash, XSPI_ERR_VERIFY);

    /* The caller may have to fetch its next instruction from this flash. */
    error = flash->error;
    if (error != XSPI_OK) {
        flash->error = XSPI_OK;
        attach(flash, flash->command_format & ~XSPI_FORMAT_STROBE);
        flash->error = error;
    }
    return xspi_end(flash);
}
