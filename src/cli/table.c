#include "table.h"

#define MOST_THREADS 4096
#define REGION_OPTIONS (ONLY(OPT_REGION_FILE) | ONLY(OPT_BED) | ONLY(OPT_FASTQ) | ONLY(OPT_WIDTH) | ONLY(OPT_REVERSE))

const char *const LEVEL_NAMES[] = {
    [HC_LEVEL_DEFAULT] = "default", [HC_LEVEL_FAST] = "fast", [HC_LEVEL_HIGH] = "high", [HC_LEVEL_MAX] = "max", NULL};

static const char *const NAMINGS[] = {
    [HC_NAME_BY_DEFAULT] = "default", [HC_NAME_BY_FOLDER] = "folder", [HC_NAME_BY_PATH] = "path",
    [HC_NAME_BY_HEADER] = "header",   [HC_NAME_BY_PANSN] = "pansn",   NULL};

static const char *const FORMS[] = {"man", "bash", "zsh", NULL};

/* clang-format off */
const option_spec OPTIONS[OPTION_COUNT] = {
    [OPT_REF] = {.name = "ref", .value = VALUE_TEXT, .value_name = "NAME",
        .help = "the reference to use"},
    [OPT_NO_REF] = {.name = "no-ref", .excludes = ONLY(OPT_REF),
        .help = "store without a reference"},
    [OPT_NAME] = {.name = "name", .value = VALUE_TEXT, .value_name = "NAME",
        .excludes = ONLY(OPT_FROM) | ONLY(OPT_SPLIT_RECORDS),
        .help = "store under this name (default: from the file's)"},
    [OPT_NAME_BY] = {.name = "name-by", .value = VALUE_CHOICE, .value_name = "RULE", .choices = NAMINGS,
        .excludes = ONLY(OPT_NAME),
        .help = "what names a sample"},
    [OPT_FROM] = {.name = "from", .value = VALUE_PATH, .value_name = "LIST", .once = true,
        .help = "a path a line, or a sheet of paths and names"},
    [OPT_COPY] = {.name = "from", .value = VALUE_PATH, .value_name = "FILE.hec", .repeats = true,
        .help = "a backup, or a copy of the file; may be repeated"},
    [OPT_PARITY] = {.name = "parity", .value = VALUE_NUMBER, .value_name = "PERCENT", .highest = HC_PARITY_MAX,
        .help = "add so much parity, with which damage is mended"},
    [OPT_SHOW_SHEET] = {.name = "show-sheet", .needs = ONLY(OPT_FROM),
        .help = "print its paths and names, and store nothing"},
    [OPT_SPLIT_RECORDS] = {.name = "split-records",
        .help = "each record is a sample, named by its first word"},
    [OPT_LEVEL] = {.name = "level", .value = VALUE_CHOICE, .value_name = "LEVEL", .choices = LEVEL_NAMES,
        .help = "how hard to compress"},
    [OPT_CODEC] = {.name = "codec", .value = VALUE_TEXT, .value_name = "STREAM=CODEC", .repeats = true,
        .help = "use this codec for that stream; may be repeated"},
    [OPT_REPLACE] = {.name = "replace",
        .help = "replace other content under the same name"},
    [OPT_ALLOW_EMPTY] = {.name = "force", .letter = 'f', .needs = ONLY(OPT_REPLACE),
        .help = "with --replace, even if the input has no sequence"},
    [OPT_NO_VERIFY] = {.name = "no-verify",
        .help = "do not decode and compare before committing"},
    [OPT_ALL] = {.name = "all",
        .help = "every sample, in the order stored"},
    [OPT_OUTPUT] = {.name = "output", .letter = 'o', .value = VALUE_PATH, .value_name = "FILE",
        .help = "write to FILE; - is standard output"},
    [OPT_DIRECTORY] = {.name = "directory", .letter = 'd', .value = VALUE_PATH, .value_name = "DIR",
        .excludes = ONLY(OPT_OUTPUT) | REGION_OPTIONS,
        .help = "write a file for each sample in DIR"},
    [OPT_SUFFIX] = {.name = "suffix", .value = VALUE_TEXT, .value_name = "SUFFIX", .needs = ONLY(OPT_DIRECTORY),
        .help = "with -d, the end of each name, such as .fa.gz"},
    [OPT_AS_PUT] = {.name = "as-put", .needs = ONLY(OPT_DIRECTORY), .excludes = ONLY(OPT_SUFFIX),
        .help = "with -d, the paths and compression they came with"},
    [OPT_FORCE] = {.name = "force", .letter = 'f',
        .help = "replace an output file that exists"},
    [OPT_REGION_FILE] = {.name = "region-file", .letter = 'r', .value = VALUE_PATH, .value_name = "FILE", .once = true,
        .help = "read regions from FILE, one a line"},
    [OPT_BED] = {.name = "bed", .value = VALUE_PATH, .value_name = "FILE", .once = true,
        .excludes = ONLY(OPT_REGION_FILE) | ONLY(OPT_REVERSE),
        .help = "read regions and their strands from a BED file"},
    [OPT_FASTQ] = {.name = "fastq",
        .help = "print regions with their qualities"},
    [OPT_WIDTH] = {.name = "length", .letter = 'n', .value = VALUE_NUMBER, .value_name = "WIDTH", .highest = INT64_MAX,
        .help = "line width for regions (default: 60; 0: one line)"},
    [OPT_REVERSE] = {.name = "reverse-complement", .letter = 'i',
        .help = "print regions from the other strand"},
    [OPT_WINDOW] = {.name = "window", .value = VALUE_NUMBER, .value_name = "N", .lowest = 1, .highest = INT64_MAX,
        .help = "residues in a window (default: 1000)"},
    [OPT_PRICE] = {.name = "price", .value = VALUE_TEXT, .value_name = "PRICE",
        .help = "what a terabyte costs for a year, in any currency"},
    [OPT_COPIES] = {.name = "copies", .value = VALUE_NUMBER, .value_name = "N", .lowest = 1, .highest = INT32_MAX,
        .help = "how many copies are kept (default: 1)"},
    [OPT_FOREGROUND] = {.name = "foreground",
        .help = "stay until it is unmounted, and print errors"},
    [OPT_LISTEN] = {.name = "listen", .value = VALUE_TEXT, .value_name = "HOST:PORT",
        .help = "default: " DEFAULT_ADDRESS "; port 0 is any free one"},
    [OPT_ORIGIN] = {.name = "allow-origin", .value = VALUE_TEXT, .value_name = "URL", .repeats = true,
        .help = "let pages of this site read; may be repeated"},
    [OPT_AS] = {.name = "as", .value = VALUE_CHOICE, .value_name = "FORM", .choices = FORMS,
        .help = "print the man page or shell completion"},
    [OPT_JSON] = {.name = "json",
        .help = "print JSON"},
    [OPT_FILE] = {.name = "file", .value = VALUE_PATH, .value_name = "FILE.hec", .once = true,
        .help = "read an exported file in place of the store"},
    [OPT_REPACK] = {.name = "repack",
        .help = "code every sample afresh, for the smallest store"},
    [OPT_DROP_CACHE] = {.name = "drop-cache",
        .help = "delete the cache too; it is rebuilt when needed"},
    [OPT_STORE] = {.name = "store", .value = VALUE_PATH, .value_name = "DIR",
        .help = "default: $HECATE_STORE, else ./" DEFAULT_STORE},
    [OPT_THREADS] = {.name = "threads", .letter = 't', .value = VALUE_NUMBER, .value_name = "N",
        .lowest = 1, .highest = MOST_THREADS,
        .help = "default: the cores this process may use"},
    [OPT_QUIET] = {.name = "quiet", .letter = 'q',
        .help = "say nothing but warnings and errors"},
    [OPT_HELP] = {.name = "help", .letter = 'h',
        .help = "show this help"},
    [OPT_VERSION] = {.name = "version", .letter = 'V',
        .help = "show the version"},
};
/* clang-format on */

const command_spec COMMANDS[] = {
    {
        .name = "add-ref",
        .run = run_add_ref,
        .summary = "store a reference and build its index",
        .usage = "FILE",
        .description = "Stores a reference genome, and indexes it so that samples can be stored as their\n"
                       "differences from it. Creates the store if there is none.",
        .example = "add-ref GRCh38.fa.gz",
        .operand = "a FASTA file",
        .fewest = 1,
        .most = 1,
        .options = ONLY(OPT_NAME) | ONLY(OPT_LEVEL) | ONLY(OPT_NO_VERIFY),
    },
    {
        .name = "put",
        .run = run_put,
        .summary = "store samples",
        .usage = "FILE...\n--from LIST",
        .description = "Stores each file as a sample, and of a folder, tar or zip each FASTA or FASTQ file\n"
                       "inside. A file may be in gzip, BGZF, zstd, xz or bzip2; what is stored is its\n"
                       "uncompressed content. - is standard input. A file that fails does not stop the\n"
                       "others, and one that is there already changes nothing, so an interrupted batch can\n"
                       "be run again. Without --ref, each file gets the reference that it matches best.\n"
                       "Files are named by folder or path, and split records by header or pansn.",
        .example = "put HG01167.fa.gz --ref GRCh38\nput ncbi_dataset.zip\nput --name-by folder */contigs.fasta\n"
                   "put --split-records genomes.fa.xz",
        .operand = "a file, or --from LIST",
        .fewest = 1,
        .most = ANY_NUMBER,
        .instead = ONLY(OPT_FROM),
        .options = ONLY(OPT_REF) | ONLY(OPT_NO_REF) | ONLY(OPT_NAME) | ONLY(OPT_NAME_BY) | ONLY(OPT_FROM) |
                   ONLY(OPT_SHOW_SHEET) | ONLY(OPT_SPLIT_RECORDS) | ONLY(OPT_LEVEL) | ONLY(OPT_REPLACE) |
                   ONLY(OPT_ALLOW_EMPTY) | ONLY(OPT_NO_VERIFY),
    },
    {
        .name = "get",
        .run = run_get,
        .takes_names = true,
        .summary = "write out samples, or regions of them",
        .usage = "NAME [REGION...]\nNAME... -d DIR\n--all [REGION...]\n--all -d DIR",
        .description = "Writes the original bytes of a sample or reference. Regions are written as by\n"
                       "samtools faidx: RECORD, RECORD:FROM or RECORD:FROM-TO, counting from 1.\n"
                       "With --all they come from every sample that has the record. An output file whose\n"
                       "name ends in .gz (BGZF), .zst, .xz or .bz2 is compressed so.",
        .example =
            "get HG01167 -o HG01167.fa.gz\nget HG01167 'chr6:29,000,000-29,010,000'\nget --all -d genomes --as-put",
        .operand = "a name, or --all",
        .fewest = 1,
        .most = ANY_NUMBER,
        .instead = ONLY(OPT_ALL),
        .options = ONLY(OPT_ALL) | ONLY(OPT_OUTPUT) | ONLY(OPT_DIRECTORY) | ONLY(OPT_SUFFIX) | ONLY(OPT_AS_PUT) |
                   ONLY(OPT_FORCE) | REGION_OPTIONS | ONLY(OPT_FILE),
    },
    {
        .name = "ls",
        .run = run_ls,
        .takes_names = true,
        .summary = "list references and samples, or the records of one",
        .usage = "[NAME]",
        .description = "Lists name, kind, original size, stored size and reference, in the order stored.\n"
                       "With a name, lists its records and their lengths.",
        .example = "ls\nls HG01167",
        .most = 1,
        .options = ONLY(OPT_JSON) | ONLY(OPT_FILE),
    },
    {
        .name = "info",
        .run = run_info,
        .takes_names = true,
        .summary = "show where the bytes of the store or of a sample go",
        .usage = "[NAME]",
        .description = "Shows the sizes of the store's data and of its cache. With a name, shows its\n"
                       "reference, its checksum, its bytes by stream and codec, and the samples that it\n"
                       "leans on.",
        .example = "info HG01167 --json",
        .most = 1,
        .options = ONLY(OPT_JSON) | ONLY(OPT_FILE),
    },
    {
        .name = "verify",
        .run = run_verify,
        .takes_names = true,
        .summary = "check that everything still decodes",
        .usage = "[NAME...]",
        .description = "Decodes the named samples and references, or all of them, against their\n"
                       "checksums, and names each one that is damaged.",
        .example = "verify\nverify --file backup.hec",
        .most = ANY_NUMBER,
        .options = ONLY(OPT_FILE),
    },
    {
        .name = "rm",
        .run = run_rm,
        .takes_names = true,
        .summary = "remove samples or references",
        .usage = "NAME...",
        .description = "Removes all of the names or none. A reference in use is not removed. The bytes\n"
                       "stay in the store until compact erases them.",
        .example = "rm HG01167",
        .operand = "a name",
        .fewest = 1,
        .most = ANY_NUMBER,
    },
    {
        .name = "mv",
        .run = run_mv,
        .takes_names = true,
        .summary = "rename a sample or reference",
        .usage = "OLD NEW",
        .description = "Renames a sample or reference. The new name must be free.",
        .example = "mv GCA_000001405.15 GRCh38",
        .operand = "the old name and the new one",
        .fewest = 2,
        .most = 2,
    },
    {
        .name = "compact",
        .run = run_compact,
        .summary = "give space back and erase what was removed",
        .usage = "",
        .description = "Rewrites the store without what was removed or replaced, and in the newest\n"
                       "format. Until it is done, it needs room for a second copy of the data.",
        .example = "compact --drop-cache",
        .options = ONLY(OPT_REPACK) | ONLY(OPT_DROP_CACHE),
    },
    {
        .name = "export",
        .run = run_export,
        .takes_names = true,
        .summary = "write samples to one self-contained .hec file",
        .usage = "NAME... -o FILE.hec\n--all -o FILE.hec",
        .description = "Writes the named samples and the references they need, or with --all the whole\n"
                       "store, to one file. It holds nothing that only other samples have.",
        .example = "export --all --parity 2 -o backup.hec",
        .operand = "a name, or --all",
        .fewest = 1,
        .most = ANY_NUMBER,
        .instead = ONLY(OPT_ALL),
        .options = ONLY(OPT_PARITY) | ONLY(OPT_ALL) | ONLY(OPT_OUTPUT) | ONLY(OPT_FORCE),
    },
    {
        .name = "import",
        .run = run_import,
        .summary = "take in .hec files",
        .usage = "FILE.hec...",
        .description = "Takes in everything in each file. A reference that the store already has, under\n"
                       "any name, is not stored twice. What the store has in a damaged state is mended.\n"
                       "Creates the store if there is none.",
        .example = "import backup.hec",
        .operand = "a .hec file",
        .fewest = 1,
        .most = ANY_NUMBER,
    },
    {
        .name = "repair",
        .run = run_repair,
        .summary = "mend a damaged store or .hec file",
        .usage = "[--from BACKUP.hec]...\n--file FILE.hec [--from COPY.hec]...",
        .description = "Builds the store anew from all that is sound in it, takes the rest from the\n"
                       "backups, and keeps the damaged data aside. With --file it restores that file\n"
                       "from its parity and its copies. What is past mending is named.",
        .example = "repair --from backup.hec\nrepair --file backup.hec",
        .options = ONLY(OPT_FILE) | ONLY(OPT_COPY),
    },
    {
        .name = "compress",
        .run = run_compress,
        .summary = "compress FASTA or FASTQ files, with no store",
        .usage = "FILE...\nFILE -o OUT.hec",
        .description = "Writes FILE.hec, or for - to standard output. With --ref it only reads the store,\n"
                       "and the result needs that same reference to be decompressed.\n"
                       "Streams: ctrl hdr nuc case extra qual. A wrong --codec lists those that suit.",
        .example = "compress reads.fq.gz\ncompress HG01167.fa --ref GRCh38 -o HG01167.hec",
        .operand = "a FASTA or FASTQ file",
        .fewest = 1,
        .most = ANY_NUMBER,
        .options = ONLY(OPT_PARITY) | ONLY(OPT_REF) | ONLY(OPT_NAME) | ONLY(OPT_LEVEL) | ONLY(OPT_CODEC) |
                   ONLY(OPT_NO_VERIFY) | ONLY(OPT_OUTPUT) | ONLY(OPT_FORCE),
    },
    {
        .name = "decompress",
        .run = run_decompress,
        .summary = "write out a .hec file, or regions of it",
        .usage = "FILE.hec [REGION...]",
        .description = "Writes the original bytes to standard output, or regions as get does. A reference\n"
                       "that the file names and does not hold is looked for in the store. Of a file with\n"
                       "several samples it writes them all.",
        .example = "decompress reads.fq.hec -o reads.fq\ndecompress genome.fa.hec chr2:1,000-2,000",
        .operand = "a .hec file",
        .fewest = 1,
        .most = ANY_NUMBER,
        .options = ONLY(OPT_OUTPUT) | ONLY(OPT_FORCE) | REGION_OPTIONS,
    },
    {
        .name = "mount",
        .run = run_mount,
        .summary = "show the samples as files, for other tools to read",
        .usage = "DIR",
        .description = "Shows NAME.fa or NAME.fq and its .fai for each sample and reference, read-only,\n"
                       "through FUSE. all.fa is the samples joined, if no record's name is there twice.\n"
                       "It returns once the files are there; fusermount3 -u DIR ends it.",
        .example = "mount genomes\nmount genomes --file cohort.hec",
        .operand = "an empty folder",
        .fewest = 1,
        .most = 1,
        .options = ONLY(OPT_FOREGROUND) | ONLY(OPT_FILE),
    },
    {
        .name = "serve",
        .run = run_serve,
        .summary = "give the same files over HTTP, with refget and a page",
        .usage = "",
        .description = "Serves the files of mount under /files/, GA4GH refget under /sequence/, and a page\n"
                       "at /, until it is interrupted. It is read-only and has no login.",
        .example = "serve --file cohort.hec --allow-origin https://igv.org",
        .options = ONLY(OPT_LISTEN) | ONLY(OPT_ORIGIN) | ONLY(OPT_FILE),
    },
    {
        .name = "locus",
        .run = run_locus,
        .takes_names = true,
        .summary = "write one region of the reference as each sample has it",
        .usage = "REGION [NAME...]",
        .description = "Writes, as FASTA in the reference's orientation, the stretch of each sample that\n"
                       "corresponds to the region, insertions included. A header gives the sample, its\n"
                       "record and range, the strand, and the range of the reference. Each haplotype is\n"
                       "written. A sample that lacks the region, or has it in pieces or more than once, is\n"
                       "reported.",
        .example = "locus chr6:31,982,057-32,002,681 > C4A.fa",
        .operand = "a region of the reference",
        .fewest = 1,
        .most = ANY_NUMBER,
        .options = ONLY(OPT_REF) | ONLY(OPT_OUTPUT) | ONLY(OPT_FORCE) | ONLY(OPT_WIDTH) | ONLY(OPT_FILE),
    },
    {
        .name = "variants",
        .run = run_variants,
        .takes_names = true,
        .summary = "write a sample's differences from its reference as VCF",
        .usage = "NAME",
        .description = "Writes left-aligned haploid VCF. These are the archive's differences, not a variant\n"
                       "caller's: rearrangements, and what lies outside collinear stretches, are left out.",
        .example = "variants HG01167 -o HG01167.vcf.gz",
        .operand = "a sample",
        .fewest = 1,
        .most = 1,
        .options = ONLY(OPT_OUTPUT) | ONLY(OPT_FORCE) | ONLY(OPT_FILE),
    },
    {
        .name = "profile",
        .run = run_profile,
        .takes_names = true,
        .summary = "write the stored bits per base along a sample as bedGraph",
        .usage = "NAME",
        .description = "Shows where a sample's bytes go, so that new and divergent sequence stands out.",
        .example = "profile HG01167 --window 10000 > HG01167.bedgraph",
        .operand = "a name",
        .fewest = 1,
        .most = 1,
        .options = ONLY(OPT_WINDOW) | ONLY(OPT_OUTPUT) | ONLY(OPT_FORCE) | ONLY(OPT_FILE),
    },
    {
        .name = "report",
        .run = run_report,
        .summary = "write one offline page on the store",
        .usage = "-o FILE.html",
        .description = "Plots the bytes of each sample and the total against the original files, lists\n"
                       "outliers, and works out the yearly cost of storage.",
        .example = "report -o store.html --price 276 --copies 3",
        .options = ONLY(OPT_OUTPUT) | ONLY(OPT_FORCE) | ONLY(OPT_PRICE) | ONLY(OPT_COPIES) | ONLY(OPT_FILE),
    },
    {
        .name = "digest",
        .run = run_digest,
        .takes_names = true,
        .summary = "print the MD5, refget and sequence collection digests",
        .usage = "NAME",
        .description = "Prints each record's name, length, MD5 as in SAM's M5 tag, and GA4GH refget digest;\n"
                       "then, on a line that starts with #collection, the GA4GH sequence collection digest.",
        .example = "digest GRCh38 --json",
        .operand = "a name",
        .fewest = 1,
        .most = 1,
        .options = ONLY(OPT_JSON) | ONLY(OPT_FILE),
    },
    {
        .name = "sketch",
        .run = run_sketch,
        .summary = "print the checksums of files, and hashes that relatives share",
        .usage = "FILE...\n--from LIST",
        .description = "Reads each file as put would, with no store. Prints its name, size and checksum, and\n"
                       "up to 1,024 hashes of its DNA, by which the workflow groups samples into shards.",
        .example = "sketch --from samples.txt > sketches.tsv",
        .operand = "a file, or --from LIST",
        .fewest = 1,
        .most = ANY_NUMBER,
        .instead = ONLY(OPT_FROM),
        .options = ONLY(OPT_NAME) | ONLY(OPT_FROM),
    },
    {
        .name = "help",
        .run = run_help,
        .summary = "show the help of a command",
        .usage = "[COMMAND]",
        .description = "Lists the commands, or shows the help of one.",
        .example = "help put",
        .most = 1,
        .options = ONLY(OPT_AS),
    },
    {0},
};
