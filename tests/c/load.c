/* load LIST OUTPUT [cancel]: LIST is a file with the UTF-8 path of a scan, and on a second line any of a noise file.
 * Writes each array of the scan to OUTPUT: a line with its name, type and shape, and then its bytes. */
#include <grappanoise.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(gn_status status) {
    if (status != GN_OK) {
        fprintf(stderr, "%d %s\n", status, gn_last_error());
        exit(EXIT_FAILURE);
    }
}

static const char *next_line(FILE *file, char *line, int size) {
    if (!fgets(line, size, file))
        return NULL;
    line[strcspn(line, "\r\n")] = 0;
    return line;
}

static int32_t stop_once_begun(const gn_progress *progress) { return !(progress->fraction > 0); }

static void write_member(FILE *output, gn_bundle scan, int32_t index) {
    const char *name;
    gn_array array = {.struct_size = sizeof array};
    check(gn_bundle_name(scan, index, &name));
    check(gn_bundle_get(scan, index, &array));
    fprintf(output, "%s %d", name, array.type);
    for (int32_t axis = 0; axis < array.rank; axis++)
        fprintf(output, " %d", (int)array.shape[axis]);
    fputc('\n', output);
    fwrite(array.data, 1, (size_t)array.bytes, output);
}

int main(int count, char **arguments) {
    char scan_line[4096], noise_line[4096];
    FILE *list = fopen(arguments[1], "rb"), *output = fopen(arguments[2], "wb");
    const char *path = next_line(list, scan_line, sizeof scan_line);
    const char *noise_path = next_line(list, noise_line, sizeof noise_line);
    gn_host host = {sizeof host, 0, count > 3 ? stop_once_begun : NULL, NULL};
    gn_bundle scan;
    int32_t members;
    check(gn_set_host(&host));
    check(gn_load(path, NULL, noise_path, &scan));
    check(gn_bundle_size(scan, &members));
    for (int32_t index = 0; index < members; index++)
        write_member(output, scan, index);
    check(gn_bundle_destroy(scan));
    return fclose(output) | fclose(list);
}
