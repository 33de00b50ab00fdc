// The backlight at every sample point (Schmidt 2022, 6.5.2). The LEDs beyond a point's taps count at the mean duty.
module ldnet_sampler (clk, reset, start, mean, gather, row, column, gathered, light, share, write, sample, done);
    `include "ldnet_config.vh"
    localparam DROPPED = INFLUENCE_BITS + DUTY_BITS - SAMPLE_BITS;
    localparam IDLE = 0, GATHER = 1, OFFSET = 2, SUM = 3, WRITE = 4;

    input clk, reset, start, gathered;
    input [DUTY_BITS-1:0] mean;
    input [ACCUMULATOR_BITS-1:0] light;
    input [SHARE_WIDTH-1:0] share;
    output gather, write;
    output reg [POINT_BITS-1:0] row, column;
    output [SAMPLE_WIDTH-1:0] sample;
    output reg done;

    reg [2:0] state;
    reg signed [ACCUMULATOR_BITS-1:0] offset, total;
    wire signed [SHARE_WIDTH:0] beyond = FULL - share;
    wire [ACCUMULATOR_BITS-1:0] half = 1'b1 << DROPPED - 1;
    wire row_ends = column == SAMPLE_COLUMNS - 1;
    wire last = row_ends && row == SAMPLE_ROWS - 1;

    assign gather = state == GATHER;
    assign write = state == WRITE;
    assign sample = total < 0 ? 0 : total >> DROPPED + SAMPLE_WIDTH != 0 ? {SAMPLE_WIDTH{1'b1}} : total >> DROPPED;

    always @(posedge clk) begin
        done <= write && last;
        case (state)
            IDLE: begin
                {row, column} <= 0;
                if (start) state <= GATHER;
            end
            GATHER: state <= OFFSET;
            OFFSET: if (gathered) begin
                offset <= beyond * $signed({1'b0, mean});
                state <= SUM;
            end
            SUM: begin
                total <= light + offset + half;
                state <= WRITE;
            end
            default: begin
                column <= row_ends ? 0 : column + 1;
                row <= row + row_ends;
                state <= last ? IDLE : GATHER;
            end
        endcase
        if (reset) {state, done} <= 0;
    end
endmodule
