/* What SFDP does not say: top clocks, the dummy clocks that they need, and error flags. */
#include "xspi_private.h"

#if XSPI_WITH_SPI

#define QUAD XSPI_WIDTHS(0, 2, 2)
#define QUAD_MODE (QUAD | XSPI_FORMAT_MODE_EN)
#define OCTAL XSPI_WIDTHS(0, 3, 3)

/* MT25QU256, Tables 5 and 8. IS25LX/WX has the same flag status register. */
#define FLAG_STATUS \
    .flags_read = 0x70, .flags_clear = 0x50, .flags = {0x12, 0x22}, .flag_protected = 0x02
#define MT25Q .dummy = {0x06, 0x81, {0x85}, 4, 0x0F}, .lists_dtr = true

static const struct xspi_quirks families[] XSPI_RAM_CONST = {
    /* IS25LX128 and IS25LX256, Table 6.7. */
    {0x9D5A18,
     0x9D5A19,
     {{XSPI_8D, 0xFD, 13, 133, 13}, {OCTAL, 0xCB, 13, 133, 13}},
     .is_octal = true,
     FLAG_STATUS},
    /* IS25WX128 and IS25WX256, Table 6.7. */
    {0x9D5B18,
     0x9D5B19,
     {{XSPI_8D, 0xFD, 20, 200, 20}, {OCTAL, 0xCB, 16, 166, 16}},
     .is_octal = true,
     FLAG_STATUS},
    /* IS25LP080D, Tables 6.11 and 6.15. */
    {0x9D6014,
     0x9D6014,
     {{QUAD_MODE, 0xEB, 8, 133, 8}, {QUAD_MODE | XSPI_DTR, 0xED, 6, 66, 0}},
     .dummy = {0, 0xC0, {0x61}, 3, 0x0F},
     .quad_enable = 2,
     .can_continue = true,
     .flags_read = 0x81,
     .flags_clear = 0x82,
     .flags = {0x0E, 0x0E},
     .flag_protected = 0x02},
    /* IS25WP020D to IS25WP080D, likewise. */
    {0x9D7012,
     0x9D7014,
     {{QUAD_MODE, 0xEB, 8, 133, 8}, {QUAD_MODE | XSPI_DTR, 0xED, 6, 66, 0}},
     .dummy = {0, 0xC0, {0x61}, 3, 0x0F},
     .quad_enable = 2,
     .can_continue = true,
     .flags_read = 0x81,
     .flags_clear = 0x82,
     .flags = {0x0E, 0x0E},
     .flag_protected = 0x02},
    /* MT25QL512, Tables 10 and 11. */
    {0x20BA20,
     0x20BA20,
     {{QUAD, 0xEB, 11, 133, 11}, {QUAD | XSPI_DTR, 0xED, 9, 90, 9}},
     MT25Q,
     FLAG_STATUS},
    /* MT25QU256, Tables 10 and 11. */
    {0x20BB19,
     0x20BB19,
     {{QUAD, 0xEB, 14, 166, 14}, {QUAD | XSPI_DTR, 0xED, 9, 90, 9}},
     MT25Q,
     FLAG_STATUS},
    /* MX25L12845G, Table 10. The default setting comes first, since another takes a 40 ms write. */
    {0xC22018,
     0xC22018,
     {{QUAD_MODE | XSPI_DTR, 0xED, 6, 54, 0},
      {QUAD_MODE, 0xEB, 10, 120, 3},
      {QUAD_MODE | XSPI_DTR, 0xED, 10, 84, 3}},
     .dummy = {0x06, 0x01, {0x05, 0x15}, 14, 0x03},
     .quad_enable = 2,
     .can_continue = true,
     .lists_dtr = true,
     .flags_read = 0x2B,
     .flags = {0x20, 0x40}},
    /* S25FL128L and S25FL256L, Tables 11 and 20. No register tells whether a chip is sold for DDR.
     */
    {0x016018,
     0x016019,
     {{QUAD_MODE, 0xEB, 15, 133, 13}},
     .dummy = {0x50, 0x01, {0x05, 0x35, 0x15, 0x33}, 24, 0x0F},
     .quad_enable = 5,
     .can_continue = true,
     .flags_read = 0x07,
     .flags_clear = 0x30,
     .flags = {0x20, 0x40},
     .flags_hold_busy = true},
    /* W25Q32JV to W25Q256JV with option Q, Instruction Set Table 2. */
    {0xEF4016, 0xEF4019, {{QUAD_MODE, 0xEB, 6, 133, 0}}, .quad_enable = 6, .can_continue = true},
    /* The same with option M. W25Q32JV, Instruction Set Table 4. */
    {0xEF7016,
     0xEF7019,
     {{QUAD_MODE, 0xEB, 6, 133, 0}, {QUAD_MODE | XSPI_DTR, 0xED, 8, 66, 0}},
     .quad_enable = 6,
     .can_continue = true},
    /* XT25F16F, the DC bit in section 3. */
    {0x0B4015,
     0x0B4015,
     {{QUAD_MODE, 0xEB, 10, 133, 1}},
     .dummy = {0x50, 0x11, {0x15}, 0, 0x01},
     .quad_enable = 6,
     .can_continue = true},
};

/* Vendors keep an ID for generations of slower chips, so the SFDP must fit the family too. */
XSPI_SHARED const struct xspi_quirks *xspi_find_quirks(const struct xspi_flash *flash) {
    const struct xspi_quirks *family;
    if (flash->basic_dwords < 16) return NULL;
    for (family = families; family != families + XSPI_COUNT(families); family++) {
        if (flash->id < family->first_id || flash->id > family->last_id) continue;
        return !family->lists_dtr || XSPI_LISTS_DTR(flash) ? family : NULL;
    }
    return NULL;
}

#endif
