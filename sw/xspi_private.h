/* What the driver's files share. None of it is promised to stay.
 *
 * The first error of a call is kept in flash->error. From then on no command is sent and every read
 * gives 0, so a sequence needs a check only where it loops or keeps a result.
 *
 * Everything here runs from RAM. So the code uses no operator that a small CPU leaves to libgcc
 * (`*`, `/`, `%`), and copies no struct, for which a compiler may call memcpy.
 */
#ifndef XSPI_PRIVATE_H
#define XSPI_PRIVATE_H

#include <stdbool.h>
#include <stddef.h>

#include "xspi.h"
#include "xspi_regs.h"

#define XSPI_SHARED XSPI_API XSPI_RAM_CODE
#define XSPI_LOCAL static XSPI_RAM_CODE

#define XSPI_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define XSPI_BIT(word, bit) ((((word) >> (bit)) & 1u) != 0)
/* A DWORD of the basic table, counted from 1 as in JESD216. */
#define XSPI_DWORD(flash, number) ((flash)->basic[(number) - 1])
#define XSPI_LISTS_DTR(flash) XSPI_BIT(XSPI_DWORD(flash, 1), 19)

/* The widths of opcode, address and data in CMD_FORMAT. Each is the logarithm of its lanes. */
#define XSPI_WIDTHS(opcode, address, data) \
    (XSPI_FORMAT_CMD_LANES(opcode) | XSPI_FORMAT_ADDR_LANES(address) | XSPI_FORMAT_DATA_LANES(data))
#define XSPI_DTR (XSPI_FORMAT_ADDR_DDR | XSPI_FORMAT_DATA_DDR)
#define XSPI_SPI XSPI_FORMAT_CMD_BYTES(1)
#define XSPI_QPI (XSPI_WIDTHS(2, 2, 2) | XSPI_FORMAT_CMD_BYTES(1))
#define XSPI_8D (XSPI_WIDTHS(3, 3, 3) | XSPI_FORMAT_CMD_DDR | XSPI_DTR | XSPI_FORMAT_CMD_BYTES(1))
#define XSPI_HYPER (XSPI_8D | XSPI_FORMAT_HYPER | XSPI_FORMAT_STROBE)
/* Whether a clock moves two bytes, so that addresses and lengths must be even. */
#define XSPI_MOVES_PAIRS(flash) (((flash)->command_format & XSPI_FORMAT_CMD_DDR) != 0)
#define XSPI_IS_HYPER(flash) \
    (!XSPI_WITH_SPI || (XSPI_WITH_HYPERBUS && (flash)->config.bus == XSPI_BUS_HYPER))
#define XSPI_CHIP(flash) ((uint32_t)(flash)->config.chip << XSPI_FORMAT_CHIP_SHIFT)

/* The bits of IRQ_STATUS by which the controller disowns the data of a read. */
#define XSPI_CAPTURE_EVENTS (XSPI_IRQ_STROBE_TIMEOUT | XSPI_IRQ_CAPTURE_OVERFLOW)

/* How long a flash may stay busy: several times the longest figure of the supported datasheets. */
#define XSPI_PROGRAM_LIMIT_US UINT32_C(20000)
#define XSPI_ERASE_LIMIT_US UINT32_C(10000000)
#define XSPI_REGISTER_LIMIT_US UINT32_C(3000000)
#define XSPI_RESET_LIMIT_US UINT32_C(3000000)

/* The data that training, and the check of a new mode, compare. */
#define XSPI_SAMPLE_WORDS 8u

enum xspi_operation { XSPI_PROGRAM, XSPI_ERASE, XSPI_REGISTER_WRITE };

/* One way to read the array. */
struct xspi_mode {
    uint32_t format; /* The widths, and MODE_EN */
    uint8_t opcode;  /* With three address bytes. Its four-byte form is one more. */
    uint8_t dummy;   /* The mode byte's clocks included */
    uint8_t mhz;     /* 0 ends a list */
    uint8_t setting; /* The value of the flash's dummy-clock field */
};

/* A field in up to four one-byte registers that one command writes together. */
struct xspi_field {
    uint8_t enable;   /* The write enable, or 0 */
    uint8_t write;    /* 0 if there is no such field */
    uint8_t reads[4]; /* The opcode that reads each register; then 0 */
    uint8_t shift;    /* Counted from bit 0 of the first register */
    uint8_t mask;
};

/* What SFDP does not say of a family. */
struct xspi_quirks {
    uint32_t first_id, last_id;
    struct xspi_mode modes[3]; /* Of two that are equally fast, the earlier is taken */
    struct xspi_field dummy;
    uint8_t quad_enable;    /* The code of DWORD 15 */
    uint8_t lists_dtr;      /* Its SFDP lists DTR, and that of other chips with its ID does not */
    uint8_t is_octal;       /* It has the volatile configuration registers of IS25LX/WX */
    uint8_t can_continue;   /* A mode byte of A5h starts a continuous read */
    uint8_t flags_read;     /* The opcode that reads the error flags, or 0 */
    uint8_t flags_clear;    /* The one that clears them, or 0 */
    uint8_t flags[2];       /* The flags of a failed program, and of a failed erase */
    uint8_t flag_protected; /* The one that blames protection */
    uint8_t flags_hold_busy;
};

/* xspi_math.c */
XSPI_SHARED uint32_t xspi_multiply(uint32_t left, uint32_t right);
XSPI_SHARED uint32_t xspi_divide(uint32_t dividend, uint32_t divisor);
XSPI_SHARED uint32_t xspi_min(uint32_t left, uint32_t right);

/* xspi_port.c */
XSPI_SHARED uint32_t xspi_get(const struct xspi_flash *flash, uint32_t offset);
XSPI_SHARED void xspi_set(const struct xspi_flash *flash, uint32_t offset, uint32_t value);
XSPI_SHARED void xspi_fail(struct xspi_flash *flash, enum xspi_error error);
XSPI_SHARED bool xspi_excuse(struct xspi_flash *flash, enum xspi_error error);
XSPI_SHARED void xspi_start(struct xspi_flash *flash, uint32_t format, uint32_t code,
                            uint32_t address, uint32_t start);
XSPI_SHARED void xspi_push(struct xspi_flash *flash, uint32_t word);
XSPI_SHARED uint32_t xspi_pull(struct xspi_flash *flash);
XSPI_SHARED void xspi_finish(struct xspi_flash *flash);
XSPI_SHARED uint32_t xspi_transfer(struct xspi_flash *flash, uint32_t format, uint32_t code,
                                   uint32_t address, uint32_t start, uint32_t word);

/* xspi_clock.c */
XSPI_SHARED void xspi_delay(const struct xspi_flash *flash, uint32_t microseconds);
XSPI_SHARED bool xspi_keep_waiting(struct xspi_flash *flash, uint32_t *waited_us,
                                   uint32_t limit_us);
XSPI_SHARED uint32_t xspi_divider(const struct xspi_flash *flash, uint32_t mhz);
XSPI_SHARED uint32_t xspi_period(uint32_t div);
XSPI_SHARED uint32_t xspi_half_ps(const struct xspi_flash *flash);
XSPI_SHARED void xspi_set_timing(struct xspi_flash *flash);
XSPI_SHARED void xspi_set_capture(struct xspi_flash *flash, uint32_t capture);
XSPI_SHARED void xspi_set_divider(struct xspi_flash *flash, uint32_t div);
XSPI_SHARED void xspi_slow_down(struct xspi_flash *flash);

/* xspi_window.c */
XSPI_SHARED bool xspi_is_in_window(const struct xspi_config *config, uintptr_t address,
                                   uint32_t length);
XSPI_SHARED bool xspi_is_mapped(const struct xspi_flash *flash);
XSPI_SHARED bool xspi_begin(struct xspi_flash *flash, uint32_t address, uint32_t length);
XSPI_SHARED enum xspi_error xspi_end(struct xspi_flash *flash);

/* xspi_spi.c */
XSPI_SHARED void xspi_spi_command(struct xspi_flash *flash, uint32_t opcode);
XSPI_SHARED uint32_t xspi_spi_register(struct xspi_flash *flash, uint32_t opcode, uint32_t length);
XSPI_SHARED void xspi_spi_enable_write(struct xspi_flash *flash);
XSPI_SHARED void xspi_spi_complete(struct xspi_flash *flash, enum xspi_operation operation);
XSPI_SHARED void xspi_spi_write_field(struct xspi_flash *flash, const struct xspi_field *field,
                                      uint32_t enable, uint32_t value);
XSPI_SHARED void xspi_spi_start_program(struct xspi_flash *flash, uint32_t address,
                                        uint32_t length);
XSPI_SHARED void xspi_spi_erase(struct xspi_flash *flash, uint32_t address, uint32_t size);

/* xspi_recover.c */
XSPI_SHARED void xspi_send_guarded(struct xspi_flash *flash, uint32_t opcode, uint32_t clocks,
                                   uint32_t start);
XSPI_SHARED void xspi_spi_recover(struct xspi_flash *flash, uint32_t likely_protocol);
XSPI_SHARED void xspi_spi_reset(struct xspi_flash *flash);

/* xspi_sfdp.c */
XSPI_SHARED bool xspi_sfdp_answers(struct xspi_flash *flash);
XSPI_SHARED void xspi_sfdp_discover(struct xspi_flash *flash);

/* xspi_quirks.c */
XSPI_SHARED const struct xspi_quirks *xspi_find_quirks(const struct xspi_flash *flash);

/* xspi_mode.c */
XSPI_SHARED void xspi_use_plain_read(struct xspi_flash *flash);
XSPI_SHARED void xspi_spi_enter_fastest(struct xspi_flash *flash);

/* xspi_hyper.c */
XSPI_SHARED void xspi_hyper_attach(struct xspi_flash *flash);
XSPI_SHARED void xspi_hyper_enter_fastest(struct xspi_flash *flash);
XSPI_SHARED void xspi_hyper_start_program(struct xspi_flash *flash, uint32_t address,
                                          uint32_t length);
XSPI_SHARED void xspi_hyper_complete(struct xspi_flash *flash, uint32_t limit_us);
XSPI_SHARED void xspi_hyper_erase(struct xspi_flash *flash, uint32_t address);

/* xspi_array.c */
XSPI_SHARED void xspi_lock(struct xspi_flash *flash);
XSPI_SHARED void xspi_read_sample(struct xspi_flash *flash, uint32_t address, uint32_t *sample);
XSPI_SHARED bool xspi_sample_matches(struct xspi_flash *flash, uint32_t address,
                                     const uint32_t *sample);

#endif
