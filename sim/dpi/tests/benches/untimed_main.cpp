// Reads the ID twice: through the module, and through the C functions alone. The first argument is
// half a clock period in picoseconds.
#include <cstdio>
#include <cstdlib>
#include <functional>

#include "Vuntimed_bench.h"
// The compiler refuses these two together unless the header agrees with the package's imports.
#include "Vuntimed_bench__Dpi.h"
#include "xspi_dpi.h"

// Sets the pins, lets half a period pass, and gives MISO.
using HalfPeriod = std::function<bool(bool cs_n, bool sck, bool mosi)>;

static unsigned read_id(const HalfPeriod& half) {
    unsigned id = 0;
    half(true, false, false);
    for (int clock = 0; clock < 32; ++clock) {
        const bool mosi = clock < 8 && (0x9F << clock & 0x80);
        id = id << 1 | half(false, false, mosi);
        half(false, true, mosi);
    }
    half(false, false, false);
    half(true, false, false);
    return id & 0xFFFFFF;
}

static void through_the_module(unsigned long long half_period) {
    VerilatedContext context;
    Vuntimed_bench top{&context};
    std::printf("module: %06x\n", read_id([&](bool cs_n, bool sck, bool mosi) {
        top.cs_n = cs_n;
        top.sck = sck;
        top.mosi = mosi;
        top.eval();
        context.timeInc(half_period);
        return top.miso;
    }));
    top.final();
}

static void through_c(unsigned long long half_period) {
    const unsigned flags = XSPI_SKIP_POWER_UP | XSPI_HOST_OE | XSPI_TWO_STATE | XSPI_LOG_TRANSFERS;
    void* flash = xspi_flash_create("IS25LP080D", "max", NULL, NULL, NULL, 1, 1, flags);
    unsigned long long now = 0, wake = 0;
    std::printf("C: %06x\n", read_id([&](bool cs_n, bool sck, bool mosi) {
        svLogicVecVal pins = {};
        pins.aval = (0xC | mosi) << XSPI_PIN_DQ | 1 << XSPI_PIN_HOST_OE | cs_n << XSPI_PIN_CS_N |
                    sck << XSPI_PIN_SCK | 1 << XSPI_PIN_RESET_N | 1 << XSPI_PIN_WP_N |
                    1 << XSPI_PIN_VCC;
        unsigned outputs = xspi_flash_step(flash, now, &pins, &wake);
        now += half_period;
        while (wake && wake < now) outputs = xspi_flash_step(flash, wake, &pins, &wake);
        return outputs >> XSPI_OUT_DQ_OE & outputs >> XSPI_OUT_DQ & 2;
    }));
    xspi_flash_finish(flash, now);
    const char* text;
    while (const int kind = xspi_flash_next_message(flash, &text)) {
        std::printf("%s: %s\n", kind == XSPI_INFO ? "info" : "other", text);
    }
    xspi_flash_destroy(flash);
}

int main(int, char** arguments) {
    const unsigned long long half_period = std::strtoull(arguments[1], NULL, 10);
    through_the_module(half_period);
    through_c(half_period);
}
