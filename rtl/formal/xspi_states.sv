// The states of the controller's state machines, as signals: u_sequencer.u_is.write and so on.
//
// Yosys cannot read an enumeration's names from outside its module.

// verilog_lint: waive-start module-filename
// verilog_lint: waive-start one-module-per-file

module xspi_sequencer_is (
    input logic command,
    input logic address,
    input logic mode,
    input logic dummy,
    input logic write,
    input logic read,
    input logic drain
);
endmodule

bind xspi_sequencer xspi_sequencer_is u_is (
    .command(state_q == Command),
    .address(state_q == Address),
    .mode(state_q == Mode),
    .dummy(state_q == Dummy),
    .write(state_q == Write),
    .read(state_q == Read),
    .drain(state_q == Drain)
);

module xspi_shifter_is (
    input logic run
);
endmodule

bind xspi_shifter xspi_shifter_is u_is (.run(state_q == Run));

module xspi_window_read_is (
    input logic idle,
    input logic skip,
    input logic serve,
    input logic replay,
    input logic refuse
);
endmodule

bind xspi_window_read xspi_window_read_is u_is (
    .idle  (state_q == Idle),
    .skip  (state_q == Skip),
    .serve (state_q == Serve),
    .replay(state_q == Replay),
    .refuse(state_q == Refuse)
);

module xspi_stream_is (
    input logic closed,
    input logic open,
    input logic ended
);
endmodule

bind xspi_stream xspi_stream_is u_is (
    .closed(state_q == Closed),
    .open  (state_q == Open),
    .ended (state_q == Ended)
);
