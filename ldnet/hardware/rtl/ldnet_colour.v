// One colour's division, clipping and degamma. The code follows light and inverse by 7 clocks; exponent lags them by one.
module ldnet_colour #(parameter FILE = "") (clk, light, inverse, exponent, code);
    `include "ldnet_config.vh"
    localparam PRODUCT = LIGHT_BITS + RECIPROCAL_BITS + 1;
    localparam BASE = OUTPUT_BITS + DEGAMMA_GUARD_BITS, DROPPED = WEIGHT_BITS + DEGAMMA_GUARD_BITS;

    input clk;
    input [LIGHT_BITS:0] light;
    input [RECIPROCAL_BITS:0] inverse;
    input [4:0] exponent;
    output [OUTPUT_BITS-1:0] code;

    reg [PRODUCT-1:0] product;
    reg [LIGHT_BITS:0] ratio, held;
    wire [PRODUCT+SAMPLE_BITS-1:0] quotient = {product, {SAMPLE_BITS{1'b0}}} >> RECIPROCAL_BITS >> exponent;

    always @(posedge clk) begin
        product <= light * inverse;
        ratio <= quotient >> LIGHT_BITS != 0 ? 1 << LIGHT_BITS : quotient;
        held <= ratio;
    end

    // The table has 2 ** DEGAMMA_ADDRESS_BITS straight segments an octave.
    wire [4:0] place;
    wire [4:0] octave = place - DEGAMMA_ADDRESS_BITS;
    reg [$clog2(DEGAMMA_DEPTH)-1:0] segment;
    reg [WEIGHT_BITS-1:0] weight, late_weight;
    wire [BASE-1:0] base;
    wire [DEGAMMA_SLOPE-1:0] slope;
    reg [BASE+WEIGHT_BITS-1:0] start, rise, total;
    ldnet_top_bit #(LIGHT_BITS + 1, DEGAMMA_ADDRESS_BITS) normalise (clk, ratio, place);
    ldnet_rom #(FILE, DEGAMMA_DEPTH, BASE + DEGAMMA_SLOPE) degamma (clk, segment, {base, slope});

    always @(posedge clk) begin
        segment <= (octave << DEGAMMA_ADDRESS_BITS) + (held >> octave);
        weight <= {held, {WEIGHT_BITS{1'b0}}} >> octave;
        late_weight <= weight;
        start <= (base << WEIGHT_BITS) + (1 << DROPPED - 1);
        rise <= slope * late_weight;
        total <= start + rise;
    end
    assign code = total >> DROPPED;
endmodule
