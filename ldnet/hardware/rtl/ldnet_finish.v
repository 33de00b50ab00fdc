// Rounds each duty up to a PWM code, hands the code on, and takes the mean.
module ldnet_finish (clk, reset, start, led, duty, write, write_duty, code, sum, mean, done);
    `include "ldnet_config.vh"
    localparam SPARE = DUTY_BITS - PWM_BITS, SUM = DUTY_BITS + LED_BITS;

    input clk, reset, start;
    input [DUTY_BITS-1:0] duty;
    output [LED_BITS-1:0] led;
    output write, done;
    output [DUTY_BITS-1:0] write_duty, mean;
    output [PWM_BITS-1:0] code;
    output reg [SUM-1:0] sum;

    wire [READ_CLOCKS+1:0] step;
    wire visited;
    reg [DUTY_BITS-1:0] rounded;
    ldnet_each_led #(READ_CLOCKS + 2) visits (clk, reset, start, led, step, visited);

    always @(posedge clk) begin
        rounded <= duty + ((1 << SPARE) - 1);
        if (start) sum <= 0;
        else if (write) sum <= sum + `WIDE(write_duty);
    end
    assign code = rounded[SPARE +: PWM_BITS];
    assign write_duty = `WIDE(code) << SPARE;
    assign write = step[READ_CLOCKS+1];

    localparam [31:0] COUNT = LEDS;
    ldnet_divide #(LED_BITS + 1, DUTY_BITS) average (clk, reset, visited, {1'b0, sum}, COUNT[LED_BITS:0], done, mean);
    wire unused = &{step, rounded};
endmodule
