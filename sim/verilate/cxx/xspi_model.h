// The part of a model's bridge that is the same for every design.
#pragma once

#include <memory>

#include "rust/cxx.h"
#include "verilated_vcd_c.h"
#include "xspi_context.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif

namespace xspi {

// Keeps Verilator's VCD text in memory, for the bench's wave sink.
class TraceText final : public VerilatedVcdFile {
public:
    bool open(const std::string&) override { return true; }
    void close() override {}

    ssize_t write(const char* bytes, ssize_t length) override {
        const std::lock_guard<std::mutex> guard{lock_};
        pending_.append(bytes, static_cast<size_t>(length));
        return length;
    }

    // The text since the last call, valid until the next.
    const std::string& take() {
        const std::lock_guard<std::mutex> guard{lock_};
        taken_.clear();
        taken_.swap(pending_);
        return taken_;
    }

private:
    // A $fflush in any thread flushes every trace.
    std::mutex lock_;
    std::string pending_, taken_;
};

template <typename Top>
class Model {
public:
    explicit Model(int seed) : seed_{seed} {
        const std::lock_guard<std::mutex> guard{seed_lock()};
        context_.reset(new Context{seed});
        top_.reset(new Top{context_.get(), ""});
    }

    ~Model() {
        context_->enter();
        trace_.reset();
        top_.reset();
    }

    void set_assertions(bool on) { context_->assertOn(on); }

    // Runs the design's `final` blocks. False on a failure.
    bool finish() {
        return guarded([this] { top_->final(); });
    }

    rust::String take_failure() {
        rust::String text = rust::String::lossy(context_->failure);
        context_->failure.clear();
        context_->failed = context_->stop_explained = false;
        return text;
    }

    // The VCD header on the first call; after that, what has changed since the call before.
    rust::Slice<const uint8_t> trace() {
        guarded([this] {
            if (trace_) {
                // The sink has its own time axis; Verilator only needs the number to grow.
                trace_->dump(++dumps_);
            } else {
                context_->traceEverOn(true);
                trace_.reset(new VerilatedVcdC{&text_});
                top_->trace(trace_.get(), 99);
                trace_->open("memory");
                direct_ = false;
            }
            trace_->flush();
        });
        const std::string& text = text_.take();
        return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
    }

    void clear_coverage() {
#if VM_COVERAGE
        context_->coveragep()->zero();
#endif
    }

    bool write_coverage(rust::Slice<const uint8_t> path) {
#if VM_COVERAGE
        const std::string name{reinterpret_cast<const char*>(path.data()), path.size()};
        return guarded([&] { context_->coveragep()->write(name.c_str()); });
#else
        static_cast<void>(path);
        return false;
#endif
    }

protected:
    // `direct` evaluates without Verilator's bookkeeping for start-up, threads and tracing.
    template <typename Direct>
    bool evaluate(uint64_t time, Direct direct) {
        context_->time(time);
        return guarded([&] {
            if (VL_LIKELY(direct_)) {
                direct();
            } else {
                evaluate_fully();
            }
        });
    }

    std::unique_ptr<Context> context_;
    std::unique_ptr<Top> top_;

private:
    template <typename Action>
    bool guarded(Action action) {
        context_->enter();
        try {
            action();
        } catch (const Fatal&) {
            // Its message is in the context.
        }
        return !context_->failed;
    }

    VL_ATTR_NOINLINE void evaluate_fully() {
        if (started_) {
            top_->eval();
            return;
        }
        // The first evaluation draws the values of `x` assignments and runs `initial` blocks.
        const std::lock_guard<std::mutex> guard{seed_lock()};
        context_->randSeed(seed_);
        started_ = true;
        direct_ = !trace_;
        top_->eval();
    }

    const int seed_;
    bool started_ = false;
    bool direct_ = false;
    uint64_t dumps_ = 0;
    TraceText text_;
    std::unique_ptr<VerilatedVcdC> trace_;
};

}  // namespace xspi
