/* libhecate: a lossless archive for collections of genomes.
 *
 * The library never prints, never exits and keeps no global state. A function that can fail returns a status and,
 * unless that is HC_OK, fills in the hc_error it was given, which must not be NULL. In every options struct, zero
 * means the default. Callbacks run on the thread that made the call. On x86-64 it calls rans_set_cpu() of htscodecs
 * once, to turn off a faulty SSE4 decoder for the whole process; do not turn that on again.
 *
 * Every `reserved` member of a struct that you fill in MUST BE ZERO: start from `= {0}`, a designated initializer or
 * memset(). That is how options grow. A new one takes a whole reserved word, or a bit of `flags`, and zero keeps the
 * old meaning. No struct that you allocate changes its size or moves a member, and padding is never read, since an
 * initializer need not clear it. Later releases may also add members to the end of a struct that the library hands
 * out singly, and values to an enum. */
#ifndef HECATE_H
#define HECATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define HC_API __attribute__((visibility("default")))
#define HC_MUST_CHECK __attribute__((warn_unused_result))
#else
#define HC_API
#define HC_MUST_CHECK
#endif

/* The library's version, such as "1.2.0". */
HC_API const char *hc_version(void);

/* ---- Errors ---- */

typedef enum {
    HC_OK = 0,
    HC_ERR_ARGUMENT,    /* the call itself is wrong: a malformed name or region, a write to a read-only handle */
    HC_ERR_NOT_FOUND,   /* no such store, file, sample or record */
    HC_ERR_EXISTS,      /* the name is taken by other content */
    HC_ERR_IN_USE,      /* samples still need this reference */
    HC_ERR_INPUT,       /* the input is not FASTA or FASTQ, or its compression is cut or corrupt */
    HC_ERR_DAMAGED,     /* stored bytes fail their checksum or make no sense */
    HC_ERR_UNSUPPORTED, /* a format version or codec that this release does not know */
    HC_ERR_LIMIT,       /* past one of the documented limits */
    HC_ERR_IO,          /* the system refused; see system_error */
    HC_ERR_MEMORY,
    HC_ERR_CANCELLED, /* the progress callback asked to stop */
    HC_ERR_INTERNAL   /* what was just encoded did not decode to its input; nothing was stored */
} hc_status;

#define HC_MESSAGE_SIZE 2048

typedef struct {
    hc_status status;
    int system_error; /* the errno behind it, or 0 */
    /* One line: what failed, why, and what to do. It quotes paths and names as they are, so escape it for a
     * terminal. */
    char message[HC_MESSAGE_SIZE];
} hc_error;

/* ---- Bytes in and out ---- */

/* Reads up to `capacity` bytes and sets *size, to 0 at the end of the input. Returns 0 or an errno value. */
typedef int (*hc_read_fn)(void *user, void *data, size_t capacity, size_t *size);

/* Takes all `size` bytes. Returns 0, or an errno value, which ends the operation with HC_ERR_IO. */
typedef int (*hc_write_fn)(void *user, const void *data, size_t size);

/* BGZF is gzip too. */
typedef enum {
    HC_COMPRESSION_NONE = 0,
    HC_COMPRESSION_GZIP,
    HC_COMPRESSION_ZSTD,
    HC_COMPRESSION_XZ,
    HC_COMPRESSION_BZIP2
} hc_compression;

typedef enum {
    HC_INPUT_NAMELESS = 1 /* `path` is no file's own name, as with a pipe, so nothing is named after it */
} hc_input_flag;

/* A FASTA or FASTQ file, plain or in gzip, BGZF, zstd, xz or bzip2. A callback is read once, front to back. hc_put()
 * also takes a folder, or a tar or zip archive, for the files of that kind inside. */
typedef struct {
    const char *path; /* opened unless `read` is set; then it only labels and names, and may be NULL */
    hc_read_fn read;
    void *user;
    const char *name; /* what to store it as; NULL for the file's name less its compression and FASTA suffixes */
    uint64_t flags;   /* hc_input_flag values, joined with |; all other bits must be zero */
    uint64_t reserved[3];
} hc_input;

typedef struct {
    hc_write_fn write;
    void *user;
} hc_output;

/* ---- Opening a store ---- */

/* Names are 1 to HC_NAME_MAX bytes without control characters. References and samples share one namespace. */
#define HC_NAME_MAX 500
/* The longest path inside a folder or an archive. */
#define HC_FILE_MAX 1000

typedef struct hc_store hc_store;

typedef enum {
    HC_OPEN_READ = 0, /* any number of readers may work beside one writer */
    HC_OPEN_WRITE,    /* waits until no other writer has the store open */
    HC_OPEN_CREATE    /* as HC_OPEN_WRITE; a store that is not there comes into being with the first thing stored */
} hc_open_mode;

typedef struct {
    const char *task; /* "storing", "indexing", "reading", ... */
    const char *name; /* what it is working on; may be empty */
    uint64_t done;    /* bytes of the task so far */
    uint64_t total;   /* 0 if unknown */
} hc_progress;

typedef enum { HC_NOTE_INFO = 0, HC_NOTE_WARNING } hc_note_kind;

typedef struct {
    hc_open_mode mode;
    unsigned threads; /* 0: the cores this process may use, within its cgroup's CPU quota */
    /* Called often during long work. Returning false stops it with HC_ERR_CANCELLED. */
    bool (*on_progress)(void *user, const hc_progress *progress);
    /* Things a person would want to hear of: waiting for a lock, rebuilding the cache, an unrelated sample. */
    void (*on_note)(void *user, hc_note_kind kind, const char *message);
    void *user;
    /* For a .hec file that names its reference and does not hold it: the store in which to look, when it is needed.
     * From then on the file's handle is one of that store's readers. */
    const char *reference_store;
    uint64_t reserved[4];
} hc_store_options;

/* Opens the store in the folder `path`, or with `path` NULL an empty one for hc_compress(). `options` may be NULL.
 *
 * Any number of threads may use one handle, and its samples. Calls that read run side by side; one that changes the
 * store waits for those, and they for it, so a callback must not call into the handle. HECATE_CPU=scalar in the
 * environment selects the portable code, which gives the same bytes.
 *
 * A process may have several handles on one store, and they wait for each other as those of two processes do: a second
 * writer for the first to be closed, and hc_compact() for every reader. A forked child must not use or close a handle.
 *
 * A writer's lock holds across machines, and its handle keeps a thread that shows others that it lives. If a holder
 * has gone silent and cannot be proved dead, this fails with HC_ERR_IO and a system_error of EBUSY, and the message
 * says what to delete. A store on SMB can only be read. */
HC_API HC_MUST_CHECK hc_status hc_store_open(hc_store **store, const char *path, const hc_store_options *options,
                                             hc_error *error);

/* Opens a .hec file as a store that can only be read. */
HC_API HC_MUST_CHECK hc_status hc_store_open_file(hc_store **store, const char *path, const hc_store_options *options,
                                                  hc_error *error);

/* Releases the store's locks, even if a forked child lives on. Close its hc_sample handles first. NULL is allowed. */
HC_API void hc_store_close(hc_store *store);

/* How many threads the handle works on: those of its options, or what 0 came to. */
HC_API unsigned hc_store_threads(const hc_store *store);

/* ---- Storing ---- */

typedef enum { HC_LEVEL_DEFAULT = 0, HC_LEVEL_FAST, HC_LEVEL_HIGH, HC_LEVEL_MAX } hc_level;

typedef enum {
    HC_PUT_ALLOW_EMPTY = 1 /* with `replace`: an input without residues may take the place of a sample */
} hc_put_flag;

/* For an input that has no `name`. HEADER and PANSN need `split_records`; FOLDER and PATH cannot go with it. */
typedef enum {
    HC_NAME_BY_DEFAULT = 0, /* the file's name, or the first word of the record's header */
    HC_NAME_BY_FOLDER,      /* the folder that the file lies in */
    HC_NAME_BY_PATH,        /* its path inside the folder or archive, or else as given, less its suffixes */
    HC_NAME_BY_HEADER,      /* the whole header */
    HC_NAME_BY_PANSN        /* "sample#haplotype"; all of a file's records that have the same are one sample */
} hc_naming;

typedef struct {
    hc_level level;
    const char *reference;     /* NULL: the only reference, or the one that each input matches best */
    bool no_reference;         /* store it on its own */
    bool split_records;        /* each record becomes a sample, named by its first word */
    bool replace;              /* other content that had the name before the call is replaced */
    bool skip_verify;          /* do not decode and compare before committing */
    const char *const *codecs; /* each "STREAM=CODEC", in place of the level's choice */
    size_t codec_count;
    uint64_t flags;   /* hc_put_flag values, joined with |; all other bits must be zero */
    uint64_t name_by; /* an hc_naming */
    uint64_t parity;  /* for hc_compress(), as in hc_export_options */
    uint64_t reserved[1];
} hc_put_options;

/* What became of one sample. Its strings last until the callback returns. */
typedef struct {
    size_t input;          /* index into the inputs */
    const char *name;      /* may be NULL if it failed before it had one */
    const hc_error *error; /* NULL if it is safely on disk; otherwise the fields below mean nothing */
    const char *reference; /* NULL for a reference, or a sample stored without one */
    bool reference_chosen; /* picked from several */
    bool unchanged;        /* the same content was there already; `matched_bases` is then 0 */
    uint64_t size;         /* of the uncompressed file */
    uint64_t stored_size;
    uint64_t bases;         /* 0 if nothing had to be encoded, as when an import copies a sample */
    uint64_t matched_bases; /* found in the reference or in earlier samples */
    bool repeated; /* with `unchanged`: an earlier input or record of this call had the same name and content */
    bool mended;   /* the store's copy was damaged, and hc_import() or hc_repair() has made it sound */
    bool more;     /* another result follows at once, or the call fails; so output need not be flushed yet */
} hc_put_result;

typedef void (*hc_result_fn)(void *user, const hc_put_result *result);

/* Stores a reference and builds its index. Of the options, which may be NULL, `level`, `codecs` and `skip_verify`
 * apply. `on_result`, which may be NULL, hears of a success only. */
HC_API HC_MUST_CHECK hc_status hc_add_ref(hc_store *store, const hc_input *input, const hc_put_options *options,
                                          hc_result_fn on_result, void *user, hc_error *error);

/* Stores samples in order. Each is stored whole or not at all, and is reported to `on_result` in order, once it is
 * on disk or has failed. With that callback, a sample's failure goes there, the rest carry on, and the call fails
 * only for what stops them all: an unknown reference, a full disk, cancellation. Without it, the first failure ends
 * the call. Of two samples of one call that have one name and differ, the second fails with HC_ERR_EXISTS, even with
 * `replace`. A folder is gone through in the order of its names' bytes, and an archive in its own. `on_note` hears how
 * many files of other kinds were passed over. */
HC_API HC_MUST_CHECK hc_status hc_put(hc_store *store, const hc_input *inputs, size_t count,
                                      const hc_put_options *options, hc_result_fn on_result, void *user,
                                      hc_error *error);

/* Writes one file as a .hec file. Of the options, which may be NULL, `level`, `codecs`, `skip_verify`, `reference` and
 * `parity` apply. A reference is only read, and the file names it by its content. `on_result`, which may be NULL, hears
 * of a success only. */
HC_API HC_MUST_CHECK hc_status hc_compress(hc_store *store, const hc_input *input, const hc_put_options *options,
                                           const hc_output *output, hc_result_fn on_result, void *user,
                                           hc_error *error);

#define HC_SKETCH_HASHES 1024

/* What a file is, and whom it is like. */
typedef struct {
    char name[HC_NAME_MAX + 1]; /* these three as hc_list() would give them, were it stored */
    uint64_t size;
    uint64_t checksum;
    /* The lowest hashes of a sampling of its DNA, ascending, whatever the strand and case. The more of them two genomes
     * share, the nearer they are. Another release may pick others. */
    uint32_t hashes[HC_SKETCH_HASHES];
    size_t hash_count;
    uint64_t reserved[4];
} hc_input_sketch;

/* Reads a file as hc_put() would, and stores nothing. Any handle will do, since it only lends its threads. */
HC_API HC_MUST_CHECK hc_status hc_sketch_input(hc_store *store, const hc_input *input, hc_input_sketch *sketch,
                                               hc_error *error);

/* ---- Reading ---- */

/* Writes the original bytes of a sample or reference. Every block is checked before it is written, so after a
 * failure the output holds a correct prefix. */
HC_API HC_MUST_CHECK hc_status hc_get(hc_store *store, const char *name, const hc_output *output, hc_error *error);

/* Decodes a sample or reference from its stored bytes and checks every checksum. A sample also fails if
 * something it leans on is damaged, even while the cache can still stand in for that. */
HC_API HC_MUST_CHECK hc_status hc_verify(hc_store *store, const char *name, hc_error *error);

/* Hears that the item names[index] is finished: `failure` is NULL, or says why it could not be. Returning false stops
 * the call with HC_ERR_CANCELLED. */
typedef bool (*hc_done_fn)(void *user, size_t index, const hc_error *failure);

/* As hc_get() and hc_verify() for each name in turn, but small items are decoded side by side. All bytes of an item are
 * written before `on_done` hears of it, and none of the next. An item's failure goes there, and the rest carry on.
 * hc_verify_many() also fails, at the end, if the index of a .hec file is damaged. */
HC_API HC_MUST_CHECK hc_status hc_get_many(hc_store *store, const char *const *names, size_t count,
                                           const hc_output *output, hc_done_fn on_done, void *user, hc_error *error);
HC_API HC_MUST_CHECK hc_status hc_verify_many(hc_store *store, const char *const *names, size_t count,
                                              hc_done_fn on_done, void *user, hc_error *error);

/* A sample or reference, opened for its records and regions. */
typedef struct hc_sample hc_sample;

typedef struct {
    const char *name; /* the header's first word; lasts as long as the handle */
    uint64_t length;  /* residues: everything on its sequence lines but white space */
} hc_record;

typedef struct {
    uint64_t record; /* index in file order */
    uint64_t start;  /* from 0 */
    uint64_t end;    /* exclusive */
    bool clipped;    /* what was asked for ran past the end of the record */
} hc_region;

HC_API HC_MUST_CHECK hc_status hc_sample_open(hc_sample **sample, hc_store *store, const char *name, hc_error *error);
/* NULL is allowed. */
HC_API void hc_sample_close(hc_sample *sample);
HC_API uint64_t hc_sample_record_count(const hc_sample *sample);
/* Past the last record, it gives an empty name and a length of 0. */
HC_API hc_record hc_sample_record(const hc_sample *sample, uint64_t index);

/* Resolves "name", "name:from", "name:from-to" or "{name}:from-to" as samtools does: positions count from 1, both
 * ends are included, commas are ignored, and of records with one name the first wins. */
HC_API HC_MUST_CHECK hc_status hc_sample_locate(const hc_sample *sample, const char *text, hc_region *region,
                                                hc_error *error);

/* Copies the region's end - start residues, in their own case and with no terminator, to `residues`. What was dear
 * to decode is kept, up to a few hundred million residues, so scattered regions of a larger genome are best fetched in
 * order.
 * Threads take turns on one sample; for more speed, give each its own. */
HC_API HC_MUST_CHECK hc_status hc_sample_fetch(hc_sample *sample, const hc_region *region, char *residues,
                                               hc_error *error);

/* Likewise the region's quality scores. It fails with HC_ERR_NOT_FOUND for a record that has none. */
HC_API HC_MUST_CHECK hc_status hc_sample_fetch_qualities(hc_sample *sample, const hc_region *region, char *scores,
                                                         hc_error *error);

/* Finds the first record that has exactly this name. */
HC_API bool hc_sample_find(const hc_sample *sample, const char *name, uint64_t *record);

/* Reverses residues in place and complements them, IUPAC codes included. Case is kept. */
HC_API void hc_reverse_complement(char *residues, size_t count);

/* ---- Questions about a sample ---- */

/* A stretch of a sample, and what it corresponds to within a record of the reference. */
typedef struct {
    hc_region region;
    bool reversed; /* it runs against the reference */
    uint64_t reference_start;
    uint64_t reference_end;
} hc_locus_piece;

/* Finds what corresponds to a region of `reference`, which the sample must be stored against: a piece for each
 * haplotype, or for each contig's share of one, or none. Pieces are ordered by their start on the reference, where they
 * may overlap. Release *pieces with free(). */
HC_API HC_MUST_CHECK hc_status hc_sample_locus(hc_sample *sample, hc_sample *reference, const hc_region *region,
                                               hc_locus_piece **pieces, size_t *count, hc_error *error);

/* Writes the sample's differences from `reference`, likewise, as left-aligned haploid VCF. It fails with HC_ERR_LIMIT,
 * before it writes, if the sample lies on a record that VCF cannot name. */
HC_API HC_MUST_CHECK hc_status hc_sample_variants(hc_sample *sample, hc_sample *reference, const hc_output *output,
                                                  hc_error *error);

/* Returns 0, or an errno value, which ends the operation with HC_ERR_IO. */
typedef int (*hc_window_fn)(void *user, const hc_region *window, double bits);

/* Reports, in order, the stored bits that fall to each window of so many residues. A record's last may be shorter. */
HC_API HC_MUST_CHECK hc_status hc_sample_profile(hc_sample *sample, uint64_t window, hc_window_fn report, void *user,
                                                 hc_error *error);

#define HC_DIGEST_SIZE 33

typedef struct {
    char md5[HC_DIGEST_SIZE];        /* as in the M5 tag of SAM */
    char refget[3 + HC_DIGEST_SIZE]; /* GA4GH's, with its "SQ." */
    uint64_t letters;                /* the residues that GA4GH counts, which leaves out gaps */
} hc_digests;

typedef void (*hc_digests_fn)(void *user, uint64_t record, const hc_digests *digests);

/* Reports the digests of each record in order, unless `report` is NULL, and sets the GA4GH sequence collection digest.
 */
HC_API HC_MUST_CHECK hc_status hc_sample_digest(hc_sample *sample, hc_digests_fn report, void *user,
                                                char collection[HC_DIGEST_SIZE], hc_error *error);

/* ---- Looking around ---- */

typedef enum { HC_KIND_SAMPLE = 0, HC_KIND_REFERENCE } hc_kind;

typedef struct {
    const char *name;
    hc_kind kind;
    const char *reference; /* what a sample is stored against, or NULL */
    hc_level level;
    uint64_t size; /* of the original file */
    uint64_t stored_size;
    uint64_t checksum; /* XXH3-64 of the original file, as `xxhsum -H3` prints it */
    /* The file's own name when it was put, or its path inside a folder or archive; NULL if it had none. It is relative,
     * and has no part that is empty, "." or "..". */
    const char *file;
    uint64_t records;
    uint32_t number;     /* rises in the order stored, and is its own until hc_compact() or hc_repair() */
    uint8_t compression; /* an hc_compression: what that file was in */
    bool fastq;
    uint64_t reserved[1];
} hc_entry;

/* Every reference and sample, in the order stored. One free() of *entries releases it all, strings included.
 * With HC_ERR_DAMAGED, *entries may still hold those that could be read; after any other failure it is NULL. */
HC_API HC_MUST_CHECK hc_status hc_list(hc_store *store, hc_entry **entries, size_t *count, hc_error *error);

/* The one that has this name. One free() of *entry releases it all. */
HC_API HC_MUST_CHECK hc_status hc_find(hc_store *store, const char *name, hc_entry **entry, hc_error *error);

typedef struct {
    const char *stream; /* "ctrl", "hdr", "nuc", "case", "extra", ... or "index" for manifest and framing */
    const char *codec;
    uint64_t stored_size;
} hc_stream_size;

typedef struct {
    hc_entry entry;
    uint64_t records;
    uint64_t residues;
    uint64_t blocks;
    const hc_stream_size *streams; /* they add up to entry.stored_size */
    size_t stream_count;
    unsigned format_version;
} hc_details;

/* One free() of *details releases it all. */
HC_API HC_MUST_CHECK hc_status hc_describe(hc_store *store, const char *name, hc_details **details, hc_error *error);

typedef enum {
    HC_LEAN_DONOR = 0, /* its alignment is told by that of this sample */
    HC_LEAN_SEQUENCE,  /* it copies sequence that this sample was the first to have */
    HC_LEAN_MODEL      /* it is coded with statistics that this sample carries */
} hc_lean_kind;

/* An earlier sample without whose stored bytes a sample cannot be read. */
typedef struct {
    const char *name;
    hc_lean_kind kind; /* the first that applies */
    bool direct;       /* the sample names it; otherwise another of its leans does */
    bool removed;      /* it is kept for the sake of those that lean on it, until hc_compact() */
    uint64_t reserved[2];
} hc_lean;

/* All of them, at any remove, in the order stored; none for format 1, which leans on all before it. One free() of
 * *leans releases it all. */
HC_API HC_MUST_CHECK hc_status hc_list_leans(hc_store *store, const char *name, hc_lean **leans, size_t *count,
                                             hc_error *error);

typedef struct {
    unsigned format_version;
    uint64_t references;
    uint64_t samples;
    uint64_t size;         /* of all the original files */
    uint64_t stored_size;  /* of all references and samples */
    uint64_t removed_size; /* held by what was removed or replaced, until hc_compact() */
    uint64_t data_size;    /* on disk, without the cache */
    uint64_t cache_size;   /* on disk; it can be deleted at any time */
    uint64_t reserved[4];
} hc_summary;

HC_API HC_MUST_CHECK hc_status hc_summarize(hc_store *store, hc_summary *summary, hc_error *error);

/* ---- Reading in place ---- */

/* As hc_sample_open(), for what an entry of this handle stood for, even if that has been renamed, replaced or removed
 * since. Of the entry it reads `number`, `size` and `checksum`, and `name` for messages. After hc_compact() or
 * hc_repair() it may fail with HC_ERR_NOT_FOUND; then list the store again. */
HC_API HC_MUST_CHECK hc_status hc_sample_open_entry(hc_sample **sample, hc_store *store, const hc_entry *entry,
                                                    hc_error *error);

/* A sample or reference, opened likewise as the file that it was. Threads take turns on one. */
typedef struct hc_original hc_original;

HC_API HC_MUST_CHECK hc_status hc_original_open(hc_original **original, hc_store *store, const hc_entry *entry,
                                                hc_error *error);
/* Close it before the store, and before hc_compact(). NULL is allowed. */
HC_API void hc_original_close(hc_original *original);

/* As pread(): *size is less than `capacity` only at the end of the file. It decodes the headers and layout up to there
 * once, and of the sequence what a region would; of FASTQ, a block. After a failure `data` means nothing. If the store
 * is open for reading only, its threads decode ahead of one who reads on and on. */
HC_API HC_MUST_CHECK hc_status hc_original_read(hc_original *original, uint64_t offset, void *data, size_t capacity,
                                                size_t *size, hc_error *error);

/* Writes the .fai that `samtools faidx` would, from the headers and layout alone. Where that refuses the file, as for
 * lines of uneven length, this fails with HC_ERR_INPUT, and what it has written means nothing. */
HC_API HC_MUST_CHECK hc_status hc_original_index(hc_original *original, const hc_output *output, hc_error *error);

/* Roughly the bytes that closing it would free, for a program that keeps many open. */
HC_API uint64_t hc_sample_memory(hc_sample *sample);
HC_API uint64_t hc_original_memory(hc_original *original);

/* ---- Changing and moving ---- */

/* Hides all of the names or none. Their bytes stay in the store until hc_compact(). A reference can go only
 * together with, or after, its samples. */
HC_API HC_MUST_CHECK hc_status hc_remove(hc_store *store, const char *const *names, size_t count, hc_error *error);

HC_API HC_MUST_CHECK hc_status hc_rename(hc_store *store, const char *from, const char *to, hc_error *error);

/* Rewrites the store without what was removed, encoding again the samples that leaned on it, and swaps it in once
 * no reader has the store open. With `drop_cache` it leaves no cache behind. Close the store's hc_sample handles
 * first. */
HC_API HC_MUST_CHECK hc_status hc_compact(hc_store *store, bool drop_cache, hc_error *error);

/* As hc_compact(), but encodes every sample that has a reference afresh, against more relatives than hc_put() takes,
 * wherever they came from. The store gets smaller, and its regions slower to read. The order of the samples stays. */
HC_API HC_MUST_CHECK hc_status hc_repack(hc_store *store, bool drop_cache, hc_error *error);

/* Writes a .hec file with the named samples and references, and the references they need; with `names` NULL, with
 * everything. It holds nothing that only other samples have. Samples that lean on those, or are of format 1, are
 * encoded again, which takes room for them in $TMPDIR. */
HC_API HC_MUST_CHECK hc_status hc_export(hc_store *store, const char *const *names, size_t count,
                                         const hc_output *output, hc_error *error);

#define HC_PARITY_MAX 100

typedef struct {
    /* Reed-Solomon parity, as a percentage of the file, or 0. A reader mends what it meets with that, and tells
     * `on_note`. */
    uint64_t parity;
    uint64_t reserved[4];
} hc_export_options;

/* As hc_export(). `options` may be NULL. */
HC_API HC_MUST_CHECK hc_status hc_export_with(hc_store *store, const char *const *names, size_t count,
                                              const hc_export_options *options, const hc_output *output,
                                              hc_error *error);

/* Takes in everything in a .hec file, once all of its bytes have met their checksums. What is of format 2 is copied as
 * it is coded if it can be, and then not decoded; hc_verify() does that. A reference that the store already has, under
 * any name, is reported as unchanged under that name. A name taken by other content fails the call before anything is
 * stored. What the store has already is checked, and if it is damaged, mended from the file. Damage that the file
 * cannot mend gives HC_ERR_DAMAGED once the rest is done. `on_result`, which may be NULL, hears of successes only. */
HC_API HC_MUST_CHECK hc_status hc_import(hc_store *store, const char *path, hc_result_fn on_result, void *user,
                                         hc_error *error);

/* ---- Mending ---- */

/* Sizes are in bytes. Damage is counted in the pieces that have a checksum each. */
typedef struct {
    uint64_t parity;      /* the percentage, or 0 */
    uint64_t parity_size; /* what that adds to the file */
    uint64_t burst;       /* it mends the loss of any one stretch so long, */
    uint64_t places;      /* or of any so many of up to 4,096 bytes, and mostly of many more */
    uint64_t damaged;
    uint64_t lost; /* of that, what it cannot mend */
    uint64_t reserved[4];
} hc_file_state;

/* Of a handle from hc_store_open_file(). With `whole` it reads every byte, the parity too; otherwise the damage is what
 * reads have mended so far. */
HC_API HC_MUST_CHECK hc_status hc_inspect_file(hc_store *file, bool whole, hc_file_state *state, hc_error *error);

#define HC_COPIES_MAX 16

/* Makes a .hec file what it was when it was written, from its parity and from up to HC_COPIES_MAX copies, which may be
 * damaged too. It is replaced only once the result has verified. If that cannot be had it stays as it is, the samples
 * that can be read go into a new file beside it, `on_result` hears of each of the others, and the call fails with
 * HC_ERR_DAMAGED. `on_note` hears what was done. `options` and `on_result` may be NULL. */
HC_API HC_MUST_CHECK hc_status hc_repair_file(const char *path, const char *const *copies, size_t count,
                                              const hc_store_options *options, hc_result_fn on_result, void *user,
                                              hc_error *error);

/* Likewise for a store, even one that cannot be opened. Its data is built anew from all that is sound in it, and from
 * backups, which are .hec files of any age. The damaged file is kept in the store's folder. `on_result` hears of each
 * sample that a backup has mended, and of each that is lost. With any of the latter, or if more may be, the call fails
 * with HC_ERR_DAMAGED once the rest is in place. It is a writer, and waits for the readers as hc_compact() does. */
HC_API HC_MUST_CHECK hc_status hc_repair(const char *path, const char *const *backups, size_t count,
                                         const hc_store_options *options, hc_result_fn on_result, void *user,
                                         hc_error *error);

/* ---- Compressed output ---- */

/* Compresses what is written to it, on the store's threads, and passes that on to `output`. gzip is written as BGZF. */
typedef struct hc_compressor hc_compressor;

HC_API HC_MUST_CHECK hc_status hc_compressor_open(hc_compressor **compressor, hc_store *store, hc_compression kind,
                                                  const hc_output *output, hc_error *error);
/* Where to write the bytes that are to be compressed. It lasts as long as the compressor. */
HC_API hc_output hc_compressor_input(hc_compressor *compressor);
/* Writes what is left. Without this the output is incomplete, since closing writes nothing. */
HC_API HC_MUST_CHECK hc_status hc_compressor_finish(hc_compressor *compressor, hc_error *error);
/* NULL is allowed. */
HC_API void hc_compressor_close(hc_compressor *compressor);

/* The same for BGZF alone. */
typedef struct hc_bgzf hc_bgzf;

HC_API HC_MUST_CHECK hc_status hc_bgzf_open(hc_bgzf **bgzf, hc_store *store, const hc_output *output, hc_error *error);
HC_API hc_output hc_bgzf_input(hc_bgzf *bgzf);
HC_API HC_MUST_CHECK hc_status hc_bgzf_finish(hc_bgzf *bgzf, hc_error *error);
HC_API void hc_bgzf_close(hc_bgzf *bgzf);

#ifdef __cplusplus
}
#endif

#endif
