#include "platform.h"

#include <stdio.h>
#include <wchar.h>
#include <windows.h>

enum { HAS_AVX2 = 40, HAS_AVX512 = 41, PATH_LENGTH = 4096 };

static SRWLOCK mutex = SRWLOCK_INIT;

void platform_lock(void) { AcquireSRWLockExclusive(&mutex); }

void platform_unlock(void) { ReleaseSRWLockExclusive(&mutex); }

int platform_simd_level(void) {
    return IsProcessorFeaturePresent(HAS_AVX512) ? 2 : IsProcessorFeaturePresent(HAS_AVX2) ? 1 : 0;
}

int platform_has_room_for_engine(void) { return 1; }

platform_function platform_load(const char *level, int earlier_copies, char *message, int message_bytes) {
    wchar_t path[PATH_LENGTH + 64];
    HMODULE self = NULL, library = NULL;
    (void)earlier_copies;
    if (GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, (LPCWSTR)&mutex,
                           &self) &&
        GetModuleFileNameW(self, path, PATH_LENGTH) && wcsrchr(path, L'\\')) {
        swprintf(wcsrchr(path, L'\\'), 64, L"\\grappanoise_engine_%hs.dll", level);
        library = LoadLibraryW(path);
    }
    platform_function function = library ? (platform_function)GetProcAddress(library, "gn_engine_call") : NULL;
    if (!function)
        snprintf(message, (size_t)message_bytes,
                 "The engine grappanoise_engine_%s.dll could not be loaded (error %lu).", level, GetLastError());
    return function;
}
