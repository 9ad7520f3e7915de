/* A small valid problem, for the tests of the C ABI. */
#ifndef FIXTURE_H
#define FIXTURE_H

#include <grappanoise.h>

#include <stdio.h>
#include <stdlib.h>

enum { ROWS = 16, COLUMNS = 12, COILS = 2, TAPS = 2 };

typedef enum {
    TAP_COUNTS,
    OFFSETS,
    TAP_WEIGHTS,
    ACQUIRED,
    KERNEL_INDEX,
    EXTENT,
    CIRCULAR,
    COIL_MATRIX,
    PSEUDO_MATRIX,
    FULL_GRID,
    SCAN,
    REAL_IMAGE,
    PIXELS,
    PIXEL_MATRICES,
    MOMENTS,
    KERNEL_SIZE,
    GAINS
} array_kind;

#define REQUIRE(condition)                                                                                             \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fprintf(stderr, "%s:%d: %s (%s)\n", __FILE__, __LINE__, #condition, gn_last_error());                      \
            exit(EXIT_FAILURE);                                                                                        \
        }                                                                                                              \
    } while (0)

extern const gn_grid valid_grid;

uint64_t random_below(uint64_t limit);
void seed_random(uint64_t seed);

/* A fresh array that ends at an unreadable page. It lives for the next 15 calls. */
gn_array *valid_array(array_kind kind);

gn_plan complete_plan(void);

/* Computes the g-factor for fixed weights. */
gn_status g_factor_of(gn_plan plan, double g[ROWS * COLUMNS]);

#endif
