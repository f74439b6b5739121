// A relay is closed only by a keyed command or a trip, a trip always closes it, and pulses end.
//
// The solver chooses a relay. The harness keeps its own account of the claims on it.
//
// `scorr -o` is induction on one assertion at a time, which copes with the adders. If it closes,
// every output is left constant and `sat` says so. If not, `bmc3` looks for a counterexample.
//
// prove: scleanup; scorr -o -q -F 1 -C 9000000; bmc3 -F 40; sat
// cover: scleanup; bmc3 -a -x -F 30

`default_nettype none

module relays_proof
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    localparam int unsigned TARGETS = 5
) (
    input wire clk_i,
    input wire reset_again_i,
    input wire [3:0] any_relay_i,

    input wire [63:0] now_i,
    input wire ms_tick_i,
    input var vigie_regs_pkg::vigie_regs__out_t host_i,
    input wire target_t [TARGETS-1:0] targets_i,
    input wire [TARGETS-1:0] fire_i,
    input wire [TARGETS-1:0] tripped_i,
    input wire record_ready_i
);
  logic rst_ni, done, commands_kept;
  logic [15:0] pins, now_ms, before_tick_q;
  logic [3:0] relay_q;
  vigie_regs_pkg::vigie_regs__relays__state__in_t state;

  formal_reset reset (
      .clk_i,
      .again_i(reset_again_i),
      .rst_no (rst_ni)
  );

  // Ticks may come in any cycle. The `timebase` proof shows that the count follows them so.
  assign now_ms = before_tick_q + 16'(ms_tick_i);

  vigie_outputs #(
      .TARGETS(TARGETS)
  ) dut (
      .now_ms_i(now_ms),
      .command_done_o(done),
      .state_o(state),
      .record_valid_o(),
      .record_o(),
      .relays_o(pins),
      .*
  );

  command_contract commands (
      .command_i(host_i.relays.execute.req),
      .other_i(host_i.relays.select.req),
      .operands_i(1'b0),
      .done_i(done),
      .kept_o(commands_kept),
      .*
  );

  always_comb if (rst_ni) assume (commands_kept);

  // A keyed command: a whole word with the key, and next its whole complement.

  selection_t selection_q;
  logic selected_q, keyed_q, obeyed, opens, closes;

  always_ff @(posedge clk_i) begin
    if (host_i.relays.select.req) begin
      selection_q <= host_i.relays.select.wr_data;
      selected_q  <= &host_i.relays.select.wr_biten && host_i.relays.select.wr_data.key == 8'hA5;
    end
    if (host_i.relays.execute.req) begin
      selected_q <= 1'b0;
      keyed_q <= selected_q && &host_i.relays.execute.wr_biten &&
          32'(host_i.relays.execute.wr_data) == ~selection_q;
    end
    if (!rst_ni) {relay_q, selected_q, keyed_q} <= {any_relay_i, 2'b00};
  end

  assign obeyed = done && keyed_q && selection_q.relay == relay_q &&
      state.result.next == RELAY_RESULT_DONE;
  assign opens = obeyed && selection_q.action == RELAY_ACTION_OPEN;
  assign closes = obeyed && selection_q.action inside {RELAY_ACTION_CLOSE, RELAY_ACTION_PULSE};

  // The claims. A pulse of N ms has N + 1 ticks left when it starts.

  logic host_latched, host_latched_q, trip_latched, trip_latched_q, by_host, by_trip;
  logic [16:0] host_left, host_left_q;
  logic [TARGETS-1:0][16:0] trip_left, trip_left_q;
  logic [TARGETS-1:0] fires;
  logic [1:0] fired_q;
  logic closes_q, by_host_q, by_trip_q, pin, pin_q;

  assign pin = pins[relay_q];

  always_comb begin
    {host_latched, host_left} = {host_latched_q, host_left_q};
    {trip_latched, trip_left} = {trip_latched_q, trip_left_q};
    if (opens) {host_latched, host_left, trip_latched, trip_left} = '0;
    if (closes) begin
      host_latched = selection_q.action == RELAY_ACTION_CLOSE;
      host_left = host_latched ? '0 : 17'(selection_q.pulse_ms) + 1'b1;
    end
    by_host = host_latched || host_left != '0;
    by_trip = trip_latched || trip_left != '0;
    for (int t = 0; t < TARGETS; t++) fires[t] = fire_i[t] && targets_i[t].relay == relay_q;
  end

  always_ff @(posedge clk_i) begin
    {host_latched_q, trip_latched_q} <= {host_latched, trip_latched};
    host_left_q <= host_left - 17'(ms_tick_i && host_left != '0);
    for (int t = 0; t < TARGETS; t++) begin
      trip_left_q[t] <= trip_left[t] - 17'(ms_tick_i && trip_left[t] != '0);
      if (fires[t] && targets_i[t].pulse_ms == '0) trip_latched_q <= 1'b1;
      // A target times one pulse, so a new one replaces it, even on another relay.
      if (fire_i[t] && targets_i[t].pulse_ms != '0) begin
        trip_left_q[t] <= fires[t] ? 17'(targets_i[t].pulse_ms) + 1'b1 : '0;
      end
    end

    fired_q <= {fired_q[0], fires != '0};
    {closes_q, by_host_q, by_trip_q, pin_q} <= {closes, by_host, by_trip, pin};
    before_tick_q <= now_ms;

    if (!rst_ni) begin
      {host_latched_q, host_left_q, trip_latched_q, trip_left_q} <= '0;
      {fired_q, closes_q, by_host_q, by_trip_q, pin_q} <= '0;
    end
  end

  always_comb begin : properties
    if (rst_ni) begin
      if (pin && !pin_q) rises_for_a_cause : assert (closes_q || fired_q[1]);
      if (fired_q[1]) a_trip_closes_it_in_two_cycles : assert (pin);
      if (closes_q) a_command_closes_it : assert (pin);
      if (by_trip_q) a_trip_holds_it : assert (pin);
      if (pin) opens_when_the_claims_end : assert (by_host_q || by_trip_q);
    end
  end

  // Invariants, which tie the RTL's state to the harness's so that induction closes.

  logic meaningful;

  assign meaningful = selection_q.action != RELAY_ACTION_NONE;

  always_comb begin : invariants
    if (rst_ni) begin
      assert (2'(dut.relay_command.waiting_q) + 2'(done) == 2'(commands.busy_q));
      assert (dut.relay_command.selected_q == (selected_q && meaningful));
      if (commands.busy_q) assert (dut.relay_command.confirmed_q == (keyed_q && meaningful));
      if (commands.busy_q ? keyed_q : selected_q)
        assert (dut.relay_command.selection_q == selection_q);
      if (commands.busy_q) assert (!selected_q);

      assert (host_left <= 17'h10000 && !(host_latched && host_left != '0));
      if (dut.relays.host_q[relay_q]) begin
        assert (by_host && dut.relays.host_pulsing_q[relay_q] == !host_latched);
        if (!host_latched)
          assert (dut.relays.host_end_q[relay_q] == before_tick_q + 16'(host_left));
      end
      assert (dut.relays.trip_latched_q[relay_q] == trip_latched);
      if (closes) assert (dut.relays.host_q[relay_q]);
      if (fired_q[0]) assert (by_trip);
      if (dut.next_relays[relay_q] && !pin) assert (closes || fired_q[0]);
    end
  end

  for (genvar t = 0; t < TARGETS; t++) begin : gen_targets
    logic pulsing;
    assign pulsing = dut.relays.trip_pulsing_q[t] && dut.relays.trip_relay_q[t] == relay_q;

    always_comb begin
      if (rst_ni) begin
        assert (trip_left[t] <= 17'h10000 && pulsing == (trip_left[t] != '0));
        if (pulsing) assert (dut.relays.trip_end_q[t] == before_tick_q + 16'(trip_left[t]));
      end
    end
  end

  always_comb begin : covers
    if (rst_ni) begin
      closed_by_the_host : cover (pin && !pin_q && closes_q);
      closed_by_a_trip : cover (pin && !pin_q && fired_q[1]);
      opened_by_the_host : cover (pin && opens);
      a_host_pulse_ends : cover (pin && host_left == 17'd1 && ms_tick_i);
      a_trip_pulse_ends : cover (pin && trip_left[0] == 17'd1 && ms_tick_i);
    end
  end
endmodule

`default_nettype wire
