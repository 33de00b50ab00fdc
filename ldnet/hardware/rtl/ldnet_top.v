// Local dimming on a stream of pixels, with no frame buffer (after Schmidt 2022, 5.6).
//
// A frame begins as in_vsync rises. Frame n is condensed as it passes, worked on during frame n + 1, and its duties
// light frame n + 2. A pixel leaves LATENCY clocks after it enters, and so do the sync signals.
module ldnet_top (
    clk, reset, in_vsync, in_hsync, in_de, in_rgb, out_vsync, out_hsync, out_de, out_rgb,
    use_port, port_write, port_led, port_code, port_ready, led, led_code, pwm, busy, overrun
);
    `include "ldnet_config.vh"

    input clk, reset;                        // reset is synchronous
    input in_vsync, in_hsync, in_de;         // active high; de marks a pixel, and may pause at any time
    input [23:0] in_rgb;                     // red in the high bits
    output out_vsync, out_hsync, out_de;
    output [3*OUTPUT_BITS-1:0] out_rgb;
    input use_port;                          // read as a frame begins: take the port's duties, not SSC's
    input port_write;
    input [LED_BITS-1:0] port_led;
    input [PWM_BITS-1:0] port_code;
    output port_ready;                       // low while the port's duties are taken over; writes are then ignored
    output [LED_BITS-1:0] led;
    output [PWM_BITS-1:0] led_code;
    output [LEDS-1:0] pwm;
    output busy;
    output reg overrun;                      // this frame began before the work was done, and keeps the old backlight

    reg was_vsync, seen, worked, lit, front, start;
    wire frame_start = in_vsync && !was_vsync;

    always @(posedge clk) begin
        was_vsync <= in_vsync;
        start <= frame_start && !busy && seen;
        if (frame_start) overrun <= busy;
        if (frame_start && !busy) begin
            {lit, worked, seen} <= {worked, seen, 1'b1};
            front <= !front;
        end
        if (reset) {seen, worked, lit, front, start, overrun} <= 0;
    end

    wire cell_first;
    wire [ROW_MAP_CELL-1:0] cell_row;
    wire [COLUMN_MAP_CELL-1:0] cell_column;
    wire [ROW_MAP_SAMPLE-1:0] sample_row;
    wire [COLUMN_MAP_SAMPLE-1:0] sample_column;
    wire [WEIGHT_BITS:0] row_weight, column_weight;
    ldnet_raster raster (
        .clk(clk), .frame_start(frame_start), .de(in_de),
        .cell_row(cell_row), .cell_column(cell_column), .cell_first(cell_first),
        .sample_row(sample_row), .sample_column(sample_column), .row_weight(row_weight), .column_weight(column_weight)
    );

    wire [CELL_BITS-1:0] read_cell;
    wire [7:0] read_peak;
`ifdef LDNET_SSC
    wire placed_de;
    wire [23:0] placed_rgb;
    ldnet_delay #(25, 1) raster_delay (clk, {in_de, in_rgb}, {placed_de, placed_rgb});
    ldnet_condenser condenser (
        .clk(clk), .bank(front), .de(placed_de), .rgb(placed_rgb),
        .row(cell_row), .column(cell_column), .first(cell_first), .read_cell(read_cell), .read_peak(read_peak)
    );
`else
    assign read_peak = 0;
`endif

    wire code_write, sample_write;
    wire [LED_BITS-1:0] code_led;
    wire [PWM_BITS-1:0] code;
    wire [POINT_BITS-1:0] write_row, write_column;
    wire [SAMPLE_WIDTH-1:0] sample, light;
    ldnet_work work (
        .clk(clk), .reset(reset), .start(start), .busy(busy), .read_cell(read_cell), .read_peak(read_peak),
        .use_port(use_port), .port_write(port_write), .port_led(port_led), .port_code(port_code),
        .port_ready(port_ready), .code_write(code_write), .code_led(code_led), .code(code),
        .sample_write(sample_write), .sample_row(write_row), .sample_column(write_column), .sample(sample)
    );
    ldnet_pwm leds (
        .clk(clk), .reset(reset), .front(front), .lit(lit),
        .write(code_write), .write_led(code_led), .write_code(code), .led(led), .code(led_code), .pins(pwm)
    );
    ldnet_backlight backlight (
        .clk(clk), .front(front),
        .write(sample_write), .write_row(write_row), .write_column(write_column), .write_light(sample),
        .row(sample_row), .column(sample_column), .row_weight(row_weight), .column_weight(column_weight), .light(light)
    );

    wire [23:0] late_rgb;
    wire [SAMPLE_WIDTH-1:0] believed = lit ? light : 1 << SAMPLE_BITS;
    ldnet_delay #(24, 6) backlight_delay (clk, in_rgb, late_rgb);
    ldnet_compensator compensator (.clk(clk), .rgb(late_rgb), .backlight(believed), .codes(out_rgb));
    ldnet_delay #(3, LATENCY) sync_delay (clk, {in_vsync, in_hsync, in_de}, {out_vsync, out_hsync, out_de});
endmodule
