//! Every register and field.

use super::{Access, Register};

registers! {
    /// Reads `XSP` in ASCII, then the version of this map.
    ID @ 0x00: ReadOnly word = 0x5853_5001;
    /// Actions on the whole controller. The write is answered once they are complete.
    CONTROL @ 0x04: WriteOnly control = 0;
    /// The state of the command port and the window.
    STATUS @ 0x08: ReadOnly status = 0;
    /// Events, which stay set until cleared, and the two FIFO conditions, which follow the levels.
    IRQ_STATUS @ 0x0C: WriteOneToClear irq = 0x10;
    /// The bits of `IRQ_STATUS` that raise `irq_o`.
    IRQ_ENABLE @ 0x10: ReadWrite irq = 0;
    /// The levels behind `TX_LOW` and `RX_HIGH`.
    WATERMARK @ 0x14: ReadWrite watermark = 0x100;
    /// The flashes' control pins.
    PINS @ 0x18: ReadWrite pins = 0xF;
    /// Chip-select timing and clock polarity of chip 0.
    CHIP0_TIMING @ 0x20: ReadWrite timing = 0x010F_0F01;
    /// The read delay of chip 0.
    CHIP0_CAPTURE @ 0x24: ReadWrite capture = 0;
    /// Chip-select timing and clock polarity of chip 1.
    CHIP1_TIMING @ 0x28: ReadWrite timing = 0x010F_0F01;
    /// The read delay of chip 1.
    CHIP1_CAPTURE @ 0x2C: ReadWrite capture = 0;
    /// The shape of the next command.
    CMD_FORMAT @ 0x30: ReadWrite format = 0;
    /// Its opcode, mode byte and dummy clocks.
    CMD_CODE @ 0x34: ReadWrite code = 0;
    /// Its address. On HyperBus it counts 16-bit words.
    CMD_ADDR @ 0x38: ReadWrite word = 0;
    /// Its data phase. Writing this register starts the command.
    CMD_START @ 0x3C: ReadWrite start = 0;
    /// Adds a word to the transmit FIFO. Bits 7:0 leave first, and each command starts a new word.
    TX_DATA @ 0x40: WriteOnly word = 0;
    /// Takes a word from the receive FIFO. Bits 7:0 came first, and a last word is padded with 0.
    RX_DATA @ 0x44: ReadOnly word = 0;
    /// The status that ends a poll.
    POLL_MATCH @ 0x50: ReadWrite poll_match = 0;
    /// The pace and length of a poll.
    POLL_TIME @ 0x54: ReadWrite poll_time = 0;
    /// The HyperBus write that precedes each read of a poll with `PREFIX`.
    POLL_PREFIX @ 0x58: ReadWrite poll_prefix = 0;
    /// The last status that a poll read, in bits 15:0.
    POLL_STATUS @ 0x5C: ReadOnly word = 0;
    /// The shape of the window's reads. It resets to 1S-1S-1S with three address bytes, at a quarter
    /// of the core clock.
    WINDOW_FORMAT @ 0x60: ReadWrite format = 0x001A_0002;
    /// The opcode, mode byte and dummy clocks of the window's reads.
    WINDOW_CODE @ 0x64: ReadWrite code = 0x03;
    /// How the window works.
    WINDOW_CONTROL @ 0x68: ReadWrite window = 0xC1;
    /// How long a read may wait for the flash, and prefetch may hold it.
    WINDOW_TIMEOUT @ 0x6C: ReadWrite timeout = 0;
    /// How the window's flash is brought back to its power-up state. Without the `HasRecovery`
    /// parameter it reads as 0, and a write is refused.
    RECOVERY @ 0x70: ReadWrite recovery = 0x001A_1000;
}

layouts! {
    /// A register that is one number.
    word {
        /// The value.
        VALUE[31:0],
    }

    /// The fields of `CONTROL`.
    control {
        /// Ends the command at the next flash clock, empties both FIFOs, and unlocks.
        ABORT_CMD[0:0],
        /// Aborts, then restores every register's reset value.
        SOFT_RESET[1:1],
        /// Drops prefetched data, and takes the flash out of continuous-read mode. Every write to
        /// `CONTROL` does this; the bit names the intent.
        INVALIDATE[2:2],
        /// Ends a `LOCK`, and raises a chip select that `KEEP` left low.
        UNLOCK[3:3],
        /// Aborts, then starts the recovery that `RECOVERY` describes. The write is answered as it
        /// starts.
        RECOVER[4:4],
    }

    /// The fields of `STATUS`.
    status {
        /// The words in the transmit FIFO, of 16.
        TX_LEVEL[7:0],
        /// The words in the receive FIFO, of 16.
        RX_LEVEL[15:8],
        /// A command is waiting or running.
        BUSY[16:16],
        /// The window is kept off the flash.
        LOCKED[17:17],
        /// The window has left the flash in continuous-read mode.
        CONTINUOUS[18:18],
        /// The recovery is running. Commands and the window's reads wait for it.
        RECOVERING[19:19],
    }

    /// The fields of `IRQ_STATUS` and `IRQ_ENABLE`.
    irq {
        /// A command has ended, for whatever reason.
        DONE[0:0],
        /// A poll reached its limit without a match, or the recovery gave up on a busy flash.
        POLL_TIMEOUT[1:1],
        /// A read of either port got no strobe.
        STROBE_TIMEOUT[2:2],
        /// The window answered a burst with an error.
        WINDOW_ERROR[3:3],
        /// The transmit FIFO holds at most `WATERMARK.TX` words.
        TX_LOW[4:4],
        /// The receive FIFO holds at least `WATERMARK.RX` words.
        RX_HIGH[5:5],
        /// A read of either port was given up, because more samples were on their way than the
        /// capture FIFO holds.
        CAPTURE_OVERFLOW[6:6],
        /// A read of the window's was kept from the flash for `WINDOW_TIMEOUT.WAIT_TIME`.
        WINDOW_TIMEOUT[7:7],
    }

    /// The fields of `WATERMARK`.
    watermark {
        /// The level of `TX_LOW`.
        TX[7:0],
        /// The level of `RX_HIGH`.
        RX[15:8],
    }

    /// The fields of `PINS`.
    pins {
        /// The level of RESET#.
        RESET_N[0:0],
        /// The level of `wp_no`, and of DQ2 in phases of one or two lanes.
        WP_N[1:1],
        /// The level of DQ3 in phases of one or two lanes.
        HOLD_N[2:2],
        /// Drives DQ2 and DQ3 in phases of one or two lanes, and between frames.
        DRIVE_IO23[3:3],
    }

    /// The fields of `CHIP0_TIMING` and `CHIP1_TIMING`.
    timing {
        /// Core clocks from chip select falling to the first clock period, less one.
        SETUP[7:0],
        /// Core clocks of chip select high after a frame that read nothing, less one.
        HIGH[15:8],
        /// Core clocks of chip select high after a read, less one.
        HIGH_READ[23:16],
        /// Core clocks from the last clock period to chip select rising, less one. A read also waits
        /// for its data.
        HOLD[27:24],
        /// The flash clock idles high. Leave it clear for HyperBus.
        MODE3[28:28],
    }

    /// The fields of `CHIP0_CAPTURE` and `CHIP1_CAPTURE`.
    capture {
        /// The setting of the delay cells on `dqs_i` and `loop_i`, shown on `delay_taps_o`.
        TAPS[7:0],
        /// Half core clocks by which `loop_o` is delayed.
        HALVES[10:8],
    }

    /// The fields of `CMD_FORMAT` and `WINDOW_FORMAT`.
    format {
        /// The flash clock is the core clock divided by 2 x `DIV`, or with 0 the core clock itself.
        DIV[7:0],
        /// The opcode's lanes: 0 to 3 for 1, 2, 4 and 8.
        CMD_LANES[9:8],
        /// The opcode moves on both clock edges.
        CMD_DDR[10:10],
        /// The lanes of address and mode byte.
        ADDR_LANES[12:11],
        /// Address and mode byte move on both clock edges.
        ADDR_DDR[13:13],
        /// The data's lanes.
        DATA_LANES[15:14],
        /// Data moves on both clock edges.
        DATA_DDR[16:16],
        /// The opcode's bytes, 0 to 2. In 8D a single byte fills both edges.
        CMD_BYTES[18:17],
        /// The address's bytes, 0 to 4. In 8D the count must be even.
        ADDR_BYTES[21:19],
        /// Sends the mode byte.
        MODE_EN[22:22],
        /// HyperBus framing, which overrides the fields from `CMD_LANES` to `MODE_EN`.
        HYPER[23:23],
        /// Captures with DQS or RWDS, not with the loopback strobe.
        STROBE[24:24],
        /// The chip select to use.
        CHIP[25:25],
    }

    /// The fields of `CMD_CODE` and `WINDOW_CODE`.
    code {
        /// The opcode. Of two bytes, bits 15:8 leave first.
        OPCODE[15:0],
        /// The mode byte, or the levels of a `BARE` frame.
        MODE[23:16],
        /// The clocks between mode byte and data. On HyperBus, the latency count; 0 counts as 1.
        DUMMY[31:24],
    }

    /// The fields of `CMD_START`.
    start {
        /// The data bytes. On HyperBus the count must be even.
        LENGTH[15:0],
        /// The data is written, not read.
        WRITE[16:16],
        /// Repeats a read of one or two bytes until `POLL_MATCH` is met.
        POLL[17:17],
        /// Sends `POLL_PREFIX` before each read of a poll.
        PREFIX[18:18],
        /// Keeps the window off the flash until a command without `LOCK` ends, or until `UNLOCK`.
        LOCK[19:19],
        /// Asks for a wrapped HyperBus burst.
        WRAPPED[20:20],
        /// Holds `MODE` on all eight lines for the whole command, which `DUMMY` clocks. With `KEEP`
        /// they are held until the next command begins.
        BARE[21:21],
        /// Leaves chip select low, so that the next command continues the frame with the same
        /// `DIV` and `CHIP`, whatever its own are. It implies `LOCK`.
        KEEP[22:22],
        /// Also receives, on DQ1, during a single-lane write.
        DUPLEX[23:23],
    }

    /// The fields of `POLL_MATCH`.
    poll_match {
        /// The value awaited. The first byte read is bits 7:0; a HyperBus word is as it stands.
        VALUE[15:0],
        /// The bits that are compared.
        MASK[31:16],
    }

    /// The fields of `POLL_TIME`.
    poll_time {
        /// The least core clocks between one read and the next.
        INTERVAL[15:0],
        /// The most reads. 0 polls until `ABORT_CMD`.
        LIMIT[31:16],
    }

    /// The fields of `POLL_PREFIX`.
    poll_prefix {
        /// The word written.
        DATA[15:0],
        /// Its word address.
        ADDR[31:16],
    }

    /// The fields of `WINDOW_CONTROL`.
    window {
        /// Serves reads. Without it they get SLVERR.
        ENABLE[0:0],
        /// Reads ahead of a burst, and keeps chip select low for the next.
        PREFETCH[1:1],
        /// The mode byte keeps the flash in continuous-read mode, so only the first read sends an
        /// opcode.
        CONTINUOUS[2:2],
        /// The window has 2^`SIZE` bytes, at least 4 KB. A read beyond it gets DECERR.
        SIZE[7:3],
        /// The wrap length that the flash is set to: 1 to 3 for 16, 32 and 64 bytes. 0 does not use
        /// its wrap, which must then be off on an SPI flash.
        WRAP[9:8],
    }

    /// The fields of `WINDOW_TIMEOUT`.
    timeout {
        /// How long a command or a lock may keep a read from the flash, in units of 256 core clocks.
        /// The read then gets SLVERR. 0 sets no limit.
        WAIT_TIME[19:0],
        /// How long prefetch may keep chip select low after a burst, in units of 16 core clocks. 0
        /// sets no limit.
        HOLD_TIME[31:20],
    }

    /// The fields of `RECOVERY`.
    recovery {
        /// The pause before the first frame, and after each wake-up and reset, in units of 16 core
        /// clocks.
        WAIT_TIME[15:0],
        /// A busy flash is asked for its status 2^`POLLS` more times, and is then reset all the same.
        POLLS[20:16],
        /// The kind of flash: 1 for one of up to four lanes, 2 for octal, 3 for HyperFlash. 0 turns
        /// the recovery off.
        FLASH[22:21],
    }
}
