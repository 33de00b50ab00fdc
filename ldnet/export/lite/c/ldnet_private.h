/* What the source files share. docs/lite.md of ldnet defines every step. */
#ifndef LDNET_PRIVATE_H
#define LDNET_PRIVATE_H

#include "ldnet.h"

typedef struct {
    int inputs, outputs, size, least;
    const int8_t *weights; /* [output][row][column][input] */
    const int32_t *bias;
    const uint8_t *shifts;
} ldnet_layer;

/* Each LED's influence on each point, as a sum of products of `down` and `across`. */
typedef struct {
    int tap_rows, tap_columns, terms;
    const int32_t *first_rows, *first_columns;
    const int16_t *down, *across, *gains, *all_on;
} ldnet_store;

#include "ldnet_tables.h"

static inline int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t most(int64_t a, int64_t b) { return a > b ? a : b; }

/* The light that LEDs at a duty word of 1 give a point. */
static inline int64_t unit_at(const ldnet_store *store, int point) {
    return (int64_t)store->all_on[point] << LDNET_LIGHT_SHIFT;
}

static inline int tap_led(const ldnet_store *store, int y, int x, int i, int j) {
    return (store->first_rows[y] + i) * LDNET_COLUMNS + store->first_columns[x] + j;
}

/* ldnet_light.c. A point's light needs the sums of its row, for the present duties. */
void ldnet_sum_down(ldnet_state *state, const ldnet_store *store, int y);
int32_t ldnet_light_at(const ldnet_state *state, const ldnet_store *store, int x);
int32_t ldnet_influence(const ldnet_store *store, int y, int x, int i, int j);

int32_t ldnet_need(const ldnet_state *state, int point);
void ldnet_guard(ldnet_state *state, int whole_only);
void ldnet_filter(ldnet_state *state);

#endif
