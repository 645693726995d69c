"""Nigeria's states, as tiles of equal size in roughly their places."""

from unlisted.clean.folding import words_of

_ROWS = """\
,Sokoto,Zamfara,Katsina,Jigawa,Yobe,Borno
,Kebbi,Niger,Kaduna,Kano,Bauchi,Gombe
,Kwara,FCT,Nasarawa,Plateau,Taraba,Adamawa
Oyo,Osun,Ekiti,Kogi,Benue
Ogun,Ondo,Edo,Anambra,Enugu,Ebonyi
Lagos,,Delta,Imo,Abia,Cross River
,,Bayelsa,Rivers,Akwa Ibom"""

TILES = {
    state: (row, column)
    for row, states in enumerate(_ROWS.splitlines(), 1)
    for column, state in enumerate(states.split(","), 1)
    if state
}
_CAPITAL = ("abuja", "fctabuja", "abujafct", "federalcapitalterritory")


def place_key(name: str) -> str:
    """The same for "Akwa-Ibom State" and "akwa ibom"."""
    key = "".join(word for word in words_of(name) if word != "state")
    return "fct" if key in _CAPITAL else key or name


_KEYS = frozenset(map(place_key, TILES))


def is_nigerian(state: str) -> bool:
    return place_key(state) in _KEYS
