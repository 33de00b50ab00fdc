// even + (odd - even) * weight, rounded to nearest. Two clocks.
module ldnet_blend (clk, even, odd, weight, value);
    `include "ldnet_config.vh"

    input clk;
    input [SAMPLE_WIDTH-1:0] even, odd;
    input [WEIGHT_BITS:0] weight;
    output reg [SAMPLE_WIDTH-1:0] value;

    wire signed [SAMPLE_WIDTH:0] difference = odd - even;
    reg signed [SAMPLE_WIDTH+WEIGHT_BITS+1:0] step;
    reg [SAMPLE_WIDTH-1:0] start;

    always @(posedge clk) begin
        step <= difference * $signed({1'b0, weight}) + (1 << WEIGHT_BITS - 1);
        start <= even;
        value <= start + step[WEIGHT_BITS +: SAMPLE_WIDTH];
    end
endmodule
