// The keyed two-step write: a selection that carries the key, then its bitwise complement.

`default_nettype none

module vigie_relay_command
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
(
    input wire clk_i,
    input wire rst_ni,

    input wire select_i,
    input wire selection_t selection_i,
    input wire execute_i,
    input wire [31:0] complement_i,

    // Low while relay changes wait for the ring. Commands wait too, so none can outrun its record.
    input wire ready_i,
    input wire [15:0] held_by_trip_i,
    input wire [15:0] held_open_i,

    // The action is none except in the one cycle in which it is to be done.
    output relay_action_e action_o,
    output logic [3:0] relay_o,
    output logic [15:0] pulse_ms_o,

    output logic done_o,
    output relay_result_e result_o
);
  localparam logic [7:0] KEY = 8'hA5;

  selection_t selection_q;
  logic selected_q, waiting_q, confirmed_q;
  relay_result_e result;

  always_comb begin
    if (!confirmed_q) result = RELAY_RESULT_NOT_SELECTED;
    else if (selection_q.action == RELAY_ACTION_OPEN) begin
      result = held_by_trip_i[relay_o] ? RELAY_RESULT_HELD_BY_TRIP : RELAY_RESULT_DONE;
    end else result = held_open_i[relay_o] ? RELAY_RESULT_LAPSED : RELAY_RESULT_DONE;
  end

  assign relay_o = selection_q.relay;
  assign pulse_ms_o = selection_q.pulse_ms;
  assign action_o = waiting_q && ready_i && result == RELAY_RESULT_DONE ?
      selection_q.action : RELAY_ACTION_NONE;

  always_ff @(posedge clk_i) begin
    done_o <= 1'b0;
    if (waiting_q) begin
      if (ready_i) begin
        waiting_q <= 1'b0;
        done_o <= 1'b1;
        result_o <= result;
      end
    end else if (execute_i) begin
      waiting_q   <= 1'b1;
      selected_q  <= 1'b0;
      confirmed_q <= selected_q && complement_i == ~selection_q;
    end else if (select_i) begin
      selection_q <= selection_i;
      selected_q  <= selection_i.key == KEY && selection_i.action != RELAY_ACTION_NONE;
    end

    if (!rst_ni) begin
      {selected_q, waiting_q, confirmed_q, done_o} <= '0;
      result_o <= RELAY_RESULT_NOT_SELECTED;
    end
  end
endmodule

`default_nettype wire
