// Part of fabric_proof: the relay log's queue never fills, and is soon empty again.
//
// A relay changes only after a command, a tick or a verdict. An entry leaves within 32 cycles, and
// none of the three can come twice in the time that three entries take.

`default_nettype none

module fabric_log_pace
  import vigie_codes_pkg::*;
(
    input wire clk_i,
    input wire rst_ni
);
  localparam int unsigned ENTRY_CYCLES = 32;
  localparam int unsigned MAX_BUSY = 3 * ENTRY_CYCLES;
  localparam logic [7:0] LONG_AGO = 8'd200;

  typedef struct packed {
    logic command;
    logic tick;
    logic verdict;
  } causes_t;

  logic busy, pushes, verdict, blocked_q;
  logic [2:0] queued;
  logic [7:0] since_verdict_q, since_tick;
  logic [12:0] dibits;
  causes_t causes_q;

  // Since the queue was last empty.
  logic [7:0] busy_q;
  logic [2:0] pushed_q, finished;
  causes_t seen_q;

  assign busy = dut.relay_valid;
  assign pushes = dut.outputs.next_relays != dut.relays_o;
  assign queued = dut.outputs.relay_log.write_q - dut.outputs.relay_log.read_q;
  assign finished = pushed_q - queued;
  assign verdict = dut.matcher.signal;
  assign since_tick = 8'(dut.timebase.cycles_q);
  assign dibits = {dut.matcher.receiver.rmii.length_o, dut.matcher.receiver.rmii.dibit_q};

  always_ff @(posedge clk_i) begin
    causes_q <= '{
        command: dut.outputs.action != RELAY_ACTION_NONE,
        tick: dut.ms_tick,
        verdict: verdict
    };
    since_verdict_q <= verdict ? '0 : since_verdict_q + (since_verdict_q != LONG_AGO);
    blocked_q <= busy && dut.input_valid;
    busy_q <= busy ? busy_q + 1'b1 : '0;
    pushed_q <= (busy ? pushed_q : '0) + pushes;
    seen_q <= (busy ? seen_q : '0) | (pushes ? causes_q : '0);

    if (!rst_ni) begin
      {causes_q, blocked_q, busy_q, pushed_q, seen_q} <= '0;
      since_verdict_q <= LONG_AGO;
    end
  end

  always_comb begin
    if (rst_ni) begin
      queue_never_fills : assert (queued <= 3);
      queue_soon_empties : assert (busy_q <= MAX_BUSY);

      changes_have_a_cause : assert (!pushes || causes_q != '0);
      inputs_leave_room : assert (!(blocked_q && dut.input_valid));
      ticks_are_apart : assert (since_tick < 100 && (!dut.ms_tick || since_tick == '0));
      verdicts_are_apart : assert (since_verdict_q <= LONG_AGO);
      if (dut.matcher.receiver.frame_end) begin
        frame_ends_in_idle : assert (dut.matcher.receiver.rmii.state_q == '0);
      end
      if (verdict) verdict_is_late_enough : assert (since_verdict_q == LONG_AGO);
      if (since_verdict_q != LONG_AGO) frames_take_time : assert (dibits <= since_verdict_q + 1);

      if (busy) begin
        commands_wait : assert (!(seen_q.command && causes_q.command));
        one_entry_for_each_cause : assert (queued <= pushed_q && pushed_q <= $countones(seen_q));
        entries_leave_in_time :
        assert (busy_q <= ENTRY_CYCLES * finished + 2 * dut.relay_record.index + blocked_q);
        if (seen_q.tick) tick_was_lately : assert (since_tick >= 2 && since_tick <= busy_q + 2);
        if (seen_q.verdict) begin
          verdict_was_lately : assert (since_verdict_q >= 1 && since_verdict_q <= busy_q + 1);
        end
      end
    end
  end
endmodule

`default_nettype wire
