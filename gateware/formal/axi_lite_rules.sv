// What an AXI4-Lite slave owes its master. Nothing is assumed of the master.
//
// Two limits together bound each response. While a request waits, the slave offers some response
// within MAX_SILENCE cycles, and at most MAX_OVERTAKES of the other kind come before its own.

`default_nettype none

module axi_lite_rules #(
    parameter int unsigned MAX_SILENCE   = 16,
    parameter int unsigned MAX_OVERTAKES = 2
) (
    input wire clk_i,
    input wire rst_ni,

    input wire awvalid_i,
    input wire awready_i,
    input wire wvalid_i,
    input wire wready_i,
    input wire bvalid_i,
    input wire bready_i,
    input wire [1:0] bresp_i,
    input wire arvalid_i,
    input wire arready_i,
    input wire rvalid_i,
    input wire rready_i,
    input wire [1:0] rresp_i,
    input wire [31:0] rdata_i
);
  localparam logic [1:0] OKAY = 2'b00;
  localparam logic [1:0] EXOKAY = 2'b01;
  localparam logic [1:0] SLVERR = 2'b10;

  // Transfers that have been accepted and not yet answered.
  logic [2:0] addresses_q, data_q, reads_q;
  logic [2:0] before_write_q, before_read_q;
  logic [7:0] silence_q;
  logic write_waits, read_waits, write_ends, read_ends;

  logic was_reset_q = 1'b0;
  logic b_stalled_q, r_stalled_q;
  logic [1:0] bresp_q, rresp_q;
  logic [31:0] rdata_q;

  // A slave may wait for both halves of a write before it accepts either.
  assign write_waits = (awvalid_i || addresses_q != '0) && (wvalid_i || data_q != '0);
  assign read_waits  = arvalid_i || reads_q != '0;
  assign write_ends  = bvalid_i && bready_i;
  assign read_ends   = rvalid_i && rready_i;

  always_ff @(posedge clk_i) begin
    addresses_q <= addresses_q + (awvalid_i && awready_i) - write_ends;
    data_q <= data_q + (wvalid_i && wready_i) - write_ends;
    reads_q <= reads_q + (arvalid_i && arready_i) - read_ends;

    silence_q <= (write_waits || read_waits) && !bvalid_i && !rvalid_i ? silence_q + 1'b1 : '0;
    before_write_q <= write_waits && !write_ends ? before_write_q + read_ends : '0;
    before_read_q <= read_waits && !read_ends ? before_read_q + write_ends : '0;

    was_reset_q <= !rst_ni;
    b_stalled_q <= bvalid_i && !bready_i;
    r_stalled_q <= rvalid_i && !rready_i;
    {bresp_q, rresp_q, rdata_q} <= {bresp_i, rresp_i, rdata_i};

    if (!rst_ni) begin
      {addresses_q, data_q, reads_q, silence_q, before_write_q, before_read_q} <= '0;
      {b_stalled_q, r_stalled_q} <= '0;
    end
  end

  always_comb begin
    if (was_reset_q) quiet_after_reset : assert (!bvalid_i && !rvalid_i);

    if (rst_ni) begin
      b_follows_a_whole_write : assert (!bvalid_i || (addresses_q != '0 && data_q != '0));
      r_follows_a_read : assert (!rvalid_i || reads_q != '0);
      b_holds_until_taken : assert (!b_stalled_q || (bvalid_i && bresp_i == bresp_q));
      r_holds_until_taken :
      assert (!r_stalled_q || (rvalid_i && rresp_i == rresp_q && rdata_i == rdata_q));
      never_exclusive : assert (!(bvalid_i && bresp_i == EXOKAY || rvalid_i && rresp_i == EXOKAY));

      counts_do_not_wrap : assert (addresses_q != '1 && data_q != '1 && reads_q != '1);
      never_hangs : assert (silence_q <= MAX_SILENCE);
      writes_get_their_turn : assert (before_write_q <= MAX_OVERTAKES);
      reads_get_their_turn : assert (before_read_q <= MAX_OVERTAKES);

      write_succeeds : cover (write_ends && b_stalled_q && bresp_i == OKAY);
      write_is_refused : cover (write_ends && bresp_i == SLVERR);
      read_succeeds : cover (read_ends && r_stalled_q && rresp_i == OKAY && rdata_i != '0);
      read_is_refused : cover (read_ends && rresp_i == SLVERR);
      data_comes_first : cover (data_q > addresses_q);
      write_is_overtaken : cover (before_write_q == MAX_OVERTAKES);
      read_is_overtaken : cover (before_read_q == MAX_OVERTAKES);
    end
  end
endmodule

`default_nettype wire
