/* Chooses the fastest read that an SPI flash and its board have in common, and enters it. */
#include "xspi_private.h"

#if XSPI_WITH_SPI

/* SFDP gives no clock limits. It requires the first of its own read, and the second suits a read
 * with under four dummy clocks. */
#define GENERIC_MHZ 50u
#define SHORT_WAIT_MHZ 33u

#define NO_QUAD_ENABLE 7u

/* The volatile configuration registers of IS25LX/WX, Table 6.6. */
#define VCR_IO_MODE 0u
#define VCR_DUMMY 1u
#define OCTAL_DDR_WITH_DQS 0xE7u
#define OCTAL_DDR_WITHOUT_DQS 0xC7u
#define OCTAL_DDR_DEFAULT_DUMMY 16u

/* A read that the basic table may list. */
struct listed_read {
    uint32_t format;
    uint8_t flag;  /* Its bit in DWORD 1, or 0 if it has none */
    uint8_t dword; /* Where its opcode and dummy clocks are */
    uint8_t shift;
    uint8_t usual_opcode;
};

/* Of two with the same data lanes, the one with the wider address comes first. */
static const struct listed_read listed_reads[] XSPI_RAM_CONST = {
    {XSPI_WIDTHS(0, 3, 3), 0, 17, 0, 0xCB},  {XSPI_WIDTHS(0, 2, 2), 21, 3, 0, 0xEB},
    {XSPI_WIDTHS(0, 0, 2), 22, 3, 16, 0x6B}, {XSPI_WIDTHS(0, 1, 1), 20, 4, 16, 0xBB},
    {XSPI_WIDTHS(0, 0, 1), 16, 4, 0, 0x3B},
};

/* Each read with a four-byte form, and that form's bit in the four-byte table. */
static const uint8_t wide_reads[][2] XSPI_RAM_CONST = {
    {0x0B, 1}, {0x3B, 2}, {0xBB, 3}, {0x6B, 4}, {0xEB, 5}, {0xED, 15}, {0xCB, 21},
};

/* QE by the codes 0 to 6 of DWORD 15. */
static const struct xspi_field quad_enables[] XSPI_RAM_CONST = {
    {0, 0, {0}, 0, 0},          {0x06, 0x01, {0x05}, 9, 1}, {0x06, 0x01, {0x05}, 6, 1},
    {0x06, 0x3E, {0x3F}, 7, 1}, {0x06, 0x01, {0x05}, 9, 1}, {0x06, 0x01, {0x05, 0x35}, 9, 1},
    {0x06, 0x31, {0x35}, 1, 1},
};

/* The logarithm of the bits that a clock moves. */
XSPI_LOCAL uint32_t data_width(uint32_t format) {
    return XSPI_FORMAT_DATA_LANES_GET(format) + ((format & XSPI_FORMAT_DATA_DDR) != 0);
}

XSPI_LOCAL uint32_t quad_enable_code(const struct xspi_flash *flash) {
    if (flash->quirks != NULL) return flash->quirks->quad_enable;
    return flash->basic_dwords >= 15 ? XSPI_DWORD(flash, 15) >> 20 & 7 : NO_QUAD_ENABLE;
}

XSPI_LOCAL bool has_wide_form(const struct xspi_flash *flash, uint32_t opcode) {
    uint32_t index;
    for (index = 0; index < XSPI_COUNT(wide_reads); index++) {
        if (wide_reads[index][0] == opcode)
            return XSPI_BIT(flash->wide_commands, wide_reads[index][1]);
    }
    return false;
}

XSPI_LOCAL bool is_possible(const struct xspi_flash *flash, const struct xspi_mode *mode) {
    const uint32_t lanes = XSPI_FORMAT_DATA_LANES_GET(mode->format);
    const bool is_8d = (mode->format & XSPI_FORMAT_CMD_DDR) != 0;
    /* The values of xspi_bus are the logarithms of the lanes. */
    if (lanes > flash->config.bus || (XSPI_MOVES_PAIRS(flash) && !is_8d)) return false;
    if ((mode->format & XSPI_FORMAT_DATA_DDR) != 0 &&
        ((flash->config.flags & XSPI_NO_DDR) != 0 || !XSPI_LISTS_DTR(flash))) {
        return false;
    }
    if (lanes == 2 && quad_enable_code(flash) == NO_QUAD_ENABLE) return false;
    return is_8d || flash->wide_commands == 0 || has_wide_form(flash, mode->opcode);
}

/* Makes `mode` the best so far, if it is possible and moves more data. */
XSPI_LOCAL void consider(const struct xspi_flash *flash, const struct xspi_mode *mode,
                         struct xspi_mode *best) {
    if (!is_possible(flash, mode)) return;
    if (best->mhz != 0 && xspi_period(xspi_divider(flash, best->mhz)) << data_width(mode->format) <=
                              xspi_period(xspi_divider(flash, mode->mhz))
                                  << data_width(best->format)) {
        return;
    }
    best->format = mode->format;
    best->opcode = mode->opcode;
    best->dummy = mode->dummy;
    best->mhz = mode->mhz;
    best->setting = mode->setting;
}

XSPI_LOCAL void consider_listed(const struct xspi_flash *flash, const struct listed_read *read,
                                struct xspi_mode *best) {
    const uint32_t half = XSPI_DWORD(flash, read->dword) >> read->shift;
    const uint32_t mode_clocks = half >> 5 & 7, dummy = mode_clocks + (half & 31);
    struct xspi_mode mode;
    if (read->flag != 0 && !XSPI_BIT(XSPI_DWORD(flash, 1), read->flag)) return;
    if ((half >> 8 & 0xFF) != read->usual_opcode) return;
    /* The controller sends mode bits only as a whole byte, which may run on into the wait states.
     */
    if (mode_clocks != 0 && dummy << XSPI_FORMAT_ADDR_LANES_GET(read->format) < 8) return;
    mode.format = read->format | (mode_clocks != 0 ? XSPI_FORMAT_MODE_EN : 0);
    mode.opcode = read->usual_opcode;
    mode.dummy = (uint8_t)dummy;
    mode.mhz = dummy < 4 ? SHORT_WAIT_MHZ : GENERIC_MHZ;
    mode.setting = 0;
    consider(flash, &mode, best);
}

/* Says whether `best` comes from the family's table. Its clock is 0 if there is no fast read. */
XSPI_LOCAL bool choose(const struct xspi_flash *flash, struct xspi_mode *best) {
    const struct listed_read *read;
    struct xspi_mode fast_read;
    best->mhz = 0;
    if (flash->quirks != NULL) {
        const struct xspi_mode *mode = flash->quirks->modes;
        const struct xspi_mode *end = mode + XSPI_COUNT(flash->quirks->modes);
        for (; mode != end && mode->mhz != 0; mode++) consider(flash, mode, best);
        if (best->mhz != 0) return true;
    }
    for (read = listed_reads; read != listed_reads + XSPI_COUNT(listed_reads); read++) {
        consider_listed(flash, read, best);
    }
    fast_read.format = 0;
    fast_read.opcode = 0x0B;
    fast_read.dummy = 8;
    fast_read.mhz = GENERIC_MHZ;
    fast_read.setting = 0;
    consider(flash, &fast_read, best);
    return false;
}

/* Sets QE, only until the next reset where the flash allows that. */
XSPI_LOCAL void enable_quad(struct xspi_flash *flash) {
    const struct xspi_field *field = &quad_enables[quad_enable_code(flash)];
    const bool has_50h = XSPI_BIT(XSPI_DWORD(flash, 16), 2) || XSPI_BIT(XSPI_DWORD(flash, 16), 3);
    xspi_spi_write_field(flash, field, has_50h ? 0x50 : field->enable, 1);
}

XSPI_LOCAL void write_vcr(struct xspi_flash *flash, uint32_t address, uint32_t value) {
    const bool is_8d = XSPI_MOVES_PAIRS(flash);
    /* Bit 0 of the flag status shows four-byte addressing. */
    const uint32_t bytes = is_8d || XSPI_BIT(xspi_spi_register(flash, 0x70, 1), 0) ? 4 : 3;
    xspi_spi_enable_write(flash);
    xspi_transfer(flash, flash->command_format | XSPI_FORMAT_ADDR_BYTES(bytes), 0x81, address,
                  XSPI_START_WRITE | (is_8d ? 2u : 1u), 0xFF00 | value);
}

XSPI_LOCAL void configure_octal(struct xspi_flash *flash, const struct xspi_mode *mode) {
    const bool has_strobe = (flash->config.flags & XSPI_NO_STROBE) == 0;
    write_vcr(flash, VCR_DUMMY, mode->setting);
    if ((mode->format & XSPI_FORMAT_CMD_DDR) == 0) return;
    if (!XSPI_MOVES_PAIRS(flash)) {
        write_vcr(flash, VCR_IO_MODE, has_strobe ? OCTAL_DDR_WITH_DQS : OCTAL_DDR_WITHOUT_DQS);
    }
    flash->command_format = XSPI_8D | (has_strobe ? XSPI_FORMAT_STROBE : 0);
    flash->address_bytes = 4;
}

/* `format` has the widths and MODE_EN, and `dummy` includes the mode byte's clocks. */
XSPI_LOCAL void use_read(struct xspi_flash *flash, uint32_t format, uint32_t opcode,
                         uint32_t dummy) {
    if ((format & XSPI_FORMAT_MODE_EN) != 0) {
        const uint32_t clocks = 8u >> XSPI_FORMAT_ADDR_LANES_GET(format);
        dummy -= (format & XSPI_FORMAT_ADDR_DDR) != 0 ? clocks >> 1 : clocks;
    }
    flash->read_format = flash->command_format | format |
                         XSPI_FORMAT_ADDR_BYTES(flash->address_bytes) |
                         XSPI_FORMAT_DIV(flash->slow_div);
    flash->read_code = XSPI_CODE_DUMMY(dummy) | XSPI_CODE_MODE(0xFF) | opcode;
}

/* The read that works after a reset. */
XSPI_SHARED void xspi_use_plain_read(struct xspi_flash *flash) {
    if (XSPI_MOVES_PAIRS(flash)) {
        flash->address_bytes = 4;
        use_read(flash, 0, 0x0B, OCTAL_DDR_DEFAULT_DUMMY);
    } else {
        use_read(flash, 0, flash->wide_commands != 0 ? 0x13 : 0x03, 0);
    }
}

XSPI_SHARED void xspi_spi_enter_fastest(struct xspi_flash *flash) {
    const struct xspi_quirks *quirks = flash->quirks;
    const uint32_t ways = XSPI_DWORD(flash, 15);
    struct xspi_mode mode;
    const bool is_tabled = choose(flash, &mode);
    if (mode.mhz == 0) return;
    if (XSPI_FORMAT_DATA_LANES_GET(mode.format) == 2) enable_quad(flash);
    if (is_tabled && quirks->is_octal) {
        configure_octal(flash, &mode);
    } else if (is_tabled) {
        xspi_spi_write_field(flash, &quirks->dummy, quirks->dummy.enable, mode.setting);
    }
    use_read(flash, mode.format,
             mode.opcode + (flash->wide_commands != 0 && !XSPI_MOVES_PAIRS(flash) ? 1u : 0u),
             mode.dummy);
    flash->fast_div = xspi_divider(flash, mode.mhz);
    /* DWORD 15 speaks only of 1S-4S-4S, and lists the mode bytes A5h and Axh. */
    flash->can_continue = is_tabled
                              ? quirks->can_continue
                              : mode.opcode == 0xEB && (mode.format & XSPI_FORMAT_MODE_EN) != 0 &&
                                    XSPI_BIT(ways, 9) && (XSPI_BIT(ways, 16) || XSPI_BIT(ways, 18));
}

#endif
