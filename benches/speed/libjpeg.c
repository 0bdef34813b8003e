/* The peer: the system's libjpeg-turbo as a whole process.
 *
 *   libjpeg-peer read PATH...        reads the coefficients of every file
 *   libjpeg-peer recode PATH...      decodes every file, and encodes it again in memory
 *   libjpeg-peer transcode PATH...   does in memory what jpegtran -optimize -progressive does
 */
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>

static void fail(const char *path) {
    perror(path);
    exit(1);
}

static unsigned char *read_file(const char *path, size_t *length) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END)) fail(path);
    *length = ftell(file);
    unsigned char *bytes = malloc(*length);
    rewind(file);
    if (!bytes || fread(bytes, 1, *length, file) != *length) fail(path);
    fclose(file);
    return bytes;
}

/* The cheapest second save: row by row, at quality 75, with the standard Huffman tables. */
static void recode(struct jpeg_decompress_struct *reader) {
    struct jpeg_compress_struct writer = {.err = reader->err};
    unsigned char *file = NULL;
    unsigned long length = 0;
    jpeg_start_decompress(reader);
    jpeg_create_compress(&writer);
    jpeg_mem_dest(&writer, &file, &length);
    writer.image_width = reader->output_width;
    writer.image_height = reader->output_height;
    writer.input_components = reader->output_components;
    writer.in_color_space = reader->out_color_space;
    jpeg_set_defaults(&writer);
    writer.comp_info[0].h_samp_factor = reader->comp_info[0].h_samp_factor;
    writer.comp_info[0].v_samp_factor = reader->comp_info[0].v_samp_factor;
    jpeg_start_compress(&writer, TRUE);
    JSAMPARRAY rows = reader->mem->alloc_sarray(
        (j_common_ptr)reader, JPOOL_IMAGE, reader->output_width * reader->output_components, 16);
    while (reader->output_scanline < reader->output_height)
        jpeg_write_scanlines(&writer, rows, jpeg_read_scanlines(reader, rows, 16));
    jpeg_finish_compress(&writer);
    jpeg_destroy_compress(&writer);
    free(file);
}

static void transcode(struct jpeg_decompress_struct *reader) {
    struct jpeg_compress_struct writer = {.err = reader->err};
    unsigned char *file = NULL;
    unsigned long length = 0;
    jvirt_barray_ptr *coefficients = jpeg_read_coefficients(reader);
    jpeg_create_compress(&writer);
    jpeg_mem_dest(&writer, &file, &length);
    jpeg_copy_critical_parameters(reader, &writer);
    writer.optimize_coding = TRUE;
    jpeg_simple_progression(&writer);
    jpeg_write_coefficients(&writer, coefficients);
    jpeg_finish_compress(&writer);
    jpeg_destroy_compress(&writer);
    free(file);
}

static void visit(const char *path, const char *work) {
    size_t length;
    unsigned char *bytes = read_file(path, &length);
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct reader = {.err = jpeg_std_error(&errors)};
    jpeg_create_decompress(&reader);
    jpeg_mem_src(&reader, bytes, length);
    jpeg_read_header(&reader, TRUE);
    if (!strcmp(work, "recode"))
        recode(&reader);
    else if (!strcmp(work, "transcode"))
        transcode(&reader);
    else
        jpeg_read_coefficients(&reader);
    jpeg_destroy_decompress(&reader);
    free(bytes);
}

int main(int count, char **arguments) {
    for (int index = 2; index < count; index++) {
        DIR *listing = opendir(arguments[index]);
        if (!listing) {
            visit(arguments[index], arguments[1]);
            continue;
        }
        for (struct dirent *entry; (entry = readdir(listing));) {
            char path[8192];
            snprintf(path, sizeof path, "%s/%s", arguments[index], entry->d_name);
            if (entry->d_name[0] != '.') visit(path, arguments[1]);
        }
        closedir(listing);
    }
    return 0;
}
