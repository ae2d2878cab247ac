/* libarchive takes a tar that is cut between two entries for a whole one, and skips a zip's damaged entry without a
 * word. So the ends of both are checked here. */
#include "walk/package.h"

#include <inttypes.h>
#include <locale.h>

#include "fastx/magic.h"
#include "walk/libarchive.h"

#define READ_SIZE ((size_t)256 << 10)
#define TAR_BLOCK 512
/* A zip ends with this record, and then a comment. */
#define ZIP_END "PK\5\6"
#define ZIP_END_SIZE 22
#define ZIP_COUNT_OFFSET 10
#define ZIP_TAIL (ZIP_END_SIZE + (size_t)UINT16_MAX)
#define ADVICE "fetch or copy it again"

struct hc_package_reader {
    hc_tap content;
    hc_libarchive calls;
    struct archive *archive;
    locale_t utf8; /* libarchive spells paths for the thread's locale, and drops those that it cannot */
    hc_package kind;
    uint64_t entries;

    hc_stream *stream;
    hc_buffer read; /* for a zip, it starts with the end of what was read before */
    bool drained;
    hc_error cut;    /* the stream's failure, which waits until all before it has been used */
    hc_error damage; /* the first that was found between entries */
};

static const char *kind_of(const hc_package_reader *r) { return r->kind == HC_PACKAGE_TAR ? "tar" : "zip"; }

static hc_bytes read_on(hc_package_reader *r) {
    size_t kept = r->kind == HC_PACKAGE_ZIP ? hc_min(r->read.size, ZIP_TAIL) : 0, size = 0;
    memmove(r->read.data, r->read.data + r->read.size - kept, kept);
    if (!r->drained && hc_stream_read(r->stream, r->read.data + kept, READ_SIZE, &size, &r->cut) != HC_OK)
        r->drained = true;
    r->drained |= size < READ_SIZE;
    r->read.size = kept + size;
    return (hc_bytes){r->read.data + kept, size};
}

static la_ssize_t give(struct archive *archive, void *user, const void **data) {
    (void)archive;
    hc_bytes bytes = read_on(user);
    *data = bytes.data;
    return (la_ssize_t)bytes.size;
}

static hc_status fail_damaged(const hc_package_reader *r, hc_error *error) {
    const char *why = r->calls.error_string(r->archive);
    int size = why ? (int)strcspn(why, "\n") : 0;
    if (why && strcasestr(why, "allocate")) return hc_fail_memory(error);
    if (why && (strcasestr(why, "passphrase") || strcasestr(why, "encrypt") || strcasestr(why, "unsupported")))
        return hc_fail(error, HC_ERR_INPUT, "it cannot be read (%.*s); unpack the archive first", size, why);
    if (!why || strcasestr(why, "truncated"))
        return hc_fail(error, HC_ERR_INPUT, "the %s archive is truncated; " ADVICE, kind_of(r));
    return hc_fail(error, HC_ERR_INPUT, "the %s archive is damaged (%.*s); " ADVICE, kind_of(r), size, why);
}

static hc_status read_content(hc_tap *tap, uint8_t *data, size_t capacity, size_t *size, hc_error *error) {
    hc_package_reader *r = (hc_package_reader *)tap;
    la_ssize_t got = r->calls.read_data(r->archive, data, capacity);
    *size = got < 0 ? 0 : (size_t)got;
    return got < 0 ? fail_damaged(r, error) : HC_OK;
}

static bool start(hc_package_reader *r) {
    const hc_libarchive *calls = &r->calls;
    if (!hc_buffer_reserve(&r->read, ZIP_TAIL + READ_SIZE) || !(r->archive = calls->read_new())) return false;
    if (r->kind == HC_PACKAGE_ZIP) return calls->read_support_format_zip_streamable(r->archive) == ARCHIVE_OK;
    return calls->read_support_format_tar(r->archive) == ARCHIVE_OK &&
           calls->read_set_format_option(r->archive, "tar", "read_concatenated_archives", "1") == ARCHIVE_OK;
}

hc_status hc_package_open(hc_package_reader **reader, hc_stream *stream, hc_package kind, hc_error *error) {
    hc_package_reader *r = *reader = calloc(1, sizeof *r);
    if (!r) return hc_fail_memory(error);
    r->content.read = read_content;
    r->stream = stream;
    r->kind = kind;
    r->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    hc_status status = hc_libarchive_load(&r->calls, error);
    if (status == HC_OK && !start(r)) status = hc_fail_memory(error);
    if (status == HC_OK && r->calls.read_open(r->archive, r, NULL, give, NULL) != ARCHIVE_OK)
        status = r->cut.status != HC_OK ? hc_fail_with(error, &r->cut) : fail_damaged(r, error);
    if (status == HC_OK) return HC_OK;
    hc_package_close(r);
    *reader = NULL;
    return status;
}

static void describe(hc_package_reader *r, struct archive_entry *found, hc_package_entry *entry) {
    mode_t type = r->calls.entry_filetype(found);
    int64_t size = r->calls.entry_size(found);
    *entry = (hc_package_entry){HC_ENTRY_OTHER, r->calls.entry_pathname(found), r->calls.entry_hardlink(found),
                                size > 0 ? (uint64_t)size : 0, &r->content};
    if (type == AE_IFREG) entry->kind = HC_ENTRY_FILE;
    if (type == AE_IFDIR) entry->kind = HC_ENTRY_FOLDER;
    if (type == AE_IFLNK) entry->kind = HC_ENTRY_LINK;
    if (entry->target && !entry->size) entry->kind = HC_ENTRY_HARD_LINK;
}

hc_status hc_package_next(hc_package_reader *r, hc_package_entry *entry, hc_error *error) {
    locale_t before = r->utf8 ? uselocale(r->utf8) : (locale_t)0;
    *entry = (hc_package_entry){HC_ENTRY_END, .path = NULL};
    for (int result = ARCHIVE_RETRY; !entry->path && result != ARCHIVE_EOF && result != ARCHIVE_FATAL;) {
        struct archive_entry *found;
        result = r->calls.read_next_header(r->archive, &found);
        bool has_entry = result == ARCHIVE_OK || result == ARCHIVE_WARN;
        r->entries += has_entry;
        if (has_entry) describe(r, found, entry);
        if (!entry->path && result != ARCHIVE_EOF && r->damage.status == HC_OK) (void)fail_damaged(r, &r->damage);
    }
    if (before) (void)uselocale(before);
    if (!entry->path) entry->kind = HC_ENTRY_END;
    return r->damage.status == HC_ERR_MEMORY ? hc_fail_with(error, &r->damage) : HC_OK;
}

static hc_status check_zip_end(const hc_package_reader *r, hc_error *error) {
    hc_bytes tail = hc_buffer_bytes(&r->read);
    for (size_t at = tail.size - hc_min(tail.size, ZIP_END_SIZE - 1); at--;) {
        if (!HC_HAS_AT(tail, at, ZIP_END)) continue;
        unsigned count = tail.data[at + ZIP_COUNT_OFFSET] | (unsigned)tail.data[at + ZIP_COUNT_OFFSET + 1] << 8;
        /* Past 16 bits, the count is all ones, or is cut. */
        if (count == UINT16_MAX || count == (r->entries & UINT16_MAX)) return HC_OK;
        return hc_fail(error, HC_ERR_INPUT,
                       "the zip archive is damaged: it lists %u entries and has %" PRIu64 "; " ADVICE, count,
                       r->entries);
    }
    return hc_fail(error, HC_ERR_INPUT, "the zip archive is truncated; " ADVICE);
}

hc_status hc_package_finish(hc_package_reader *r, hc_error *error) {
    int64_t after_entries = r->calls.filter_bytes(r->archive, 0) - r->calls.read_header_position(r->archive);
    while (!r->drained) (void)read_on(r);
    if (r->cut.status != HC_OK) return hc_fail_with(error, &r->cut);
    if (r->damage.status != HC_OK) return hc_fail_with(error, &r->damage);
    if (r->kind == HC_PACKAGE_ZIP) return check_zip_end(r, error);
    return after_entries >= TAR_BLOCK ? HC_OK : hc_fail(error, HC_ERR_INPUT, "the tar archive is truncated; " ADVICE);
}

void hc_package_close(hc_package_reader *r) {
    if (!r) return;
    if (r->archive) (void)r->calls.read_free(r->archive);
    if (r->utf8) freelocale(r->utf8);
    hc_buffer_free(&r->read);
    free(r);
}
