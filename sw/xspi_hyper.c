/* HyperFlash: recovery, CFI, latency, and the command sequences of IS26KL/KS, Table 40. */
#include "xspi_private.h"

#if XSPI_WITH_HYPERBUS

/* The word address of most command cycles. */
#define COMMAND 0x555u

#define READY 0x80u
#define ERASE_SUSPENDED 0x40u
#define PROGRAM_SUSPENDED 0x04u
#define LOCKED 0x02u
/* A failed erase or program, an aborted buffer and a locked sector. */
#define ERRORS 0x3Au

/* The volatile configuration register, Table 18. */
#define VCR_UNFROZEN 0x0800u
#define VCR_UNIFORM 0x0200u
#define VCR_PARAMETERS_ON_TOP 0x0100u
#define VCR_LATENCY_MASK 0x00F0u
#define VCR_LATENCY_SHIFT 4
#define VCR_BURST_MASK 0x0003u
#define LEAST_LATENCY 5u

#define PARAMETER_SECTOR 0x1000u
#define PARAMETER_SECTORS 0x8000u

/* tDPDOUT, and also the power-up time. */
#define WAKE_US 300u

/* The fastest clock of each latency code, Table 4. */
static const uint8_t latency_mhz[] XSPI_RAM_CONST = {52,  62,  72,  83,  93,  104,
                                                     114, 125, 135, 145, 156, 166};

XSPI_LOCAL void put(struct xspi_flash *flash, uint32_t word, uint32_t value) {
    xspi_transfer(flash, XSPI_HYPER, 0, word, XSPI_START_WRITE | 2, value);
}

XSPI_LOCAL void put_unlocked(struct xspi_flash *flash, uint32_t word, uint32_t value) {
    put(flash, COMMAND, 0xAA);
    put(flash, 0x2AA, 0x55);
    put(flash, word, value);
}

XSPI_LOCAL uint32_t get(struct xspi_flash *flash, uint32_t word) {
    return xspi_transfer(flash, XSPI_HYPER, flash->read_code, word, 2, 0);
}

XSPI_LOCAL uint32_t get_byte(struct xspi_flash *flash, uint32_t word) {
    return get(flash, word) & 0xFF;
}

/* Gives the status once the flash is ready. */
XSPI_LOCAL uint32_t await_ready(struct xspi_flash *flash, uint32_t limit_us) {
    uint32_t status, waited_us = 0;
    do {
        put(flash, COMMAND, 0x70);
        status = get(flash, 0);
    } while ((status & READY) == 0 && xspi_keep_waiting(flash, &waited_us, limit_us));
    return status;
}

XSPI_LOCAL uint32_t latency_code(const struct xspi_flash *flash) {
    return xspi_min((flash->hyper_vcr & VCR_LATENCY_MASK) >> VCR_LATENCY_SHIFT,
                    sizeof latency_mhz - 1);
}

XSPI_LOCAL void read_vcr(struct xspi_flash *flash) {
    uint32_t burst;
    /* With too short a latency the controller sees a stall, and clocks on until RWDS moves. */
    flash->read_code = XSPI_CODE_DUMMY(LEAST_LATENCY);
    put_unlocked(flash, COMMAND, 0xC7);
    flash->hyper_vcr = (uint16_t)get(flash, 0);
    /* The burst lengths 1 to 3 are 64, 16 and 32 bytes. The window counts them 3, 1 and 2. */
    burst = flash->hyper_vcr & VCR_BURST_MASK;
    flash->wrap = (uint8_t)(burst > 1 ? burst - 1 : burst == 1 ? 3 : 0);
    flash->read_code =
        XSPI_CODE_DUMMY(flash->error == XSPI_OK ? LEAST_LATENCY + latency_code(flash) : 16);
}

/* Ends whatever command was under way, wakes the flash, and lets its writes finish. */
XSPI_LOCAL void recover(struct xspi_flash *flash) {
    uint32_t status;
    /* FFFFh programs nothing if it is taken for data, and no buffer holds both of these words. */
    put(flash, 0, 0xFFFF);
    put(flash, COMMAND, 0xFFFF);
    /* Only now is the window locked out, so that its capture delay may change. */
    xspi_slow_down(flash);
    status = await_ready(flash, XSPI_ERASE_LIMIT_US);
    if (xspi_excuse(flash, XSPI_ERR_CAPTURE)) {
        xspi_delay(flash, WAKE_US);
        status = await_ready(flash, XSPI_ERASE_LIMIT_US);
    }
    if (xspi_excuse(flash, XSPI_ERR_CAPTURE)) xspi_fail(flash, XSPI_ERR_NO_FLASH);
    /* The first leaves an aborted buffer or a held error, and the second any overlay. */
    put(flash, COMMAND, 0x71);
    put(flash, 0, 0xF0);
    if ((status & PROGRAM_SUSPENDED) != 0) {
        put(flash, 0, 0x50);
        await_ready(flash, XSPI_PROGRAM_LIMIT_US);
    }
    if ((status & ERASE_SUSPENDED) != 0) {
        put(flash, 0, 0x30);
        await_ready(flash, XSPI_ERASE_LIMIT_US);
    }
}

/* JESD68, in the low bytes of the words. */
XSPI_LOCAL void read_cfi(struct xspi_flash *flash) {
    uint32_t size, page;
    put(flash, COMMAND, 0x98);
    if (get(flash, 0x10) != 'Q' || get(flash, 0x11) != 'R' || get(flash, 0x12) != 'Y') {
        xspi_fail(flash, XSPI_ERR_NO_FLASH);
    }
    flash->id = get_byte(flash, 0x00) << 16 | get_byte(flash, 0x01) << 8 | get_byte(flash, 0x0E);
    /* The least supply voltage tells the 1.8 V parts from the slower 3 V ones. */
    flash->hyper_mhz = get_byte(flash, 0x1B) < 0x20 ? 166 : 100;
    size = get_byte(flash, 0x27);
    page = get_byte(flash, 0x2A);
    flash->size = UINT32_C(1) << (size & 31);
    flash->page_size = UINT32_C(1) << (page & 31);
    flash->sector_size = get_byte(flash, 0x30) << 16 | get_byte(flash, 0x2F) << 8;
    flash->block_size = flash->sector_size;
    if (get_byte(flash, 0x2C) != 1 || size > 31 || page < 1 || page > 12 ||
        flash->sector_size == 0 || (flash->sector_size & (flash->sector_size - 1)) != 0) {
        put(flash, 0, 0xF0);
        xspi_fail(flash, XSPI_ERR_UNSUPPORTED);
    }
    put(flash, 0, 0xF0);
}

XSPI_SHARED void xspi_hyper_attach(struct xspi_flash *flash) {
    flash->command_format = XSPI_HYPER;
    flash->read_format = XSPI_HYPER | XSPI_FORMAT_DIV(flash->slow_div);
    flash->read_code = XSPI_CODE_DUMMY(LEAST_LATENCY);
    recover(flash);
    read_vcr(flash);
    read_cfi(flash);
}

/* Sets the least latency that reaches the clock, or with a frozen register the clock to suit. */
XSPI_SHARED void xspi_hyper_enter_fastest(struct xspi_flash *flash) {
    const uint32_t div = xspi_divider(flash, flash->hyper_mhz);
    if ((flash->hyper_vcr & VCR_UNFROZEN) != 0) {
        uint32_t code = 0;
        while (xspi_divider(flash, latency_mhz[code]) > div) code++;
        put_unlocked(flash, COMMAND, 0x38);
        put(flash, 0, (flash->hyper_vcr & ~VCR_LATENCY_MASK) | code << VCR_LATENCY_SHIFT);
        read_vcr(flash);
    }
    flash->fast_div =
        xspi_divider(flash, xspi_min(flash->hyper_mhz, latency_mhz[latency_code(flash)]));
}

XSPI_SHARED void xspi_hyper_start_program(struct xspi_flash *flash, uint32_t address,
                                          uint32_t length) {
    put_unlocked(flash, COMMAND, 0xA0);
    xspi_start(flash, XSPI_HYPER | XSPI_FORMAT_DIV(flash->write_div), 0, address >> 1,
               XSPI_START_WRITE | length);
}

/* Waits for the end of a write, and finds out how it went. */
XSPI_SHARED void xspi_hyper_complete(struct xspi_flash *flash, uint32_t limit_us) {
    const uint32_t status = await_ready(flash, limit_us);
    if ((status & ERRORS) == 0) return;
    put(flash, COMMAND, 0x71);
    xspi_fail(flash, (status & LOCKED) != 0 ? XSPI_ERR_REFUSED : XSPI_ERR_FAILED);
}

XSPI_LOCAL void erase_at(struct xspi_flash *flash, uint32_t address) {
    put_unlocked(flash, COMMAND, 0x80);
    put_unlocked(flash, address >> 1, 0x30);
    xspi_hyper_complete(flash, XSPI_ERASE_LIMIT_US);
}

/* Erases a sector, together with the parameter sectors that may overlay one end of the array. */
XSPI_SHARED void xspi_hyper_erase(struct xspi_flash *flash, uint32_t address) {
    const bool is_on_top = (flash->hyper_vcr & VCR_PARAMETERS_ON_TOP) != 0;
    const uint32_t first = is_on_top ? flash->size - PARAMETER_SECTORS : 0;
    if ((flash->hyper_vcr & VCR_UNIFORM) == 0 && first - address < flash->sector_size) {
        for (uint32_t offset = 0; offset < PARAMETER_SECTORS; offset += PARAMETER_SECTOR) {
            erase_at(flash, first + offset);
        }
    }
    erase_at(flash, address + (flash->sector_size >> 1));
}

#endif
