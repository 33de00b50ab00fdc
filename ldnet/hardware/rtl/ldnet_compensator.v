// Light over backlight, as the LC's codes. They follow rgb by 17 clocks, and the backlight by 16.
module ldnet_compensator (clk, rgb, backlight, codes);
    `include "ldnet_config.vh"
    localparam LIGHT = LIGHT_BITS + 1, SPARE = LIGHT_BITS - SAMPLE_BITS;

    input clk;
    input [23:0] rgb;
    input [SAMPLE_WIDTH-1:0] backlight;
    output [3*OUTPUT_BITS-1:0] codes;

    wire [LIGHT-1:0] red, green, blue;
    ldnet_rom #({TABLES, "gamma_red.hex"}, 256, LIGHT) gamma_red (clk, rgb[23:16], red);
    ldnet_rom #({TABLES, "gamma_green.hex"}, 256, LIGHT) gamma_green (clk, rgb[15:8], green);
    ldnet_rom #({TABLES, "gamma_blue.hex"}, 256, LIGHT) gamma_blue (clk, rgb[7:0], blue);

    function [SAMPLE_WIDTH-1:0] larger(input [SAMPLE_WIDTH-1:0] a, input [SAMPLE_WIDTH-1:0] b);
        larger = a > b ? a : b;
    endfunction

    // To keep the hue, all channels dim alike until the brightest no longer clips.
    function [SAMPLE_WIDTH-1:0] least_divisor(input [SAMPLE_BITS:0] light);
        least_divisor = KEEP_HUE ? `WIDE(light) : 0;
    endfunction

    // The divisor is mantissa * 2 ** exponent, and the table holds 1 / mantissa.
    reg [SAMPLE_WIDTH-1:0] lit, first, second, divisor, held;
    reg [SAMPLE_WIDTH+RECIPROCAL_ADDRESS_BITS-1:0] mantissa;
    wire [4:0] exponent, late_exponent;
    wire [RECIPROCAL_BITS:0] inverse;
    ldnet_top_bit #(SAMPLE_WIDTH) normalise (clk, divisor, exponent);
    ldnet_rom #({TABLES, "reciprocal.hex"}, 1 << RECIPROCAL_ADDRESS_BITS, RECIPROCAL_BITS + 1)
        reciprocal (clk, mantissa[RECIPROCAL_ADDRESS_BITS-1:0], inverse);

    always @(posedge clk) begin
        lit <= backlight == 0 ? 1 : backlight;
        first <= larger(least_divisor(red[LIGHT_BITS:SPARE]), least_divisor(green[LIGHT_BITS:SPARE]));
        second <= larger(least_divisor(blue[LIGHT_BITS:SPARE]), lit);
        divisor <= larger(first, second);
        held <= divisor;
        mantissa <= {held, {RECIPROCAL_ADDRESS_BITS{1'b0}}} >> exponent;
    end
    wire unused = &mantissa;

    wire [LIGHT-1:0] late_red, late_green, late_blue;
    ldnet_delay #(3 * LIGHT, 6) light_delay (clk, 1'b0, {red, green, blue}, {late_red, late_green, late_blue});
    ldnet_delay #(5, 5) exponent_delay (clk, 1'b0, exponent, late_exponent);
    ldnet_colour #({TABLES, "degamma_red.hex"})
        red_path (clk, late_red, inverse, late_exponent, codes[2*OUTPUT_BITS +: OUTPUT_BITS]);
    ldnet_colour #({TABLES, "degamma_green.hex"})
        green_path (clk, late_green, inverse, late_exponent, codes[OUTPUT_BITS +: OUTPUT_BITS]);
    ldnet_colour #({TABLES, "degamma_blue.hex"})
        blue_path (clk, late_blue, inverse, late_exponent, codes[0 +: OUTPUT_BITS]);
endmodule
