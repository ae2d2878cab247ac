#include "walk/pansn.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/names.h"
#include "base/temporary.h"
#include "fastx/cutter.h"
#include "fastx/name.h"

#define PIECE_SIZE ((size_t)1 << 20)

/* Records of one sample that lie together. */
typedef struct {
    uint64_t sample, start, size;
} run;

struct hc_pansn {
    hc_tap content;
    hc_names names;
    HC_ARRAY(run) runs; /* by sample, once the file has been read */
    size_t next;        /* the run in hand, and the end of its sample's */
    size_t end;
    uint64_t done; /* of that run */

    int fd; /* has the file's text, unless the stream does */
    hc_stream *stream;
    uint64_t streamed;
};

static hc_status start_copy(hc_pansn *p, hc_error *error) {
    hc_path path;
    const char *folder = hc_temporary_folder();
    int code = hc_temporary_create(folder, &path, &p->fd);
    if (code) return hc_fail_system(error, code, "cannot make a file in %s, which TMPDIR can change", folder);
    (void)unlink(path.text);
    return HC_OK;
}

static hc_status add_to_copy(const hc_pansn *p, hc_bytes text, hc_error *error) {
    int code = hc_write_all(p->fd, text);
    return code ? hc_fail_system(error, code, "cannot copy it to %s, which TMPDIR can change", hc_temporary_folder())
                : HC_OK;
}

/* SAMPLE#CONTIG, as references are often named, has no haplotype. */
static hc_status sample_of(hc_pansn *p, hc_bytes header, size_t *sample, hc_error *error) {
    hc_bytes record = hc_header_name(header), name = record;
    const uint8_t *first = record.size ? memchr(record.data, '#', record.size) : NULL;
    if (!first || first == record.data)
        return hc_fail(error, HC_ERR_INPUT,
                       "the record '%.*s' is not named SAMPLE#HAPLOTYPE#CONTIG; rename it, or leave out --name-by",
                       (int)hc_min(record.size, HC_NAME_MAX), record.size ? (const char *)record.data : "");
    const uint8_t *second = memchr(first + 1, '#', record.size - (size_t)(first + 1 - record.data));
    name.size = (size_t)((second ? second : first) - record.data);
    HC_TRY(hc_name_check(name, error));
    if (hc_names_find(&p->names, name, sample)) return HC_OK;
    *sample = p->names.starts.count;
    (void)hc_names_add(&p->names, name);
    return p->names.failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status scan_record(hc_pansn *p, hc_cutter *cutter, hc_buffer *text, hc_streams *streams, hc_error *error) {
    hc_cut cut;
    hc_bytes header;
    size_t sample;
    HC_TRY(hc_cutter_next(cutter, text, &cut, error));
    HC_TRY(hc_first_header(HC_CPU_PORTABLE, hc_buffer_bytes(text), cut.start, streams, &header, error));
    HC_TRY(sample_of(p, header, &sample, error));
    run before = p->runs.count ? p->runs.at[p->runs.count - 1] : (run){UINT64_MAX, 0, 0};
    if (!p->runs.count || before.sample != sample) HC_PUSH(&p->runs, (run){sample, before.start + before.size, 0});
    if (p->runs.failed) return hc_fail_memory(error);
    for (;;) {
        p->runs.at[p->runs.count - 1].size += text->size;
        if (p->fd >= 0) HC_TRY(add_to_copy(p, hc_buffer_bytes(text), error));
        if (cut.last) return HC_OK;
        HC_TRY(hc_cutter_next(cutter, text, &cut, error));
    }
}

static hc_status scan(hc_pansn *p, hc_stream *stream, hc_error *error) {
    hc_cutter cutter = {stream, PIECE_SIZE, PIECE_SIZE, .by_record = true};
    hc_buffer text = {0};
    hc_streams streams = {0};
    hc_status status;
    do status = scan_record(p, &cutter, &text, &streams, error);
    while (status == HC_OK && !hc_cutter_finished(&cutter));
    hc_cutter_free(&cutter);
    hc_buffer_free(&text);
    hc_streams_free(&streams);
    return status;
}

static hc_status copy_stream(hc_pansn *p, hc_error *error) {
    uint8_t *piece = malloc(PIECE_SIZE);
    hc_status status = piece ? start_copy(p, error) : hc_fail_memory(error);
    for (size_t size = PIECE_SIZE; status == HC_OK && size == PIECE_SIZE;) {
        status = hc_stream_read(p->stream, piece, PIECE_SIZE, &size, error);
        if (status == HC_OK) status = add_to_copy(p, (hc_bytes){piece, size}, error);
    }
    free(piece);
    return status;
}

static hc_status open_again(hc_pansn *p, const hc_input *input, bool plain, hc_workers *workers, hc_error *error) {
    if (plain && !input->read) {
        p->fd = open(input->path, O_RDONLY | O_CLOEXEC);
        return p->fd < 0 ? hc_fail_system(error, errno, "cannot open it") : HC_OK;
    }
    HC_TRY(hc_stream_open(&p->stream, input, workers, error));
    return p->runs.count > p->names.starts.count ? copy_stream(p, error) : HC_OK;
}

/* What the sample before has left unread is read over. */
static hc_status read_stream(hc_pansn *p, uint64_t at, uint8_t *data, size_t size, hc_error *error) {
    for (size_t wanted, got; p->streamed < at + size; p->streamed += got) {
        wanted = p->streamed < at ? hc_min(size, at - p->streamed) : size;
        HC_TRY(hc_stream_read(p->stream, data, wanted, &got, error));
        if (got < wanted) return hc_fail(error, HC_ERR_INPUT, "it changed while it was read; put it again");
    }
    return HC_OK;
}

static hc_status read_content(hc_tap *tap, uint8_t *data, size_t capacity, size_t *size, hc_error *error) {
    hc_pansn *p = (hc_pansn *)tap;
    *size = 0;
    if (p->next == p->end) return HC_OK;
    const run *r = &p->runs.at[p->next];
    uint64_t at = r->start + p->done;
    *size = hc_min(capacity, r->size - p->done);
    p->done += *size;
    if (p->done == r->size) {
        p->next++;
        p->done = 0;
    }
    if (p->fd < 0) return read_stream(p, at, data, *size, error);
    int code = hc_read_at(p->fd, data, *size, at);
    return code ? hc_fail_system(error, code, "cannot read it") : HC_OK;
}

static int by_sample(const void *left, const void *right) {
    const run *a = left, *b = right;
    return a->sample != b->sample ? (a->sample > b->sample) - (a->sample < b->sample)
                                  : (a->start > b->start) - (a->start < b->start);
}

hc_status hc_pansn_open(hc_pansn **pansn, const hc_input *input, hc_stream *stream, hc_workers *workers,
                        hc_error *error) {
    hc_pansn *p = *pansn = calloc(1, sizeof *p);
    if (!p) return hc_fail_memory(error);
    p->content.read = read_content;
    p->fd = -1;
    bool once = !hc_input_size(input), plain = hc_stream_compression(stream) == HC_COMPRESSION_NONE;
    hc_status status = once ? start_copy(p, error) : HC_OK;
    if (status == HC_OK) status = scan(p, stream, error);
    if (status == HC_OK && !once) status = open_again(p, input, plain, workers, error);
    if (status == HC_OK) {
        qsort(p->runs.at, p->runs.count, sizeof *p->runs.at, by_sample);
    } else {
        hc_pansn_close(p);
        *pansn = NULL;
    }
    return status;
}

void hc_pansn_next(hc_pansn *p, hc_pansn_sample *sample) {
    *sample = (hc_pansn_sample){.content = &p->content};
    p->next = p->end;
    p->done = 0;
    if (p->next == p->runs.count) return;
    uint64_t number = p->runs.at[p->next].sample;
    sample->name = hc_names_at(&p->names, number);
    while (p->end < p->runs.count && p->runs.at[p->end].sample == number) sample->size += p->runs.at[p->end++].size;
}

void hc_pansn_close(hc_pansn *p) {
    if (!p) return;
    if (p->fd >= 0) close(p->fd);
    hc_stream_close(p->stream);
    hc_names_free(&p->names);
    HC_ARRAY_FREE(&p->runs);
    free(p);
}
