// The PWM codes in force: the front half of a memory whose back half the work writes, or else the fail-bright ones.
// A code follows its LED by three clocks.
module ldnet_codes (clk, front, lit, write, write_led, write_code, led, code);
    `include "ldnet_config.vh"

    input clk, front, lit, write;
    input [LED_BITS-1:0] write_led, led;
    input [PWM_BITS-1:0] write_code;
    output reg [PWM_BITS-1:0] code;

    localparam BITS = $clog2(2 * LEDS);
    wire [LED_BITS:0] write_address = {write_led, !front}, address = {led, front};
    wire [PWM_BITS-1:0] worked_out, bright;
    wire was_lit;
    ldnet_ram #(2 * LEDS, PWM_BITS)
        codes (clk, write, write_address[BITS-1:0], write_code, address[BITS-1:0], worked_out);
    ldnet_rom #({TABLES, "bright_codes.hex"}, LEDS, PWM_BITS) bright_codes (clk, led, bright);
    ldnet_delay #(1, 2) lit_delay (clk, 1'b0, lit, was_lit);

    always @(posedge clk) code <= was_lit ? worked_out : bright;
    wire unused = &{write_address, address};
endmodule
