/* Prints what THREADS threads reach together: FMAs a second, then bytes read a second. Build with -march=native. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#if defined(__AVX512F__)
enum { LANES = 8 };
#elif defined(__AVX__)
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif
enum { SUMS = 12, STEPS = 10000000, DOUBLES = 32 << 20, TRIES = 15, MOST_THREADS = 1024 };
typedef double wide __attribute__((vector_size(8 * LANES), aligned(8)));

static double *memory;
static long threads;
static volatile double sink, factor = 0.5;

static void *multiply_and_add(void *unused) {
    wide sums[SUMS], x = factor + (wide){0};
    for (int i = 0; i < SUMS; i++)
        sums[i] = x * (double)i;
    for (int step = 0; step < STEPS; step++)
#pragma GCC unroll 12
        for (int i = 0; i < SUMS; i++)
            sums[i] = sums[i] * x + x;
    for (int i = 0; i < SUMS; i++)
        for (int lane = 0; lane < LANES; lane++)
            sink += sums[i][lane];
    return unused;
}

static void *read_memory(void *thread) {
    long count = DOUBLES / LANES / 4 / threads;
    const wide *from = (const wide *)memory + 4 * count * (long)thread;
    wide sum = {0};
    for (long i = 0; i < count; i++)
        sum += (from[i] + from[i + count]) + (from[i + 2 * count] + from[i + 3 * count]);
    for (int lane = 0; lane < LANES; lane++)
        sink += sum[lane];
    return NULL;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double least_seconds(void *(*work)(void *)) {
    double least = 1e9;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        pthread_t workers[MOST_THREADS];
        double start = now();
        for (long thread = 0; thread < threads; thread++)
            pthread_create(&workers[thread], NULL, work, (void *)thread);
        for (long thread = 0; thread < threads; thread++)
            pthread_join(workers[thread], NULL);
        double seconds = now() - start;
        least = seconds < least ? seconds : least;
    }
    return least;
}

int main(int count, char **words) {
    threads = count == 2 ? atol(words[1]) : 0;
    if (threads < 1 || threads > MOST_THREADS || !(memory = malloc(DOUBLES * sizeof(double))))
        return EXIT_FAILURE;
    for (int i = 0; i < DOUBLES; i++)
        memory[i] = i;
    printf("%g\n", (double)threads * STEPS * SUMS * LANES / least_seconds(multiply_and_add));
    printf("%g\n", DOUBLES * sizeof(double) / least_seconds(read_memory));
    return 0;
}
