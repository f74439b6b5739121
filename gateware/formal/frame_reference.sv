// Which frames are good, and which objects they hold, written from the formats and not from the
// parsers: it files each header's octets by their position, and judges them all at the end.

`default_nettype none

module frame_reference
  import vigie_pkg::*;
(
    input wire clk_i,
    input wire restart_i,
    input wire accept_type_0_i,
    input wire [31:0] group_i,
    input wire [15:0] port_i,

    input wire valid_i,
    input wire [7:0] octet_i,

    // In the cycle after an object's last octet.
    output logic on_o,
    output key_t object_o,
    // The octets so far are a frame that may trip.
    output logic good_o
);
  localparam logic [31:0] CRC_POLYNOMIAL = 32'h04C1_1DB7;
  localparam logic [31:0] CRC_RESIDUE = 32'hC704_DD7B;

  typedef logic [16:0] position_t;

  logic [10:0] length_q;  // Saturates.
  logic [10:0] objects_q;
  logic [7:0] ethernet_q[18], ip_q[20], udp_q[8], apdu_q[15];
  logic [23:0] recent_q, ioa_q;
  logic [31:0] crc_q;
  logic [15:0] ip_sum_q, udp_sum_q;
  logic any_on_q;

  // Where things lie. A length that is too short is replaced, so that the headers keep their order.

  logic has_tag, is_ipv4, in_sequence, in_payload;
  logic [15:0] udp_length;
  position_t at, ip_at, udp_at, apdu_at, trailer_at, in_ip, in_udp, in_apdu;

  assign has_tag = {ethernet_q[12], ethernet_q[13]} == 16'h8100;
  assign is_ipv4 = ip_q[0][7:4] == 4'd4 && ip_q[0][3:0] >= 4'd5;
  assign udp_length = {udp_q[4], udp_q[5]};
  assign in_sequence = apdu_q[7][7];

  assign at = position_t'(length_q);
  assign ip_at = has_tag ? 18 : 14;
  assign udp_at = ip_at + (is_ipv4 ? position_t'({ip_q[0][3:0], 2'b00}) : 4096);
  assign apdu_at = udp_at + 8;
  assign trailer_at = udp_at + (udp_length >= 8 && udp_length < 4096 ? 17'(udp_length) : 4096);
  assign {in_ip, in_udp, in_apdu} = {at - ip_at, at - udp_at, at - apdu_at};
  assign in_payload = at >= apdu_at && at < trailer_at;

  function automatic logic [31:0] crc_step(logic [31:0] crc, logic data);
    return (crc << 1) ^ (crc[31] != data ? CRC_POLYNOMIAL : '0);
  endfunction

  function automatic logic [15:0] add(logic [15:0] sum, logic [15:0] word);
    logic [16:0] total = 17'(sum) + 17'(word);
    return 16'(total > 17'hFFFF ? total - 17'hFFFF : total);
  endfunction

  logic [31:0] crc;  // With the octet of this cycle.
  logic [15:0] word;
  logic [24:0] ioa;
  logic ends_object;

  always_comb begin
    crc = crc_q;
    if (valid_i) for (int i = 0; i < 8; i++) crc = crc_step(crc, octet_i[i]);
    word = at[0] ? {8'h00, octet_i} : {octet_i, 8'h00};
    ends_object = in_payload && in_apdu >= 15 && (in_sequence || in_apdu[1:0] == 2'd3);
    ioa = in_sequence ? 25'({apdu_q[14], apdu_q[13], apdu_q[12]}) + 25'(objects_q) : 25'(recent_q);
  end

  always_ff @(posedge clk_i) begin
    on_o  <= 1'b0;
    crc_q <= crc;

    if (restart_i) begin
      {length_q, objects_q, ip_sum_q, any_on_q} <= '0;
      udp_sum_q <= 16'd17;
      crc_q <= '1;
    end else if (valid_i && length_q != '1) begin
      length_q <= length_q + 1'b1;
      for (int i = 0; i < 18; i++) if (at == 17'(i)) ethernet_q[i] <= octet_i;
      for (int i = 0; i < 20; i++) if (in_ip == 17'(i)) ip_q[i] <= octet_i;
      for (int i = 0; i < 8; i++) if (in_udp == 17'(i)) udp_q[i] <= octet_i;
      for (int i = 0; i < 15; i++) if (in_payload && in_apdu == 17'(i)) apdu_q[i] <= octet_i;
      if (in_payload) recent_q <= {octet_i, recent_q[23:8]};

      // The pseudo-header holds the protocol, both addresses, and the UDP length once more.
      if (at >= ip_at && at < udp_at) ip_sum_q <= add(ip_sum_q, word);
      if (in_ip inside {[12 : 19]} || (at >= udp_at && at < trailer_at)) begin
        udp_sum_q <= add(in_udp inside {4, 5} ? add(udp_sum_q, word) : udp_sum_q, word);
      end

      if (ends_object && (octet_i & 8'hF1) == 8'h01 && !ioa[24]) {on_o, any_on_q} <= '1;
      if (ends_object) objects_q <= objects_q + 1'b1;
      ioa_q <= ioa[23:0];
    end
  end

  assign object_o = {ip_q[12], ip_q[13], ip_q[14], ip_q[15], apdu_q[11], apdu_q[10], ioa_q};

  // The checks. Those of the address are apart, in the order in which their octets come.

  logic [7:0] addressed;
  logic whole, to_port, lengths_agree, type_fits, objects_fit, cause_fits;
  logic [9:0] count;

  always_comb begin
    addressed[0] = {ethernet_q[0], ethernet_q[1]} == 16'h0100;
    addressed[1] = {ethernet_q[2], ethernet_q[3]} == {8'h5E, 1'b0, group_i[22:16]};
    addressed[2] = {ethernet_q[4], ethernet_q[5]} == group_i[15:0];
    addressed[3] = has_tag || {ethernet_q[12], ethernet_q[13]} == 16'h0800;
    addressed[4] = !has_tag || {ethernet_q[16], ethernet_q[17]} == 16'h0800;
    addressed[5] = ip_q[9] == 8'd17;
    addressed[6] = {ip_q[16], ip_q[17]} == group_i[31:16];
    addressed[7] = {ip_q[18], ip_q[19]} == group_i[15:0];

    whole = {ip_q[6][5:0], ip_q[7]} == '0;
    to_port = {udp_q[2], udp_q[3]} == port_i;
    lengths_agree = 17'({ip_q[2], ip_q[3]}) == 17'({ip_q[0][3:0], 2'b00}) + 17'(udp_length);
    count = 10'(apdu_q[7][6:0]);
    type_fits = apdu_q[6] == 8'd1 || (apdu_q[6] == 8'd0 && accept_type_0_i);
    objects_fit = 10'(apdu_q[1]) == (in_sequence ? 10'd13 + count : 10'd10 + 10'd4 * count);
    cause_fits = apdu_q[8] inside {8'd2, 8'd3};

    good_o = at inside {[64 : 1522]} && crc_q == CRC_RESIDUE && &addressed;
    good_o &= is_ipv4 && ip_sum_q == '1 && whole;
    good_o &= to_port && lengths_agree && at >= trailer_at + 4;
    good_o &= udp_sum_q == '1 || {udp_q[6], udp_q[7]} == '0;
    good_o &= apdu_q[0] == 8'h68 && apdu_q[1] <= 8'd253 && udp_length == 16'(apdu_q[1]) + 16'd10;
    good_o &= !apdu_q[2][0] && !apdu_q[4][0];  // The I format.
    good_o &= type_fits && count != '0 && objects_fit && cause_fits && any_on_q;
  end
endmodule

`default_nettype wire
