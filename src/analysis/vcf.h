/* Spelling a sample's changes as VCF that `bcftools consensus` applies to the reference's own file. */
#ifndef ANALYSIS_VCF_H
#define ANALYSIS_VCF_H

#include "analysis/letters.h"

/* Letters take the place of the reference's residues from `start` to `end`, which may begin with gaps. Only at the
 * start of a record may either side be empty. */
typedef struct {
    uint64_t start, end;
    hc_bytes letters;
} hc_vcf_change;

/* Failures go to the status of `letters`. */
typedef struct {
    hc_letter_pair *letters;
    const hc_output *output;
    hc_buffer text;
    uint64_t record;
    bool rna; /* the record has U for T */
} hc_vcf;

/* Fails if VCF has no way to name this record. */
HC_MUST_CHECK hc_status hc_vcf_check_record(const hc_sample *reference, uint64_t record, hc_error *error);

/* Lists the records that can be named. */
void hc_vcf_write_header(hc_vcf *vcf);
void hc_vcf_begin_record(hc_vcf *vcf, uint64_t record);
void hc_vcf_write(hc_vcf *vcf, hc_vcf_change change);

/* Writes what is held back, and releases the text. */
void hc_vcf_finish(hc_vcf *vcf);

#endif
