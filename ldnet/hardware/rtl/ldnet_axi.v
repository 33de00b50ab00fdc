// Local dimming with standard interfaces: AXI4-Stream video, AXI4-Lite registers, and SPI to the LED drivers.
//
// A beat is one pixel, with red in the high bits. tuser marks the first pixel of a frame, and tlast the last of a line.
// In buffered mode s_axis_ahead takes each frame once more, before s_axis_video does. Otherwise leave its tvalid low.
module ldnet_axi (
    aclk, aresetn,
    s_axis_video_tdata, s_axis_video_tvalid, s_axis_video_tready, s_axis_video_tuser, s_axis_video_tlast,
    s_axis_ahead_tdata, s_axis_ahead_tvalid, s_axis_ahead_tready, s_axis_ahead_tuser, s_axis_ahead_tlast,
    m_axis_video_tdata, m_axis_video_tvalid, m_axis_video_tready, m_axis_video_tuser, m_axis_video_tlast,
    s_axil_awaddr, s_axil_awvalid, s_axil_awready, s_axil_wdata, s_axil_wstrb, s_axil_wvalid, s_axil_wready,
    s_axil_bresp, s_axil_bvalid, s_axil_bready, s_axil_araddr, s_axil_arvalid, s_axil_arready,
    s_axil_rdata, s_axil_rresp, s_axil_rvalid, s_axil_rready,
    spi_sclk, spi_mosi, spi_cs_n, spi_latch, gsclk, fault
);
    `include "ldnet_config.vh"

    input aclk, aresetn;                             // the reset is synchronous, and lasts at least 18 clocks
    input [23:0] s_axis_video_tdata, s_axis_ahead_tdata;
    input s_axis_video_tvalid, s_axis_video_tuser, s_axis_video_tlast;
    input s_axis_ahead_tvalid, s_axis_ahead_tuser, s_axis_ahead_tlast;
    output s_axis_video_tready, s_axis_ahead_tready;
    output [TDATA_BITS-1:0] m_axis_video_tdata;      // three codes of OUTPUT_BITS, with zeros above to fill a byte
    output m_axis_video_tvalid, m_axis_video_tuser, m_axis_video_tlast;
    input m_axis_video_tready;
    input [19:0] s_axil_awaddr, s_axil_araddr;
    input [31:0] s_axil_wdata;
    input [3:0] s_axil_wstrb;
    input s_axil_awvalid, s_axil_wvalid, s_axil_bready, s_axil_arvalid, s_axil_rready;
    output s_axil_awready, s_axil_wready, s_axil_bvalid, s_axil_arready, s_axil_rvalid;
    output [1:0] s_axil_bresp, s_axil_rresp;
    output [31:0] s_axil_rdata;
    output spi_sclk, spi_cs_n, spi_latch;
    output [CHAINS-1:0] spi_mosi;
    output gsclk;                                    // the TLC5955's grayscale clock
    output fault;                                    // high while any bit of the register FAULTS is

    wire clk = aclk;
    wire buffered, use_port, restart, submit, port_write, port_ready, lit, busy, gathered, changed, unused_overrun;
    wire [LOADS-1:0] load;
    wire [15:0] index;
    wire [31:0] timeout, word;
    wire [5:0] faults;
    reg reset, core_reset;
    initial {reset, core_reset} = 2'b11;
    always @(posedge clk) {reset, core_reset} <= {!aresetn, !aresetn || restart};

    wire room, waiting, may_start, start, passes, de, first, last;
    wire ahead_waiting, ahead_may_start, ahead_start, ahead_de, ahead_last, unused_passes, unused_first;
    wire [23:0] rgb, ahead_rgb;
    ldnet_axi_video video (
        clk, reset, s_axis_video_tvalid, s_axis_video_tready, s_axis_video_tdata, s_axis_video_tuser,
        s_axis_video_tlast,
        room, passes, waiting, may_start, start, de, rgb, first, last
    );
    ldnet_axi_video ahead (
        clk, reset, s_axis_ahead_tvalid, s_axis_ahead_tready, s_axis_ahead_tdata, s_axis_ahead_tuser,
        s_axis_ahead_tlast,
        1'b1, unused_passes, ahead_waiting, ahead_may_start, ahead_start, ahead_de, ahead_rgb, unused_first, ahead_last
    );

    ldnet_registers registers (
        clk, reset, s_axil_awaddr, s_axil_awvalid, s_axil_awready, s_axil_wdata, s_axil_wstrb, s_axil_wvalid,
        s_axil_wready, s_axil_bresp, s_axil_bvalid, s_axil_bready, s_axil_araddr, s_axil_arvalid, s_axil_arready,
        s_axil_rdata, s_axil_rresp, s_axil_rvalid, s_axil_rready,
        buffered, use_port, timeout, restart, submit, port_write, load, index, word,
        port_ready, lit, busy, gathered, start, faults, fault
    );

    wire [3*OUTPUT_BITS-1:0] compensated, queued;
    wire [LED_BITS-1:0] read_led;
    wire [PWM_BITS-1:0] code;
    ldnet_core core (
        .clk(clk), .reset(core_reset), .buffered(buffered), .marked(1'b1), .timeout(timeout),
        .start(start), .waiting(waiting), .may_start(may_start), .de(de), .rgb(rgb), .last(last), .out_rgb(compensated),
        .ahead_start(ahead_start), .ahead_waiting(ahead_waiting), .ahead_may_start(ahead_may_start),
        .ahead_de(ahead_de), .ahead_rgb(ahead_rgb), .ahead_last(ahead_last),
        .use_port(use_port), .submit(submit), .port_write(port_write), .port_led(index[LED_BITS-1:0]),
        .port_code(word[PWM_BITS-1:0]), .port_ready(port_ready), .load(load), .load_address(index), .load_word(word),
        .read_led(read_led), .code(code), .changed(changed), .lit(lit), .busy(busy),
        .gathered(gathered), .overrun(unused_overrun), .faults(faults)
    );
    ldnet_spi spi (clk, reset, changed, read_led, code, spi_sclk, spi_mosi, spi_cs_n, spi_latch, gsclk);

    wire arrives;
    wire [1:0] marks;
    ldnet_delay #(3, LATENCY - 1) mark_delay (clk, reset, {de, first, last}, {arrives, marks});
    ldnet_fifo #(3 * OUTPUT_BITS + 2) queue (
        clk, reset, passes, room, arrives, {marks, compensated},
        m_axis_video_tvalid && m_axis_video_tready, m_axis_video_tvalid,
        {m_axis_video_tuser, m_axis_video_tlast, queued}
    );
    assign m_axis_video_tdata = `WIDE(queued);
endmodule
