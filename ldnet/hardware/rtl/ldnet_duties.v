// The duty words that the work is done on. The LEDs of a cluster share one, which is kept at their channel. A read
// takes READ_CLOCKS, and also gives the LED's channel and limits. A second port reads duties alone.
//
// `least` is the driver's least duty or, with `reserve`, what keeps the reserved regions lit.
module ldnet_duties (
    clk, reserve, read_led, duty, channel, least, upper, other_led, other_duty, write, write_channel, write_duty
);
    `include "ldnet_config.vh"

    input clk, reserve, write;
    input [LED_BITS-1:0] read_led, other_led, write_channel;
    input [DUTY_BITS-1:0] write_duty;
    output [DUTY_BITS-1:0] duty, other_duty, least, upper;
    output [LED_BITS-1:0] channel;

    reg [LED_BITS-1:0] led, other, stored_channel;
    reg [DUTY_BITS-1:0] stored_duty;
    reg store;
    wire [LED_BITS-1:0] address, other_address;

    always @(posedge clk) begin
        {led, other} <= {read_led, other_led};
        {store, stored_channel, stored_duty} <= {write, write_channel, write_duty};
    end

`ifdef LDNET_CLUSTERS
    ldnet_rom_pair #({TABLES, "led_channels.hex"}, LEDS, LED_BITS) channels (clk, led, address, other, other_address);
`else
    assign {address, other_address} = {led, other};
`endif

    wire [DUTY_BITS-1:0] lower, reserved;
    ldnet_ram #(LEDS, DUTY_BITS) duties (clk, store, stored_channel, stored_duty, address, duty);
    ldnet_ram #(LEDS, DUTY_BITS) copy (clk, store, stored_channel, stored_duty, other_address, other_duty);
    ldnet_rom #({TABLES, "led_map.hex"}, LEDS, 3 * DUTY_BITS) limits (clk, address, {lower, reserved, upper});
    ldnet_delay #(LED_BITS, 2) channel_delay (clk, 1'b0, address, channel);
    assign least = reserve ? reserved : lower;
endmodule
