"""What the names in people's tables mean. Word patterns apply to `words(name)`."""

import re
from collections.abc import Sequence


def words(name: str) -> str:
    """Lower case with single spaces, so that Gene_ID, gene.id and GeneID are all "gene id"."""
    return " ".join(re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def mask(name: str) -> str:
    """The name with its numbers blanked, which the members of a series share."""
    return re.sub(r"\d+", "#", name)


def share(pattern: re.Pattern[str], names: Sequence[str]) -> float:
    sample = names[:: len(names) // 300 + 1]
    return sum(bool(pattern.fullmatch(name)) for name in sample) / max(len(sample), 1)


_ID = r"( ?(ids?|names?|no|nr|number|num|code|symbols?|accession|ref|bar ?code|identification))*"
_VARIABLE = (
    r"(gene|probe( ?set)?|protein( group)?|peptide|transcript|feature|metabolite|compound|variable|otu|asv|"
    r"taxon|taxa|mi ?rna|locus( tag)?|orf|peak|analyte|lipid|cpg|ticker|symbol|stock|hugo|hgnc|tracking|"
    r"assay|yorf|clade|genus|accession|alignment(?= id)|target(?= id)|(entrez|ensembl|uniprot|ncbi)( gene)?|"
    r"id ref|composite element)s?"
)
_SAMPLE = (
    r"(sample|patient|subject|participant|individual|array|chip|cell( line)?|animal|mouse|specimen|case|"
    r"observation|obs|respondent|donor|run|barcode|station|site|plot)s?"
)
_TIME = r"(trad(e|ing) )?(date|datum|fecha|date ?time|time ?stamp|time( ?point)?|year|month|day|week|quarter|period)"

VARIABLE_HEADING = re.compile(rf"(# )?{_VARIABLE}{_ID}")
SAMPLE_HEADING = re.compile(rf"(# )?({_SAMPLE}{_ID}|{_TIME})")
TIME = re.compile(_TIME)
IDENTIFIER = re.compile(
    rf"|#|(.* )?ids?|index|idx|no|nr|rows?( ?(names?|number|num))?|unnamed \d+|names?|key|(pat |patient |"
    rf"lfd )?(number|nr)|record|permno|cik|"
    rf"num otus|eweight|"
    rf"(# )?({_VARIABLE}|{_SAMPLE}){_ID}"
)
SAMPLE_LABEL = re.compile(
    r"(sample |class )?(class|label|group|condition|treatment|batch|rep(licate)?|block?|plate|well|cohort|"
    r"phenotype|genotype|status|diagnosis|outcome|target|cluster|category|type|sex|gender|"
    r"(injection |run )?order|injection|factor)(e?s)?"
)
VARIABLE_ANNOTATION = re.compile(
    r"(row |gene |transcript |effective |exon |average |feature )?(chr|chrom|chromosome( name)?|"
    r"(start|end|stop)( position)?|strand|length|width|pos|position|cytoband|gc( content)?|biotype|"
    r"description|m ?z(med|min|max)?|rt(med|min|max)?( min| s)?|retention (time|index)( min)?|mass|"
    r"mol(ecular)? weight( k da)?|mw|charge|npeaks|base mean|log2? ?(fc|fold change)|lfc se|ave expr|"
    r"(adj )?p ?val(ue)?|padj|fdr|q ?value|gweight|pathway|module|taxonomy|(unique )?peptides|coverage|"
    r"mass to charge|(neutral |monoisotopic |exact |quant )mass( da)?|(chemical |molecular )?formula|adducts?|ccs|ri|"
    r"(ncbi )?tax ?id|lod|loq|missing (data )?freq|kegg|hmdb|pubchem|cas|smiles|in ch i( key)?|inchi ?(key)?|"
    r"(super|sub) ?pathway)"
)
# The same without the words that are also a morphologist's or a physicist's variables.
FEATURE_FACT = re.compile(rf"(?!(length|width|mass|position|pos|charge|start|end|stop)$){VARIABLE_ANNOTATION.pattern}")
RUN_METADATA = re.compile(
    r"latitude|longitude|(sequencing |seq |flow ?cell )?lane|visit|(rna|dna|library|lib|sample|injection|"
    r"extraction) (amount|"
    r"vol(ume)?|conc(entration)?|"
    r"size|input|yield|quality|integrity|mass|weight)( .*)?|rin|(run|injection|acquisition|plate|well|batch|"
    r"scan)( (order|number|no|id|"
    r"position))?|(total|mapped) reads|dilution( factor)?|binding density|fov (count|counted)|n (count|"
    r"feature) rna|percent mt|"
    r"event( #| number| id)?|(sample |tube |vial )(no|nr|number)"
)
REPLICATE = re.compile(
    r"((tech(nical)?|bio(logical)?) )?(rep|replicate|repeat|duplicate|aliquot)( (id|no|nr|number|num))?"
)
PANEL_UNIT = re.compile(
    r"(county|district|state|country|region|city|village|firm|company|school|hospital|cent(er|re)|household|fips|zip)"
    r"( ?(code|no|number))?"
)
PEDIGREE = re.compile(r"(parents|sire|dam|father|mother|family|litter|cage|pedigree)( (id|no|number))?")
COVARIATE = re.compile(
    r"(age|bmi|education|weight|height|stage|grade|dose|pmi|(os|survival|follow ?up)( time)?|time)( .{1,12})?"
)
_ENDPOINT = r"(os|dfs|pfs|rfs|dss|dfi|pfi|dmfs|efs|css|bcr|ttp)"
_FOLLOWED = rf"({_ENDPOINT}|fu|follow ?up|(overall |(disease|progression|relapse|recurrence|event) free )?surv(ival)?)"
SURVIVAL = re.compile(
    rf"{_FOLLOWED} ?(time|days?|months?|years?|stat(us)?|event|censor(ed)?|ind(icator)?)( (in )?(days|months|years))?|"
    rf"(time|event|status|days|months|years) {_FOLLOWED}|vital status|"
    r"(overall|(disease|progression|relapse|recurrence|event) free|disease specific) survival( .+)?|"
    r"(time|days|months|years) (to|until) (death|event|relapse|recurrence|progression|last .+)"
)
# These are also tickers and counts, so they need more evidence.
ENDPOINT = re.compile(rf"(?!efs|bcr|ttp){_ENDPOINT}|surv(ival)?|follow ?up")
EVENT = re.compile(r"status|event|censor(ed|ing)?|cens|dea(d|th)|died|deceased|alive|relapse|recurrence|progression")
# What is an identifier wherever it stands. "Run" and "key" are also genes, and "cell number" is a count.
PLAIN_IDENTIFIER = re.compile(
    r"(.* )?(id|identifier)|mrn|seqn|u?subjid|(medical )?record (no|nr|number)|"
    r"(sample|patient|pat|subject|participant|individual|animal|mouse|specimen|case|respondent|donor|study)"
    r" ?(id|no|nr|number|num|code|bar ?code)|patient|subject|participant|bar ?code"
)
CONTROL_NAME = re.compile(
    r"(POS|NEG)_[A-H]([ (.].*)?|ERCC[-_.]\d{5}|AFFX[-_.].+|SIRV\d+|(GE_Bright|Dark)Corner\d*|"
    r"\([-+]\)(E1A_r60|3xSLv1).*|"
    r"(NegPrb|NegProbe|SystemControl|FalseCode)[-_.]?(\d+|WTX)|(NegControl(Probe|Codeword)|UnassignedCodeword|BLANK)_\d{4,}"
)
CONTROL_CLASS = re.compile(
    r"(pos(itive)?|neg(ative)?|hybridi[sz]ation|genomic) (control|ctrl)( probe| codeword| elution)?|"
    r"control probe|spike ?in|(blank|unassigned|deprecated) codeword"
)
# In a column whose other class is "Endogenous". Elsewhere, positive and negative are ion modes.
NCOUNTER_CONTROL = re.compile(r"(positive|negative|ligation|binding|purification|control)\d?")
LONG_VARIABLE = re.compile(
    r"(target|detector|parameter|param|marker|measure|indicator|series|characteristic|determinand|item|question|trait|"
    r"species|element|key|tic|permno|biomarker|cytokine|molecule|pg protein group)s?( (name|code|id))?"
)
NO_NAME = re.compile(r"order$|spectrum|\bsmiles\b|\bcomments?\b|\bnotes?\b")
GROUP_NUMBER = re.compile(r"(protein )?group( id| number)?")
YEAR = re.compile(r"(19|20)[0-9]{2}( \[YR\d+\])?")
SUMMARY = re.compile(
    r"(grand |column |row )?(totals?|sum|summe|gesamt|mean|average|avg|median|sd|"
    r"st(d|andard)? ?(dev(iation)?|err(or)?)?|sem|"
    r"cv|rsd|min(imum)?|max(imum)?)"
)
# Words that, anywhere in a heading, make a column a statistic or a property of each gene, not a sample.
VARIABLE_STATISTIC = re.compile(
    r"\b((log ?2? ?)?(fc|fold change)|p ?val(ue)?s?|q ?val(ue)?s?|padj|fdr|anova|log ?cpm|stat(istic)?|mean|average|"
    r"median|sd|cv|score|probability|calc p i|"
    r"(mean|sd)\d|group area|ratio|vip|peptides|psms|sequences|coverage|length|gc|mass|mw|copies|peak width|"
    r"fill)\b|^# \w\w"
)
# Of these, the ones whose values cannot be told from a sample's.
AVERAGE = re.compile(r"\b(mean|average|avg|ave|median|totals?|sum|(?<!\d )min(imum)?|max(imum)?|group area)(\b|\d)")
# And those that no sample is ever called.
TEST_RESULT = re.compile(r"\b(log ?2? ?fc|fold change|[pq] ?val(ue)?s?|padj|fdr|anova|ratio|probability)\b")
TEST_STATISTIC = re.compile(r"t|b|f|lr|z")
SURVEY_METADATA = re.compile(
    r"progress|duration in seconds|finished|location (latitude|longitude|accuracy)|q recaptcha score|"
    r"last ?page|seed|(interview|group) ?time( \d+)?|.* (first click|last click|page submit|click count)|.+ complete"
)
GROUP_HEADING = re.compile(
    r"(.* )?(group|sector|pathway|module|cluster|community|category|class|family|industry|set|term|type|"
    r"compartment|gs name)(s| name| id| label)?"
)

COUNTER_SUMMARY = re.compile(
    r"_*(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)|__\w+|"
    r"N_(unmapped|multimapping|noFeature|ambiguous)"
)
_MONTH = (
    r"(jan(uary?|v|vier)?|feb(ruary?|r|rero)?|mar(ch|s|zo?)?|apr(ile?)?|mayo?|jun(e|io?)?|jul(y|io?)?|aug(ust)?|"
    r"sep(t|ti?emb(er|re))?|oct(ober|[ou]bre)?|nov(i?emb(er|re))?|dec(emb(er|re))?)"
)
DATE = re.compile(
    r"(\d{4}[-/.]\d\d?([-/.]\d\d?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?|"
    rf"\d\d?[- ]{_MONTH}([- ]\d{{2,4}})?|{_MONTH}[- ]\d{{1,4}}(, \d{{4}})?|\d{{4}}[- ]?[QM]\d\d?|"
    r"\d{4}年\d\d?月\d\d?日)"
    r"([ T]\d\d?:\d\d.*)?",
    re.IGNORECASE,
)
# What Excel makes of MARCH1 or SEPT2. Other names that could be dates, such as the mass 1034.56, are not its work.
EXCEL_DATE = re.compile(
    rf"\d\d?[- ]{_MONTH}([- ]\d{{2,4}})?|{_MONTH}-\d\d?|"
    r"((19|20)\d\d-\d\d-\d\d|\d\d?/\d\d?/(19|20)?\d\d|\d\d?[-.]\d\d?[-.](19|20)\d\d)([ T]0?0:00.*)?",
    re.IGNORECASE,
)
VARIABLE_NAME = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|.+_at|ILMN_\d+|A_\d\d_P\d+|cg\d{8}|LOC\d+|[NX][MRP]_\d+.*|AT[1-5CM]G\d{5}.*|"
    r"[ACGT]{50,}|rs\d{3,}|[0-9a-f]{32}|[dk]__.+|(sp|tr)\|.+|FBgn\d+|WBGene\d+|Y[A-P][LR]\d{3}[CW].*|HMDB\d+|[OPQ]\d[A-Z\d]{3}\d([-;].*)?|M\d+T\d+.*|\d+\.\d+[/_@]\d+.*|"
    r"(?i:(gene|g|probe|protein|prot|feature|feat|var|variable|otu|asv|metabolite|met|peak|stock)[-_ .]?\d+|"
    r"[a-z][a-z\d_.]{1,15}g\d{5,}.*|gene[-:_].+|([a-z]{3}-)?(mir|let)-.+)"
)
SAMPLE_NAME = re.compile(
    r"(GSM|[SED]R[RSX]|SAMN|ACH-)\d+.*|(TCGA|GTEX)[-.].+|.+\.(?i:bam|cel|raw|mzml|mzxml)\b.*|[ACGT]{12,40}([^ACGT].*)?|"
    r"(?i:(.*[-_ .])?(sample|s|patient|pt|subject|subj|array|chip|cell|obs|rep|replicate|ctrl|control|treated|"
    r"wt|ko|tumou?r|normal|case|mouse|donor|day|run)[-_ .]?\d+[a-z]?([-_ .].*)?)"
)
KNOWN_GENE = re.compile(
    r"(?i)(rp[ls]|mrp[ls]|slc|znf|col|cd|cdk|cdkn|ccn[a-e]|il|cxc[lr]|cc[lr]|krt|mmp|cyp|abc[a-g]|atp|nduf[abs]|cox|"
    r"psm[a-d]|eif|map|mapk|akt|stat|irf|smad|fox[a-p]|hox[a-d]|sox|wnt|fgfr?|hsp[a-d]|casp|bcl|brca|tp|tmem|rab|ube|"
    r"gata|notch|erbb|pik|tgfb|vegf|igf)\d+[a-z]{0,2}\d*|hla-.+|mt-.+|myc|egfr|[khn]ras|braf|pten|gapdh|actb|tnf|junb?"
)
SYMBOL = re.compile(r"[A-Z][A-Z\d]{1,9}([-.][A-Z\d]+)?|[A-Z][a-z]{1,6}\d+[a-z]?\d*|[a-z]{3}[A-Z]")
UNIT = re.compile(r".+\s[(\[][^()]{1,12}[)\]]")
QUANTITY = re.compile(r"[-+]?\d+([.,]\d+)? ?[a-zµ°][^\d\s]{0,7}")
MAXQUANT_FLAGS = ("reverse", "potential contaminant", "contaminant", "only identified by site", "decoy")
DESIGN_CODE = re.compile(
    r"study|lane|visit|lab|cent(er|re)|operator|tissue|strain|line|flow ?cell|slide|pool|plex|kit|lot"
)
GENE_NAME = re.compile(rf"ENS[A-Z]*[GT]\d{{6,}}.*|\w{{2,6}}G\d{{5,}}.*|(?i:gene).*|LOC\d+|{SYMBOL.pattern}")
SHEET_OF_SAMPLES = re.compile("sample|meta|design|pheno|clinical")
