"""Tells the code page of text that is not Unicode, or says that it cannot."""

import re

from charset_normalizer import from_bytes

LATIN = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
OTHER_SCRIPTS = ["cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874", "gb18030",
                 "big5", "cp932", "euc_jp", "cp949"]

# Statistics cannot tell the Latin pages apart by a few names, but spelling can: read as cp1252,
# Gdańsk, Győr and Plzeň become Gdañsk, Gyõr and Plzeò, which no Western language would write.
WESTERN_LETTERS = [
    "[äöüßé]",
    "[åäöæøé]",
    "[âéêîôû]|(?<=[aeou])[ëï]|ç(?=[aouâ])|(?<=[b-df-np-tv-z])è(?=[b-df-hj-np-tvz])|œ(?=[iu])"
    "|(?<=o)ù|à$",
    "[áéíóúü]|ñ(?=[aeiouáéíóú])",
    "[áâéêíóôú]|ç(?=[aouãõ])|ã(?=[eo])|õ(?=e)",
    "(?<![aeo])[àèéìòù]$"]
WESTERN_WORD = re.compile("|".join(f"(?:[a-z]|{letters})*" for letters in WESTERN_LETTERS))
WORD_BREAK = re.compile(r"(?:[\x00-@\[-`{-\x7f\xa0°«»]|(?<=[a-z])’|(?<![a-z])[–€](?![a-z])"
                        r"|(?<=m)[²³])+")
ENOUGH_BYTES = 100


def is_western(sample: bytes) -> bool:
    words = WORD_BREAK.split(sample.decode("cp1252", "replace").lower())
    return all(WESTERN_WORD.fullmatch(word) and not re.search("[^a-z]{3}|^[^a-z]{2}$", word)
               for word in words)


def candidates(sample: bytes) -> list[str]:
    """The code pages that make sense of it, the likeliest first."""
    matches = from_bytes(sample, cp_isolation=LATIN + OTHER_SCRIPTS, preemptive_behaviour=False)
    return [match.encoding for match in matches]


def certain(sample: bytes) -> str | None:
    if is_western(sample):
        return "cp1252"
    if sum(byte > 127 for byte in sample) < ENOUGH_BYTES:
        return None
    matches = from_bytes(sample, cp_isolation=LATIN + OTHER_SCRIPTS, preemptive_behaviour=False)
    likely = [match for match in matches if match.coherence > 0.5] or list(matches)
    return likely[0].encoding if len(likely) == 1 and likely[0].encoding in OTHER_SCRIPTS else None
