/* Picks the engine build for this CPU, and loads it once for each process.
 * A build for a higher level would abort the host, and a forked child cannot use its parent's runtime. */
#include "engine.h"
#include "platform.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef gn_status (*engine_entry)(engine_call *call);

static const char *const levels[] = {"baseline", "avx2", "avx512"};
static const char *loaded_level;
static engine_entry entry;
static int32_t generation;

void engine_forget(void) { entry = NULL; }

/* NULL if the environment names no level. */
static const char *chosen_level(void) {
    const char *wanted = getenv("GRAPPANOISE_SIMD");
    int best = platform_simd_level();
    if (!wanted || !*wanted)
        return levels[best];
    for (int level = 0; level < 3; level++) {
        if (strcmp(wanted, levels[level]) == 0)
            return levels[level < best ? level : best];
    }
    return NULL;
}

const char *engine_level(void) {
    const char *level = loaded_level ? loaded_level : chosen_level();
    return level ? level : "";
}

static gn_status load(const engine_call *call) {
    const char *level = engine_level();
    if (!*level) {
        snprintf(call->message, call->message_bytes, "GRAPPANOISE_SIMD must be baseline, avx2 or avx512.");
        return GN_ERROR_ENGINE;
    }
    if (!platform_has_room_for_engine()) {
        snprintf(call->message, call->message_bytes,
                 "The process has too little address space left to start the engine. Raise ulimit -v.");
        return GN_ERROR_MEMORY;
    }
    engine_entry found = (engine_entry)platform_load(level, generation, call->message, call->message_bytes);
    if (!found)
        return GN_ERROR_ENGINE;

    const int64_t version = (intptr_t)GN_VERSION;
    engine_call start = {"start", &version, call->message, NULL, NULL, call->message_bytes, 0, 0, 0};
    if (found(&start) != GN_OK)
        return GN_ERROR_ENGINE;
    generation++;
    loaded_level = level;
    entry = found;
    return GN_OK;
}

gn_status engine_run(engine_call *call) {
    platform_lock();
    gn_status status = entry ? GN_OK : load(call);
    engine_entry run = entry;
    call->generation = generation;
    platform_unlock();
    return status == GN_OK ? run(call) : status;
}
