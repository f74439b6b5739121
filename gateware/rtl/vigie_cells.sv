// The life of each cell: free, armed, and then ended until the host frees it.
//
// A trip changes any number of cells at once. Every other change is made by one visitor, which
// fetches a cell's entry, looks at its state, and acts, in a cycle each. It carries out the host's
// commands and, between them, sweeps the cells for time-outs and silent listeners. After a verdict
// it looks again, so it never acts on a state that a trip has replaced.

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

    // Words 0 to 15 are the armed bitmap, and 16 to 31 the ended. Answered in the next cycle.
    input wire read_i,
    input wire [4:0] word_i,
    output logic [31:0] bitmap_o
);
  localparam int unsigned CELL_WIDTH = $clog2(CELLS);
  localparam int unsigned INDEX_WIDTH = $clog2(CELLS_PER_TARGET);
  // A pin moves in the second cycle after its target fires.
  localparam logic [63:0] RELAY_DELAY = 64'd2;

  if (CELLS_PER_TARGET != 2 ** INDEX_WIDTH || INDEX_WIDTH > 6 || TARGETS > 8) begin : gen_bad_size
    $error("CELLS_PER_TARGET must be a power of two up to 64, and TARGETS at most 8");
  end

  typedef logic [CELL_WIDTH-1:0] cell_t;

  typedef enum logic [1:0] {
    Fetch,
    Look,
    Act
  } step_e;

  typedef struct packed {
    key_t key;  // A copy for the host to read; the search has its own.
    ms_t deadline;
    ms_t last_heard;
    logic silent;  // Why it ended, if not by a trip.
  } entry_t;

  // A cell that is neither armed nor ended is free. A tripped cell is also ended.
  logic [CELLS-1:0] armed_q, ended_q, tripped_q;
  logic [CELLS-1:0] matched_q;  // Armed, and hit by the frame in progress.
  logic [CELLS-1:0] heard_q;  // Its listener has spoken since the last sweep.
  logic [CELLS-1:0] hits, heard, trips;
  logic [TARGETS-1:0][63:0] trip_stamps_q;
  logic [$bits(entry_t)-1:0] entries_mem[CELLS];

  // The host's command, while it waits for the visitor.
  logic waiting_q, exists_q;
  logic [2:0] action_q, target_q;
  cell_t commanded_q;

  // The visitor, and what it saw when it looked.
  step_e step_q;
  logic for_host_q, overdue_q, silent_q, alive_q;
  cell_t swept_q, cell_q;
  entry_t entry_q;
  cell_state_e state_q;
  logic [31:0] remaining_ms_q;

  // What it does in this cycle.
  logic acts, serves, sweeps, arms, refreshes, frees, expires;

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

  function automatic cell_state_e state();
    if (for_host_q && !exists_q) return CELL_STATE_FREE;
    if (armed_q[cell_q]) return CELL_STATE_ARMED;
    if (tripped_q[cell_q]) return CELL_STATE_TRIPPED;
    if (!ended_q[cell_q]) return CELL_STATE_FREE;
    return entry_q.silent ? CELL_STATE_SILENT : CELL_STATE_TIMED_OUT;
  endfunction

  // The visited cell if the condition holds, and otherwise none.
  function automatic logic [CELLS-1:0] only(logic condition);
    return condition ? CELLS'(1) << cell_q : '0;
  endfunction

  assign acts = step_q == Act && !signal_i;
  assign serves = acts && for_host_q;
  assign sweeps = acts && !for_host_q && state_q == CELL_STATE_ARMED;
  assign expires = sweeps && (overdue_q || (silent_q && !alive_q));

  always_comb begin
    {arms, refreshes, frees} = '0;
    if (serves) begin
      case (state_q)
        CELL_STATE_FREE: arms = action_q == CELL_ACTION_ARM && exists_q && 1'(wired_i >> target_q);
        CELL_STATE_ARMED: begin
          refreshes = action_q == CELL_ACTION_REFRESH;
          frees = action_q == CELL_ACTION_DISARM;
        end
        default: frees = action_q == CELL_ACTION_FREE;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin : visit
    case (step_q)
      Fetch: begin
        // Commands take at most every other visit, so the host cannot starve the sweep.
        automatic logic  for_host = waiting_q && !for_host_q;
        automatic cell_t next = for_host ? commanded_q : swept_q;
        for_host_q <= for_host;
        cell_q <= next;
        entry_q <= entries_mem[next];
        if (for_host) waiting_q <= 1'b0;
        else swept_q <= swept_q == cell_t'(CELLS - 1) ? '0 : swept_q + 1'b1;
        step_q <= Look;
      end
      Look: begin
        state_q <= state();
        {overdue_q, remaining_ms_q} <= entry_q.deadline - now_ms_i;
        silent_q <= now_ms_i - entry_q.last_heard > ms_t'(silence_ms_i);
        alive_q <= heard_q[cell_q] || silence_ms_i == '0;
        if (!signal_i) step_q <= Act;
      end
      default: step_q <= signal_i ? Look : Fetch;
    endcase

    if (command_i) begin
      automatic logic exists = 32'(target_i) < TARGETS && 32'(index_i) < CELLS_PER_TARGET;
      waiting_q <= 1'b1;
      exists_q <= exists;
      action_q <= action_i;
      target_q <= exists ? target_i : '0;
      commanded_q <= exists ? cell_t'({target_i, index_i[INDEX_WIDTH-1:0]}) : '0;
    end

    if (!rst_ni) begin
      step_q <= Fetch;
      {for_host_q, waiting_q, swept_q} <= '0;
    end
  end

  always_ff @(posedge clk_i) begin : act
    if (arms || refreshes || sweeps) begin
      automatic entry_t entry = entry_q;
      if (arms) entry.key = key_i;
      if (arms || refreshes) entry.deadline = now_ms_i + ms_t'(lifetime_ms_i);
      if (arms || (sweeps && alive_q)) entry.last_heard = now_ms_i;
      entry.silent = !overdue_q;
      entries_mem[cell_q] <= entry;
    end

    done_o <= serves;
    if (serves) begin
      found_o <= '{
          state: state_q,
          acted: arms || refreshes || frees,
          key: entry_q.key,
          remaining_ms: overdue_q ? '0 : remaining_ms_q,
          trip_stamp: trip_stamps_q[32'(target_q)]
      };
    end

    if (signal_i || arms || frees || expires) begin
      automatic logic [CELLS-1:0] ends = trips | only(expires);
      armed_q   <= (armed_q | only(arms)) & ~ends & ~only(frees);
      ended_q   <= (ended_q | ends) & ~only(frees);
      tripped_q <= (tripped_q | trips) & ~only(frees);
    end
    // Freeing a cell forgets its match, so a new key never inherits one.
    matched_q <= end_i ? '0 : (matched_q | hits) & armed_q;
    heard_q <= (heard_q & ~only(sweeps && alive_q)) | heard;
    cell_ended_o <= fire_o != '0 || expires;

    if (!rst_ni) begin
      armed_q <= '0;
      ended_q <= '0;
      tripped_q <= '0;
      matched_q <= '0;
      heard_q <= '0;
      found_o <= '0;
      {done_o, cell_ended_o} <= '0;
    end
  end

  always_ff @(posedge clk_i) begin : bitmaps
    if (read_i) begin
      automatic logic [15:0][31:0] words = '0;
      automatic logic [CELLS-1:0] flags = word_i[4] ? ended_q : armed_q;
      for (int t = 0; t < TARGETS; t++) begin
        words[2*t+:2] = 64'(flags[t*CELLS_PER_TARGET+:CELLS_PER_TARGET]);
      end
      bitmap_o <= words[word_i[3:0]];
    end
  end
endmodule

`default_nettype wire
