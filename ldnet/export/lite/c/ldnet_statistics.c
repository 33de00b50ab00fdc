/* From pixels to the network's inputs. */
#include <string.h>

#include "ldnet_private.h"

#define PEAKS (LDNET_PARTS * LDNET_PARTS)
#define PRICE (PEAKS + LDNET_COUNTS)
#define TOP ((1L << LDNET_INPUT_BITS) - 1)

void ldnet_reset(ldnet_state *state) { memset(state, 0, sizeof *state); }

void ldnet_begin_frame(ldnet_state *state) {
    memset(state->peaks, 0, sizeof state->peaks);
    memset(state->counts, 0, sizeof state->counts);
}

static void add_pixel(ldnet_state *state, int y, int x, const ldnet_input *pixel) {
    uint8_t *peaks = state->peaks + ldnet_row_patches[y] * LDNET_POINT_COLUMNS + ldnet_column_patches[x];
    int32_t *counts = state->counts[ldnet_row_zones[y] * LDNET_COLUMNS + ldnet_column_zones[x]];
    for (int colour = 0; colour < 3; colour++) {
        uint8_t code = (uint8_t)least((pixel[colour] * 255L + TOP - 1) / TOP, 255);
        if (code > *peaks) *peaks = code;
        for (int count = 0; count < LDNET_COUNTS && y % 2 == 0; count++)
            counts[count] += (code < ldnet_thresholds[count]) == (count < LDNET_DARK_COUNTS);
    }
}

void ldnet_add_row(ldnet_state *state, int y, const ldnet_input *pixels) {
    for (int32_t run = ldnet_first_runs[y]; run < ldnet_first_runs[y + 1]; run++)
        for (int x = ldnet_runs[2 * run]; x < ldnet_runs[2 * run + 1]; x++) add_pixel(state, y, x, pixels + 3 * x);
}

/* A patch's peak was kept at its top left point. Going backwards, each point takes those of its four patches. */
static void spread_peaks(uint8_t *peaks) {
    for (int point = LDNET_POINTS - 1; point > 0; point--)
        if (point % LDNET_POINT_COLUMNS) peaks[point] = (uint8_t)most(peaks[point], peaks[point - 1]);
    for (int point = LDNET_POINTS - 1; point >= LDNET_POINT_COLUMNS; point--)
        peaks[point] = (uint8_t)most(peaks[point], peaks[point - LDNET_POINT_COLUMNS]);
}

static int log_code(int64_t value) {
    int exponent = 0;
    while (value >> exponent >= 16) exponent++;
    return (int)least(8 * exponent + (value >> exponent), 255);
}

static int highest_around(const uint8_t *tops, int row, int column) {
    int64_t highest = 0;
    for (int64_t y = most(row - 1, 0); y < least(row + 2, LDNET_ROWS); y++)
        for (int64_t x = most(column - 1, 0); x < least(column + 2, LDNET_COLUMNS); x++)
            highest = most(highest, tops[y * LDNET_COLUMNS + x]);
    return (int)highest;
}

void ldnet_make_inputs(ldnet_state *state) {
    int64_t leak = 0;
    spread_peaks(state->peaks);
    memset(state->inputs, -128, PEAKS * sizeof state->inputs[0]);
    memset(state->tops, 0, sizeof state->tops);
    for (int point = 0; point < LDNET_POINTS; point++) {
        int down = ldnet_part_rows[point / LDNET_POINT_COLUMNS], across = ldnet_part_columns[point % LDNET_POINT_COLUMNS];
        int zone = down / LDNET_PARTS * LDNET_COLUMNS + across / LDNET_PARTS, level = ldnet_levels[state->peaks[point]];
        int8_t *input = &state->inputs[down % LDNET_PARTS * LDNET_PARTS + across % LDNET_PARTS][zone];
        *input = (int8_t)most(*input, level - 128);
        state->tops[zone] = (uint8_t)most(state->tops[zone], level);
    }
    for (int zone = 0; zone < LDNET_LEDS; zone++) {
        int64_t weight = ldnet_leaks[highest_around(state->tops, zone / LDNET_COLUMNS, zone % LDNET_COLUMNS)];
        for (int count = 0; count < LDNET_COUNTS; count++) {
            state->inputs[PEAKS + count][zone] = ldnet_shares[log_code(state->counts[zone][count])];
            if (count < LDNET_DARK_COUNTS) leak += state->counts[zone][count] * weight;
        }
    }
    memset(state->inputs[PRICE], ldnet_prices[log_code(leak >> LDNET_LEAK_SHIFT)], LDNET_LEDS);
    for (int input = PRICE + 1; input < LDNET_INPUTS; input++)
        memset(state->inputs[input], ldnet_constants[input - PRICE - 1], LDNET_LEDS);
}
