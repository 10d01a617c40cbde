/* The memory window, from which each call takes the flash and to which it gives it back. */
#include "xspi_private.h"

/* It meets each vendor's rule for staying in continuous read: Axh, M5-4 = 10b, or toggling halves.
 */
#define CONTINUE 0xA5u

/* The window is locked while the driver works, so an access to it would never end. */
XSPI_SHARED bool xspi_is_in_window(const struct xspi_config *config, uintptr_t address,
                                   uint32_t length) {
    return config->window_size != 0 && length != 0 &&
           (address - config->window < config->window_size || config->window - address < length);
}

XSPI_SHARED bool xspi_is_mapped(const struct xspi_flash *flash) {
    return (xspi_get(flash, XSPI_REG_WINDOW_FORMAT) & XSPI_FORMAT_CHIP) == XSPI_CHIP(flash);
}

/* Starts a call on a range of the array. Says whether there is a flash with such a range. */
XSPI_SHARED bool xspi_begin(struct xspi_flash *flash, uint32_t address, uint32_t length) {
    flash->error = XSPI_OK;
    return flash->size != 0 && address <= flash->size && length <= flash->size - address;
}

XSPI_LOCAL void set_window(const struct xspi_flash *flash) {
    uint32_t code = flash->read_code, control = XSPI_WINDOW_ENABLE, size = 12;
    /* A flash that was not found keeps the 16 MiB of three address bytes. */
    const uint32_t last = flash->size != 0 ? flash->size - 1 : 0xFFFFFF;
    while ((last >> size) != 0) size++;
    if ((flash->map_flags & XSPI_MAP_PREFETCH) != 0) control |= XSPI_WINDOW_PREFETCH;
    if ((flash->map_flags & XSPI_MAP_CONTINUOUS) != 0 && flash->can_continue) {
        control |= XSPI_WINDOW_CONTINUOUS;
        code = (code & ~XSPI_CODE_MODE_MASK) | XSPI_CODE_MODE(CONTINUE);
    }
    xspi_set(flash, XSPI_REG_WINDOW_FORMAT, flash->read_format | XSPI_CHIP(flash));
    xspi_set(flash, XSPI_REG_WINDOW_CODE, code);
    xspi_set(flash, XSPI_REG_WINDOW_CONTROL,
             control | XSPI_WINDOW_SIZE(size) | XSPI_WINDOW_WRAP(flash->wrap));
}

/* Ends a call, however it went. */
XSPI_SHARED enum xspi_error xspi_end(struct xspi_flash *flash) {
    if (xspi_is_mapped(flash)) set_window(flash);
    xspi_set(flash, XSPI_REG_IRQ_STATUS, XSPI_IRQ_DONE | XSPI_CAPTURE_EVENTS);
    /* This unlocks, and also drops what a failed command has left in the FIFOs. */
    xspi_set(flash, XSPI_REG_CONTROL, XSPI_CONTROL_ABORT_CMD);
    /* A bus may post that write, and the caller's next fetch must not overtake it. */
    (void)xspi_get(flash, XSPI_REG_STATUS);
    return flash->error;
}

XSPI_SHARED enum xspi_error xspi_map(struct xspi_flash *flash, unsigned flags) {
    if (!xspi_begin(flash, 0, 0) || flags > (XSPI_MAP_PREFETCH | XSPI_MAP_CONTINUOUS)) {
        return XSPI_ERR_ARGUMENT;
    }
    flash->map_flags = (uint8_t)flags;
    /* The window must not read between two of its settings. */
    xspi_lock(flash);
    set_window(flash);
    return xspi_end(flash);
}
