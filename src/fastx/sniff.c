#include "fastx/sniff.h"

#include <strings.h>

#include "fastx/magic.h"

/* How many characters are looked at closely. */
#define WINDOW 4096
#define TAR_MAGIC_OFFSET 257
#define TAR_SUM_OFFSET 148
#define TAR_SUM_SIZE 8
#define TAR_HEADER_SIZE 512
/* FASTA has stray control characters at most. A ninth of random bytes are such. */
#define STRAY_CONTROLS 16
#define BINARY_SHARE 16
/* Bare residues come in runs at least this long on average, or in blocks of ten; words are shorter. */
#define SHORTEST_RUN 9
#define SAM_TABS 10
#define GFF_TABS 8

#define UNPACK "unpack it and name the files inside"
#define AS_PACKAGE(suffix) "unpack it, or give it to put under a name with " suffix
#define PIPE(command) "pipe it in through `" command "`"
#define DOWNLOAD "the download probably failed, so fetch the file again"
#define FROM_ALIGNMENTS "convert it with `samtools fasta` or `samtools fastq`"
#define FROM_VARIANTS "apply it to its reference with `bcftools consensus`"
#define FROM_FLAT_FILE "convert it with `any2fasta` or EMBOSS `seqret`"
#define FROM_DOCUMENT "save the sequences as plain text"

typedef struct {
    const char *what;
    const char *advice;
} kind;

typedef struct {
    hc_bytes magic;
    const kind *kind;
} signature;

#define KIND(what, advice)                                                                                             \
    &(const kind) { what, advice }

static const kind SAM = {"SAM", FROM_ALIGNMENTS};
static const kind GFF = {"GFF annotation", "use the genome's FASTA file, or what follows ##FASTA in this one"};
static const kind VCF = {"VCF", FROM_VARIANTS};
static const kind HTML = {"an HTML page", DOWNLOAD};
static const kind XML = {"XML or HTML", DOWNLOAD};
static const kind JSON = {"JSON", DOWNLOAD};
static const kind TWO_BIT = {"a 2bit file", "convert it with `twoBitToFa`"};
static const kind ZIP = {"a zip archive", AS_PACKAGE(".zip")};
static const kind TAR = {"a tar archive", AS_PACKAGE(".tar")};
static const kind AGC = {"an AGC archive", "extract its samples with `agc getcol -o DIR`"};
static const kind CPIO = {"a cpio archive", UNPACK};
static const kind LZ4 = {"LZ4 data", PIPE("lz4 -dc")};
static const kind LZMA = {"LZMA data", PIPE("xz -dc --format=lzma")};
static const kind ZLIB = {"zlib data", PIPE("pigz -dc")};
static const kind SNAPPY = {"Snappy data", PIPE("snzip -dc")};
static const kind BROTLI = {"Brotli data", PIPE("brotli -dc")};
static const kind ENCRYPTED = {"an encrypted file", "decrypt it first"};
static const kind BINARY = {"binary data",
                            "if it is compressed, decompress it first, or check that it is the file you meant"};
static const kind PROSE = {"text with no line that starts with '>' or '@'", "check that it is the file you meant"};

static const signature BINARY_SIGNATURES[] = {
    {HC_MAGIC("\x89HEC\r\n\x1a\n"), KIND("a .hec archive", "take it in with `hecate-store import`")},
    {HC_MAGIC("BAM\1"), KIND("BAM", FROM_ALIGNMENTS)},
    {HC_MAGIC("CRAM\2"), KIND("CRAM", FROM_ALIGNMENTS)},
    {HC_MAGIC("CRAM\3"), KIND("CRAM", FROM_ALIGNMENTS)},
    {HC_MAGIC("BCF\2"), KIND("BCF", FROM_VARIANTS)},
    {HC_MAGIC("\x43\x27\x41\x1a"), &TWO_BIT},
    {HC_MAGIC("\x1a\x41\x27\x43"), &TWO_BIT},
    {HC_MAGIC("NCBI.sra"), KIND("an SRA run", "convert it with `fasterq-dump`")},
    {HC_MAGIC("\x01\xf9\xec"), KIND("a NAF archive", "convert it with `unnaf`")},
    {HC_MAGIC("MBGC#"), KIND("an MBGC archive", "extract its samples with `mbgc d`")},
    {HC_MAGIC("PK\3\4"), &ZIP},
    {HC_MAGIC("PK\5\6"), &ZIP},
    {HC_MAGIC("7z\xbc\xaf\x27\x1c"), KIND("a 7z archive", UNPACK)},
    {HC_MAGIC("Rar!\x1a\x07"), KIND("a RAR archive", UNPACK)},
    {HC_MAGIC("PK\7\x08"), &ZIP},
    {HC_MAGIC("MSCF\0"), KIND("a cabinet archive", UNPACK)},
    {HC_MAGIC("!<arch>\n"), KIND("an ar archive", UNPACK)},
    {HC_MAGIC("xar!\0"), KIND("a xar archive", UNPACK)},
    {HC_MAGIC("7kSt\xa0\x31"), KIND("a ZPAQ archive", UNPACK)},
    {HC_MAGIC("070701"), &CPIO},
    {HC_MAGIC("070702"), &CPIO},
    {HC_MAGIC("070707"), &CPIO},
    {HC_MAGIC("\xc7\x71"), &CPIO},
    {HC_MAGIC("\x04\x22\x4d\x18"), &LZ4},
    {HC_MAGIC("\x02\x21\x4c\x18"), &LZ4},
    {HC_MAGIC("\x5d\0\0"), &LZMA},
    {HC_MAGIC("\x78\x01"), &ZLIB},
    {HC_MAGIC("\x78\x9c"), &ZLIB},
    {HC_MAGIC("\x78\xda"), &ZLIB},
    {HC_MAGIC("\xff\6\0\0sNaPpY"), &SNAPPY},
    {HC_MAGIC("\x82SNAPPY\0"), &SNAPPY},
    {HC_MAGIC("\xff\6\0\0S2sTwO"), KIND("S2 data", PIPE("s2d -c"))},
    {HC_MAGIC("LZIP\1"), KIND("lzip data", PIPE("lzip -dc"))},
    {HC_MAGIC("\x89LZO\0"), KIND("lzop data", PIPE("lzop -dc"))},
    {HC_MAGIC("BZ3v1"), KIND("bzip3 data", PIPE("bzip3 -dc"))},
    {HC_MAGIC("LRZI\0"), KIND("lrzip data", PIPE("lrzcat"))},
    {HC_MAGIC("\x1f\x9d"), KIND("a .Z file of compress", PIPE("gzip -dc"))},
    {HC_MAGIC("\x1f\x1e"), KIND("a .z file of pack", PIPE("gzip -dc"))},
    {HC_MAGIC("crypt4gh\1"), &ENCRYPTED},
    {HC_MAGIC("age-encryption.org/"), &ENCRYPTED},
    {HC_MAGIC("Salted__"), &ENCRYPTED},
    {HC_MAGIC("%PDF-"), KIND("a PDF document", FROM_DOCUMENT)},
    {HC_MAGIC("\xd0\xcf\x11\xe0"), KIND("an Office document", FROM_DOCUMENT)},
};

/* These formats can have lines that look like headers. */
static const signature TEXT_SIGNATURES[] = {
    {HC_MAGIC("@HD\tVN:"), &SAM},
    {HC_MAGIC("@SQ\tSN:"), &SAM},
    {HC_MAGIC("@RG\tID:"), &SAM},
    {HC_MAGIC("@PG\tID:"), &SAM},
    {HC_MAGIC("##fileformat=VCF"), &VCF},
    {HC_MAGIC("#CHROM\tPOS"), &VCF},
    {HC_MAGIC("##gff-version"), &GFF},
    {HC_MAGIC("<!DOCTYPE html"), &HTML},
    {HC_MAGIC("<html"), &HTML},
    {HC_MAGIC("<?xml"), &XML},
    {HC_MAGIC("{\\rtf"), KIND("an RTF document", FROM_DOCUMENT)},
};

/* A title above FASTA could start like these, so they count only where there is no header. */
static const signature HEADERLESS_SIGNATURES[] = {
    {HC_MAGIC("LOCUS "), KIND("a GenBank record", FROM_FLAT_FILE)},
    {HC_MAGIC("ID   "), KIND("an EMBL or UniProt record", FROM_FLAT_FILE)},
    {HC_MAGIC("H\tVN:Z:"), KIND("a GFA graph", "convert it with `gfatools gfa2fa`")},
    {HC_MAGIC("version https://git-lfs"), KIND("a Git LFS pointer", "fetch its content with `git lfs pull`")},
    {HC_MAGIC("<"), &XML},
    {HC_MAGIC("{"), &JSON},
    {HC_MAGIC("["), &JSON},
};

static const kind *look_up(hc_bytes text, const signature *signatures, size_t count) {
    for (size_t i = 0; i < count; i++) {
        hc_bytes magic = signatures[i].magic;
        if (text.size >= magic.size && strncasecmp((const char *)text.data, (const char *)magic.data, magic.size) == 0)
            return signatures[i].kind;
    }
    return NULL;
}

#define LOOK_UP(text, signatures) look_up((text), (signatures), HC_COUNT_OF(signatures))

static bool is_space(uint8_t byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }
static bool is_one_of(uint8_t byte, const char *set) { return byte && strchr(set, byte); }

/* The oldest kind has no signature, but the sum of its header's bytes in octal. */
static bool is_tar(hc_bytes start) {
    if (HC_HAS_AT(start, TAR_MAGIC_OFFSET, "ustar\0") || HC_HAS_AT(start, TAR_MAGIC_OFFSET, "ustar  \0")) return true;
    if (start.size < TAR_HEADER_SIZE || start.data[TAR_HEADER_SIZE - 1]) return false;
    char stated[TAR_SUM_SIZE + 1] = "";
    memcpy(stated, start.data + TAR_SUM_OFFSET, TAR_SUM_SIZE);
    unsigned long sum = 0;
    for (size_t i = 0; i < TAR_HEADER_SIZE; i++) sum += i - TAR_SUM_OFFSET < TAR_SUM_SIZE ? ' ' : start.data[i];
    return strtoul(stated, NULL, 8) == sum;
}

/* Brotli has no signature. What it cannot shrink it keeps as text, behind three bytes that give the size. */
static bool is_stored_brotli(hc_bytes start) {
    if (start.size <= 4 || start.data[start.size - 1] != 3) return false;
    uint32_t head = hc_load32(start.data);
    for (unsigned window_bits = 1; window_bits <= 7; window_bits += 3) {
        size_t size = (head >> (window_bits + 3) & 0xFFFF) + 1;
        if (head >> (window_bits + 19) & 1 && hc_divide_up(window_bits + 20, 8) + size + 1 == start.size) return true;
    }
    return false;
}

static const kind *binary_kind(hc_bytes start) {
    if (is_tar(start)) return &TAR;
    if (is_stored_brotli(start)) return &BROTLI;
    /* AGC has no signature, but opens with a number, led by its length, and a zstd frame. */
    if (start.size && start.data[0] <= sizeof(uint32_t) && HC_HAS_AT(start, 1U + start.data[0], "\x28\xb5\x2f\xfd"))
        return &AGC;
    for (size_t i = 0; i < HC_COUNT_OF(BINARY_SIGNATURES); i++)
        if (hc_has_at(start, 0, BINARY_SIGNATURES[i].magic)) return BINARY_SIGNATURES[i].kind;
    return NULL;
}

/* Binary data can start as UTF-16 does. But in UTF-16 the narrow characters go on, after a title in any script. */
static bool is_utf16(hc_bytes start, size_t high) {
    size_t units = hc_min(start.size / 2, WINDOW), narrow_units = 0;
    for (size_t i = 0; i < units; i++) narrow_units += start.data[2 * i + high] == 0;
    return 8 * narrow_units + 1 >= units;
}

/* The first characters, one byte each, without byte-order mark or leading white space. */
static hc_bytes narrow(hc_bytes start, uint8_t window[WINDOW]) {
    bool marked = HC_HAS_AT(start, 0, "\xff\xfe") || HC_HAS_AT(start, 0, "\xfe\xff");
    bool wide = marked || (start.size >= 2 && !start.data[0] != !start.data[1]);
    size_t low = wide && (start.data[0] == 0 || (marked && start.data[0] == 0xFE));
    if (wide && !is_utf16(start, 1 - low)) low = marked = wide = false;
    size_t size = 0, at = marked ? 2 : HC_HAS_AT(start, 0, "\xef\xbb\xbf") ? 3 : 0;
    while (!wide && at < start.size && is_space(start.data[at])) at++;
    if (!wide) return (hc_bytes){start.data + at, hc_min(start.size - at, WINDOW)};
    for (; at + 1 < start.size && size < WINDOW; at += 2) {
        uint8_t character = start.data[at + 1 - low] ? '?' : start.data[at + low];
        if (size || !is_space(character)) window[size++] = character;
    }
    return (hc_bytes){window, size};
}

static bool is_binary(hc_bytes text) {
    size_t controls = 0;
    bool headed = is_one_of(text.data[0], ">@");
    uint8_t any = 0; /* in a form that the compiler does many bytes at a time */
    for (size_t i = 0; i < text.size; i++)
        any |= (text.data[i] < ' ') & (text.data[i] != '\n') & (text.data[i] != '\r');
    if (!any) return false;
    /* Files get padded with zeros, and NCBI joins headers with ^A. */
    while (headed && text.data[text.size - 1] == 0) text.size--;
    for (size_t i = 0; i < text.size; i++)
        controls += text.data[i] < ' ' && !is_space(text.data[i]) && !(headed && text.data[i] == 1);
    return controls * BINARY_SHARE > text.size && (!headed || controls > STRAY_CONTROLS);
}

/* A quick compressor leaves most of the text as it is, behind a few bytes of its own. A title has none such, though it
 * may have what a program writes to a terminal. */
static bool has_binary_preamble(hc_bytes text) {
    bool line_start = true;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = text.data[i];
        if (line_start && is_one_of(byte, ">@")) return false;
        if (byte < ' ' && !is_space(byte) && !is_one_of(byte, "\a\b\x1a\x1b")) return true;
        line_start = byte == '\n' || byte == '\r' || (line_start && is_space(byte));
    }
    return false;
}

/* Passing over NULs makes this work for UTF-16. */
static bool has_header_line(hc_bytes start) {
    bool line_start = false;
    for (size_t i = 0; i < start.size; i++) {
        uint8_t byte = start.data[i];
        if (line_start && is_one_of(byte, ">@")) return true;
        line_start = byte == '\n' || byte == '\r' || (line_start && (byte == 0 || is_space(byte)));
    }
    return false;
}

/* Nucleotides in any layout, or long runs of any residues. Numbers may stand between. */
static bool is_bare_sequence(hc_bytes text) {
    size_t residues = 0, nucleotides = 0, runs = 0, others = 0;
    bool in_run = false;
    for (size_t i = 0; i < text.size; i++) {
        uint8_t byte = text.data[i], lower = byte | 0x20;
        bool residue = (lower >= 'a' && lower <= 'z') || is_one_of(byte, "-*.");
        residues += residue;
        nucleotides += residue && is_one_of(lower, "acgtun-");
        runs += residue && !in_run;
        others += !residue && !is_space(byte) && (byte < '0' || byte > '9');
        in_run = residue;
    }
    return residues && others * 100 <= residues &&
           (nucleotides * 10 >= residues * 9 || residues >= runs * SHORTEST_RUN);
}

static const kind *table_kind(hc_bytes text) {
    size_t tabs = 0;
    for (size_t i = 0; i < text.size && text.data[i] != '\n'; i++) tabs += text.data[i] == '\t';
    return tabs >= SAM_TABS ? &SAM : tabs == GFF_TABS ? &GFF : NULL;
}

static const kind *text_kind(hc_bytes start) {
    uint8_t window[WINDOW];
    hc_bytes text = narrow(start, window);
    if (text.size == 0) return NULL;
    /* One signature of zlib is printable, and so counts only here. */
    if (is_binary(text) || (has_binary_preamble(text) && has_header_line(start)))
        return HC_HAS_AT(start, 0, "x^") ? &ZLIB : &BINARY;

    const kind *found = LOOK_UP(text, TEXT_SIGNATURES);
    /* Pearson's first FASTA files led with a semicolon. */
    if (found || is_one_of(text.data[0], ">@;") || has_header_line(start)) return found;
    found = LOOK_UP(text, HEADERLESS_SIGNATURES);
    if (!found) found = table_kind(text);
    return found || is_bare_sequence(text) ? found : &PROSE;
}

hc_status hc_sniff(hc_bytes start, hc_error *error) {
    const kind *found = binary_kind(start);
    if (!found) found = text_kind(start);
    if (!found) return HC_OK;
    return hc_fail(error, HC_ERR_INPUT, "this looks like %s, not FASTA or FASTQ; %s", found->what, found->advice);
}

hc_package hc_package_of(hc_bytes start) {
    const kind *found = binary_kind(start);
    return found == &TAR ? HC_PACKAGE_TAR : found == &ZIP ? HC_PACKAGE_ZIP : HC_PACKAGE_NONE;
}

static hc_bytes take_line(hc_bytes *text) {
    size_t size = 0, next;
    while (size < text->size && !is_one_of(text->data[size], "\r\n")) size++;
    for (next = size; next < text->size && is_space(text->data[next]);) next++;
    hc_bytes line = {text->data, size};
    *text = (hc_bytes){text->data + next, text->size - next};
    return line;
}

bool hc_is_surely_sequence(hc_bytes start) {
    uint8_t window[WINDOW], residues[WINDOW];
    hc_bytes text = narrow(start, window);
    if (binary_kind(start) || text_kind(start)) return false;
    while (text.size && is_one_of(text.data[0], ";#")) (void)take_line(&text);
    if (!text.size || !is_one_of(text.data[0], ">@")) return false;
    bool reads = text.data[0] == '@';
    size_t size = 0;
    for ((void)take_line(&text); text.size && !(reads && text.data[0] == '+');) {
        hc_bytes line = take_line(&text);
        if (is_one_of(line.data[0], ">;")) continue;
        memcpy(residues + size, line.data, line.size);
        size += line.size;
    }
    return is_bare_sequence((hc_bytes){residues, size});
}
