// The temporal filter's bands. While a highlight that clips stays the same, its light is held between its anchor and
// a little above. Clocks count from the start of the point in `ldnet_guard_need`.
module ldnet_guard_hold (
    clk, continues, drifts, anchors, load, load_address, load_word, place, peak, all_on, need, light, store,
    low, raised, lowered, too_bright
);
    `include "ldnet_config.vh"
    localparam ANCHOR = 31 - ANCHOR_SHIFT;

    input clk, load;
    input continues;                 // there was a frame before
    input drifts, anchors;           // the first sweep moves bands that bind; the last gives settled highlights a band
    input [7:0] load_address;
    input [16:0] load_word;
    input [PLACE_BITS-1:0] place;    // clock 6
    input [7:0] peak;                // clock 8
    input [ALL_ON_BITS:0] all_on;    // clock 12
    input [31:0] need;               // clock 13
    input [31:0] light;              // clock 16
    input store;                     // clock 17: keep the point's band for later
    output reg [31:0] low, raised, lowered;  // clock 16: the lower edge, and where to from below and from above
    output reg too_bright;           // clock 17

    wire [7:0] old_peak, late_peak, late_old_peak;
    wire [ANCHOR-1:0] old_anchor, late_anchor, placed_anchor, kept_anchor, need_anchor;
    wire [16:0] highlight, late_highlight;
    wire [PLACE_BITS-1:0] write_place;
    wire write, needs, late_same, renews, clips, moves, is_first;
    reg [ANCHOR+7:0] kept;
    ldnet_ram #(256, 17, {TABLES, "highlights.hex"}) highlights (clk, load, load_address, load_word, peak, highlight);
    ldnet_ram #(POINT_ROWS * POINT_COLUMNS, ANCHOR + 8)
        bands (clk, write, write_place, kept, place, {old_peak, old_anchor});

    reg [6:0] change;
    reg stirred;  // a change stirs up the run of highlights to its right
    reg same, may_exceed, late_may_exceed, exceedable, too_dark, saturates;
    reg [ANCHOR-1:0] anchor, drifted, late_drifted, fresh;
    reg [29:0] full, held_full;
    reg [31:0] bound, floor, edge_below, high, late_high, later_high, seen;
    wire [31:0] placed = {1'b0, placed_anchor, {ANCHOR_SHIFT{1'b0}}};
    wire [31:0] late_bound, late_full, later_full, late_light;
    wire [31:0] margined = seen - (seen >> 6);
    wire stirs = !late_same || stirred && later_full != 0;
    // The two low bits of a remembered peak count the frames that it has been calm. At 3 it has settled.
    wire [1:0] age = is_first ? 2'd3 : moves ? 2'd0 : late_old_peak[1:0] + {1'b0, ~&late_old_peak[1:0]};
    wire [ANCHOR-1:0] first_anchor = !(clips && &age) ? 0 : fresh > need_anchor ? fresh : need_anchor;
    ldnet_delay #(ANCHOR, 2) old_delay (clk, 1'b0, old_anchor, late_anchor);
    ldnet_delay #(17, 2) highlight_delay (clk, 1'b0, highlight, late_highlight);
    ldnet_delay #(ANCHOR, 2) anchor_delay (clk, 1'b0, anchor, placed_anchor);
    ldnet_delay #(ANCHOR, 4) kept_delay (clk, 1'b0, placed_anchor, kept_anchor);
    ldnet_delay #(32, 2) bound_delay (clk, 1'b0, bound, late_bound);
    ldnet_delay #(32, 2) full_delay (clk, 1'b0, {held_full, 2'b0}, late_full);
    ldnet_delay #(64, 1) light_delay (clk, 1'b0, {late_full, light}, {later_full, late_light});
    ldnet_delay #(1, 4) need_delay (clk, 1'b0, need != 0, needs);
    ldnet_delay #(1, 7) same_delay (clk, 1'b0, same, late_same);
    ldnet_delay #(4, 2) clip_delay (
        clk, 1'b0, {anchors && kept_anchor == 0, needs && later_full != 0, stirs, !continues},
        {renews, clips, moves, is_first}
    );
    ldnet_delay #(ANCHOR, 6) need_anchor_delay (clk, 1'b0, need[ANCHOR_SHIFT +: ANCHOR], need_anchor);
    ldnet_delay #(16, 11) peak_delay (clk, 1'b0, {peak, old_peak}, {late_peak, late_old_peak});
    ldnet_delay #(PLACE_BITS, 14) place_delay (clk, 1'b0, place, write_place);
    ldnet_delay #(1, 3) store_delay (clk, 1'b0, store, write);

    always @(posedge clk) begin
        change <= peak[7:2] - old_peak[7:2];
        same <= $signed(change) <= SAME_PEAK && $signed(change) >= -SAME_PEAK;
        anchor <= (continues || !drifts) && same && highlight != 0 ? late_anchor : 0;

        full <= late_highlight * all_on;

        bound <= placed < {full, 2'b0} ? placed : {full, 2'b0};
        high <= placed + (placed >> 5) + (2 << ANCHOR_SHIFT);
        may_exceed <= placed_anchor != 0;
        {floor, held_full} <= {need, full};

        edge_below <= bound > floor ? bound : floor;
        late_may_exceed <= may_exceed && {held_full, 2'b0} > high;
        late_high <= high;

        {low, raised} <= {edge_below, edge_below + (edge_below >> 8)};
        {later_high, lowered} <= {late_high, late_high - (late_high >> 8)};
        exceedable <= late_may_exceed;

        too_bright <= exceedable && !light[31] && light > later_high;
        too_dark <= light[31] || light < late_bound;
        saturates <= light > late_full;

        drifted <= !(drifts && needs) || kept_anchor == 0 ? kept_anchor
            : too_bright ? kept_anchor + 1'b1 : too_dark ? kept_anchor - 1'b1 : kept_anchor;
        if (store) stirred <= anchors && stirs;
        seen <= late_light[31] ? 0 : saturates ? later_full : late_light;

        {late_drifted, fresh} <= {drifted, margined[ANCHOR_SHIFT +: ANCHOR]};

        kept <= renews ? {late_peak[7:2], age, first_anchor} : {late_old_peak, late_drifted};
    end
    wire unused = &{margined, late_peak};
endmodule
