//! The compiled controller, and how its ports meet the board and the AXI masters.

use xspi_axi::{LiteManager, LiteSubordinate, Manager, ReadChannel, ResponseChannel, Subordinate};
use xspi_flash::Time;
use xspi_kernel::{Board, Dut, Pads};

use super::FPGA;

include!(concat!(env!("OUT_DIR"), "/xspi_host.rs"));

/// One step of the delay cells that the board stands in for.
pub const TAP: Time = Time::ps(25);

/// The window's IDs are four bits wide.
pub const ID_MASK: u32 = 0xF;

impl Dut for XspiHost {
    const QUADRATURE: bool = true;
    const STROBE: bool = true;

    #[inline]
    fn drive_clock(&mut self, high: bool) {
        self.set_clk_i(high);
    }

    #[inline]
    fn drive_clock90(&mut self, high: bool) {
        self.set_clk90_i(high);
    }

    fn drive_reset(&mut self, active: bool) {
        self.set_rst_ni(!active);
    }

    #[inline]
    fn pads(&self) -> Pads {
        Pads {
            cs_n: u32::from(self.cs_no()) | !0b11,
            sck: self.sck_o(),
            dq: self.dq_o(),
            dq_oe: self.dq_oe_o(),
            reset_n: self.reset_no(),
            wp_n: self.wp_no(),
            ..Pads::IDLE
        }
    }

    #[inline]
    fn drive_dq(&mut self, value: u8) {
        self.set_dq_i(value);
    }

    #[inline]
    fn drive_dqs(&mut self, high: bool) {
        self.set_dqs_i(high);
    }

    #[inline]
    fn loopback(&self) -> bool {
        self.loop_o()
    }

    #[inline]
    fn drive_loopback(&mut self, high: bool) {
        self.set_loop_i(high);
    }

    #[inline]
    fn strobe_delay(&self) -> Time {
        if FPGA.is_some() { Time::ZERO } else { TAP * self.delay_taps_o().into() }
    }
}

impl XspiHost {
    #[inline]
    pub(super) fn control_port(&self) -> LiteSubordinate {
        LiteSubordinate {
            awready: self.ctl_awready_o(),
            wready: self.ctl_wready_o(),
            bvalid: self.ctl_bvalid_o(),
            bresp: self.ctl_bresp_o(),
            arready: self.ctl_arready_o(),
            rvalid: self.ctl_rvalid_o(),
            rdata: self.ctl_rdata_o(),
            rresp: self.ctl_rresp_o(),
        }
    }

    #[inline]
    pub(super) fn drive_control_port(&mut self, port: &LiteManager) {
        self.set_ctl_awvalid_i(port.awvalid);
        self.set_ctl_awaddr_i(port.awaddr as u8);
        self.set_ctl_wvalid_i(port.wvalid);
        self.set_ctl_wdata_i(port.wdata);
        self.set_ctl_wstrb_i(port.wstrb & 0xF);
        self.set_ctl_bready_i(port.bready);
        self.set_ctl_arvalid_i(port.arvalid);
        self.set_ctl_araddr_i(port.araddr as u8);
        self.set_ctl_rready_i(port.rready);
    }

    #[inline]
    pub(super) fn window_port(&self) -> Subordinate {
        Subordinate {
            awready: self.mem_awready_o(),
            wready: self.mem_wready_o(),
            b: ResponseChannel {
                valid: self.mem_bvalid_o(),
                id: self.mem_bid_o().into(),
                resp: self.mem_bresp_o(),
            },
            arready: self.mem_arready_o(),
            r: ReadChannel {
                valid: self.mem_rvalid_o(),
                id: self.mem_rid_o().into(),
                data: self.mem_rdata_o().into(),
                resp: self.mem_rresp_o(),
                last: self.mem_rlast_o(),
            },
        }
    }

    #[inline]
    pub(super) fn drive_window_port(&mut self, port: &Manager) {
        self.set_mem_awvalid_i(port.aw.valid);
        self.set_mem_awid_i((port.aw.id & ID_MASK) as u8);
        self.set_mem_wvalid_i(port.w.valid);
        self.set_mem_wlast_i(port.w.last);
        self.set_mem_bready_i(port.bready);
        self.set_mem_arvalid_i(port.ar.valid);
        self.set_mem_arid_i((port.ar.id & ID_MASK) as u8);
        self.set_mem_araddr_i(port.ar.addr as u32);
        self.set_mem_arlen_i(port.ar.len);
        self.set_mem_arsize_i(port.ar.size & 7);
        self.set_mem_arburst_i(port.ar.burst & 3);
        self.set_mem_rready_i(port.rready);
    }
}

/// Makes the waves show each state machine's state by name.
pub(super) fn name_states(board: Board) -> Board {
    const STATES: [(&str, &str); 7] = [
        ("u_sequencer.state_q", "Idle Command Address Mode Dummy Write Read Drain"),
        ("u_shifter.state_q", "Deselected Setup Run"),
        ("u_command.state_q", "Idle Request Run Compare Pause Finish"),
        ("u_stream.state_q", "Closed Open Stopping Ended Failed Leaving"),
        ("u_window_read.state_q", "Idle Skip Serve Replay Refuse"),
        ("u_recovery.state_q", "Idle Fetch Decide Request Run Rest"),
        ("u_window_write.state_q", "Idle Data Respond"),
    ];
    STATES.iter().fold(board, |board, (path, names)| {
        board.state_names(path, &names.split(' ').collect::<Vec<_>>())
    })
}
