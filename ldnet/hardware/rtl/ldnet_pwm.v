// Scans the codes in force without pause, one LED a clock: for a driver chip as (led, code), and onto one pin an LED,
// which is high for `code` of every 2 ** PWM_BITS - 1 scans.
module ldnet_pwm (clk, reset, read_led, led, code, pins);
    `include "ldnet_config.vh"

    input clk, reset;
    input [PWM_BITS-1:0] code;
    output reg [LED_BITS-1:0] read_led;
    output [LED_BITS-1:0] led;
    output reg [LEDS-1:0] pins;

    reg [LED_BITS-1:0] pin;
    reg [PWM_BITS-1:0] scan;
    reg high;
    ldnet_delay #(LED_BITS, 3) led_delay (clk, 1'b0, read_led, led);

    always @(posedge clk) begin
        read_led <= `WIDE(read_led) == LEDS - 1 ? 0 : read_led + 1'b1;
        {pin, high} <= {led, code > scan};
        pins[pin] <= high;
        if (`WIDE(led) == LEDS - 1) scan <= `WIDE(scan) == (1 << PWM_BITS) - 2 ? 0 : scan + 1'b1;
        if (reset) {read_led, scan} <= 0;
        if (reset) pins <= 0;
    end
endmodule
