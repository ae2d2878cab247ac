#include "analysis/vcf.h"

#define FLUSH_SIZE ((size_t)1 << 16)
/* So many residues of a record tell RNA from DNA. */
#define TELLING_RESIDUES 4096

/* NULL if there is none. htslib warns about more names than these, but reads them rightly. */
static const char *obstacle_to(const hc_sample *reference, uint64_t record) {
    const char *name = hc_sample_record(reference, record).name;
    size_t first = 0;
    if (!*name) return "is empty";
    if (strpbrk(name, ",<>")) return "has one of , < >";
    if (strchr("#\"[", *name)) return "starts with one of # \" [";
    return hc_names_find(&reference->names, hc_text_bytes(name), &first) && first != record ? "is there twice" : NULL;
}

hc_status hc_vcf_check_record(const hc_sample *reference, uint64_t record, hc_error *error) {
    const char *obstacle = obstacle_to(reference, record);
    if (!obstacle) return HC_OK;
    return hc_fail(error, HC_ERR_LIMIT,
                   "%s: VCF cannot spell the contig '%.100s', whose name %s; rename it in a copy of the reference, and "
                   "put the sample against that",
                   reference->decoder->item.name, hc_sample_record(reference, record).name, obstacle);
}

static void flush(hc_vcf *vcf) {
    hc_status *status = &vcf->letters->status;
    hc_error *error = vcf->letters->ours.error;
    if (*status == HC_OK) *status = hc_buffer_status(&vcf->text, error);
    int code =
        *status == HC_OK && vcf->text.size ? vcf->output->write(vcf->output->user, vcf->text.data, vcf->text.size) : 0;
    if (code) *status = hc_fail_system(error, code, "cannot write the output");
    vcf->text.size = 0;
}

void hc_vcf_write_header(hc_vcf *vcf) {
    const hc_sample *reference = vcf->letters->theirs.file;
    hc_buffer_print(&vcf->text, "##fileformat=VCFv4.2\n##source=hecate-store\n");
    for (uint64_t i = 0; i < hc_sample_record_count(reference); i++) {
        hc_record record = hc_sample_record(reference, i);
        if (!obstacle_to(reference, i))
            hc_buffer_print(&vcf->text, "##contig=<ID=%s,length=%llu>\n", record.name,
                            (unsigned long long)record.length);
    }
    hc_buffer_print(&vcf->text,
                    "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">\n"
                    "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t%s\n",
                    vcf->letters->ours.file->decoder->item.name);
}

/* bcftools wants REF as the reference's file has it, whatever the letter. A control character would break the line. */
static uint8_t spelled_at(hc_vcf *vcf, uint64_t at) {
    uint8_t residue = hc_residue_at(&vcf->letters->theirs, at);
    return residue >= 'a' && residue <= 'z' ? residue - ('a' - 'A') : residue < ' ' ? 'N' : residue;
}

void hc_vcf_begin_record(hc_vcf *vcf, uint64_t record) {
    const uint64_t *bounds = &vcf->letters->theirs.file->starts.at[record];
    int balance = 0;
    for (uint64_t at = bounds[0], seen = 0; at < bounds[1] && seen < TELLING_RESIDUES; at++) {
        uint8_t residue = spelled_at(vcf, at);
        seen += residue != 'N' && !hc_is_gap(residue);
        balance += (residue == 'U') - (residue == 'T');
    }
    vcf->record = record;
    vcf->rna = balance > 0;
}

static uint64_t past_gaps(hc_letters *letters, uint64_t at, uint64_t limit) {
    while (at + 1 < limit && hc_letter_at(letters, at) == HC_GAP) at++;
    return at;
}

void hc_vcf_write(hc_vcf *vcf, hc_vcf_change change) {
    hc_letters *theirs = &vcf->letters->theirs;
    const uint64_t *bounds = &theirs->file->starts.at[vcf->record];
    bool padded = !change.letters.size || change.start == change.end;
    uint64_t start = past_gaps(theirs, change.start, bounds[1]);
    uint64_t end = padded ? past_gaps(theirs, change.end, bounds[1]) + 1 : change.end;

    hc_buffer_print(&vcf->text, "%s\t%llu\t.\t", hc_sample_record(theirs->file, vcf->record).name,
                    start - bounds[0] + 1ULL);
    for (uint64_t at = start; at < end; at++) hc_buffer_put_byte(&vcf->text, spelled_at(vcf, at));
    hc_buffer_put_byte(&vcf->text, '\t');
    for (size_t i = 0; i < change.letters.size; i++) {
        uint8_t letter = change.letters.data[i];
        if (!i && !padded && letter == hc_letter_at(theirs, start)) {
            letter = spelled_at(vcf, start);
        } else if (!hc_is_base(letter)) {
            letter = 'N';
        } else if (letter == 'T' && vcf->rna) {
            letter = 'U';
        }
        hc_buffer_put_byte(&vcf->text, letter);
    }
    if (padded) hc_buffer_put_byte(&vcf->text, spelled_at(vcf, end - 1));
    hc_buffer_print(&vcf->text, "\t.\t.\t.\tGT\t1\n");
    if (vcf->text.size >= FLUSH_SIZE) flush(vcf);
}

void hc_vcf_finish(hc_vcf *vcf) {
    flush(vcf);
    hc_buffer_free(&vcf->text);
}
