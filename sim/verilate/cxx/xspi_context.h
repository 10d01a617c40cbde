// The Verilator context of one model, which also keeps what went wrong in it.
#pragma once

#include <mutex>
#include <string>

#include "verilated.h"

namespace xspi {

// Thrown where Verilator would abort, since the code that follows assumes no return.
struct Fatal {};

// Keeps the message in the present context, and throws `Fatal`.
[[noreturn, gnu::cold]] void fatal(const char* file, int line, const char* scope, const char* message);

struct Context final : VerilatedContext {
    // The text of the failures since the bench last asked.
    std::string failure;
    bool failed = false;
    // The last line of `failure` is an assertion's message, and its $stop is yet to come.
    bool stop_explained = false;

    explicit Context(int seed);
    ~Context();

    // The run-time library finds its context through the thread, and models may take turns on one.
    void enter() {
        if (VL_UNLIKELY(current != this)) {
            current = this;
            Verilated::threadContextp(this);
        }
    }

    static __thread Context* current;
};

// Seeding any context restarts the random streams of all threads, so whatever draws a model's
// initial state holds this lock.
std::mutex& seed_lock();

}  // namespace xspi
