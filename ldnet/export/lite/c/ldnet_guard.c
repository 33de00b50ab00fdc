/* The guard: raises LEDs until every pixel has its share of light, or else sets all to full. */
#include "ldnet_private.h"

static int32_t plain_need(const ldnet_state *state, int point) {
    int32_t need = ldnet_needs[256 * ldnet_reserved[point] + state->peaks[point]];
#if LDNET_HAS_MOST
    if (need > ldnet_most[point]) need = ldnet_most[point] - (ldnet_most[point] >> 5);
#endif
    return need;
}

int32_t ldnet_need(const ldnet_state *state, int point) {
    int32_t need = plain_need(state, point), extra = ldnet_extras[256 * ldnet_reserved[point] + state->peaks[point]];
    int32_t lifted = need + (int32_t)(most(extra - (state->excess >> LDNET_FOLLOW_BITS), 0) << LDNET_EXTRA_SHIFT);
#if LDNET_HAS_MOST
    if (lifted > ldnet_most[point]) return need;
#endif
    return lifted;
}

/* What the frame takes off every extra: nothing if it is sparse. In a video that changes slowly. */
static void follow_excess(ldnet_state *state) {
    int64_t total = 0;
    for (int point = 0; point < LDNET_POINTS; point++) total += plain_need(state, point) >> LDNET_TOTAL_SHIFT;
    int64_t aim = least(most(total - LDNET_SPARSE_TOTAL, 0) >> LDNET_SPARSE_SHIFT, LDNET_MOST_EXTRA) << LDNET_FOLLOW_BITS;
    state->excess = (int32_t)(state->continues ? least(most(aim, state->excess - 1), state->excess + 1) : aim);
}

/* The channel of the first LED with most influence on a point that can still rise, or -1. */
static int strongest(const ldnet_state *state, const ldnet_store *store, int y, int x, int32_t *influence) {
    int best = -1;
    *influence = 0;
    for (int i = 0; i < store->tap_rows; i++)
        for (int j = 0; j < store->tap_columns; j++) {
            int channel = ldnet_channels[tap_led(store, y, x, i, j)];
            int32_t own = ldnet_influence(store, y, x, i, j);
            if (own > *influence && state->duties[channel] != ldnet_upper[channel]) best = channel, *influence = own;
        }
    return best;
}

/* Returns whether the point got the light that it wanted. */
static int raise_point(ldnet_state *state, const ldnet_store *store, int y, int x, int64_t wanted, int32_t *budget) {
    for (int64_t light; (light = ldnet_light_at(state, store, x)) < wanted;) {
        int32_t influence;
        if (*budget == 0) return 0;
        --*budget;
        int channel = strongest(state, store, y, x, &influence);
        if (channel < 0) return 0;
        int64_t raised = state->duties[channel] + (wanted - light + LDNET_SPARE) / influence;
        state->duties[channel] = (int32_t)least(raised, ldnet_upper[channel]);
        ldnet_sum_down(state, store, y);
        if (raised <= ldnet_upper[channel]) break;
    }
    return 1;
}

/* Returns whether every point that lacked light got it. */
static int sweep(ldnet_state *state, const ldnet_store *store, int trigger, int aim, int32_t budget, int is_first) {
    int served = 1;
    for (int y = 0, point = 0; y < LDNET_POINT_ROWS; y++) {
        ldnet_sum_down(state, store, y);
        for (int x = 0; x < LDNET_POINT_COLUMNS; x++, point++) {
            int64_t need = (is_first ? plain_need : ldnet_need)(state, point), unit = unit_at(store, point);
            if (need && ldnet_light_at(state, store, x) < (need * trigger >> 8) * unit)
                served &= raise_point(state, store, y, x, (need * aim >> 8) * unit, &budget);
        }
    }
    return served;
}

void ldnet_guard(ldnet_state *state, int whole_only) {
    if (!whole_only) follow_excess(state);
    for (int index = 0; index < LDNET_SWEEPS; index++) {
        const int32_t *own = ldnet_schedule + 4 * index; /* store, trigger, aim, budget */
        int is_whole = own[1] == 256;
        if (whole_only && !is_whole) continue;
        if (!sweep(state, &ldnet_stores[own[0]], own[1], own[2], own[3], index == 0) && is_whole) {
            for (int led = 0; led < LDNET_LEDS; led++) state->duties[led] = ldnet_upper[led];
            return;
        }
    }
}
