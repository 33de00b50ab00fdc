// The power cap. If the duties sum to more, each keeps the same share of what it has above its least, rounded down
// to a PWM code.
module ldnet_cap (clk, reset, start, reserve, sum, led, duty, channel, least, write, write_duty, capped, done);
    `include "ldnet_config.vh"
    localparam SPARE = DUTY_BITS - PWM_BITS, SUM = PWM_BITS + LED_BITS;

    input clk, reset, start, reserve;
    input [DUTY_BITS+LED_BITS-1:0] sum;
    input [DUTY_BITS-1:0] duty, least;
    input [LED_BITS-1:0] channel;
    output [LED_BITS-1:0] led;
    output write, done;
    output [DUTY_BITS-1:0] write_duty;
    output reg capped;

    reg [SUM-1:0] fixed, allowed, wanted;
    always @(posedge clk) begin
        fixed <= reserve ? RESERVED_SUM : LOWER_SUM;
        allowed <= CAP_SUM - fixed;
        wanted <= sum[SPARE +: SUM] - fixed;
        if (start) capped <= wanted > allowed;
    end

    wire divided;
    wire [CAP_BITS-1:0] share;
    wire [READ_CLOCKS+4:0] step;
    ldnet_divide #(SUM, CAP_BITS) divide (clk, reset, start, {allowed, {CAP_BITS{1'b0}}}, wanted, divided, share);
    ldnet_each_led #(READ_CLOCKS + 5) visits (clk, reset, divided, led, step, done);

    reg [DUTY_BITS-1:0] rounded;
    reg [PWM_BITS-1:0] above, code;
    reg [PWM_BITS+CAP_BITS-1:0] kept;
    always @(posedge clk) begin
        rounded <= least + ((1 << SPARE) - 1);
        above <= duty[SPARE +: PWM_BITS] - rounded[SPARE +: PWM_BITS];
        kept <= above * share;
        code <= rounded[SPARE +: PWM_BITS] + kept[CAP_BITS +: PWM_BITS];
    end
    assign write_duty = `WIDE(code) << SPARE;
    assign write = step[READ_CLOCKS+4] && capped && channel == led;
    wire unused = &{sum, duty, step, rounded, kept};
endmodule
