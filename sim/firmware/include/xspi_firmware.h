/* What C firmware calls in place of its memory-mapped accesses and delays, to run in a bench.
 *
 * Simulated time passes only in these calls. If one fails, it does not return: the firmware is left
 * with longjmp, as if the CPU had been stopped, and the bench gets the error.
 */
#ifndef XSPI_FIRMWARE_H
#define XSPI_FIRMWARE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The address must be a multiple of the size. */
uint8_t xspi_fw_read8(uintptr_t address);
uint16_t xspi_fw_read16(uintptr_t address);
uint32_t xspi_fw_read32(uintptr_t address);
void xspi_fw_write8(uintptr_t address, uint8_t value);
void xspi_fw_write16(uintptr_t address, uint16_t value);
void xspi_fw_write32(uintptr_t address, uint32_t value);

void xspi_fw_delay_us(uint32_t microseconds);
/* The simulated time. Reading it takes 100 ns, so that a loop which waits for a time ends. */
uint64_t xspi_fw_now_ns(void);

/* Fails the test. */
__attribute__((noreturn)) void xspi_fw_fail(const char *file, int line, const char *message);

#define XSPI_FW_ASSERT(condition) \
    ((condition) ? (void)0 : xspi_fw_fail(__FILE__, __LINE__, "failed: " #condition))

#ifdef __cplusplus
}
#endif

#endif
