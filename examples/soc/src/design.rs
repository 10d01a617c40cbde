//! The compiled SoCs, and how their ports meet the board and the testbench.

use xspi_kernel::{Dut, Pads, Time};

/// One step of the delay cells that the board stands in for.
const TAP: Time = Time::ps(25);

/// An access of the CPU to anything but RAM.
#[derive(Clone, Copy)]
pub struct Access {
    pub address: u32,
    pub data: u32,
    pub is_fetch: bool,
    pub is_refused: bool,
}

/// `rtl/soc.sv`, with any value of its parameter.
pub trait Soc: Dut {
    /// The access that ends with this clock, or the write to a system register that waits.
    fn access(&self) -> Option<Access>;
    fn answer_system_write(&mut self, ready: bool);
    /// The last address on the CPU's bus, if the CPU has stopped on a fault.
    fn trap(&self) -> Option<u32>;
    fn is_controller_idle(&self) -> bool;
}

macro_rules! soc {
    ($module:ident, $name:ident) => {
        pub use $module::$name;

        mod $module {
            include!(concat!(env!("OUT_DIR"), "/", stringify!($module), ".rs"));
        }

        impl Soc for $name {
            fn access(&self) -> Option<Access> {
                self.watched_o().then(|| Access {
                    address: self.addr_o(),
                    data: self.data_o(),
                    is_fetch: self.fetch_o(),
                    is_refused: self.error_o(),
                })
            }

            fn answer_system_write(&mut self, ready: bool) {
                self.set_system_ready_i(ready);
            }

            fn trap(&self) -> Option<u32> {
                self.trap_o().then(|| self.addr_o())
            }

            fn is_controller_idle(&self) -> bool {
                self.idle_o()
            }
        }

        impl Dut for $name {
            const QUADRATURE: bool = true;
            const STROBE: bool = true;

            fn drive_clock(&mut self, high: bool) {
                self.set_clk_i(high);
            }

            fn drive_clock90(&mut self, high: bool) {
                self.set_clk90_i(high);
            }

            fn drive_reset(&mut self, active: bool) {
                self.set_rst_ni(!active);
            }

            fn pads(&self) -> Pads {
                let cs_n = u32::from(self.cs_no()) | !1;
                Pads {
                    cs_n,
                    sck: self.sck_o(),
                    dq: self.dq_o(),
                    dq_oe: self.dq_oe_o(),
                    ..Pads::IDLE
                }
            }

            fn drive_dq(&mut self, value: u8) {
                self.set_dq_i(value);
            }

            fn drive_dqs(&mut self, high: bool) {
                self.set_dqs_i(high);
            }

            fn loopback(&self) -> bool {
                self.loop_o()
            }

            fn drive_loopback(&mut self, high: bool) {
                self.set_loop_i(high);
            }

            fn strobe_delay(&self) -> Time {
                TAP * self.delay_taps_o().into()
            }
        }
    };
}

soc!(quad_soc, QuadSoc);
soc!(octal_soc, OctalSoc);
soc!(hyper_soc, HyperSoc);
