/* The commands of an SPI flash, in the protocol that it is in. */
#include "xspi_private.h"

#if XSPI_WITH_SPI

#define WIP 0x01u
#define WEL 0x02u

XSPI_SHARED void xspi_spi_command(struct xspi_flash *flash, uint32_t opcode) {
    xspi_transfer(flash, flash->command_format, opcode, 0, 0, 0);
}

/* Reads one to four bytes that need no address, the first into bits 7:0. */
XSPI_SHARED uint32_t xspi_spi_register(struct xspi_flash *flash, uint32_t opcode, uint32_t length) {
    const uint32_t mask = UINT32_MAX >> (32 - (length << 3));
    if (XSPI_MOVES_PAIRS(flash)) {
        opcode |= XSPI_CODE_DUMMY(8);
        length += length & 1;
    }
    return xspi_transfer(flash, flash->command_format, opcode, 0, length, 0) & mask;
}

XSPI_SHARED void xspi_spi_enable_write(struct xspi_flash *flash) {
    xspi_spi_command(flash, 0x06);
    if ((xspi_spi_register(flash, 0x05, 1) & (WEL | WIP)) != WEL) {
        xspi_fail(flash, XSPI_ERR_REFUSED);
    }
}

/* Reads and clears the error flags, if the family has any. */
XSPI_LOCAL void check_flags(struct xspi_flash *flash, enum xspi_operation operation) {
    const struct xspi_quirks *quirks = flash->quirks;
    uint32_t flags;
    if (quirks == NULL || quirks->flags_read == 0) return;
    /* A flag that no command clears lasts until the next operation of its kind. */
    if (operation == XSPI_REGISTER_WRITE && quirks->flags_clear == 0) return;
    flags = xspi_spi_register(flash, quirks->flags_read, 1);
    if ((flags & quirks->flags[operation == XSPI_ERASE]) == 0) return;
    if (quirks->flags_clear != 0) xspi_spi_command(flash, quirks->flags_clear);
    xspi_fail(flash, (flags & quirks->flag_protected) != 0 ? XSPI_ERR_REFUSED : XSPI_ERR_FAILED);
}

/* Waits for the end of a write, and finds out how it went. */
XSPI_SHARED void xspi_spi_complete(struct xspi_flash *flash, enum xspi_operation operation) {
    const bool holds_busy = flash->quirks != NULL && flash->quirks->flags_hold_busy;
    const uint32_t limit_us = operation == XSPI_PROGRAM ? XSPI_PROGRAM_LIMIT_US
                              : operation == XSPI_ERASE ? XSPI_ERASE_LIMIT_US
                                                        : XSPI_REGISTER_LIMIT_US;
    uint32_t status, waited_us = 0;
    do {
        status = xspi_spi_register(flash, 0x05, 1);
        if ((status & WIP) == 0 || holds_busy) check_flags(flash, operation);
    } while ((status & WIP) != 0 && xspi_keep_waiting(flash, &waited_us, limit_us));
    /* A flash without flags shows a refusal only by keeping the latch. */
    if ((status & WEL) != 0) {
        xspi_spi_command(flash, 0x04);
        xspi_fail(flash, XSPI_ERR_REFUSED);
    }
}

/* Reads a field's registers, and counts them. */
XSPI_LOCAL uint32_t read_registers(struct xspi_flash *flash, const struct xspi_field *field,
                                   uint32_t *count) {
    uint32_t values = 0, index;
    for (index = 0; index < sizeof field->reads && field->reads[index] != 0; index++) {
        values |= xspi_spi_register(flash, field->reads[index], 1) << (index << 3);
    }
    *count = index;
    return values;
}

/* Changes a field and nothing around it, unless it has the value already, and reads it back. */
XSPI_SHARED void xspi_spi_write_field(struct xspi_flash *flash, const struct xspi_field *field,
                                      uint32_t enable, uint32_t value) {
    const uint32_t mask = (uint32_t)field->mask << field->shift, wanted = value << field->shift;
    uint32_t count, length, old;
    if (field->write == 0) return;
    old = read_registers(flash, field, &count);
    if ((old & mask) == wanted) return;
    /* The field may lie in a register that cannot be read. */
    length = field->shift >> 3 < count ? count : count + 1;
    if (enable != 0) xspi_spi_command(flash, enable);
    xspi_transfer(flash, flash->command_format, field->write, 0, XSPI_START_WRITE | length,
                  (old & ~mask) | wanted);
    /* S25FL-L, Table 62: tQEN. */
    xspi_delay(flash, 2);
    xspi_spi_complete(flash, XSPI_REGISTER_WRITE);
    if (length == count && (read_registers(flash, field, &count) & mask) != wanted) {
        xspi_fail(flash, XSPI_ERR_REFUSED);
    }
}

XSPI_LOCAL void start_write(struct xspi_flash *flash, uint32_t opcode, uint32_t address,
                            uint32_t start) {
    xspi_spi_enable_write(flash);
    xspi_start(flash,
               flash->command_format | XSPI_FORMAT_ADDR_BYTES(flash->address_bytes) |
                   XSPI_FORMAT_DIV(flash->write_div),
               opcode, address, start);
}

XSPI_SHARED void xspi_spi_start_program(struct xspi_flash *flash, uint32_t address,
                                        uint32_t length) {
    start_write(flash, flash->wide_commands != 0 ? 0x12 : 0x02, address, XSPI_START_WRITE | length);
}

/* `size` is that of a sector or of a block. */
XSPI_SHARED void xspi_spi_erase(struct xspi_flash *flash, uint32_t address, uint32_t size) {
    start_write(flash, size == flash->block_size ? flash->block_opcode : flash->sector_opcode,
                address, 0);
    xspi_finish(flash);
    xspi_spi_complete(flash, XSPI_ERASE);
}

#endif
