/* A driver for xspi_host and the NOR flash behind it. Freestanding C99: no allocation, no libc.
 *
 *     struct xspi_flash flash;
 *     xspi_init(&flash, &config);
 *     xspi_enter_fastest_mode(&flash);
 *     xspi_train(&flash, 0);
 *     xspi_map(&flash, XSPI_MAP_PREFETCH);
 *
 * Each call keeps the memory window off the flash while it runs, and leaves the window readable.
 * So a CPU that executes in place can make any call, if the sections .xspi_ram.* are in RAM and no
 * interrupt handler runs from the flash meanwhile. Addresses count bytes from the start of the
 * flash. Calls on one controller must not overlap.
 */
#ifndef XSPI_H
#define XSPI_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The linkage of the driver's functions. A build that includes every source file in one may define
 * it as `static`. */
#ifndef XSPI_API
#define XSPI_API
#endif

/* A build may define one of these as 0, to leave that kind of flash out. */
#ifndef XSPI_WITH_SPI
#define XSPI_WITH_SPI 1
#endif
#ifndef XSPI_WITH_HYPERBUS
#define XSPI_WITH_HYPERBUS 1
#endif

/* Where code and constants go that are used while the flash cannot be read. */
#ifndef XSPI_RAM_CODE
#define XSPI_RAM_CODE __attribute__((section(".xspi_ram.text")))
#endif
#ifndef XSPI_RAM_CONST
#define XSPI_RAM_CONST __attribute__((section(".xspi_ram.rodata")))
#endif

enum xspi_error {
    XSPI_OK = 0,
    XSPI_ERR_ARGUMENT = 1,           /* A bad setting, range or alignment, or data in the window */
    XSPI_ERR_NO_CONTROLLER = 2,      /* The ID register is not that of xspi_host */
    XSPI_ERR_CONTROLLER_TIMEOUT = 3, /* A command made no progress */
    XSPI_ERR_CAPTURE = 4,            /* A read got no strobe, or lost data */
    XSPI_ERR_NO_FLASH = 5,           /* Nothing answers with an SFDP or CFI signature */
    XSPI_ERR_UNSUPPORTED = 6,        /* The tables describe no flash that the driver can use */
    XSPI_ERR_FLASH_TIMEOUT = 7,      /* The flash stayed busy */
    XSPI_ERR_REFUSED = 8,            /* The flash did not take a write: it is protected */
    XSPI_ERR_FAILED = 9,             /* The flash reports that a program or erase failed */
    XSPI_ERR_VERIFY = 10,            /* The flash does not hold what was written */
    XSPI_ERR_PATTERN = 11,           /* The training data does not toggle every data line */
    XSPI_ERR_NO_EYE = 12             /* No capture delay reads the training data */
};

/* How the flash is wired. */
enum xspi_bus {
    XSPI_BUS_SINGLE = 0,
    XSPI_BUS_DUAL = 1,
    XSPI_BUS_QUAD = 2,
    XSPI_BUS_OCTAL = 3,
    XSPI_BUS_OCTAL_DDR = 4, /* An octal flash that powers up in 8D-8D-8D */
    XSPI_BUS_HYPER = 5
};

/* For xspi_config.flags. */
#define XSPI_NO_STROBE 0x1u /* DQS is not wired. HyperFlash needs its RWDS. */
#define XSPI_NO_DDR 0x2u    /* Use single-rate reads only. */

/* For xspi_map. */
#define XSPI_MAP_PREFETCH 0x1u   /* Read ahead. */
#define XSPI_MAP_CONTINUOUS 0x2u /* Leave out the opcode, where a mode byte is enough for that. */

/* The board. A field that is left 0 has the default in brackets. */
struct xspi_config {
    uintptr_t registers;  /* The address of the control port */
    uintptr_t window;     /* The address of the memory window, */
    uint32_t window_size; /* and its bytes, so that data in it can be refused [not checked] */
    uint16_t core_mhz;    /* The controller's clock, rounded up: 1 to 1000 */
    uint16_t max_mhz;     /* The fastest flash clock that the board takes [no limit] */
    uint16_t tap_ps;      /* One step of the delay cells [there are none] */
    uint8_t max_taps;     /* Their highest setting [255] */
    uint8_t bus;          /* An xspi_bus */
    uint8_t chip;         /* The chip select: 0 or 1 */
    uint8_t flags;
    /* Waits at least this long, and runs from RAM [a loop of register reads, which may take many
     * times as long]. */
    void (*delay_us)(uint32_t microseconds);
};

struct xspi_quirks;

/* One flash. xspi_init fills it in. */
struct xspi_flash {
    /* These may be read. */
    uint32_t id;          /* The three bytes of 9Fh, or the low bytes of ID words 0, 1 and 0Eh */
    uint32_t size;        /* The bytes that the driver can reach */
    uint32_t page_size;   /* The most that one command programs */
    uint32_t sector_size; /* The smallest erase */
    uint32_t block_size;  /* The largest */
    uint32_t read_format; /* The present read, as in WINDOW_FORMAT */
    uint32_t read_code;   /* and WINDOW_CODE */
    uint32_t capture;     /* The present delay, as in CHIP0_CAPTURE */
    uint32_t eye_first_ps, eye_last_ps; /* The delays that passed in the last training */

    /* The rest is the driver's own. */
    struct xspi_config config;
    const struct xspi_quirks *quirks;
    enum xspi_error error;
    uint32_t command_format; /* The protocol in which the flash now takes commands */
    uint32_t basic[17];      /* SFDP's basic table; 0 where it ends */
    uint32_t wide_commands;  /* DWORD 1 of its four-byte table, if those commands are used */
    uint32_t slow_div, write_div, fast_div;
    uint32_t fifo_words; /* What can be moved before STATUS must be read again */
    uint16_t hyper_vcr, hyper_mhz;
    uint8_t basic_dwords, address_bytes, sector_opcode, block_opcode, can_continue, map_flags;
    uint8_t wrap; /* As in WINDOW_CONTROL */
};

/* Brings the flash back from any mode, lets a running write end, and reads its SFDP or CFI. The
 * window then reads it with the plainest command, at up to 20 MHz. */
XSPI_API enum xspi_error xspi_init(struct xspi_flash *flash, const struct xspi_config *config);

/* Enters the mode that reads fastest on this board. The clock stays slow until xspi_train. */
XSPI_API enum xspi_error xspi_enter_fastest_mode(struct xspi_flash *flash);

/* Raises the clock to the mode's fastest, and sets the capture delay to the middle of the range in
 * which 32 bytes read as they do slowly. It takes the first that toggle every data line, of the
 * 1 KiB from `address`, a multiple of 4. After an error the clock is slow. */
XSPI_API enum xspi_error xspi_train(struct xspi_flash *flash, uint32_t address);

/* Points the window at this flash, with XSPI_MAP_* options that later calls keep. No other call
 * moves the window to another chip. */
XSPI_API enum xspi_error xspi_map(struct xspi_flash *flash, unsigned flags);

/* Reads any range through the control port. */
XSPI_API enum xspi_error xspi_read(struct xspi_flash *flash, uint32_t address, void *data,
                                   uint32_t length);

/* Programs any range, which must be erased, and reads it back. `data` must not be in the window. */
XSPI_API enum xspi_error xspi_program(struct xspi_flash *flash, uint32_t address, const void *data,
                                      uint32_t length);

/* Erases a range whose ends are multiples of sector_size. */
XSPI_API enum xspi_error xspi_erase(struct xspi_flash *flash, uint32_t address, uint32_t length);

#ifdef __cplusplus
}
#endif

#endif
