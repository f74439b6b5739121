// Part of fabric_proof: each change of a relay pin, and each accepted change of an input that is
// not chattering, is offered to the ring once. A snapshot is taken in one cycle.

`default_nettype none

module fabric_records
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
(
    input wire clk_i,
    input wire rst_ni
);
  record_t record;
  logic about_relay, about_input;

  // These start anywhere and never change, so they stand for every relay and every input.
  logic [3:0] relay_q;
  logic [4:0] input_q;

  always_ff @(posedge clk_i) {relay_q, input_q} <= {relay_q, input_q};

  assign record = dut.ring.record_i;
  assign about_relay = dut.ring.valid_i && record.kind == RECORD_KIND_RELAY_CHANGE &&
      record.index == 5'(relay_q);
  assign about_input = dut.ring.valid_i && record.kind != RECORD_KIND_RELAY_CHANGE &&
      record.index == input_q;

  // Relays.

  logic pin_q, recorded_closed, replayed, entries_are_sound;
  logic [2:0] owed_q, owed, in_queue;

  assign recorded_closed = dut.ring.relays_o[relay_q];
  assign owed = owed_q + (dut.relays_o[relay_q] != pin_q);

  always_ff @(posedge clk_i) begin
    pin_q  <= dut.relays_o[relay_q];
    owed_q <= owed - about_relay;
    if (!rst_ni) {pin_q, owed_q} <= '0;
  end

  // Plays the queue forward from what the ring was last told.
  always_comb begin
    replayed = recorded_closed;
    in_queue = '0;
    entries_are_sound = pace.busy || dut.outputs.relay_log.sent_q == '0;
    for (int place = 0; place < 3; place++) begin
      automatic logic [ 2:0] slot = dut.outputs.relay_log.read_q + 3'(place);
      automatic logic [15:0] unsent = dut.outputs.relay_log.queue_mem[slot].changed;
      if (place == 0) unsent &= ~dut.outputs.relay_log.sent_q;
      if (place < pace.queued) begin
        replayed ^= unsent[relay_q];
        in_queue += unsent[relay_q];
        entries_are_sound &= unsent != '0;
        entries_are_sound &= dut.outputs.relay_log.queue_mem[slot].closed[relay_q] == replayed;
      end
    end
  end

  always_comb begin
    if (rst_ni) begin
      if (about_relay) relay_record_is_due : assert (owed != '0 && record.high != recorded_closed);
      if (!pace.busy) no_relay_change_is_left : assert (owed == '0);
      queue_holds_what_is_owed : assert (entries_are_sound && in_queue == owed);
      queue_leads_to_the_pin : assert (replayed == dut.relays_o[relay_q]);

      records_a_relay_opening : cover (about_relay && !record.high);
      relay_gives_way_to_an_input : cover (pace.blocked_q && about_relay);
    end
  end

  // Inputs. The ring's view includes the record that it is taking in this cycle.

  logic level, chattering, told_level, told_chattering, unfiltered;
  logic [6:0] overdue_q;
  logic [5:0] since_visit;

  assign level = dut.inputs.levels_q[input_q];
  assign chattering = dut.inputs.chattering_q[input_q];
  assign told_level = about_input ? record.high : dut.ring.levels_o[input_q];
  assign told_chattering = about_input ?
      record.kind == RECORD_KIND_CHATTER_START : dut.ring.chattering_o[input_q];
  assign since_visit = dut.inputs.round_q - {input_q, 1'b1} - 1'b1;
  assign unfiltered = !chattering && (dut.visited != input_q || dut.inputs.debounce_ms_i == '0);

  // How long a steady, unfiltered pin has differed from its level.
  always_ff @(posedge clk_i) begin
    overdue_q <= '0;
    if (rst_ni && unfiltered && !dut.inputs.edges[input_q]) begin
      if (dut.inputs.sampled_q[input_q] != level) overdue_q <= overdue_q + 1'b1;
    end
  end

  always_comb begin
    if (rst_ni) begin
      ring_knows_the_level : assert (chattering || told_level == level);
      ring_knows_of_chatter : assert (told_chattering == chattering);
      if (about_input && record.kind == RECORD_KIND_INPUT_CHANGE) begin
        input_record_is_a_change : assert (record.high != dut.ring.levels_o[input_q]);
      end
      if (dut.input_valid)
        input_records_are_of_inputs : assert (record.kind != RECORD_KIND_RELAY_CHANGE);
      if (dut.inputs.sampled_q[input_q] != level) begin
        no_edge_is_forgotten : assert (dut.inputs.unsettled_q[input_q]);
        change_is_taken_within_a_round : assert (overdue_q <= since_visit);
      end

      records_an_input : cover (about_input && record.kind == RECORD_KIND_INPUT_CHANGE);
      records_chatter : cover (about_input && record.kind == RECORD_KIND_CHATTER_START);
    end
  end

  // The snapshot.

  logic head_read_q;
  logic [3:0][31:0] state_q, snapshot;

  always_ff @(posedge clk_i) begin
    head_read_q <= rst_ni && dut.registers.decoded_reg_strb.ring.head;
    state_q <= {dut.ring.levels_o, dut.ring.chattering_o, 32'(dut.ring.relays_o), dut.ring.lost_o};
  end

  assign snapshot = {
    dut.registers.field_storage.ring.levels.value.value,
    dut.registers.field_storage.ring.chattering.value.value,
    dut.registers.field_storage.ring.relays.value.value,
    dut.registers.field_storage.ring.lost.value.value
  };

  always_comb begin
    if (rst_ni && dut.registers.decoded_reg_strb.ring.head) begin
      head_is_read_as_it_is : assert (dut.registers.cpuif_rd_data == dut.ring.head_o);
    end
    if (rst_ni && head_read_q) begin
      snapshot_agrees_with_the_head : assert (snapshot == state_q);
      snapshot_shows_a_loss : cover (snapshot[0] != '0);
    end
  end
endmodule

`default_nettype wire
