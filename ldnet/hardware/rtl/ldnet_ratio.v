// The neighbour ratio (Schmidt 2022, eq. 6.1): each link raises one LED to its least share of another's duty.
module ldnet_ratio (clk, reset, start, led, read_duty, write, write_duty, done);
    `include "ldnet_config.vh"
    localparam IDLE = 0, FETCH = 1, READ_PULLING = 2, READ_PULLED = 3, SCALE = 4, STORE = 5;

    input clk, reset, start;
    input [DUTY_BITS-1:0] read_duty;
    output [LED_BITS-1:0] led;
    output write;
    output [DUTY_BITS-1:0] write_duty;
    output reg done;

    reg [2:0] state;
    reg [$clog2(RATIO_LINKS_DEPTH)-1:0] link;
    reg [$clog2(RATIO_PASSES+1)-1:0] pass;
    wire [RATIO_LINKS_PULLED-1:0] pulled;
    wire [RATIO_LINKS_PULLING-1:0] pulling;
    wire [RATIO_LINKS_SHARE-1:0] share;
    ldnet_rom #({TABLES, "ratio_links.hex"}, RATIO_LINKS_DEPTH, RATIO_LINKS_BITS)
        links (clk, link, {pulled, pulling, share});

    reg [DUTY_BITS+RATIO_BITS-1:0] least;
    wire pass_ends = link == RATIO_LINKS_DEPTH - 1;
    wire last = pass_ends && pass == RATIO_PASSES - 1;

    assign led = state == READ_PULLING ? pulling : pulled;
    assign write_duty = least >> RATIO_BITS;
    assign write = state == STORE && write_duty > read_duty;

    always @(posedge clk) begin
        least <= read_duty * share + ((1 << RATIO_BITS) - 1);
        done <= state == STORE && last;
        case (state)
            IDLE: begin
                {link, pass} <= 0;
                if (start) state <= FETCH;
            end
            STORE: begin
                link <= pass_ends ? 0 : link + 1;
                pass <= pass + pass_ends;
                state <= last ? IDLE : FETCH;
            end
            default: state <= state + 1;
        endcase
        if (reset) {state, done} <= 0;
    end
endmodule
