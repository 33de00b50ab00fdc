// Gives each LED its least duty, or what the duty port was sent, within its limits.
module ldnet_load (
    clk, reset, start, from_port, port_write, port_led, port_code, led, least, upper, write, write_duty, done
);
    `include "ldnet_config.vh"

    input clk, reset, start, from_port, port_write;
    input [LED_BITS-1:0] port_led;
    input [PWM_BITS-1:0] port_code;
    input [DUTY_BITS-1:0] least, upper;
    output [LED_BITS-1:0] led;
    output write, done;
    output reg [DUTY_BITS-1:0] write_duty;

    wire [READ_CLOCKS+2:0] step;
    wire [PWM_BITS-1:0] sent;
    reg [DUTY_BITS-1:0] asked, raised;
    ldnet_each_led #(READ_CLOCKS + 3) visits (clk, reset, start, led, step, done);
    ldnet_ram #(LEDS, PWM_BITS) inbox (clk, port_write && {1'b0, port_led} < LEDS, port_led, port_code, led, sent);

    always @(posedge clk) begin
        asked <= from_port ? `WIDE(sent) << DUTY_BITS - PWM_BITS : 0;
        raised <= asked > least ? asked : least;
        write_duty <= raised > upper ? upper : raised;
    end
    assign write = step[READ_CLOCKS+2];
    wire unused = &step;
endmodule
