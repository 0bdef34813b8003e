/* The peer: the system's libjpeg-turbo. Reads a folder's name from each line of standard input, and
 * answers with the seconds that jpeg_read_coefficients takes for the files in it, from memory. */
#include <dirent.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <jpeglib.h>

static jmp_buf on_error;

static void stop(j_common_ptr reader) { (void)reader, longjmp(on_error, 1); }
static void stay_silent(j_common_ptr reader, int level) { (void)reader, (void)level; }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

static double time_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END)) exit(1);
    size_t length = ftell(file);
    unsigned char *bytes = malloc(length);
    rewind(file);
    if (fread(bytes, 1, length, file) != length) exit(1);
    fclose(file);

    struct jpeg_decompress_struct reader;
    struct jpeg_error_mgr errors;
    reader.err = jpeg_std_error(&errors);
    errors.error_exit = stop;
    errors.emit_message = stay_silent;
    double start = now();
    jpeg_create_decompress(&reader);
    if (!setjmp(on_error)) {
        jpeg_mem_src(&reader, bytes, length);
        jpeg_read_header(&reader, TRUE);
        jpeg_read_coefficients(&reader);
    }
    jpeg_destroy_decompress(&reader);
    double seconds = now() - start;
    free(bytes);
    return seconds;
}

int main(void) {
    char folder[4096], path[8192];
    while (fgets(folder, sizeof folder, stdin)) {
        folder[strcspn(folder, "\n")] = 0;
        DIR *listing = opendir(folder);
        if (!listing) return 1;
        double seconds = 0;
        for (struct dirent *entry; (entry = readdir(listing));) {
            snprintf(path, sizeof path, "%s/%s", folder, entry->d_name);
            if (entry->d_name[0] != '.') seconds += time_file(path);
        }
        closedir(listing);
        printf("%.9f\n", seconds);
        fflush(stdout);
    }
    return 0;
}
