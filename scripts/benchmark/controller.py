"""The bundled controller: the cost of checking, of waves, of long waits, and memory."""

from statistics import median

from .tools import Setup, peak_megabytes, run, table

# A part, and the start of a mode's name.
QUAD = ("MX25L12845G", "1S-4S-4S")
OCTAL = ("IS25WX256", "8D-8D-8D")
HYPER = ("IS26KS512S", "HyperBus")


def overhead(setup: Setup) -> None:
    rows = []
    for part, mode in [QUAD, OCTAL, HYPER]:
        # Each is about 20,000 clocks.
        for length, count in [(32, 400), (1024, 10 if mode == QUAD[1] else 40)]:
            options = ["--waves", str(setup.work / "inputs.vcd"), f"--rounds={10 * setup.rounds}"]
            result = run([setup.bench, "overhead", part, mode, length, count, *options]).result()
            clocks, full, bare = result["clocks"], result["full"], result["bare"]
            rates = [f"{clocks / median(seconds):,.0f}" for seconds in (full, bare)]
            ratio = median(a / b for a, b in zip(full, bare, strict=True))
            evaluations = f"{result['evaluations'] / clocks:.1f}"
            rows.append([f"{part}, {mode}", str(length), evaluations, *rates, f"{ratio:.2f}"])
    header = ["Part and mode", "Bytes a read", "Evaluations a clock"]
    header += ["Clocks a second, checked", "Clocks a second, bare", "Time, bare = 1"]
    table("Our controller: random reads through the window", header, rows)


def waves(setup: Setup) -> None:
    rows, plain = [], 0.0
    for kind in ["none", "vcd", "fst"]:
        path = setup.work / f"waves.{kind}"
        options = [] if kind == "none" else ["--waves", str(path)]
        command = [str(setup.bench), "reads", *OCTAL, "32", "2000", *options]
        results = [run(command).result() for _ in range(setup.rounds)]
        seconds, clocks = median(result["seconds"] for result in results), results[0]["clocks"]
        plain = plain or seconds
        size = path.stat().st_size if options else 0
        path.unlink(missing_ok=True)
        figures = [f"{clocks / seconds:,.0f}", f"{seconds / plain:.1f}", f"{size / clocks:.0f}"]
        rows.append([kind.upper() if options else "None", *figures])
    header = ["Waves", "Clocks a second", "Time, none = 1", "Bytes a clock"]
    table("Waves: 32-byte octal DDR reads, every RTL signal", header, rows)


def erase(setup: Setup) -> None:
    results = [run([setup.bench, "erase"]).result() for _ in range(setup.rounds)]
    seconds = median(result["seconds"] for result in results)
    row = [f"{results[0]['simulated']:.0f} s", f"{seconds:.4f} s"]
    header = ["Simulated, until the driver's last poll", "Wall time"]
    table("A chip erase of IS26KS512S, in a run from power-up", header, [row])


def memory(setup: Setup) -> None:
    rows = []
    for count in [20_000, 200_000]:
        peak = peak_megabytes([setup.bench, "reads", *HYPER, 32, count])
        rows.append([f"{count:,} random reads of the same 64 KiB", f"{peak:.1f} MB"])
    options = ["--suite", "nightly", "--part", HYPER[0], "--out", str(setup.work / "memory")]
    peak = peak_megabytes([setup.cosim, "run", *options])
    rows.append(["The nightly suite", f"{peak:.1f} MB"])
    table("Memory: IS26KS512S, 512 Mb", ["Run", "Peak of the largest process"], rows)
