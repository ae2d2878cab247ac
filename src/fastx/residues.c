#include "fastx/residues.h"

#include "base/sort.h"
#include "fastx/kernels.h"

#define CASE_BIT 0x20
/* A hole costs about two bytes, and only two-bit symbols can be matched against a reference; a wider alphabet wins
 * once there is a hole for every so many residues. */
#define RESIDUES_PER_HOLE 48
#define FREE_HOLES 64
/* With more gaps than this it is an alignment, whose rows repeat each other gaps and all. */
#define RESIDUES_PER_GAP 4000
#define FREE_GAPS 8
/* Whether the fourth letter is T or U is judged by about so many residues. A glance at the first few decides which is
 * tried first. */
#define FOURTH_LETTER_SAMPLE 4096
#define FOURTH_LETTER_GLANCE 256

static const char *letters_of(hc_alphabet alphabet) {
    bool rna = alphabet == HC_ALPHABET_RNA || alphabet == HC_ALPHABET_IUPAC_RNA;
    return rna ? "ACGURYSWKMBDHVN-" : "ACGTRYSWKMBDHVN-";
}

static bool is_letter(uint8_t residue) { return (residue | CASE_BIT) >= 'a' && (residue | CASE_BIT) <= 'z'; }

/* Judges by evenly spread residues, since a block may well begin with a gap. */
static bool looks_like_rna(hc_bytes residues) {
    int lead = 0;
    for (size_t i = 0; i < residues.size; i += residues.size / FOURTH_LETTER_SAMPLE + 1)
        lead += ((residues.data[i] | CASE_BIT) == 'u') - ((residues.data[i] | CASE_BIT) == 't');
    return lead > 0;
}

/* Makes a hole of the run at `at`, and returns its length. */
static size_t take_hole(hc_bytes residues, size_t at, hc_sequence *sequence) {
    uint8_t letter = residues.data[at];
    size_t end = at + 1;
    while (end + 8 <= residues.size && hc_load64(residues.data + end) == letter * UINT64_C(0x0101010101010101))
        end += 8;
    while (end < residues.size && residues.data[end] == letter) end++;
    HC_PUSH(&sequence->holes, (hc_hole){sequence->symbols.count, (uint32_t)(end - at), letter});
    return end - at;
}

static bool pack_two_bits(hc_cpu cpu, hc_bytes residues, char fourth, size_t most_holes, hc_sequence *sequence) {
    for (size_t at = 0; at < residues.size && sequence->holes.count <= most_holes;) {
        at += hc_pack_bases(cpu, residues.data + at, residues.size - at, fourth, sequence);
        if (at < residues.size) at += take_hole(residues, at, sequence);
    }
    return sequence->holes.count <= most_holes;
}

static bool pack_wide(hc_bytes residues, hc_alphabet alphabet, size_t most_holes, hc_sequence *sequence) {
    int16_t code_of[256];
    hc_sequence_clear(sequence);
    bool nibbles = hc_alphabet_bits(alphabet) == 4;
    for (int i = 0; i < 256; i++) code_of[i] = (int16_t)(nibbles ? -1 : i);
    for (int16_t i = 0; i < 16 && nibbles; i++) code_of[(uint8_t)letters_of(alphabet)[i]] = i;
    for (int i = 'a'; i <= 'z'; i++) code_of[i] = code_of[i ^ CASE_BIT];

    hc_bases *symbols = &sequence->symbols;
    for (size_t at = 0; at < residues.size && sequence->holes.count <= most_holes && !symbols->bytes.failed;) {
        uint8_t residue = residues.data[at];
        if (code_of[residue] < 0) {
            at += take_hole(residues, at, sequence);
            continue;
        }
        if (is_letter(residue)) hc_set_case(&sequence->toggles, symbols->count, residue & CASE_BIT);
        if (nibbles && symbols->count % 2) {
            symbols->bytes.data[symbols->count / 2] |= (uint8_t)(code_of[residue] << 4);
        } else {
            hc_buffer_put_byte(&symbols->bytes, (uint8_t)code_of[residue]);
        }
        symbols->count++;
        at++;
    }
    return sequence->holes.count <= most_holes;
}

/* Judges by the holes found so far, which may be all that the alphabet allowed. */
static bool looks_aligned(const hc_sequence *sequence) {
    size_t gaps = 0;
    for (size_t i = 0; i < sequence->holes.count; i++)
        gaps += sequence->holes.at[i].letter == '-' || sequence->holes.at[i].letter == '.';
    return gaps > sequence->symbols.count / RESIDUES_PER_GAP + FREE_GAPS;
}

/* By the letters that only amino acids have. */
static bool looks_like_protein(const hc_sequence *sequence, size_t most) {
    size_t count = 0;
    for (size_t i = 0; i < sequence->holes.count && count <= most; i++)
        count += strchr("efilpq", (int)(sequence->holes.at[i].letter | CASE_BIT)) != NULL;
    return count > most;
}

static bool has_uracil(const hc_sequence *sequence) {
    for (size_t i = 0; i < sequence->holes.count; i++)
        if ((sequence->holes.at[i].letter | CASE_BIT) == 'u') return true;
    return false;
}

static bool begins_with_uracil(hc_bytes residues) {
    size_t size = hc_min(residues.size, FOURTH_LETTER_GLANCE);
    return size && (memchr(residues.data, 'U', size) || memchr(residues.data, 'u', size));
}

static bool pack_as(hc_cpu cpu, hc_streams *streams, hc_alphabet alphabet, size_t most_holes) {
    hc_sequence_clear(&streams->sequence);
    streams->alphabet = alphabet;
    return pack_two_bits(cpu, hc_buffer_bytes(&streams->residues), letters_of(alphabet)[3], most_holes,
                         &streams->sequence);
}

/* Packs in the alphabet that looks_like_rna() picks, but asks it only once a U has been seen: asking takes longer than
 * packing a small genome, and most have no U at all. */
static bool pack_dna_or_rna(hc_cpu cpu, hc_streams *streams, size_t most_holes) {
    hc_bytes residues = hc_buffer_bytes(&streams->residues);
    if (begins_with_uracil(residues) && looks_like_rna(residues))
        return pack_as(cpu, streams, HC_ALPHABET_RNA, most_holes);
    bool packed = pack_as(cpu, streams, HC_ALPHABET_DNA, most_holes);
    bool is_dna = (packed && !has_uracil(&streams->sequence)) || !looks_like_rna(residues);
    return is_dna ? packed : pack_as(cpu, streams, HC_ALPHABET_RNA, most_holes);
}

hc_status hc_pack_residues(hc_cpu cpu, hc_streams *streams, hc_block_start start, hc_error *error) {
    hc_bytes residues = hc_buffer_bytes(&streams->residues);
    hc_sequence *sequence = &streams->sequence;
    size_t most_holes = residues.size / RESIDUES_PER_HOLE + FREE_HOLES;
    size_t in_lane = start.reads ? 0 : hc_min(start.lane_holes, residues.size / 2);
    bool packed = pack_dna_or_rna(cpu, streams, hc_max(most_holes, in_lane)) &&
                  (sequence->holes.count <= most_holes || !looks_like_protein(sequence, most_holes));
    bool aligned = start.unmatched && looks_aligned(sequence);
    if (!packed && !aligned) {
        streams->alphabet = streams->alphabet == HC_ALPHABET_RNA ? HC_ALPHABET_IUPAC_RNA : HC_ALPHABET_IUPAC_DNA;
        packed = pack_wide(residues, streams->alphabet, most_holes, sequence);
    }
    if (!packed || aligned) {
        streams->alphabet = HC_ALPHABET_BYTES;
        (void)pack_wide(residues, streams->alphabet, most_holes, sequence);
    }
    return hc_sequence_status(sequence, error);
}

static void spell(hc_cpu cpu, hc_alphabet alphabet, const uint8_t *symbols, uint64_t at, size_t count, bool lower,
                  uint8_t *out) {
    const char *letters = letters_of(alphabet);
    uint8_t case_bit = lower ? CASE_BIT : 0;
    switch (hc_alphabet_bits(alphabet)) {
    case 2: hc_unpack_bases(cpu, symbols, at, count, hc_load32(letters) | case_bit * 0x01010101U, out); break;
    case 4:
        for (size_t i = 0; i < count; i++, at++)
            out[i] = (uint8_t)letters[symbols[at / 2] >> at % 2 * 4 & 15] | case_bit;
        break;
    default:
        for (size_t i = 0; i < count; i++, at++) out[i] = is_letter(symbols[at]) ? symbols[at] | case_bit : symbols[at];
    }
}

uint64_t hc_count_residues(const hc_sequence *sequence) {
    uint64_t count = sequence->symbols.count;
    for (size_t i = 0; i < sequence->holes.count; i++) count += sequence->holes.at[i].length;
    return count;
}

static void spell_symbols(hc_cpu cpu, hc_alphabet alphabet, const hc_sequence *sequence, uint64_t at, uint64_t end,
                          uint8_t *out) {
    const hc_u64s *toggles = &sequence->toggles;
    for (size_t i = hc_lower_bound(toggles->at, toggles->count, sizeof *toggles->at, at + 1); at < end; i++) {
        uint64_t count = (i < toggles->count ? hc_min(toggles->at[i], end) : end) - at;
        spell(cpu, alphabet, sequence->symbols.bytes.data, at, count, i & 1, out);
        at += count;
        out += count;
    }
}

/* `first` is a hole that is not after `start`, and `in_holes` the residues of those before it. */
static void spell_from(hc_cpu cpu, hc_alphabet alphabet, const hc_sequence *sequence, size_t first, uint64_t in_holes,
                       uint64_t start, uint64_t end, uint8_t *out) {
    uint64_t at = start;
    for (size_t i = first; at < end; i++) {
        hc_hole hole = i < sequence->holes.count ? sequence->holes.at[i] : (hc_hole){sequence->symbols.count, 0, 0};
        uint64_t stop = hc_min(hole.at + in_holes, end);
        if (at < stop) spell_symbols(cpu, alphabet, sequence, at - in_holes, stop - in_holes, out + (at - start));
        at = hc_max(at, stop);
        in_holes += hole.length;
        stop = hc_min(hole.at + in_holes, end);
        if (at < stop) memset(out + (at - start), (int)hole.letter, stop - at);
        at = hc_max(at, stop);
    }
}

void hc_spell_residues(hc_cpu cpu, hc_alphabet alphabet, const hc_sequence *sequence, uint64_t start, uint64_t end,
                       uint8_t *out) {
    spell_from(cpu, alphabet, sequence, 0, 0, start, end, out);
}

hc_status hc_speller_start(hc_speller *speller, hc_cpu cpu, hc_streams *streams, hc_error *error) {
    *speller = (hc_speller){cpu, streams, .count = hc_count_residues(&streams->sequence)};
    if (speller->count > HC_MAX_BLOCK_SIZE) return hc_fail_damaged(error, "EXTRA stream");
    streams->residues.size = 0;
    size_t most = hc_min(speller->count, hc_max(HC_SPELLED_AT_ONCE, streams->qual.size));
    return hc_buffer_reserve(&streams->residues, most) ? HC_OK : hc_fail_memory(error);
}

static void pass_holes_before_start(hc_speller *s) {
    const hc_holes *holes = &s->streams->sequence.holes;
    for (; s->hole < holes->count; s->hole++) {
        hc_hole hole = holes->at[s->hole];
        if (hole.at + s->in_holes + hole.length > s->start) return;
        s->in_holes += hole.length;
    }
}

const uint8_t *hc_speller_take(hc_speller *s, uint64_t count) {
    const hc_sequence *sequence = &s->streams->sequence;
    if (s->taken + count > s->end) {
        s->start = s->taken;
        s->end = hc_min(s->start + hc_max(count, HC_SPELLED_AT_ONCE), s->count);
        pass_holes_before_start(s);
        spell_from(s->cpu, s->streams->alphabet, sequence, s->hole, s->in_holes, s->start, s->end,
                   s->streams->residues.data);
    }
    s->taken += count;
    return s->streams->residues.data + (s->taken - count - s->start);
}
