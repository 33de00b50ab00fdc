// The PWM codes in force. They are scanned without pause, one LED a clock: for a driver chip as (led, code), and onto
// one pin an LED, which is high for `code` of every 2 ** PWM_BITS - 1 scans.
module ldnet_pwm (clk, reset, front, lit, write, write_led, write_code, led, code, pins);
    `include "ldnet_config.vh"

    input clk, reset, front, lit, write;
    input [LED_BITS-1:0] write_led;
    input [PWM_BITS-1:0] write_code;
    output reg [LED_BITS-1:0] led;
    output [PWM_BITS-1:0] code;
    output reg [LEDS-1:0] pins;

    reg [LED_BITS-1:0] next_led;
    reg [PWM_BITS-1:0] scan;
    reg shown;
    wire [PWM_BITS-1:0] stored;
    wire [$clog2(2*LEDS)-1:0] write_address = (front ? 0 : LEDS) + write_led, address = (front ? LEDS : 0) + next_led;
    ldnet_ram #(2 * LEDS, PWM_BITS) codes (clk, write, write_address, write_code, address, stored);
    assign code = shown ? stored : 0;

    always @(posedge clk) begin
        next_led <= next_led == LEDS - 1 ? 0 : next_led + 1;
        {led, shown} <= {next_led, lit};
        pins[led] <= code > scan;
        if (led == LEDS - 1) scan <= scan == (1 << PWM_BITS) - 2 ? 0 : scan + 1;
        if (reset) {next_led, led, shown, scan} <= 0;
        if (reset) pins <= 0;
    end
endmodule
