// A cell trips exactly when it is armed and a good frame holds its key, and it expires on time.
//
// The solver chooses a cell and a key. The harness keeps its own copy of what the host armed that
// cell with, and compares it with the objects that the receiver delivers.
// The method is that of the `relays` proof.
//
// prove: scleanup; scorr -o -q -F 1 -C 9000000; bmc3 -F 40; sat
// cover: scleanup; bmc3 -a -x -F 60

`default_nettype none

module cells_proof
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter int unsigned TARGETS = 2,
    parameter int unsigned CELLS_PER_TARGET = 16,
    localparam int unsigned CELLS = TARGETS * CELLS_PER_TARGET,
    localparam int unsigned CELL_WIDTH = $clog2(CELLS)
) (
    input wire clk_i,
    input wire reset_again_i,
    input wire [CELL_WIDTH-1:0] any_cell_i,
    input wire key_t any_key_i,

    input wire [63:0] now_i,
    input wire ms_tick_i,
    input wire [TARGETS-1:0] wired_i,
    input wire [31:0] silence_ms_i,
    input wire command_i,
    input wire [2:0] action_i,
    input wire [2:0] target_i,
    input wire [5:0] index_i,
    input wire key_t key_i,
    input wire [31:0] lifetime_ms_i,
    input wire on_i,
    input wire key_t object_i,
    input wire end_i,
    input wire alive_i,
    input wire signal_i,
    input wire read_i,
    input wire [4:0] word_i
);
  // Two visits of three cycles for each cell, and two cycles for each verdict meanwhile.
  localparam int SWEEP_CYCLES = 6 * CELLS + 2;
  localparam int EXPIRY_CYCLES = SWEEP_CYCLES + 2 * (SWEEP_CYCLES / 62 + 2);
  localparam logic [1:0] FETCH = 2'd0, LOOK = 2'd1, ACT = 2'd2;

  logic rst_ni, done, objects_kept, commands_kept;
  logic [TARGETS-1:0] fire;
  logic [CELL_WIDTH-1:0] cell_q;
  key_t watched_q;
  found_t found;
  ms_t now_ms, now_ms_q;

  formal_reset reset (
      .clk_i,
      .again_i(reset_again_i),
      .rst_no (rst_ni)
  );

  assign now_ms = now_ms_q + ms_t'(ms_tick_i);

  always_ff @(posedge clk_i) begin
    now_ms_q <= now_ms;
    if (!rst_ni) {cell_q, watched_q} <= {any_cell_i, any_key_i};
  end

  vigie_cells #(
      .TARGETS(TARGETS),
      .CELLS_PER_TARGET(CELLS_PER_TARGET)
  ) dut (
      .now_ms_i(now_ms),
      .done_o(done),
      .found_o(found),
      .fire_o(fire),
      .tripped_o(),
      .cell_ended_o(),
      .bitmap_o(),
      .*
  );

  object_contract objects (
      .watched_i(watched_q),
      .kept_o(objects_kept),
      .*
  );

  command_contract #(
      .WIDTH($bits(key_t) + 32)
  ) commands (
      .other_i(1'b0),
      .operands_i({key_i, lifetime_ms_i}),
      .done_i(done),
      .kept_o(commands_kept),
      .*
  );

  always_comb if (rst_ni) assume (objects_kept && commands_kept && 32'(cell_q) < CELLS);

  // The cell as the host knows it, from its commands and their answers.

  logic mine_q, answered, arms, renews, disarms;
  logic [2:0] action_q;
  key_t key, key_q;
  logic signed [33:0] left_ms, left_ms_q, before_tick;
  logic armed, was_armed_q, trips, tripped_q, wired, overdue;
  logic [1:0] silence_set_q;
  int unsigned target;

  assign target = 32'(cell_q) / CELLS_PER_TARGET;
  assign wired = wired_i[target];
  assign armed = dut.armed_q[cell_q];  // The host's bitmap. Its every change is checked below.
  assign trips = dut.trips[cell_q];

  assign answered = done && found.acted && mine_q;
  assign arms = answered && action_q == CELL_ACTION_ARM;
  assign renews = arms || (answered && action_q == CELL_ACTION_REFRESH);
  assign disarms = answered && action_q == CELL_ACTION_DISARM;
  assign key = arms ? commands.operands_q[32+:$bits(key_t)] : key_q;
  assign before_tick = renews ? 34'(commands.operands_q[31:0]) : left_ms_q;
  assign left_ms = before_tick - 34'(ms_tick_i);
  assign overdue = armed && left_ms < 0;

  always_ff @(posedge clk_i) begin
    if (command_i) begin
      mine_q   <= 32'(target_i) == target && 32'(index_i) == 32'(cell_q) % CELLS_PER_TARGET;
      action_q <= action_i;
    end
    {key_q, left_ms_q, tripped_q} <= {key, left_ms, trips};
    was_armed_q <= rst_ni && armed;
    silence_set_q <= {silence_set_q[0], silence_ms_i != '0};
  end

  // The frame in progress, and how long the cell has outlived its lifetime.

  logic delivers, holds_watched, seen_q, owed_q;
  logic [11:0] late, late_q;
  logic [6:0] verdicts, verdicts_q;

  assign delivers = on_i && object_i == watched_q;
  assign holds_watched = armed && key == watched_q;
  assign late = renews ? '0 : late_q;
  assign verdicts = renews ? '0 : verdicts_q;

  always_ff @(posedge clk_i) begin
    seen_q <= rst_ni && !end_i && (seen_q || delivers);
    // The cell was armed when its object went by, and has stayed so.
    owed_q <= rst_ni && !end_i && holds_watched && (owed_q || delivers);
    late_q <= rst_ni && overdue ? late + 1'b1 : '0;
    verdicts_q <= rst_ni && overdue ? verdicts + 7'(signal_i) : '0;
  end

  always_comb begin : properties
    if (rst_ni) begin
      fires_for_its_cells :
      assert (fire[target] == (dut.trips[target*CELLS_PER_TARGET+:CELLS_PER_TARGET] != '0));
      if (trips) trips_armed_on_a_good_frame : assert (armed && signal_i && wired);
      if (trips && key == watched_q) trips_on_its_whole_key : assert (seen_q);
      if (owed_q && armed && signal_i && wired) always_trips : assert (trips && fire[target]);

      armed_only_by_command : assert ((armed && !was_armed_q) == arms);
      if (was_armed_q && (tripped_q || disarms)) ends_when_told : assert (!armed);
      if (was_armed_q && !armed) begin
        ends_for_a_reason : assert (tripped_q || disarms || left_ms_q < 0 || silence_set_q[1]);
      end
      expires_in_time : assert (32'(late_q) <= EXPIRY_CYCLES);
    end
  end

  // Invariants, which tie the RTL's state to the harness's so that induction closes.

  logic visiting, serving, sweeping_it, in_slot, same_station;
  logic [1:0] slot;
  logic [3:0] rows_to_go;
  logic [11:0] to_sweep;  // The most cycles until the sweep ends the cell, with no verdict.
  logic [CELL_WIDTH:0] cells_ahead;
  key_t searched[CELLS/16];
  ms_t deadline, deadline_q, offered_q;

  for (genvar bank = 0; bank < CELLS / 16; bank++) begin : gen_banks
    assign searched[bank] = dut.search.gen_banks[bank].keys_mem[cell_q[3:0]];
  end

  always_ff @(posedge clk_i) {deadline_q, offered_q} <= {deadline, now_ms + ms_t'(lifetime_ms_i)};

  assign deadline = renews ? offered_q : deadline_q;
  assign visiting = dut.step_q != FETCH;
  assign serving = visiting && dut.for_host_q;
  assign sweeping_it = visiting && !dut.for_host_q && dut.cell_q == cell_q;
  assign slot = watched_q.ioa[1:0];
  assign in_slot = dut.search.filled_q[slot] && dut.search.slots_q[slot] == watched_q.ioa[23:2];
  assign same_station = objects.previous_q[71:24] == watched_q[71:24];
  assign rows_to_go = cell_q[3:0] - dut.search.row_q;

  always_comb begin
    cells_ahead = {1'b0, cell_q} - {1'b0, dut.swept_q};
    if (cell_q < dut.swept_q) cells_ahead += (CELL_WIDTH + 1)'(CELLS);
    to_sweep = 12'd6 * 12'(cells_ahead) + 12'd3;
    if (visiting) to_sweep += dut.step_q == LOOK ? 12'd2 : 12'd1;
    if (!dut.for_host_q) to_sweep += 12'd3;
    if (sweeping_it && dut.step_q == LOOK) to_sweep = 12'd2;
    if (sweeping_it && dut.step_q == ACT && dut.overdue_q) to_sweep = 12'd1;
  end

  always_comb begin : visitor_invariants
    if (rst_ni) begin
      assert (dut.step_q <= ACT && 32'(dut.swept_q) < CELLS);
      assert (2'(dut.waiting_q) + 2'(serving) + 2'(done) == 2'(commands.busy_q));
      if (commands.busy_q) begin
        assert (dut.action_q == action_q && 32'(dut.commanded_q) < CELLS);
        assert (mine_q == (dut.exists_q && dut.commanded_q == cell_q));
      end
      if (done) assert (!visiting);
      if (serving) assert (dut.cell_q == dut.commanded_q);
      if (visiting && dut.cell_q == cell_q && armed) assert (dut.entry_q.deadline == deadline);
      if (dut.step_q == ACT && dut.for_host_q && !dut.exists_q) begin
        assert (dut.state_q == CELL_STATE_FREE);
      end else if (dut.step_q == ACT && dut.cell_q == cell_q) begin
        assert (armed == (dut.state_q == CELL_STATE_ARMED));
        if (armed && dut.overdue_q) assert (left_ms_q < 0);
        if (!dut.alive_q) assert (silence_set_q[0]);
      end
    end
  end

  always_comb begin : search_invariants
    if (rst_ni) begin
      if (armed) assert (searched[32'(cell_q)/16] == key);
      if (dut.search.filled_q != '0) assert (objects.delivered_q);
      if (in_slot && same_station) assert (seen_q);
      if (dut.matched_q[cell_q] && holds_watched) assert (seen_q);
      if (owed_q) assert (was_armed_q && key_q == watched_q);
      if (owed_q && armed && !dut.matched_q[cell_q]) begin
        assert (in_slot && same_station);
        assert (6'(objects.rival_age_q) + 6'(rows_to_go) <= 6'd16);
      end
    end
  end

  always_comb begin : expiry_invariants
    if (rst_ni && armed) begin
      assert (dut.entries_mem[cell_q][34+:$bits(ms_t)] == deadline);
      assert (deadline == now_ms_q + ms_t'(before_tick));
      assert (before_tick <= 34'sh0_FFFF_FFFF);
      assert (before_tick >= -signed'(34'(late)));
      if (!renews && late != '0) assert (left_ms_q < 0);
      if (late == '0)
        assert (verdicts == '0);
        else begin
          assert (14'(late) + 14'(to_sweep) <= 14'(SWEEP_CYCLES) + 14'({verdicts, 1'b0}));
        end
      if (verdicts != '0) begin
        assert (14'({verdicts, 6'd0}) + 14'(objects.signal_age_q) <= 14'(late) + 14'd64);
      end
    end
  end

  always_comb begin : covers
    if (rst_ni) begin
      a_trip : cover (owed_q && trips);
      a_bad_frame_with_its_key : cover (owed_q && dut.matched_q[cell_q] && end_i && !signal_i);
      a_good_frame_without_it : cover (holds_watched && objects.delivered_q && signal_i && !trips);
      an_expiry : cover (was_armed_q && !armed && left_ms_q < 0 && !tripped_q && !disarms);
      a_disarming : cover (was_armed_q && disarms);
    end
  end
endmodule

`default_nettype wire
