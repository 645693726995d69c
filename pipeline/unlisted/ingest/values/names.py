"""Given names and a surname from a column that holds both."""

import pyarrow as pa
import pyarrow.compute as pc

from unlisted.ingest.cells import Cells
from unlisted.ingest.columns import TEXT
from unlisted.ingest.values.missing import drop_missing

# None of these is the surname, though it comes last.
_AFTERTHOUGHTS = (
    r"(?i) ?\([^)]*\)| (?:alias|a\.?k\.?a\.?|@) .*|,? (?:jnr|jr|snr|sr|esq|mr|mrs|miss)\.?$|[ ,]+$"
)
_COMMA = r"^(?P<surname>[^,]*?) ?, ?(?P<given>.*)$"
_SURNAME_LAST = r"^(?:(?P<given>.*) )?(?P<surname>[^ ]+)$"
_SURNAME_FIRST = r"^(?P<surname>[^ ]+)(?: (?P<given>.*))?$"
_CAPITALS_FIRST = r"^[A-Z][A-Z'-]+ [A-Z][^ ]*[a-z]"


def split_names(names: Cells, surname_first: bool) -> tuple[Cells, Cells]:
    """The last word is the surname, unless a comma follows it: "Surname, Given".

    It is the first word if asked, or where most rows are written "SURNAME Given".
    """
    capitals = names.where(pc.match_substring_regex(names.values, _CAPITALS_FIRST))
    surname_first = surname_first or capitals.sum() > names.present.sum() / 2
    values = pc.utf8_trim_whitespace(pc.replace_substring_regex(names.values, _AFTERTHOUGHTS, ""))
    by_comma = pc.extract_regex(values, _COMMA)
    by_order = pc.extract_regex(values, _SURNAME_FIRST if surname_first else _SURNAME_LAST)

    def part(name: str) -> Cells:
        texts = pc.coalesce(pc.struct_field(by_comma, name), pc.struct_field(by_order, name))
        return drop_missing(Cells(names.codes, texts).tidy(), is_name=True)

    return part("given"), part("surname")


def rest_of_name(whole: Cells, part: Cells) -> Cells:
    """The words of `whole` that `part` lacks, as where "Name" stands beside "Surname"."""

    def rest(text: str | None, known: str | None) -> str | None:
        words = (text or "").replace(",", " ").split()
        taken = (known or "").casefold().split()
        # Someone's given name and surname may be the same.
        if len(words) > len(taken):
            for word in taken:
                folded = [each.casefold() for each in words]
                if word in folded:
                    del words[folded.index(word)]
        return " ".join(words) or None

    rests = map(rest, whole.texts().to_pylist(), part.texts().to_pylist())
    return Cells.encode(pa.array(rests, TEXT))
