#include "fastx/magic.h"
#include "fastx/sniff.h"
#include "tests/support.h"

static void assert_seen_as(hc_bytes start, const char *word) {
    hc_error error;
    if (hc_sniff(start, &error) != HC_ERR_INPUT || !strstr(error.message, word)) fail_msg("not seen as %s", word);
}

static void sequence_passes_however_it_was_saved(void **state) {
    (void)state;
    static const hc_bytes cases[] = {
        HC_MAGIC(""),
        HC_MAGIC("\n \r\n"),
        HC_MAGIC(">"),
        HC_MAGIC(">a\nA\n\0\0\x1a"),
        HC_MAGIC("@HD\nAC\n+\nII\n"),
        HC_MAGIC("\xef\xbb\xbf>a\r\nAC\r\n"),
        HC_MAGIC("\xff\xfe>\0a\0\n\0A\0"),
        HC_MAGIC("\xfe\xff\0>\0a\0\n\0A"),
        HC_MAGIC(">\0a\0\n\0A\0"),
        HC_MAGIC("\0T\0o\0:\0\n\0>\0a\0\n\0A"),
        HC_MAGIC("Exported from the lab\r\r>a\rAC\r"),
        HC_MAGIC("[draft]\n>a\nAC\n"),
        HC_MAGIC("LOCUS of interest\n>a\nAC\n"),
        HC_MAGIC("\x1b[1mExported\x1b[0m\a\n>a\nACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGT\n"),
        HC_MAGIC("; a comment\nACGT\n"),
        HC_MAGIC("A"),
        HC_MAGIC("        1 acgtacgtac acg\n"),
        HC_MAGIC("CRAMKVLHEWQSTRDLLPYF*\n"),
    };
    hc_error error;
    for (size_t i = 0; i < HC_COUNT_OF(cases); i++)
        if (hc_sniff(cases[i], &error) != HC_OK) fail_msg("case %zu: %s", i, error.message);
}

static void other_formats_are_named(void **state) {
    (void)state;
    static const struct {
        hc_bytes start;
        const char *word;
    } cases[] = {
        {HC_MAGIC("BAM\1\0\0\0\0"), "BAM"},
        {HC_MAGIC("CRAM\3\1"), "CRAM"},
        {HC_MAGIC("@HD\tVN:1.6\n"), "SAM"},
        {HC_MAGIC("r\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\tIIII\n"), "SAM"},
        {HC_MAGIC("##fileformat=VCFv4.2\n"), "VCF"},
        {HC_MAGIC("BCF\2\2"), "BCF"},
        {HC_MAGIC("##gff-version 3\n##FASTA\n>a\nAC\n"), "GFF"},
        {HC_MAGIC("\xef\xbb\xbfLOCUS       X 60 bp\n"), "GenBank"},
        {HC_MAGIC("ID   X56734; SV 1;\n"), "EMBL"},
        {HC_MAGIC("\x43\x27\x41\x1a\0\0\0\0"), "2bit"},
        {HC_MAGIC("PK\3\4"), "zip"},
        {HC_MAGIC("\x04\x22\x4d\x18"), "LZ4"},
        {HC_MAGIC("\x02\x21\x4c\x18"), "LZ4"},
        {HC_MAGIC("7z\xbc\xaf\x27\x1c"), "7z"},
        {HC_MAGIC("\x1f\x9d\x90"), "compress"},
        {HC_MAGIC("LZIP\1\x0c"), "lzip"},
        {HC_MAGIC("\x89LZO\0\r\n\x1a\n"), "lzop"},
        {HC_MAGIC("BZ3v1\0\0\0\1"), "bzip3"},
        {HC_MAGIC("\xff\6\0\0sNaPpY"), "Snappy"},
        {HC_MAGIC("\x0b\x05\x80>a\nA\n>b\nAC\n\3"), "Brotli"},
        {HC_MAGIC("crypt4gh\1\0\0\0"), "encrypted"},
        {HC_MAGIC("%PDF-1.7\n>>\n"), "PDF"},
        {HC_MAGIC("\n<!doctype HTML>\n<pre>\n>a\nAC\n"), "HTML"},
        {HC_MAGIC("<Error>NoSuchKey</Error>"), "XML"},
        {HC_MAGIC("\xff\xfe{\0\"\0"), "JSON"},
        {HC_MAGIC("version https://git-lfs.github.com/spec/v1\n"), "git lfs pull"},
        {HC_MAGIC("\x01\x1f\x28\xb5\x2f\xfd\x20"), "AGC"},
        {HC_MAGIC("\x89HEC\r\n\x1a\n"), "import"},
        {HC_MAGIC("404: Not Found"), "no line that starts"},
        {HC_MAGIC("\0\0\0\0"), "binary"},
    };
    for (size_t i = 0; i < HC_COUNT_OF(cases); i++) assert_seen_as(cases[i].start, cases[i].word);
}

static void a_tar_of_fasta_is_a_tar(void **state) {
    (void)state;
    uint8_t tar[1024] = "a.fa";
    memcpy(tar + 257, "ustar", 6);
    memcpy(tar + 512, ">a\nACGT\n", 9);
    assert_seen_as((hc_bytes){tar, sizeof tar}, "tar");
}

static void noise_is_binary_even_behind_a_header_mark(void **state) {
    (void)state;
    uint8_t noise[5000] = ">x";
    test_rng rng = {1};
    hc_error error;
    assert_ok(hc_sniff((hc_bytes){noise, sizeof noise}, &error));
    for (size_t i = 2; i < sizeof noise; i++) noise[i] = (uint8_t)rng_next(&rng);
    assert_seen_as((hc_bytes){noise, sizeof noise}, "binary");
}

static void noise_is_binary_whatever_its_first_two_bytes(void **state) {
    (void)state;
    uint8_t noise[20000];
    test_rng rng = {2};
    hc_error error;
    for (size_t i = 0; i < sizeof noise; i++) noise[i] = (uint8_t)rng_next(&rng);
    memcpy(noise + 9000, "\n>", 3);
    for (unsigned first = 0; first <= UINT16_MAX; first++) {
        noise[0] = (uint8_t)first;
        noise[1] = (uint8_t)(first >> 8);
        if (hc_sniff((hc_bytes){noise, sizeof noise}, &error) == HC_OK) fail_msg("%04x passed", first);
    }
}

static void text_behind_a_few_binary_bytes_is_not_fasta(void **state) {
    (void)state;
    assert_seen_as((hc_bytes)HC_MAGIC("XYZ\2\xf0>a\nACGTACGTACGTACGTACGTACGTACGTACGT\n>b\nACGT\n"), "decompress it");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sequence_passes_however_it_was_saved),
        cmocka_unit_test(other_formats_are_named),
        cmocka_unit_test(noise_is_binary_whatever_its_first_two_bytes),
        cmocka_unit_test(text_behind_a_few_binary_bytes_is_not_fasta),
        cmocka_unit_test(a_tar_of_fasta_is_a_tar),
        cmocka_unit_test(noise_is_binary_even_behind_a_header_mark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
