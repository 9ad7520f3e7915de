/* What the loader needs from the operating system. */
#ifndef GRAPPANOISE_PLATFORM_H
#define GRAPPANOISE_PLATFORM_H

typedef void (*platform_function)(void);

/* 0 for the baseline, 1 for x86-64-v3, 2 for x86-64-v4. */
int platform_simd_level(void);

/* The runtime aborts the process if it cannot reserve its heap. */
int platform_has_room_for_engine(void);

/* The export of the engine build that lies beside this library, or NULL and a message.
 * If earlier_copies is not 0, the process was forked and needs a copy of its own. */
platform_function platform_load(const char *level, int earlier_copies, char *message, int message_bytes);

void platform_lock(void);
void platform_unlock(void);

/* Called in the child of a fork. */
void engine_forget(void);

#endif
