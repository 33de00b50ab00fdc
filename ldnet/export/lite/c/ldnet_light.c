/* The backlight at the points, from a store. */
#include "ldnet_private.h"

void ldnet_sum_down(ldnet_state *state, const ldnet_store *store, int y) {
    const int16_t *down = store->down + y * store->tap_rows * store->terms;
    for (int column = 0; column < LDNET_COLUMNS; column++) {
        int32_t *sums = state->sums + column * store->terms;
        for (int term = 0; term < store->terms; term++) sums[term] = 0;
        for (int tap = 0; tap < store->tap_rows; tap++) {
            int led = (store->first_rows[y] + tap) * LDNET_COLUMNS + column;
            int32_t lit = state->duties[ldnet_channels[led]] * store->gains[led] >> LDNET_GAIN_BITS;
            for (int term = 0; term < store->terms; term++) sums[term] += down[tap * store->terms + term] * lit;
        }
        for (int term = 0; term < store->terms; term++) sums[term] >>= LDNET_DOWN_BITS;
    }
}

int32_t ldnet_light_at(const ldnet_state *state, const ldnet_store *store, int x) {
    int count = store->tap_columns * store->terms;
    const int32_t *sums = state->sums + store->first_columns[x] * store->terms;
    int32_t light = 0;
    for (int place = 0; place < count; place++) light += store->across[x * count + place] * sums[place];
    return light;
}

int32_t ldnet_influence(const ldnet_store *store, int y, int x, int i, int j) {
    const int16_t *down = store->down + (y * store->tap_rows + i) * store->terms;
    const int16_t *across = store->across + (x * store->tap_columns + j) * store->terms;
    int32_t product = 0;
    for (int term = 0; term < store->terms; term++) product += (int32_t)down[term] * across[term];
    return (product >> LDNET_DOWN_BITS) * store->gains[tap_led(store, y, x, i, j)] >> LDNET_GAIN_BITS;
}
