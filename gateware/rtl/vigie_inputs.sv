// Debounces the 32 inputs and suppresses chatter.
//
// Edges are caught and stamped in parallel. The timers are shared: a round of 64 cycles visits
// each input once, and a visit makes at most one record. Visits take every other cycle, which
// leaves the rest of the ring's cycles to the relays.

`default_nettype none

module vigie_inputs
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
(
    input wire clk_i,
    input wire rst_ni,
    input wire [63:0] now_i,
    input wire ms_tick_i,
    input wire [31:0] pins_i,

    // The input being visited, and its settings.
    output logic [4:0] input_o,
    input wire [15:0] debounce_ms_i,
    input wire chatter_t chatter_i,

    // The levels that a reset in this cycle starts from. They make no record.
    output logic [31:0] reset_levels_o,
    output logic record_valid_o,
    output record_t record_o
);
  typedef struct packed {
    logic [16:0] steady_ms;  // Since the last edge; meaningful while unsettled.
    logic [16:0] window_ms;  // Meaningful while the window is open, like the next.
    logic [7:0]  changes;
  } timers_t;

  (* async_reg = "true" *) logic [31:0] meta_q, synced_q;
  logic [31:0] sampled_q, edges, levels_q;
  logic [31:0] moved_q;  // Had an edge since its last visit.
  logic [31:0] unsettled_q;  // Holds a stamp in first_edge_q.
  logic [31:0] window_open_q, chattering_q;
  logic [31:0][63:0] first_edge_q;
  timers_t timers_mem[32];

  logic [5:0] round_q;
  logic ms_due_q, ms_round_q;

  assign edges = synced_q ^ sampled_q;
  assign input_o = round_q[5:1];
  assign reset_levels_o = synced_q;

  always_ff @(posedge clk_i) begin : synchronise
    meta_q <= pins_i;
    synced_q <= meta_q;
    sampled_q <= synced_q;
  end

  always_ff @(posedge clk_i) begin : stamp
    if (|(edges & ~unsettled_q)) begin
      for (int i = 0; i < 32; i++) begin
        if (edges[i] && !unsettled_q[i]) first_edge_q[i] <= now_i - SYNC_DELAY;
      end
    end
  end

  // A millisecond is longer than a round, so each tick is credited to exactly one whole round.
  always_ff @(posedge clk_i) begin : rounds
    round_q <= round_q + 1'b1;
    if (&round_q) {ms_round_q, ms_due_q} <= {ms_due_q, 1'b0};
    if (ms_tick_i) ms_due_q <= 1'b1;

    if (!rst_ni) {round_q, ms_due_q, ms_round_q} <= '0;
  end

  always_ff @(posedge clk_i) begin : visit
    moved_q <= moved_q | edges;
    unsettled_q <= unsettled_q | edges;
    record_valid_o <= 1'b0;

    if (round_q[0] && (unsettled_q[input_o] || window_open_q[input_o])) begin
      automatic timers_t timers = timers_mem[input_o];
      automatic logic level = levels_q[input_o];
      automatic logic moved = moved_q[input_o];
      automatic logic chattering = chattering_q[input_o];
      automatic logic steady = !moved && timers.steady_ms > 17'(debounce_ms_i);
      automatic logic settles = unsettled_q[input_o] && !edges[input_o];
      automatic logic in_window = window_open_q[input_o] && chatter_i.enabled;
      automatic logic changes;

      settles &= steady || debounce_ms_i == '0;
      changes = settles && sampled_q[input_o] != level;
      in_window &= timers.window_ms <= 17'(chatter_i.window_ms);

      timers.steady_ms = moved ? '0 : timers.steady_ms + 17'(ms_round_q);
      timers.window_ms += 17'(ms_round_q);
      moved_q[input_o] <= edges[input_o];
      window_open_q[input_o] <= in_window;
      record_o <= '{
          cause: RELAY_CAUSE_HOST,
          kind: RECORD_KIND_INPUT_CHANGE,
          high: level ^ changes,
          index: input_o,
          stamp: first_edge_q[input_o]
      };

      if (chattering && !in_window) begin
        // A change that is ready now waits for the next visit and gets a record of its own.
        chattering_q[input_o] <= 1'b0;
        record_valid_o <= 1'b1;
        record_o.kind <= RECORD_KIND_CHATTER_END;
        record_o.high <= level;
        record_o.stamp <= now_i;
      end else if (settles) begin
        unsettled_q[input_o] <= 1'b0;
        if (changes) begin
          levels_q[input_o] <= !level;
          window_open_q[input_o] <= chatter_i.enabled;
          record_valid_o <= !chattering;
          if (!in_window) {timers.window_ms, timers.changes} = '0;
          if (chatter_i.enabled && (chattering || timers.changes >= chatter_i.limit)) begin
            chattering_q[input_o] <= 1'b1;
            record_o.kind <= RECORD_KIND_CHATTER_START;
            timers.window_ms = '0;
          end
          timers.changes += 1'b1;
        end
      end
      timers_mem[input_o] <= timers;
    end

    if (!rst_ni) begin
      {moved_q, unsettled_q, window_open_q, chattering_q} <= '0;
      levels_q <= synced_q;
      record_valid_o <= 1'b0;
    end
  end
endmodule

`default_nettype wire
