#include "searcher/find/glossary.h"

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "common/text/abbreviations.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

constexpr std::string_view kCommon = R"(
AMR = antimicrobial resistance
ARG = antibiotic resistance gene
ASE = allele specific expression
ASV = amplicon sequence variant
BCR = B cell receptor
BGC = biosynthetic gene cluster
BQSR = base quality score recalibration
CDS = coding sequence
cfDNA = cell free DNA
ChIP = chromatin immunoprecipitation
circRNA = circular RNA
CNA = copy number alteration
CNV = copy number
ctDNA = circulating tumor DNA
DDA = data dependent acquisition
DEG = differentially expressed gene
DGE = differential expression
DIA = data independent acquisition
DMR = differentially methylated region
eDNA = environmental DNA
EM = electron microscopy
GCMS = gas chromatography mass spectrometry
GSEA = gene set enrichment
GWAS = genome wide association
HLA = human leukocyte antigen
HMM = hidden Markov model
LCMS = liquid chromatography mass spectrometry
LD = linkage disequilibrium
lncRNA = long noncoding RNA
LOH = loss of heterozygosity
MAG = metagenome assembled genome
MD = molecular dynamics
MHC = major histocompatibility complex
miRNA = microRNA
ML = machine learning
MLST = multilocus sequence typing
MRI = magnetic resonance imaging
MS = mass spectrometry
MSA = multiple sequence alignment
MSI = microsatellite instability
mtDNA = mitochondrial DNA
ncRNA = noncoding RNA
NGS = next generation sequencing
NMR = nuclear magnetic resonance
ONT = nanopore
ORF = open reading frame
OTU = operational taxonomic unit
PCA = principal component analysis
PE = paired end
PON = panel of normals
PRS = polygenic risk score
PTM = post translational modification
QC = quality control
QTL = quantitative trait loci
RNAseq = RNA sequencing
RRBS = reduced representation bisulfite
rRNA = ribosomal RNA
scRNA = single cell RNA
SE = single end
SNP = single nucleotide polymorphism
snRNA = single nucleus RNA
SNV = single nucleotide variant
SRA = Sequence Read Archive
STR = short tandem repeat
SV = structural variant
SV = structural variation
TCR = T cell receptor
TE = transposable element
TF = transcription factor
TMB = tumor mutational burden
TSS = transcription start site
UMI = unique molecular identifier
VQSR = variant quality score recalibration
WES = exome
WGBS = whole genome bisulfite
WGS = whole genome
WXS = exome
)";

}  // namespace

const Glossary& Glossary::Common() {
  static const Glossary kGlossary = [] {
    Glossary glossary;
    glossary.Add("", kCommon).IgnoreError();
    return glossary;
  }();
  return kGlossary;
}

StatusOr<Glossary> Glossary::Load(const Path& path) {
  Glossary glossary = Common();
  if (path.empty()) return glossary;
  ASSIGN_OR_RETURN(const std::string text, ReadFile(path));
  if (!IsUtf8(text)) return Invalid("{}: the text is not UTF-8", path.string());
  RETURN_IF_ERROR(glossary.Add(path.string(), text));
  return glossary;
}

Status Glossary::Add(std::string_view name, std::string_view text) {
  if (text.starts_with("\ufeff")) text.remove_prefix(3);
  size_t number = 0;
  const std::string lines =
      absl::StrReplaceAll({text.data(), text.size()}, {{"\r\n", "\n"}, {"\r", "\n"}});
  for (const absl::string_view raw : absl::StrSplit(lines, '\n')) {
    ++number;
    const std::string_view line = Trim({raw.data(), raw.size()});
    if (line.empty() || line.starts_with('#')) continue;
    const size_t equals = std::min(line.find('='), line.size() - 1);
    const Abbreviation entry = Abbreviation::Of(line.substr(0, equals), line.substr(equals + 1));
    if (entry.short_form.empty() || entry.long_form.empty())
      return Invalid("{}:{}: expected SHORT = long form", name, number);
    ends_[Abbreviation::ShortPrefix(entry.short_form)].push_back(entry.long_form);
    ends_[Abbreviation::LongPrefix(entry.long_form)].push_back(entry.short_form);
  }
  return OkStatus();
}

std::span<const std::string> Glossary::Find(const std::string& prefix) const {
  const auto found = ends_.find(prefix);
  return found == ends_.end() ? std::span<const std::string>() : found->second;
}

}  // namespace wfsearch
