/* The driver of sw/, built for the suite. Its functions are static here, so that a program which
 * uses this crate can link its own copy. */
#include "xspi_firmware.h"

#define XSPI_API static
#define XSPI_READ32 xspi_fw_read32
#define XSPI_WRITE32 xspi_fw_write32

#include "xspi_array.c"
#include "xspi_clock.c"
#include "xspi_hyper.c"
#include "xspi_init.c"
#include "xspi_math.c"
#include "xspi_mode.c"
#include "xspi_port.c"
#include "xspi_quirks.c"
#include "xspi_recover.c"
#include "xspi_sfdp.c"
#include "xspi_spi.c"
#include "xspi_train.c"
#include "xspi_window.c"

/* The same as in driver.rs. */
enum function { INIT, ENTER_FASTEST_MODE, TRAIN, MAP, READ, PROGRAM, ERASE };

struct call {
    uint32_t function, address, length;
    void *data;
    const struct xspi_config *config;
    struct xspi_flash *flash;
    size_t flash_bytes;
};

int xspi_bench_driver_call(void *argument) {
    const struct call *call = argument;
    XSPI_FW_ASSERT(call->flash_bytes >= sizeof *call->flash);
    switch (call->function) {
    case INIT:
        return xspi_init(call->flash, call->config);
    case ENTER_FASTEST_MODE:
        return xspi_enter_fastest_mode(call->flash);
    case TRAIN:
        return xspi_train(call->flash, call->address);
    case MAP:
        return xspi_map(call->flash, call->length);
    case READ:
        return xspi_read(call->flash, call->address, call->data, call->length);
    case PROGRAM:
        return xspi_program(call->flash, call->address, call->data, call->length);
    default:
        return xspi_erase(call->flash, call->address, call->length);
    }
}
