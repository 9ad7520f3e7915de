/* Makes one call on behalf of a process on another CPU: relay NAME < arrays > arrays.
 * Each array travels as its gn_array and then its bytes. Without a name, prints the engine build. */
#include <grappanoise.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ARRAYS = 4096 };

static void check(gn_status status) {
    if (status != GN_OK) {
        fprintf(stderr, "%s\n", gn_last_error());
        exit(EXIT_FAILURE);
    }
}

static int receive(gn_array *array) {
    if (fread(array, sizeof *array, 1, stdin) != 1)
        return 0;
    array->data = malloc((size_t)array->bytes + 1);
    return fread(array->data, 1, (size_t)array->bytes, stdin) == (size_t)array->bytes;
}

static void send(const gn_array *array) {
    fwrite(array, sizeof *array, 1, stdout);
    fwrite(array->data, 1, (size_t)array->bytes, stdout);
}

int main(int count, char **words) {
    static gn_array arrays[MOST_ARRAYS];
    static const gn_array *pointers[MOST_ARRAYS];
    int32_t given = 0, size = 0;
    gn_bundle results;

    if (count < 2)
        return puts(gn_simd_level()) < 0;
    for (; given < MOST_ARRAYS && receive(&arrays[given]); given++)
        pointers[given] = &arrays[given];
    if (strcmp(words[1], "gn_combine") == 0) {
        check(gn_combine(pointers[0], given == 3 ? pointers[1] : NULL, pointers[given - 1]));
        send(pointers[given - 1]);
        return 0;
    }
    check(gn_toolbox_call(words[1], given, pointers, &results));
    check(gn_bundle_size(results, &size));
    for (int32_t index = 0; index < size; index++) {
        gn_array result = {.struct_size = sizeof result};
        check(gn_bundle_get(results, index, &result));
        send(&result);
    }
    return 0;
}
