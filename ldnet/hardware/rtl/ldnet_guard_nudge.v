// The least change of the LEDs that gives a point what it lacks (Kaczmarz's step). A first pass over the taps sums the
// squared influences of the LEDs that can move. A second one moves each by its influence times lack / that sum.
module ldnet_guard_nudge (
    clk, reset, start, lowering, lack, duty, limit, channel, valid, influence, may_move, searched,
    repeats, applying, write, write_channel, write_duty, done
);
    `include "ldnet_config.vh"
    localparam CHANGE = 16 + RATE_WIDTH - RATE_BITS;

    input clk, reset, start, lowering, valid, may_move, searched;
    input [31:0] lack;
    input [DUTY_BITS-1:0] duty, limit;  // with the channel, TERM_LEVELS + 5 clocks before the influence
    input [LED_BITS-1:0] channel;
    input signed [16:0] influence;
    output repeats, write, done;
    output reg applying;
    output [LED_BITS-1:0] write_channel;
    output reg [DUTY_BITS-1:0] write_duty;

    reg [15:0] counted, factor;
    reg [31:0] product, norm;
    reg [RATE_WIDTH-1:0] rate;
    reg [CHANGE+1:0] moved;
    reg saturates;
    wire [DUTY_BITS-1:0] late_duty, late_limit;
    wire [RATE_WIDTH-1:0] quotient;
    wire [RATE_WIDTH+31:0] dividend = `WIDE(lack) << RATE_BITS;
    wire [CHANGE+1:0] change = `WIDE(product[RATE_BITS +: CHANGE]);
    wire weighed;
    ldnet_delay #(DUTY_BITS, TERM_LEVELS + 7) duty_delay (clk, 1'b0, duty, late_duty);
    ldnet_delay #(DUTY_BITS, TERM_LEVELS + 8) limit_delay (clk, 1'b0, limit, late_limit);
    ldnet_delay #(LED_BITS, TERM_LEVELS + 9) channel_delay (clk, 1'b0, channel, write_channel);
    ldnet_delay #(1, 4) write_delay (clk, reset, valid && applying, write);
    ldnet_delay #(1, 2) weigh_delay (clk, reset, searched && !applying, weighed);
    ldnet_delay #(1, 3) done_delay (clk, reset, searched && applying, done);
    ldnet_divide #(32, RATE_WIDTH) divide (clk, reset, weighed, dividend, norm, repeats, quotient);

    always @(posedge clk) begin
        counted <= valid && influence > WEAKEST_HELD && (applying || may_move) ? influence[15:0] : 0;
        factor <= applying ? `WIDE(rate) : influence[15:0];
        product <= counted * factor;
        norm <= start ? LEAST_NORM : norm + product;
        if (weighed) saturates <= dividend[RATE_WIDTH +: 32] >= norm;
        rate <= saturates ? {RATE_WIDTH{1'b1}} : quotient;

        moved <= lowering ? `WIDE(late_duty) - change : `WIDE(late_duty) + change;
        write_duty <= moved[CHANGE+1] || (lowering ? moved < `WIDE(late_limit) : moved > `WIDE(late_limit))
            ? late_limit : moved[DUTY_BITS-1:0];
        applying <= !reset && !done && (repeats || applying);
    end
endmodule
