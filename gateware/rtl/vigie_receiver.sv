// From the RMII pins to a verdict on each frame, and a count of each outcome.

`default_nettype none

module vigie_receiver
  import vigie_pkg::*;
  import vigie_codes_pkg::*;
(
    input wire clk_i,
    input wire rst_ni,

    input wire enabled_i,
    input wire ten_mbit_i,
    input wire accept_type_0_i,
    input wire [31:0] group_i,
    input wire [15:0] port_i,

    input wire [1:0] rxd_i,
    input wire crs_dv_i,
    input wire rx_er_i,

    // Each ON object as it passes, before anything is known of the frame's health.
    output logic on_o,
    output key_t key_o,

    // The verdict, for one cycle. It comes at least 18 cycles after a good frame's last object.
    output logic end_o,
    output logic alive_o,   // A valid frame from key_o.listener.
    output logic signal_o,  // Every check has passed: its objects may trip.
    input  wire  tripped_i,

    output outcome_e last_o,
    // A read is answered in the next cycle.
    input wire read_i,
    input wire [3:0] outcome_i,
    output logic [31:0] count_o
);
  localparam logic [10:0] MIN_FRAME = 11'd64;
  localparam logic [10:0] MAX_FRAME = 11'd1522;

  logic valid, frame_end, error, fcs_good, in_payload, restart;
  logic [ 7:0] octet;
  logic [10:0] length;
  logic other_address, bad_ip_header, fragment, other_port, bad_length, bad_udp_sum;
  logic malformed, keep_alive, other_type, other_cause, any_on;
  logic count_q;
  logic [31:0] counts_mem[16];
  logic [15:0] counted_q;  // Reset cannot clear a RAM, so the other counts read as zero.

  assign restart = frame_end || !rst_ni;

  vigie_rmii_rx rmii (
      .clk_i,
      .rst_ni,
      .ten_mbit_i,
      .rxd_i,
      .crs_dv_i,
      .rx_er_i,
      .valid_o(valid),
      .octet_o(octet),
      .end_o(frame_end),
      .error_o(error),
      .fcs_good_o(fcs_good),
      .length_o(length)
  );

  vigie_udp_parser udp (
      .clk_i,
      .restart_i(restart),
      .group_i,
      .port_i,
      .valid_i(valid),
      .octet_i(octet),
      .in_payload_o(in_payload),
      .source_o(key_o.listener),
      .other_address_o(other_address),
      .bad_ip_header_o(bad_ip_header),
      .fragment_o(fragment),
      .other_port_o(other_port),
      .bad_length_o(bad_length),
      .bad_udp_sum_o(bad_udp_sum)
  );

  vigie_apdu_parser apdu (
      .clk_i,
      .restart_i(restart),
      .accept_type_0_i,
      .valid_i(valid && in_payload),
      .octet_i(octet),
      .on_o,
      .ioa_o(key_o.ioa),
      .common_address_o(key_o.common_address),
      .malformed_o(malformed),
      .keep_alive_o(keep_alive),
      .other_type_o(other_type),
      .other_cause_o(other_cause),
      .any_on_o(any_on)
  );

  function automatic outcome_e verdict();
    if (!enabled_i) return OUTCOME_DISABLED;
    if (error) return OUTCOME_RECEIVE_ERROR;
    if (length < MIN_FRAME) return OUTCOME_RUNT;
    if (!fcs_good) return OUTCOME_BAD_FCS;
    if (other_address) return OUTCOME_OTHER_TRAFFIC;
    if (bad_ip_header) return OUTCOME_BAD_IP_HEADER;
    if (fragment) return OUTCOME_FRAGMENT;  // Before the port, which a later fragment lacks.
    if (other_port) return OUTCOME_OTHER_TRAFFIC;
    if (bad_length || length > MAX_FRAME) return OUTCOME_BAD_LENGTH;
    if (bad_udp_sum) return OUTCOME_BAD_UDP_SUM;
    if (malformed) return OUTCOME_BAD_APDU;
    if (keep_alive) return OUTCOME_KEEP_ALIVE;
    if (other_type) return OUTCOME_OTHER_TYPE;
    if (other_cause) return OUTCOME_OTHER_CAUSE;
    return any_on ? OUTCOME_NOT_ARMED : OUTCOME_NOT_ON;
  endfunction

  always_ff @(posedge clk_i) begin
    {end_o, alive_o, signal_o} <= '0;
    if (tripped_i) last_o <= OUTCOME_TRIPPED;
    if (frame_end) begin
      automatic outcome_e outcome = verdict();
      last_o <= outcome;
      end_o <= 1'b1;
      alive_o <= outcome >= OUTCOME_KEEP_ALIVE;
      signal_o <= outcome == OUTCOME_NOT_ARMED;
    end

    count_q <= end_o;
    if (count_q) begin
      counts_mem[last_o] <= counted_q[last_o] ? counts_mem[last_o] + 1'b1 : 32'd1;
      counted_q[last_o]  <= 1'b1;
    end
    if (read_i) count_o <= counted_q[outcome_i] ? counts_mem[outcome_i] : '0;

    if (!rst_ni) begin
      {end_o, alive_o, signal_o, count_q} <= '0;
      last_o <= OUTCOME_DISABLED;
      counted_q <= '0;
    end
  end
endmodule

`default_nettype wire
