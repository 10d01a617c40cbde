// spimemio under a plain C++ loop. With IMAGE given as "-" nothing answers on the flash pins;
// otherwise the least flash that serves EBh does, and checks nothing.
//
//   Vspimemio IMAGE READS
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "Vspimemio.h"
#include "verilated.h"

namespace {

uint8_t image[1 << 16];

struct Flash {
    // 8 clocks of opcode, 6 of address, 2 of mode bits and 8 dummy.
    static constexpr unsigned kAddress = 8, kMode = 14, kData = 24;
    unsigned clocks = 0;
    uint32_t address = 0;
    bool was_high = false;

    void follow(Vspimemio& top) {
        const bool high = top.flash_clk;
        if (top.flash_csb) {
            clocks = address = 0;
        } else if (high && !was_high) {
            if (clocks >= kAddress && clocks < kMode) {
                address = address << 4 | top.flash_io3_do << 3 | top.flash_io2_do << 2
                          | top.flash_io1_do << 1 | top.flash_io0_do;
            }
            ++clocks;
        } else if (was_high && !high && clocks >= kData) {
            const unsigned beat = clocks - kData;
            const unsigned nibble = image[(address + beat / 2) % sizeof image] >> (beat % 2 ? 0 : 4);
            top.flash_io0_di = nibble & 1;
            top.flash_io1_di = nibble >> 1 & 1;
            top.flash_io2_di = nibble >> 2 & 1;
            top.flash_io3_di = nibble >> 3 & 1;
        }
        was_high = high;
    }
};

template <bool kHasFlash>
int run(unsigned long reads) {
    VerilatedContext context;
    context.threads(1);
    Vspimemio top{&context};
    Flash flash;
    uint32_t word = 0;
    const auto clock = [&] {
        top.clk = 0;
        top.eval();
        const bool ready = top.ready;
        word = top.rdata;
        top.clk = 1;
        top.eval();
        if (kHasFlash) flash.follow(top);
        return ready;
    };
    for (int count = 0; count < 8; ++count) clock();
    top.resetn = 1;
    top.cfgreg_di = 0x80280000;
    top.cfgreg_we = 0xF;
    clock();
    top.cfgreg_we = 0;
    top.valid = 1;

    uint32_t state = 1, checksum = 0;
    unsigned long clocks = 0;
    while (reads--) {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        for (uint32_t offset = 0; offset < 32; offset += 4) {
            top.addr = (state & 0xFFE0) + offset;
            do ++clocks;
            while (!clock());
            if (kHasFlash && std::memcmp(&word, image + top.addr, 4)) {
                std::fprintf(stderr, "wrong data at %X\n", top.addr);
                return 1;
            }
            checksum = checksum * 31 + word;
        }
    }
    top.final();
    std::printf("{\"clocks\": %lu", clocks);
    if (kHasFlash) std::printf(", \"checksum\": %u", checksum);
    std::puts("}");
    return 0;
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 3) {
        std::fprintf(stderr, "usage: %s IMAGE READS\n", argv[0]);
        return 2;
    }
    const unsigned long reads = std::strtoul(argv[2], nullptr, 10);
    if (!std::strcmp(argv[1], "-")) return run<false>(reads);
    std::FILE* file = std::fopen(argv[1], "rb");
    if (!file || std::fread(image, sizeof image, 1, file) != 1) {
        std::fprintf(stderr, "cannot read 64 KiB from %s\n", argv[1]);
        return 2;
    }
    std::fclose(file);
    return run<true>(reads);
}
