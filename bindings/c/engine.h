/* Between the public functions and the engine build that serves them. */
#ifndef GRAPPANOISE_ENGINE_H
#define GRAPPANOISE_ENGINE_H

#include "grappanoise.h"

/* Mirrored by CallStruct in src/GrappaNoise.Native. */
typedef struct engine_call {
    const char *function;
    const int64_t *slots;
    char *message;
    int32_t (*keep_going)(const gn_progress *progress);
    void *context;
    int32_t message_bytes;
    int32_t index_base;
    int32_t threads;
    int32_t generation;
} engine_call;

/* Loads the engine if this process has none yet, and makes the call. */
gn_status engine_run(engine_call *call);

const char *engine_level(void);

#endif
