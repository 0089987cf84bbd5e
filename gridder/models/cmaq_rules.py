"""The rules that CMAQ's DESID needs beyond EPA's, as a program that adds them to the control file.

CMAQ reads one control file, which users edit, so gridder adds to theirs and ships no copy.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from gridder.allocate.species.mechanisms import Mechanism
from gridder.models.cmaq_streams import Feed

FILE = "desid_rules.awk"
SCRIPT_LINES = [
    "# gridder's rules are added to a copy of the mechanism's control file.",
    "if ( $?DESID_CHEM_CTRL_NML && $?OUTDIR ) then",
    f"  awk -f $EMISpath/{FILE} $DESID_CHEM_CTRL_NML $DESID_CHEM_CTRL_NML > $OUTDIR/DESID.new",
    "  setenv DESID_CHEM_CTRL_NML $OUTDIR/CMAQ_Control_DESID_gridder.nml",
    "  mv -f $OUTDIR/DESID.new $DESID_CHEM_CTRL_NML",
    "else",
    '  echo "WARNING: set OUTDIR and DESID_CHEM_CTRL_NML first. The added rules are left out."',
    "endif",
]
# The rules that EPA gives stream by stream: no pcSOA for smoke, and CRACMM's organic particles.
_BY_LABEL = {"POC", "PNCOM", "PMOCN2", "PMNCOMN2"}

_PROGRAM = r"""
# A rule's fields: region, stream, emitted species, model species, phase, factor, basis, operation.
{
    rule = toupper($0)
    gsub(/[ \t\r'"]/, "", rule)
    is_rule = rule !~ /^!/ && split(rule, f, ",") > 7
    by_label = is_rule && f[1] == "EVERYWHERE" && f[8] !~ /^M/ &&
        (f[4] == "PCVOC" || f[3] == "PMOCN2" || f[3] == "PMNCOMN2")
}

# The first reading finds the rules that are there already. None is added twice.
NR == FNR {
    if (is_rule && f[8] ~ /^A/) read[f[3]] = 1
    if (by_label) ruled[f[2]] = 1
    next
}
{ print }

# New species come first, so that the file's own scaling rules reach them.
rule ~ /^DESID_RULES_NML=/ {
    for (n = 1; n <= count; n++)
        if (!(species[n] in read))
            printf " 'EVERYWHERE', 'ALL', '%s', '%s', 'GAS', 1., 'UNIT', 'a',\n",
                species[n], species[n]
}

# Each of these streams gets a copy of the rules for the one that it is like.
by_label {
    for (label in like)
        if (like[label] == f[2] && !(label in ruled))
            printf " 'EVERYWHERE', '%s', '%s', '%s', '%s', %s, '%s', '%s',\n",
                label, f[3], f[4], f[5], f[6], f[7], tolower(substr(f[8], 1, 1))
}
"""


def rules_program(mechanism: Mechanism, written: Collection[str], feeds: Mapping[str, Feed]) -> str:
    """Return the awk program, or nothing if EPA's rules already take all of these files."""
    recovered = mechanism.species.index[mechanism.species["role"] == "recovered"]
    species = [name for name in recovered if name in written]
    in_cracmm = "PMOCN2" in written or "PMNCOMN2" in written
    like = {
        label: feed.treated_as
        for label, feed in feeds.items()
        if label != feed.treated_as and (feed.is_biomass or in_cracmm)
    }
    if not species and not (like and _BY_LABEL.intersection(written)):
        return ""
    lines = [
        "# Adds gridder's rules to CMAQ's control file of the mechanism. run_script.csh runs it.",
        "BEGIN {",
        "    # The gases that the mechanism has, and that EPA's rules leave out.",
        f'    count = split("{" ".join(species)}", species, " ")',
        *(f'    like["{label}"] = "{epas}"' for label, epas in like.items()),
        "}",
    ]
    return "\n".join(lines) + "\n" + _PROGRAM
