// What the RTL's $display, $error, $fatal, $stop and $finish do.
#include <cstdarg>
#include <cstdio>

#include "xspi_context.h"

namespace xspi {

__thread Context* Context::current = nullptr;

Context::Context(int seed) {
    current = this;
    // Otherwise the first model starts a thread for each core.
    threads(1);
    // 2 is "random".
    randReset(2);
    randSeed(seed);
}

Context::~Context() {
    if (current == this) current = nullptr;
}

std::mutex& seed_lock() {
    static std::mutex lock;
    return lock;
}

static void fail(const char* file, int line, const char* message) {
    Context* context = Context::current;
    if (!context) return;
    context->failed = true;
    if (file && file[0]) context->failure += std::string{file} + ":" + std::to_string(line) + ": ";
    context->failure += std::string{message} + "\n";
}

void fatal(const char* file, int line, const char*, const char* message) {
    fail(file, line, message);
    throw Fatal{};
}

// Verilator prints an assertion's message as "[time] %Error: ..." or "[time] %Fatal: ...", and then
// calls $stop. Returns where the message proper starts, or 0 for any other text.
static size_t assertion_start(const std::string& text) {
    const size_t end = text.find("] %");
    if (text.empty() || text[0] != '[' || end == std::string::npos) return 0;
    const bool fails = !text.compare(end, 10, "] %Error: ") || !text.compare(end, 10, "] %Fatal: ");
    return fails ? end + 10 : 0;
}

}  // namespace xspi

int xspi_printf(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = std::vsnprintf(nullptr, 0, format, arguments);
    va_end(arguments);
    if (length <= 0) return length;
    std::string text(static_cast<size_t>(length), '\0');
    va_start(arguments, format);
    std::vsnprintf(&text[0], text.size() + 1, format, arguments);
    va_end(arguments);

    xspi::Context* context = xspi::Context::current;
    const size_t start = context ? xspi::assertion_start(text) : 0;
    if (start) {
        context->failure.append(text, start, std::string::npos);
        context->failed = context->stop_explained = true;
    } else {
        // Standard output is kept for the bench's results.
        std::fwrite(text.data(), 1, text.size(), stderr);
    }
    return length;
}

void vl_stop(const char* file, int line, const char*) {
    xspi::Context* context = xspi::Context::current;
    if (!context) return;
    if (!context->stop_explained) xspi::fail(file, line, "the RTL called $stop");
    context->stop_explained = false;
}

void vl_finish(const char* file, int line, const char*) {
    xspi::fail(file, line, "the RTL called $finish");
}

void vl_fatal(const char* file, int line, const char* scope, const char* message) {
    xspi::fatal(file, line, scope, message);
}
