// A small execute-in-place controller for quad SPI flash, with bugs that bug_i switches on.
//
// The AHB-Lite port is a read-only window of 32 MiB. It keeps the last word, and fetches one more
// before it stops the flash's clock, which is half of hclk. After reset it waits PowerUpClocks,
// ends any continuous read, and reads with 0Bh. The APB port has two registers:
//
//   0  CONFIG  bit 0: read with EBh, bit 1: continuous read, bit 2: four address bytes, with ECh
//   4  STATUS  bit 0: CONFIG has not taken effect yet
module ahb_xip #(
    parameter int PowerUpClocks = 2560
) (
    input  logic        hclk,
    input  logic        hresetn,
    input  logic [ 4:0] bug_i,
    // Window
    input  logic        hsel,
    input  logic [31:0] haddr,
    input  logic [ 1:0] htrans,
    input  logic [ 2:0] hsize,
    input  logic [ 2:0] hburst,
    input  logic        hready,
    output logic        hreadyout,
    output logic        hresp,
    output logic [31:0] hrdata,
    // Registers
    input  logic        psel,
    input  logic        penable,
    input  logic        pwrite,
    input  logic [ 2:0] paddr,
    input  logic [31:0] pwdata,
    output logic [31:0] prdata,
    // Flash
    output logic        qspi_cs_n,
    output logic        qspi_sck,
    output logic [ 3:0] qspi_io_o,
    output logic [ 3:0] qspi_io_oe,
    input  logic [ 3:0] qspi_io_i
);
  typedef enum logic [4:0] {
    None           = 0,
    BootDummy      = 1,   // 0Bh gets 7 dummy clocks
    ModeTwice      = 2,   // The mode clocks are not taken off the dummy count
    BigEndian      = 3,
    NarrowLow      = 4,   // A narrow read is moved down to bit 0, and repeated
    NoHready       = 5,   // An address is taken during wait states
    NoWrap         = 6,   // A burst's addresses are counted up, whatever HBURST says
    PrefetchRuns   = 7,   // The flash's clock does not stop for a full buffer
    PageCarry      = 8,   // A burst's address counter has 8 bits
    ThreeBytes     = 9,   // Four-byte addresses are ignored
    LostBit        = 10,  // Address bit 21 does not reach the flash
    ShortTag       = 11,  // The kept word's tag lacks bit 20
    NoPowerWait    = 12,
    NoRescue       = 13,  // A reset does not end a continuous read
    DrivesInReset  = 14,
    EarlyCapture   = 15,  // Data is sampled half a clock after its launch
    FloatingMode   = 16,
    ShortGap       = 17,  // Chip select is high for one clock
    CrossedLines   = 18,  // IO2 and IO3 are exchanged on the way in
    StuckAfterWait = 19,  // A fetch that has had to wait for long never resumes
    NeverReads     = 20   // Every read gets zeros at once
  } bug_e;

  // From Rescue to Data the flash's clock runs.
  typedef enum logic [3:0] {
    Gap,
    Idle,
    Rescue,
    Command,
    Address,
    Mode,
    Dummy,
    Data,
    Full,
    Close
  } state_e;

  typedef struct packed {
    logic four_bytes;
    logic continuous;
    logic quad;
  } config_t;

  localparam logic [1:0] Seq = 2'b11;
  localparam logic [11:0] GapClocks = 12'd7;

  bug_e   bug;
  state_e state_q;
  config_t wanted_q, config_q;
  logic pending_q, valid_q, rescue_q, continues_q, hit, wants_next, changing, running, wide, last;
  logic [24:0] addr_q, counted, flash_addr;
  logic [24:2] tag_q, next_q, tag_mask;
  logic [ 1:0] size_q;
  logic [11:0] count_q;
  logic [31:0] shift_q, word_q, word, repeated;
  logic [3:0] early_q, lines, sample;
  logic unused;

  assign bug = bug_e'(bug_i);
  assign unused = ^{haddr[31:25], hsize[2], hburst[2:1], paddr[1:0], pwdata[31:3]};

  // The window
  assign tag_mask = ~(23'(bug == ShortTag) << 18);
  assign hit = bug == NeverReads || (valid_q && ((tag_q ^ addr_q[24:2]) & tag_mask) == '0);
  assign hreadyout = !pending_q || hit;
  assign hresp = 1'b0;
  assign word = bug == BigEndian ? word_q : {<<8{word_q}};
  assign repeated = size_q[0] ? {2{word[15:0]}} : {4{word[7:0]}};
  assign hrdata = bug == NarrowLow && !size_q[1] ? repeated : word;
  assign counted = addr_q + (25'd1 << size_q);

  always_ff @(posedge hclk or negedge hresetn) begin
    if (!hresetn) begin
      {pending_q, addr_q, size_q} <= '0;
    end else if (hsel && htrans[1] && (hready || bug == NoHready)) begin
      {pending_q, addr_q, size_q} <= {1'b1, haddr[24:0], hsize[1:0]};
      if (htrans == Seq && bug == NoWrap) addr_q <= counted;
      if (htrans == Seq && bug == PageCarry && hburst[0]) addr_q <= {addr_q[24:8], counted[7:0]};
    end else if (hready) begin
      pending_q <= 1'b0;
    end
  end

  // The registers
  assign changing = wanted_q != config_q;
  assign prdata   = paddr[2] ? 32'(changing) : 32'(wanted_q);

  always_ff @(posedge hclk or negedge hresetn) begin
    if (!hresetn) wanted_q <= '0;
    else if (psel && penable && pwrite && !paddr[2]) wanted_q <= pwdata[2:0];
  end

  // The flash
  assign wide = config_q.four_bytes && bug != ThreeBytes;
  assign flash_addr = {next_q, 2'b00} & ~(25'(bug == LostBit) << 21);
  assign wants_next = pending_q && !hit && addr_q[24:2] == next_q;
  assign running = state_q inside {[Rescue : Data]};
  assign last = count_q == '0;
  assign lines = bug == CrossedLines ? {qspi_io_i[2], qspi_io_i[3], qspi_io_i[1:0]} : qspi_io_i;
  assign sample = bug == EarlyCapture ? early_q : lines;
  assign qspi_cs_n = state_q inside {Gap, Idle};

  always_comb begin
    // On one lane, IO2 and IO3 are WP# and HOLD#.
    {qspi_io_oe, qspi_io_o} = {4'b1101, 3'b110, shift_q[31]};
    if (state_q == Rescue) begin
      {qspi_io_oe, qspi_io_o} = '1;
    end else if (qspi_cs_n) begin
      qspi_io_oe = {4{bug == DrivesInReset && !hresetn}};
    end else if (config_q.quad && state_q != Command) begin
      qspi_io_oe = {4{state_q == Address || (state_q == Mode && bug != FloatingMode)}};
      qspi_io_o  = shift_q[31:28];
    end
  end

  task automatic enter(state_e state, logic [11:0] clocks);
    state_q <= state;
    count_q <= clocks - 12'd1;
  endtask

  task automatic send_address(logic [24:0] address);
    shift_q <= wide ? 32'(address) : {address[23:0], 8'h00};
    enter(Address, !config_q.quad ? 12'd24 : wide ? 12'd8 : 12'd6);
  endtask

  task automatic fetch();
    enter(Data, config_q.quad ? 12'd8 : 12'd32);
  endtask

  always_ff @(posedge hclk or negedge hresetn) begin
    if (!hresetn) begin
      state_q <= Gap;
      count_q <= bug == NoPowerWait ? GapClocks : 12'(PowerUpClocks);
      rescue_q <= bug != NoRescue;
      {config_q, continues_q, valid_q, qspi_sck} <= '0;
      {shift_q, word_q, tag_q, next_q, early_q} <= '0;
    end else if (running && !qspi_sck) begin
      qspi_sck <= 1'b1;
      early_q  <= lines;
    end else begin
      qspi_sck <= 1'b0;
      if (!last) count_q <= count_q - 12'd1;
      if (running) begin
        shift_q <= config_q.quad && state_q != Command ? {shift_q[27:0], sample}
                                                       : {shift_q[30:0], sample[1]};
      end
      unique case (state_q)
        Gap: if (last) state_q <= Idle;
        Idle: begin
          next_q <= addr_q[24:2];
          if (rescue_q || (changing && continues_q)) begin
            {rescue_q, continues_q} <= '0;
            enter(Rescue, 12'd10);
          end else if (changing) begin
            {config_q, valid_q} <= {wanted_q, 1'b0};
          end else if (pending_q && !hit && next_q == addr_q[24:2]) begin
            shift_q[31:24] <= !config_q.quad ? 8'h0B : wide ? 8'hEC : 8'hEB;
            if (continues_q) send_address(flash_addr);
            else enter(Command, 12'd8);
          end
        end
        Rescue: if (last) state_q <= Close;
        Command: if (last) send_address(flash_addr);
        Address:
        if (last && config_q.quad) begin
          shift_q[31:24] <= config_q.continuous ? 8'hA5 : 8'hFF;
          continues_q <= config_q.continuous;
          enter(Mode, 12'd2);
        end else if (last) begin
          enter(Dummy, bug == BootDummy ? 12'd7 : 12'd8);
        end
        Mode: if (last) enter(Dummy, bug == ModeTwice ? 12'd6 : 12'd4);
        Dummy: if (last) fetch();
        Data: if (last) enter(Full, 12'd100);
        Full:
        if (wants_next && !(last && bug == StuckAfterWait)) begin
          {valid_q, tag_q, word_q} <= {1'b1, next_q, shift_q};
          next_q <= next_q + 23'd1;
          // What a flash does at the end of 16 MiB is its own affair.
          if (next_q[23:2] == '1) state_q <= Close;
          else fetch();
        end else if ((pending_q && !hit && !wants_next) || changing) begin
          state_q <= Close;
        end else if (last && bug == PrefetchRuns) begin
          fetch();
        end
        default:
        if (bug == ShortGap && pending_q) begin
          next_q  <= addr_q[24:2];
          state_q <= Idle;
        end else begin
          enter(Gap, GapClocks);
        end
      endcase
    end
  end
endmodule
