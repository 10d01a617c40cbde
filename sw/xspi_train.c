/* Finds the capture delay: a coarse sweep for the passing range, and a bisection for each edge. */
#include "xspi_private.h"

/* The logarithm of the coarse steps in one beat of data. */
#define STEPS_LOG2 3

/* Each data line must change at least this often in the sample. */
#define LEAST_TOGGLES 4u

/* How far a sample is looked for. */
#define SEARCH_BYTES 1024u

/* The delays from 0 to `end_ps`: whole half clocks where the strobe is the loopback, and taps. */
struct sweep {
    struct xspi_flash *flash;
    uint32_t address;
    uint32_t sample[XSPI_SAMPLE_WORDS];
    uint32_t half_ps; /* 0 with DQS or RWDS, which HALVES does not delay */
    uint32_t fixed;   /* The bits of the capture register that the sweep leaves alone */
    uint32_t end_ps;
    uint32_t tried; /* The last setting, */
    bool passed;    /* and its result */
};

/* Whether a sample that is taken one beat early or late would differ on every line. */
XSPI_LOCAL bool toggles_every_line(const uint32_t *sample, uint32_t format) {
    const uint32_t lanes = 1u << XSPI_FORMAT_DATA_LANES_GET(format);
    const uint32_t every_line = (1u << lanes) - 1;
    uint32_t often[LEAST_TOGGLES], beats = 0, byte, shift, count;
    for (count = 0; count < LEAST_TOGGLES; count++) often[count] = 0;
    /* often[n] has the lines that have changed more than n times. */
    for (byte = 0; byte < XSPI_SAMPLE_WORDS << 2; byte++) {
        beats = beats << 8 | (sample[byte >> 2] >> ((byte & 3) << 3) & 0xFF);
        for (shift = 0; byte != 0 && shift < 8; shift += lanes) {
            uint32_t changed = (beats ^ beats >> lanes) >> shift & every_line;
            for (count = 0; count < LEAST_TOGGLES; count++) {
                const uint32_t again = often[count] & changed;
                often[count] |= changed;
                changed = again;
            }
        }
        if (often[LEAST_TOGGLES - 1] == every_line) return true;
    }
    return false;
}

XSPI_LOCAL uint32_t setting_for(const struct sweep *sweep, uint32_t delay_ps) {
    const struct xspi_config *config = &sweep->flash->config;
    const uint32_t span_ps = xspi_multiply(config->tap_ps, config->max_taps);
    /* Delay cells that do not span half a clock leave a gap, whose nearer end is taken. */
    const uint32_t gap_ps = sweep->half_ps - xspi_min(span_ps, sweep->half_ps);
    const uint32_t halves =
        xspi_min(xspi_divide(delay_ps + (gap_ps >> 1), sweep->half_ps), XSPI_CAPTURE_HALVES_MAX);
    const uint32_t coarse_ps = xspi_min(xspi_multiply(sweep->half_ps, halves), delay_ps);
    const uint32_t taps = xspi_divide(delay_ps - coarse_ps, config->tap_ps);
    return sweep->fixed | XSPI_CAPTURE_HALVES(halves) |
           XSPI_CAPTURE_TAPS(xspi_min(taps, config->max_taps));
}

XSPI_LOCAL bool passes(struct sweep *sweep, uint32_t delay_ps) {
    const uint32_t setting = setting_for(sweep, delay_ps);
    if (setting != sweep->tried) {
        sweep->tried = setting;
        xspi_set_capture(sweep->flash, setting);
        sweep->passed = xspi_sample_matches(sweep->flash, sweep->address, sweep->sample);
        xspi_excuse(sweep->flash, XSPI_ERR_CAPTURE);
    }
    return sweep->passed;
}

/* The passing delay that is nearest to a failing one. */
XSPI_LOCAL uint32_t find_edge(struct sweep *sweep, uint32_t passing_ps, uint32_t failing_ps) {
    const uint32_t precision = sweep->flash->config.tap_ps + 1u;
    while ((passing_ps > failing_ps ? passing_ps - failing_ps : failing_ps - passing_ps) >
           precision) {
        const uint32_t middle = (passing_ps + failing_ps) >> 1;
        if (passes(sweep, middle)) {
            passing_ps = middle;
        } else {
            failing_ps = middle;
        }
    }
    return passing_ps;
}

/* Sets the flash's eye to the widest run of passing delays, and says whether there is one. */
XSPI_LOCAL bool find_eye(struct sweep *sweep, uint32_t beat_ps) {
    struct xspi_flash *flash = sweep->flash;
    const uint32_t step = (xspi_min(beat_ps, sweep->end_ps) >> STEPS_LOG2) + 1;
    uint32_t delay, start = 0, first = 0, last = 0;
    if (sweep->end_ps == 0) return passes(sweep, 0);
    for (delay = 0; delay <= sweep->end_ps; delay += step) {
        if (passes(sweep, delay)) {
            /* One point alone is no eye: it may have passed by luck, on an edge. */
            if (delay - start > last - first) {
                first = start;
                last = delay;
            }
        } else {
            /* A run that begins at 0 may be the tail of an eye, with a whole one a beat later. */
            if (last != 0 && (first != 0 || delay > last + beat_ps)) break;
            start = delay + step;
        }
    }
    if (last == 0) return false;
    flash->eye_first_ps = first == 0 ? 0 : find_edge(sweep, first, first - step);
    flash->eye_last_ps = find_edge(sweep, last, xspi_min(last + step, sweep->end_ps + 1));
    return true;
}

/* Reads the first sample from `address` on that suits, and gives its address. */
XSPI_LOCAL uint32_t find_sample(struct xspi_flash *flash, uint32_t address, uint32_t *sample) {
    const uint32_t bytes = XSPI_SAMPLE_WORDS << 2;
    const uint32_t last = xspi_min(address + SEARCH_BYTES, flash->size) - bytes;
    for (; address <= last; address += bytes) {
        xspi_read_sample(flash, address, sample);
        if (toggles_every_line(sample, flash->read_format)) return address;
    }
    xspi_fail(flash, XSPI_ERR_PATTERN);
    return 0;
}

XSPI_SHARED enum xspi_error xspi_train(struct xspi_flash *flash, uint32_t address) {
    struct sweep sweep;
    uint32_t half_ps, beat_ps;
    bool has_strobe;
    if (!xspi_begin(flash, address, sizeof sweep.sample) || (address & 3) != 0) {
        return XSPI_ERR_ARGUMENT;
    }
    xspi_lock(flash);
    xspi_slow_down(flash);
    sweep.flash = flash;
    sweep.address = find_sample(flash, address, sweep.sample);
    if (flash->error != XSPI_OK) return xspi_end(flash);

    has_strobe = (flash->read_format & XSPI_FORMAT_STROBE) != 0;
    half_ps = xspi_half_ps(flash);
    beat_ps = xspi_multiply(half_ps, xspi_period(flash->fast_div));
    if ((flash->read_format & XSPI_FORMAT_DATA_DDR) == 0) beat_ps <<= 1;
    sweep.half_ps = has_strobe ? 0 : half_ps;
    sweep.fixed = has_strobe ? flash->capture & XSPI_CAPTURE_HALVES_MASK : 0;
    sweep.end_ps = xspi_multiply(sweep.half_ps, XSPI_CAPTURE_HALVES_MAX) +
                   xspi_multiply(flash->config.tap_ps, flash->config.max_taps);
    sweep.tried = UINT32_MAX;
    xspi_set_divider(flash, flash->fast_div);
    if (!find_eye(&sweep, beat_ps) ||
        !passes(&sweep, (flash->eye_first_ps + flash->eye_last_ps) >> 1)) {
        xspi_fail(flash, XSPI_ERR_NO_EYE);
        xspi_slow_down(flash);
    }
    return xspi_end(flash);
}
