// The duties that the work is done on. A read goes through the LED map, so the LEDs of a cluster share one duty, and
// takes two clocks.
//
// `load` sweeps over the LEDs and gives each its least duty, or what the duty port was sent.
// `finish` sweeps again, rounds each up to a PWM code, hands that on, and takes the mean.
module ldnet_duties (
    clk, reset, load, finish, from_port, port_write, port_led, port_code, read_led, read_duty, write, write_led,
    write_duty, code_write, led, code, mean, done
);
    `include "ldnet_config.vh"
    localparam GUARD = DUTY_BITS - PWM_BITS;

    input clk, reset, load, finish, from_port, port_write, write;
    input [LED_BITS-1:0] port_led, read_led, write_led;
    input [PWM_BITS-1:0] port_code;
    input [DUTY_BITS-1:0] write_duty;
    output [DUTY_BITS-1:0] read_duty, mean;
    output code_write;
    output reg [LED_BITS-1:0] led;
    output [PWM_BITS-1:0] code;
    output reg done;

    reg [1:0] step;  // 0 between sweeps, then 1, 2 and 3 for each LED
    reg loading;
    wire sweeping = step != 0, storing = step == 3, last = led == LEDS - 1;

    wire works;
    wire [LED_MAP_CHANNEL-1:0] channel;
    wire [PWM_BITS-1:0] sent;
    wire [DUTY_BITS-1:0] asked = from_port ? sent << GUARD : 0;
    wire [DUTY_BITS-1:0] loaded = !works ? 0 : asked < LOWER ? LOWER : asked > UPPER ? UPPER : asked;
    wire [DUTY_BITS-1:0] swept = loading ? loaded : code << GUARD;
    ldnet_rom #({TABLES, "led_map.hex"}, LEDS, LED_MAP_BITS) led_map (clk, sweeping ? led : read_led, {works, channel});
    ldnet_ram #(LEDS, PWM_BITS) inbox (clk, port_write && port_led < LEDS, port_led, port_code, led, sent);
    ldnet_ram #(LEDS, DUTY_BITS)
        duties (clk, storing || write, storing ? led : write_led, storing ? swept : write_duty, channel, read_duty);

    reg [DUTY_BITS+LED_BITS-1:0] sum;
    reg [DUTY_BITS+MEAN_BITS-1:0] scaled;
    assign code = read_duty + (1 << GUARD) - 1 >> GUARD;
    assign code_write = storing && !loading;
    assign mean = scaled >> MEAN_BITS;

    always @(posedge clk) begin
        scaled <= sum * MEAN_FACTOR + (1 << MEAN_BITS - 1);
        done <= storing && last;
        if (load || finish) begin
            loading <= load;
            {led, sum} <= 0;
            step <= 1;
        end else if (storing) begin
            sum <= sum + swept;
            led <= led + 1;
            step <= last ? 0 : 1;
        end else if (sweeping) step <= step + 1;
        if (reset) {step, done} <= 0;
    end
endmodule
