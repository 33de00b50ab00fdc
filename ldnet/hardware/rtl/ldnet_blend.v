// even + (odd - even) * weight, rounded to nearest. The value follows the ends by three clocks, and weight by two.
module ldnet_blend (clk, even, odd, weight, value);
    `include "ldnet_config.vh"

    input clk;
    input [SAMPLE_WIDTH-1:0] even, odd;
    input [WEIGHT_BITS:0] weight;
    output [SAMPLE_WIDTH-1:0] value;

    reg signed [SAMPLE_WIDTH:0] difference;
    reg signed [SAMPLE_WIDTH+WEIGHT_BITS+1:0] step;
    reg [SAMPLE_WIDTH+WEIGHT_BITS-1:0] total;
    wire [SAMPLE_WIDTH-1:0] start;
    ldnet_delay #(SAMPLE_WIDTH, 2) start_delay (clk, 1'b0, even, start);

    always @(posedge clk) begin
        difference <= odd - even;
        step <= difference * $signed({1'b0, weight});
        total <= {start, 1'b1, {WEIGHT_BITS-1{1'b0}}} + step[SAMPLE_WIDTH+WEIGHT_BITS-1:0];
    end
    assign value = total[WEIGHT_BITS +: SAMPLE_WIDTH];
    wire unused = &{step, total};
endmodule
