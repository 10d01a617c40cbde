/* Reads, programs and erases the array, on either bus. */
#include "xspi_private.h"

/* The most that one command reads. */
#define LONGEST_READ 0x8000u

/* Reads move whole aligned words. That suits 8D and HyperBus, and W25Q's clock limits ask for it.
 */
XSPI_LOCAL void start_read(struct xspi_flash *flash, uint32_t address, uint32_t length) {
    xspi_start(flash, flash->read_format, flash->read_code,
               XSPI_IS_HYPER(flash) ? address >> 1 : address, length);
}

/* Keeps the window off the flash until the call ends, which only a command can do. */
XSPI_SHARED void xspi_lock(struct xspi_flash *flash) {
    start_read(flash, 0, 4);
    xspi_pull(flash);
    xspi_finish(flash);
    xspi_excuse(flash, XSPI_ERR_CAPTURE);
}

XSPI_SHARED void xspi_read_sample(struct xspi_flash *flash, uint32_t address, uint32_t *sample) {
    uint32_t index;
    start_read(flash, address, XSPI_SAMPLE_WORDS << 2);
    for (index = 0; index < XSPI_SAMPLE_WORDS; index++) sample[index] = xspi_pull(flash);
    xspi_finish(flash);
}

XSPI_SHARED bool xspi_sample_matches(struct xspi_flash *flash, uint32_t address,
                                     const uint32_t *sample) {
    uint32_t index, difference = 0;
    start_read(flash, address, XSPI_SAMPLE_WORDS << 2);
    for (index = 0; index < XSPI_SAMPLE_WORDS; index++)
        difference |= sample[index] ^ xspi_pull(flash);
    xspi_finish(flash);
    return difference == 0 && flash->error == XSPI_OK;
}

/* Reads a range into `into`; or without that compares it with `expected`; or without either, which
 * needs whole words, checks that it is erased. */
XSPI_LOCAL void read_range(struct xspi_flash *flash, uint32_t address, uint32_t length,
                           uint8_t *into, const uint8_t *expected) {
    uint32_t difference = 0;
    while (length != 0 && flash->error == XSPI_OK) {
        uint32_t skipped = address & 3;
        uint32_t left = xspi_min(length, LONGEST_READ - skipped);
        start_read(flash, address - skipped, (skipped + left + 3) & ~3u);
        address += left;
        length -= left;
        for (; left != 0 && flash->error == XSPI_OK; skipped = 0) {
            uint32_t word = xspi_pull(flash) >> (skipped << 3);
            uint32_t count = xspi_min(left, 4 - skipped);
            left -= count;
            if (into != NULL) {
                for (; count != 0; count--, word >>= 8) *into++ = (uint8_t)word;
            } else if (expected != NULL) {
                for (; count != 0; count--, word >>= 8) difference |= *expected++ ^ (word & 0xFF);
            } else {
                difference |= ~word;
            }
        }
        xspi_finish(flash);
    }
    if (difference != 0) xspi_fail(flash, XSPI_ERR_VERIFY);
}

XSPI_LOCAL bool begin_with_data(struct xspi_flash *flash, uint32_t address, const void *data,
                                uint32_t length) {
    return xspi_begin(flash, address, length) && (data != NULL || length == 0) &&
           !xspi_is_in_window(&flash->config, (uintptr_t)data, length);
}

XSPI_SHARED enum xspi_error xspi_read(struct xspi_flash *flash, uint32_t address, void *data,
                                      uint32_t length) {
    if (!begin_with_data(flash, address, data, length)) return XSPI_ERR_ARGUMENT;
    read_range(flash, address, length, data, NULL);
    return xspi_end(flash);
}

/* Where a clock moves two bytes, odd ends are padded with FFh, which programs nothing. */
XSPI_LOCAL void program_page(struct xspi_flash *flash, uint32_t address, const uint8_t *data,
                             uint32_t length) {
    const uint32_t odd = XSPI_MOVES_PAIRS(flash) ? 1 : 0, before = address & odd;
    const uint32_t total = (before + length + odd) & ~odd;
    uint32_t offset, shift;
    if (XSPI_IS_HYPER(flash)) {
        xspi_hyper_start_program(flash, address - before, total);
    } else {
        xspi_spi_start_program(flash, address - before, total);
    }
    for (offset = 0; offset < total;) {
        uint32_t word = 0;
        for (shift = 0; shift < 32; shift += 8, offset++) {
            /* Before the data, the index wraps round to a large one. */
            const uint32_t index = offset - before;
            word |= (index < length ? data[index] : UINT32_C(0xFF)) << shift;
        }
        xspi_push(flash, word);
    }
    xspi_finish(flash);
    if (XSPI_IS_HYPER(flash)) {
        xspi_hyper_complete(flash, XSPI_PROGRAM_LIMIT_US);
    } else {
        xspi_spi_complete(flash, XSPI_PROGRAM);
    }
}

XSPI_SHARED enum xspi_error xspi_program(struct xspi_flash *flash, uint32_t address,
                                         const void *data, uint32_t length) {
    const uint8_t *bytes = data;
    if (!begin_with_data(flash, address, data, length)) return XSPI_ERR_ARGUMENT;
    while (length != 0 && flash->error == XSPI_OK) {
        const uint32_t count =
            xspi_min(length, flash->page_size - (address & (flash->page_size - 1)));
        program_page(flash, address, bytes, count);
        read_range(flash, address, count, NULL, bytes);
        address += count;
        bytes += count;
        length -= count;
    }
    return xspi_end(flash);
}

XSPI_SHARED enum xspi_error xspi_erase(struct xspi_flash *flash, uint32_t address,
                                       uint32_t length) {
    if (!xspi_begin(flash, address, length) ||
        ((address | length) & (flash->sector_size - 1)) != 0) {
        return XSPI_ERR_ARGUMENT;
    }
    while (length != 0 && flash->error == XSPI_OK) {
        const bool is_block =
            (address & (flash->block_size - 1)) == 0 && length >= flash->block_size;
        const uint32_t size = is_block ? flash->block_size : flash->sector_size;
        if (XSPI_IS_HYPER(flash)) {
            xspi_hyper_erase(flash, address);
        } else {
            xspi_spi_erase(flash, address, size);
            /* Without error flags, only the array shows a failure. */
            if (flash->quirks == NULL || flash->quirks->flags_read == 0) {
                read_range(flash, address, size, NULL, NULL);
            }
        }
        address += size;
        length -= size;
    }
    return xspi_end(flash);
}
