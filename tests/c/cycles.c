/* Prints the resident memory in pages after a warm-up, and again after 100,000 more plans. */
#include "fixture.h"

static void run(int cycles) {
    double g[ROWS * COLUMNS];
    long size, resident;
    for (int cycle = 0; cycle < cycles; cycle++) {
        gn_plan plan = complete_plan();
        REQUIRE(g_factor_of(plan, g) == GN_OK);
        REQUIRE(gn_plan_destroy(plan) == GN_OK);
    }
    FILE *memory = fopen("/proc/self/statm", "r");
    REQUIRE(memory && fscanf(memory, "%ld %ld", &size, &resident) == 2);
    fclose(memory);
    printf("%ld\n", resident);
}

int main(void) {
    run(10000);
    run(100000);
    return 0;
}
