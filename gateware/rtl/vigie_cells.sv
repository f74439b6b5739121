// The life of each cell: free, armed, and then ended until the host frees it.
//
// A trip changes any number of cells at once. Every other change is made by one visitor, which
// reads a cell's entry in one cycle and acts on it in the next. It carries out the host's commands
// and, between them, sweeps the cells for time-outs and silent listeners. It stands still in the
// cycle of a verdict, so it never acts on a state that a trip is replacing.

`default_nettype none

module vigie_cells
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
#(
    parameter int unsigned TARGETS = 5,
    parameter int unsigned CELLS_PER_TARGET = 64,
    localparam int unsigned CELLS = TARGETS * CELLS_PER_TARGET
) (
    input wire clk_i,
    input wire rst_ni,
    input wire [63:0] now_i,
    input wire ms_t now_ms_i,
    input wire [TARGETS-1:0] wired_i,
    input wire [31:0] silence_ms_i,

    // The key and the lifetime must hold from command_i until done_o.
    input wire command_i,
    input wire [2:0] action_i,
    input wire [2:0] target_i,
    input wire [5:0] index_i,
    input wire key_t key_i,
    input wire [31:0] lifetime_ms_i,
    output logic done_o,
    output found_t found_o,

    // From the receiver.
    input wire on_i,
    input wire key_t object_i,
    input wire end_i,
    input wire alive_i,
    input wire signal_i,

    output logic [TARGETS-1:0] fire_o,
    output logic [TARGETS-1:0] tripped_o,
    output logic cell_ended_o,
    output logic [CELLS-1:0] armed_o,
    output logic [CELLS-1:0] ended_o
);
  localparam int unsigned CELL_WIDTH = $clog2(CELLS);
  localparam int unsigned INDEX_WIDTH = $clog2(CELLS_PER_TARGET);
  // A pin moves in the second cycle after its target fires.
  localparam logic [63:0] RELAY_DELAY = 64'd2;

  if (CELLS_PER_TARGET != 2 ** INDEX_WIDTH || INDEX_WIDTH > 6 || TARGETS > 8) begin : gen_bad_size
    $error("CELLS_PER_TARGET must be a power of two up to 64, and TARGETS at most 8");
  end

  typedef logic [CELL_WIDTH-1:0] cell_t;

  typedef struct packed {
    key_t key;  // A copy for the host to read; the search has its own.
    ms_t deadline;
    ms_t last_heard;
    logic silent;  // Why an expired cell ended.
  } entry_t;

  // At most one of armed, tripped and expired is set. With none, the cell is free.
  logic [CELLS-1:0] armed_q, tripped_q, expired_q;
  logic [CELLS-1:0] matched_q;  // Armed, and hit by the frame in progress.
  logic [CELLS-1:0] heard_q;  // Its listener has spoken since the last sweep.
  logic [CELLS-1:0] hits, heard, trips;
  logic [63:0] trip_stamps_q[TARGETS];
  logic [$bits(entry_t)-1:0] entries_mem[CELLS];

  // The host's command, while it waits for the visitor.
  logic waiting_q, exists_q;
  logic [2:0] action_q, target_q;
  cell_t commanded_q;

  // The visitor.
  logic acting_q, for_host_q, acts, arms, takes_command;
  cell_t swept_q, cell_q, next_cell;
  entry_t entry_q;
  cell_state_e state;

  vigie_key_search #(
      .CELLS(CELLS),
      .ROWS (CELLS_PER_TARGET < 16 ? CELLS_PER_TARGET : 16)
  ) search (
      .clk_i,
      .rst_ni,
      .write_i(arms),
      .cell_i (cell_q),
      .key_i,
      .on_i,
      .object_i,
      .end_i,
      .alive_i,
      .hits_o (hits),
      .heard_o(heard)
  );

  assign armed_o = armed_q;
  assign ended_o = tripped_q | expired_q;

  for (genvar t = 0; t < TARGETS; t++) begin : gen_targets
    localparam int unsigned FIRST = t * CELLS_PER_TARGET;
    logic [CELLS_PER_TARGET-1:0] ready;

    assign ready = matched_q[FIRST+:CELLS_PER_TARGET] & armed_q[FIRST+:CELLS_PER_TARGET];
    assign trips[FIRST+:CELLS_PER_TARGET] = signal_i && wired_i[t] ? ready : '0;
    assign fire_o[t] = signal_i && wired_i[t] && ready != '0;
    assign tripped_o[t] = tripped_q[FIRST+:CELLS_PER_TARGET] != '0;

    always_ff @(posedge clk_i) begin
      if (fire_o[t] && !tripped_o[t]) trip_stamps_q[t] <= now_i + RELAY_DELAY;
    end
  end

  always_comb begin
    if (for_host_q && !exists_q) state = CELL_STATE_FREE;
    else if (armed_q[cell_q]) state = CELL_STATE_ARMED;
    else if (tripped_q[cell_q]) state = CELL_STATE_TRIPPED;
    else if (!expired_q[cell_q]) state = CELL_STATE_FREE;
    else state = entry_q.silent ? CELL_STATE_SILENT : CELL_STATE_TIMED_OUT;
  end

  // Commands take at most every other visit, so the host cannot starve the sweep.
  assign takes_command = waiting_q && !for_host_q;
  assign next_cell = takes_command ? commanded_q : swept_q;
  assign acts = acting_q && !signal_i;
  assign arms = acts && for_host_q && action_q == CELL_ACTION_ARM && exists_q &&
      state == CELL_STATE_FREE && 1'(wired_i >> target_q);

  always_ff @(posedge clk_i) begin : schedule
    if (!acting_q) begin
      acting_q <= 1'b1;
      for_host_q <= takes_command;
      cell_q <= next_cell;
      entry_q <= entries_mem[next_cell];
      if (takes_command) waiting_q <= 1'b0;
      else swept_q <= swept_q == cell_t'(CELLS - 1) ? '0 : swept_q + 1'b1;
    end else if (acts) begin
      acting_q <= 1'b0;
    end

    if (command_i) begin
      automatic logic exists = 32'(target_i) < TARGETS && 32'(index_i) < CELLS_PER_TARGET;
      waiting_q <= 1'b1;
      exists_q <= exists;
      action_q <= action_i;
      target_q <= exists ? target_i : '0;
      commanded_q <= exists ? cell_t'({target_i, index_i[INDEX_WIDTH-1:0]}) : '0;
    end

    if (!rst_ni) {acting_q, for_host_q, waiting_q, swept_q} <= '0;
  end

  always_ff @(posedge clk_i) begin : act
    done_o <= 1'b0;
    cell_ended_o <= fire_o != '0;
    // Freeing a cell forgets its match, so a new key never inherits one.
    matched_q <= end_i ? '0 : (matched_q | hits) & armed_q;
    heard_q <= heard_q | heard;

    if (signal_i) begin
      armed_q   <= armed_q & ~trips;
      tripped_q <= tripped_q | trips;
    end else if (acts && (for_host_q || state == CELL_STATE_ARMED)) begin
      automatic entry_t entry = entry_q;
      automatic ms_t remaining = entry_q.deadline - now_ms_i;
      automatic logic overdue = remaining[$bits(ms_t)-1];

      if (for_host_q) begin
        automatic logic armed = state == CELL_STATE_ARMED;
        automatic logic ended = !armed && state != CELL_STATE_FREE;
        automatic logic refreshes = armed && action_q == CELL_ACTION_REFRESH;
        automatic logic frees = armed && action_q == CELL_ACTION_DISARM;
        frees |= ended && action_q == CELL_ACTION_FREE;

        if (arms) {entry.key, entry.last_heard} = {key_i, now_ms_i};
        if (arms || refreshes) entry.deadline = now_ms_i + ms_t'(lifetime_ms_i);
        if (arms) armed_q[cell_q] <= 1'b1;
        if (frees) {armed_q[cell_q], tripped_q[cell_q], expired_q[cell_q]} <= '0;

        done_o <= 1'b1;
        found_o <= '{
            state: state,
            acted: arms || refreshes || frees,
            key: entry_q.key,
            remaining_ms: overdue ? '0 : remaining[31:0],
            trip_stamp: trip_stamps_q[32'(target_q)]
        };
      end else begin
        automatic logic alive = heard_q[cell_q] || silence_ms_i == '0;
        automatic logic silent = !alive && now_ms_i - entry_q.last_heard > ms_t'(silence_ms_i);

        if (alive) entry.last_heard = now_ms_i;
        entry.silent = !overdue;
        heard_q[cell_q] <= heard[cell_q];
        if (overdue || silent) begin
          armed_q[cell_q] <= 1'b0;
          expired_q[cell_q] <= 1'b1;
          cell_ended_o <= 1'b1;
        end
      end
      entries_mem[cell_q] <= entry;
    end

    if (!rst_ni) begin
      armed_q <= '0;
      tripped_q <= '0;
      expired_q <= '0;
      matched_q <= '0;
      heard_q <= '0;
      found_o <= '0;
      {done_o, cell_ended_o} <= '0;
    end
  end
endmodule

`default_nettype wire
