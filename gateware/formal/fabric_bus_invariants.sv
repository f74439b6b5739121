// Part of fabric_proof: why the register block, and the blocks that answer for it, keep the rules.

`default_nettype none

module fabric_bus_invariants (
    input wire rst_ni
);
  localparam logic [1:0] FETCH = 2'd0;
  localparam logic [1:0] LOOK = 2'd1;
  localparam logic [1:0] ACT = 2'd2;

  // The register block latches one request on each channel and has two more in flight. Those are
  // buffered responses, and then at most one access that is pending in another block.

  logic read_latched, write_latched, pending, last_was_read, oldest_is_write, newest_is_write;
  logic [1:0] in_flight, buffered, writes, reads;
  logic [2:0] ahead_of_read, ahead_of_write;

  assign read_latched = dut.registers.axil_arvalid;
  assign write_latched = dut.registers.axil_awvalid && dut.registers.axil_wvalid;
  assign pending = dut.registers.external_pending;
  assign last_was_read = dut.registers.axil_prev_was_rd;
  assign in_flight = dut.registers.axil_n_in_flight;
  assign buffered = dut.registers.axil_resp_wptr - dut.registers.axil_resp_rptr;

  assign oldest_is_write = buffered == '0 ? !last_was_read :
      dut.registers.axil_resp_buffer_is_wr[dut.registers.axil_resp_rptr[0]];
  assign newest_is_write = pending ? !last_was_read :
      dut.registers.axil_resp_buffer_is_wr[!dut.registers.axil_resp_wptr[0]];
  assign writes = 2'(in_flight > 0 && oldest_is_write) + 2'(in_flight > 1 && newest_is_write);
  assign reads = in_flight - writes;

  // Latched reads and writes take turns.
  assign ahead_of_read = reads != '0 ? 3'(oldest_is_write) : 3'(writes) + 3'(last_was_read);
  assign ahead_of_write = writes != '0 ? 3'(!oldest_is_write) : 3'(reads) + 3'(!last_was_read);

  always_comb begin
    if (rst_ni) begin
      two_in_flight : assert (in_flight <= 2 && 3'(in_flight) == 3'(buffered) + 3'(pending));
      in_order : assert (in_flight == '0 || newest_is_write != last_was_read);
      addresses_agree : assert (bus.addresses_q == 3'(writes) + 3'(dut.registers.axil_awvalid));
      data_agree : assert (bus.data_q == 3'(writes) + 3'(dut.registers.axil_wvalid));
      reads_agree : assert (bus.reads_q == 3'(reads) + 3'(read_latched));
      read_advances :
      assert (bus.before_read_q <= (read_latched || reads != '0 ? 2 - ahead_of_read : 0));
      write_advances :
      assert (bus.before_write_q <= (write_latched || writes != '0 ? 2 - ahead_of_write : 0));
    end
  end

  // A pending access is in exactly one place, and each place has its deadline.

  logic answers_at_once, relay_waits, relay_done, cell_waits, cell_served, cell_done;
  logic [1:0] step;
  logic [7:0] silence, cell_cycles_left, verdict_delay;
  int places;

  assign silence = bus.silence_q;
  assign answers_at_once = {dut.reads_q, dut.writes_q, dut.released_q, dut.selected_q} != '0;
  assign relay_waits = dut.outputs.relay_command.waiting_q;
  assign relay_done = dut.outputs.relay_command.done_o;
  assign step = dut.matcher.cells.step_q;
  assign cell_waits = dut.matcher.cells.waiting_q;
  assign cell_served = dut.matcher.cells.for_host_q && step != FETCH;
  assign cell_done = dut.matcher.cells.done_o;
  assign places = $countones(
      {
        dut.reads_q != '0,
        dut.writes_q != '0,
        dut.released_q,
        dut.selected_q,
        relay_waits,
        relay_done,
        cell_waits,
        cell_served,
        cell_done
      }
  );

  // A verdict makes the cell visitor look again.
  assign verdict_delay = pace.since_verdict_q <= silence ? 8'd2 : 8'd0;

  always_comb begin
    if (cell_done) cell_cycles_left = 8'd0;
    else if (cell_served) cell_cycles_left = step == ACT ? 8'd1 : 8'd2;
    else if (step == FETCH) cell_cycles_left = dut.matcher.cells.for_host_q ? 8'd6 : 8'd3;
    else cell_cycles_left = step == ACT ? 8'd4 : 8'd5;
  end

  always_comb begin
    if (rst_ni) begin
      one_place : assert (places == int'(pending));
      answer_is_of_its_kind : assert (!pending || last_was_read == (dut.reads_q != '0));
      step_is_known : assert (step == FETCH || step == LOOK || step == ACT);

      if (in_flight == '0) dispatch_is_prompt : assert (silence <= (read_latched || write_latched));
      if (answers_at_once) ram_is_prompt : assert (silence <= 2);
      if (relay_waits) relay_waits_only_for_the_log : assert (silence <= pace.busy_q + 2);
      if (relay_done) relay_is_in_time : assert (silence <= pace.MAX_BUSY + 3);
      if (cell_waits || cell_served || cell_done) begin
        cell_is_in_time : assert (silence + cell_cycles_left <= 8 + verdict_delay);
      end

      reads_the_ring_window : cover (dut.status.records.rd_ack);
      writes_a_setting : cover (dut.status.inputs.wr_ack);
      answers_a_cell_command : cover (cell_done && silence > 5);
      holds_a_relay_command : cover (relay_waits && dut.relay_valid);
    end
  end
endmodule

`default_nettype wire
