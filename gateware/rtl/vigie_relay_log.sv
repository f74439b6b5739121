// Turns relay changes into records. The changes of one cycle are queued together with one stamp,
// and leave one at a time.
//
// The queue cannot fill. The ring takes a record at least every other cycle. Host commands wait
// for an empty queue, and the only other causes are millisecond ticks and frames, which come at
// least 100 cycles apart.

`default_nettype none

module vigie_relay_log
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
(
    input wire clk_i,
    input wire rst_ni,
    input wire [63:0] now_i,

    input wire [15:0] relays_i,
    input wire [15:0] next_i,
    input wire [15:0] by_trip_i,
    input wire [15:0] opened_by_host_i,
    input wire [15:0] opened_by_watchdog_i,

    output logic valid_o,
    output record_t record_o,
    input wire ready_i
);
  typedef struct packed {
    logic [15:0] changed;
    logic [15:0] closed;
    logic [15:0][1:0] causes;
    logic [63:0] stamp;
  } changes_t;

  changes_t queue_mem[8];
  logic [2:0] write_q, read_q;
  logic [15:0] sent_q, unsent;

  function automatic relay_cause_e cause(logic [3:0] relay);
    if (next_i[relay]) return by_trip_i[relay] ? RELAY_CAUSE_TRIP : RELAY_CAUSE_HOST;
    if (opened_by_host_i[relay]) return RELAY_CAUSE_HOST;
    return opened_by_watchdog_i[relay] ? RELAY_CAUSE_WATCHDOG : RELAY_CAUSE_PULSE_END;
  endfunction

  assign valid_o = write_q != read_q;

  always_comb begin
    record_o = '0;
    unsent   = '0;
    if (valid_o) begin
      unsent = queue_mem[read_q].changed & ~sent_q;
      for (int r = 15; r >= 0; r--) if (unsent[r]) record_o.index = 5'(r);
      record_o.kind  = RECORD_KIND_RELAY_CHANGE;
      record_o.high  = queue_mem[read_q].closed[record_o.index[3:0]];
      record_o.cause = relay_cause_e'(queue_mem[read_q].causes[record_o.index[3:0]]);
      record_o.stamp = queue_mem[read_q].stamp;
    end
  end

  always_ff @(posedge clk_i) begin
    if (next_i != relays_i) begin
      automatic logic [15:0][1:0] causes;
      for (int r = 0; r < 16; r++) causes[r] = cause(4'(r));
      // The pins show the change in the next cycle.
      queue_mem[write_q] <= {next_i ^ relays_i, next_i, causes, now_i + 64'd1};
      write_q <= write_q + 1'b1;
    end

    if (valid_o && ready_i) begin
      sent_q[record_o.index[3:0]] <= 1'b1;
      if (unsent == 16'd1 << record_o.index) begin
        sent_q <= '0;
        read_q <= read_q + 1'b1;
      end
    end

    if (!rst_ni) {write_q, read_q, sent_q} <= '0;
  end
endmodule

`default_nettype wire
