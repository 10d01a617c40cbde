/* The controller's registers, for C, C++ and assembly. docs/registers.md describes them.
 *
 * XSPI_REG_<register> is a byte offset from the control port's base. Every field has _SHIFT, _MASK
 * and _MAX. The bare name of a one-bit field is its mask. That of a wider field puts a value in
 * place, cut to the field's width, and _GET takes it out of a word.
 *
 * Generated from tb/regs/map.rs by `cargo run --example generate`.
 */

/* clang-format off */
#ifndef XSPI_REGS_H
#define XSPI_REGS_H

#ifdef __ASSEMBLER__
#define XSPI_U(number) number
#else
#define XSPI_U(number) number##u
#endif

/* RO. Reads XSP in ASCII, then the version of this map. */
#define XSPI_REG_ID XSPI_U(0x00)
#define XSPI_REG_ID_RESET XSPI_U(0x58535001)

/* WO. Actions on the whole controller. The write is answered once they are complete. */
#define XSPI_REG_CONTROL XSPI_U(0x04)
#define XSPI_REG_CONTROL_RESET XSPI_U(0x00000000)

/* RO. The state of the command port and the window. */
#define XSPI_REG_STATUS XSPI_U(0x08)
#define XSPI_REG_STATUS_RESET XSPI_U(0x00000000)

/* W1C. Events, which stay set until cleared, and the two FIFO conditions, which follow the
 * levels. */
#define XSPI_REG_IRQ_STATUS XSPI_U(0x0C)
#define XSPI_REG_IRQ_STATUS_RESET XSPI_U(0x00000010)

/* RW. The bits of IRQ_STATUS that raise irq_o. */
#define XSPI_REG_IRQ_ENABLE XSPI_U(0x10)
#define XSPI_REG_IRQ_ENABLE_RESET XSPI_U(0x00000000)

/* RW. The levels behind TX_LOW and RX_HIGH. */
#define XSPI_REG_WATERMARK XSPI_U(0x14)
#define XSPI_REG_WATERMARK_RESET XSPI_U(0x00000100)

/* RW. The flashes' control pins. */
#define XSPI_REG_PINS XSPI_U(0x18)
#define XSPI_REG_PINS_RESET XSPI_U(0x0000000F)

/* RW. Chip-select timing and clock polarity of chip 0. */
#define XSPI_REG_CHIP0_TIMING XSPI_U(0x20)
#define XSPI_REG_CHIP0_TIMING_RESET XSPI_U(0x010F0F01)

/* RW. The read delay of chip 0. */
#define XSPI_REG_CHIP0_CAPTURE XSPI_U(0x24)
#define XSPI_REG_CHIP0_CAPTURE_RESET XSPI_U(0x00000000)

/* RW. Chip-select timing and clock polarity of chip 1. */
#define XSPI_REG_CHIP1_TIMING XSPI_U(0x28)
#define XSPI_REG_CHIP1_TIMING_RESET XSPI_U(0x010F0F01)

/* RW. The read delay of chip 1. */
#define XSPI_REG_CHIP1_CAPTURE XSPI_U(0x2C)
#define XSPI_REG_CHIP1_CAPTURE_RESET XSPI_U(0x00000000)

/* RW. The shape of the next command. */
#define XSPI_REG_CMD_FORMAT XSPI_U(0x30)
#define XSPI_REG_CMD_FORMAT_RESET XSPI_U(0x00000000)

/* RW. Its opcode, mode byte and dummy clocks. */
#define XSPI_REG_CMD_CODE XSPI_U(0x34)
#define XSPI_REG_CMD_CODE_RESET XSPI_U(0x00000000)

/* RW. Its address. On HyperBus it counts 16-bit words. */
#define XSPI_REG_CMD_ADDR XSPI_U(0x38)
#define XSPI_REG_CMD_ADDR_RESET XSPI_U(0x00000000)

/* RW. Its data phase. Writing this register starts the command. */
#define XSPI_REG_CMD_START XSPI_U(0x3C)
#define XSPI_REG_CMD_START_RESET XSPI_U(0x00000000)

/* WO. Adds a word to the transmit FIFO. Bits 7:0 leave first, and each command starts a new
 * word. */
#define XSPI_REG_TX_DATA XSPI_U(0x40)
#define XSPI_REG_TX_DATA_RESET XSPI_U(0x00000000)

/* RO. Takes a word from the receive FIFO. Bits 7:0 came first, and a last word is padded with
 * 0. */
#define XSPI_REG_RX_DATA XSPI_U(0x44)
#define XSPI_REG_RX_DATA_RESET XSPI_U(0x00000000)

/* RW. The status that ends a poll. */
#define XSPI_REG_POLL_MATCH XSPI_U(0x50)
#define XSPI_REG_POLL_MATCH_RESET XSPI_U(0x00000000)

/* RW. The pace and length of a poll. */
#define XSPI_REG_POLL_TIME XSPI_U(0x54)
#define XSPI_REG_POLL_TIME_RESET XSPI_U(0x00000000)

/* RW. The HyperBus write that precedes each read of a poll with PREFIX. */
#define XSPI_REG_POLL_PREFIX XSPI_U(0x58)
#define XSPI_REG_POLL_PREFIX_RESET XSPI_U(0x00000000)

/* RO. The last status that a poll read, in bits 15:0. */
#define XSPI_REG_POLL_STATUS XSPI_U(0x5C)
#define XSPI_REG_POLL_STATUS_RESET XSPI_U(0x00000000)

/* RW. The shape of the window's reads. It resets to 1S-1S-1S with three address bytes, at a
 * quarter of the core clock. */
#define XSPI_REG_WINDOW_FORMAT XSPI_U(0x60)
#define XSPI_REG_WINDOW_FORMAT_RESET XSPI_U(0x001A0002)

/* RW. The opcode, mode byte and dummy clocks of the window's reads. */
#define XSPI_REG_WINDOW_CODE XSPI_U(0x64)
#define XSPI_REG_WINDOW_CODE_RESET XSPI_U(0x00000003)

/* RW. How the window works. */
#define XSPI_REG_WINDOW_CONTROL XSPI_U(0x68)
#define XSPI_REG_WINDOW_CONTROL_RESET XSPI_U(0x000000C1)

/* RW. How long a read may wait for the flash, and prefetch may hold it. */
#define XSPI_REG_WINDOW_TIMEOUT XSPI_U(0x6C)
#define XSPI_REG_WINDOW_TIMEOUT_RESET XSPI_U(0x00000000)

/* RW. How the window's flash is brought back to its power-up state. Without the HasRecovery
 * parameter it reads as 0, and a write is refused. */
#define XSPI_REG_RECOVERY XSPI_U(0x70)
#define XSPI_REG_RECOVERY_RESET XSPI_U(0x001A1000)

/* ---- The fields of CONTROL ---- */

/* Ends the command at the next flash clock, empties both FIFOs, and unlocks. */
#define XSPI_CONTROL_ABORT_CMD_SHIFT 0
#define XSPI_CONTROL_ABORT_CMD_MASK XSPI_U(0x00000001)
#define XSPI_CONTROL_ABORT_CMD_MAX XSPI_U(0x1)
#define XSPI_CONTROL_ABORT_CMD XSPI_CONTROL_ABORT_CMD_MASK

/* Aborts, then restores every register's reset value. */
#define XSPI_CONTROL_SOFT_RESET_SHIFT 1
#define XSPI_CONTROL_SOFT_RESET_MASK XSPI_U(0x00000002)
#define XSPI_CONTROL_SOFT_RESET_MAX XSPI_U(0x1)
#define XSPI_CONTROL_SOFT_RESET XSPI_CONTROL_SOFT_RESET_MASK

/* Drops prefetched data, and takes the flash out of continuous-read mode. Every write to
 * CONTROL does this; the bit names the intent. */
#define XSPI_CONTROL_INVALIDATE_SHIFT 2
#define XSPI_CONTROL_INVALIDATE_MASK XSPI_U(0x00000004)
#define XSPI_CONTROL_INVALIDATE_MAX XSPI_U(0x1)
#define XSPI_CONTROL_INVALIDATE XSPI_CONTROL_INVALIDATE_MASK

/* Ends a LOCK, and raises a chip select that KEEP left low. */
#define XSPI_CONTROL_UNLOCK_SHIFT 3
#define XSPI_CONTROL_UNLOCK_MASK XSPI_U(0x00000008)
#define XSPI_CONTROL_UNLOCK_MAX XSPI_U(0x1)
#define XSPI_CONTROL_UNLOCK XSPI_CONTROL_UNLOCK_MASK

/* Aborts, then starts the recovery that RECOVERY describes. The write is answered as it
 * starts. */
#define XSPI_CONTROL_RECOVER_SHIFT 4
#define XSPI_CONTROL_RECOVER_MASK XSPI_U(0x00000010)
#define XSPI_CONTROL_RECOVER_MAX XSPI_U(0x1)
#define XSPI_CONTROL_RECOVER XSPI_CONTROL_RECOVER_MASK

/* ---- The fields of STATUS ---- */

/* The words in the transmit FIFO, of 16. */
#define XSPI_STATUS_TX_LEVEL_SHIFT 0
#define XSPI_STATUS_TX_LEVEL_MASK XSPI_U(0x000000FF)
#define XSPI_STATUS_TX_LEVEL_MAX XSPI_U(0xFF)
#define XSPI_STATUS_TX_LEVEL(value) (((value) & XSPI_STATUS_TX_LEVEL_MAX) << XSPI_STATUS_TX_LEVEL_SHIFT)
#define XSPI_STATUS_TX_LEVEL_GET(word) (((word) & XSPI_STATUS_TX_LEVEL_MASK) >> XSPI_STATUS_TX_LEVEL_SHIFT)

/* The words in the receive FIFO, of 16. */
#define XSPI_STATUS_RX_LEVEL_SHIFT 8
#define XSPI_STATUS_RX_LEVEL_MASK XSPI_U(0x0000FF00)
#define XSPI_STATUS_RX_LEVEL_MAX XSPI_U(0xFF)
#define XSPI_STATUS_RX_LEVEL(value) (((value) & XSPI_STATUS_RX_LEVEL_MAX) << XSPI_STATUS_RX_LEVEL_SHIFT)
#define XSPI_STATUS_RX_LEVEL_GET(word) (((word) & XSPI_STATUS_RX_LEVEL_MASK) >> XSPI_STATUS_RX_LEVEL_SHIFT)

/* A command is waiting or running. */
#define XSPI_STATUS_BUSY_SHIFT 16
#define XSPI_STATUS_BUSY_MASK XSPI_U(0x00010000)
#define XSPI_STATUS_BUSY_MAX XSPI_U(0x1)
#define XSPI_STATUS_BUSY XSPI_STATUS_BUSY_MASK

/* The window is kept off the flash. */
#define XSPI_STATUS_LOCKED_SHIFT 17
#define XSPI_STATUS_LOCKED_MASK XSPI_U(0x00020000)
#define XSPI_STATUS_LOCKED_MAX XSPI_U(0x1)
#define XSPI_STATUS_LOCKED XSPI_STATUS_LOCKED_MASK

/* The window has left the flash in continuous-read mode. */
#define XSPI_STATUS_CONTINUOUS_SHIFT 18
#define XSPI_STATUS_CONTINUOUS_MASK XSPI_U(0x00040000)
#define XSPI_STATUS_CONTINUOUS_MAX XSPI_U(0x1)
#define XSPI_STATUS_CONTINUOUS XSPI_STATUS_CONTINUOUS_MASK

/* The recovery is running. Commands and the window's reads wait for it. */
#define XSPI_STATUS_RECOVERING_SHIFT 19
#define XSPI_STATUS_RECOVERING_MASK XSPI_U(0x00080000)
#define XSPI_STATUS_RECOVERING_MAX XSPI_U(0x1)
#define XSPI_STATUS_RECOVERING XSPI_STATUS_RECOVERING_MASK

/* ---- The fields of IRQ_STATUS, IRQ_ENABLE ---- */

/* A command has ended, for whatever reason. */
#define XSPI_IRQ_DONE_SHIFT 0
#define XSPI_IRQ_DONE_MASK XSPI_U(0x00000001)
#define XSPI_IRQ_DONE_MAX XSPI_U(0x1)
#define XSPI_IRQ_DONE XSPI_IRQ_DONE_MASK

/* A poll reached its limit without a match, or the recovery gave up on a busy flash. */
#define XSPI_IRQ_POLL_TIMEOUT_SHIFT 1
#define XSPI_IRQ_POLL_TIMEOUT_MASK XSPI_U(0x00000002)
#define XSPI_IRQ_POLL_TIMEOUT_MAX XSPI_U(0x1)
#define XSPI_IRQ_POLL_TIMEOUT XSPI_IRQ_POLL_TIMEOUT_MASK

/* A read of either port got no strobe. */
#define XSPI_IRQ_STROBE_TIMEOUT_SHIFT 2
#define XSPI_IRQ_STROBE_TIMEOUT_MASK XSPI_U(0x00000004)
#define XSPI_IRQ_STROBE_TIMEOUT_MAX XSPI_U(0x1)
#define XSPI_IRQ_STROBE_TIMEOUT XSPI_IRQ_STROBE_TIMEOUT_MASK

/* The window answered a burst with an error. */
#define XSPI_IRQ_WINDOW_ERROR_SHIFT 3
#define XSPI_IRQ_WINDOW_ERROR_MASK XSPI_U(0x00000008)
#define XSPI_IRQ_WINDOW_ERROR_MAX XSPI_U(0x1)
#define XSPI_IRQ_WINDOW_ERROR XSPI_IRQ_WINDOW_ERROR_MASK

/* The transmit FIFO holds at most WATERMARK.TX words. */
#define XSPI_IRQ_TX_LOW_SHIFT 4
#define XSPI_IRQ_TX_LOW_MASK XSPI_U(0x00000010)
#define XSPI_IRQ_TX_LOW_MAX XSPI_U(0x1)
#define XSPI_IRQ_TX_LOW XSPI_IRQ_TX_LOW_MASK

/* The receive FIFO holds at least WATERMARK.RX words. */
#define XSPI_IRQ_RX_HIGH_SHIFT 5
#define XSPI_IRQ_RX_HIGH_MASK XSPI_U(0x00000020)
#define XSPI_IRQ_RX_HIGH_MAX XSPI_U(0x1)
#define XSPI_IRQ_RX_HIGH XSPI_IRQ_RX_HIGH_MASK

/* A read of either port was given up, because more samples were on their way than the
 * capture FIFO holds. */
#define XSPI_IRQ_CAPTURE_OVERFLOW_SHIFT 6
#define XSPI_IRQ_CAPTURE_OVERFLOW_MASK XSPI_U(0x00000040)
#define XSPI_IRQ_CAPTURE_OVERFLOW_MAX XSPI_U(0x1)
#define XSPI_IRQ_CAPTURE_OVERFLOW XSPI_IRQ_CAPTURE_OVERFLOW_MASK

/* A read of the window's was kept from the flash for WINDOW_TIMEOUT.WAIT_TIME. */
#define XSPI_IRQ_WINDOW_TIMEOUT_SHIFT 7
#define XSPI_IRQ_WINDOW_TIMEOUT_MASK XSPI_U(0x00000080)
#define XSPI_IRQ_WINDOW_TIMEOUT_MAX XSPI_U(0x1)
#define XSPI_IRQ_WINDOW_TIMEOUT XSPI_IRQ_WINDOW_TIMEOUT_MASK

/* ---- The fields of WATERMARK ---- */

/* The level of TX_LOW. */
#define XSPI_WATERMARK_TX_SHIFT 0
#define XSPI_WATERMARK_TX_MASK XSPI_U(0x000000FF)
#define XSPI_WATERMARK_TX_MAX XSPI_U(0xFF)
#define XSPI_WATERMARK_TX(value) (((value) & XSPI_WATERMARK_TX_MAX) << XSPI_WATERMARK_TX_SHIFT)
#define XSPI_WATERMARK_TX_GET(word) (((word) & XSPI_WATERMARK_TX_MASK) >> XSPI_WATERMARK_TX_SHIFT)

/* The level of RX_HIGH. */
#define XSPI_WATERMARK_RX_SHIFT 8
#define XSPI_WATERMARK_RX_MASK XSPI_U(0x0000FF00)
#define XSPI_WATERMARK_RX_MAX XSPI_U(0xFF)
#define XSPI_WATERMARK_RX(value) (((value) & XSPI_WATERMARK_RX_MAX) << XSPI_WATERMARK_RX_SHIFT)
#define XSPI_WATERMARK_RX_GET(word) (((word) & XSPI_WATERMARK_RX_MASK) >> XSPI_WATERMARK_RX_SHIFT)

/* ---- The fields of PINS ---- */

/* The level of RESET#. */
#define XSPI_PINS_RESET_N_SHIFT 0
#define XSPI_PINS_RESET_N_MASK XSPI_U(0x00000001)
#define XSPI_PINS_RESET_N_MAX XSPI_U(0x1)
#define XSPI_PINS_RESET_N XSPI_PINS_RESET_N_MASK

/* The level of wp_no, and of DQ2 in phases of one or two lanes. */
#define XSPI_PINS_WP_N_SHIFT 1
#define XSPI_PINS_WP_N_MASK XSPI_U(0x00000002)
#define XSPI_PINS_WP_N_MAX XSPI_U(0x1)
#define XSPI_PINS_WP_N XSPI_PINS_WP_N_MASK

/* The level of DQ3 in phases of one or two lanes. */
#define XSPI_PINS_HOLD_N_SHIFT 2
#define XSPI_PINS_HOLD_N_MASK XSPI_U(0x00000004)
#define XSPI_PINS_HOLD_N_MAX XSPI_U(0x1)
#define XSPI_PINS_HOLD_N XSPI_PINS_HOLD_N_MASK

/* Drives DQ2 and DQ3 in phases of one or two lanes, and between frames. */
#define XSPI_PINS_DRIVE_IO23_SHIFT 3
#define XSPI_PINS_DRIVE_IO23_MASK XSPI_U(0x00000008)
#define XSPI_PINS_DRIVE_IO23_MAX XSPI_U(0x1)
#define XSPI_PINS_DRIVE_IO23 XSPI_PINS_DRIVE_IO23_MASK

/* ---- The fields of CHIP0_TIMING, CHIP1_TIMING ---- */

/* Core clocks from chip select falling to the first clock period, less one. */
#define XSPI_TIMING_SETUP_SHIFT 0
#define XSPI_TIMING_SETUP_MASK XSPI_U(0x000000FF)
#define XSPI_TIMING_SETUP_MAX XSPI_U(0xFF)
#define XSPI_TIMING_SETUP(value) (((value) & XSPI_TIMING_SETUP_MAX) << XSPI_TIMING_SETUP_SHIFT)
#define XSPI_TIMING_SETUP_GET(word) (((word) & XSPI_TIMING_SETUP_MASK) >> XSPI_TIMING_SETUP_SHIFT)

/* Core clocks of chip select high after a frame that read nothing, less one. */
#define XSPI_TIMING_HIGH_SHIFT 8
#define XSPI_TIMING_HIGH_MASK XSPI_U(0x0000FF00)
#define XSPI_TIMING_HIGH_MAX XSPI_U(0xFF)
#define XSPI_TIMING_HIGH(value) (((value) & XSPI_TIMING_HIGH_MAX) << XSPI_TIMING_HIGH_SHIFT)
#define XSPI_TIMING_HIGH_GET(word) (((word) & XSPI_TIMING_HIGH_MASK) >> XSPI_TIMING_HIGH_SHIFT)

/* Core clocks of chip select high after a read, less one. */
#define XSPI_TIMING_HIGH_READ_SHIFT 16
#define XSPI_TIMING_HIGH_READ_MASK XSPI_U(0x00FF0000)
#define XSPI_TIMING_HIGH_READ_MAX XSPI_U(0xFF)
#define XSPI_TIMING_HIGH_READ(value) (((value) & XSPI_TIMING_HIGH_READ_MAX) << XSPI_TIMING_HIGH_READ_SHIFT)
#define XSPI_TIMING_HIGH_READ_GET(word) (((word) & XSPI_TIMING_HIGH_READ_MASK) >> XSPI_TIMING_HIGH_READ_SHIFT)

/* Core clocks from the last clock period to chip select rising, less one. A read also waits
 * for its data. */
#define XSPI_TIMING_HOLD_SHIFT 24
#define XSPI_TIMING_HOLD_MASK XSPI_U(0x0F000000)
#define XSPI_TIMING_HOLD_MAX XSPI_U(0xF)
#define XSPI_TIMING_HOLD(value) (((value) & XSPI_TIMING_HOLD_MAX) << XSPI_TIMING_HOLD_SHIFT)
#define XSPI_TIMING_HOLD_GET(word) (((word) & XSPI_TIMING_HOLD_MASK) >> XSPI_TIMING_HOLD_SHIFT)

/* The flash clock idles high. Leave it clear for HyperBus. */
#define XSPI_TIMING_MODE3_SHIFT 28
#define XSPI_TIMING_MODE3_MASK XSPI_U(0x10000000)
#define XSPI_TIMING_MODE3_MAX XSPI_U(0x1)
#define XSPI_TIMING_MODE3 XSPI_TIMING_MODE3_MASK

/* ---- The fields of CHIP0_CAPTURE, CHIP1_CAPTURE ---- */

/* The setting of the delay cells on dqs_i and loop_i, shown on delay_taps_o. */
#define XSPI_CAPTURE_TAPS_SHIFT 0
#define XSPI_CAPTURE_TAPS_MASK XSPI_U(0x000000FF)
#define XSPI_CAPTURE_TAPS_MAX XSPI_U(0xFF)
#define XSPI_CAPTURE_TAPS(value) (((value) & XSPI_CAPTURE_TAPS_MAX) << XSPI_CAPTURE_TAPS_SHIFT)
#define XSPI_CAPTURE_TAPS_GET(word) (((word) & XSPI_CAPTURE_TAPS_MASK) >> XSPI_CAPTURE_TAPS_SHIFT)

/* Half core clocks by which loop_o is delayed. */
#define XSPI_CAPTURE_HALVES_SHIFT 8
#define XSPI_CAPTURE_HALVES_MASK XSPI_U(0x00000700)
#define XSPI_CAPTURE_HALVES_MAX XSPI_U(0x7)
#define XSPI_CAPTURE_HALVES(value) (((value) & XSPI_CAPTURE_HALVES_MAX) << XSPI_CAPTURE_HALVES_SHIFT)
#define XSPI_CAPTURE_HALVES_GET(word) (((word) & XSPI_CAPTURE_HALVES_MASK) >> XSPI_CAPTURE_HALVES_SHIFT)

/* ---- The fields of CMD_FORMAT, WINDOW_FORMAT ---- */

/* The flash clock is the core clock divided by 2 x DIV, or with 0 the core clock itself. */
#define XSPI_FORMAT_DIV_SHIFT 0
#define XSPI_FORMAT_DIV_MASK XSPI_U(0x000000FF)
#define XSPI_FORMAT_DIV_MAX XSPI_U(0xFF)
#define XSPI_FORMAT_DIV(value) (((value) & XSPI_FORMAT_DIV_MAX) << XSPI_FORMAT_DIV_SHIFT)
#define XSPI_FORMAT_DIV_GET(word) (((word) & XSPI_FORMAT_DIV_MASK) >> XSPI_FORMAT_DIV_SHIFT)

/* The opcode's lanes: 0 to 3 for 1, 2, 4 and 8. */
#define XSPI_FORMAT_CMD_LANES_SHIFT 8
#define XSPI_FORMAT_CMD_LANES_MASK XSPI_U(0x00000300)
#define XSPI_FORMAT_CMD_LANES_MAX XSPI_U(0x3)
#define XSPI_FORMAT_CMD_LANES(value) (((value) & XSPI_FORMAT_CMD_LANES_MAX) << XSPI_FORMAT_CMD_LANES_SHIFT)
#define XSPI_FORMAT_CMD_LANES_GET(word) (((word) & XSPI_FORMAT_CMD_LANES_MASK) >> XSPI_FORMAT_CMD_LANES_SHIFT)

/* The opcode moves on both clock edges. */
#define XSPI_FORMAT_CMD_DDR_SHIFT 10
#define XSPI_FORMAT_CMD_DDR_MASK XSPI_U(0x00000400)
#define XSPI_FORMAT_CMD_DDR_MAX XSPI_U(0x1)
#define XSPI_FORMAT_CMD_DDR XSPI_FORMAT_CMD_DDR_MASK

/* The lanes of address and mode byte. */
#define XSPI_FORMAT_ADDR_LANES_SHIFT 11
#define XSPI_FORMAT_ADDR_LANES_MASK XSPI_U(0x00001800)
#define XSPI_FORMAT_ADDR_LANES_MAX XSPI_U(0x3)
#define XSPI_FORMAT_ADDR_LANES(value) (((value) & XSPI_FORMAT_ADDR_LANES_MAX) << XSPI_FORMAT_ADDR_LANES_SHIFT)
#define XSPI_FORMAT_ADDR_LANES_GET(word) (((word) & XSPI_FORMAT_ADDR_LANES_MASK) >> XSPI_FORMAT_ADDR_LANES_SHIFT)

/* Address and mode byte move on both clock edges. */
#define XSPI_FORMAT_ADDR_DDR_SHIFT 13
#define XSPI_FORMAT_ADDR_DDR_MASK XSPI_U(0x00002000)
#define XSPI_FORMAT_ADDR_DDR_MAX XSPI_U(0x1)
#define XSPI_FORMAT_ADDR_DDR XSPI_FORMAT_ADDR_DDR_MASK

/* The data's lanes. */
#define XSPI_FORMAT_DATA_LANES_SHIFT 14
#define XSPI_FORMAT_DATA_LANES_MASK XSPI_U(0x0000C000)
#define XSPI_FORMAT_DATA_LANES_MAX XSPI_U(0x3)
#define XSPI_FORMAT_DATA_LANES(value) (((value) & XSPI_FORMAT_DATA_LANES_MAX) << XSPI_FORMAT_DATA_LANES_SHIFT)
#define XSPI_FORMAT_DATA_LANES_GET(word) (((word) & XSPI_FORMAT_DATA_LANES_MASK) >> XSPI_FORMAT_DATA_LANES_SHIFT)

/* Data moves on both clock edges. */
#define XSPI_FORMAT_DATA_DDR_SHIFT 16
#define XSPI_FORMAT_DATA_DDR_MASK XSPI_U(0x00010000)
#define XSPI_FORMAT_DATA_DDR_MAX XSPI_U(0x1)
#define XSPI_FORMAT_DATA_DDR XSPI_FORMAT_DATA_DDR_MASK

/* The opcode's bytes, 0 to 2. In 8D a single byte fills both edges. */
#define XSPI_FORMAT_CMD_BYTES_SHIFT 17
#define XSPI_FORMAT_CMD_BYTES_MASK XSPI_U(0x00060000)
#define XSPI_FORMAT_CMD_BYTES_MAX XSPI_U(0x3)
#define XSPI_FORMAT_CMD_BYTES(value) (((value) & XSPI_FORMAT_CMD_BYTES_MAX) << XSPI_FORMAT_CMD_BYTES_SHIFT)
#define XSPI_FORMAT_CMD_BYTES_GET(word) (((word) & XSPI_FORMAT_CMD_BYTES_MASK) >> XSPI_FORMAT_CMD_BYTES_SHIFT)

/* The address's bytes, 0 to 4. In 8D the count must be even. */
#define XSPI_FORMAT_ADDR_BYTES_SHIFT 19
#define XSPI_FORMAT_ADDR_BYTES_MASK XSPI_U(0x00380000)
#define XSPI_FORMAT_ADDR_BYTES_MAX XSPI_U(0x7)
#define XSPI_FORMAT_ADDR_BYTES(value) (((value) & XSPI_FORMAT_ADDR_BYTES_MAX) << XSPI_FORMAT_ADDR_BYTES_SHIFT)
#define XSPI_FORMAT_ADDR_BYTES_GET(word) (((word) & XSPI_FORMAT_ADDR_BYTES_MASK) >> XSPI_FORMAT_ADDR_BYTES_SHIFT)

/* Sends the mode byte. */
#define XSPI_FORMAT_MODE_EN_SHIFT 22
#define XSPI_FORMAT_MODE_EN_MASK XSPI_U(0x00400000)
#define XSPI_FORMAT_MODE_EN_MAX XSPI_U(0x1)
#define XSPI_FORMAT_MODE_EN XSPI_FORMAT_MODE_EN_MASK

/* HyperBus framing, which overrides the fields from CMD_LANES to MODE_EN. */
#define XSPI_FORMAT_HYPER_SHIFT 23
#define XSPI_FORMAT_HYPER_MASK XSPI_U(0x00800000)
#define XSPI_FORMAT_HYPER_MAX XSPI_U(0x1)
#define XSPI_FORMAT_HYPER XSPI_FORMAT_HYPER_MASK

/* Captures with DQS or RWDS, not with the loopback strobe. */
#define XSPI_FORMAT_STROBE_SHIFT 24
#define XSPI_FORMAT_STROBE_MASK XSPI_U(0x01000000)
#define XSPI_FORMAT_STROBE_MAX XSPI_U(0x1)
#define XSPI_FORMAT_STROBE XSPI_FORMAT_STROBE_MASK

/* The chip select to use. */
#define XSPI_FORMAT_CHIP_SHIFT 25
#define XSPI_FORMAT_CHIP_MASK XSPI_U(0x02000000)
#define XSPI_FORMAT_CHIP_MAX XSPI_U(0x1)
#define XSPI_FORMAT_CHIP XSPI_FORMAT_CHIP_MASK

/* ---- The fields of CMD_CODE, WINDOW_CODE ---- */

/* The opcode. Of two bytes, bits 15:8 leave first. */
#define XSPI_CODE_OPCODE_SHIFT 0
#define XSPI_CODE_OPCODE_MASK XSPI_U(0x0000FFFF)
#define XSPI_CODE_OPCODE_MAX XSPI_U(0xFFFF)
#define XSPI_CODE_OPCODE(value) (((value) & XSPI_CODE_OPCODE_MAX) << XSPI_CODE_OPCODE_SHIFT)
#define XSPI_CODE_OPCODE_GET(word) (((word) & XSPI_CODE_OPCODE_MASK) >> XSPI_CODE_OPCODE_SHIFT)

/* The mode byte, or the levels of a BARE frame. */
#define XSPI_CODE_MODE_SHIFT 16
#define XSPI_CODE_MODE_MASK XSPI_U(0x00FF0000)
#define XSPI_CODE_MODE_MAX XSPI_U(0xFF)
#define XSPI_CODE_MODE(value) (((value) & XSPI_CODE_MODE_MAX) << XSPI_CODE_MODE_SHIFT)
#define XSPI_CODE_MODE_GET(word) (((word) & XSPI_CODE_MODE_MASK) >> XSPI_CODE_MODE_SHIFT)

/* The clocks between mode byte and data. On HyperBus, the latency count; 0 counts as 1. */
#define XSPI_CODE_DUMMY_SHIFT 24
#define XSPI_CODE_DUMMY_MASK XSPI_U(0xFF000000)
#define XSPI_CODE_DUMMY_MAX XSPI_U(0xFF)
#define XSPI_CODE_DUMMY(value) (((value) & XSPI_CODE_DUMMY_MAX) << XSPI_CODE_DUMMY_SHIFT)
#define XSPI_CODE_DUMMY_GET(word) (((word) & XSPI_CODE_DUMMY_MASK) >> XSPI_CODE_DUMMY_SHIFT)

/* ---- The fields of CMD_START ---- */

/* The data bytes. On HyperBus the count must be even. */
#define XSPI_START_LENGTH_SHIFT 0
#define XSPI_START_LENGTH_MASK XSPI_U(0x0000FFFF)
#define XSPI_START_LENGTH_MAX XSPI_U(0xFFFF)
#define XSPI_START_LENGTH(value) (((value) & XSPI_START_LENGTH_MAX) << XSPI_START_LENGTH_SHIFT)
#define XSPI_START_LENGTH_GET(word) (((word) & XSPI_START_LENGTH_MASK) >> XSPI_START_LENGTH_SHIFT)

/* The data is written, not read. */
#define XSPI_START_WRITE_SHIFT 16
#define XSPI_START_WRITE_MASK XSPI_U(0x00010000)
#define XSPI_START_WRITE_MAX XSPI_U(0x1)
#define XSPI_START_WRITE XSPI_START_WRITE_MASK

/* Repeats a read of one or two bytes until POLL_MATCH is met. */
#define XSPI_START_POLL_SHIFT 17
#define XSPI_START_POLL_MASK XSPI_U(0x00020000)
#define XSPI_START_POLL_MAX XSPI_U(0x1)
#define XSPI_START_POLL XSPI_START_POLL_MASK

/* Sends POLL_PREFIX before each read of a poll. */
#define XSPI_START_PREFIX_SHIFT 18
#define XSPI_START_PREFIX_MASK XSPI_U(0x00040000)
#define XSPI_START_PREFIX_MAX XSPI_U(0x1)
#define XSPI_START_PREFIX XSPI_START_PREFIX_MASK

/* Keeps the window off the flash until a command without LOCK ends, or until UNLOCK. */
#define XSPI_START_LOCK_SHIFT 19
#define XSPI_START_LOCK_MASK XSPI_U(0x00080000)
#define XSPI_START_LOCK_MAX XSPI_U(0x1)
#define XSPI_START_LOCK XSPI_START_LOCK_MASK

/* Asks for a wrapped HyperBus burst. */
#define XSPI_START_WRAPPED_SHIFT 20
#define XSPI_START_WRAPPED_MASK XSPI_U(0x00100000)
#define XSPI_START_WRAPPED_MAX XSPI_U(0x1)
#define XSPI_START_WRAPPED XSPI_START_WRAPPED_MASK

/* Holds MODE on all eight lines for the whole command, which DUMMY clocks. With KEEP they
 * are held until the next command begins. */
#define XSPI_START_BARE_SHIFT 21
#define XSPI_START_BARE_MASK XSPI_U(0x00200000)
#define XSPI_START_BARE_MAX XSPI_U(0x1)
#define XSPI_START_BARE XSPI_START_BARE_MASK

/* Leaves chip select low, so that the next command continues the frame with the same DIV
 * and CHIP, whatever its own are. It implies LOCK. */
#define XSPI_START_KEEP_SHIFT 22
#define XSPI_START_KEEP_MASK XSPI_U(0x00400000)
#define XSPI_START_KEEP_MAX XSPI_U(0x1)
#define XSPI_START_KEEP XSPI_START_KEEP_MASK

/* Also receives, on DQ1, during a single-lane write. */
#define XSPI_START_DUPLEX_SHIFT 23
#define XSPI_START_DUPLEX_MASK XSPI_U(0x00800000)
#define XSPI_START_DUPLEX_MAX XSPI_U(0x1)
#define XSPI_START_DUPLEX XSPI_START_DUPLEX_MASK

/* ---- The fields of POLL_MATCH ---- */

/* The value awaited. The first byte read is bits 7:0; a HyperBus word is as it stands. */
#define XSPI_POLL_MATCH_VALUE_SHIFT 0
#define XSPI_POLL_MATCH_VALUE_MASK XSPI_U(0x0000FFFF)
#define XSPI_POLL_MATCH_VALUE_MAX XSPI_U(0xFFFF)
#define XSPI_POLL_MATCH_VALUE(value) (((value) & XSPI_POLL_MATCH_VALUE_MAX) << XSPI_POLL_MATCH_VALUE_SHIFT)
#define XSPI_POLL_MATCH_VALUE_GET(word) (((word) & XSPI_POLL_MATCH_VALUE_MASK) >> XSPI_POLL_MATCH_VALUE_SHIFT)

/* The bits that are compared. */
#define XSPI_POLL_MATCH_MASK_SHIFT 16
#define XSPI_POLL_MATCH_MASK_MASK XSPI_U(0xFFFF0000)
#define XSPI_POLL_MATCH_MASK_MAX XSPI_U(0xFFFF)
#define XSPI_POLL_MATCH_MASK(value) (((value) & XSPI_POLL_MATCH_MASK_MAX) << XSPI_POLL_MATCH_MASK_SHIFT)
#define XSPI_POLL_MATCH_MASK_GET(word) (((word) & XSPI_POLL_MATCH_MASK_MASK) >> XSPI_POLL_MATCH_MASK_SHIFT)

/* ---- The fields of POLL_TIME ---- */

/* The least core clocks between one read and the next. */
#define XSPI_POLL_TIME_INTERVAL_SHIFT 0
#define XSPI_POLL_TIME_INTERVAL_MASK XSPI_U(0x0000FFFF)
#define XSPI_POLL_TIME_INTERVAL_MAX XSPI_U(0xFFFF)
#define XSPI_POLL_TIME_INTERVAL(value) (((value) & XSPI_POLL_TIME_INTERVAL_MAX) << XSPI_POLL_TIME_INTERVAL_SHIFT)
#define XSPI_POLL_TIME_INTERVAL_GET(word) (((word) & XSPI_POLL_TIME_INTERVAL_MASK) >> XSPI_POLL_TIME_INTERVAL_SHIFT)

/* The most reads. 0 polls until ABORT_CMD. */
#define XSPI_POLL_TIME_LIMIT_SHIFT 16
#define XSPI_POLL_TIME_LIMIT_MASK XSPI_U(0xFFFF0000)
#define XSPI_POLL_TIME_LIMIT_MAX XSPI_U(0xFFFF)
#define XSPI_POLL_TIME_LIMIT(value) (((value) & XSPI_POLL_TIME_LIMIT_MAX) << XSPI_POLL_TIME_LIMIT_SHIFT)
#define XSPI_POLL_TIME_LIMIT_GET(word) (((word) & XSPI_POLL_TIME_LIMIT_MASK) >> XSPI_POLL_TIME_LIMIT_SHIFT)

/* ---- The fields of POLL_PREFIX ---- */

/* The word written. */
#define XSPI_POLL_PREFIX_DATA_SHIFT 0
#define XSPI_POLL_PREFIX_DATA_MASK XSPI_U(0x0000FFFF)
#define XSPI_POLL_PREFIX_DATA_MAX XSPI_U(0xFFFF)
#define XSPI_POLL_PREFIX_DATA(value) (((value) & XSPI_POLL_PREFIX_DATA_MAX) << XSPI_POLL_PREFIX_DATA_SHIFT)
#define XSPI_POLL_PREFIX_DATA_GET(word) (((word) & XSPI_POLL_PREFIX_DATA_MASK) >> XSPI_POLL_PREFIX_DATA_SHIFT)

/* Its word address. */
#define XSPI_POLL_PREFIX_ADDR_SHIFT 16
#define XSPI_POLL_PREFIX_ADDR_MASK XSPI_U(0xFFFF0000)
#define XSPI_POLL_PREFIX_ADDR_MAX XSPI_U(0xFFFF)
#define XSPI_POLL_PREFIX_ADDR(value) (((value) & XSPI_POLL_PREFIX_ADDR_MAX) << XSPI_POLL_PREFIX_ADDR_SHIFT)
#define XSPI_POLL_PREFIX_ADDR_GET(word) (((word) & XSPI_POLL_PREFIX_ADDR_MASK) >> XSPI_POLL_PREFIX_ADDR_SHIFT)

/* ---- The fields of WINDOW_CONTROL ---- */

/* Serves reads. Without it they get SLVERR. */
#define XSPI_WINDOW_ENABLE_SHIFT 0
#define XSPI_WINDOW_ENABLE_MASK XSPI_U(0x00000001)
#define XSPI_WINDOW_ENABLE_MAX XSPI_U(0x1)
#define XSPI_WINDOW_ENABLE XSPI_WINDOW_ENABLE_MASK

/* Reads ahead of a burst, and keeps chip select low for the next. */
#define XSPI_WINDOW_PREFETCH_SHIFT 1
#define XSPI_WINDOW_PREFETCH_MASK XSPI_U(0x00000002)
#define XSPI_WINDOW_PREFETCH_MAX XSPI_U(0x1)
#define XSPI_WINDOW_PREFETCH XSPI_WINDOW_PREFETCH_MASK

/* The mode byte keeps the flash in continuous-read mode, so only the first read sends an
 * opcode. */
#define XSPI_WINDOW_CONTINUOUS_SHIFT 2
#define XSPI_WINDOW_CONTINUOUS_MASK XSPI_U(0x00000004)
#define XSPI_WINDOW_CONTINUOUS_MAX XSPI_U(0x1)
#define XSPI_WINDOW_CONTINUOUS XSPI_WINDOW_CONTINUOUS_MASK

/* The window has 2^SIZE bytes, at least 4 KB. A read beyond it gets DECERR. */
#define XSPI_WINDOW_SIZE_SHIFT 3
#define XSPI_WINDOW_SIZE_MASK XSPI_U(0x000000F8)
#define XSPI_WINDOW_SIZE_MAX XSPI_U(0x1F)
#define XSPI_WINDOW_SIZE(value) (((value) & XSPI_WINDOW_SIZE_MAX) << XSPI_WINDOW_SIZE_SHIFT)
#define XSPI_WINDOW_SIZE_GET(word) (((word) & XSPI_WINDOW_SIZE_MASK) >> XSPI_WINDOW_SIZE_SHIFT)

/* The wrap length that the flash is set to: 1 to 3 for 16, 32 and 64 bytes. 0 does not use
 * its wrap, which must then be off on an SPI flash. */
#define XSPI_WINDOW_WRAP_SHIFT 8
#define XSPI_WINDOW_WRAP_MASK XSPI_U(0x00000300)
#define XSPI_WINDOW_WRAP_MAX XSPI_U(0x3)
#define XSPI_WINDOW_WRAP(value) (((value) & XSPI_WINDOW_WRAP_MAX) << XSPI_WINDOW_WRAP_SHIFT)
#define XSPI_WINDOW_WRAP_GET(word) (((word) & XSPI_WINDOW_WRAP_MASK) >> XSPI_WINDOW_WRAP_SHIFT)

/* ---- The fields of WINDOW_TIMEOUT ---- */

/* How long a command or a lock may keep a read from the flash, in units of 256 core clocks.
 * The read then gets SLVERR. 0 sets no limit. */
#define XSPI_TIMEOUT_WAIT_TIME_SHIFT 0
#define XSPI_TIMEOUT_WAIT_TIME_MASK XSPI_U(0x000FFFFF)
#define XSPI_TIMEOUT_WAIT_TIME_MAX XSPI_U(0xFFFFF)
#define XSPI_TIMEOUT_WAIT_TIME(value) (((value) & XSPI_TIMEOUT_WAIT_TIME_MAX) << XSPI_TIMEOUT_WAIT_TIME_SHIFT)
#define XSPI_TIMEOUT_WAIT_TIME_GET(word) (((word) & XSPI_TIMEOUT_WAIT_TIME_MASK) >> XSPI_TIMEOUT_WAIT_TIME_SHIFT)

/* How long prefetch may keep chip select low after a burst, in units of 16 core clocks. 0
 * sets no limit. */
#define XSPI_TIMEOUT_HOLD_TIME_SHIFT 20
#define XSPI_TIMEOUT_HOLD_TIME_MASK XSPI_U(0xFFF00000)
#define XSPI_TIMEOUT_HOLD_TIME_MAX XSPI_U(0xFFF)
#define XSPI_TIMEOUT_HOLD_TIME(value) (((value) & XSPI_TIMEOUT_HOLD_TIME_MAX) << XSPI_TIMEOUT_HOLD_TIME_SHIFT)
#define XSPI_TIMEOUT_HOLD_TIME_GET(word) (((word) & XSPI_TIMEOUT_HOLD_TIME_MASK) >> XSPI_TIMEOUT_HOLD_TIME_SHIFT)

/* ---- The fields of RECOVERY ---- */

/* The pause before the first frame, and after each wake-up and reset, in units of 16 core
 * clocks. */
#define XSPI_RECOVERY_WAIT_TIME_SHIFT 0
#define XSPI_RECOVERY_WAIT_TIME_MASK XSPI_U(0x0000FFFF)
#define XSPI_RECOVERY_WAIT_TIME_MAX XSPI_U(0xFFFF)
#define XSPI_RECOVERY_WAIT_TIME(value) (((value) & XSPI_RECOVERY_WAIT_TIME_MAX) << XSPI_RECOVERY_WAIT_TIME_SHIFT)
#define XSPI_RECOVERY_WAIT_TIME_GET(word) (((word) & XSPI_RECOVERY_WAIT_TIME_MASK) >> XSPI_RECOVERY_WAIT_TIME_SHIFT)

/* A busy flash is asked for its status 2^POLLS more times, and is then reset all the same. */
#define XSPI_RECOVERY_POLLS_SHIFT 16
#define XSPI_RECOVERY_POLLS_MASK XSPI_U(0x001F0000)
#define XSPI_RECOVERY_POLLS_MAX XSPI_U(0x1F)
#define XSPI_RECOVERY_POLLS(value) (((value) & XSPI_RECOVERY_POLLS_MAX) << XSPI_RECOVERY_POLLS_SHIFT)
#define XSPI_RECOVERY_POLLS_GET(word) (((word) & XSPI_RECOVERY_POLLS_MASK) >> XSPI_RECOVERY_POLLS_SHIFT)

/* The kind of flash: 1 for one of up to four lanes, 2 for octal, 3 for HyperFlash. 0 turns
 * the recovery off. */
#define XSPI_RECOVERY_FLASH_SHIFT 21
#define XSPI_RECOVERY_FLASH_MASK XSPI_U(0x00600000)
#define XSPI_RECOVERY_FLASH_MAX XSPI_U(0x3)
#define XSPI_RECOVERY_FLASH(value) (((value) & XSPI_RECOVERY_FLASH_MAX) << XSPI_RECOVERY_FLASH_SHIFT)
#define XSPI_RECOVERY_FLASH_GET(word) (((word) & XSPI_RECOVERY_FLASH_MASK) >> XSPI_RECOVERY_FLASH_SHIFT)

#endif
