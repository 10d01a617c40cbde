/* Firmware for seven_buses, whose one memory appears at both of these addresses. */
#include "xspi_firmware.h"

#define AHB 0x1000u
#define LITE 0x2000u

int each_size(void *argument) {
    uint32_t *words = argument;
    xspi_fw_write32(AHB + 0x20, 0x44332211);
    xspi_fw_write16(LITE + 0x22, 0xBBAA);
    xspi_fw_write8(AHB + 0x25, 0xCC);
    words[0] = xspi_fw_read32(LITE + 0x20);
    words[1] = xspi_fw_read16(AHB + 0x24);
    words[2] = xspi_fw_read8(LITE + 0x23);
    return -7;
}

/* Reads the address in the first word, and then sets the second. */
int read_and_go_on(void *argument) {
    uint32_t *words = argument;
    (void)xspi_fw_read32(words[0]);
    words[1] = 1;
    return 0;
}

/* Delays for the microseconds in the first word between its reads. */
int poll_for_ever(void *argument) {
    const uint32_t *words = argument;
    while (xspi_fw_read8(AHB + 0x42) != 0) xspi_fw_delay_us(words[0]);
    return 0;
}

int wait_by_the_clock(void *argument) {
    const uint64_t end = xspi_fw_now_ns() + 5000;
    (void)argument;
    while (xspi_fw_now_ns() < end) {
    }
    return 0;
}

int fail_an_assertion(void *argument) {
    (void)argument;
    XSPI_FW_ASSERT(xspi_fw_read8(AHB + 1) == 1);
    XSPI_FW_ASSERT(xspi_fw_read8(AHB + 2) == 3);
    return 0;
}
