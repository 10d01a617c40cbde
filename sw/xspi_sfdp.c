/* Finds an SPI flash's geometry and its way above 16 MiB in its SFDP tables (JESD216). */
#include "xspi_private.h"

#if XSPI_WITH_SPI

#define SIGNATURE UINT32_C(0x50444653)
#define THREE_BYTE_REACH (UINT32_C(1) << 24)
/* In the four-byte table: 13h and 12h. */
#define WIDE_READ_AND_PROGRAM 0x41u

/* Reads the first DWORDs at an address. */
XSPI_LOCAL void read_dwords(struct xspi_flash *flash, uint32_t address, uint32_t *dwords,
                            uint32_t count) {
    xspi_start(flash,
               flash->command_format | XSPI_FORMAT_ADDR_BYTES(XSPI_MOVES_PAIRS(flash) ? 4u : 3u) |
                   XSPI_FORMAT_DIV(flash->slow_div),
               XSPI_CODE_DUMMY(8) | 0x5A, address, count << 2);
    for (; count != 0; count--) *dwords++ = xspi_pull(flash);
    xspi_finish(flash);
}

XSPI_SHARED bool xspi_sfdp_answers(struct xspi_flash *flash) {
    uint32_t signature;
    if (flash->config.bus == XSPI_BUS_QUAD || flash->config.bus == XSPI_BUS_OCTAL) {
        xspi_send_guarded(flash, 0x5A, 8, XSPI_START_KEEP);
        signature = xspi_transfer(flash, XSPI_FORMAT_ADDR_BYTES(3), XSPI_CODE_DUMMY(8), 0, 4, 0);
    } else {
        read_dwords(flash, 0, &signature, 1);
    }
    return signature == SIGNATURE;
}

/* Reads the basic table into `flash`, and the two DWORDs of the four-byte table into `wide`. */
XSPI_LOCAL void read_tables(struct xspi_flash *flash, uint32_t *wide) {
    uint32_t header[2], index, last;
    for (index = 0; index < XSPI_COUNT(flash->basic); index++) flash->basic[index] = 0;
    flash->basic_dwords = 0;
    read_dwords(flash, 4, &last, 1);
    for (index = 0; index <= (last >> 16 & 0xFF) && flash->error == XSPI_OK; index++) {
        uint32_t id, length, address;
        read_dwords(flash, 8 + (index << 3), header, 2);
        id = header[1] >> 24 << 8 | (header[0] & 0xFF);
        length = xspi_min(header[0] >> 24, XSPI_COUNT(flash->basic));
        address = header[1] & 0xFFFFFC;
        if ((header[0] >> 16 & 0xFF) != 1) continue;
        /* A flash may list several revisions of the table, of which the latest is the longest. */
        if (id == 0xFF00 && length > flash->basic_dwords) {
            flash->basic_dwords = (uint8_t)length;
            read_dwords(flash, address, flash->basic, length);
        } else if (id == 0xFF84 && length >= 2) {
            read_dwords(flash, address, wide, 2);
        }
    }
}

/* Chooses the way above 16 MiB. Commands that always take four address bytes come first, since they
 * leave no mode behind that a reset of the CPU alone would trip over. */
XSPI_LOCAL void choose_addressing(struct xspi_flash *flash, uint32_t wide_commands) {
    const uint32_t ways = XSPI_DWORD(flash, 16);
    if ((XSPI_DWORD(flash, 1) >> 17 & 3) == 2 || XSPI_MOVES_PAIRS(flash)) {
        flash->address_bytes = 4;
    } else if (flash->size <= THREE_BYTE_REACH) {
        flash->address_bytes = 3;
    } else if ((wide_commands & WIDE_READ_AND_PROGRAM) == WIDE_READ_AND_PROGRAM) {
        flash->wide_commands = wide_commands;
        flash->address_bytes = 4;
    } else if (XSPI_BIT(ways, 24) || XSPI_BIT(ways, 25)) {
        if (!XSPI_BIT(ways, 24)) xspi_spi_command(flash, 0x06);
        xspi_spi_command(flash, 0xB7);
        xspi_spi_command(flash, 0x04);
        flash->address_bytes = 4;
    } else {
        flash->size = THREE_BYTE_REACH;
    }
}

/* Takes the smallest and the largest of the four erase types. */
XSPI_LOCAL void choose_erases(struct xspi_flash *flash, uint32_t wide_opcodes) {
    uint32_t type;
    flash->sector_size = UINT32_MAX;
    flash->block_size = 0;
    for (type = 0; type < 4; type++) {
        const uint32_t half = XSPI_DWORD(flash, 8 + (type >> 1)) >> ((type & 1) << 4);
        const uint32_t size = UINT32_C(1) << (half & 31);
        uint8_t opcode = (uint8_t)(half >> 8);
        if (flash->wide_commands != 0) {
            if (!XSPI_BIT(flash->wide_commands, 9 + type)) continue;
            opcode = (uint8_t)(wide_opcodes >> (type << 3));
        }
        /* A table has 00h or FFh where there is no such command. */
        if ((half & 0xE0) != 0 || size < 4 || size > flash->size || opcode == 0 || opcode == 0xFF) {
            continue;
        }
        if (size < flash->sector_size) {
            flash->sector_size = size;
            flash->sector_opcode = opcode;
        }
        if (size > flash->block_size) {
            flash->block_size = size;
            flash->block_opcode = opcode;
        }
    }
    if (flash->block_size == 0) xspi_fail(flash, XSPI_ERR_UNSUPPORTED);
    /* One opcode that is listed with two sizes may erase the larger. */
    else if (flash->sector_opcode == flash->block_opcode)
        flash->sector_size = flash->block_size;
}

XSPI_LOCAL void find_sizes(struct xspi_flash *flash) {
    const uint32_t density = XSPI_DWORD(flash, 2), exponent = density & 0x7FFFFFFF;
    const uint32_t page = UINT32_C(1) << (XSPI_DWORD(flash, 11) >> 4 & 15);
    const bool is_buffered = XSPI_BIT(XSPI_DWORD(flash, 1), 2);
    if (!XSPI_BIT(density, 31)) {
        flash->size = (density + 1) >> 3;
    } else {
        flash->size = exponent >= 3 && exponent <= 34 ? UINT32_C(1) << (exponent - 3) : 0;
    }
    /* The first edition says only whether a page has 64 bytes or more. */
    flash->page_size = page >= 64 && page <= 4096 ? page : is_buffered ? 64 : 1;
}

/* Reads the tables of a flash that answers, resets it, and identifies it. */
XSPI_SHARED void xspi_sfdp_discover(struct xspi_flash *flash) {
    uint32_t wide[2], id;
    wide[0] = wide[1] = 0;
    read_tables(flash, wide);
    if (flash->basic_dwords < 9) xspi_fail(flash, XSPI_ERR_UNSUPPORTED);
    if (XSPI_BIT(XSPI_DWORD(flash, 16), 12)) xspi_spi_reset(flash);

    id = xspi_spi_register(flash, 0x9F, 3);
    flash->id = (id & 0xFF) << 16 | (id & 0xFF00) | id >> 16;
    flash->quirks = xspi_find_quirks(flash);
    if (XSPI_MOVES_PAIRS(flash) && flash->quirks == NULL) xspi_fail(flash, XSPI_ERR_UNSUPPORTED);

    find_sizes(flash);
    choose_addressing(flash, wide[0]);
    choose_erases(flash, wide[1]);
}

#endif
