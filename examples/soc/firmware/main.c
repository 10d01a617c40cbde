/* Boots from the flash, switches it to its fastest mode, checks its own image, and counts the boot.
 *
 * The count is kept in two sectors. An update replaces the older record, so a reset at any instant
 * leaves the newer one whole.
 */
#include <stdint.h>

#include "system.h"
#include "xspi.h"

#define SYSTEM(address) (*(volatile uint32_t *)(address))

/* Each slot starts a sector on every part, since none has sectors above 256 KiB. */
#define SLOT_OFFSET(slot) (0x40000u << (slot))

/* Longer than a page of 256 bytes, so that most parts need two programs. */
struct record {
    uint32_t count;
    uint32_t payload[70];
    uint32_t checksum;
};

/* From link.ld. The image's checksum is the word at image_end. */
extern const uint32_t image_start[], image_end[];

/* Training needs 32 bytes in which every data line changes often. */
static const uint32_t pattern[8] = {0xFF00FF00, 0xAA55AA55, 0xCC33CC33, 0xF00FF00F,
                                    0x7F80BF40, 0xDF20EF10, 0xF708FB04, 0xFD02FE01};

static struct xspi_flash flash;
static struct record next;

XSPI_RAM_CODE static void sleep_us(uint32_t microseconds) {
    SYSTEM(SYSTEM_SLEEP) = microseconds;
}

static void stop(uint32_t step, uint32_t result) {
    SYSTEM(SYSTEM_RESULT) = result;
    SYSTEM(SYSTEM_STEP) = step;
    for (;;) {
    }
}

static void require(enum xspi_error error) {
    if (error != XSPI_OK) {
        stop(STEP_DRIVER_ERROR, error);
    }
}

/* Bernstein's hash, of words. */
static uint32_t checksum(const volatile uint32_t *word, const volatile uint32_t *end) {
    uint32_t sum = 5381;
    while (word != end) {
        sum = (sum << 5) + sum + *word++;
    }
    return sum;
}

static void attach(void) {
    static struct xspi_config config;
    config.registers = CONTROL_BASE;
    config.window = WINDOW_BASE;
    config.window_size = WINDOW_SIZE;
    config.core_mhz = CLOCK_MHZ;
    config.tap_ps = 25;
    config.bus = (uint8_t)SYSTEM(SYSTEM_WIRING);
    config.delay_us = sleep_us;

    require(xspi_init(&flash, &config));
    require(xspi_enter_fastest_mode(&flash));
    require(xspi_train(&flash, (uintptr_t)pattern - WINDOW_BASE));
    require(xspi_map(&flash, XSPI_MAP_PREFETCH | XSPI_MAP_CONTINUOUS));
}

static void check_image(void) {
    uint32_t sum = checksum(image_start, image_end);
    if (sum != image_end[0]) {
        stop(STEP_BAD_IMAGE, sum);
    }
    SYSTEM(SYSTEM_RESULT) = sum;
}

/* The count in a slot, or 0 if its record is blank or torn. */
static uint32_t count_in(unsigned slot) {
    const volatile struct record *record = (const void *)(WINDOW_BASE + SLOT_OFFSET(slot));
    return checksum(&record->count, &record->checksum) == record->checksum ? record->count : 0;
}

static void fill(struct record *record, uint32_t count) {
    uint32_t state = count;
    record->count = count;
    for (unsigned i = 0; i < sizeof record->payload / sizeof record->payload[0]; i++) {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        record->payload[i] = state;
    }
    record->checksum = checksum(&record->count, &record->checksum);
}

int main(void) {
    SYSTEM(SYSTEM_STEP) = STEP_ATTACH;
    attach();

    SYSTEM(SYSTEM_STEP) = STEP_CHECKSUM;
    check_image();
    const uint32_t counts[2] = {count_in(0), count_in(1)};
    unsigned older = counts[1] < counts[0];
    fill(&next, counts[!older] + 1);

    SYSTEM(SYSTEM_STEP) = STEP_ERASE;
    require(xspi_erase(&flash, SLOT_OFFSET(older), flash.sector_size));

    SYSTEM(SYSTEM_STEP) = STEP_PROGRAM;
    require(xspi_program(&flash, SLOT_OFFSET(older), &next, sizeof next));

    stop(STEP_DONE, count_in(older));
    return 0;
}
